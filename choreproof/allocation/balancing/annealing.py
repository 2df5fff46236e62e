"""Simulated annealing: items pass between agents, within a cap on the load, until no claim is missed."""

import math
import time
from functools import cache
from random import Random

import numpy as np

from choreproof.allocation.balancing.penalty import Limits, Penalty
from choreproof.allocation.balancing.prices import CONFLICT_PRICE, LOSS_PRICE, RELUCTANCE_PRICE, Owners, Prices

Moves = list[tuple[int, int]]  # an item, and its new owner

_TEMPERATURE = 0.08
_LONGEST_CHAIN = 4
_STEPS_BETWEEN_LOOKS = 25
# In units of the penalty.
_CONFLICT, _LOSS, _RELUCTANCE = 0.5, 0.3, 0.01


class Repairs:
    """Steps are counted and not timed, so that a run can be repeated."""

    def __init__(self, prices: Prices, limits: Limits, deadline: float) -> None:
        self._prices, self._limits, self._deadline = prices, limits, deadline
        self._random = Random(0)
        self._takers = cache(self._find_takers)
        self._wanted = cache(self._find_wanted)

    def repaired(self, owners: Owners, cap: int, most_idle: int) -> Owners | None:
        """None once `most_idle` steps have not lowered the penalty."""
        state, random = Penalty(self._prices, self._limits, owners), self._random
        level, lowest, idle = 0.0, 0.0, 0
        while spots := state.violations():
            if idle > most_idle or time.monotonic() > self._deadline:
                return None
            for _ in range(_STEPS_BETWEEN_LOOKS):
                idle += 1
                payer, envied = random.choice(spots)
                if payer != envied and random.random() < 0.4 and any(self._wanted(envied)):
                    moves = self._chain(state, self._pick(*self._wanted(envied)), cap, envied)
                else:
                    moves = self._chain(state, random.choice(state.bundles[payer]), cap) if state.bundles[payer] else []
                allowance = -_TEMPERATURE * math.log(1 - random.random()) - self._dislike(state, moves)
                level += (change := self._try(state, moves, allowance))
                if level < lowest - 0.05:
                    lowest, idle = level, 0
                if change < 0 and len(spots) == 1:
                    break
        return state.owners

    def polished(self, owners: Owners, cap: int, steps: int) -> Owners:
        """Lower the price, and even out the loads, by steps that add no penalty."""
        state, price = Penalty(self._prices, self._limits, owners), self._prices.price
        for _ in range(steps):
            e = self._random.randrange(self._prices.m)
            moves = self._chain(state, e, cap)
            change = sum(price.item(e, taker) - price.item(e, state.owners[e]) for e, taker in moves)
            if moves and (change, len(state.bundles[moves[-1][1]]) - len(state.bundles[state.owners[e]])) < (0, 1):
                self._try(state, moves, 1e-9)
            if time.monotonic() > self._deadline:
                break
        return state.owners

    def _try(self, state: Penalty, moves: Moves, allowance: float) -> float:
        """Keep the moves if they add less penalty than this, and return what was added."""
        if not moves:
            return 0
        touched = list({i for e, taker in moves for i in (taker, state.owners[e])})
        before = state.around(touched)
        if allowance < -before:
            return 0
        undo = state.give(moves)
        if (change := state.around(touched) - before) < allowance:
            return change
        state.give(undo)
        return 0

    def _chain(self, state: Penalty, item: int, cap: int, taker: int | None = None) -> Moves:
        """Whoever takes an item may pass on one of hers, and must if she is full. Empty if the chain finds no end."""
        random, bundles, first = self._random, state.bundles, state.owners[item]
        moves: Moves = []
        for _ in range(_LONGEST_CHAIN):
            if taker is None:
                is_swap = moves and random.random() < 0.4 and self._prices.allowed[item, first]
                taker = first if is_swap else self._pick(*self._takers(item))
            if taker == state.owners[item] or any(taker == earlier for _, earlier in moves):
                break
            moves.append((item, taker))
            if taker == first or not bundles[taker] or (len(bundles[taker]) < cap and random.random() < 0.6):
                return moves
            item, taker = random.choice(bundles[taker]), None
        return []

    def _pick(self, lossless: list[int], every: list[int]) -> int:
        """Mostly a match that adds nothing to the social cost, and rather a cheap one."""
        pool = lossless if lossless and self._random.random() < 0.75 else every
        return pool[int(len(pool) * self._random.random() ** self._random.choice((1, 6)))]

    def _dislike(self, state: Penalty, moves: Moves) -> float:
        def of(e: int, i: int) -> float:
            price, loss = self._prices.price.item(e, i), self._prices.loss.item(e, i) / self._limits.unit
            return float(
                _CONFLICT * (price // CONFLICT_PRICE)
                + _LOSS * loss
                + _RELUCTANCE * (price % LOSS_PRICE) / RELUCTANCE_PRICE
            )

        return sum(of(e, taker) - of(e, state.owners[e]) for e, taker in moves)

    def _find_takers(self, item: int) -> tuple[list[int], list[int]]:
        takers = self._prices.takers(item)
        return takers[: np.count_nonzero(self._prices.loss[item, takers] == 0)], takers

    def _find_wanted(self, agent: int) -> tuple[list[int], list[int]]:
        able = np.flatnonzero(self._prices.allowed[:, agent])
        able = able[np.argsort(self._prices.price[able, agent], kind="stable")]
        return able[self._prices.loss[able, agent] == 0].tolist(), able.tolist()
