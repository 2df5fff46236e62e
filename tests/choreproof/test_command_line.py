import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from choreproof.cli import main
from choreproof.searches import prove

pytestmark = pytest.mark.without("challenge", "new_process")

GREEDY = f"{Path(__file__).parents[2] / 'examples' / 'greedy.py'}:allocate"
SMALL = ("-n", "2", "-m", "2")


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as exit:
            main(arguments)
        return exit.value.code, *capfd.readouterr()

    return run


def test_a_refutation_as_json(run):
    status, output, errors = run("prove", GREEDY, "--claim", "efx", "--claim", "cost:9", "-n", "2", "-m", "3", "--json")
    report = json.loads(output)
    assert (status, errors, report["schema"], report["verdict"]) == (1, "", 1, "refuted")
    refuted, proved = report["results"]
    assert (refuted["engine"], refuted["scope"]) == ("code", {"costs": "restricted", "n": 2, "m": 2})
    assert refuted["counterexample"].keys() == {"costs", "allocation", "witness"}
    assert (proved["claim"], proved["verdict"], proved["scope"]["m"]) == ("cost:9", "proved", 3)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("prove", "efx-mms", *SMALL), 0, "proved  cost:2  (up to 2 × 2, restricted costs"),
        (("prove", "ef1-ptas", "--epsilon", "0.5", *SMALL), 0, "proved  mms:3/2"),
        (("prove", "choreproof.reference:efx_lpt", "--claim", "efx", *SMALL), 0, "proved  efx"),
        (("prove", "efx-lpt", "--timeout", "0.001"), 3, "the time limit"),
        (("fuzz", "efx-lpt", "--examples", "20", "--seed", "7"), 0, "20 samples (seed 7)"),
        (("exists", "--claim", "efx", "--claim", "po", "-n", "2", "-m", "3"), 1, "(2 agents, 3 items"),
        (("ratio", "efx-mms", "--of", "cost", *SMALL), 0, "exactly 2"),
        (("prove", GREEDY, "--claim", "efx", "--latex"), 1, r"\toprule"),
        (("--version",), 0, "version"),
    ],
)
def test_commands(run, arguments, status, words):
    ended, output, errors = run(*arguments)
    assert (ended, errors) == (status, "")
    assert words in output


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("prove",), "TARGET"),
        (("prove", "nothing"), "unknown target"),
        (("prove", "missing.py:f", "--claim", "efx"), "there is no file"),
        (("prove", "broken.py:f", "--claim", "efx"), "SyntaxError"),
        (("prove", "leaves.py:f", "--claim", "efx"), "SystemExit"),
        (("fuzz", "math:nothing", "--claim", "efx"), "defines no 'nothing'"),
        (("ratio", "math:pi", "--of", "cost"), "not a function"),
        (("prove", GREEDY), "at least one claim"),
        (("prove", GREEDY, "--claim", "efx", "--engine", "model"), "model engine serves"),
        (("prove", "efx-mms", "--engine", "model", "--costs", "additive"), "on restricted costs"),
        (("prove", "efx-mms", "--export", "queries"), "use the model engine"),
        (("prove", "efx-mms", "--costs", "odd"), "unknown class"),
        (("prove", "efx-mms", "-n", "1"), "at least 2"),
        (("prove", "efx-mms", "--jobs", "0"), "jobs must be"),
        (("prove", "efx-mms", "--timeout", "nan"), "timeout must be"),
        (("prove", "efx-mms", "--epsilon", "1"), "ef1-ptas alone"),
        (("prove", "ef1-ptas", "--epsilon", "0"), "positive"),
        (("prove", "efx-mms", "--json", "--latex"), "choose one"),
        (("prove", "efx-mms", "--report", "no/such/page.html"), "no/such"),
        (("prove", "broken.py:f", "--report", "broken.py"), "end its name in .html"),
        (("fuzz", "efx-mms", "--examples", "0"), "at least 1"),
        (("exists",), "at least one claim"),
        (("exists", "any.json", "--claim", "efx", "-n", "3"), "not to one instance"),
        (("ratio", "efx-mms"), "--of"),
        (("approve",), "No such command"),
    ],
)
def test_bad_usage_is_one_line(run, tmp_path, arguments, cause):
    (tmp_path / "broken.py").write_text("def f(:")
    (tmp_path / "leaves.py").write_text("raise SystemExit(0)")
    status, output, errors = run(*arguments)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors


@pytest.mark.parametrize(
    ("on_import", "status"), [("print('noise')", 0), ("import os; os._exit(0)", 3), ("while True: pass", 3)]
)
def test_importing_a_target_cannot_spoil_the_output(run, tmp_path, on_import, status):
    (tmp_path / "mine.py").write_text(f"from choreproof.reference import efx_lpt\n{on_import}\n")
    limit = "1" if status else "600"
    ended, output, errors = run("prove", "mine.py:efx_lpt", "--claim", "efx", *SMALL, "--json", "--timeout", limit)
    assert (ended, errors, json.loads(output)["verdict"]) == (status, "", "unknown" if status else "proved")


def test_our_own_crash_does_not_read_as_a_refutation(run, monkeypatch):
    monkeypatch.setattr(prove, "prove", lambda **arguments: 1 / 0)
    status, _, errors = run("prove", "efx-mms")
    assert (status, errors.count("\n")) == (3, 1)


def test_help_loads_no_engine():
    code = (
        "import sys, choreproof.cli; print(*{'z3', 'hypothesis', 'rich', 'crosshair', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def test_progress_is_shown_on_a_terminal():
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "choreproof", "prove", "efx-lpt", *SMALL, "--json"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    assert json.loads(done.stdout)["verdict"] == "proved"
    assert "2 × 1" in os.read(ours, 10_000).decode(errors="replace")
