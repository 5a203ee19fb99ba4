"""Long work on a thread of its own, with progress, time left and cancelling."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Generic, TypeVar

from proda_core.progress import Progress

T = TypeVar("T")
_POLL_SECONDS = 0.2


class Cancelled(Exception):
    """The job was stopped before it gave a result."""


@dataclass(frozen=True)
class Status:
    share: float = 0.0
    stage: str = ""
    seconds_left: float | None = None


class Job(Generic[T]):
    def __init__(self, work: Callable[[Progress], T]) -> None:
        self._work = work
        self._status = Status()
        self._started = time.monotonic()
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        """`run` ends at once; the thread ends when the work next reports its progress."""
        self._cancelled.set()

    async def run(self, show: Callable[[Status], None]) -> T:
        """Do the work. `show` is called on the event loop, and only if the work is slow enough to notice."""
        outcome: Future[T] = Future()
        # A daemon, so that quitting never waits for a fit.
        threading.Thread(target=self._deliver, args=(outcome,), daemon=True).start()
        waiting = asyncio.wrap_future(outcome)
        while True:
            await asyncio.wait([waiting], timeout=_POLL_SECONDS)
            if self._cancelled.is_set():
                waiting.cancel()
                raise Cancelled
            if waiting.done():
                return waiting.result()
            show(self._status)

    def _deliver(self, outcome: Future[T]) -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(self._work(self._report))
            except Exception as error:
                outcome.set_exception(error)

    def _report(self, share: float, stage: str) -> None:
        if self._cancelled.is_set():
            raise Cancelled
        elapsed = time.monotonic() - self._started
        steady = share > 0.03 and elapsed > 1
        self._status = Status(share, stage, elapsed * (1 - share) / share if steady else None)
