"""Shares one worker's time equally among the lanes that hold jobs."""

from app.store.tables import Lane

# So that a lane which has run up a debt is not shut out for long.
_MOST_OWED_SECONDS = 3.0


class Shares:
    def __init__(self) -> None:
        self._seconds = dict.fromkeys(Lane, 0.0)

    def order(self) -> list[Lane]:
        """The lanes, starting with the one that has had the least time."""
        return sorted(Lane, key=self._seconds.__getitem__)

    def charge(self, served: Lane, payer: Lane, seconds: float) -> None:
        # The lanes that were passed over were empty, and an empty lane saves up no time.
        level = self._seconds[served]
        self._seconds = {lane: max(used - level, 0.0) for lane, used in self._seconds.items()}
        self._seconds[payer] = min(self._seconds[payer] + seconds, max(seconds, _MOST_OWED_SECONDS))
