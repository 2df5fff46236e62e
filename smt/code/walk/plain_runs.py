"""Checking a symbolic run against the real code on plain numbers. Each doubt says what was seen."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, cast

from choreproof.core.numbers import INF, Exact, Matrix, as_fractions, is_whole, largest_part, written
from choreproof.core.results import Witness
from choreproof.properties.concrete.replay import Attempt, Pick, rejects_fractions_in, scripted
from choreproof.properties.linear import Space
from choreproof.smt.code.instrumentation import hooks, traces
from choreproof.smt.code.instrumentation.follower import Follower
from choreproof.smt.code.instrumentation.watcher import Sightings
from choreproof.smt.code.regions.polyhedra import Region, Shape
from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import COST, Kind
from choreproof.smt.code.values.paths import Note, Obstacle, Path
from choreproof.smt.code.values.places import place_of
from choreproof.smt.code.values.symbolic import typed
from choreproof.smt.code.walk.instances import instance_at, whole_instance
from choreproof.smt.families import Family

Call = Callable[[Matrix, Pick], Attempt]

FALSE = Witness("false", "")  # the outcome of a predicate that does not hold

_EXACT_IN_FLOATS = 2**43  # and so are their sums


class _Earlier(NamedTuple):
    costs: Matrix
    choices: tuple[int, ...]
    left_state: bool


class PlainRuns:
    def __init__(self, follower: Follower, call: Call, subject: str) -> None:
        self._follower, self._call, self._subject = follower, call, subject
        self._previous: _Earlier | None = None
        self._sample: tuple[object, Family | None, Matrix] = (None, None, ())

    def exactly(self, costs: Matrix, choices: Sequence[int], kind: Kind = COST) -> tuple[Path, Attempt]:
        """One run in real arithmetic on given costs."""
        space = Space([])
        symbols = [
            [cost if cost == INF else typed(cast(Exact, cost) * space.one, kind) for cost in row] for row in costs
        ]
        path = Path(Region.orthant(space, positive=False))
        return path, self._follower.symbolic(path, lambda: self._call(cast(Matrix, symbols), scripted(choices)))

    def compare(self, family: Family, path: Path, run: Attempt, *, closely: bool) -> tuple[str | None, Matrix | None]:
        """Any doubt about the run, and any costs on which rounding or a set's order gave another outcome."""
        costs, notes = self._example(family, path.region), path.notes
        plain, sightings = self._plain(costs, run.choices)
        this = _Earlier(costs, plain.choices, self._follower.memory.was_left)
        if path.obstacle:
            return str(path.obstacle), None
        if sightings and (obstacle := _obstacle_in(sightings, path)):
            # A symbolic run that ended early never came to the line.
            return (self._disagreement(run, plain, costs) if run.error and not plain.error else str(obstacle)), None
        if plain.error and not run.error and not is_whole(costs):
            notes.setdefault(Note.NO_FRACTIONS, place_of(plain.error))
            if not is_whole(costs := whole_instance(family, path.region)):
                # A path without whole costs does not concern a function that takes no others.
                rejects = rejects_fractions_in(lambda numbers: self._plain(numbers, run.choices)[0], costs)
                return (None if rejects else self._disagreement(run, self._plain(costs, run.choices)[0], costs)), None
            plain, sightings = self._plain(costs, run.choices)
            this = _Earlier(costs, plain.choices, self._follower.memory.was_left)
            if sightings and (obstacle := _obstacle_in(sightings, path)):
                return str(obstacle), None
        if not agree(run, plain):
            return (
                (None, costs) if self._has_excuse(path, run, costs) else (self._disagreement(run, plain, costs), None)
            )
        if (notes or closely) and family.space.names and (doubt := self._on_fractions(path, run, costs)):
            return doubt, None
        return self._after_another_call(plain, this), None

    def divergence(self, family: Family, path: Path, run: Attempt, expected: traces.Trace) -> str | None:
        """Any doubt from comparing the expressions that a plain run evaluates with those of the symbolic one."""
        costs = self._example(family, path.region)
        for numbers in (costs, as_fractions(costs)) if is_whole(costs) else ():
            if numbers is not costs and (path.notes or self._plain(numbers, run.choices)[0].error):
                break
            # From Python 3.12, watching a run as well loses some of its instructions.
            plain = partial(self._run, numbers, run.choices)
            seen, _ = self._follower.plain(partial(traces.trace, plain), watch=False)
            if (place := traces.divergence(expected, seen)) and not self._has_excuse(path, run, costs):
                return (
                    f"{self._subject} takes another branch at {place.quoted} on the "
                    f"{'ints' if numbers is costs else 'Fractions'} {written(costs)} than on symbolic costs"
                )
        return None

    def _run(self, costs: Matrix, choices: Sequence[int]) -> Attempt:
        return self._call(costs, scripted(choices))

    def _plain(self, costs: Matrix, choices: Sequence[int]) -> tuple[Attempt, Sightings | None]:
        return self._follower.plain(partial(self._run, costs, choices))

    def _example(self, family: Family, region: Shape | PatternSet) -> Matrix:
        if self._sample[0] is not region or self._sample[1] is not family:
            self._sample = region, family, instance_at(family, region.interior_point())
        return self._sample[2]

    def _on_fractions(self, path: Path, run: Attempt, costs: Matrix) -> str | None:
        notes = path.notes
        if Note.INTEGERS in notes or Note.NO_FRACTIONS in notes:
            return None
        plain, _ = self._plain(as_fractions(costs), run.choices)
        if plain.error and not run.error:
            notes[Note.NO_FRACTIONS] = place_of(plain.error)
        elif Note.TYPED in notes and not run.error:
            return str(Obstacle(refusals.TYPE_TEST, notes[Note.TYPED]))
        elif not agree(run, plain) and not self._has_excuse(path, run, costs):
            return (
                f"on the costs {written(costs)} {self._subject} {_ending(run)}, "
                f"but given as Fractions, it {_ending(plain)}"
            )
        return None

    def _after_another_call(self, plain: Attempt, this: _Earlier) -> str | None:
        """Call the target twice without resetting its state, to detect an answer that depends on the previous call."""
        earlier, self._previous = self._previous or this, this
        if not earlier.left_state:
            return None
        (_, later), _ = self._follower.plain(lambda: [self._run(call.costs, call.choices) for call in (earlier, this)])
        if agree(plain, later):
            return None
        return (
            f"{self._subject} keeps state: on the costs {written(this.costs)} it {_ending(plain)}, "
            f"but after a call on {written(earlier.costs)} it {_ending(later)}"
        )

    def _has_excuse(self, path: Path, run: Attempt, costs: Matrix) -> bool:
        if path.depends_on_order:
            return not (run.error and hooks.names_a_symbol(run.error))
        is_exact = Note.ROUNDS not in path.notes and is_whole(costs) and largest_part(costs) < _EXACT_IN_FLOATS
        if Note.FLOAT not in path.notes or is_exact:
            return False
        at_the_point, again = self.exactly(costs, run.choices)
        return at_the_point.near_tie and agree(run, again)

    def _disagreement(self, symbolic: Attempt, plain: Attempt, costs: Matrix) -> str:
        again, _ = self._plain(costs, symbolic.choices)
        if not agree(plain, again):
            return (
                f"on the costs {written(costs)} {self._subject} {_ending(plain)}, and in the next call {_ending(again)}"
            )
        if error := symbolic.error:
            return (
                f"symbolic costs cannot follow the operation at {place_of(error).quoted}, which raised "
                f"{type(error).__name__} on them alone: write it another way, or use --max-cost"
            )
        return (
            f"on the costs {written(costs)} {self._subject} {_ending(plain)}, "
            f"but on symbolic costs that include them it {_ending(symbolic)}"
        )


def _obstacle_in(sightings: Sightings, path: Path) -> Obstacle | None:
    if sightings.read and Note.TEXT in path.notes:
        return Obstacle(refusals.READING, sightings.read)
    missed = (Obstacle(what, place) for place, what in sightings.readings.items() if place not in path.unread)
    return sightings.obstacle or next(missed, None)


def agree(one: Attempt, other: Attempt) -> bool:
    if isinstance(one.outcome, Witness) and isinstance(other.outcome, Witness):
        return one.outcome.kind == other.outcome.kind
    return one.outcome == other.outcome and one.option_counts == other.option_counts


def _ending(run: Attempt) -> str:
    if run.error:
        return f"raises {type(run.error).__name__} at {place_of(run.error)}"
    if run.outcome is FALSE or run.outcome == ():
        return f"is {'false' if run.outcome is FALSE else 'true'}"
    if isinstance(run.outcome, Witness):
        return "returns no allocation"
    asked = f" after choices among {list(run.option_counts)} options" if run.option_counts else ""
    return f"returns {list(map(list, run.outcome))}{asked}"
