"""What to tell someone who sent a field that does not exist, or sent it in the wrong place."""

from pydantic import BaseModel

from frogleap.algorithms import all_algorithms
from frogleap.algorithms.machine import Parameters
from frogleap.names import simplified
from frogleap.spec.models import Document, JobSpec
from frogleap.wording import shown, unknown

_POPULATION = "population populationsize popsize"
# What other optimization libraries, and the paper, call our fields. Spelling alone would not find these.
_SYNONYMS = {
    "function": "problem benchmark",
    "expression": "objective formula expr fun func f",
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
    "values": "choices levels",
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


def unknown_field(name: str, model: type[BaseModel]) -> str:
    kind = "parameter" if issubclass(model, Parameters) else "field"
    if advice := _synonym(name, model) or _right_place(name, model):
        return f"There is no {kind} {shown(name)} here. {advice}"
    return unknown(kind, name, model.model_fields)


def _synonym(name: str, model: type[BaseModel]) -> str | None:
    meant = (field for field in model.model_fields if simplified(name) in _SYNONYMS.get(field, "").split())
    return next((f"Did you mean {shown(field)}?" for field in meant), None)


def _right_place(name: str, model: type[BaseModel]) -> str | None:
    if issubclass(model, Document) and name in model.misplaced:
        return model.misplaced[name]
    owners = ", ".join(algorithm.name for algorithm in all_algorithms() if name in algorithm.parameters.model_fields)
    if not issubclass(model, Parameters):
        return f"It is a parameter of {owners}: put it in the algorithm's `parameters`." if owners else None
    if name in JobSpec.model_fields:
        return "Move it out of `parameters`."
    known = ", ".join(model.model_fields)
    return f"It is a parameter of {owners}. Name such an `algorithm`, or use one of: {known}." if owners else None
