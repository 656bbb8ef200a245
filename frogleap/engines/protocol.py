"""What a run asks of an engine."""

from typing import Protocol

from frogleap.common.endings import StopReason


class Engine(Protocol):
    """It is built on a scorer, starts from that scorer's best point, and gives it all that it finds.

    Where it pauses must have no effect on what it does.
    """

    @property
    def finished(self) -> bool: ...

    @property
    def unsaved_seconds(self) -> float:
        """The work that resuming from a checkpoint would repeat."""

    def advance(self, seconds: float) -> None:
        """Do some work, for about this long at most."""

    def stop(self, reason: StopReason) -> None:
        """Its work ends here."""

    def close(self) -> None:
        """The run is dropped unfinished: let go of threads and processes. Does not wait, and any thread may call it."""

    def checkpoint(self) -> bytes: ...

    def restore(self, checkpoint: bytes) -> None:
        """Go on from a checkpoint of an engine that was built alike. Raises CheckpointError."""
