"""Python's built-in functions."""

import builtins
import fractions
import math
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from choreproof.smt.code.stand_ins.registry import DISGUISES, real, replaces
from choreproof.smt.code.stand_ins.sets import (
    has_fixed_hash,
    in_any_order,
    in_standard_order,
    is_ranked_by_value,
    is_unordered,
)
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.extremes import best_index
from choreproof.smt.code.values.kinds import FLOAT, WHOLE, kind_of_type
from choreproof.smt.code.values.opaque import Opaque, is_opaque, opaque_here
from choreproof.smt.code.values.paths import Note, give_up, now
from choreproof.smt.code.values.symbolic import constant_of, converted, is_symbolic

FOR_SETS_ALONE = ("sum", "any", "all", "sorted")  # these only save paths

_MISSING = object()
_PLAIN = {int, float, str, bool}


@replaces(builtins, "min", "max")
def _extreme(function: Any, *arguments: Any, key: Any = None, default: Any = _MISSING) -> Any:
    given: Any = arguments
    any_tie = False
    if len(arguments) == 1:
        [given] = arguments
    elif not arguments or default is not _MISSING:
        return function(*arguments, default=default)  # which raises
    elif key is None and _PLAIN.issuperset(map(type, arguments)):
        return function(arguments)
    if now.unordered:
        any_tie = key is not None and is_unordered(given)
        any_tie = any_tie and all(is_ranked_by_value(key(value)) for value in in_standard_order(given))
        given = in_standard_order(given) if any_tie else in_any_order(given) if key is None else given
    if not (values := [*given]):
        return function(values) if default is _MISSING else default
    keys = values if key is None else [*map(key, values)]
    if len(keys) == 1:
        return values[0]
    if type(keys[0]) in _PLAIN and not any_tie and _PLAIN.issuperset(map(type, keys)):
        return values[keys.index(function(keys))]
    return values[best_index(keys, greatest=function is max, any_tie=any_tie)]


@replaces(builtins, "sum", "any", "all")
def _gathered(function: Any, values: Any, /, *rest: Any, **keywords: Any) -> Any:
    """A sum with a start may be one of lists, in which order matters."""
    return function(values, *rest, **keywords) if rest or keywords else function(in_any_order(values))


@replaces(builtins, "sorted")
def _sorted(function: Any, values: Any, /, **keywords: Any) -> Any:
    return function(values if keywords.get("key") else in_any_order(values), **keywords)


@replaces(builtins, "float")
def _float(function: Any, *arguments: Any) -> Any:
    if len(arguments) == 1 and is_symbolic(arguments[0]):
        return converted(arguments[0], FLOAT)
    return arguments[0] if len(arguments) == 1 and is_opaque(arguments[0]) else function(*arguments)


@replaces(builtins, "int")
def _int(function: Any, *arguments: Any, **keywords: Any) -> Any:
    value: Any = arguments[0] if len(arguments) == 1 and not keywords else None
    if not is_symbolic(value):
        return round(value) if is_opaque(value) else function(*arguments, **keywords)
    if value._kind[0].__name__ in ("int", "int64") and value._kind[0] is value._kind[1]:
        return converted(value, WHOLE) if constant_of(value) is None else constant_of(value)
    return math.trunc(value)


@replaces(fractions, "Fraction")
def _fraction(function: Any, *arguments: Any, **keywords: Any) -> Any:
    if keywords or not any(map(is_symbolic, arguments)):
        return function(*arguments, **keywords)
    if len(arguments) == 2 and any(is_symbolic(part) and issubclass(part._kind[0], float) for part in arguments):
        give_up(refusals.TYPE_TEST)
    kind = (Fraction, Fraction)
    top, *bottom = (converted(part, kind) if is_symbolic(part) else Fraction(part) for part in arguments)
    return top / bottom[0] if bottom else top


def _asked_of_type(value: Any, question: Callable[[type], Any]) -> Any:
    """A symbol answers as an int would. If a Fraction would not, the path is marked for a closer look."""
    if is_opaque(value):
        value._refuse()
    on_ints, on_fractions = map(question, value._kind)
    if on_ints != on_fractions:
        now.path.note(Note.TYPED)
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
    return DISGUISES.get(type(value)) or type(real(value))


@replaces(builtins, "hasattr")
def _hasattr(function: Any, value: Any, name: str, /) -> Any:
    if is_symbolic(value) or is_opaque(value):
        return _asked_of_type(value, lambda number: hasattr(number(1), name))
    return function(DISGUISES.get(type(value), value), name)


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
    if sys._getframe(1).f_code.co_name == "__hash__":
        return function(value)
    address = _Address(refusals.ADDRESS)
    address._value = value
    return address


@replaces(builtins, "hash")
def _hash(function: Any, value: Any, /) -> Any:
    number = function(value)
    is_safe = has_fixed_hash(value) or sys._getframe(1).f_code.co_name == "__hash__"
    return number if is_safe else opaque_here(refusals.ADDRESS)


def is_same(left: Any, right: Any) -> bool:
    """`left is right`. Whether two equal numbers are one object is an accident of their history."""
    for one, other in ((left, right), (right, left)):
        if is_opaque(one):
            one._refuse()
        could_be_a_cost = type(other) is not bool and not (type(other) is float and not math.isfinite(other))
        if is_symbolic(one) and could_be_a_cost and (is_symbolic(other) or kind_of_type(type(other))):
            give_up(refusals.IDENTITY)
    return real(left) is real(right)
