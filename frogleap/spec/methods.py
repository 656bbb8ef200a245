"""Which fields go with which kind of job, and which jobs `auto` takes for costly ones."""

from collections.abc import Iterator

from frogleap.common.wording import shown
from frogleap.errors import FieldError
from frogleap.spec.jobs import JobSpec

SURROGATE = "surrogate"
_MOST_EVALUATIONS, _MOST_FOR_A_VARIABLE, _ALWAYS_FEW = 1000, 50, 200
_MOST_VARIABLES = 30
_FEW_FOR_A_FRONT = 5000

_ONLY_EXTERNAL = {
    "noisy": "A formula or a `function` is evaluated here, and needs no estimate",
    "parallel": "It says how many points you may evaluate at once",
    "observations": "They stand for evaluations that you made yourself; give a formula its best one as `initial`",
}
_NOT_FOR_A_FRONT = {
    "target": "One value cannot stand for several objectives. Write a limit on one as a constraint",
    "noisy": "A front is made of the values as told. Tell the mean of several runs for each point",
}


def is_small_budget(budget: int, variables: int) -> bool:
    few = budget <= min(max(_MOST_FOR_A_VARIABLE * variables, _ALWAYS_FEW), _MOST_EVALUATIONS)
    return few and variables <= _MOST_VARIABLES


def is_costly(spec: JobSpec) -> bool:
    """Whether each evaluation is worth a model of the earlier ones. The spec need not have been admitted."""
    if not spec.external or spec.objectives or spec.algorithm not in ("", "auto", SURROGATE):
        return False
    if spec.algorithm == SURROGATE or spec.noisy or spec.parallel or spec.observations:
        return True
    variables = spec.variables or ()
    dimension = spec.dimension or sum(variable.size for variable in variables) or len(spec.bounds or ())
    is_ordering = any(variable.type == "permutation" for variable in variables)
    return spec.budget > 0 and is_small_budget(spec.budget, dimension) and not is_ordering


def combination_errors(spec: JobSpec) -> Iterator[FieldError]:
    for field, reason in _ONLY_EXTERNAL.items():
        if getattr(spec, field) and not spec.external:
            yield FieldError(field, f"`{field}` is for a callable or an `external` job. {reason}. Remove it.")
    if spec.objectives:
        for field, reason in _NOT_FOR_A_FRONT.items():
            if (value := getattr(spec, field)) is not None and value is not False:
                yield FieldError(field, f"`{field}` does not go with `objectives`; received {shown(value)}. {reason}.")
    elif spec.front_size is not None:
        yield FieldError("front_size", "Only a job with `objectives` has a front. Add them, or remove `front_size`.")


def choice_errors(name: str, spec: JobSpec) -> Iterator[FieldError]:
    """What the job asks for that this algorithm or solver cannot give."""
    if name == "auto":
        return
    if name == SURROGATE and not spec.external:
        message = f"{name} is for a callable or an `external` job. A formula is quicker to evaluate than to model."
        yield FieldError("algorithm", f"{message} Leave `algorithm` out.")
    if spec.objectives:
        message = f"{name} follows one objective; received {len(spec.objectives)}."
        yield FieldError("algorithm", f"{message} Leave `algorithm` out, or state a weighted sum as `expression`.")
    for field in ("noisy", "observations"):
        if name != SURROGATE and getattr(spec, field):
            message = f"`{field}` needs a model of the objective, and {name} has none."
            yield FieldError(field, f"{message} Leave `algorithm` out, or remove `{field}`.")


def keeps_observations(spec: JobSpec) -> bool:
    """Whether its evaluations are dear enough to go into its result, and into a job that continues it."""
    is_front = bool(spec.external and spec.objectives)
    return is_costly(spec) or (is_front and bool(spec.parallel or spec.observations or spec.budget <= _FEW_FOR_A_FRONT))
