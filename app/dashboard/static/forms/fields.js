// Inputs, each as { element, read, write }. A blank one reads as undefined, which leaves its field out of the spec.

import { h, newId } from "../lib/dom.js";
import { select } from "../lib/widgets.js";
import { Ambiguous, arrayText, toNumber, toNumbers } from "./numbers.js";

/**
 * Makes a text box an input. A value that was written reads back as it was until its text is changed, so `print`
 * may abridge. A text that `parse` finds ambiguous reads as typed, and leaves its complaint on the box.
 */
export function typedInput(box, parse, print) {
  let written = {};
  function read() {
    box.setCustomValidity("");
    if (box.value === written.text) return written.value;
    try {
      return box.value.trim() ? parse(box.value.trim()) : undefined;
    } catch (error) {
      if (!(error instanceof Ambiguous)) throw error;
      box.setCustomValidity(error.message);
      return box.value;
    }
  }
  function write(value) {
    box.value = typeof value === "string" ? value : value === undefined || value === null ? "" : print(value);
    written = typeof value === "string" ? {} : { text: box.value, value: value ?? undefined };
  }
  // Shows how the text was understood: 1,500 becomes 1500.
  box.addEventListener("change", () => /\d[,\s]\d{3}/.test(box.value) && write(read()));
  return { element: box, read, write };
}

export function textInput(attributes = {}, parse = String, print = String) {
  const plain = { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  return typedInput(h("input", { ...plain, ...attributes }), parse, print);
}

export const numberInput = (attributes) => textInput(attributes, toNumber);

export const countInput = (attributes) => textInput(attributes, (text) => toNumber(text, { whole: true }));

export const numbersInput = (attributes) => textInput(attributes, toNumbers, arrayText);

/** With no value to write, it shows the first option. */
export function choice(options, attributes) {
  const element = select(options, attributes);
  return {
    element,
    read: () => element.value || undefined,
    write: (value) => (element.value = value ?? element.options[0].value),
  };
}

/** Yes, no, or left to the server. */
export function flagChoice(usual) {
  const input = choice([
    ["", usual],
    ["true", "Yes"],
    ["false", "No"],
  ]);
  return { ...input, read: () => input.read() && input.read() === "true" };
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
