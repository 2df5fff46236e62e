"""The search with a clause for each allocation, and the laws of arithmetic that it adds as it goes."""

import random
from itertools import permutations, product

import pytest

from choreproof.core.allocations import every_allocation
from choreproof.properties.classes import cost_class
from choreproof.properties.linear import Inequality, Space
from choreproof.smt.existence.agent_and_item_types import Types
from choreproof.smt.existence.whole_class.cases.split import cases_of
from choreproof.smt.existence.whole_class.question import Question
from choreproof.smt.existence.whole_class.signs import Signs
from choreproof.smt.existence.whole_class.solvers import all_allocations, sign_clauses
from choreproof.smt.existence.whole_class.solvers.one_case import failing_instance, smaller_instance
from choreproof.smt.existence.whole_class.solvers.sign_clauses import SignSearch
from choreproof.smt.smtlib import any_of
from choreproof.smt.solver import Solver
from tests import twins
from tests.smt import test_existence_instances as instances
from tests.smt.test_existence_classes import exists, satisfiable, wanted

ADDITIVE = cost_class("additive")


def generic_member(case, luck):
    rows = [luck.sample(range(10**5, 10**7), len(set(case.items))) for _ in set(case.agents)]
    while swaps := [(rows[r], less, more) for r, less, more in case.order if rows[r][less] > rows[r][more]]:
        row, less, more = swaps[0]
        row[less], row[more] = row[more], row[less]
    return [cost for row in rows for cost in row]


@pytest.mark.parametrize("types", [Types(), Types(2, 3)])
@pytest.mark.parametrize(("text", "goods"), [("efx", False), ("efx:5/4", False), ("efx-nonzero", True), ("ef", True)])
def test_a_member_breaks_a_clause_just_when_it_has_a_fair_allocation_of_that_shape(text, goods, types):
    luck, question = random.Random(4), Question(wanted(text, goods), ADDITIVE, types)
    for case in luck.choices(list(cases_of(question, 4 if types.agents else 3, 5)), k=6):
        point, space = generic_member(case, luck), all_allocations._comparisons(question, case._replace(order=()))[0]
        members = case.members(question, space)
        matrix, clauses = members.family.at(point), all_allocations._clauses(question, case, Signs(space, members.rays))
        broken = sum(not any(form.at((1, *point)) > 0 for form in forms) for forms in clauses)
        shapes = {
            tuple(sorted((row, tuple(case.items[e] for e in bundle)) for row, bundle in zip(case.agents, allocation)))
            for allocation in every_allocation(matrix)
            if not question.wanted.violation(matrix, allocation)
        }
        assert broken == len(shapes)


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize(
    ("text", "goods"), [("efx", False), ("efx:9/10", False), ("ef", False), ("efx", True), ("efx:11/10", True)]
)
def test_each_case_is_decided_as_the_growing_query_decides_it(text, goods, positive, monkeypatch):
    monkeypatch.setattr(all_allocations, "suits", lambda question, case: False)
    monkeypatch.setattr("choreproof.smt.existence.whole_class.cases.orders._ALLOCATIONS_IN_ONE_CASE", 0)
    question = Question(wanted(text, goods), cost_class("additive", positive))
    for case in cases_of(question, 3, 4):
        costs = all_allocations.failing_instance(question, case, "test", Solver())
        assert (costs is None) == (failing_instance(question, case, Solver()) is None) == (text == "efx")
        if costs:
            assert question.costs.contains(costs)
            assert not any(twins.holds(text, costs, allocation, goods) for allocation in twins.allocations(costs))


def random_problem(luck):
    space = Space([f"x{k}" for k in range(8)])
    rows = [(0, *terms) for terms in product((-1, 0, 1, 2), repeat=4) if min(terms) < 0 < max(terms)]
    forms = [space.form((*t, 0, 0, 0, 0) if k % 2 else (0, 0, 0, 0, *t)) for k, t in enumerate(luck.sample(rows, 40))]
    clauses = [luck.sample([*forms, *(-form for form in forms)], 2) for _ in range(22)]
    return space, [*([variable] for variable in space.variables), *clauses]


@pytest.mark.parametrize("sums_at_once", [0, 750])
def test_signs_are_decided_as_z3_decides_the_inequalities(sums_at_once, monkeypatch):
    monkeypatch.setattr(sign_clauses, "_SUMS_AT_ONCE", sums_at_once)
    luck, answers = random.Random(0), []
    for space, clauses in (random_problem(luck) for _ in range(25)):
        orders = [a - b for row in (space.variables[:4], space.variables[4:]) for a, b in permutations(row, 2)]
        search = SignSearch(space, 4, [*orders, *(form for forms in clauses for form in forms)])
        search.add([*search.steps(Signs(space)), *([search.literals[form] for form in forms] for forms in clauses)])
        point = search.solve()
        answers.append(point is not None)
        assert answers[-1] == satisfiable(space.names, [any_of(Inequality(f).text for f in forms) for forms in clauses])
        assert answers[-1] == Solver().is_satisfiable(search.query("test"))
        assert not point or all(any(form.at((1, *point)) > 0 for form in forms) for forms in clauses)
    assert 5 < sum(answers) < 20


def test_the_case_of_ten_chores_is_not_proved():
    question = Question(wanted("efx"), ADDITIVE, Types(2, 4))
    cases = [case for case in cases_of(question, 4, 10) if case.items == (0, 0, 0, 1, 1, 1, 2, 2, 2, 3)]
    costs = all_allocations.failing_instance(question, cases[0], "test", Solver())
    assert instances.exists("efx", costs).verdict == "refuted"


def test_another_solver_agrees(tmp_path):
    assert exists("efx", "additive", 3, 6, cross_check=True, export=tmp_path).verdict == "proved"
    assert any("sign1 " in path.read_text() for path in tmp_path.glob("control-*"))


@pytest.mark.slow
def test_nine_chores_with_no_efx_allocation_are_found():
    question = Question(wanted("efx"), ADDITIVE)
    costs = smaller_instance(question, failing_instance(question, list(cases_of(question, 4, 9))[3], Solver()))
    assert max(map(max, costs)) < 100
    assert instances.exists("efx", costs).verdict == "refuted"
