// The variables of a problem: each by name, or one vector x.

import { describe, shapeOf, sizeOf } from "../lib/arrays.js";
import { h } from "../lib/dom.js";
import { card, segmented } from "../lib/widgets.js";
import {
  announce,
  choice,
  countInput,
  field,
  group,
  numberInput,
  numbersInput,
  place,
  row,
  textInput,
} from "./fields.js";
import { textsText, toNumber, toNumbers, toTexts } from "./numbers.js";
import { rowList } from "./rows.js";

const MOST_BOUNDS_SHOWN = 1000;
const RANGE = ["lower", "upper"];
const KINDS = {
  real: { label: "Real", parts: [...RANGE, "step"] },
  integer: { label: "Integer", parts: [...RANGE, "step"], fields: { type: "integer" } },
  binary: { label: "Binary (0 or 1)", parts: [], fields: { type: "binary" } },
  log: { label: "Real, log scale", parts: RANGE, fields: { scale: "log" } },
  integerLog: { label: "Integer, log scale", parts: RANGE, fields: { type: "integer", scale: "log" } },
  values: { label: "One of some numbers", parts: ["values"] },
  choices: { label: "One of some names", parts: ["choices"] },
  permutation: { label: "An ordering", parts: [], fields: { type: "permutation" } },
};
const OPEN = /^([-+−]?(inf|infinity|∞)|none)?$/i;

function kindOf({ values, choices, type, scale }) {
  if (values) return "values";
  if (choices) return "choices";
  if (scale === "log") return type === "integer" ? "integerLog" : "log";
  return type ?? "real";
}

/** One bound, or one for each element with semicolons between. An open one is null. */
function boundInput(attributes) {
  const one = (text) => (OPEN.test(text.trim()) ? null : toNumber(text));
  function print(bound) {
    if (!Array.isArray(bound)) return String(bound);
    const isShort = shapeOf(bound).length === 1 && bound.length <= MOST_BOUNDS_SHOWN;
    return isShort ? bound.map((each) => each ?? "none").join("; ") : describe(bound);
  }
  return textInput(attributes, (text) => (text.includes(";") ? text.split(";").map(one) : one(text)), print);
}

function shapeInput(attributes) {
  const parse = (text) => (/[x×*]/.test(text) ? text.split(/[x×*]/).map((part) => toNumber(part)) : toNumbers(text));
  return textInput(attributes, parse, (shape) => shape.join(" × "));
}

/** `lists` is the id of a datalist with the text columns that were read. */
function variableRow(variable, lists) {
  const part = (name, label, placeholder = label) => ({ "data-part": name, "aria-label": label, placeholder });
  const textsInput = (attributes) => textInput({ ...attributes, list: lists }, toTexts, textsText);
  const name = textInput(part("name", "Variable name", "Name"));
  const inputs = {
    lower: boundInput(part("lower", "From", "−∞")),
    upper: boundInput(part("upper", "To", "∞")),
    step: numberInput(part("step", "Step", "None")),
    values: numbersInput(part("values", "Values", "4, 6, 10")),
    choices: textsInput(part("choices", "Choices", "steel, oak, glass")),
  };
  const shape = shapeInput({ ...part("shape", "Size", "1"), title: "For an array: 10, or 4 × 5" });
  const labels = ["Row labels", "Column labels"].map((text) =>
    textsInput(part("labels", text, "Optional: North, South")),
  );
  const kinds = Object.entries(KINDS).map(([value, { label }]) => [value, label]);
  const kind = choice(kinds, { "aria-label": "Kind" });
  const boxes = (list) => list.map(({ element }) => h("div.part", { "data-caption": element.ariaLabel }, element));
  const labelling = h("div.row.labels", boxes(labels));
  const grid = h("div.variable", boxes([name, kind, ...Object.values(inputs), shape]));
  const element = place(null, grid, labelling);
  element.addEventListener("input", showParts);

  const axes = () => (Array.isArray(shape.read()) && sizeOf(shape.read()) > 1 ? shape.read() : []);

  function showParts() {
    for (const [key, input] of Object.entries(inputs)) input.element.hidden = !KINDS[kind.read()].parts.includes(key);
    labels.forEach((input, axis) => (input.element.hidden = axis >= axes().length));
    labelling.hidden = !axes().length;
    shape.element.placeholder = kind.read() === "permutation" ? "How many" : "1";
  }

  function readLabels() {
    const given = axes().map((_, axis) => (labels[axis] ? labels[axis].read() : variable.labels?.[axis]) ?? null);
    return given.some(Boolean) ? given : undefined;
  }

  group({ name, kind, shape, ...inputs }).write({ ...variable, kind: kindOf(variable) });
  labels.forEach((input, axis) => input.write(variable.labels?.[axis]));
  showParts();
  return {
    element,
    read(index) {
      const { parts, fields } = KINDS[kind.read()];
      const given = group({ name, shape, ...Object.fromEntries(parts.map((key) => [key, inputs[key]])) }).read();
      if (!Object.keys(given).length) return undefined;
      element.dataset.field = `variables[${index}]`;
      return { ...given, ...fields, labels: readLabels() };
    },
  };
}

/** `dimension` and `bounds`. */
function vectorEditor() {
  const [lower, upper] = ["−∞", "∞"].map((placeholder) => boundInput({ placeholder }));
  const dimension = countInput();
  const inputs = row(field("Dimension", dimension, "dimension"), field("From", lower), field("To", upper));
  const hint = h(
    "p.hint",
    "Write x, x[0] or x1 in formulas. For a range each, part the bounds by semicolons: 0; -5; 1",
  );

  function bounds() {
    const sides = [lower, upper].map((input) => [input.read() ?? null].flat());
    if (sides.flat().every((bound) => bound === null)) return undefined;
    const size = Math.max(...sides.map((side) => side.length));
    const pairs = Array.from({ length: size }, (_, k) => sides.map((side) => side[side.length === 1 ? 0 : k] ?? null));
    return size > 1 ? pairs : pairs[0];
  }

  return {
    element: place("bounds", inputs, hint),
    read: () => ({ dimension: dimension.read(), bounds: bounds() }),
    write(spec) {
      const hasPairs = Array.isArray(spec.bounds?.[0]);
      const sideOf = (side) => (hasPairs ? spec.bounds.map((pair) => pair[side]) : spec.bounds?.[side]);
      dimension.write(spec.dimension);
      [lower, upper].forEach((input, side) => input.write(sideOf(side)));
    },
  };
}

export function variablesEditor(lists) {
  const list = rowList("variable", (variable = {}) => variableRow(variable, lists));
  const headings = ["Name", "Kind", "From", "To", "Step", "Size"].map((text) => h("span", text));
  const named = place("variables", h("div.variable.headings", { "aria-hidden": "true" }, headings), list.element);
  const vector = vectorEditor();
  const form = segmented("How variables are given", { named: "By name", vector: "One vector x" }, showForm);
  const forFits = h("p.hint", "A fit finds its own parameters. List one here only to give it limits.");

  function showForm() {
    named.hidden = form.value !== "named";
    vector.element.hidden = form.value !== "vector";
  }

  function read() {
    if (form.value === "vector") return vector.read();
    const variables = list.read();
    return { variables: variables.length ? variables : undefined };
  }

  return {
    element: card("Variables", { tools: form }, forFits, named, vector.element),
    read,
    write(spec) {
      form.value = !spec.variables && !spec.fit && (spec.dimension || spec.bounds) ? "vector" : "named";
      list.write(spec.variables ?? []);
      vector.write(spec.variables || spec.fit ? {} : spec);
      showForm();
    },
    showFor: (kind) => (forFits.hidden = kind !== "fit"),
    takesNames: () => form.value === "named",
    declare(names) {
      const [first] = names.map((name) => list.add({ name }));
      first.querySelector('[data-part="lower"]').focus();
      announce(named);
    },
  };
}
