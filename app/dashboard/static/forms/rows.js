// A list whose rows the user adds and removes.

import { fill, h } from "../lib/dom.js";
import { announce } from "./fields.js";

/** `makeRow(value)` gives { element, read(index) }. A row that reads as undefined is left out. */
export function rowList(noun, makeRow, newValue = () => undefined) {
  let rows = [];
  const list = h("div.rows");
  const adder = h("button.quiet.add", { type: "button", onclick: addAndFocus }, `Add ${noun}`);

  function add(value) {
    const row = makeRow(value);
    const remover = h("button.quiet.remove", { type: "button", "aria-label": `Remove ${noun}`, onclick: remove }, "×");
    const line = list.appendChild(h("div.line", row.element, remover));
    function remove() {
      rows = rows.filter((other) => other !== row);
      line.remove();
      adder.focus();
      announce(list);
    }
    rows.push(row);
    return line;
  }

  function addAndFocus() {
    add(newValue()).querySelector("input, select, textarea").focus();
    announce(list);
  }

  return {
    element: h("div", list, adder),
    read() {
      const values = [];
      for (const row of rows) {
        delete row.element.dataset.field;
        const value = row.read(values.length);
        if (value !== undefined) values.push(value);
      }
      return values;
    },
    write(values) {
      rows = [];
      fill(list);
      for (const value of values) add(value);
    },
  };
}
