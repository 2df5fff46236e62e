"""The linear relaxation of bin packing over patterns (Gilmore and Gomory), by column generation.

Floating point only suggests weights for the jobs and patterns for the bins. A bound comes from `weigh`, which is
exact and is valid for any weights, and a pattern is a list of jobs that was seen to fit.
"""

import random
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from operator import itemgetter

from choreproof.properties.shares.bin_completion import Bins, pack
from choreproof.properties.shares.budget import Budget, OutOfSteps

Pattern = tuple[int, ...]  # the sizes in a bin
# The rows with coefficient +1, and those with −1. A bin has no −1 and costs 1; an exchange has one and costs 0.
Column = tuple[Pattern, Pattern]

SCALE = 1 << 24  # turns the duals into whole weights
TOLERANCE = 1e-6
MOST_FILLINGS = 50_000  # states of the knapsack in `weigh`
SHORTLIST = 60  # patterns that are priced at each pivot
PIVOTS = 10  # before the shortlist is renewed


def weigh(
    sizes: Sequence[int], weights: Mapping[int, int], n: int, capacity: int, upper: int, budget: Budget
) -> tuple[int, list[Pattern]]:
    """A lower bound of at most `upper`, and for each job the heaviest bin of `capacity` in which it is the largest.

    This is the pricing problem, a knapsack. Some bin carries at least 1/n of the total weight, so the makespan is at
    least the smallest load that has that weight.
    """
    needed = -(-sum(weights[size] for size in sizes) // n)
    bound = upper if needed > 0 else 0
    heaviest = []
    fillings: list[tuple[int, int, Pattern]] = [(0, 0, ())]  # load, weight, jobs; ascending in load and in weight
    for size in sizes:
        weight = weights[size]
        if weight <= 0 or size > upper:
            continue
        del fillings[bisect_right(fillings, upper - size, key=itemgetter(0)) :]
        budget.spend(3 + len(fillings) // 2)
        if len(fillings) > MOST_FILLINGS:
            return 0, []
        if (k := bisect_left(fillings, needed - weight, key=itemgetter(1))) < len(fillings):
            bound = min(bound, fillings[k][0] + size)
        if k := bisect_right(fillings, capacity - size, key=itemgetter(0)):
            heaviest.append((*fillings[k - 1][2], size))
        extensible = fillings[: bisect_right(fillings, upper - 2 * size, key=itemgetter(0))]
        merged = fillings + [(load + size, held + weight, (*jobs, size)) for load, held, jobs in extensible]
        merged.sort(key=itemgetter(0))
        fillings, most = [], -1
        for filling in merged:
            if filling[1] > most:
                most = filling[1]
                fillings.append(filling)
    return bound, heaviest


class Relaxation:
    """Covers the jobs with as few bins as it can, in fractions. The revised simplex method, one row for each size."""

    def __init__(self, sizes: Sequence[int], n: int, patterns: Iterable[Pattern]) -> None:
        self.sizes, self.n = sizes, n
        demand = Counter(sizes)
        self.distinct = list(demand)
        self.row = {size: i for i, size in enumerate(demand)}
        rows = range(len(demand))
        self.basis: list[Column] = [((i,), ()) for i in rows]
        self.inverse = [[float(i == j) for i in rows] for j in rows]  # by columns
        self.duals = [1.0 for _ in rows]
        # Perturbing the demands avoids degenerate pivots, on which the simplex method stalls.
        self.amounts = [count - 1e-7 * (1 + i * 0.618 % 1) for i, count in enumerate(demand.values())]
        # A job's place may be left empty or given to a smaller job, at no cost.
        self.exchanges: list[Column] = [((), (0,)), *(((i - 1,), (i,)) for i in rows[1:])]
        self.patterns: dict[Pattern, Pattern] = {}  # sizes -> rows
        self._add(patterns)

    def bound(self, capacity: int, upper: int, budget: Budget) -> int:
        """A lower bound above `capacity` if one is found, else 0. The capacity may not fall between calls."""
        while sum(amount for _, amount in self.solution()) > self.n + TOLERANCE:
            if self._improve(budget):
                continue
            weights = {size: round(dual * SCALE) for size, dual in zip(self.distinct, self.duals)}
            bound, heaviest = weigh(self.sizes, weights, self.n, capacity, upper, budget)
            if bound > capacity:
                return bound
            self._add(jobs for jobs in heaviest if sum(weights[size] for size in jobs) > SCALE)
            if not self._improve(budget):
                break
        return 0

    def solution(self) -> list[tuple[Pattern, float]]:
        return [
            (tuple(self.distinct[i] for i in gains), amount)
            for (gains, losses), amount in zip(self.basis, self.amounts)
            if not losses and amount > 0
        ]

    def _add(self, patterns: Iterable[Pattern]) -> None:
        for jobs in patterns:
            if all(size in self.row for size in jobs):
                self.patterns[jobs] = tuple(self.row[size] for size in jobs)

    def _gain(self, column: Column) -> float:
        gains, losses = column
        return sum(self.duals[i] for i in gains) - (self.duals[losses[0]] if losses else 1)

    def _improve(self, budget: Budget) -> bool:
        """A few pivots among the most promising patterns. False when there is none to make."""
        budget.spend(len(self.patterns) // 2 + 5)
        duals = self.duals

        def worth(rows: Pattern) -> float:
            return sum(map(duals.__getitem__, rows))

        shortlist = sorted(self.patterns.values(), key=worth)[-SHORTLIST:]
        for pivots in range(PIVOTS):
            drops = [a - b for a, b in zip([0.0, *duals], duals)]
            best = self.exchanges[drops.index(max(drops))]
            if shortlist:
                best = max(best, (max(shortlist, key=worth), ()), key=self._gain)
            if self._gain(best) <= TOLERANCE or not self._pivot(best, budget):
                return pivots > 0
        return True

    def _pivot(self, column: Column, budget: Budget) -> bool:
        gains, losses = column
        terms = [self.inverse[i] for i in gains] + [[-x for x in self.inverse[i]] for i in losses]
        direction = list(map(sum, zip(*terms)))
        ratios = [(x / step, i) for i, (x, step) in enumerate(zip(self.amounts, direction)) if step > TOLERANCE]
        if not ratios:
            return False
        amount, leaving = min(ratios)
        moved = [(i, step) for i, step in enumerate(direction) if abs(step) > 1e-11]
        touched = [j for j, entries in enumerate(self.inverse) if abs(entries[leaving]) > 1e-11]
        budget.spend(SHORTLIST // 2 + len(direction) // 2 + len(moved) * len(touched) // 24)
        gain = self._gain(column)
        for j in touched:
            entries = self.inverse[j]
            factor = entries[leaving] / direction[leaving]
            for i, step in moved:
                entries[i] -= factor * step
            entries[leaving] = factor
            self.duals[j] -= gain * factor
        for i, step in moved:
            self.amounts[i] = max(0.0, self.amounts[i] - amount * step)
        self.amounts[leaving], self.basis[leaving] = amount, column
        return True


def take(pattern: Pattern, rest: list[int]) -> list[int]:
    """Removes from `rest` the largest job that fits each place in the pattern."""
    return [rest.pop(k - 1) for place in pattern if (k := bisect_right(rest, place))]


def dive(root: Relaxation, capacity: int, budget: Budget, rng: random.Random) -> Bins | None:
    """A diving heuristic: fixes the bins that the relaxation favours and solves it again, until `pack` can finish."""
    path: list[tuple[Relaxation, Bins]] = [(root, [])]
    for _ in range(2 * root.n):
        budget.spend(len(root.sizes))
        relaxation, fixed = path[-1]
        if not (solution := relaxation.solution()):
            break
        whole = [jobs for jobs, amount in solution for _ in range(int(amount + 1e-4))]
        if len(path) > 1 or not whole or rng.random() < 0.5:
            whole.append(max(solution, key=lambda entry: (entry[1] + 1e-4) % 1 * (1 + rng.random()))[0])
        rest = list(relaxation.sizes)
        bins = fixed + [take(jobs, rest) for jobs in whole[: relaxation.n - 1]]
        left = root.n - len(bins)
        if not rest:
            return bins
        attempt, hopeless = Budget(budget.deadline, 5000), False
        with suppress(OutOfSteps):
            if (packed := pack(rest, left, capacity, attempt, {})) is not None:
                return bins + packed
            hopeless = True
        budget.spend(attempt.spent + len(relaxation.patterns))
        if not hopeless:
            child = Relaxation(rest, left, relaxation.patterns)
            if child.bound(capacity, capacity + 1, budget) <= capacity:
                path.append((child, bins))
                continue
        if len(path) > 1 and rng.random() < 0.5:
            del path[rng.randrange(1, len(path)) :]
    return None
