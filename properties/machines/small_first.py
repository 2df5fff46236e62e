"""Trying a machine on instances in order of size, before Hypothesis tries it on its own.

Hypothesis shrinks one change at a time, and can stall where a smaller instance needs other costs and other choices at
once. A plain loop is many times quicker, so it looks for the smallest failing costs. Hypothesis then finds the
simplest choices that fail on them, and prints the program.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import wraps
from itertools import chain, groupby, islice
from random import Random
from typing import Any, NamedTuple, cast
from unittest import TestCase

from hypothesis import Phase, settings
from hypothesis.errors import HypothesisException
from hypothesis.stateful import run_state_machine_as_test

from choreproof.core.numbers import Exact
from choreproof.core.scheduler.sweep import Size
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.generators import Drawer, seeded

Costs = list[list[Exact]]

_LOOPS_FOR_EACH_EXAMPLE = 12  # so the plain loop gets about as much time as Hypothesis
_MOST_TRIES = 24  # of one instance, each with other choices
_EXAMPLES_ON_GIVEN_COSTS = 1000
_LARGEST_COSTS = (1, 2, 2, 3, 3, 4, 6, 12)
_TINY = Fraction(1, 10**12)
_NEED_HYPOTHESIS = ("start", "draw_costs", "first_state", "next_state", "choose")  # in a user's version, they may draw


class _Failure(NamedTuple):
    costs: Costs
    error: Exception


def run_small_first(machine: Any, options: settings, loops: int, seed: int = 0) -> None:
    """`run_state_machine_as_test`, after about so many plain loops."""
    __tracebackhide__ = True
    if loops and (failure := _smallest_failure(machine, loops, seed)):
        costs = failure.costs
        on_these_costs = type(machine.__name__, (machine,), {"draw_costs": lambda _: [list(row) for row in costs]})
        once = settings(options, database=None, print_blob=False, report_multiple_bugs=False)
        run_state_machine_as_test(on_these_costs, settings=settings(once, max_examples=_EXAMPLES_ON_GIVEN_COSTS))
        raise failure.error  # Hypothesis did not come upon the same choices
    run_state_machine_as_test(machine, settings=options)


def _smallest_failure(machine: Any, loops: int, seed: int) -> _Failure | None:
    if any(not getattr(machine, name).__module__.startswith("choreproof.") for name in _NEED_HYPOTHESIS):
        return None
    running = machine()
    try:
        return _Search(running, loops, Random(seed)).smallest_failure()
    except HypothesisException:  # the step calls `note` or `assume`, which work only under Hypothesis
        return None
    finally:
        running.teardown()


class _Search:
    def __init__(self, running: Any, loops: int, random: Random) -> None:
        self._running, self._loops, self._random = running, loops, random
        self._pick = seeded(random.getrandbits(32))
        self._domain: Domain = running.domain()
        self._tries = min(_MOST_TRIES, 4 + loops // 100)
        self._best: _Failure | None = None

    def smallest_failure(self) -> _Failure | None:
        """After each failure its parts are tried, and then all the loops are spent again on the sizes up to it."""
        sizes = sorted(self._domain, key=_rank)
        while self._improves(self._samples(sizes)):
            while self._improves(self._parts()):
                pass
            assert self._best
            if (size := _size(self._best.costs)) == sizes[-1]:
                break
            del sizes[sizes.index(size) + 1 :]
        return self._best

    def _improves(self, candidates: Iterable[Costs]) -> bool:
        bound = self._best and _order(self._best.costs)
        for costs in (costs for costs in candidates if not bound or _order(costs) < bound):
            try:
                self._running.run_loop(costs, self._random.getrandbits(32))
            except HypothesisException:
                raise
            except Exception as error:
                self._best = _Failure(costs, error)
                return True
        return False

    def _parts(self) -> list[Costs]:
        """The failing costs without an agent, without an item, or in smaller numbers."""
        assert self._best
        costs = self._best.costs
        n, m = _size(costs)
        parts = [costs[:i] + costs[i + 1 :] for i in range(n) if n > 1]
        parts += [[row[:e] + row[e + 1 :] for row in costs] for e in range(m)]
        parts += [_rescaled(costs, top) for top in sorted(set(_LARGEST_COSTS))]
        return [part for part in parts if self._domain.costs.contains(part)] * self._tries

    def _samples(self, sizes: list[Size]) -> Iterator[Costs]:
        """Smallest first."""
        counts = Counter(self._random.choices(sizes, list(map(_weight, sizes)), k=self._loops))
        for n, m in sizes:
            drawer = Drawer(Domain(self._domain.costs, n, m, min_n=n, min_m=m))
            drawn = [self._sample(drawer, is_crowded=m > 2 * n) for _ in range(counts[n, m])]
            for _, equal in groupby(sorted(drawn, key=_order)):
                yield from islice(equal, self._tries)

    def _sample(self, drawer: Drawer, *, is_crowded: bool) -> Costs:
        """Most are in small whole numbers, a few in tiny ones, and the rest as `fuzz` draws them."""
        luck = self._random.random()
        costs = cast(Costs, drawer.draw(self._pick, "crowded" if is_crowded and luck < 0.2 else None))
        if luck < 0.35:
            return costs
        return _rescaled(costs, self._random.choice(_LARGEST_COSTS), _TINY if luck > 0.97 else 1)


def _weight(size: Size) -> float:
    """Most faults first show at 6 to 12 entries. Below that there are few instances, and above it runs are slow."""
    n, m = size
    entries = max(1, n * m)
    return min(entries, 6) ** 2 / max(entries, 12) / (10 if n == 1 else 1)


def _rescaled(costs: Costs, top: int, unit: Exact = 1) -> Costs:
    """Rounded up to whole units, of which the largest cost has `top`. Equal costs stay equal, and 0 stays 0."""
    largest = max(chain(*costs), default=0)
    return [[cost and -(-cost * top // largest) * unit for cost in row] for row in costs]


def _size(costs: Costs) -> Size:
    return len(costs), len(costs[0])


def _rank(size: Size) -> tuple[int, int, int]:
    n, m = size
    return n * max(m, 1), n, m


def _order(costs: Costs) -> tuple[Any, ...]:
    """Fewer entries come first, then whole numbers, then lower ones."""
    entries = list(chain(*costs))
    denominator = math.lcm(*(cost.denominator for cost in entries))
    return _rank(_size(costs)), denominator, max(entries, default=0), sum(entries), costs


class SmallFirstTestCase:
    """Stands in for Hypothesis's `TestCase` attribute, and gives a subclass of that test case."""

    def __set_name__(self, owner: type, _: str) -> None:
        self._owner = owner
        self._cases: dict[type, type[TestCase]] = {}

    def __get__(self, _: object, machine: Any) -> type[TestCase]:
        if machine not in self._cases:
            self._cases[machine] = _small_first_case(machine, super(self._owner, machine).TestCase)  # type: ignore[arg-type]
        return self._cases[machine]


def _small_first_case(machine: Any, usual: Any) -> type[TestCase]:
    @wraps(usual.runTest)
    def run_test(case: Any) -> None:
        __tracebackhide__ = True
        # Only a run that may generate and shrink asks for a smallest failure.
        is_wanted = {Phase.generate, Phase.shrink} <= set(case.settings.phases)
        run_small_first(machine, case.settings, is_wanted * _LOOPS_FOR_EACH_EXAMPLE * case.settings.max_examples)

    # A run is one short loop, so the steps that the profile allows go into more runs.
    short_runs = settings(
        usual.settings,
        max_examples=4 * usual.settings.max_examples,
        stateful_step_count=1 + machine.most_steps(),
        phases=[phase for phase in usual.settings.phases if phase != Phase.explain],  # it traces every line
    )
    return type(usual.__name__, (usual,), {"runTest": run_test, "settings": short_runs})
