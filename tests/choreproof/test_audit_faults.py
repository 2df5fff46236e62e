"""The audit's checks of the code, on edited copies of the reference."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.audit_faults import EDITS, LARGE, REWRITES, RIGHT, WRONG, Edit, edited_package
from choreproof import reference

# The first that should be blamed gets the audit's own depth. The others get a glance.
SCRIPT = """
import json, sys
from choreproof.auditing.algorithms import ALGORITHMS
from choreproof.auditing.code_checks import CodeChecks
from choreproof.auditing.depths import DEPTHS
from choreproof.core.scheduler.run import Run
from choreproof.reports.contents.audit import AuditContents, Standing
from choreproof.reports.contents.audit_faults import fault_details, fault_heading

quick = DEPTHS["quick"]._replace(silence=float(sys.argv[1]))
glance = quick._replace(
    large=0, samples=60, machines=quick.machines._replace(loops=30), conformance=quick.conformance._replace(loops=10)
)
said = {}
for algorithm in ALGORITHMS:
    arguments = (algorithm, quick) if algorithm.name in sys.argv else (algorithm._replace(is_provable=False), glance)
    code = CodeChecks(*arguments, Run(jobs=1), {})
    if code.fault:
        standing = Standing(algorithm.name, algorithm.title, (), True, fault=code.fault, diagnosis=code.diagnosis)
        details = (f"{label}: {text}" for label, text in fault_details(AuditContents((), ()), standing))
        said[algorithm.name] = " ".join([fault_heading(standing), *details])
print(json.dumps(said))
"""


def said(edit, folder, silence=600):
    command = [sys.executable, "-c", SCRIPT, str(silence), *edit.blamed[:1]]
    done = subprocess.run(command, cwd=folder, env=edited_package(edit, folder), capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.slow
@pytest.mark.parametrize("name", WRONG | RIGHT)
def test_an_edit_is_blamed_on_its_own_algorithms(name, tmp_path):
    edit = (WRONG | RIGHT)[name]
    sentences = said(edit, tmp_path)
    assert set(edit.blamed[:1]) <= sentences.keys() <= set(edit.blamed), sentences
    for sentence in sentences.values():
        assert edit.says in sentence
        assert "forall" not in sentence
        assert name in WRONG or "No unfair allocation was found" in sentence
        assert name in RIGHT or "the costs [[" in sentence


@pytest.mark.slow
def test_a_loop_that_only_the_proof_reaches_is_given_up(tmp_path):
    start = "    bundles = lpt_partition(c, costly, len(costs), choose)\n"
    edit = Edit(start, f"    if c and c[0] == 123457:\n        while True:\n            pass\n{start}", ("efx-lpt",))
    sentences = said(edit, tmp_path, silence=15)
    assert list(sentences) == ["efx-lpt"]
    assert "is in doubt" in sentences["efx-lpt"]


def audit_of_algorithm_2(edit, folder):
    command = [sys.executable, "-m", "choreproof", "audit", "--algorithm", "efx-lpt", "--report", "audit.html"]
    return subprocess.run(command, cwd=folder, env=edited_package(edit, folder), capture_output=True, encoding="utf-8")


@pytest.mark.slow
def test_a_phase_may_consume_what_it_is_given(tmp_path):
    done = audit_of_algorithm_2(REWRITES["Phase 3 consumes a list from Phase 2"], tmp_path)
    assert (done.returncode, done.stdout[:7]) == (0, "PASSED."), done.stdout + done.stderr


LARGE_SCRIPT = """
import sys
from choreproof.auditing.algorithms import ALGORITHMS
from choreproof.auditing.large.search import check_large
from choreproof.core.scheduler.run import Run

results, diagnosis = check_large(next(each for each in ALGORITHMS if each.name in sys.argv), 1, Run(jobs=1))
print(results[0].verdict, diagnosis.step)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("a load wraps at 64 bits", "Phase"),
        ("Algorithm 3 has twelve rows", "`pick_bundles`"),
        ("many items are sorted as floats", "`lpt_partition`"),
        ("a plain call takes a short cut", "without `choose`"),
        ("the scheme drops small items past the 40th", "`ptas_partition`"),
        ("the search is skipped from 11 agents on", "`mms_partition`"),
    ],
)
def test_large_instances_show_the_step_that_was_edited(name, step, tmp_path):
    command, environment = (
        [sys.executable, "-c", LARGE_SCRIPT, LARGE[name].blamed[0]],
        edited_package(LARGE[name], tmp_path),
    )
    done = subprocess.run(
        command, cwd=tmp_path, env=environment | {"PYTHONUTF8": "1"}, capture_output=True, encoding="utf-8"
    )
    assert done.stdout.startswith("refuted") and step in done.stdout, done.stdout + done.stderr


def test_every_edit_still_applies():
    source = "".join(path.read_text(encoding="utf-8") for path in Path(reference.__path__[0]).glob("*.py"))
    assert [name for name, edit in EDITS.items() if source.count(edit.old) != 1] == []


@pytest.mark.slow
def test_a_fault_that_needs_eleven_agents_is_told_first(tmp_path):
    done = audit_of_algorithm_2(LARGE["owners are sorted as text"], tmp_path)
    top = " ".join(" ".join(done.stdout.splitlines()[:16]).split())
    assert done.returncode == 1, done.stderr
    assert top.startswith("FAILED. The code of efx-lpt is wrong.") and "not about the paper" in top
    assert all(words in top for words in ("Step: Phase 3", "Instance: 11 agents", "still pays"))
    assert re.search(r"theorem-3.7 +code fails", done.stdout) and "refuted" not in done.stdout
    page = (tmp_path / "audit.html").read_text(encoding="utf-8")
    assert page.index("is wrong") < page.index("Phase 3") < page.index("theorem-3.7")
