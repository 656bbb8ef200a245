// A job's own fields: how to search, and when to stop.

import { h } from "../lib/dom.js";
import { card } from "../lib/widgets.js";
import { algorithmEditor } from "./algorithm.js";
import { checkbox, countInput, field, flagChoice, group, numberInput, place, row, textInput } from "./fields.js";
import { pointText, toPoint } from "./numbers.js";

const DEFAULT_GAP = 1e-6;
const EARLY = "Once the answer is proved, or searching has stopped paying";

export function searchEditor(algorithms, { continues }) {
  const algorithm = algorithmEditor(algorithms, { orDefault: true });
  const start = continues ? "The earlier best point" : "Optional: 0.5, 2 or a = 0.5, b = 2";
  const inputs = {
    name: textInput({ placeholder: "Optional" }),
    budget: countInput({ placeholder: "10,000 a variable" }),
    seed: countInput({ placeholder: "Random" }),
    target: numberInput({ placeholder: "None" }),
    time_limit: numberInput({ placeholder: "None" }),
    initial: textInput({ placeholder: start }, toPoint, pointText),
    prove: checkbox("Go on until the answer is proved best"),
    stop_early: flagChoice("Unless evaluations are given"),
    gap_tolerance: numberInput({ placeholder: "1e-6" }),
    webhook: textInput({ placeholder: "https://…" }),
  };
  const settings = group(inputs);
  const more = h(
    "details",
    h("summary", "More settings"),
    h(
      "div.stack",
      field("Stop early", inputs.stop_early, "stop_early", EARLY),
      field("Gap that counts as proved", inputs.gap_tolerance, "gap_tolerance", "As a share: 0.01 is within 1%"),
      field("Webhook", inputs.webhook, "webhook", "Called when the job ends, if the server allows the address"),
    ),
  );
  const element = card(
    "Search",
    {},
    algorithm.element,
    row(field("Evaluations", inputs.budget, "budget"), field("Seed", inputs.seed, "seed")),
    row(field("Stop at value", inputs.target, "target"), field("Stop after seconds", inputs.time_limit, "time_limit")),
    place("prove", inputs.prove.element),
    field("Starting point", inputs.initial, "initial"),
    field("Name", inputs.name, "name"),
    more,
  );

  function write(spec) {
    // A job echoes its defaults. Left blank, they follow the other fields as those are changed.
    const stop_early = spec.stop_early === !spec.budget ? undefined : spec.stop_early;
    const gap_tolerance = spec.gap_tolerance === DEFAULT_GAP ? undefined : spec.gap_tolerance;
    algorithm.write(spec);
    settings.write({ ...spec, stop_early, gap_tolerance });
    more.open = [stop_early, gap_tolerance, spec.webhook ?? undefined].some((value) => value !== undefined);
  }

  return { element, name: inputs.name, read: () => ({ ...algorithm.read(), ...settings.read() }), write };
}
