// The values of a job's variables: single ones in one table, and a table for each array.

import { shapeText, upTo } from "../lib/arrays.js";
import { h } from "../lib/dom.js";
import { count, NONE, number } from "../lib/format.js";
import { pagedTable } from "../lib/paged.js";
import { elementName, labelOf, shareOf, withRange } from "../lib/variables.js";
import { badge } from "../lib/widgets.js";

const MOST_GRID_COLUMNS = 30;
const MOST_ARRAY_TABLES = 12;
const MOST_STOPS = 500;

/** `digits` is null for every one: a rounded point may miss a constraint that the real one meets. */
function valueCell({ choices }, value, digits) {
  if (choices) return choices[value];
  const text = digits === null || Number.isSafeInteger(value) ? String(value) : number(value, digits);
  return h(value ? "span" : "span.zero", { title: value }, text);
}

function rangeCell(variable, value) {
  if (variable.choices) return null;
  const range = withRange(variable);
  const [lower, upper] = [range.lower, range.upper].map((end) => Number.isFinite(end) && number(end, 4));
  if (!lower || !upper) return h("span.hint", lower ? `At least ${lower}` : upper ? `At most ${upper}` : "Any value");
  const dot = h("i", { style: { left: `${100 * shareOf(range, value)}%` } });
  return h("div.range", h("span", lower), h("span.track", dot), h("span", upper));
}

const isLimited = ({ lower, upper, values }) => values || Number.isFinite(lower) || Number.isFinite(upper);

function singlesTable(variables) {
  const list = pagedTable("variables");
  const hasLimits = variables.some(isLimited);
  function update(x, report, digits) {
    const rowOf = ({ start }) => report?.variables[start];
    const hasErrors = Boolean(report?.fit) && variables.some((each) => Number.isFinite(rowOf(each).standard_error));
    function rowAt(index) {
      const variable = variables[index];
      const { at_bound, standard_error } = rowOf(variable) ?? {};
      const interval = report?.fit?.intervals?.[variable.start];
      const limit = at_bound &&
        variable.type !== "binary" &&
        !variable.choices && [" ", badge(`at its ${at_bound} limit`, "queued")];
      const errors = [
        Number.isFinite(standard_error) ? `± ${number(standard_error, 3)}` : NONE,
        interval?.every(Number.isFinite) ? interval.map((end) => number(end, 5)).join(" to ") : NONE,
      ];
      const rest = hasErrors ? errors : hasLimits ? [rangeCell(variable, x[variable.start])] : [];
      return [elementName(variable, 0), [valueCell(variable, x[variable.start], digits), limit], ...rest];
    }
    const errors = { "Standard error": "code", "95% interval": "code wide" };
    const rest = hasErrors ? errors : hasLimits && { Limits: "wide" };
    const columns = { Variable: "code wraps", Value: "code", ...rest };
    list.update({ columns, length: variables.length, rowAt, nameAt: (index) => elementName(variables[index], 0) });
  }
  return { element: list.element, update };
}

/** A row for each element. `elements` are pairs of a declared variable and an index into it. */
function elementsTable(noun, length, elementAt) {
  const list = pagedTable(noun);
  const nameAt = (index) => elementName(...elementAt(index));
  function update(x, report, digits) {
    const positionAt = (index) => elementAt(index)[0].start + elementAt(index)[1];
    const errorAt = (index) => report?.variables[positionAt(index)].standard_error;
    const hasErrors = Boolean(report?.fit) && Number.isFinite(errorAt(0));
    const rowAt = (index) => [
      nameAt(index),
      valueCell(elementAt(index)[0], x[positionAt(index)], digits),
      ...(hasErrors ? [`± ${number(errorAt(index), 3)}`] : []),
    ];
    const keeps = (index) => x[positionAt(index)] !== 0 || Boolean(elementAt(index)[0].choices);
    const columns = {
      Variable: "code wraps",
      Value: "code number",
      ...(hasErrors && { "Standard error": "code number" }),
    };
    list.update({ columns, length, rowAt, nameAt, only: { label: "Hide zeros", keeps } });
  }
  return { element: list.element, update };
}

function gridTable(variable) {
  const [height, width] = variable.shape;
  const list = pagedTable(variable.name);
  const headings = upTo(width).map((column) => [labelOf(variable, 1, column), "code number"]);
  const nameAt = (row) => labelOf(variable, 0, row);
  function update(x, _report, digits) {
    const cell = (row, column) => valueCell(variable, x[variable.start + row * width + column], digits && 6);
    const rowAt = (row) => [nameAt(row), ...upTo(width).map((column) => cell(row, column))];
    list.update({ columns: [[h("code", variable.name), "heading"], ...headings], length: height, rowAt, nameAt });
  }
  return { element: list.element, update };
}

function orderingList(variable) {
  const items = h("ol.ordering", { "aria-label": variable.name });
  const more = variable.size - MOST_STOPS;
  const rest = more > 0 && h("p.hint", `And ${count(more)} more: the report has them all.`);
  function update(x) {
    const first = x.slice(variable.start, variable.start + Math.min(variable.size, MOST_STOPS));
    items.replaceChildren(...first.map((item) => h("li", labelOf(variable, 0, item))));
  }
  return { element: h("div", h("p.hint", h("code", variable.name), ", first to last"), items, rest), update };
}

function arrayTable(variable) {
  const { name, shape, size, type, ownNames } = variable;
  if (type === "permutation") return orderingList(variable);
  if (shape.length === 2 && shape[1] <= MOST_GRID_COLUMNS && !ownNames) return gridTable(variable);
  const { element, update } = elementsTable(name, size, (index) => [variable, index]);
  const title = shape.length > 1 && h("p.hint", h("code", name), `, ${shapeText(shape)}`);
  return { element: h("div", title, element), update };
}

/** `update(x, report)` shows a point; the report may be null. */
export function solutionView(variables) {
  const [singles, arrays] = [false, true].map((isArray) =>
    variables.filter(({ shape }) => shape.length > 0 === isArray),
  );
  const pooled = arrays.slice(MOST_ARRAY_TABLES).flatMap((variable) => upTo(variable.size).map((k) => [variable, k]));
  const parts = [
    singles.length > 0 && singlesTable(singles),
    ...arrays.slice(0, MOST_ARRAY_TABLES).map(arrayTable),
    pooled.length > 0 && elementsTable("other arrays", pooled.length, (index) => pooled[index]),
  ].filter(Boolean);
  const everyDigit = h("input", { type: "checkbox", onchange: draw });
  let shown = [];

  function draw() {
    for (const part of parts) part.update(...shown, everyDigit.checked ? null : 8);
  }

  return {
    element: h(
      "div.stack",
      parts.map((part) => part.element),
    ),
    tool: h("label.check.hint", everyDigit, "Every digit"),
    update(x, report) {
      shown = [x, report];
      draw();
    },
  };
}
