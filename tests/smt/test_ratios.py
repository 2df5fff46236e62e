from fractions import Fraction
from math import inf

import pytest

from benchmarks.plain_lpt import allocate as plain_lpt
from choreproof import InputError, ratio
from choreproof.smt.code import measures
from examples import textbook
from tests import twins
from tests.smt.code.test_engine import all_to_first, cheapest_taker, round_robin, unfair_when

pytestmark = pytest.mark.without("challenge", "new_process")


def reached(report, of):
    costs, paid = report.instance.costs, list(map(twins.cost, report.instance.costs, report.allocation))
    if of == "cost":
        return Fraction(sum(paid), sum(map(min, zip(*costs))))
    return max(Fraction(own, twins.share(row, len(costs))) for own, row in zip(paid, costs) if own)


@pytest.mark.parametrize(
    ("target", "of", "options", "expected"),
    [
        ("efx-lpt", "mms", {"n": 2, "m": 4}, 1),
        ("efx-lpt", "mms", {"n": 2, "m": 5}, Fraction(7, 6)),
        (plain_lpt, "mms", {"n": 2, "m": 5, "costs": "identical", "assume_symmetry": True}, Fraction(7, 6)),
        ("efx-mms", "cost", {"n": 2, "m": 3}, 2),
        ("ef1-mms-po", "cost", {"n": 3, "m": 3}, 1),
        (all_to_first, "mms", {"n": 3, "m": 3, "costs": "additive"}, 3),
        (round_robin, "mms", {"n": 2, "m": 3, "costs": "additive"}, Fraction(3, 2)),
        (cheapest_taker, "cost", {"n": 3, "m": 3, "costs": "graph"}, 1),
    ],
)
def test_a_worst_case_that_is_attained(target, of, options, expected):
    report = ratio(target, of, **options)
    assert (report.verdict, report.ratio, report.attained) == ("proved", expected, True)
    assert reached(report, of) == expected


def test_a_worst_case_that_is_only_approached():
    report = ratio(unfair_when(lambda costs: costs[0][0] > costs[0][-1]), "mms", n=2, m=2)
    assert (report.verdict, report.ratio, report.attained) == ("proved", 2, False)
    assert Fraction(198, 100) < reached(report, "mms") < 2


@pytest.mark.parametrize(
    ("target", "attained"),
    [(all_to_first, True), (lambda costs: all_to_first(costs) if costs[1][0] else cheapest_taker(costs), False)],
)
def test_an_unbounded_ratio(target, attained):
    report = ratio(target, "cost", n=2, m=2, costs="additive")
    assert (report.verdict, report.ratio, report.attained, report.to_json()["ratio"]) == (
        "proved",
        inf,
        attained,
        "inf",
    )
    assert attained or reached(report, "cost") > 100


def test_a_crash_refutes_and_an_obstacle_is_unknown():
    assert ratio(lambda costs: [], "cost", n=2, m=2).verdict == "refuted"
    assert ratio(unfair_when(lambda costs: int(costs[0][0]) > 9), "cost", n=2, m=2).verdict == "unknown"


@pytest.mark.parametrize("target", ["efx-lpt", plain_lpt])
def test_a_search_that_misses_the_worst_case_is_not_confirmed(target, monkeypatch):
    measure = measures.MEASURES["cost"]
    blind = measure._replace(
        pieces=lambda claim, table, *rest: measure.pieces(claim, table, *rest) if len(table.costs[0]) < 2 else ()
    )
    monkeypatch.setitem(measures.MEASURES, "cost", blind)
    [result] = ratio(target, "cost", n=2, m=3).results
    assert result.verdict == "unknown"
    assert "did not confirm" in result.reason


def test_an_unknown_measure():
    with pytest.raises(InputError, match=r"choose from .*cost"):
        ratio("efx-lpt", "envy")


def best_factor(of, target, costs, goods):
    """By the twin, among the quotients of small whole numbers."""
    candidates = sorted({Fraction(p, q) for p in range(10) for q in range(1, 10)}, reverse=goods)
    return next((a for a in candidates if twins.holds(f"{of}:{a}", costs, target(costs), goods)), inf)


@pytest.mark.parametrize(
    ("target", "of", "goods", "options", "expected", "attained"),
    [
        (textbook.round_robin_goods, "mms", True, {"m": 3}, Fraction(1, 2), True),
        (textbook.round_robin_goods, "mms", True, {"m": 2}, 1, True),
        (textbook.round_robin_goods, "efx", True, {"m": 3}, 0, True),
        (textbook.round_robin_goods, "efx", True, {"m": 3, "positive": True}, 0, False),
        (textbook.round_robin_goods, "efx", True, {"m": 3, "costs": "binary"}, 0, True),
        (textbook.round_robin_goods, "efx-nonzero", True, {"m": 4, "costs": "binary"}, 1, True),
        (textbook.round_robin_chores, "efx", False, {"m": 3}, inf, True),
        (textbook.round_robin_chores, "efx-nonzero", False, {"m": 4, "costs": "binary"}, 1, True),
        (plain_lpt, "mms", True, {"m": 5, "costs": "identical", "assume_symmetry": True}, Fraction(5, 6), True),
        (plain_lpt, "efx", True, {"m": 4, "costs": "identical"}, 1, True),
        (plain_lpt, "efx", False, {"m": 4, "costs": "identical"}, 1, True),
    ],
)
@pytest.mark.slow
def test_the_best_factor_in_both_directions(target, of, goods, options, expected, attained):
    report = ratio(target, of, n=2, goods=goods, jobs=1, **{"costs": "additive"} | options)
    assert (report.verdict, report.ratio, report.attained) == ("proved", expected, attained)
    assert report.results[0].scope.goods == goods
    if attained:
        assert best_factor(of, target, report.instance.costs, goods) == expected
    else:
        assert not twins.holds(f"{of}:1/100", report.instance.costs, report.allocation, goods)


@pytest.mark.parametrize(("goods", "of", "expected"), [(True, "mms", inf), (True, "efx", inf), (False, "efx", 0)])
@pytest.mark.slow
def test_with_one_item_every_factor_holds(goods, of, expected):
    report = ratio(all_to_first, of, n=2, m=1, goods=goods, jobs=1)
    assert (report.verdict, report.ratio, report.instance) == ("proved", expected, None)
    assert "Every factor holds" in repr(report)


@pytest.mark.parametrize(("target", "of"), [("efx-lpt", "mms"), (all_to_first, "cost")])
def test_what_is_for_chores_says_so(target, of):
    with pytest.raises(InputError, match="for chores only"):
        ratio(target, of, goods=True)


def within_double(costs):
    return all(a <= 2 * b for row in costs for a in row for b in row)


@pytest.mark.parametrize(
    ("target", "goods", "expected"),
    [(textbook.round_robin_goods, True, Fraction(1, 2)), (textbook.round_robin_chores, False, 2)],
)
def test_a_precondition_bounds_a_ratio(target, goods, expected):
    report = ratio(target, "efx", n=2, m=3, costs="additive", goods=goods, assume=within_double, jobs=1)
    assert (report.verdict, report.ratio, report.results[0].scope.assume) == ("proved", expected, "within_double")
    assert within_double(report.instance.costs)


def test_a_precondition_that_nothing_meets_is_an_error():
    with pytest.raises(InputError, match="no instance"):
        ratio("efx-lpt", "mms", n=2, m=2, assume=lambda costs: False, jobs=1)


def test_products_of_costs_are_unknown():
    target = unfair_when(lambda costs: costs[0][0] * costs[1][-1] > costs[0][-1] * costs[1][0])
    [result] = ratio(target, "mms", n=2, m=2, costs="additive", jobs=1).results
    assert (result.verdict, "products" in result.reason) == ("unknown", True)


def test_an_unbounded_ratio_keeps_its_assumptions():
    target = lambda costs: all_to_first(costs) if float(costs[0][0]) >= 0 else None  # noqa: E731
    report = ratio(target, "cost", n=2, m=2, costs="additive", jobs=1)
    assert (report.ratio, report.results[0].scope.arithmetic) == (inf, "real")


def test_rounding_that_breaks_the_bound_leaves_it_unknown():
    def target(costs):
        rounds = costs[0][0] + 1e-20 == costs[0][0]
        return all_to_first(costs) if rounds else textbook.round_robin_chores(costs)

    [result] = ratio(target, "mms", n=2, m=2, costs="additive", jobs=1).results
    assert (result.verdict, "the code breaks it" in result.reason) == ("unknown", True)


def test_a_bound_in_real_arithmetic_is_tried_with_real_floats():
    def target(costs):
        rounds = costs[0][0] > 9 and float(costs[0][0]) + costs[0][-1] - costs[0][-1] != costs[0][0]
        return all_to_first(costs) if rounds else textbook.round_robin_chores(costs)

    [result] = ratio(target, "mms", n=2, m=2, costs="additive", jobs=1).results
    assert (result.verdict, "the code breaks it" in result.reason) == ("unknown", True)
    halved = lambda costs: textbook.round_robin_chores([[cost / 2 for cost in row] for row in costs])  # noqa: E731
    [result] = ratio(halved, "mms", n=2, m=2, costs="additive", jobs=1).results
    assert (result.verdict, "1000 samples of everyday floats" in result.scope.assumptions[-1]) == ("proved", True)
