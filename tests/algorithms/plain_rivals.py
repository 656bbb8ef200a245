"""The rules of the paper's four rivals in plain Python.

Each is a generator that yields a batch of points and is sent their scores. A score is (violation, value), so that
tuples compare by the feasibility rule. They draw the same random numbers, in the same order, as the kernels.
"""

import math
from itertools import accumulate

import numpy as np

from tests.algorithms.plain_random import SplitMix

WORST = (math.inf, math.inf)


class Dice(SplitMix):
    def array(self, *shape):
        return np.array([self.uniform() for _ in range(math.prod(shape))]).reshape(shape)

    def below(self, count):
        return int(self.uniform() * count)

    def normal(self):
        return math.sqrt(-2 * math.log(1 - self.uniform())) * math.cos(2 * math.pi * self.uniform())

    def two_arrays(self, count):
        return np.array([self.two_uniforms() for _ in range(count)]).T

    def points(self, task, count):
        return task.lower + self.array(count, task.dimension) * (task.upper - task.lower)


APSO_STATES = {  # f up to: the next state, after S1, S2, S3 and S4
    0.2: (3, 3, 3, 3),
    0.3: (2, 2, 3, 3),
    0.4: (2, 2, 2, 2),
    0.6: (1, 2, 2, 1),
    0.7: (1, 1, 1, 1),
    0.8: (1, 1, 4, 4),
    1.0: (4, 4, 4, 4),
}


def apso(task, seen, particles, max_speed):
    dice, span = Dice(task.seed), task.upper - task.lower
    x = dice.points(task, particles)
    v = (2 * dice.array(*x.shape) - 1) * max_speed * span
    best_x, best, leader, state, c, evaluations = x.copy(), [WORST] * particles, 0, 1, np.array([2.0, 2.0]), 0
    while True:
        scores = yield x
        evaluations += particles
        for i in range(particles):
            if scores[i] < best[i]:
                best[i], best_x[i] = scores[i], x[i]
            if best[i] < best[leader]:
                leader = i
        d = np.linalg.norm(x[:, None] - x, axis=2).sum(axis=1) / (particles - 1)
        f = (d[leader] - d.min()) / (d.max() - d.min()) if d.max() > d.min() else 1
        state = next(states for limit, states in APSO_STATES.items() if f <= limit)[state - 1]
        seen.add(f"S{state}")
        direction = {1: (1, -1), 2: (0.5, -0.5), 3: (0.5, 0.5), 4: (-1, 1)}[state]
        c = np.clip(c + direction * (0.05 + 0.05 * dice.array(2)), 1.5, 2.5)
        c *= min(1, 4 / c.sum())
        if state == 3:
            kicked, j = best_x[leader].copy(), dice.below(task.dimension)
            kicked[j] += span[j] * (1 - 0.9 * evaluations / task.budget) * dice.normal()
            kicked = kicked.clip(task.lower, task.upper)
            (score,) = yield [kicked]
            evaluations += 1
            if score < best[leader]:
                seen.add("kick kept")
                best[leader], best_x[leader] = score, kicked
            else:
                seen.add("kick replaces the worst")
                worst = scores.index(max(scores))
                x[worst] = kicked
                if score < best[worst]:
                    best[worst], best_x[worst] = score, kicked
        inertia = 1 / (1 + 1.5 * math.exp(-2.6 * f))
        for i in range(particles):
            r1, r2 = dice.two_arrays(task.dimension)
            v[i] = inertia * v[i] + (c[0] * r1 * (best_x[i] - x[i]) + c[1] * r2 * (best_x[leader] - x[i]))
        v = v.clip(-max_speed * span, max_speed * span)
        x = (x + v).clip(task.lower, task.upper)


def dcpso(task, seen, particles, max_speed):
    dice, fliers, cap = Dice(task.seed), particles - 2, max_speed * (task.upper - task.lower)
    x = dice.points(task, fliers)
    v = (2 * dice.array(*x.shape) - 1) * cap
    best_x, best, leader = x.copy(), [WORST] * fliers, (WORST, x[0].copy())
    points, legs, evaluations = x.copy(), 1, 0
    while True:
        for row, score in enumerate((yield points)):
            if score < best[row // legs]:
                seen.add(f"leg {row % legs + 1}")
                best[row // legs], best_x[row // legs] = score, points[row]
            if score < leader[0]:
                leader = score, points[row]
        x = points[legs - 1 :: legs]
        centers = [x.mean(axis=0), best_x.mean(axis=0)]
        for center, score in zip(centers, (yield centers), strict=True):
            if score < leader[0]:
                seen.add("center leads")
                leader = score, center
        evaluations += len(points) + 2
        inertia, ends, legs = 0.9 - 0.5 * evaluations / task.budget, [], 3
        for i in range(fliers):
            r1, r2 = dice.two_arrays(task.dimension)
            coasting, personal, social = inertia * v[i], 2 * r1 * (best_x[i] - x[i]), 2 * r2 * (leader[1] - x[i])
            v[i] = (coasting + (personal + social)).clip(-cap, cap)
            ends += [x[i] + coasting, x[i] + (coasting + personal).clip(-cap, cap), x[i] + v[i]]
        points = np.clip(ends, task.lower, task.upper)


class Colony:
    def __init__(self, task, count, best_pull):
        self.task, self.best_pull, self.dice = task, best_pull, Dice(task.seed)
        self.x, self.scores = self.dice.points(task, count), [WORST] * count
        self.best_x, self.best = self.x[0].copy(), WORST

    def trial(self, i, rule):
        j = self.dice.below(self.task.dimension)
        k = [other for other in range(len(self.x)) if other != i][self.dice.below(len(self.x) - 1)]
        x, best, phi, point = self.x, self.best_x, 2 * self.dice.uniform() - 1, self.x[i].copy()
        if rule == "plain":
            point[j] = x[i, j] + phi * (x[i, j] - x[k, j])
        elif rule == "guided":
            psi = self.best_pull * self.dice.uniform()
            point[j] = x[i, j] + (phi * (x[i, j] - x[k, j]) + psi * (best[j] - x[i, j]))
        else:
            point[j] = best[j] + phi * (best[j] - x[k, j])
        return point.clip(self.task.lower, self.task.upper)

    def judge(self, i, point, score):
        if score < self.best:
            self.best, self.best_x = score, point.copy()
        improved = score < self.scores[i]
        if improved:
            self.x[i], self.scores[i] = point, score
        return improved

    def settle(self):
        for i, score in enumerate((yield self.x)):
            self.judge(i, self.x[i], score)


def onlooker_weights(scores):
    merits = [None if violation else 1 / (1 + f) if f >= 0 else 1 + abs(f) for violation, f in scores]
    least = min([1, *(merit for merit in merits if merit is not None)])
    return [merit or least / (2 + violation) for merit, (violation, _) in zip(merits, scores, strict=True)]


def gabc(task, seen, sources, best_pull):
    colony, failures = Colony(task, sources, best_pull), [0] * sources

    def visit(waiting):
        while waiting:
            batch = []
            while waiting and waiting[0] not in batch:
                batch.append(waiting.pop(0))
            trials = [colony.trial(i, "guided") for i in batch]
            for i, point, score in zip(batch, trials, (yield trials), strict=True):
                failures[i] = 0 if colony.judge(i, point, score) else failures[i] + 1

    yield from colony.settle()
    while True:
        yield from visit(list(range(sources)))
        wheel = list(accumulate(onlooker_weights(colony.scores) if min(colony.scores) < WORST else [1] * sources))
        yield from visit(np.searchsorted(wheel, colony.dice.array(sources) * wheel[-1], side="right").tolist())
        if max(failures) >= sources * task.dimension:
            seen.add("scout")
            i = failures.index(max(failures))
            colony.x[i], colony.scores[i], failures[i] = colony.dice.points(task, 1)[0], WORST, 0
            colony.judge(i, colony.x[i], *(yield [colony.x[i]]))


def meabc(task, seen, sources, best_pull):
    colony, rules = Colony(task, sources, best_pull), ("plain", "guided", "around the best")
    held = [colony.dice.below(3) for _ in range(sources)]
    yield from colony.settle()
    while True:
        trials = [colony.trial(i, rules[held[i]]) for i in range(sources)]
        for i, score in enumerate((yield trials)):
            if colony.judge(i, trials[i], score):
                seen.add(rules[held[i]])
            else:
                held[i] = (held[i] + 1 + colony.dice.below(2)) % 3
