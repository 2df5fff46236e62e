"""The pytest plugin, in a copy of the example project."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from choreproof import fuzz, prove
from tests.smt.test_code_engine import all_to_first, round_robin

EXAMPLE = Path(__file__).parents[2] / "examples" / "guarded_project"


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "project", ignore=shutil.ignore_patterns("__pycache__"))


def python(project, *arguments):
    return subprocess.run([sys.executable, "-B", *arguments], cwd=project, capture_output=True, encoding="utf-8")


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
    assert "AssertionError: refuted  ef1" in python(project, "-c", f"from rota import take_turns; {line}").stderr

    # Sampling missed it before.
    assert "1 failed" in python(project, "-m", "pytest", "-k", "samples").stdout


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
