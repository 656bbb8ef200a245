// The form that starts a job, or continues one.

import { draftOf } from "../forms/draft.js";
import { EXAMPLES } from "../forms/examples.js";
import { fileOpener } from "../forms/files.js";
import { problemEditor } from "../forms/problem.js";
import { searchEditor } from "../forms/search.js";
import { specForm } from "../forms/spec-form.js";
import { catalog, get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { jobTitle } from "../lib/format.js";
import { chips, pageHeader, warning } from "../lib/widgets.js";

const BLANK = { expression: "" };

/** A continued job keeps each field that is not sent, so one that the user cleared is sent as null. */
function changesTo(parent, spec) {
  const given = Object.entries(spec).filter(([, value]) => value !== undefined);
  const cleared = Object.keys(parent.spec).filter((field) => field !== "initial");
  return Object.fromEntries([...cleared.map((field) => [field, null]), ...given]);
}

const formulasOf = (spec) =>
  JSON.stringify(spec.objectives?.map((each) => each.expression) ?? spec.fit ?? spec.expression);

function headerOf(parent) {
  if (!parent) return pageHeader("New job", "Describe a problem, drop a file here, or begin with an example.");
  const link = h("a", { href: `#/jobs/${parent.id}` }, jobTitle(parent));
  return pageHeader("Continue a job", ["Change anything. The new job starts from the best point of ", link, "."]);
}

export async function newJobPage({ show, signal, query }) {
  const { algorithms, solvers, functions } = await catalog(signal);
  const id = (query.get("continue") ?? query.get("from"))?.match(/^[\w-]+$/)?.[0];
  const source = id && (await get(`jobs/${id}`, { signal }));
  const parent = query.has("continue") && source;
  signal.throwIfAborted();
  const draft = draftOf("job", id);

  const [problem, search] = [
    problemEditor(functions, { offersTradeOff: true }),
    searchEditor([...algorithms, ...solvers], { continues: Boolean(parent) }),
  ];
  const messages = h("div.stack", { role: "status" });
  const spec = () => ({ ...problem.read(), ...search.read() });
  const form = specForm("jobs", parent ? "Continue the job" : "Start the job", {
    main: problem.element,
    side: search.element,
    problem,
    read: parent ? () => changesTo(parent, spec()) : spec,
    keep: () => draft.keep(spec()),
    path: parent ? `jobs/${parent.id}/continue` : "jobs",
    signal,
  });

  // An example's name would mislabel another formula.
  problem.element.addEventListener("input", () => {
    const example = Object.values(EXAMPLES).find(({ name }) => name && name === search.name.read());
    if (example && formulasOf(example) !== formulasOf(problem.read())) search.name.write(null);
  });

  function write(given) {
    fill(messages);
    for (const editor of [search, problem]) editor.write(given);
    form.changed();
  }

  const opener = fileOpener({ onSpec: write, onTable: problem.openTable, messages, signal });
  const examples = !parent && h("div.starts", chips("Examples", { ...EXAMPLES, Blank: BLANK }, write), opener);
  show(headerOf(parent), examples, messages, form.element);
  const inherited = parent ? { ...parent.spec, initial: undefined } : source?.spec;
  write(draft.form ?? inherited ?? Object.values(EXAMPLES)[0]);
  fill(messages, draft.loss ? warning(draft.loss) : null);
}
