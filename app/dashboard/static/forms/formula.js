// A formula's text box. An unseen copy of the text lies behind it, to give it its height and to carry an error's mark.

import { fill, h } from "../lib/dom.js";

export function formulaInput(attributes) {
  const backdrop = h("div.backdrop", { "aria-hidden": "true" });
  const plain = { rows: 1, spellcheck: "false", autocapitalize: "off", autocomplete: "off" };
  const area = h("textarea", { ...plain, ...attributes, oninput: () => unmark(area) });
  return {
    element: h("div.formula", backdrop, area),
    read: () => (area.value.trim() ? area.value : undefined), // untrimmed, so that an error's column fits
    write(text) {
      area.value = text ?? "";
      unmark(area);
    },
  };
}

export function unmark(area) {
  fill(area.previousSibling, `${area.value} `);
}

/** Marks the word or sign at this place. The server counts from 1, in code points. */
export function mark(area, line, column) {
  const lines = `${area.value} `.split("\n");
  const earlier = lines.slice(0, line - 1).map((text) => `${text}\n`);
  const before = earlier.join("") + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("");
  const rest = `${area.value} `.slice(before.length);
  const [token] = rest.match(/^([\p{L}\p{N}_]+|.)/u) ?? [""];
  fill(area.previousSibling, before, h("mark", token || " "), rest.slice(token.length));
}
