"""Estimates of how long each size of a search takes: for the time left, an early warning, and the reason at the limit.

They are made in a worker that runs no cases, so they cannot change a result.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import dropwhile
from typing import NamedTuple

from choreproof.core.errors import InputError, Undecided
from choreproof.core.scheduler.cases import open_pool
from choreproof.core.scheduler.run import Run, all_cores
from choreproof.core.scheduler.workers import Pool

Size = tuple[int, int]

SECONDS_EACH = 0.2  # the CPU time that a search is asked to spend on one forecast

_EARLIEST_START, _LATEST_START = 1.0, 3.0  # seconds into the search; between them, a quarter of the time limit
_FREE_SECONDS, _SHARE_OF_TIME = 1.0, 0.1  # together they bound the time spent on forecasts
_GIVE_UP_SECONDS = 20.0  # the target may loop for ever at a size that the search has not reached
_WARNING_MARGIN = 2  # a forecast is rough, so a near miss gets no warning
_UNITS = (("year", 365 * 86400), ("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1))


class Forecast(NamedTuple):
    seconds: float  # of CPU time, for all cases of one size
    busiest_line: str | None = None  # the line of the target at which paths fork most


class Forecaster:
    """Follows one search. `tick` must be called often, and `close` ends its worker until the next `tick`."""

    def __init__(self, sizes: Iterable[Size], run: Run) -> None:
        self._sizes, self._run = sizes, run
        self._began = self._size_began = self._latest_answer = time.monotonic()
        self._limit = math.inf if run.deadline is None else run.deadline
        self._start = self._began + min(max((self._limit - self._began) / 4, _EARLIEST_START), _LATEST_START)
        self._size: Size | None = None  # of the last case that was finished
        self._fraction_done = 0.0
        self._forecasts: dict[Size, Forecast] = {}
        self._pool: Pool | None = None
        self._asked: tuple[Size, float] | None = None  # the size that the worker is on, and since when
        self._seconds_spent = 0.0
        self._has_given_up = self._has_warned = False

    def advance(self, size: Size, done: int, total: int | None) -> None:
        self._size, self._fraction_done = size, done / total if total else 0.0
        self._latest_answer = time.monotonic()
        if done == total:
            self._size_began = self._latest_answer

    def tick(self, forecast: Callable[[Size], Forecast | None]) -> None:
        """`forecast` runs in the worker. This never waits for it."""
        now = time.monotonic()
        if now < self._start:
            return
        self._collect(now)
        needed = 0.0
        for place, size in enumerate(self._unfinished()):
            if size not in self._forecasts:
                self._ask(forecast, size, now)
                return
            needed += self._seconds_left(size, now)
            if place == 0:
                self._run.watcher.time_left("{} × {}".format(*size), needed)
            if needed > _WARNING_MARGIN * (self._limit - now):
                self._warn(size, now)
                return
            if self._limit == math.inf:
                return

    def outlook(self) -> str | None:
        """What the first unfinished size needs, if that is known."""
        size = next(self._unfinished(), None)
        return self._needs(size, time.monotonic()) if size in self._forecasts else None

    def close(self) -> None:
        if self._pool:
            self._pool.close()
        self._pool = self._asked = None

    def _unfinished(self) -> Iterator[Size]:
        sizes = dropwhile(lambda size: self._size not in (None, size), self._sizes)
        return (size for size in sizes if size != self._size or self._fraction_done < 1)

    def _ask(self, forecast: Callable[[Size], Forecast | None], size: Size, now: float) -> None:
        can_afford = self._seconds_spent <= _FREE_SECONDS + _SHARE_OF_TIME * (now - self._began)
        if can_afford and not self._asked and not self._has_given_up:
            self._asked = size, now
            try:
                self._pool = self._pool or open_pool(forecast, self._run)
                self._pool.submit(0, size)
            except (InputError, Undecided, OSError):
                self._give_up()

    def _collect(self, now: float) -> None:
        if not (self._pool and self._asked):
            return
        size, since = self._asked
        answers = [answer for _, answer in self._pool.collect(0)]
        if answers and isinstance(answers[0], Forecast) and answers[0].seconds >= 0:
            self._forecasts[size], self._asked = answers[0], None
            self._seconds_spent += now - since
        elif answers or now - since > _GIVE_UP_SECONDS:
            self._give_up()

    def _give_up(self) -> None:
        self._has_given_up = True
        self.close()

    def _seconds_in_all(self, size: Size, now: float) -> float:
        """The more of a size is done, the more its pace so far counts, and the less its forecast."""
        forecast = self._forecasts[size].seconds / min(self._run.jobs, all_cores())
        if size != next(self._unfinished()):
            return forecast
        spent = now - self._size_began
        return spent + self._fraction_left(size) * max(forecast, spent)

    def _seconds_left(self, size: Size, now: float) -> float:
        return self._fraction_left(size) * self._seconds_in_all(size, now)

    def _fraction_left(self, size: Size) -> float:
        return 1 - self._fraction_done if size == self._size else 1

    def _needs(self, size: Size, now: float) -> str:
        seconds, line = self._forecasts[size]
        amount = roughly(self._seconds_in_all(size, now))
        if size == next(self._unfinished()) and now - self._latest_answer > max(seconds, _EARLIEST_START):
            amount = "longer than was forecast"  # one case has outlasted the forecast for all, and may never end
        needs = f"{size[0]} × {size[1]} needs {amount}"
        return f"{needs}, and paths fork most at {line}" if line else needs

    def _warn(self, size: Size, now: float) -> None:
        if not self._has_warned and self._limit - now > _EARLIEST_START:
            self._has_warned = True
            self._run.watcher.warn(f"this will probably not finish within the time limit: {self._needs(size, now)}")


def roughly(seconds: float) -> str:
    """To one significant digit, since a forecast is no more exact than that."""
    if seconds > 100 * _UNITS[0][1]:
        return "more than a century"
    unit, length = next((entry for entry in _UNITS if seconds >= 1.5 * entry[1]), _UNITS[-1])
    count = max(1, int(float(f"{seconds / length:.0e}")))
    return f"roughly {count} {unit}{'s' * (count != 1)}"
