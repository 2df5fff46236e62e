"""The challenge alone: each test hands it a proof that nobody made, as a faulty engine would."""

import json
import os
import time
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from choreproof import fuzz, prove, ratio
from choreproof.core.results import Result, Verdict
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.concrete import budget, challenge
from choreproof.properties.concrete.budget import affordable_runs
from choreproof.properties.concrete.challenge import challenged
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.domain import Domain
from choreproof.smt.code.sampled_paths import sample_paths
from choreproof.smt.code.walk.claim_search import ClaimSearch
from choreproof.smt.models import shape_search

pytestmark = pytest.mark.without("new_process")

EF1 = Claim("ef1")
DOMAIN = Domain(CLASSES["identical"], 2, 3)


def round_robin(costs):
    left, bundles = list(range(len(costs[0]))), [[] for _ in costs]
    for turn in range(len(left)):
        i = turn % len(costs)
        bundles[i].append(min(left, key=costs[i].__getitem__))
        left.remove(bundles[i][-1])
    return bundles


def unfair_when(condition):
    def allocate(costs):
        return [[0, 1, 2], []] if len(costs[0]) == 3 and condition(costs[0]) else round_robin(costs)

    return allocate


def after_a_false_proof(target, borders=(), jobs=1, **scope):
    proof = Result("ef1", Verdict.PROVED, "code", DOMAIN.scope(**scope))
    return challenged(Trials(Target(target), DOMAIN), {EF1: proof}, Run(jobs=jobs), borders)[EF1]


@pytest.mark.parametrize(
    "condition",
    [lambda row: row == [7, 2, 5], lambda row: min(row) > 100, lambda row: min(row) > 0 and row[0] % 1],
    ids=["one small matrix", "large costs", "fractions"],
)
def test_a_failure_overturns_the_proof(condition):
    result = after_a_false_proof(unfair_when(condition))
    assert result.verdict == "refuted"
    assert condition(list(result.counterexample.costs[0]))
    assert "the code engine missed this failure" in result.warning


def test_a_tie_is_found_on_the_borders_of_the_paths():
    def forks(costs):
        return round_robin(costs) if 1009 * costs[0][0] > 997 * costs[0][-1] else round_robin(costs)[:]

    thin = unfair_when(lambda row: 1009 * row[0] == 997 * row[2] > 0)
    assert after_a_false_proof(thin).verdict == "proved"
    borders = sample_paths(ClaimSearch(Target(forks), DOMAIN, False, "")).borders
    assert after_a_false_proof(thin, borders).verdict == "refuted"


def test_only_the_numbers_in_the_scope_are_tried():
    beyond = unfair_when(lambda row: min(row) > 0 and (max(row) > 10**6 or row[0] % 1))
    assert after_a_false_proof(beyond, [[[Fraction(1, 2), 1, 1]] * 2], numbers="integer").verdict == "proved"


def test_the_verdict_counts_the_runs_whatever_the_jobs(tmp_path):
    def noting(costs):
        with open(tmp_path / "calls", "a") as calls:
            print(costs, file=calls)
        return round_robin(costs)

    result = after_a_false_proof(noting)
    counted = sum(dict(result.scope.challenge).values())
    assert 1000 < counted <= len((tmp_path / "calls").read_text().splitlines()) < counted + 20
    assert after_a_false_proof(noting, jobs=2) == result


def test_slow_code_gets_fewer_runs():
    def slow(costs):
        return [0 for _ in range(10**4)] and round_robin(costs)

    quick, dear = (affordable_runs(Trials(Target(target), DOMAIN), [EF1]) for target in (round_robin, slow))
    assert 10 * dear < quick


@pytest.mark.parametrize(("seconds", "runs"), [(0.0005, 2400), (0.004, 75), (0.005, 75), (1, 40)])
def test_time_that_no_line_shows_counts_too(monkeypatch, seconds, runs):
    clock = [0]

    def waiting(costs):
        clock[0] += seconds
        return round_robin(costs)

    monkeypatch.setattr(budget, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    assert affordable_runs(Trials(Target(waiting), DOMAIN), [EF1]) == runs


def test_a_search_that_ends_at_its_time_limit_is_still_challenged(monkeypatch):
    monkeypatch.setattr(challenge, "_GRACE_SECONDS", 600)
    proof = Result("ef1", Verdict.PROVED, "code", DOMAIN.scope())
    results = [
        challenged(Trials(Target(target), DOMAIN), {EF1: proof}, Run(deadline=time.monotonic(), jobs=1))[EF1]
        for target in (round_robin, lambda costs: None)
    ]
    assert [result.verdict for result in results] == ["proved", "refuted"]


def test_a_proof_says_what_was_tried():
    report = prove(round_robin, "ef1", costs="identical", n=2, m=3)
    tried = report.to_json()["results"][0]["scope"]["challenge"]
    assert list(tried) == ["small", "borders", "samples"]
    assert f"Challenged: the real code passed on {tried['small']} small matrices" in str(report)


def test_the_model_is_held_to_the_code(monkeypatch):
    monkeypatch.setattr(shape_search.ModelSearch, "decide", lambda *_: None)
    [result] = prove("efx-lpt", "po", engine="model", n=2, m=2).results
    assert result.verdict == "refuted"
    assert "the model engine missed" in result.warning


def test_a_ratio_is_challenged(monkeypatch):
    """The search is made to follow a fair twin of the target."""
    paths = ClaimSearch.__base__.paths
    twin = Target(round_robin)
    monkeypatch.setattr(ClaimSearch.__base__, "paths", lambda self, *case: paths(replace(self, target=twin), *case))
    report = ratio(unfair_when(lambda row: row == [7, 2, 5]), "mms", costs="identical", n=2, m=3)
    assert (report.verdict, report.ratio, report.instance.costs[0]) == ("refuted", 2, (7, 2, 5))


def compiled(target):
    """A cost's text cannot be followed."""
    return lambda costs: target(costs) if json.dumps(costs, default=str) else None


def test_after_an_unknown_the_reason_says_how_far_whole_costs_were_tried():
    [result] = prove(compiled(round_robin), "ef1", costs="additive", n=2, m=2).results
    assert result.verdict == "unknown"
    assert "there is none with whole costs up to 7, up to 2 × 2. With --max-cost K" in result.reason


def test_after_an_unknown_huge_costs_refute_nothing():
    def shifted(costs):
        prices = np.array(costs, dtype=float)
        return round_robin((prices + prices.max()).tolist())

    [result] = prove(compiled(shifted), "ef1", costs="additive", n=3, m=4).results
    assert result.verdict == "unknown"


@pytest.mark.parametrize(
    "is_hit", [lambda row: max(row) >= 10**15, lambda row: len(str(int(sum(row)))) > 14], ids=["marker", "digits"]
)
def test_after_an_unknown_a_failure_that_comes_from_size_alone_refutes(is_hit):
    [result] = prove(compiled(unfair_when(is_hit)), "ef1", costs="identical", n=2, m=3).results
    assert result.verdict == "refuted"
    assert is_hit(result.counterexample.costs[0])


def test_after_an_unknown_a_worker_that_dies_hides_no_small_failure():
    def frail(costs):
        if max(costs[0]) > 1 and len(costs[0]) == 3:
            os._exit(1)
        return [list(range(len(costs[0]))), []]

    doubt = Result("ef1", Verdict.UNKNOWN, "code", DOMAIN.scope(), reason="a doubt")
    assert challenged(Trials(Target(frail), DOMAIN), {EF1: doubt}, Run(jobs=1))[EF1].verdict == "refuted"


@pytest.mark.parametrize("seed", range(3))
def test_everyday_numbers_come_first(seed):
    def two_faults(costs):
        top = max(map(max, costs))
        return None if top > 10**5 or (not top and len(costs[0]) == 8) else round_robin(costs)

    example = fuzz(two_faults, "ef1", costs="additive", seed=seed, jobs=1).counterexample
    assert example.costs == ((0,) * 8,) * 2


@pytest.mark.parametrize(
    "habit",
    [
        lambda row: [False] * min(sum(row) + 1, 10),
        lambda row: sum(row) < 3 and np.zeros(3)[np.array(row[:1])],
        lambda row: 0 < row[0] < 1 and format(row[0], "d"),
    ],
)
def test_code_that_rejects_fractions_now_and_then_is_not_refuted(habit):
    def picky(costs):
        habit(costs[0])
        return round_robin(costs)

    [result] = fuzz(picky, "ef1", costs="additive", n=2, m=3, examples=500, jobs=1).results
    assert (result.verdict, result.scope.numbers) == ("tested", "integer")


def test_a_precondition_that_rounds_is_blamed_for_it():
    def strict(costs):
        assert 10 * max(costs[0]) < 11 * min(costs[0])
        return round_robin(costs)

    def within_a_tenth(costs):
        return costs[0] == [55, 50] and max(costs[0]) < 1.1 * min(costs[0])

    report = fuzz(strict, "ef1", costs="identical", n=2, m=2, min_m=2, max_cost=55, assume=within_a_tenth, jobs=1)
    assert report.counterexample.witness.rounding
