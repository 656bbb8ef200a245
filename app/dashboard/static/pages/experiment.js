// One experiment, with the results of the runs that have ended so far.

import { problemPlots } from "../experiment/plots.js";
import { rankingTable, resultsTable } from "../experiment/tables.js";
import { actionBar } from "../lib/actions.js";
import { get, poll } from "../lib/api.js";
import { h, refill } from "../lib/dom.js";
import { count, counted, duration, experimentTitle, moment, NONE } from "../lib/format.js";
import { badge, card, pageHeader, progressBar, tile } from "../lib/widgets.js";

function actionsOf(experiment, messages) {
  const { id } = experiment;
  const file = (format, suffix) => ({
    path: `experiments/${id}`,
    query: { format },
    name: `experiment-${id}.${suffix}`,
  });
  const downloads = {
    "Table (CSV)": file("csv", "csv"),
    "Table (Markdown)": file("markdown", "md"),
    "Table (LaTeX)": file("latex", "tex"),
    "Everything (JSON)": file("json", "json"),
  };
  return actionBar("experiments", experiment, {
    downloads,
    links: { "List its runs": `#/jobs?experiment=${id}` },
    messages,
  });
}

function tiles({ status, progress, ranks, spec, started_at, finished_at }) {
  const leaders = ranks.filter(({ rank }) => rank === ranks[0].rank).map(({ algorithm }) => algorithm);
  const lost = ["failed", "cancelled", "deleted"].filter((kind) => progress[kind]);
  const runs = finished_at
    ? `of ${count(progress.total)}`
    : progressBar(progress.finished, progress.total, "Runs ended");
  const seconds = (new Date(finished_at ?? Date.now()) - new Date(started_at)) / 1000;
  const leader = leaders.length > 2 ? `${leaders.length} are level` : leaders.join(", ") || NONE;
  return [
    tile(finished_at ? "Best rank" : "Best rank so far", leader, ranks[0] && `Mean rank ${ranks[0].rank.toFixed(2)}`),
    tile("Status", badge(status), lost.map((kind) => `${count(progress[kind])} ${kind}`).join(", ")),
    tile("Runs ended", count(progress.finished), runs),
    tile("Time", started_at ? duration(Math.max(seconds, 0)) : NONE, `Seed ${spec.seed}`),
  ];
}

export async function experimentPage({ show, signal, id }) {
  let experiment = await get(`experiments/${id}`, { signal });
  const { algorithms, problems, runs } = experiment.spec;
  const size = [counted(algorithms.length, "algorithm"), counted(problems.length, "problem"), counted(runs, "run")];
  const subtitle = [`${size.join(" × ")} · ${moment(experiment.created_at)} · `, h("code", id)];
  const [messages, figures, ranking, results] = [h("div.stack"), h("dl.tiles"), h("div"), h("div")];
  const actions = actionsOf(experiment, messages);
  const plots = problemPlots(experiment, signal);
  const tables = [algorithms.length > 1 && card("Ranking", {}, ranking), card("Results", {}, results)];
  show(pageHeader(experimentTitle(experiment), subtitle, actions.buttons), messages, figures, plots.element, ...tables);

  let runsDrawn = null;
  await poll(1.5, signal, async () => {
    if (runsDrawn !== null) experiment = await get(`experiments/${id}`, { signal });
    actions.update(experiment);
    refill(figures, tiles(experiment));
    refill(ranking, rankingTable(experiment));
    refill(results, resultsTable(experiment));
    if (runsDrawn !== experiment.progress.finished) await plots.update(experiment);
    runsDrawn = experiment.progress.finished;
    return Boolean(experiment.finished_at);
  });
}
