"""The page of a job whose points are told."""

import numpy as np
from playwright.sync_api import expect

from tests.dashboard.page_text import card, cells_of, downloaded, plotted


def tell_some(http, id, count, value):
    for _ in range(count):
        batch = http.post(f"/jobs/{id}/ask").json()
        values = [value(*x) for x in batch["points"]]
        http.post(f"/jobs/{id}/tell", json={"batch": batch["batch"], "values": values}).raise_for_status()


def test_told_points_are_plotted_as_they_come_and_the_variables_weighed(page, http):
    random = np.random.default_rng(1)
    variables = [{"name": name, "lower": -5, "upper": 5} for name in ("idle", "heat")]
    earlier = [{"x": [1, 2], "value": 4}]
    spec = {"external": True, "variables": variables, "budget": 30, "noisy": True, "parallel": 1, "seed": 1}
    id = http.post("/jobs", json={**spec, "observations": earlier}).json()["id"]
    tell_some(http, id, 5, lambda idle, heat: heat**2 + random.normal(0, 0.1))
    page.goto(f"/#/jobs/{id}")
    given, _ = plotted(page, "Evaluated points", "data.length === 2 && data[1].x.length === 5")
    assert (given["name"], given["y"]) == ("Given", [4])

    tell_some(http, id, 25, lambda idle, heat: heat**2 + random.normal(0, 0.1))
    page.get_by_label("Plot the values against").select_option("heat")
    _, told = plotted(page, "Evaluated points", "data[1].x.length === 30 && data[0].x[0] === 2")
    points = http.get(f"/jobs/{id}/observations").json()["points"][1:]
    assert (told["x"], told["y"]) == ([each["x"][1] for each in points], [each["value"] for each in points])
    assert [row[0] for row in cells_of(card(page, "Which variables matter"))[1:]] == ["heat", "idle"]
    expect(card(page, "Answer")).to_contain_text("with a standard error of")
    assert len(downloaded(page, "Evaluated points (CSV)").splitlines()) == 32
