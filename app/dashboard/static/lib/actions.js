// The buttons of a job's or an experiment's page.

import { post, send, start } from "./api.js";
import { fill, h } from "./dom.js";
import { notice } from "./widgets.js";

function save(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function menu(label, items) {
  const element = h("details.menu", h("summary.button", label), h("div", { onclick: close }, items));
  function close() {
    element.open = false;
  }
  element.addEventListener(
    "focusout",
    (event) => event.relatedTarget && !element.contains(event.relatedTarget) && close(),
  );
  element.addEventListener("keydown", (event) => event.key === "Escape" && close());
  return element;
}

/** A button that waits for its action, and says in `messages` why that failed. */
export function actionButton(label, action, messages, attributes) {
  async function onclick() {
    element.disabled = true;
    fill(messages);
    await action().catch((error) => fill(messages, notice(error.message)));
    element.disabled = false;
  }
  const element = h("button", { onclick, ...attributes }, label);
  return element;
}

/** `downloads` maps labels to { path, query, name }; `links` maps labels to addresses; `first` leads the buttons. */
export function actionBar(collection, { id, spec }, { downloads, links, messages, first }) {
  const path = `${collection}/${id}`;
  const button = (label, action, attributes) => actionButton(label, action, messages, attributes);

  async function remove() {
    if (!confirm("Delete it, with all its results? This cannot be undone.")) return;
    await send("DELETE", path);
    location.hash = `#/${collection}`;
  }

  // A plain link could not send the API key.
  const files = Object.entries(downloads).map(([label, file]) =>
    button(label, async () => save(file.name, await (await send("GET", file.path, { query: file.query })).blob())),
  );
  const cancel = button("Cancel", () => post(`${path}/cancel`), { class: "danger" });
  const again = button("Run again", () => start(collection, { ...spec, seed: undefined }), {
    title: "With a new seed",
  });
  const more = [Object.entries(links).map(([label, href]) => h("a", { href }, label)), button("Delete", remove)];
  return {
    buttons: [cancel, first, !spec.external && again, menu("Download", files), menu("More", more)],
    update: (current) => (cancel.hidden = Boolean(current.finished_at)),
  };
}
