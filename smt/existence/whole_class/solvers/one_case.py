"""Deciding one case of a class."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Allocation, Matrix
from choreproof.smt.existence.agent_and_item_types import allocations, equal_groups
from choreproof.smt.existence.whole_class.cases.orders import OrderCase
from choreproof.smt.existence.whole_class.cases.split import Case, file_name
from choreproof.smt.existence.whole_class.own_conditions import UserCode
from choreproof.smt.existence.whole_class.question import Members, Question
from choreproof.smt.existence.whole_class.solvers import all_allocations
from choreproof.smt.existence.whole_class.solvers.cegis import CegisSearch
from choreproof.smt.smtlib import any_way
from choreproof.smt.solver import Solver


class Failure(NamedTuple):
    """A member of a case that has no fair allocation, with what `smaller_instance` needs to go on from it."""

    costs: Matrix
    case: Case
    part: int = 0  # its place in `parts_in_scope`
    answers: tuple[Allocation, ...] = ()  # the allocations that were fair for other members


def failing_instance(question: Question, case: Case, solver: Solver, code: UserCode | None = None) -> Failure | None:
    """The first member found that has no fair allocation, as the checkers confirm. None if there is none."""
    name, code = file_name(question, case), code or UserCode()
    if isinstance(case, OrderCase) and all_allocations.suits(question, case):
        costs = all_allocations.failing_instance(question, case, name, solver)
        return None if costs is None else Failure(_confirmed(question, costs), case)
    for part, members in enumerate(parts_in_scope(question, case, code)):
        search = CegisSearch(question.wanted, members, name, code)
        if (costs := search.failing_instance(solver)) is not None:
            failure = Failure(question.as_shown(question.without_lowering(costs)), case, part, tuple(search.answers))
            try:
                _confirmed(question, failure.costs)
            except Undecided:  # a user's function that rounds may still do right by small integers
                small = _unreduced_search(question, failure).small_failing_instance() or costs
                return failure._replace(costs=_confirmed(question, question.as_shown(small)))
            return failure
    return None


def smaller_instance(question: Question, failure: Failure) -> Matrix:
    """Another member that has no fair allocation, in smaller numbers if any are found. It can take long."""
    costs, case = failure.costs, failure.case
    smaller: Matrix | None
    if isinstance(case, OrderCase) and all_allocations.suits(question, case):
        smaller = all_allocations.smaller_instance(question, case, costs)
    else:
        search = _unreduced_search(question, failure)
        smaller = search.small_failing_instance(lambda other: _size(question.as_shown(other)) <= _size(costs))
    if smaller is None or (smaller := question.as_shown(smaller)) == costs or _size(smaller) > _size(costs):
        return costs
    return _confirmed(question, smaller)


def _unreduced_search(question: Question, failure: Failure) -> CegisSearch:
    """The search as it stood, but with the ties and zeros that the reductions left out, which make costs small."""
    code, case = UserCode(), failure.case.around(failure.costs)
    members = next(islice(parts_in_scope(question, case, code), failure.part, None))
    search = CegisSearch(question.wanted, members, file_name(question, failure.case), code)
    search.add(failure.answers)
    return search


def _size(costs: Matrix) -> tuple[bool, int]:
    """Whole numbers count as smaller than any fractions."""
    finite = [cost for row in costs for cost in row if not isinstance(cost, float)]
    return any(cost.denominator > 1 for cost in finite), sum(cost.numerator + cost.denominator for cost in finite)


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
    wanted = question.wanted
    if question.covers(costs):
        accepts = wanted.judge(costs)
        if not any(map(accepts, allocations(costs, equal_groups(zip(*costs), wanted.is_symmetric)))):
            return costs
    raise question.disagreement(costs)
