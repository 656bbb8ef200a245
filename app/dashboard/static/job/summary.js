// How a job ran, and what it was asked.

import { describe, shapeOf } from "../lib/arrays.js";
import { compact, count, counted, duration, NONE } from "../lib/format.js";
import { badge, facts, tile } from "../lib/widgets.js";

const LONGEST_FACT = 20_000;
const PROVED = ["optimal", "infeasible", "unbounded"];
const STOPS = {
  budget: "The budget is used",
  target: "The target was reached",
  time_limit: "The time limit was reached",
  exhausted: "More search would not pay",
  cancelled: "The best so far is kept",
};

function statusRemark(job) {
  if (!job.finished_at || job.error) return "";
  return job.stop_reason === "exhausted" && PROVED.includes(job.verdict) ? "It is proved" : STOPS[job.stop_reason];
}

export function tiles(job) {
  const invalid = job.invalid_evaluations ? `, ${count(job.invalid_evaluations)} without a value` : "";
  const rate = job.elapsed_seconds ? `${compact(job.evaluations / job.elapsed_seconds)} evaluations a second` : "";
  return [
    tile("Status", badge(job.status), statusRemark(job)),
    tile("Algorithm", job.algorithm, `Seed ${job.seed}`),
    tile("Evaluations", count(job.evaluations), `of ${count(job.budget)}${invalid}`),
    tile("Running time", job.started_at ? duration(job.elapsed_seconds) : NONE, rate),
  ];
}

const abridged = (text) => (text?.length > LONGEST_FACT ? `${text.slice(0, LONGEST_FACT)}…` : text);

/** `delivery` says how the call to its webhook stands. */
export function problemFacts(spec, delivery) {
  const named = (entries, text) => Object.entries(entries).map(([name, value]) => text(name, value));
  const datum = (name, value) => (shapeOf(value).length ? `${name} (${describe(value)})` : `${name} = ${value}`);
  const changes = [spec.instance && `instance ${spec.instance}`, spec.rotate && "rotated"].filter(Boolean);
  const objective = spec.fit ?? spec.expression ?? [spec.function ?? "your own program", ...changes].join(", ");
  const sought = (goal) =>
    spec.objectives
      .filter((each) => (each.goal ?? "minimize") === goal)
      .map(({ name, expression }) => [name, expression].filter(Boolean).join(": ") || "a value of your own program")
      .join("\n");
  const goals = spec.objectives
    ? { Minimize: abridged(sought("minimize")), Maximize: abridged(sought("maximize")) }
    : { [spec.fit ? "Fit" : spec.goal === "maximize" ? "Maximize" : "Minimize"]: abridged(objective) };
  return facts({
    ...goals,
    Uncertainty: spec.sigma,
    Where: abridged(named(spec.definitions, (name, formula) => `${name} = ${formula}`).join("\n")),
    "Subject to": abridged(spec.constraints.join("\n")),
    Data: named(spec.data, datum).join(", "),
    "Open at once": spec.parallel && counted(spec.parallel, "point"),
    Target: spec.target,
    "Time limit": spec.time_limit && duration(spec.time_limit),
    Webhook: spec.webhook && [spec.webhook, delivery],
    // A switch is worth mentioning only when it is off.
    Parameters: named(spec.parameters, (name, value) => value !== true && `${name}=${value}`)
      .filter(Boolean)
      .join(", "),
  });
}
