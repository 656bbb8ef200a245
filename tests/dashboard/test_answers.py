"""What a job's page says of its answer."""

import csv
import io
import math
import re

import numpy as np
import pytest
import xlsxwriter
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from tests.dashboard.page_text import (
    MARKUP,
    PHONE,
    button,
    card,
    cells_of,
    downloaded,
    drop,
    ended_job,
    formula_box,
    is_no_wider_than_the_window,
    open_job,
    plotted,
)
from tests.support.jobs import run_job

WORKSHOP = {
    "expression": "40*tables + 30*chairs",
    "goal": "maximize",
    "variables": [{"name": "tables", "lower": 0}, {"name": "chairs", "lower": 0}],
    "constraints": ["wood: 2*tables + chairs <= 100", "hours: tables + 2*chairs <= 80", "tables <= 45"],
}


def workbook(sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return content.getvalue()


def test_a_dropped_workbook_is_fitted_and_its_report_downloaded(page, http):
    rows = [[t, round(5 + 80 * math.exp(-0.3 * t) + 0.2 * (-1) ** t, 3)] for t in range(10)]
    rows[3][1], rows[6][1] = "#N/A", 999
    total = [45, sum(level for _, level in rows if level != "#N/A")]
    sheets = {"Trial": [["a", "b"], [1, 2], [3, 5]], MARKUP[:3]: [["Tank 4"], ["x", "y"], *rows, total]}
    page.goto("/")
    drop(page, "tank.xlsx", workbook(sheets))
    page.get_by_text("How to read the file").click()
    page.get_by_label("Sheet").select_option(MARKUP[:3])
    preview = page.get_by_role("table", name="Preview")
    expect(preview.get_by_role("row", name=re.compile("^13 "))).to_contain_text("left out: total")
    button(page, "Leave out row 9").click()
    expect(button(page, "Use row 9")).to_be_visible()
    formula_box(page).fill("y ~ a*exp(-k*x) + b")  # no name of the first example, or of the first sheet, is left over
    expect(page.get_by_text("Read as")).to_contain_text("to find a, k, b")
    button(page, "Start the job").click()

    job = ended_job(page, http)
    a, k, b = job["best"]["x"]
    assert (a, k, b) == pytest.approx((80, 0.3, 5), rel=0.05)
    data, curve, residuals = plotted(page, "Fit", "data[1].x.length > 100")
    used = [row for row in rows if row[0] not in (3, 6)]
    assert [list(pair) for pair in zip(data["x"], data["y"], strict=True)] == used
    assert curve["y"] == pytest.approx([a * math.exp(-k * x) + b for x in curve["x"]])
    assert residuals["y"] == pytest.approx([y - a * math.exp(-k * x) - b for x, y in used])
    report = http.get(f"/jobs/{job['id']}/report").json()
    errors = [float(row[2].removeprefix("± ")) for row in cells_of(card(page, "Answer"))[1:]]
    assert errors == pytest.approx([row["standard_error"] for row in report["variables"]], rel=0.01)
    [gap] = job["warnings"]
    expect(card(page, "Answer").locator(".warning")).to_have_text(gap["message"].replace("`", ""))

    book = CalamineWorkbook.from_filelike(io.BytesIO(downloaded(page, "Report (workbook)")))
    saved = [row for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()]
    assert any(row[:2] == ["k", pytest.approx(k)] for row in saved)
    assert any(repr(k) in row for row in csv.reader(io.StringIO(downloaded(page, "Report (CSV)").decode("utf-8-sig"))))


def test_a_curve_that_depends_on_all_rows_is_drawn_only_at_them(page, http):
    data = {"t": [0, 1, 2, 10], "y": [1.1, 2.9, 5.2, 21]}
    open_job(page, run_job(http, {"fit": "y ~ a*(t - mean(t)) + b", "data": data}))
    _, curve, _ = plotted(page, "Fit")
    assert curve["x"] == data["t"] and curve["y"] == pytest.approx(data["y"], abs=0.3)


def test_an_infeasible_model_has_its_conflict_marked_and_is_mended(page, http):
    page.set_viewport_size(PHONE)
    page.goto("/")
    button(page, "Transport").click()
    for text in ("promise: ship[0, 0] >= 380", "ship[2, 2] <= 1000"):
        button(page, "Add constraint").click()
        page.keyboard.type(text)
    button(page, "Start the job").click()
    assert ended_job(page, http)["verdict"] == "infeasible"
    expect(page.get_by_role("heading", name="No answer is possible")).to_be_in_viewport()
    marked = card(page, "Constraints").locator("tr.conflict")
    expect(marked).to_have_text([re.compile(r"^supply\[Leeds\].*in conflict"), re.compile("^promise.*in conflict")])
    expect(card(page, "Answer")).to_contain_text(re.compile("its right side by 30, from (350 to 380|380 to 350)"))
    assert is_no_wider_than_the_window(page)

    page.get_by_role("link", name="Change the problem").click()
    button(page, "Remove constraint").nth(2).click()
    button(page, "Continue the job").click()
    assert ended_job(page, http)["verdict"] == "optimal"
    expect(card(page, "Before and after").get_by_role("row", name="Verdict")).to_have_text(
        re.compile("impossible.*proved best")
    )


def test_a_continued_job_stands_beside_the_earlier_answer(page, http):
    earlier = run_job(http, WORKSHOP, time_limit=500)
    expect(open_job(page, earlier)).to_contain_text("This is the best possible answer")
    expect(card(page, "Constraints")).to_contain_text("Shadow price")
    heading, *rows = cells_of(card(page, "Constraints"))
    column = lambda title: [row[heading.index(title)] for row in rows]  # noqa: E731
    assert column("State") == ["binding", "binding", "met"] and column("Slack") == ["0", "0", "5"]
    assert column("Shadow price") == ["16.6667", "6.66667", "0"] and column("For a right side of")[0] == "40 to 107.5"
    assert plotted(page, "Convergence", "data.at(-1).name === 'Proved bound'")[-1]["text"] == ["2200", "2200"]

    page.get_by_role("link", name="Continue").click()
    page.get_by_label("Constraint", exact=True).first.fill("wood: 2*tables + chairs <= 103")
    page.get_by_label("Stop after seconds").fill("")
    button(page, "Continue the job").click()
    later = ended_job(page, http)
    assert (later["parent"], later["spec"]["time_limit"]) == (earlier["id"], None)
    assert later["spec"]["initial"] == pytest.approx([40, 20])
    compared = card(page, "Before and after")
    for name, cells in {"Value": ["2200", "2250", "+50"], "chairs": ["20", "19", "-1"]}.items():
        expect(compared.get_by_role("row", name=re.compile(f"^{name} ")).locator("td")).to_have_text([name, *cells])
    expect(compared.get_by_role("row", name="constraint")).to_have_text(re.compile("<= 100.*<= 103"))


def test_an_unbounded_model_names_what_runs_away(page, http):
    answer = open_job(page, run_job(http, WORKSHOP, constraints=["tables <= 45"]))
    expect(answer).to_contain_text("There is no best answer")
    expect(answer.get_by_role("listitem")).to_have_text(["chairs rises"])


def test_a_solved_equality_is_drawn(page, http):
    variables = [{"name": name, "lower": -2, "upper": 2} for name in "ab"]
    circle = {"expression": "a + 2*b", "variables": variables, "constraints": ["rim: a^2 + b^2 = 1.234"]}
    open_job(page, run_job(http, circle, budget=2000))
    _, line, _ = plotted(page, "Around the best point", "data.length === 3")
    assert line["contours"]["operation"] == "="
    assert np.array(line["z"]) == pytest.approx(np.add.outer(np.square(line["y"]), np.square(line["x"])) - 1.234)
    expect(card(page, "Around the best point").locator(".hint")).to_have_text(
        "An equality holds only on its orange line."
    )


def test_a_route_and_a_schedule_are_drawn_and_labels_stay_text(page, http):
    page.goto("/")
    button(page, "Route").click()
    page.get_by_label("Evaluations").fill("2000")
    button(page, "Start the job").click()
    job = ended_job(page, http)
    route, _ = plotted(page, "Route")
    assert np.hypot(np.diff(route["x"]), np.diff(route["y"])).sum() == pytest.approx(job["best_value"])

    labels = [MARKUP, "b", "c"]
    variables = [{"name": "p", "type": "permutation", "shape": [3], "labels": [labels]}]
    shop = {
        "expression": "max(completion_times(T[p]))",
        "variables": variables,
        "data": {"T": [[30, 90], [4, 1], [1, 2]]},
    }
    job = run_job(http, shop, budget=100)
    in_order = [labels[item] for item in job["best"]["solution"]["p"]]
    expect(open_job(page, job).get_by_role("listitem")).to_have_text(in_order)
    [bars] = plotted(page, "Schedule")
    assert max(np.add(bars["base"], bars["x"])) == job["best_value"] and bars["y"] == [0, 1] * 3
    assert MARKUP in card(page, "Schedule").locator(".bartext").all_text_contents()
    expect(page.locator("main b, main a[href*='//'], svg a")).to_have_count(0)


def test_a_large_array_is_shown_a_page_at_a_time(page, http):
    variables = [{"name": "w", "shape": [100_000], "lower": 0, "upper": 1}]
    job = run_job(http, {"expression": "sum(w)", "variables": variables, "constraints": ["w[::2500] >= 0.5"]})
    answer = open_job(page, job)
    expect(answer).to_contain_text("1–15 of 40")
    button(page, "Later w").click()
    assert cells_of(answer)[1] == ["w[37500]", "0.5"]
    page.get_by_label("Find in w").fill("99999")
    assert cells_of(answer)[1:] == [["w[99999]", "0"]]
    expect(card(page, "Constraints")).to_contain_text("1–15 of 40")
    assert page.locator("main tr").count() < 100
