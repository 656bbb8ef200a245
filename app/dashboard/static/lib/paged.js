// A table of any length. Only one page of it is ever built, and a long one can be searched.

import { upTo } from "./arrays.js";
import { h, refill } from "./dom.js";
import { count } from "./format.js";
import { table } from "./widgets.js";

const PAGE_SIZE = 15;
const MOST_UNPAGED = 20;

/**
 * `update({ columns, length, rowAt, nameAt, only })` keeps the user's page and search. Rows are asked for by index.
 * `only` is { label, keeps(index) }: a filter that starts on in a long table, unless it would leave nothing.
 */
export function pagedTable(noun) {
  let [source, matches, first] = [null, [], 0];
  const search = h("input", { type: "search", placeholder: "Find", "aria-label": `Find in ${noun}`, oninput: restart });
  const [tick, tickText] = [h("input", { type: "checkbox", checked: true, onchange: restart }), h("span")];
  const filter = h("label.check.hint", tick, tickText);
  const [body, position] = [h("div"), h("span.hint", { role: "status" })];
  const turner = (label, sign, step) =>
    h("button.quiet.small", { type: "button", "aria-label": `${label} ${noun}`, onclick: () => turn(step) }, sign);
  const [back, forward] = [turner("Earlier", "‹", -PAGE_SIZE), turner("Later", "›", PAGE_SIZE)];
  const tools = h("div.pager", { hidden: true }, search, filter, h("div.inline", position, back, forward));

  function turn(step) {
    first += step;
    draw();
  }

  function restart() {
    first = 0;
    select();
  }

  function select() {
    const { length, nameAt, only } = source;
    const wanted = search.value.trim().toLowerCase();
    const all = upTo(length);
    const kept = only && length > MOST_UNPAGED ? all.filter(only.keeps) : all;
    tools.hidden = length <= MOST_UNPAGED;
    filter.hidden = Boolean(wanted) || kept.length === length || !kept.length;
    tickText.textContent = only?.label ?? "";
    if (wanted) matches = all.filter((index) => nameAt(index).toLowerCase().includes(wanted));
    else matches = tick.checked && !filter.hidden ? kept : all;
    if (first >= matches.length) first = 0;
    draw();
  }

  function draw() {
    const shown = tools.hidden ? matches : matches.slice(first, first + PAGE_SIZE);
    const last = first + shown.length;
    refill(body, table(source.columns, shown.map(source.rowAt)));
    position.textContent = shown.length ? `${count(first + 1)}–${count(last)} of ${count(matches.length)}` : "None";
    back.disabled = first === 0;
    forward.disabled = last >= matches.length;
  }

  return {
    element: h("div.paged", { role: "group", "aria-label": noun }, body, tools),
    update(next) {
      source = next;
      select();
    },
  };
}
