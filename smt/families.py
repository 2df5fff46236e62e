"""A class of costs at one size, as finitely many matrices of linear forms.

There is one for each *pattern*, which gives each item a *mask*: a set of agents, as bits, such as those who pay for it.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product
from math import comb
from typing import NamedTuple

from choreproof.core.numbers import INF, Exact, Number, simplest
from choreproof.properties.classes import CostClass, Pattern
from choreproof.properties.linear import Forms, Inequality, Linear, Space


class Family(NamedTuple):
    """All the instances of one pattern."""

    space: Space
    costs: Forms
    premises: list[Inequality]

    def at(self, variables: Sequence[Exact]) -> list[list[Number]]:
        point = (1, *variables)
        # Most entries are 0 or a single variable.
        known: dict[Linear | None, Number] = dict(zip(self.space.variables, map(simplest, variables)))
        known[None], known[self.space.zero] = INF, 0
        return [[known[f] if f in known else simplest(f.at(point)) for f in row] for row in self.costs]  # type: ignore[union-attr]


def space_for(costs: CostClass, n: int, m: int) -> Space:
    return Space([f"x{k + 1}" for k in range(costs.variable_count(n, m))])


def family(costs: CostClass, n: int, pattern: Pattern, space: Space, *, symmetric: bool) -> Family:
    """With `symmetric`, items that have the same mask are in order of cost."""
    forms = [
        [cost if isinstance(cost, Linear) else None if cost == INF else cost * space.one for cost in row]
        for row in costs.matrix(n, pattern, space.variables)
    ]
    premises = [Inequality(variable, costs.positive) for variable in space.variables]
    if costs.no_zeros and not costs.positive and space.variables:
        premises += map(Inequality, dict.fromkeys(form for row in forms for form in row if form))
    for e in range(len(pattern) - 1):
        if symmetric and costs.items_commute and pattern[e] == pattern[e + 1]:
            steps = [left - right for left, right in (row[e : e + 2] for row in forms) if left and right]
            premises += [Inequality(step, strict=False) for step in steps if step is not space.zero][:1]
    return Family(space, forms, premises)


def patterns(costs: CostClass, n: int, m: int, *, symmetric: bool) -> Iterator[Pattern]:
    """Every pattern that may be needed, lazily. Filtering by `is_needed` is slower, and is left to the workers."""
    masks = costs.masks(n)
    return combinations_with_replacement(masks, m) if symmetric else product(masks, repeat=m)


def pattern_count(costs: CostClass, n: int, m: int, *, symmetric: bool) -> int:
    masks = len(costs.masks(n))
    return comb(max(masks + m - 1, 0), m) if symmetric else int(masks**m)


def is_needed(costs: CostClass, n: int, pattern: Pattern, *, symmetric: bool) -> bool:
    """Symmetry breaking: of the patterns that differ by renaming agents, the lexicographically greatest is kept."""
    if not costs.admits(n, pattern):
        return False
    masks = list(pattern)
    return not symmetric or all(
        sorted((_renamed(mask, order) for mask in masks), reverse=True) <= masks for order in _renamings(n)
    )


@cache
def _renamings(n: int) -> list[tuple[int, ...]]:
    if n <= 5:
        return list(permutations(range(n)))
    return [tuple({i: j, j: i}.get(k, k) for k in range(n)) for i, j in combinations(range(n), 2)]


def _renamed(mask: int, order: tuple[int, ...]) -> int:
    return sum(1 << new for old, new in enumerate(order) if mask >> old & 1)
