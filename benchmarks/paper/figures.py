"""Convergence plots: a panel for each problem, and in it each algorithm's median and quartiles."""

from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from benchmarks.paper.studies import Study
from frogleap.comparison.curves import Curve

_COLUMNS = {"table-2": 3, "six-algorithms": 4, "six-algorithms-moved": 4}
_COLOURS = ("#009e73", "#d55e00", "#0072b2", "#e69f00", "#cc79a7", "#555555")  # distinct to the colour-blind too
_PANEL_INCHES = (3.0, 2.2)


def draw_figures(studies: dict[str, Study], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context({"font.size": 9}):
        for name, columns in _COLUMNS.items():
            _figure(studies[name], columns).savefig(folder / f"paper-{name}.png", dpi=100, metadata={"Software": None})


def _figure(study: Study, columns: int) -> Figure:
    rows = len(study.spec.problems) // columns
    figure = Figure(figsize=(_PANEL_INCHES[0] * columns, _PANEL_INCHES[1] * rows + 0.6), layout="constrained")
    for index, problem in enumerate(study.spec.problems):
        panel = figure.add_subplot(rows, columns, index + 1, title=problem.label)
        _draw_panel(panel, [curve for curve in study.curves if curve.problem == problem.label])
    figure.legend(*panel.get_legend_handles_labels(), loc="outside upper center", ncols=len(_COLOURS), frameon=False)
    figure.supxlabel("Evaluations")
    figure.supylabel("Best value so far")
    return figure


def _draw_panel(panel: Axes, curves: list[Curve]) -> None:
    panel.set_yscale("log")  # a curve that reaches exactly 0 leaves through the bottom
    for curve, colour in zip(curves, _COLOURS, strict=False):
        lower, median, upper = np.array([curve.lower_quartile, curve.median, curve.upper_quartile], dtype=float)
        panel.fill_between(curve.evaluations, lower, upper, color=colour, alpha=0.15, linewidth=0)
        panel.plot(curve.evaluations, median, color=colour, linewidth=1.3, label=curve.algorithm)
    panel.set_xlim(0, curves[0].evaluations[-1])
    panel.xaxis.set_major_formatter(EngFormatter(sep=""))
    panel.tick_params(which="minor", left=False)
    panel.grid(alpha=0.25)
