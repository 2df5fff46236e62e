"""The inference rules. A `Fact` can be made only by a rule, which records proof obligations for a solver.

A fact speaks of one run of an algorithm on one instance, with at least one agent and one item.
A symbol that changes in a loop carries its *moment*, the point of the run that it refers to:
`x.start` and `x.end` are before and after the loop, `x.now` and `x.next` are before and after any one round,
and `x@` is at every moment. `(forall (i j) ...)` takes each variable's sort from its letter.
"""

from collections.abc import Iterable, Sequence
from dataclasses import InitVar, dataclass
from typing import NamedTuple

from choreproof.smt.induction.formulas import loop_of
from choreproof.smt.induction.terms import substituted

SCHEME = 4  # Algorithm 3, started from an approximate partition
EVERY_ALGORITHM = frozenset({1, 2, 3, SCHEME})

_BY_A_RULE = object()


class Obligation(NamedTuple):
    """To be proved: the premises imply the conclusion. As a control, they must not do so without the first."""

    name: str
    premises: tuple[str, ...]
    conclusion: str


@dataclass(frozen=True, eq=False)
class Fact:
    made: InitVar[object]
    formula: str
    algorithms: frozenset[int]  # the paper's numbers of those for which it holds
    rests_on: tuple["Fact", ...] = ()
    obligations: tuple[Obligation, ...] = ()
    assumption: str | None = None
    meaning: str | None = None  # in words, if the fact describes a step that the code must take

    def __post_init__(self, made: object) -> None:
        if made is not _BY_A_RULE:
            raise ValueError("a fact is given, or follows by one of the rules")
        loop_of(self.formula)

    @property
    def loop(self) -> str | None:
        """The loop that `@`, `.now` and `.next` refer to. The symbols decide it, so a proof cannot misstate it."""
        return loop_of(self.formula)

    @property
    def is_of_a_round(self) -> bool:
        return ".now" in self.formula or ".next" in self.formula

    def at(self, moment: str) -> "Fact":
        if self.is_of_a_round or "@" not in self.formula:
            raise ValueError(f"not a fact about every moment: {self.formula}")
        return Fact(_BY_A_RULE, _at(self.formula, moment), self.algorithms, (self,))


def given(
    formula: str, assumption: str | None, algorithms: Iterable[int] = EVERY_ALGORITHM, meaning: str | None = None
) -> Fact:
    """An axiom. Verdicts that rest on it report `assumption`, which is None only for a definition."""
    return Fact(_BY_A_RULE, _tidied(formula), frozenset(algorithms), assumption=assumption, meaning=meaning)


def derive(name: str, formula: str, *premises: Fact) -> Fact:
    return _resting_on(formula, premises, Obligation(name, _formulas(premises), _tidied(formula)))


def derive_each(name: str, variables: str, body: str, *premises: Fact) -> Fact:
    """`derive` for `(forall (variables) body)`, sparing the solver a search for instances.

    Skolem constants replace the variables, in the body and in each premise that starts with the same quantifier.
    No fact can name those constants.
    """
    binder, constants = f"(forall ({variables}) ", {variable: f"some-{variable}" for variable in variables.split()}

    def instance(formula: str) -> str:
        return substituted(formula.removeprefix(binder)[:-1], constants) if formula.startswith(binder) else formula

    formula = _tidied(f"{binder}{body})")
    return _resting_on(
        formula, premises, Obligation(name, tuple(map(instance, _formulas(premises))), instance(formula))
    )


def invariant(name: str, formula: str, *, start: Sequence[Fact], step: Sequence[Fact]) -> Fact:
    """Induction over the rounds of the loop that its symbols belong to: it holds before, and a round keeps it."""
    formula = _tidied(formula)
    begins = Obligation(f"{name}-start", _formulas(start), _at(formula, "start"))
    lasts = Obligation(f"{name}-step", (*_formulas(step), _at(formula, "now")), _at(formula, "next"))
    fact = _resting_on(formula, (*start, *step), begins, lasts, by_induction=True)
    if fact.is_of_a_round or "@" not in formula or any(premise.loop for premise in start):
        raise ValueError(f"{name} is no invariant, or its start leans on a loop")
    return fact


def either(one: Fact, other: Fact) -> Fact:
    """The same fact, shown separately for different algorithms."""
    if one.formula != other.formula:
        raise ValueError(f"not the same fact: {one.formula} and {other.formula}")
    return Fact(_BY_A_RULE, one.formula, one.algorithms | other.algorithms, (one, other))


def support(goals: Iterable[Fact]) -> list[Fact]:
    """The goals and all that they rest on, each after its premises."""
    seen: dict[Fact, None] = {}

    def visit(fact: Fact) -> None:
        if fact not in seen:
            for premise in fact.rests_on:
                visit(premise)
            seen[fact] = None

    for goal in goals:
        visit(goal)
    return list(seen)


def _resting_on(formula: str, premises: tuple[Fact, ...], *obligations: Obligation, by_induction: bool = False) -> Fact:
    algorithms = EVERY_ALGORITHM.intersection(*(premise.algorithms for premise in premises))
    fact = Fact(_BY_A_RULE, _tidied(formula), algorithms, premises, obligations)
    if not premises or not algorithms or len({each.loop for each in (fact, *premises)} - {None}) > 1:
        raise ValueError(f"the premises and the conclusion are not about one algorithm and one loop: {formula}")
    # A loop may have no round at all, so what follows from one says nothing about the rest of the run.
    if any(premise.is_of_a_round for premise in premises) and not (fact.is_of_a_round or by_induction):
        raise ValueError(f"a general conclusion is drawn from a round: {formula}")
    return fact


def _tidied(formula: str) -> str:
    return " ".join(formula.split())


def _formulas(facts: Iterable[Fact]) -> tuple[str, ...]:
    return tuple(fact.formula for fact in facts)


def _at(formula: str, moment: str) -> str:
    return formula.replace("@", f".{moment}")
