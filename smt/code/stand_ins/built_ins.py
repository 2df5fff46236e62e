"""Python's built-in functions."""

import builtins
import dis
import fractions
import math
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from types import CodeType, FrameType, GeneratorType
from typing import Annotated, Any

from choreproof.smt.code.stand_ins import heaps, keys, lazy_deques, orders  # noqa: F401 - they register their functions
from choreproof.smt.code.stand_ins.registry import DISGUISES, NAMES, attribute, intercepts, real, replaces, stand_in
from choreproof.smt.code.stand_ins.sets import has_fixed_hash, in_any_order, is_unordered
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import FLOAT, TEXT, WHOLE, is_float, is_unknown, kind_of_type
from choreproof.smt.code.values.opaque import Numeral, Opaque, is_opaque, opaque_here
from choreproof.smt.code.values.paths import Note, current, give_up
from choreproof.smt.code.values.places import module_of
from choreproof.smt.code.values.symbolic import constant_of, converted, is_symbolic, kind_of, truncated

FOR_SETS_ALONE = ("sum", "any", "all")  # these only save paths

Scalar = Annotated[Any, is_unknown]
Number = Annotated[Any, kind_of]


@replaces(builtins, "any", "all")
def _short_circuit(function: Any, values: Any, /) -> Any:
    """It may stop early, and whoever else holds the iterator can then read the rest."""
    return function(in_any_order(values) if is_unordered(values) or _is_written_in_the_call(values) else values)


def _is_written_in_the_call(values: Any) -> bool:
    """Whether it is a generator expression between the parentheses of the call that is running."""
    if type(values) is not GeneratorType or not current.path.orders:
        return False
    frame = _calling_frame()
    return _ends_where_call_does(values.gi_code, frame.f_code, frame.f_lasti)


@lru_cache(256)
def _ends_where_call_does(generator: CodeType, code: CodeType, call: int) -> bool:
    _, line, _, column = list(code.co_positions())[call // 2]
    places = (step.positions for step in dis.get_instructions(code) if step.argval is generator)
    return column is not None and any(place and place[1::2] == (line, column) for place in places)


@replaces(builtins, "sum")
def _sum(function: Any, values: Any, /, *rest: Any, **keywords: Any) -> Any:
    """A sum with a start may be one of lists, in which order matters."""
    return function(values, *rest, **keywords) if rest or keywords else function(in_any_order(values))


@replaces(builtins, "float", on_unknowns=True)
def _float(function: Any, value: Scalar, /) -> Any:
    if is_symbolic(value):
        return converted(value, FLOAT)
    if type(value) is Numeral:
        return value._other(FLOAT, finite=True)
    return value._refuse() if value._kind == TEXT else value._as(value._kind and FLOAT)


@replaces(builtins, "int", on_unknowns=True)
def _int(function: Any, value: Scalar, /) -> Any:
    if is_opaque(value):
        return value._apply(int)
    if not all(hasattr(number, "__index__") for number in value._kind):
        return truncated(value)
    return converted(value, WHOLE) if constant_of(value) is None else constant_of(value)


@replaces(fractions, "Fraction", on_unknowns=True)
def _fraction(function: Any, numerator: Number, denominator: Number = None) -> Any:
    parts = [numerator] if denominator is None else [numerator, denominator]
    kinds: list[Any] = [*map(kind_of, parts)]
    if denominator is not None and any(map(is_float, kinds)):
        give_up(refusals.TYPE_TEST)
    top, *bottom = (converted(part, (Fraction, Fraction)) if is_symbolic(part) else Fraction(part) for part in parts)
    return top / bottom[0] if bottom else top


def _asked_of_type(value: Any, question: Callable[[type], Any]) -> Any:
    """A symbol answers as an int would. If a Fraction would not, the path is marked for a closer look."""
    if is_opaque(value):
        value._refuse()
    on_ints, *others = map(question, value._kind)
    if any(answer != on_ints for answer in others):
        current.path.note(Note.TYPED)
    return on_ints


@replaces(builtins, "isinstance")
def _isinstance(function: Any, value: Any, kinds: Any, /) -> Any:
    if is_symbolic(value) or is_opaque(value):
        return _asked_of_type(value, lambda number: isinstance(number(1), kinds))
    return issubclass(DISGUISES[type(value)], kinds) if type(value) in DISGUISES else function(value, kinds)


@replaces(builtins, "issubclass")
def _issubclass(function: Any, kind: Any, kinds: Any, /) -> Any:
    return function(real(kind), kinds)


@replaces(builtins, "type")
def _type(function: Any, *arguments: Any, **keywords: Any) -> Any:
    if len(arguments) != 1:
        return function(*arguments, **keywords)
    [value] = arguments
    if is_symbolic(value) or is_opaque(value):
        return _asked_of_type(value, lambda number: number)
    kind = DISGUISES.get(type(value)) or type(real(value))
    return stand_in(kind) if kind in (set, frozenset) else kind  # so that calling it makes a watched set


@replaces(builtins, "hasattr")
def _hasattr(function: Any, value: Any, name: str, /) -> Any:
    if is_symbolic(value) or is_opaque(value):
        return _asked_of_type(value, lambda number: hasattr(number(1), name))
    return function(DISGUISES.get(type(value), value), name)


@replaces(builtins, "getattr")
def _getattr(function: Any, owner: Any, name: str, /, *default: Any) -> Any:
    """As the rewritten code does for `owner.name`."""
    found = function(owner, name, *default)
    checked = keys.checked_method(owner, name) if current.hashing and name in keys.METHODS else None
    return checked or (name in NAMES and attribute(owner, name)) or found


@replaces(builtins, "callable")
def _callable(function: Any, value: Any, /) -> Any:
    return value._refuse() if is_opaque(value) else function(value)


class _Address(Opaque):
    """It tells objects apart, and nothing more."""

    __slots__ = ("_value",)

    def __eq__(self, other: Any) -> Any:
        return self._value is other._value if type(other) is _Address else self._refuse()

    def __ne__(self, other: Any) -> Any:
        return not self == other

    def __hash__(self) -> int:
        return id(self._value)

    _value: object


@replaces(builtins, "id")
def _id(function: Any, value: Any, /) -> Any:
    if is_symbolic(value):
        give_up(refusals.IDENTITY)
    if _is_for_a_hash():
        return function(value)
    address = _Address(refusals.ADDRESS)
    address._value = value
    return address


@replaces(builtins, "hash")
def _hash(function: Any, value: Any, /) -> Any:
    if _is_for_a_hash():
        with keys.HashedParts(value):
            return function(value)
    if has_fixed_hash(value):
        return function(value)
    keys.require_hashable(value)
    return opaque_here(refusals.ADDRESS, finite=True, kind=WHOLE)


@intercepts("__hash__")
def _hash_by_name(owner: Any, name: str) -> Any:
    is_plain = type(owner) in (str, bytes, tuple) or kind_of(owner)
    return partial(stand_in(hash), owner) if is_plain else None


def _is_for_a_hash() -> bool:
    """Whether the stand-in that asks was called by a `__hash__` method."""
    return _calling_frame().f_code.co_name == "__hash__"


def _calling_frame() -> FrameType:
    """Of the stand-in that is running."""
    frame: Any = sys._getframe(1)
    while module_of(frame).endswith(("stand_ins.registry", "stand_ins.built_ins")):
        frame = frame.f_back
    return frame  # type: ignore[no-any-return]


@replaces(operator, "is_", "is_not")
def _identical(function: Any, left: Any, right: Any, /) -> bool:
    return is_same(left, right) is (function is operator.is_)


def is_same(left: Any, right: Any) -> bool:
    """`left is right`. Whether two equal numbers are one object is an accident of their history."""
    for one, other in ((left, right), (right, left)):
        if is_opaque(one):
            one._refuse()
        could_be_a_cost = type(other) is not bool and not (type(other) is float and not math.isfinite(other))
        if is_symbolic(one) and could_be_a_cost and (is_symbolic(other) or kind_of_type(type(other))):
            give_up(refusals.IDENTITY)
    return real(left) is real(right)
