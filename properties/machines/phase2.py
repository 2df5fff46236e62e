"""The state machine for Phase 2 of Algorithms 1 and 2."""

from choreproof.core.numbers import Number
from choreproof.properties.checkers import bundle_cost, check_ef, check_efx, share
from choreproof.properties.fuzzing.generators import one_of
from choreproof.properties.machines.base import (
    StepMachine,
    after_a_step,
    always,
    at_the_end,
    loads,
    lpt_factor,
    seen_by,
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

    def first_state(self) -> Phase2State:
        self.c = [min(column) for column in zip(*self.costs)]  # c(e) on M⁺, and 0 on M⁰
        costly = tuple(e for e in range(self.m) if self.c[e])
        self.limit = share(self.c, self.n)
        if one_of(self.pick, self.after) == 2:
            self.phase1 = lpt_partition(self.c, costly, self.n, self.choose)
            self.limit *= lpt_factor(self.n)
        else:
            self.phase1 = balance(self.c, mms_partition(self.c, costly, self.n, self.choose), efx_move, self.choose)
        self.turns: list[int] = []  # the agents so far
        self.modifications = [0] * self.n  # the paper's d, for each bundle
        return Phase2State(self.phase1, (None,) * self.n, tuple(e for e in range(self.m) if not self.c[e]))

    def next_state(self) -> Phase2State | None:
        if len(self.turns) == self.n:
            return None
        self.turns.append(self.choose([i for i in range(self.n) if i not in self.turns]))
        costs = [list(row) for row in self.costs]
        bundles, last, remaining = type(self).step(costs, self.state, self.turns[-1], self.choose)
        after = Phase2State(tuple(map(tuple, bundles)), tuple(last), tuple(remaining))
        for j, (bundle, agent) in enumerate(zip(after.bundles, after.last)):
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

    @always("a step loses an item, or holds one twice")
    def items_are_kept(self) -> None:
        bundles, last, remaining = self.state
        held = sorted(e for bundle in (*bundles, remaining) for e in bundle)
        self.require("items_are_kept", len(bundles) == len(last) == self.n and held == list(range(self.m)))

    @always("in Phase 2, the last agent to modify a bundle envies another")
    def last_modifier_holds_her_favourite(self) -> None:
        for j, agent in self.modified():
            envy = check_ef(seen_by(self.costs[agent], j, self.n), self.state.bundles, 1, None)
            self.require("last_modifier_holds_her_favourite", envy is None)

    @always("in Phase 2, the last agent to modify a bundle pays more than her bound on the share")
    def last_modifier_is_within_the_share(self) -> None:
        for j, agent in self.modified():
            pays = bundle_cost(self.costs[agent], self.state.bundles[j])
            self.require("last_modifier_is_within_the_share", pays <= self.limit)

    @always("in Phase 2, one agent is the last to modify two bundles")
    def nobody_is_last_modifier_twice(self) -> None:
        agents = [agent for _, agent in self.modified()]
        self.require("nobody_is_last_modifier_twice", len(set(agents)) == len(agents))

    @after_a_step("in Phase 2, a turn makes a bundle cheaper")
    def no_bundle_gets_cheaper(self) -> None:
        assert self.before is not None
        for row in self.costs:
            changes = zip(loads(row, self.before.bundles), loads(row, self.state.bundles))
            self.require("no_bundle_gets_cheaper", all(before <= after for before, after in changes))

    @always("in Phase 2, a bundle changes and has no last modifier")
    def unmodified_bundles_are_unchanged(self) -> None:
        for j in self.unmodified():
            self.require("unmodified_bundles_are_unchanged", sorted(self.state.bundles[j]) == sorted(self.phase1[j]))

    @always("in Phase 2, an unmodified bundle would not be EFX and within the share for some agent")
    def unmodified_bundles_stay_feasible(self) -> None:
        for j in self.unmodified():
            for row in self.costs:
                envy = check_efx(seen_by(row, j, self.n), self.state.bundles, 1, None)
                within = bundle_cost(row, self.state.bundles[j]) <= self.limit
                self.require("unmodified_bundles_stay_feasible", envy is None and within)

    @at_the_end("Phase 2 ends with an item that nobody has taken")
    def nothing_remains(self) -> None:
        self.require("nothing_remains", not self.state.remaining)

    @at_the_end("more bundles are modified twice than are never modified")
    def n0_is_as_large_as_n2(self) -> None:
        self.require("n0_is_as_large_as_n2", self.modifications.count(0) >= sum(d >= 2 for d in self.modifications))

    @at_the_end("the holders of bundles modified at most once pay more than the least social cost")
    def n0_and_n1_pay_at_most_the_optimum(self) -> None:
        self.require("n0_and_n1_pay_at_most_the_optimum", self.paid_by(twice=False) <= sum(self.c))

    @at_the_end("the holders of bundles modified twice pay more than the least social cost")
    def n2_pays_at_most_the_optimum(self) -> None:
        self.require("n2_pays_at_most_the_optimum", self.paid_by(twice=True) <= sum(self.c))

    @at_the_end("the holders of bundles modified twice pay more than half of the largest total cost")
    def n2_pays_at_most_half_a_total(self) -> None:
        self.require("n2_pays_at_most_half_a_total", 2 * self.paid_by(twice=True) <= max(map(sum, self.costs)))


class Phase2OfAlgorithm1(Phase2Machine):
    after = (1,)


class Phase2OfAlgorithm2(Phase2Machine):
    after = (2,)
