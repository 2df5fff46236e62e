"""How many runs a challenge can afford, and which small instances fit."""

import heapq
import sys
import time
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from types import FrameType
from typing import Any

from choreproof.core.numbers import Matrix, largest_part
from choreproof.core.scheduler.sweep import Size
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.cpu_limit import cpu_limit
from choreproof.properties.concrete.replay import scripted
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.concrete.whole_costs import whole_instances
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.generators import seeded
from choreproof.properties.fuzzing.stream import Stream

_LINES = 2_000_000  # of Python, in the target and the checkers; they take about a third of a second
FEWEST_RUNS, _MOST_RUNS = 40, 2400
_SECONDS = 0.5
_TOO_SLOW = 4  # times those seconds; a busy machine alone seldom gets there
_PROBES = 8
_MOST_SIZES = 200
_LARGEST_LIMIT = 12
_MOST_AGENTS = 12  # even counting the instances is dear with more


def affordable_runs(trials: Trials, claims: Sequence[Claim]) -> int:
    """It runs the target, so call it in a worker.

    Lines of Python are counted, so that results repeat. The clock decides only for code whose time goes elsewhere,
    as into a solver, and then by halving, so that a little noise changes nothing.
    """
    lines, times = _probe(trials, claims)
    runs = min(_MOST_RUNS, _LINES * len(times) // lines) if lines else _MOST_RUNS
    usual = sorted(times)[len(times) // 2] if times else 0
    if runs * usual > _TOO_SLOW * _SECONDS:
        while runs * usual > _SECONDS:
            runs //= 2
    return max(FEWEST_RUNS, runs)


def _probe(trials: Trials, claims: Sequence[Claim]) -> tuple[int, list[float]]:
    """The lines that a few runs execute together, and the seconds that each takes."""
    lines = 0
    times: list[float] = []

    def count_line(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal lines
        lines += 1
        return count_line

    def run(costs: Matrix, tracer: Any) -> float:
        before, started = sys.gettrace(), time.perf_counter()
        sys.settrace(tracer)
        try:
            done = trials.attempt(costs, scripted(()))
            for claim in claims if not done.error else ():
                done.counterexample(claim, costs)
        finally:
            sys.settrace(before)
        return time.perf_counter() - started

    stream = Stream(trials.domain, seeded(0), integers=True, everyday=_PROBES, most_draws=50 * _PROBES)
    with cpu_limit(trials.cpu_seconds) as limit:
        for costs in islice(stream, _PROBES):
            times.append(limit.call(partial(run, costs, None), costs))  # it also does any imports, uncounted
            limit.call(partial(run, costs, count_line), costs)
            if lines > _LINES // FEWEST_RUNS or (times[2:] and min(times) * FEWEST_RUNS > _SECONDS):
                break
    return lines, times


class SmallInstances:
    """At each size, every instance with whole costs up to some limit. The size with the fewest is raised first."""

    def __init__(self, domain: Domain, budget: int) -> None:
        self._domain, self._sizes = domain, list(islice(domain, _MOST_SIZES))
        self._limits: dict[Size, int] = {}
        self.count = 0
        queue = [(self._total(size, 1), size, 1) for size in self._sizes if size[0] <= _MOST_AGENTS]
        heapq.heapify(queue)
        while queue:
            total, size, limit = heapq.heappop(queue)
            more = total - self._total(size, limit - 1) if size in self._limits else total
            if self.count + more <= budget:
                self._limits[size] = limit
                self.count += more
                if limit < _LARGEST_LIMIT:
                    heapq.heappush(queue, (self._total(size, limit + 1), size, limit + 1))

    def __iter__(self) -> Iterator[Matrix]:
        for size in self._sizes:
            if size in self._limits:
                yield from sorted(self._instances(size), key=largest_part)

    def reach(self) -> str | None:
        """In words, the most sizes that are complete, and up to which cost."""
        done = []
        for size in self._sizes:
            if size not in self._limits:
                break
            done.append(size)
        if not done:
            return None
        largest = [s for s in done if not any(t != s and t[0] >= s[0] and t[1] >= s[1] for t in done)]
        sizes = " and ".join(f"up to {n} × {m}" for n, m in sorted(largest))
        return f"whole costs up to {min(self._limits[size] for size in done)}, {sizes}"

    def _instances(self, size: Size) -> Iterator[Matrix]:
        return whole_instances(self._domain.costs, *size, self._limits[size]).instances()

    def _total(self, size: Size, limit: int) -> int:
        return whole_instances(self._domain.costs, *size, limit).total
