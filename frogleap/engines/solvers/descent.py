"""One local descent by SciPy, with exact slopes and scaling: SLSQP, or for a large problem L-BFGS-B or trust-constr."""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, optimize, sparse

from frogleap.common.arrays import Flags, Floats
from frogleap.formula.graph import TooLarge
from frogleap.structure.algebra import can_factor, dense, inverse_or_one, scaled
from frogleap.structure.smooth import SmoothForm, finite

_ROUNDS = 8  # each is scaled afresh, at the point where the last one ended
_MOST_DENSE_WORK = 3e7  # of one SLSQP step
_MOST_DENSE_WORK_IF_NOT_SPARSE = 1e9
_MOST_DENSE_WITHOUT_ROWS = 60  # variables
_UNDEFINED = 1e20  # for a scaled value that is not finite, so that a line search backs away
_ALL_BUT_MET = 1e-7  # of a row's scale
_SAME_VALUE = 1e-10

# They concern the solvers' own steps, whose results are scored anyway. Filters cannot be set for one thread.
warnings.filterwarnings("ignore", module=r"scipy\.optimize\._(trustregion_constr|slsqp_py|differentiable)")


class OutOfEvaluations(Exception):
    pass


class End(NamedTuple):
    x: Floats
    value: float
    miss: float  # in the rows' scales; 0 if all but met
    converged: bool = False

    def beats(self, other: "End", by: float = 0.0) -> bool:
        if self.miss or other.miss:
            return self.miss < other.miss * (1 - 1e6 * by)
        return self.value < other.value - by * abs(other.value)


def descend(
    form: SmoothForm, x: Floats, moving: Flags, spend: Callable[[], None], passing: Callable[[Floats], object]
) -> End:
    """`spend` is called before each evaluation, and may raise OutOfEvaluations. `passing` gets a point now and then."""
    best, domains = End(x, math.inf, math.inf), form.model.domains
    usual = np.where(domains.logarithmic, 0, np.minimum((domains.upper - domains.lower) / 10, 1))
    last_sizes, idle = None, 0
    with suppress(OutOfEvaluations):
        for _ in range(_ROUNDS if moving.any() else 0):
            # A tiny variable may be passing through 0, or be tiny by nature. Rounds take turns to assume each.
            sizes = np.maximum(np.abs(best.x), usual)
            if idle:
                sizes = np.where(np.abs(best.x) > 1e-13 * usual, np.abs(best.x), sizes)
            if idle and last_sizes is not None and (sizes > last_sizes / 1000)[moving].all():
                break
            problem = _Scaled(form, best.x, moving, sizes, spend, passing)
            start, end = problem.start, problem.solve()
            stayed = (np.abs(end.x - start.x) <= 1e-6 * sizes).all() or not end.beats(start, _SAME_VALUE)
            best = end if end.beats(start) else start._replace(converged=end.converged or best.converged)
            last_sizes, idle = sizes, idle + 1 if stayed else 0
            if idle == 2 or problem.interrupted or (end.converged and not problem.is_dense):
                break
    return best


class _Scaled:
    """The problem in the moving variables over their sizes, with the value and each row scaled to a slope near 1."""

    def __init__(
        self,
        form: SmoothForm,
        x: Floats,
        moving: Flags,
        sizes: Floats,
        spend: Callable[[], None],
        passing: Callable[[Floats], object],
    ) -> None:
        self._form, self._x, self._spend, self._passing = form, x, spend, passing
        self._columns = columns = np.flatnonzero(moving)
        self._sizes = sizes = 2.0 ** np.ceil(np.log2(np.clip(sizes[columns], 1e-300, 1e300)))  # so scaling is exact
        self._lower, self._upper = form.model.domains.lower[columns] / sizes, form.model.domains.upper[columns] / sizes
        spend()
        (value, residuals), (gradient, jacobian) = form.values(x), form.slopes(x)
        leverage = abs(finite(jacobian)[:, columns]) @ sizes
        self._weights = inverse_or_one(np.maximum(leverage, 1e-3 * np.abs(residuals)))
        self._weight = 1 / (max(float(np.abs(finite(gradient[columns] * sizes)).max()), 1e-4 * abs(value)) or 1)
        self._at: dict[str, tuple[bytes, Any]] = {}
        self._steps = 0
        self.interrupted = False
        n, rows = len(columns), len(residuals)
        self.is_dense = n * n * (n + rows) <= _MOST_DENSE_WORK if rows else n <= _MOST_DENSE_WITHOUT_ROWS
        if rows and not self.is_dense and not self._is_sparse(jacobian):
            self.is_dense = True
            if n * n * (n + rows) > _MOST_DENSE_WORK_IF_NOT_SPARSE:
                raise TooLarge("it has too many variables for a dense method, and is not sparse enough for another")
        self.start = self._best = self._end(x, value, residuals)

    def solve(self) -> End:
        if self.start.miss == math.inf:
            return self.start
        method = self._slsqp if self.is_dense else self._trust_constr if len(self._weights) else self._l_bfgs_b
        try:
            result = method(self._x[self._columns] / self._sizes, optimize.Bounds(self._lower, self._upper))
            last = self._values(result.x)[2]
        except OutOfEvaluations:
            self.interrupted = True
            return self._best
        except (ValueError, np.linalg.LinAlgError):  # SciPy met numbers that overflowed
            return self._best
        # The best point seen may owe its value to a small miss, so the last one is preferred.
        return self._best if self._best.beats(last, 1e-6) else last._replace(converged=bool(result.success))

    def _slsqp(self, start: Floats, bounds: Any) -> Any:
        form = self._form
        pinned = form.lower == form.upper
        upper, lower = np.flatnonzero(~pinned), np.flatnonzero(~pinned & form.equal)
        # SLSQP wants values that are not negative, and no more equalities than variables.
        equal = np.flatnonzero(pinned)
        equal = equal[_independent(dense(self._slopes(start)[1][equal]))] if len(equal) else equal
        groups = {"eq": (equal, np.ones(len(equal)), np.zeros(len(equal)))}
        signs = np.append(-np.ones(len(upper)), np.ones(len(lower)))
        groups["ineq"] = (np.append(upper, lower), signs, np.append(form.upper[upper], form.lower[lower]))

        def constraint(kind: str, rows: Any, signs: Floats, limits: Floats) -> dict[str, Any]:
            shift = limits * self._weights[rows]
            return {
                "type": kind,
                "fun": lambda y: signs * (self._values(y)[1][rows] - shift),
                "jac": lambda y: signs[:, None] * dense(self._slopes(y)[1][rows]),
            }

        constraints = [constraint(kind, *group) for kind, group in groups.items() if len(group[0])]
        options = {"ftol": 1e-12, "maxiter": 100 + 5 * len(start)}
        return self._minimize("SLSQP", start, bounds, constraints=constraints, options=options)

    def _l_bfgs_b(self, start: Floats, bounds: Any) -> Any:
        options = {"ftol": 1e-15, "gtol": 1e-12, "maxiter": 10**6, "maxfun": 10**7, "maxcor": 20}
        return self._minimize("L-BFGS-B", start, bounds, options=options)

    def _trust_constr(self, start: Floats, bounds: Any) -> Any:
        form, weights = self._form, self._weights

        def curvature(y: Floats, multipliers: Floats, of_value: bool) -> Any:
            self._spend()
            hessian = finite(form.hessian(self._point(y), multipliers * weights, of_value))
            return scaled(hessian[self._columns][:, self._columns], self._sizes, self._sizes)

        rows = optimize.NonlinearConstraint(
            lambda y: self._values(y)[1],
            form.lower * weights,
            form.upper * weights,
            jac=lambda y: sparse.csr_array(self._slopes(y)[1]),
            hess=lambda y, multipliers: curvature(y, multipliers, False),
        )
        return self._minimize(
            "trust-constr",
            start,
            bounds,
            hess=lambda y: self._weight * curvature(y, np.zeros(len(weights)), True),
            constraints=rows,
            options={"gtol": 1e-8, "xtol": 1e-10, "barrier_tol": 1e-9, "maxiter": 500, "sparse_jacobian": True},
        )

    def _minimize(self, method: str, start: Floats, bounds: Any, **more: Any) -> Any:
        def gradient(y: Floats) -> Floats:
            return self._slopes(y)[0].copy()  # type: ignore[no-any-return]

        return optimize.minimize(
            lambda y: self._values(y)[0], start, jac=gradient, method=method, bounds=bounds, **more
        )

    def _is_sparse(self, jacobian: Any) -> bool:
        side = sparse.csr_array(jacobian)[:, self._columns]
        system = sparse.block_array([[None, side.T], [side, None]])
        return side.nnz <= 0.2 * math.prod(side.shape) + 5 * sum(side.shape) and can_factor(system)

    def _point(self, y: Floats) -> Floats:
        x = self._x.copy()
        # An interior-point method steps past the bounds on its way, and needs the true values there.
        x[self._columns] = (np.clip(y, self._lower, self._upper) if self.is_dense else y) * self._sizes
        return x

    def _end(self, x: Floats, value: float, residuals: Floats) -> End:
        form, domains = self._form, self._form.model.domains
        misses = np.maximum(residuals - form.upper, form.lower - residuals) * self._weights
        miss = float(misses.max(initial=0))
        if not self.is_dense:
            outside = np.maximum(domains.lower - x, x - domains.upper)[self._columns] / self._sizes
            miss = max(miss, float(outside.max()))
        if not (math.isfinite(value) and miss < math.inf):
            return End(x, math.inf, math.inf)
        return End(x, value, miss if miss > _ALL_BUT_MET else 0.0)

    def _remembered(self, what: str, y: Floats, compute: Callable[[Floats], Any]) -> Any:
        key = y.tobytes()
        if self._at.get(what, (None,))[0] != key:
            self._spend()
            self._at[what] = key, compute(self._point(y))
        return self._at[what][1]

    def _values(self, y: Floats) -> Any:
        def compute(x: Floats) -> tuple[float, Floats, End]:
            value, residuals = self._form.values(x)
            end = self._end(x, value, residuals)
            self._best = end if end.beats(self._best) else self._best
            self._steps += 1
            if self._steps % 200 == 0:
                self._passing(self._best.x)
            if end.miss == math.inf:
                return _UNDEFINED, np.full(len(residuals), _UNDEFINED), end
            return self._weight * value, self._weights * residuals, end

        return self._remembered("values", y, compute)

    def _slopes(self, y: Floats) -> Any:
        def compute(x: Floats) -> tuple[Floats, Any]:
            gradient, jacobian = self._form.slopes(x)
            if not np.isfinite(gradient.sum() + jacobian.sum()):  # as of a root at its bound: take them just inside
                inward = np.where(y <= self._lower, 1e-10, np.where(y >= self._upper, -1e-10, 1e-12))
                gradient, jacobian = map(finite, self._form.slopes(self._point(y + inward)))
            gradient = self._weight * self._sizes * gradient[self._columns]
            return gradient, scaled(jacobian[:, self._columns], self._weights, self._sizes)

        return self._remembered("slopes", y, compute)


def _independent(rows: Floats) -> Any:
    """The positions of rows that span them all."""
    triangle, order = linalg.qr(rows.T, mode="r", pivoting=True, check_finite=False)
    diagonal = np.abs(triangle.diagonal())
    return np.sort(order[: np.count_nonzero(diagonal > 1e-10 * diagonal[0])])
