"""What a user may ask for: the shapes of requests, and the rules for their fields.

Accepting a whole spec takes its formulas and its algorithm too, which lie in rooms above this one. So `read_spec` and
`read_problem` are offered here for users, and imported when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from frogleap.spec.jobs import JobSpec
from frogleap.spec.messages import field_errors, validated
from frogleap.spec.models import ProblemSpec, Variable

if TYPE_CHECKING:
    from frogleap.run.admission import read_problem, read_spec

__all__ = ["JobSpec", "ProblemSpec", "Variable", "field_errors", "read_problem", "read_spec", "validated"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("frogleap.run.admission"), name)
