import pytest

from benchmarks.faults import FAULTS, NEEDLES, REWRITES, planted, search
from choreproof import prove, replay

pytestmark = pytest.mark.without("challenge", "new_process")


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS | NEEDLES)
def test_a_fault_is_refuted_by_the_code_engine(name):
    edit = (FAULTS | NEEDLES)[name]
    [result] = search(edit).results
    assert (result.verdict, result.engine) == ("refuted", "code")
    example = result.counterexample
    assert replay(planted(edit)[0], result.claim, example.costs, choices=example.choices).verdict == "refuted"


@pytest.mark.parametrize("name", REWRITES)
def test_a_harmless_rewrite_is_proved(name):
    assert prove(*planted(REWRITES[name]), n=2, m=3).verdict == "proved"
