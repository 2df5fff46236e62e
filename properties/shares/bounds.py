"""Lower bounds on the makespan. Sizes are positive and in ascending order throughout."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate

from choreproof.properties.shares.budget import Budget

ROUNDINGS = range(1, 21)  # the values of k that `rounding_refutes` is tried with
MOST_BISECTIONS = 32  # sizes may have thousands of digits


def counting_bound(sizes: Sequence[int], n: int) -> int:
    """A lower bound on the makespan by the pigeonhole principle, in linear time.

    Of the q·n + r largest jobs (1 <= r <= n), the r machines that hold most of them hold at least r·(q + 1).
    So their total load is at least the sum of the r·(q + 1) smallest of those jobs.
    """
    below = [0, *accumulate(sizes)]
    m = len(sizes)
    bound = -(-below[m] // n)
    for first in range(m):
        q, r = divmod(m - first - 1, n)
        r += 1
        load = below[first + r * (q + 1)] - below[first]
        if load > bound * r:
            bound = -(-load // r)
    return bound


def martello_toth_refutes(sizes: Sequence[int], n: int, capacity: int) -> bool:
    """Whether n bins are too few, because the room beside a large job is lost unless smaller jobs can fill it."""
    spare = n * capacity - sum(sizes)
    large = bisect_right(sizes, capacity // 2)
    if spare < 0 or len(sizes) - large > n:
        return True
    unfilled, small = 0, 0
    for size in reversed(sizes[large:]):
        room = capacity - size
        unfilled += room
        while small < large and sizes[small] <= room:
            unfilled -= sizes[small]
            small += 1
        if unfilled > spare:
            return True
    return False


def rounding_refutes(sizes: Sequence[int], n: int, capacity: int, k: int) -> bool:
    """Whether n bins are too few by Fekete and Schepers' k-th dual feasible function.

    Cut a bin into k + 1 units, and round each job down to fewer whole units than its size. A bin holds at most k.
    For each threshold t, jobs under t are dropped, and a job that leaves less room than t counts as a full bin.
    """
    parts = [0, *accumulate((size * (k + 1) - 1) // capacity for size in sizes)]
    for first, threshold in enumerate(sizes):
        if 2 * threshold > capacity:
            break
        alone = bisect_right(sizes, capacity - threshold)
        if parts[alone] - parts[first] + k * (len(sizes) - alone) > k * n:
            return True
    return parts[-1] > k * n


def pairing_refutes(sizes: Sequence[int], n: int, capacity: int) -> bool:
    """Whether n bins are too few for the jobs above a third of a bin, which go at most two to a bin."""
    low, high = bisect_left(sizes, capacity // 3 + 1), len(sizes) - 1
    while low <= high:
        low += sizes[low] + sizes[high] <= capacity
        high -= 1
        n -= 1
    return n < 0


def packing_bound(sizes: Sequence[int], n: int, lower: int, upper: int, budget: Budget) -> int:
    """Raises `lower` towards `upper` by bisection: a capacity that is refuted rules out all smaller ones too."""

    def refuted(capacity: int) -> bool:
        budget.spend(len(sizes))
        if martello_toth_refutes(sizes, n, capacity) or pairing_refutes(sizes, n, capacity):
            return True
        for k in ROUNDINGS:
            budget.spend(len(sizes))
            if rounding_refutes(sizes, n, capacity, k):
                return True
        return False

    capacity = lower
    for _ in range(MOST_BISECTIONS):
        if lower >= upper:
            break
        if refuted(capacity):
            lower = capacity + 1
        else:
            upper = capacity
        capacity = (lower + upper) // 2
    return lower
