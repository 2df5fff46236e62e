"""The settings of a search that do not change its question: time limit, jobs, progress and the like."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path

POLL_SECONDS = 0.05  # how long a wait may last before `reason_to_stop` is asked again
TIME_LIMIT = "the time limit was reached"


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def print_warning(message: str) -> None:
    if sys.stderr:
        with suppress(OSError, ValueError):  # a closed stream must not end the search
            print(f"Warning: {message}", file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Watcher:
    """Callbacks by which a search tells the user how it is going, and the flag by which Ctrl-C stops it."""

    progress: Callable[[str, int, int | None], None] = lambda label, done, total: None
    interrupted: threading.Event = field(default_factory=threading.Event)
    time_left: Callable[[str, float], None] = lambda label, seconds: None
    warn: Callable[[str], None] = print_warning

    def __reduce__(self) -> tuple[type["Watcher"], tuple[()]]:
        """A copy in a worker reports to nobody."""
        return Watcher, ()


WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@dataclass(frozen=True)
class Run:
    deadline: float | None = None  # on time.monotonic
    jobs: int = field(default_factory=all_cores)
    resume: Path | None = None
    cluster: str | None = None  # a Dask scheduler's address
    export: Path | None = None  # a folder for the solver's queries
    cross_check: bool = False
    watcher: Watcher = field(default_factory=lambda: WATCHER.get() or Watcher())

    def reason_to_stop(self) -> str | None:
        if self.watcher.interrupted.is_set():
            return "interrupted"
        if self.deadline is not None and time.monotonic() >= self.deadline:
            return TIME_LIMIT
        return None

    def extended(self, seconds: float) -> "Run":
        return replace(self, deadline=self.deadline and self.deadline + seconds)

    def was_stopped(self, reason: str | None) -> bool:
        """Whether a result's reason is that this run stopped. A forecast may follow the words of `reason_to_stop`."""
        stop = self.reason_to_stop()
        return reason is not None and stop is not None and reason.startswith(stop)
