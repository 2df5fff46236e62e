"""Envy, equitability and proportionality, each exact or up to one item.

The forgiven item always narrows the gap: a chore leaves the agent's own bundle, while a good leaves the other agent's
bundle or joins her own.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

from choreproof.core.numbers import INF, Allocation, Exact, Matrix, Number, times, total
from choreproof.core.results import Witness
from choreproof.core.weights import Weights, inverse_weights, whole_weights
from choreproof.properties.checkers.amounts import CostRow, bundle_cost

Spares = Literal["some", "every", "nonzero"] | None  # "nonzero" is every item that is not worth 0


def spared_item(row: CostRow, items: Sequence[int], spares: Spares) -> int | None:
    """The item that decides: the largest if some item must do, and the smallest if every item must."""
    if spares == "nonzero":
        items = [e for e in items if row[e]]
    return (max if spares == "some" else min)(items, key=row.__getitem__) if spares and items else None


def _reduced(row: CostRow, bundle: Sequence[int], spares: Spares) -> tuple[Number, int | None]:
    item = spared_item(row, bundle, spares)
    return bundle_cost(row, [e for e in bundle if e != item]), item


def _worst_rival(
    rows: Matrix,
    allocation: Allocation,
    i: int,
    spares: Spares,
    factor: Exact,
    goods: bool,
    weights: Weights | None = None,
) -> tuple[int, int | None, Number, Number] | None:
    """If agent i is wronged: by whom, without which item, and the two amounts. `rows[j]` measures bundle j."""
    rivals, inverse = [j for j in range(len(rows)) if j != i], inverse_weights(weights, len(rows))
    if goods:
        own = bundle_cost(rows[i], allocation[i])
        reduced = ((*_reduced(rows[j], allocation[j], spares), j) for j in rivals)
        other, item, j = max(reduced, key=lambda rival: rival[0] * inverse[rival[2]], default=(0, None, i))
        return (j, item, own, other) if own * inverse[i] < factor * (other * inverse[j]) else None
    own, item = _reduced(rows[i], allocation[i], spares)
    if not own:
        return None
    offers = ((cost * inverse[j], j, cost) for j in rivals if (cost := bundle_cost(rows[j], allocation[j])) != INF)
    least, j, other = min(offers, default=(None, i, 0))
    return (j, item, own, other) if least is not None and own * inverse[i] > factor * least else None


def check_envy(
    kind: str,
    spares: Spares,
    costs: Matrix,
    allocation: Allocation,
    factor: Exact,
    deadline: float | None,
    goods: bool = False,
    weights: Weights | None = None,
) -> Witness | None:
    for i, row in enumerate(costs):
        if found := _worst_rival([row] * len(costs), allocation, i, spares, factor, goods, weights):
            j, item, own, other = found
            if goods:
                template = "{agent} values her bundle at {has}, but {other}'s at {would_have}"
                template += "" if item is None else " even without {item}"
            else:
                template = _pays(item) + ", but would pay {would_pay} for {other}'s bundle"
            amounts = zip(("has", "would_have") if goods else ("pays", "would_pay"), (own, other))
            template += _by_weight(weights[i], weights[j], factor, goods) if weights else allowance(factor, goods)
            return Witness(kind, template, i, j, item, (*amounts, ("factor", factor)))
    return None


def check_equity(
    kind: str,
    spares: Spares,
    costs: Matrix,
    allocation: Allocation,
    factor: Exact,
    deadline: float | None,
    goods: bool = False,
) -> Witness | None:
    for i in range(len(costs)):
        if found := _worst_rival(costs, allocation, i, spares, 1, goods):
            j, item, own, other = found
            if goods:
                template = "{agent} values her bundle at {has}, but {other} values her own at {other_has}"
                template += " even without {item}."
            else:
                template = _pays(item) + ", but {other} pays only {other_pays}."
            amounts = zip(("has", "other_has") if goods else ("pays", "other_pays"), (own, other))
            return Witness(kind, template, i, j, item, tuple(amounts))
    return None


def check_proportion(
    kind: str,
    spares: Spares,
    costs: Matrix,
    allocation: Allocation,
    factor: Exact,
    deadline: float | None,
    goods: bool = False,
    weights: Weights | None = None,
) -> Witness | None:
    parts = whole_weights(weights, len(costs))
    whole = sum(parts)
    for i, (row, bundle) in enumerate(zip(costs, allocation)):
        fair = times(due := Fraction(parts[i], whole), total(row))
        part = f"her part by weight, {due} of all the items," if weights else "an equal part of all the items"
        if goods:
            item = spared_item(row, sorted(set(range(len(row))).difference(bundle)), spares)
            if (own := bundle_cost(row, bundle if item is None else (*bundle, item))) < fair:
                template = "{agent} values her bundle at {has}" + ("" if item is None else " even with {item} added")
                template += f", but {part} is worth {{proportional}} to her."
                return Witness(kind, template, i, item=item, amounts=(("has", own), ("proportional", fair)))
        else:
            own, item = _reduced(row, bundle, spares)
            if own > fair:
                template = _pays(item) + f", but {part} would cost her {{proportional}}."
                return Witness(kind, template, i, item=item, amounts=(("pays", own), ("proportional", fair)))
    return None


def _pays(item: int | None) -> str:
    return "{agent} pays {pays}" if item is None else "{agent} still pays {pays} without {item}"


def _by_weight(own: Exact, other: Exact, factor: Exact, goods: bool) -> str:
    allowed = factor * Fraction(own) / other
    ending = f"she is owed {allowed} times that" if goods else f"only {allowed} times that is allowed"
    return f", and with their weights of {own} and {other}, {ending}."


def allowance(factor: Exact, goods: bool) -> str:
    """The end of a witness's sentence."""
    if factor == 1:
        return "."
    return ", and she is owed {factor} times that." if goods else ", and only {factor} times that is allowed."
