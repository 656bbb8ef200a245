"""Hands an engine's points to several evaluators, one each, and offers again those that are not told.

No clock decides. A point goes out again when no new one can, or when many later ones have come back before it.
"""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Any, Protocol

from frogleap.common.arrays import Floats
from frogleap.engines import checkpoint as checkpoints
from frogleap.errors import CheckpointError
from frogleap.problems.told import Offer

_OVERDUE_ROUNDS = 20  # an evaluator this many times slower than the others is taken for lost


class Proposer(Protocol):
    @property
    def open(self) -> Mapping[int, Floats]:
        """The points that are proposed and not yet told, by number."""

    @property
    def proposed(self) -> int:
        """The last number given out."""

    def propose(self) -> int | None:
        """Open one more point, if there is one to give before others are told."""

    def tell(self, number: int, value: Any, violations: Floats | None) -> None: ...

    def checkpoint(self) -> bytes: ...

    def restore(self, checkpoint: bytes) -> None: ...


@dataclass
class _Loan:
    request: str | None  # the same request gets the same point
    proposed: int  # the last number that had been given out by then
    unasked: bool  # it went out only with the answer to a tell, which an evaluator that always asks ignores
    repeat: bool


class Desk:
    def __init__(self, proposer: Proposer, places: int) -> None:
        self.proposer, self._places = proposer, places
        self._loans: dict[int, _Loan] = {}  # the one that went out longest ago is first
        self._told_by_one = False  # the point just told was in one evaluator's hands alone

    def offer(self, request: str | None, unasked: bool) -> Offer | None:
        """None if nothing is open, and nothing can be opened. An `unasked` offer is the answer to a tell."""
        for number, loan in self._loans.items():
            if request is not None and loan.request == request:
                return Offer(number, self.proposer.open[number][None].copy(), loan.repeat)
        if unasked and not self._told_by_one:
            request = None  # two who tell the same would look like one who retries, and go on in step for ever
        chosen, self._told_by_one = self._next(unasked), False
        if chosen is None:
            return None
        repeat = self._loans.pop(chosen, None) is not None
        self._loans[chosen] = _Loan(request, self.proposer.proposed, unasked and not repeat, repeat)
        return Offer(chosen, self.proposer.open[chosen][None].copy(), repeat)

    def tell(self, number: int, value: Any, violations: Floats | None) -> None:
        self.proposer.tell(number, value, violations)
        self._told_by_one = not self._loans.pop(number).repeat

    def checkpoint(self) -> bytes:
        loans = [(number, astuple(loan)) for number, loan in self._loans.items()]
        return checkpoints.pack({"loans": loans, "proposer": self.proposer.checkpoint()})

    def restore(self, checkpoint: bytes) -> None:
        state = checkpoints.unpack(checkpoint)
        if "loans" not in state:
            raise CheckpointError("The checkpoint is of another engine")
        self.proposer.restore(state["proposer"])
        self._loans = {number: _Loan(*loan) for number, loan in state["loans"]}

    def _next(self, unasked: bool) -> int | None:
        loans, oldest = self._loans, next(iter(self._loans), None)
        if oldest is not None and self.proposer.proposed - loans[oldest].proposed >= _OVERDUE_ROUNDS * self._places:
            return oldest
        if len(loans) < self._places and (number := self.proposer.propose()) is not None:
            return number
        return next((number for number, loan in loans.items() if loan.unasked and not unasked), oldest)
