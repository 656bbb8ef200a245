// Asks the server for the values of formulas in a job's own names, by adding them to its definitions.

import { patiently, post } from "../lib/api.js";

/** The server's trial, with `results[formula][point]`: that formula's elements at that point, row by row. */
export async function probe(spec, formulas, points, signal) {
  const report = formulas.map((_, index) => `plotted_formula_${index}`);
  const added = Object.fromEntries(report.map((name, index) => [name, formulas[index]]));
  const body = { ...spec, definitions: { ...spec.definitions, ...added }, points, report };
  const trial = await patiently(() => post("evaluate", body, { signal }), signal);
  return { ...trial, results: report.map((name) => trial.reported[name]) };
}

const depthChange = (character) => "([".includes(character) - ")]".includes(character);

/** Splits a formula at each `separator` that is outside all brackets. */
export function splitOutside(text, separator) {
  const parts = [];
  let [depth, start] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    depth += depthChange(text[at]);
    if (depth || !text.startsWith(separator, at)) continue;
    parts.push(text.slice(start, at));
    start = at + separator.length;
  }
  return [...parts, text.slice(start)];
}
