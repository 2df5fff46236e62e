"""The price of giving an item to an agent: conflict, social cost and bid in one integer, for a minimum-cost flow."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Exact, Matrix
from choreproof.files.bids.costs import Bids, keenness

Owners = list[int]  # of each item
Score = tuple[int, int, int]  # the largest load, the total price, and the sum of the loads' squares; less is better

# Each concern outweighs those below it.
CONFLICT_PRICE = 10**11
LOSS_PRICE = 10**5  # for each of `LOSS_STEPS` between an item's best taker and the worst of any item
LOSS_STEPS = 10**4
RELUCTANCE_PRICE = 300

_LARGEST_COST = 10**9  # beyond it costs are rounded, so that floats add them exactly
_RANKS = 19


class Prices:
    """The arrays have a row for each item and a column for each agent."""

    def __init__(self, instance: Instance, whole_costs: Matrix, start: Owners, bids: Bids | None, goods: bool) -> None:
        self.n, self.m = instance.n, instance.m
        self.costs = _as_floats(whole_costs)
        self.allowed = np.isfinite(self.costs)
        best = self.costs.max(axis=1, keepdims=True) if goods else self.costs.min(axis=1, keepdims=True)
        self.loss = np.where(self.allowed, np.abs(self.costs - best), 0)
        self.price = np.ceil(self.loss * LOSS_STEPS / max(self.loss.max(), 1)).astype(np.int64) * LOSS_PRICE
        if bids:
            self.price += _reluctance(bids, self.m) * RELUCTANCE_PRICE
        self.has_conflicts = any(start[e] == i for i, e in instance.conflicts)
        for i, e in instance.conflicts:
            self.allowed[e, i] = start[e] == i
            self.price[e, i] += CONFLICT_PRICE
        self.costs[np.isinf(self.costs)] = self.costs[np.isfinite(self.costs)].sum(dtype=float) / self.n + _LARGEST_COST

    def score(self, owners: Owners) -> Score:
        loads = np.bincount(owners, minlength=self.n)
        return int(loads.max()), int(self.price[np.arange(self.m), owners].sum()), int(loads @ loads)

    def total_loss(self, owners: Owners) -> float:
        """How far the social cost, or value, is from the best possible."""
        return float(self.loss[np.arange(self.m), owners].sum())

    def takers(self, item: int) -> list[int]:
        """Those who may have it, the cheapest first. Ties start at another agent for each item."""
        able = np.roll(np.flatnonzero(self.allowed[item]), item * 7919)
        return list(map(int, able[np.argsort(self.price[item, able], kind="stable")]))


def _as_floats(costs: Matrix) -> NDArray[np.float64]:
    largest = max(max(set(row) - {INF}, default=0) for row in costs)
    if largest > _LARGEST_COST:
        unit = Fraction(largest) / _LARGEST_COST
        costs = [[cost if cost == INF else -(-cost // unit) for cost in row] for row in costs]
    return np.array(costs, dtype=np.float64).T.copy()


def _reluctance(bids: Bids, m: int) -> NDArray[np.int64]:
    """0 for the keenest bid. A paper that she refused counts for more than two that she passed over."""
    levels = sorted({0, *(keenness(bid) for row in bids.rows for bid in row)}, reverse=True)
    rank: dict[Exact, int] = {level: k * min(len(levels), _RANKS) // len(levels) for k, level in enumerate(levels)}
    rank |= {level: k + rank[0] for level, k in rank.items() if level < 0}
    reluctance = np.full((m, len(bids.rows)), rank[0], dtype=np.int64)
    for i, row in enumerate(bids.rows):
        for bid, papers in row.items():
            reluctance[list(papers), i] = rank[keenness(bid)]
    return reluctance
