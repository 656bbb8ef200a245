// The objective around a job's best point, sampled through POST /evaluate.

import { fill, h } from "../lib/dom.js";
import { closedAround, valuesAround, withRange } from "../lib/variables.js";
import { card, inline, select } from "../lib/widgets.js";
import { contourFigure, sliceFigure } from "../plots/landscape.js";
import { plot } from "../plots/plot.js";
import { withoutName } from "./constraint-rows.js";
import { probe, splitOutside } from "./probe.js";

// What one plot may ask of the server.
const MOST_POINTS = 81 * 81;
const MOST_SLICE_POINTS = 401;
const MOST_NUMBERS = 60_000;
const MOST_WORK = 2e8;
const MOST_VARIABLES = 10_000;
const MOST_EQUALITIES = 10;
const MOST_EQUALITY_ELEMENTS = 40;
const ZOOMS = [
  [1, "No zoom"],
  [10, "Zoom 10×"],
  [100, "Zoom 100×"],
  [1e4, "Zoom 10,000×"],
];

/** Left side less right side, for a constraint that is one equality; else null. */
function missOf(reading) {
  const [comparison, ...loops] = splitOutside(withoutName(reading), " for ");
  const sides = splitOutside(comparison, " == ");
  if (sides.length !== 2 || /[<>]/.test(comparison)) return null;
  return [`(${sides[0]}) - (${sides[1]})`, ...loops].join(" for ");
}

/** What a point costs, and the equalities to draw. No sampled point lands on one, so its line comes from the sign of the miss. */
async function survey({ spec, best }, signal) {
  const { work, constraints } = await probe(spec, [], [], signal);
  const formulas = constraints.map(missOf);
  const indexes = [...formulas.keys()].filter((index) => formulas[index]);
  const drawn = indexes.slice(0, MOST_EQUALITIES).map((index) => formulas[index]);
  const elements = drawn.length ? (await probe(spec, drawn, [best.x], signal)).results.flat(2).length : 0;
  return {
    work,
    equal: {
      indexes,
      ...(elements <= MOST_EQUALITY_ELEMENTS ? { formulas: drawn, elements } : { formulas: [], elements: 0 }),
    },
  };
}

async function sample({ spec, best }, { work, equal }, variables, indexes, zoom, signal) {
  const numbers = best.x.length + spec.constraints.length + equal.elements;
  const allowed = Math.min(MOST_POINTS, MOST_NUMBERS / numbers, MOST_WORK / work);
  const size = Math.max(Math.floor(Math.min(allowed ** (1 / indexes.length), MOST_SLICE_POINTS)), 5);
  const axes = indexes.map((index) => {
    const centre = best.x[index];
    const variable = closedAround(variables[index], centre);
    return { index, variable, centre, values: valuesAround(variable, centre, zoom, size) };
  });
  const spread = (points, { index, values }) => values.flatMap((v) => points.map((point) => point.with(index, v)));
  const found = await probe(spec, equal.formulas, axes.reduce(spread, [best.x]), signal);
  const violations = found.violations.map((misses) => misses.filter((_, index) => !equal.indexes.includes(index)));
  const equalities = found.results
    .flatMap((rows) => rows[0].map((_, element) => rows.map((row) => row[element])))
    .filter((misses) => misses.some((miss) => miss >= 0) && misses.some((miss) => miss <= 0))
    .filter((misses) => misses.some((miss) => Math.abs(miss) > spec.tolerance));
  const feasible = violations.map((misses) => misses.every((miss) => miss === 0));
  const hasEqualities = equal.indexes.length > 0;
  return { axes, values: found.values, feasible, violations, equalities, hasEqualities, best: best.value };
}

function caption({ axes, feasible, equalities, hasEqualities }, dimension) {
  const other = hasEqualities ? "an inequality" : "a constraint";
  const missed = feasible.includes(true)
    ? `${axes.length === 1 ? "Dotted" : "Faded"} parts miss ${other}.`
    : `Each sampled point misses ${other}.`;
  return [
    dimension > axes.length && "The other variables stay at the best point.",
    feasible.includes(false) && missed,
    hasEqualities && (equalities.length ? "An equality holds only on its orange line." : "Equalities are not drawn."),
  ]
    .filter(Boolean)
    .join(" ");
}

/** For a job with a best point; null if it has arrays, or no variable is free. `update` centres it on the job's latest. */
export function surroundingsCard(job, declared, signal) {
  if (declared.length > MOST_VARIABLES || declared.some(({ shape }) => shape.length)) return null;
  const variables = declared.map(withRange);
  const free = [...variables.keys()].filter((k) => !variables[k].choices && variables[k].lower < variables[k].upper);
  if (!free.length) return null;
  const choices = free.map((index) => [index, variables[index].name]);
  const across = select(choices, { "aria-label": "Variable across", onchange: refresh });
  const up = select([["", "Value (a slice)"], ...choices], { "aria-label": "Variable up", onchange: refresh });
  const zoom = select(ZOOMS, { "aria-label": "Zoom", onchange: refresh });
  up.value = free[1] ?? "";
  const figure = plot("The objective around the best point", signal);
  const hint = h("p.hint");
  let [request, surveyed] = [new AbortController(), null];

  async function refresh() {
    request.abort();
    request = new AbortController();
    const wanted = AbortSignal.any([signal, request.signal]);
    const indexes = [...new Set([across.value, up.value].filter(Boolean))].map(Number);
    try {
      surveyed ??= survey(job, signal);
      const found = await sample(job, await surveyed, variables, indexes, Number(zoom.value), wanted);
      const draw = indexes.length === 1 ? sliceFigure : contourFigure;
      figure.draw(() => (found.values.some(Number.isFinite) ? draw(found, job.goal) : "It has no value around here."));
      fill(hint, caption(found, job.dimension));
    } catch (error) {
      if (!wanted.aborted) figure.draw(() => error.message);
    }
  }

  const tools = [free.length > 1 && [inline("x", across), inline("y", up)], zoom];
  return {
    element: card("Around the best point", { tools }, figure.element, hint),
    update(latest) {
      job = latest;
      return refresh();
    },
  };
}
