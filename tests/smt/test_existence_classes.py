import pickle
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import choreproof
from choreproof.core.allocations import every_allocation
from choreproof.core.errors import InputError
from choreproof.core.numbers import INF
from choreproof.core.scheduler.cases import run_alone
from choreproof.properties.claims import parse_claims
from choreproof.properties.classes import CLASSES, cost_class
from choreproof.smt.existence.agent_and_item_types import Types
from choreproof.smt.existence.conjunctions import Conjunction
from choreproof.smt.existence.one_instance.backtracking import Backtracking
from choreproof.smt.existence.whole_class import class_search
from choreproof.smt.existence.whole_class.cases import orders
from choreproof.smt.existence.whole_class.class_search import ExistenceSearch
from choreproof.smt.existence.whole_class.question import Question
from choreproof.smt.existence.whole_class.solvers import cegis, failures
from choreproof.smt.families import family, patterns, space_for
from choreproof.smt.smtlib import Query, any_way, assert_all, declare
from choreproof.smt.solver import Solver
from choreproof.smt.violations import Table, violations
from tests import twins

OWN_CLAIMS = Path(__file__).parents[2] / "examples" / "own_claims.py"
DIRECTED_CLASSES = [
    (costs, goods) for costs in CLASSES.values() for goods in (False, True) if not (goods and costs.has_infinite)
]


def wanted(text, goods=False):
    return Conjunction(parse_claims(text.split(), goods))


def exists(claims, costs, n, m, *, jobs=1, **options):
    claims = claims.split() if isinstance(claims, str) else claims
    return choreproof.exists(claims, costs=costs, n=n, m=m, jobs=jobs, **options).results[0]


def satisfiable(names, formulas):
    return Solver().is_satisfiable(Query("test", f"{declare(names)}\n{assert_all(formulas)}"))


def pinned(members, point):
    return [f"(= {name} {value}.0)" for name, value in zip(members.space.names, point)]


def random_member(costs, n, m, rng):
    while not costs.admits(n, pattern := tuple(rng.choice(costs.masks(n)) for _ in range(m))):
        pass
    return pattern, [rng.randint(costs.positive, 3) for _ in range(costs.variable_count(n, m))]


@pytest.mark.parametrize("m", [3, pytest.param(5, marks=pytest.mark.slow)])
def test_efx_mms_and_twice_the_least_cost_go_together(m):
    result = exists("efx mms cost:2", "restricted", 3, m)
    assert (result.claim, result.verdict, result.engine) == ("efx + mms + cost:2", "proved", "exists")
    assert result.scope.to_json() == {"costs": "restricted", "n": 3, "m": m}


@pytest.mark.parametrize(("claims", "large", "small"), [("efx po", 2, 1), ("efx cost:19/10", 11, 10)])
def test_table_1_is_rediscovered(claims, large, small):
    result = exists(claims, "restricted", 3, 4)
    example = result.counterexample
    assert (result.verdict, result.scope.n, result.scope.m, example.allocation) == ("refuted", 2, 3, None)
    assert sorted(zip(*example.costs)) == [(0, small), (small, 0), (large, large)]
    assert example.sentence == f"No allocation meets {claims.replace(' ', ' + ')} at once."


def test_two_items_are_enough_with_infinite_costs():
    assert exists("efx", "infinite", 4, 4).counterexample.costs == ((INF, INF), (1, 0))
    assert exists("efx", "infinite", 4, 1).verdict == "proved"


def test_additive_efx():
    assert exists("efx", "additive", 3, 6).verdict == "proved"


@pytest.mark.parametrize("costs", CLASSES)
def test_edge_sizes(costs):
    assert exists("ef1 mms po", costs, 2, 1, edge_sizes=True).verdict == "proved"
    assert exists("ef prop", costs, 1, 0, edge_sizes=True).verdict == "proved"


def test_known_answers_for_goods():
    example = exists("efx po", "additive", 2, 3, goods=True).counterexample
    assert (example.instance.m, example.goods, min(map(min, example.costs))) == (3, True, 0)
    assert exists("efx po", "additive", 2, 3, goods=True, positive=True).verdict == "proved"
    result = exists("propx", "additive", 3, 5, goods=True)
    assert (result.verdict, result.scope.n) == ("refuted", 3)


def test_propx_exists_for_chores():
    assert exists("propx", "additive", 3, 5).verdict == "proved"


def test_weighted_efx_fails_with_four_chores():
    result = exists([f"{OWN_CLAIMS}:weighted_efx"], "additive", 2, 4)
    assert (result.verdict, result.scope.m) == ("refuted", 4)


@pytest.mark.slow
def test_efx_and_po_fail_on_bivalued_costs_as_published():
    result = exists("efx po", "bivalued", 4, 9, min_n=4, min_m=9, agent_types=2, item_types=3, positive=True)
    low, high = sorted(set().union(*result.counterexample.costs))
    assert high > 3 * low


def fails_without_shortcuts(conjunction, costs, n, m, types):
    """Every pattern, every allocation and every choice of equal rows and columns, in no order."""
    space, (rows, columns) = space_for(costs, n, m), types.at(n, m)

    def few_different(lines, most):
        def equal(a, b):
            if any((x is None) != (y is None) for x, y in zip(a, b)):
                return "false"
            return f"(and true {' '.join(f'(= {(x - y).text} 0.0)' for x, y in zip(a, b) if x)})"

        new = (f"(ite (or false {' '.join(equal(a, b) for b in lines[:k])}) 0 1)" for k, a in enumerate(lines))
        return f"(<= (+ 0 {' '.join(new)}) {most})"

    for pattern in patterns(costs, n, m, symmetric=False):
        members = family(costs, n, pattern, space, symmetric=False)
        facts = [few_different(members.costs, rows), few_different(list(zip(*members.costs)), columns)]
        tables = (Table.of(space, members.costs, allocation) for allocation in every_allocation(members.costs))
        facts += (any_way(w for claim in conjunction.claims for w in violations(claim, table)) for table in tables)
        if costs.admits(n, pattern) and satisfiable(space.names, [*(p.text for p in members.premises), *facts]):
            return True
    return False


@pytest.mark.parametrize(("costs", "goods"), DIRECTED_CLASSES, ids=str)
@pytest.mark.parametrize("questions", [2, pytest.param(10, marks=pytest.mark.slow)])
def test_the_search_agrees_with_one_that_takes_no_shortcut(monkeypatch, costs, goods, questions):
    monkeypatch.setattr(orders, "_ALLOCATIONS_IN_ONE_CASE", 0)
    n, m = (3, 3) if costs.name == "graph" else (2, 3)
    texts = ["prop", "efx", "efx po", "ef1 mms po", "efx-nonzero po", "eqx efx", "eq1 po", "propx po"]
    texts += ["mms:11/10"] if goods else ["efx cost:3/2", "efx gap:1/4", "mms cost:1"]
    asked = list(product(texts, [Types(), Types(1), Types(None, 2), Types(2, 1)], [False, True]))
    for text, types, positive in random.Random(f"{costs} {goods}").sample(asked, questions):
        question = Question(wanted(text, goods), cost_class(costs.name, positive), types)
        search = ExistenceSearch(question, (2, 1), Solver())
        found = any(search.decide((n, m), case, (question.wanted,)) for case in search.cases((n, m)))
        assert found == fails_without_shortcuts(question.wanted, question.costs, n, m, types), question


@pytest.mark.parametrize(("costs", "goods"), DIRECTED_CLASSES, ids=str)
@pytest.mark.parametrize("rounds", [1, pytest.param(4, marks=pytest.mark.slow)])
def test_the_formula_for_failure_matches_the_checkers(costs, goods, rounds):
    rng = random.Random(2)
    texts = [text for text, for_goods in twins.DIRECTED_CLAIMS if for_goods == goods]
    for text in (texts + ["po", "mms"] * 3) * rounds:
        n, m = (3, rng.choice([2, 3])) if costs.name == "graph" else rng.choice([(2, 4), (3, 3), (3, 2)])
        pattern, point = random_member(costs, n, m, rng)
        members = family(costs, n, pattern, space_for(costs, n, m), symmetric=False)
        if rng.random() < 0.4:
            members = members._replace(costs=[[row[0]] * 5 + [row[1]] for row in members.costs])
        matrix = members.at(point)
        allocation = rng.choice(list(every_allocation(matrix)))
        formula = failures.Failures(wanted(text, goods), members)
        facts = [*pinned(members, point), *formula.definitions(), formula.of(allocation)]
        expected = bool(wanted(text, goods).violation(matrix, allocation))
        assert satisfiable(formula.space.names, facts) == expected, (text, matrix, allocation)


@pytest.mark.parametrize(
    "costs",
    [
        "additive",
        "graph",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("restricted", "binary", "bivalued", "ordered", "infinite")
        ),
    ],
)
def test_a_users_functions_have_no_symmetry(costs):
    """Only one labelling of the instance fails, whichever it is."""
    for agent, item in [(0, 0), (2, 0), (1, 1)]:

        def is_special(costs, agent=agent, item=item):
            column, row = [row[item] for row in costs], costs[agent]
            return sum(cost >= row[item] for cost in column) == 1

        sizes = {"costs": costs, "n": 3, "m": 2, "min_n": 3, "min_m": 2}
        assert is_special(exists([lambda costs, _, f=is_special: not f(costs)], **sizes).counterexample.costs)
        assert is_special(exists("ef", assume=is_special, **sizes).counterexample.costs)


def test_a_users_functions_have_no_scale():
    def within(costs):
        return 0 < costs[0][0] * 3 < 1

    assert 0 < exists("ef", "identical", 2, 1, assume=within).counterexample.costs[0][0] < Fraction(1, 3)
    assert within(exists([lambda costs, _: not within(costs)], "identical", 2, 1).counterexample.costs)
    assert exists([lambda costs, _: costs[1][0] < 1000], "additive", 2, 1).counterexample.costs == ((0,), (1000,))


def test_with_a_precondition_equal_rows_and_columns_may_lie_anywhere():
    def outer_ones_differ_from_the_middle(costs):
        return costs[0][0] > costs[1][0] < costs[2][0] and costs[0][0] > costs[0][1] < costs[0][2]

    options = {"min_n": 3, "min_m": 3, "agent_types": 2, "item_types": 2}
    costs = exists("ef", "additive", 3, 3, assume=outer_ones_differ_from_the_middle, **options).counterexample.costs
    assert costs[0] == costs[2] != costs[1]
    assert all(row[0] == row[2] for row in costs)


def test_a_claim_of_ones_own_runs_only_where_the_precondition_holds():
    def fragile(costs, allocation):
        if costs[2][0] == 1 or costs[2][0] == 3:
            raise ValueError("out of scope")
        return allocation[2] == []

    options = {"min_n": 3, "assume": lambda costs: costs[2][0] != 1 and costs[2][0] != 3}
    assert exists([fragile, "mms"], "identical", 3, 2, **options).verdict == "proved"
    with pytest.raises(InputError, match="out of scope"):
        exists([fragile, "mms"], "identical", 3, 2, min_n=3)


def test_floats_in_a_users_function_are_said_to_be_exact():
    def balanced(costs, allocation):
        return sum(costs[0][e] for e in allocation[0]) <= 0.5 * sum(costs[0])

    assert exists([balanced], "additive", 2, 2).scope.arithmetic == "real"
    assert exists("ef1", "additive", 2, 2, assume=lambda costs: 0.1 * costs[0][0] < 1).scope.arithmetic == "real"
    assert exists("ef1", "additive", 2, 2, assume=lambda costs: costs[0][0] < 1).scope.arithmetic is None


def test_the_scope_states_the_preconditions():
    def is_even(costs):
        return len(costs[0]) % 2 == 0

    result = exists("ef", "identical", 2, 4, min_m=2, item_types=1, positive=True, assume=is_even)
    expected = {"costs": "identical", "n": 2, "m": 4, "min_m": 2, "positive": True, "assume": "is_even"}
    assert (result.verdict, result.scope.to_json()) == ("proved", {**expected, "item_types": 1})


@pytest.mark.parametrize(
    ("costs", "options", "message"),
    [
        ("additive", {"assume": lambda costs: costs[0][0] < 0}, "meets the precondition"),
        ("additive", {"assume": lambda costs: costs[0][0] != costs[1][0], "agent_types": 1}, "meets the precondition"),
        ("graph", {"min_m": 2, "item_types": 1}, "has so few types"),
        ("additive", {"item_types": 0}, "item_types must be a whole number"),
    ],
)
def test_a_scope_with_no_instance_is_an_error(costs, options, message):
    with pytest.raises(InputError, match=message):
        exists("ef", costs, 3, 2, **options)


def test_the_number_of_jobs_changes_nothing():
    assert exists("efx gap:1/5", "restricted", 3, 4, jobs=3) == (alone := exists("efx gap:1/5", "restricted", 3, 4))
    assert alone.verdict == "refuted"
    assert pickle.loads(pickle.dumps(alone)) == alone


def test_a_search_can_be_sent_to_another_process():
    search = ExistenceSearch(Question(wanted("efx mms"), CLASSES["graph"]), (2, 1), Solver())
    parcel = (search, list(search.cases((4, 4))), wanted("efx mms"))
    assert pickle.loads(pickle.dumps(parcel)) == parcel


def test_progress_is_saved_for_the_same_claims_only(tmp_path, monkeypatch):
    record = tmp_path / "progress"
    assert exists("efx", "restricted", 2, 3, resume=record).verdict == "proved"
    assert exists("efx po", "restricted", 2, 3, resume=record).verdict == "refuted"
    monkeypatch.setattr(class_search, "failing_instance", None)
    assert exists("efx", "restricted", 2, 3, resume=record).verdict == "proved"
    assert exists("efx", "restricted", 2, 3).verdict == "unknown"


@pytest.mark.parametrize(
    "narrower",
    [
        {"positive": True},
        {"agent_types": 1},
        {"item_types": 2},
        {"assume": lambda costs: costs[0][0] == costs[1][0] == 0},
    ],
)
def test_progress_under_a_precondition_does_not_count_without_it(tmp_path, narrower):
    assert exists("efx po", "restricted", 2, 3, resume=tmp_path / "progress", **narrower).verdict == "proved"
    assert exists("efx po", "restricted", 2, 3, resume=tmp_path / "progress").verdict == "refuted"


def test_progress_is_not_kept_for_changed_code_or_the_other_direction(tmp_path):
    record = tmp_path / "progress"
    for bound, verdict in [(0, "proved"), (1, "refuted")]:
        assert exists([lambda costs, _, k=bound: costs[0][0] >= k], "identical", 2, 1, resume=record).verdict == verdict
        assert (
            exists("ef", "identical", 2, 1, resume=record, assume=lambda costs, k=bound: costs[0][0] <= k).verdict
            == verdict
        )
    assert exists("efx:2", "identical", 2, 3, resume=record).verdict == "proved"
    assert exists("efx:2", "identical", 2, 3, resume=record, goods=True).verdict == "refuted"


@pytest.mark.parametrize("costs", ["additive", "graph", "restricted"])
def test_a_size_out_of_reach_stops_at_the_time_limit(costs):
    result = exists("mms", costs, 50, 200, timeout=0.3)
    assert (result.verdict, result.reason) == ("unknown", "the time limit was reached")


@pytest.mark.parametrize(
    ("owner", "name", "fault", "reason"),
    [
        (failures.Failures, "of", lambda *_: "false", "the control"),
        (failures.Failures, "of", lambda *_: "true", "the formula rejects"),
        (failures.Failures, "definitions", lambda _: ["false"], "the premises"),
        (Backtracking, "run", lambda *_: None, "an exhaustive check"),
    ],
)
def test_a_fault_of_ours_is_unknown(monkeypatch, owner, name, fault, reason):
    monkeypatch.setattr(owner, name, fault)
    result = exists("efx", "identical", 2, 3)
    assert result.verdict == "unknown"
    assert result.reason.startswith(f"an error in choreproof: {reason}")


@pytest.mark.parametrize(
    ("text", "costs", "n", "m"),
    [("efx", "additive", 3, 5), ("efx", "bivalued", 3, 4), ("ef1 mms:3/2 po", "restricted", 2, 2)],
)
def test_each_query_is_exported_with_its_control_and_cross_checked(tmp_path, text, costs, n, m):
    pytest.importorskip("cvc5")
    assert exists(text, costs, n, m, export=tmp_path, cross_check=True).verdict == "proved"
    names = {path.name for path in tmp_path.iterdir()}
    assert any(f"-{n}x{m}-" in name for name in names)
    assert all(
        name.removeprefix("control-") in names and f"control-{name.removeprefix('control-')}" in names for name in names
    )


def test_a_counterexample_outlives_the_time_limit_while_it_is_made_smaller(monkeypatch):
    def until_the_limit(work, run):
        return run_alone(work, replace(run, deadline=0))

    monkeypatch.setattr(class_search, "run_alone", until_the_limit)
    result = exists("mms eqx", "additive", 3, 4, min_n=3, min_m=4)
    assert (result.verdict, result.warning) == (
        "refuted",
        "the counterexample was not made smaller: the time limit was reached",
    )
    costs = result.counterexample.costs
    assert not any(twins.holds("mms", costs, x) and twins.holds("eqx", costs, x) for x in twins.allocations(costs))


@pytest.mark.parametrize(
    ("text", "costs"), [("efx po", "additive"), ("ef", "bivalued"), ("efx cost:3/2", "restricted")]
)
def test_making_a_counterexample_smaller_never_makes_it_larger(monkeypatch, text, costs):
    least = exists(text, costs, 2, 3).counterexample.costs
    monkeypatch.setattr(cegis, "small_model", lambda query, names: {name: 10**k for k, name in enumerate(names, 3)})
    kept = exists(text, costs, 2, 3)
    monkeypatch.setattr(class_search, "smaller_instance", lambda question, failure: failure.costs)
    assert kept == exists(text, costs, 2, 3)
    assert sum(map(sum, least)) <= sum(map(sum, kept.counterexample.costs))
