import json
import subprocess
import sys
from dataclasses import replace

import pytest

from choreproof.auditing import enumeration, runner
from choreproof.auditing.algorithms import ALGORITHMS
from choreproof.auditing.code_checks import EVERY_ROW, Check, CodeChecks
from choreproof.auditing.evidence import Evidence
from choreproof.auditing.large.plan import LARGEST
from choreproof.auditing.rows import ROWS, PaperClaim
from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness
from choreproof.reports.report import AuditReport
from choreproof.reports.text.results_text import as_text
from choreproof.smt.induction.goals import THEOREMS

EVERY_SIZE = Result("c", Verdict.PROVED, "induction", Scope("restricted", all_sizes=True, assumptions=("a",)))
BOUNDED = Result("c", Verdict.PROVED, "model", Scope("restricted", 3, 6, assumptions=("b",)))
SAMPLED = Result("c", Verdict.TESTED, "machine", Scope("restricted", 9, 9, examples=5))
OPEN = Result("c", Verdict.UNKNOWN, "code", Scope("restricted", 3, 4), reason="why")
FAILED = Result("c", Verdict.REFUTED, "code", Scope("restricted", 2, 1))


@pytest.mark.slow
def test_the_quick_audit_ends_as_expected(tmp_path):
    command = [sys.executable, "-m", "choreproof", "audit", "--json", "--report", "audit.html"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    report = json.loads(done.stdout)
    rows = {row["claim"]: row for row in report["results"]}
    assert len(rows) == 28
    assert all(row["verdict"] == row["expected"] for row in rows.values())
    assert {name for name, row in rows.items() if row["verdict"] != "proved"} == {
        *("remark-leximin-goods", "corollary-3.9-as-printed", "graph-smallest")
    }
    bounded = {name for name, row in rows.items() if row["verdict"] == "proved" and not row["scope"].get("all_sizes")}
    assert bounded == {
        *("obs-1.1", "obs-1.2", "table-2", "example-a.2", "remark-leximin"),
        "graph-fewer-items",
    }
    reached = {
        (check["engine"], check["scope"].get("n"), check["scope"].get("m")) for check in rows["theorem-3.1"]["evidence"]
    }
    assert {("model", 3, 6), ("code", 3, 4), ("fuzz", 10, 16), ("large", *LARGEST)} <= reached
    witness = rows["remark-leximin-goods"]["counterexample"]["witness"]
    assert (witness["pays"], witness["share"] < 65) == (65, True)
    assert (rows["graph-smallest"]["scope"]["m"], rows["graph-fewer-items"]["scope"]["m"]) == (9, 8)
    assert any("misprint" in finding for finding in report["findings"])
    assert "theorem-3.1" in (tmp_path / "audit.html").read_text(encoding="utf-8")


def test_an_audit_without_time_proves_nothing():
    report = runner.audit(timeout=1e-9)
    assert {row.verdict for row in report.results} == {"unknown"}
    assert not any(row.scope.all_sizes for row in report.results)
    assert (report.exit_status, len(report.results), len(report.findings)) == (3, len(ROWS), 0)
    text = " ".join(as_text(report).split())
    assert text.startswith("UNDECIDED.") and "did not finish: the time limit" in text and "in doubt" not in text


@pytest.mark.parametrize(
    ("parts", "side_checks", "verdict", "all_sizes", "status"),
    [
        ([[EVERY_SIZE, BOUNDED]], [SAMPLED], "proved", True, 0),
        ([[EVERY_SIZE], [BOUNDED]], [], "proved", False, 0),
        ([[EVERY_SIZE], [SAMPLED]], [], "tested", False, 3),
        ([[EVERY_SIZE, OPEN]], [], "unknown", False, 3),
        ([[EVERY_SIZE]], [OPEN, FAILED], "refuted", False, 1),
    ],
)
def test_a_row_is_as_strong_as_its_weakest_part(parts, side_checks, verdict, all_sizes, status):
    row = runner.judge(PaperClaim("id", "gist", "statement", None), parts, side_checks, {})
    assert (row.verdict, row.scope.all_sizes, AuditReport((row,), ()).exit_status) == (verdict, all_sizes, status)


@pytest.fixture
def audit_with(monkeypatch):
    """Every check passes, but for what one algorithm's code is said to do."""

    def run(name=None, about=None, result=None, **options):
        def check(self):
            self.checks = [Check(("efx",), replace(SAMPLED, claim=self.algorithm.claims[0], engine="fuzz"))]
            self.checks += [Check(("efx",), replace(BOUNDED, engine="code"))]
            self.checks += [Check((about,), result)] * (self.algorithm.name == name)

        monkeypatch.setattr(CodeChecks, "_check", check)
        monkeypatch.setattr(Evidence, "induction", lambda *_: EVERY_SIZE)
        monkeypatch.setattr(Evidence, "fact", lambda *_: EVERY_SIZE)
        monkeypatch.setattr(runner, "ROWS", [row for row in ROWS if row.algorithms and row.expected == "proved"])
        return runner.audit(**options)

    return run


def broken(lemma):
    example = Counterexample(Instance.of([[7], [7]]), None, Witness("invariant", "It is unfair."))
    return replace(FAILED, claim=lemma, counterexample=example)


def spoiled(report):
    return {row.claim: str(row.verdict) for row in report.results if not row.as_expected}


def test_a_failure_spreads_to_what_rests_on_it_and_is_told_once(audit_with):
    report = audit_with("efx-mms", "lemma-3.3", broken("lemma-3.3"))
    resting = ["lemma-3.4", "lemma-3.5", "theorem-3.1", "lemma-4.2", "lemma-4.3", "theorem-4.1", "corollary-4.5"]
    assert spoiled(report) == dict.fromkeys([*resting, "lemma-4.7", "corollary-4.8"], "unknown") | {
        "lemma-3.3": "refuted"
    }
    assert not any(row.scope.all_sizes for row in report.results if not row.as_expected)
    text = " ".join(as_text(report).split())
    assert (report.exit_status, text.count("It is unfair."), text.count("[[7], [7]]")) == (1, 1, 1)
    assert "main result holds" not in text
    assert text.startswith("FAILED. The code of efx-mms is wrong.")
    assert text.index("It is unfair.") < text.index("lemma-3.3 code fails") and "refuted" not in text


def test_a_failure_leaves_the_other_algorithms_alone(audit_with):
    report = audit_with("efx-lpt", "lemma-3.4", broken("lemma-3.4"))
    assert spoiled(report).keys() == {"lemma-3.6", "theorem-3.7", "lemma-4.2", "lemma-4.3", "theorem-4.1", "lemma-4.7"}
    assert report.exit_status == 1
    assert "main result holds" in report.findings[0]
    assert [each["name"] for each in report.to_json()["algorithms"] if "fault" in each] == ["efx-lpt"]


def test_code_in_doubt_is_not_called_wrong(audit_with):
    report = audit_with("ef1-ptas", EVERY_ROW, OPEN)
    assert (spoiled(report), report.exit_status) == ({"corollary-3.9": "unknown"}, 3)
    assert "is wrong" not in as_text(report)


def test_an_error_of_the_audit_is_not_blamed_on_the_code(audit_with):
    report = audit_with("ef1-ptas", EVERY_ROW, replace(OPEN, reason="an error in choreproof: KeyError"))
    text = " ".join(as_text(report).split())
    assert report.exit_status == 3 and "did not finish: an error in choreproof" in text and "in doubt" not in text


def test_the_summary_keeps_the_algorithm_the_code_and_the_samples_apart(audit_with):
    report = audit_with()
    lines = [" ".join(line.split()) for line in as_text(report).splitlines()]
    assert "Proved of the algorithm Proved of the code Sampled" in lines
    assert "efx-mms all sizes up to 3 × 6 5 instances, up to 9 × 9" in lines
    assert lines[0].startswith("PASSED.")
    assert "fuzz the Python's results, on small random instances" in lines
    assert "obs-b.2 proved a bundle that gave never receives" in lines
    page = report._repr_html_()
    assert page.index("main result holds") < page.index("Proved of the code") < page.index("obs-b.2")


def test_one_algorithm_can_be_checked_alone(audit_with):
    report = audit_with("efx-mms", "lemma-4.2", broken("lemma-4.2"), algorithms=["efx-lpt"])
    rows = ["lemma-3.6", "theorem-3.7", "lemma-4.2", "lemma-4.3", "theorem-4.1", "lemma-4.7"]
    assert ([row.claim for row in report.results], report.exit_status, report.findings) == (rows, 0, ())
    assert "Not checked: efx-mms, ef1-mms-po, ef1-ptas" in " ".join(as_text(report).split())
    assert report.to_json()["left_out"] == ["efx-mms", "ef1-mms-po", "ef1-ptas"]
    assert audit_with("efx-mms", "lemma-4.2", broken("lemma-4.2"), algorithms=["efx-lpt", "efx-mms"]).exit_status == 1
    with pytest.raises(InputError, match="unknown algorithm 'lpt': choose from efx-mms"):
        audit_with(algorithms=["lpt"])


def test_a_row_names_the_algorithms_that_its_proof_is_about():
    numbers = {algorithm: number for number, algorithm in enumerate(ALGORITHMS, 1)}
    for row in ROWS:
        if row.id in THEOREMS:
            assert {numbers[algorithm] for algorithm in row.algorithms} == THEOREMS[row.id].algorithms


def test_the_enumerations_can_end_otherwise():
    assert enumeration.goods_leximin_is_mms((3, 2, 1), 2).verdict == "proved"
    assert enumeration.no_orientation_is_efx(heavy=1, light=1).verdict == "unknown"
