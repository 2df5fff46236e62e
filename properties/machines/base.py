"""What the state machines share. Each drives one step function, which a subclass may replace."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import wraps
from typing import Any, ClassVar, Generic, TypeVar, cast

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Exact, Matrix, Number
from choreproof.core.results import Witness
from choreproof.properties.checkers import bundle_cost
from choreproof.properties.classes import CLASSES
from choreproof.properties.concrete.replay import Pick
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.generators import Drawer, one_of
from choreproof.properties.fuzzing.strategies import drawn

State = TypeVar("State")
Check = Callable[[Any], None]


class BrokenInvariant(AssertionError):
    """What a state machine raises when a step breaks one of its invariants.

    Attributes:
        invariant: The name of the machine's method that failed.
        instance: The costs on which it failed.
        detail: The states before and after the step.

    Example:
        >>> from choreproof.core.instance import Instance
        >>> print(BrokenInvariant("stays_efx", Instance.of([[1], [1]]), "the loop started badly"))
        stays_efx fails on the costs [[1], [1]]: the loop started badly
    """

    def __init__(self, invariant: str, instance: Instance, detail: str) -> None:
        super().__init__(invariant, instance, detail)
        self.invariant, self.instance, self.detail = invariant, instance, detail

    def __str__(self) -> str:
        return f"{self.invariant} fails on the costs {self.instance.to_json()['costs']}: {self.detail}"


def _checked(applies: Callable[[Any], bool]) -> Callable[[str], Callable[[Check], Check]]:
    """Makes an invariant that Hypothesis and `driving` can both run. `failure` says in words what went wrong."""

    def described(failure: str) -> Callable[[Check], Check]:
        def decorate(method: Check) -> Check:
            @wraps(method)
            def check(self: Any) -> None:
                if applies(self):
                    method(self)

            marked = invariant()(check)
            vars(marked)["failure"] = failure
            return marked

        return decorate

    return described


always = _checked(lambda machine: True)
after_a_step = _checked(lambda machine: machine.before is not None)
at_the_end = _checked(lambda machine: machine.finished)


class StepMachine(RuleBasedStateMachine, Generic[State]):
    """Runs a loop one step at a time, with every choice drawn. When it ends, it starts again on new costs."""

    step: ClassVar[Callable[..., Any]]
    cost_class: ClassVar[str] = "identical"
    max_agents: int = 4
    max_items: int = 8

    costs: list[list[Exact]]
    state: State
    before: State | None  # the state before the latest step; None if the latest action was a start or an end
    chosen: list[Any]  # the answers of `choose` in the latest action
    finished: bool
    pick: Pick  # every random decision
    loops = 0  # how many have run to their end

    def draw_costs(self) -> list[list[Exact]]:
        domain = Domain(CLASSES[self.cost_class], self.max_agents, self.max_items, edge=True)
        return cast(list[list[Exact]], Drawer(domain).draw(self.pick))

    def first_state(self) -> State:
        raise NotImplementedError

    def next_state(self) -> State | None:
        """Take one step, or return None when the loop ends."""
        raise NotImplementedError

    def begin(self, costs: list[list[Exact]]) -> None:
        self.chosen, self.before, self.finished = [], None, False
        self.costs, self.n, self.m = costs, len(costs), len(costs[0])
        self.state = self.first_state()

    def take_step(self) -> None:
        self.chosen = []
        after = self.next_state()
        if after is None:
            self.before, self.finished, self.loops = None, True, self.loops + 1
        else:
            self.before, self.state = self.state, after

    @initialize(data=st.data())
    def start(self, data: st.DataObject) -> None:
        self.data, self.pick = data, drawn(data.draw)
        self.begin(self.draw_costs())

    # One rule does both, since Hypothesis discards a run in which it has disabled the only rule that applies.
    @rule(data=st.data())
    def advance(self, data: st.DataObject) -> None:
        if self.finished:
            self.start(data)
        else:
            self.data, self.pick = data, drawn(data.draw)
            self.take_step()

    def choose(self, options: Sequence[Any]) -> Any:
        self.chosen.append(one_of(self.pick, list(options)))
        return self.chosen[-1]

    def require(self, invariant: str, holds: bool) -> None:
        if not holds:
            raise BrokenInvariant(invariant, Instance.of(self.costs), self._where())

    def refuse(self, invariant: str, witness: Witness | None) -> None:
        if witness:
            instance = Instance.of(self.costs)
            raise BrokenInvariant(invariant, instance, f"{self._where()}. {witness.sentence(instance)}".rstrip("."))

    def _where(self) -> str:
        if self.before is not None:
            return f"a step led from {self.before} to {self.state}"
        return f"the loop {'ended' if self.finished else 'started'} at {self.state}"


def loads(row: Sequence[Number], bundles: Allocation) -> list[Number]:
    return [bundle_cost(row, bundle) for bundle in bundles]


def seen_by(row: Sequence[Number], j: int, n: int) -> Matrix:
    """Costs under which a checker judges bundle j alone, as if the agent with this row held it."""
    return [row if k == j else [0] * len(row) for k in range(n)]


def lpt_factor(n: int) -> Fraction:
    return Fraction(4, 3) - Fraction(1, 3 * n)
