// A fit: the curve on the data, the residuals, and how well it agrees.

import { shapeOf, upTo } from "../lib/arrays.js";
import { fill, h } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { card, inline, segmented, select, table } from "../lib/widgets.js";
import { fitFigure } from "../plots/fit.js";
import { plot } from "../plots/plot.js";
import { probe, splitOutside } from "./probe.js";

const CURVE_POINTS = 300; // more rows than this draw a smooth curve by themselves
const MOST_CORRELATED = 12;
const STRONG_CORRELATION = 0.95;

const sum = (values) => values.reduce((total, value) => total + value, 0);

const columnsOf = (named, length) =>
  Object.entries(named).filter(([, values]) => shapeOf(values).length === 1 && values.length === length);

/** For an objective of the user's own making: the definition and the column that agree best, if they agree at all. */
function likelyFit({ data }, definitions) {
  const pairs = Object.values(definitions ?? {}).flatMap((fitted) =>
    (shapeOf(fitted).length === 1 ? columnsOf(data, fitted.length) : []).map(([response, observed]) => {
      const residuals = observed.map((value, row) => value - fitted[row]);
      const mean = sum(observed) / observed.length;
      const unexplained = sum(residuals.map((miss) => miss ** 2)) / sum(observed.map((value) => (value - mean) ** 2));
      return { response, observed, fitted, residuals, unexplained };
    }),
  );
  return pairs.filter(({ unexplained }) => unexplained < 0.5).sort((a, b) => a.unexplained - b.unexplained)[0];
}

/** What to draw against: the columns that the curve uses first, then the others, then the number of the row. */
function axesOf({ data }, { rows, predictors, response, observed, fitted }) {
  const length = data[predictors?.[0] ?? response]?.length ?? observed.length;
  const used = rows ?? upTo(length);
  const columns = columnsOf(data, length)
    .filter(([name]) => name !== response)
    .map(([name, values]) => ({
      name,
      values: used.map((row) => values[row]),
      isUsed: predictors?.includes(name) ?? true,
    }));
  const [inside, outside] = [true, false].map((isUsed) => columns.filter((column) => column.isUsed === isUsed));
  const byFitted = { name: "Fitted value", values: fitted, isUsed: true, isLine: true };
  const byRow = { name: "Row", values: used.map((row) => row + 1) };
  if (inside.length === 1) inside[0].isLine = true;
  return predictors?.length > 1 ? [byFitted, ...inside, ...outside, byRow] : [...inside, ...outside, byFitted, byRow];
}

/** The right side between the rows. A formula that looks across rows, as `mean(t)` does, has no such curve. */
async function curveOf({ spec, best }, fitted, { name, values }, logarithmic, signal) {
  const formula = splitOutside(spec.fit ?? "", "~")[1];
  const known = values.filter((value) => !logarithmic || value > 0);
  if (!formula || values.length > CURVE_POINTS || !known.length) return null;
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const between = (share) => (logarithmic ? low ** (1 - share) * high ** share : low + share * (high - low));
  const x = [...values, ...upTo(CURVE_POINTS).map((k) => between(k / (CURVE_POINTS - 1)))];
  const problem = { variables: spec.variables, definitions: spec.definitions, data: { ...spec.data, [name]: x } };
  const trial = await probe({ ...problem, expression: "0" }, [formula], [best.x], signal).catch(() => null);
  const y = trial?.results[0][0];
  const scale = Math.max(...fitted.map(Math.abs));
  if (y?.length !== x.length || fitted.some((value, row) => Math.abs(value - y[row]) > 1e-9 * scale)) return null;
  const order = [...x.keys()].sort((a, b) => x[a] - x[b]);
  return { x: order.map((k) => x[k]), y: order.map((k) => y[k]) };
}

function measures({ r_squared, rmse, degrees_of_freedom, residuals }) {
  const all = {
    "R²": Number.isFinite(r_squared) && number(r_squared),
    "Typical residual (RMSE)": Number.isFinite(rmse) && number(rmse, 4),
    Rows: residuals && count(residuals.length),
    "Degrees of freedom": Number.isFinite(degrees_of_freedom) && count(degrees_of_freedom),
  };
  const given = Object.entries(all).filter(([, text]) => text);
  return given.map(([name, text]) => h("div", h("dt", name), h("dd", text)));
}

function correlationTable(correlation, nameAt) {
  const names = upTo(correlation.length).map(nameAt);
  const cell = (value, isOwn) =>
    h(!isOwn && Math.abs(value) > STRONG_CORRELATION ? "strong" : "span", value?.toFixed(3));
  const rows = correlation.map((values, row) => [names[row], ...values.map((value, k) => cell(value, k === row))]);
  return [
    table([["", "code"], ...names.map((name) => [name, "number"])], rows),
    h("p.hint", "Near 1 or −1, a change in one parameter can be made up for by the other."),
  ];
}

/** Hidden until `update` is given the report of a fit. */
export function fitCard(signal) {
  const figure = plot("The fitted curve on the data, and the residuals", signal);
  const across = select([], { "aria-label": "Column across", onchange: draw });
  const scale = segmented("Scale across", { linear: "Linear", log: "Log" }, draw);
  const [figures, correlations] = [h("dl.measures"), h("div")];
  const more = h("details", h("summary", "Correlation of the parameters"), correlations);
  const tools = h("div.actions", inline("x", across), scale);
  const element = card("Fit", { tools, kind: "leading" }, figure.element, figures, more);
  let [job, fit, axes, turn] = [null, null, [], 0];
  figure.element.classList.add("deep");
  element.hidden = true;

  async function draw() {
    const [mine, axis, logarithmic] = [++turn, axes[across.selectedIndex], scale.value === "log"];
    const isCurve = axis.isLine && fit.predictors?.includes(axis.name);
    const curve = isCurve ? await curveOf(job, fit.fitted, axis, logarithmic, signal) : null;
    const drawn = fit;
    if (mine === turn) figure.draw(() => fitFigure(drawn, axis, { curve, isJoined: axis.isLine, logarithmic }));
  }

  function update(latest, report, nameAt) {
    job = latest;
    fit = report.fit?.observed && report.fit.fitted ? report.fit : likelyFit(job.spec, report.definitions);
    const { correlation, degrees_of_freedom } = report.fit ?? {};
    element.hidden = !fit && !(degrees_of_freedom > 0);
    figure.element.hidden = tools.hidden = !fit;
    more.hidden = !(correlation?.length > 1 && correlation.length <= MOST_CORRELATED);
    fill(figures, measures(report.fit ?? {}));
    fill(correlations, !more.hidden && correlationTable(correlation, nameAt));
    if (!fit) return;
    fit = { ...fit, response: fit.response ?? "Observed" };
    axes = axesOf(job.spec, fit);
    const chosen = across.value;
    fill(
      across,
      axes.map(({ name }) => h("option", { selected: name === chosen }, name)),
    );
    draw();
  }

  return { element, update };
}
