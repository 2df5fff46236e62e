"""Sets whose order is an accident. That of strings changes from process to process, so every order is tried."""

import builtins
import dis
import enum
from collections.abc import Callable, Iterable, Iterator
from functools import cache, wraps
from itertools import pairwise
from types import CodeType, GeneratorType
from typing import Any

from choreproof.smt.code.stand_ins.registry import DISGUISES, intercepts, replaces
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import kind_of_type
from choreproof.smt.code.values.paths import Note, give_up, now
from choreproof.smt.code.values.symbolic import is_symbolic

_COMBINING = ("union", "intersection", "difference", "symmetric_difference", "copy")
_OPERATORS = [f"__{side}{name}__" for name in ("or", "and", "sub", "xor") for side in ("", "r")]
_MAX_DEPTH = 6
_MOST_ORDERS = 100_000  # in one run; trying more would only end at the time limit


def has_fixed_hash(value: Any) -> bool:
    if isinstance(value, tuple | frozenset):
        return all(map(has_fixed_hash, _elements(value) if isinstance(value, frozenset) else value))
    return kind_of_type(type(value)) is not None


def _elements(collection: Any) -> Iterator[Any]:
    return (set if isinstance(collection, set) else frozenset).__iter__(collection)


def is_unordered(values: Any) -> bool:
    if type(values) is not WatchedSet and type(values) is not WatchedFrozenSet:
        return False
    return len(values) > 1 and not all(map(has_fixed_hash, _elements(values)))


class _AnyOrder:
    """Each next element is a fork. A set that has not changed keeps the order that was chosen for it."""

    def __init__(self, collection: Any) -> None:
        self._collection, self._position, now.unordered = collection, 0, True
        elements = in_standard_order(collection)
        orders = now.path.orders
        for earlier, held, chosen, left in orders:
            if earlier is collection and list(map(id, held)) == list(map(id, elements)):
                self._chosen, self._left = chosen, left
                break
        else:
            self._chosen, self._left = [], list(elements)
            orders.append((collection, elements, self._chosen, self._left))
            if now.path.one_order_serves:
                self._chosen += elements
                self._left.clear()

    def __iter__(self) -> "_AnyOrder":
        return self

    def __next__(self) -> Any:
        if len(self._collection) != len(self._chosen) + len(self._left):
            raise RuntimeError("Set changed size during iteration")
        if self._position == len(self._chosen):
            if not self._left:
                raise StopIteration
            now.path.order_count *= len(self._left)
            if now.path.order_count > _MOST_ORDERS:
                give_up(refusals.MANY_ORDERS)
            self._chosen.append(self._left.pop(now.path.branch(len(self._left)) if self._left[1:] else 0))
        self._position += 1
        return self._chosen[self._position - 1]

    def take_any_order(self) -> bool:
        if not self._position:
            self._chosen, self._left = self._chosen + self._left, []
        return not self._position


def in_any_order(values: Any) -> Any:
    """For a function whose result does not depend on the order, such as `sum`: one order serves for all."""
    if type(values) is GeneratorType and now.path.orders and _only_computes(values.gi_code) and values.gi_frame:
        if type(source := values.gi_frame.f_locals.get(".0")) is _AnyOrder and source.take_any_order():
            return map(_without_ties, values)
    elif is_unordered(values) and all(map(is_ranked_by_value, _elements(values))):
        return in_standard_order(values)
    return values


def in_one_order(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a function that makes its own sets, and whose result and effects do not depend on their order."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        path = now.path
        before, orders, had_sets = path.one_order_serves, len(path.orders), Note.SET_ORDER in path.notes
        path.one_order_serves = True
        try:
            return function(*arguments, **keywords)
        finally:
            path.one_order_serves = before
            del path.orders[orders:]
            if not had_sets:
                path.notes.pop(Note.SET_ORDER, None)

    return call


def is_ranked_by_value(value: Any) -> bool:
    """Two of these that tie are equal. Objects may tie and yet differ, and then their order does matter."""
    if type(value) is tuple:
        return all(map(is_ranked_by_value, value))
    return type(value) is str or is_symbolic(value) or kind_of_type(type(value)) is not None


def _without_ties(value: Any) -> Any:
    return value if is_ranked_by_value(value) else give_up(refusals.SET_ORDER)


@cache
def _only_computes(code: CodeType) -> bool:
    return not any(
        step.opname.startswith(("CALL_F", "CALL_K")) or step.opname in ("CALL", "STORE_DEREF", "STORE_GLOBAL")
        for step in dis.get_instructions(code)
    )


def in_standard_order(collection: Any) -> list[Any]:
    """The same in every run and process, so that a decision always means the same element."""
    now.path.note(Note.SET_ORDER)
    labelled = sorted(((_label(element, 0), element) for element in _elements(collection)), key=lambda pair: pair[0])
    if any(one[0] == other[0] for one, other in pairwise(labelled)):
        give_up(refusals.SET_ORDER)
    return [element for _, element in labelled]


def _label(value: Any, depth: int) -> str:
    if is_symbolic(value):
        return repr(getattr(value._form, "terms", None))
    if isinstance(value, enum.Enum):
        return value.name
    if value is None or isinstance(value, str | bytes) or kind_of_type(type(value)):
        return repr(value)
    if depth == _MAX_DEPTH or isinstance(value, set):
        return ""
    if isinstance(value, frozenset):
        return repr(sorted(_label(part, depth + 1) for part in _elements(value)))
    parts = value if isinstance(value, tuple) else getattr(value, "__dict__", {}).values()
    return repr([_label(part, depth + 1) for part in parts])


def _iterated(self: Any) -> Iterator[Any]:
    return _AnyOrder(self) if is_unordered(self) else _elements(self)


def _shown(self: Any) -> str:
    return give_up(refusals.SET_ORDER) if is_unordered(self) else repr(DISGUISES[type(self)](self))


class WatchedSet(set[Any]):
    __iter__, __repr__ = _iterated, _shown

    def pop(self) -> Any:
        if not is_unordered(self):
            return super().pop()
        self.remove(element := next(iter(self)))
        return element


class WatchedFrozenSet(frozenset[Any]):
    __iter__, __repr__ = _iterated, _shown


def watched(value: Any) -> Any:
    """A copy could have another order, so a set of numbers stays as it is."""
    if (type(value) is set or type(value) is frozenset) and not (value and all(map(has_fixed_hash, value))):
        return (WatchedSet if type(value) is set else WatchedFrozenSet)(value)
    return value


def _watching(method: Callable[..., Any]) -> Callable[..., Any]:
    return wraps(method)(lambda *arguments: watched(method(*arguments)))


for _ours, _real in ((WatchedSet, set), (WatchedFrozenSet, frozenset)):
    DISGUISES[_ours] = _real
    for _name in (*_COMBINING, *_OPERATORS):
        setattr(_ours, _name, _watching(getattr(_real, _name)))


@replaces(builtins, "set", "frozenset")
def _made(kind: type, *values: Iterable[Any]) -> Any:
    return (WatchedSet if kind is set else WatchedFrozenSet)(*values)


@intercepts(*_COMBINING[:-1])
def _combined(owner: Any, name: str) -> Any:
    is_plain = owner is set or owner is frozenset or type(owner) is set or type(owner) is frozenset
    return _watching(getattr(owner, name)) if is_plain else None
