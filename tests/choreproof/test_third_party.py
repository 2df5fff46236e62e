"""Code that we did not write. Skipped unless fairpyx and prtpy are installed."""

from importlib.util import find_spec
from pathlib import Path

import pytest

from choreproof import fuzz, prove, replay

pytestmark = pytest.mark.without("challenge", "new_process")

TARGETS = Path(__file__).parents[2] / "examples" / "third_party.py"

needs_prtpy = pytest.mark.skipif(not find_spec("prtpy"), reason="prtpy is not installed")


@pytest.mark.skipif(not find_spec("fairpyx"), reason="fairpyx is not installed")
def test_round_robin_is_ef1_and_not_efx():
    report = prove(f"{TARGETS}:fairpyx_round_robin", ["ef1", "efx"], costs="additive", n=3, m=3)
    assert [result.verdict for result in report.results] == ["proved", "refuted"]


@needs_prtpy
@pytest.mark.parametrize("name", ["greedy", "kk"])
def test_numpy_code_is_proved_in_real_arithmetic(name):
    [result] = prove(f"{TARGETS}:prtpy_{name}", "mms:4/3", costs="identical").results
    assert (result.verdict, result.scope.arithmetic) == ("proved", "real")


@needs_prtpy
@pytest.mark.parametrize(
    ("name", "costs", "sentence"),
    [("complete_greedy", [[1, 0]] * 2, "The target raised"), ("multifit", [[2, 1, 1]] * 3, "2 bundles for 3 agents")],
)
def test_fuzzing_finds_prtpys_faults(name, costs, sentence):
    target = f"{TARGETS}:prtpy_{name}"
    assert sentence in replay(target, "cost:1", costs).counterexample.sentence
    assert fuzz(target, "cost:1", costs="identical").verdict == "refuted"
