// A list whose rows the user adds and removes.

import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { announce } from "./fields.js";

const MOST_ROWS = 200; // a model file may bring thousands
const UNLISTED = Symbol();

/** `makeRow(value)` gives { element, read(index) }. A row that reads as undefined is left out. */
export function rowList(noun, makeRow, newValue = () => undefined) {
  let rows = [];
  let unlisted = [];
  const [list, rest] = [h("div.rows"), h("p.hint")];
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
    element: h("div", list, rest, adder),
    add,
    read() {
      const values = [];
      // What is not listed keeps its place: after the rows that came with it, and before those added since.
      for (const row of rows) {
        if (row === UNLISTED) {
          for (const value of unlisted) values.push(value);
          continue;
        }
        delete row.element.dataset.field;
        const value = row.read(values.length);
        if (value !== undefined) values.push(value);
      }
      return values;
    },
    write(values) {
      rows = [];
      fill(list);
      for (const value of values.slice(0, MOST_ROWS)) add(value);
      unlisted = values.slice(MOST_ROWS);
      rows.push(UNLISTED);
      fill(rest, unlisted.length > 0 && `And ${count(unlisted.length)} more, which are sent as they are.`);
    },
  };
}
