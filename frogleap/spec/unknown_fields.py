"""What to tell someone who sent a field that does not exist, or sent it in the wrong place."""

from collections.abc import Callable
from typing import TypeAlias

from pydantic import BaseModel

from frogleap.common.names import simplified
from frogleap.common.wording import shown, unknown
from frogleap.spec.jobs import JobSpec
from frogleap.spec.models import Document
from frogleap.spec.parameters import Parameters

# From the name of a parameter, the algorithms that have it.
Owners: TypeAlias = Callable[[str], list[str]]

_POPULATION = "population populationsize popsize"
# What other optimization libraries, and the paper, call our fields. Spelling alone would not find these.
_SYNONYMS = {
    "function": "problem benchmark",
    "expression": "objective formula expr fun func f",
    "objectives": "expressions goals directions",
    "front_size": "paretosize archivesize",
    "noisy": "noise stochastic",
    "parallel": "workers njobs concurrency batchsize",
    "observations": "points trials history warmstart",
    "algorithm": "method solver optimizer algo",
    "dimension": "dim dims n d nvar",
    "bounds": "lower upper lb ub range box domain",
    "budget": "evaluations maxevals maxevaluations maxfev maxfes maxiter maxiterations iterations generations ntrials",
    "goal": "direction sense maximize minimize",
    "initial": "x0 start guess",
    "instance": "shift shifted",
    "parameters": "options params settings",
    "time_limit": "timeout maxtime",
    "tolerance": "tol",
    "seed": "rng randomstate randomseed",
    "name": "label title algorithm",
    "label": "name title",
    "lower": "min low lb minimum",
    "upper": "max high ub maximum",
    "values": "levels",
    "choices": "options categories",
    "shape": "size length count dim dims dimension n",
    "sigma": "weights errors yerr",
    "runs": "repeats repetitions trials",
    "problems": "function functions",
    "significance": "alpha",
    "memeplexes": "m",
    "frogs_per_memeplex": "n frogs",
    "local_steps": "l",
    "max_step": "dmax",
    "population": _POPULATION,
    "initial_step": "sigma sigma0",
    "particles": f"{_POPULATION} swarmsize",
    "sources": f"{_POPULATION} colonysize",
}


def no_owners(parameter: str) -> list[str]:
    return []


def unknown_field(name: str, model: type[BaseModel], owners: Owners) -> str:
    kind = "parameter" if issubclass(model, Parameters) else "field"
    if advice := _synonym(name, model) or _right_place(name, model, ", ".join(owners(name))):
        return f"There is no {kind} {shown(name)} here. {advice}"
    return unknown(kind, name, model.model_fields)


def _synonym(name: str, model: type[BaseModel]) -> str | None:
    meant = (field for field in model.model_fields if simplified(name) in _SYNONYMS.get(field, "").split())
    return next((f"Did you mean {shown(field)}?" for field in meant), None)


def _right_place(name: str, model: type[BaseModel], owners: str) -> str | None:
    if issubclass(model, Document) and name in model.misplaced:
        return model.misplaced[name]
    if not issubclass(model, Parameters):
        return f"It is a parameter of {owners}: put it in the algorithm's `parameters`." if owners else None
    if name in JobSpec.model_fields:
        return "Move it out of `parameters`."
    known = ", ".join(model.model_fields)
    return f"It is a parameter of {owners}. Name such an `algorithm`, or use one of: {known}." if owners else None
