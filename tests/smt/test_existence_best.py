"""`exists(best=…)`, held to trying every allocation."""

import json
import random
from fractions import Fraction
from itertools import product
from math import inf
from pathlib import Path

import pytest

from choreproof import InputError, exists
from choreproof.cli import main
from choreproof.core.errors import Undecided
from choreproof.smt.existence.one_instance import best_factor
from choreproof.smt.existence.ratio_bounds import simplest_between
from tests import twins

EXAMPLES = Path(__file__).parents[2] / "examples"
DIRECTED = [(name, goods) for name in ("efx", "efx-nonzero", "mms", "pmms") for goods in (False, True)]
DIRECTED.append(("cost", False))


def best_of_all(name, others, costs, goods):
    """None if no allocation meets the other claims."""
    allowed = (x for x in twins.allocations(costs) if all(twins.holds(claim, costs, x, goods) for claim in others))
    return (max if goods else min)((twins.best_factor(name, costs, x, goods) for x in allowed), default=None)


def test_the_simplest_fraction_between_two():
    fractions = sorted({Fraction(p, q) for p in range(9) for q in range(1, 6)})
    for low, high in product(fractions, repeat=2):
        if low < high:
            inside = (Fraction(p, q) for q in range(1, 12) for p in range(9 * q) if low * q < p < high * q)
            assert simplest_between(low, high) == next(inside)


@pytest.mark.parametrize(("name", "goods"), DIRECTED)
@pytest.mark.parametrize("count", [2, pytest.param(6, marks=pytest.mark.slow)])
def test_one_instance(name, goods, count):
    rng = random.Random(name)
    for costs, _ in twins.mixed_instances(f"{name}{count}", count, goods):
        others = rng.choice([[], [], ["po"], ["eq1"], ["prop"]])
        report = exists(costs, others, best=name, goods=goods)
        assert report.ratio == best_of_all(name, others, costs, goods), (costs, others)
        assert report.verdict == ("refuted" if report.ratio is None else "proved")
        if report:
            assert twins.best_factor(name, costs, report.allocation, goods) == report.ratio


@pytest.mark.slow
@pytest.mark.parametrize(("name", "goods"), DIRECTED)
@pytest.mark.parametrize(("costs", "others"), [("binary", ["eq1"]), ("additive", []), ("restricted", ["efx"])])
def test_a_class(name, goods, costs, others):
    report = exists(others, best=name, costs=costs, n=2, m=3, goods=goods, jobs=1)
    grid = product(product((0, 1) if costs == "binary" else (0, 1, 2), repeat=3), repeat=2)
    members = (c for c in grid if costs != "restricted" or all(not a * b or a == b for a, b in zip(*c)))
    worst = min if goods else max
    seen = worst(best_of_all(name, others, matrix, goods) for matrix in members)
    assert (report.verdict, worst(seen, report.ratio)) == ("proved", report.ratio)
    shown = best_of_all(name, others, report.instance.costs, goods) if report.instance else seen
    if report.attained or not report.instance:
        assert shown == report.ratio
    else:
        assert seen != report.ratio != shown
        assert shown > 100 if report.ratio == inf else abs(shown - report.ratio) < Fraction(1, 40)


def test_the_price_of_efx_is_approached_and_not_attained(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["exists", "--claim", "efx", "--best", "cost", "-n", "2", "-m", "3", "--json", "--jobs", "1"])
    shown = json.loads(capsys.readouterr().out)
    assert (shown["results"][0]["claim"], shown["ratio"], shown["attained"]) == ("efx + cost:2", 2, False)
    assert 1.98 < best_of_all("cost", ["efx"], shown["instance"]["costs"], False) < 2


@pytest.mark.slow
def test_a_precondition_and_a_claim_of_ones_own():
    def first_takes_all(costs, allocation):
        return not allocation[1]

    options = {"best": "cost", "costs": "additive", "n": 2, "m": 1, "jobs": 1}
    weak = exists(first_takes_all, assume=lambda c: 3 * c[0][0] <= 7 * c[1][0], **options)
    strict = exists(first_takes_all, assume=lambda c: 3 * c[0][0] < 7 * c[1][0], **options)
    assert [(r.verdict, r.ratio, r.attained) for r in (weak, strict)] == [
        ("proved", Fraction(7, 3), attained) for attained in (True, False)
    ]

    # The factor is first approached, and then attained by other instances.
    def either(c):
        return 3 * c[0][0] < 7 * c[1][0] if len(c[0]) == 1 else all(3 * a <= 7 * b for a, b in zip(*c))

    later = exists(first_takes_all, assume=either, **options | {"m": 2})
    assert (later.ratio, later.attained, later.instance.m) == (Fraction(7, 3), True, 2)


@pytest.mark.slow
def test_the_known_instances():
    assert exists(EXAMPLES / "no_efx_4x9.json", best="efx").ratio == Fraction(42, 41)
    # From Gölz, arXiv:2609.08954.
    values = [[1, 3, 4, 5, 8, 14, 16, 18, 23], [10, 2, 15, 6, 8, 22, 31, 30, 32], [14, 2, 22, 13, 15, 27, 42, 38, 48]]
    assert exists(values, best="pmms", goods=True).ratio == Fraction(78, 79)


def test_the_best_so_far_outlives_the_time_limit(monkeypatch):
    steps = iter([lambda step: step()])

    def one_step_only(step, run):
        for take in steps:
            return take(step)
        raise Undecided("the time limit was reached")

    monkeypatch.setattr(best_factor, "run_alone", one_step_only)
    report = exists([[1, 1, 1], [2, 2, 2]], best="mms")
    assert (report.verdict, report.results[0].claim, report.ratio) == ("unknown", "mms", Fraction(3, 2))
    assert "A better one may exist" in " ".join(repr(report).split())


def test_claims_that_cannot_be_met_are_refuted():
    for report in (exists("ef", best="mms", n=2, m=2, jobs=1), exists([[1], [1]], "ef", best="mms")):
        assert (report.verdict, report.ratio) == ("refuted", None)
        assert report.counterexample.sentence == "No allocation meets ef."


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"best": "ef1"}, "'ef1' has no best factor: choose from efx"),
        ({"best": "efx:2"}, "has no best factor"),
        ({"best": "cost", "goods": True}, "for chores only"),
        ({"best": "efx", "certificate": "unused.cert"}, "cannot state a best factor"),
    ],
)
def test_bad_usage(options, words):
    with pytest.raises(InputError, match=words):
        exists(**options)
