// An ordering as a picture, where the report has one: a route, or a Gantt chart for a schedule.

import { labelOf } from "../lib/variables.js";
import { card } from "../lib/widgets.js";
import { ganttFigure, routeFigure } from "../plots/orderings.js";
import { plot } from "../plots/plot.js";

const KINDS = {
  route: { title: "Route", description: "The stops in their order", figureOf: routeFigure },
  schedule: { title: "Schedule", description: "When each machine works on each job", figureOf: ganttFigure },
};

/** For the report's `drawing`. `update` takes a later one, and the job's declared variables. */
export function orderingCard({ kind }, signal) {
  const { title, description, figureOf } = KINDS[kind];
  const figure = plot(description, signal);
  function update(drawing, variables) {
    // Of several orderings, the drawing does not say which it shows.
    const [ordering, another] = variables.filter(({ type }) => type === "permutation");
    const names = drawing.items.map((item) => labelOf(another ? {} : ordering, 0, item));
    figure.draw(() => figureOf(drawing, names));
  }
  return { element: card(title, { kind: "leading" }, figure.element), update };
}
