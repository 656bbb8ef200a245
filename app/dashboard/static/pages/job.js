// One job, live until it ends: its answer first, then the report, then how it ran.

import { answerCard } from "../job/answer.js";
import { comparisonCard } from "../job/comparison.js";
import { constraintsCard, sensitivityCard } from "../job/constraints.js";
import { definitionsCard } from "../job/definitions.js";
import { fitCard } from "../job/fit.js";
import { frontCard } from "../job/front.js";
import { observationsCard } from "../job/observations.js";
import { orderingCard } from "../job/orderings.js";
import { progressCard } from "../job/progress.js";
import { problemFacts, tiles } from "../job/summary.js";
import { surroundingsCard } from "../job/surroundings.js";
import { actionBar } from "../lib/actions.js";
import { get, poll } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { followJob } from "../lib/events.js";
import { counted, jobTitle, moment, shortId } from "../lib/format.js";
import { declaredIn, namer } from "../lib/variables.js";
import { card, linkButton, notice, pageHeader } from "../lib/widgets.js";

function actionsOf(job, messages) {
  const { id } = job;
  const report = (format, suffix = format) => ({
    path: `jobs/${id}/report`,
    query: { format },
    name: `report-${id}.${suffix}`,
  });
  const table = (part) => ({ path: `jobs/${id}/${part}`, query: { format: "csv" }, name: `${part}-${id}.csv` });
  const downloads = {
    ...(job.spec.objectives && { "Front (CSV)": table("front") }),
    ...(job.external && { "Evaluated points (CSV)": table("observations") }),
    "Report (workbook)": report("xlsx"),
    "Report (CSV)": report("csv"),
    "Report (Markdown)": report("markdown", "md"),
    "Result and spec (JSON)": { path: `jobs/${id}`, name: `job-${id}.json` },
    "History (CSV)": table("history"),
  };
  if (job.external) return actionBar("jobs", job, { downloads, links: {}, messages });
  const links = { "Edit as a new job": `#/?from=${id}` };
  if (!job.spec.objectives) links["Compare algorithms on it"] = `#/experiments/new?from=${id}`;
  const first = linkButton(`#/?continue=${id}`, "Continue", "plain");
  first.title = "Change something, and go on from this best point";
  return actionBar("jobs", job, { downloads, links, messages, first });
}

function subtitleOf(job) {
  const experiment = job.experiment && [" · ", h("a", { href: `#/experiments/${job.experiment}` }, "its experiment")];
  return [`${job.algorithm} · ${moment(job.created_at)} · `, h("code", { title: job.id }, shortId(job.id)), experiment];
}

/** What is not found or not ready is null: a parent may have been deleted, and a job may have no point to report on. */
const ifAny = (request) => request.catch((error) => ([404, 409].includes(error.status) ? null : Promise.reject(error)));

function deliveryText({ status, attempts, last_error }) {
  return `\n${status}${attempts > 1 || last_error ? ` after ${counted(attempts, "attempt")}` : ""}${last_error ? `: ${last_error}` : ""}`;
}

export async function jobPage({ show, signal, id }) {
  const job = await get(`jobs/${id}`, { signal });
  const parent = job.parent ? await ifAny(get(`jobs/${job.parent}`, { signal })) : null;
  const [messages, figures, problem] = [h("div.stack"), h("dl.tiles"), h("div", problemFacts(job.spec))];
  const actions = actionsOf(job, messages);
  const [answer, progress, fit] = [answerCard(job, messages), progressCard(signal), fitCard(signal)];
  const [constraints, sensitivity, definitions] = [constraintsCard(), sensitivityCard(), definitionsCard()];
  const comparison = parent && comparisonCard(parent, job);
  const words = h(
    "div.stack",
    [answer, comparison, constraints, sensitivity, definitions].map((part) => part?.element),
  );
  const front = job.spec.objectives && frontCard(signal, answer.showPicked);
  const pictures = h("div.stack", front?.element, fit.element, progress.element);
  const cards = h("div.job", words, pictures);
  const hasOrdering = job.spec.variables?.some(({ type }) => type === "permutation");
  let [latest, shown, ordering, surroundings, observations] = [job, null, null, null, null];

  function showProgress(current) {
    latest = current;
    actions.update(current);
    answer.showProgress(current);
    progress.update(current);
    refill(figures, tiles(current));
  }

  async function reportOn(whole) {
    // A report may cost the server a solve, so it waits for the end, unless there is an ordering to watch.
    if (whole.error || !(whole.finished_at || (hasOrdering && whole.best))) return null;
    return await ifAny(get(`jobs/${id}/report`, { signal })).catch((error) => {
      signal.throwIfAborted();
      fill(messages, notice(`The report could not be made. ${error.message}`));
      return null;
    });
  }

  function showReport(whole, report, variables, nameAt) {
    if (report.drawing) {
      if (!ordering) pictures.prepend((ordering = orderingCard(report.drawing, signal)).element);
      ordering.update(report.drawing, variables);
    }
    if (!whole.finished_at) return; // it may be of a later point than the one shown
    // Any sum of squares has a fit's statistics, but with no data they are not errors of measurement.
    if (!Object.keys(whole.spec.data).length) report.fit = null;
    answer.showPoint(whole, variables, report, nameAt);
    constraints.update(whole, report);
    definitions.update(report);
    if (variables) sensitivity.update(report, nameAt);
    if (variables && !hasOrdering) fit.update(whole, report, nameAt);
  }

  async function showObservations(whole, variables, nameAt) {
    if (!observations) {
      observations = observationsCard(whole, variables, nameAt, signal);
      progress.element.before(observations.element, observations.importances);
    }
    await observations.update();
  }

  async function showWhole(whole) {
    shown = whole;
    const variables = whole.best && declaredIn(whole);
    const nameAt = variables && namer(variables);
    answer.showPoint(whole, variables, null, nameAt);
    comparison?.update(whole);
    if (variables && whole.external) await showObservations(whole, variables, nameAt);
    // The report and the surroundings are those of the best point, which is only one end of a front.
    if (front) front.update(await get(`jobs/${id}/front`, { signal }));
    if (front && whole.feasible) return;
    if (variables && !whole.external && !front && !surroundings) {
      surroundings = surroundingsCard(whole, variables, signal);
      if (surroundings) pictures.append(surroundings.element);
    }
    constraints.update(whole, null);
    const sampling = surroundings?.update(whole);
    const report = await reportOn(whole);
    if (report && shown === whole) showReport(whole, report, variables, nameAt);
    await sampling;
  }

  // Events carry the best value but not its point, so that is fetched when the value has changed.
  // A front and the told points change with any evaluation.
  async function refreshBest() {
    const sign = front || job.external ? "evaluations" : "best_value";
    if (shown && !latest.finished_at && latest[sign] !== shown[sign]) {
      const whole = await get(`jobs/${id}`, { signal });
      if (!latest.finished_at) await showWhole(whole);
    } else if (!shown) await showWhole(job);
    return Boolean(latest.finished_at);
  }

  async function showDelivery() {
    const delivery = await ifAny(get(`jobs/${id}/webhook`, { signal }));
    if (delivery) refill(problem, problemFacts(job.spec, deliveryText(delivery)));
    return !["waiting", "pending"].includes(delivery?.status);
  }

  async function follow() {
    const ended = await followJob(id, signal, showProgress);
    if (!shown?.finished_at) await showWhole(ended);
    if (job.spec.webhook) await poll(3, signal, showDelivery);
  }

  // What follows the answer goes to the column that is likely to be the shorter.
  if (job.spec.fit) words.append(progress.element);
  const isWordy = job.spec.constraints.length > 0 && job.spec.variables?.some(({ shape }) => shape);
  (isWordy ? pictures : words).append(h("div.stack.trailing", card("Problem", {}, problem), figures));
  show(pageHeader(jobTitle(job), subtitleOf(job), actions.buttons), messages, cards);
  showProgress(job);
  await Promise.all([poll(1.5, signal, refreshBest), follow()]);
}
