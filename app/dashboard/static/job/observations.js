// The points that an external job was told, and which variables matter.

import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { count, counted, percent } from "../lib/format.js";
import { pagedTable } from "../lib/paged.js";
import { colour } from "../lib/theme.js";
import { card, inline, progressBar, select } from "../lib/widgets.js";
import { label, plot } from "../plots/plot.js";

const MOST_DRAWN = 5000;
const MOST_OFFERED = 200;
const KINDS = [
  { name: "Given", tone: "series-3", symbol: "square", holds: (point) => point.feasible && point.source === "given" },
  { name: "Told", tone: "series-1", symbol: "circle", holds: (point) => point.feasible && point.source === "told" },
  { name: "Infeasible", tone: "danger", symbol: "x-thin-open", holds: (point) => !point.feasible },
];

/** `across` is { title, variable, position }, or only a title for the order in which the points came. */
function figureOf(points, { title, variable, position }, valueTitle) {
  const drawn = points.filter(({ value }) => value !== null).slice(-MOST_DRAWN);
  if (!drawn.length) return "No value has been told yet.";
  const data = KINDS.map(({ name, tone, symbol, holds }) => {
    const own = drawn.filter(holds);
    return {
      name,
      mode: "markers",
      x: own.map((point) => (variable ? point.x[position] : point.number)),
      y: own.map(({ value }) => value),
      marker: { color: colour(tone, 0.8), symbol, size: drawn.length > 500 ? 4 : 7 },
    };
  }).filter(({ x }) => x.length);
  const choices = variable?.choices && {
    tickvals: [...variable.choices.keys()],
    ticktext: variable.choices.map(label),
  };
  return {
    data,
    layout: {
      xaxis: { title: label(title), type: variable?.scale === "log" ? "log" : "linear", ...choices },
      yaxis: { title: label(valueTitle) },
      showlegend: data.length > 1,
      uirevision: title,
    },
  };
}

export function observationsCard({ id, spec }, variables, nameAt, signal) {
  const figure = plot("The value of each evaluated point", signal);
  const elements = variables.flatMap((variable) => Array(variable.size).fill(variable)).slice(0, MOST_OFFERED);
  const axes = [
    { title: "Order of evaluation" },
    ...elements.map((variable, position) => ({ title: nameAt(position), variable, position })),
  ];
  const options = axes.map(({ title }, index) => [index, title]);
  const across = select(options, { "aria-label": "Plot the values against", onchange: figure.redraw });
  const [caption, shares, points] = [h("p.hint"), pagedTable("importances"), []];
  const importances = card("Which variables matter", {}, shares.element);
  importances.hidden = true;

  function showImportances(given) {
    const ranked = Object.entries(given ?? {}).sort((a, b) => b[1] - a[1]);
    importances.hidden = !ranked.length;
    shares.update({
      columns: { Variable: "code wraps", "Share of the variation": "", "": "code number" },
      length: ranked.length,
      rowAt(index) {
        const [name, share] = ranked[index];
        return [name, progressBar(share, 1, "Share"), percent(Math.round(1000 * share) / 1000)];
      },
      nameAt: (index) => ranked[index][0],
    });
  }

  async function update() {
    const told = await get(`jobs/${id}/observations`, { query: { after: points.at(-1)?.number }, signal });
    for (const point of told.points) if (!(point.number <= points.at(-1)?.number)) points.push(point);
    const failed = points.filter(({ value }) => value === null).length;
    const remarks = [
      counted(points.length, "point"),
      failed && `${count(failed)} without a value`,
      points.length - failed > MOST_DRAWN && `the last ${count(MOST_DRAWN)} drawn`,
    ];
    fill(caption, `${remarks.filter(Boolean).join(", ")}.`);
    figure.draw(() => figureOf(points, axes[across.value], spec.objectives?.[0].name ?? "Value"));
    showImportances(told.importances);
  }

  const tools = inline("Against", across);
  return { element: card("Evaluated points", { tools }, figure.element, caption), importances, update };
}
