import gzip
import json
import random
import shutil
import subprocess
import sys
from math import inf
from pathlib import Path

import pytest

from choreproof import InputError, exists, verify
from choreproof.certificates import case_steps, checker, writer
from choreproof.cli import main
from choreproof.core.errors import Undecided
from choreproof.properties.classes import CLASSES
from choreproof.smt.facts.tables import example_a2
from tests.choreproof.certificates.samples import certified_claims, written

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "result.cert"


def certified(file, *question, **options):
    report = exists(*question, certificate=file, jobs=1, **options)
    assert report.verdict != "unknown", report
    assert report.results[0].warning is None, report
    verification = verify(file)
    assert ("has no allocation" in verification.statement) == (report.verdict == "refuted")
    return verification


@pytest.mark.parametrize("costs", CLASSES)
def test_every_class_down_to_no_items(costs, file):
    claim = "po" if costs in ("infinite", "graph") else "efx"
    statement = certified(file, claim, costs=costs, n=3, m=3, edge_sizes=True).statement
    assert statement.startswith("Every instance of chores")
    assert f"Class: {costs} " in statement
    assert "Agents: 1 to 3. Items: 0 to 3." in statement


def test_the_statement_has_every_limit_and_factor(file):
    options = {"min_n": 3, "n": 3, "min_m": 2, "m": 4, "positive": True, "agent_types": 2, "item_types": 3}
    assert repr(certified(file, ["efx:0.5", "prop1"], costs="additive", goods=True, **options)).splitlines() == [
        "verified",
        "Every instance of goods in the class below has an allocation X that meets all the claims below.",
        "Class: additive (any non-negative numbers).",
        "  Agents: 3 to 3. Items: 2 to 4.",
        "  Only instances in which no number is 0.",
        "  Only instances with at most 2 different rows.",
        "  Only instances with at most 3 different columns.",
        "Claims, for all agents i and j != i, where M is all items and a bundle's values add up:",
        "  efx:1/2: v_i(X_i) >= 1/2 * v_i(X_j - g) for every g in X_j, even one that is worth 0 to her",
        "  prop1: v_i(X_i + g) >= v_i(M)/n for some g outside X_i, or X_i is M",
        "Taken on trust: nothing.",
    ]


@pytest.mark.parametrize(
    ("claim", "options"), [("efx:3/2", {}), ("efx:2/3", {"goods": True}), ("efx", {"positive": True, "agent_types": 2})]
)
def test_additive_efx_with_all_allocations_at_once(claim, options, file, monkeypatch):
    monkeypatch.setattr(case_steps, "_as_needed", None)
    assert certified(file, claim, costs="additive", min_n=3, min_m=5, m=5, **options).trusted == ()


def test_a_refuted_class_gives_its_counterexample(file):
    statement = certified(file, ["efx", "cost:19/10"], n=2, m=3).statement
    assert "checked to be in the class:\n  11 0 10\n  11 10 0\nClass: restricted" in statement


def test_one_instance(file):
    assert "has no allocation" in certified(file, example_a2(3, 1, inf), "efx").statement
    fair = certified(file, [["1/2", 5, 1], [5, 0.25, 1]], ["efx", "mms", "po"]).statement
    assert "  1/2 5 1\n  5 1/4 1\nX gives the items, in order, to agents 1 2 " in fair


def test_the_lemma_is_trusted_only_where_it_helps_and_is_allowed(file, monkeypatch):
    question = {"costs": "additive", "n": 2, "m": 4}
    assert certified(file, "efx", **question).trusted == ()
    monkeypatch.setattr(case_steps, "_FEW_ALLOCATIONS", 8)
    assert certified(file, "efx", **question).trusted == (checker.INSERTION_LEMMA,)
    assert certified(file, "efx", **question, reductions=False).trusted == ()
    assert certified(file, "efx", **question, min_m=4).trusted == ()


def test_the_file_is_the_same_for_any_number_of_jobs_and_may_be_compressed(tmp_path):
    exists(["efx", "mms", "cost:2"], n=2, m=4, jobs=2, certificate=tmp_path / "packed.cert.gz")
    text = gzip.decompress((tmp_path / "packed.cert.gz").read_bytes()).decode()
    assert text == written("efx", "mms", "cost:2", n=2, m=4)


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"claims": ["efx", lambda costs, allocation: True]}, "cannot state the claim"),
        ({"claims": lambda costs, allocation: True, "instance": [[1]]}, "cannot state the claim"),
        ({"assume": lambda costs: True}, "precondition"),
        ({"costs": "graph", "item_types": 2}, "cannot limit the types"),
        ({"n": 33}, "at most 32 agents"),
        ({"claims": [f"efx:{k}" for k in range(40)]}, "at most 32 claims"),
        ({"instance": [range(30), range(1, 31)]}, "too large for a certificate"),
        ({"instance": [range(22), range(1, 23)], "claims": "mms"}, "too large for a certificate"),
        ({"instance": [range(22), range(1, 23)], "claims": "po"}, "too large for a certificate"),
        ({"certificate": "no/such/folder/result.cert"}, "cannot write"),
    ],
)
def test_what_no_certificate_can_state_is_refused_before_the_search(question, words, file, monkeypatch):
    for search in ("whole_class.class_search.exists_for_class", "one_instance.search.exists_for_instance"):
        monkeypatch.setattr(f"choreproof.smt.existence.{search}", None)
    with pytest.raises(InputError, match=words):
        exists(**{"claims": "efx", "certificate": file, **question})
    assert list(file.parent.iterdir()) == []


def test_only_a_certificate_is_overwritten(file):
    file.write_text("1,2\n2,1\n", encoding="ascii")
    with pytest.raises(InputError, match="exists and is no certificate"):
        exists("efx", n=2, m=2, certificate=file)
    assert file.read_text(encoding="ascii") == "1,2\n2,1\n"


def give_up(*arguments):
    raise Undecided("the time limit was reached")


@pytest.mark.parametrize(
    ("name", "fault", "claims", "verdict", "words"),
    [
        ("steps_for", give_up, "efx", "unknown", "the search proved it, but no certificate was written: the time"),
        ("steps_for", lambda *arguments: "follows ;\n", "efx", "unknown", "the checker rejects it"),
        ("exact", lambda costs: [[0], [0]], "ef", "unknown", "the checker rejects it"),
        ("_objection", give_up, "ef", "refuted", "no certificate was written: the time"),
    ],
)
def test_a_failure_is_reported_and_leaves_the_old_file(name, fault, claims, verdict, words, file, monkeypatch):
    file.write_text(old := "choreproof certificate 1\nstatement none\n", encoding="ascii")
    monkeypatch.setattr(writer, name, fault)
    [result] = exists(claims, n=2, m=2, certificate=file, jobs=1).results
    assert (result.verdict, words in (result.reason or result.warning)) == (verdict, True), result
    assert (list(file.parent.iterdir()), file.read_text(encoding="ascii")) == ([file], old)


def test_a_false_proof_by_the_search_gets_no_certificate(file, monkeypatch):
    proved = exists("efx", n=2, m=2).results[0]
    monkeypatch.setattr("choreproof.smt.existence.whole_class.class_search.exists_for_class", lambda *arguments: proved)
    for question in ({"claims": "ef"}, {"claims": "efx:1/2", "costs": "additive", "min_n": 3, "min_m": 4}):
        [result] = exists(**question, certificate=file, jobs=1).results
        assert (result.verdict, "disagree" in result.reason, file.exists()) == ("unknown", True, False)


def test_an_unfinished_search_says_that_it_wrote_none(file):
    [result] = exists("efx", costs="additive", m=9, timeout=1e-9, certificate=file).results
    assert (result.reason, file.exists()) == ("the time limit was reached; no certificate was written", False)


def test_the_example_in_the_manual(outcome):
    manual = (EXAMPLES.parent / "docs" / "certificates.md").read_text(encoding="utf-8")
    assert outcome(manual.split("```text\n")[1].split("```")[0])[0] == 0


def test_the_command_and_the_bare_checker_agree_without_z3(tmp_path, file, capsys):
    alone = shutil.copy(checker.__file__, tmp_path)
    without_z3 = "import sys; sys.modules['z3'] = None; from choreproof.cli import main; main()"
    good = written("efx", "mms", "cost:2", n=2, m=4)
    for status, text in enumerate([good, good.replace("cost:2", "cost:1"), good[:-4]]):
        file.write_text(text, encoding="ascii")
        with pytest.raises(SystemExit) as exit:
            main(["verify", str(file)])
        expected = (status, capsys.readouterr().out)
        assert exit.value.code == status
        for command in (["-I", "-S", "-O", alone], ["-c", without_z3, "verify"])[: 2 - bool(status)]:
            done = subprocess.run([sys.executable, *command, file], capture_output=True, encoding="utf-8")
            assert (done.returncode, done.stdout) == expected


def test_verify_prints_json(file, capsys):
    good = written("efx", n=2, m=2)
    for status, text in enumerate([good, good.replace("efx:1", "ef")]):
        file.write_text(text, encoding="ascii")
        with pytest.raises(SystemExit) as exit:
            main(["verify", str(file), "--json"])
        shown = json.loads(capsys.readouterr().out)
        assert (exit.value.code, shown["schema"], shown["verified"], shown["trusted"]) == (status, 1, not status, [])
        assert (shown["statement"] is None, shown["reason"] is None) == (bool(status), not status)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_any_question_gets_a_certificate(seed, file):
    rng = random.Random(seed)
    costs = rng.choice(list(CLASSES))
    goods = costs not in ("infinite", "graph") and rng.random() < 0.4
    pool = [c for c in certified_claims(goods) if c not in ("ef", "prop", "efx:0", "mms:0")]
    types = {} if costs == "graph" else {key: rng.choice([None, None, 2]) for key in ("agent_types", "item_types")}
    n, m = (4, 4) if costs == "graph" else rng.choice([(2, 4), (3, 3), (3, 4)])
    claims = rng.sample(pool, rng.choice([1, 1, 2]))
    assert certified(file, claims, costs=costs, n=n, m=m, goods=goods, positive=rng.random() < 0.3, **types)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("question", "opening"),
    [
        ({"claims": "efx", "costs": "graph", "n": 9, "m": 8}, "Every"),
        ({"claims": ["efx", "mms", "cost:2"], "n": 3, "m": 5}, "Every"),
        ({"claims": "efx", "costs": "additive", "n": 3, "m": 7}, "Every"),
        ({"claims": "efx", "instance": EXAMPLES / "no_efx_4x10.json"}, "The instance of chores below has no"),
    ],
)
def test_the_known_results(question, opening, file):
    verification = certified(file, **question)
    assert (verification.statement.startswith(opening), verification.trusted) == (True, ())
