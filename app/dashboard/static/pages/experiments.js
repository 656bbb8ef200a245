// The list of experiments.

import { h } from "../lib/dom.js";
import { count, experimentTitle, moment } from "../lib/format.js";
import { keepListed } from "../lib/listing.js";
import { badge, emptyState, linkButton, pageHeader, progressBar, table } from "../lib/widgets.js";

const COLUMNS = { Experiment: "wraps", Status: "", Runs: "number", Created: "number wide" };
const PURPOSE = "Run several algorithms many times on the same problems, and see which differences are real.";

function rowOf(experiment) {
  const { finished, total } = experiment.progress;
  return [
    h("a", { href: `#/experiments/${experiment.id}`, "data-key": experiment.id }, experimentTitle(experiment)),
    badge(experiment.status),
    [`${count(finished)} of ${count(total)}`, finished < total && progressBar(finished, total, "Runs ended")],
    moment(experiment.created_at),
  ];
}

function render(experiments) {
  if (experiments.length) return table(COLUMNS, experiments.map(rowOf));
  return emptyState("No experiments yet", PURPOSE, linkButton("#/experiments/new", "Start an experiment"));
}

export async function experimentsPage({ show, signal, query }) {
  const list = h("section.card");
  show(pageHeader("Experiments", "Newest first", linkButton("#/experiments/new", "New experiment")), list);
  await keepListed(list, "experiments", { cursor: query.get("cursor") }, signal, render);
}
