"""Workers that are copies of this process. They start at once, and nothing needs to be pickled for them.

The calls that Windows lacks are marked for `mypy --platform win32`, which finds them anywhere else.
"""

import contextlib
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from multiprocessing.connection import Pipe
from typing import Any

from choreproof.core.scheduler.worker_loop import detach, die_with_parent, kill_group

Entry = Callable[[Any], object]  # what a new process runs, given its end of the connection to the caller


def can_fork() -> bool:
    """On macOS the system's own libraries do not survive a fork."""
    return sys.platform == "linux" and hasattr(os, "fork")


def has_threads() -> bool:
    """A lock that another thread holds at the fork stays held in the copy for ever."""
    if threading.active_count() > 1:
        return True
    if _system_threads() > 1 and "numpy" in sys.modules:
        # OpenBLAS ends its threads before any fork, so they are harmless. After a trial fork, only others are left.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            Child(lambda: None).kill()
    return _system_threads() > 1


def _system_threads() -> int:
    try:
        return len(os.listdir("/proc/self/task"))
    except OSError:
        return 1


class Child:
    """A fork that runs one function, in a process group of its own."""

    pid: int
    _status: int | None = None

    def __init__(self, run: Callable[[], object]) -> None:
        parent = os.getpid()
        self.pid = os.fork()  # type: ignore[attr-defined, unused-ignore]
        if self.pid == 0:
            try:
                # A new session would also escape `nice`, where Linux shares time out by session.
                os.setpgid(0, 0)  # type: ignore[attr-defined, unused-ignore]
                detach()
                die_with_parent()
                if os.getppid() == parent:
                    run()
            finally:
                os._exit(1)

    def is_alive(self) -> bool:
        return self._wait(os.WNOHANG) is None  # type: ignore[attr-defined, unused-ignore]

    def kill(self) -> int:
        kill_group(self.pid)
        if self._status is None:  # it may not have made its group yet
            with contextlib.suppress(OSError):
                os.kill(self.pid, signal.SIGKILL)  # type: ignore[attr-defined, unused-ignore]
        return self._wait(0) or 0

    def _wait(self, options: int) -> int | None:
        if self._status is None:
            try:
                pid, status = os.waitpid(self.pid, options)
                self._status = os.waitstatus_to_exitcode(status) if pid else None
            except ChildProcessError:  # the user's program reaps every child
                self._status = 0
        return self._status


class Forked(Child):
    def __init__(self, entry: Entry) -> None:
        self.answers, theirs = Pipe()
        with theirs:
            super().__init__(lambda: entry(theirs))

    def send(self, message: bytes) -> None:
        self.answers.send_bytes(message)

    def kill(self) -> int:
        self.answers.close()
        return super().kill()
