"""Answers to a built-in's arbitrary choices. Any answers keep its guarantees, so these steer around conflicts."""

from collections import Counter
from collections.abc import Collection, Sequence
from random import Random
from typing import Any

from choreproof.reference.steps import Give, Modify, Move, NextAgent, Place
from choreproof.reports.contents.allocation import Step

_ANY_EMPTY = -1  # the algorithms offer just one of the empty, unmodified bundles


class Recorder:
    """Takes the first option, as the reference does by itself, and notes the steps that change a bundle."""

    def __init__(self) -> None:
        self.steps: list[Step] = []

    def __call__(self, options: Sequence[Any]) -> Any:
        step = self._pick(options)
        if isinstance(step, Step):
            self.steps.append(step)
            self._follow(step)
        return step

    def _pick(self, options: Sequence[Any]) -> Any:
        return options[0]

    def _follow(self, step: Step) -> None:
        pass


class ConflictAvoider(Recorder):
    """Agents take their turns in `order`. With `random`, the ties that conflicts leave open fall by chance."""

    def __init__(self, barred: Sequence[Collection[int]], order: Sequence[int], random: Random | None = None) -> None:
        """`barred` holds, for each item, the agents who have a conflict with it."""
        super().__init__()
        self._barred, self._random = barred, random
        self._turns = iter(order)
        self._sizes = [0] * len(order)
        self._clashes = [Counter[int]() for _ in order]  # for each bundle, each agent's conflicts in it
        self._last: dict[int, int] = {}  # bundle -> its last modifier
        self._plan: dict[int, int] = {}  # agent -> an unmodified bundle without a conflict for her
        self._planned_for: type | None = None

    def _pick(self, options: Sequence[Any]) -> Any:
        kind = type(options[0])
        if kind is NextAgent:
            return NextAgent(next(self._turns))
        if kind not in (Modify, Give):
            return self._random.choice(options) if self._random else options[0]
        if self._planned_for is not kind:
            self._planned_for, self._plan = kind, self._matching()
        if self._random and kind is Modify and self._random.randrange(2):
            return min(self._random.sample(options, len(options)), key=lambda step: self._harm(step)[0])
        return min(options, key=self._harm)

    def _harm(self, step: Modify | Give) -> tuple[int, bool, bool]:
        agent, j = step.agent, step.bundle
        unplanned = self._plan.get(agent) != (j if self._sizes[j] else _ANY_EMPTY)
        if isinstance(step, Give):
            return unplanned, False, False
        return self._clashes[j].get(agent, 0), j in self._last, unplanned

    def _follow(self, step: Step) -> None:
        if isinstance(step, Place):
            self._add(step.item, step.bundle)
        elif isinstance(step, Move):
            self._sizes[step.big] -= 1
            self._clashes[step.big].subtract(self._barred[step.item])
            self._add(step.item, step.least)
        elif isinstance(step, Modify):
            self._last[step.bundle] = step.agent
            for e in step.items:
                self._add(e, step.bundle)

    def _add(self, item: int, bundle: int) -> None:
        self._sizes[bundle] += 1
        self._clashes[bundle].update(self._barred[item])

    def _matching(self) -> dict[int, int]:
        """Match as many agents without a bundle as possible to unmodified bundles that hold no conflict of theirs."""
        everyone, settled = range(len(self._sizes)), set(self._last.values())
        bundles = sorted((j for j in everyone if j not in self._last), key=self._sizes.__getitem__)
        holder: dict[int, int] = {}
        held: dict[int, int] = {}
        agents = [i for i in everyone if i not in settled]
        for agent in agents:
            self._augment(agent, bundles, holder, held)
        # The others are promised what is left, so that they do not take a matched agent's bundle.
        spare = [j for j in bundles if j not in holder]
        for agent in agents:
            if agent not in held:
                held[agent] = min(spare, key=lambda j: self._clashes[j][agent])
                spare.remove(held[agent])
        return {agent: j if self._sizes[j] else _ANY_EMPTY for agent, j in held.items()}

    def _augment(self, newcomer: int, bundles: list[int], holder: dict[int, int], held: dict[int, int]) -> None:
        """Breadth-first search for a chain of swaps that ends at a bundle nobody holds."""
        wanted_by: dict[int, int] = {}
        unseen, queue = bundles, [newcomer]
        for agent in queue:
            out_of_reach = []
            for j in unseen:
                if self._clashes[j].get(agent):
                    out_of_reach.append(j)
                    continue
                wanted_by[j] = agent
                if j in holder:
                    queue.append(holder[j])
                    continue
                freed: int | None = j
                while freed is not None:
                    taker = holder[freed] = wanted_by[freed]
                    held[taker], freed = freed, held.get(taker)
                return
            unseen = out_of_reach
