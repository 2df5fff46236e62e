"""Counterexample-guided search (CEGIS) of a case.

z3 proposes costs on which all the allocations so far fail. The allocation that is fair there by the widest margin
becomes a new clause. This ends when no costs are left, or with costs for which no allocation is fair.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction

from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF, Allocation, Exact, Matrix, in_whole_numbers
from choreproof.smt.existence.conjunctions import Conjunction
from choreproof.smt.existence.incremental_query import IncrementalQuery
from choreproof.smt.existence.one_instance.backtracking import Backtracking
from choreproof.smt.existence.whole_class.own_conditions import UserCode
from choreproof.smt.existence.whole_class.question import Members
from choreproof.smt.existence.whole_class.solvers.failures import Failures
from choreproof.smt.smtlib import declare
from choreproof.smt.solver import Solver, small_model


class CegisSearch:
    def __init__(self, wanted: Conjunction, members: Members, name: str, code: UserCode) -> None:
        self.answers: dict[Allocation, None] = {}
        self._wanted, self._family, self._name = wanted, members.family, name
        self._failures = Failures(wanted, members.family, members.rays, code)
        self._query = IncrementalQuery(declare(self._failures.space.names), "QF_LRA", members.family.space.names)
        self._query.add([*(premise.text for premise in members.family.premises), *members.choices])
        self._query.add(self._failures.definitions())
        if members.cuts:
            self._query.solve()  # the control
            self._query.add(members.cuts)

    def add(self, allocations: Iterable[Allocation]) -> None:
        for allocation in allocations:
            if allocation in self.answers and any(claim.predicate for claim in self._wanted.claims):
                raise Undecided("your claim answers differently on plain numbers; does it round, or keep state?")
            if allocation in self.answers:
                raise Undecided("an error in choreproof: the formula rejects an allocation that the checkers accept")
            self.answers[allocation] = None
            self._query.add([self._failures.of(allocation)])

    def failing_instance(self, solver: Solver) -> Matrix | None:
        """A member that has no fair allocation, or None if there is none."""
        if (costs := self._unanswered(self._query.solve)) is None:
            self._query.record_unsatisfiable(self._name, solver)
        return costs

    def small_failing_instance(self, is_small_enough: Callable[[Matrix], bool] = lambda costs: True) -> Matrix | None:
        """Where one is known to exist: that whose variables are the smallest integers, as far as z3 finds them.

        None once z3 proposes costs that are not small enough, since its proposals only grow.
        """
        names = self._family.space.names

        def smallest() -> list[Exact] | None:
            if (model := small_model(self._query.query(self._name), names)) is None:
                raise Undecided("an error in choreproof: the formula excludes an instance that has no fair allocation")
            point: list[Exact] = [Fraction(model[variable]) for variable in names]
            return point if is_small_enough(self._family.at(point)) else None

        return self._unanswered(smallest)

    def _unanswered(self, propose: Callable[[], list[Exact] | None]) -> Matrix | None:
        while (point := propose()) is not None:
            costs = self._family.at(point)
            # A user's claim may depend on the scale, and would round if it divided integers.
            exact = in_whole_numbers(costs) if self._wanted.is_symmetric else as_fractions(costs)
            if (allocation := Backtracking(self._wanted, exact, widest=True).run()) is None:
                return costs
            self.add([allocation])
        return None


def as_fractions(costs: Matrix) -> Matrix:
    return [[cost if cost == INF else Fraction(cost) for cost in row] for row in costs]
