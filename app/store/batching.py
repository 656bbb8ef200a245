"""Answers many requests with one statement, which is what keeps a busy API quick."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Generic, TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")

_MOST_AT_ONCE = 32


class Batcher(Generic[Question, Answer]):
    """What is asked in one turn of the event loop is answered together. Nothing waits for a batch to fill."""

    def __init__(self, answer_all: Callable[[Sequence[Question]], Awaitable[Sequence[Answer]]]) -> None:
        self._answer_all = answer_all
        self._open: list[tuple[Question, asyncio.Future[Answer]]] = []
        self._tasks: set[asyncio.Task[None]] = set()

    async def ask(self, question: Question) -> Answer:
        if not self._open or len(self._open) == _MOST_AT_ONCE:
            self._open = []
            task = asyncio.create_task(self._answer(self._open))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        future: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
        self._open.append((question, future))
        return await future

    async def _answer(self, batch: list[tuple[Question, asyncio.Future[Answer]]]) -> None:
        if batch is self._open:
            self._open = []
        try:
            answers = await self._answer_all([question for question, _ in batch])
        except Exception as error:
            for _, future in batch:
                if not future.done():  # its request may have been cancelled
                    future.set_exception(error)
        else:
            for (_, future), answer in zip(batch, answers, strict=True):
                if not future.done():
                    future.set_result(answer)
