"""What the state machines share. Each drives one step function, which a subclass may replace."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache, wraps
from itertools import chain
from random import Random
from typing import Any, ClassVar, Generic, TypeVar, cast

from hypothesis import note
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant

from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Exact, Number
from choreproof.core.results import Witness
from choreproof.properties.checkers import bundle_cost, share, share_bounds
from choreproof.properties.classes import cost_class
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.strategies import SMALL, labelled_matrices
from choreproof.properties.machines.small_first import SmallFirstTestCase

State = TypeVar("State")
Check = Callable[[Any], Witness | None]

TIE_BREAKS = st.integers(0, SMALL)


class BrokenInvariant(AssertionError):
    """What a state machine raises when a step breaks one of its invariants.

    Attributes:
        invariant: The name of the machine's method that failed.
        instance: The costs on which it failed.
        detail: One sentence on what is wrong.
        agent: The agent who is wronged, if it is one agent.

    Example:
        >>> from choreproof.core.instance import Instance
        >>> print(BrokenInvariant("items_are_kept", Instance.of([[1], [1]]), "The step loses e1."))
        items_are_kept fails on the costs [[1], [1]]: The step loses e1.
    """

    def __init__(self, invariant: str, instance: Instance, detail: str, agent: int | None = None) -> None:
        super().__init__(invariant, instance, detail, agent)
        self.invariant, self.instance, self.detail, self.agent = invariant, instance, detail, agent

    def __str__(self) -> str:
        return f"{self.invariant} fails on the costs {self.instance.to_json()['costs']}: {self.detail}"


def _checked(is_due: Callable[[Any], bool]) -> Callable[[Check], Callable[[Any], None]]:
    """A decorator for a method that returns what is wrong, or None. `check_lemmas` calls it when it is due."""

    def decorate(method: Check) -> Callable[[Any], None]:
        @wraps(method)
        def check(self: Any) -> None:
            __tracebackhide__ = True
            if is_due(self):
                self.refuse(method.__name__, method(self))

        vars(check)["is_checked"] = True
        return check

    return decorate


always = _checked(lambda machine: True)
after_a_step = _checked(lambda machine: machine.before is not None)
at_the_end = _checked(lambda machine: machine.finished or machine.has_no_step_left())


@cache
def checks_of(machine: type) -> list[str]:
    """The names of its invariants in the order of their definition, since later ones may rely on earlier ones."""
    names = dict.fromkeys(name for base in reversed(machine.__mro__) for name in vars(base))
    return [name for name in names if name != "TestCase" and hasattr(getattr(machine, name, None), "is_checked")]


def from_the_machine(strategy: Callable[[Any], st.SearchStrategy[Any]]) -> st.SearchStrategy[Any]:
    """For an argument of a rule that depends on the state, or on attributes that a subclass sets."""
    return st.runner().flatmap(strategy)


def one_of_those(waiting: Callable[[Any], Sequence[int]]) -> st.SearchStrategy[int | None]:
    """One of the agents or items that may go next, or None when there is none."""

    def chosen(drawn: tuple[Any, int]) -> int | None:
        machine, position = drawn
        return options[position % len(options)] if (options := waiting(machine)) else None

    # Unlike `sampled_from`, the range never changes, so the later steps survive when an agent is shrunk away.
    return st.tuples(st.runner(), st.integers(0, SMALL)).map(chosen)


@st.composite
def drawn_costs(draw: st.DrawFn) -> list[list[Exact]]:
    machine: StepMachine[Any] = draw(st.runner())
    machine._draw, machine.data = draw, draw(st.data())
    costs = machine.costs = machine.draw_costs()  # the other arguments of `start` may depend on them
    if imports := _imports(costs):
        note(imports)
    return costs


def _imports(costs: list[list[Exact]]) -> str:
    """What a printed program needs in order to run."""
    return "from fractions import Fraction" if Fraction in map(type, chain(*costs)) else ""


class StepMachine(RuleBasedStateMachine, Generic[State]):
    """One run is one loop: `start` takes the costs, and a rule takes each step with the choices as its arguments."""

    step: ClassVar[Callable[..., Any]]
    cost_class: ClassVar[str] = "identical"
    max_agents: int = 4
    max_items: int = 8
    exact_shares = True  # otherwise no loop starts from an MMS partition, and an upper bound stands in for the share

    costs: list[list[Exact]]
    state: State
    before: State | None  # the state before the latest step; None if the latest action was a start or an end
    chosen: list[Any]  # the answers of `choose` in the latest action
    finished: bool
    loops = 0  # how many have run to their end

    data: st.DataObject  # for a subclass's own draws, which Hypothesis prints on lines of their own
    _draw: st.DrawFn

    TestCase = SmallFirstTestCase()  # type: ignore[assignment]

    @classmethod
    def most_steps(cls) -> int:
        """Enough for a loop of the largest size, and its end."""
        raise NotImplementedError

    def start_at_random(self, costs: list[list[Exact]], random: Random) -> None:
        """Call `start` with random values for its other arguments."""
        raise NotImplementedError

    def first_state(self) -> State:
        raise NotImplementedError

    def next_state(self) -> State | None:
        """Take one step, or return None when the loop ends."""
        raise NotImplementedError

    def has_no_step_left(self) -> bool:
        """Whether the loop is known to be over without asking the step."""
        return False

    def domain(self) -> Domain:
        kind = cost_class(self.cost_class, no_zeros=self.cost_class == "identical")  # M⁺ has no free items
        return Domain(kind, self.max_agents, self.max_items, edge=True)

    def draw_costs(self) -> list[list[Exact]]:
        return self.draw_labelled_costs(st.none())[0]

    def draw_labelled_costs(self, labels: st.SearchStrategy[Any]) -> tuple[list[list[Exact]], list[Any]]:
        return cast(tuple[list[list[Exact]], list[Any]], self._draw(labelled_matrices(self.domain(), labels, SMALL)))

    def pick(self, count: int) -> int:
        return self.data.draw(st.integers(0, count - 1))

    def begin(self, costs: list[list[Exact]]) -> None:
        self.costs, self.n, self.m = costs, len(costs), len(costs[0])
        self.before, self.finished, self._is_checked = None, False, False
        self.state = self.first_state()

    def advance(self, tie_break: int = 0, next_up: int | None = None) -> None:
        """Take a step, for the agent or item `next_up` if one is named. After the end of the loop, do nothing."""
        __tracebackhide__ = True
        if not self.finished:
            self.break_ties(tie_break, next_up)
            self.take_step()

    def take_step(self) -> None:
        __tracebackhide__ = True
        self._is_checked = False
        if (after := self.next_state()) is None:
            self.before, self.finished, self.loops = None, True, self.loops + 1
        else:
            self.before, self.state = self.state, after

    def run_loop(self, costs: list[list[Exact]], seed: int) -> None:
        """A whole loop without Hypothesis, with seeded choices."""
        __tracebackhide__ = True
        random = Random(seed)
        try:
            self.start_at_random(costs, random)
            self.check_lemmas()
            for _ in range(100 + 2 * self.n * self.m):  # a subclass may leave out the invariant that ends the loop
                if self.finished:
                    break
                self.advance(random.getrandbits(32))
                self.check_lemmas()
        except Exception as error:
            setup = f"state = {type(self).__name__}()\n" + "state.exact_shares = False\n" * (not self.exact_shares)
            error.add_note(f"{_imports(costs)}\n{setup}state.run_loop({costs}, seed={seed})".lstrip())
            raise

    def break_ties(self, tie_break: int, next_up: int | None = None) -> None:
        """Settle how `choose` answers during one action."""
        self.chosen, self._tie_break, self._next_up = [], tie_break, next_up
        self._later_ties: Random | None = None

    def choose(self, options: Sequence[Any]) -> Any:
        """Answers an action's first tie with option number `tie_break`, counted round, which seeds any later ones."""
        options = list(options)
        if self._next_up is not None:
            if self._next_up not in options:
                raise ValueError(f"{self._next_up} cannot go next: only one of {options} can")
            answer, self._next_up = self._next_up, None
        elif len(options) == 1 or not self._tie_break:
            answer = options[0]
        elif self._later_ties is None:
            answer, self._later_ties = options[self._tie_break % len(options)], Random(self._tie_break)
        else:
            answer = self._later_ties.choice(options)
        self.chosen.append(answer)
        return answer

    # Hypothesis prints a line for each invariant after each step, so it is given one that stands for all.
    @invariant()
    def check_lemmas(self) -> None:
        __tracebackhide__ = True
        if not self._is_checked:
            for name in checks_of(type(self)):
                getattr(self, name)()
        self._is_checked = True

    def require(self, invariant: str, holds: bool) -> None:
        """For an invariant of your own: fail with the states around the latest step."""
        __tracebackhide__ = True
        if not holds:
            if self.before is not None:
                self.refuse(invariant, wrong(f"A step led from {self.before} to {self.state}."))
            self.refuse(invariant, wrong(f"The loop {'ended' if self.finished else 'started'} at {self.state}."))

    def refuse(self, invariant: str, witness: Witness | None) -> None:
        # All failures are raised on this one line, so Hypothesis takes them for one bug and reports the smallest.
        __tracebackhide__ = True
        if witness:
            instance = Instance.of(self.costs)
            raise BrokenInvariant(invariant, instance, witness.sentence(instance), witness.agent)

    def share_of(self, row: Sequence[Exact]) -> Number:
        return share(row, self.n) if self.exact_shares else share_bounds(row, self.n)[1]

    def misplaced(self, bundles: Allocation, expected: Iterable[int], aside: Sequence[int] = ()) -> Witness | None:
        """Unless there are n bundles, which with the items `aside` hold each expected item once."""
        if len(bundles) != self.n:
            return wrong(f"There must be {self.n} bundles, and there are {len(bundles)}.")
        missing = set(expected)
        for e in chain(*bundles, aside):
            if e not in missing:
                is_item = e in range(self.m)
                return wrong(f"The step leaves {named([e])} once too often." if is_item else f"{e!r} is not an item.")
            missing.remove(e)
        return wrong(f"The step loses {named(missing)}, which nobody would do.") if missing else None


def wrong(sentence: str, agent: int | None = None) -> Witness:
    return Witness("invariant", "{detail}", agent, detail=sentence)


def named(bundle: Iterable[int]) -> str:
    return "{" + ", ".join(f"e{e + 1}" for e in sorted(bundle)) + "}"


def loads(row: Sequence[Number], bundles: Allocation) -> list[Number]:
    return [bundle_cost(row, bundle) for bundle in bundles]


def lpt_factor(n: int) -> Fraction:
    return Fraction(4, 3) - Fraction(1, 3 * n)
