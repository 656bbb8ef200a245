// One job, live until it ends.

import { fitCard } from "../job/fit.js";
import { constraintTable, pointTable, problemFacts, tiles } from "../job/summary.js";
import { surroundingsCard } from "../job/surroundings.js";
import { actionBar } from "../lib/actions.js";
import { get, poll } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { followJob } from "../lib/events.js";
import { jobTitle, moment } from "../lib/format.js";
import { card, notice, pageHeader } from "../lib/widgets.js";
import { convergenceCard, seriesOf } from "../plots/convergence.js";

const NOTHING_FEASIBLE = "No point met the constraints. The one shown misses them least.";

function actionsOf(job, messages) {
  const { id } = job;
  const downloads = {
    "Result and spec (JSON)": { path: `jobs/${id}`, name: `job-${id}.json` },
    "History (CSV)": { path: `jobs/${id}/history`, query: { format: "csv" }, name: `history-${id}.csv` },
  };
  const links = { "Edit as a new job": `#/?from=${id}`, "Compare algorithms on it": `#/experiments/new?from=${id}` };
  return actionBar("jobs", job, { downloads, links: job.external ? {} : links, messages });
}

function subtitleOf(job) {
  const experiment = job.experiment && [" · ", h("a", { href: `#/experiments/${job.experiment}` }, "its experiment")];
  return [`${job.algorithm} · seed ${job.seed} · ${moment(job.created_at)} · `, h("code", job.id), experiment];
}

export async function jobPage({ show, signal, id }) {
  const job = await get(`jobs/${id}`, { signal });
  const messages = h("div.stack");
  const actions = actionsOf(job, messages);
  const [figures, point, constraints] = [h("dl.tiles"), h("div.tall"), h("div.tall")];
  const dotted = h("p.hint", { hidden: true }, "The line is dotted until a point meets the constraints.");
  const convergence = convergenceCard(signal, dotted);
  const cards = h("div.columns", convergence.element, card("Best point", {}, point, constraints));
  cards.append(card("Problem", {}, problemFacts(job.spec)));
  show(pageHeader(jobTitle(job), subtitleOf(job), actions.buttons), messages, figures, cards);

  const points = [];
  let latest = job;
  let shown = null;
  let surroundings = null;

  function showProgress(current) {
    latest = current;
    points.push(...(current.points ?? []));
    actions.update(current);
    refill(figures, tiles(current));
    dotted.hidden = points[0]?.feasible !== false;
    const empty =
      current.finished_at && current.best_value === null ? "No point had a value." : "Waiting for the first points…";
    convergence.draw([seriesOf(job.algorithm, points)], { goal: job.goal, empty });
  }

  async function showBest(whole) {
    shown = whole;
    refill(point, pointTable(whole));
    refill(constraints, constraintTable(whole));
    if (!whole.best || whole.external) return;
    if (!surroundings && (surroundings = surroundingsCard(whole, signal)))
      convergence.element.after(surroundings.element);
    await surroundings?.update(whole);
  }

  // Events carry the best value but not its point, so that is fetched when the value has changed.
  async function refreshBest() {
    if (shown && !latest.finished_at && latest.best_value !== shown.best_value) {
      const whole = await get(`jobs/${id}`, { signal });
      if (!latest.finished_at) await showBest(whole);
    } else if (!shown) await showBest(job);
    return Boolean(latest.finished_at);
  }

  async function follow() {
    const ended = await followJob(id, signal, showProgress);
    if (ended.error || ended.feasible === false) fill(messages, notice(ended.error?.message ?? NOTHING_FEASIBLE));
    if (!shown?.finished_at) await showBest(ended);
    const fit = ended.best && !ended.external && (await fitCard(ended, signal));
    if (fit) convergence.element.after(fit);
  }

  showProgress(job);
  await Promise.all([poll(1.5, signal, refreshBest), follow()]);
}
