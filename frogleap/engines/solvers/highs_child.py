"""Calls HiGHS. This runs in a child process."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from highspy import HighsModelStatus

from frogleap.common.arrays import Flags, Floats
from frogleap.common.child_main import Parent
from frogleap.engines.solvers.tasks import Orders, Outcome, Reporter, Status, Task

STATUSES: dict[HighsModelStatus, Status] = {
    HighsModelStatus.kOptimal: "optimal",
    HighsModelStatus.kInfeasible: "infeasible",
    HighsModelStatus.kUnbounded: "unbounded",
    HighsModelStatus.kUnboundedOrInfeasible: "unbounded",
}  # any other is "stopped"
_CUT_SHORT = (HighsModelStatus.kSolutionLimit, HighsModelStatus.kIterationLimit, HighsModelStatus.kInterrupt)
_OTHER_METHODS = ({"simplex_strategy": 4, "presolve": "off"}, {"solver": "ipm"})  # when the dual simplex gives up
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "small_matrix_value": 1e-12,
    "mip_abs_gap": 0.0,
    "qp_regularization_value": 1e-12,
}
_CAREFUL = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "mip_feasibility_tolerance": 1e-9,
}
_BRIEF = {"mip_heuristic_run_rins": False, "mip_heuristic_run_rens": False, "mip_allow_restart": False}
_MOST_COUNTED = 2**31 - 1
_Callback = highspy.cb.HighsCallbackType


class Ranging(NamedTuple):
    """What may change while the basis stays optimal: a row's limit, and a column's cost."""

    basic_rows: Flags
    limit_lower: Floats
    limit_upper: Floats
    cost_lower: Floats
    cost_upper: Floats


def solve(parent: Parent, task: Task, orders: Orders) -> Outcome:
    highs: Any = highspy._core._Highs()
    mixed, effort = bool(task.whole.any()), orders.effort
    options = _OPTIONS | {"mip_rel_gap": orders.gap, "mip_max_nodes": int(min(effort.nodes, _MOST_COUNTED))}
    options |= dict.fromkeys(
        ("simplex_iteration_limit", "qp_iteration_limit"), int(min(effort.iterations, _MOST_COUNTED))
    )
    for name, value in (options | (_CAREFUL if orders.careful else {}) | (_BRIEF if effort.brief else {})).items():
        highs.setOptionValue(name, value)
    if not _load(highs, task):
        return Outcome("stopped")
    if mixed and orders.start is not None:
        highs.setSolution(len(orders.start), np.arange(len(orders.start), dtype=np.int32), orders.start)
    _report_from(highs, Reporter(parent, effort), mixed)
    highs.run()
    for method in () if mixed or task.hessian is not None else _OTHER_METHODS:
        if highs.getModelStatus() not in (*STATUSES, *_CUT_SHORT):
            highs.clearSolver()
            for name, setting in method.items():
                highs.setOptionValue(name, setting)
            highs.run()

    status, info, solution = STATUSES.get(highs.getModelStatus(), "stopped"), highs.getInfo(), highs.getSolution()
    feasible = status == "optimal" or info.primal_solution_status == highspy.kSolutionStatusFeasible
    point = np.array(solution.col_value) if feasible and solution.value_valid else None
    if mixed:
        bound = info.mip_dual_bound if status == "optimal" or highs.getModelStatus() in _CUT_SHORT else -math.inf
        return Outcome(status, max(info.mip_node_count, 1), bound, point)
    if status != "optimal":
        return Outcome(status, 1, point=point)
    ranging = _ranging(highs) if orders.ranging else None
    return Outcome(status, 1, info.objective_function_value, point, -np.array(solution.row_dual), ranging)


def _load(highs: Any, task: Task) -> bool:
    rows, width = task.rows, len(task.lower)
    statuses = [
        highs.passModel(
            width,
            len(rows),
            len(rows.values),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            task.objective.offset[0],
            task.objective.weighted(np.ones(1), width),
            task.lower,
            task.upper,
            np.where(task.equal, -rows.offset, -np.inf),
            -rows.offset,
            rows.starts,
            rows.columns,
            rows.values,
            task.whole,
        )
    ]
    if task.hessian is not None:
        half = task.hessian.only(task.hessian.columns >= task.hessian.rows)
        form = int(highspy.HessianFormat.kTriangular)
        statuses.append(highs.passHessian(width, len(half.values), form, half.starts, half.columns, half.values))
    return highspy.HighsStatus.kError not in statuses


def _report_from(highs: Any, reporter: Reporter, mixed: bool) -> None:
    def called(kind: int, _: str, news: Any, reply: Any, __: object) -> None:
        if kind == int(_Callback.kCallbackMipImprovingSolution):
            reporter.report(news.mip_node_count, -math.inf, point=np.array(news.mip_solution))
            return
        reporter.report(*((news.mip_node_count, news.mip_dual_bound) if mixed else (0, -math.inf)))
        reply.user_interrupt = not reporter.going_on

    highs.setCallback(called, None)
    branching = _Callback.kCallbackMipInterrupt, _Callback.kCallbackMipImprovingSolution
    for kind in branching if mixed else (_Callback.kCallbackSimplexInterrupt, _Callback.kHighsCallbackQpInterrupt):  # type: ignore[attr-defined]
        highs.startCallback(kind)


def _ranging(highs: Any) -> Ranging | None:
    status, found = highs.getRanging()
    if status != highspy.HighsStatus.kOk:
        return None
    basic = np.array([each == highspy.HighsBasisStatus.kBasic for each in highs.getBasis().row_status], np.bool_)
    limits = (np.array(each.value_) for each in (found.row_bound_dn, found.row_bound_up))
    costs = (np.array(each.value_)[: highs.getNumCol()] for each in (found.col_cost_dn, found.col_cost_up))
    return Ranging(basic, *limits, *costs)
