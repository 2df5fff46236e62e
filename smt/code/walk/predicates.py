"""A user's precondition or claim, followed on symbolic costs like a target."""

from collections.abc import Iterator, Sequence
from functools import partial
from random import Random
from typing import cast

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Allocation, Matrix
from choreproof.core.results import Witness
from choreproof.core.user_code import Predicate, ask
from choreproof.properties.concrete.replay import Attempt, Pick
from choreproof.smt.code.instrumentation.follower import follower_of
from choreproof.smt.code.regions.polyhedra import Region, Shape
from choreproof.smt.code.values.paths import Note
from choreproof.smt.code.values.places import Place
from choreproof.smt.code.walk.explore import Explorer, instance_at
from choreproof.smt.families import Family
from choreproof.smt.linear import Forms, Inequality, Space, Way

_FALSE, _RAISED = Witness("false", ""), Witness("raised", "")


def regions_where(
    predicate: Predicate,
    truth: bool,
    family: Family,
    start: Shape,
    allocation: Allocation | None = None,
    luck: Random | None = None,
    notes: dict[Note, Place] | None = None,
) -> Iterator[Shape]:
    """The parts of `start` on which the predicate has this truth. `notes` learns whether it computes in floats.

    It runs the user's code, so call it in a worker. Raises `Undecided` if the code cannot be followed, and
    `InputError` if it crashes.
    """
    title = f"the {predicate.role} {predicate.name}"
    explorer = Explorer(follower_of(predicate.function), partial(_asked, predicate, allocation), title)
    for leaf in explorer.leaves(family, start, luck=luck):
        if leaf.doubt or leaf.outcome is _RAISED:
            predicate.failure(instance_at(family, leaf.region.interior_point()), allocation)
            raise Undecided(f"in {title}, {leaf.doubt or 'a crash did not repeat on plain numbers'}")
        if Note.NO_FRACTIONS in leaf.notes and Note.TYPED in leaf.notes:
            raise Undecided(f"{title} tests a cost's type at {leaf.notes[Note.TYPED].quoted}: treat all numbers alike")
        if notes is not None and Note.FLOAT in leaf.notes:
            notes.setdefault(Note.FLOAT, leaf.notes[Note.FLOAT])
            notes.setdefault(Note.ROUNDS, leaf.notes[Note.FLOAT])
        if (leaf.outcome is not _FALSE) == truth:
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
    """`regions_where` as linear conditions, among non-negative variables that meet `within`."""
    if (start := Region.orthant(space, positive=False).where(within)) is None:
        return []
    ways = []
    for region in regions_where(predicate, truth, Family(space, costs, []), start, allocation, notes=notes):
        if not isinstance(region, Region):
            raise Undecided(
                f"the {predicate.role} {predicate.name} multiplies, divides or rounds costs: only prove follows that"
            )
        ways.append(Way(region.constraints[len(start.constraints) :]))
    return ways


def _asked(predicate: Predicate, allocation: Allocation | None, costs: Matrix, pick: Pick) -> Attempt:
    try:
        return Attempt(() if ask(predicate.function, costs, allocation) is None else _FALSE, (), ())
    except BaseException as error:
        return Attempt(_RAISED, (), (), error)
