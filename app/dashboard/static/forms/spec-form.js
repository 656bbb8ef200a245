// What the forms for jobs and experiments share: live checking, the curl line and submitting.

import { ApiError, post, sleep, start } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { curlCard } from "./curl.js";
import { clearErrors, showErrors } from "./errors.js";

const TYPING_PAUSE_SECONDS = 0.4;

/** `main` and `side` are the form's columns, `read` gives the spec, and `problem` is the editor to check. */
export function specForm(collection, submitLabel, { main, side, problem, read, signal }) {
  const curl = curlCard(collection);
  const button = h("button.primary.large", { title: "Ctrl+Enter" }, submitLabel);
  const messages = h("div.stack");
  const columns = [h("div.stack", main), h("div.stack", side, messages, button, curl.element)];
  const element = h("form.spec", { oninput: changed, onchange: onChoice, onsubmit: submit, onkeydown }, columns);
  let checking = new AbortController();

  function refuseOwnErrors() {
    const errors = problem.element.hidden ? [] : problem.ownErrors();
    if (errors.length) throw new ApiError({ errors });
  }

  async function check(wanted) {
    await sleep(TYPING_PAUSE_SECONDS, wanted);
    refuseOwnErrors();
    const fields = problem.read();
    const isAsked = !problem.element.hidden && fields.expression !== "";
    const trial = isAsked ? await post("evaluate", fields, { signal: wanted }) : null;
    clearErrors(element);
    problem.showReading(trial?.expression);
  }

  function changed() {
    curl.update(read());
    checking.abort();
    checking = new AbortController();
    const wanted = AbortSignal.any([signal, checking.signal]);
    check(wanted).catch((error) => {
      if (wanted.aborted) return;
      problem.showReading(null);
      showErrors(element, error, messages);
    });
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
    checking.abort();
    button.disabled = true;
    try {
      refuseOwnErrors();
      await start(collection, read());
    } catch (error) {
      problem.showReading(null);
      showErrors(element, error, messages);
      button.disabled = false;
      (element.querySelector("[aria-invalid]") ?? button).focus();
    }
  }

  return { element, changed };
}
