"""Runs work on a request's body where it cannot hold up other requests."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, TypeVarTuple

from anyio import BrokenWorkerProcess, CapacityLimiter, to_process

from app.web.errors import ApiError

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

# Reading this much holds the GIL for some tens of milliseconds at most.
SMALL_BODY_BYTES = 8_192


class Offload:
    """A small body goes to a thread. A large one goes to a child process, which has a GIL of its own."""

    def __init__(self) -> None:
        # Not AnyIO's threads: one of those takes new work only after several turns of the event loop, and on a busy
        # server that left submissions waiting for many seconds.
        self._threads = ThreadPoolExecutor(8, thread_name_prefix="reader")
        self._processes = CapacityLimiter(2)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    async def run(self, work: Callable[[bytes, *Arguments], T], body: bytes, *arguments: *Arguments) -> T:
        """`work` is a module's function. Its arguments, result and errors must survive pickling."""
        return await self.run_by_size(len(body), work, body, *arguments)

    async def run_by_size(self, size: int, work: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """The same, for work on this many bytes that are not all in the request."""
        if size <= SMALL_BODY_BYTES:
            return await asyncio.get_running_loop().run_in_executor(self._threads, work, *arguments)
        try:
            return await to_process.run_sync(work, *arguments, cancellable=True, limiter=self._processes)
        except BrokenWorkerProcess:
            detail = "The process that was reading this request ended, perhaps for lack of memory. Try again."
            raise ApiError(503, "reader_unavailable", detail, headers={"Retry-After": "2"}) from None
