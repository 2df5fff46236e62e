"""The pytest plugin, in a copy of the example project."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
from dataclasses import replace
from pathlib import Path

import pytest

from choreproof import Result, Scope, Verdict, fuzz, prove
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.core.user_code import Predicate
from choreproof.properties.claims import parse_claims
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from choreproof.pytest_plugin.guard import Guard
from tests.smt.code.test_engine import all_to_first, round_robin

pytestmark = pytest.mark.without("challenge", "new_process")

EXAMPLE = Path(__file__).parents[2] / "examples" / "guarded_project"


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "project", ignore=shutil.ignore_patterns("__pycache__"))


def python(project, *arguments):
    return subprocess.run([sys.executable, "-B", *arguments], cwd=project, capture_output=True, encoding="utf-8")


@pytest.mark.slow
def test_the_example_passes_and_sums_up(project):
    done = python(project, "-m", "pytest")
    assert done.returncode == 0, done.stdout
    assert "proved  take_turns  ef1  (up to 3 × 3, additive costs" in done.stdout
    assert "tested  take_turns  ef1  (up to 6 × 15, additive costs" in done.stdout
    assert not (project / "counterexamples").exists()


def test_a_fault_fails_is_saved_and_is_tried_first(project):
    source = project / "rota.py"
    good = source.read_text()
    source.write_text(
        good.replace("agent = turn % len(costs)", "agent = 0 if costs[0][0] == 4321 else turn % len(costs)")
    )
    assert python(project, "-m", "pytest", "-k", "samples").returncode == 0
    first = python(project, "-m", "pytest", "-k", "small")
    assert "refuted take_turns  ef1  (2 agents, 2 items" in first.stdout
    assert "Agent 1 still pays" in first.stdout
    [saved] = (project / "counterexamples" / "take_turns").iterdir()
    assert json.loads(saved.read_text())["costs"][0][0] == 4321

    line = next(line for line in first.stdout.splitlines() if "choreproof.replay(" in line).removeprefix("E").strip()
    assert "AssertionError: refuted  ef1" in python(project, "-c", line).stderr

    # Sampling missed it before.
    assert "1 failed" in python(project, "-m", "pytest", "-k", "samples").stdout


@pytest.mark.slow
def test_depth_goes_further_and_saved_instances_keep_to_the_scope(project):
    (project / "counterexamples" / "take_turns").mkdir(parents=True)
    for name, costs in {"large": [[1, 1, 5]] * 2, "other-class": [[1, "inf"], [2, "inf"]]}.items():
        (project / "counterexamples" / "take_turns" / f"{name}.json").write_text(json.dumps({"costs": costs}))
    (project / "test_rota.py").write_text(
        "from rota import take_turns\nfrom choreproof import fuzz, prove\n"
        "def test_it():\n"
        "    prove(take_turns, 'efx', n=2, m=1).require()\n"
        "    assert fuzz(take_turns, 'efx', n=2, m=2, examples=3).require().results[0].scope.examples == 30\n"
    )
    done = python(project, "-m", "pytest", "--choreproof-depth", "1", "-n", "1")
    assert done.returncode == 0, done.stdout
    assert "proved  take_turns  efx  (up to 2 × 2" in done.stdout


def test_the_plugin_imports_nothing_else(project):
    modules = python(project, "-c", "import sys, choreproof.pytest_plugin; print(*sys.modules)").stdout.split()
    assert {m for m in modules if m.startswith(("choreproof", "z3"))} == {"choreproof", "choreproof.pytest_plugin"}


def test_require_and_truth_outside_pytest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert prove(round_robin, "ef1", n=2, m=2).require()
    for report in (prove(all_to_first, "efx", n=2, m=2), fuzz(all_to_first, "efx")):
        assert not report
        with pytest.raises(AssertionError, match=r"choreproof\.replay\(all_to_first, 'efx', \[\["):
            report.require()
    with pytest.raises(AssertionError, match="unknown"):
        prove(round_robin, "ef1", n=9, m=9, timeout=0.01).require()
    assert not list(tmp_path.iterdir())


def run_tests(project, source, *arguments):
    header = "from functools import partial\nimport pytest\nfrom choreproof import fuzz, prove\n"
    (project / "test_rota.py").write_text(header + textwrap.dedent(source), encoding="utf-8")
    return python(project, "-m", "pytest", *arguments).stdout


def test_functions_with_no_name_are_named_after_the_test(project):
    printed = run_tests(
        project,
        """
        def all_to(costs, agent): return [agent] * len(costs[0])

        def test_two():
            reports = [prove(f, "ef1", n=2, m=2) for f in (lambda c: all_to(c, 0), partial(all_to, agent=1))]
            for report in reversed(reports):
                with pytest.raises(AssertionError):
                    report.require()

        @pytest.mark.parametrize("k", ["1/2", "1.2"])
        def test_each(k):
            prove(lambda c: all_to(c, 0), "ef1", n=2, m=2).require()
        """,
    )
    for name in ("test_two", "test_two#2", "test_each[1/2]", "test_each[1.2]"):
        assert f"refuted {name}  ef1" in printed
    assert len(list((project / "counterexamples").iterdir())) == 4
    [first] = (project / "counterexamples" / "test_two").iterdir()
    assert json.loads(first.read_text())["allocation"] == [[0, 1], []]


def rare(costs):
    return all_to_first(costs) if costs[0][0] == 4321 else round_robin(costs)


def tried_first(folder, target, saved, *, into="rare", numbers=None, assume=None, goods=False, **sizes):
    """The counterexample that the saved one gives, if it gives any."""
    (folder / into).mkdir(exist_ok=True)
    (folder / into / "saved.json").write_text(json.dumps({"costs": [[4321] * 4] * 2} | saved))
    domain = Domain(
        CLASSES["additive"], 3, 4, assume=assume and Predicate(assume, "precondition"), goods=goods, **sizes
    )
    [result] = Guard(folder, test="test_it").results(
        Target(target), parse_claims("ef1", goods), domain, Run(), lambda _: [UNSEARCHED], numbers
    )
    return result.counterexample


UNSEARCHED = Result("ef1", Verdict.UNKNOWN, "", Scope("additive"))


def test_what_the_release_saved_for_a_lambda_is_still_tried(tmp_path):
    assert tried_first(tmp_path, lambda costs: rare(costs), {}, into="target")
    assert not tried_first(tmp_path, rare, {}, into="target")


@pytest.mark.parametrize("goods", [False, True])
def test_goods_and_chores_are_kept_apart(tmp_path, goods):
    assert tried_first(tmp_path, rare, {"goods": goods}, goods=goods).goods == goods
    assert not tried_first(tmp_path, rare, {"goods": goods}, goods=not goods)


def test_floats_are_tried_as_floats_and_only_where_floats_are_asked_about(tmp_path):
    def fails_on_floats(costs):
        return all_to_first(costs) if type(costs[0][0]) is float else round_robin(costs)

    saved = {"costs": [[0.1, 0.2]] * 2, "numbers": "float"}
    assert tried_first(tmp_path, fails_on_floats, saved, into="fails_on_floats", numbers="float").floats
    for numbers in (None, "exact"):
        assert not tried_first(tmp_path, all_to_first, saved, into="all_to_first", numbers=numbers)


def test_saved_instances_keep_to_the_preconditions(tmp_path):
    here = os.getpid()
    assert tried_first(tmp_path, rare, {}, assume=lambda costs: os.getpid() != here)
    assert not tried_first(tmp_path, rare, {}, assume=lambda costs: costs[0][0] < 100)
    assert not tried_first(tmp_path, rare, {}, min_n=3)


def test_a_saved_fraction_does_not_refute_a_target_that_wants_integers(tmp_path):
    def dumps(costs):
        return json.dumps(costs) and round_robin(costs)

    assert not tried_first(tmp_path, dumps, {"costs": [["1/2", 1]] * 2}, into="dumps")


def test_one_instance_is_saved_once_for_each_kind_of_question(tmp_path):
    example = prove(all_to_first, "ef1", n=2, m=2).counterexample
    for variant in (example, example, replace(example, goods=True), replace(example, floats=True)):
        Guard(tmp_path).save(Target(all_to_first), variant)
    assert len(list((tmp_path / "all_to_first").iterdir())) == 3
