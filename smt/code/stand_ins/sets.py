"""Sets whose order is an accident. That of strings changes from process to process, so every order is tried.

In a symbolic run the user's sets are subclasses that fork on their order. A plain set may hold only what has a fixed
hash, and the run is refused as soon as one is seen to hold more.
"""

import builtins
import copy
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial, wraps
from operator import methodcaller
from types import GeneratorType
from typing import Any

from choreproof.smt.code.stand_ins.registry import DISGUISES, intercepts, replaces, stand_in
from choreproof.smt.code.stand_ins.set_loops import IndependentRounds, Loop, in_independent_rounds, open_rounds
from choreproof.smt.code.stand_ins.set_orders import AnyOrder, elements_of, is_a_value, is_ranked_by_value, order_of
from choreproof.smt.code.stand_ins.set_rivals import note_rival
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import kind_of_type
from choreproof.smt.code.values.paths import Operation, current, give_up
from choreproof.smt.code.values.symbolic import is_symbolic

UNWATCHED = Operation(
    "the order of a set of strings or costs that was not made by set() or {...}", "wrap it in set() where it is made"
)

_COMBINING = ("union", "intersection", "difference", "symmetric_difference", "copy")
_GROWING = ("add", "update", "symmetric_difference_update")
_OPERATORS = [f"__{side}{name}__" for name in ("or", "and", "sub", "xor") for side in ("", "r")]
_SETS = (set, frozenset)
_INTS = {int}
_MOST_IN_SMALL_COPY = 4  # a copy of more gets a larger table
_NEVER_COLLIDE = frozenset(range(8))  # in a set's smallest table, and so in any


def has_fixed_hash(value: Any) -> bool:
    if isinstance(value, tuple | frozenset):
        return all(map(has_fixed_hash, elements_of(value) if isinstance(value, frozenset) else value))
    return kind_of_type(type(value)) is not None


def _all_fixed(collection: Any) -> bool:
    return _INTS.issuperset(map(type, elements_of(collection))) or all(map(has_fixed_hash, elements_of(collection)))


def is_unordered(values: Any) -> bool:
    return type(values) in _WATCHED and len(values) > 1 and not _all_fixed(values)


def _iterated(self: Any) -> Iterator[Any]:
    return AnyOrder(self) if is_unordered(self) else elements_of(self)


def _shown(self: Any) -> str:
    return give_up(refusals.SET_ORDER) if is_unordered(self) else repr(DISGUISES[type(self)](self))


def _deep_copy(self: Any, memo: dict[int, Any]) -> Any:
    elements = order_of(self).elements if is_unordered(self) else elements_of(self)
    return type(self)([copy.deepcopy(element, memo) for element in elements])


class WatchedSet(set[Any]):
    """A copy or a union is built by the steps that Python takes, so numbers lie in the same order in it."""

    __slots__ = ()
    __class__ = property(lambda self: set)
    __iter__, __repr__, __deepcopy__ = _iterated, _shown, _deep_copy

    def pop(self) -> Any:
        if not is_unordered(self):
            return super().pop()
        self.remove(element := next(iter(self)))
        return element

    def copy(self) -> "WatchedSet":
        set.__len__(self)  # as `set.copy(x)`, it takes nothing but a set
        return WatchedSet(self)

    def union(self, *others: Iterable[Any]) -> "WatchedSet":
        made = WatchedSet.copy(self)
        set.update(made, *(other for other in others if other is not self))
        return made

    def __or__(self, other: Any) -> Any:
        return self.union(other) if issubclass(type(other), _SETS) else NotImplemented

    __copy__ = copy


class WatchedFrozenSet(frozenset[Any]):
    __slots__ = ()
    __class__ = property(lambda self: frozenset)
    __iter__, __repr__, __deepcopy__ = _iterated, _shown, _deep_copy

    def copy(self) -> "WatchedFrozenSet":
        return self

    __copy__ = copy


_WATCHED = (WatchedSet, WatchedFrozenSet)


def watched(value: Any) -> Any:
    """A set that has just been made. A copy could have another order, so one of numbers stays as it is."""
    if type(value) in _SETS and not (value and _all_fixed(value)):
        return (WatchedSet if type(value) is set else WatchedFrozenSet)(value)
    return value


def watched_if_small(value: Any) -> Any:
    """The result of `-` or `&`. A few numbers that cannot collide lie in a copy just as they do in it."""
    is_small = type(value) is set and value.__sizeof__() == set().__sizeof__() and _all_fixed(value)
    return (
        WatchedSet(value)
        if is_small and len(value) <= _MOST_IN_SMALL_COPY and value <= _NEVER_COLLIDE
        else watched(value)
    )


def refused_if_unwatched(value: Any) -> Any:
    """Any value. A set may have other names, and so cannot be replaced by a copy."""
    if not issubclass(type(value), _SETS) or type(value) in _WATCHED or len(value) < 2 or _all_fixed(value):
        return value
    return WatchedFrozenSet(value) if type(value) is frozenset else give_up(UNWATCHED)


def _watching(method: Callable[..., Any]) -> Callable[..., Any]:
    watch = watched if "xor" in method.__name__ or "symmetric" in method.__name__ else watched_if_small
    return wraps(method)(lambda *arguments: watch(method(*arguments)))


for _ours, _real in zip(_WATCHED, _SETS):
    DISGUISES[_ours] = _real
    for _name in {*_COMBINING, *_OPERATORS} - vars(_ours).keys():
        setattr(_ours, _name, _watching(getattr(_real, _name)))


def made_of(elements: Iterable[Any]) -> WatchedSet:
    return WatchedSet(elements)


def update(collection: set[Any], elements: Iterable[Any]) -> None:
    set.update(collection, elements)


@replaces(builtins, "set", "frozenset")
def _made(kind: type, *values: Any) -> Any:
    ours = WatchedSet if kind is set else WatchedFrozenSet
    if len(values) != 1 or not (rounds := _rounds_of(values[0])):
        return ours(*values)
    made = WatchedSet()
    rounds.checks.append(partial(_is_alike_in_any_order, made))
    for element in values[0]:
        add_to(made, element)
    return made if kind is set else ours(made)


vars(stand_in(set)).update(pop=methodcaller("pop"), __iter__=iter)  # `set.pop(s)` would bypass the subclass
vars(stand_in(frozenset)).update(__iter__=iter)


@intercepts(*_COMBINING)
def _combined(owner: Any, name: str) -> Any:
    if name in ("copy", "union") and (owner is set or type(owner) is set):
        return getattr(WatchedSet, name) if owner is set else partial(getattr(WatchedSet, name), owner)
    is_plain = owner is set or owner is frozenset or type(owner) in _SETS
    return _watching(getattr(owner, name)) if is_plain else None


@intercepts(*_GROWING)
def _growing(owner: Any, name: str) -> Any:
    if type(owner) is WatchedSet:
        return partial(add_to, owner) if name == "add" and current.path.shortcuts else None
    receiver = object.__getattribute__(owner, "__self__") if type(owner) is super else owner
    if owner is not set and not issubclass(type(receiver), set):
        return None

    def grow(*arguments: Any, **keywords: Any) -> Any:
        result = getattr(owner, name)(*arguments, **keywords)
        refused_if_unwatched(arguments[0] if owner is set else receiver)
        return result

    return grow


def add_to(collection: set[Any], element: Any) -> None:
    """Of two equal objects a set keeps the first, so where rounds are taken in one order, either may be the first."""
    set.add(collection, element)
    if not (loops := open_rounds()):
        return
    for loop in loops:
        first_round, _ = loop.additions.setdefault(id(collection), (loop.round, collection))
        if first_round is not None and first_round != loop.round:
            loop.additions[id(collection)] = None, collection
            loop.checks.append(partial(_is_alike_in_any_order, collection))
    if not (is_a_value(element) or _is_compared_by_identity(element)):
        note_rival(loops, collection, element)


def _is_compared_by_identity(element: Any) -> bool:
    return not any("__eq__" in vars(base) for base in type(element).__mro__[:-1])


def _is_alike_in_any_order(collection: Any) -> bool:
    """Whether the order in which it was filled has left no mark. In a set of numbers it decides their collisions."""
    return len(collection) < 2 or not _all_fixed(collection) or _NEVER_COLLIDE.issuperset(elements_of(collection))


def begin_loop(loop: Loop, iterator: Any) -> Any:
    """Rewritten code calls this before a loop whose rounds may be independent."""
    if type(iterator) is AnyOrder:
        frame = sys._getframe(1)
        unread = _variables(frame, loop.added_to)

        def are_numbers() -> bool:
            return all(is_symbolic(x) or kind_of_type(type(x)) for x in _variables(frame, loop.totals))

        fits = all(type(collection) is WatchedSet for collection in unread) and are_numbers()
        if fits and (rounds := in_independent_rounds(iterator, partial(_variables, frame, loop.read), unread)):
            rounds.checks.append(are_numbers)
    return iterator


def listed(value: Any) -> Any:
    """What a comprehension adds to a list that goes straight to `sum` or its like."""
    if not is_ranked_by_value(value):
        for loop in open_rounds():
            loop.require(False)
    return value


def _variables(frame: Any, names: tuple[str, ...]) -> list[Any]:
    return [*map(frame.f_locals.get, names)] if names else []


def _rounds_of(values: Any) -> IndependentRounds | None:
    """Of a generator expression or a `map` that has not begun to go through a set."""
    if type(values) is map and len(parts := values.__reduce__()[1]) == 2:
        return in_independent_rounds(parts[1], lambda: [parts[0]])
    if type(values) is GeneratorType and current.path.orders and (frame := values.gi_frame):
        return in_independent_rounds(frame.f_locals.get(".0"), partial(_variables, frame, frame.f_code.co_freevars))
    return None


def in_any_order(values: Any) -> Any:
    """For a function whose result does not depend on the order, such as `sum`: one order serves for all."""
    if is_unordered(values) and all(map(is_ranked_by_value, elements_of(values))):
        return list(order_of(values).elements)
    if rounds := _rounds_of(values):
        return _drained(rounds, values)
    return values


def _drained(rounds: IndependentRounds, values: Iterable[Any]) -> list[Any]:
    drained: list[Any] = []
    rounds.checks.append(lambda: all(map(is_ranked_by_value, drained)))
    try:
        drained.extend(values)
    except Exception:  # in another order, `any` might have stopped before this
        rounds.require(False)
    return drained


def in_standard_order(collection: Any) -> list[Any]:
    """For a caller that forks on the order by itself. It is the same in every run and process."""
    current.path.depends_on_order = True
    return list(order_of(collection).elements)


def keys_in_standard_order(collection: Any, key: Callable[[Any], Any]) -> list[Any] | None:
    """None unless they are plain values, which `key` gives without side effects."""
    rounds = _rounds_of(keys := map(key, collection))
    return _drained(rounds, keys) if rounds else None


def sorted_by_key(collection: Any, key: Callable[[Any], Any], *, reverse: bool) -> list[Any] | None:
    """Only elements with equal keys fork on the set's order. None where `keys_in_standard_order` is."""
    keys = keys_in_standard_order(collection, key)
    return None if keys is None else order_of(collection).by_keys(keys, reverse=reverse)
