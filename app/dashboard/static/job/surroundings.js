// The objective around a job's best point, sampled through POST /evaluate.

import { patiently, post } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { valuesAround, variablesOf } from "../lib/variables.js";
import { card, inline, select } from "../lib/widgets.js";
import { contourFigure, sliceFigure } from "../plots/landscape.js";
import { plot } from "../plots/plot.js";

// What one plot may ask of the server.
const MOST_POINTS = 81 * 81;
const MOST_SLICE_POINTS = 401;
const MOST_NUMBERS = 60_000;
const MOST_WORK = 2e8;
const ZOOMS = [
  [1, "Whole range"],
  [10, "Zoom 10×"],
  [100, "Zoom 100×"],
  [1e4, "Zoom 10,000×"],
];

async function sample({ spec, best }, variables, indexes, zoom, signal) {
  const evaluate = (points) => patiently(() => post("evaluate", { ...spec, points }, { signal }), signal);
  const { work } = await evaluate([]);
  const allowed = Math.min(MOST_POINTS, MOST_NUMBERS / (spec.dimension + spec.constraints.length), MOST_WORK / work);
  const size = Math.max(Math.floor(Math.min(allowed ** (1 / indexes.length), MOST_SLICE_POINTS)), 5);
  const axes = indexes.map((index) => {
    const [variable, centre] = [variables[index], best.x[index]];
    return { index, variable, centre, values: valuesAround(variable, centre, zoom, size) };
  });
  const spread = (points, { index, values }) => values.flatMap((v) => points.map((point) => point.with(index, v)));
  const { values, feasible, violations } = await evaluate(axes.reduce(spread, [best.x]));
  return { axes, values, feasible, violations, best: best.value };
}

function caption({ axes, feasible }, dimension) {
  const held = dimension > axes.length ? "The other variables stay at the best point. " : "";
  if (!feasible.includes(false)) return held;
  if (!feasible.includes(true)) return `${held}None of the sampled points meets the constraints.`;
  return `${held}${axes.length === 1 ? "Dotted" : "Faded"} parts miss a constraint.`;
}

/** For a job with a best point; null if no variable is free. `update` centres it on the job's latest. */
export function surroundingsCard(job, signal) {
  const variables = variablesOf(job.spec, Object.keys(job.best.variables));
  const free = [...variables.keys()].filter((index) => variables[index].lower < variables[index].upper);
  if (!free.length) return null;
  const choices = free.map((index) => [index, variables[index].name]);
  const across = select(choices, { "aria-label": "Variable across", onchange: refresh });
  const up = select([["", "Value (a slice)"], ...choices], { "aria-label": "Variable up", onchange: refresh });
  const zoom = select(ZOOMS, { "aria-label": "Zoom", onchange: refresh });
  up.value = free[1] ?? "";
  const figure = plot("The objective around the best point", signal);
  const hint = h("p.hint");
  let request = new AbortController();

  async function refresh() {
    request.abort();
    request = new AbortController();
    const wanted = AbortSignal.any([signal, request.signal]);
    const indexes = [...new Set([across.value, up.value].filter(Boolean))].map(Number);
    try {
      const found = await sample(job, variables, indexes, Number(zoom.value), wanted);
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
