"""A penalty for local search: how badly an allocation of chores misses the claims. It decides no verdict."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from choreproof.allocation.balancing.prices import Owners, Prices
from choreproof.properties.checkers import Spares
from choreproof.properties.claims import Claim

Floats = NDArray[np.float64]

_SLACK = 1e-7  # for the rounding of a factor
_OWN_BUNDLE = 1e30  # nobody envies it


class Limits:
    """What the claims ask, as far as their families say it. The checkers judge the rest. `start` meets them all."""

    def __init__(self, prices: Prices, claims: Sequence[Claim], start: Owners) -> None:
        costs, n = prices.costs, prices.n
        positive = costs[prices.allowed & (costs > 0)]
        self.unit = float(positive.mean()) if positive.size else 1.0
        self.envy: list[tuple[Spares, float]] = []  # the item that is forgiven, and the factor
        self.budgets: list[tuple[Spares, Floats]] = []  # the item that is forgiven, and what each agent may pay
        self.loss = np.inf
        totals, pays = costs.sum(axis=0), np.bincount(start, costs[np.arange(prices.m), start], n)
        for claim in (claim for claim in claims if not (claim.goods or claim.weights)):
            factor = float(min(claim.factor, 10**9))
            if claim.compares == "envy":
                self.envy.append((claim.spares, factor))
            elif claim.compares == "proportion":
                self.budgets.append((claim.spares, totals / n))
            elif claim.compares == "share":
                grain = np.maximum(np.gcd.reduce(costs.astype(np.int64), axis=0), 1)
                least_share = np.maximum(costs.max(axis=0), np.ceil(totals / n / grain) * grain)
                self.budgets.append((None, np.maximum(factor * least_share, pays)))
            elif claim.compares == "pareto":
                self.loss = min(self.loss, prices.total_loss(start))
            elif claim.compares == "social":
                least = float(costs.min(axis=1).sum())
                base, unit = claim.family.social_bound(least, float(totals.max()))
                room = float(base + factor * unit - least)
                self.loss = min(self.loss, max(room + _SLACK, prices.total_loss(start)))


class Penalty:
    """The penalty of an allocation, kept up to date as items move."""

    def __init__(self, prices: Prices, limits: Limits, owners: Owners) -> None:
        self._prices, self._limits, self.owners = prices, limits, owners.copy()
        self.bundles: list[list[int]] = [[] for _ in range(prices.n)]
        for e, i in enumerate(owners):
            self.bundles[i].append(e)
        self._loss = prices.total_loss(owners)
        self._seen = np.array([prices.costs[bundle].sum(axis=0) for bundle in self.bundles])  # [j, i]: j's bundle to i
        np.fill_diagonal(self._seen, _OWN_BUNDLE)
        self._pays = {spares: np.zeros(prices.n) for spares, _ in (*limits.envy, *limits.budgets)}
        self._refresh(range(prices.n))

    def give(self, moves: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        """Give each item to its agent, and return the moves that undo this."""
        undo = [(e, self.owners[e]) for e, _ in moves]
        for (e, taker), (_, giver) in zip(moves, undo):
            self.bundles[giver].remove(e)
            self.bundles[taker].append(e)
            self.owners[e] = taker
            self._seen[giver] -= self._prices.costs[e]
            self._seen[taker] += self._prices.costs[e]
            self._loss += self._prices.loss.item(e, taker) - self._prices.loss.item(e, giver)
        self._refresh({i for _, i in (*moves, *undo)})
        return undo

    def around(self, agents: list[int]) -> float:
        """The part of the penalty that involves these agents or their bundles."""
        penalty = (max(self._loss - self._limits.loss, 0) / self._limits.unit) ** 0.5
        for spares, factor in self._limits.envy:
            pays = self._pays[spares]
            towards = self._measured(pays - factor * self._seen[agents])
            towards[:, agents] = 0
            penalty += towards.sum() + self._measured(pays[agents] - factor * self._seen[:, agents]).sum()
        for spares, budget in self._limits.budgets:
            pays = self._pays[spares]
            penalty += sum((over / self._limits.unit) ** 0.5 for i in agents if (over := pays[i] - budget[i]) > _SLACK)
        return float(penalty)

    def violations(self) -> list[tuple[int, int]]:
        """Each agent who pays too much, with a bundle that she envies or else her own."""
        spots = (
            [(i, i) for e, i in enumerate(self.owners) if self._prices.loss[e, i]]
            if self._loss > self._limits.loss
            else []
        )
        for spares, factor in self._limits.envy:
            payers = np.flatnonzero(self._pays[spares])
            seen = self._seen[:, payers]
            envious = self._pays[spares][payers] - factor * seen.min(axis=0) > _SLACK
            spots += zip(payers[envious].tolist(), seen.argmin(axis=0)[envious].tolist())
        for spares, budget in self._limits.budgets:
            spots += [(i, i) for i in np.flatnonzero(self._pays[spares] - budget > _SLACK).tolist()]
        return spots

    def _measured(self, excess: Floats) -> Floats:
        """The square root gives a small excess enough weight to be removed too."""
        return np.sqrt(np.maximum(excess - _SLACK, 0) / self._limits.unit)

    def _refresh(self, agents: Collection[int]) -> None:
        for i in agents:
            own = [cost for e in self.bundles[i] if (cost := self._prices.costs.item(e, i))]
            least = min(own, default=0)
            spared = {
                None: 0,
                "some": max(own, default=0),
                "nonzero": least,
                "every": least * (len(own) == len(self.bundles[i])),
            }
            for spares, pays in self._pays.items():
                pays[i] = sum(own) - spared[spares]
