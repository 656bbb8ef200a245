"""A sparse linear model with ten coefficients for each variable, through HTTP on default settings, at two sizes.

Its optimum is checked against bare highspy's. Exits with 1 if they differ, or if what the service adds grows much
faster than the model.
"""

import argparse
import json
import math
import sys
import time
from typing import Any

import highspy
import httpx
import numpy as np
from scipy.sparse import csr_array

from benchmarks.report import print_table
from tests.support.servers import deployed

MOST_GROWTH = 15  # for ten times the size
_COEFFICIENTS, _VARIABLES_FOR_A_ROW = 10, 100


def spec_of(size: int) -> dict[str, Any]:
    """Products that each draw on ten neighbouring resources."""
    random, resources = np.random.default_rng(size), size // _VARIABLES_FOR_A_ROW
    rows = (random.integers(0, resources, (size, 1)) + np.arange(_COEFFICIENTS)) % resources
    use = {
        "shape": [resources, size],
        "rows": rows.ravel().tolist(),
        "columns": np.arange(size).repeat(_COEFFICIENTS).tolist(),
        "values": random.uniform(0.1, 2, rows.size).tolist(),
    }
    stock, profit = random.uniform(200, 400, resources), random.uniform(1, 9, size)
    return {
        "expression": "profit @ make",
        "goal": "maximize",
        "variables": [{"name": "make", "shape": [size], "lower": 0, "upper": 1}],
        "constraints": ["stock: use @ make <= stock"],
        "data": {"use": use, "stock": stock.tolist(), "profit": profit.tolist()},
    }


def by_highspy(data: dict[str, Any]) -> float:
    use = data["use"]
    matrix = csr_array((use["values"], (use["rows"], use["columns"])), shape=use["shape"])
    rows, size = matrix.shape
    solver, none = highspy.Highs(), np.zeros(0, np.int32)  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.addCols(size, -np.array(data["profit"]), np.zeros(size), np.ones(size), 0, none, none, np.zeros(0))
    solver.addRows(rows, np.full(rows, -np.inf), data["stock"], matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    solver.run()
    return -float(solver.getInfo().objective_function_value)


def measured(http: httpx.Client, size: int) -> list[Any]:
    spec = spec_of(size)
    body = json.dumps(spec).encode()
    times = [time.perf_counter()]
    job = http.post("/jobs", content=body, headers={"Content-Type": "application/json"}).raise_for_status().json()
    times.append(time.perf_counter())
    while job["status"] in ("queued", "running"):
        job = http.get(f"/jobs/{job['id']}?wait=60").json()
    times.append(time.perf_counter())
    http.get(f"/jobs/{job['id']}/report").raise_for_status()
    times.append(time.perf_counter())
    optimum = by_highspy(spec["data"])
    times.append(time.perf_counter())
    if job["verdict"] != "optimal" or not math.isclose(job["best"]["value"], optimum, rel_tol=1e-6):
        sys.exit(f"With {size:,} variables: {job['verdict']} at {job['best']['value']}, where highspy has {optimum}")
    return [size, len(body) / 1e6, *np.diff(times).tolist()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=100_000)
    size = parser.parse_args().size
    with deployed("embedded") as (server, _, _):
        _, small, large = (measured(server.http, each) for each in (2_000, size // 10, size))  # the first warms up
    print_table(["Variables", "Body, MB", "Accepted, s", "Then answered, s", "Report, s", "highspy, s"], [small, large])
    added = [accepted + answered - bare for _, _, accepted, answered, _, bare in (small, large)]
    sys.exit(added[1] > MOST_GROWTH * added[0])


if __name__ == "__main__":
    main()
