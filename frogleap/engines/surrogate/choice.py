"""For which jobs `auto` picks this engine. It loads no SciPy."""

from frogleap.problems.model import Model

_MOST_EVALUATIONS, _MOST_FOR_A_VARIABLE, _ALWAYS_FEW = 1000, 50, 200
_MOST_VARIABLES = 30


def suits_surrogate(model: Model, budget: int) -> bool:
    """Whether an external job is better off here than with the search, whose steps cost next to nothing.

    A job with `noisy`, `parallel` or `observations` comes here in any case.
    """
    free = int((~model.domains.fixed).sum())
    few = budget <= min(max(_MOST_FOR_A_VARIABLE * free, _ALWAYS_FEW), _MOST_EVALUATIONS)
    return few and free <= _MOST_VARIABLES and not model.domains.permutations
