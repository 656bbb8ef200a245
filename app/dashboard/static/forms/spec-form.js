// What the forms for jobs and experiments share: live checking, the curl line and submitting.

import { ApiError, post, sleep, start } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { curlCard } from "./curl.js";
import { clearErrors, inputErrors, showErrors } from "./errors.js";
import { withOffer } from "./unknown-names.js";

const TYPING_PAUSE_SECONDS = 0.4;
const LARGE_SPEC = 2_000_000; // characters. Sending more at each pause in typing would stall the page

/**
 * `main` and `side` are the form's columns, `read` gives the spec, and `problem` is the editor to check.
 * The spec is posted to `path`, and `keep` is called when it has changed.
 */
export function specForm(collection, submitLabel, { main, side, problem, read, keep, signal, path = collection }) {
  const curl = curlCard(path);
  const button = h("button.primary.large", { title: "Ctrl+Enter" }, submitLabel);
  const messages = h("div.stack");
  const columns = [h("div.stack", main), h("div.stack", side, messages, button, curl.element)];
  const listeners = { oninput: changed, onchange: onChoice, onsubmit: submit, onkeydown };
  const element = h("form.spec", { novalidate: true, ...listeners }, columns);
  let checking = new AbortController();

  function refuseOwnErrors() {
    read();
    const errors = [...inputErrors(element), ...(problem.element.hidden ? [] : problem.ownErrors())];
    if (errors.length) throw new ApiError({ errors });
  }

  function record() {
    curl.update(read());
    keep();
  }

  async function check(wanted) {
    const wasLarge = curl.size() > LARGE_SPEC;
    if (!wasLarge) record();
    await sleep(TYPING_PAUSE_SECONDS, wanted);
    if (wasLarge) record();
    refuseOwnErrors();
    const fields = problem.read();
    const isTyped = (fields.fit ?? fields.expression) !== "" && !(fields.objectives?.length < 2);
    const isAsked = !problem.element.hidden && isTyped && curl.size() <= LARGE_SPEC;
    const trial = isAsked ? await post("evaluate", fields, { signal: wanted }) : null;
    clearErrors(element);
    problem.showReading(trial);
  }

  async function complain(error, wanted) {
    const offered = problem.element.hidden ? error : await withOffer(error, problem, wanted);
    if (wanted.aborted) return;
    problem.showReading(null);
    showErrors(element, offered, messages);
  }

  function nextCheck() {
    checking.abort();
    checking = new AbortController();
    return AbortSignal.any([signal, checking.signal]);
  }

  function changed() {
    const wanted = nextCheck();
    check(wanted).catch((error) => wanted.aborted || complain(error, wanted));
  }

  // A radio button switches parts of the form on "change", which comes after its "input".
  function onChoice({ target }) {
    if (target.type === "radio") changed();
  }

  function onkeydown(event) {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) element.requestSubmit();
  }

  async function submit(event) {
    event.preventDefault();
    if (button.disabled) return;
    const wanted = nextCheck();
    button.disabled = true;
    try {
      refuseOwnErrors();
      await start(collection, read(), path);
    } catch (error) {
      await complain(error, wanted);
      button.disabled = false;
      (element.querySelector("[aria-invalid]") ?? button).focus();
    }
  }

  return { element, changed };
}
