"""Bin completion: an exact search, a bin at a time, for a packing of the jobs into n bins of one capacity."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations, islice

from choreproof.properties.shares.bounds import counting_bound, martello_toth_refutes, pairing_refutes
from choreproof.properties.shares.budget import Budget

Bins = list[list[int]]  # the sizes in each bin
Completion = tuple[list[int], list[int]]  # a bin, and the jobs that it leaves
DeadEnds = dict[tuple[int, ...], int]  # (number of bins, *sizes) -> a capacity that is too small

MOST_DEAD_ENDS = 50_000
LONGEST_DEAD_END = 100  # a failed subproblem with more jobs than this is not remembered
# With more jobs left than this, a level of the search is rebuilt on backtracking, or memory would grow as jobs × bins.
LONGEST_KEPT = 1000


def subsets(sizes: Sequence[int], least: int, most: int, budget: Budget) -> Iterator[list[int]]:
    """Each multiset of the ascending sizes whose sum is in [least, most], once, those with larger jobs first."""
    below = [0, *accumulate(sizes)]
    budget.spend(1 + len(sizes) // 16)
    if least <= 0 <= most:
        yield []
    chosen: list[int] = []
    end = len(sizes)  # the next job comes from before here
    while True:
        budget.spend(1)
        k = bisect_right(sizes, most, 0, end) - 1
        if k >= 0:
            count = bisect_right(below, most, 0, k + 2) - 1  # no more jobs than this can still fit
            if below[k + 1] - below[k + 1 - count] >= least:
                chosen.append(k)
                least, most, end = least - sizes[k], most - sizes[k], k
                if least <= 0:
                    yield [sizes[k] for k in chosen]
                continue
        if not chosen:
            return
        size = sizes[chosen.pop()]
        least, most, end = least + size, most + size, bisect_left(sizes, size)


def without(sizes: Sequence[int], taken: Sequence[int]) -> list[int]:
    rest = list(sizes)
    for size in taken:
        del rest[bisect_left(rest, size)]
    return rest


def dominated(taken: Sequence[int], rest: Sequence[int], slack: int) -> bool:
    """Whether a job of `rest` could join the bin, or replace some of `taken`, leaving it fuller or with fewer jobs.

    The jobs that it replaces fit in the place that it leaves. So if there is a packing, one has this bin undominated.
    """

    def any_between(least: int, most: int) -> bool:
        k = bisect_left(rest, least)
        return k < len(rest) and rest[k] <= most

    if slack and (any_between(1, slack) or any(any_between(size + 1, size + slack) for size in taken)):
        return True
    if len(taken) > 2 and any_between(sum(taken), sum(taken) + slack):
        return True
    # Only the smallest few are paired, to keep this linear in a bin of many jobs.
    return any(any_between(a + b, a + b + slack) for a, b in combinations(taken[-6:], 2))


def completions(sizes: Sequence[int], n: int, capacity: int, budget: Budget) -> Iterator[Completion]:
    """The undominated ways to fill a bin that holds the largest job, roughly the fullest first."""
    *others, largest = sizes
    room = capacity - largest
    spare = min(room, n * capacity - sum(sizes))
    least_slack, most_slack = 0, spare // (4 * n)
    while least_slack <= spare:
        for taken in subsets(others, room - most_slack, room - least_slack, budget):
            budget.spend(4 + len(taken) + len(sizes) // 64)
            rest = without(others, taken)
            if not dominated(taken, rest, room - sum(taken)):
                yield [largest, *taken], rest
        least_slack, most_slack = most_slack + 1, min(spare, 3 * most_slack + 1)


def pack(sizes: Sequence[int], n: int, capacity: int, budget: Budget, dead_ends: DeadEnds) -> Bins | None:
    """At most n bins that hold the ascending, positive sizes, or None when there are none."""
    bins: Bins = []
    suspended: list[tuple[Iterator[Completion] | None, int]] = []  # for each of the bins
    options, tried = completions(sizes, n, capacity, budget), 0
    while True:
        left = n - len(bins)
        if (completion := next(options, None)) is None:
            if len(dead_ends) >= MOST_DEAD_ENDS:
                dead_ends.clear()
            if len(sizes) <= LONGEST_DEAD_END:
                dead_ends[left, *sizes] = capacity
            if not bins:
                return None
            sizes = sorted([*sizes, *bins.pop()])
            kept, tried = suspended.pop()
            options = kept or islice(completions(sizes, left + 1, capacity, budget), tried, None)
            continue
        jobs, rest = completion
        tried += 1
        if len(rest) < left:
            return [*bins, jobs, *([size] for size in rest)]
        if left == 2:  # no bin so far wasted more than could be spared, so the rest fits
            return [*bins, jobs, rest]
        budget.spend(5 + len(rest) // 2)
        if not (
            dead_ends.get((left - 1, *rest), 0) >= capacity
            or martello_toth_refutes(rest, left - 1, capacity)
            or pairing_refutes(rest, left - 1, capacity)
            or counting_bound(rest, left - 1) > capacity
        ):
            bins.append(jobs)
            suspended.append((options if len(sizes) <= LONGEST_KEPT else None, tried))
            sizes, options, tried = rest, completions(rest, left - 1, capacity, budget), 0
