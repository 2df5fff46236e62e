"""Weights in every command, against the brute-force definitions."""

import random
from fractions import Fraction
from pathlib import Path

import pytest

from choreproof import InputError, allocate, check, exists, fuzz, implies, prove, ratio, replay
from choreproof.core.numbers import INF
from choreproof.properties.claims import parse_claim
from choreproof.properties.definitions.table import Table
from choreproof.properties.linear import Space
from choreproof.pytest_plugin.reproducers import how_to_reproduce
from choreproof.reports.html.results_page import as_page
from choreproof.smt.existence.conjunctions import Conjunction
from choreproof.smt.existence.one_instance.backtracking import Backtracking
from choreproof.smt.existence.one_instance.best_factor import ever_better
from choreproof.smt.existence.one_instance.search import SolverSearch, first_answer
from choreproof.smt.existence.ratio_bounds import Objective
from choreproof.smt.solver import Solver
from choreproof.smt.violations import violations
from tests import twins

pytestmark = pytest.mark.without("challenge", "new_process")

EXAMPLES = f"{Path(__file__).parents[1] / 'examples' / 'weighted.py'}:"
CLAIMS = ["ef", "ef1", "efx", "efx:3/2", "efx:1/2", "efx-nonzero", "prop", "prop1", "propx"]
WEIGHTS = [(1, 2, 3), (3, 1, 1), (2, 2, 5), (Fraction(1, 2), Fraction(1, 3), 1), (7, 1, 4)]
directions = pytest.mark.parametrize("goods", [False, True])


def weighted(name, weights, goods):
    return parse_claim(name, goods).weighted(weights)


def fails_by_inequalities(claim, costs, x):
    space = Space([])
    table = Table(space, [[None if c == INF else c * space.one for c in row] for row in costs], x)

    def some(ways):
        return any(
            all(form.at([1]) > 0 if strict else form.at([1]) >= 0 for form, strict in conditions)
            and (then is None or some(then()))
            for conditions, then in ways
        )

    return some(violations(claim, table))


@directions
def test_checkers_inequalities_and_ratios(goods):
    rng = random.Random(1)
    for costs, _ in twins.mixed_instances(1, 150, goods):
        weights, x = rng.choice(WEIGHTS), rng.choice(twins.partial_allocations(costs))
        for name in CLAIMS:
            claim, holds = weighted(name, weights, goods), twins.holds_by_weight(name, costs, x, weights, goods)
            assert (claim.violation(costs, x) is None) == holds, (name, costs, x, weights)
            assert fails_by_inequalities(claim, costs, x) != holds, (name, costs, x, weights)
        for name in ("efx", "efx-nonzero"):
            found = Objective(weighted(name, weights, goods), ()).ratio_of(costs, x)
            factor = (INF if not found else 0 if found == INF else 1 / Fraction(found)) if goods else found
            assert factor == twins.best_factor(name, costs, x, goods, weights)


@directions
@pytest.mark.parametrize("count", [8, pytest.param(60, marks=pytest.mark.slow)])
def test_each_search_of_one_instance(goods, count):
    """Equal rows are frequent here, since agents with equal rows and unequal weights may not swap bundles."""
    rng = random.Random(2)
    for costs, _ in twins.mixed_instances(2, count, goods):
        costs = [costs[0]] * len(costs) if rng.random() < 0.4 and INF not in costs[0] else costs
        weights, every = rng.choice(WEIGHTS), twins.allocations(costs)
        for name in CLAIMS:
            wanted = Conjunction((weighted(name, weights, goods),))
            fair = [x for x in every if twins.holds_by_weight(name, costs, x, weights, goods)]
            for search in (Backtracking(wanted, costs), SolverSearch(wanted, costs, "test", Solver())):
                found = first_answer([search])
                assert found in fair if fair else found is None, (name, costs, weights)
        objective = Objective(weighted("efx", weights, goods), ())
        *_, (best, _) = ever_better(objective, costs, Solver())
        assert best == min(objective.ratio_of(costs, x) for x in every)


@pytest.mark.slow
@pytest.mark.parametrize(("goods", "weights"), [(False, (1, 3)), (True, (3, 1))])
def test_classes_and_implications(goods, weights):
    """Binary costs are few enough to list."""
    options = {"costs": "binary", "m": 3, "weights": weights, "goods": goods, "jobs": 1}
    instances = [costs for m in (1, 2, 3) for costs in twins.matrices(2, m, (0, 1))]

    def holds(name, costs, x):
        return twins.holds_by_weight(name, costs, x, weights, goods)

    for names in (["efx"], ["efx", "po"], ["propx"], ["ef1", "prop1"], ["prop"]):
        always = all(any(all(holds(c, v, x) for c in names) for x in twins.allocations(v)) for v in instances)
        assert exists(names, **options).verdict == ("proved" if always else "refuted"), names
    for given in ("ef1", "efx", "propx"):
        for name, result in zip(CLAIMS, implies(given, CLAIMS, **options).results):
            pairs = ((v, x) for v in instances for x in twins.allocations(v))
            follows = all(holds(name, v, x) for v, x in pairs if holds(given, v, x))
            assert result.verdict == ("proved" if follows else "refuted"), result.claim
    best, worst = (max, min) if goods else (min, max)
    factors = (best(twins.best_factor("efx", v, x, goods, weights) for x in twins.allocations(v)) for v in instances)
    assert exists(best="efx", **options).ratio == worst(factors)


@pytest.mark.slow
def test_weighted_efx_need_not_exist_though_the_lemmas_would_prove_it_without_weights():
    report = exists("efx", costs="additive", m=4, weights="5,4", jobs=1)
    costs = report.counterexample.costs
    assert not any(twins.holds_by_weight("efx", costs, x, (5, 4)) for x in twins.allocations(costs))
    assert exists("efx", costs="additive", m=4, weights="5,5", jobs=1).verdict == "proved"


def in_turns(costs, weights):
    owners = [i for i, weight in enumerate(weights) for _ in range(weight)]
    order = sorted(range(len(costs[0])), key=costs[0].__getitem__)
    return [[e for k, e in enumerate(order) if owners[k % len(owners)] == i] for i in range(len(costs))]


@pytest.mark.slow
@pytest.mark.parametrize(("goods", "weights"), [(False, (2, 1)), (True, (1, 2))])
def test_searches_of_a_target(goods, weights):
    options = {"costs": "binary", "m": 4, "weights": weights, "goods": goods, "jobs": 1}
    runs = [(v, in_turns(v, weights)) for m in range(1, 5) for v in twins.matrices(2, m, (0, 1))]
    hold = [all(twins.holds_by_weight(name, v, x, weights, goods) for v, x in runs) for name in CLAIMS]
    for report in (
        prove(in_turns, CLAIMS, assume_symmetry=True, **options),
        prove(in_turns, CLAIMS, max_cost=1, **options),
        fuzz(in_turns, CLAIMS, examples=500, **options),
    ):
        assert [result.verdict in ("proved", "tested") for result in report.results] == hold
        for name, result in zip(CLAIMS, report.results):
            if example := result.counterexample:
                assert not twins.holds_by_weight(name, example.costs, example.allocation, weights, goods)
    worst = (min if goods else max)(twins.best_factor("efx", v, x, goods, weights) for v, x in runs)
    assert ratio(in_turns, "efx", **options).ratio == ratio(in_turns, "efx", max_cost=1, **options).ratio == worst


def test_picking_sequences():
    options = {"costs": "additive", "m": 3, "weights": [2, 1], "jobs": 1}
    [result] = prove(EXAMPLES + "picking_goods", "ef1", goods=True, **options).results
    assert (result.verdict, result.scope.n, result.to_json()["scope"]["weights"]) == ("proved", 2, [2, 1])
    assert prove(EXAMPLES + "picking_chores", "ef1", **options | {"weights": [1, 2]}).verdict == "refuted"


def test_a_ratio_is_by_weight():
    assert (
        ratio(
            lambda costs: [[0, 1], [2]],
            "efx",
            costs="identical",
            min_m=3,
            m=3,
            max_cost=1,
            positive=True,
            weights="1,3",
            jobs=1,
        ).ratio
        == 3
    )


def test_a_smaller_size_gets_the_first_weights_and_the_line_reproduces():
    report = fuzz(EXAMPLES + "picking_chores", "ef1", costs="additive", weights="1/2,1,3", partial=True, jobs=1)
    assert report.results[0].scope.weights == (Fraction(1, 2), 1)
    line = how_to_reproduce(report.target, "ef1", report.counterexample).splitlines()[-1].strip()
    assert "weights='1/2,1,3', partial=True" in line
    with pytest.raises(AssertionError, match="with their weights of"):
        exec(line, {})


def test_a_record_of_progress_is_not_reused_with_other_weights(tmp_path):
    def by_the_first_weight(costs, weights):
        return [int(weights[0] == 1 and first > second) for first, second in zip(*costs)]

    options = {"m": 2, "resume": tmp_path / "record", "jobs": 1}
    assert prove(by_the_first_weight, "po", weights="1,2", **options).verdict == "proved"
    assert prove(by_the_first_weight, "po", weights="2,1", **options).verdict == "refuted"


def test_one_instance():
    costs, x = [[1, 1, 1], [1, 1, 1]], [[0, 1], [2]]
    assert check(costs, x, ["ef", "prop", "po"], weights=[2, 1]).verdict == "proved"
    report = check(costs, x, ["ef", "prop"], weights=[1, 2])
    assert [result.counterexample.sentence for result in report.results] == [
        "Agent 1 pays 2, but would pay 1 for agent 2's bundle, and with their weights of 1 and 2, "
        "only 1/2 times that is allowed.",
        "Agent 1 pays 2, but her part by weight, 1/3 of all the items, would cost her 1.",
    ]
    assert "weights [1, 2]" in repr(report) and "by 3/2" in as_page(report)
    assert exists(costs, "ef", weights=[0.1, 0.2]).allocation[1:] in [((0, 1),), ((0, 2),), ((1, 2),)]
    assert allocate(costs, "ef", algorithm=in_turns, weights="1,2").verdict == "proved"


def test_balancing_keeps_a_weighted_claim():
    pytest.importorskip("ortools")
    report = allocate([[1] * 8] * 2, "prop", algorithm=in_turns, weights="1,3", balance=True)
    assert (report.verdict, report.largest_load) == ("proved", 6)


def test_a_first_parameter_named_weights_is_the_costs():
    assert replay(lambda weights: [[0], [1]], "ef1", [[1, 1], [1, 1]], weights="1,2").verdict == "proved"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *((lambda c=c: exists(c, weights="1,1"), "takes no weights") for c in ("mms", "pmms", "eq1", "eqx")),
        (lambda: ratio("efx-lpt", "mms", weights="1,2"), "mms takes no weights"),
        (lambda: exists(best="pmms", weights="1,2"), "pmms takes no weights"),
        (lambda: exists("ef1", weights="1,2", n=3), "3 agents need 3 weights"),
        (lambda: check([[1], [1]], [[0], []], "ef1", weights="1"), "2 agents need 2 weights"),
        (lambda: replay(in_turns, "ef1", [[1], [1]], weights="1"), "2 agents need 2 weights"),
        *((lambda w=w: exists("ef1", weights=w), "weights") for w in ("1,0", "1,-1", "1,inf", "1,,2", [], {1, 2}, 3)),
        (lambda: exists("ef1", weights="1,2", certificate="unwritten.txt"), "unequal weights"),
        (lambda: prove("efx-lpt", "efx", weights="1,2", engine="model"), "unequal weights"),
        (lambda: replay(in_turns, "ef1", [[1], [1]]), "--weights"),
    ],
)
def test_bad_usage(call, message):
    with pytest.raises(InputError, match=message):
        call()
