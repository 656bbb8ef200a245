"""The engines that read the formula. Each is imported when first needed, and a job may name most of them."""

from importlib import import_module
from typing import NamedTuple

from frogleap.common.names import simplified
from frogleap.engines.routine import Routine


class Solver(NamedTuple):
    summary: str
    source: str


SOLVERS = {
    "least-squares": Solver(
        "Fits and other sums of squares, with exact slopes, from starts that the data suggests",
        "Levenberg-Marquardt with variable projection (Golub and Pereyra 1973); SciPy past 400 parameters",
    ),
    "slsqp": Solver(
        "Local descents with exact slopes and constraints, from several starts",
        "SciPy's SLSQP (Kraft 1988), and its trust-constr and L-BFGS-B for large problems",
    ),
    "highs": Solver("Linear problems, with or without whole numbers, to a proved optimum", "HiGHS: highs.dev"),
    "scip": Solver("Nonlinear problems, with or without whole numbers, to a proved optimum", "SCIP: scipopt.org"),
}
_LOCATIONS = {
    "least-squares": "solvers.least_squares:LeastSquares",
    "relaxed least-squares": "solvers.least_squares:RelaxedLeastSquares",
    "slsqp": "solvers.slsqp:Slsqp",
    "descents": "solvers.slsqp:Descents",
    "highs": "solvers.highs:Highs",
    "scip": "solvers.scip:Scip",
    "orderings": "orderings.engine:Orderings",
}


def engine_named(name: str) -> type[Routine]:
    module, attribute = _LOCATIONS[name].split(":")
    engine: type[Routine] = getattr(import_module(f"frogleap.engines.{module}"), attribute)
    return engine


def solver_name(typed: str) -> str | None:
    return next((name for name in SOLVERS if simplified(name) == simplified(typed)), None)
