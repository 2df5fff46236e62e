"""Progress on a terminal, and Ctrl-C as a request to stop and report."""

import math
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

from choreproof.core.scheduler.forecasts import roughly
from choreproof.core.scheduler.run import WATCHER, Watcher

_REDRAW_SECONDS = 0.1


@contextmanager
def watching() -> Iterator[None]:
    with ExitStack() as stack:
        bar = _ProgressBar(stack) if sys.stderr.isatty() else None
        watcher = Watcher(bar.progress, time_left=bar.time_left, warn=bar.warn) if bar else Watcher()

        def interrupt(number: int, frame: FrameType | None) -> None:
            if watcher.interrupted.is_set():
                raise KeyboardInterrupt
            watcher.interrupted.set()

        for number in (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP")):
            if number is None or signal.getsignal(number) == signal.SIG_IGN:  # as under nohup
                continue
            stack.callback(signal.signal, number, signal.signal(number, interrupt))
        stack.callback(WATCHER.reset, WATCHER.set(watcher))
        yield


class _ProgressBar:
    def __init__(self, stack: ExitStack) -> None:
        from rich import progress
        from rich.console import Console

        # No refreshing thread, since a process with threads cannot safely fork its workers.
        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TextColumn("{task.fields[left]}", markup=False),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._stack = stack
        self._drawn = -math.inf
        self._latest: tuple[str, int, int | None] | None = None
        self._forecast: float | None = None

    def progress(self, label: str, done: int, total: int | None) -> None:
        if self._latest and self._latest[0] != label:
            self._forecast = None
        self._latest = label, done, total
        self._draw()

    def time_left(self, label: str, seconds: float) -> None:
        if self._latest is None or not self._latest[0].endswith(label):  # none of its cases has ended yet
            self._latest = label, 0, None
        self._forecast = seconds
        self._draw()

    def warn(self, message: str) -> None:
        """Through the bar's console, which prints above the bar."""
        self._bar.console.print(f"Warning: {message}", markup=False, highlight=False, emoji=False, soft_wrap=True)

    def _draw(self) -> None:
        if self._latest is None or time.monotonic() - self._drawn < _REDRAW_SECONDS:
            return
        self._drawn = time.monotonic()
        bar, (label, done, total) = self._bar, self._latest
        if not bar.tasks:
            self._stack.enter_context(bar)
        elif bar.tasks[0].description != label:
            bar.remove_task(bar.task_ids[0])
        task = bar.task_ids[0] if bar.tasks else bar.add_task(label, total=total, completed=done, left="")
        bar.update(task, completed=done, total=total)
        # Without a forecast, rich extrapolates from the pace so far.
        seconds = bar.tasks[0].time_remaining if self._forecast is None else self._forecast
        bar.update(task, left=f"{roughly(seconds)} left" if seconds else "", refresh=True)
