// Several jobs' convergence in one plot.

import { get, poll } from "../lib/api.js";
import { h, refill } from "../lib/dom.js";
import { count, counted, duration, jobTitle } from "../lib/format.js";
import { seriesColour } from "../lib/theme.js";
import { badge, bestValue, card, emptyState, linkButton, pageHeader, swatch, table } from "../lib/widgets.js";
import { convergenceCard, seriesOf } from "../plots/convergence.js";

export const MOST_OVERLAID = 10; // one for each colour

const COLUMNS = {
  Job: "wraps",
  Algorithm: "",
  Seed: "number wide",
  Status: "wide",
  "Best value": "number",
  Evaluations: "number wide",
  Time: "number wide",
};

/** Names that say only how the jobs differ. */
function namesOf(jobs) {
  const differing = (parts) => parts.filter((part) => new Set(jobs.map(part)).size > 1);
  const parts = differing([(job) => job.algorithm, jobTitle]);
  const nameOf = (job) => parts.map((part) => part(job)).join(" · ");
  if (new Set(jobs.map(nameOf)).size < jobs.length) parts.push((job) => `seed ${job.seed}`);
  return jobs.map(nameOf);
}

function rowOf(job, index) {
  const link = h("a", { href: `#/jobs/${job.id}`, "data-key": job.id }, jobTitle(job));
  const figures = [bestValue(job), count(job.evaluations), duration(job.elapsed_seconds)];
  return [[swatch(seriesColour(index)), link], job.algorithm, job.seed, badge(job.status), ...figures];
}

export async function overlayPage({ show, signal, query }) {
  const ids = [...new Set(query.get("jobs")?.match(/[\w-]+/g))].slice(0, MOST_OVERLAID);
  if (!ids.length)
    return show(emptyState("Nothing to overlay", "Tick jobs in the list.", linkButton("#/jobs", "Jobs")));
  const entries = ids.map((id) => ({ id, job: null, points: [] }));
  const convergence = convergenceCard(signal);
  const rows = h("div");
  show(pageHeader("Overlay", counted(ids.length, "job")), convergence.element, card("Jobs", {}, rows));

  // Polled, since a stream for each would use up the browser's connections.
  async function catchUp(entry) {
    if (entry.job?.finished_at) return;
    entry.job = await get(`jobs/${entry.id}`, { signal });
    const after = entry.points.at(-1)?.evaluations;
    entry.points.push(...(await get(`jobs/${entry.id}/history`, { query: { after }, signal })).points);
  }

  await poll(2, signal, async () => {
    await Promise.all(entries.map(catchUp));
    const jobs = entries.map((entry) => entry.job);
    const series = namesOf(jobs).map((name, index) => seriesOf(name, entries[index].points));
    convergence.draw(series, { goal: jobs[0].goal, legend: true, empty: "None of these jobs has a point." });
    refill(rows, table(COLUMNS, jobs.map(rowOf)));
    return jobs.every((job) => job.finished_at);
  });
}
