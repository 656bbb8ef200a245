"""Every import that a release offered still works."""

from importlib import import_module

import pytest

PUBLIC = {
    "frogleap": "Client OptimizeResult SpecError minimize",
    "frogleap.spec": "JobSpec ProblemSpec Variable field_errors read_problem read_spec validated",
    "frogleap.run": "Best Run warm_up",
    "frogleap.library": "minimize",
    "frogleap.result": "OptimizeResult result_of",
    "frogleap.errors": "CheckpointError FieldError SpecError",
    "frogleap.limits": "DEFAULT_LIMITS NO_LIMITS Limits",
    "frogleap.history": "HistoryPoint history_grid",
    "frogleap.algorithms": "ALGORITHM_NAMES Algorithm all_algorithms find_algorithm",
    "frogleap.tables": "read_table",
    "frogleap.client": "ApiError Batch Best Client ClientError Conflict Curve Evaluation Experiment ExperimentSummary "
    "InvalidRequest Job JobFailed JobSummary NotFound Progress Table Unauthorized Unreachable",
    "app.api": "create_app",
    "app.settings": "Settings",
    "app.cli": "main",
}


@pytest.mark.parametrize("module", PUBLIC)
def test_a_public_module_gives_its_names(module):
    assert [name for name in PUBLIC[module].split() if not hasattr(import_module(module), name)] == []
