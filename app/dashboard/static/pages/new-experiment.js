// The form that starts an experiment.

import { algorithmEditor } from "../forms/algorithm.js";
import { EXAMPLES } from "../forms/examples.js";
import { checkbox, field, group, numberInput, numbersInput, place, row, textInput } from "../forms/fields.js";
import { problemEditor } from "../forms/problem.js";
import { rowList } from "../forms/rows.js";
import { specForm } from "../forms/spec-form.js";
import { catalog, get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { card, pageHeader, segmented } from "../lib/widgets.js";

const FIRST_FUNCTIONS = ["sphere", "rastrigin", "rosenbrock"];
const FIRST_ALGORITHMS = ["gc-sfla", "sfla"];

function algorithmRow(algorithms, spec) {
  const editor = algorithmEditor(algorithms);
  editor.write(spec);
  return {
    element: editor.element,
    read(index) {
      const { algorithm: name, parameters } = editor.read(`algorithms[${index}]`);
      return parameters ? { name, parameters } : name;
    },
  };
}

/** Each ticked function, in each of the dimensions. */
function suiteEditor(functions) {
  const ticks = functions.map(({ name }) => checkbox(name));
  for (const [index, { name }] of functions.entries()) ticks[index].write(FIRST_FUNCTIONS.includes(name));
  const [dimensions, instance, rotate] = [numbersInput(), numberInput({ placeholder: "0" }), checkbox("Rotate them")];
  dimensions.write([10]);
  const element = card(
    "Functions",
    {},
    place(
      "problems",
      h(
        "div.ticks",
        ticks.map((tick) => tick.element),
      ),
    ),
    row(
      field("Dimensions", dimensions, null, "One, or several as in 10, 30"),
      field("Instance", instance, null, "Above 0, each optimum is moved"),
    ),
    rotate.element,
  );
  function read() {
    const shared = group({ instance, rotate }).read();
    const chosen = functions.filter((_, index) => ticks[index].read());
    const sizes = dimensions.read() ?? [undefined];
    return chosen.flatMap(({ name }) => sizes.map((dimension) => ({ function: name, dimension, ...shared })));
  }
  return { element, read };
}

export async function newExperimentPage({ show, signal, query }) {
  const { algorithms, functions } = await catalog(signal);
  const source = query.get("from")?.match(/^[\w-]+$/);
  const job = source && (await get(`jobs/${source[0]}`, { signal }));

  const [suite, problem] = [suiteEditor(functions), problemEditor(functions)];
  const kind = segmented("Problems", { suite: "Benchmark functions", own: "One problem of your own" }, showKind);
  const contestants = rowList(
    "algorithm",
    (spec) => algorithmRow(algorithms, spec),
    () => ({ algorithm: unused() }),
  );
  const inputs = {
    runs: numberInput({ placeholder: "30" }),
    budget: numberInput({ placeholder: "10,000 a variable" }),
    seed: numberInput({ placeholder: "Random" }),
    target: numberInput({ placeholder: "None" }),
    name: textInput({ placeholder: "Optional" }),
  };
  const settings = group(inputs);

  function unused() {
    const used = contestants.read().map((entry) => entry.name ?? entry);
    return (algorithms.find(({ name }) => !used.includes(name)) ?? algorithms[0]).name;
  }

  function showKind() {
    suite.element.hidden = kind.value !== "suite";
    problem.element.hidden = kind.value !== "own";
  }

  function read() {
    const problems = kind.value === "own" ? [problem.read()] : suite.read();
    return { algorithms: contestants.read(), problems, ...settings.read() };
  }

  const hint = h("p.hint", "The first is tested against each other one.");
  const main = [
    card("Algorithms", {}, hint, place("algorithms", contestants.element)),
    kind,
    suite.element,
    problem.element,
  ];
  const side = card(
    "Runs",
    {},
    row(field("Runs of each", inputs.runs, "runs"), field("Evaluations a run", inputs.budget, "budget")),
    row(field("Seed", inputs.seed, "seed"), field("Stop at value", inputs.target, "target")),
    field("Name", inputs.name, "name"),
  );
  const form = specForm("experiments", "Start the experiment", { main, side, problem, read, signal });

  const others = FIRST_ALGORITHMS.filter((name) => name !== job?.algorithm).map((algorithm) => ({ algorithm }));
  contestants.write(job ? [job.spec, ...others] : others);
  problem.write(job?.spec ?? Object.values(EXAMPLES)[0]);
  settings.write({ runs: 10, budget: job?.budget, name: job?.name, target: job?.spec.target });
  kind.value = job ? "own" : "suite";
  showKind();
  show(pageHeader("New experiment", "Every algorithm runs on every problem, many times."), form.element);
  form.changed();
}
