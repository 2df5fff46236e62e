"""Importing the user's code once for a whole search, in a fork server from which the search's workers are forked.

The server never calls that code, so each worker starts from the state that the import left. Where forks would not be
independent copies of that state, and on systems without a fork, each worker imports the code itself.
"""

import importlib
import os
import pickle
import random
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, Protocol

from choreproof.core.errors import Undecided
from choreproof.core.scheduler.forked_workers import Forked, has_threads
from choreproof.core.scheduler.leading_imports import leading_imports
from choreproof.core.scheduler.pickling import INHERITED, Packer
from choreproof.core.scheduler.run import POLL_SECONDS, Run
from choreproof.core.scheduler.worker_loop import Surroundings, dumps, serve_channel
from choreproof.core.scheduler.workers import FORK, SERVER, Process, start_method
from choreproof.core.user_code import Function


class UserCode(Protocol):
    """A `Target` or a `Predicate`."""

    @property
    def source(self) -> object: ...

    @property
    def function(self) -> Function:
        """Reading it imports the code, the first time."""


class Preload:
    """The server of one search. It starts when a worker is first needed."""

    def __init__(self, code: Sequence[UserCode]) -> None:
        self._code = code
        self.inherited = _with_functions(code)
        self._owner = os.getpid()
        self._has_started = False
        self._process: Process | None = None
        self._server: Any = None  # a `ForkServer`, once the code has loaded and is safe to fork

    def is_ready(self, run: Run) -> bool:
        """Waits for the import. Raises `Undecided` if the run must stop first."""
        if self._owner != os.getpid():
            return False
        if not self._has_started:
            self._has_started = True
            if not self._load(run):
                self.close()
        return self._process is not None

    def new_worker(self) -> Process | None:
        from choreproof.core.scheduler.fork_server import Served

        if self._server is None:  # it must not fork, but it can be one worker, so that its import is not wasted
            process, self._process = self._process, None
            return process
        with suppress(EOFError, OSError):
            return Served(self._server, serve_channel)
        return None

    def close(self) -> None:
        if self._process:
            self._process.kill()
        self._process = self._server = None

    def _load(self, run: Run) -> bool:
        """Any failure is left for an ordinary worker to meet again, and to report."""
        from choreproof.core.scheduler.fork_server import ForkServer, Served, shared_server

        method = start_method()
        try:
            if method == FORK:
                self._process = Forked(partial(_serve, self._code))
            else:
                packed = Packer().pack(self._code)
                self._process = Served(shared_server(), _unpack_and_serve)
                self._process.send(dumps(Surroundings.here()))
                self._process.send(packed)
        except Exception:
            return False
        while not self._process.answers.poll(POLL_SECONDS):
            if reason := run.reason_to_stop():
                self.close()
                raise Undecided(reason)
            if not self._process.is_alive():
                return False
        with suppress(EOFError, OSError):
            if self._process.answers.recv():
                self._server = ForkServer(self._process.answers, self._process.kill)
            return True
        return False


PRELOAD: ContextVar[Preload | None] = ContextVar("preload", default=None)


@contextmanager
def imported_once(*code: UserCode | None) -> Iterator[None]:
    """Workers that start inside this block share one import of these very objects' code."""
    parts = [part for part in code if part is not None and not getattr(part, "built_in", None)]
    # A fork of the caller inherits a function that the caller holds, but not what it will import when it is called.
    needs_import = any(
        leading_imports(part.source) if callable(part.source) else isinstance(part.source, str) for part in parts
    )
    method = start_method() if parts else None
    preload = Preload(parts) if method == SERVER or (method == FORK and needs_import) else None
    token = PRELOAD.set(preload)
    try:
        yield
    finally:
        PRELOAD.reset(token)
        if preload:
            preload.close()


def _with_functions(code: Sequence[UserCode]) -> list[object]:
    return [*code, *(part.source for part in code if callable(part.source))]


def _unpack_and_serve(caller: Any) -> None:
    pickle.loads(caller.recv_bytes()).adopt()
    _serve(caller.recv_bytes(), caller)


def _serve(code: Sequence[UserCode] | bytes, caller: Any) -> None:
    """Load the code, tell the caller whether it is safe to fork, and become a fork server or else a worker."""
    from choreproof.core.scheduler.fork_server import serve_forks

    import_path, before = list(sys.path), _not_copied_by_fork()
    loaded: Sequence[UserCode] = pickle.loads(code) if isinstance(code, bytes) else code
    for part in loaded:
        for module in leading_imports(part.function):
            with suppress(Exception):  # the call will meet it again
                importlib.import_module(module)
    INHERITED[:] = _with_functions(loaded)
    is_safe = not has_threads() and _not_copied_by_fork() <= before
    caller.send(is_safe)
    if is_safe:
        serve_forks(caller, import_path)
    else:
        serve_channel(caller)


def _not_copied_by_fork() -> set[object]:
    """State, besides threads, of which a fork gets no copy of its own.

    Forks share shared memory, pipes, sockets and the position in a file. A log that is only written does no harm.
    Python reseeds `random` in each fork, which would undo a seed that the import set.
    """
    found: set[object] = {random.getstate()}
    try:
        with open("/proc/self/maps", "rb") as regions:
            found.update(line for line in regions if line.split()[1] == b"rw-s")
        links = [f"/proc/self/fd/{number}" for number in os.listdir("/proc/self/fd")]
    except OSError:
        return {object()}  # unlike any other, so nothing is taken to be safe
    for link in links:
        with suppress(FileNotFoundError):  # the listing's own descriptor
            mode, is_readable = os.stat(link).st_mode, os.lstat(link).st_mode & stat.S_IRUSR
            if not (stat.S_ISCHR(mode) or (stat.S_ISREG(mode) and not is_readable)):
                found.add((link, os.readlink(link)))
    return found
