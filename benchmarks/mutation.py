"""Mutation testing of the reference and the checkers, with mutmut, in a temporary copy of the project.

This module is also the pytest plugin of that run.
"""

import argparse
import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import pytest

import choreproof
from benchmarks.measure import CHOREPROOF, print_table
from choreproof.core.targets import BUILT_INS

ROOT = Path(__file__).resolve().parent.parent
MUTATED = ["choreproof/reference/*.py", "choreproof/properties/checkers/*.py", "choreproof/core/allocations.py"]
TESTS = [
    "tests/reference",
    "tests/properties/test_checkers.py",
    "tests/properties/test_readings.py",
    "tests/core/test_allocations.py",
    "tests/smt/test_existence_instances.py::test_weights_vouch_only_for_pareto_optimal_allocations",
    "tests/test_weights.py::test_checkers_inequalities_and_ratios",
    "tests/test_partial.py::test_checkers_and_inequalities",
    "tests/test_partial.py::test_po_with_few_items_left_out",
]
# Every survivor would pay for these. Leaving a test out can only lower the score.
SLOW_TESTS = ["twenty_items", "the_instance_without", "renaming"]

SETTINGS = {
    "source_paths": ["choreproof"],
    "only_mutate": MUTATED,
    "also_copy": ["benchmarks", "examples"],
    "pytest_add_cli_args_test_selection": TESTS,
    "pytest_add_cli_args": [
        *("-p", "benchmarks.mutation", "-p", "no:cacheprovider", "--assert=plain", "--capture=no", "--tb=line"),
        *("-k", f"not ({' or '.join(SLOW_TESTS)})"),
    ],
    "timeout_constant": 60,  # mutmut's limit is on the wall clock, so it is only the last resort
}
SERVES = {"mms": ["efx-mms"], "ptas": ["ef1-ptas"]}
TIMED_OUT = 36  # the exit status that mutmut reads so

_usual_seconds: dict[str, float] = {}  # mutmut forks each mutant's process from the one that ran the unchanged code


def pytest_sessionstart() -> None:
    if not Path(choreproof.__file__).resolve().is_relative_to(Path.cwd()):
        pytest.exit(f"the tests import {choreproof.__file__}, not the mutated copy")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Iterator[None]:
    """Stop a looping mutant by its CPU time, so that a busy machine cannot raise the score."""
    if "__mutmut_" in os.environ["MUTANT_UNDER_TEST"]:
        signal.signal(signal.SIGPROF, lambda *_: os._exit(TIMED_OUT))
        signal.setitimer(signal.ITIMER_PROF, 0.3 + 10 * _usual_seconds[item.nodeid])
    start = time.process_time()
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    _usual_seconds[item.nodeid] = time.process_time() - start


def copy_project(copy: Path) -> None:
    for folder in ("choreproof", "tests", "benchmarks", "examples"):  # links are followed
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    # mutmut skips decorated functions, and this decorator only saves time.
    scheme = copy / "choreproof/reference/ptas.py"
    scheme.write_text(scheme.read_text("utf-8").replace("    @cache\n", ""), "utf-8")
    settings = "".join(f"{key} = {json.dumps(value)}\n" for key, value in SETTINGS.items())
    (copy / "pyproject.toml").write_text(f"[tool.mutmut]\n{settings}", "utf-8")


def report() -> list[str]:
    """Print the score of the run in the current folder, and print and return its survivors."""
    from mutmut.mutation.data import SourceFileMutationData
    from mutmut.mutation.diff_apply import get_diff_for_mutant
    from mutmut.stats import status_by_exit_code

    counts: dict[str, Counter[str]] = {}
    survivors = []
    for path in (path for pattern in MUTATED for path in sorted(Path().glob(pattern))):
        results = SourceFileMutationData(path=path)
        results.load()
        for name, exit_code in results.exit_code_by_key.items():
            if exit_code is None:  # not asked for
                continue
            status = status_by_exit_code[exit_code]
            counts.setdefault(path.relative_to("choreproof").as_posix(), Counter())[status] += 1
            if status not in ("killed", "timeout"):
                survivors.append(name)
                lines = get_diff_for_mutant(name, path=path).splitlines()[2:]
                print(f"```diff\n# {name}: {status}", *(line for line in lines if line[0] in "+-"), "```\n", sep="\n")
    counts["all"] = sum(counts.values(), Counter())
    header = ["File", "Mutants", "Failed a test", "Timed out", "Survived", "Score"]
    print_table(header, (_row(file, count) for file, count in counts.items()))
    return survivors


def _row(file: str, count: Counter[str]) -> list[object]:
    mutants, caught = count.total(), count["killed"] + count["timeout"]
    return [file, mutants, count["killed"], count["timeout"], mutants - caught, f"{caught / mutants:.1%}"]


def proofs(survivors: list[str]) -> Iterator[list[str]]:
    """Run the code engine on each survivor in the reference, with each built-in that its file serves.

    The survivor is written into the plain source, so that the engine need not follow mutmut's switches.
    """
    from mutmut.mutation.diff_apply import apply_mutant

    with _restored("phases") as path:  # the control
        path.write_text(path.read_text("utf-8") + "phase3 = lambda *_: []\n", "utf-8")
        if _prove("efx-lpt") != "refuted":
            sys.exit("the proofs do not see the mutants")
    for name in survivors:
        _, package, module, _ = name.split(".")
        if package == "reference":
            with _restored(module):
                apply_mutant(name)
                for target in SERVES.get(module, BUILT_INS):
                    yield [name.removeprefix("choreproof.reference."), target, _prove(target)]


@contextmanager
def _restored(module: str) -> Iterator[Path]:
    path = Path(f"choreproof/reference/{module}.py")
    source = path.read_bytes()
    yield path
    if path.read_bytes() == source:
        sys.exit(f"{path} was not changed")
    path.write_bytes(source)


def _prove(target: str) -> str:
    # Symbolic costs cannot follow the scheme's rounding.
    search = ["fuzz", "--examples=1000", "--seed=1"] if target == "ef1-ptas" else ["prove", "-n", "3", "-m", "4"]
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}  # a cached file could hide an edit of equal length
    run = subprocess.run([*CHOREPROOF, *search, target, "--jobs=1", "--json"], env=environment, stdout=subprocess.PIPE)
    return str(json.loads(run.stdout)["verdict"])


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Mutate the reference and the checkers, and print the survivors.")
    parser.add_argument("mutants", nargs="*", help="names or patterns, such as '*.ptas.*' (default: all)")
    parser.add_argument("--jobs", type=int, default=1, help="mutants to test at once (default: 1)")
    parser.add_argument("--prove", action="store_true", help="also prove the default claims of survivors in reference/")
    arguments = parser.parse_args(argv)
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    if importlib.util.find_spec("mutmut") is None:
        parser.error("mutmut is missing: pip install -e '.[mutation]'")
    with tempfile.TemporaryDirectory(prefix="choreproof-mutation-") as copy, chdir(copy):
        copy_project(Path(copy))
        run = subprocess.run(
            [sys.executable, "-m", "mutmut", "run", f"--max-children={arguments.jobs}", *arguments.mutants],
            env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
            stdout=sys.stderr,
        )
        if run.returncode:
            sys.exit("mutmut stopped early, so there is no score")
        survivors = report()
        if arguments.prove:
            print_table(["Survivor", "Target", "Verdict"], proofs(survivors))


if __name__ == "__main__":
    main()
