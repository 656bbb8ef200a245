// An algorithm and its parameters, whose inputs are made from the schemas that the server lists.

import { fill, h } from "../lib/dom.js";
import { choice, field, group, numberInput, place } from "./fields.js";

const BY_PROBLEM = "Chosen for you: auto for a formula or a fit, and gc-sfla for a benchmark.";

function parameterInput(schema, usual) {
  const options = schema.enum ?? (schema.type === "boolean" ? [true, false] : null);
  if (!options) return numberInput({ placeholder: usual ?? "Automatic" });
  const others = options.filter((option) => option !== usual);
  const input = choice([["", String(usual ?? "Automatic")], ...others.map(String)]);
  return { ...input, read: () => others.find((option) => String(option) === input.read()) };
}

/** With `orDefault`, the choice may be left to the server. */
export function algorithmEditor(algorithms, { orDefault = false } = {}) {
  const names = algorithms.map(({ name }) => name);
  const name = choice(orDefault ? [["", "Default"], ...names] : names, {
    "aria-label": "Algorithm",
    oninput: () => showParameters({}),
  });
  const [summary, fields] = [h("p.hint"), h("div.parameters")];
  const details = h("details", h("summary", "Parameters"), fields);
  const element = place("algorithm", orDefault ? field("Algorithm", name) : name.element, summary, details);
  let inputs = {};

  function showParameters(given) {
    const chosen = algorithms.find((algorithm) => algorithm.name === name.read());
    const schemas = Object.entries(chosen?.parameters ?? {});
    inputs = Object.fromEntries(schemas.map(([key, schema]) => [key, parameterInput(schema, chosen.defaults[key])]));
    const changed = Object.entries(given).filter(([key, value]) => value !== chosen?.defaults?.[key]);
    group(inputs).write(Object.fromEntries(changed));
    fill(summary, chosen?.summary ?? BY_PROBLEM);
    fill(
      fields,
      schemas.map(([key, schema]) => field(key, inputs[key], null, schema.description)),
    );
    details.hidden = !schemas.length;
    details.open = changed.length > 0;
  }

  return {
    element,
    /** `entry` is its path in an experiment. */
    read(entry) {
      element.dataset.field = entry ?? "algorithm";
      fields.dataset.field = entry ? `${entry}.parameters` : "parameters";
      Object.keys(inputs).forEach((key, k) => (fields.children[k].dataset.field = `${fields.dataset.field}.${key}`));
      const parameters = group(inputs).read();
      return { algorithm: name.read(), parameters: Object.keys(parameters).length ? parameters : undefined };
    },
    write(spec) {
      name.write(spec.algorithm);
      showParameters(spec.parameters ?? {});
    },
  };
}
