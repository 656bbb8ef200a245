// A problem's data: named numbers, lists and matrices, typed or read from files.

import { describe, isSparse, shapeOf, sizeOf } from "../lib/arrays.js";
import { fill, h, newId } from "../lib/dom.js";
import { card } from "../lib/widgets.js";
import { announce, place, textInput, typedInput } from "./fields.js";
import { arrayText, textsText, toArray } from "./numbers.js";
import { rowList } from "./rows.js";
import { tableReader } from "./table-reader.js";

const MOST_EDITED = 2000; // numbers in one box
const MOST_LINES = 6;
const MOST_LABELS = 2000;

function entryRow([name, value] = []) {
  const shape = shapeOf(value);
  const isLarge = isSparse(value) || shape.length > 2 || sizeOf(shape) > MOST_EDITED;
  const box = h("textarea.numbers", {
    "aria-label": "Numbers",
    placeholder: "12, or 1, 2, 3, or a matrix with a row on each line",
    readonly: isLarge,
    spellcheck: "false",
    wrap: "off",
    oninput: fitHeight,
  });
  const numbers = typedInput(box, toArray, isLarge ? describe : arrayText);
  const title = textInput({ "aria-label": "Data name", placeholder: "Name" });
  const element = place(null, h("div.definition", title.element, "=", box));

  function fitHeight() {
    box.rows = Math.min(box.value.split("\n").length, MOST_LINES);
  }

  title.write(name);
  numbers.write(value);
  fitHeight();
  return {
    element,
    read() {
      const pair = [title.read() ?? "", numbers.read() ?? ""];
      if (pair.every((part) => part === "")) return undefined;
      element.dataset.field = `data.${pair[0]}`;
      return pair;
    },
  };
}

/** `suggestFit` is given the text of a fit that the user has asked for, and `onColumns` the names in a file. */
export function dataEditor({ suggestFit, onColumns }) {
  const entries = rowList("numbers", entryRow);
  const reader = tableReader({ onTable, suggestFit });
  const textLists = h("datalist", { id: newId() });
  const texts = new Map();

  function removeWhere(isUnwanted) {
    entries.write(entries.read().filter(([name, value]) => !isUnwanted(name, value)));
  }

  /** `replaced` names what an earlier reading of the same file gave. */
  function onTable({ data, labels, columns }, replaced) {
    const kept = entries.read().filter(([name]) => !replaced.includes(name) && !Object.hasOwn(data, name));
    entries.write([...kept, ...Object.entries(data)]);
    for (const [name, list] of Object.entries(labels)) texts.set(name, list);
    for (const [name, value] of Object.entries(data)) {
      if (shapeOf(value).length === 2)
        texts.set(
          `Columns of ${name}`,
          columns.map((each) => each.header || each.name),
        );
    }
    const offered = [...texts].filter(([, list]) => list.length <= MOST_LABELS);
    fill(
      textLists,
      offered.map(([name, list]) => h("option", { value: textsText(list) }, name)),
    );
    onColumns(Object.keys(data));
    announce(textLists);
  }

  return {
    element: card("Data", {}, reader.element, place("data", entries.element), textLists),
    textLists: textLists.id,
    open: reader.open,
    removeWhere,
    names: () => entries.read().map(([name]) => name),
    read() {
      const pairs = entries.read();
      return pairs.length ? Object.fromEntries(pairs) : undefined;
    },
    write(data) {
      entries.write(Object.entries(data ?? {}));
      reader.close();
    },
  };
}
