"""The type that a symbolic value would really have."""

import sys
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from choreproof.core.numbers import Exact, simplest

# The type if costs are ints, then the type if they are Fractions. A third is the type on some ints only.
Kind = tuple[type, ...]

COST: Kind = (int, Fraction)
WHOLE: Kind = (int, int)
FLOAT: Kind = (float, float)
TEXT: Kind = (str, str)

_PYTHONS = {int, bool, Fraction, float}


class Unknown:
    """The base of all that stands in for a value during a symbolic run."""

    __slots__ = ()
    _kind: Any

    __array_ufunc__ = None  # so that numpy's arrays and scalars hand an operation over


class HoldsCells:
    """The base of our array, here so that it can be looked into without importing numpy."""

    __slots__ = ()
    cells: Any


def is_unknown(value: object) -> bool:
    return issubclass(type(value), Unknown)


def holds_unknowns(value: Any) -> bool:
    """It looks inside lists, tuples and arrays."""
    kind = type(value)
    if issubclass(kind, HoldsCells):
        return any(map(holds_unknowns, value.cells.flat))
    return any(map(holds_unknowns, value)) if issubclass(kind, list | tuple) else issubclass(kind, Unknown)


def kind_of_type(number: type) -> Kind | None:
    """None for a type whose arithmetic is not modelled, such as `Decimal` or `float32`."""
    if number in _PYTHONS:
        return number, number
    numpy = sys.modules.get("numpy")
    return (number, number) if numpy and number in (numpy.float64, numpy.int64, numpy.bool_) else None


@cache
def kind_of_result(operation: Callable[..., Any], *kinds: Kind) -> Kind:
    """Found by applying the real operation to ones, so it raises where the types do not fit."""
    readings = zip(*((*kind, kind[0])[:3] for kind in kinds))
    on_ints, on_fractions, third = (type(operation(*(number(1) for number in types))) for types in readings)
    return (on_ints, on_fractions) if third is on_ints else (on_ints, on_fractions, third)


def is_float(kind: Kind) -> bool:
    return issubclass(kind[0], float)


def is_numpy(kind: Kind) -> bool:
    return kind[0].__module__ == "numpy"


@lru_cache(4096)
def meant_by(constant: float) -> Exact:
    """The short fraction or decimal that a float stands for: 13/11 for `13 / 11`, and a tenth for `0.1`."""
    short = Fraction(constant).limit_denominator(10**6)
    return simplest(short if float(short) == constant else Fraction(repr(float(constant))))
