"""A fork server: a process without threads that forks workers on request, so that they inherit its imports.

One is shared by every search of a process that has threads and so cannot safely fork, as under Jupyter or
pytest-xdist. `preload.py` starts another for each search, which holds the user's code.
"""

import atexit
import contextlib
import importlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from multiprocessing.reduction import recv_handle, send_handle
from typing import Any

from choreproof.core.scheduler.forked_workers import Child, Entry
from choreproof.core.scheduler.spawned_workers import start_python

_FORK_SAFE_MODULES = ("cloudpickle", "numpy", "pytest")  # besides choreproof's own


class ForkServer:
    """The caller's end of the connection to a process that runs `serve_forks`."""

    def __init__(self, connection: Any, kill: Callable[[], object]) -> None:
        self._connection, self._kill = connection, kill
        self._owner = os.getpid()
        self._lock = threading.Lock()

    def is_usable(self) -> bool:
        """A server speaks only when asked, so anything to read means that it has died."""
        if self._owner != os.getpid():
            return False
        with self._lock:
            return not (self._connection.closed or self._connection.poll())

    def ask(self, request: str, argument: Any, channel: Any = None) -> Any:
        with self._lock:
            try:
                self._connection.send((request, argument))
                if channel:
                    send_handle(self._connection, channel.fileno(), 0)  # only Windows needs a process id
                return self._connection.recv()
            except BaseException:  # such as Ctrl-C, after which each answer would go to the next question
                self.close()
                raise

    def close(self) -> None:
        self._connection.close()
        if self._owner == os.getpid():
            self._kill()


_shared: ForkServer | None = None
_starting = threading.Lock()


def shared_server() -> ForkServer:
    """A new interpreter, started on first use and again if it dies."""
    global _shared
    with _starting:
        if _shared is None or not _shared.is_usable():
            if _shared:
                _shared.close()
            ours, theirs = Pipe()
            with theirs:
                process = start_python(__name__, stdin=theirs.fileno(), stdout=subprocess.DEVNULL)

            def kill() -> None:
                process.kill()
                process.wait()

            _shared = ForkServer(ours, kill)
            atexit.register(_shared.close)
        return _shared


class Served:
    """A worker that a server has forked to run `entry`. Raises `OSError` or `EOFError` if the server cannot fork."""

    def __init__(self, server: ForkServer, entry: Entry) -> None:
        self._server = server
        modules = [name for name in list(sys.modules) if name.startswith("choreproof.") or name in _FORK_SAFE_MODULES]
        self.answers, theirs = Pipe()
        with theirs:
            self._pid = server.ask("start", (entry, [name for name in modules if "__main__" not in name]), theirs)

    def send(self, message: bytes) -> None:
        self.answers.send_bytes(message)

    def is_alive(self) -> bool:
        return bool(self._ask("is_alive"))

    def kill(self) -> int:
        status = self._ask("kill")
        self.answers.close()
        return int(status or 0)

    def _ask(self, request: str) -> Any:
        """A server that is gone has taken its workers with it."""
        with contextlib.suppress(EOFError, OSError):
            return self._server.ask(request, self._pid)
        return None


def main() -> None:
    serve_forks(Connection(os.dup(0)), list(sys.path))


def serve_forks(caller: Any, import_path: list[str]) -> None:
    """`import_path` is `sys.path` without the user's folders, where a `queue.py` would hide the standard one."""
    children: dict[int, Child] = {}
    try:
        while True:
            request, argument = caller.recv()
            if request == "start":
                entry, modules = argument
                _import_all(modules, import_path)
                child = _fork(caller, entry)
                children[child.pid] = child
                caller.send(child.pid)
            elif request == "kill":
                caller.send(children.pop(argument).kill() if argument in children else 0)
            else:
                caller.send(children[argument].is_alive())
    finally:
        for child in children.values():
            child.kill()


def _import_all(modules: list[str], import_path: list[str]) -> None:
    usual, sys.path = sys.path, list(import_path)
    for name in modules:
        with contextlib.suppress(Exception):
            importlib.import_module(name)
    sys.path = usual


def _fork(caller: Any, entry: Entry) -> Child:
    def run() -> None:
        caller.close()
        entry(channel)

    with Connection(recv_handle(caller)) as channel:
        return Child(run)
