"""Exact numbers, and how they are read and written."""

import json
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from choreproof.core.errors import InputError

INF = math.inf
Exact = int | Fraction
Number = int | Fraction | float  # the only float is INF
Matrix = Sequence[Sequence[Number]]
Allocation = tuple[tuple[int, ...], ...]

MAX_DIGITS = 100

_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e(?P<exponent>[+-]?\d+))?", re.ASCII)
_QUOTIENT = re.compile(r"[+-]?\d+/\d+", re.ASCII)
_INFINITY = {"inf", "+inf", "infinity", "+infinity", "∞"}


def simplest(value: Exact) -> Exact:
    return value.numerator if value.denominator == 1 else value


def parse_number(text: str) -> Number:
    """Read a non-negative integer, decimal, `p/q` or `inf` exactly."""
    word = re.sub(r"\s*/\s*", "/", text.strip().lower()) if len(text) <= 10 * MAX_DIGITS else text
    if word in _INFINITY:
        return INF
    shown = repr(text if len(text) <= 30 else text[:27] + "...")
    if len(word) > 2 * MAX_DIGITS + 1:
        raise InputError(f"{shown} is too long: a number may have {MAX_DIGITS} digits")
    decimal = _DECIMAL.fullmatch(word)
    if not decimal and not _QUOTIENT.fullmatch(word):
        raise InputError(f"{shown} is not a number: write an integer, a decimal, p/q or inf")
    if decimal and abs(int(decimal["exponent"] or 0)) > MAX_DIGITS:
        raise InputError(f"{shown} is out of range: an exponent may reach {MAX_DIGITS}")
    try:
        value = Fraction(word)
    except ZeroDivisionError:
        raise InputError(f"{shown} divides by zero") from None
    if value < 0:
        raise InputError(f"{shown} is negative")
    return simplest(value)


def to_json(value: Number) -> int | str:
    """An integer, `"p/q"` or `"inf"`."""
    if isinstance(value, float):
        return "inf"
    return value.numerator if value.denominator == 1 else str(value)


def total(values: Iterable[Number]) -> Number:
    try:
        return sum(values)
    except OverflowError:  # raised only when INF meets an exact number too large for a float
        return INF


def whole_numbers(values: Sequence[Exact]) -> list[int]:
    """The values times their least common denominator."""
    scale = math.lcm(*(value.denominator for value in values))
    return [value.numerator * (scale // value.denominator) for value in values]


def times(factor: Exact, value: Number) -> Number:
    """The product, with 0 · ∞ = 0."""
    if isinstance(value, float):
        return INF if factor else 0
    return factor * value


def in_whole_numbers(costs: Matrix) -> list[list[Number]]:
    """One factor for the whole matrix changes no claim."""
    scaled = iter(whole_numbers([cost for row in costs for cost in row if not isinstance(cost, float)]))
    return [[INF if cost == INF else next(scaled) for cost in row] for row in costs]


def as_fractions(costs: Matrix) -> Matrix:
    return [[cost if isinstance(cost, float) else Fraction(cost) for cost in row] for row in costs]


def is_whole(costs: Matrix) -> bool:
    return not any(type(cost) is Fraction for row in costs for cost in row)


def largest_part(costs: Matrix) -> int:
    """The largest numerator or denominator."""
    finite = (cost for row in costs for cost in row if cost != INF)
    return max((part for cost in finite for part in cost.as_integer_ratio()), default=0)


def written(costs: Matrix) -> str:
    """As a file of costs would have them."""
    return json.dumps([[to_json(cost) for cost in row] for row in costs])
