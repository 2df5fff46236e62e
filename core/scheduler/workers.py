"""Pools of processes that run cases, and the choice of how to start them."""

import contextlib
import os
import pickle
import sys
from multiprocessing.connection import wait
from typing import Any, Protocol

from choreproof.core.errors import InputError, Undecided
from choreproof.core.scheduler.forked_workers import Forked, can_fork, has_threads
from choreproof.core.scheduler.pickling import Packer
from choreproof.core.scheduler.worker_loop import Lost, Surroundings, Work, dumps, undelivered

METHOD_VARIABLE = "CHOREPROOF_WORKERS"
FORK, SERVER, SPAWN = METHODS = ("fork", "server", "spawn")

_MOST_ON_WINDOWS = 60  # it can wait for no more pipes at once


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


def start_method() -> str:
    asked = os.environ.get(METHOD_VARIABLE)
    if asked and asked not in METHODS:
        raise InputError(f"{METHOD_VARIABLE} must be one of {', '.join(METHODS)}, not {asked!r}")
    if not can_fork():
        return SPAWN
    return asked or (SERVER if has_threads() else FORK)


class _Worker:
    def __init__(self, process: Process, packer: Packer | None = None, packed: bytes = b"") -> None:
        self.process = process
        self._packer, self._unsent = packer, [dumps(Surroundings.here()), packed] if packer else []

    def give(self, case: Any) -> None:
        self._unsent.append(self._packer.pack(case) if self._packer else dumps(case))

    def flush(self) -> None:
        """Apart from `give`, since a long message waits for the process to start, and others can start meanwhile."""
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
    """Where code cannot be packed and there is a fork, a fork among threads is better than no answer."""

    def __init__(self, work: Work, jobs: int, method: str | None = None) -> None:
        super().__init__(jobs)
        self._work, self._method = work, method or start_method()
        self._packed: tuple[Packer, bytes] | None = None

    def submit(self, ticket: int, case: Any) -> None:
        is_running = bool(self._idle)
        worker = self._busy[ticket] = self._idle.pop() if is_running else self._start()
        worker.give(case)
        if is_running or self._method == FORK:
            worker.flush()

    def collect(self, timeout: float) -> list[tuple[int, Any]]:
        outcomes = super().collect(timeout)
        for place, (ticket, outcome) in enumerate(outcomes):
            if isinstance(outcome, Lost) and outcome.undelivered and self._method != SPAWN:
                self._method = FORK
                self._dismiss_idle()
                outcomes[place] = ticket, outcome._replace(worth_retrying=True)
        return outcomes

    def _start(self) -> _Worker:
        if self._method != FORK:
            try:
                self._packed = self._packed or _pack(self._work, Packer())
            except Undecided:
                if self._method == SPAWN:
                    raise
            else:
                return _Worker(_new_process(served=self._method == SERVER), *self._packed)
        self._method = FORK
        return _Worker(Forked(self._work))


class FreshPool(_Workers):
    """A case is a function and a hash seed, and has an interpreter to itself."""

    def submit(self, ticket: int, case: Any) -> None:
        self._dismiss_idle()
        work, hash_seed = case
        packed = _pack(lambda _: work(), Packer(reimport=True))
        self._busy[ticket] = _Worker(_new_process(hash_seed=hash_seed), *packed)
        self._busy[ticket].give(None)


def _pack(work: Work, packer: Packer) -> tuple[Packer, bytes]:
    try:
        return packer, packer.pack_work(work)
    except Exception as error:
        raise Undecided(undelivered(error).reason) from None


def _new_process(*, served: bool = False, hash_seed: int | None = None) -> Process:
    if served:
        from choreproof.core.scheduler.fork_server import Served

        with contextlib.suppress(EOFError, OSError):
            return Served()
    from choreproof.core.scheduler.spawned_workers import Spawned

    return Spawned(hash_seed)
