"""The ratios that can be measured. Each is turned so that larger is worse.

For chores that is what an agent pays over what is fair. For goods it is what is fair over what she has, which is the
reciprocal of a claim's factor.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from choreproof.core.numbers import INF, Allocation, Matrix, Number, simplest
from choreproof.properties.checkers import bundle_cost, optimal_cost, share, social_cost
from choreproof.properties.claims import Claim
from choreproof.smt.code.regions.polyhedra import Region
from choreproof.smt.linear import Inequality, Linear
from choreproof.smt.violations import Table, comparisons, partition_loads, share_limits, shortfall


class Bar(NamedTuple):
    """The worst so far. Attaining a ratio outranks approaching it."""

    ratio: Number
    attained: bool


class Piece(NamedTuple):
    """A region on which the ratio is at least `above / below`."""

    region: Region
    above: Linear
    below: Linear


class Measure(NamedTuple):
    pieces: Callable[[Claim, Table, Region, Bar], Iterator[Piece]]  # all on which the ratio may outrank the bar
    plain: Callable[[Claim, Matrix, Allocation], Number]


def quotient(above: Number, below: Number) -> Number:
    if not above or below == INF:
        return 0
    return simplest(Fraction(above) / Fraction(below)) if below and above != INF else INF


def as_factor(ratio: Number, goods: bool) -> Number:
    """The best α for which the claim holds."""
    return quotient(1, ratio) if goods else ratio


def _passing(bar: Bar, above: Linear, below: Linear) -> list[Inequality]:
    if isinstance(bar.ratio, float):  # all that is left is to attain it
        return [Inequality(above), Inequality(-below, strict=False)]
    return [Inequality(above), Inequality(above - bar.ratio * below, strict=bar.attained)]


def _cost_pieces(claim: Claim, table: Table, region: Region, bar: Bar) -> Iterator[Piece]:
    paid = table.space.sum(table.own)
    for least in table.optima():
        if part := region.where(_passing(bar, paid, least)):
            yield Piece(part, paid, least)


def _envy_pieces(claim: Claim, table: Table, region: Region, bar: Bar) -> Iterator[Piece]:
    for larger, items, smaller in comparisons(table, claim):
        for item in items:
            removable = [Inequality(item)] if claim.spares == "nonzero" else []
            if part := region.where([*removable, *_passing(bar, larger - item, smaller)]):
                yield Piece(part, larger - item, smaller)


def _share_pieces(claim: Claim, table: Table, region: Region, bar: Bar) -> Iterator[Piece]:
    step = -1 if claim.goods else 1

    def passing(own: Linear, fair: Linear) -> list[Inequality]:
        return _passing(bar, *(own, fair)[::step])

    for i, own in table.claimants(claim.goods):
        limits = share_limits(table, i, claim.goods)
        if limits and (hopeful := region.where([c for k, form in limits for c in passing(k * own, form)])):
            for loads in partition_loads(table.nonzero(i), len(table.costs)):
                if worse := hopeful.where([c for load in loads for c in passing(own, load)]):
                    for worst in loads:
                        is_worst = [Inequality(shortfall(worst, load, claim.goods), strict=False) for load in loads]
                        if part := worse.where(is_worst):
                            yield Piece(part, *(own, worst)[::step])


def _plain_cost(claim: Claim, costs: Matrix, allocation: Allocation) -> Number:
    return quotient(social_cost(costs, allocation), optimal_cost(costs))


def _plain_envy(claim: Claim, costs: Matrix, allocation: Allocation) -> Number:
    worst: Number = 0
    for i, j in permutations(range(len(costs)), 2):
        row, (larger, smaller) = costs[i], (allocation[i], allocation[j])[:: -1 if claim.goods else 1]
        for e in larger:
            if row[e] or claim.spares != "nonzero":
                worst = max(worst, quotient(bundle_cost(row, larger) - row[e], bundle_cost(row, smaller)))
    return worst


def _plain_share(claim: Claim, costs: Matrix, allocation: Allocation) -> Number:
    pairs = ((bundle_cost(row, own), share(row, len(costs), claim.goods)) for row, own in zip(costs, allocation))
    return max(quotient(fair, own) if claim.goods else quotient(own, fair) for own, fair in pairs)


MEASURES = {
    "cost": Measure(_cost_pieces, _plain_cost),
    "mms": Measure(_share_pieces, _plain_share),
    "efx": Measure(_envy_pieces, _plain_envy),
    "efx-nonzero": Measure(_envy_pieces, _plain_envy),
}
