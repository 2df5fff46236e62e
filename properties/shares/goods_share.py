"""The maximin share of goods: the greatest least load on identical machines (P||Cmin), in exact integers."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate

from choreproof.properties.shares.bin_completion import LONGEST_DEAD_END, MOST_DEAD_ENDS, Bins, DeadEnds, without
from choreproof.properties.shares.budget import Budget, OutOfTime
from choreproof.properties.shares.heuristics import longest_first, split


@dataclass(frozen=True)
class Cover:
    bins: tuple[tuple[int, ...], ...]  # n bins of indices into the sizes
    least: int
    upper: int  # no partition does better; equal to `least` when that is proved greatest


def solve(sizes: Sequence[int], n: int, *, deadline: float | None = None, goal: int | None = None) -> Cover:
    """The best partition found by `deadline` (on `time.monotonic`). Stops once `least >= goal` or `upper < goal`."""
    unit = math.gcd(*sizes) or 1
    jobs = sorted(size // unit for size in sizes if size)
    bins, upper, budget = longest_first(jobs, n), counting_bound(jobs, n), Budget(deadline)
    wanted = None if goal is None else -(-goal // unit)
    dead_ends: DeadEnds = {}
    with suppress(OutOfTime):
        if wanted is None or wanted <= upper:
            _rebalance(bins, wanted or upper, budget)
        optimistic = True
        while (least := min(map(sum, bins))) < upper and (wanted is None or least < wanted <= upper):
            # Try the upper bound first, as it is often reached. If not, the best partition so far is often optimal.
            level = wanted or (upper if optimistic else least + 1)
            optimistic = False
            if (covered := cover(jobs, n, level, budget, dead_ends)) is None:
                upper = level - 1
            else:
                bins = covered
                _rebalance(bins, wanted or upper, budget)
    jobs_of_size: dict[int, list[int]] = {}
    for k, size in enumerate(sizes):
        jobs_of_size.setdefault(size // unit, []).append(k)
    indices = [[jobs_of_size[size].pop() for size in contents] for contents in bins]
    indices[-1] += jobs_of_size.get(0, ())
    return Cover(tuple(map(tuple, indices)), min(map(sum, bins)) * unit, upper * unit)


def counting_bound(sizes: Sequence[int], n: int) -> int:
    """An upper bound on the least load by the pigeonhole principle, for ascending sizes.

    Leave out the k largest jobs and k machines that hold them all. Of the q·(n − k) + r other jobs (0 <= r < n − k),
    the n − k − r machines that hold fewest hold at most q each. So their total load is at most the sum of the
    q·(n − k − r) largest of those jobs.
    """
    if len(sizes) < n:
        return 0
    below = [0, *accumulate(sizes)]
    bound = below[-1]
    for k in range(n):
        jobs, machines = len(sizes) - k, n - k
        q, r = divmod(jobs, machines)
        bound = min(bound, below[jobs] // machines, (below[jobs] - below[jobs - q * (machines - r)]) // (machines - r))
    return bound


def _rebalance(bins: Bins, target: int, budget: Budget) -> None:
    """Splits the lightest bin and another evenly, until no such pair improves or all reach the target."""
    while True:
        bins.sort(key=sum)
        if (least := sum(bins[0])) >= target:
            return
        for j in range(len(bins) - 1, 0, -1):
            parts = split(bins[0] + bins[j], budget)
            if min(map(sum, parts)) > least:
                bins[0], bins[j] = parts
                break
        else:
            return


def _top_ups(sizes: Sequence[int], need: int, spare: int, budget: Budget) -> Iterator[list[int]]:
    """Minimal multisets of the ascending sizes whose sum is between `need` and `need + spare`.

    Where one job would finish the bin, the smallest such is taken, and smaller jobs are tried only for a smaller sum:
    otherwise they could change places with it.
    """
    if need <= 0:
        yield []
        return
    below = [0, *accumulate(sizes)]
    pending: list[tuple[list[int], int, int, int, bool]] = [([], len(sizes), need, need + spare, True)]
    while pending:
        budget.spend(2)
        taken, end, need, most, is_new = pending.pop()  # the next job comes from before `end`
        if is_new:
            k = bisect_left(sizes, need, 0, end)
            if k < end and sizes[k] <= most:
                yield [*taken, sizes[k]]
                most = sizes[k] - 1
            end = k
        if need <= most and below[end] >= need:
            size = sizes[end - 1]
            pending.append((taken, bisect_left(sizes, size), need, most, False))
            pending.append(([*taken, size], end - 1, need - size, most - size, True))


def cover(sizes: Sequence[int], n: int, level: int, budget: Budget, dead_ends: DeadEnds) -> Bins | None:
    """Bin covering: the ascending, positive sizes in n bins that each reach the level, or None if there are none."""

    def completions(jobs: Sequence[int], left: int) -> Iterator[tuple[list[int], list[int]]]:
        budget.spend(5 + left + len(jobs) // 2)
        key = (left, *jobs)
        if dead_ends.get(key, level + 1) <= level or counting_bound(jobs, left) < level:
            return
        *others, largest = jobs
        for taken in _top_ups(others, level - largest, sum(jobs) - left * level, budget):
            yield [largest, *taken], without(others, taken)
        if len(dead_ends) >= MOST_DEAD_ENDS:
            dead_ends.clear()
        if len(jobs) <= LONGEST_DEAD_END:
            dead_ends[key] = level

    bins: Bins = []
    options = [completions(sizes, n)]
    while options:
        del bins[len(options) - 1 :]
        if (completion := next(options[-1], None)) is None:
            options.pop()
            continue
        jobs, rest = completion
        bins.append(jobs)
        if len(bins) == n:
            jobs += rest
            return bins
        options.append(completions(rest, n - len(bins)))
    return None
