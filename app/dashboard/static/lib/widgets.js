// Pieces that several pages show.

import { h, newId } from "./dom.js";
import { number } from "./format.js";

export function pageHeader(title, subtitle, ...actions) {
  return h("header.page-header", h("div", h("h1", title), h("div.subtitle", subtitle)), h("div.actions", actions));
}

export function card(title, { tools } = {}, ...content) {
  const id = newId();
  const header = h("header", h("h2", { id }, title), tools && h("div.actions", tools));
  return h("section.card", { "aria-labelledby": id }, header, content);
}

export const emptyState = (title, text, action) => h("div.empty", h("h2", title), h("p", text), action);

export const linkButton = (href, label, kind = "primary") => h(`a.button.${kind}`, { href }, label);

export const badge = (text, kind = text) => h("span.badge", { "data-kind": kind }, text);

export const notice = (text) => h("p.notice", { role: "alert" }, text);

export const swatch = (colour) => h("span.swatch", { style: { background: `var(--${colour})` } });

export const progressBar = (value, max, label) => h("progress", { value, max, "aria-label": label });

export const tile = (label, value, remark) => h("div.tile", h("dt", label), h("dd.figure", value), h("dd", remark));

export function bestValue(job, digits) {
  return [h("span", { title: job.best_value }, number(job.best_value, digits)), job.feasible === false && infeasible()];
}

const infeasible = () => [" ", badge("infeasible", "failed")];

/** `columns` maps each heading to its cells' classes: "number" aligns right, and "wide" hides on a phone. */
export function table(columns, rows) {
  const classes = Object.values(columns);
  const head = Object.keys(columns).map((title, index) => h("th", { scope: "col", class: classes[index] }, title));
  const body = rows.map((row) =>
    Array.isArray(row)
      ? h(
          "tr",
          row.map((cell, index) => h("td", { class: classes[index] }, cell)),
        )
      : row,
  );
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
