"""The rules by which facts follow from facts. Each rule leaves obligations for a solver.

A fact speaks of one run of an algorithm on one instance. A symbol that changes in a loop carries its moment:
`x.start` and `x.end` are before and after the loop, `x.now` and `x.next` are before and after any one round,
and `x@` is at every moment. `(forall (i j) ...)` takes each variable's sort from its letter.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

SORT_OF = dict.fromkeys("hi", "Agent") | dict.fromkeys("jk", "Bundle") | dict.fromkeys("defg", "Item")
EVERY_ALGORITHM = frozenset({1, 2, 3})
TOKEN = re.compile(r"[^\s()]+")


class Obligation(NamedTuple):
    """The premises imply the conclusion. Leaving out the first premise is the planted fault."""

    name: str
    premises: tuple[str, ...]
    conclusion: str


@dataclass(frozen=True, eq=False)
class Fact:
    formula: str
    algorithms: frozenset[int] = EVERY_ALGORITHM  # the paper's numbers of those for which it holds
    loop: str | None = None  # whose moments `@`, `.now` and `.next` are
    assumption: str | None = None
    obligations: tuple[Obligation, ...] = ()
    rests_on: tuple["Fact", ...] = ()

    @property
    def is_of_a_round(self) -> bool:
        return ".now" in self.formula or ".next" in self.formula

    def at(self, moment: str) -> "Fact":
        if self.is_of_a_round or "@" not in self.formula:
            raise ValueError(f"not a fact about every moment: {self.formula}")
        loop = None if moment in ("start", "end") else self.loop
        return Fact(_at(self.formula, moment), self.algorithms, loop, rests_on=(self,))


def given(formula: str, assumption: str | None, algorithms: Iterable[int] = (1, 2, 3), loop: str | None = None) -> Fact:
    """A fact that is not proved. Only a definition goes without an assumption to report."""
    if _is_in_a_loop(formula) != (loop is not None):
        raise ValueError(f"a fact names its loop exactly when it is about the loop's moments: {formula}")
    return Fact(" ".join(formula.split()), frozenset(algorithms), loop, assumption)


def derive(name: str, formula: str, *premises: Fact) -> Fact:
    fact = _resting_on(formula, premises)
    # A loop may have no round at all, so what follows from one says nothing about the rest of the run.
    if any(premise.is_of_a_round for premise in premises) and not fact.is_of_a_round:
        raise ValueError(f"{name} draws a general conclusion from a round")
    return replace(fact, obligations=(Obligation(name, _formulas(premises), fact.formula),))


def derive_each(name: str, variables: str, body: str, *premises: Fact) -> Fact:
    """`derive` for `(forall (variables) body)`, sparing the solver a search for instances.

    Arbitrary constants replace the variables, in the body and in each premise that starts with the same quantifier.
    """
    binder = f"(forall ({variables}) "

    def instance(formula: str) -> str:
        if not formula.startswith(binder):
            return formula
        inside = formula.removeprefix(binder).removesuffix(")")
        return TOKEN.sub(lambda token: f"some-{token[0]}" if token[0] in variables.split() else token[0], inside)

    fact = derive(name, f"{binder}{body})", *premises)
    obligation = Obligation(name, tuple(map(instance, _formulas(premises))), instance(fact.formula))
    return replace(fact, obligations=(obligation,))


def invariant(name: str, formula: str, *, start: Sequence[Fact], step: Sequence[Fact]) -> Fact:
    """Induction: it holds before the loop, and a round keeps it."""
    fact = _resting_on(formula, (*start, *step))
    if fact.is_of_a_round or "@" not in formula or any(premise.loop for premise in start):
        raise ValueError(f"{name} is no invariant, or its start leans on the loop")
    begins = Obligation(f"{name}-start", _formulas(start), _at(fact.formula, "start"))
    lasts = Obligation(f"{name}-step", (*_formulas(step), _at(fact.formula, "now")), _at(fact.formula, "next"))
    return replace(fact, obligations=(begins, lasts))


def either(one: Fact, other: Fact) -> Fact:
    """The same fact, shown separately for different algorithms."""
    if (one.formula, one.loop) != (other.formula, other.loop):
        raise ValueError(f"not the same fact: {one.formula} and {other.formula}")
    return Fact(one.formula, one.algorithms | other.algorithms, one.loop, rests_on=(one, other))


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


def _resting_on(formula: str, premises: tuple[Fact, ...]) -> Fact:
    algorithms = EVERY_ALGORITHM.intersection(*(premise.algorithms for premise in premises))
    loops = {premise.loop for premise in premises if premise.loop}
    if not algorithms or len(loops) > 1 or (_is_in_a_loop(formula) and not loops):
        raise ValueError(f"the premises are not about one algorithm and one loop: {formula}")
    loop = loops.pop() if _is_in_a_loop(formula) else None
    return Fact(" ".join(formula.split()), algorithms, loop, rests_on=premises)


def _is_in_a_loop(formula: str) -> bool:
    return any(mark in formula for mark in ("@", ".now", ".next"))


def _formulas(facts: Iterable[Fact]) -> tuple[str, ...]:
    return tuple(fact.formula for fact in facts)


def _at(formula: str, moment: str) -> str:
    return formula.replace("@", f".{moment}")
