"""The shape of a job's spec. Defaults that depend on the problem are filled in by run/admission.py."""

from typing import Any, ClassVar

from pydantic import Field

from frogleap.spec.field_types import Flag, Label, Number, Text, WholeNumber
from frogleap.spec.models import MAX_SEED, Point, ProblemSpec, draw_seed, unused
from frogleap.spec.observations import Observations

USUAL_FRONT_SIZE = 100
MOST_PARALLEL = 1000


class JobSpec(ProblemSpec):
    """A problem, and how to search it."""

    misplaced: ClassVar = {
        "runs": "A job is one run. To repeat it, post an experiment.",
        "wait": "It goes in the address, as in /jobs?wait=60.",
        "spec": "Send the spec by itself, not the job that holds it.",
    }

    algorithm: Text = Field(
        default_factory=str, description="Left out: `gc-sfla` for a `function`, `auto` for your own problem"
    )
    parameters: dict[Text, Any] = Field(default_factory=dict, description="The algorithm's own settings")
    budget: WholeNumber = Field(
        default_factory=int, ge=1, description="Evaluations, never exceeded. Left out: 10,000 for each variable"
    )
    seed: WholeNumber = Field(
        default_factory=draw_seed, ge=0, le=MAX_SEED, description="The same seed gives the same run. Left out: drawn"
    )
    target: Number | None = Field(default=None, description="Stop at a feasible value this good")
    time_limit: Number | None = Field(default=None, gt=0, description="Stop after this many seconds of running")
    initial: Point | None = Field(
        default=None, description="A starting point, as a list or by name. The answer is never worse than it"
    )
    name: Label | None = Field(default=None, description="A label of your own")
    stop_early: Flag = Field(
        default_factory=bool,
        description="End once the answer is proved, or searching has stopped paying. Left out: true without a `budget`",
    )
    prove: Flag = Field(default=False, description="Go on until the gap closes, or the budget or time ends")
    gap_tolerance: Number = Field(default=1e-6, ge=0, lt=1, description="The relative gap that counts as closed")
    webhook: Text | None = Field(default=None, description="An address that the service calls when the job ends")
    front_size: WholeNumber | None = Field(
        default=None, ge=2, le=2000, exclude_if=unused, description="For `objectives`: the most points. Left out: 100"
    )
    noisy: Flag = Field(
        default=False,
        exclude_if=unused,
        description="The objective varies between calls, so `best` is an estimate with a standard error",
    )
    parallel: WholeNumber | None = Field(
        default=None,
        ge=1,
        le=MOST_PARALLEL,
        exclude_if=unused,
        description="For an `external` job: this many batches, of one point each, may be open and told in any order",
    )
    observations: Observations | None = Field(
        default=None, exclude_if=unused, description="For an `external` job: points that were evaluated before"
    )
