// What a form holds, kept for this tab, so that neither a reload nor a visit to another page loses it.

const whole = new Map(); // until the next reload, whatever its size

/** `name` tells the forms apart. One that `startsFrom` a job begins afresh at each visit, but not at a reload. */
export function draftOf(name, startsFrom) {
  const item = `frogleap-draft-${name}${startsFrom ? "-edit" : ""}`;
  const isReturn = history.state?.draft === location.hash;
  history.replaceState({ draft: location.hash }, "");
  const kept = whole.get(item) ?? JSON.parse(sessionStorage.getItem(item));
  const isWanted = kept && (!startsFrom || (isReturn && kept.startsFrom === startsFrom));

  function keep(form) {
    whole.set(item, { form, startsFrom });
    // A browser stores about 5 MB.
    const lighter = { ...form, data: undefined, problem: form.problem && { ...form.problem, data: undefined } };
    for (const stored of [{ form }, { form: lighter, lost: "data" }, { lost: "contents" }]) {
      try {
        return sessionStorage.setItem(item, JSON.stringify({ ...stored, startsFrom }));
      } catch (error) {
        if (error.name !== "QuotaExceededError") throw error;
      }
    }
  }

  const loss =
    isWanted && kept.lost && `The form's ${kept.lost} did not fit in the browser's storage. Open the file again.`;
  return { form: isWanted ? kept.form : undefined, loss, keep };
}
