"""Pareto optimality, and two bounds on the social cost."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from choreproof.core.numbers import Allocation, Matrix, Number
from choreproof.properties.checkers import check_cost, check_gap, check_po, optimal_cost, social_cost
from choreproof.properties.definitions.definition import Definition, Family, Parameters, Ratio, with_parameters
from choreproof.properties.definitions.quotients import Quotient, beyond_factor, quotient
from choreproof.properties.definitions.table import Table, finite, shortfall
from choreproof.properties.linear import Inequality, Linear, Way


def _cost_quotients(claim: Parameters, table: Table) -> Iterator[Quotient]:
    paid = table.space.sum(table.own)
    return (Quotient([(paid, least)]) for least in table.optima())


def _cost_ratio(claim: Parameters, costs: Matrix, allocation: Allocation) -> Number:
    return quotient(social_cost(costs, allocation), optimal_cost(costs))


def _gap_violations(claim: Parameters, table: Table) -> Iterator[Way]:
    totals = [table.total(i) if claim.factor else table.space.zero for i in range(len(table.costs))]
    if None not in totals:
        paid = table.space.sum(table.own)
        for least in table.optima():
            yield Way([Inequality(paid - least - claim.factor * total) for total in finite(totals)])


def _po_violations(claim: Parameters, table: Table) -> Iterator[Way]:
    columns, goods, zero = list(zip(*table.costs)), claim.goods, table.space.zero
    takers = [table.takers(e, goods) for e in range(len(columns))]

    def improvements(e: int, budgets: Sequence[Linear]) -> Iterator[Way]:
        """Hand out the items from e on, while nobody has yet lost more than she does now.

        She loses by taking a chore, or by seeing a good go to someone else.
        """
        if e == len(columns):
            yield Way([Inequality(table.space.sum(budgets))])
            return
        for taker in takers[e]:
            losers = [i for i, cost in enumerate(columns[e]) if i != taker and cost is not zero] if goods else [taker]
            left = list(budgets)
            for i in losers:
                left[i] -= columns[e][i]
            yield Way([Inequality(left[i], strict=False) for i in losers], partial(improvements, e + 1, left))

    budgets = [table.space.sum(table.nonzero(i)) - own for i, own in enumerate(table.own)] if goods else table.own
    # An allocation with the best sum is Pareto optimal: a shortcut where that sum is a single form.
    first, *more = islice(table.optima(goods), 2)
    wasteful = [] if more else [Inequality(shortfall(table.space.sum(table.own), first, goods))]
    yield Way(wasteful, partial(improvements, 0, budgets))


PO = Definition(
    "po",
    "nobody can gain unless another loses",
    with_parameters(check_po),
    _po_violations,
    for_goods=True,
    weights="ignored",
    symmetric=True,
    scales="rows",
    family=Family("pareto"),
)
COST = Definition(
    "cost",
    "social cost at most α times the least",
    with_parameters(check_cost),
    lambda claim, table: beyond_factor(_cost_quotients(claim, table), claim.factor, claim.goods),
    factor="required",
    ratio=Ratio(_cost_ratio, _cost_quotients),
    weights="ignored",
    symmetric=True,
    scales="matrix",
    fails_strictly=True,
    family=Family("social", base_and_unit=lambda least, largest_total: (0, least)),
)
GAP = Definition(
    "gap",
    "social cost at most the least + α × top row sum",
    with_parameters(check_gap),
    _gap_violations,
    factor="required",
    weights="ignored",
    symmetric=True,
    scales="matrix",
    fails_strictly=True,
    family=Family("social", base_and_unit=lambda least, largest_total: (least, largest_total)),
)
