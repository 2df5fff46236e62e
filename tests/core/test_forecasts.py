import io
import os
import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pytest

from choreproof.cli import progress
from choreproof.core.errors import Undecided
from choreproof.core.scheduler import forecasts
from choreproof.core.scheduler.forecasts import Forecast, roughly
from choreproof.core.scheduler.run import TIME_LIMIT, Run, Watcher
from choreproof.core.scheduler.sweep import Sweep

SIZES = [(2, 1), (2, 2), (2, 3), (2, 4)]


@dataclass
class Waiting:
    """A search whose case at 2 × 2 lasts until the file `go` exists, and whose finding is at 2 × 4."""

    folder: Path
    seconds: dict
    identity = "waiting"

    def cases(self, size):
        return [None]

    def count(self, size):
        return 1

    def decide(self, size, case, goal):
        assert not (self.folder / f"forecast by {os.getpid()}").exists()
        while size == (2, 2) and not (self.folder / "go").exists():
            time.sleep(0.01)
        return "found" if size == (2, 4) else None

    def forecast(self, size, goal, seconds):
        (self.folder / f"forecast by {os.getpid()}").touch()
        if self.seconds == "dies":
            (self.folder / "go").touch()
            os._exit(1)
        while self.seconds == "hangs":
            (self.folder / "go").touch()
            time.sleep(0.01)
        return Forecast(self.seconds.get(size, 0), "mine.py:7")


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(forecasts, "_LATEST_START", 0)
    monkeypatch.setattr(forecasts, "_FREE_SECONDS", 600)


def test_a_short_search_makes_no_forecast(tmp_path, monkeypatch):
    monkeypatch.setattr(forecasts, "_LATEST_START", 600)
    (tmp_path / "go").touch()
    assert Sweep(Waiting(tmp_path, {}), SIZES, Run(jobs=1)).next_finding(None) == "found"
    assert not list(tmp_path.glob("forecast*"))


def test_a_later_size_that_cannot_finish_is_warned_of_once(tmp_path, at_once):
    warnings = []
    watcher = Watcher(warn=lambda message: warnings.append(message) or (tmp_path / "go").touch())
    run = Run(time.monotonic() + 600, jobs=1, watcher=watcher)
    assert Sweep(Waiting(tmp_path, {(2, 3): 3 * 3600}), SIZES, run).next_finding(None) == "found"
    assert warnings == [
        "this will probably not finish within the time limit: "
        "2 × 3 needs roughly 3 hours, and paths fork most at mine.py:7"
    ]


@pytest.mark.parametrize("stop", [TIME_LIMIT, "interrupted"])
def test_the_reason_at_the_limit_says_what_the_next_size_needs(tmp_path, at_once, monkeypatch, stop):
    left = {}
    monkeypatch.setattr(Run, "reason_to_stop", lambda run: stop if "2 × 2" in left else None)
    run = Run(jobs=1, watcher=Watcher(time_left=left.__setitem__))
    with pytest.raises(Undecided) as raised:
        Sweep(Waiting(tmp_path, {(2, 2): 2 * 86400}), SIZES, run).next_finding(None)
    outlook = "; 2 × 2 needs roughly 2 days, and paths fork most at mine.py:7"
    assert str(raised.value) == stop + outlook * (stop == TIME_LIMIT)
    assert left["2 × 2"] == pytest.approx(2 * 86400, rel=0.01)
    assert run.was_stopped(str(raised.value))
    assert not run.was_stopped("a worker process died")


@pytest.mark.parametrize("fault", ["dies", "hangs"])
def test_a_failed_forecast_changes_nothing(tmp_path, at_once, fault):
    assert Sweep(Waiting(tmp_path, fault), SIZES, Run(jobs=1)).next_finding(None) == "found"


def test_durations_are_rounded():
    said = [roughly(seconds).removeprefix("roughly ") for seconds in (0, 1.2, 47, 100, 1400, 86400, 1e8, float("inf"))]
    assert said == [
        *("1 second", "1 second", "50 seconds", "2 minutes", "20 minutes", "20 hours", "3 years"),
        "more than a century",
    ]


def test_the_bar_shows_the_time_left_and_warnings_as_text(monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := io.StringIO())
    monkeypatch.setattr(progress, "_REDRAW_SECONDS", 0)
    with ExitStack() as stack:
        bar = progress._ProgressBar(stack)
        bar.progress("2 × 2", 4, 4)
        bar.time_left("2 × 3", 300)
        bar.warn("at row[red]")
    assert all(text in screen.getvalue() for text in ("2 × 3", "roughly 5 minutes left", "Warning: at row[red]"))
