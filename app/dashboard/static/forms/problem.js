// The problem fields of a spec: objective, variables, constraints, definitions and data.

import { isSame } from "../lib/arrays.js";
import { h } from "../lib/dom.js";
import { card } from "../lib/widgets.js";
import { dataEditor } from "./data.js";
import { EXAMPLES } from "./examples.js";
import { announce, field, group, numberInput, place, textInput } from "./fields.js";
import { formulaInput } from "./formula.js";
import { objectiveEditor } from "./objective.js";
import { rowList } from "./rows.js";
import { NO_VARIABLES } from "./unknown-names.js";
import { variablesEditor } from "./variables.js";

const DEFAULT_TOLERANCE = 1e-6;

function constraintRow(text) {
  const input = formulaInput({
    "aria-label": "Constraint",
    placeholder: "x + y <= 1, or with a name, wood: x + y <= 1",
  });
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

/** A spec cannot hold a name twice, so the server would never hear of it. */
function repeatedNames(field, names) {
  const repeated = names.filter((name, index) => names.indexOf(name) < index);
  return repeated.map((name) => ({ field: `${field}.${name}`, message: `“${name}” is defined twice. Keep one.` }));
}

const isFromExample = (part, value) => Object.values(EXAMPLES).some((example) => isSame(part(example), value));

export function problemEditor(functions, { offersTradeOff = false } = {}) {
  const [definitions, constraints] = [rowList("definition", definitionRow), rowList("constraint", constraintRow)];
  const data = dataEditor({ suggestFit, onColumns });
  const variables = variablesEditor(data.textLists);
  const options = { onKind, onBenchmark, offersTradeOff };
  const objective = objectiveEditor(functions, place("definitions", definitions.element), options);
  const tolerance = numberInput({ placeholder: "1e-6" });
  const toleranceField = field("An equality may miss by", tolerance, "tolerance");
  const limits = card("Constraints", {}, place("constraints", constraints.element), toleranceField);
  const element = h("div.stack", objective.element, variables.element, limits, data.element);
  let names = {}; // a model file's own names for its columns and rows

  function onBenchmark({ bounds }) {
    variables.write({ dimension: variables.read().dimension ?? 30, bounds });
  }

  /** A fit takes every undeclared name as a parameter, so names left over from an example would be misread. */
  function clearExample() {
    const spec = read();
    if (!spec.variables || isFromExample((example) => example.variables, spec.variables)) variables.write({});
    if (isFromExample((example) => example.constraints, spec.constraints)) constraints.write([]);
    if (isFromExample((example) => example.definitions, spec.definitions)) definitions.write([]);
    data.removeWhere((name, value) => isFromExample((example) => example.data?.[name], value));
  }

  function arrange() {
    const kind = objective.kind();
    variables.showFor(kind);
    // Moving an element takes the focus from it, so one that is in place stays.
    const before = kind === "fit" ? objective.element : limits;
    if (before.nextSibling !== data.element) before.after(data.element);
  }

  function onKind(kind) {
    if (kind === "fit") clearExample();
    arrange();
  }

  function suggestFit(text) {
    objective.write({ fit: text });
    onKind("fit");
    objective.focus();
    announce(element);
  }

  /** An example that a file's columns would clash with gives way to a fit. */
  function onColumns(columns) {
    const { expression, variables: declared } = read();
    const clashes = declared?.some(({ name }) => columns.includes(name));
    if (clashes && expression && isFromExample((example) => example.expression, expression)) suggestFit("");
  }

  function namesInUse(declared = [], comparisons) {
    const owners = new Set([
      ...declared.map(({ name }) => name),
      ...comparisons.map((text) => text.split(":")[0].trim()),
    ]);
    const kept = Object.entries(names).filter(([owner]) => owners.has(owner));
    return kept.length ? Object.fromEntries(kept) : undefined;
  }

  function read() {
    const [declared, comparisons, named] = [variables.read(), constraints.read(), definitions.read()];
    toleranceField.hidden = !comparisons.some((text) => /(^|[^<>])=/.test(text.replace(/(axis|keepdims)\s*=/g, "")));
    return {
      ...objective.read(),
      ...declared,
      constraints: comparisons.length ? comparisons : undefined,
      tolerance: toleranceField.hidden ? undefined : tolerance.read(),
      definitions: named.length ? Object.fromEntries(named) : undefined,
      data: data.read(),
      names: namesInUse(declared.variables, comparisons),
    };
  }

  function write(spec) {
    objective.write(spec);
    variables.write(spec);
    definitions.write(Object.entries(spec.definitions ?? {}));
    constraints.write(spec.constraints ?? []);
    tolerance.write(spec.tolerance === DEFAULT_TOLERANCE ? undefined : spec.tolerance);
    data.write(spec.data);
    names = spec.names ?? {};
    arrange();
  }

  function ownErrors() {
    const defined = definitions.read().map(([name]) => name);
    const { expression, objectives } = objective.read();
    const lacksVariables = (expression || objectives?.length) && variables.takesNames() && !variables.read().variables;
    return [
      ...repeatedNames("definitions", defined),
      ...repeatedNames("data", data.names()),
      ...(lacksVariables ? [NO_VARIABLES] : []),
    ];
  }

  const { takesNames, declare } = variables;
  return {
    element,
    read,
    write,
    ownErrors,
    takesNames,
    declare,
    openTable: data.open,
    showReading: objective.showReading,
  };
}
