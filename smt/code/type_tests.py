"""Code that asks a cost for its type must not get an answer that no real cost would give."""

import builtins
import sys
from fractions import Fraction
from functools import partial
from typing import Any

from choreproof.smt.code.symbolic import Symbolic, give_up

_isinstance = isinstance
_HALF = Fraction(1, 2)


def _honest_isinstance(value: object, kinds: Any, /) -> bool:
    if type(value) is not Symbolic:
        return _isinstance(value, kinds)
    if kinds is float:
        return False
    caller = sys._getframe(1)
    if caller.f_globals.get("__name__") == "fractions":
        if caller.f_code.co_name == "__new__":
            give_up("Fraction() of a cost")
        return False  # so that it hands the operation over
    as_int = _isinstance(0, kinds)
    return as_int if as_int == _isinstance(_HALF, kinds) else give_up("a test of a cost's type")


class _LikeType(type):
    def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
        if len(arguments) == 1 and type(arguments[0]) is Symbolic:
            give_up("a test of a cost's type")
        return type(*arguments, **keywords)

    def __instancecheck__(cls, value: object) -> bool:
        return _isinstance(value, type)


class _HonestType(metaclass=_LikeType):
    """Stands in for `type` in the target's own module. Replacing the built-in would break the standard library."""


class HonestTypeTests:
    """A context for one symbolic run. It is a class because it is entered once for each path."""

    def __init__(self, function: Any) -> None:
        while type(function) is partial:
            function = function.func
        namespace = getattr(function, "__globals__", {})
        self._namespace: dict[str, Any] = {} if "type" in namespace else namespace

    def __enter__(self) -> None:
        builtins.isinstance = _honest_isinstance
        self._namespace["type"] = _HonestType

    def __exit__(self, *error: object) -> None:
        builtins.isinstance = _isinstance
        self._namespace.pop("type", None)
