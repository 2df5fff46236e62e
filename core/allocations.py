"""Validating an allocation, which comes before every claim, and listing all allocations."""

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from choreproof.core.numbers import INF, Allocation, Matrix
from choreproof.core.results import Witness

LEFT_OUT = "Nobody receives {item}."


def as_allocation(returned: Any, costs: Matrix, partial: bool = False) -> Allocation | Witness:
    """The n sorted bundles that `returned` stands for, or why it is no allocation. A partial one may omit items."""
    n, m = len(costs), len(costs[0])
    if isinstance(returned, list):
        bundles = returned
    elif isinstance(returned, Mapping):
        if set(returned) != set(range(n)):
            return _invalid(f"a mapping with the keys {_shown(list(returned))}, not the agents 0 to {n - 1}")
        bundles = [returned[i] for i in range(n)]
    elif hasattr(returned, "__len__") and hasattr(returned, "__getitem__") and not isinstance(returned, str | bytes):
        bundles = list(returned)
    else:
        return _invalid(f"{_shown(returned)}, not a sequence or mapping of bundles")
    if len(bundles) != n:
        return _invalid(f"{len(bundles)} bundle{'s' * (len(bundles) != 1)} for {n} agent{'s' * (n != 1)}")

    allocation = []
    given = [False] * m
    for i, bundle in enumerate(bundles):
        if not isinstance(bundle, list) and (
            not isinstance(bundle, Iterable) or isinstance(bundle, str | bytes | Mapping)
        ):
            return _invalid(f"{_shown(bundle)} in place of a bundle")
        items = []
        for e in bundle:
            if type(e) is not int:
                if type(e) is bool or not hasattr(type(e), "__index__"):
                    return _invalid(f"{_shown(e)} in place of an item's index")
                e = operator.index(e)
            if not 0 <= e < m:
                return _invalid(f"the index {e}, which is no item")
            if given[e]:
                return Witness("invalid", "The allocation gives out {item} twice.", item=e)
            if type(costs[i][e]) is float and costs[i][e] == INF:
                return Witness("invalid", "{agent} receives {item}, which is infinite to her.", agent=i, item=e)
            given[e] = True
            items.append(e)
        items.sort()
        allocation.append(tuple(items))
    if not (partial or all(given)):
        return Witness("invalid", LEFT_OUT, item=given.index(False))
    return tuple(allocation)


def _invalid(what: str) -> Witness:
    return Witness("invalid", "Expected an allocation, but got {detail}.", detail=what)


def _shown(value: object) -> str:
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def every_allocation(costs: Sequence[Sequence[object]]) -> Iterator[Allocation]:
    """All that give nobody an item which is infinite to her, whether that is written INF or None."""
    takers = [[i for i, cost in enumerate(column) if cost not in (INF, None)] for column in zip(*costs)]
    return (from_owners(owners, len(costs)) for owners in product(*takers))


def unallocated(allocation: Allocation, m: int) -> list[int]:
    return sorted(set(range(m)).difference(*allocation))


def from_owners(owners: Sequence[int | None], n: int) -> Allocation:
    bundles: list[list[int]] = [[] for _ in range(n)]
    for e, owner in enumerate(owners):
        if owner is not None:
            bundles[owner].append(e)
    return tuple(map(tuple, bundles))
