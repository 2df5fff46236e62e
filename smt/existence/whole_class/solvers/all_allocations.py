"""Deciding a case of many different additive costs, with a clause for each allocation.

It is for generic cases, whose counterexamples can be moved off every tie. So of a form and its negative, exactly one
is positive. Their costs are positive too, so an allocation that leaves a bundle empty fails, and needs no clause.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache
from itertools import chain, pairwise, permutations
from typing import cast

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Exact, Matrix, whole_numbers
from choreproof.properties.linear import Inequality, Linear, Space
from choreproof.smt.existence.agent_and_item_types import allocation_count, allocations, equal_groups
from choreproof.smt.existence.whole_class.cases.orders import OrderCase
from choreproof.smt.existence.whole_class.question import Question
from choreproof.smt.existence.whole_class.signs import Signs
from choreproof.smt.existence.whole_class.solvers.sign_clauses import SignSearch
from choreproof.smt.families import Family
from choreproof.smt.smtlib import Query, any_of, assert_all, declare
from choreproof.smt.solver import Solver, small_model
from choreproof.smt.violations import Table, violations

_MOST_ALLOCATIONS = 300_000
_FEW_UNKNOWNS = 13


def suits(question: Question, case: OrderCase) -> bool:
    """Whether to use this method. Otherwise CEGIS needs few allocations, or the clauses are too many or too long."""
    n, m, unknowns = len(case.agents), len(case.items), len(set(case.agents)) * len(set(case.items))
    is_short = all(claim.compares == "envy" and claim.spares != "some" for claim in question.wanted.claims)
    if not (case.generic and is_short and 2 < n < m and unknowns > _FEW_UNKNOWNS):
        return False
    return allocation_count([[0] * m] * n, equal_groups(case.items)) <= _MOST_ALLOCATIONS


def failing_instance(question: Question, case: OrderCase, name: str, solver: Solver) -> Matrix | None:
    """A member on which every allocation fails, or None if there is none."""
    space, columns = _comparisons(question, case._replace(order=()))[0], len(set(case.items))
    members = case.members(question, space)
    signs, premises = Signs(space, members.rays), [premise.form for premise in members.family.premises]
    clauses = list(_clauses(question, case, signs))
    rows = [space.variables[k : k + columns] for k in range(0, len(space.variables), columns)]
    orders = (more - less for row in rows for more, less in permutations(row, 2))
    search = SignSearch(space, columns, chain(premises, orders, chain.from_iterable(clauses)))
    search.add(chain(([search.literals[form]] for form in premises), search.steps(signs)))
    if not search.is_consistent():  # the control
        raise Undecided(f"an error in choreproof: the premises of {name} cannot be met")
    search.add([search.literals[form] for form in forms] for forms in clauses)
    if (point := search.solve()) is not None:
        return question.without_lowering(members.family.at(_whole_rows(point, columns)))
    if solver.export or solver.cross_check:
        solver.record(search.query(f"control-{name}", parts=1), True)
        solver.record(search.query(name), False)
    return None


def smaller_instance(question: Question, case: OrderCase, costs: Matrix) -> Matrix:
    """From what `failing_instance` gave, a member with smaller rows on which every allocation fails too."""
    space, columns = _comparisons(question, case._replace(order=()))[0], len(set(case.items))
    members = case.members(question, space)
    clauses = list(_clauses(question, case, Signs(space, members.rays)))
    cost_of = dict(zip(chain(*members.family.costs), chain(*costs)))
    # A cost that the case makes 0 has left a variable that is in no clause, and need only be positive.
    point = [cast(Exact, cost_of.get(variable, 1)) for variable in space.variables]
    return question.without_lowering(members.family.at(_shrunk(members.family, clauses, columns, point)))


def _whole_rows(point: list[Exact], columns: int) -> list[int]:
    return [value for start in range(0, len(point), columns) for value in whole_numbers(point[start : start + columns])]


def _clauses(question: Question, case: OrderCase, signs: Signs) -> Iterator[list[Linear]]:
    """For each allocation that does not always fail, forms of which one is positive if it does."""
    _, comparisons, made_in = _comparisons(question, case._replace(order=()))
    largest = list(map(signs.largest, comparisons))
    certain = {k for k, forms in enumerate(largest) if any(map(signs.never_negative, forms))}
    for made in filter(certain.isdisjoint, made_in):
        yield signs.largest(form for k in made for form in largest[k])


@lru_cache(maxsize=1)
def _comparisons(question: Question, case: OrderCase) -> tuple[Space, list[list[Linear]], list[list[int]]]:
    """How an agent with one bundle can envy another bundle, and which of these comparisons each allocation makes."""
    space, costs, _ = case.members(question).family
    comparisons: list[list[Linear]] = []

    @cache
    def number(row: int, own: tuple[int, ...], other: tuple[int, ...]) -> int:
        table = Table.of(space, [costs[row], [space.zero] * len(case.items)], (own, other))
        # A second condition is that the item's cost is positive, which it is.
        comparisons.append([way.conditions[0].form for c in question.wanted.claims for way in violations(c, table)])
        return len(comparisons) - 1

    @cache
    def standard(bundle: tuple[int, ...]) -> tuple[int, ...]:
        """The first items of each type stand for any."""
        groups = equal_groups(case.items)
        return tuple(e for group in groups for e in group[: len(set(group) & set(bundle))])

    twins = [pair for group in equal_groups(case.agents) for pair in pairwise(group)]
    pairs = [(case.agents.index(case.agents[i]), i, j) for i, j in permutations(range(len(costs)), 2)]
    made_in = []
    for allocation in filter(all, allocations(costs, equal_groups(case.items))):
        bundles = list(map(standard, allocation))
        if all(bundles[i] <= bundles[j] for i, j in twins):
            made_in.append([number(row, bundles[i], bundles[j]) for row, i, j in pairs])
    return space, comparisons, made_in


def _shrunk(family: Family, clauses: list[list[Linear]], columns: int, point: list[Exact]) -> list[int]:
    """Each row in turn gets the smallest integers that break whatever allocations the other rows leave."""
    space, starts = family.space, range(0, len(point), columns)
    values = _whole_rows(point, columns)
    demands = [*([premise.form] for premise in family.premises), *clauses]
    rows = {form: (form.support[0][0] - 1) // columns for forms in demands for form in forms}
    total = None
    while total != (total := sum(values)):
        for row, start in enumerate(starts):
            names, at = space.names[start : start + columns], (1, *values)
            by_others = {form for form, its_row in rows.items() if its_row != row and form.at(at) > 0}
            left = (forms for forms in demands if by_others.isdisjoint(forms))
            formulas = dict.fromkeys(any_of(Inequality(f).text for f in forms if rows[f] == row) for forms in left)
            model = small_model(Query("row", f"{declare(names)}\n{assert_all(formulas)}"), names)
            smaller = whole_numbers([Fraction(model[name]) for name in names]) if model else None
            if smaller and sum(smaller) < sum(values[start : start + columns]):
                values[start : start + columns] = smaller
    return values
