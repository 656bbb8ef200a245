// Requests to the public API. Paths are relative, so the dashboard also works under a proxy's prefix.

import { askForKey, currentKey } from "./key.js";

const PASSING_STATUSES = [0, 429, 502, 503, 504];
const connection = document.querySelector("#connection");

/** A problem document as an Error. Status 0 means that no answer came. */
export class ApiError extends Error {
  constructor({ status, detail, errors = [] }, retrySeconds = 0) {
    super(detail);
    Object.assign(this, { status, errors, retrySeconds });
  }
}

async function refusal(response) {
  const problem = await response.json().catch(() => null);
  const detail = problem?.detail ?? `The server answered with status ${response.status}.`;
  return new ApiError({ ...problem, status: response.status, detail }, Number(response.headers.get("Retry-After")));
}

function unanswered(error) {
  if (error.name === "AbortError") throw error;
  throw new ApiError({ status: 0, detail: "The server does not answer." });
}

export function queryText(query = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const given = pairs.filter(([, value]) => value !== "" && value !== null && value !== undefined);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** A successful response. On a 401 it asks the user for a key, and tries again with that. */
export async function send(method, path, { query, headers, ...options } = {}) {
  for (;;) {
    const key = currentKey();
    const request = { method, headers: { ...headers, ...(key && { Authorization: `Bearer ${key}` }) }, ...options };
    const response = await fetch(path + queryText(query), request).catch(unanswered);
    if (!PASSING_STATUSES.includes(response.status)) connection.textContent = "";
    if (response.ok) return response;
    if (response.status !== 401 || !(await askForKey(key))) throw await refusal(response);
  }
}

export function sleep(seconds, signal) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => reject(signal.reason);
    signal?.addEventListener("abort", abort);
    setTimeout(() => resolve(signal?.removeEventListener("abort", abort)), 1000 * seconds);
  });
}

/** Repeats `attempt` while the server is away or busy, and says so at the top of the page. */
export async function patiently(attempt, signal) {
  for (let pause = 0.5; ; pause = Math.min(2 * pause, 5)) {
    try {
      return await attempt();
    } catch (error) {
      if (!PASSING_STATUSES.includes(error.status)) throw error;
      connection.textContent = `${error.message} Trying again…`;
      await sleep(Math.max(pause, error.retrySeconds || 0), signal);
    }
  }
}

export function get(path, { query, signal } = {}) {
  return patiently(async () => (await send("GET", path, { query, signal })).json().catch(unanswered), signal);
}

export async function post(path, body, { headers, ...options } = {}) {
  const json = { body: JSON.stringify(body), headers: { "Content-Type": "application/json", ...headers } };
  return (await send("POST", path, { ...json, ...options })).json().catch(unanswered);
}

/** Sends a file as it was saved. */
export async function upload(path, file, query) {
  const headers = { "Content-Type": "application/octet-stream" };
  return (await send("POST", path, { body: file, query, headers })).json().catch(unanswered);
}

let unconfirmed = {};

/** Starts a job or an experiment, and goes to its page. Trying again after a lost answer starts no second one. */
export async function start(collection, spec, path = collection) {
  const text = path + JSON.stringify(spec);
  if (unconfirmed.text !== text) unconfirmed = { text, key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
  const { id } = await post(path, spec, { headers: { "Idempotency-Key": unconfirmed.key } });
  unconfirmed = {};
  location.hash = `#/${collection}/${id}`;
}

/** The server's algorithms and benchmark functions. */
export async function catalog(signal) {
  const [algorithms, functions] = await Promise.all(["algorithms", "functions"].map((path) => get(path, { signal })));
  return { algorithms: algorithms.items, solvers: algorithms.solvers, functions: functions.items };
}

export async function untilVisible(signal) {
  while (document.hidden) await sleep(0.25, signal);
}

/** Calls `step` until it returns true, pausing longer if it is slow, and while the tab is hidden. */
export async function poll(seconds, signal, step) {
  for (;;) {
    const began = performance.now();
    if (await step()) return;
    await sleep(Math.max(seconds, Math.min((3 * (performance.now() - began)) / 1000, 10)), signal);
    await untilVisible(signal);
  }
}
