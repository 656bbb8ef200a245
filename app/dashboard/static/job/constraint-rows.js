// A job's constraints as rows to show: each with a title, its formula, its part in a conflict, and its mend.

import { indicesOf, sizeOf } from "../lib/arrays.js";

const LONGEST_TEXT = 160;
const REORDERS = /[[@]|\.T\b|\bfor\b|\b(?!(sum|mean|min|max|abs)\()[a-z_]\w*\(/i;

const keyOf = ({ constraint, element }) => `${constraint} ${element}`;

const abridged = (text) => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text);

export const withoutName = (constraint) => constraint.replace(/^[^[(:]*:\s*/, "");

/** A label for each of a constraint's rows, where these plainly follow the labelled axes of its variables. */
function rowLabels(formula, length, { variables, definitions }) {
  const words = new Set(formula.match(/[\p{L}\p{N}_]+/gu));
  const reduced = [...formula.matchAll(/axis\s*=\s*([01])\b/g)].map((match) => Number(match[1]));
  const reductions = formula.match(/\b(sum|mean|min|max)\(/g)?.length ?? 0;
  const isPlain = !REORDERS.test(formula) && reduced.length === reductions && new Set(reduced).size <= 1;
  if (!isPlain || Object.keys(definitions).some((name) => words.has(name))) return null;
  const labelled = (variables ?? []).filter(
    ({ name, labels, type }) => labels && words.has(name) && type !== "permutation",
  );
  const axesOf = ({ labels }) => (reductions ? labels.length === 2 && [labels[1 - reduced[0]]] : labels);
  const [axes, ...others] = labelled.map(axesOf).filter((each) => each && each.every(Boolean));
  const shape = axes?.map((labels) => labels.length);
  if (!axes || sizeOf(shape) !== length || others.some((each) => String(each) !== String(axes))) return null;
  return (element) =>
    indicesOf(element, shape)
      .map((index, axis) => axes[axis][index])
      .join(", ");
}

/** Before there is a report, and for what a program tells, only each constraint's miss is known. */
function unreported({ best }, reported) {
  const rows = (best?.violations ?? []).map((miss, constraint) => ({ constraint, element: 0, met: miss === 0, miss }));
  return rows.filter(({ constraint }) => !reported.has(constraint));
}

/** The report may be null. */
export function constraintRows(job, report) {
  const { spec } = job;
  const reported = Map.groupBy(report?.constraints ?? [], (row) => row.constraint);
  const inConflict = report?.conflict_rows ? new Set(report.conflict_rows.map(keyOf)) : null;
  const conflict = new Set(report?.conflict);
  const mends = new Map(report?.mend?.map((mend) => [keyOf(mend), mend.change]));
  const groups = [...reported.values(), ...unreported(job, reported).map((row) => [row])];
  return groups.flatMap((rows) => {
    const { constraint } = rows[0];
    const text = spec.constraints[constraint] ?? `Told by your program, ${constraint - spec.constraints.length + 1}`;
    const formula = abridged(rows[0].name ? withoutName(text) : text);
    const labelAt = rows.length > 1 && rowLabels(withoutName(text), rows.length, spec);
    const titleOf = ({ name, element }) => {
      if (name) return labelAt ? name.replace(/\[[\d, ]+\]$/, () => `[${labelAt(element)}]`) : name;
      return rows.length > 1 ? `${formula} [${labelAt ? labelAt(element) : element}]` : formula;
    };
    return rows.map((row) => ({
      miss: row.slack === null ? null : -row.slack,
      ...row,
      title: titleOf(row),
      formula: row.name ? formula : null,
      conflicts: inConflict ? inConflict.has(keyOf(row)) : conflict.has(constraint),
      mend: mends.get(keyOf(row)),
    }));
  });
}
