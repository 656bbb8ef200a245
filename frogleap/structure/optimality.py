"""The first-order conditions at a point, with the discrete variables held: multipliers, and whether they hold."""

import math
from functools import cached_property

import numpy as np
from scipy.optimize import nnls

from frogleap.common.arrays import Flags, Floats
from frogleap.problems.model import Model
from frogleap.structure.algebra import dense, inverse_or_one, is_small, least_squares, scaled
from frogleap.structure.smooth import finite, smooth_form

NEAR = 1e-7  # of a row's terms, or of a variable's size: nearer to a limit than this is on it
_BALANCE = 1e-5  # the share of the forces on a variable that may be left over
_ROUNDING = 1e-14


class FirstOrder:
    """A multiplier is positive at a row's upper limit. `left_over` is the gradient plus the rows' forces."""

    def __init__(self, model: Model, x: Floats, near: float = NEAR) -> None:
        self.model, self.x = model, x
        self.form = form = smooth_form(model)
        self.sizes = form.sizes(x)
        self.value, self.residuals = form.values(x)
        self.gradient, jacobian = form.slopes(x)
        self.jacobian = finite(jacobian)
        reach = near * (form.terms(x, self.jacobian) + abs(self.jacobian) @ (self.sizes * form.real))
        pinned = form.lower == form.upper
        self.on_upper: Flags = pinned | (self.residuals >= form.upper - reach)
        self.on_lower: Flags = pinned | (self.residuals <= form.lower + reach)
        self.at_lower: Flags = x - model.domains.lower <= near * self.sizes
        self.at_upper: Flags = model.domains.upper - x <= near * self.sizes
        self.free: Flags = form.real & ~self.at_lower & ~self.at_upper

    @property
    def binding(self) -> Flags:
        return self.on_lower | self.on_upper

    @cached_property
    def multipliers(self) -> Floats:
        rows, real = np.flatnonzero(self.binding), np.flatnonzero(self.form.real)
        multipliers = np.zeros(len(self.residuals))
        if not (len(rows) and len(real)):
            return multipliers
        pull = finite(self.gradient * self.sizes)
        if is_small(len(real), 2 * len(rows) + len(real)):
            weights = inverse_or_one(abs(self.jacobian[rows]) @ (self.sizes * self.form.real))
            forces, walls = dense(scaled(self.jacobian[rows], weights, self.sizes))[:, real].T, np.eye(len(real))
            up, down = self.on_upper[rows], self.on_lower[rows]
            columns = [forces * up, -forces * down, walls[:, self.at_upper[real]], -walls[:, self.at_lower[real]]]
            unit = float(np.abs(pull[real]).max()) or 1.0
            shares = unit * nnls(np.hstack(columns), -pull[real] / unit, maxiter=50 * (len(rows) + len(real)))[0]
            multipliers[rows] = weights * (up * shares[: len(rows)] - down * shares[len(rows) : 2 * len(rows)])
            return multipliers
        for _ in range(4):  # rows that would have to pull the wrong way are let go
            weights, forces = self._forces(rows)
            multipliers[:] = 0
            multipliers[rows] = weights * least_squares(forces, -pull[self.free])
            wrong = np.where(multipliers > 0, ~self.on_upper, ~self.on_lower) & (multipliers != 0)
            if not wrong.any():
                break
            multipliers[wrong], rows = 0, rows[~wrong[rows]]
        return multipliers

    @cached_property
    def left_over(self) -> Floats:
        return self.form.gradient(self.x, self.multipliers)

    @cached_property
    def hold(self) -> bool:
        return bool((self._unbalanced(_BALANCE, NEAR) == 0).all())

    @property
    def leeway(self) -> float:
        """What a point nearby could gain by rounding, and by missing the equalities within their tolerance."""
        pinned = self.form.lower == self.form.upper
        return 1e-13 * abs(self.value) + 2 * self.model.tolerance * float(np.abs(self.multipliers[pinned]).sum())

    def unique(self) -> tuple[Flags, Flags]:
        """Which multipliers, and which variables' left-over slopes, the conditions leave no choice of."""
        rows = np.flatnonzero(self.binding)
        _, forces = self._forces(rows)
        probe = np.random.default_rng(0).uniform(1, 2, len(rows))
        choice = np.zeros(len(self.residuals))
        choice[rows] = probe - least_squares(forces, forces @ probe)  # a change in the multipliers that has no effect
        open_rows = np.abs(choice) > 1e-6
        return ~open_rows, abs(self.jacobian).T @ open_rows.astype(float) == 0

    def convex_bound(self) -> tuple[float, float]:
        """For a convex model, a bound on every feasible value, and its resolution: the Lagrangian's tangent plane."""
        domains, form, multipliers = self.model.domains, self.form, self.multipliers
        slopes = self._unbalanced(_ROUNDING * 100, _ROUNDING)
        with np.errstate(all="ignore"):
            drops = np.where(slopes == 0, 0, slopes * (np.where(slopes > 0, domains.lower, domains.upper) - self.x))
            slack = np.where(multipliers == 0, 0, self.residuals - np.where(multipliers > 0, form.upper, form.lower))
        bound = self.value + float(multipliers @ slack + drops.sum())
        terms = abs(self.value) + float(np.abs(multipliers) @ form.terms(self.x, self.jacobian))
        return (bound if math.isfinite(bound) else -math.inf), 1e-12 * terms

    def _forces(self, rows: np.ndarray) -> tuple[Floats, np.ndarray]:
        """These rows' gradients in the free variables, as columns of like length, and what they were multiplied by."""
        weights = inverse_or_one(abs(self.jacobian[rows]) @ (self.sizes * self.free))
        return weights, scaled(self.jacobian[rows], weights, self.sizes)[:, np.flatnonzero(self.free)].T

    def _unbalanced(self, share: float, step: float) -> Floats:
        """The left-over slopes, less those that a bound takes, or that a step of this relative size would change."""
        domains, slopes = self.model.domains, self.left_over
        forces = np.abs(self.gradient) + abs(self.jacobian).T @ np.abs(self.multipliers)
        allowed = np.nan_to_num(share * forces, posinf=0)
        random = np.random.default_rng(0)
        for _ in range(3):
            # Both probes lie on one side, so that a kink at the point itself is not taken for curvature.
            move = step * self.sizes * self.form.real * random.uniform(0.5, 1, len(slopes))
            move *= np.where(self.at_lower, 1, np.where(self.at_upper, -1, random.choice([-1, 1], len(slopes))))
            near, far = (self.form.gradient(self.x + times * move, self.multipliers) for times in (1, 3))
            allowed = np.maximum(allowed, finite(np.abs(far - near)))
        to_go = np.where(slopes > 0, self.x - domains.lower, domains.upper - self.x)
        held = (to_go <= step * self.sizes) & ~np.isnan(slopes)
        return np.where(held | ~self.form.real | (np.abs(slopes) <= allowed), 0.0, slopes)
