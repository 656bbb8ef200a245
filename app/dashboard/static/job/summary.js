// A job's figures, best point, constraints and problem.

import { h } from "../lib/dom.js";
import { compact, count, counted, duration, NONE, number } from "../lib/format.js";
import { shareOf, variablesOf } from "../lib/variables.js";
import { badge, bestValue, progressBar, table, tile } from "../lib/widgets.js";

const MOST_ROWS = 200;
const STOPS = {
  budget: "The budget is used",
  target: "The target was reached",
  time_limit: "The time limit was reached",
  exhausted: "Every variable is fixed",
  cancelled: "The best so far is kept",
};

function statusRemark(job) {
  if (job.finished_at) return job.error ? "" : (STOPS[job.stop_reason] ?? "");
  if (job.external) return "Your program asks and tells";
  if (job.status === "queued") return "Waiting for a worker";
  return !job.evaluations
    ? "Starting; a first run compiles"
    : `${Math.floor((100 * job.evaluations) / job.budget)}% of the budget`;
}

export function tiles(job) {
  const progress = progressBar(job.evaluations, job.budget, "Budget used");
  const invalid = job.invalid_evaluations ? `, ${count(job.invalid_evaluations)} without a value` : "";
  const rate = job.elapsed_seconds ? `${compact(job.evaluations / job.elapsed_seconds)} evaluations a second` : "";
  return [
    tile("Best value", bestValue(job, 9), job.goal === "maximize" ? "Higher is better" : "Lower is better"),
    tile("Status", badge(job.status), statusRemark(job)),
    tile("Evaluations", count(job.evaluations), job.finished_at ? `of ${count(job.budget)}${invalid}` : progress),
    tile("Running time", job.started_at ? duration(job.elapsed_seconds) : NONE, rate),
  ];
}

function shortened(columns, rows, rowOf) {
  const more = rows.length - MOST_ROWS;
  return [
    table(columns, rows.slice(0, MOST_ROWS).map(rowOf)),
    more > 0 && h("p.hint", `And ${count(more)} more: the download has them all.`),
  ];
}

function rangeCell(variable, value) {
  const dot = h("i", { style: { left: `${100 * shareOf(variable, value)}%` } });
  return h(
    "div.range",
    h("span", number(variable.lower, 4)),
    h("span.track", dot),
    h("span", number(variable.upper, 4)),
  );
}

export function pointTable({ best, spec, finished_at }) {
  if (!best) return h("p.hint", finished_at ? "No point had a value." : "No point has been evaluated yet.");
  const columns = { Variable: "code", Value: "code", "In its range": "wide" };
  // Every digit: a rounded point may miss a constraint that the real one meets.
  return shortened(columns, variablesOf(spec, Object.keys(best.variables)), (variable, index) => [
    variable.name,
    String(best.x[index]),
    rangeCell(variable, best.x[index]),
  ]);
}

export function constraintTable({ best, spec }) {
  const misses = best?.violations ?? [];
  const rows = misses.map((miss, index) => ({
    miss,
    text: spec.constraints[index] ?? `Told by your program, ${index - spec.constraints.length + 1}`,
  }));
  if (rows.length > MOST_ROWS) rows.sort((a, b) => (a.miss === 0) - (b.miss === 0));
  const missed = (miss) => badge(miss === null ? "no value" : `missed by ${number(miss, 3)}`, "failed");
  const rowOf = ({ miss, text }) => [text, miss === 0 ? badge("met", "succeeded") : missed(miss)];
  return rows.length > 0 && shortened({ Constraint: "code wraps", State: "number" }, rows, rowOf);
}

export function problemFacts(spec) {
  const named = (entries, text) => Object.entries(entries).map(([name, value]) => text(name, value));
  const changes = [spec.instance && `instance ${spec.instance}`, spec.rotate && "rotated"].filter(Boolean);
  const objective = spec.expression ?? [spec.function ?? "your own program", ...changes].join(", ");
  const facts = {
    [spec.goal === "maximize" ? "Maximize" : "Minimize"]: objective,
    Where: named(spec.definitions, (name, formula) => `${name} = ${formula}`).join("\n"),
    "Subject to": spec.constraints.join("\n"),
    Data: named(spec.data, (name, v) => (v.length ? `${name} (${counted(v.length, "value")})` : `${name} = ${v}`)).join(
      ", ",
    ),
    Target: spec.target ?? "",
    "Time limit": spec.time_limit ? duration(spec.time_limit) : "",
    // A switch is worth mentioning only when it is off.
    Parameters: named(spec.parameters, (name, value) => value !== true && `${name}=${value}`)
      .filter(Boolean)
      .join(", "),
  };
  const given = Object.entries(facts).filter(([, fact]) => fact !== "");
  return h(
    "dl.facts",
    given.map(([name, fact]) => [h("dt", name), h("dd.code", fact)]),
  );
}
