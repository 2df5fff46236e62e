"""Cases on a Dask cluster. There too each runs in a process of its own, which can be killed."""

import contextlib
import logging
import queue
import threading
import time
from typing import Any

import cloudpickle
from distributed import Client, get_worker

from choreproof.core.errors import InputError
from choreproof.core.scheduler.fingerprints import own_fingerprint
from choreproof.core.scheduler.pickling import PickledWork, parcel
from choreproof.core.scheduler.worker_loop import Lost, Work
from choreproof.core.scheduler.workers import SPAWN, LocalPool

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 2


class ClusterPool:
    def __init__(self, work: Work, address: str, deadline: float | None) -> None:
        self._work = parcel(work, "the search")
        self._futures: dict[int, Any] = {}
        self._done: queue.SimpleQueue[int] = queue.SimpleQueue()
        # A lost scheduler becomes the verdict's reason; Dask would add pages of tracebacks.
        logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
        timeout = _CONNECT_SECONDS if deadline is None else min(_CONNECT_SECONDS, max(1, deadline - time.monotonic()))
        try:
            self._client = Client(address, timeout=timeout, set_as_default=False)
            self._room: int = max(16, 3 * sum(self._client.nthreads().values()))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    def has_room(self) -> bool:
        return len(self._futures) < self._room

    def submit(self, ticket: int, case: Any) -> None:
        try:
            # Wrapped, because Dask would look inside a tuple for tasks.
            packed = cloudpickle.dumps(case)
            future = self._client.submit(_run, self._work, packed, own_fingerprint(), pure=False, priority=-ticket)
        except Exception:  # Dask raises a bare Exception once its scheduler is gone
            self._futures[ticket] = None
            self._done.put(ticket)
        else:
            self._futures[ticket] = future
            future.add_done_callback(lambda _: self._done.put(ticket))

    def collect(self, timeout: float) -> list[tuple[int, Any]]:
        try:
            ticket = self._done.get(timeout=timeout)
        except queue.Empty:
            return []
        if (future := self._futures.pop(ticket)) is None:
            return [(ticket, Lost("the cluster's scheduler was lost"))]
        try:
            return [(ticket, future.result(timeout=_IDLE_SECONDS))]
        except Exception as error:
            return [(ticket, Lost(f"the cluster lost a case ({type(error).__name__})", worth_retrying=True))]

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._client.close(timeout=_IDLE_SECONDS)


class _Child(threading.local):
    """Each of a Dask worker's threads keeps its process for the next case, and ends it when none comes."""

    work: bytes | None = None
    pool: LocalPool
    idle_timer: threading.Timer


_child = _Child()


def _run(work: bytes, case: bytes, expected_fingerprint: str) -> Any:
    if own_fingerprint() != expected_fingerprint:
        return Lost("a cluster worker has another version of choreproof, z3 or Python")
    if _child.work is not None:
        _child.idle_timer.cancel()
        _child.idle_timer.join()
        if _child.work != work:
            _child.pool.close()
    if _child.work != work:
        _child.work, _child.pool = work, LocalPool(PickledWork(work), 1, SPAWN)
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    try:
        _child.pool.submit(0, case)
        while not (outcomes := _child.pool.collect(0.1)):
            if task.state == "cancelled":
                _child.pool.close()
                return Lost("the case was cancelled", worth_retrying=True)
        return outcomes[0][1]
    finally:
        _child.idle_timer = threading.Timer(_IDLE_SECONDS, _child.pool.close)
        _child.idle_timer.start()
