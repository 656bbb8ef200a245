// How a job's best value, its bound or its front's hypervolume moved.

import { h } from "../lib/dom.js";
import { convergenceCard, seriesOf } from "../plots/convergence.js";

/** The history holds no bounds, so those are the ones seen live, or else the last as a level line. */
export function progressCard(signal) {
  const dotted = h("p.hint", { hidden: true }, "The line is dotted until a point meets the constraints.");
  const convergence = convergenceCard(signal, dotted);
  const [points, bounds] = [[], []];
  function update(job) {
    for (const point of job.points ?? []) points.push(point);
    if (!Number.isFinite(job.bound))
      bounds.length = 0; // a refuted bound is dropped
    else if (bounds.at(-1)?.value !== job.bound) bounds.push({ from: job.evaluations, value: job.bound });
    const starts = bounds.map(({ from }, index) => (index ? from : (points[0]?.evaluations ?? 1)));
    const values = [...bounds.map(({ value }) => value), job.bound];
    const bound = bounds.length ? { evaluations: [...starts, job.evaluations], values } : null;
    dotted.hidden = points[0]?.feasible !== false;
    const empty =
      job.finished_at && job.best_value === null ? "No point had a value." : "Waiting for the first points…";
    if (points.some(({ hypervolume }) => hypervolume > 0))
      convergence.draw([seriesOf("Front", points, "hypervolume")], { goal: "maximize", title: "Hypervolume" });
    else convergence.draw([seriesOf("Best so far", points)], { goal: job.goal, bound, empty });
  }
  return { element: convergence.element, update };
}
