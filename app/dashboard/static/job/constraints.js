// The report's rows: how each constraint stands, and what a change to it or to a variable would be worth.

import { fill, h } from "../lib/dom.js";
import { count, NONE, number } from "../lib/format.js";
import { pagedTable } from "../lib/paged.js";
import { badge, card } from "../lib/widgets.js";
import { constraintRows } from "./constraint-rows.js";

const MOST_LISTED = 8;

const rangeText = (range) =>
  range ? `${range[0] === null ? "−∞" : number(range[0])} to ${range[1] === null ? "∞" : number(range[1])}` : NONE;

function mendText({ mend, right }) {
  const to = Number.isFinite(right) ? `, from ${number(right, 8)} to ${number(right + mend, 8)}` : "";
  return `${mend > 0 ? "raise" : "lower"} its right side by ${number(Math.abs(mend), 8)}${to}`;
}

function listed(items, content) {
  const more = items.length - MOST_LISTED;
  return h(
    "ul",
    items.slice(0, MOST_LISTED).map((item) => h("li", content(item))),
    more > 0 && h("li", `and ${count(more)} more`),
  );
}

/** Why there is no answer, or no best one, and what would mend that. `nameAt` names a position in the point. */
export function diagnosisView(job, report, nameAt) {
  const rows = report.conflict || report.mend ? constraintRows(job, report) : [];
  const [conflicting, mended] = [rows.filter((row) => row.conflicts), rows.filter((row) => row.mend)];
  const named = ({ title, formula }) => h("code", formula ? `${title}: ${formula}` : title);
  const runs = ({ variable, direction }) => [h("code", nameAt(variable)), direction > 0 ? " rises" : " falls"];
  const blame = conflicting.length > 1 ? "These cannot hold together" : "This cannot hold within the variables' limits";
  return [
    conflicting.length > 0 && h("div", h("h4", blame), listed(conflicting, named)),
    mended.length > 0 &&
      h(
        "div",
        h("h4", `The least change found that mends it${mended.length > 1 ? " is all of these" : ""}`),
        listed(mended, (row) => [h("code", row.title), `: ${mendText(row)}`]),
      ),
    report.runaway?.length > 0 && h("div", h("h4", "These move without end"), listed(report.runaway, runs)),
  ];
}

function stateOf({ conflicts, met, binding, miss }, hasPoint) {
  if (conflicts) return badge("in conflict", "failed");
  if (!hasPoint) return NONE;
  if (!met) return badge(miss === null ? "no value" : `missed by ${number(miss, 3)}`, "failed");
  return binding ? badge("binding", "running") : badge("met", "succeeded");
}

/** Only the columns that some row has a value for. Each is [heading, classes, field, format]. */
function columnsWithValues(rows, columns) {
  const kept = columns.filter(([, , field]) => rows.some((row) => (row[field] ?? null) !== null));
  return {
    headings: kept.map(([heading, classes]) => [heading, classes]),
    cellsOf: (row) => kept.map(([, , field, format = number]) => format(row[field])),
    has: (field) => kept.some((column) => column[2] === field),
  };
}

function reportCard(title, noun) {
  const [list, hint] = [pagedTable(noun), h("p.hint")];
  const element = card(title, {}, list.element, hint);

  element.hidden = true;
  return { element, list, hint };
}

export function constraintsCard() {
  const { element, list, hint } = reportCard("Constraints", "constraints");
  function update(job, report) {
    const isUrgent = (row) => row.conflicts || Boolean(row.mend) || (job.best && !row.met);
    const rows = constraintRows(job, report);
    const { headings, cellsOf, has } = columnsWithValues(rows, [
      ["Left", "number wide", "left"],
      ["Right", "number wide", "right"],
      ["Slack", "number", "slack"],
      ["Shadow price", "number", "shadow_price"],
      ["For a right side of", "number wide", "range", rangeText],
    ]);
    function rowAt(index) {
      const row = rows[index];
      const isRepeated = index > 0 && rows[index - 1].constraint === row.constraint;
      const title = [
        h("code", row.title),
        row.formula && !isRepeated && h("code.aside", row.formula),
        row.mend && h("span.mend", `To mend: ${mendText(row)}`),
      ];
      return {
        cells: [title.filter(Boolean), stateOf(row, job.best), ...cellsOf(row)],
        mark: row.conflicts && "conflict",
      };
    }
    const only = rows.some(isUrgent)
      ? { label: "Only those at fault", keeps: (index) => isUrgent(rows[index]) }
      : { label: "Only those that bind", keeps: (index) => rows[index].binding };
    const columns = [["Constraint", "wraps"], ["State", ""], ...headings];
    element.hidden = !rows.length;
    list.update({ columns, length: rows.length, rowAt, nameAt: (index) => rows[index].title, only });
    fill(
      hint,
      rows.some((row) => row.binding && !row.conflicts) && "A binding constraint has no room to spare. ",
      has("shadow_price") && "A shadow price is the change in the best value for each unit added to the right side.",
    );
  }
  return { element, update };
}

export function sensitivityCard() {
  const { element, list, hint } = reportCard("Sensitivity of the variables", "sensitivities");
  function update({ variables }, nameAt) {
    const { headings, cellsOf, has } = columnsWithValues(variables, [
      ["Value", "number", "value"],
      ["Reduced cost", "number", "reduced_cost"],
      ["Same answer for a coefficient of", "number wide", "cost_range", rangeText],
    ]);
    element.hidden = !has("cost_range") && !variables.some((variable) => variable.reduced_cost);
    if (element.hidden) return;
    const rowAt = (index) => [nameAt(index), ...cellsOf(variables[index])];
    list.update({ columns: [["Variable", "code wraps"], ...headings], length: variables.length, rowAt, nameAt });
    fill(
      hint,
      "A reduced cost is the change in the best value for each unit added to the limit that a variable rests on.",
    );
  }
  return { element, update };
}
