// The trade-off between several objectives, on which the user picks the point to be shown.

import { isSame } from "../lib/arrays.js";
import { h, refill } from "../lib/dom.js";
import { count, counted, number } from "../lib/format.js";
import { badge, card, table } from "../lib/widgets.js";
import { frontFigure } from "../plots/front.js";
import { plot } from "../plots/plot.js";

/** The index of the point that is most like `values`, with each objective measured by its range. */
function nearest(points, values) {
  const widths = values.map((_, k) => {
    const column = points.map((point) => point.values[k]);
    return Math.max(...column) - Math.min(...column) || 1;
  });
  const distances = points.map((point) =>
    Math.hypot(...values.map((value, k) => (point.values[k] - value) / widths[k])),
  );
  return distances.indexOf(Math.min(...distances));
}

function pointView({ objectives, points, balanced }, index) {
  const { values, proved } = points[index];
  const rows = objectives.map(({ name, goal }, k) => [
    name,
    goal,
    h("span", { title: values[k] }, number(values[k], 8)),
  ]);
  const marks = [index === balanced && badge("balanced", "queued"), proved && badge("proved", "succeeded")];
  const place = `Point ${count(index + 1)} of ${count(points.length)} `;
  return [
    h("p.hint", place, marks[0], " ", marks[1]),
    table({ Objective: "code wraps", Goal: "", Value: "code" }, rows),
  ];
}

/** `onPick(x, view)` gets the shown point, and a view of its objectives. It begins as the balanced one. */
export function frontCard(signal, onPick) {
  const figure = plot("The best trade-offs between the objectives", signal, ({ customdata }) => pick(customdata));
  const slider = h("input", { type: "range", min: 0, "aria-label": "Point on the front" });
  const caption = h("p.hint");
  let [front, wanted] = [null, null];
  slider.addEventListener("input", () => pick(slider.valueAsNumber));

  function pick(index) {
    wanted = front.points[index].values;
    draw();
  }

  function draw() {
    const { points, balanced } = front;
    slider.hidden = points.length < 2;
    if (!points.length) return figure.draw(() => "No point has met the constraints.");
    // The front changes while the job runs, so a pick follows its values.
    const index = wanted ? nearest(points, wanted) : balanced;
    Object.assign(slider, { max: points.length - 1, value: index });
    refill(caption, `${counted(points.length, "point")}, none better than another in everything. Click one to see it.`);
    figure.draw(() => frontFigure(front, index));
    onPick(points[index].x, pointView(front, index));
  }

  return {
    element: card("Trade-off", { kind: "leading" }, figure.element, slider, caption),
    update(next) {
      if (isSame(front, next)) return;
      front = next;
      draw();
    },
  };
}
