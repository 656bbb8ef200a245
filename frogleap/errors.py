"""The errors that a user's input can cause."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FieldError:
    """What is wrong with one field. A message gives the rule, what was received and the remedy."""

    field: str
    message: str
    # Where a formula went wrong, counted from 1 in the text as it was sent.
    line: int | None = None
    column: int | None = None


class SpecError(ValueError):
    """A request that cannot be run as it stands."""

    def __init__(self, *errors: FieldError) -> None:
        super().__init__(*errors)
        self.errors = list(errors)

    def __str__(self) -> str:
        return "; ".join(f"{error.field}: {error.message}" for error in self.errors)


class CheckpointError(ValueError):
    """A checkpoint that this version cannot resume. The run can be restarted from its seed."""
