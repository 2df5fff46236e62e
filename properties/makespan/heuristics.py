"""Good schedules, with no promise that they are best. Each step leaves the bins a complete schedule."""

import heapq
import random
from collections.abc import Sequence

from choreproof.properties.makespan.effort import Effort, OutOfSteps
from choreproof.properties.makespan.search import Bins, pack

MOST_BITS = 1 << 28  # in the table of one subset sum


def longest_first(sizes: Sequence[int], n: int) -> Bins:
    """Each of the ascending sizes, from the largest down, goes to the machine with the least load."""
    bins: Bins = [[] for _ in range(n)]
    loads = [(0, j) for j in range(n)]
    for size in reversed(sizes):
        load, j = loads[0]
        bins[j].append(size)
        heapq.heapreplace(loads, (load + size, j))
    return bins


def split(sizes: Sequence[int], most: int, effort: Effort) -> tuple[list[int], list[int]]:
    """The heaviest subset within `most`, and the rest. Sizes too long for the table lose their low bits."""
    shift = (len(sizes) * most // MOST_BITS).bit_length()
    if len(sizes) < 20:  # few jobs have few sums, which do not earn a large table
        shift = max(shift, most.bit_length() - 18)
    most >>= shift
    mask = (2 << most) - 1
    sums = [1]
    for size in sizes:
        effort.spend(1 + (most >> 13))
        sums.append(sums[-1] | (sums[-1] << (size >> shift)) & mask if size >> shift <= most else sums[-1])
    load = sums.pop().bit_length() - 1
    inside, outside = [], []
    for size in reversed(sizes):
        if sums.pop() >> load & 1:
            outside.append(size)
        else:
            inside.append(size)
            load -= size >> shift
    return inside, outside


def rebalance(bins: Bins, target: int, effort: Effort) -> None:
    """Splits the fullest bin and another evenly, until no such pair improves or all are within the target."""
    loads = [sum(jobs) for jobs in bins]
    while (worst := max(loads)) > target:
        a = loads.index(worst)
        effort.spend(1 + len(bins) // 4)
        for b in sorted(range(len(bins)), key=loads.__getitem__):
            if loads[b] + 1 >= worst:
                return
            both = worst + loads[b]
            light, heavy = split(bins[a] + bins[b], both // 2, effort)
            if loads[b] < (load := sum(light)) < worst:
                bins[a], bins[b], loads[a], loads[b] = heavy, light, both - load, load
                break


def repack(bins: Bins, target: int, effort: Effort, chance: random.Random) -> None:
    """Searches a few bins at a time, one of the fullest among them, for a packing that lowers it."""
    loads = [sum(jobs) for jobs in bins]
    while (worst := max(loads)) > target:
        effort.spend(10 + len(bins) // 2)
        by_load = sorted(range(len(bins)), key=lambda j: (loads[j], chance.random()))
        group = [by_load.pop()]
        for _ in range(min(len(by_load), chance.randint(2, 14))):
            group.append(by_load.pop(int(len(by_load) * chance.random() ** 2)))
        attempt = Effort(effort.deadline, 4000)
        try:
            packed = pack(sorted(size for j in group for size in bins[j]), len(group), worst - 1, attempt, {})
        except OutOfSteps:
            packed = None
        if packed is not None:
            for j in group:
                bins[j] = packed.pop() if packed else []
                loads[j] = sum(bins[j])
        effort.spend(attempt.spent)
