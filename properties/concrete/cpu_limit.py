"""Stopping code that loops for ever. It counts CPU time, so a busy machine changes nothing."""

import _thread
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, written

Outcome = TypeVar("Outcome")


class _Overdue(BaseException):
    """Raised inside the code that is being stopped."""


class CpuLimit:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._due: float | None = None
        self._ran_out = False

    def call(self, work: Callable[[], Outcome], costs: Matrix) -> Outcome:
        """Raises `Undecided` if the work takes too long, even where it catches every exception."""
        self._due = time.process_time() + self._seconds
        try:
            try:
                outcome = work()
            finally:
                self._due = None
        except _Overdue:
            pass
        if self._ran_out:
            raise Undecided(f"it did not end within {self._seconds:g} s on the costs {written(costs)}")
        return outcome

    def is_overdue(self) -> bool:
        due = self._due
        return due is not None and time.process_time() > due

    def stop_if_overdue(self, *_: object) -> None:
        if self.is_overdue():
            self._ran_out = True
            raise _Overdue


@contextmanager
def cpu_limit(seconds: float | None) -> Iterator[CpuLimit]:
    """A limit for each call, or with None no limit. Use it on the main thread of a worker."""
    if seconds is None:
        yield CpuLimit(float("inf"))
        return
    limit, finished = CpuLimit(seconds), threading.Event()

    def watch() -> None:
        while not finished.wait(0.1):
            if limit.is_overdue():
                _thread.interrupt_main(signal.SIGINT)

    before = signal.signal(signal.SIGINT, limit.stop_if_overdue)
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield limit
    finally:
        finished.set()
        watcher.join()
        signal.signal(signal.SIGINT, before)
