"""Each verdict on a generated program is held to brute force, in new processes under several hash seeds."""

import os
import subprocess
import sys

import pytest

from choreproof import prove
from tests.smt.code import programs

pytestmark = pytest.mark.without("challenge", "new_process")

FOLLOWED = [*list(programs.NEEDLES)[:9], "cache", "min", "argmax", "argsort", "mask", "nan"]
FOLLOWED += ["floor", "ceiling", "half to even", "array floor"]


def oracle_fails(path, seed, costs=""):
    environment = {**os.environ, "PYTHONHASHSEED": str(seed), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, programs.__file__, path, str(costs)], env=environment, capture_output=True)
    assert done.returncode in (0, 10), done.stderr
    return done.returncode == 10


def checked(source, folder):
    path = folder / "allocator.py"
    path.write_text(source, encoding="utf-8")
    [result] = prove(f"{path}:allocate", "ef1", costs="additive", n=2, m=3).results
    seeds = programs.SEEDS if "'first'" in source or "{str(" in source else programs.SEEDS[:1]
    if result.verdict == "proved":
        assert not any(oracle_fails(path, seed) for seed in seeds), source
    elif example := result.counterexample:
        shown = example.to_json()["costs"] if example.floats else example.costs
        assert example.witness.rounding or not example.floats
        assert all(oracle_fails(path, seed, shown) for seed in seeds), source
    return result


@pytest.mark.parametrize(
    "seed", [seed if seed < 3 else pytest.param(seed, marks=pytest.mark.slow) for seed in range(40)]
)
def test_a_verdict_agrees_with_brute_force(seed, tmp_path):
    checked(programs.generated(seed), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("pick", programs.FAIR_PICKS)
def test_each_way_to_write_round_robin_is_proved(pick, tmp_path):
    assert checked(programs.program(pick), tmp_path).verdict == "proved"


@pytest.mark.without("challenge")
@pytest.mark.slow
@pytest.mark.parametrize("name", programs.NEEDLES)
def test_a_fault_that_one_operation_alone_reaches_is_never_proved(name, tmp_path):
    result = checked(programs.program(needle=programs.NEEDLES[name]), tmp_path)
    assert any(oracle_fails(tmp_path / "allocator.py", seed) for seed in programs.SEEDS)
    assert result.verdict != "proved"
    if name in FOLLOWED:
        assert (result.verdict, result.engine) == ("refuted", "code")
