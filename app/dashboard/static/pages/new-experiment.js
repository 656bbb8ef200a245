// The form that starts an experiment.

import { algorithmEditor } from "../forms/algorithm.js";
import { draftOf } from "../forms/draft.js";
import { EXAMPLES } from "../forms/examples.js";
import {
  checkbox,
  countInput,
  field,
  group,
  numberInput,
  numbersInput,
  place,
  row,
  textInput,
} from "../forms/fields.js";
import { onDroppedFile } from "../forms/files.js";
import { problemEditor } from "../forms/problem.js";
import { rowList } from "../forms/rows.js";
import { specForm } from "../forms/spec-form.js";
import { STUDIES } from "../forms/studies.js";
import { catalog, get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { card, chips, pageHeader, segmented, warning } from "../lib/widgets.js";

const [FIRST_STUDY] = Object.values(STUDIES);

function algorithmRow(algorithms, spec) {
  const editor = algorithmEditor(algorithms);
  editor.write(spec);
  return {
    element: editor.element,
    read: (index) => editor.read(`algorithms[${index}]`),
  };
}

/** Each ticked function, in each of the dimensions. */
function suiteEditor(functions) {
  const ticks = functions.map(({ name }) => checkbox(name));
  const [dimensions, instance, rotate] = [numbersInput(), numberInput({ placeholder: "0" }), checkbox("Rotate them")];
  const inputs = group({ dimensions, instance, rotate });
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
  return {
    element,
    read: () => ({ functions: functions.map(({ name }) => name).filter((_, k) => ticks[k].read()), ...inputs.read() }),
    write(suite) {
      functions.forEach(({ name }, index) => ticks[index].write(suite.functions.includes(name)));
      inputs.write(suite);
    },
  };
}

function problemsOf({ functions, dimensions, ...shared }) {
  return functions.flatMap((name) =>
    [dimensions].flat().map((dimension) => ({ function: name, dimension, ...shared })),
  );
}

/** The job's own algorithm against the usual ones, on its problem. */
function studyOf({ spec, algorithm, budget, name }) {
  const others = FIRST_STUDY.algorithms.filter((entry) => entry.algorithm !== algorithm);
  const settings = { ...FIRST_STUDY.settings, budget, name, target: spec.target };
  return { ...FIRST_STUDY, kind: "own", algorithms: [spec, ...others], problem: spec, settings };
}

export async function newExperimentPage({ show, signal, query }) {
  const { functions, ...named } = await catalog(signal);
  const algorithms = [...named.algorithms, ...named.solvers];
  const source = query.get("from")?.match(/^[\w-]+$/);
  const job = source && (await get(`jobs/${source[0]}`, { signal }));
  signal.throwIfAborted();
  const draft = draftOf("experiment", job?.id);

  const [suite, problem] = [suiteEditor(functions), problemEditor(functions)];
  const kind = segmented("Problems", { suite: "Benchmark functions", own: "One problem of your own" }, showKind);
  const contestants = rowList(
    "algorithm",
    (spec) => algorithmRow(algorithms, spec),
    () => ({ algorithm: unused() }),
  );
  const inputs = {
    runs: countInput({ placeholder: "30" }),
    budget: countInput({ placeholder: "10,000 a variable" }),
    seed: countInput({ placeholder: "Random" }),
    target: numberInput({ placeholder: "None" }),
    name: textInput({ placeholder: "Optional" }),
  };
  const settings = group(inputs);

  function unused() {
    const used = contestants.read().map((entry) => entry.algorithm);
    return (algorithms.find(({ name }) => !used.includes(name)) ?? algorithms[0]).name;
  }

  function showKind() {
    suite.element.hidden = kind.value !== "suite";
    problem.element.hidden = kind.value !== "own";
  }

  function readStudy() {
    const parts = { algorithms: contestants, suite, problem, settings };
    return { kind: kind.value, ...group(parts).read() };
  }

  function read() {
    const study = readStudy();
    return {
      algorithms: study.algorithms.map(({ algorithm: name, parameters }) => (parameters ? { name, parameters } : name)),
      problems: study.kind === "own" ? [study.problem] : problemsOf(study.suite),
      ...study.settings,
    };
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
  const keep = () => draft.keep(readStudy());
  const form = specForm("experiments", "Start the experiment", { main, side, problem, read, keep, signal });

  function write(study) {
    contestants.write(study.algorithms);
    suite.write(study.suite);
    problem.write(study.problem ?? Object.values(EXAMPLES)[0]);
    settings.write(study.settings);
    kind.value = study.kind ?? "suite";
    showKind();
    form.changed();
  }

  onDroppedFile((file) => kind.value === "own" && problem.openTable(file), signal);
  const header = pageHeader("New experiment", "Every algorithm runs on every problem, many times.");
  show(header, chips("Presets", STUDIES, write), draft.loss && warning(draft.loss), form.element);
  write(draft.form ?? (job ? studyOf(job) : FIRST_STUDY));
}
