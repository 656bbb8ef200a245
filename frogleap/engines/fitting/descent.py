"""Levenberg-Marquardt within bounds, from many starts at once.

Linear parameters can be solved for at every point: variable projection (Golub and Pereyra), with Kaufman's step.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.structure.residuals_rows import Rows, triangles

_RANK_TOLERANCE = 1e-14
_LAP, _LAPS_TO_CATCH_UP = 6, 8  # steps, and laps
_LONGEST_STALL = 12  # refused steps in a row, by when the damping has grown by 1e23


class Account(Protocol):
    """Who pays for evaluations."""

    @property
    def remaining(self) -> int: ...
    def spend(self, count: int = 1) -> None: ...
    def pause(self) -> None: ...


class Ends(NamedTuple):
    points: Floats
    costs: Floats  # sums of squares; inf where there is none
    converged: Flags
    factors: Floats  # see `triangles`
    ahead: Floats  # where the last step that was worked out leads


@dataclass(frozen=True)
class Descent:
    rows: Rows
    linear: tuple[int, ...]  # the parameters to solve for
    curved: tuple[int, ...]  # those to step in
    lower: Floats
    upper: Floats
    account: Account

    @property
    def moved(self) -> list[int]:
        return [*self.linear, *self.curved]

    @property
    def plain(self) -> "Descent":
        """One that steps in all the parameters."""
        return replace(self, linear=(), curved=self.linear + self.curved)

    def bare(self, points: Floats) -> Floats:
        """With 0 for each linear parameter."""
        points = points.copy()
        points[..., list(self.linear)] = 0
        return points

    def residuals(self, point: Floats) -> Floats:
        self.account.spend()
        return self.rows.slopes(point[None], (), self.account.pause)[0, 0]  # type: ignore[no-any-return]

    def screened(self, points: Floats) -> tuple[Floats, Floats]:
        """The points with their best linear parameters, and their costs."""
        points, linear = self.bare(points), list(self.linear)
        factors, costs = self._factors(points, self.linear)
        if not linear:
            return points, costs
        lower, upper = self.lower[linear], self.upper[linear]
        held, values = np.zeros((len(points), len(linear)), np.bool_), points[:, linear]
        for _ in range(3):  # those that pass a bound are held at it. Steps that follow can free them again
            offsets = factors[..., -1] + np.matvec(factors[..., :-1], values * held)
            values = np.where(held, values, _solved(factors[..., :-1], offsets, ~held))
            beyond = (values < lower) | (values > upper)
            values, held = np.clip(values, lower, upper), held | beyond
            if not beyond.any():
                break
        points[:, linear] = values
        left = np.square(factors[..., -1] + np.matvec(factors[..., :-1], values)).sum(axis=1)
        return points, np.where(np.isfinite(costs) & np.isfinite(left), left, np.inf)

    def descend(self, starts: Floats, steps: int, tolerance: float, damping: float, to_beat: float = np.inf) -> Ends:
        """Until a step promises less than `tolerance` of the cost, or the pace is too slow to catch up with the best.

        It leaves a few evaluations for the caller.
        """
        points, factors, costs = self._visit(starts)
        dampings, refusals = np.full(len(points), damping), np.zeros(len(points), np.int64)
        scales, converged = np.zeros((len(points), len(self.moved))), np.zeros(len(points), np.bool_)
        ahead = points.copy()
        going, earlier = np.flatnonzero(np.isfinite(costs)), costs.copy()
        for step in range(steps):
            if not len(going):
                break
            own = np.hypot.reduce(factors[going, len(self.linear) :, :-1], axis=1)
            scales[going] = np.maximum(own, 0.5 * scales[going])  # Moré's, but it forgets
            trials, gains = self._trials(points[going], factors[going], scales[going], dampings[going])
            for _ in range(4):  # a small promise may be the damping's doing
                timid = (gains <= tolerance * costs[going]) & (refusals[going] == 0)
                if not timid.any():
                    break
                at = going[timid]
                dampings[at] *= 1e-7
                trials[timid], gains[timid] = self._trials(points[at], factors[at], scales[at], dampings[at])
            # A step that a bound cuts short can promise a loss, which more damping mends.
            done = (np.abs(gains) <= tolerance * costs[going]) | (refusals[going] >= _LONGEST_STALL)
            converged[going[done]], ahead[going] = True, trials
            going, trials, gains = going[~done], trials[~done], gains[~done]
            if not len(going) or self.account.remaining < 2 * len(going) + 8:
                break
            trials, trial_factors, trial_costs = self._visit(trials)
            better = trial_costs < costs[going]
            ratios = (costs[going] - trial_costs) / np.abs(gains)
            eased = np.where(ratios > 0.75, 0.2, np.where(ratios > 0.25, 0.7, 2.0))
            refusals[going] = np.where(better, 0, refusals[going] + 1)
            dampings[going] = np.maximum(dampings[going] * np.where(better, eased, 2.0 ** (refusals[going] + 1)), 1e-40)
            kept = going[better]
            points[kept], factors[kept], costs[kept] = trials[better], trial_factors[better], trial_costs[better]
            if step % _LAP == _LAP - 1:
                pace, behind = np.log(earlier / costs), np.log(costs / min(costs.min(), to_beat))
                going, earlier = going[~(pace * _LAPS_TO_CATCH_UP < behind)[going]], costs.copy()
        return Ends(points, costs, converged, factors, ahead)

    def _visit(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        points = self.screened(points)[0] if self.linear else points.copy()
        return points, *self._factors(points, self.linear + self.curved)

    def _factors(self, points: Floats, parameters: tuple[int, ...]) -> tuple[Floats, Floats]:
        self.account.spend(len(points))
        at_once = max(2**21 // ((len(parameters) + 1) * self.rows.count), 1)
        parts = []
        for first in range(0, len(points), at_once):
            lines = self.rows.slopes(points[first : first + at_once], parameters, self.account.pause)
            if not np.isfinite(lines.sum()):  # an infinite slope, as of a root at 0, says nothing of a step
                np.nan_to_num(lines[:, :-1], copy=False, posinf=0, neginf=0)
            parts.append(triangles(lines))
        factors = np.concatenate(parts)
        costs = np.square(factors[..., -1]).sum(axis=1)
        broken = ~(np.isfinite(factors).all(axis=(1, 2)) & np.isfinite(costs) & np.isfinite(points).all(axis=1))
        factors[broken], costs[broken] = 0, np.inf
        return factors, costs

    def _trials(self, points: Floats, factors: Floats, scales: Floats, dampings: Floats) -> tuple[Floats, Floats]:
        """Where a damped step leads, and the fall in cost that it promises."""
        moved = self.moved
        slopes, residuals, at = factors[..., :-1], factors[..., -1], points[:, moved]
        lower, upper = self.lower[moved], self.upper[moved]
        brakes = (np.sqrt(dampings)[:, None] * scales)[:, None] * np.eye(len(moved))[len(self.linear) :]
        matrices = np.concatenate([slopes, np.where(np.isfinite(brakes), brakes, 0)], axis=1)
        offsets = np.concatenate([residuals, np.zeros(brakes.shape[:2])], axis=1)
        downhill = -np.vecmat(residuals, slopes)
        held = ((at <= lower) & (downhill < 0)) | ((at >= upper) & (downhill > 0))
        steps = np.zeros_like(at)
        for _ in range(3):  # those that pass a bound stop at it, and the others make up for that
            steps = np.where(held, steps, _solved(matrices, offsets + np.matvec(matrices, steps * held), ~held))
            beyond = ((at + steps < lower) | (at + steps > upper)) & ~held
            if not beyond.any():
                break
            steps, held = np.where(beyond, np.clip(at + steps, lower, upper) - at, steps), held | beyond
        trials = points.copy()
        trials[:, moved] = np.where(steps == lower - at, lower, np.where(steps == upper - at, upper, at + steps))
        change = np.matvec(slopes, steps)
        gains = -np.vecdot(change, 2 * residuals + change)
        return trials, np.where(np.isfinite(gains), gains, 0)


def _solved(matrices: Floats, offsets: Floats, free: Flags) -> Floats:
    """What makes matrices @ result + offsets least, by the free columns. Each is scaled first, for its precision."""
    sizes = np.abs(matrices).max(axis=1)
    sizes = np.where(free & (sizes > 1e-300), sizes, np.inf)
    left, singular, right = np.linalg.svd(matrices / sizes[:, None], full_matrices=False)
    kept = singular > _RANK_TOLERANCE * singular[:, :1]
    return -np.vecmat(np.vecmat(offsets, left) / np.where(kept, singular, np.inf), right) / sizes  # type: ignore[no-any-return]
