"""Running cases in parallel, and yielding outcomes in their order, so that the number of jobs changes nothing."""

from collections.abc import Callable, Collection, Generator, Iterable
from contextlib import closing
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from choreproof.core.errors import InputError, Undecided
from choreproof.core.scheduler.preload import PRELOAD
from choreproof.core.scheduler.run import POLL_SECONDS, Run
from choreproof.core.scheduler.worker_loop import Lost
from choreproof.core.scheduler.workers import FreshPool, LocalPool, Pool

Case = TypeVar("Case")
Outcome = TypeVar("Outcome")

_LOOKAHEAD = 1000  # cases that may be under way or waiting for an earlier one; this keeps memory flat


class Stopped(Undecided):
    """The run had to stop. `ahead` has the outcomes, in order, that were still waiting for an earlier case."""

    def __init__(self, reason: str, ahead: Iterable[Any] = ()) -> None:
        super().__init__(reason)
        self.ahead = list(ahead)


class OutcomeStore(Protocol):
    """Outcomes that were saved by an earlier run, so that their cases need not be run again."""

    def recall(self, case: Any) -> Any | None: ...

    def store(self, case: Any, outcome: Any) -> None: ...


def run_cases(
    work: Callable[[Case], Outcome],
    cases: Iterable[Case],
    run: Run,
    saved: OutcomeStore | None = None,
    tick: Callable[[], None] | None = None,
) -> Generator[tuple[Case, Outcome], None, None]:
    """Yield each case with its outcome. Raises `Undecided` at the first that has none. Close it to stop early.

    `tick` is called many times a second, even while no case ends.
    """
    yield from _in_order(open_pool(work, run), cases, run, saved, tick)


def _in_order(
    pool: Pool,
    cases: Iterable[Case],
    run: Run,
    saved: OutcomeStore | None = None,
    tick: Callable[[], None] | None = None,
) -> Generator[tuple[Case, Any], None, None]:
    pending = enumerate(cases)
    started: dict[int, Case] = {}
    finished: dict[int, Any] = {}
    retried: set[int] = set()
    turn, exhausted = 0, False
    with closing(pool):
        while True:
            while not exhausted and len(started) < _LOOKAHEAD and pool.has_room() and not run.reason_to_stop():
                if (entry := next(pending, None)) is None:
                    exhausted = True
                    break
                ticket, started[ticket] = entry
                if saved and (known := saved.recall(started[ticket])) is not None:
                    finished[ticket] = known
                else:
                    pool.submit(ticket, started[ticket])
            while turn in finished:
                outcome = finished.pop(turn)
                if isinstance(outcome, InputError):
                    raise outcome
                if isinstance(outcome, Lost):  # z3 catches Ctrl-C too, and then reports a reason of its own
                    raise Undecided("interrupted" if run.watcher.interrupted.is_set() else outcome.reason)
                yield started.pop(turn), outcome
                retried.discard(turn)
                turn += 1
            if exhausted and not started:
                return
            if reason := run.reason_to_stop():
                raise Stopped(reason, (finished[ticket] for ticket in sorted(finished)))
            if tick:
                tick()
            for ticket, outcome in pool.collect(POLL_SECONDS) if started else ():
                if isinstance(outcome, Lost) and outcome.worth_retrying and ticket not in retried:
                    retried.add(ticket)
                    pool.submit(ticket, started[ticket])
                    continue
                finished[ticket] = outcome
                if saved:
                    saved.store(started[ticket], outcome)


def run_each(
    work: Callable[[Case], Outcome], cases: Collection[Case], run: Run, label: str
) -> tuple[dict[Case, Outcome], str | None]:
    """The outcomes that were reached, and why any others were not."""
    reached: dict[Case, Outcome] = {}
    try:
        with closing(run_cases(work, cases, run)) as outcomes:
            for case, outcome in outcomes:
                reached[case] = outcome
                run.watcher.progress(label, len(reached), len(cases))
    except Undecided as doubt:
        return reached, str(doubt)
    return reached, None


def run_alone(work: Callable[[], Outcome], run: Run, *, own_import: bool = False) -> Outcome:
    """Run one function in a new local worker, in which the target has never been called, under the time limit.

    With `own_import` it does not share the search's import of the target, and so sees what varies between imports.
    """
    pool = open_pool(lambda _: work(), replace(run, cluster=None), own_import=own_import)
    outcome: Outcome
    [(_, outcome)] = _in_order(pool, [None], run)
    return outcome


def run_afresh(work: Callable[[], Outcome], run: Run, *, hash_seed: int) -> Outcome:
    """Run one function in a new interpreter, which imports the user's modules anew, under the time limit."""
    [outcome] = run_each_afresh([(work, hash_seed)], run)
    return outcome


def run_each_afresh(jobs: Iterable[tuple[Callable[[], Outcome], int]], run: Run) -> list[Outcome]:
    """`run_afresh` on each function and hash seed, side by side."""
    return [outcome for _, outcome in _in_order(FreshPool(run.jobs), jobs, run)]


def open_pool(work: Callable[[Any], Any], run: Run, *, own_import: bool = False) -> Pool:
    if run.cluster:
        from choreproof.core.scheduler.cluster import ClusterPool

        return ClusterPool(work, run.cluster, run.deadline)
    # To resume, a worker must see which files the import reads.
    preload = None if own_import or run.resume else PRELOAD.get()
    return LocalPool(work, run.jobs, origin=preload if preload and preload.is_ready(run) else None)
