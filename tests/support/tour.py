"""One use of every dependency, through a running service. It shows that an install is whole."""

import httpx
import pytest

from tests.support.jobs import run_job

LINEAR = {
    "expression": "3*a + 2*b",
    "goal": "maximize",
    "variables": [{"name": name, "lower": 0, "type": "integer"} for name in "ab"],
    "constraints": ["2*a + b <= 7", "a + 3*b <= 9"],
}
PROOF = {"expression": "x1^4 - 8*x1^2 + x1*x2", "bounds": [[-5, 5], [0, 1]], "prove": True}
FIT = {"fit": "y ~ a*exp(-k*t)", "data": {"t": [0, 1, 2, 3], "y": [8, 4, 2, 1]}}


def solve_one_of_each(http: httpx.Client) -> None:
    linear, proof, fit = (run_job(http, spec, seed=1) for spec in (LINEAR, PROOF, FIT))
    assert (linear["verdict"], linear["best"]["solution"], linear["warnings"]) == ("optimal", {"a": 3, "b": 1}, [])
    assert (proof["verdict"], proof["bound"]) == ("optimal", pytest.approx(-18.015386, abs=1e-3)), proof["warnings"]
    assert fit["best"]["solution"] == pytest.approx({"a": 8, "k": 0.693147}, abs=1e-5)
    workbook = http.get(f"/jobs/{fit['id']}/report?format=xlsx").raise_for_status().content
    assert http.post("/data", content=workbook).json()["data"]
    assert http.post("/data", content="größe;y\n1,5;2\n2,5;3\n".encode("cp1252")).json()["data"]["y"] == [2, 3]
