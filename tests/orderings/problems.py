"""Orderings written in many ways, over random data."""

import numpy as np

from frogleap.problems.formulas import read_model
from frogleap.spec import read_spec

TOURS = {
    "rolled": "sum(D[order, roll(order, -1)])",
    "rolled back": "sum(A[order, roll(order, 1)])",
    "loop": "sum(A[order[i]][order[(i + 1) % n]] for i in range(n))",
    "closed by hand": "sum(D[order[:-1], order[1:]]) + D[order[0], order[-1]]",
    "mean in hours": "mean(D[order, roll(order, -1)])/60 + 2",
    "two costs": "sum(D[order, roll(order, -1)]) + 0.5*sum(A[order, roll(order, -1)]) + sum(w[order])",
    "service on arrival": "sum(D[order, roll(order, -1)] + w[roll(order, -1)])",
    "climbs": "sum(H[order[:-1], order[1:]])",
    "longest": "-sum(D[order, roll(order, -1)])",
    "hypot": "sum(hypot(X[order] - X[roll(order, -1)], Y[order] - Y[roll(order, -1)]))",
    "rounded": "sum(round(sqrt((X[order] - roll(X[order], 1))^2 + (Y[order] - roll(Y[order], 1))^2)))",
    "rows": "sum(norm(P[order] - P[roll(order, -1)], axis=1))",
    "city blocks, open": "sum(abs(diff(X[order])) + abs(diff(Y[order])))",
    "open": "sum(norm(diff(P[order], axis=0), axis=1))",
    "open, one-way": "sum(A[a, b] for a, b in zip(order[:-1], order[1:]))",
    "from a start": "hypot(X[order[0]], Y[order[0]]) + sum(hypot(diff(X[order]), diff(Y[order])))",
    "depot": "B[0, order[0] + 1] + sum(B[order[:-1] + 1, order[1:] + 1]) + B[order[-1] + 1, 0]",
    "depot, joined": "sum(B[concatenate([[0], order + 1]), concatenate([order + 1, [0]])])",
    "inverse": "sum(A[argsort(order), roll(argsort(order), -1)])",
}
LAYOUTS = {
    "loops": "sum(F[i, j]*D[order[i], order[j]] for i in range(n) for j in range(n))",
    "matrices, one-way": "sum(F*A[order][:, order])",
    "symmetric flows": "sum(D*A[order][:, order])",
    "triangle": "sum(F[i, j]*hypot(X[order[i]] - X[order[j]], Y[order[i]] - Y[order[j]]) "
    "for i in range(n) for j in range(i))",
    "on a line": "sum(F[i, j]*abs(order[i] - order[j]) for i in range(n) for j in range(n))",
    "with rents": "sum(F*A[order][:, order]) + sum(D[i, order[i]] for i in range(n))",
    "weight inside": "sum(F[i, j]*X[order[i]]*Y[order[j]] for i in range(n) for j in range(n))",
    "waiting times": "sum(cumsum(D[order[:-1], order[1:]]))",
}
SHOPS = {
    "largest": "max(completion_times(T[order]))",
    "corner": "completion_times(T[order])[-1, -1]/60 + 1",
    "last machine": "max(completion_times(T[flip(order), :]/7)[:, -1])",
    "by machine": "max(completion_times(U[:, order].T))",
}
OTHERS = {
    "longest leg": "max(D[order, roll(order, -1)])",
    "three in a row": "sum(D[order, roll(order, -1)]*w[roll(order, -2)])",
    "lateness": "sum(max(cumsum(w[order]) - X[order], 0))",
    "flow time": "sum(completion_times(T[order])[:, -1])",
    "first machines": "completion_times(T[order])[-1, 1]",
    "longest makespan": "-max(completion_times(T[order]))",
    "two matrices each": "sum(F*D[order][:, order]) + sum(D*A[order][:, order])",
    "another last leg": "sum(D[order[:-1], order[1:]]) + A[order[-1], order[0]]",
}


def data_for(size, seed=0):
    random = np.random.default_rng(seed)
    points, times = random.uniform(0, 100, (size, 2)), random.integers(1, 50, (size, 4))
    distances = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    arrays = {
        "D": distances,
        "H": distances + (points[:, 1] - points[:, 1, None]) / 4,
        "A": random.integers(1, 100, (size, size)),
        "B": random.integers(1, 100, (size + 1, size + 1)),
        "F": random.integers(0, 9, (size, size)),
        "w": random.integers(1, 20, size),
        "X": points[:, 0],
        "Y": points[:, 1],
        "P": points,
        "T": times,
        "U": times.T,
    }
    return {name: array.tolist() for name, array in arrays.items()}


def spec_for(expression, size, *more_variables, **fields):
    variables = [{"name": "order", "type": "permutation", "shape": [size]}, *more_variables]
    return read_spec({"expression": expression, "variables": variables, "data": data_for(size), "seed": 1, **fields})


def model_for(expression, size, **fields):
    return read_model(spec_for(expression, size, **fields))


def value_at(model, x):
    return model.sign * model.evaluate(x).values[0]
