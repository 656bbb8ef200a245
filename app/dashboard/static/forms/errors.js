// Shows each of the server's complaints beside the input that caused it.

import { h, newId } from "../lib/dom.js";
import { withCode } from "../lib/widgets.js";
import { mark, unmark } from "./formula.js";

const CONTROLS = "input, select, textarea";

export function clearErrors(form) {
  for (const message of form.querySelectorAll(".error")) message.remove();
  for (const control of form.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
    if (control.matches("textarea")) unmark(control);
  }
}

/** The visible place for this field, or else for the nearest field that holds it. */
function placeOf(form, path) {
  const places = [...form.querySelectorAll("[data-field]")].filter((place) => !place.closest("[hidden]"));
  // An experiment's form has one editor for its problems.
  const paths = [path.replace(/^problems\[\d+\]\./, ""), path];
  const holds = (outer) => paths.some((p) => p === outer || p.startsWith(`${outer}.`) || p.startsWith(`${outer}[`));
  const holders = places.filter((place) => holds(place.dataset.field));
  return holders.sort((a, b) => b.dataset.field.length - a.dataset.field.length)[0];
}

/** The complaints that inputs have about their own text. */
export function inputErrors(form) {
  const controls = [...form.querySelectorAll(":is(input, textarea):invalid")];
  return controls
    .filter((control) => !control.closest("[hidden]"))
    .map((control) => ({ field: "", control, message: control.validationMessage }));
}

/** What has no place of its own goes to `elsewhere`. An error may bring its `control`, and a `remedy` to click. */
export function showErrors(form, { errors, message }, elsewhere) {
  clearErrors(form);
  const said = new Set();
  for (const error of errors?.length ? errors : [{ field: "", message }]) {
    const place = error.control?.closest(".field") ?? placeOf(form, error.field);
    const id = newId();
    const text = place || !error.field ? error.message : `${error.field}: ${error.message}`;
    const complaint = h("p.error", h("span", { id, role: "alert" }, withCode(text)), error.remedy);
    if (!said.has(text) || place) (place ?? elsewhere).append(complaint);
    said.add(text);
    place?.closest("details")?.setAttribute("open", "");
    const part = CSS.escape(error.field.split(".").at(-1));
    const control =
      error.control ??
      place?.querySelector(`[data-part="${part}"]`) ??
      place?.querySelector("textarea") ??
      place?.querySelector(CONTROLS);
    control?.setAttribute("aria-invalid", "true");
    control?.setAttribute("aria-describedby", id);
    if (error.column && control?.matches("textarea")) mark(control, error.line ?? 1, error.column);
  }
}
