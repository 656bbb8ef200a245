// The command that does what the form does.

import { fill, h } from "../lib/dom.js";
import { currentKey } from "../lib/key.js";
import { card } from "../lib/widgets.js";

const LONGEST_SHOWN = 20_000;
const LONGEST_SELECTABLE = 1_000_000;

/** For a POSIX shell. A long body goes through standard input, since the length of an argument is limited. */
function command(path, spec) {
  const url = new URL(`${path}?wait=60`, location.href).href;
  const key = currentKey() ? ' \\\n  -H "Authorization: Bearer $FROGLEAP_API_KEY"' : "";
  const head = `curl '${url.replaceAll("'", "%27")}' \\\n  -H 'Content-Type: application/json'${key}`;
  const body = JSON.stringify(spec);
  // Nothing in a quoted here-document is expanded, and one line of JSON cannot end it.
  return body.length > 2000
    ? `${head} -d @- <<'END'\n${body}\nEND`
    : `${head} \\\n  -d '${body.replaceAll("'", "'\\''")}'`;
}

export function curlCard(path) {
  let text = "";
  const code = h("pre", { tabindex: 0, "aria-label": "curl command" });
  // Browsers offer the clipboard only to pages on HTTPS or this machine.
  const button = navigator.clipboard && h("button.small", { type: "button", onclick: copy }, "Copy");

  async function copy() {
    button.textContent = await navigator.clipboard.writeText(text).then(
      () => "Copied",
      () => "Not allowed",
    );
    setTimeout(() => (button.textContent = "Copy"), 1500);
  }

  return {
    element: card("The same with curl", { tools: button }, code),
    size: () => text.length,
    update(spec) {
      text = command(path, spec);
      // Without a button the text must be whole to be copied, unless it is so long that it would stall the page.
      const isCut = text.length > (button ? LONGEST_SHOWN : LONGEST_SELECTABLE);
      fill(code, isCut ? `${text.slice(0, LONGEST_SHOWN)}… (${button ? "Copy takes it all" : "cut short"})` : text);
    },
  };
}
