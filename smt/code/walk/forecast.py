"""Knuth's estimator: the product of the branch counts along a random path is, on average, the number of paths."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from random import Random
from typing import Any, TypeVar

from choreproof.core.scheduler.forecasts import Forecast
from choreproof.smt.code.values.places import NOWHERE, Place, caller

Item = TypeVar("Item")

_TIMED_NEIGHBOURS = 4  # paths after the random one, which share its forks as most paths of a search do


class Descent(Random):
    """The luck of one random path. It notes each fork that it is asked to decide."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.forks: list[tuple[int, Place]] = []

    def randrange(self, count: int, *unused: Any) -> int:
        self.forks.append((count, caller()[0]))
        return super().randrange(count)


class Estimate:
    """Of a search that is a sum of parts, each of which is sampled by itself."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._deadline = seconds, math.inf
        self._samples = defaultdict[object, list[tuple[float, list[tuple[int, Place]]]]](list)
        self._times: list[float] = []
        self._cold_times: list[float] = []

    def needs_more(self) -> bool:
        """The clock starts with the first sample, as the runs before it mostly learn the code."""
        if self._samples and self._deadline == math.inf:
            self._deadline = time.process_time() + self._seconds
        return time.process_time() < self._deadline

    def timed(self, paths: Iterator[Item]) -> Iterator[Item]:
        """The first few. A path's time includes what the caller does with it."""
        started = time.process_time()
        for k, path in enumerate(islice(paths, 1 + _TIMED_NEIGHBOURS)):
            yield path
            (self._times if k else self._cold_times).append(-started + (started := time.process_time()))

    def add(self, part: object, copies: int, descent: Descent | None) -> None:
        """One of so many like starts, or None for one that the search leaves out."""
        forks = descent.forks if descent else []
        exponent = math.log(copies) + sum(math.log(count) for count, _ in forks)
        self._samples[part].append((math.exp(min(exponent, 600)) if descent else 0, forks))

    @property
    def paths(self) -> float:
        return sum(paths / len(samples) for samples in self._samples.values() for paths, _ in samples)

    def forecast(self) -> Forecast | None:
        if not (times := sorted(self._times or self._cold_times)):
            return None
        forking = defaultdict[Place, float](float)
        for samples in self._samples.values():
            for paths, forks in samples:
                for count, place in forks:
                    forking[place] += paths / len(samples) * math.log(count)
        forking.pop(NOWHERE, None)
        usual = times[: 1 + len(times) * 9 // 10]  # the slowest have stopped to rewrite code or collect garbage
        busiest = max(forking, key=forking.__getitem__, default=None)
        return Forecast(self.paths * sum(usual) / len(usual), busiest.quoted if busiest else None)
