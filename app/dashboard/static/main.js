// Shows the page that the address names. A page gets a signal, which aborts when the user leaves it.

import { h } from "./lib/dom.js";
import { setUpKey } from "./lib/key.js";
import { setUpTheme } from "./lib/theme.js";
import { emptyState, linkButton } from "./lib/widgets.js";
import { experimentPage } from "./pages/experiment.js";
import { experimentsPage } from "./pages/experiments.js";
import { jobPage } from "./pages/job.js";
import { jobsPage } from "./pages/jobs.js";
import { newExperimentPage } from "./pages/new-experiment.js";
import { newJobPage } from "./pages/new-job.js";
import { overlayPage } from "./pages/overlay.js";

const ROUTES = [
  { pattern: /^\/?$/, page: newJobPage, tab: "#/" },
  { pattern: /^\/jobs$/, page: jobsPage, tab: "#/jobs" },
  { pattern: /^\/jobs\/([\w-]+)$/, page: jobPage, tab: "#/jobs" },
  { pattern: /^\/overlay$/, page: overlayPage, tab: "#/jobs" },
  { pattern: /^\/experiments$/, page: experimentsPage, tab: "#/experiments" },
  { pattern: /^\/experiments\/new$/, page: newExperimentPage, tab: "#/experiments" },
  { pattern: /^\/experiments\/([\w-]+)$/, page: experimentPage, tab: "#/experiments" },
  { pattern: /^/, page: missingPage },
];

const main = document.querySelector("main");
let visit = new AbortController();

function missingPage() {
  throw Object.assign(new Error("The dashboard has no page at this address."), { status: 404 });
}

function failure(error) {
  if (error.status === 404) return emptyState("Not found", error.message, linkButton("#/jobs", "See your jobs"));
  const title = error.status === 401 ? "This server needs an API key" : "This page could not be shown";
  const label = error.status === 401 ? "Enter a key" : "Try again";
  return emptyState(title, error.message, h("button.primary", { onclick: reload }, label));
}

function reload() {
  dispatchEvent(new Event("hashchange"));
}

async function showPage() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const [path, search] = location.hash.slice(1).split(/\?(.*)/);
  const { pattern, page, tab } = ROUTES.find((route) => route.pattern.test(path));
  for (const link of document.querySelectorAll(".masthead nav a")) {
    link.ariaCurrent = link.getAttribute("href") === tab ? "page" : null;
  }

  function show(...content) {
    if (signal.aborted) return;
    main.replaceChildren(...content.filter(Boolean));
    document.title = [main.querySelector("h1")?.textContent, "Frogleap"].filter(Boolean).join(" · ");
  }

  show(h("p.loading", "Loading…"));
  try {
    await page({ show, signal, id: path.match(pattern)[1], query: new URLSearchParams(search) });
  } catch (error) {
    if (signal.aborted) return;
    visit.abort();
    main.replaceChildren(failure(error));
    if (error.status === undefined) reportError(error); // not a refusal, so a fault of ours
  }
}

setUpTheme(document.querySelector("#theme"));
setUpKey(document.querySelector("#key"), reload);
document.querySelector("#skip").addEventListener("click", () => main.focus());
addEventListener("hashchange", () => {
  showPage();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
showPage();
