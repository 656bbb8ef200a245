// One page of a list that the API gives by cursor, kept up to date.

import { get, poll, queryText } from "./api.js";
import { h, refill } from "./dom.js";
import { linkButton } from "./widgets.js";

const PAGE_SIZE = 25;

/** Fills `element` with `render(items)` and links to other pages, until `signal` aborts. */
export function keepListed(element, collection, { cursor, ...filters }, signal, render) {
  const link = (label, to) => linkButton(`#/${collection}${queryText({ ...filters, cursor: to })}`, label, "plain");
  return poll(2, signal, async () => {
    const { items, next } = await get(collection, { query: { ...filters, cursor, limit: PAGE_SIZE }, signal });
    const pages = [cursor && link("Newest"), next && link("Older", next)].filter(Boolean);
    refill(element, render(items), pages.length > 0 && h("nav.actions.pages", { "aria-label": "More pages" }, pages));
  });
}
