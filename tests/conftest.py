import compileall
import os
import sys
from pathlib import Path

import pytest

from choreproof.core.scheduler import forked_workers, preload, workers

os.environ.setdefault("PYTHONUTF8", "1")  # on Windows too, the commands that tests start must print UTF-8
os.environ["COLUMNS"] = "80"  # and wrap their lines alike, whatever the terminal


def pytest_configure(config):
    """Tests start many interpreters, and where Python may not write bytecode each would compile the package anew."""
    if sys.dont_write_bytecode and not hasattr(config, "workerinput"):
        for folder in ("choreproof", "core", "properties", "reference", "smt"):
            compileall.compile_dir(config.rootpath / folder, quiet=2)


@pytest.fixture(autouse=True)
def _workers_see_patches(request):
    """Only a forked worker inherits what a test has patched, and pytest-xdist's threads would rule a fork out."""
    patches = request.getfixturevalue("monkeypatch") if "monkeypatch" in request.fixturenames else None
    usual = workers.start_method

    def start_method():
        if forked_workers.can_fork() and not os.environ.get(workers.METHOD_VARIABLE):
            return workers.FORK
        method = usual()
        if method != workers.FORK and patches and _changes_code(patches):
            pytest.skip("its patches reach only a forked worker")
        return method

    with pytest.MonkeyPatch.context() as own:
        for module in (workers, preload):
            own.setattr(module, "start_method", start_method)
        yield


_CHECKS = {
    # The runs on plain numbers around a proof, which would hide a fault of the engine. Floats are still sampled.
    "challenge": {"challenge.exact_plans": lambda *_, **__: [], "challenge.affordable_runs": lambda *_: 0},
    # The rerun in new interpreters, each of which would import pytest and the test's file.
    "new_process": {"new_process.run_each_afresh": lambda jobs, run: []},
}


@pytest.fixture(autouse=True)
def _checks_left_out(request):
    """Those that the closest `without` mark names, and no others."""
    mark = request.node.get_closest_marker("without")
    with pytest.MonkeyPatch.context() as own:
        for check in mark.args if mark else ():
            for name, replacement in _CHECKS[check].items():
                own.setattr(f"choreproof.properties.concrete.{name}", replacement)
        yield


def _changes_code(patches):
    return any(changed is not os.environ for changed, *_ in (*patches._setattr, *patches._setitem))


@pytest.fixture
def without_fork():
    """Environment variables under which a new Python has no fork, and prints in the code page of Windows."""
    return {"PYTHONPATH": str(Path(__file__).parent / "without_fork"), "PYTHONIOENCODING": "cp1252"}
