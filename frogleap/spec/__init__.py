"""What a user may ask for. The API, the library and the command line all read specs here."""

from frogleap.spec.messages import field_errors, validated
from frogleap.spec.models import JobSpec, ProblemSpec, Variable
from frogleap.spec.reading import read_problem, read_spec

__all__ = ["JobSpec", "ProblemSpec", "Variable", "field_errors", "read_problem", "read_spec", "validated"]
