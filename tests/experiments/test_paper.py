import re

import pytest

from benchmarks.paper.page import rewrite_page
from benchmarks.paper.running import read_studies, run_studies
from benchmarks.paper.studies import ROOT, STUDY_NAMES, study_spec
from frogleap.comparison.experiment import read_experiment


def test_the_study_files_have_the_papers_settings():
    specs = {name: read_experiment(study_spec(name)) for name in STUDY_NAMES}
    sizes = {name: (len(s.algorithms), len(s.problems), s.runs, s.budget) for name, s in specs.items()}
    assert sizes["table-2"] == (2, 12, 50, 500_000)
    assert sizes["six-algorithms"] == sizes["six-algorithms-moved"] == (6, 8, 50, 200_000)
    assert {problem.instance for problem in specs["six-algorithms-moved"].problems} == {1}


def test_a_new_run_rewrites_every_row_of_results_and_keeps_the_sections(tmp_path):
    run_studies(tmp_path, workers=1, changes={"runs": 2, "budget": 100})
    page = (ROOT / "docs/paper.md").read_text("utf-8")
    rewritten = rewrite_page(page, read_studies(tmp_path))
    rows = [re.findall(r"^\| (?:f\d|sphere|rastrigin|ackley|griewank).*", text, re.M) for text in (page, rewritten)]
    assert len(rows[0]) == len(rows[1]) == 12 + 8 + 4 * 8
    assert not set(rows[0]) & set(rows[1])
    assert re.findall("^#.*", rewritten, re.M) == re.findall("^#.*", page, re.M)


def test_redrawing_without_answers_says_what_to_do(tmp_path):
    with pytest.raises(SystemExit, match="without --reuse"):
        read_studies(tmp_path)
