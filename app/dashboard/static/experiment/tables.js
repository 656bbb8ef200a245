// An experiment's statistics.

import { h } from "../lib/dom.js";
import { NONE, number } from "../lib/format.js";
import { seriesColour } from "../lib/theme.js";
import { badge, swatch, table } from "../lib/widgets.js";

// The API's verdict is the first algorithm's. In another's row it is said of that other one.
const VERDICTS = { win: ["worse", "failed"], tie: ["alike", "queued"], loss: ["better", "succeeded"] };
const CORRECTIONS =
  "Welch's t test is one-sided, with no correction. Mann–Whitney is two-sided, with Holm's correction over the problems.";

function named({ spec }, label) {
  return [swatch(seriesColour(spec.algorithms.findIndex((entry) => entry.label === label))), label];
}

export function rankingTable(experiment) {
  const { ranks, comparisons, friedman, spec } = experiment;
  if (!ranks.length) return h("p.hint", "Ranks come once every algorithm has ended a run on some problem.");
  const tally = (counts) => (counts ? `${counts.wins} / ${counts.ties} / ${counts.losses}` : NONE);
  const rows = ranks.map(({ algorithm, rank }) => {
    const comparison = comparisons.find((each) => each.algorithm === algorithm);
    return [named(experiment, algorithm), rank.toFixed(2), tally(comparison), tally(comparison?.mann_whitney)];
  });
  const differ = friedman ? ` Friedman's test of the ranks: p = ${number(friedman.p_value, 2)}.` : "";
  const hint = `Rank 1 is best. The tests count the problems on which ${spec.algorithms[0].label} wins / ties / loses`;
  return [
    table({ Algorithm: "wraps", "Mean rank": "number", "t test": "number", "Mann–Whitney": "number" }, rows),
    h("p.hint", `${hint} against that row, at the ${spec.significance} level. ${CORRECTIONS}${differ}`),
  ];
}

function verdictOf({ comparisons }, { algorithm, problem }) {
  const test = comparisons.find((each) => each.algorithm === algorithm)?.problems.find((p) => p.problem === problem);
  if (!test) return NONE;
  const element = badge(...VERDICTS[test.verdict]);
  const [plain, corrected] = [test.p_value, test.mann_whitney_p_value].map((p) => number(p, 2));
  element.title = `t test: p = ${plain}. Mann–Whitney, after Holm's correction: p = ${corrected}.`;
  return element;
}

function runsOf({ runs, failed, infeasible }) {
  const troubles = [failed && `${failed} failed`, infeasible && `${infeasible} infeasible`].filter(Boolean);
  return troubles.length ? `${runs} (${troubles.join(", ")})` : runs;
}

export function resultsTable(experiment) {
  const { results, spec } = experiment;
  const figures = ["Runs", "Mean", "Std", "Median", "Best", "Worst", "Success", "Against the first"];
  const columns = { Algorithm: "", ...Object.fromEntries(figures.map((title) => [title, "number"])) };
  const rows = [...Map.groupBy(results, (result) => result.problem)].flatMap(([problem, cells]) => {
    const topRank = Math.min(...cells.map((result) => result.rank ?? Infinity));
    return [
      h("tr.group", h("th", { colspan: figures.length + 1, scope: "colgroup" }, problem)),
      ...cells.map((result) => [
        named(experiment, result.algorithm),
        runsOf(result),
        h(result.rank === topRank ? "strong" : "span", number(result.mean, 4)),
        ...[result.std, result.median, result.best, result.worst].map((value) => number(value, 4)),
        result.success_rate === null ? NONE : `${Math.round(100 * result.success_rate)}%`,
        verdictOf(experiment, result),
      ]),
    ];
  });
  const hint = `Bold marks a problem's best rank. The last column is the t test against ${spec.algorithms[0].label}.`;
  return [
    table(columns, rows),
    h("p.hint", `${hint} Errors under ${number(spec.error_floor)} count as 0, and so tie.`),
  ];
}
