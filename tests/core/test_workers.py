"""Each way of starting a worker gives the same answers, and leaves nothing behind."""

import importlib
import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
from contextlib import closing
from dataclasses import dataclass

import cloudpickle
import psutil
import pytest

from choreproof import InputError
from choreproof.core.errors import Undecided
from choreproof.core.scheduler import workers
from choreproof.core.scheduler.cases import run_afresh, run_alone, run_each_afresh
from choreproof.core.scheduler.forked_workers import can_fork
from choreproof.core.scheduler.run import Run
from tests.core.test_scheduler import is_gone, wait_until

pytestmark = pytest.mark.without("challenge", "new_process")

needs_fork = pytest.mark.skipif(not can_fork(), reason="there is no fork here")


@pytest.fixture(params=workers.METHODS if can_fork() else [workers.SPAWN])
def method(request, monkeypatch):
    monkeypatch.setenv(workers.METHOD_VARIABLE, request.param)
    return request.param


@pytest.fixture
def module(tmp_path, monkeypatch):
    def make(source):
        (tmp_path / "users_module.py").write_text(textwrap.dedent(source))
        monkeypatch.syspath_prepend(tmp_path)
        return importlib.import_module("users_module")

    yield make
    sys.modules.pop("users_module", None)


def script(folder, source, **environment):
    (folder / "script.py").write_text(textwrap.dedent(source))
    environment = {k: v for k, v in os.environ.items() if k != workers.METHOD_VARIABLE} | environment
    return subprocess.Popen(
        [sys.executable, "script.py"], cwd=folder, stdout=subprocess.PIPE, env=environment, text=True
    )


def test_a_worker_has_our_surroundings(method, tmp_path, monkeypatch):
    def look():
        print("noise on the channel", flush=True)
        return os.getcwd(), os.environ.get("SETTING"), sys.path[0], bytes(300_000)

    for setting in ("one", "another"):
        (tmp_path / setting).mkdir()
        monkeypatch.chdir(tmp_path / setting)
        monkeypatch.setenv("SETTING", setting)
        monkeypatch.syspath_prepend(setting)
        assert run_alone(look, Run()) == look()


def test_a_worker_runs_the_module_as_it_is_in_memory(method, module):
    """Proving what a new import would give is proving other code."""
    mine = module("""
        import functools, os, threading
        LIMIT, LOCK, UNPICKLABLE = 1, threading.Lock(), (k for k in [7])

        @functools.cache
        def double(k): return 2 + double(k - 1) if k else 0

        def limit():
            with LOCK:
                return double(LIMIT), next(UNPICKLABLE)
    """)
    mine.LIMIT = 5
    assert run_alone(mine.limit, Run()) == (10, 7)
    assert not cloudpickle.list_registry_pickle_by_value()


@dataclass
class Rule:
    k: int

    def __call__(self):
        return Rule(self.k + 1), type(self).__call__


def test_what_comes_back_is_what_was_sent(method):
    original = Rule.__call__
    assert run_alone(Rule(1), Run()) == (Rule(2), original)
    assert Rule.__call__ is original


class Unloadable:
    def __reduce__(self):
        return int, ("no number",)


@pytest.mark.parametrize("make", [lambda: (k for k in [1]), Unloadable], ids=["to pack", "to unpack"])
def test_what_is_impossible_gets_a_fork_or_a_reason(method, make):
    held = make()
    if method == workers.SPAWN:
        with pytest.raises(Undecided, match="cannot be sent to a new Python process"):
            run_alone(lambda: bool(held), Run())
    else:
        assert run_alone(lambda: bool(held), Run())


def test_errors_and_deaths_are_reported(method):
    def refuse():
        raise InputError("bad input")

    with pytest.raises(InputError, match="bad input"):
        run_alone(refuse, Run())
    with pytest.raises(Undecided, match="exit status 7"):
        run_alone(lambda: os._exit(7), Run())


def test_closing_ends_a_busy_worker_and_what_it_started(method, tmp_path):
    def hang(_):
        sleeper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        (tmp_path / "pids").write_text(f"{os.getpid()} {sleeper.pid}.")
        time.sleep(600)

    with closing(workers.LocalPool(hang, 1)) as pool:
        pool.submit(0, None)
        wait_until(lambda: not pool.collect(0) and [p for p in tmp_path.glob("pids") if p.read_text().endswith(".")])
        started = [psutil.Process(int(pid)) for pid in (tmp_path / "pids").read_text()[:-1].split()]
    wait_until(lambda: all(map(is_gone, started)))


ORPHAN = """
    import os, time
    from choreproof.core.scheduler.cases import run_alone
    from choreproof.core.scheduler.run import Run

    def spin():
        with open("pid", "w") as file:
            file.write(f"{os.getpid()}.")
        while True:
            time.sleep(0.01)

    run_alone(spin, Run())
"""


def orphaned(folder, **environment):
    with script(folder, ORPHAN, **environment) as parent:
        try:
            wait_until(lambda: [p for p in folder.glob("pid") if p.read_text().endswith(".")])
            family = psutil.Process(parent.pid).children(recursive=True)
        finally:
            parent.kill()
    assert int((folder / "pid").read_text()[:-1]) in [process.pid for process in family]
    return family


def test_workers_end_with_their_parent(method, tmp_path):
    family = orphaned(tmp_path, CHOREPROOF_WORKERS=method)
    wait_until(lambda: all(map(is_gone, family)))


def test_they_do_so_with_no_help_from_the_system(tmp_path, without_fork):
    family = orphaned(tmp_path, **without_fork)
    wait_until(lambda: all(map(is_gone, family)))


@needs_fork
def test_only_a_parent_with_threads_avoids_the_fork(tmp_path):
    source = """
        import _thread, threading, time, numpy
        from choreproof.core.scheduler.workers import start_method

        numpy.ones((300, 300)) @ numpy.ones((300, 300))
        print(start_method())
        _thread.start_new_thread(time.sleep, (600,))  # as one of a compiled library's, which `threading` cannot see
        print(start_method())
    """
    assert script(tmp_path, source).communicate()[0].split() == ["fork", "server"]


@needs_fork
def test_a_server_that_was_killed_is_replaced(monkeypatch):
    monkeypatch.setenv(workers.METHOD_VARIABLE, workers.SERVER)
    first = run_alone(os.getppid, Run())
    assert run_alone(os.getppid, Run()) == first != os.getpid()
    os.kill(first, signal.SIGKILL)
    assert run_alone(lambda: 5, Run()) == 5
    assert run_alone(os.getppid, Run()) != first


def test_threads_may_each_run_a_search(method):
    answers = {}
    threads = [
        threading.Thread(target=lambda k=k: answers.update({k: run_alone(lambda: -k, Run())})) for k in (1, 2, 3)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert answers == {1: -1, 2: -2, 3: -3}


def test_an_unknown_method_is_refused(monkeypatch):
    monkeypatch.setenv(workers.METHOD_VARIABLE, "threads")
    with pytest.raises(InputError, match="must be one of fork, server, spawn"):
        run_alone(int, Run())


def test_afresh_has_the_hash_seed_and_a_new_import(module):
    mine = module("""
        import os
        IMPORTER = os.getpid()
        def look(): return hash("text"), IMPORTER == os.getpid()
    """)
    first, again, other = run_each_afresh([(mine.look, 1), (mine.look, 1), (mine.look, 2)], Run(jobs=2))
    assert first == again != other
    assert first[1]


def test_afresh_keeps_to_the_time_limit():
    with pytest.raises(Undecided, match="time limit"):
        run_afresh(lambda: time.sleep(600), Run(deadline=time.monotonic() + 0.2), hash_seed=0)


@pytest.mark.slow
def test_a_script_with_no_main_guard_runs_once(tmp_path, without_fork):
    (tmp_path / "at_import.py").write_text(
        "from choreproof import prove\ndef first(costs): return [0] * len(costs[0])\n"
        "print(prove(first, 'ef1', n=2, m=2, jobs=1).verdict)"
    )
    source = """
        import choreproof, at_import
        print(choreproof.prove(lambda costs: at_import.first(costs), "ef1", n=2, m=1, jobs=1).verdict)
    """
    assert script(tmp_path, source, **without_fork).communicate()[0].split() == ["refuted", "proved"]
