// An experiment's curves and box plots, for one problem at a time.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { card, inline, segmented, select } from "../lib/widgets.js";
import { boxFigure } from "../plots/boxes.js";
import { convergenceCard } from "../plots/convergence.js";
import { plot } from "../plots/plot.js";

const seriesOf = (curve) => ({
  name: curve.algorithm,
  evaluations: curve.evaluations,
  values: curve.median,
  lower: curve.lower_quartile,
  upper: curve.upper_quartile,
});

export function problemPlots(experiment, signal) {
  const { problems } = experiment.spec;
  const chooser = select(
    problems.map(({ label }) => label),
    { "aria-label": "Problem to plot", onchange: refresh },
  );
  const curves = convergenceCard(signal, h("p.hint", "Lines are medians over the runs, and bands span the quartiles."));
  const boxes = plot("Box plots of the final values", signal);
  const scale = segmented("Scale of final values", { log: "Log", linear: "Linear" }, boxes.redraw);
  const hint = h("p.hint", "Boxes span the quartiles, and each dot is a run.");

  async function refresh() {
    const { label: problem, goal } = problems[chooser.selectedIndex];
    const results = experiment.results.filter((result) => result.problem === problem);
    boxes.draw(() => boxFigure(results, scale.value === "log"));
    const answer = await get(`experiments/${experiment.id}/curves`, { query: { problem }, signal }).catch((error) => ({
      curves: [],
      failure: error.message,
    }));
    const empty = answer.failure ?? "No run has ended with a feasible point.";
    if (chooser.value === problem) curves.draw(answer.curves.map(seriesOf), { goal, legend: true, empty });
  }

  return {
    element: h(
      "div.stack",
      h("div.actions", { hidden: problems.length === 1 }, inline("Plots of", chooser)),
      h("div.columns", curves.element, card("Final values", { tools: inline("y", scale) }, boxes.element, hint)),
    ),
    update(latest) {
      experiment = latest;
      return refresh();
    },
  };
}
