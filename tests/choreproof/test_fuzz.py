"""`fuzz` with floats, preconditions, goods and claims of one's own."""

import json
import os
import subprocess
import sys
from fractions import Fraction

import pytest

from choreproof import InputError, fuzz

pytestmark = pytest.mark.without("challenge", "new_process")


def take_turns(costs, best=min):
    left, bundles = list(range(len(costs[0]))), [[] for _ in costs]
    for turn in range(len(left)):
        i = turn % len(costs)
        bundles[i].append(best(left, key=costs[i].__getitem__))
        left.remove(bundles[i][-1])
    return bundles


def running_total(costs):
    bundles, loads = [[] for _ in costs], [0] * len(costs)
    todo, remaining = sorted(range(len(costs[0])), key=costs[0].__getitem__), sum(costs[0])
    while remaining > 0 or todo:
        e, i = todo.pop(), loads.index(min(loads))
        bundles[i].append(e)
        loads[i] += costs[0][e]
        remaining -= costs[0][e]
    return bundles


def only(target, claim, **options):
    [result] = fuzz(target, claim, **{"costs": "additive", "examples": 300, "jobs": 1} | options).results
    return result


def test_floats_refute_what_exact_numbers_do_not():
    exact, floats = (only(running_total, "efx", costs="identical", numbers=kind) for kind in ("exact", "float"))
    assert (exact.verdict, exact.scope.numbers) == ("tested", "exact")
    assert (floats.verdict, floats.scope.numbers, floats.counterexample.witness.rounding) == ("refuted", "float", True)
    shown = floats.counterexample.to_json()["costs"]
    assert shown == [[0.1, 0.2]] * 2 or shown == [[0.2, 0.1]] * 2
    with pytest.raises(IndexError):
        running_total(shown)


def test_rounding_does_not_hide_an_exact_failure():
    def also_wrong(costs):
        return [[]] * len(costs) if len(costs) == 3 and len(costs[0]) == 4 else running_total(costs)

    example = only(also_wrong, "efx", costs="identical", numbers="float", examples=1000).counterexample
    assert (example.witness.kind, example.witness.rounding, example.floats) == ("invalid", False, True)


def test_a_target_that_rejects_fractions_is_judged_on_integers():
    result = only(lambda costs: json.dumps(costs) and take_turns(costs), "ef1")
    assert (result.verdict, result.scope.numbers, result.scope.examples) == ("tested", "integer", 300)


def test_a_failure_that_needs_a_fraction_is_shown_with_one():
    def truncates(costs):
        return take_turns([[int(cost) for cost in row] for row in costs])

    example = only(truncates, "ef1", examples=2000).counterexample
    assert Fraction in {type(cost) for row in example.costs for cost in row}


def test_a_target_that_rejects_floats_is_not_refuted():
    result = only(lambda costs: Fraction(costs[0][0], 1) * 0 or take_turns(costs), "ef1", numbers="float")
    assert result.verdict == "unknown"
    assert result.reason.startswith("the target does not take floats: it raised TypeError")
    with pytest.raises(InputError, match="exact numbers only"):
        fuzz("efx-lpt", numbers="float")


@pytest.mark.slow
@pytest.mark.parametrize("hash_seed", range(4))
def test_a_failure_that_needs_one_order_of_a_set_is_no_refutation(hash_seed, tmp_path):
    source = "def f(costs):\n    return None if list({'a', 'b'})[0] == 'a' else [0] * len(costs[0])\n"
    (tmp_path / "mine.py").write_text(source, encoding="utf-8")
    command = [sys.executable, "-m", "choreproof", "fuzz", "mine.py:f", "--claim", "mms:9", "--examples", "5"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": str(hash_seed)}, capture_output=True
    )
    assert done.returncode in (0, 3)


def test_a_failure_that_a_flag_leaves_out_says_so():
    assert "--positive" in only(lambda costs: 1 / costs[0][0] and take_turns(costs), "ef1").warning


def test_a_syntax_warning_is_shown(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def f(costs):\n    return None if len(costs) is 0 else [0] * len(costs[0])\n", encoding="utf-8"
    )
    assert "mine.py:2: SyntaxWarning" in only(f"{tmp_path}/mine.py:f", "mms:9", examples=5).warning


PRECONDITIONS = {
    "equal totals": lambda costs: len(set(map(sum, costs))) == 1,
    "totals of 1": lambda costs: all(sum(row) == 1 for row in costs),
    "two items each": lambda costs: len(costs[0]) == 2 * len(costs),
    "ones and threes": lambda costs: all(cost in (1, 3) for row in costs for cost in row),
    "within a factor of 2": lambda costs: all(max(row) <= 2 * min(row) for row in costs),
    "no ties": lambda costs: all(len(set(row)) == len(row) for row in costs),
}


@pytest.mark.parametrize("name", PRECONDITIONS)
def test_a_narrow_precondition_is_sampled_at_full_size(name):
    def wrong_outside(costs):
        return take_turns(costs) if PRECONDITIONS[name](costs) else None

    result = only(wrong_outside, "ef1", assume=PRECONDITIONS[name], examples=150)
    assert (result.verdict, result.scope.examples, result.warning) == ("tested", 150, None)


def test_a_counterexample_meets_the_preconditions():
    result = only(take_turns, "ef", costs="ordered", min_n=3, min_m=4, positive=True, assume=PRECONDITIONS["no ties"])
    assert result.counterexample.costs == ((4, 3, 2, 1),) * 3


def test_a_precondition_that_is_never_met_tests_nothing():
    result = only(take_turns, "ef", assume=lambda costs: False, examples=10)
    assert (result.verdict, result.scope.examples) == ("unknown", 0)
    assert "no sampled instance met the precondition" in result.reason


def test_a_precondition_that_only_small_instances_meet_is_pointed_out():
    assert only(take_turns, "ef1", assume=lambda costs: len(costs[0]) < 3, examples=50).warning.endswith("only 4 × 2")


def test_goods_and_a_claim_of_ones_own():
    def nobody_is_left_out(costs, allocation):
        assert all(allocation), "someone has nothing"

    claims = ["ef1", "prop1", "efx", nobody_is_left_out]
    report = fuzz(lambda values: take_turns(values, max), claims, costs="additive", goods=True, examples=300, jobs=1)
    assert [result.verdict for result in report.results] == ["tested", "tested", "refuted", "refuted"]
    assert report.results[2].counterexample.goods
    assert report.results[3].counterexample.costs == ((0,), (0,))
