"""The cases hold every instance, and each reduction is held to a search without it."""

import random
from collections import Counter
from itertools import permutations

import pytest

from choreproof.core.allocations import every_allocation
from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF
from choreproof.properties.classes import CLASSES, cost_class
from choreproof.properties.linear import Space
from choreproof.smt.existence.agent_and_item_types import Types, every_typing, runs, type_sizes
from choreproof.smt.existence.whole_class import class_search
from choreproof.smt.existence.whole_class.cases import orders, two_values
from choreproof.smt.existence.whole_class.cases.split import case_count, cases_of
from choreproof.smt.existence.whole_class.question import Question
from choreproof.smt.existence.whole_class.signs import Signs
from choreproof.smt.existence.whole_class.solvers.one_case import Failure, failing_instance
from choreproof.smt.solver import Solver
from tests.smt.test_existence_classes import exists, pinned, satisfiable, wanted
from tests.smt.test_existence_instances import NO_EFX_4X10

ADDITIVE = CLASSES["additive"]


@pytest.fixture
def always_split(monkeypatch):
    monkeypatch.setattr(orders, "_ALLOCATIONS_IN_ONE_CASE", 0)
    monkeypatch.setattr(orders, "_UNKNOWNS_IN_ONE_CASE", 0)
    monkeypatch.setattr(orders, "_EASY_ITEMS_EACH", 0)


def test_the_typings_are_counted_by_partitions_compositions_and_stirling_numbers():
    for typings, count in [(runs(10, 4, falling=True), 9), (runs(7, 3, falling=False), 15), (every_typing(6, 3), 90)]:
        listed = list(typings)
        assert len(listed) == len(set(listed)) == count
        assert len({(len(typing), len(set(typing))) for typing in listed}) == 1


def random_instance(costs, n, m, types, rng):
    rows, columns = types.at(n, m)
    while not costs.admits(rows, pattern := tuple(rng.choice(costs.masks(rows)) for _ in range(columns))):
        pass
    matrix = costs.matrix(rows, pattern, [rng.randint(costs.positive, 6) for _ in range(rows * columns)])
    agents = [*range(rows), *rng.choices(range(rows), k=n - rows)]
    items = sorted([*range(columns), *rng.choices(range(columns), k=m - columns)])
    return [[matrix[r][c] for c in items] for r in agents]


def is_member(members, matrix):
    """Each variable is read off the entries, one new variable at a time."""
    family, values = members.family, {}
    entries = [(form, cost) for forms, row in zip(family.costs, matrix) for form, cost in zip(forms, row)]
    if any((form is None) != (cost == INF) for form, cost in entries):
        return False
    for form, cost in sorted((entry for entry in entries if entry[0]), key=lambda entry: sum(entry[0].terms[1:])):
        used = [k for k, term in enumerate(form.terms[1:]) if term]
        if new := [k for k in used if k not in values]:
            values |= dict.fromkeys(new, 0)
            values[new[0]] = cost - form.terms[0] - sum(values[k] for k in used)
    point = [values.get(k, 1) for k in range(len(family.space.names))]
    return family.at(point) == matrix and all(p.form.at((1, *point)) >= p.strict for p in family.premises)


@pytest.mark.parametrize("costs", CLASSES.values(), ids=str)
@pytest.mark.parametrize(("n", "m", "types"), [(3, 4, Types()), (3, 4, Types(2, 3)), (4, 4, Types(3, 2))], ids=str)
@pytest.mark.parametrize("tries", [1, pytest.param(8, marks=pytest.mark.slow)])
@pytest.mark.usefixtures("always_split")
def test_every_instance_is_a_renamed_member_of_a_case(costs, n, m, types, tries):
    if costs.name == "graph":
        n, types = 4, Types()
    rng, question = random.Random(1), Question(wanted("po"), costs, types)
    cases = list(cases_of(question, n, m))
    assert case_count(question, n, m) in (None, len(cases))
    families = [members for case in cases if (members := case.members(question))]
    for _ in range(tries):
        matrix = random_instance(costs, n, m, types, rng)
        renamings = (
            [[matrix[i][e] for e in items] for i in agents]
            for agents in permutations(range(n))
            for items in permutations(range(m))
        )
        assert any(is_member(members, renamed) for renamed in renamings for members in families), matrix


@pytest.mark.parametrize(
    ("n", "m", "types"), [(3, 5, Types()), (4, 5, Types()), (5, 6, Types(4, 4)), (4, 6, Types(3, 4))], ids=str
)
@pytest.mark.parametrize("tries", [2, pytest.param(40, marks=pytest.mark.slow)])
@pytest.mark.usefixtures("always_split")
def test_every_order_of_the_rows_is_in_a_case_unless_the_lemma_applies(n, m, types, tries):
    rng, cases = random.Random(1), list(cases_of(Question(wanted("efx"), ADDITIVE, types), n, m))
    for _ in range(tries):
        agents, items = (rng.choice(list(runs(k, t, falling=True))) for k, t in zip((n, m), types.at(n, m)))
        heights, widths = type_sizes(agents), type_sizes(items)
        costs = [rng.sample(range(len(widths)), len(widths)) for _ in heights]
        listed = [case.order for case in cases if (case.agents, case.items) == (agents, items)]
        is_covered = any(
            all(costs[rows[r]][columns[less]] < costs[rows[r]][columns[more]] for r, less, more in order)
            for rows in permutations(range(len(heights)))
            if [heights[r] for r in rows] == heights
            for columns in permutations(range(len(widths)))
            if [widths[c] for c in columns] == widths
            for order in listed
        )
        assert is_covered == (max(Counter(costs[r].index(0) for r in agents).values()) < n - 1), costs


@pytest.mark.parametrize(("n", "m", "types"), [(3, 4, Types()), (4, 5, Types(3, 3))], ids=str)
@pytest.mark.parametrize("tries", [2, pytest.param(30, marks=pytest.mark.slow)])
def test_the_solver_may_choose_a_renaming_of_every_pattern(n, m, types, tries):
    rng, question = random.Random(2), Question(wanted("efx"), CLASSES["binary"], types, reduce=False)
    assert two_values.suits(question, *types.at(n, m))
    cases = [(case, case.members(question)) for case in cases_of(question, n, m)]

    def is_chosen(matrix, case, members):
        agents, items = ([typing.index(t) for t in sorted(set(typing))] for typing in (case.agents, case.items))
        family, point = members.family, [matrix[i][e] for i in agents[1:] for e in items]
        if family.at(point) != matrix or any(p.form.at((1, *point)) < 0 for p in family.premises):
            return False
        return satisfiable(family.space.names, [*pinned(family, point), *members.choices])

    for _ in range(tries):
        matrix = random_instance(question.costs, n, m, types, rng)
        renamings = {
            tuple(tuple(matrix[i][e] for e in items) for i in agents)
            for agents in permutations(range(n))
            for items in permutations(range(m))
        }
        assert any(
            is_chosen(list(map(list, renamed)), *case) for renamed in sorted(renamings, reverse=True) for case in cases
        ), matrix


@pytest.mark.parametrize("costs", ["binary", pytest.param("bivalued", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("text", "goods"),
    [("efx", False), ("efx:9/10", False), ("efx eqx", False), ("propx", True), ("efx eqx", True), ("ef1 eq1", True)],
)
def test_choosing_the_pattern_agrees_with_listing_the_patterns(monkeypatch, costs, text, goods):
    results = []
    for few in (0, 100):
        monkeypatch.setattr(two_values, "_FEW_ENTRIES", few)
        question = Question(wanted(text, goods), cost_class(costs))
        results.append(any(failing_instance(question, case, Solver()) for case in cases_of(question, 3, 4)))
    assert results[0] == results[1]


def test_signs_are_those_on_every_row_in_the_order():
    rng = random.Random(3)
    case = orders.OrderCase((0,), (0, 1, 2, 3), ((0, 3, 0), (0, 3, 1), (0, 3, 2), (0, 1, 0)))
    members = case.members(Question(wanted("efx"), ADDITIVE))
    space, premises = members.family.space, [premise.text for premise in members.family.premises]
    signs = Signs(space, members.rays)
    for _ in range(30):
        forms = [space.form((0, *(rng.randint(-1, 1) for _ in range(4)))) for _ in range(3)]
        assert signs.never_positive(forms[0]) != satisfiable(space.names, [*premises, f"(> {forms[0].text} 0.0)"])
        assert signs.never_negative(forms[0]) != satisfiable(space.names, [*premises, f"(< {forms[0].text} 0.0)"])
        kept = [f"(<= {form.text} 0.0)" for form in signs.largest(forms)]
        assert not any(satisfiable(space.names, [*premises, *kept, f"(> {form.text} 0.0)"]) for form in forms)


def test_coefficients_too_large_to_pack_are_left_alone():
    space = Space(["x", "y"])
    forms = [space.form((0, 2**16, -1)), space.form((0, -1, 2**16))]
    assert Signs(space).largest(forms) == forms
    assert not any(map(Signs(space).never_positive, forms))


def test_lowering_a_cheapest_chore_keeps_every_failure():
    rng, efx = random.Random(5), wanted("efx")
    for _ in range(20):
        costs = [[rng.randint(1, 9) for _ in range(5)] for _ in range(3)]
        lowered = [[cost * (e != row.index(min(row))) for e, cost in enumerate(row)] for row in costs]
        assert all(efx.violation(lowered, a) for a in every_allocation(costs) if efx.violation(costs, a))


@pytest.mark.parametrize("text", ["efx", "efx:3/2"])
def test_a_chore_that_is_cheapest_for_all_but_one_can_join_any_efx_allocation(text):
    rng, efx, tried = random.Random(6), wanted(text), 0
    for _ in range(15):
        costs = [[rng.randint(0, 9) for _ in range(4)] for _ in range(3)]
        grown = [[*row, rng.randint(0, min(row) if i else 20)] for i, row in enumerate(costs)]
        for allocation in (a for a in every_allocation(costs) if not efx.violation(costs, a)):
            joined = (
                (*order[:i], (*order[i], 4), *order[i + 1 :]) for order in permutations(allocation) for i in range(3)
            )
            assert efx.first_met(grown, joined)
            tried += 1
    assert tried > 15


@pytest.mark.parametrize(
    ("text", "costs", "options", "words"),
    [
        ("efx", "additive", {}, ["positive", "lowering", "Lemma 4.2"]),
        ("efx:9/10", "additive", {}, ["positive", "lowering"]),
        ("efx", "bivalued", {}, ["Lemma 4.2"]),
        ("efx mms", "additive", {}, ["positive"]),
        ("efx-nonzero", "additive", {}, ["positive"]),
        ("efx po", "additive", {}, []),
        ("efx", "ordered", {}, []),
        ("efx", "additive", {"assume": any}, []),
        ("efx", "additive", {"reduce": False}, []),
    ],
)
def test_reductions_are_used_only_where_they_are_valid(text, costs, options, words):
    listed = list(Question(wanted(text), CLASSES[costs], **options).reductions(2, 5))
    assert len(listed) == len(words)
    assert all(word in sentence for word, sentence in zip(words, listed))
    assert len(list(Question(wanted(text, True), CLASSES[costs], **options).reductions(2, 5))) == ("positive" in words)


@pytest.mark.parametrize(
    ("costs", "n", "m", "types"),
    [
        ("additive", 3, 4, {}),
        pytest.param("additive", 3, 5, {}, marks=pytest.mark.slow),
        pytest.param("bivalued", 3, 7, {}, marks=pytest.mark.slow),
        pytest.param("additive", 4, 9, {"agent_types": 2, "item_types": 3}, marks=pytest.mark.slow),
    ],
)
def test_the_verdict_is_the_same_without_reductions(costs, n, m, types):
    reduced, plain = (exists("efx", costs, n, m, reductions=on, **types) for on in (True, False))
    assert (reduced.verdict, plain.verdict) == ("proved", "proved")
    assert (bool(reduced.scope.reductions), plain.scope.reductions) == (True, ())


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"positive": True}, {"min_m": 10, "reductions": False}])
def test_ten_chores_and_four_agents_are_found_to_have_no_efx_allocation(options):
    result = exists("efx", "additive", 4, 10, min_n=4, agent_types=2, item_types=4, **options)
    assert sorted(zip(*result.counterexample.costs)) == sorted(zip(*NO_EFX_4X10))


def test_the_lemma_is_not_used_on_a_size_whose_predecessor_fails(monkeypatch):
    def planted(question, case, *_):
        """All fails but the cases that the lemma leaves."""
        n, m = len(case.agents), len(case.items)
        return None if question.inserts_at(n, m) else Failure([[1] * m] * n, case)

    assert exists("efx", "additive", 3, 4, min_n=3, min_m=4).verdict == "proved"
    monkeypatch.setattr(class_search, "failing_instance", planted)
    result = exists("efx", "additive", 3, 4, min_n=3, min_m=4)
    assert (result.verdict, result.scope.m) == ("refuted", 4)


def test_a_counterexample_outlives_the_search_for_an_earlier_one(monkeypatch):
    def planted(question, case, *_):
        """The sizes below fail, and the search that must then start again is cut short."""
        n, m = len(case.agents), len(case.items)
        if question.base and m > 1:
            raise Undecided("the time limit was reached")
        return None if m == 4 else Failure([[1] * m] * n, case)

    monkeypatch.setattr(class_search, "failing_instance", planted)
    monkeypatch.setattr(class_search, "smaller_instance", lambda question, failure: failure.costs)
    result = exists("efx", "additive", 3, 5, min_n=3, min_m=4)
    assert (result.verdict, result.scope.m) == ("refuted", 5)
