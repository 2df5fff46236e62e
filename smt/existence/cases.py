"""Splitting one size of a class into cases which, up to renaming agents and items, hold all its instances."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

from choreproof.properties.classes import CostClass, Pattern
from choreproof.smt.existence.graphs import connected_graphs
from choreproof.smt.families import Family, family, is_needed, pattern_count, patterns, space_for
from choreproof.smt.linear import Inequality

_ALLOCATIONS_IN_ONE_CASE = 1000


class Case(NamedTuple):
    pattern: Pattern
    cheapest: tuple[int, ...] = ()  # of additive costs: a cheapest item of each agent but the first

    @property
    def file_name(self) -> str:
        return "-".join("_".join(map(str, part)) or "all" for part in self)


def cases_of(costs: CostClass, n: int, m: int) -> Iterator[Case]:
    if costs.name == "graph":
        return map(Case, connected_graphs(n, m))
    # Renaming the items sorts the first row, and renaming the other agents then sorts their cheapest items.
    return (
        Case(pattern, cheapest)
        for pattern in patterns(costs, n, m, symmetric=True)
        for cheapest in (combinations_with_replacement(range(m), n - 1) if _is_split(costs, n, m) else [()])
    )


def case_count(costs: CostClass, n: int, m: int) -> int | None:
    if costs.name == "graph":
        return None
    return comb(m + n - 2, n - 1) if _is_split(costs, n, m) else pattern_count(costs, n, m, symmetric=True)


def _is_split(costs: CostClass, n: int, m: int) -> bool:
    return costs.name == "additive" and m > n and n**m > _ALLOCATIONS_IN_ONE_CASE


def instances_of(costs: CostClass, n: int, case: Case) -> Family | None:
    """None if another case stands for this one."""
    if costs.name != "graph" and not is_needed(costs, n, case.pattern, symmetric=True):
        return None
    members = family(costs, n, case.pattern, space_for(costs, n, len(case.pattern)), symmetric=True)
    for row, e in zip(members.costs[1:], case.cheapest):
        if least := row[e]:
            members.premises.extend(Inequality(cost - least, False) for cost in row if cost and cost is not least)
    return members
