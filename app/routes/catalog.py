"""What a job may name: the algorithms and the benchmark functions."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from app.routes.caller import guard
from frogleap.algorithms import all_algorithms
from frogleap.problems.functions import FUNCTIONS
from frogleap.run.solvers import SOLVERS, Solver
from frogleap.spec.methods import SURROGATE

router = APIRouter(tags=["catalog"], dependencies=[guard])

_SURROGATE = Solver(
    "A costly or noisy `external` objective, by a model of every evaluation so far",
    "Trust regions on quadratic models, with a global model for where to go next",
)


class AlgorithmEntry(BaseModel):
    name: str
    summary: str
    source: str
    parameters: dict[str, dict[str, Any]] = Field(description="Each parameter's JSON Schema")
    defaults: dict[str, Any]


class SolverEntry(BaseModel):
    name: str
    summary: str
    source: str


class Algorithms(BaseModel):
    items: list[AlgorithmEntry] = Field(description="These take any problem")
    solvers: list[SolverEntry] = Field(description="Each of these refuses a problem that it cannot take")


class Optimum(BaseModel):
    value: float
    coordinate: float = Field(description="The value of every variable there, in instance 0")


class FunctionEntry(BaseModel):
    name: str
    aliases: list[str]
    formula: str
    bounds: tuple[float, float]
    optimum: Optimum
    noisy: bool = Field(description="Whether a uniform number from [0, 1) is added to each value")
    min_dimension: int


class Functions(BaseModel):
    items: list[FunctionEntry]


@router.get("/algorithms")
def list_algorithms() -> Algorithms:
    """The algorithms, with their parameters and where they were published."""
    entries = [
        AlgorithmEntry(
            name=algorithm.name,
            summary=algorithm.summary,
            source=algorithm.source,
            parameters=algorithm.parameters.model_json_schema().get("properties", {}),
            defaults=algorithm.parameters().model_dump(mode="json"),
        )
        for algorithm in all_algorithms()
    ]
    solvers = [SolverEntry(name=name, **each._asdict()) for name, each in (SOLVERS | {SURROGATE: _SURROGATE}).items()]
    return Algorithms(items=entries, solvers=solvers)


@router.get("/functions")
def list_functions() -> Functions:
    """The benchmark functions, with their formulas, default bounds and minima."""
    entries = [
        FunctionEntry(
            name=function.name,
            aliases=list(function.aliases),
            formula=function.formula,
            bounds=function.bounds,
            optimum=Optimum(value=0, coordinate=function.optimum_coordinate),
            noisy=function.noisy,
            min_dimension=function.min_dimension,
        )
        for function in FUNCTIONS.values()
    ]
    return Functions(items=entries)
