"""SCIP: spatial branch and bound, which proves nonlinear models, with or without whole numbers."""

from frogleap.engines.solvers.outside import SCIP
from frogleap.engines.solvers.proving import Prover
from frogleap.engines.solvers.scaling import Scaled, scaled
from frogleap.engines.solvers.tasks import Effort
from frogleap.problems.model import Model
from frogleap.structure.formulation import Formulation, Question, formulate
from frogleap.structure.lifting import lifted

_MOST_TRIED_WORK = 50_000  # of one evaluation
_MOST_TRIED_SIZE = 2_000  # rows and coefficients, with those of the terms' operands


class Scip(Prover):
    name = "scip"
    title = "SCIP"
    function = SCIP

    @classmethod
    def formulated(cls, model: Model, question: Question) -> Formulation:
        return formulate(model, question, curves_welcome=True)

    def prepared(self, form: Formulation, careful: bool) -> Scaled:
        best, lifting = self.scorer.best, lifted(self.model)
        strictness = 1024 if careful else 16
        if best is None or lifting is None:
            return scaled(form, strictness=strictness)
        asks_for_best = form.objective is lifting.objective
        value = best.value if asks_for_best and best.violation == 0 else float("inf")
        return scaled(form, near=lifting.columns_at(best.x), value=value, strictness=strictness)

    def chosen_effort(self) -> Effort | None:
        if self.brief.prove or self.brief.alone:
            return Effort()
        if self.model.work > _MOST_TRIED_WORK or (lifting := lifted(self.model)) is None:
            return None
        form = self.formulated(self.model, Question())
        size = lifting.size + len(form.lower) - lifting.width
        if size > _MOST_TRIED_SIZE:
            return None
        return Effort(nodes=60_000 // (size + 100), iterations=1_500_000 // (size + 200), seconds=1.5)
