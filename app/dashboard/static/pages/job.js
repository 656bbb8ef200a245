// One job, live until it ends: its answer first, then the report, then how it ran.

import { answerCard } from "../job/answer.js";
import { comparisonCard } from "../job/comparison.js";
import { constraintsCard, sensitivityCard } from "../job/constraints.js";
import { definitionsCard } from "../job/definitions.js";
import { fitCard } from "../job/fit.js";
import { orderingCard } from "../job/orderings.js";
import { problemFacts, tiles } from "../job/summary.js";
import { surroundingsCard } from "../job/surroundings.js";
import { actionBar } from "../lib/actions.js";
import { get, poll } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { followJob } from "../lib/events.js";
import { counted, jobTitle, moment, shortId } from "../lib/format.js";
import { declaredIn, namer } from "../lib/variables.js";
import { card, linkButton, notice, pageHeader } from "../lib/widgets.js";
import { convergenceCard, seriesOf } from "../plots/convergence.js";

function actionsOf(job, messages) {
  const { id } = job;
  const report = (format, suffix = format) => ({
    path: `jobs/${id}/report`,
    query: { format },
    name: `report-${id}.${suffix}`,
  });
  const downloads = {
    "Report (workbook)": report("xlsx"),
    "Report (CSV)": report("csv"),
    "Report (Markdown)": report("markdown", "md"),
    "Result and spec (JSON)": { path: `jobs/${id}`, name: `job-${id}.json` },
    "History (CSV)": { path: `jobs/${id}/history`, query: { format: "csv" }, name: `history-${id}.csv` },
  };
  if (job.external) return actionBar("jobs", job, { downloads, links: {}, messages });
  const links = { "Edit as a new job": `#/?from=${id}`, "Compare algorithms on it": `#/experiments/new?from=${id}` };
  const first = linkButton(`#/?continue=${id}`, "Continue", "plain");
  first.title = "Change something, and go on from this best point";
  return actionBar("jobs", job, { downloads, links, messages, first });
}

function subtitleOf(job) {
  const experiment = job.experiment && [" · ", h("a", { href: `#/experiments/${job.experiment}` }, "its experiment")];
  return [`${job.algorithm} · ${moment(job.created_at)} · `, h("code", { title: job.id }, shortId(job.id)), experiment];
}

/** The history holds no bounds, so those are the ones seen live, or else the last as a level line. */
function progressCard(signal) {
  const dotted = h("p.hint", { hidden: true }, "The line is dotted until a point meets the constraints.");
  const convergence = convergenceCard(signal, dotted);
  const [points, bounds] = [[], []];
  function update(job) {
    for (const point of job.points ?? []) points.push(point);
    if (!Number.isFinite(job.bound))
      bounds.length = 0; // a refuted bound is dropped
    else if (bounds.at(-1)?.value !== job.bound) bounds.push({ from: job.evaluations, value: job.bound });
    const starts = bounds.map(({ from }, index) => (index ? from : (points[0]?.evaluations ?? 1)));
    const values = [...bounds.map(({ value }) => value), job.bound];
    const bound = bounds.length ? { evaluations: [...starts, job.evaluations], values } : null;
    dotted.hidden = points[0]?.feasible !== false;
    const empty =
      job.finished_at && job.best_value === null ? "No point had a value." : "Waiting for the first points…";
    convergence.draw([seriesOf("Best so far", points)], { goal: job.goal, bound, empty });
  }
  return { element: convergence.element, update };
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
  const pictures = h("div.stack", fit.element, progress.element);
  const cards = h("div.job", words, pictures);
  const hasOrdering = job.spec.variables?.some(({ type }) => type === "permutation");
  let [latest, shown, ordering, surroundings] = [job, null, null, null];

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

  async function showWhole(whole) {
    shown = whole;
    const variables = whole.best && declaredIn(whole);
    const nameAt = variables && namer(variables);
    if (variables && !whole.external && !surroundings) {
      surroundings = surroundingsCard(whole, variables, signal);
      if (surroundings) pictures.append(surroundings.element);
    }
    answer.showPoint(whole, variables, null, nameAt);
    constraints.update(whole, null);
    comparison?.update(whole);
    const sampling = surroundings?.update(whole);
    const report = await reportOn(whole);
    if (report && shown === whole) showReport(whole, report, variables, nameAt);
    await sampling;
  }

  // Events carry the best value but not its point, so that is fetched when the value has changed.
  async function refreshBest() {
    if (shown && !latest.finished_at && latest.best_value !== shown.best_value) {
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
