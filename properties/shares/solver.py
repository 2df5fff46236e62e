"""Closes the gap between the best schedule and a lower bound. The methods take turns, with doubling step limits."""

import random
from contextlib import suppress

from choreproof.properties.shares.bin_completion import Bins, DeadEnds, pack
from choreproof.properties.shares.bounds import counting_bound, packing_bound
from choreproof.properties.shares.budget import Budget, OutOfSteps, OutOfTime
from choreproof.properties.shares.heuristics import first_fit, longest_first, rebalance, repack
from choreproof.properties.shares.relaxation import Relaxation, dive

FEW_JOBS = 10  # up to this many, bin completion alone is quickest
FIRST_STEPS = 20_000
MULTIFIT_ROUNDS = 12
# The linear relaxation has a row for each distinct size. With few rows it is cheap. With more, it is worth its time
# only if each machine has about two or three jobs.
FEW_ROWS, MOST_ROWS = 50, 500


class Partitioner:
    """For positive sizes in ascending order. `bins` and `lower` are valid at every moment."""

    def __init__(self, sizes: list[int], n: int, deadline: float | None, goal: int | None) -> None:
        self.sizes, self.n, self.deadline, self.goal = sizes, n, deadline, goal
        self.bins: Bins = longest_first(sizes, n)
        self.lower = counting_bound(sizes, n)
        self.dead_ends: DeadEnds = {}
        self.relaxation: Relaxation | None = None

    @property
    def upper(self) -> int:
        return max(map(sum, self.bins))

    @property
    def target(self) -> int:
        """The makespan that would end the work."""
        return self.lower if self.goal is None else self.goal

    @property
    def has_gap(self) -> bool:
        return self.lower <= self.target < self.upper

    def run(self) -> None:
        try:
            if len(self.sizes) > FEW_JOBS and self.has_gap:
                self._alternate()
            while self.has_gap:
                self._decide(self.upper - 1 if self.goal is None else self.goal, None)
        except OutOfTime:
            pass

    def _alternate(self) -> None:
        self.rng = random.Random(0)
        self._multifit()
        rows = len(set(self.sizes))
        methods = [self._rebalance, self._bound, self._search, self._repack]
        if rows <= FEW_ROWS and len(self.sizes) > 3 * rows:
            methods.insert(2, self._relax)
        elif rows <= FEW_ROWS or (rows <= MOST_ROWS and 2 * len(self.sizes) <= 7 * self.n):
            methods.append(self._relax)
        steps = FIRST_STEPS + 20 * len(self.sizes)
        while True:
            for method in methods:
                if not self.has_gap:
                    return
                with suppress(OutOfSteps):
                    method(steps)
            methods = [method for method in methods if method != self._bound]  # it would find nothing new
            steps *= 2

    def _multifit(self) -> None:
        failed, capacity = self.target - 1, self.target
        for _ in range(MULTIFIT_ROUNDS):
            if packed := first_fit(self.sizes, self.n, capacity, Budget(self.deadline)):
                self.bins = packed
            else:
                failed = capacity
            capacity = (failed + self.upper) // 2
            if capacity <= failed or not self.has_gap:
                return

    def _rebalance(self, steps: int) -> None:
        rebalance(self.bins, self.target, Budget(self.deadline, 2 * steps))

    def _repack(self, steps: int) -> None:
        repack(self.bins, self.target, Budget(self.deadline, steps), self.rng)

    def _bound(self, steps: int) -> None:
        upper = self.upper if self.goal is None else self.goal + 1
        self.lower = packing_bound(self.sizes, self.n, self.lower, upper, Budget(self.deadline))

    def _relax(self, steps: int) -> None:
        budget = Budget(self.deadline, 4 * steps)
        if self.relaxation is None:
            fitting = [tuple(sorted(jobs)) for jobs in self.bins if jobs and sum(jobs) <= self.target]
            self.relaxation = Relaxation(self.sizes, self.n, fitting)
        while self.has_gap:
            bound = self.relaxation.bound(self.target, self.upper, budget)
            if bound > self.target:
                self.lower = bound
            elif packed := dive(self.relaxation, self.target, budget, self.rng):
                self._adopt(packed)

    def _search(self, steps: int) -> None:
        with suppress(OutOfSteps):
            self._decide(self.target, steps)
        while self.has_gap and self.goal is None:
            self._decide((self.lower + self.upper - 1) // 2, steps)
            if self.has_gap:
                self._decide(self.upper - 1, steps)

    def _decide(self, capacity: int, steps: int | None) -> None:
        packed = pack(self.sizes, self.n, capacity, Budget(self.deadline, steps), self.dead_ends)
        if packed is None:
            self.lower = capacity + 1
        else:
            self._adopt(packed)

    def _adopt(self, packed: Bins) -> None:
        self.bins = packed + [[] for _ in range(self.n - len(packed))]
