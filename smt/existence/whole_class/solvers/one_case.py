"""Deciding one case of a class."""

from collections.abc import Iterator

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, in_whole_numbers
from choreproof.smt.existence.agent_and_item_types import allocations, equal_groups
from choreproof.smt.existence.whole_class.cases.orders import OrderCase
from choreproof.smt.existence.whole_class.cases.split import Case, file_name
from choreproof.smt.existence.whole_class.own_conditions import UserCode
from choreproof.smt.existence.whole_class.question import Members, Question
from choreproof.smt.existence.whole_class.solvers import all_allocations
from choreproof.smt.existence.whole_class.solvers.cegis import LazySearch
from choreproof.smt.smtlib import any_way
from choreproof.smt.solver import Solver


def failing_instance(question: Question, case: Case, solver: Solver, code: UserCode | None = None) -> Matrix | None:
    """A small member that has no fair allocation, or None if there is none."""
    wanted, name, code = question.wanted, file_name(question, case), code or UserCode()
    if isinstance(case, OrderCase) and all_allocations.suits(question, case):
        costs = all_allocations.failing_instance(question, case, name, solver)
        return costs and _confirmed(question, costs)
    for members in parts_in_scope(question, case, code):
        search = LazySearch(wanted, members, name, code)
        if (costs := search.failing_instance(solver)) is None:
            continue
        if (wider := case.around(costs)) != case:
            answers, search = (
                search.answers,
                LazySearch(wanted, next(parts_in_scope(question, wider, code)), name, code),
            )
            search.add(answers)
        costs = search.smallest_failing_instance()
        return _confirmed(question, in_whole_numbers(costs) if question.is_symmetric else costs)
    return None


def parts_in_scope(question: Question, case: Case, code: UserCode) -> Iterator[Members]:
    """The members that meet the precondition. A user's claim gets one convex part at a time, and runs on no others."""
    if (members := case.members(question)) is None:
        return
    if question.assume is None:
        yield members
        return
    ways = code.ways(question.assume, True, family := members.family)
    if not question.wanted.is_symmetric:
        yield from (Members(family._replace(premises=[*family.premises, *way.conditions])) for way in ways)
    elif ways:
        yield Members(family, [any_way(ways)])


def _confirmed(question: Question, costs: Matrix) -> Matrix:
    """By the checkers alone, on the numbers that will be shown."""
    wanted, assume = question.wanted, question.assume
    in_scope = question.costs.contains(costs) and question.types.admit(costs)
    if in_scope and (assume is None or assume.failure(costs) is None):
        accepts = wanted.judge(costs)
        if not any(map(accepts, allocations(costs, equal_groups(zip(*costs), wanted.is_symmetric)))):
            return costs
    if not (assume or any(claim.predicate for claim in wanted.claims)):
        raise Undecided(f"an error in choreproof: an exhaustive check rejects the counterexample {costs}")
    raise Undecided(f"your function treats {costs} differently as integers and as fractions; does it round?")
