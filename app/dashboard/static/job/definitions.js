// The values of a job's definitions at its best point.

import { describe, shapeOf } from "../lib/arrays.js";
import { number } from "../lib/format.js";
import { pagedTable } from "../lib/paged.js";
import { card } from "../lib/widgets.js";

const MOST_VALUES = 12;

function valueText(value) {
  const values = [value].flat(Infinity);
  const first = values.slice(0, MOST_VALUES).map((each) => number(each));
  const isWhole = values.length <= MOST_VALUES && shapeOf(value).length < 2;
  return isWhole
    ? first.join(", ")
    : `${describe(value)}: ${first.join(", ")}${values.length > MOST_VALUES ? ", …" : ""}`;
}

export function definitionsCard() {
  const list = pagedTable("definitions");
  const element = card("Definitions", {}, list.element);
  element.hidden = true;
  function update(report) {
    const entries = Object.entries(report.definitions ?? {});
    const rowAt = (index) => [entries[index][0], valueText(entries[index][1])];
    const columns = { Name: "code", Value: "code wraps" };
    element.hidden = !entries.length;
    list.update({ columns, length: entries.length, rowAt, nameAt: (index) => entries[index][0] });
  }
  return { element, update };
}
