"""The study files, and the server's answer to one."""

import json
from pathlib import Path
from typing import Any

from frogleap.comparison.curves import Curve
from frogleap.comparison.experiment import ExperimentSpec, ProblemEntry
from frogleap.comparison.report import Report, Result

ROOT = Path(__file__).parents[2]
STUDY_NAMES = ("table-2", "six-algorithms", "six-algorithms-moved", "readings")


def study_spec(name: str) -> dict[str, Any]:
    return dict(json.loads((ROOT / f"examples/paper/{name}.json").read_text("utf-8")))


class Study(Report):
    spec: ExperimentSpec
    curves: list[Curve]

    def rows(self) -> list[tuple[ProblemEntry, list[Result]]]:
        return [(entry, [r for r in self.results if r.problem == entry.label]) for entry in self.spec.problems]
