"""A process with no threads, which forks workers for one that has some, as under Jupyter or pytest-xdist.

A spawned worker spends longer on its imports than on a small proof, and a proof needs several workers.
"""

import atexit
import contextlib
import importlib
import os
import subprocess
import sys
import threading
from multiprocessing.connection import Connection, Pipe
from multiprocessing.reduction import recv_handle, send_handle
from typing import Any

from choreproof.core.scheduler.forked_workers import Child
from choreproof.core.scheduler.spawned_workers import start_python
from choreproof.core.scheduler.worker_loop import serve_packed

_SAFE_TO_PRELOAD = ("cloudpickle", "numpy", "pytest")  # besides choreproof's own modules


class _Server:
    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            self._process = start_python(__name__, stdin=theirs.fileno(), stdout=subprocess.DEVNULL)
        self._owner = os.getpid()
        self._lock = threading.Lock()
        atexit.register(self._close)

    def is_usable(self) -> bool:
        return self._owner == os.getpid() and self._process.poll() is None

    def ask(self, request: str, argument: Any, channel: Any = None) -> Any:
        with self._lock:
            try:
                self._connection.send((request, argument))
                if channel:
                    send_handle(self._connection, channel.fileno(), self._process.pid)
                return self._connection.recv()
            except BaseException:  # such as Ctrl-C, after which each answer would go to the next question
                self._close()
                raise

    def _close(self) -> None:
        self._connection.close()
        if self._owner == os.getpid():
            self._process.kill()
            self._process.wait()


_server: _Server | None = None
_starting = threading.Lock()


class Served:
    """Raises `OSError` or `EOFError` if the server cannot fork."""

    def __init__(self) -> None:
        global _server
        with _starting:
            self._server = _server = _server if _server and _server.is_usable() else _Server()
        modules = [name for name in list(sys.modules) if name.startswith("choreproof.") or name in _SAFE_TO_PRELOAD]
        self.answers, theirs = Pipe()
        with theirs:
            self._pid = self._server.ask("start", [name for name in modules if "__main__" not in name], theirs)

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
    parent = Connection(os.dup(0))
    children: dict[int, Child] = {}
    try:
        while True:
            request, argument = parent.recv()
            if request == "start":
                child = _start(parent, argument)
                children[child.pid] = child
                parent.send(child.pid)
            else:
                parent.send(children.pop(argument).kill() if request == "kill" else children[argument].is_alive())
    finally:
        for child in children.values():
            child.kill()


def _start(parent: Any, modules: list[str]) -> Child:
    def serve() -> None:
        parent.close()
        serve_packed(channel.recv_bytes, channel.send_bytes)

    with Connection(recv_handle(parent)) as channel:
        for name in modules:
            with contextlib.suppress(Exception):
                importlib.import_module(name)
        return Child(serve)
