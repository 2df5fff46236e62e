import json
import multiprocessing
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from itertools import count, islice
from pathlib import Path

import psutil
import pytest

from choreproof import InputError, prove
from choreproof.core.errors import Undecided
from choreproof.core.scheduler import cases, records
from choreproof.core.scheduler.cases import run_alone, run_cases
from choreproof.core.scheduler.run import Run
from choreproof.core.scheduler.sweep import Epilogue, Sweep
from choreproof.core.scheduler.workers import LocalPool
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from tests.smt.code.test_engine import round_robin

pytestmark = pytest.mark.without("challenge", "new_process")

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")

PLAIN_LPT = (Path(__file__).parents[2] / "benchmarks" / "plain_lpt.py").read_text()

# At three items it waits for as long as the file `hold` exists, and has the file `waiting` open meanwhile.
TARGET = """
import os, time
import helper

def target(costs):
    import late
    if len(costs[0]) == 3 and os.path.exists({hold!r}):
        with open({waiting!r}, "a"):
            while os.path.exists({hold!r}):
                time.sleep(0.01)
    return late.finish(helper.allocate(costs))
"""


class Project:
    def __init__(self, folder):
        self.folder, self.waiting, self.hold = folder, folder.resolve() / "waiting", folder / "hold"
        (folder / "helper.py").write_text(PLAIN_LPT)
        (folder / "late.py").write_text("def finish(bundles): return bundles")
        (folder / "mine.py").write_text(TARGET.format(waiting=str(self.waiting), hold=str(self.hold)))

    def start(self, *options):
        command = [sys.executable, "-m", "choreproof", "prove", "mine.py:target", "--json", "-n", "2", "-m", "3"]
        claim = [] if "--claim" in options else ["--claim", "efx"]
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        # A shell starts a background job with Ctrl-C ignored, and a child would inherit that.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            arguments = [*command, *claim, *options]
            return subprocess.Popen(arguments, cwd=self.folder, stdout=subprocess.PIPE, env=environment)
        finally:
            signal.signal(signal.SIGINT, before)

    def finish(self, process):
        return json.loads(process.communicate(timeout=120)[0])["results"][0]

    def resume(self, *options):
        """The verdict, and whether it rests on the record."""
        result = self.finish(self.start("--resume", "record", *options))
        return result["verdict"], "from the record" in str(result["scope"])

    def start_and_hold(self, *options):
        self.hold.touch()
        process = self.start(*options)
        return process, wait_until(self._waiting_worker)

    def _waiting_worker(self):
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if str(self.waiting) in [file.path for file in process.open_files()]:
                    return process
        return None


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def wait_until(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.01)
    return pytest.fail("it never happened")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_sizes_go_from_the_smallest():
    assert list(Domain(CLASSES["restricted"], 3, 3)) == [(2, 1), (3, 1), (2, 2), (2, 3), (3, 2), (3, 3)]
    assert sorted(Domain(CLASSES["restricted"], 2, 1, edge=True)) == [(1, 0), (1, 1), (2, 0), (2, 1)]
    assert list(Domain(CLASSES["graph"], 9, 4)) == [(2, 1), (3, 2), (3, 3), (4, 3), (4, 4), (5, 4)]
    assert list(islice(Domain(CLASSES["restricted"], 10**9, 10**9), 2)) == [(2, 1), (3, 1)]
    assert list(Domain(CLASSES["graph"], 3, 10**9)) == [(2, 1), (3, 2), (3, 3)]
    assert list(Domain(CLASSES["graph"], 10**9, 2, edge=True)) == [(1, 0), (2, 1), (3, 2)]


@pytest.mark.parametrize(("n", "m"), [(1, 3), (2, 0), (2.0, 3), (2, True)])
def test_an_empty_scope_is_refused(n, m):
    with pytest.raises(InputError, match="at least"):
        prove("efx-lpt", n=n, m=m)


def test_outcomes_come_in_order_and_cases_are_made_lazily(monkeypatch):
    monkeypatch.setattr(cases, "_LOOKAHEAD", 10)
    made = count()
    with closing(run_cases(lambda k: time.sleep(0.2 * (k == 0)) or k * k, made, Run(jobs=3))) as outcomes:
        assert list(islice(outcomes, 3)) == [(0, 0), (1, 1), (2, 4)]
    assert next(made) <= 13


def test_a_case_whose_worker_dies_is_redone_once(tmp_path):
    def dies_once():
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            psutil.Process().kill()
        return "answer"

    assert run_alone(dies_once, Run()) == "answer"


def test_our_own_error_is_no_answer():
    with pytest.raises(Undecided, match="an error in choreproof: KeyError"):
        run_alone(lambda: {}["missing"], Run())


@pytest.mark.slow
def test_the_number_of_jobs_changes_nothing():
    reports = [prove(round_robin, ["efx", "ef1", "mms:5/4", "po"], n=3, m=3, jobs=jobs) for jobs in (1, 2, 5)]
    assert reports[0].to_json() == reports[1].to_json() == reports[2].to_json()


@pytest.mark.parametrize("engine", ["code", "model"])
def test_a_size_that_cannot_finish_stops_at_the_limit(engine):
    [result] = prove("efx-lpt", "efx", n=50, m=200, timeout=1, engine=engine).results
    assert (result.verdict, result.reason) == ("unknown", "the time limit was reached")
    assert all(n < 50 and m < 200 for n, m in result.scope.finished)


@posix_only
def test_ctrl_c_reports_what_was_finished(project):
    process, worker = project.start_and_hold("--jobs", "1")
    process.send_signal(signal.SIGINT)
    result = project.finish(process)
    assert (process.returncode, result["reason"]) == (3, "interrupted")
    assert result["scope"]["finished"] == [{"n": 2, "m": 2}]
    assert is_gone(worker)


def test_a_solver_that_gives_up_at_ctrl_c_does_not_hide_the_reason(monkeypatch):
    run, collect = Run(jobs=1), LocalPool.collect

    def interrupted_meanwhile(pool, timeout):
        if outcomes := list(collect(pool, timeout)):
            run.watcher.interrupted.set()
        return outcomes

    def cancelled():
        raise Undecided("z3 answered unknown: canceled")

    monkeypatch.setattr(LocalPool, "collect", interrupted_meanwhile)
    with pytest.raises(Undecided, match=r"^interrupted$"):
        run_alone(cancelled, run)


def test_a_killed_run_goes_on_where_it_stopped(project):
    process, worker = project.start_and_hold("--resume", "record", "--jobs", "1")
    process.kill()
    process.communicate()
    wait_until(lambda: is_gone(worker))
    project.hold.unlink()
    assert project.resume() == ("proved", True)


class Logged:
    """A search that notes each size that it is asked about, and gives up at three items while told to."""

    identity = "logged"

    def __init__(self, log, gives_up):
        self.log, self.gives_up = log, gives_up

    def cases(self, size):
        return [None]

    def count(self, size):
        return 1

    def decide(self, size, case, goal):
        with self.log.open("a") as log:
            log.write(f"{size[1]} ")
        if self.gives_up and size[1] == 3:
            raise Undecided("not now")


def test_a_finding_is_not_lost_when_the_run_stops_during_an_earlier_case(tmp_path, monkeypatch):
    class Stuck(Logged):
        def decide(self, size, case, goal):
            if size in ((2, 2), (2, 4)):
                self.log.with_name(str(size[1])).touch()
                time.sleep(600)
            return "found" if size == (2, 3) else None

    # With two workers, 2 × 4 starts only once the answer for 2 × 3 has been collected.
    monkeypatch.setattr(Run, "reason_to_stop", lambda run: "interrupted" if (tmp_path / "4").exists() else None)
    sweep = Sweep(Stuck(tmp_path / "log", False), [(2, 1), (2, 2), (2, 3), (2, 4)], Run(jobs=2))
    assert (sweep.next_finding(None), sweep.finished()) == ("found", ((2, 1),))
    with pytest.raises(Undecided, match="interrupted"):
        sweep.next_finding(None)


@pytest.mark.parametrize("resume", [False, True])
def test_an_epilogue_runs_in_a_worker_of_the_search_unless_that_is_recorded(tmp_path, resume):
    class Counting(Logged):
        seen = ()

        def decide(self, size, case, goal):
            self.seen += (size,)

    search, run = Counting(tmp_path / "log", False), Run(jobs=1, resume=tmp_path / "db" if resume else None)
    epilogue = Epilogue(lambda: search.seen)
    sweep = Sweep(search, [(2, 1), (2, 2)], run, epilogue)
    assert (sweep.next_finding(None), sweep.finished()) == (None, ((2, 2),))
    assert epilogue.outcome(run) == (() if resume else ((2, 1), (2, 2)))


def test_the_doubt_of_an_epilogue_is_kept(tmp_path):
    def doubting():
        raise Undecided((tmp_path / "log").read_text())

    epilogue = Epilogue(doubting)
    assert Sweep(Logged(tmp_path / "log", False), [(2, 1)], Run(jobs=1), epilogue).next_finding(None) is None
    (tmp_path / "log").unlink()
    with pytest.raises(Undecided, match=r"^1 $"):
        epilogue.outcome(Run())


def test_only_unfinished_cases_are_run_again(tmp_path):
    for gives_up in (True, False, False):
        sweep = Sweep(Logged(tmp_path / "log", gives_up), [(2, 1), (2, 2), (2, 3)], Run(jobs=1, resume=tmp_path / "db"))
        with suppress(Undecided):
            sweep.next_finding(None)
    assert (tmp_path / "log").read_text().split() == ["1", "2", "3", "3"]


@pytest.mark.parametrize(
    "changed", [*(pytest.param(f, marks=pytest.mark.slow) for f in ("mine.py", "helper.py")), "late.py"]
)
def test_a_record_of_other_code_is_not_counted(project, changed):
    assert project.resume() == ("proved", False)
    name = {"mine.py": "target", "helper.py": "allocate", "late.py": "finish"}[changed]
    with (project.folder / changed).open("a") as source:
        source.write(f"\ndef {name}(anything): return []\n")
    assert project.resume()[0] == "refuted"


@pytest.mark.slow
def test_a_record_of_another_question_is_not_counted(project):
    assert project.resume()[0] == "proved"
    assert project.resume("--claim", "ef")[0] == "refuted"
    assert project.resume("--costs", "binary") == ("proved", False)
    assert project.resume() == ("proved", True)


@pytest.mark.slow
def test_a_record_knows_closures_and_versions_apart(tmp_path, monkeypatch):
    def verdict(limit):
        def target(costs):
            return round_robin(costs) if len(costs[0]) < limit else []

        return prove(target, "ef1", n=2, m=2, resume=tmp_path / "record").verdict

    def searches():
        with closing(sqlite3.connect(tmp_path / "record")) as database:
            return database.execute("SELECT count(DISTINCT search) FROM finished").fetchone()[0]

    assert (verdict(3), verdict(2), verdict(3), searches()) == ("proved", "refuted", "proved", 2)
    monkeypatch.setattr(records, "own_fingerprint", lambda: "another version")
    assert (verdict(3), searches()) == ("proved", 3)


@pytest.mark.parametrize("content", ["text", "byte", "foreign", "later"])
def test_a_file_that_is_no_record_is_refused_and_left_alone(tmp_path, content):
    path = tmp_path / "record"
    if content in ("text", "byte"):
        path.write_text("my notes" if content == "text" else "x")
    else:
        with closing(sqlite3.connect(path)) as database:
            later = f"PRAGMA application_id = {int.from_bytes(b'chpr')}; PRAGMA user_version = 2;"
            database.executescript(f"CREATE TABLE mine (x); {later * (content == 'later')}")
    before = path.read_bytes()
    with pytest.raises(InputError, match="cannot resume from"):
        prove("efx-lpt", n=2, m=1, resume=path)
    assert path.read_bytes() == before


@pytest.fixture
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--scheduler-file", str(folder / "address"), "--dashboard-address", "127.0.0.1:0"]
        processes.append(psutil.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny")
        wait_until(lambda: (folder / "address").exists() and (folder / "address").read_text().endswith("}"))
        yield json.loads((folder / "address").read_text())["address"], processes
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
            process.wait()


@pytest.mark.slow
@posix_only
def test_a_cluster_survives_a_killed_worker_and_not_a_killed_scheduler(project, cluster):
    address, (scheduler, *workers) = cluster
    # The module `late` is imported only when the target runs, so the cluster would need it installed.
    source = project.folder / "mine.py"
    source.write_text("import late\n" + source.read_text().replace("    import late\n", ""))

    process, running = project.start_and_hold("--scheduler", address)
    assert running.parent() in workers
    running.parent().kill()
    project.hold.unlink()
    assert project.finish(process)["verdict"] == "proved"

    remote, local = (project.finish(project.start("--claim", "po", *flags)) for flags in (["--scheduler", address], []))
    assert remote == local
    assert remote["verdict"] == "refuted"

    process, running = project.start_and_hold("--scheduler", address)
    process.send_signal(signal.SIGINT)
    assert project.finish(process)["reason"] == "interrupted"
    wait_until(lambda: is_gone(running))

    process, _ = project.start_and_hold("--scheduler", address, "--timeout", "6")
    scheduler.kill()
    assert project.finish(process)["verdict"] == "unknown"


@pytest.mark.slow
def test_a_record_is_not_counted_once_a_file_that_the_target_reads_has_changed(tmp_path):
    def target(costs):
        return round_robin([[cost / 2 for cost in row] for row in costs]) if (tmp_path / "setting").read_text() else []

    def result(setting):
        (tmp_path / "setting").write_text(setting)
        return prove(target, "ef1", n=2, m=2, resume=tmp_path / "record").results[0]

    first, again = result("fair"), result("fair")
    [added] = set(again.scope.assumptions) ^ set(first.scope.assumptions)
    assert "from the record" in added
    assert result("").verdict == "refuted"


def test_a_resumed_export_has_every_query(tmp_path):
    def exported(folder):
        [result] = prove("efx-lpt", "efx", n=2, m=2, engine="model", resume=tmp_path / "record", export=folder).results
        return {path.name for path in folder.iterdir()}, "from the record" in str(result.scope)

    queries, _ = exported(tmp_path / "first")
    assert exported(tmp_path / "first") == (queries, True)
    (tmp_path / "first" / min(queries)).unlink()
    assert exported(tmp_path / "first") == exported(tmp_path / "second") == (queries, False)


def verdict_of_a_small_proof(m):
    return prove("efx-lpt", n=2, m=m).verdict


def test_a_daemon_can_prove():
    with multiprocessing.Pool(1) as pool:
        assert pool.map(verdict_of_a_small_proof, [1]) == ["proved"]
