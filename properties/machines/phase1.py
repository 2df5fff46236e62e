"""State machines for the three loops that partition M⁺, where all agents have the same costs."""

from collections.abc import Callable
from itertools import pairwise
from random import Random
from typing import Any

from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule

from choreproof.core.allocations import from_owners
from choreproof.core.numbers import Allocation, Exact, Number
from choreproof.core.results import Witness
from choreproof.properties.machines.base import (
    TIE_BREAKS,
    StepMachine,
    after_a_step,
    always,
    at_the_end,
    drawn_costs,
    from_the_machine,
    loads,
    lpt_factor,
    named,
    one_of_those,
    wrong,
)
from choreproof.reference import ef1_move, efx_move, mms_partition, place_item


def _without_free_items(costs: list[list[Exact]]) -> list[list[Exact]]:
    costly = [e for e, column in enumerate(zip(*costs)) if all(column)]
    return [[row[e] for e in costly] for row in costs]


class PartitionMachine(StepMachine[Allocation]):
    @property
    def c(self) -> list[Exact]:
        return self.costs[0]

    def envy(self, forgiven: Callable[..., Any]) -> Witness | None:
        """Envy that outlasts the removal of a bundle's cheapest item (`min`, for EFX) or dearest (`max`, for EF1)."""
        prices = loads(self.c, self.state)
        least = prices.index(min(prices))
        for bundle, price in zip(self.state, prices):
            if bundle and (rest := price - self.c[e := forgiven(bundle, key=self.c.__getitem__)]) > prices[least]:
                return wrong(
                    f"Whoever gets {named(bundle)} still pays {rest} without e{e + 1}, "
                    f"but would pay {prices[least]} for {named(self.state[least])}."
                )
        return None

    def load_above(self, limit: Number, meaning: str) -> Witness | None:
        for bundle, price in zip(self.state, loads(self.c, self.state)):
            if price > limit:
                return wrong(f"Whoever gets {named(bundle)} pays {price}, but {meaning} is {limit}.")
        return None


class MoveMachine(PartitionMachine):
    """A loop of `step(c, bundles, choose)`, from an MMS partition or from any other."""

    _owners: tuple[int, ...] = ()

    @classmethod
    def most_steps(cls) -> int:
        return 2 * cls.max_items + 1

    def draw_costs(self) -> list[list[Exact]]:
        costs, owners = self.draw_labelled_costs(st.integers(0, self.max_agents - 1))
        self._owners = tuple(owners)
        return costs

    def _partitions(self) -> st.SearchStrategy[Allocation | None]:
        """The owners that were drawn with the items, unless a subclass has drawn costs of its own."""
        n, m = len(self.costs), len(self.costs[0])
        owners = st.just(self._owners) if len(self._owners) == m else st.tuples(*[st.integers(0, n - 1)] * m)
        partitions = owners.map(lambda drawn: from_owners([owner % n for owner in drawn], n))
        return st.tuples(partitions, st.booleans()).map(lambda drawn: None if drawn[1] else drawn[0])

    @initialize(costs=drawn_costs(), bundles=from_the_machine(_partitions), tie_break=TIE_BREAKS)
    def start(self, costs: list[list[Exact]], bundles: Allocation | None = None, tie_break: int = 0) -> None:
        """From these bundles, or with None from the MMS partition that the tie-break picks."""
        self._given, self.from_mms = bundles, bundles is None
        self.break_ties(tie_break)
        self.begin(costs)

    def start_at_random(self, costs: list[list[Exact]], random: Random) -> None:
        n, costs = len(costs), _without_free_items(costs)
        if self.exact_shares and random.random() < 0.4:
            self.start(costs, None, random.getrandbits(32))
        else:
            used = random.randint(1, n)  # crowded bundles make for long loops
            self.start(costs, from_owners([random.randrange(random.choice((used, n))) for _ in costs[0]], n))

    @rule(tie_break=TIE_BREAKS)
    def move(self, tie_break: int = 0) -> None:
        __tracebackhide__ = True
        self.advance(tie_break)

    def first_state(self) -> Allocation:
        self.history = [self._given or mms_partition(self.c, tuple(range(self.m)), self.n, self.choose)]
        return self.history[0]

    def next_state(self) -> Allocation | None:
        after = type(self).step(list(self.c), self.state, self.choose)
        if after is None:
            return None
        self.history.append(tuple(map(tuple, after)))
        return self.history[-1]

    def loads_around_step(self) -> tuple[list[Number], list[Number]]:
        return loads(self.c, self.history[-2]), loads(self.c, self.state)

    @always
    def items_are_kept(self) -> Witness | None:
        return self.misplaced(self.state, range(self.m))

    @after_a_step
    def largest_load_never_rises(self) -> Witness | None:
        return self.load_above(max(self.loads_around_step()[0]), "the largest load before the move")

    @at_the_end
    def ends_within_the_share(self) -> Witness | None:
        return self.load_above(self.share_of(self.c), "her maximin share") if self.from_mms else None


class Phase1Machine(MoveMachine):
    """Checks Lemma 3.3 after each move of Algorithm 1's while-loop.

    A Hypothesis state machine. To test a step of your own, subclass it and set the attributes below.

    Attributes:
        step: `step(c, bundles, choose)` gives the bundles after one move, or None when the loop ends.
        max_agents: The most agents that are drawn.
        max_items: The most items.

    Example:
        >>> from hypothesis import settings
        >>> from hypothesis.stateful import run_state_machine_as_test
        >>> run_state_machine_as_test(Phase1Machine, settings=settings(max_examples=3, database=None, deadline=None))
    """

    step = staticmethod(efx_move)

    @after_a_step
    def squared_loads_fall(self) -> Witness | None:
        before, after = self.loads_around_step()
        if sum(load * load for load in after) < sum(load * load for load in before):
            return None
        was, now = (", ".join(map(str, side)) for side in (before, after))
        return wrong(f"The loads go from {was} to {now}, which is no more even, so the loop may never end.")

    @at_the_end
    def ends_efx(self) -> Witness | None:
        return self.envy(min)


class Ef1LoopMachine(MoveMachine):
    """Checks Observations B.1 and B.2 and Lemma B.3 after each move of Algorithm 3's while-loop.

    A Hypothesis state machine. To test a step of your own, subclass it and set the attributes below.

    Attributes:
        step: `step(c, bundles, choose)` gives the bundles after one move, or None when the loop ends.
        max_agents: The most agents that are drawn.
        max_items: The most items.

    Example:
        >>> from hypothesis import settings
        >>> from hypothesis.stateful import run_state_machine_as_test
        >>> run_state_machine_as_test(Ef1LoopMachine, settings=settings(max_examples=3, database=None, deadline=None))
    """

    step = staticmethod(ef1_move)

    @after_a_step
    def reduced_cost_never_rises(self) -> Witness | None:
        def reduced(bundle: tuple[int, ...]) -> Exact:
            return sum(sorted(self.c[e] for e in bundle)[:-1])

        before, worst = max(map(reduced, self.history[-2])), max(self.state, key=reduced)
        if reduced(worst) <= before:
            return None
        return wrong(
            f"Whoever gets {named(worst)} pays {reduced(worst)} without its dearest item, "
            f"but before the move nobody paid more than {before} without hers."
        )

    @after_a_step
    def least_load_never_falls(self) -> Witness | None:
        before, after = map(min, self.loads_around_step())
        if after >= before:
            return None
        return wrong(f"The move lowers the least load from {before} to {after}, which gives the others more to envy.")

    @after_a_step
    def big_is_never_least(self) -> Witness | None:
        for bundles in zip(*self.history):
            if len(bundles[-1]) > len(bundles[-2]) and any(len(new) < len(old) for old, new in pairwise(bundles)):
                return wrong(f"The bundle that is now {named(bundles[-1])} gave up an item, and then received one.")
        return None

    @always
    def rounds_are_bounded(self) -> Witness | None:
        moves = len(self.history) - 1
        return wrong(f"This is move {moves}, but n·m is {self.n * self.m}.") if moves > self.n * self.m else None

    @at_the_end
    def ends_ef1(self) -> Witness | None:
        return self.envy(max)


class LptMachine(PartitionMachine):
    """Checks Lemma 3.6 after each item that Algorithm 2 places, dearest first.

    A Hypothesis state machine. To test a step of your own, subclass it and set the attributes below.

    Attributes:
        step: `step(c, bundles, loads, item, choose)` gives the bundles and the loads with the item placed.
        max_agents: The most agents that are drawn.
        max_items: The most items.

    Example:
        >>> from hypothesis import settings
        >>> from hypothesis.stateful import run_state_machine_as_test
        >>> run_state_machine_as_test(LptMachine, settings=settings(max_examples=3, database=None, deadline=None))
    """

    step = staticmethod(place_item)

    @classmethod
    def most_steps(cls) -> int:
        return cls.max_items + 1

    def dearest_waiting(self) -> list[int]:
        waiting = sorted(set(range(self.m)).difference(self.placed))
        dearest = max((self.c[e] for e in waiting), default=0)
        return [e for e in waiting if self.c[e] == dearest]

    @initialize(costs=drawn_costs())
    def start(self, costs: list[list[Exact]]) -> None:
        self.break_ties(0)
        self.begin(costs)

    def start_at_random(self, costs: list[list[Exact]], random: Random) -> None:
        self.start(_without_free_items(costs))

    @rule(item=one_of_those(dearest_waiting), tie_break=TIE_BREAKS)
    def place(self, item: int | None, tie_break: int = 0) -> None:
        __tracebackhide__ = True
        self.advance(tie_break, item)

    def first_state(self) -> Allocation:
        self.placed: list[int] = []
        self.loads: tuple[Exact, ...] = (0,) * self.n
        return ((),) * self.n

    def has_no_step_left(self) -> bool:
        return len(self.placed) == self.m

    def next_state(self) -> Allocation | None:
        if self.has_no_step_left():
            return None
        self.placed.append(self.choose(self.dearest_waiting()))
        after, self.loads = type(self).step(list(self.c), self.state, self.loads, self.placed[-1], self.choose)
        return tuple(map(tuple, after))

    @always
    def items_are_kept(self) -> Witness | None:
        return self.misplaced(self.state, self.placed)

    @always
    def loads_are_current(self) -> Witness | None:
        if list(self.loads) == (actual := loads(self.c, self.state)):
            return None
        said, true = (", ".join(map(str, side)) for side in (self.loads, actual))
        return wrong(f"The step gives the loads {said}, but its bundles cost {true}.")

    @always
    def stays_efx(self) -> Witness | None:
        return self.envy(min)

    @at_the_end
    def ends_near_the_share(self) -> Witness | None:
        factor = lpt_factor(self.n)
        return self.load_above(factor * self.share_of(self.c), f"{factor} times her maximin share")
