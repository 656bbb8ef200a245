"""Calls SCIP. This runs in a child process."""

import math
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, Eventhdlr, Model  # type: ignore[attr-defined]

from frogleap.common.arrays import Floats
from frogleap.common.child_main import Parent
from frogleap.engines.solvers.scip_expressions import Expressions
from frogleap.engines.solvers.tasks import Orders, Outcome, Reporter, Status, Task

STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
}  # any other is "stopped"
# Its tolerances stay as they are: tighter ones make it cut off optima. Rows are scaled up instead.
_OPTIONS = {
    "misc/catchctrlc": False,
    "timing/enabled": False,
    "lp/threads": 1,
    "expr/pow/expandmaxexponent": 1,  # multiplying out a square loses the digits of a small value, and optima with them
    # On small nonlinear models these take most of the time, and give little.
    "separating/maxroundsroot": 30,
    "separating/aggregation/freq": -1,
    "heuristics/mpec/freq": -1,
}
_FROM_A_GOOD_POINT = {f"heuristics/{name}/freq": -1 for name in ("multistart", "rens", "undercover")}
_BRIEF = {"propagating/obbt/itlimitfactor": 1.0, "separating/maxroundsroot": 10}
_EVENTS = SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.LPEVENT
_ENDLESS = 1e15


def solve(parent: Parent, task: Task, orders: Orders) -> Outcome:
    scip, effort = Model(), orders.effort
    scip.hideOutput()
    reporter = Reporter(parent, effort)
    limits = {"limits/gap": orders.gap, "limits/totalnodes": int(min(effort.nodes, 2**62))}
    scip.setParams(_OPTIONS | limits | (_FROM_A_GOOD_POINT if orders.start is not None else {}))
    if effort.brief:
        scip.setParams(_BRIEF | _FROM_A_GOOD_POINT)
        if orders.start is not None:  # their work, and Ipopt's in them, is not counted
            scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    variables = _load(scip, task)
    if orders.cutoff < math.inf:
        scip.setObjlimit(orders.cutoff)

    def best_point() -> Floats:
        point, best = np.full(len(task.lower), np.nan), scip.getBestSol()
        point[list(variables)] = [scip.getSolVal(best, variable) for variable in variables.values()]
        return point

    def bound() -> float:
        found: float = scip.getDualbound()
        return found if abs(found) < _ENDLESS else -math.inf

    class Listener(Eventhdlr):
        def eventinit(self) -> None:
            scip.catchEvent(_EVENTS, self)

        def eventexec(self, event: Any) -> None:
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                reporter.report(scip.getNTotalNodes(), -math.inf, point=best_point())
            else:
                reporter.report(scip.getNTotalNodes(), bound(), scip.getNLPIterations())
            if not reporter.going_on:
                scip.setParam("limits/totalnodes", 0)  # unlike an interrupt, this is allowed at every stage

    scip.includeEventhdlr(Listener(), "frogleap", "reports progress")
    try:
        scip.optimizeNogil()
        status = STATUSES.get(scip.getStatus(), "stopped")
        proved = bound() if status in ("optimal", "stopped") else -math.inf
        return Outcome(status, max(scip.getNTotalNodes(), 1), proved, best_point() if scip.getNSols() else None)
    except MemoryError:
        raise
    except Exception:  # as which PySCIPOpt raises numerical trouble in an LP
        return Outcome("stopped")
    finally:
        scip.freeProb()


def _load(scip: Any, task: Task) -> dict[int, Any]:
    expressions = Expressions(scip, task)
    for row, equal in zip(expressions.rows(task.rows), task.equal.tolist(), strict=True):
        scip.addCons(row == 0 if equal else row <= 0)
    for pair in task.exclusions.tolist():
        scip.addConsSOS1([expressions.variables[column] for column in pair])
    plain = np.array([column in expressions.variables for column in task.objective.columns.tolist()], np.bool_)
    [objective] = expressions.rows(task.objective.only(plain))
    if not plain.all():  # SCIP takes only a linear objective
        [curved] = expressions.rows(task.objective.only(~plain) - task.objective.offset)
        level = scip.addVar(lb=None)
        scip.addCons(curved - level <= 0)
        objective += level
    scip.setObjective(objective)
    return expressions.variables
