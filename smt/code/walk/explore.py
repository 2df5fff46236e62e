"""Every path of a function through one family of instances, each checked against a run on plain numbers."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from random import Random
from typing import Any, NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF, Allocation, Matrix
from choreproof.core.results import Witness
from choreproof.properties.concrete.replay import Attempt, scripted
from choreproof.smt.code.instrumentation import hooks, traces
from choreproof.smt.code.instrumentation.follower import Follower
from choreproof.smt.code.regions.polyhedra import Shape
from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.paths import FailedShortcut, Note, Obstacle, Path, Shard
from choreproof.smt.code.values.places import NOWHERE, Place, caller
from choreproof.smt.code.values.symbolic import symbol
from choreproof.smt.code.walk.instances import instance_at
from choreproof.smt.code.walk.plain_runs import Call, PlainRuns, agree
from choreproof.smt.families import Family

_MOST_RESTARTS = 200


class Leaf(NamedTuple):
    family: Family
    region: Shape | PatternSet
    outcome: Allocation | Witness
    choices: tuple[int, ...]
    doubt: str | None  # why the outcome may not hold throughout the region
    notes: dict[Note, Place]
    stray: Matrix | None  # costs on which rounding, or the order of a set, gave the real code another outcome
    is_cleared: bool = False  # by `holds`, in `Explorer.leaves`

    def by_pattern(self) -> Iterator["Leaf"]:
        if not isinstance(self.region, PatternSet):
            return iter((self,))
        return (self._replace(family=family, region=part) for family, part in self.region.by_pattern())


Holds = Callable[[Leaf], bool] | None


class Explorer:
    def __init__(
        self, follower: Follower, call: Call, subject: str = "the target", forking: Call | None = None
    ) -> None:
        """`forking` is the call for symbolic runs, if it leaves some choices out."""
        self._forking = forking or call
        self._follower, self._call, self._subject = follower, call, subject
        self._plain_runs = PlainRuns(follower, call, subject)
        self.exactly = self._plain_runs.exactly

    def leaves(
        self,
        family: Family,
        start: Shape | PatternSet,
        shard: Shard | None = None,
        *,
        trace: bool = False,
        luck: Random | None = None,
        holds: Holds = None,
        defers: bool = True,
    ) -> Iterator[Leaf]:
        """Depth first. A leaf with a doubt ends them with `Undecided`. With `luck` they start at a random one.

        With `holds`, a run may leave ties open, and so stand for more costs than really take it. If anything goes
        wrong there, those costs are walked again with the ties decided. So they are if a deferred value, such as
        a place of a lazy sort, gets in the way.
        """
        follower, symbols = self._follower, _symbolic(family)
        if not follower.has_run:
            follower.plain(lambda: self._call(instance_at(family, start.interior_point()), scripted(())))
        decisions: list[int] = []
        restarts, last = 0, None
        repeated: Sequence[object] = []  # the questions that this run must share with the last
        failed_shortcuts: dict[int, FailedShortcut] = {}
        taken_apart: set[object] = set()
        manner = bool(family.space.names), bool(holds), defers
        while True:
            version, path = follower.version, Path(start, decisions, shard, luck, *manner)
            path.failed_shortcuts = failed_shortcuts
            if last:
                path.retrace(last)
            run = follower.symbolic(path, partial(self._cold_and_warm, symbols, path))
            doubt, stray = self._plain_runs.compare(family, path, run, closely=trace)
            if trace and not (doubt or stray or Note.SET_ORDER in path.notes) and family.space.names:
                doubt = self._divergence(family, symbols, Path(start, path.decisions, None, None, *manner), run)
            needs_patterns = bool(path.obstacle) and isinstance(path.region, PatternSet)
            if needs_patterns and follower.version == version and (path.region, path.shard) not in taken_apart:
                taken_apart.add((path.region, path.shard))
                yield from self._pattern_by_pattern(path.region, path.shard)
            leaf = Leaf(family, path.region, run.outcome, run.choices, doubt, path.notes, stray)
            is_anothers = bool(path.shard and path.shard.number)
            must_decide = bool(doubt) and defers and not needs_patterns and _may_owe_to_deferring(path, run)
            is_settled = must_decide or path.left_ties_open or (path.hull is not path.region and not doubt)
            if is_settled and not is_anothers and follower.version == version:
                is_fit = not (doubt or (stray and path.left_ties_open))
                if is_fit and holds and holds(leaf._replace(region=path.hull)):
                    yield leaf._replace(is_cleared=not stray)
                else:
                    yield from self.leaves(family, path.hull, defers=not must_decide)
            if follower.version != version:  # it has learnt something that the runs so far did without
                decisions, repeated, failed_shortcuts, restarts = [], [], {}, restarts + 1
                if restarts > _MOST_RESTARTS:
                    raise Undecided(
                        f"{self._subject} still reached new functions or variables after {_MOST_RESTARTS} runs, "
                        f"the last being `{follower.newest}` and `{follower.memory.last_changed}`"
                    )
                continue
            doubt = None if needs_patterns or is_settled else doubt
            if not doubt and path.questions[: len(repeated)] != repeated:
                doubt = self._other_fork(symbols, _LocatedPath(start, decisions, shard, None, *manner), repeated)
            if doubt or not (needs_patterns or is_settled or is_anothers):
                yield leaf._replace(doubt=doubt)
            if doubt:
                raise Undecided(doubt)
            decisions, trace, luck, last = path.next_decisions(), False, None, path
            if not decisions:
                return
            repeated = path.questions[: len(decisions)]
            if failed_shortcuts := path.failed_shortcuts:
                failed_shortcuts = {k: f for k, f in failed_shortcuts.items() if len(f.questions) < len(decisions)}

    def _cold_and_warm(self, symbols: Matrix, path: Path) -> Attempt:
        """A second call sees what the first has left. Where an order is left open, it could rightly end otherwise."""
        run = self._forking(symbols, path.branch)
        is_comparable = not (path.obstacle or run.error or Note.SET_ORDER in path.notes or path.left_ties_open)
        if self._follower.memory.can_be_warm and is_comparable:
            again = self._forking(symbols, scripted(run.choices))
            if not agree(run, again):
                path.obstacle = path.obstacle or Obstacle(refusals.WARM, NOWHERE)
        return run

    def _pattern_by_pattern(self, patterns: PatternSet, shard: Shard | None) -> Iterator[Leaf]:
        """More can be followed where each entry is known. The first pattern is the densest, so all shards share it."""
        parts, (number, out_of) = patterns.by_pattern(), shard or Shard()
        yield from self.leaves(*next(parts), shard, trace=True)
        for part in islice(parts, number, None, out_of):
            yield from self.leaves(*part)

    def _divergence(self, family: Family, symbols: Matrix, path: Path, run: Attempt) -> str | None:
        expected = self._follower.symbolic(path, partial(traces.trace, partial(self._forking, symbols, path.branch)))
        return self._plain_runs.divergence(family, path, run, expected)

    def _other_fork(self, symbols: Matrix, path: "_LocatedPath", repeated: Sequence[object]) -> str:
        self._follower.symbolic(path, partial(self._cold_and_warm, symbols, path))
        depths = (depth for depth, pair in enumerate(zip(path.questions, repeated)) if pair[0] != pair[1])
        place = path.places.get(next(depths, -1), NOWHERE)
        where = "" if place == NOWHERE else f" at {place.quoted}"
        return f"run twice with the same answers so far, {self._subject} did not make the same comparison{where}"


class _LocatedPath(Path):
    """It notes the line of each fork, which is too slow for every run."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.places: dict[int, Place] = {}

    def branch(self, count: int, question: object = None, *, leans: bool = False) -> int:
        self.places[len(self.questions)] = caller()[0]
        return super().branch(count, question, leans=leans)


def _may_owe_to_deferring(path: Path, run: Attempt) -> bool:
    if path.obstacle:
        return path.obstacle.operation is refusals.DEFERRED
    return run.error is not None and hooks.names_a_symbol(run.error)


def _symbolic(family: Family) -> Matrix:
    """A family without variables is one instance, and needs no symbols."""
    if not family.space.variables:
        return family.at(())
    return [[INF if form is None else symbol(form) for form in row] for row in family.costs]  # type: ignore[misc]
