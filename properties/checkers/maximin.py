"""The maximin share: the least that the dearest of n bundles can cost, or the most that the poorest can be worth."""

import math
import time
from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF, Allocation, Exact, Matrix, Number, simplest, times, total, whole_numbers
from choreproof.core.results import Witness
from choreproof.properties import shares
from choreproof.properties.checkers.amounts import CostRow, bundle_cost
from choreproof.properties.checkers.comparisons import allowance
from choreproof.properties.shares import goods_share


def share(row: CostRow, n: int, goods: bool = False) -> Number:
    if INF in row:
        return INF
    return _worst_bundle(row, search_share(row, n, None, None, goods)[0], goods)


def share_bounds(row: CostRow, n: int, goods: bool = False) -> tuple[Number, Number]:
    """A lower and an upper bound on the share, found without a search."""
    if INF in row:
        return INF, INF
    bundles, bound = search_share(row, n, None, time.monotonic(), goods)
    lower, upper = sorted([simplest(bound), _worst_bundle(row, bundles, goods)])
    return lower, upper


def check_mms(
    costs: Matrix, allocation: Allocation, factor: Exact, deadline: float | None, goods: bool = False
) -> Witness | None:
    n, own = len(costs), list(map(bundle_cost, costs, allocation))
    # A bound is a share that no partition betters: a lower bound for chores, and an upper bound for goods.
    best, worst = (max, min) if goods else (min, max)
    bounds = {
        i: bound for i, row in enumerate(costs) if (goods or own[i]) and (bound := _plain_bound(row, n, goods)) != INF
    }

    def falls_short(i: int, of_share: Number) -> bool:
        return own[i] < factor * of_share if goods else own[i] > factor * of_share

    def still_open() -> list[int]:
        return [i for i, bound in bounds.items() if falls_short(i, bound)]

    def limit(i: int) -> Exact:
        """The best share that her bundle meets. Chores with a factor of 0 meet none, and any partition shows it."""
        return Fraction(own[i]) / factor if factor else Fraction(total(costs[i])) + 1

    # Under a time limit, a first round without any search keeps one hard share from starving the easy ones.
    for until in (None,) if deadline is None else (time.monotonic(), deadline):
        if len(agents := still_open()) > 1:
            # No share betters that of the agents' best numbers, so one search may settle them all.
            envelope = list(map(best, zip(*(costs[i] for i in agents))))
            _, common = search_share(envelope, n, worst(map(limit, agents)), _part_of(until, 2), goods)
            bounds.update({i: worst(bounds[i], common) for i in agents})
        for k, i in enumerate(agents := still_open()):
            bundles, bound = search_share(costs[i], n, limit(i), _part_of(until, len(agents) - k), goods)
            bounds[i] = worst(bounds[i], bound)
            if falls_short(i, shown := _worst_bundle(costs[i], bundles, goods)):
                return _witness(i, own[i], shown, bundles, factor, goods)
        if deadline is not None and time.monotonic() > deadline:
            break
    if agents := still_open():
        certified = worst(Fraction(own[i]) / Fraction(bounds[i]) for i in agents)
        raise Undecided(f"the time limit came before every share was known; mms:{certified} is certified", certified)
    return None


def _witness(agent: int, own: Number, shown: Number, bundles: Allocation, factor: Exact, goods: bool) -> Witness:
    if goods:
        template = "{agent} values her bundle at {has}, but her share is at least {share}"
    else:
        template = "{agent} pays {pays}, but her share is at most {share}"
    template += ", as the partition {bundles} shows" + allowance(factor, goods)
    amounts = (("has" if goods else "pays", own), ("share", shown), ("factor", factor))
    return Witness("mms", template, agent, amounts=amounts, bundles=tuple(tuple(sorted(b)) for b in bundles))


def _worst_bundle(row: CostRow, bundles: Allocation, goods: bool) -> Number:
    return (min if goods else max)(bundle_cost(row, bundle) for bundle in bundles)


def _plain_bound(row: CostRow, n: int, goods: bool) -> Number:
    """No share betters an equal part of everything. A chore must also be done by someone."""
    equal_part = times(Fraction(1, n), total(row))
    return equal_part if goods else max(max(row, default=0), equal_part)


def search_share(
    row: CostRow, n: int, limit: Exact | None, deadline: float | None, goods: bool
) -> tuple[Allocation, Exact]:
    """A partition and a bound on the share, improved until they show whether the share betters `limit`."""
    sizes = whole_numbers(cast(Sequence[Exact], row))
    unit = Fraction(max(row)) / max(sizes) if any(sizes) else Fraction(1)
    if goods:
        cover = goods_share.solve(sizes, n, deadline=deadline, goal=None if limit is None else limit // unit + 1)
        return cover.bins, cover.upper * unit
    schedule = shares.solve(sizes, n, deadline=deadline, goal=None if limit is None else math.ceil(limit / unit) - 1)
    return schedule.bins, schedule.lower * unit


def _part_of(deadline: float | None, parts: int) -> float | None:
    now = time.monotonic()
    return None if deadline is None else now + (deadline - now) / parts
