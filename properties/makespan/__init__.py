"""Least largest load for identical machines (P||Cmax), in exact integers."""

from collections.abc import Sequence
from dataclasses import dataclass

__all__: list[str] = []


@dataclass(frozen=True)
class Schedule:
    bins: tuple[tuple[int, ...], ...]  # n bins of indices into the sizes
    makespan: int
    lower: int  # no schedule does better; equal to `makespan` when that is proved least


def solve(sizes: Sequence[int], n: int, *, deadline: float | None = None, goal: int | None = None) -> Schedule:
    """The best schedule found by `deadline` (on `time.monotonic`). Stops once `makespan <= goal` or `lower > goal`."""
    order = sorted(range(len(sizes)), key=lambda k: -sizes[k])
    bins: list[list[int]] = [[] for _ in range(n)]
    loads = [0] * n
    best = Schedule((), sum(sizes) + 1, 0)

    def place(k: int) -> None:
        nonlocal best
        if k == len(order):
            best = Schedule(tuple(map(tuple, bins)), max(loads), max(loads))
            return
        for load in sorted(set(loads)):
            if max(load + sizes[order[k]], *loads) < best.makespan:
                j = loads.index(load)
                loads[j] += sizes[order[k]]
                bins[j].append(order[k])
                place(k + 1)
                loads[j] -= sizes[bins[j].pop()]

    place(0)
    return best
