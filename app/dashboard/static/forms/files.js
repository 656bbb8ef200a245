// Files that are chosen, or dropped anywhere on the page: a model or a spec fills the form, and a table is its data.

import { ApiError, post, upload } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { notice, withCode } from "../lib/widgets.js";

const MODEL = /\.(mps|lp|nl)(\.gz)?$/i;
const SPEC = /\.json$/i;

export function filePicker(onFile) {
  function onchange() {
    const [file] = picker.files;
    picker.value = ""; // so that the same file, once mended, can be chosen again
    if (file) onFile(file);
  }
  const picker = h("input", { type: "file", onchange });
  return picker;
}

export function onDroppedFile(onFile, signal) {
  function handle(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop" && event.dataTransfer.files[0]) onFile(event.dataTransfer.files[0]);
  }
  // Cells copied from a spreadsheet are text with tabs. Pasted into a box, they are that box's own.
  function onPaste({ target, clipboardData }) {
    const text = clipboardData.getData("text");
    if (text.trim().includes("\n") && !target.matches("textarea, [type=text], [type=password]")) {
      onFile(new File([text], "the pasted cells"));
    }
  }
  for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, handle, { signal });
  addEventListener("paste", onPaste, { signal });
}

export const refusalOf = (file, error) =>
  notice(withCode(`${file.name}: ${error.errors?.[0]?.message ?? error.message}`));

/** A spec, or a downloaded job that holds one. The server checks it first, so that the form drops no field in silence. */
async function readSpec(file) {
  const document = JSON.parse(await file.text());
  const spec = document?.spec ?? document;
  if (spec?.external) throw new ApiError({ detail: "An external job is driven by your own program, not from here." });
  await post("evaluate", spec);
  return { spec, notes: [] };
}

/** Returns the button that chooses a file. What there is to say of a model goes to `messages`. */
export function fileOpener({ onSpec, onTable, messages, signal }) {
  async function openModel(file) {
    fill(messages, h("p.hint", `Reading ${file.name}…`));
    try {
      const { spec, notes } = await (SPEC.test(file.name) ? readSpec(file) : upload("models", file));
      onSpec({ ...spec, name: spec.name ?? file.name });
      const lines = [`The form now holds ${file.name}.`, ...notes].map((note) => h("p", withCode(note)));
      fill(messages, h("div.notice.plain", lines));
    } catch (error) {
      fill(messages, refusalOf(file, error));
    }
  }

  onDroppedFile((file) => (MODEL.test(file.name) || SPEC.test(file.name) ? openModel(file) : onTable(file)), signal);
  return h("label.button.chip.picker", { title: "MPS, LP, .nl or JSON" }, filePicker(openModel), "Open a model file…");
}
