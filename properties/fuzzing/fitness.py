"""How close an allocation comes to breaking a claim. It steers the search and decides nothing."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from choreproof.core.numbers import INF, Allocation, Matrix, Number, total
from choreproof.properties.checkers import bundle_cost, optimal_cost, social_cost
from choreproof.properties.claims import Claim

_MAX_RATIO = 10**6

Sides = tuple[Number, Number]  # a claim says that the first is at most the second, times its factor


def fitness(claim: Claim, costs: Matrix, allocation: Allocation) -> float:
    """The ratio that the claim bounds, turned so that more is worse. For a claim of no family, the envy."""
    if claim.compares in ("social", "pareto"):
        paid, best = social_cost(costs, allocation), optimal_cost(costs, claim.goods)
        if base_and_unit := claim.family.base_and_unit:
            base, unit = base_and_unit(best, max(map(total, costs)))
            return _ratio(paid - base, unit)
        return _ratio(best, paid) if claim.goods else _ratio(paid, best)
    compare = _against_a_share if claim.compares in ("share", "proportion") else _against_others
    return max((_ratio(*sides) for i in range(len(costs)) for sides in compare(claim, costs, allocation, i)), default=0)


def _against_a_share(claim: Claim, costs: Matrix, allocation: Allocation, i: int) -> Iterator[Sides]:
    n, row, own = len(costs), costs[i], allocation[i]
    held = bundle_cost(row, own)
    shares = _nearly_n_shares(row, n, claim.goods) if claim.compares == "share" else total(row)
    if claim.goods:
        yield shares, n * (held + _excused(claim, [value for e, value in enumerate(row) if e not in own]))
    else:
        yield n * (held - _excused(claim, [row[e] for e in own])), shares


def _nearly_n_shares(row: Sequence[Number], n: int, goods: bool) -> Number:
    """A bound on n times the maximin share, since the share itself would take longer than most targets do."""
    falling = sorted(row, reverse=True)
    if goods:  # with the k best goods each in a bundle of its own, the others share the rest
        return min(Fraction(total(falling[k:]) * n) / (n - k) for k in range(n))
    # Of the dearest kn + 1 items, some k + 1 share a bundle.
    return max([total(row), *(n * total(falling[k * n - k : k * n + 1]) for k in range(-(-len(row) // n)))])


def _against_others(claim: Claim, costs: Matrix, allocation: Allocation, i: int) -> Iterator[Sides]:
    own = [costs[i][e] for e in allocation[i]]
    for j, bundle in enumerate(allocation):
        if j != i:
            theirs = [costs[j if claim.compares == "equity" else i][e] for e in bundle]
            more, less = (theirs, own) if claim.goods else (own, theirs)
            yield total(more) - _excused(claim, more), total(less)


def _excused(claim: Claim, values: list[Number]) -> Number:
    """The cost of the item that the claim forgives."""
    if claim.spares == "some":
        return max(values, default=0)
    if claim.spares == "nonzero":
        return min((value for value in values if value), default=0)
    return min(values, default=0) if claim.spares else 0


def _ratio(above: Number, below: Number) -> float:
    if not above or below == INF:
        return 0.0
    return float(_MAX_RATIO if above >= _MAX_RATIO * below else above / below)
