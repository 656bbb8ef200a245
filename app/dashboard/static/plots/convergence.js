// The best value so far against evaluations, for one job, several, or an experiment's medians.

import { number } from "../lib/format.js";
import { colour, seriesColour } from "../lib/theme.js";
import { card, inline, segmented } from "../lib/widgets.js";
import { label, plot } from "./plot.js";
import { scaleFor } from "./scale.js";

/** A job's history as a series: { name, evaluations, values, feasible }. One may also have `lower` and `upper`. */
export function seriesOf(name, points, measure = "best_value") {
  const column = (field) => points.map((point) => point[field]);
  return { name, evaluations: column("evaluations"), values: column(measure), feasible: column("feasible") };
}

/** The best feasible value that any series ends on. */
function bestOf(allSeries, goal) {
  const ends = allSeries
    .filter((series) => series.feasible?.at(-1) !== false)
    .flatMap((series) => [series.values, series.lower, series.upper].map((values) => values?.at(-1)))
    .filter(Number.isFinite);
  return ends.length ? Math[goal === "maximize" ? "max" : "min"](...ends) : 0;
}

function tracesOf(series, index, place) {
  const shade = (opacity) => colour(seriesColour(index), opacity);
  const shared = { mode: "lines", name: label(series.name), legendgroup: String(index), showlegend: false };
  const line = (from, to, dash) => ({
    ...shared,
    mode: series.values.slice(from, to).length === 1 ? "markers" : "lines",
    x: series.evaluations.slice(from, to),
    y: series.values.slice(from, to).map(place),
    text: series.values.slice(from, to).map((value) => number(value, 8)),
    hovertemplate: "%{text}",
    line: { color: shade(1), width: 2.2, shape: series.lower ? "linear" : "hv", dash },
    marker: { color: shade(1) },
  });
  // Once a run has a feasible point, its best stays feasible.
  const infeasible = series.feasible?.filter((feasible) => !feasible).length ?? 0;
  const dotted = line(0, infeasible && infeasible + 1, "dot"); // up to the first feasible point
  dotted.hovertemplate = dotted.x.map((_, k) => (k < infeasible ? "%{text} (infeasible)" : "%{text}"));
  const lines = [dotted, line(infeasible, undefined, "solid")].filter((trace) => trace.x.length);
  if (lines.length) lines.at(-1).showlegend = true;
  if (!series.lower) return lines;

  const known = [...series.evaluations.keys()].filter((k) => series.lower[k] !== null && series.upper[k] !== null);
  const back = known.toReversed();
  const x = [...known, ...back].map((k) => series.evaluations[k]);
  const y = [...known.map((k) => series.lower[k]), ...back.map((k) => series.upper[k])].map(place);
  return [{ ...shared, x, y, fill: "toself", fillcolor: shade(0.14), line: { width: 0 }, hoverinfo: "skip" }, ...lines];
}

/** `bound` is { evaluations, values }: the limit that was proved at each count. */
function boundTrace({ evaluations, values }, place) {
  return {
    mode: evaluations.at(-1) > evaluations[0] ? "lines" : "markers",
    name: "Proved bound",
    x: evaluations,
    y: values.map(place),
    text: values.map((value) => number(value, 8)),
    hovertemplate: "%{text}",
    line: { color: colour("series-2"), width: 1.8, shape: "hv", dash: "dash" },
    marker: { color: colour("series-2"), size: 14, symbol: "line-ew-open" },
  };
}

/** Whether nearly all of the visible descent comes so early that a linear axis would hide it. */
function settlesEarly({ evaluations, values }, place) {
  const heights = values.map(place);
  const known = heights.filter(Number.isFinite);
  const late = heights.filter((height, k) => height !== null && evaluations[k] > 0.1 * evaluations.at(-1));
  return !late.length || Math.abs(late[0] - late.at(-1)) <= 0.02 * (Math.max(...known) - Math.min(...known));
}

function figureOf(allSeries, { goal, legend, bound, title = "Best value so far" }, valueScale, chooseCountScale) {
  const best = valueScale === "gap" && bestOf(allSeries, goal);
  const shown = (value) => (best === false || value === null ? value : Math.abs(value - best));
  const values = allSeries.flatMap((series) => [series.values, series.lower ?? [], series.upper ?? []].flat());
  const { place, axis } = scaleFor(values.concat(bound?.values ?? []).map(shown), valueScale !== "linear");
  const height = (value) => place(shown(value));
  const countScale = chooseCountScale(allSeries.every((series) => settlesEarly(series, height)) ? "log" : "linear");
  const traces = allSeries.flatMap((series, index) => tracesOf(series, index, height));
  return {
    data: bound ? [...traces, boundTrace(bound, height)] : traces,
    layout: {
      xaxis: {
        title: "Evaluations",
        type: countScale,
        exponentformat: "SI",
        hoverformat: ",d",
        ...(countScale === "log" && { dtick: 1 }),
      },
      yaxis: { title: best === false ? title : `Distance from ${number(best)}`, ...axis },
      hovermode: "x unified",
      showlegend: Boolean(legend || bound),
      uirevision: `${valueScale} ${countScale}`, // keeps the user's zoom while points arrive
    },
  };
}

/** `draw(series, { goal, legend, bound, title, empty })`, where `empty` is said while there are no points. */
export function convergenceCard(signal, ...below) {
  const figure = plot("The best value so far against evaluations", signal);
  const valueScale = segmented("Scale of values", { log: "Log", linear: "Linear", gap: "Gap to best" }, figure.redraw);
  const countScale = segmented("Scale of evaluations", { linear: "Linear", log: "Log" }, figure.redraw);
  let isChosen = false;
  countScale.addEventListener("click", () => (isChosen = true));
  const unlessChosen = (suggestion) => (isChosen ? countScale.value : (countScale.value = suggestion));
  const tools = [inline("y", valueScale), inline("x", countScale)];
  return {
    element: card("Convergence", { tools }, figure.element, below),
    draw(allSeries, options) {
      const hasPoints = allSeries.some((series) => series.values.some(Number.isFinite));
      figure.draw(() => (hasPoints ? figureOf(allSeries, options, valueScale.value, unlessChosen) : options.empty));
    },
  };
}
