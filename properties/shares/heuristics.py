"""Upper bounds: LPT, first fit decreasing and local search. The bins stay a full schedule if a search is cut off."""

import heapq
import random
from bisect import bisect_left, bisect_right, insort
from collections.abc import Sequence

from choreproof.properties.shares.bin_completion import Bins, pack
from choreproof.properties.shares.budget import Budget, OutOfSteps

MOST_BITS = 1 << 28  # in the table of one subset sum
MOST_BY_HALVES = 28  # the most jobs for `subset_by_halves`


def longest_first(sizes: Sequence[int], n: int) -> Bins:
    """LPT: each of the ascending sizes, from the largest down, goes to the machine with the least load."""
    bins: Bins = [[] for _ in range(n)]
    heap = list(range(n))  # load · n + machine, which compares faster than a pair
    for size in reversed(sizes):
        bins[heap[0] % n].append(size)
        heapq.heapreplace(heap, heap[0] + size * n)
    return bins


def first_fit(sizes: Sequence[int], n: int, capacity: int, budget: Budget) -> Bins | None:
    """Fills each bin in turn with the largest of the ascending sizes that fit. None if some are left over."""
    budget.spend(len(sizes))
    rest = list(sizes)
    bins: Bins = [[] for _ in range(n)]
    for jobs in bins:
        room = capacity
        while k := bisect_right(rest, room):
            jobs.append(rest.pop(k - 1))
            room -= jobs[-1]
    return None if rest else bins


def subset_by_table(sizes: Sequence[int], most: int, budget: Budget) -> int:
    """Subset sum by dynamic programming: the heaviest subset within `most`, as a bit for each job.

    Sizes too large for the table lose their low bits, and the answer is then approximate.
    """
    shift = (len(sizes) * most // MOST_BITS).bit_length()
    most >>= shift
    mask = (2 << most) - 1
    sums = [1]
    for size in sizes:
        budget.spend(1 + (most >> 13))
        sums.append(sums[-1] | (sums[-1] << min(size >> shift, most + 1)) & mask)
    load, subset = sums.pop().bit_length() - 1, 0
    for k in reversed(range(len(sizes))):
        budget.spend(1 + (most >> 15))
        if not sums[k] >> load & 1:
            subset |= 1 << k
            load -= sizes[k] >> shift
    return subset


def subset_by_halves(sizes: Sequence[int], most: int, budget: Budget) -> int:
    """Subset sum by meeting in the middle, which is exact and suits a few jobs of any size."""
    half = len(sizes) // 2
    budget.spend(5 + (1 << half))
    first, second = [0], [0]
    for k, size in enumerate(sizes):
        sums = first if k < half else second
        sums += [load + size for load in sums]
    ordered = sorted(second)
    _, load = max((load + ordered[bisect_right(ordered, most - load) - 1], load) for load in first if load <= most)
    return first.index(load) | second.index(ordered[bisect_right(ordered, most - load) - 1]) << half


def split(sizes: Sequence[int], budget: Budget) -> tuple[list[int], list[int]]:
    """Divide the jobs evenly between two bins, by whichever method for subset sum is quicker on them."""
    most = sum(sizes) // 2
    few = len(sizes) <= MOST_BY_HALVES and 1 << len(sizes) // 2 < len(sizes) * (1 + (most >> 13))
    subset = (subset_by_halves if few else subset_by_table)(sizes, most, budget)
    parts: tuple[list[int], list[int]] = [], []
    for k, size in enumerate(sizes):
        parts[subset >> k & 1].append(size)
    return parts


def rebalance(bins: Bins, target: int, budget: Budget) -> None:
    """Splits the fullest bin and another evenly, until no such pair improves or all are within the target."""
    by_load = sorted((sum(jobs), j) for j, jobs in enumerate(bins))
    start = 0  # the lightest bins are often those that cannot help, so they are not always tried first
    while by_load[-1][0] > target:
        worst, a = by_load.pop()
        lighter = bisect_left(by_load, (worst - 1,))
        for step in range(lighter):
            k = (start + step) % lighter
            b = by_load[k][1]
            parts = split(bins[a] + bins[b], budget)
            if max(map(sum, parts)) < worst:
                bins[a], bins[b] = parts
                del by_load[k]
                insort(by_load, (sum(bins[a]), a))
                insort(by_load, (sum(bins[b]), b))
                start = k // 2
                break
        else:
            return


def repack(bins: Bins, target: int, budget: Budget, rng: random.Random) -> None:
    """Large neighbourhood search: repacks a fullest bin and a few others, so that all end below its load."""
    loads = [sum(jobs) for jobs in bins]
    while (worst := max(loads)) > target:
        budget.spend(10 + len(bins) // 2)
        by_load = sorted(range(len(bins)), key=lambda j: (loads[j], rng.random()))
        group = [by_load.pop()]
        for _ in range(min(len(by_load), rng.randint(2, 14))):
            group.append(by_load.pop(int(len(by_load) * rng.random() ** 2)))
        attempt = Budget(budget.deadline, 4000)
        try:
            packed = pack(sorted(size for j in group for size in bins[j]), len(group), worst - 1, attempt, {})
        except OutOfSteps:
            packed = None
        if packed is not None:
            for j in group:
                bins[j] = packed.pop() if packed else []
                loads[j] = sum(bins[j])
        budget.spend(attempt.spent)
