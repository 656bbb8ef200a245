// The problem fields of a spec: objective, variables, constraints, definitions and data.

import { fill, h } from "../lib/dom.js";
import { card, segmented } from "../lib/widgets.js";
import { dataEditor } from "./data.js";
import { checkbox, choice, field, group, numberInput, place, row, textInput } from "./fields.js";
import { formulaInput } from "./formula.js";
import { rowList } from "./rows.js";
import { variablesEditor } from "./variables.js";

const DEFAULT_TOLERANCE = 1e-6;
const NOTATION = [
  ["Arithmetic", "+ - * / % ^   2x   3(x + 1)   pi   e"],
  ["Functions", "sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10 log2 sqrt abs sign floor ceil round"],
  ["Choices", "min(a, b)   max(x)   where(a < b, a, b)"],
  ["Vectors", "x   n   x[0]   x[1:]   sum prod mean norm dot cumsum arange"],
  ["Loops", "sum(x[i]^2 for i in range(n))"],
];

function constraintRow(text) {
  const input = formulaInput({ "aria-label": "Constraint", placeholder: "x + y <= 1" });
  const element = place(null, input.element);
  input.write(text);
  return {
    element,
    read(index) {
      if (input.read()) element.dataset.field = `constraints[${index}]`;
      return input.read();
    },
  };
}

function definitionRow([name, text] = []) {
  const inputs = {
    name: textInput({ "aria-label": "Definition name", placeholder: "Name" }),
    text: formulaInput({ "aria-label": "Definition", placeholder: "A formula" }),
  };
  const element = place(null, h("div.definition", inputs.name.element, "=", inputs.text.element));
  group(inputs).write({ name, text });
  return {
    element,
    read() {
      const pair = [inputs.name.read() ?? "", inputs.text.read() ?? ""];
      if (!pair.some(Boolean)) return undefined;
      element.dataset.field = `definitions.${pair[0]}`;
      return pair;
    },
  };
}

function benchmarkEditor(functions, onChoice) {
  const inputs = {
    function: choice(
      functions.map(({ name }) => name),
      { oninput: () => onChoice(chosen()) },
    ),
    instance: numberInput({ placeholder: "0" }),
    rotate: checkbox("Rotate it"),
  };
  const chosen = () => functions.find(({ name }) => name === inputs.function.read());
  const instance = field("Instance", inputs.instance, "instance", "Above 0, the optimum is moved");
  const fields = row(field("Function", inputs.function, "function"), instance);
  return { element: h("div.stack", fields, place("rotate", inputs.rotate.element)), chosen, ...group(inputs) };
}

export function problemEditor(functions) {
  const goal = segmented("Goal", { minimize: "Minimize", maximize: "Maximize" });
  const kind = segmented("Objective", { expression: "Formula", function: "Benchmark" }, changeKind);
  const expression = formulaInput({ "aria-label": "Formula", placeholder: "(x - 1)^2 + (y + 2)^2", class: "large" });
  const formula = place("expression", expression.element);
  const variables = variablesEditor();
  const useBoundsOf = ({ bounds }) => variables.write({ dimension: variables.read().dimension ?? 30, bounds });
  const benchmark = benchmarkEditor(functions, useBoundsOf);
  const [definitions, constraints] = [rowList("definition", definitionRow), rowList("constraint", constraintRow)];
  const [tolerance, data] = [numberInput({ placeholder: "1e-6" }), dataEditor()];
  const toleranceField = field("An equality may miss by", tolerance, "tolerance");
  const reading = h("p.reading", { role: "status" });
  const notation = h(
    "dl.facts",
    NOTATION.map(([name, text]) => [h("dt", name), h("dd.code", text)]),
  );
  const help = h("details", h("summary", "What a formula may hold"), notation);

  function showKind() {
    formula.hidden = help.hidden = kind.value !== "expression";
    benchmark.element.hidden = kind.value !== "function";
  }

  function changeKind() {
    if (kind.value === "function") useBoundsOf(benchmark.chosen());
    showKind();
  }

  function read() {
    const [comparisons, named] = [constraints.read(), definitions.read()];
    toleranceField.hidden = !comparisons.some((text) => /(^|[^<>])=/.test(text));
    return {
      ...(kind.value === "function" ? benchmark.read() : { expression: expression.read() ?? "" }),
      goal: goal.value === "maximize" ? "maximize" : undefined,
      ...variables.read(),
      constraints: comparisons.length ? comparisons : undefined,
      tolerance: toleranceField.hidden ? undefined : tolerance.read(),
      definitions: named.length ? Object.fromEntries(named) : undefined,
      data: data.read(),
    };
  }

  /** A spec cannot hold a name twice, so the server would never hear of it. */
  function ownErrors() {
    const names = definitions.read().map(([name]) => name);
    const repeated = names.filter((name, index) => names.indexOf(name) < index);
    return repeated.map((name) => ({ field: `definitions.${name}`, message: `“${name}” is defined twice. Keep one.` }));
  }

  function write(spec) {
    kind.value = spec.function ? "function" : "expression";
    goal.value = spec.goal ?? "minimize";
    expression.write(spec.expression);
    benchmark.write({ ...spec, instance: spec.instance || undefined });
    variables.write(spec);
    definitions.write(Object.entries(spec.definitions ?? {}));
    constraints.write(spec.constraints ?? []);
    tolerance.write(spec.tolerance === DEFAULT_TOLERANCE ? undefined : spec.tolerance);
    data.write(spec.data);
    showKind();
  }

  const element = h(
    "div.stack",
    card(
      "Objective",
      { tools: [goal, kind] },
      formula,
      benchmark.element,
      reading,
      place("definitions", definitions.element),
      help,
    ),
    variables.element,
    card("Constraints", {}, place("constraints", constraints.element), toleranceField),
    data.element,
  );
  const showReading = (text) => fill(reading, text && ["Read as ", h("code", text)]);
  return { element, read, write, ownErrors, showReading };
}
