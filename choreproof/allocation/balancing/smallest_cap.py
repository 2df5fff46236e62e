"""The search for an allocation that keeps the claims under the least cap on the number of items per agent."""

import time
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain

from choreproof.allocation.balancing.annealing import Repairs
from choreproof.allocation.balancing.flows import Flows
from choreproof.allocation.balancing.penalty import Limits
from choreproof.allocation.balancing.prices import Owners, Prices
from choreproof.properties.claims import Claim

# Work is counted and not timed, so that a run can be repeated. The deadline only cuts it short.
_MOST_IDLE_STEPS = 2000
_POLISHING_STEPS = 12_000
_MOST_ITEMS_TO_ENUMERATE = 14
_MOST_CELLS_FOR_EVERY_START = 100_000
_MOST_NODES = 150_000
_CELLS_FOR_DESCENT = 20_000_000
_MOST_CHECKS_IN_DESCENT = 20_000


class Search:
    """`best` starts as the algorithm's allocation, and changes only to a better one that `holds` accepts."""

    def __init__(
        self, prices: Prices, claims: Sequence[Claim], start: Owners, holds: Callable[[Owners], bool], deadline: float
    ) -> None:
        self._prices, self._claims, self._holds, self._deadline = prices, claims, holds, deadline
        self._start, self._limits, self._flows = start, Limits(prices, claims, start), Flows(prices)
        self._repairs = Repairs(prices, self._limits, deadline)
        self._cheapest = cache(self._find_cheapest)
        self.best, self._score = start, prices.score(start)
        self._floor = -(-prices.m // prices.n)

    def run(self) -> None:
        self._bisect()
        if not all(self._steers_by(claim) for claim in self._claims):
            self._descend()
        if self._prices.m <= _MOST_ITEMS_TO_ENUMERATE:
            self._enumerate()

    def _find_cheapest(self, cap: int, paid_cap: int | None = None, fill: bool = False) -> Owners | None:
        """A conflict that the algorithm left is removed only if the social cost allows."""
        owners = self._flows.cheapest(cap, paid_cap, fill)
        if owners and self._prices.total_loss(owners) > self._limits.loss and self._prices.has_conflicts:
            return self._flows.cheapest(cap, paid_cap, fill, thrifty=True)
        return owners

    def _steers_by(self, claim: Claim) -> bool:
        """Whether the penalty measures just what the claim does, or nearly."""
        is_exact_po = claim.compares == "pareto" and not self._prices.total_loss(self._start)
        return not (claim.goods or claim.weights) and (
            is_exact_po or claim.compares in ("envy", "proportion", "share", "social")
        )

    def _offer(self, owners: Owners | None) -> bool:
        if owners is None or (score := self._prices.score(owners)) >= self._score or not self._holds(owners):
            return False
        self.best, self._score = owners.copy(), score
        return True

    def _is_late(self) -> bool:
        return time.monotonic() > self._deadline

    def _bisect(self) -> None:
        """The least cap that the social cost allows is tried first, since it usually works."""

        def fits(cap: int) -> bool:
            owners = self._cheapest(cap)
            return self._is_late() or (owners is not None and self._prices.total_loss(owners) <= self._limits.loss)

        caps = range(self._floor, self._score[0])
        low = cap = self._floor + (0 if not caps or fits(caps[0]) else bisect_left(caps, True, key=fits))
        tried = set()
        while not self._is_late():
            tried.add(cap)
            self._try_cap(cap)
            low = cap + 1 if self._score[0] > cap else low
            cap = min((low + self._score[0]) // 2, self._score[0])
            if cap in tried:
                break

    def _try_cap(self, cap: int) -> None:
        cheapest = self._cheapest(cap)
        if cheapest is None or self._prices.score(cheapest) >= self._score or self._offer(cheapest):
            return
        for start in self._starts(cap):
            if self._is_late():
                return
            if start is not None and (repaired := self._repairs.repaired(start, cap, _MOST_IDLE_STEPS)) is not None:
                polished = self._repairs.polished(repaired, cap, min(40 * self._prices.m, _POLISHING_STEPS))
                if (
                    self._offer(polished) or self._offer(repaired)
                ) and self._prices.n * self._prices.m > _MOST_CELLS_FOR_EVERY_START:
                    return

    def _starts(self, cap: int) -> Iterator[Owners | None]:
        """Fair allocations tend to spread what is paid for, and to leave nobody idle."""
        paid = int((self._prices.costs.min(axis=1) > 0).sum())
        quotas = range(max(-(-paid // self._prices.n), 1), cap + 1)
        quota = quotas[bisect_left(quotas[:-1], True, key=lambda quota: self._cheapest(cap, quota, True) is not None)]
        yield self._cheapest(cap, quota, True)
        yield self._flows.cheapest(cap, fill=True, pinned=self._start)
        yield self._cheapest(cap, quota)

    def _descend(self) -> None:
        """Single moves and swaps, each put to the checkers, for claims that the penalty does not measure."""
        n, m = self._prices.n, self._prices.m
        checks = min(_MOST_CHECKS_IN_DESCENT, _CELLS_FOR_DESCENT // (n * (n + m)))
        while True:
            for owners in self._neighbours():
                if (checks := checks - 1) < 0 or self._is_late():
                    return
                if self._holds(owners):
                    break
            else:
                return
            self.best, self._score = owners, self._prices.score(owners)

    def _neighbours(self) -> Iterator[Owners]:
        """Those with fewer agents at the largest load, and then those that are better otherwise."""
        prices, best, largest = self._prices, self.best, self._score[0]
        loads = [0] * prices.n
        for i in best:
            loads[i] += 1

        def changed(*moves: tuple[int, int]) -> Owners:
            owners = best.copy()
            for e, i in moves:
                owners[e] = i
            return owners

        def saving(e: int, i: int) -> int:
            return int(prices.price[e, best[e]] - prices.price[e, i])

        crowded = (e for e in range(prices.m) if loads[best[e]] == largest > self._floor)
        reliefs = (changed((e, i)) for e in crowded for i in prices.takers(e) if loads[i] < largest - 1)
        moves = (
            changed((e, i))
            for e in range(prices.m)
            for i in prices.takers(e)
            if loads[i] < largest - 1 and (saving(e, i), loads[best[e]] - loads[i]) > (0, 1)
        )
        swaps = (
            changed((e, best[f]), (f, best[e]))
            for e in range(prices.m if prices.m**2 < _CELLS_FOR_DESCENT // 100 else 0)
            for f in range(e)
            if saving(e, best[f]) + saving(f, best[e]) > 0 and prices.allowed[e, best[f]] and prices.allowed[f, best[e]]
        )
        return chain(reliefs, moves, swaps)

    def _enumerate(self) -> None:
        """Every allocation that could be better, the smallest largest load first."""
        prices, nodes = self._prices, 0
        takers = [[(i, prices.price.item(e, i)) for i in prices.takers(e)] for e in range(prices.m)]
        least_rest = [sum(row[0][1] for row in takers[e:]) for e in range(prices.m + 1)]
        owners, loads = self.best.copy(), [0] * prices.n

        def extend(e: int, cap: int, price: int, squares: int) -> None:
            nonlocal nodes
            nodes += 1
            if (cap, price + least_rest[e], squares + prices.m - e) >= self._score or nodes > _MOST_NODES:
                return
            if e == prices.m:
                nodes += _MOST_NODES * self._is_late()
                if max(loads) == cap:
                    self._offer(owners)
                return
            for i, own in takers[e]:
                if loads[i] < cap:
                    owners[e], loads[i] = i, loads[i] + 1
                    extend(e + 1, cap, price + own, squares + 2 * loads[i] - 1)
                    loads[i] -= 1

        for cap in range(self._floor, self._score[0] + 1):
            extend(0, cap, 0, 0)
