// A front: one objective against another, a third as the colour, or parallel axes for more.

import { number } from "../lib/format.js";
import { colour } from "../lib/theme.js";
import { label } from "./plot.js";

const titleOf = ({ name, goal }) => `${label(name)} (${goal === "maximize" ? "higher" : "lower"} is better)`;

const hoverText = (objectives, { values }) =>
  objectives.map(({ name }, index) => `${label(name)}: ${number(values[index])}`).join("<br>");

function scatterFigure({ objectives, points, balanced }, picked) {
  const trace = (indices, more) => ({
    mode: "markers",
    x: indices.map((index) => points[index].values[0]),
    y: indices.map((index) => points[index].values[1]),
    customdata: indices,
    text: indices.map((index) => hoverText(objectives, points[index])),
    hoverinfo: "text",
    ...more,
  });
  const third = objectives[2] && {
    color: points.map(({ values }) => values[2]),
    colorscale: "Viridis",
    colorbar: { title: { text: titleOf(objectives[2]), side: "right" }, thickness: 10, outlinewidth: 0 },
  };
  const ring = { symbol: "circle-open", size: 19, color: colour("text"), line: { width: 2 } };
  return {
    data: [
      trace([...points.keys()], { showlegend: false, marker: { size: 8, color: colour("series-1"), ...third } }),
      trace([balanced], { name: "Balanced", marker: { symbol: "diamond", size: 12, color: colour("series-2") } }),
      trace([picked], { name: "Shown", marker: ring }),
    ],
    layout: { xaxis: { title: titleOf(objectives[0]) }, yaxis: { title: titleOf(objectives[1]) } },
  };
}

/** As lines on plain axes, since Plotly's own parallel axes need WebGL and cannot be clicked. The best is at the top. */
function parallelFigure({ objectives, points, balanced }, picked) {
  const ranges = objectives.map(({ goal }, index) => {
    const values = points.map((point) => point.values[index]);
    const ends = [Math.max(...values), Math.min(...values)];
    return goal === "maximize" ? ends.toReversed() : ends;
  });
  const height = (value, [worst, best]) => (worst === best ? 0.5 : (value - worst) / (best - worst));
  // A null parts one point's line from the next.
  const joined = (indices, along) => indices.flatMap((index) => [...objectives.map((_, k) => along(index, k)), null]);
  const trace = (indices, tone, width, more) => ({
    mode: "lines+markers",
    x: joined(indices, (_, k) => k),
    y: joined(indices, (index, k) => height(points[index].values[k], ranges[k])),
    customdata: joined(indices, (index) => index),
    text: joined(indices, (index) => hoverText(objectives, points[index])),
    hoverinfo: "text",
    line: { color: tone, width },
    marker: { color: tone, size: 3 + width },
    ...more,
  });
  const annotations = ranges.flatMap((ends, x) =>
    ends.map((value, y) => ({ x, y, text: number(value, 4), showarrow: false, yshift: y ? 13 : -13 })),
  );
  return {
    data: [
      trace([...points.keys()], colour("series-1", 0.3), 1, { showlegend: false }),
      trace([balanced], colour("series-2"), 5, { name: "Balanced" }),
      trace([picked], colour("text"), 2, { name: "Shown" }),
    ],
    layout: {
      xaxis: {
        tickvals: [...objectives.keys()],
        ticktext: objectives.map(({ name }) => label(name)),
        range: [-0.3, objectives.length - 0.7],
        gridcolor: colour("muted"),
      },
      yaxis: { tickvals: [0, 1], ticktext: ["Worst", "Best"], range: [-0.1, 1.1], showgrid: false },
      annotations,
    },
  };
}

/** Each drawn point carries its index in the front as `customdata`. */
export function frontFigure(front, picked) {
  const { data, layout } = (front.objectives.length > 3 ? parallelFigure : scatterFigure)(front, picked);
  return { data, layout: { ...layout, showlegend: true, hovermode: "closest", uirevision: "front" } };
}
