"""How many runs a challenge can afford, and which small instances fit. Both are counted, so that results repeat."""

import heapq
import sys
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
_FEWEST_RUNS, _MOST_RUNS = 40, 2400
_PROBES = 8
_MOST_SIZES = 200
_LARGEST_LIMIT = 12
_MOST_AGENTS = 12  # even counting the instances is dear with more


def affordable_runs(trials: Trials, claims: Sequence[Claim]) -> int:
    """From the lines of Python that a few runs execute. It runs the target, so call it in a worker."""
    lines = runs = 0

    def count_line(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal lines
        lines += 1
        return count_line

    def run(costs: Matrix, tracer: Any) -> None:
        before = sys.gettrace()
        sys.settrace(tracer)
        try:
            done = trials.attempt(costs, scripted(()))
            for claim in claims if not done.error else ():
                done.counterexample(claim, costs)
        finally:
            sys.settrace(before)

    stream = Stream(trials.domain, seeded(0), integers=True, everyday=_PROBES, most_draws=50 * _PROBES)
    with cpu_limit(trials.cpu_seconds) as limit:
        for costs in islice(stream, _PROBES):
            if not runs:  # a first call may import much
                limit.call(partial(run, costs, None), costs)
            limit.call(partial(run, costs, count_line), costs)
            runs += 1
            if lines > _LINES // _FEWEST_RUNS:
                break
    return max(_FEWEST_RUNS, min(_MOST_RUNS, _LINES * runs // lines)) if lines else _MOST_RUNS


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
