"""A search imports the user's code once, unless forks of that import would not be independent copies."""

import os
import signal
import time
from contextlib import closing

import psutil
import pytest

from choreproof import InputError, fuzz, prove, ratio
from choreproof.core.errors import Undecided
from choreproof.core.scheduler import workers
from choreproof.core.scheduler.cases import run_alone, run_cases
from choreproof.core.scheduler.forked_workers import can_fork
from choreproof.core.scheduler.own_modules import is_installed
from choreproof.core.scheduler.preload import imported_once
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.core.user_code import Predicate
from tests.core.test_scheduler import is_gone, wait_until

pytestmark = pytest.mark.skipif(not can_fork(), reason="without a fork, each worker imports for itself")


@pytest.fixture(autouse=True, params=[workers.FORK, workers.SERVER])
def method(request, monkeypatch):
    monkeypatch.setenv(workers.METHOD_VARIABLE, request.param)
    return request.param


class Counted:
    """A file that notes the process of each import."""

    def __init__(self, folder, source, name="mine.py"):
        self.log = folder / "imports"
        note = f"import os\nwith open({str(self.log)!r}, 'a') as log: print(os.getpid(), file=log)\n"
        (folder / name).write_text(note + source)
        self.name = f"{folder / name}:f"

    def importers(self):
        return list(map(int, self.log.read_text().split()))


def call_thrice(target, **options):
    with imported_once(target):
        return [run_alone(lambda: target.function(), Run(**options)) for _ in range(3)]


COUNTER = "calls = []\ndef f(): calls.append(0); return len(calls)"


def test_workers_share_one_import_and_no_call(tmp_path):
    file = Counted(tmp_path, COUNTER)
    target = Target(file.name)
    with imported_once(target, None):
        assert [run_alone(lambda: target.function(), Run()) for _ in range(3)] == [1, 1, 1]
        with closing(run_cases(lambda _: target.function(), range(2), Run(jobs=2))) as outcomes:
            assert list(outcomes) == [(0, 1), (1, 1)]
        [importer] = file.importers()
        server = psutil.Process(importer)
        assert run_alone(lambda: target.function(), Run(), own_import=True) == 1
        assert len(file.importers()) == 2
    assert os.getpid() not in file.importers()
    assert is_gone(server)


def test_the_next_search_sees_an_edit(tmp_path):
    answers = [call_thrice(Target(Counted(tmp_path, f"def f(): return {k}").name)) for k in (1, 2)]
    assert answers == [[1, 1, 1], [2, 2, 2]]


def test_what_the_import_set_up_is_kept(tmp_path):
    (tmp_path / "late.py").write_text("ANSWER = 7")
    file = Counted(
        tmp_path,
        "import logging, sys\nsys.setrecursionlimit(4321)\nos.environ['SETTING'] = 'on'\n"
        "handler = logging.FileHandler(__file__ + '.log')\n"
        "def f():\n    import late\n    return late.ANSWER, sys.getrecursionlimit(), os.environ['SETTING']",
    )
    assert call_thrice(Target(file.name)) == [(7, 4321, "on")] * 3
    assert len(file.importers()) == 1


def installed(tmp_path, monkeypatch):
    """A package as `pip install --target` leaves it. Its file notes each import."""
    (record := tmp_path / "target" / "theirs-1.0.dist-info" / "RECORD").parent.mkdir(parents=True)
    record.write_text("theirs.py,,\n")
    monkeypatch.syspath_prepend(tmp_path / "target")
    return Counted(tmp_path / "target", "ANSWER = os.environ.get('SETTING', 1)", "theirs.py")


def test_an_installer_s_record_tells_its_files_from_the_user_s(tmp_path, monkeypatch):
    installed(tmp_path, monkeypatch)
    assert [is_installed(str(tmp_path / "target" / name)) for name in ("theirs.py", "other.py")] == [True, False]


@pytest.mark.parametrize(
    ("source", "answer", "imports"),
    [
        ("def f():\n    import theirs\n    return theirs.ANSWER", 1, 1),
        ("def f(): return g()\ndef g():\n    from theirs import ANSWER\n    return ANSWER", 1, 1),
        ("def f():\n    os.environ['SETTING'] = 'on'\n    import theirs\n    return theirs.ANSWER", "on", 3),
        ("def f(): return 2\ndef unused():\n    import theirs", 2, 0),
    ],
)
def test_a_package_that_a_function_imports_first_is_shared_too(tmp_path, monkeypatch, source, answer, imports):
    package = installed(tmp_path, monkeypatch)
    package.log.touch()
    assert call_thrice(Target(Counted(tmp_path, source).name)) == [answer] * 3
    assert len(package.importers()) == imports


def test_so_it_is_for_a_function_that_the_caller_holds(tmp_path, monkeypatch):
    def f():
        import theirs

        return theirs.ANSWER

    package = installed(tmp_path, monkeypatch)
    assert call_thrice(Target(f)) == [1, 1, 1]
    assert len(package.importers()) == 1


NOT_FOR_FORKS = {
    "a thread": "from concurrent.futures import ThreadPoolExecutor as P\npool = P(1)\npool.submit(int).result()\n"
    "def f(): return pool.submit(int, 1).result(60)",
    "an open file": "file = open(__file__, 'rb', 0)\ndef f(): return int(file.read().startswith(b'import'))",
    "shared memory": "import mmap\ncell = mmap.mmap(-1, 1)\ndef f(): cell[0] += 1; return cell[0]",
    "a seed": "import random\nrandom.seed(5)\ndef f(): return int(random.random() == random.Random(5).random())",
}


@pytest.mark.parametrize("source", NOT_FOR_FORKS.values(), ids=NOT_FOR_FORKS)
def test_each_worker_imports_what_a_fork_would_not_copy(tmp_path, source):
    file = Counted(tmp_path, source)
    assert call_thrice(Target(file.name)) == [1, 1, 1]
    assert len(file.importers()) == 3


def test_a_resumable_search_imports_where_it_can_see_the_files_read(tmp_path):
    file = Counted(tmp_path, COUNTER)
    assert call_thrice(Target(file.name), resume=tmp_path / "record") == [1, 1, 1]
    assert len(file.importers()) == 3


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [("1 / 0", InputError, "cannot load .*ZeroDivisionError"), ("os._exit(7)", Undecided, "exit status 7")],
)
def test_an_import_that_fails_is_reported(tmp_path, source, error, message):
    with pytest.raises(error, match=message):
        call_thrice(Target(Counted(tmp_path, source).name))


def test_an_endless_import_ends_at_the_time_limit(tmp_path):
    with pytest.raises(Undecided, match="time limit"):
        call_thrice(Target(Counted(tmp_path, "import time; time.sleep(600)").name), deadline=time.monotonic() + 0.1)


def test_a_search_outlives_its_server(tmp_path):
    file = Counted(tmp_path, COUNTER)
    target = Target(file.name)
    with imported_once(target):
        assert run_alone(lambda: target.function(), Run()) == 1
        server = psutil.Process(*file.importers())
        server.send_signal(signal.SIGKILL)
        wait_until(lambda: is_gone(server))
        assert run_alone(lambda: target.function(), Run()) == 1


def test_the_callers_own_function_comes_back_as_itself(tmp_path):
    target, claim = Target(Counted(tmp_path, COUNTER).name), Predicate(lambda: 1, "claim")
    with imported_once(target, claim):
        assert run_alone(lambda: {claim: claim.function() + target.function()}, Run()) == {claim: 2}


def test_work_that_cannot_be_pickled_still_runs(tmp_path):
    target, held = Target(Counted(tmp_path, COUNTER).name), (k for k in [1])
    with imported_once(target):
        assert run_alone(lambda: next(held) + target.function(), Run()) == 2


TURNS = """
def f(costs):
    left, bundles = list(range(len(costs[0]))), [[] for _ in costs]
    for turn in range(len(left)):
        i = turn % len(costs)
        bundles[i].append(min(left, key=costs[i].__getitem__))
        left.remove(bundles[i][-1])
    return bundles
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("search", "claim", "verdict", "imports"),
    [(prove, "ef1", "proved", 3), (prove, "ef", "refuted", 2), (fuzz, "ef1", "tested", 1), (ratio, "mms", "proved", 3)],
)
def test_only_the_final_checks_import_again(tmp_path, search, claim, verdict, imports):
    """A proof is rerun under two hash seeds, and a counterexample is confirmed once."""
    file = Counted(tmp_path, TURNS)
    assert search(file.name, claim, costs="additive", n=2, m=2, jobs=2).verdict == verdict
    assert len(file.importers()) == imports
