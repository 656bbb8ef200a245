// Inputs, each as { element, read, write }. A blank one reads as undefined, which leaves its field out of the spec.

import { h, newId } from "../lib/dom.js";
import { select } from "../lib/widgets.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** What is not plainly a number is sent as it was typed, and the server says what is wrong with it. */
export function toNumber(text) {
  const plain = text.trim().replaceAll("−", "-");
  return NUMBER.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : text.trim();
}

export function textInput(attributes = {}, parse = String, print = String) {
  const element = h("input", {
    type: "text",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    ...attributes,
  });
  return {
    element,
    read: () => (element.value.trim() ? parse(element.value.trim()) : undefined),
    write: (value) => (element.value = value === undefined || value === null ? "" : print(value)),
  };
}

export const numberInput = (attributes) => textInput(attributes, toNumber);

export function numbersInput(attributes) {
  // Where semicolons part the numbers, a comma is more likely a decimal mark, and must not part them too.
  const parse = (text) =>
    text
      .split(text.includes(";") ? ";" : ",")
      .filter((part) => part.trim())
      .map(toNumber);
  return textInput(attributes, parse, (values) => values.join(", "));
}

/** With no value to write, it shows the first option. */
export function choice(options, attributes) {
  const element = select(options, attributes);
  return {
    element,
    read: () => element.value || undefined,
    write: (value) => (element.value = value ?? element.options[0].value),
  };
}

export function checkbox(label) {
  const input = h("input", { type: "checkbox" });
  return {
    element: h("label.check", input, label),
    read: () => input.checked || undefined,
    write: (value) => (input.checked = Boolean(value)),
  };
}

/** Several inputs as one, by the names of their fields. */
export function group(inputs) {
  const entries = Object.entries(inputs);
  return {
    read: () =>
      Object.fromEntries(entries.map(([name, input]) => [name, input.read()]).filter(([, v]) => v !== undefined)),
    write: (values) => entries.forEach(([name, input]) => input.write(values[name])),
  };
}

/** Where the server's complaints about the field at `path` are shown. */
export const place = (path, ...content) => h("div.field", { "data-field": path }, content);

export function field(label, { element }, path, hint) {
  const control = element.querySelector("textarea") ?? element;
  control.id = newId();
  return place(path, h("label", { for: control.id }, label), element, hint && h("p.hint", hint));
}

export const row = (...fields) => h("div.row", fields);

/** Tells the form of a change that no input has announced. */
export const announce = (element) => element.dispatchEvent(new Event("input", { bubbles: true }));
