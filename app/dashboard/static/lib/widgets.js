// Pieces that several pages show.

import { h, newId } from "./dom.js";
import { number } from "./format.js";

export function pageHeader(title, subtitle, ...actions) {
  return h("header.page-header", h("div", h("h1", title), h("div.subtitle", subtitle)), h("div.actions", actions));
}

/** `kind` is a class for it. */
export function card(title, { tools, kind } = {}, ...content) {
  const id = newId();
  const header = h("header", h("h2", { id }, title), tools && h("div.actions", tools));
  return h(kind ? `section.card.${kind}` : "section.card", { "aria-labelledby": id }, header, content);
}

export const emptyState = (title, text, action) => h("div.empty", h("h2", title), h("p", text), action);

export const linkButton = (href, label, kind = "primary") => h(`a.button.${kind}`, { href }, label);

export const badge = (text, kind = text) => h("span.badge", { "data-kind": kind }, text);

/** The server puts names and bits of formulas between backticks. */
export const withCode = (text) => text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? h("code", part) : part));

export const notice = (text) => h("p.notice", { role: "alert" }, text);

export const warning = (text) => h("p.notice.warning", withCode(text));

export function facts(entries) {
  const given = Object.entries(entries).filter(([, fact]) => fact || fact === 0);
  return h(
    "dl.facts",
    given.map(([name, fact]) => [h("dt", name), h("dd.code", fact)]),
  );
}

export const swatch = (colour) => h("span.swatch", { style: { background: `var(--${colour})` } });

export const progressBar = (value, max, label) => h("progress", { value, max, "aria-label": label });

export const tile = (label, value, remark) => h("div.tile", h("dt", label), h("dd.figure", value), h("dd", remark));

export function bestValue(job, digits) {
  return [h("span", { title: job.best_value }, number(job.best_value, digits)), job.feasible === false && infeasible()];
}

const infeasible = () => [" ", badge("infeasible", "failed")];

/**
 * `columns` maps each heading to its cells' classes: "number" aligns right, and "wide" hides on a phone. Users' own
 * headings, which may repeat, come as a list of pairs. A row is a list of cells, { cells, mark } or an element.
 */
export function table(columns, rows) {
  const pairs = Array.isArray(columns) ? columns : Object.entries(columns);
  const head = pairs.map(([title, classes]) => h("th", { scope: "col", class: classes }, title));
  const line = ({ cells, mark }) =>
    h(
      "tr",
      { class: mark },
      cells.map((cell, index) => h("td", { class: pairs[index][1] }, cell)),
    );
  const body = rows.map((row) => (row instanceof Element ? row : line(Array.isArray(row) ? { cells: row } : row)));
  return h("div.scrolls", h("table", h("thead", h("tr", head)), h("tbody", body)));
}

/** A row of radio buttons. `options` maps values to labels; the element has a `value`. */
export function segmented(label, options, onchange) {
  const name = newId();
  const radios = Object.keys(options).map((value, index) =>
    h("input", { type: "radio", name, value, checked: !index }),
  );
  const labels = radios.map((radio) => h("label", radio, h("span", options[radio.value])));
  const element = h("div.segmented", { role: "radiogroup", "aria-label": label, onchange }, labels);
  return Object.defineProperty(element, "value", {
    get: () => radios.find((radio) => radio.checked).value,
    set: (value) => (radios.find((radio) => radio.value === value).checked = true),
  });
}

/** `options` is a list of texts, or of [value, label] pairs. */
export function select(options, attributes = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  return h(
    "select",
    attributes,
    pairs.map(([value, label]) => h("option", { value }, label)),
  );
}

/** A short caption before a control that has an accessible name of its own. */
export const inline = (caption, control) => h("div.inline", h("span", { "aria-hidden": "true" }, caption), control);

/** A button for each of `presets`, which maps labels to what `onChoice` is given. */
export function chips(label, presets, onChoice) {
  const chip = ([text, preset]) => h("button.chip", { type: "button", onclick: () => onChoice(preset) }, text);
  return h("div.actions", { role: "group", "aria-label": label }, Object.entries(presets).map(chip));
}
