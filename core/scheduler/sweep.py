"""Going through the sizes, smallest first, until something is found."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, cast, runtime_checkable

from choreproof.core.errors import Undecided
from choreproof.core.results import Counterexample, Result, Scope, Verdict
from choreproof.core.scheduler.cases import Stopped, run_alone, run_cases
from choreproof.core.scheduler.fingerprints import SourceWatch
from choreproof.core.scheduler.forecasts import SECONDS_EACH, Forecast, Forecaster
from choreproof.core.scheduler.records import Searched, open_record
from choreproof.core.scheduler.run import TIME_LIMIT, Run

Goal = TypeVar("Goal", contravariant=True)
Finding = TypeVar("Finding", covariant=True)

Outcome = TypeVar("Outcome")

Size = tuple[int, int]

_RESUMED = "cases from the record still hold: files are as they were, but the environment is not compared"


class Sizes(Protocol):
    """The sizes to go through, smallest first."""

    def __iter__(self) -> Iterator[Size]: ...

    def refutation(self, claim: str, engine: str, example: Counterexample) -> Result: ...


class Caveat(NamedTuple):
    """The outcome of a case that has no finding, provided that this assumption holds."""

    assumption: str


class Search(Protocol[Goal, Finding]):
    """A question that splits into cases. The `repr` of a case and of a goal must tell it from every other."""

    @property
    def identity(self) -> str:
        """All else that an answer depends on, besides choreproof itself. Saved progress is filed under it."""

    def cases(self, size: Size) -> Iterable[Any]:
        """Called outside the workers, where no time limit can interrupt it, so each case must be quick to make."""

    def count(self, size: Size) -> int | None: ...

    def decide(self, size: Size, case: Any, goal: Goal) -> Finding | Caveat | None:
        """Runs in a worker. Anything but a finding means that the case is clear, so if unsure raise `Undecided`."""


@runtime_checkable
class Forecasting(Protocol):
    """What a `Search` may add, so that the user learns how long it will take."""

    def forecast(self, size: Size, goal: Any, seconds: float) -> Forecast | None:
        """Runs in a worker, for about `seconds` of CPU time. After None or an error, no more are asked for."""


class Position(NamedTuple):
    size: Size
    case: int


class Epilogue(Generic[Outcome]):
    """Work that follows a search which finds nothing. One of its workers does it if it can, having learnt the code."""

    def __init__(self, work: Callable[[], Outcome]) -> None:
        self._work = work
        self.reached: Outcome | Undecided | None = None

    def attempt(self) -> Outcome | Undecided:
        try:
            return self._work()
        except Undecided as doubt:
            return Undecided(str(doubt))

    def outcome(self, run: Run) -> Outcome:
        if isinstance(self.reached, Undecided):
            raise self.reached
        return run_alone(self._work, run) if self.reached is None else self.reached


class Sweep(Generic[Goal, Finding]):
    """A search in progress. After a finding it can go on from the same case with another goal."""

    def __init__(
        self, search: Search[Goal, Finding], sizes: Sizes, run: Run, epilogue: Epilogue[Any] | None = None
    ) -> None:
        self._search, self._sizes, self._run = search, sizes, run
        self._epilogue = None if run.cluster or run.resume else epilogue  # it runs here, and is not recorded
        self._position: Position | None = None
        self._assumptions: dict[str, None] = {}
        self._forecaster = Forecaster(sizes, run)

    def next_finding(self, goal: Goal) -> Finding | None:
        """The first finding in the order of the cases, or None at the end. Raises `Undecided` if it cannot go on.

        If the run must stop while an earlier case is unfinished, a later finding is returned rather than lost.
        """
        try:
            with closing(self._forecaster):
                return self._next_finding(goal)
        except Stopped as stop:
            for outcome in stop.ahead:  # the position stays, since the cases before this one are unfinished
                if isinstance(outcome, Searched) and outcome.finding is not None:
                    return cast(Finding, outcome.finding)
            if str(stop) == TIME_LIMIT and (outlook := self._forecaster.outlook()):
                raise Undecided(f"{TIME_LIMIT}; {outlook}") from None
            raise

    def _next_finding(self, goal: Goal) -> Finding | None:
        run, label, total, tick = self._run, None, None, None
        if isinstance(self._search, Forecasting) and not run.cluster:  # a cluster's speed is unknown
            tick = partial(self._forecaster.tick, partial(_forecast, self._search, goal))
        work = partial(_decide, self._search, goal, SourceWatch(run.export) if run.resume else None, self._epilogue)
        cases = chain(self._cases(self._position), [None] if self._epilogue else [])
        with (
            open_record(run.resume, f"{self._search.identity} {goal!r} {run.export}")
            if run.resume
            else nullcontext() as record,
            closing(run_cases(work, cases, run, record, tick)) as outcomes,
        ):
            for entry, outcome in outcomes:
                if entry is None:
                    cast(Epilogue[Any], self._epilogue).reached = outcome
                    break
                (position, _), (finding, assumption, _) = entry, outcome
                if assumption:
                    self._assumptions[assumption] = None
                if record and record.recalled:
                    self._assumptions[_RESUMED] = None
                if finding is not None:
                    self._position = position
                    return cast(Finding, finding)
                self._position = position._replace(case=position.case + 1)
                if label != (label := "{} × {}".format(*position.size)):
                    total = self._search.count(position.size)
                run.watcher.progress(label, position.case + 1, total)
                self._forecaster.advance(position.size, position.case + 1, total)
        return None

    def qualified(self, scope: Scope) -> Scope:
        """The scope, with the assumptions that the cases have added so far."""
        return replace(scope, assumptions=(*scope.assumptions, *self._assumptions))

    def finished(self) -> tuple[Size, ...]:
        """The largest sizes up to which everything has been searched."""
        done: list[Size] = []
        if self._position:
            size, case = self._position
            for earlier in self._sizes:
                if earlier == size:
                    break
                done.append(earlier)
            if case == self._search.count(size):
                done.append(size)
        return tuple(sorted(s for s in done if not any(t != s and t[0] >= s[0] and t[1] >= s[1] for t in done)))

    def _cases(self, start: Position | None) -> Iterator[tuple[Position, Any]]:
        for size in self._sizes:
            if start and size != start.size:
                continue
            skipped, start = start.case if start else 0, None
            number = None
            for number, case in islice(enumerate(self._search.cases(size)), skipped, None):
                yield Position(size, number), case
            if number is None and not skipped:
                raise Undecided("an error in choreproof: no cases were made for {} × {}".format(*size))


def _forecast(search: Forecasting, goal: Any, size: Size) -> Forecast | None:
    return search.forecast(size, goal, SECONDS_EACH)


def _decide(
    search: Search[Any, Any], goal: Any, watch: SourceWatch | None, epilogue: Any, entry: tuple[Position, Any] | None
) -> Any:
    if entry is None:
        return epilogue.attempt()
    position, case = entry
    if watch:
        watch.start()
    outcome = search.decide(position.size, case, goal)
    sources = watch.new_digests() if watch else {}
    return Searched(None, outcome.assumption, sources) if type(outcome) is Caveat else Searched(outcome, None, sources)


Question = TypeVar("Question")


def settle(
    search: Search[tuple[Question, ...], dict[Question, Counterexample]],
    questions: Sequence[Question],
    sizes: Sizes,
    run: Run,
    engine: str,
    scope: Scope,
    confirm: Callable[[Question, Counterexample], Counterexample] = lambda question, example: example,
    epilogue: Epilogue[Any] | None = None,
) -> list[Result]:
    """One result for each question. The search drops a question once it is refuted, and goes on with the others."""
    sweep = Sweep(search, sizes, run, epilogue)
    results: dict[Question, Result] = {}
    try:
        while (still_open := tuple(q for q in questions if q not in results)) and (
            found := sweep.next_finding(still_open)
        ):
            for question, example in found.items():
                results[question] = sizes.refutation(str(question), engine, confirm(question, example))
        rest = Result("", Verdict.PROVED, engine, sweep.qualified(scope))
    except Undecided as doubt:
        rest = Result(
            "", Verdict.UNKNOWN, engine, replace(sweep.qualified(scope), finished=sweep.finished()), reason=str(doubt)
        )
    return [results.get(q) or replace(rest, claim=str(q)) for q in questions]
