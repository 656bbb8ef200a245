// The objectives of a trade-off, a row each.

import { h } from "../lib/dom.js";
import { choice, group, place, textInput } from "./fields.js";
import { formulaInput } from "./formula.js";
import { rowList } from "./rows.js";

const GOALS = [
  ["minimize", "Minimize"],
  ["maximize", "Maximize"],
];

function objectiveRow(objective = {}) {
  const inputs = {
    goal: choice(GOALS, { "aria-label": "Objective's goal" }),
    name: textInput({ "aria-label": "Objective's name", placeholder: "Name" }),
    expression: formulaInput({ "aria-label": "Objective's formula", placeholder: "A formula" }),
  };
  const parts = [inputs.goal.element, inputs.name.element, inputs.expression.element];
  const [element, fields] = [place(null, h("div.objective", parts)), group(inputs)];
  fields.write(objective);
  return {
    element,
    read(index) {
      if (!inputs.name.read() && !inputs.expression.read()) return undefined;
      element.dataset.field = `objectives[${index}]`;
      return fields.read();
    },
  };
}

export function tradeOffEditor() {
  const rows = rowList("objective", objectiveRow);
  let frontSize;
  return {
    element: place("objectives", rows.element),
    read: () => ({ objectives: rows.read(), front_size: frontSize }),
    /** The formula that the user has typed becomes the first objective, unless there are some. */
    beginWith(objective) {
      if (!rows.read().length) rows.write([objective, {}]);
    },
    write(spec) {
      rows.write(spec.objectives ?? [{}, {}]);
      frontSize = spec.front_size ?? undefined;
    },
  };
}
