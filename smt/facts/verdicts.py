"""Deciding a fact with z3. It is proved when each query for a counterexample is unsatisfiable.

Each fact also has controls: queries about a slightly stronger statement, which must be satisfiable.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Allocation
from choreproof.core.results import Result, Scope, Verdict
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.properties.claims import parse_claim
from choreproof.properties.linear import Forms, Space
from choreproof.smt.smtlib import Query, any_way, assert_all, declare
from choreproof.smt.solver import Solver
from choreproof.smt.violations import Table, violations

ENGINE = "z3"


class Question(NamedTuple):
    body: str
    is_control: bool = False
    logic: str = "QF_LRA"


class Fact(NamedTuple):
    scope: Scope
    questions: Callable[[], Iterable[Question]]


def prove_fact(name: str, fact: Fact, run: Run) -> Result:
    def decide() -> None:
        kinds = set()
        for number, (body, is_control, logic) in enumerate(fact.questions()):
            kinds.add(is_control)
            if Solver.of(run).is_satisfiable(Query(f"{name}-{number}", body, logic)) != is_control:
                raise Undecided("a control was not refuted" if is_control else "z3 found a case in which it fails")
        if kinds != {True, False}:
            raise Undecided("an error in choreproof: a fact needs both a question and a control")

    try:
        run_alone(decide, run)
    except Undecided as doubt:
        return Result(name, Verdict.UNKNOWN, ENGINE, fact.scope, reason=str(doubt))
    return Result(name, Verdict.PROVED, ENGINE, fact.scope)


def ask(space: Space, *facts: str, is_control: bool = False) -> Question:
    return Question(f"{declare(space.names)}\n{assert_all(facts)}", is_control)


def holds(claim: str, space: Space, costs: Forms, allocation: Allocation) -> str:
    return f"(not {any_way(violations(parse_claim(claim), Table.of(space, costs, allocation)))})"
