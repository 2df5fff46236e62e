import errno
import os
import subprocess
import sys
from collections import Counter

import pytest

import choreproof
from choreproof.core.errors import InputError, Undecided
from choreproof.core.results import Verdict
from choreproof.core.scheduler.cases import run_cases
from choreproof.core.scheduler.run import Run
from choreproof.smt.induction.goals import prove_for_all_sizes
from choreproof.smt.smtlib import Query
from choreproof.smt.solver import Solver

pytestmark = pytest.mark.without("challenge", "new_process")

POSSIBLE = Query("q", "(declare-const x Real)\n(assert (> x 0.0))")
IMPOSSIBLE = POSSIBLE.with_assertion("(< x 0.0)")

# cvc5 alone, with its default options: it prints each file's status and its own answer.
PLAIN_CVC5 = """
import pathlib, sys, cvc5
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    parser = cvc5.InputParser(solver, symbols)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, str(path))
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, symbols)
    print(path.read_text().split(":status ")[1].split(")")[0], printed.strip())
"""


def answers_of_plain_cvc5(folder):
    pytest.importorskip("cvc5")
    done = subprocess.run([sys.executable, "-c", PLAIN_CVC5, folder], capture_output=True, text=True, check=True)
    return Counter(done.stdout.splitlines())


@pytest.mark.slow
def test_cvc5_confirms_the_exported_induction(tmp_path):
    results = prove_for_all_sizes(Run(jobs=2, export=tmp_path))
    assert {result.verdict for result in results.values()} == {Verdict.PROVED}
    answers = answers_of_plain_cvc5(tmp_path)
    assert answers.keys() == {"sat sat", "unsat unsat"}
    assert answers["sat sat"] == 2 * answers["unsat unsat"] == len(list(tmp_path.glob("control-*")))


def test_cvc5_confirms_exported_models(tmp_path):
    choreproof.prove("efx-mms", ["efx", "mms", "cost:2"], n=2, m=3, engine="model", export=tmp_path).require()
    assert answers_of_plain_cvc5(tmp_path).keys() == {"sat sat", "unsat unsat"}


def test_cvc5_confirms_exported_existence(tmp_path):
    choreproof.exists(["efx", "cost:2"], n=2, m=3, export=tmp_path).require()
    assert answers_of_plain_cvc5(tmp_path).keys() == {"sat sat", "unsat unsat"}


def test_a_file_is_a_whole_script(tmp_path):
    assert not Solver(tmp_path).is_satisfiable(IMPOSSIBLE)
    [path] = tmp_path.iterdir()
    assert path.name == "q.smt2"
    assert path.read_text().splitlines()[1:] == [
        "(set-logic QF_LRA)",
        "(set-info :status unsat)",
        *IMPOSSIBLE.body.splitlines(),
        "(check-sat)",
    ]


@pytest.mark.parametrize("links", [True, False])
def test_workers_keep_each_different_query_of_one_name_once(tmp_path, monkeypatch, links):
    def no_link(*_):
        raise OSError(errno.EPERM, "no links here")

    if not links:
        monkeypatch.setattr(os, "link", no_link)
    queries = [POSSIBLE.with_assertion(f"(> x {k % 5}.5)") for k in range(20)]
    list(run_cases(lambda query: Solver(tmp_path).record(query, True), queries, Run(jobs=3)))
    assert sorted(path.read_text().splitlines()[-2] for path in tmp_path.iterdir()) == [
        f"(assert (> x {k}.5))" for k in range(5)
    ]


def test_a_full_disk_leaves_no_part_of_a_file(tmp_path, monkeypatch):
    def fill_up(path, data):
        path.write_text(data[:20].decode())
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(type(tmp_path), "write_bytes", fill_up)
    with pytest.raises(InputError, match=r"cannot export to .*: No space left"):
        Solver(tmp_path).record(POSSIBLE, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("query", "truth"), [(POSSIBLE, True), (IMPOSSIBLE, False)])
def test_agreement_is_silent_and_disagreement_is_loud(query, truth):
    pytest.importorskip("cvc5")
    solver = Solver(cross_check=True)
    assert solver.is_satisfiable(query) is truth
    with pytest.raises(Undecided, match="THE SOLVERS DISAGREE on q"):
        solver.record(query, not truth)


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("(declare-fun f (Real) Real)(assert (forall ((x Real)) (> (f x) x)))", "cvc5 answered unknown"),
        ("(assert (> undeclared 0.0))", "cvc5 answered with an error .*undeclared"),
    ],
)
def test_no_answer_from_cvc5_confirms_nothing(body, reason):
    pytest.importorskip("cvc5")
    with pytest.raises(Undecided, match=reason):
        Solver(cross_check=True).record(Query("q", body, "UFLRA"), True)
