"""The blind algorithms give the bits that they were released with."""

import json
from pathlib import Path

import pytest

from tests.contract.released import RELEASED_ALGORITHMS, SPECS, library_digest, run_digest

KNOWN = json.loads(Path(__file__).with_name("released-0001.json").read_text())
pytestmark = pytest.mark.skipif(library_digest() != KNOWN["library"], reason="this C library rounds differently")


@pytest.mark.parametrize("released_as", RELEASED_ALGORITHMS)
def test_a_fixed_spec_gives_the_released_bits(released_as):
    algorithm = "search" if released_as == "auto" else released_as
    assert {spec: run_digest(algorithm, spec) for spec in SPECS} == KNOWN["runs"][released_as]


@pytest.mark.parametrize("spec", ["function", "noise"])
def test_auto_stays_blind_on_a_benchmark_function(spec):
    assert run_digest("auto", spec) == KNOWN["runs"]["auto"][spec]
