"""The classes of costs.

An instance of a class is a pattern and some non-negative variables. The pattern has one bit mask over the agents for
each item, and `entry` says what a set or clear bit costs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from itertools import combinations, pairwise
from operator import add
from typing import Any

from choreproof.core.errors import InputError
from choreproof.core.numbers import INF, Matrix

Pattern = tuple[int, ...]


@dataclass(frozen=True)
class CostClass:
    name: str
    meaning: str  # a few words for `--help`
    masks: Callable[[int], Sequence[int]]  # n -> the masks that one item may have
    variable_count: Callable[[int, int], int]
    entry: Callable[[Sequence[Any], bool, int, range], Any]  # (variables, bit, item, the agent's cells) -> cost
    contains: Callable[[Matrix], bool]
    positive: bool = False  # the variables are never 0, since another pattern stands for that
    admits: Callable[[int, Pattern], bool] = lambda n, pattern: True
    has_size: Callable[[int, int], bool] = lambda n, m: True
    items_commute: bool = True  # renaming the items stays within the class
    no_zeros: bool = False  # only the instances in which no cost is 0; `matrix` does not see to that

    @property
    def has_infinite(self) -> bool:
        return self.name in ("infinite", "graph")

    def matrix(self, n: int, pattern: Pattern, variables: Sequence[Any]) -> list[list[Any]]:
        m = len(pattern)
        return [
            [self.entry(variables, bool(mask >> i & 1), e, range(i * m, (i + 1) * m)) for e, mask in enumerate(pattern)]
            for i in range(n)
        ]

    def __reduce__(self) -> tuple[Callable[[str, bool], "CostClass"], tuple[str, bool]]:
        return cost_class, (self.name, self.no_zeros)

    def __repr__(self) -> str:
        return "positive-" * self.no_zeros + self.name


def _any_agents(n: int) -> Sequence[int]:
    return range(2**n - 1, -1, -1)


def _all_agents(n: int) -> Sequence[int]:
    return [2**n - 1]


def _some_agents(n: int) -> Sequence[int]:
    return range(2**n - 1, 0, -1)


def _two_agents(n: int) -> Sequence[int]:
    return sorted((1 << i | 1 << j for i, j in combinations(range(n), 2)), reverse=True)


def _is_connected_simple(n: int, edges: Pattern) -> bool:
    reached = 1
    for _ in range(n):
        for edge in edges:
            if edge & reached:
                reached |= edge
    return len(set(edges)) == len(edges) and reached == 2**n - 1


def _is_finite(costs: Matrix) -> bool:
    return all(INF not in row for row in costs)


def _is_infinite_class(costs: Matrix) -> bool:
    return all(len(set(column) - {INF}) == 1 for column in zip(*costs))


def _is_graph(costs: Matrix) -> bool:
    if not _is_infinite_class(costs):
        return False
    edges = tuple(sum(1 << i for i, cost in enumerate(column) if cost != INF) for column in zip(*costs))
    return all(edge.bit_count() == 2 for edge in edges) and _is_connected_simple(len(costs), edges)


CLASSES = {
    costs.name: costs
    for costs in (
        CostClass(
            "restricted",
            "each agent pays c(e) for item e, or nothing",
            _any_agents,
            lambda n, m: m,
            lambda x, bit, e, cells: x[e] if bit else 0,
            lambda costs: _is_finite(costs) and all(len(set(column) - {0}) <= 1 for column in zip(*costs)),
            positive=True,
        ),
        CostClass(
            "identical",
            "all agents have the same costs",
            _all_agents,
            lambda n, m: m,
            lambda x, bit, e, cells: x[e],
            lambda costs: _is_finite(costs) and len(set(map(tuple, costs))) == 1,
        ),
        CostClass(
            "binary",
            "every cost is 0 or 1",
            _any_agents,
            lambda n, m: 0,
            lambda x, bit, e, cells: int(bit),
            lambda costs: set().union(*costs) <= {0, 1},
        ),
        CostClass(
            "bivalued",
            "the matrix holds at most two values",
            _any_agents,
            lambda n, m: 2,
            lambda x, bit, e, cells: x[0] + x[1] if bit else x[0],
            lambda costs: _is_finite(costs) and len(set().union(*costs)) <= 2,
        ),
        CostClass(
            "additive",
            "any costs from 0 up",
            _all_agents,
            lambda n, m: n * m,
            lambda x, bit, e, cells: x[cells[e]],
            _is_finite,
        ),
        CostClass(
            "ordered",
            "additive, with every row falling",
            _all_agents,
            lambda n, m: n * m,
            lambda x, bit, e, cells: reduce(add, (x[cell] for cell in cells[e:])),  # each variable is a step down
            lambda costs: _is_finite(costs) and all(more >= less for row in costs for more, less in pairwise(row)),
            items_commute=False,
        ),
        CostClass(
            "infinite",
            "each agent pays c(e) for item e, or cannot take it",
            _some_agents,
            lambda n, m: m,
            lambda x, bit, e, cells: x[e] if bit else INF,
            _is_infinite_class,
        ),
        CostClass(
            "graph",
            "infinite, with agents as vertices and items as edges",
            _two_agents,
            lambda n, m: m,
            lambda x, bit, e, cells: x[e] if bit else INF,
            _is_graph,
            admits=_is_connected_simple,
            has_size=lambda n, m: n - 1 <= m <= n * (n - 1) // 2,
        ),
    )
}


def cost_class(name: str, no_zeros: bool = False) -> CostClass:
    if name not in CLASSES:
        raise InputError(f"unknown class of costs {name!r}: choose from {', '.join(CLASSES)}")
    return _without_zeros(name) if no_zeros else CLASSES[name]


@cache
def _without_zeros(name: str) -> CostClass:
    whole = CLASSES[name]
    return replace(
        whole,
        masks=_all_agents if name in ("restricted", "binary") else whole.masks,
        contains=lambda costs: all(map(all, costs)) and whole.contains(costs),
        no_zeros=True,
    )


def narrowest_class(costs: Matrix) -> str:
    """The name under which a single instance is reported."""
    return next((name for name in ("restricted", "additive", "infinite") if CLASSES[name].contains(costs)), "additive")
