"""The maximin share."""

from collections.abc import Iterator, Sequence
from functools import partial

from choreproof.core.numbers import Allocation, Matrix, Number
from choreproof.properties.checkers import bundle_cost, check_mms, share
from choreproof.properties.definitions.definition import Definition, Family, Parameters, Ratio, with_parameters
from choreproof.properties.definitions.quotients import Quotient, beyond_factor, quotient
from choreproof.properties.definitions.table import Table
from choreproof.properties.linear import Linear, Space


def partition_loads(items: Sequence[Linear], n: int, loads: tuple[Linear, ...] = ()) -> Iterator[tuple[Linear, ...]]:
    """The loads of each partition into min(n, number of items) non-empty bundles. Using fewer never helps."""
    if len(loads) + len(items) <= n:
        yield (*loads, *items)
        return
    for j, load in enumerate(loads):
        yield from partition_loads(items[1:], n, (*loads[:j], load + items[0], *loads[j + 1 :]))
    if len(loads) < n:
        yield from partition_loads(items[1:], n, (*loads, items[0]))


def share_limits(space: Space, items: Sequence[Linear], n: int, goods: bool) -> list[tuple[int, Linear]]:
    """Pairs (k, form) such that no share of these items betters form / k. There are none if the share is surely 0."""
    total = space.sum(items)
    if goods:  # n − 1 bundles must do without any one good
        return [(n, total), *((n - 1, total - item) for item in items if n > 1)] if len(items) >= n else []
    return [(n, total), *((1, item) for item in items)]


def share_quotients(own: Linear, items: Sequence[Linear], n: int, goods: bool) -> Iterator[Quotient]:
    """What an agent holds, against her share when these items are cut into n bundles."""
    # The limits settle most cases without a look at the partitions.
    if limits := share_limits(own.space, items, n, goods):
        pairs = [(form, k * own) if goods else (k * own, form) for k, form in limits]
        yield Quotient(pairs, then=partial(_by_partition, own, items, n, goods))


def _by_partition(own: Linear, items: Sequence[Linear], n: int, goods: bool) -> Iterator[Quotient]:
    for loads in partition_loads(items, n):
        yield Quotient([(load, own) if goods else (own, load) for load in loads])


def against_share(own: Number, fair: Number, goods: bool) -> Number:
    return quotient(fair, own) if goods else quotient(own, fair)


def _quotients(claim: Parameters, table: Table) -> Iterator[Quotient]:
    for i, own in table.claimants(claim.goods):
        if None not in table.costs[i]:
            yield from share_quotients(own, table.nonzero(i), len(table.costs), claim.goods)


def _ratio(claim: Parameters, costs: Matrix, allocation: Allocation) -> Number:
    return max(
        against_share(bundle_cost(row, own), share(row, len(costs), claim.goods), claim.goods)
        for row, own in zip(costs, allocation)
    )


MMS = Definition(
    "mms",
    "nobody does worse than her maximin share",
    with_parameters(check_mms),
    lambda claim, table: beyond_factor(_quotients(claim, table), claim.factor, claim.goods),
    factor="optional",
    for_goods=True,
    ratio=Ratio(_ratio, _quotients),
    symmetric=True,
    scales="rows",
    fails_strictly=True,
    family=Family("share"),
)
