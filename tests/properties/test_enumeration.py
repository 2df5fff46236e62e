"""`--max-cost`."""

import itertools
import json
import random
import tempfile
import uuid
from fractions import Fraction

import numpy as np
import pytest

from benchmarks.plain_lpt import allocate as plain_lpt
from choreproof import InputError, fuzz, prove, ratio
from choreproof.properties.classes import CLASSES
from tests.properties.test_challenge import round_robin, unfair_when
from tests.properties.test_sampling import to_the_cheapest

pytestmark = pytest.mark.without("new_process")


def only(target, claim="ef1", **options):
    options = {"costs": "identical", "n": 2, "m": 3, "max_cost": 4, "jobs": 1} | options
    [result] = prove(target, claim, **options).results
    return result


def by_table(costs):
    """No symbolic run can follow a cost that is an index."""
    return round_robin([[[*range(10)][cost] for cost in row] for row in costs])


def test_any_code_is_proved_and_the_scope_says_for_what():
    report = prove(by_table, "ef1", costs="additive", n=2, m=2, max_cost=3)
    [result] = report.to_json()["results"]
    assert (result["verdict"], result["scope"]["max_cost"], result["scope"]["numbers"]) == ("proved", 3, "integer")
    assert result["scope"]["assumptions"] == [report.results[0].scope.assumptions[0]]
    assert "whole and at most 3" in str(report)


def test_one_instance_refutes_exactly_when_it_is_in_scope():
    needle = unfair_when(lambda row: row == [9, 2, 5])
    assert only(needle, max_cost=8).verdict == "proved"
    assert only(needle, max_cost=9).counterexample.costs == ((9, 2, 5),) * 2
    assert only(needle, max_cost=9, assume=lambda costs: costs[0][1:] != [2, 5]).verdict == "proved"


def test_every_answer_of_choose_is_tried():
    def rarely(costs, choose):
        return None if [choose("abc"), choose("abc")] == ["c", "b"] else round_robin(costs)

    assert only(rarely).counterexample.choices == (2, 1)


def test_claims_are_settled_apart():
    report = prove("efx-lpt", ["po", "efx", "ef"], n=2, m=2, max_cost=2)
    assert [result.verdict for result in report.results] == ["refuted", "proved", "refuted"]


OWN, OWN_IN_NUMPY = random.Random(1), np.random.default_rng(1)


@pytest.mark.parametrize(
    "draw",
    [
        lambda: random.random(),
        lambda: np.random.random(),
        lambda: random.Random().random(),
        lambda: np.random.default_rng().random(),
        lambda: OWN.random(),
        lambda: OWN_IN_NUMPY.random(),
    ],
)
def test_a_rare_failure_by_chance_is_never_proved(draw):
    result = only(lambda costs: None if draw() < 1e-9 else round_robin(costs))
    assert (result.verdict, "random numbers" in result.reason) == ("unknown", True)


def test_a_generator_that_each_call_seeds_is_no_obstacle():
    assert only(unfair_when(lambda row: random.seed(1) or random.random() < 1e-9)).verdict == "proved"
    assert only(unfair_when(lambda row: np.random.default_rng(1).random() < 1e-9)).verdict == "proved"


def test_a_temporary_file_is_no_obstacle():
    assert only(unfair_when(lambda row: not tempfile.mktemp(uuid.uuid4().hex))).verdict == "proved"


def test_answers_that_change_are_never_proved():
    calls = itertools.count()

    def fickle(costs):
        return round_robin(costs)[:: 1 if next(calls) % 7 else -1]

    assert "not deterministic" in only(fickle).reason


@pytest.mark.slow
@pytest.mark.without()
def test_a_new_process_must_agree(tmp_path):
    (tmp_path / "mine.py").write_text(
        "FIRST = hash('b') % 2\ndef deal(costs): return [[0] * (i == FIRST) for i in range(2)]\n"
    )
    assert "in a new process" in only(f"{tmp_path / 'mine.py'}:deal", m=1).reason


def test_the_control_warns_of_a_claim_that_cannot_fail():
    assert "may be trivial" in only(round_robin, m=1).warning
    assert only(round_robin).warning is None


def test_a_precondition_that_nothing_meets_is_an_error():
    with pytest.raises(InputError, match="no instance"):
        only(round_robin, assume=lambda costs: costs[0][0] > 4)


def test_a_record_serves_its_own_limit_only(tmp_path):
    needle, record = unfair_when(lambda row: row == [5, 1, 1]), tmp_path / "record.db"
    first, again, wider = (only(needle, max_cost=limit, resume=record) for limit in (4, 4, 5))
    assert ["from the record" in str(result.scope) for result in (first, again)] == [False, True]
    assert (again.verdict, wider.verdict) == ("proved", "refuted")


def test_the_worst_ratio_is_the_worst_of_all_instances():
    report = ratio(plain_lpt, "mms", costs="identical", n=2, m=5, min_m=5, max_cost=3)
    assert (report.verdict, report.ratio, report.attained) == ("proved", Fraction(7, 6), True)
    assert (report.results[0].claim, sorted(report.instance.costs[0])) == ("mms:7/6", [2, 2, 2, 3, 3])


def test_ratios_of_goods_and_crashes():
    options = {"costs": "identical", "n": 2, "m": 3, "max_cost": 2}
    assert ratio(lambda values: [list(range(len(values[0]))), []], "mms", goods=True, **options).ratio == 0
    assert ratio(lambda costs: [1 // costs[0][0]] and round_robin(costs), "mms", **options).verdict == "refuted"
    assert ratio(lambda costs: [[0, 1][: len(costs[0])], []], "efx", **options).ratio == float("inf")


@pytest.mark.parametrize("name", CLASSES)
def test_samples_keep_to_the_limit_and_the_class(name, tmp_path):
    def noting(costs):
        with open(tmp_path / "calls", "a") as calls:
            print(json.dumps(costs), file=calls)
        return to_the_cheapest(costs)

    fuzz(noting, "cost:1", costs=name, positive=True, max_cost=7, examples=100, jobs=1).require()
    seen = [json.loads(line) for line in (tmp_path / "calls").read_text().splitlines()]
    assert all(map(CLASSES[name].contains, seen))
    assert {cost for costs in seen for row in costs for cost in row} <= {*range(1, 8), float("inf")}


@pytest.mark.parametrize(
    "options", [{"max_cost": -1}, {"max_cost": 2.0}, {"max_cost": 0, "positive": True}, {"engine": "model"}]
)
def test_bad_limits_are_refused(options):
    with pytest.raises(InputError, match=r"^max_cost"):
        only("efx-lpt", **options)
