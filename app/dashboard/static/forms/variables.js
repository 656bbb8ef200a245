// The variables of a problem: each by name, or one vector x.

import { h } from "../lib/dom.js";
import { card, segmented } from "../lib/widgets.js";
import { choice, field, group, numberInput, numbersInput, place, row, textInput, toNumber } from "./fields.js";
import { rowList } from "./rows.js";

const KINDS = {
  real: { label: "Real", parts: ["lower", "upper", "step"] },
  integer: { label: "Integer", parts: ["lower", "upper", "step"], fields: { type: "integer" } },
  log: { label: "Real, log scale", parts: ["lower", "upper"], fields: { scale: "log" } },
  integerLog: { label: "Integer, log scale", parts: ["lower", "upper"], fields: { type: "integer", scale: "log" } },
  values: { label: "One of a list", parts: ["values"] },
};

function kindOf({ values, type, scale }) {
  if (values) return "values";
  if (scale === "log") return type === "integer" ? "integerLog" : "log";
  return type ?? "real";
}

function variableRow(variable = {}) {
  const part = (name, label, placeholder = label) => ({ "data-part": name, "aria-label": label, placeholder });
  const name = textInput(part("name", "Variable name", "Name"));
  const inputs = {
    lower: numberInput(part("lower", "From")),
    upper: numberInput(part("upper", "To")),
    step: numberInput(part("step", "Step", "No step")),
    values: numbersInput(part("values", "Values", "4, 6, 10")),
  };
  const kinds = Object.entries(KINDS).map(([value, { label }]) => [value, label]);
  const kind = choice(kinds, { "aria-label": "Kind", oninput: showParts });
  const element = place(
    null,
    h(
      "div.variable",
      [name, kind, ...Object.values(inputs)].map((input) => input.element),
    ),
  );

  function showParts() {
    for (const [key, input] of Object.entries(inputs)) input.element.hidden = !KINDS[kind.read()].parts.includes(key);
  }

  group({ name, kind, ...inputs }).write({ ...variable, kind: kindOf(variable) });
  showParts();
  return {
    element,
    read(index) {
      const { parts, fields } = KINDS[kind.read()];
      const given = group({ name, ...Object.fromEntries(parts.map((key) => [key, inputs[key]])) }).read();
      if (!Object.keys(given).length) return undefined;
      element.dataset.field = `variables[${index}]`;
      return { ...given, ...fields };
    },
  };
}

/** `dimension` and `bounds`. Each bound is one number, or one for each variable with semicolons between. */
function vectorEditor() {
  const boundInput = () =>
    textInput(
      {},
      (text) => text.split(";").map(toNumber),
      (values) => values.join("; "),
    );
  const [dimension, lower, upper] = [numberInput(), boundInput(), boundInput()];
  const inputs = row(field("Dimension", dimension, "dimension"), field("From", lower), field("To", upper));
  const hint = h(
    "p.hint",
    "Write x, x[0] or x1 in formulas. For a range each, part the bounds by semicolons: 0; -5; 1",
  );

  function bounds() {
    const sides = [lower.read() ?? [], upper.read() ?? []];
    const size = Math.max(...sides.map((side) => side.length));
    const pairs = Array.from({ length: size }, (_, k) => sides.map((side) => side[side.length === 1 ? 0 : k] ?? null));
    return size > 1 ? pairs : pairs[0];
  }

  return {
    element: place("bounds", inputs, hint),
    read: () => ({ dimension: dimension.read(), bounds: bounds() }),
    write(spec) {
      const pairs = spec.bounds && (Array.isArray(spec.bounds[0]) ? spec.bounds : [spec.bounds]);
      dimension.write(spec.dimension);
      [lower, upper].forEach((input, side) => input.write(pairs?.map((pair) => pair[side])));
    },
  };
}

export function variablesEditor() {
  const list = rowList("variable", variableRow);
  const headings = ["Name", "Kind", "From", "To", "Step"].map((text) => h("span", text));
  const named = place("variables", h("div.variable.headings", { "aria-hidden": "true" }, headings), list.element);
  const vector = vectorEditor();
  const form = segmented("How variables are given", { named: "By name", vector: "One vector x" }, showForm);

  function showForm() {
    named.hidden = form.value !== "named";
    vector.element.hidden = form.value !== "vector";
  }

  return {
    element: card("Variables", { tools: form }, named, vector.element),
    read: () => (form.value === "named" ? { variables: list.read() } : vector.read()),
    write(spec) {
      form.value = spec.variables ? "named" : "vector";
      list.write(spec.variables ?? [{}]);
      vector.write(spec);
      showForm();
    },
  };
}
