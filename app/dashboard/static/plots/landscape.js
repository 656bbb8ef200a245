// Figures of the objective near a point.
//
// A sample is { axes: [{ variable, values, centre }], values, feasible, violations, equalities, best }. `feasible` and
// `violations` are of the inequalities alone. An equality is given as its left side less its right, at each point.

import { number } from "../lib/format.js";
import { colour } from "../lib/theme.js";
import { label } from "./plot.js";

const axisOf = ({ variable }) => ({ title: label(variable.name), type: variable.scale === "log" ? "log" : "linear" });

function bestMarker(x, y, value) {
  const marker = { size: 12, color: colour("series-2"), line: { color: "#fff", width: 2 } };
  const hovertemplate = `Best point: ${number(value)}<extra></extra>`;
  return { x: [x], y: [y], mode: "markers", marker, hovertemplate, cliponaxis: false };
}

/** Where an equality's sides meet along a slice, between the points on either side. */
function crossings(places, misses) {
  return places.flatMap((place, k) => {
    if (misses[k] === 0) return [place];
    return misses[k] * misses[k + 1] < 0
      ? [place + ((places[k + 1] - place) * misses[k]) / (misses[k] - misses[k + 1])]
      : [];
  });
}

export function sliceFigure({ axes: [along], values, feasible, equalities, best }) {
  const look = { type: "line", yref: "paper", y0: 0, y1: 1, line: { color: colour("series-2"), width: 1.5 } };
  const shapes = equalities
    .flatMap((misses) => crossings(along.values, misses))
    .map((x) => ({ ...look, x0: x, x1: x }));
  const mode = along.variable.step || along.variable.values ? "lines+markers" : "lines";
  const line = (y, style) => ({
    x: along.values,
    y,
    mode,
    line: style,
    hovertemplate: "%{x:.6~g}: %{y:.6~g}<extra></extra>",
  });
  const allowed = values.map((value, index) => (feasible[index] ? value : null));
  return {
    data: [
      line(values, { color: colour("muted"), width: 1.5, dash: "dot" }),
      line(allowed, { color: colour("series-1"), width: 2.5 }),
      bestMarker(along.centre, best, best),
    ],
    layout: { xaxis: axisOf(along), yaxis: { title: "Value", type: "linear" }, shapes },
  };
}

/** A grid of violations, continued below zero where they are met, so that its zero line runs smoothly between points. */
function signedViolations(grid) {
  const steps = [
    [0, 1],
    [0, -1],
    [1, 0],
    [-1, 0],
  ];
  function continued(row, column) {
    const estimates = steps
      .map(([down, right]) => [1, 2].map((far) => grid[row + far * down]?.[column + far * right]))
      .filter(([near]) => near > 0)
      .map(([near, far]) => (far > 2 * near ? 2 * near - far : -near));
    return estimates.length ? Math.max(...estimates) : -1;
  }
  return grid.map((cells, row) => cells.map((violation, column) => violation || continued(row, column)));
}

export function contourFigure({ axes: [across, up], values, feasible, violations, equalities, best }, goal) {
  const width = across.values.length;
  const rows = (cells) => up.values.map((_, row) => cells.slice(row * width, (row + 1) * width));
  // Colours go by rank: by value, one steep corner would leave all the rest flat.
  const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
  const ranks = new Map(sorted.map((value, index) => [value, index / Math.max(sorted.length - 1, 1)]));
  const shares = [0, 0.25, 0.5, 0.75, 1];
  const sharedDigits = Math.floor(Math.log10(Math.abs(sorted[0]) / (sorted.at(-1) - sorted[0])));
  const digits = sharedDigits > 0 && Number.isFinite(sharedDigits) ? Math.min(3 + sharedDigits, 15) : 4;
  const grid = { type: "contour", x: across.values, y: up.values, connectgaps: false, autocontour: false };
  const surface = {
    ...grid,
    z: rows(values.map((value) => ranks.get(value) ?? null)),
    text: rows(values.map((value, index) => number(value) + (feasible[index] ? "" : " (infeasible)"))),
    hovertemplate: "%{x:.5~g}, %{y:.5~g}<br>%{text}<extra></extra>",
    colorscale: [0, 1, 2, 3].map((index) => [index / 3, colour(`depth-${index + 1}`)]),
    reversescale: goal === "maximize",
    contours: { start: 0.02, end: 0.98, size: 0.08 },
    line: { width: 0.5, color: colour("surface", 0.5) },
    colorbar: {
      thickness: 10,
      outlinewidth: 0,
      tickvals: shares,
      ticktext: shares.map((share) => number(sorted[Math.round(share * (sorted.length - 1))], digits)),
    },
  };
  const veil = {
    ...grid,
    z: signedViolations(rows(violations.map((misses) => misses.reduce((sum, miss) => sum + (miss ?? 1), 0)))),
    contours: { type: "constraint", operation: "<", value: 0 },
    fillcolor: colour("surface", 0.65),
    line: { color: colour("text"), width: 1 },
    hoverinfo: "skip",
  };
  const equalityLines = equalities.map((misses) => ({
    ...grid,
    z: rows(misses),
    contours: { type: "constraint", operation: "=", value: 0 },
    line: { color: colour("series-2"), width: 2.5 },
    hoverinfo: "skip",
  }));
  const isMixed = feasible.includes(true) && feasible.includes(false);
  const bounded = (axis) => {
    const ends = [axis.values[0], axis.values.at(-1)];
    return { ...axisOf(axis), showgrid: false, range: axis.variable.scale === "log" ? ends.map(Math.log10) : ends };
  };
  return {
    data: [surface, isMixed && veil, ...equalityLines, bestMarker(across.centre, up.centre, best)].filter(Boolean),
    layout: { xaxis: bounded(across), yaxis: bounded(up) },
  };
}
