// Figures of a report's `drawing`. `names` says what to call each of its items, first to last.

import { upTo } from "../lib/arrays.js";
import { number } from "../lib/format.js";
import { colour, seriesColour } from "../lib/theme.js";
import { label } from "./plot.js";

const MOST_NAMED = 40;
const MOST_MARKED = 1500;

export function routeFigure({ x, y, closed, depot }, names) {
  const stops = names.map((name, k) => ({
    x: x[k],
    y: y[k],
    name: label(name),
    hint: `Stop ${k + 1}: ${label(name)}`,
  }));
  if (depot) stops.unshift({ x: depot[0], y: depot[1], name: "Depot", hint: "Depot" });
  if (closed) stops.push({ ...stops[0], name: "" });
  const each = (field) => stops.map((stop) => stop[field]);
  const [isNamed, isMarked] = [names.length <= MOST_NAMED, names.length <= MOST_MARKED];
  const route = {
    x: each("x"),
    y: each("y"),
    mode: isNamed ? "lines+markers+text" : isMarked ? "lines+markers" : "lines",
    text: each("name"),
    textposition: "top center",
    hovertext: each("hint"),
    hovertemplate: "%{hovertext}<extra></extra>",
    line: { color: colour("series-1"), width: isMarked ? 2 : 1 },
    marker: { size: isNamed ? 7 : 4 },
    cliponaxis: false,
  };
  const marker = { size: 12, color: colour("series-2") };
  const first = { x: [stops[0].x], y: [stops[0].y], mode: "markers", marker, hoverinfo: "skip" };
  return { data: [route, first], layout: { xaxis: {}, yaxis: { scaleanchor: "x" } } };
}

/** `starts` and `ends` have a row for each job in order, and a column for each machine. */
export function ganttFigure({ starts, ends }, names) {
  const machines = upTo(ends[0].length);
  const shades = upTo(10).map((index) => colour(seriesColour(index)));
  const each = (cell) => names.flatMap((_, job) => machines.map((machine) => cell(job, machine)));
  const isNamed = names.length <= MOST_NAMED;
  const bars = {
    type: "bar",
    orientation: "h",
    y: each((_, machine) => machine),
    base: starts.flat(),
    x: each((job, machine) => ends[job][machine] - starts[job][machine]),
    text: each((job) => label(names[job])),
    hovertext: each((job, k) => `${label(names[job])}: ${number(starts[job][k])} to ${number(ends[job][k])}`),
    hovertemplate: "%{hovertext}<extra></extra>",
    textposition: isNamed ? "inside" : "none",
    insidetextanchor: "middle",
    textfont: { color: colour("surface") },
    marker: {
      color: each((job) => shades[job % shades.length]),
      line: { color: colour("surface"), width: isNamed ? 1 : 0 },
    },
  };
  const ticks = machines.length <= MOST_NAMED && {
    tickvals: machines,
    ticktext: machines.map((k) => `Machine ${k + 1}`),
  };
  return {
    data: [bars],
    layout: {
      xaxis: { title: "Time" },
      yaxis: { ...ticks, autorange: "reversed", showgrid: false },
      barmode: "overlay",
    },
  };
}
