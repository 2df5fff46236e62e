import contextlib
import itertools
import json
import os
import random
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from choreproof.core.errors import InputError, Undecided
from choreproof.core.results import Verdict
from choreproof.core.scheduler.run import Run, Watcher
from choreproof.core.targets import Target
from choreproof.properties.claims import parse_claim, parse_claims
from choreproof.properties.classes import CLASSES
from choreproof.properties.concrete import confirmation
from choreproof.properties.concrete.replay import replay
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing import fuzzer
from choreproof.reference import efx_lpt


def fuzz(target, claims, costs="restricted", *, run=None, **options):
    options = {"n": 4, "m": 8, "edge": False, "examples": 1000, "seed": 0} | options
    domain = Domain(CLASSES[costs], options.pop("n"), options.pop("m"), options.pop("edge"))
    return fuzzer.sample(Target(target), parse_claims(claims), domain, run or Run(jobs=1), **options)


def to_the_cheapest(costs):
    owners = [column.index(min(column)) for column in zip(*costs)]
    return [[e for e, owner in enumerate(owners) if owner == i] for i in range(len(costs))]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("target", "claim", "row"), [("efx-lpt", "mms:8/7", [2, 2, 2, 3, 3]), ("efx-mms", "cost:19/10", [1, 1])]
)
def test_tight_bounds_are_refuted_by_the_smallest_instance(target, claim, row, seed):
    [result] = fuzz(target, claim, seed=seed)
    example = result.counterexample
    assert (result.verdict, result.engine, result.scope.n, result.scope.seed) == (Verdict.REFUTED, "fuzz", 2, seed)
    assert sorted(max(example.costs)) == row
    assert replay(Target(target), parse_claim(claim), example.costs, example.choices) == example


@pytest.mark.parametrize("costs", CLASSES)
def test_a_counterexample_is_small_and_in_its_class(costs):
    [result] = fuzz(to_the_cheapest, "ef", costs)
    assert CLASSES[costs].contains(result.counterexample.costs)
    assert (result.scope.n, result.scope.m) == (2, 1)
    assert set(result.counterexample.costs) - {(float("inf"),)} == {(1,)}


def test_results_depend_on_the_seed_and_not_on_the_jobs():
    told = []
    watcher = Watcher(lambda label, done, total: told.append((done, total)))
    one, two = (fuzz("efx-lpt", ["efx", "po"], examples=300, run=Run(jobs=jobs, watcher=watcher)) for jobs in (1, 2))
    assert one == two
    assert [result.verdict for result in one] == [Verdict.TESTED, Verdict.REFUTED]
    assert (one[0].scope.examples, one[0].scope.seed) == (300, 0)
    assert told == [(250, 300), (300, 300)] * 2


def test_the_count_is_the_number_of_calls_and_the_seed_picks_them(tmp_path):
    def noting(costs):
        with open(tmp_path / "calls", "a") as calls:
            print(costs, file=calls)
        return to_the_cheapest(costs)

    counts = [fuzz(noting, "po", examples=40, seed=seed)[0].scope.examples for seed in (1, -1)]
    calls = (tmp_path / "calls").read_text().splitlines()
    assert counts == [40, 40]
    assert len(calls) == 80
    assert calls[:40] != calls[40:]


def test_the_edge_sizes_come_only_when_asked_for():
    def needs_two_agents_and_an_item(costs):
        return costs[1][0] * 0 or to_the_cheapest(costs)

    assert fuzz(needs_two_agents_and_an_item, "po", examples=100)[0].verdict == Verdict.TESTED
    example = fuzz(needs_two_agents_and_an_item, "po", edge=True)[0].counterexample
    assert (example.costs, example.witness.kind) == (((),), "raised")


def test_answers_of_choose_are_drawn():
    def fails_on_one_answer(costs, choose):
        return None if choose("abc") == "b" else to_the_cheapest(costs)

    assert fuzz(fails_on_one_answer, "po")[0].counterexample.choices == (1,)


@pytest.mark.parametrize("fails", [lambda call: call == 5, lambda call: call >= 5], ids=["once", "from then on"])
def test_a_failure_that_does_not_replay_is_unknown(fails):
    calls = itertools.count()
    [result] = fuzz(lambda costs: None if fails(next(calls)) else to_the_cheapest(costs), "po")
    assert (result.verdict, result.counterexample) == (Verdict.UNKNOWN, None)
    assert "not deterministic" in result.reason


@pytest.mark.parametrize("chance", [0.01, 0.5, 0.8])
@pytest.mark.parametrize("generator", [random, random.Random(1)], ids=["global", "its own"])
def test_a_failure_by_chance_is_unknown(generator, chance):
    [result] = fuzz(lambda costs: None if generator.random() < chance else to_the_cheapest(costs), "po")
    assert (result.verdict, result.counterexample) == (Verdict.UNKNOWN, None)


def test_state_cannot_mislead_the_shrinking():
    calls = itertools.count()

    def wrong_on_five_items_or_when_tired(costs):
        return None if len(costs[0]) >= 5 or next(calls) > 2 else to_the_cheapest(costs)

    [result] = fuzz(wrong_on_five_items_or_when_tired, "po")
    assert result.counterexample.instance.m >= 5


def test_an_endless_loop_is_given_up_with_its_instance():
    def loops(costs):
        while len(costs) == 3:
            with contextlib.suppress(Exception):
                sum(range(100))
        return to_the_cheapest(costs)

    [result] = fuzz(loops, "po", cpu_seconds=0.2)
    assert result.verdict == Verdict.UNKNOWN
    assert len(json.loads(result.reason.removeprefix("it did not end within 0.2 s on the costs "))) == 3


def test_a_random_target_meets_more_than_one_state_of_the_generator():
    seen = set()

    def fails_on_the_tenth_number(costs):
        seen.add(random.random())
        return None if len(seen) == 10 else to_the_cheapest(costs)

    assert "not deterministic" in fuzz(fails_on_the_tenth_number, "po", examples=20)[0].reason


@settings(database=None, deadline=None)
@given(st.none())
def test_it_works_inside_a_hypothesis_test(_):
    assert fuzz(to_the_cheapest, "ef")[0].counterexample.costs == ((1,), (1,))


def test_a_dead_worker_is_unknown_with_the_count_finished(tmp_path):
    calls = itertools.count()

    def dies(costs):
        if next(calls) == 250 or (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(7)
        return to_the_cheapest(costs)

    [result] = fuzz(dies, "po")
    assert (result.verdict, result.scope.examples) == (Verdict.UNKNOWN, 250)
    assert "exit status 7" in result.reason


def test_a_hang_is_unknown():
    [result] = fuzz(lambda costs: threading.Event().wait(), "po", run=Run(time.monotonic() + 0.3, jobs=1))
    assert (result.verdict, result.scope.examples, result.reason) == (Verdict.UNKNOWN, 0, "the time limit was reached")


def test_a_counterexample_survives_a_stop_while_shrinking(monkeypatch):
    def out_of_time(*arguments):
        raise Undecided("the time limit was reached")

    run = Run(jobs=1)
    monkeypatch.setattr(confirmation, "shrink", out_of_time)
    [result] = fuzz(efx_lpt, "po", run=run)
    assert result.verdict == Verdict.REFUTED
    assert "time limit" in result.warning
    assert replay(Target(efx_lpt), parse_claim("po"), result.counterexample.costs, result.counterexample.choices)


@pytest.mark.parametrize(
    "options", [{"examples": 0}, {"examples": True}, {"seed": "1"}, {"numbers": "int"}, {"n": 1}, {"m": 0}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=f"^{next(iter(options))} must"):
        fuzz("efx-lpt", "efx", **options)


def test_a_target_that_cannot_be_loaded_is_bad_input():
    with pytest.raises(InputError, match="no file"):
        fuzz("missing.py:f", "efx")


SCRIPT = """
import os, hypothesis, choreproof
from choreproof.reference import efx_lpt
if "CI" in os.environ:
    import constants
    hypothesis.settings.register_profile("odd", max_examples=3, derandomize=True, phases=["explicit"], deadline=1)
    hypothesis.settings.load_profile("odd")
def noting(costs):
    with open("calls", "a") as calls:
        print(costs, file=calls)
    return efx_lpt(costs)
choreproof.fuzz(noting, "efx", examples=100, jobs=1).require()
"""


def test_the_surroundings_change_nothing_and_nothing_is_written(tmp_path):
    calls = []
    for name, extra in (("plain", {}), ("odd", {"CI": "true"})):
        folder = tmp_path / name
        folder.mkdir()
        (folder / "constants.py").write_text(f"NUMBERS = {[*range(101, 256), *range(10**5, 10**5 + 99)]}")
        environment = {key: value for key, value in os.environ.items() if key != "CI"} | extra
        subprocess.run([sys.executable, "-B", "-c", SCRIPT], cwd=folder, env=environment, check=True)
        assert {path.name for path in folder.iterdir()} == {"calls", "constants.py"}
        calls.append((folder / "calls").read_text().splitlines())
    assert len(calls[0]) == 100
    assert calls[0] == calls[1]


@pytest.mark.slow
def test_the_manuals_own_python_runs():
    root = Path(__file__).parents[2]
    page = (root / "docs" / "sampling.md").read_text(encoding="utf-8")
    *programs, contract = re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert contract in (root / "examples" / "own_contract.py").read_text(encoding="utf-8")
    assert programs
    for program in programs:
        subprocess.run([sys.executable, "-c", program], check=True, cwd=root)
