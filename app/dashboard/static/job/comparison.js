// A continued job beside the one that it continues.

import { describe, isSame } from "../lib/arrays.js";
import { h, refill } from "../lib/dom.js";
import { NONE, number } from "../lib/format.js";
import { pagedTable } from "../lib/paged.js";
import { declaredIn, elementName, labelOf } from "../lib/variables.js";
import { badge, card, table } from "../lib/widgets.js";
import { verdictBadge } from "./verdict.js";

const MOST_CHANGES = 20;
const LONGEST_TEXT = 200;
const UNREMARKED = ["initial", "dimension", "name"];
const COLUMNS = { Before: "code number", After: "code number", Change: "code number" };

function textOf(value) {
  if (value === undefined || value === null) return NONE;
  const text = typeof value === "string" ? value : JSON.stringify(value).replaceAll(",", ", ").replaceAll('"', "");
  if (text.length <= LONGEST_TEXT) return text;
  return Array.isArray(value) || value.shape ? describe(value) : `${text.slice(0, LONGEST_TEXT)}…`;
}

const differing = (before, after) =>
  Object.keys({ ...before, ...after }).filter((key) => !isSame(before[key], after[key]));

const byName = (variables) => Object.fromEntries((variables ?? []).map(({ name, ...rest }) => [name, rest]));

/** [what, before, after] for each difference between two specs. */
function changesOf(before, after) {
  const within = (old, fresh) => differing(old, fresh).map((name) => [name, old[name], fresh[name]]);
  return differing(before, after).flatMap((field) => {
    if (UNREMARKED.includes(field)) return [];
    if (field === "variables") return within(byName(before.variables), byName(after.variables));
    if (field === "data" || field === "definitions") return within(before[field], after[field]);
    if (field !== "constraints") return [[field, before[field], after[field]]];
    const [gone, added] = [before, after].map((spec, side) => {
      const others = new Set([after, before][side].constraints);
      return spec.constraints.filter((text) => !others.has(text));
    });
    return (gone.length > added.length ? gone : added).map((_, index) => ["constraint", gone[index], added[index]]);
  });
}

/** Each element by its name, as a number or as the text of a choice or an item. */
function valuesOf(job) {
  const values = new Map();
  for (const variable of job.best ? declaredIn(job) : []) {
    for (let element = 0; element < variable.size; element++) {
      const value = job.best.x[variable.start + element];
      const text = variable.type === "permutation" ? labelOf(variable, 0, value) : variable.choices?.[value];
      values.set(elementName(variable, element), text ?? value);
    }
  }
  return values;
}

function cellsOf(before, after) {
  const shown = (value) => (typeof value === "string" ? value : number(value, 8));
  const isNumeric = Number.isFinite(before) && Number.isFinite(after);
  // A difference beyond the digits that are shown is rounding.
  const change =
    isNumeric && shown(before) !== shown(after) && `${after > before ? "+" : ""}${number(after - before, 4)}`;
  return [shown(before), shown(after), change];
}

export function comparisonCard(parent, { spec }) {
  const changes = changesOf(parent.spec, spec);
  const lines = changes.slice(0, MOST_CHANGES).map(([what, ...sides]) => [what, ...sides.map(textOf)]);
  const asked = lines.length
    ? table({ "What changed": "wraps", Before: "code wraps", After: "code wraps" }, lines)
    : h("p.hint", "The problem is the same.");
  const more = changes.length > MOST_CHANGES && h("p.hint", `And ${changes.length - MOST_CHANGES} more changes.`);
  const [outcome, list, earlier] = [h("div"), pagedTable("compared variables"), valuesOf(parent)];
  const link = h("a", { href: `#/jobs/${parent.id}` }, "The earlier job");
  const overlay = (job) => h("a", { href: `#/overlay?jobs=${parent.id},${job.id}` }, "Overlay the two");
  const tools = h("div.actions");

  function update(job) {
    const later = valuesOf(job);
    const names = [...new Set([...later.keys(), ...earlier.keys()])];
    const verdicts = [parent, job].map((each) => verdictBadge(each) ?? badge(each.status));
    const rows = [
      ["Verdict", ...verdicts, ""],
      ["Value", ...cellsOf(parent.best_value, job.best_value)],
    ];
    const cellsAt = (index) => cellsOf(earlier.get(names[index]), later.get(names[index]));
    const keeps = (index) => earlier.get(names[index]) !== later.get(names[index]);
    refill(tools, link, " · ", overlay(job));
    refill(outcome, table({ Answer: "", ...COLUMNS }, rows));
    list.update({
      columns: { Variable: "code wraps", ...COLUMNS },
      length: names.length,
      rowAt: (index) => [names[index], ...cellsAt(index)],
      nameAt: (index) => names[index],
      only: { label: "Only what changed", keeps },
    });
  }

  return {
    element: card(
      "Before and after",
      { tools, kind: "leading" },
      h("div.compared", asked, more, outcome, list.element),
    ),
    update,
  };
}
