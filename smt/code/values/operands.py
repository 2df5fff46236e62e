"""What an operator does when an unknown number meets something that is no number. By default it is refused."""

import abc
import collections
import enum
import operator
import types
import typing
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import Kind, is_numpy
from choreproof.smt.code.values.paths import Note, current, give_up
from choreproof.smt.code.values.places import is_library

Binary = Callable[[Any, Any], Any]

DISGUISES: dict[type, type] = {}  # a type of ours, and the one that it passes for

# The stand-ins for numpy put here how an unknown combines with an array, and what it has as a numpy scalar.
array_rules: dict[str, Callable[..., Any]] = {}

# Their operators take no number, or only as a count, which an unknown refuses to be.
_NOT_NUMERIC = {
    *(object, type(None), type(...), str, bytes, list, tuple, range, set, frozenset, dict, type, types.FunctionType),
    *(collections.deque, collections.defaultdict, collections.OrderedDict, collections.Counter, types.SimpleNamespace),
    *(enum.Enum, abc.ABC, typing.Generic),
}


def with_other_type(operation: Binary, left: Any, right: Any, other: Any, kind: Kind) -> Any:
    """`other` is one of the operands, and `kind` is that of the unknown number on the opposite side."""
    other_type = DISGUISES.get(type(other)) or type(other)
    if is_array(other):
        return array_rules["combine"](operation, left, right)
    if not is_numpy(kind):
        if _is_not_numeric(other_type):
            return NotImplemented  # as from int, Fraction and float: Python then asks the other operand
    elif issubclass(other_type, list | tuple | range):  # numpy makes an array of it
        note_numpy(kind)
        return array_rules["combine"](operation, left, right)
    elif operation in (operator.eq, operator.ne) and _equals_no_number(other_type):
        return operation(kind[0](1), other)
    return give_up(refusals.mixing(other_type))


def note_numpy(kind: Kind) -> None:
    """Call it where numpy's scalars behave unlike Python's. On Fractions some results would be Python's."""
    if not is_numpy(kind[1:]):
        current.path.note(Note.INTEGERS)


def is_array(value: object) -> bool:
    kind = DISGUISES.get(type(value)) or type(value)
    return kind.__name__ == "ndarray" and kind.__module__ == "numpy" and bool(array_rules)


@lru_cache(256)
def _is_not_numeric(kind: type) -> bool:
    """The user's own classes may do as they like, since their code is followed."""
    bases = (base for base in kind.__mro__ if is_library(base.__module__) and base not in DISGUISES)
    return all(base in _NOT_NUMERIC or base.__module__ == "collections.abc" for base in bases)


def _equals_no_number(kind: Any) -> bool:
    is_plain = kind.__eq__ is object.__eq__ and not any(hasattr(kind, name) for name in ("__len__", "__array__"))
    return kind in (type(None), str, set, frozenset, dict) or (is_plain and _is_not_numeric(kind))
