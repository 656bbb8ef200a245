// How sure an answer is, in plain words.

import { h } from "../lib/dom.js";
import { number, percent } from "../lib/format.js";
import { badge, progressBar } from "../lib/widgets.js";

export const VERDICTS = {
  optimal: {
    short: "proved best",
    tone: "succeeded",
    headline: "This is the best possible answer",
    meaning: "It is proved that no better one exists.",
  },
  locally_optimal: {
    short: "locally best",
    tone: "running",
    headline: "This is the best answer found",
    meaning: "The slopes show no small change that improves it. A better one further away is not ruled out.",
  },
  feasible: {
    short: "best found",
    tone: "running",
    headline: "This is the best answer found",
    meaning: "A better one is not ruled out.",
  },
  infeasible: {
    short: "impossible",
    tone: "failed",
    headline: "No answer is possible",
    meaning: "It is proved that the constraints cannot all hold within the variables' limits.",
  },
  no_feasible_point: {
    short: "none found",
    tone: "failed",
    headline: "No answer was found",
    meaning: "No point that was tried met all the constraints, though one may exist.",
  },
  unbounded: {
    short: "no limit",
    tone: "cancelled",
    headline: "There is no best answer",
    meaning: "The objective improves without end, so a limit or a constraint is probably missing.",
  },
};
const FRONT_WORDS = {
  optimal: {
    headline: "These are the best trade-offs",
    meaning: "It is proved for each that no answer improves one objective without worsening another.",
  },
  feasible: { headline: "These are the best trade-offs found", meaning: "Better ones are not ruled out." },
};
const POINT_SHOWN = {
  infeasible: "The point below is no solution: it only misses them least.",
  no_feasible_point: "The point below is no solution: it only misses them least.",
  unbounded: "The point below is only one that meets the constraints.",
};

/** A job from before there were verdicts has none. */
function verdictOf({ verdict, feasible }) {
  return verdict ?? (feasible === null ? null : feasible ? "feasible" : "no_feasible_point");
}

export function verdictBadge(job) {
  const verdict = job.finished_at && !job.error && VERDICTS[verdictOf(job)];
  return verdict ? badge(verdict.short, verdict.tone) : null;
}

function boundText({ verdict, bound, gap, goal }) {
  if (!Number.isFinite(bound) || (verdict === "optimal" && !(gap > 1e-6))) return null;
  const within = Number.isFinite(gap) && gap < 1 ? `, so this one is within ${percent(gap)} of the best` : "";
  return `No answer can be ${goal === "maximize" ? "higher" : "lower"} than ${number(bound, 8)}${within}.`;
}

function underWay(job) {
  if (job.external) return { headline: "Your program asks and tells", meaning: "The best point so far is below." };
  if (job.status === "queued" && !job.evaluations) return { headline: "Waiting for a worker" };
  if (!job.evaluations) return { headline: "Starting", meaning: "A server's first run also compiles." };
  const meaning = job.feasible ? "The best point so far is below." : "No point has met the constraints yet.";
  return { headline: "Still searching", meaning, tone: "running" };
}

function wordsFor(job, spec) {
  if (!job.finished_at) return underWay(job);
  if (job.error) return { headline: "The job failed", meaning: job.error.message, tone: "failed" };
  const name = verdictOf(job);
  if (!name) return { headline: "It ended before any point had a value", tone: "cancelled" };
  const words = VERDICTS[name];
  if (spec.objectives && !POINT_SHOWN[name]) return { ...words, ...(FRONT_WORDS[name] ?? FRONT_WORDS.feasible) };
  // A proof to a gap that the user widened shows less than that nothing is better.
  if (name === "optimal" && job.gap > 1e-6)
    return { ...words, headline: "This is as close to the best as you asked", meaning: "" };
  return { ...words, remark: job.best_value !== null && POINT_SHOWN[name] };
}

function valueLabel(job, spec) {
  if (job.feasible === false || job.verdict === "unbounded") return "Value at this point";
  if (spec.noisy) return "Estimated value";
  if (spec.fit) return "Sum of squared residuals";
  return job.goal === "maximize" ? "Highest value" : "Lowest value";
}

/** `job` may be a progress event, which has no spec. */
export function verdictView(job, spec) {
  const { headline, meaning, remark, tone } = wordsFor(job, spec);
  const stopped = job.status === "cancelled" && "The job was cancelled.";
  const hasOneValue = job.best_value !== null && !spec.objectives;
  const value = hasOneValue && [
    h("dt", valueLabel(job, spec)),
    h("dd.figure", { title: job.best_value }, number(job.best_value, spec.noisy ? 4 : 9)),
  ];
  return h(
    "div.verdict",
    { "data-kind": tone },
    h(
      "div",
      h("h3", headline),
      h("p", [stopped, meaning, remark, !spec.objectives && boundText(job)].filter(Boolean).join(" ")),
    ),
    value && h("dl", value),
    !job.finished_at && progressBar(job.evaluations, job.budget, "Budget used"),
  );
}

export function estimateView({ standard_error }) {
  const error = Number.isFinite(standard_error) ? `, with a standard error of ${number(standard_error, 2)}` : "";
  return h("p.hint", `The objective is noisy, so this value is an estimate from all the points told${error}.`);
}
