import pytest

from choreproof.core.results import Scope
from choreproof.core.scheduler.run import Run
from choreproof.smt.facts.remarks import remarks
from choreproof.smt.facts.tables import TABLES
from choreproof.smt.facts.verdicts import Fact, Question, prove_fact

FACTS = TABLES | remarks(3, 4)
TRUE, FALSE = "(assert true)", "(assert false)"


@pytest.mark.parametrize("name", FACTS)
def test_fact_is_proved(name):
    assert prove_fact(name, FACTS[name], Run()).verdict == "proved"


@pytest.mark.parametrize(
    ("questions", "reason"),
    [
        ([Question(TRUE), Question(TRUE, is_control=True)], "it fails"),
        ([Question(FALSE), Question(FALSE, is_control=True)], "control was not refuted"),
        ([Question(FALSE)], "needs both"),
        ([], "needs both"),
    ],
)
def test_what_is_no_proof(questions, reason):
    result = prove_fact("fact", Fact(Scope("restricted"), lambda: questions), Run())
    assert result.verdict == "unknown"
    assert reason in result.reason
