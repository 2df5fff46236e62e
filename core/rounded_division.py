"""Telling whether a predicate fails on ints only because dividing them rounds."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from choreproof.core.numbers import Matrix, as_fractions

_SAFE_IN_INT64 = 2**31  # even when two are multiplied


def fails_by_rounding(fails: Callable[[Matrix], bool], costs: Matrix) -> bool:
    """It must pass on Fractions, and fail again on Fractions that divide as ints do.

    Passing on Fractions is not enough, since numpy and others treat them differently in many ways.
    """
    try:
        if fails(as_fractions(costs)):
            return False
    except Exception:
        return False
    if any(cost > _SAFE_IN_INT64 for row in costs for cost in row if not isinstance(cost, float)):
        return True
    try:
        return fails([[_Whole(cost) if isinstance(cost, int) else cost for cost in row] for row in costs])
    except Exception:
        return True


class _Whole(Fraction):
    """A Fraction whose quotients are floats."""

    def as_integer_ratio(self) -> Any:
        raise ArithmeticError("statistics asks for this, and would round the mean of ints")


def _as_on_ints(name: str) -> Callable[..., Any]:
    def method(self: _Whole, *others: Any) -> Any:
        if not all(type(other) is _Whole or hasattr(other, "__index__") for other in others):
            return getattr(Fraction(self), name)(*others)
        result = getattr(int(self), name)(*map(int, others))
        return _Whole(result) if type(result) is int else result

    return method


for _operator in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow"):
    for _name in (f"__{_operator}__", f"__r{_operator}__"):
        setattr(_Whole, _name, _as_on_ints(_name))
for _name in ("__neg__", "__pos__", "__abs__"):
    setattr(_Whole, _name, _as_on_ints(_name))
