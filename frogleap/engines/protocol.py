"""What a run asks of an engine."""

from typing import Protocol

from frogleap.common.endings import StopReason


class Engine(Protocol):
    """It is built on a scorer, starts from that scorer's best point, and gives it all that it finds.

    Where it pauses must have no effect on what it does.
    """

    @property
    def finished(self) -> bool: ...

    def advance(self, seconds: float) -> None:
        """Do some work, for about this long at most."""

    def stop(self, reason: StopReason) -> None:
        """The run ends here."""

    def checkpoint(self) -> bytes: ...

    def restore(self, checkpoint: bytes) -> None:
        """Go on from a checkpoint of an engine that was built alike. Raises CheckpointError."""
