// What a problem asks for: a formula, a fit, a trade-off or a benchmark function.

import { fill, h } from "../lib/dom.js";
import { card, facts, segmented, warning } from "../lib/widgets.js";
import { checkbox, choice, field, group, numberInput, place, row } from "./fields.js";
import { formulaInput } from "./formula.js";
import { tradeOffEditor } from "./trade-off.js";

const LONGEST_READING = 2000;
const PLACEHOLDERS = { expression: "(x - 1)^2 + (y + 2)^2", fit: "y ~ a*exp(-k*t) + c" };
const NOTATION = {
  Arithmetic: "+ - * / % ^   2x   3(x + 1)   pi   e",
  Functions: "sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10 sqrt abs floor round erf gamma expit",
  Choices: "min(a, b)   max(x)   where(a < b, a, b)   price[material]",
  Vectors: "x[0]   x[1:]   sum prod mean median norm dot cumsum sort arange",
  Matrices: "A[i, j]   A[i, :]   A.T   A @ x   sum(A, axis=0)",
  Loops: "sum(x[i]^2 for i in range(n))",
  Orderings: "D[order, roll(order, -1)]   completion_times(T[order])",
  Fits: "y ~ a*exp(-k*t) + c",
};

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

function weightsEditor() {
  const inputs = {
    sigma: formulaInput({ placeholder: "A column or a formula, such as 0.05*y" }),
    absolute_sigma: checkbox("These are true standard deviations, so do not scale the errors by the scatter"),
  };
  const element = h(
    "details",
    h("summary", "Weight the rows"),
    h(
      "div.stack",
      field("Uncertainty of each row", inputs.sigma, "sigma"),
      place("absolute_sigma", inputs.absolute_sigma.element),
    ),
  );
  return { element, ...group(inputs) };
}

/** `onKind` and `onBenchmark` hear of the user's choices. */
export function objectiveEditor(functions, definitions, { onKind, onBenchmark, offersTradeOff }) {
  const goal = segmented("Goal", { minimize: "Minimize", maximize: "Maximize" });
  const kinds = { expression: "Formula", fit: "Fit", ...(offersTradeOff && { objectives: "Trade-off" }) };
  const kind = segmented("Objective", { ...kinds, function: "Benchmark" }, changeKind);
  const text = formulaInput({ "aria-label": "Formula", class: "large" });
  const area = text.element.querySelector("textarea");
  const formula = place("expression", text.element);
  const [benchmark, weights, tradeOff] = [benchmarkEditor(functions, onBenchmark), weightsEditor(), tradeOffEditor()];
  const [reading, warnings] = [h("p.reading", { role: "status" }), h("div.stack")];
  const howToFit = h("p.hint", "Write a column, then ~, then the curve. Every other name is a parameter to find.");
  const help = h("details", h("summary", "What a formula may hold"), facts(NOTATION));
  const setAside = {}; // a formula is no fit, nor a fit a formula
  let textKind = "expression";

  area.addEventListener("input", () => {
    if (kind.value !== "expression" || !/[\w)\]\p{L}]\s*~/u.test(area.value)) return;
    kind.value = textKind = "fit";
    changeKind();
  });

  function showKind() {
    const isFit = kind.value === "fit";
    formula.hidden = kind.value !== textKind;
    help.hidden = kind.value === "function";
    tradeOff.element.hidden = kind.value !== "objectives";
    benchmark.element.hidden = kind.value !== "function";
    weights.element.hidden = howToFit.hidden = !isFit;
    goal.hidden = isFit || kind.value === "objectives";
    formula.dataset.field = textKind;
    area.placeholder = PLACEHOLDERS[textKind];
  }

  function changeKind() {
    if (kind.value === "function") onBenchmark(benchmark.chosen());
    else if (kind.value === "objectives")
      tradeOff.beginWith({ expression: textKind === "fit" ? undefined : text.read(), goal: goal.value });
    else if (kind.value !== textKind) {
      setAside[textKind] = text.read();
      textKind = kind.value;
      text.write(setAside[textKind]);
    }
    showKind();
    onKind(kind.value);
  }

  function read() {
    if (kind.value === "fit") return { fit: text.read() ?? "", ...weights.read() };
    if (kind.value === "objectives") return tradeOff.read();
    const objective = kind.value === "function" ? benchmark.read() : { expression: text.read() ?? "" };
    return { ...objective, goal: goal.value === "maximize" ? "maximize" : undefined };
  }

  function write(spec) {
    textKind = typeof spec.fit === "string" ? "fit" : "expression";
    kind.value = spec.function ? "function" : spec.objectives && offersTradeOff ? "objectives" : textKind;
    goal.value = spec.goal ?? "minimize";
    text.write(spec[textKind]);
    benchmark.write({ ...spec, instance: spec.instance || undefined });
    weights.write(spec);
    tradeOff.write(spec);
    weights.element.open = Boolean(spec.sigma);
    showKind();
  }

  /** `trial` is the server's reading of the problem, or null. */
  function showReading(trial) {
    const found = trial && kind.value === "fit" && [", to find ", h("code", trial.variables.slice(0, 50).join(", "))];
    const isShown = !formula.hidden && trial?.expression && trial.expression.length <= LONGEST_READING;
    fill(reading, isShown ? ["Read as ", h("code", trial.expression), found] : null);
    fill(
      warnings,
      trial?.warnings?.map(({ message }) => warning(message)),
    );
  }

  const content = [
    howToFit,
    formula,
    tradeOff.element,
    benchmark.element,
    reading,
    warnings,
    definitions,
    weights.element,
    help,
  ];
  const element = card("Objective", { tools: [goal, kind] }, content);
  return { element, read, write, showReading, kind: () => kind.value, focus: () => area.focus() };
}
