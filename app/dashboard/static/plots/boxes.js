// Box plots of the runs' results: quartiles, whiskers to the extremes, and a dot for each run.

import { number } from "../lib/format.js";
import { colour, seriesColour } from "../lib/theme.js";
import { label } from "./plot.js";
import { scaleFor } from "./scale.js";

function quantile(sorted, share) {
  const position = share * (sorted.length - 1);
  return (1 - (position % 1)) * sorted[Math.floor(position)] + (position % 1) * sorted[Math.ceil(position)];
}

function tracesOf({ values, seeds }, index, place) {
  const runs = [...values.keys()].filter((run) => values[run] !== null);
  if (!runs.length) return [];
  const shade = (opacity) => colour(seriesColour(index), opacity);
  // Plotly would take the quartiles of the positions, which on a log scale are not those of the values.
  const sorted = runs.map((run) => values[run]).sort((a, b) => a - b);
  const [lowerfence, q1, median, q3, upperfence] = [0, 0.25, 0.5, 0.75, 1].map((q) => [place(quantile(sorted, q))]);
  const look = { fillcolor: shade(0.14), line: { color: shade(1), width: 1.5 }, width: 0.55, hoverinfo: "skip" };
  const dots = {
    mode: "markers",
    x: runs.map((run) => index + 0.36 * (((run * 0.618 + 0.5) % 1) - 0.5)),
    y: runs.map((run) => place(values[run])),
    text: runs.map((run) => `${number(values[run])}<br>seed ${seeds[run]}`),
    hovertemplate: "%{text}<extra></extra>",
    marker: { color: shade(0.75), size: 5 },
  };
  return [{ type: "box", x: [index], lowerfence, q1, median, q3, upperfence, ...look }, dots];
}

/** `results` are those of one problem. */
export function boxFigure(results, logarithmic) {
  const values = results.flatMap((result) => result.values);
  if (!values.some(Number.isFinite)) return "No run has ended with a feasible point.";
  const { place, axis } = scaleFor(values, logarithmic);
  const ticks = { tickvals: [...results.keys()], ticktext: results.map((result) => label(result.algorithm)) };
  return {
    data: results.flatMap((result, index) => tracesOf(result, index, place)),
    layout: {
      xaxis: { ...ticks, range: [-0.5, results.length - 0.5], showgrid: false },
      yaxis: { title: "Final value", ...axis },
    },
  };
}
