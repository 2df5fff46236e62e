"""Closes the gap between a schedule and a lower bound, giving each method in turn a growing allowance."""

import random
from contextlib import suppress

from choreproof.properties.makespan.bounds import counting_bound, packing_bound
from choreproof.properties.makespan.effort import Effort, OutOfSteps, OutOfTime
from choreproof.properties.makespan.heuristics import longest_first, rebalance, repack
from choreproof.properties.makespan.search import Bins, DeadEnds, pack

FEW_JOBS = 10  # the search alone is quickest up to here
FIRST_STEPS = 20_000


class Solver:
    """For positive sizes in ascending order. `bins` and `lower` are valid at every moment."""

    def __init__(self, sizes: list[int], n: int, deadline: float | None, goal: int | None) -> None:
        self.sizes, self.n, self.deadline, self.goal = sizes, n, deadline, goal
        self.bins: Bins = longest_first(sizes, n)
        self.lower = counting_bound(sizes, n)
        self.dead_ends: DeadEnds = {}

    @property
    def upper(self) -> int:
        return max(map(sum, self.bins))

    @property
    def target(self) -> int:
        """The makespan that would end the work."""
        return self.lower if self.goal is None else self.goal

    @property
    def open(self) -> bool:
        return self.lower <= self.target < self.upper

    def run(self) -> None:
        try:
            if len(self.sizes) > FEW_JOBS:
                self._alternate()
            while self.open:
                self._decide(self.upper - 1 if self.goal is None else self.goal, None)
        except OutOfTime:
            pass

    def _decide(self, capacity: int, steps: int | None) -> bool:
        """Whether the search settled this capacity within the steps."""
        try:
            packed = pack(self.sizes, self.n, capacity, Effort(self.deadline, steps), self.dead_ends)
        except OutOfSteps:
            return False
        if packed is None:
            self.lower = capacity + 1
        else:
            self.bins = packed + [[] for _ in range(self.n - len(packed))]
        return True

    def _alternate(self) -> None:
        if not self.open:
            return
        steps = FIRST_STEPS + 50 * len(self.sizes)
        self._rebalance(steps)
        if self.open:
            upper = self.upper if self.goal is None else self.goal + 1
            self.lower = packing_bound(self.sizes, self.n, self.lower, upper, Effort(self.deadline))
        chance = random.Random(0)
        while self.open:
            self._search(steps)
            self._rebalance(steps)
            if self.open:
                with suppress(OutOfSteps):
                    repack(self.bins, self.target, Effort(self.deadline, steps), chance)
            steps *= 2

    def _rebalance(self, steps: int) -> None:
        if self.open:
            with suppress(OutOfSteps):
                rebalance(self.bins, self.target, Effort(self.deadline, steps))

    def _search(self, steps: int) -> None:
        self._decide(self.target, steps)
        while self.open and self.goal is None:
            middle = (self.lower + self.upper - 1) // 2
            if not self._decide(middle, steps):
                break
            if self.open and not self._decide(self.upper - 1, steps):
                break
