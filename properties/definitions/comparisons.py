"""Envy-freeness, proportionality and equitability, each exact or up to one item."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import NamedTuple

from choreproof.core.numbers import Allocation, Matrix, Number, times
from choreproof.core.results import Witness
from choreproof.core.weights import inverse_weights, whole_weights
from choreproof.properties.checkers import Spares, bundle_cost
from choreproof.properties.checkers.comparisons import check_envy, check_equity, check_proportion
from choreproof.properties.definitions.definition import (
    Compares,
    Definition,
    Family,
    Parameters,
    Ratio,
    with_parameters,
)
from choreproof.properties.definitions.quotients import Quotient, quotient
from choreproof.properties.definitions.table import Table, finite
from choreproof.properties.linear import Inequality, Linear, Way


class _Comparison(NamedTuple):
    """The claim is that `larger`, less one of `items` if it forgives one, does not exceed `smaller`."""

    larger: Linear
    items: Sequence[Linear]
    smaller: Linear


def _comparisons(family: Family, claim: Parameters, table: Table) -> Iterator[_Comparison]:
    """Before the claim's factor."""
    held = table.every_item if family.spares == "some" else table.some_item if family.spares else lambda i: ()
    n, space = len(table.costs), table.space
    weights, inverse = whole_weights(claim.weights, n), inverse_weights(claim.weights, n)
    whole = sum(weights)

    def per_weight(larger: Linear, items: Sequence[Linear], holder: int, smaller: Linear, other: int) -> _Comparison:
        scale = inverse[holder]
        return _Comparison(scale * larger, [scale * item for item in items], inverse[other] * smaller)

    for i, own in table.claimants(claim.goods):
        if family.compares == "proportion":
            if (total := table.total(i)) is None:
                continue
            due = weights[i] * total if claim.weights else total
            if claim.goods:
                outside = finite(cost for e, cost in enumerate(table.costs[i]) if e not in table.allocation[i])
                yield _Comparison(due, [whole * item for item in outside], whole * own)
            else:
                yield _Comparison(whole * own, [whole * item for item in held(i)], due)
        elif claim.goods:
            for j, bundle in enumerate(table.allocation):
                if j != i:
                    row = table.costs[j if family.compares == "equity" else i]
                    items = finite([row[e] for e in bundle])
                    theirs = space.sum(items)
                    yield per_weight(theirs, items, j, own, i) if claim.weights else _Comparison(theirs, items, own)
        elif claim.weights:
            for j in range(n):
                if j != i and (other := table.cost(i, j)) is not None:
                    yield per_weight(own, held(i), i, other, j)
        else:
            others = [*table.own[:i], *table.own[i + 1 :]] if family.compares == "equity" else table.others(i)
            for other in others:
                yield _Comparison(own, held(i), other)


def _violations(family: Family, claim: Parameters, table: Table) -> Iterator[Way]:
    zero, spares, factor = table.space.zero, family.spares, claim.factor
    # The factor is on the other agent's bundle.
    scale = factor if claim.goods else 1
    for larger, items, smaller in _comparisons(family, claim, table):
        if larger is zero or (spares and not items):
            continue
        if factor != 1:
            larger = scale * larger
            smaller = smaller if claim.goods else factor * smaller
        excess = larger - smaller
        if spares is None:
            yield Way([Inequality(excess)])
        elif spares == "some":
            yield Way([Inequality(excess - item) for item in items])
        else:
            for item in items:
                if (removed := item if scale == 1 else scale * item) is not larger:
                    yield Way([Inequality(excess - removed), *([Inequality(item)] if spares == "nonzero" else [])])


def _efx_quotients(family: Family, claim: Parameters, table: Table) -> Iterator[Quotient]:
    for larger, items, smaller in _comparisons(family, claim, table):
        for item in items:
            yield Quotient([(larger - item, smaller)], [Inequality(item)] if family.spares == "nonzero" else [])


def _efx_ratio(family: Family, claim: Parameters, costs: Matrix, allocation: Allocation) -> Number:
    worst: Number = 0
    inverse = inverse_weights(claim.weights, len(costs))
    for i, j in permutations(range(len(costs)), 2):
        row, (holder, other) = costs[i], (j, i) if claim.goods else (i, j)
        larger, smaller = (
            bundle_cost(row, allocation[holder]),
            times(inverse[other], bundle_cost(row, allocation[other])),
        )
        for e in allocation[holder]:
            if row[e] or family.spares != "nonzero":
                worst = max(worst, quotient(times(inverse[holder], larger - row[e]), smaller))
    return worst


def _comparison(name: str, meaning: str, compares: Compares, spares: Spares = None) -> Definition:
    family, check = Family(compares, spares), check_envy if compares == "envy" else check_proportion

    def weighted(claim: Parameters, costs: Matrix, allocation: Allocation, deadline: float | None) -> Witness | None:
        return check(name, spares, costs, allocation, claim.factor, deadline, claim.goods, claim.weights)

    return Definition(
        name,
        meaning,
        with_parameters(partial(check_equity, name, spares)) if compares == "equity" else weighted,
        partial(_violations, family),
        for_goods=True,
        weights="refused" if compares == "equity" else "used",
        symmetric=True,
        scales="matrix" if compares == "equity" else "rows",
        fails_strictly=True,
        family=family,
    )


def _efx(name: str, meaning: str, spares: Spares) -> Definition:
    exact = _comparison(name, meaning, "envy", spares)
    ratio = Ratio(partial(_efx_ratio, exact.family), partial(_efx_quotients, exact.family))
    return replace(exact, factor="optional", ratio=ratio)


ALL = (
    _comparison("ef", "nobody prefers another's bundle", "envy"),
    _comparison("ef1", "no envy once some one item is removed", "envy", "some"),
    replace(_efx("efx", "no envy once any one item is removed", "every"), lowering_lemma=True, insertion_lemma=True),
    _efx("efx-nonzero", "as efx, but an item worth 0 is not removed", "nonzero"),
    _comparison("prop", "nobody does worse than 1/n of her total", "proportion"),
    _comparison("prop1", "as prop, up to some one item", "proportion", "some"),
    _comparison("propx", "as prop, up to any one item", "proportion", "every"),
    _comparison("eq1", "all do equally well, up to some one item", "equity", "some"),
    _comparison("eqx", "all do equally well, up to any one item", "equity", "every"),
)
