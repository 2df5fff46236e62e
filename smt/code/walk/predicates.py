"""A user's precondition or claim, followed on symbolic costs like a target."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from random import Random
from typing import cast

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Allocation, Matrix
from choreproof.core.results import Witness
from choreproof.core.user_code import Predicate, ask
from choreproof.properties.concrete.replay import Attempt, Pick
from choreproof.properties.linear import Forms, Inequality, Space, Way
from choreproof.smt.code.instrumentation.follower import follower_of
from choreproof.smt.code.regions.polyhedra import Region, Shape
from choreproof.smt.code.values.paths import Note
from choreproof.smt.code.values.places import Place
from choreproof.smt.code.walk.explore import Explorer
from choreproof.smt.code.walk.instances import instance_at
from choreproof.smt.code.walk.plain_runs import FALSE
from choreproof.smt.families import Family

_RAISED = Witness("raised", "")
_OF_SCOPE = (Note.FLOAT, Note.ROUNDS, Note.INTEGERS, Note.NO_FRACTIONS, Note.SORT_TIES)


def regions_where(
    predicate: Predicate,
    truth: bool,
    family: Family,
    start: Shape,
    allocation: Allocation | None = None,
    luck: Random | None = None,
    notes: dict[Note, Place] | None = None,
) -> Iterator[Shape]:
    """The parts of `start` on which the predicate has this truth. With `luck`, of one random path.

    `notes` learns what limits the scope of a proof, from the other parts too. It runs the user's code, so call it in
    a worker. Raises `Undecided` if the code cannot be followed, and `InputError` if it crashes.
    """
    title = f"the {predicate.role} {predicate.name}"
    explorer = Explorer(follower_of(predicate.function), partial(_asked, predicate, allocation), title)
    for leaf in islice(explorer.leaves(family, start, luck=luck), 1 if luck else None):
        if leaf.doubt or leaf.outcome is _RAISED:
            predicate.failure(instance_at(family, leaf.region.interior_point()), allocation)
            raise Undecided(f"in {title}, {leaf.doubt or 'a crash did not repeat on plain numbers'}")
        if Note.NO_FRACTIONS in leaf.notes and Note.TYPED in leaf.notes:
            raise Undecided(f"{title} tests a cost's type at {leaf.notes[Note.TYPED].quoted}: treat all numbers alike")
        if notes is not None:
            for note in filter(leaf.notes.__contains__, _OF_SCOPE):
                notes.setdefault(note, leaf.notes[note])
        if (leaf.outcome is not FALSE) == truth:
            yield cast(Shape, leaf.region)


def ways_where(
    predicate: Predicate,
    truth: bool,
    space: Space,
    costs: Forms,
    allocation: Allocation | None = None,
    within: Sequence[Inequality] = (),
    notes: dict[Note, Place] | None = None,
) -> list[Way]:
    """`regions_where` as linear conditions, among non-negative variables that meet `within`. Only floats are noted."""
    if (start := Region.orthant(space, positive=False).where(within)) is None:
        return []
    ways, seen = [], dict[Note, Place]()
    for region in regions_where(predicate, truth, Family(space, costs, []), start, allocation, notes=seen):
        if not isinstance(region, Region):
            raise Undecided(
                f"the {predicate.role} {predicate.name} multiplies, divides or rounds costs: only prove follows that"
            )
        ways.append(Way(region.constraints[len(start.constraints) :]))
    if notes is not None and Note.FLOAT in seen:
        notes.setdefault(Note.FLOAT, seen[Note.FLOAT])
    return ways


def _asked(predicate: Predicate, allocation: Allocation | None, costs: Matrix, pick: Pick) -> Attempt:
    try:
        return Attempt(() if ask(predicate.function, costs, allocation) is None else FALSE, (), ())
    except BaseException as error:
        return Attempt(_RAISED, (), (), error)
