// A model against the data that it was fitted to. A model is any definition with a value for each row.

import { patiently, post } from "../lib/api.js";
import { colour } from "../lib/theme.js";
import { card, inline, select } from "../lib/widgets.js";
import { label, plot } from "../plots/plot.js";

const MOST_ROWS_DRAWN = 2000;

function fitFigure(x, observed, model) {
  const stride = Math.ceil(x.values.length / MOST_ROWS_DRAWN);
  const rows = [...x.values.keys()].sort((a, b) => x.values[a] - x.values[b]).filter((_, k) => k % stride === 0);
  const trace = ({ name, values }) => ({
    name: label(name),
    x: rows.map((row) => x.values[row]),
    y: rows.map((row) => values[row]),
  });
  return {
    data: [
      { ...trace(observed), mode: "markers", marker: { color: colour("series-3", 0.8), size: 7 } },
      { ...trace(model), mode: "lines", line: { color: colour("series-1"), width: 2.5 } },
    ],
    layout: { xaxis: { title: label(x.name) }, yaxis: { title: label(observed.name) }, showlegend: true },
  };
}

/** Of all pairs of a model and a column, the one that agrees best is most likely the one that was fitted. */
function closestPair(models, columns) {
  const distance = (a, b) => a.values.reduce((sum, value, row) => sum + Math.abs(value - b.values[row]), 0);
  const pairs = models.flatMap((model) =>
    columns
      .filter((column) => column.values.length === model.values.length)
      .map((column) => ({ model, column, distance: distance(model, column) })),
  );
  return pairs.sort((a, b) => a.distance - b.distance)[0];
}

/** A card, or null if the job is no such fit. */
export async function fitCard({ spec, best }, signal) {
  const columns = Object.entries(spec.data)
    .map(([name, values]) => ({ name, values }))
    .filter(({ values }) => values.length > 1);
  const report = Object.keys(spec.definitions);
  if (columns.length < 2 || !report.length) return null;
  const figure = plot("The fitted model and the data", signal);
  let reported;
  try {
    ({ reported } = await patiently(() => post("evaluate", { ...spec, points: [best.x], report }, { signal }), signal));
  } catch (error) {
    figure.draw(() => error.message);
    return card("Fit", {}, figure.element);
  }
  const pair = closestPair(
    report.map((name) => ({ name, values: reported[name][0] })),
    columns,
  );
  const others = columns.filter(
    (other) => other !== pair?.column && other.values.length === pair?.column.values.length,
  );
  if (!others.length) return null;
  const across = select(
    others.map(({ name }) => name),
    { "aria-label": "Column across", onchange: figure.redraw },
  );
  figure.draw(() => fitFigure(others[across.selectedIndex], pair.column, pair.model));
  return card("Fit", { tools: others.length > 1 && inline("x", across) }, figure.element);
}
