"""The state machine for Phase 2 of Algorithms 1 and 2."""

from fractions import Fraction
from random import Random

from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule

from choreproof.core.numbers import Exact, Number
from choreproof.core.results import Witness
from choreproof.properties.checkers import bundle_cost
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
from choreproof.reference import Phase2State, efx_move, lpt_partition, mms_partition, take_turn
from choreproof.reference.phases import balance


class Phase2Machine(StepMachine[Phase2State]):
    """Checks Lemmas 3.4, 3.5, 4.2, 4.3 and 4.7 after each turn of Phase 2, in Algorithms 1 and 2.

    A Hypothesis state machine. To test a step of your own, subclass it and set the attributes below.

    Attributes:
        step: `step(costs, state, agent, choose)` gives the `Phase2State` after the agent's turn.
        max_agents: The most agents that are drawn.
        max_items: The most items.

    Example:
        >>> from hypothesis import settings
        >>> from hypothesis.stateful import run_state_machine_as_test
        >>> run_state_machine_as_test(Phase2Machine, settings=settings(max_examples=3, database=None, deadline=None))
    """

    step = staticmethod(take_turn)
    cost_class = "restricted"
    after: tuple[int, ...] = (1, 2)  # the algorithms whose Phase 1 it starts from

    @classmethod
    def most_steps(cls) -> int:
        return cls.max_agents + 1

    def waiting(self) -> list[int]:
        return [agent for agent in range(self.n) if agent not in self.turns]

    @initialize(
        costs=drawn_costs(),
        algorithm=from_the_machine(lambda machine: st.sampled_from(machine.after)),
        tie_break=TIE_BREAKS,
    )
    def start(self, costs: list[list[Exact]], algorithm: int = 1, tie_break: int = 0) -> None:
        """Run Phase 1 of Algorithm 1 or 2."""
        self._algorithm = algorithm
        self.break_ties(tie_break)
        self.begin(costs)

    def start_at_random(self, costs: list[list[Exact]], random: Random) -> None:
        self.start(costs, random.choice(self.after) if self.exact_shares else 2, random.getrandbits(32))

    @rule(agent=one_of_those(waiting), tie_break=TIE_BREAKS)
    def turn(self, agent: int | None, tie_break: int = 0) -> None:
        __tracebackhide__ = True
        self.advance(tie_break, agent)

    def first_state(self) -> Phase2State:
        self.c = [min(column) for column in zip(*self.costs)]  # c(e) on M⁺, and 0 on M⁰
        costly = tuple(e for e in range(self.m) if self.c[e])
        self.limit = self.share_of(self.c)
        if self._algorithm == 2:
            self.phase1 = lpt_partition(self.c, costly, self.n, self.choose)
            self.limit *= lpt_factor(self.n)
        else:
            self.phase1 = balance(self.c, mms_partition(self.c, costly, self.n, self.choose), efx_move, self.choose)
        self.turns: list[int] = []  # the agents so far
        self.modifications = [0] * self.n  # the paper's d, for each bundle
        return Phase2State(self.phase1, (None,) * self.n, tuple(e for e in range(self.m) if not self.c[e]))

    def has_no_step_left(self) -> bool:
        return len(self.turns) == self.n

    def next_state(self) -> Phase2State | None:
        if self.has_no_step_left():
            return None
        self.turns.append(self.choose(self.waiting()))
        costs = [list(row) for row in self.costs]
        bundles, last, remaining = type(self).step(costs, self.state, self.turns[-1], self.choose)
        after = Phase2State(tuple(map(tuple, bundles)), tuple(last), tuple(remaining))
        for j, (bundle, agent) in zip(range(self.n), zip(after.bundles, after.last)):
            self.modifications[j] += set(bundle) != set(self.state.bundles[j]) or agent != self.state.last[j]
        return after

    def modified(self) -> list[tuple[int, int]]:
        """Each modified bundle with its last modifier."""
        return [(j, agent) for j, agent in enumerate(self.state.last) if agent is not None]

    def unmodified(self) -> list[int]:
        return [j for j, agent in enumerate(self.state.last) if agent is None]

    def paid_by(self, *, twice: bool) -> Number:
        """What N₂ pays, or else N₀ ∪ N₁. Any agent may end up with an unmodified bundle."""
        return sum(
            max(bundle_cost(row, bundle) for i, row in enumerate(self.costs) if agent in (None, i))
            for bundle, agent, count in zip(self.state.bundles, self.state.last, self.modifications)
            if (count >= 2) == twice
        )

    @always
    def items_are_kept(self) -> Witness | None:
        bundles, last, remaining = self.state
        if len(last) != self.n or any(agent is not None and agent not in range(self.n) for agent in last):
            return wrong(f"The last modifiers are {last}, but each of {self.n} bundles needs an agent or None.")
        return self.misplaced(bundles, range(self.m), remaining)

    @always
    def nobody_is_last_modifier_twice(self) -> Witness | None:
        for _, agent in self.modified():
            if self.state.last.count(agent) > 1:
                return wrong(f"{_who(agent)} is the last modifier of two bundles, and can take only one.", agent)
        return None

    @always
    def last_modifier_holds_her_favourite(self) -> Witness | None:
        """Lemma 3.4, for EFX."""
        bundles = self.state.bundles
        for j, agent in self.modified():
            prices = loads(self.costs[agent], bundles)
            if prices[j] > (least := min(prices)):
                return wrong(
                    f"{_who(agent)} gets {named(bundles[j])} as its last modifier and pays {prices[j]}, "
                    f"but would pay {least} for {named(bundles[prices.index(least)])}.",
                    agent,
                )
        return None

    @always
    def last_modifier_is_within_the_share(self) -> Witness | None:
        """Lemma 3.4, for MMS."""
        for j, agent in self.modified():
            if (price := bundle_cost(self.costs[agent], self.state.bundles[j])) > self.limit:
                return wrong(
                    f"{_who(agent)} gets {named(self.state.bundles[j])} as its last modifier and pays {price}, "
                    f"but was promised at most {self.limit}.",
                    agent,
                )
        return None

    @always
    def unmodified_bundles_stay_feasible(self) -> Witness | None:
        """Lemma 3.5."""
        bundles, unmodified = self.state.bundles, self.unmodified()
        for agent, row in enumerate(self.costs if unmodified else ()):
            prices = loads(row, bundles)
            least = min(prices)
            for j in unmodified:
                cheapest = min(bundles[j], key=row.__getitem__, default=None)
                if cheapest is not None and prices[j] - row[cheapest] > least:
                    harm = f"still pay {prices[j] - row[cheapest]} without e{cheapest + 1}, "
                    harm += f"but only {least} for {named(bundles[prices.index(least)])}"
                elif prices[j] > self.limit:
                    harm = f"pay {prices[j]}, but was promised at most {self.limit}"
                else:
                    continue
                return wrong(f"{_who(agent)} may get the unmodified {named(bundles[j])}, and would {harm}.", agent)
        return None

    @always
    def unmodified_bundles_are_unchanged(self) -> Witness | None:
        for j in self.unmodified():
            if set(now := self.state.bundles[j]) != set(was := self.phase1[j]):
                return wrong(f"{named(was)} has become {named(now)} with no last modifier, so anyone may get it.")
        return None

    @after_a_step
    def no_bundle_gets_cheaper(self) -> Witness | None:
        assert self.before is not None
        for was, now in zip(self.before.bundles, self.state.bundles):
            for agent, row in enumerate(self.costs if was != now else ()):
                if bundle_cost(row, now) < bundle_cost(row, was):
                    return wrong(f"{_who(agent)} may come to envy {named(now)}, which was {named(was)}.", agent)
        return None

    @at_the_end
    def nothing_remains(self) -> Witness | None:
        if not self.state.remaining:
            return None
        return wrong(f"Every agent has had her turn, and nobody has taken {named(self.state.remaining)}.")

    @at_the_end
    def n0_is_as_large_as_n2(self) -> Witness | None:
        """Lemma 4.2."""
        never, twice = self.modifications.count(0), sum(count >= 2 for count in self.modifications)
        if never >= twice:
            return None
        return wrong(f"More bundles are modified twice or more ({twice}) than are never modified ({never}).")

    @at_the_end
    def n0_and_n1_pay_at_most_the_optimum(self) -> Witness | None:
        """Lemma 4.3, first part."""
        return self._overpaid(sum(self.c), "the least social cost", twice=False)

    @at_the_end
    def n2_pays_at_most_the_optimum(self) -> Witness | None:
        """Lemma 4.3, second part."""
        return self._overpaid(sum(self.c), "the least social cost", twice=True)

    @at_the_end
    def n2_pays_at_most_half_a_total(self) -> Witness | None:
        """Lemma 4.7."""
        return self._overpaid(Fraction(max(map(sum, self.costs)), 2), "half of the largest total cost", twice=True)

    def _overpaid(self, limit: Exact, meaning: str, *, twice: bool) -> Witness | None:
        if (paid := self.paid_by(twice=twice)) <= limit:
            return None
        often = "twice or more" if twice else "at most once"
        return wrong(f"The holders of the bundles modified {often} pay {paid} together, but {meaning} is {limit}.")


class Phase2OfAlgorithm1(Phase2Machine):
    after = (1,)


class Phase2OfAlgorithm2(Phase2Machine):
    after = (2,)


def _who(agent: int) -> str:
    """Sentences count from 1, and the program that is printed beside them from 0."""
    return f"Agent {agent + 1} (agent={agent})"
