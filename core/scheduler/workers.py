"""Pools of processes that run cases, and the choice of how to start them."""

import contextlib
import os
import pickle
import sys
from collections.abc import Sequence
from functools import partial
from multiprocessing.connection import wait
from typing import Any, Protocol

from choreproof.core.errors import InputError, Undecided
from choreproof.core.scheduler.forked_workers import Forked, can_fork, has_threads
from choreproof.core.scheduler.pickling import Packer
from choreproof.core.scheduler.worker_loop import (
    Lost,
    Surroundings,
    Work,
    dumps,
    serve_channel,
    serve_inherited,
    undelivered,
)

METHOD_VARIABLE = "CHOREPROOF_WORKERS"
FORK, SERVER, SPAWN = METHODS = ("fork", "server", "spawn")

_MOST_ON_WINDOWS = 60  # Windows cannot wait on many more pipes at once


class Pool(Protocol):
    def has_room(self) -> bool: ...

    def submit(self, ticket: int, case: Any) -> None: ...

    def collect(self, timeout: float) -> list[tuple[int, Any]]:
        """Tickets with their outcomes: what the work returned, `Lost`, or an `InputError`."""

    def close(self) -> None: ...


class Process(Protocol):
    answers: Any  # a `multiprocessing` connection, whose class depends on the system

    def send(self, message: bytes) -> None: ...

    def is_alive(self) -> bool: ...

    def kill(self) -> int:
        """End it and all that it started. Returns its exit status, or minus the signal that ended it."""


class Origin(Protocol):
    """A source of workers that already hold some objects, which therefore need not be sent."""

    @property
    def inherited(self) -> Sequence[object]: ...

    def new_worker(self) -> Process | None: ...


def start_method() -> str:
    asked = os.environ.get(METHOD_VARIABLE)
    if asked and asked not in METHODS:
        raise InputError(f"{METHOD_VARIABLE} must be one of {', '.join(METHODS)}, not {asked!r}")
    if not can_fork():
        return SPAWN
    return asked or (SERVER if has_threads() else FORK)


class _Worker:
    def __init__(
        self,
        process: Process,
        packer: Packer | None = None,
        packed: bytes = b"",
        surroundings: Surroundings | None = None,
    ) -> None:
        self.process = process
        self._packer, self._unsent = packer, [dumps(surroundings), packed] if packer else []

    def give(self, case: Any) -> None:
        self._unsent.append(self._packer.pack(case) if self._packer else dumps(case))

    def flush(self) -> None:
        """Sending blocks until a new process reads, so it is put off until the other workers have been started."""
        with contextlib.suppress(OSError):  # `collect` notices a dead worker
            while self._unsent:
                self.process.send(self._unsent.pop(0))

    def receive(self) -> Any:
        answer = self.process.answers.recv_bytes()
        return self._packer.unpack_answer(answer) if self._packer else pickle.loads(answer)


class _Workers:
    def __init__(self, jobs: int) -> None:
        self._jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        self._idle: list[_Worker] = []
        self._busy: dict[int, _Worker] = {}

    def has_room(self) -> bool:
        return len(self._busy) < self._jobs

    def collect(self, timeout: float) -> list[tuple[int, Any]]:
        for worker in self._busy.values():
            worker.flush()
        ready = wait([worker.process.answers for worker in self._busy.values()], timeout)
        outcomes = []
        for ticket, worker in list(self._busy.items()):
            if worker.process.answers in ready:
                with contextlib.suppress(EOFError, OSError):
                    outcomes.append((ticket, worker.receive()))
                    self._idle.append(self._busy.pop(ticket))
                    continue
            elif ready or worker.process.is_alive():
                continue
            status = self._busy.pop(ticket).process.kill()
            how = f"exit status {status}" if status >= 0 else f"signal {-status}"
            outcomes.append((ticket, Lost(f"a worker process died ({how})", worth_retrying=True)))
        return outcomes

    def close(self) -> None:
        self._idle += self._busy.values()
        self._busy = {}
        self._dismiss_idle()

    def _dismiss_idle(self) -> None:
        while self._idle:
            self._idle.pop().process.kill()


class LocalPool(_Workers):
    """Workers come from `origin` while it has any, and otherwise by `method`.

    Work that cannot be pickled falls back on a fork of this process where there is one, even among threads.
    """

    def __init__(self, work: Work, jobs: int, method: str | None = None, origin: Origin | None = None) -> None:
        super().__init__(jobs)
        self._work, self._method, self._origin = work, method or start_method(), origin
        self._packed: tuple[Packer, bytes] | None = None

    def submit(self, ticket: int, case: Any) -> None:
        is_running = bool(self._idle)
        worker = self._busy[ticket] = self._idle.pop() if is_running else self._start_from_origin() or self._start()
        worker.give(case)
        if is_running or self._method == FORK:
            worker.flush()

    def collect(self, timeout: float) -> list[tuple[int, Any]]:
        outcomes = super().collect(timeout)
        for place, (ticket, outcome) in enumerate(outcomes):
            if isinstance(outcome, Lost) and outcome.undelivered and self._method != SPAWN:
                self._method, self._origin = FORK, None
                self._dismiss_idle()
                outcomes[place] = ticket, outcome._replace(worth_retrying=True)
        return outcomes

    def _start_from_origin(self) -> _Worker | None:
        if self._origin:
            with contextlib.suppress(Undecided):
                self._packed = self._packed or _pack(self._work, Packer(inherited=self._origin.inherited))
                if process := self._origin.new_worker():
                    # It has our surroundings already, with any changes that the import made to them.
                    return _Worker(process, *self._packed, surroundings=None)
            self._origin = self._packed = None
        return None

    def _start(self) -> _Worker:
        if self._method != FORK:
            try:
                self._packed = self._packed or _pack(self._work, Packer())
            except Undecided:
                if self._method == SPAWN:
                    raise
            else:
                return _Worker(_new_process(served=self._method == SERVER), *self._packed, Surroundings.here())
        self._method = FORK
        return _Worker(Forked(partial(serve_inherited, self._work)))


class FreshPool(_Workers):
    """Runs each case, which is a function and a hash seed, in a new interpreter."""

    def submit(self, ticket: int, case: Any) -> None:
        self._dismiss_idle()
        work, hash_seed = case
        packed = _pack(lambda _: work(), Packer(reimport=True))
        self._busy[ticket] = _Worker(_new_process(hash_seed=hash_seed), *packed, Surroundings.here())
        self._busy[ticket].give(None)


def _pack(work: Work, packer: Packer) -> tuple[Packer, bytes]:
    try:
        return packer, packer.pack_work(work)
    except Exception as error:
        raise Undecided(undelivered(error).reason) from None


def _new_process(*, served: bool = False, hash_seed: int | None = None) -> Process:
    if served:
        from choreproof.core.scheduler.fork_server import Served, shared_server

        with contextlib.suppress(EOFError, OSError):
            return Served(shared_server(), serve_channel)
    from choreproof.core.scheduler.spawned_workers import Spawned

    return Spawned(hash_seed)
