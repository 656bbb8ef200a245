// The form that starts a job.

import { algorithmEditor } from "../forms/algorithm.js";
import { EXAMPLES } from "../forms/examples.js";
import { field, group, numberInput, numbersInput, row, textInput } from "../forms/fields.js";
import { problemEditor } from "../forms/problem.js";
import { specForm } from "../forms/spec-form.js";
import { catalog, get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { card, pageHeader } from "../lib/widgets.js";

const BLANK = { expression: "", variables: [{ name: "x" }, { name: "y" }] };
let draft = Object.values(EXAMPLES)[0]; // what the form held when the user left it

export async function newJobPage({ show, signal, query }) {
  const { algorithms, functions } = await catalog(signal);
  const source = query.get("from")?.match(/^[\w-]+$/);
  const first = source ? (await get(`jobs/${source[0]}`, { signal })).spec : draft;

  const problem = problemEditor(functions);
  const algorithm = algorithmEditor(algorithms, { orDefault: true });
  const inputs = {
    name: textInput({ placeholder: "Optional" }),
    budget: numberInput({ placeholder: "10,000 a variable" }),
    seed: numberInput({ placeholder: "Random" }),
    target: numberInput({ placeholder: "None" }),
    time_limit: numberInput({ placeholder: "None" }),
    initial: numbersInput({ placeholder: "Optional, as in 0.5, 2, -1" }),
  };
  const settings = group(inputs);
  const search = card(
    "Search",
    {},
    algorithm.element,
    row(field("Evaluations", inputs.budget, "budget"), field("Seed", inputs.seed, "seed")),
    row(field("Stop at value", inputs.target, "target"), field("Stop after seconds", inputs.time_limit, "time_limit")),
    field("Starting point", inputs.initial, "initial"),
    field("Name", inputs.name, "name"),
  );

  const read = () => (draft = { ...problem.read(), ...algorithm.read(), ...settings.read() });
  const form = specForm("jobs", "Start the job", { main: problem.element, side: search, problem, read, signal });

  // An example's name would mislabel another formula.
  problem.element.addEventListener("input", () => {
    const example = Object.values(EXAMPLES).find(({ name }) => name && name === inputs.name.read());
    if (example && example.expression !== problem.read().expression) inputs.name.write(null);
  });

  function write(spec) {
    for (const editor of [settings, algorithm, problem]) editor.write(spec);
    form.changed();
  }

  const chip = ([label, spec]) => h("button.chip", { onclick: () => write(spec) }, label);
  const examples = h(
    "div.actions",
    { role: "group", "aria-label": "Examples" },
    Object.entries({ ...EXAMPLES, Blank: BLANK }).map(chip),
  );
  show(pageHeader("New job", "Describe a problem, or begin with an example."), examples, form.element);
  write(first);
}
