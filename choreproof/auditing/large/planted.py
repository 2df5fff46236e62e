"""A restricted instance together with a partition of M⁺, which bounds the shares without any search."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from choreproof.core.numbers import Allocation, Exact, whole_numbers
from choreproof.properties import shares

FEW_ITEMS = 10  # an exact search over this many takes no time


class Item(NamedTuple):
    cost: Exact
    free_for: frozenset[int] = frozenset()  # empty for an item of M⁺
    bundle: int = 0  # where the planted partition has it, if it is in M⁺


@dataclass(frozen=True)
class Planted:
    n: int
    items: tuple[Item, ...]

    @classmethod
    def of(cls, costs: Sequence[Sequence[Exact]]) -> "Planted":
        """For a small matrix, since the partition is searched for."""
        items = (Item(max(column), frozenset(i for i, cost in enumerate(column) if not cost)) for column in zip(*costs))
        return cls(len(costs), tuple(items)).solved()

    def solved(self) -> "Planted":
        """The same costs with an MMS partition, found by exact search."""
        items = list(self.items)
        schedule = shares.solve(whole_numbers([items[e].cost for e in self.costly]), self.n)
        for j, positions in enumerate(schedule.bins):
            for e in (self.costly[k] for k in positions):
                items[e] = items[e]._replace(bundle=j)
        return Planted(self.n, tuple(items))

    @cached_property
    def costs(self) -> list[list[Exact]]:
        return [[0 if i in item.free_for else item.cost for item in self.items] for i in range(self.n)]

    @cached_property
    def costly(self) -> list[int]:
        """M⁺."""
        return [e for e, item in enumerate(self.items) if not item.free_for]

    @cached_property
    def partition(self) -> Allocation:
        bundles: list[list[int]] = [[] for _ in range(self.n)]
        for e in self.costly:
            bundles[self.items[e].bundle].append(e)
        return tuple(map(tuple, bundles))

    @cached_property
    def largest_load(self) -> Exact:
        """The share of M⁺ is at most this."""
        return max(sum(self.items[e].cost for e in bundle) for bundle in self.partition)

    @property
    def is_optimal(self) -> bool:
        """Whether `largest_load` is surely the share of M⁺, which is never below the average or the dearest item."""
        sizes = [self.items[e].cost for e in self.costly]
        if self.n * self.largest_load == sum(sizes) or self.largest_load in sizes:
            return True
        return len(sizes) <= FEW_ITEMS and self.largest_load == self.solved().largest_load


def longest_first(row: Sequence[Exact], start: Allocation, items: Iterable[int]) -> tuple[Allocation, Exact]:
    """Add the items to the bundles, each to a least loaded one. Also gives the largest load."""
    bundles = list(map(list, start))
    heap = sorted((sum(row[e] for e in bundle), j) for j, bundle in enumerate(bundles))
    for e in sorted(items, key=row.__getitem__, reverse=True):
        load, j = heap[0]
        bundles[j].append(e)
        heapq.heapreplace(heap, (load + row[e], j))
    return tuple(tuple(sorted(bundle)) for bundle in bundles), max(heap)[0]
