// The list of jobs, with filters. Ticked jobs can be overlaid.

import { catalog, queryText } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count, jobTitle, moment } from "../lib/format.js";
import { keepListed } from "../lib/listing.js";
import {
  badge,
  bestValue,
  emptyState,
  inline,
  linkButton,
  notice,
  pageHeader,
  progressBar,
  select,
  table,
} from "../lib/widgets.js";
import { verdictBadge, VERDICTS } from "../job/verdict.js";
import { MOST_OVERLAID } from "./overlay.js";

const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];
const COLUMNS = {
  Overlay: "tick",
  Job: "wraps",
  Status: "",
  Verdict: "wide",
  Algorithm: "wide",
  "Best value": "number",
  Evaluations: "number wide",
  Created: "number wide",
};
const ticked = new Set(); // outlives the page, so that jobs can be picked from several

function filterControls({ algorithms, solvers, functions }) {
  const choice = (noun, names) => select([["", `Any ${noun}`], ...names], { "aria-label": noun });
  return {
    name: h("input", { type: "search", placeholder: "Exact name", "aria-label": "name" }),
    status: choice("status", STATUSES),
    verdict: choice(
      "verdict",
      Object.entries(VERDICTS).map(([name, { short }]) => [name, short]),
    ),
    algorithm: choice(
      "algorithm",
      [...algorithms, ...solvers].map(({ name }) => name),
    ),
    function: choice(
      "function",
      functions.map(({ name }) => name),
    ),
    created_after: h("input", { type: "date", "aria-label": "created since (UTC)", title: "Created since (UTC)" }),
  };
}

function rowOf(job) {
  const title = jobTitle(job);
  const tick = { type: "checkbox", value: job.id, checked: ticked.has(job.id), "aria-label": `Overlay ${title}` };
  return [
    h("input", { ...tick, "data-key": `tick ${job.id}` }),
    h("a", { href: `#/jobs/${job.id}`, "data-key": job.id }, title),
    badge(job.status),
    verdictBadge(job),
    job.algorithm,
    bestValue(job),
    [count(job.evaluations), job.status === "running" && progressBar(job.evaluations, job.budget, "Budget used")],
    moment(job.created_at),
  ];
}

export async function jobsPage({ show, signal, query }) {
  const controls = filterControls(await catalog(signal));
  const experiment = query.get("experiment");
  const list = h("div", { onchange: ({ target }) => tick(target.value, target.checked) });
  const overlay = h("button", { onclick: openOverlay });
  let listing = new AbortController();

  function tick(id, checked) {
    if (checked) ticked.add(id);
    else ticked.delete(id);
    overlay.disabled = ticked.size < 2 || ticked.size > MOST_OVERLAID;
    overlay.textContent = overlay.disabled
      ? `Tick 2 to ${MOST_OVERLAID} jobs to overlay`
      : `Overlay ${ticked.size} jobs`;
  }

  function openOverlay() {
    location.hash = `#/overlay?jobs=${[...ticked].join(",")}`;
    ticked.clear();
  }

  function render(jobs, isFiltered) {
    if (jobs.length) return table(COLUMNS, jobs.map(rowOf));
    if (isFiltered)
      return emptyState("No job matches", "Try fewer filters.", linkButton("#/jobs", "Show all", "plain"));
    return emptyState("No jobs yet", "Type a formula, or pick an example.", linkButton("#/", "Start a job"));
  }

  // The address holds the filters, but changing them does not reload the page, which would lose the focus.
  function refresh(cursor) {
    listing.abort();
    listing = new AbortController();
    const wanted = AbortSignal.any([signal, listing.signal]);
    const chosen = Object.entries(controls).map(([name, control]) => [name, control.value]);
    const filters = { ...Object.fromEntries(chosen), experiment, cursor };
    if (!signal.aborted) history.replaceState(null, "", `#/jobs${queryText(filters)}`);
    const asked = { ...filters, standalone: !experiment }; // one experiment's runs would bury every other job
    keepListed(list, "jobs", asked, wanted, (jobs) => render(jobs, Boolean(queryText(filters)))).catch((error) => {
      if (!wanted.aborted) list.replaceChildren(notice(error.message));
    });
  }

  for (const [name, control] of Object.entries(controls)) control.value = query.get(name) ?? "";
  const runsOf = experiment && ["The runs of ", h("a", { href: `#/experiments/${experiment}` }, "one experiment")];
  const { created_after: since, ...others } = controls;
  const boxes = [...Object.values(others), inline("Since", since)];
  const filters = h("div.filters", { role: "search", onchange: () => refresh() }, boxes);
  const subtitle = runsOf || "Newest first, without the runs of experiments";
  const header = pageHeader("Jobs", subtitle, overlay, linkButton("#/", "New job"));
  show(header, h("section.card", filters, list));
  tick();
  refresh(query.get("cursor"));
}
