// A fitted curve on its data, with the residuals below.

import { colour } from "../lib/theme.js";
import { label } from "./plot.js";

const MOST_ROWS_DRAWN = 2000;

/** The rows in order of `x`. Of many, each stretch keeps its highest and lowest residual, so that no outlier is lost. */
function rowsToDraw(x, residuals) {
  const rows = [...x.keys()].filter((row) => x[row] !== null).sort((a, b) => x[a] - x[b]);
  if (rows.length <= MOST_ROWS_DRAWN) return rows;
  const stride = Math.ceil((3 * rows.length) / MOST_ROWS_DRAWN);
  const kept = [];
  for (let first = 0; first < rows.length; first += stride) {
    const stretch = rows.slice(first, first + stride);
    const bySize = stretch.toSorted((a, b) => residuals[a] - residuals[b]);
    kept.push(...stretch.filter((row, k) => k === 0 || row === bySize[0] || row === bySize.at(-1)));
  }
  return kept;
}

/**
 * `across` is { name, values }, row for row with the fit's `observed`, `fitted` and `residuals`. `curve` is { x, y }
 * between the rows, or null. Fitted values are joined only where they depend on nothing but `across`.
 */
export function fitFigure({ response, observed, fitted, residuals }, across, { curve, isJoined, logarithmic }) {
  const rows = rowsToDraw(across.values, residuals);
  const at = (values) => rows.map((row) => values[row]);
  const x = at(across.values);
  const dots = { mode: "markers", marker: { color: colour("series-3", 0.8), size: rows.length > 300 ? 3.5 : 7 } };
  const model = {
    name: "Fitted",
    ...(curve ?? { x, y: at(fitted) }),
    mode: curve || isJoined ? "lines" : "markers",
    line: { color: colour("series-1"), width: 2.5 },
    marker: { color: colour("series-1"), symbol: "x-thin-open", size: 7 },
  };
  return {
    data: [
      { name: label(response), x, y: at(observed), ...dots },
      model,
      { name: "Residual", x, y: at(residuals), ...dots, yaxis: "y2", showlegend: false },
    ],
    layout: {
      xaxis: { title: label(across.name), anchor: "y2", type: logarithmic ? "log" : "linear" },
      yaxis: { title: label(response), domain: [0.32, 1] },
      yaxis2: { title: "Residual", domain: [0, 0.25], zeroline: true, zerolinecolor: colour("muted"), nticks: 4 },
      showlegend: true,
    },
  };
}
