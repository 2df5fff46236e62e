"""The type that a symbolic value would really have: one for costs that are ints, and one for Fractions."""

import sys
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from choreproof.core.numbers import Exact, simplest

Kind = tuple[type, type]

COST: Kind = (int, Fraction)
WHOLE: Kind = (int, int)
FLOAT: Kind = (float, float)

_PYTHONS = {int, bool, Fraction, float}


def kind_of_type(number: type) -> Kind | None:
    """None for a type whose arithmetic is not modelled, such as `Decimal` or `float32`."""
    if number in _PYTHONS:
        return number, number
    numpy = sys.modules.get("numpy")
    return (number, number) if numpy and number in (numpy.float64, numpy.int64, numpy.bool_) else None


@cache
def kind_of_result(operation: Callable[[Any, Any], Any], left: Kind, right: Kind) -> Kind:
    on_ints, on_fractions = (type(operation(a(1), b(1))) for a, b in zip(left, right))
    return on_ints, on_fractions


def is_float(kind: Kind) -> bool:
    return issubclass(kind[0], float)


def is_numpy(kind: Kind) -> bool:
    return kind[0].__module__ == "numpy"


@lru_cache(4096)
def meant_by(constant: float) -> Exact:
    """The short fraction or decimal that a float stands for: 13/11 for `13 / 11`, and a tenth for `0.1`."""
    short = Fraction(constant).limit_denominator(10**6)
    return simplest(short if float(short) == constant else Fraction(repr(float(constant))))
