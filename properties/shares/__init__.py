"""The maximin share of chores: the least makespan on identical machines (P||Cmax), in exact integers.

This package uses the words of scheduling. A job is an item, its size is its cost, and a machine or bin is a bundle.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from choreproof.properties.shares.solver import Partitioner

__all__: list[str] = []


@dataclass(frozen=True)
class Schedule:
    bins: tuple[tuple[int, ...], ...]  # n bins of indices into the sizes
    makespan: int
    lower: int  # no schedule does better; equal to `makespan` when that is proved least


def solve(sizes: Sequence[int], n: int, *, deadline: float | None = None, goal: int | None = None) -> Schedule:
    """The best schedule found by `deadline` (on `time.monotonic`). Stops once `makespan <= goal` or `lower > goal`."""
    if len(sizes) <= n:
        largest = max(sizes, default=0)
        return Schedule(tuple((k,) for k in range(len(sizes))) + ((),) * (n - len(sizes)), largest, largest)
    unit = math.gcd(*sizes) or 1
    jobs_of_size: dict[int, list[int]] = {}
    for k, size in enumerate(sizes):
        jobs_of_size.setdefault(size // unit, []).append(k)
    solver = Partitioner(sorted([size // unit for size in sizes if size]), n, deadline, goal and goal // unit)
    solver.run()
    bins = [[jobs_of_size[size].pop() for size in contents] for contents in solver.bins]
    bins[-1] += jobs_of_size.get(0, ())
    return Schedule(tuple(map(tuple, bins)), solver.upper * unit, solver.lower * unit)
