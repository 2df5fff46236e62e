"""Equal objects that different rounds of a loop add to a set. It keeps the first, which depends on the loop's order.

That order is decided only when the run reads an attribute in which they differ, as dynamic programming does when it
follows one chain of predecessors back.
"""

from functools import partial
from typing import Any, NamedTuple

from choreproof.smt.code.stand_ins.set_loops import IndependentRounds
from choreproof.smt.code.stand_ins.set_orders import Order, elements_of, is_a_value
from choreproof.smt.code.stand_ins.snapshots import Snapshot
from choreproof.smt.code.values.deferred import Deferred, can_be_deferred
from choreproof.smt.code.values.paths import current
from choreproof.smt.code.values.places import is_library


class _Addition(NamedTuple):
    element: Any
    rounds: dict[IndependentRounds, int]


class _Contest(NamedTuple):
    collection: set[Any]
    by_round: dict[int, Any]  # the set holds the first of these


class PendingAttribute(Deferred):
    """Rewritten code never sees one, since it reads each attribute through `decided_attribute`."""

    __slots__ = ("_by_round", "_order")

    def __init__(self, order: Order, by_round: dict[int, Any]) -> None:
        self._order, self._by_round = order, by_round

    def _candidates(self) -> tuple[Any, ...]:
        return (*self._by_round.values(),)


def decided_attribute(value: Any) -> Any:
    while type(value) is PendingAttribute:
        value = value._by_round[value._order.first(value._by_round)]
    return value


def note_rival(loops: list[IndependentRounds], collection: set[Any], element: Any) -> None:
    """It has just been added. The order of an inner loop is decided at once, and that of the outermost afterwards."""
    outer, *inner = loops
    if not outer.rivals:
        outer.checks.append(partial(_settle, outer))
    _, known = outer.rivals.setdefault(id(collection), (collection, {}))
    by_round = known.get(element)
    is_held = any(part is element for part in elements_of(collection))
    if is_held and not (by_round and next(iter(by_round.values())).element is element):  # any like of it has left
        by_round = known[element] = {}
    elif by_round is None:  # the set had its like before the loop
        return
    addition = _Addition(element, {loop: loop.round for loop in inner})
    rival = by_round.setdefault(outer.round, addition)
    judge = next((loop for loop in inner if rival.rounds.get(loop, loop.round) != loop.round), None)
    if judge and judge.order.first([rival.rounds[judge], judge.round]) == judge.round:
        by_round[outer.round] = addition
        if outer.round == next(iter(by_round)):
            _replace(collection, element)


def _replace(collection: set[Any], element: Any) -> None:
    set.remove(collection, element)
    set.add(collection, element)


def _settle(loop: IndependentRounds) -> bool:
    """After the last round, leave each set with an object that stands for whichever came first. It cannot fail."""
    contests = [
        _Contest(collection, {k: addition.element for k, addition in by_round.items()})
        for collection, known in loop.rivals.values()
        for by_round in known.values()
        if len(by_round) > 1
    ]
    may_defer = contests and current.path.may_defer and type(loop.order) is Order
    may_defer = may_defer and _are_held_by_their_sets_alone(loop, contests)
    for collection, by_round in contests:
        kept = next(iter(by_round.values()))
        if may_defer and (differences := _differences(by_round)) is not None:
            current.defers_attributes = True
            vars(kept).update({name: PendingAttribute(loop.order, values) for name, values in differences.items()})
            hash(kept)  # only some runs check keys, so whatever this reads must be decided in all of them
        elif (first := by_round[loop.order.first(by_round)]) is not kept:
            _replace(collection, first)
    return True


def _are_held_by_their_sets_alone(loop: IndependentRounds, contests: list[_Contest]) -> bool:
    """Otherwise the run could tell them apart by identity, or change one under another name."""
    rivals = [rival for contest in contests for rival in contest.by_round.values()]
    homes = {id(rival): contest.collection for contest in contests for rival in contest.by_round.values()}
    others = [
        part for _, added in loop.additions.values() for part in elements_of(added) if homes.get(id(part)) is not added
    ]
    if len(homes) < len(rivals) or not all(_is_plain_object(r) and current.path.is_of_this_run(r) for r in rivals):
        return False
    attributes = [part for rival in rivals for part in vars(rival).values()]
    return Snapshot([*loop.roots(), *others, *attributes], without=[*rivals, *map(vars, rivals)]).is_complete


def _is_plain_object(value: Any) -> bool:
    """All that it holds is in its `__dict__`, and is read in the usual way."""
    *bases, _ = type(value).__mro__
    special = ("__slots__", "__getattribute__", "__del__")
    return bool(bases) and not any(is_library(base.__module__) or vars(base).keys() & special for base in bases)


def _differences(by_round: dict[int, Any]) -> dict[str, dict[int, Any]] | None:
    """The attributes in which they differ, each with its value by round. None if they differ in more than that."""
    first, *others = by_round.values()
    if any(type(other) is not type(first) or [*vars(other)] != [*vars(first)] for other in others):
        return None
    found = {}
    for name, mine in vars(first).items():
        values = {k: vars(rival)[name] for k, rival in by_round.items()}
        if all(value is mine for value in values.values()):
            continue
        if not can_be_deferred([*values.values()]):
            return None
        if not all(_is_same_value(value, mine) for value in values.values()):
            found[name] = values
    return found


def _is_same_value(one: Any, other: Any) -> bool:
    return is_a_value(one) and is_a_value(other) and bool(one == other)
