"""An engine written as a plain function, so that it can call solvers that have loops of their own.

The function runs in a thread, but never beside its caller: the two take strict turns.
"""

import copy
import math
import threading
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines import checkpoint as checkpoints
from frogleap.engines.scorer import Scorer
from frogleap.engines.standing import Scored, Standing
from frogleap.errors import CheckpointError
from frogleap.limits import DEFAULT_LIMITS
from frogleap.problems.model import Model


class Stopped(BaseException):
    """Unwinds a routine. Not an Exception, so that no solver takes it for a failed evaluation."""


@dataclass(frozen=True)
class Brief:
    """What a plan asks of one of its stages."""

    seed: int
    evaluations: int  # the most that it may spend
    initial: Floats | None = None  # the user's starting point
    prove: bool = False
    gap_tolerance: float = 1e-6
    alone: bool = False  # it was chosen by name, and no other engine follows
    thorough: bool = True  # if not, it only improves the best point
    stop_early: bool = True  # if not, the budget is spent whatever this stage finds
    max_memory_bytes: int = DEFAULT_LIMITS.max_memory_bytes
    seconds_left: Callable[[], float] = lambda: math.inf


class Routine:
    name: ClassVar[str]  # what the history calls its points
    state_version: ClassVar[int] = 1  # raise it when an old state would mean something else

    def __init__(self, scorer: Scorer, brief: Brief) -> None:
        self.scorer, self.model, self.brief = scorer, scorer.model, brief
        self.state: dict[str, Any] = {}  # JSON values and arrays
        self.finished = False
        self._last_evaluation = min(scorer.evaluations + brief.evaluations, scorer.budget)
        self._turns = threading.Condition()
        self._thread: threading.Thread | None = None
        self._working = self._stopping = False
        self._pause_at = math.inf
        self._failure: BaseException | None = None
        self.settle()

    @classmethod
    def refusal(cls, model: Model) -> str | None:
        """Why it cannot take this model, as a clause for the user."""
        return None

    def work(self) -> None:
        """All that the engine does. After a crash it is called afresh, with `state` as it was last settled."""
        raise NotImplementedError

    @property
    def remaining(self) -> int:
        return self._last_evaluation - self.scorer.evaluations

    @property
    def proved(self) -> bool:
        return self.scorer.standing.proved(self.brief.gap_tolerance)

    def offer(self, x: ArrayLike, as_given: bool = False) -> Scored | None:
        self._may_spend()
        return self.scorer.offer(x, self.name, as_given)

    def spend(self, count: int = 1) -> None:
        if count:
            self._may_spend()
            self.scorer.spend(min(count, self.remaining))

    def pause(self) -> None:
        """Lets the caller have its turn, if that is due."""
        if time.perf_counter() >= self._pause_at and not self._stopping:
            with self._turns:
                self._working = False
                self._turns.notify_all()
                self._turns.wait_for(lambda: self._working or self._stopping)
        if self._stopping:
            raise Stopped

    def settle(self) -> None:
        """`state` is now a point to resume from."""
        self._settled = copy.deepcopy(self.state), self.scorer.standing
        self._settled_at = self.scorer.clock.seconds

    def random(self, *labels: int | str) -> np.random.Generator:
        return np.random.default_rng([self.brief.seed, zlib.crc32(repr((self.name, *map(str, labels))).encode())])

    @property
    def unsaved_seconds(self) -> float:
        return self.scorer.clock.seconds - self._settled_at

    def advance(self, seconds: float) -> None:
        with self._turns:
            self._pause_at, self._working = time.perf_counter() + seconds, True
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, name=f"frogleap-{self.name}", daemon=True)
                self._thread.start()
            self._turns.notify_all()
            self._turns.wait_for(lambda: not self._working)
        if failure := self._failure:
            self._failure = None
            raise failure

    def stop(self, reason: StopReason) -> None:
        self.close()
        if self._thread:
            self._thread.join()
        self.finished = True

    def close(self) -> None:
        with self._turns:
            self._stopping = True
            self._turns.notify_all()

    def checkpoint(self) -> bytes:
        state, standing = self._settled
        return checkpoints.pack([self.name, self.state_version, state, standing.state()])

    def restore(self, checkpoint: bytes) -> None:
        name, version, state, standing = checkpoints.unpack(checkpoint)
        if (name, version) != (self.name, self.state_version):
            raise CheckpointError("The checkpoint is of another engine, or of another version of it")
        self.state, self.scorer.standing = state, Standing.of(standing)
        self.settle()

    def _may_spend(self) -> None:
        self.pause()
        if self.remaining <= 0 or self.scorer.stop_reason:
            raise Stopped

    def _run(self) -> None:
        try:
            with np.errstate(all="ignore"):
                self.work()
        except Stopped:
            pass
        except BaseException as failure:
            self._failure = failure
        with self._turns:
            self.finished, self._working = True, False
            self._turns.notify_all()
