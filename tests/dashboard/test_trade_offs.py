"""The pages of a job with several objectives."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.dashboard.page_text import (
    MARKUP,
    PHONE,
    button,
    card,
    cells_of,
    curl_spec,
    downloaded,
    ended_job,
    formula_box,
    is_no_wider_than_the_window,
    open_job,
    plotted,
)
from tests.support.jobs import run_job


def shown_variables(page):
    answer = card(page, "Answer")
    rows = cells_of(answer.locator("div", has=page.get_by_role("columnheader", name="Variable")).last)
    return [float(row[1]) for row in rows[1:]]


def test_a_formula_becomes_a_trade_off_whose_points_can_be_picked(page, http):
    page.goto("/")
    formula_box(page).fill("x^2 + y^2")
    page.get_by_role("radio", name="Trade-off").check()
    page.get_by_label("Objective's formula").last.fill("-(x - 2)^2 - (y - 1)^2")
    page.get_by_label("Objective's goal").last.select_option("maximize")
    page.get_by_label("Objective's name").last.fill(MARKUP)
    button(page, "Start the job").click()

    front = http.get(f"/jobs/{ended_job(page, http)['id']}/front").json()
    assert [each["goal"] for each in front["objectives"]] == ["minimize", "maximize"]
    points, balanced = front["points"], front["points"][front["balanced"]]
    drawn, marked, shown = plotted(page, "Trade-off", f"data[0].x.length === {len(points)}")
    assert [list(pair) for pair in zip(drawn["x"], drawn["y"], strict=True)] == [each["values"] for each in points]
    assert [*marked["x"], *marked["y"]] == [*shown["x"], *shown["y"]] == balanced["values"]
    expect(card(page, "Answer")).to_contain_text("balanced")
    expect(card(page, "Answer")).to_contain_text(MARKUP)
    assert shown_variables(page) == pytest.approx(balanced["x"], abs=1e-6)

    box = card(page, "Trade-off").locator(".trace").first.locator(".point").first.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    [picked] = plotted(page, "Trade-off", f"data[2].customdata[0] !== {front['balanced']}")[2]["customdata"]
    assert picked < 5 and shown_variables(page) == pytest.approx(points[picked]["x"], abs=1e-6)

    assert plotted(page, "Convergence")[-1]["y"]
    expect(card(page, "Convergence")).to_contain_text("Hypervolume")
    assert len(list(csv.reader(io.StringIO(downloaded(page, "Front (CSV)").decode("utf-8-sig"))))) == 1 + len(points)
    page.get_by_role("link", name="Continue").click()
    expect(page.get_by_label("Objective's name").last).to_have_value(MARKUP)
    assert curl_spec(page)["objectives"][0]["expression"] == "x^2 + y^2"


def test_more_than_three_objectives_get_parallel_axes(page, http):
    objectives = [f"(x1 - {k})^2 + (x2 - {k % 2})^2" for k in range(4)]
    job = run_job(http, {"objectives": objectives, "dimension": 2, "bounds": [-1, 4], "front_size": 12}, budget=2000)
    points = http.get(f"/jobs/{job['id']}/front").json()["points"]
    page.set_viewport_size(PHONE)
    open_job(page, job)
    lines, _, _ = plotted(page, "Trade-off")
    assert lines["x"] == [0, 1, 2, 3, None] * len(points)
    page.get_by_label("Point on the front").press("End")
    expect(card(page, "Answer")).to_contain_text(f"Point {len(points)} of {len(points)}")
    assert shown_variables(page) == pytest.approx(points[-1]["x"], abs=1e-6)
    assert is_no_wider_than_the_window(page)
