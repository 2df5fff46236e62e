"""The pairwise maximin share (PMMS): an agent's share of her own and one other bundle, cut in two."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import permutations

from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF, Allocation, Exact, Matrix, Number
from choreproof.core.results import Witness
from choreproof.properties.checkers import bundle_cost, share
from choreproof.properties.checkers.comparisons import allowance
from choreproof.properties.checkers.maximin import search_share
from choreproof.properties.definitions.definition import Definition, Parameters, Ratio
from choreproof.properties.definitions.maximin import against_share, share_quotients
from choreproof.properties.definitions.quotients import Quotient, beyond_factor
from choreproof.properties.definitions.table import Table

_FEW_ITEMS = 10  # trying every cut is quicker than starting the search


def _check(claim: Parameters, costs: Matrix, allocation: Allocation, deadline: float | None) -> Witness | None:
    top, bottom, goods = claim.factor.numerator, claim.factor.denominator, claim.goods

    def falls_short(own: Number, of_share: Number) -> bool:
        return bottom * own < top * of_share if goods else bottom * own > top * of_share

    is_open = False
    for i, row in enumerate(costs):
        own = bundle_cost(row, allocation[i])
        for j, other in enumerate(allocation if own or goods else ()):
            # No cut betters two equal halves.
            if j == i or (theirs := bundle_cost(row, other)) == INF or not falls_short(2 * own, own + theirs):
                continue
            items = sorted((*allocation[i], *other))  # in one order, so that their best cut is remembered
            values = tuple([row[e] for e in items])
            if len(items) <= _FEW_ITEMS:
                halves, worse_half = _best_cut(values, goods)
            else:
                limit: Exact = Fraction(own) / claim.factor if top else Fraction(own + theirs) + 1
                halves, bound = search_share(values, 2, limit, deadline, goods)
                worse_half = (min if goods else max)(bundle_cost(values, half) for half in halves)
                is_open |= falls_short(own, bound)
            if falls_short(own, worse_half):
                bundles = tuple([tuple([items[k] for k in sorted(half)]) for half in halves])
                return _witness(claim, i, j, own, worse_half, bundles)
    if is_open:
        raise Undecided("the time limit came before every pairwise share was known")
    return None


@lru_cache(2**14)
def _best_cut(values: tuple[Number, ...], goods: bool) -> tuple[Allocation, Number]:
    """The positions in each of the two most even halves, and the worse half's sum."""
    sums: list[Number] = [0]  # bit k of an index says that the half has item k; the last item stays out
    for value in values[:-1]:
        sums += [before + value for before in sums]
    whole = sum(values)
    chosen = sums.index(min(sums, key=lambda half: max(half, whole - half)))
    halves = tuple(tuple(k for k in range(len(values)) if chosen >> k & 1 == side) for side in (1, 0))
    return halves, (min if goods else max)(sums[chosen], whole - sums[chosen])


def _witness(claim: Parameters, i: int, j: int, own: Number, worse_half: Number, bundles: Allocation) -> Witness:
    if claim.goods:
        template = "{agent} values her bundle at {has}, but could cut hers and {other}'s into the bundles {bundles}, "
        template += "each worth at least {share} to her"
    else:
        template = "{agent} pays {pays}, but could cut her bundle and {other}'s into the bundles {bundles}, "
        template += "each costing her at most {share}"
    amounts = (("has" if claim.goods else "pays", own), ("share", worse_half), ("factor", claim.factor))
    return Witness("pmms", template + allowance(claim.factor, claim.goods), i, j, amounts=amounts, bundles=bundles)


def _quotients(claim: Parameters, table: Table) -> Iterator[Quotient]:
    for i, own in table.claimants(claim.goods):
        for j in range(len(table.costs)):
            if j != i and (theirs := table.items(i, j)) is not None:
                items = [item for item in (*(table.items(i, i) or ()), *theirs) if item is not table.space.zero]
                yield from share_quotients(own, items, 2, claim.goods)


def _ratio(claim: Parameters, costs: Matrix, allocation: Allocation) -> Number:
    worst: Number = 0
    for i, j in permutations(range(len(costs)), 2):
        fair = share([costs[i][e] for e in (*allocation[i], *allocation[j])], 2, claim.goods)
        worst = max(worst, against_share(bundle_cost(costs[i], allocation[i]), fair, claim.goods))
    return worst


PMMS = Definition(
    "pmms",
    "as mms, for her own and any one other bundle",
    _check,
    lambda claim, table: beyond_factor(_quotients(claim, table), claim.factor, claim.goods),
    factor="optional",
    for_goods=True,
    ratio=Ratio(_ratio, _quotients),
    symmetric=True,
    scales="rows",
    fails_strictly=True,
)
