"""Made-up problems with a great many local optima: generators whose costs ripple with their valve points."""

import numpy as np

from benchmarks.designs import Design

_COST = "sum(linear*x + 0.001*x^2 + height*abs(sin(pi*x/spacing)))"


def _generators(units: int, meet_a_demand: bool) -> Design:
    """The cost is concave between valve points, which are whole numbers. So a search of whole numbers is exact."""
    random = np.random.default_rng(units)
    upper, spacing = random.integers(100, 400, units), random.integers(35, 90, units)
    height = random.uniform(100, 300, units)
    linear = random.uniform(7, 9, units) if meet_a_demand else -0.001 * upper
    least = np.zeros(1)  # the cost of each total, from the units so far
    for unit in range(units):
        x = np.arange(upper[unit] + 1)
        costs = linear[unit] * x + 0.001 * x**2 + height[unit] * abs(np.sin(np.pi * x / spacing[unit]))
        before, least = least, np.full(len(least) + upper[unit], np.inf)
        for output, cost in enumerate(costs):
            totals = least[output : output + len(before)]
            np.minimum(totals, before + cost, out=totals)
    demand = int(upper.sum()) // 2
    spec = {
        "expression": _COST,
        "bounds": [[0, each] for each in upper.tolist()],
        "data": {"linear": linear.tolist(), "height": height.tolist(), "spacing": spacing.tolist()},
        "constraints": [f"sum(x) == {demand}"] * meet_a_demand,
    }
    return Design(float(least[demand] if meet_a_demand else least.min()), spec)


RUGGED = {
    "6 units with a demand": _generators(6, True),
    "9 units with a demand": _generators(9, True),
    "12 units with a demand": _generators(12, True),
    "50 free units": _generators(50, False),
}
