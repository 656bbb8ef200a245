"""A Gaussian process: a quadratic, plus a Matérn field for what that misses, in a metric that is learned with them.

With z a point's offset from the center in that metric, the covariance is a weighted sum of these terms:
z.z' (a slope), (z.z')^2 (any curvature), |z|^2 |z'|^2 (curvature like the metric's, which draws the metric to the
Hessian), curvature along the axes, the field, and two kinds of noise: one even, and one that grows with the value.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from frogleap.common.arrays import Floats

# Logarithms of the weights, in the order above, and then of the field's inverse squared length.
_USUAL = np.array([0.0, -2.0, -1.0, -2.0, -1.0, -9.0, -7.0, 1.0])
_DOUBT = np.array([3.0, 4.0, 3.0, 4.0, 5.0, 8.0, 6.0, 1.2])
_LOWEST = np.array([-12.0, -20.0, -12.0, -20.0, -24.0, -26.0, -24.0, -3.0])
_HIGHEST = np.array([5.0, 5.0, 5.0, 5.0, 7.0, 4.0, 4.0, 6.0])
_LEVEL = 3.0  # the variance of the constant term
_JITTER = 1e-13
_AGAINST_TURNING, _AGAINST_STRETCHING = 1.5, 1.0  # the metric's prior
_METRIC_STEP = 0.15
_MOST_CONDITION = 1e6


class Shape(NamedTuple):
    """What a fit starts from, and hands to the next."""

    metric: Floats  # z = offset @ metric; its determinant is 1
    logs: Floats

    @classmethod
    def usual(cls, size: int) -> "Shape":
        return cls(np.eye(size), _USUAL.copy())


class Process:
    """Of one or more columns of values, which share a shape. Offsets are from a center that the caller chose."""

    _whitener: Floats

    def __init__(self, offsets: Floats, shape: Shape, counts: Floats, excess: Floats) -> None:
        """A value is the mean of `counts` evaluations, and less to be trusted the larger its `excess`."""
        self._offsets, self._noises = offsets, np.array([1 / counts, excess**2])
        lengths = np.square(offsets @ shape.metric).sum(axis=1)
        self._unit = float(np.sqrt(lengths.mean())) or 1.0
        self._axis_weights = np.square(shape.metric).sum(axis=1) / self._unit**2
        self._axis_weights /= np.sqrt(np.square(offsets**2 * self._axis_weights).sum(axis=1).mean()) or 1.0
        self._axes = offsets**2 * self._axis_weights
        self._along_axes = self._axes @ self._axes.T
        self._adopt(shape)

    def misfits(self, columns: Floats) -> Floats:
        """Minus the log likelihood of each column, at its own best scale, but for a common constant."""
        return len(columns) / 2 * np.log(np.square(self._whitener @ columns).sum(axis=0) + 1e-300)  # type: ignore[no-any-return]

    def fit(self, columns: Floats, steps: int, with_metric: bool = True) -> None:
        """Climb the posterior of the shape for a few steps: the next fit goes on from there."""
        if steps and columns.any():
            size = len(self.shape.metric) if with_metric else 0
            start = np.append(self.shape.logs, np.zeros(size * size))
            reach = np.full(size * size, 0.5 / max(size, 1) ** 0.5 / _METRIC_STEP)
            bounds = np.array([np.append(_LOWEST, -reach), np.append(_HIGHEST, reach)]).T
            options = {"maxiter": steps, "maxfun": steps + 2, "maxls": 4}
            found = minimize(self._loss, start, (columns,), "L-BFGS-B", True, bounds=bounds, options=options).x
            self._adopt(Shape(_balanced(self._metric_at(found)), found[: len(_USUAL)]))
        whitened = self._whitener @ columns
        self._coefficients = self._whitener.T @ whitened
        self.scales: Floats = np.sqrt(np.square(whitened).mean(axis=0))

    @property
    def noise(self) -> Floats:
        """The deviation of one evaluation."""
        return self.scales * np.sqrt(self._weights[5])  # type: ignore[no-any-return]

    def noise_of(self, excess: Floats) -> Floats:
        """The same for values that are less to be trusted, in the first column."""
        return self.scales[0] * np.sqrt(self._weights[5] + self._weights[6] * excess**2)  # type: ignore[no-any-return]

    def expect(self, offsets: Floats) -> None:
        """These are being evaluated: their values are unknown, but the doubt about them is as good as gone."""
        cross = self._whitener @ self._covariance(offsets).T
        own = self._covariance(offsets, offsets)
        own[np.diag_indices(len(own))] *= 1 + 1e-9
        corner = _whitener(own - cross.T @ cross + self._weights[5] * np.eye(len(own)))
        self._whitener = np.block(
            [[self._whitener, np.zeros(cross.shape)], [-corner @ cross.T @ self._whitener, corner]]
        )
        self._coefficients = np.vstack([self._coefficients, np.zeros((len(own), len(self.scales)))])
        self._place(np.vstack([self._offsets, offsets]))

    def predict(self, offsets: Floats) -> tuple[Floats, Floats]:
        """The means and deviations, a row for each point."""
        cross = self._covariance(offsets)
        squares = np.square(offsets @ self._map).sum(axis=1)
        before = self._variance(squares, np.square(offsets**2 * self._axis_weights).sum(axis=1))
        variances = np.maximum(before - np.square(cross @ self._whitener.T).sum(axis=1), 0)
        return cross @ self._coefficients, np.sqrt(variances)[:, None] * self.scales

    def joint(self, first: Floats, second: Floats) -> Floats:
        """The posterior covariance between two sets of points, for the first column."""
        left, right = (self._covariance(each) @ self._whitener.T for each in (first, second))
        return (self._covariance(first, second) - left @ right.T) * self.scales[0] ** 2  # type: ignore[no-any-return]

    def bound(self, offset: Floats, deviations: float) -> tuple[Floats, Floats]:
        """For each column, the mean plus this many deviations at one point, and its gradient."""
        slope, curved, alike, axial, field = self._weights[:5].tolist()
        z, axes = offset @ self._map, offset * offset * self._axis_weights
        products, square, apart = self._z @ z, z @ z, self._z - z
        distances = np.sqrt(self._sharpness * np.einsum("ij,ij->i", apart, apart))
        decay = field * np.exp(-distances)
        near = decay * (1 + distances)
        cross = _LEVEL + (slope + curved * products) * products + (alike * square) * self._squares
        cross += axial * (self._axes @ axes) + near + decay * distances * distances / 3
        weights, values = self._coefficients, cross @ self._coefficients
        factors = np.zeros(len(self.scales))
        if deviations:
            whitened = self._whitener @ cross
            variance = self._variance(square, axes @ axes) - whitened @ whitened
            if variance > 1e-14:
                factors = deviations * self.scales / variance**0.5
                values = values + factors * variance
                weights = weights - (whitened @ self._whitener)[:, None] * factors
        by_z = (weights.T * (slope + 2 * curved * products)) @ self._z + (weights.T * near) @ apart * (
            self._sharpness / 3
        )
        by_z += (2 * alike * (self._squares @ weights) + factors * (slope + 2 * (curved + alike) * square))[:, None] * z
        by_axes = weights.T @ self._axes + factors[:, None] * axes
        return values, by_z @ self._map.T + by_axes * (2 * axial * offset * self._axis_weights)

    def _variance(self, squares: Floats, axial: Floats) -> Floats:
        weights = self._weights
        return _LEVEL + weights[4] + (weights[0] + (weights[1] + weights[2]) * squares) * squares + weights[3] * axial  # type: ignore[no-any-return]

    def _place(self, offsets: Floats) -> None:
        self._offsets, self._z, self._axes = offsets, offsets @ self._map, offsets**2 * self._axis_weights
        self._squares = np.square(self._z).sum(axis=1)

    def _adopt(self, shape: Shape) -> None:
        self.shape, self._map = shape, shape.metric / self._unit
        self._weights, self._sharpness = np.exp(shape.logs[:-1]), float(np.exp(shape.logs[-1]))
        self._place(self._offsets)
        matrix = self._covariance(self._offsets)
        matrix.flat[:: len(matrix) + 1] += self._weights[5:] @ self._noises
        self._whitener = _whitener(matrix)

    def _covariance(self, first: Floats, second: Floats | None = None) -> Floats:
        second = self._offsets if second is None else second
        left, right = first @ self._map, second @ self._map
        products, lefts, rights = left @ right.T, np.square(left).sum(axis=1)[:, None], np.square(right).sum(axis=1)
        distances = np.sqrt(self._sharpness * np.maximum(lefts + rights - 2 * products, 0))
        slope, curved, alike, axial, field = self._weights[:5].tolist()
        matrix = (field + distances * (field + field / 3 * distances)) * np.exp(-distances)
        matrix += _LEVEL + (slope + curved * products) * products + alike * lefts * rights
        return matrix + (first**2 * (axial * self._axis_weights**2)) @ (second**2).T  # type: ignore[no-any-return]

    def _metric_at(self, parameters: Floats) -> Floats:
        metric, change = self.shape.metric, parameters[len(_USUAL) :]
        return metric + metric @ (_METRIC_STEP * change.reshape(metric.shape)) if len(change) else metric

    def _loss(self, parameters: Floats, columns: Floats) -> tuple[float, Floats]:
        """Minus the log posterior, and its gradient (Rasmussen and Williams, equation 5.9)."""
        logs, metric, (count, outputs) = parameters[: len(_USUAL)], self._metric_at(parameters), columns.shape
        scales = np.exp(logs)
        slope, curved, alike, axial, field, _, _, sharpness = scales.tolist()
        z = self._offsets @ (metric / self._unit)
        products = z @ z.T
        squares, quadratic = products.diagonal(), products * products
        stretched = np.maximum(squares[:, None] + squares - 2 * products, 0) * sharpness
        distances = np.sqrt(stretched)
        decay = np.exp(-distances)
        near = decay + decay * distances
        matern = near + decay * stretched / 3
        matrix = slope * products + curved * quadratic + axial * self._along_axes + field * matern
        matrix += _LEVEL + (alike * squares)[:, None] * squares
        matrix.flat[:: count + 1] += scales[5:7] @ self._noises
        whitener = _whitener(matrix)
        whitened = whitener @ columns
        variances = np.square(whitened).mean(axis=0) + 1e-300
        loss = count / 2 * np.log(variances).sum() - outputs * np.log(whitener.diagonal()).sum()
        solved = whitener.T @ (whitened / np.sqrt(variances))
        pull = outputs * (whitener.T @ whitener) - solved @ solved.T  # twice the loss's derivative by the matrix
        near *= pull
        pulled = pull @ squares
        by_weights = [
            np.vdot(pull, products),
            np.vdot(pull, quadratic),
            pulled @ squares,
            np.vdot(pull, self._along_axes),
        ]
        by_weights += [np.vdot(pull, matern), *(self._noises @ pull.diagonal())]
        gradient = np.append(scales[:-1] * by_weights / 2, -field / 12 * np.vdot(near, stretched))
        strays = (logs - _USUAL) / _DOUBT
        loss, gradient = loss + strays @ strays / 2, gradient + strays / _DOUBT
        if len(parameters) == len(logs):
            return loss, gradient
        by_z = (pull * (slope + 2 * curved * products) + (field * sharpness / 3) * near) @ z
        by_z += (2 * alike * pulled - field * sharpness / 3 * near.sum(axis=1))[:, None] * z
        penalty, by_metric = _metric_prior(metric)
        by_metric += self._offsets.T @ by_z / self._unit
        return loss + penalty, np.append(gradient, _METRIC_STEP * self.shape.metric.T @ by_metric)


def _metric_prior(metric: Floats) -> tuple[float, Floats]:
    """It prefers the axes as they are, mildly however far it is from them, and holds the determinant near 1."""
    diagonal, volume = np.square(metric).sum(axis=1), np.linalg.slogdet(metric)[1]
    logs = np.log(diagonal)
    strays = logs - logs.mean()
    soft = np.sqrt(1 + strays * strays)
    penalty = _AGAINST_TURNING * (logs.sum() - 2 * volume) + _AGAINST_STRETCHING * soft.sum() + volume**2
    by_logs = _AGAINST_TURNING + _AGAINST_STRETCHING * (strays / soft - (strays / soft).mean())
    return penalty, (2 * by_logs / diagonal)[:, None] * metric + 2 * (volume - _AGAINST_TURNING) * np.linalg.inv(
        metric
    ).T


def _balanced(metric: Floats) -> Floats:
    """The symmetric matrix that measures alike, with a bounded condition and a determinant of 1."""
    axes, lengths, _ = np.linalg.svd(metric)
    lengths = np.maximum(lengths, lengths[0] / _MOST_CONDITION)
    return (axes * (lengths / np.exp(np.log(lengths).mean()))) @ axes.T  # type: ignore[no-any-return]


def _whitener(matrix: Floats) -> Floats:
    """The inverse of Cholesky's factor, with as much added to the diagonal as that takes."""
    diagonal = np.abs(matrix.diagonal()) + 1e-12
    for jitter in _JITTER * 100.0 ** np.arange(7):
        matrix.flat[:: len(matrix) + 1] += jitter * diagonal
        factor, failed = lapack.dpotrf(matrix.T, lower=1)
        if not failed:
            return lapack.dtrtri(factor, lower=1, overwrite_c=1)[0]  # type: ignore[no-any-return]
    return np.diag(diagonal**-0.5)
