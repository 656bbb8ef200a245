"""An experiment: algorithms x problems x runs, each run an ordinary job spec with a seed of its own."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, Any, ClassVar, NamedTuple, TypeVar

from pydantic import BeforeValidator, Field

from frogleap.algorithms import find_algorithm
from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError
from frogleap.limits import DEFAULT_LIMITS, Limits
from frogleap.problems.fields import excess, refuse
from frogleap.problems.functions import FUNCTIONS
from frogleap.run.admission import method_errors, owners_of, read_algorithm, read_spec, take_model
from frogleap.run.solvers import solver_name
from frogleap.spec.field_types import Label, Number, Text, WholeNumber
from frogleap.spec.jobs import JobSpec
from frogleap.spec.messages import validated
from frogleap.spec.models import MAX_SEED, Document, Point, ProblemSpec, draw_seed

_STOP_RULES = ("budget", "target", "time_limit")
_LONGEST_DEFAULT_LABEL = 60
_IN_ALGORITHMS = "Put it in an entry of `algorithms`."


class AlgorithmEntry(Document):
    """An algorithm with settings of its own. A bare name will do for its defaults."""

    name: Text = Field(description="As `algorithm` in a job")
    label: Label = Field(default_factory=str, description="What tables call it. Left out: its name and parameters")
    parameters: dict[Text, Any] = Field(default_factory=dict, description="The algorithm's own settings")


class ProblemEntry(ProblemSpec):
    """The problem fields of a job, with stop rules that override the experiment's."""

    misplaced: ClassVar = {
        **dict.fromkeys(("runs", "seed"), "It is set once for the experiment: put it beside `problems`."),
        **dict.fromkeys(("algorithm", "parameters"), _IN_ALGORITHMS),
    }

    label: Label = Field(default_factory=str, description="What tables call it. Left out: made from the problem")
    optimum: Number | None = Field(
        default=None, description="The best possible value, from which errors are measured. Known for a `function`"
    )
    budget: WholeNumber | None = Field(default=None, ge=1, description="Evaluations in each run")
    target: Number | None = Field(default=None, description="A run stops, and is a success, at this value")
    time_limit: Number | None = Field(default=None, gt=0, description="Seconds that each run may take")
    initial: Point | None = Field(default=None, description="A starting point for every run")


EntryT = TypeVar("EntryT", AlgorithmEntry, ProblemEntry)


def _named(entry: Any) -> Any:
    return {"name": entry} if isinstance(entry, str) else entry


class Place(NamedTuple):
    """Where a run stands in its experiment, counted from 0."""

    cell: int  # which pair of problem and algorithm: by problem, then by algorithm
    repeat: int


class ExperimentSpec(Document):
    """Every algorithm on every problem, `runs` times. The first algorithm is tested against each other one."""

    misplaced: ClassVar = {
        **dict.fromkeys(ProblemSpec.model_fields, "Put it in each entry of `problems`."),
        "parameters": _IN_ALGORITHMS,
    }

    algorithms: list[
        Annotated[AlgorithmEntry, BeforeValidator(_named, json_schema_input_type=str | AlgorithmEntry)]
    ] = Field(min_length=1, max_length=100, fail_fast=True, description="Names, or objects with parameters")
    problems: list[ProblemEntry] = Field(
        min_length=1, max_length=1000, fail_fast=True, description="Each has the problem fields of a job"
    )
    runs: WholeNumber = Field(default=30, ge=1, description="Runs of each algorithm on each problem")
    budget: WholeNumber | None = Field(
        default=None, ge=1, description="Evaluations in each run. Left out: 10,000 for each variable"
    )
    target: Number | None = Field(default=None, description="A run stops, and is a success, at this value")
    time_limit: Number | None = Field(default=None, gt=0, description="Seconds that each run may take")
    seed: WholeNumber = Field(
        default_factory=draw_seed, ge=0, le=MAX_SEED, description="Fixes the seed of every run. Left out: drawn"
    )
    significance: Number = Field(default=0.05, gt=0, lt=0.5, description="The level of the statistical tests")
    error_floor: Number = Field(default=1e-10, ge=0, description="Errors under this count as 0, and so tie")
    name: Label | None = Field(default=None, description="A label of your own")

    @property
    def cells(self) -> int:
        return len(self.problems) * len(self.algorithms)

    @property
    def total_runs(self) -> int:
        return self.cells * self.runs

    def places(self) -> Iterator[Place]:
        """Runs go round the whole table before any repeats, so that partial results cover all of it."""
        return (Place(cell, repeat) for repeat in range(self.runs) for cell in range(self.cells))

    def seed_at(self, place: Place) -> int:
        """Adding runs, problems or algorithms at the end leaves the seeds of the others as they were."""
        problem, algorithm = divmod(place.cell, len(self.algorithms))
        digest = hashlib.blake2b(b"%d %d %d %d" % (self.seed, problem, algorithm, place.repeat), digest_size=8).digest()
        return int.from_bytes(digest, "big") & MAX_SEED

    def cell_specs(self) -> list[JobSpec]:
        """For each cell, the spec that its runs share, but for the seed."""
        return [
            JobSpec.model_construct(
                **_job_fields(problem), algorithm=algorithm.name, parameters=algorithm.parameters, name=self.name
            )
            for problem in self.problems
            for algorithm in self.algorithms
        ]

    def job_specs(self) -> Iterator[JobSpec]:
        cells = self.cell_specs()
        return (cells[place.cell].model_copy(update={"seed": self.seed_at(place)}) for place in self.places())


def read_experiment(raw: Any, limits: Limits = DEFAULT_LIMITS) -> ExperimentSpec:
    """The experiment with every default filled in, and every one of its runs known to be valid. Raises SpecError."""
    spec = validated(ExperimentSpec, raw, owners=owners_of)
    refuse(excess("problems", "pairs of problem and algorithm", spec.cells, limits, "max_experiment_cells"))
    stored = len(spec.model_dump_json(include={"problems"})) * len(spec.algorithms)
    refuse(excess("problems", "bytes (problems x algorithms)", stored, limits, "max_experiment_bytes"))
    refuse(excess("runs", "runs (algorithms x problems x runs)", spec.total_runs, limits, "max_experiment_runs"))
    refuse(excess("budget", "evaluations", spec.budget or 0, limits, "max_budget"))
    problems = []
    for index, problem in enumerate(spec.problems):
        with _errors_within(f"problems[{index}]"):
            problems.append(_read_problem(spec, problem, index, limits))
    dimensions = {problem.dimension for problem in problems}
    algorithms = []
    for index, algorithm in enumerate(spec.algorithms):
        with _errors_within(f"algorithms[{index}]"):
            algorithms.append(_read_algorithm(algorithm, dimensions, limits))
    return spec.model_copy(
        update={
            "problems": _with_distinct_labels("problems", spec.problems, problems),
            "algorithms": _with_distinct_labels("algorithms", spec.algorithms, algorithms),
        }
    )


@contextmanager
def _errors_within(entry: str) -> Iterator[None]:
    try:
        yield
    except SpecError as refusal:
        errors = (replace(e, field=entry if e.field == "algorithm" else f"{entry}.{e.field}") for e in refusal.errors)
        raise SpecError(*errors) from None


def _job_fields(problem: ProblemEntry) -> dict[str, Any]:
    return {field: value for field, value in problem if field in JobSpec.model_fields}


def _read_problem(spec: ExperimentSpec, entry: ProblemEntry, index: int, limits: Limits) -> ProblemEntry:
    if entry.external:
        raise SpecError(
            FieldError(
                "external",
                "An experiment evaluates its own points; received an external problem. "
                "Give a `function` or an `expression`, or post each run as a job.",
            )
        )
    given = {field: value for field, value in _job_fields(entry).items() if field in entry.model_fields_set}
    # `auto` takes any problem. The algorithms' parameters are checked once each, not once for each problem.
    job = read_spec({field: getattr(spec, field) for field in _STOP_RULES} | given | {"algorithm": "auto"}, limits)
    model = take_model(job)
    for typed in dict.fromkeys(algorithm.name for algorithm in spec.algorithms):
        if name := solver_name(typed) or getattr(find_algorithm(typed), "name", None):
            refuse(method_errors(name, job, model))
    filled = {field: value for field, value in job if field in ProblemEntry.model_fields}
    optimum = _known_optimum(job) if entry.optimum is None else entry.optimum
    return entry.model_copy(update=filled | {"label": entry.label or _problem_label(job, index), "optimum": optimum})


def _known_optimum(problem: ProblemSpec) -> float | None:
    """A function's minimum is 0, unless the user has changed the question."""
    if problem.function is None or problem.goal == "maximize" or problem.constraints or problem.variables:
        return None
    coordinate = FUNCTIONS[problem.function].optimum_coordinate
    # An instance moves the optimum into the box, but not onto the value of a fixed variable.
    in_reach = (low < high if problem.instance else low <= coordinate <= high for low, high in problem.bound_pairs())
    return 0.0 if all(in_reach) else None


def _problem_label(problem: ProblemSpec, index: int) -> str:
    if problem.function is None:
        return f"problem {index + 1}"
    instance = f" instance {problem.instance}" if problem.instance else ""
    return f"{problem.function} {problem.dimension}D{instance}{' rotated' if problem.rotate else ''}"


def _read_algorithm(entry: AlgorithmEntry, dimensions: set[int], limits: Limits) -> AlgorithmEntry:
    for dimension in dimensions:
        name, parameters = read_algorithm(entry.name, entry.parameters, dimension, limits)
    changed = ", ".join(f"{field}={value}" for field, value in parameters.model_dump(exclude_defaults=True).items())
    label = f"{name} ({changed})" if 0 < len(changed) <= _LONGEST_DEFAULT_LABEL else name
    return AlgorithmEntry(name=name, label=entry.label or label, parameters=parameters.model_dump(mode="json"))


def _with_distinct_labels(field: str, given: Sequence[EntryT], filled: Sequence[EntryT]) -> list[EntryT]:
    """Results refer to entries by label. A user's label must be unique; one of ours gets a number to make it so."""
    taken: set[str] = set()
    for index, entry in enumerate(given):
        if entry.label in taken:
            message = f"Labels must differ; received {shown(entry.label)} twice. Change one of them."
            raise SpecError(FieldError(f"{field}[{index}].label", message))
        if entry.label:
            taken.add(entry.label)
    distinct = []
    for original, entry in zip(given, filled, strict=True):
        label, number = entry.label, 1
        while not original.label and label in taken:
            number += 1
            label = f"{entry.label} #{number}"
        taken.add(label)
        distinct.append(entry.model_copy(update={"label": label}))
    return distinct
