"""Social cost, which is for chores only, and Pareto optimality."""

import time
from fractions import Fraction
from itertools import product

from choreproof.core.allocations import from_owners
from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF, Allocation, Exact, Matrix, times, total
from choreproof.core.results import Witness
from choreproof.properties.checkers.amounts import bundle_cost, optimal_cost, social_cost

_FEW_ITEMS = 8  # the search is quicker than looking for weights
_MOST_AGENTS = 50  # looking for weights takes n³ steps, and heeds no deadline


def check_cost(
    costs: Matrix, allocation: Allocation, factor: Exact, deadline: float | None, goods: bool = False
) -> Witness | None:
    paid, least = social_cost(costs, allocation), optimal_cost(costs)
    if paid <= factor * least:
        return None
    template = "The social cost is {social_cost}, more than {factor} times the least possible, {optimal_cost}."
    return Witness("cost", template, amounts=(("social_cost", paid), ("optimal_cost", least), ("factor", factor)))


def check_gap(
    costs: Matrix, allocation: Allocation, factor: Exact, deadline: float | None, goods: bool = False
) -> Witness | None:
    paid, least, largest = social_cost(costs, allocation), optimal_cost(costs), max(map(total, costs))
    if paid - least <= times(factor, largest):
        return None
    template = (
        "The social cost is {social_cost} against the least possible, {optimal_cost}: "
        "the gap is more than {factor} times the largest total cost, {largest_total}."
    )
    amounts = (("social_cost", paid), ("optimal_cost", least), ("factor", factor), ("largest_total", largest))
    return Witness("gap", template, amounts=amounts)


def check_po(
    costs: Matrix, allocation: Allocation, factor: Exact, deadline: float | None, goods: bool = False
) -> Witness | None:
    """A better allocation gives out every item, even where this one is partial."""
    reached, best = social_cost(costs, allocation), optimal_cost(costs, goods)
    if reached >= best if goods else reached <= best:
        return None
    owners = _give_away_one_item(costs, allocation, goods)
    if owners is None and not (
        len(costs[0]) > _FEW_ITEMS and len(costs) <= _MOST_AGENTS and has_best_weighted_sum(costs, allocation, goods)
    ):
        owners = _search_for_better(costs, allocation, deadline, goods)
    if owners is None:
        return None
    better = from_owners(owners, len(costs))
    before, after = (list(map(bundle_cost, costs, bundles)) for bundles in (allocation, better))
    i = next(i for i in range(len(costs)) if after[i] != before[i])
    if goods:
        template = "{agent} would have a value of {would_have} instead of {has}, and nobody less"
    else:
        template = "{agent} would pay {would_pay} instead of {pays}, and nobody more"
    amounts = tuple(zip(("has", "would_have") if goods else ("pays", "would_pay"), (before[i], after[i])))
    return Witness("po", template + ", in the allocation {bundles}.", i, amounts=amounts, bundles=better)


def has_best_weighted_sum(costs: Matrix, allocation: Allocation, goods: bool) -> bool:
    """Whether, with some positive weight for each agent, every item is where it does best. That implies PO."""
    at_least: dict[tuple[int, int], Fraction] = {}  # (i, j) -> the least that weight i / weight j may be
    for owner, bundle in enumerate(allocation):
        for e, other in product(bundle, range(len(costs))):
            i, j = (owner, other) if goods else (other, owner)
            larger, smaller = costs[i][e], costs[j][e]  # once they are weighted
            if smaller and larger != INF:
                if not larger:
                    return False
                at_least[i, j] = max(at_least.get((i, j), Fraction(0)), Fraction(smaller) / Fraction(larger))
    weights = [Fraction(1)] * len(costs)
    for _ in costs:  # Bellman and Ford: if any weights serve, these settle within n rounds
        before = weights.copy()
        for (i, j), ratio in at_least.items():
            weights[i] = max(weights[i], ratio * weights[j])
        if weights == before:
            return True
    return False


def _give_away_one_item(costs: Matrix, allocation: Allocation, goods: bool) -> list[int] | None:
    """Pass a chore to an agent who has it free, or a good from one who has no use for it.

    An unallocated good counts as held by such an agent. On restricted costs this settles PO of a complete allocation.
    """
    holders, columns = {e: i for i, bundle in enumerate(allocation) for e in bundle}, list(zip(*costs))
    if not goods and any(min(column) for e, column in enumerate(columns) if e not in holders):
        return None  # someone would have to pay for an unallocated chore
    pick = max if goods else min
    owners = [holders[e] if e in holders else column.index(pick(column)) for e, column in enumerate(columns)]
    for e, column in enumerate(columns):
        held, best = column[owners[e]] if e in holders else 0, pick(column)
        if held != best and 0 in (held, best):
            owners[e] = column.index(best)
            return owners
    return None


def _search_for_better(costs: Matrix, allocation: Allocation, deadline: float | None, goods: bool) -> list[int] | None:
    """Depth-first search for owners under whom nobody is worse off and the total is better.

    An agent's budget is what she may still lose: by taking a chore, or by seeing a good go to someone else.
    """
    columns = list(zip(*costs))
    best = list(map(max if goods else min, columns))
    items = sorted(range(len(columns)), key=lambda e: -best[e])
    budgets = list(map(bundle_cost, costs, allocation))
    if goods:
        budgets = [total(row) - own for row, own in zip(costs, budgets)]
    slack = abs(social_cost(costs, allocation) - optimal_cost(costs, goods))
    owners = [0] * len(items)

    def takers(e: int) -> list[int]:
        column = columns[e]
        able = [i for i, cost in enumerate(column) if cost <= budgets[i]]
        if goods:  # whoever cannot afford to lose it must get it, and it is wasted on one who values it at 0
            needy = set(range(len(column))).difference(able)
            wanting = [i for i in able if column[i]] or able[:1]
            able = [] if len(needy) > 1 else list(needy) or wanting
        return sorted((i for i in able if abs(column[i] - best[e]) < slack), key=column.__getitem__, reverse=not goods)

    def book(e: int, sign: int) -> None:
        nonlocal slack
        for i in (i for i in range(len(costs)) if i != owners[e]) if goods else (owners[e],):
            budgets[i] -= sign * columns[e][i]
        slack -= sign * abs(columns[e][owners[e]] - best[e])

    untried = [takers(items[0])]
    while untried:
        if deadline is not None and time.monotonic() > deadline:
            raise Undecided("the time limit came before the search for a better allocation ended")
        depth = len(untried) - 1
        if not untried[depth]:
            untried.pop()
            if untried:
                book(items[depth - 1], -1)
            continue
        owners[items[depth]] = untried[depth].pop()
        if depth + 1 == len(items):
            return owners
        book(items[depth], 1)
        untried.append(takers(items[depth + 1]))
    return None
