"""Every command, as it runs on Windows."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from choreproof.cli import choreproof

ROOT = Path(__file__).parents[1]
OWN_CLAIM = "examples/own_claims.py:weighted_ef1"

# The exit status of each command of a scenario.
SCENARIOS = [
    {"audit": 0},
    {"prove examples/greedy.py:allocate --claim efx --report page.html": 1},
    {"prove efx-lpt -n 2 -m 3 --resume record": 0, "prove efx-lpt -n 2 -m 4 --resume record": 0},
    {"prove efx-lpt --claim efx -n 2 -m 3 --engine model --export queries": 0},
    {"prove efx-lpt -n 9 -m 30 --timeout 2": 3},
    {f"prove examples/greedy.py:allocate --claim {OWN_CLAIM} -n 2 -m 3": 1},
    {"prove missing.py:allocate --claim efx": 2},
    {"fuzz efx-mms --examples 50": 0, "fuzz examples/greedy.py:allocate --claim efx": 1},
    {"exists --claim efx -n 2 -m 3": 0, "exists examples/data/chores.csv --claim efx": 0},
    {"exists --claim efx --costs additive -n 2 -m 3 --certificate efx.cert": 0, "verify efx.cert": 0},
    {"implies --given efx --claim ef1 -n 2 -m 3": 0},
    {"prove efx-lpt -n 2 -m 2 --max-cost 2": 0},
    {"ratio efx-lpt --of mms -n 2 -m 3": 0},
    {
        "allocate examples/data/chores.csv --output out.csv": 0,
        "check examples/data/chores.csv out.csv --claim efx --claim mms": 0,
    },
]


def test_no_command_is_left_out():
    assert {command.split()[0] for scenario in SCENARIOS for command in scenario} == set(choreproof.commands)


@pytest.mark.slow
@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: next(iter(scenario)))
def test_commands(scenario, tmp_path, without_fork):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for command, status in scenario.items():
        arguments = [sys.executable, "-m", "choreproof", *command.split()]
        done = subprocess.run(arguments, cwd=tmp_path, env=os.environ | without_fork, capture_output=True)
        assert done.returncode == status, (done.stdout + done.stderr).decode("cp1252")
        assert b"an error in choreproof" not in done.stdout + done.stderr


@pytest.mark.slow
def test_the_plugin(tmp_path, without_fork):
    project = shutil.copytree(ROOT / "examples" / "guarded_project", tmp_path / "project")
    (project / "test_local.py").write_text(
        "from choreproof import prove\n"
        "def test_closure():\n"
        "    first = 0\n"
        "    prove(lambda costs: [first] * len(costs[0]), lambda costs, bundles: all(bundles), n=2, m=1).require()\n"
    )
    done = subprocess.run(
        [sys.executable, "-m", "pytest"], cwd=project, env=os.environ | without_fork, capture_output=True
    )
    assert b"1 failed, 2 passed" in done.stdout, done.stdout.decode("cp1252")
    [saved] = (project / "counterexamples" / "test_closure").iterdir()
    assert json.loads(saved.read_text())["witness"]["kind"] == "own"
