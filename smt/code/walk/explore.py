"""Every path of a function through one family of instances, each checked against a run on plain numbers."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from random import Random
from typing import NamedTuple, cast

from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF, Allocation, Exact, Matrix, simplest, to_json
from choreproof.core.results import Witness
from choreproof.properties.concrete.replay import Attempt, Pick, as_fractions, rejects_fractions_in, scripted
from choreproof.smt.code.instrumentation import traces
from choreproof.smt.code.instrumentation.follower import Follower
from choreproof.smt.code.instrumentation.watcher import Sightings
from choreproof.smt.code.regions.polyhedra import Point, Region, Shape
from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import COST, Kind
from choreproof.smt.code.values.paths import Note, Obstacle, Path, Shard
from choreproof.smt.code.values.places import Place, place_of
from choreproof.smt.code.values.symbolic import symbol, typed
from choreproof.smt.families import Family
from choreproof.smt.linear import Space
from choreproof.smt.solver import small_model

Call = Callable[[Matrix, Pick], Attempt]

_EXACT_IN_FLOATS = 2**53
_MOST_RESTARTS = 200


class Leaf(NamedTuple):
    family: Family
    region: Shape | PatternSet
    outcome: Allocation | Witness
    choices: tuple[int, ...]
    doubt: str | None  # why the outcome may not hold throughout the region
    notes: dict[Note, Place]
    stray: Matrix | None  # costs on which rounding, or the order of a set, gave the real code another outcome

    def by_pattern(self) -> Iterator["Leaf"]:
        if not isinstance(self.region, PatternSet):
            return iter((self,))
        return (self._replace(family=family, region=part) for family, part in self.region.by_pattern())


class Explorer:
    def __init__(
        self, follower: Follower, call: Call, subject: str = "the target", forking: Call | None = None
    ) -> None:
        """`forking` is the call for symbolic runs, if it leaves some choices out."""
        self._forking = forking or call
        self._follower, self._call, self._subject = follower, call, subject
        self._previous: tuple[Matrix, tuple[int, ...]] | None = None
        self._sample: tuple[object, Family | None, Matrix] = (None, None, ())

    def leaves(
        self,
        family: Family,
        start: Shape | PatternSet,
        shard: Shard | None = None,
        *,
        trace: bool = False,
        luck: Random | None = None,
    ) -> Iterator[Leaf]:
        """A leaf with a doubt ends them with `Undecided`. With `luck` there is just one, chosen at random."""
        follower, symbols = self._follower, _symbolic(family)
        if not follower.has_run:
            follower.plain(partial(self._call, instance_at(family, start.interior_point()), scripted(())))
        decisions: list[int] = []
        restarts = 0
        repeated: Sequence[object] = []  # the questions that this run must share with the last
        taken_apart: set[object] = set()
        while True:
            version, path = follower.version, Path(start, decisions, shard, luck, bool(family.space.names))
            run = follower.symbolic(path, partial(self._forking, symbols, path.branch))
            doubt, stray = self._compared(family, path, run, closely=trace)
            if trace and not (doubt or stray or Note.SET_ORDER in path.notes) and family.space.names:
                doubt = self._divergence(family, symbols, Path(start, path.decisions), run)
            needs_patterns = bool(path.obstacle) and isinstance(path.region, PatternSet)
            if needs_patterns and follower.version == version and (path.region, path.shard) not in taken_apart:
                taken_apart.add((path.region, path.shard))
                yield from self._pattern_by_pattern(path.region, path.shard)
            if follower.version != version:  # it has learnt something that the runs so far did without
                decisions, repeated, restarts = [], [], restarts + 1
                if restarts > _MOST_RESTARTS:
                    raise Undecided(f"{self._subject} makes new code or new state with every call")
                continue
            doubt = None if needs_patterns else doubt
            if not doubt and path.questions[: len(repeated)] != repeated:
                doubt = f"{self._subject} took other branches when it was run again: it is random or keeps state"
            if doubt or not (needs_patterns or (path.shard and path.shard.number)):
                yield Leaf(family, path.region, run.outcome, run.choices, doubt, path.notes, stray)
            if doubt:
                raise Undecided(doubt)
            decisions, trace = path.next_decisions(), False
            if luck or not decisions:
                return
            repeated = path.questions[: len(decisions)]

    def _pattern_by_pattern(self, patterns: PatternSet, shard: Shard | None) -> Iterator[Leaf]:
        """More can be followed where each entry is known. The first pattern is the densest, so all shards share it."""
        parts, (number, out_of) = patterns.by_pattern(), shard or Shard()
        yield from self.leaves(*next(parts), shard, trace=True)
        for part in islice(parts, number, None, out_of):
            yield from self.leaves(*part)

    def exactly(self, costs: Matrix, choices: Sequence[int], kind: Kind = COST) -> tuple[Path, Attempt]:
        """One run in real arithmetic on given costs."""
        space = Space([])
        symbols = [
            [cost if cost == INF else typed(cast(Exact, cost) * space.one, kind) for cost in row] for row in costs
        ]
        path = Path(Region.orthant(space, positive=False))
        return path, self._follower.symbolic(path, partial(self._call, cast(Matrix, symbols), scripted(choices)))

    def _plain(self, costs: Matrix, choices: Sequence[int]) -> tuple[Attempt, Sightings | None]:
        return self._follower.plain(lambda: self._call(costs, scripted(choices)))

    def _example(self, family: Family, region: Shape | PatternSet) -> Matrix:
        if self._sample[0] is not region or self._sample[1] is not family:
            self._sample = region, family, instance_at(family, region.interior_point())
        return self._sample[2]

    def _compared(self, family: Family, path: Path, run: Attempt, *, closely: bool) -> tuple[str | None, Matrix | None]:
        """The doubt that plain runs raise about a symbolic one, and the costs of any that strayed with an excuse."""
        costs, notes = self._example(family, path.region), path.notes
        plain, sightings = self._plain(costs, run.choices)
        if obstacle := path.obstacle or (sightings and _obstacle_in(sightings, notes)):
            return str(obstacle), None
        if plain.error and not run.error and not is_whole(costs):
            notes.setdefault(Note.NO_FRACTIONS, place_of(plain.error))
            if not is_whole(costs := small_instance(family, path.region)):
                # A path without whole costs does not concern a function that takes no others.
                rejects = rejects_fractions_in(lambda numbers: self._plain(numbers, run.choices)[0], costs)
                return (None if rejects else self._disagreement(run, costs)), None
            plain, _ = self._plain(costs, run.choices)
        if not _agree(run, plain):
            return (None, costs) if self._has_excuse(path, run, costs) else (self._disagreement(run, costs), None)
        if (notes or closely) and family.space.names and (doubt := self._on_fractions(path, run, costs)):
            return doubt, None
        return (self._after_another_call(plain, costs) if self._follower.memory.is_used else None), None

    def _on_fractions(self, path: Path, run: Attempt, costs: Matrix) -> str | None:
        notes = path.notes
        if Note.INTEGERS in notes or Note.NO_FRACTIONS in notes:
            return None
        plain, _ = self._plain(as_fractions(costs), run.choices)
        if plain.error and not run.error:
            notes[Note.NO_FRACTIONS] = place_of(plain.error)
        elif Note.TYPED in notes and not run.error:
            return str(Obstacle(refusals.TYPE_TEST, notes[Note.TYPED]))
        elif not _agree(run, plain) and not self._has_excuse(path, run, costs):
            return self._disagreement(run, costs)
        return None

    def _after_another_call(self, plain: Attempt, costs: Matrix) -> str | None:
        """Every other run is a first call. This one finds what the last path's run left behind."""
        calls = [self._previous or (costs, plain.choices), (costs, plain.choices)]
        (_, later), _ = self._follower.plain(lambda: [self._call(numbers, scripted(ties)) for numbers, ties in calls])
        self._previous = calls[1]
        if _agree(plain, later):
            return None
        return f"{self._subject} keeps state: on the costs {written(costs)} its answer depends on the call before"

    def _has_excuse(self, path: Path, run: Attempt, costs: Matrix) -> bool:
        if Note.SET_ORDER in path.notes:
            return True
        is_exact = Note.ROUNDS not in path.notes and is_whole(costs) and _largest(costs) < _EXACT_IN_FLOATS >> 10
        if Note.FLOAT not in path.notes or is_exact:
            return False
        at_the_point, again = self.exactly(costs, run.choices)
        return at_the_point.near_tie and _agree(run, again)

    def _divergence(self, family: Family, symbols: Matrix, path: Path, run: Attempt) -> str | None:
        follower = self._follower
        expected = follower.symbolic(path, partial(traces.trace, partial(self._forking, symbols, path.branch)))
        costs = self._example(family, path.region)
        for numbers in (costs, as_fractions(costs)) if is_whole(costs) else ():
            if numbers is not costs and (path.notes or self._plain(numbers, run.choices)[0].error):
                break
            # From Python 3.12, watching a run as well loses some of its instructions.
            plain = partial(self._call, numbers, scripted(run.choices))
            seen, _ = follower.plain(partial(traces.trace, plain), watch=False)
            if (place := traces.divergence(expected, seen)) and not self._has_excuse(path, run, costs):
                return (
                    f"{self._subject} takes another branch on plain costs at {place.quoted}: "
                    "it tests their type or identity, is random, or keeps state"
                )
        return None

    def _disagreement(self, symbolic: Attempt, costs: Matrix) -> str:
        if error := symbolic.error:
            return (
                f"symbolic costs cannot follow the operation at {place_of(error).quoted}, which raised "
                f"{type(error).__name__} on them alone: {refusals.COMPILED.advice}"
            )
        return (
            f"{self._subject} answered differently on the plain costs {written(costs)}: "
            "it is random, keeps state, or tests the types of costs"
        )


def _obstacle_in(sightings: Sightings, notes: dict[Note, Place]) -> Obstacle | None:
    if sightings.clock and Note.CLOCK not in notes:
        return Obstacle(refusals.CLOCK, sightings.clock)
    if sightings.read and Note.TEXT in notes:
        return Obstacle(refusals.READING, sightings.read)
    return sightings.obstacle


def _agree(one: Attempt, other: Attempt) -> bool:
    if isinstance(one.outcome, Witness) and isinstance(other.outcome, Witness):
        return one.outcome.kind == other.outcome.kind
    return one.outcome == other.outcome and one.option_counts == other.option_counts


def instance_at(family: Family, point: Point) -> Matrix:
    scale, *coordinates = point
    variables: list[Exact] = [*coordinates] if scale == 1 else [simplest(Fraction(x, scale)) for x in coordinates]
    return family.at(variables)


def small_instance(family: Family, region: Shape | PatternSet) -> Matrix:
    """Plain costs in the region, small integers where it has any."""
    if isinstance(region, PatternSet):
        found = (small_instance(*part) for part in region.by_pattern())
        return next(filter(is_whole, found), None) or small_instance(*next(region.by_pattern()))
    names = family.space.names
    if not names or not isinstance(region, Region):
        return instance_at(family, region.interior_point())
    model = small_model(region.query("region"), names)
    if model is None:
        raise Undecided("an error in choreproof: z3 finds a path's region empty")
    return family.at([cast(Exact, model[name]) for name in names])


def written(costs: Matrix) -> str:
    return "[" + ", ".join("[" + ", ".join(str(to_json(cost)) for cost in row) + "]" for row in costs) + "]"


def _symbolic(family: Family) -> Matrix:
    """A family without variables is one instance, and needs no symbols."""
    if not family.space.variables:
        return family.at(())
    return [[INF if form is None else symbol(form) for form in row] for row in family.costs]  # type: ignore[misc]


def is_whole(costs: Matrix) -> bool:
    return not any(type(cost) is Fraction for row in costs for cost in row)


def _largest(costs: Matrix) -> float | Exact:
    return max((cost for row in costs for cost in row if cost != INF), default=0)
