"""Values that may be kept, added up and printed, but must not decide anything: a time, a root, a cost's text.

Every result is a new object. Tuples and lists take an object to equal itself without asking it.
"""

import math
import operator
import sys
from collections.abc import Callable, Iterator
from typing import Any

from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import (
    TEXT,
    Kind,
    Unknown,
    is_numpy,
    is_unknown,
    kind_of_result,
    kind_of_type,
)
from choreproof.smt.code.values.operands import DISGUISES, Binary, is_array, with_other_type
from choreproof.smt.code.values.paths import Operation, current, give_up
from choreproof.smt.code.values.places import NOWHERE, Place, caller, module_of

_WRITERS = {"append", "appendleft", "add", "extend", "update", "insert", "write", "flush"}
_TEXT_METHODS = {"center", "ljust", "rjust", "zfill", "strip", "lstrip", "rstrip", "upper", "lower", "replace", "join"}
_TIME_METHODS = {"total_seconds", "strftime", "isoformat", "timestamp"}
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)


def shown(refuse: Callable[[Any], Any], dummy: Any = "?") -> Callable[..., Any]:
    """A conversion that answers only our own messages, and the making of a text that will be thrown away."""

    def convert(self: Any, *spec: str) -> Any:
        place, for_a_text = caller()
        if not (for_a_text or (place == NOWHERE and type(dummy) is str)):
            refuse(self)
        current.path.texts += 1
        return dummy

    return convert


def guarded_class(refuse: Callable[[Any], Any]) -> property:
    """`__class__` is read by `isinstance`, `match`, `singledispatch` and compiled code when the type does not fit."""

    def read(self: Any) -> Any:
        frame: Any = sys._getframe(1)
        while module_of(frame) == "abc":
            frame = frame.f_back
        module = module_of(frame)
        # Fraction's operators ask, and then hand the operation over to the unknown.
        hands_over = module == "fractions" and frame.f_code.co_name != "__new__"
        is_ours = module.startswith(("choreproof.smt.", "choreproof.core.", "choreproof.properties."))
        return type(self) if hands_over or is_ours else refuse(self)

    return property(read)


def _binary(operation: Binary) -> tuple[Binary, Binary]:
    """The method and its reflection."""
    return (
        lambda self, other: self._calculate(operation, self, other),
        lambda self, other: self._calculate(operation, other, self),
    )


def _comparison(operation: Binary) -> Binary:
    return lambda self, other: self._compare(operation, other)


def _unary(operation: Any) -> Callable[[Any], Any]:
    return lambda self: self._apply(operation)


def _refusing(self: "Opaque", *arguments: Any, **keywords: Any) -> Any:
    return self._refuse()


class Opaque(Unknown):
    """`kind` is None where even the type is unknown. Only a number can be `finite`."""

    __slots__ = ("_finite", "_kind", "_operation", "_origin")

    def __init__(
        self, operation: Operation, origin: Place | None = None, *, finite: bool = False, kind: Kind | None = None
    ) -> None:
        self._operation, self._origin, self._finite, self._kind = operation, origin, finite, kind

    def _refuse(self) -> Any:
        give_up(self._operation, self._origin)

    def _as(self, kind: Kind | None) -> "Opaque":
        """The same value in this type."""
        return self._other(kind, finite=self._finite)

    def _other(self, kind: Kind | None = None, *, finite: bool = False) -> "Opaque":
        return Opaque(self._operation, self._origin, finite=finite and kind != TEXT, kind=kind)

    @property
    def _is_number(self) -> bool:
        return self._finite or self._kind not in (None, TEXT)

    @property
    def _example(self) -> Any:
        return self._kind[0](1) if self._kind else 1.0

    def _calculate(self, operation: Binary, left: Any, right: Any) -> Any:
        other = right if left is self else left
        other_kind = other._kind if is_unknown(other) else TEXT if type(other) is str else kind_of_type(type(other))
        if not (other_kind or is_unknown(other)):
            return self._with_other_type(operation, left, right, other)
        if operation in _DIVISIONS and (is_unknown(right) or not right):
            self._refuse()
        if self._finite and _is_infinite(other) and operation in (operator.add, operator.sub):
            return operation(self._example, other) if left is self else operation(other, self._example)
        kinds = (self._kind, other_kind) if left is self else (other_kind, self._kind)
        return self._other(self._result(operation, *kinds), finite=self._finite and _is_finite(other))

    def _with_other_type(self, operation: Binary, left: Any, right: Any, other: Any) -> Any:
        if self._is_number and (is_array(other) or (self._kind and is_numpy(self._kind))):
            return with_other_type(operation, left, right, other, self._kind or (float, float))
        kind = DISGUISES.get(type(other)) or type(other)
        # On the left, a container may be meant to change in place.
        is_only_read = left is self and (kind in (list, set, dict) or is_array(other))
        is_immutable = kind is tuple or kind.__module__ == "datetime"
        if self._kind or operation in _DIVISIONS or not (is_only_read or is_immutable):
            self._refuse()
        return self._other()

    def _result(self, operation: Callable[..., Any], *kinds: Kind | None) -> Kind | None:
        try:
            return None if None in kinds else kind_of_result(operation, *kinds)
        except TypeError:
            return self._refuse()  # type: ignore[no-any-return]

    def _compare(self, operation: Binary, other: Any) -> Any:
        return operation(self._example, other) if self._finite and _is_infinite(other) else self._refuse()

    def _apply(self, operation: Callable[[Any], Any]) -> "Opaque":
        # Making an integer of inf, nan or a text can raise.
        if self._kind and not self._finite and operation not in (operator.neg, operator.pos, abs):
            self._refuse()
        return self._other(self._result(operation, self._kind), finite=self._finite)

    __add__, __radd__ = _binary(operator.add)
    __sub__, __rsub__ = _binary(operator.sub)
    __mul__, __rmul__ = _binary(operator.mul)
    __truediv__, __rtruediv__ = _binary(operator.truediv)
    __floordiv__, __rfloordiv__ = _binary(operator.floordiv)
    __mod__, __rmod__ = _binary(operator.mod)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, (operator.lt, operator.le, operator.gt, operator.ge))
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __neg__, __pos__, __abs__ = map(_unary, (operator.neg, operator.pos, abs))
    __floor__, __ceil__, __trunc__ = map(_unary, (math.floor, math.ceil, math.trunc))

    def __round__(self, digits: Any = None) -> "Opaque":
        if digits is None:
            return self._apply(round)
        operator.index(digits)
        return self._other(self._result(operator.pos, self._kind), finite=self._finite)

    def __getitem__(self, key: Any) -> "Opaque":
        if self._kind and not (self._kind == TEXT and type(key) is slice):  # an index may lie beyond a text's end
            self._refuse()
        return self._other(self._kind)

    def __setitem__(self, *arguments: Any) -> Any:
        return self._refuse() if self._kind else self._other()

    def __copy__(self, *memo: object) -> "Opaque":
        return self._as(self._kind)

    def __int__(self) -> Any:
        return self._refuse() if self._is_number and not self._finite else self.__index__()

    __next__, __deepcopy__ = __setitem__, __copy__
    __bool__ = __hash__ = __len__ = __iter__ = __contains__ = __call__ = __delitem__ = _refusing
    __reduce_ex__ = __sizeof__ = __complex__ = __pow__ = __rpow__ = __divmod__ = __rdivmod__ = _refusing
    __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = __invert__ = __matmul__ = __rmatmul__ = _refusing
    __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = _refusing
    __float__, __index__ = shown(_refusing, 1.0), shown(_refusing, 1)
    __repr__ = __str__ = __format__ = shown(_refusing)
    __class__ = guarded_class(_refusing)

    def __getattr__(self, name: str) -> Any:
        known = _TEXT_METHODS if self._kind == TEXT else () if self._kind else _WRITERS | _TEXT_METHODS | _TIME_METHODS
        if name not in known:
            self._refuse()

        def method(*arguments: Any, **keywords: Any) -> "Opaque":
            if name in ("center", "ljust", "rjust") and any(map(is_unknown, arguments[1:])):  # a filler has one letter
                self._refuse()
            for argument in arguments:
                if not is_unknown(argument) and isinstance(argument, Iterator):  # a generator may have side effects
                    list(argument)
            return self._other(self._kind, finite=self._finite)

        return method


class LeftValue(Opaque):
    """What an earlier call left, or a part of it. Unlike a time or a text, it may be None, True or False."""

    __slots__ = ()

    def _other(self, kind: Kind | None = None, *, finite: bool = False) -> Opaque:
        return super()._other(kind, finite=finite) if kind else LeftValue(self._operation, self._origin)


class Numeral(Opaque):
    """A text that `float` is sure to read."""

    __slots__ = ()


class Truth(Opaque):
    """The answer to a comparison, where it is not known whether Python or numpy gives it. They differ under `~`."""

    __slots__ = ("_answer",)

    def __init__(self, answer: bool) -> None:
        super().__init__(refusals.FRACTION_AND_NUMPY, caller()[0])
        self._answer = answer

    def __bool__(self) -> bool:
        return self._answer


def is_opaque(value: object) -> bool:
    return issubclass(type(value), Opaque)


def opaque_here(operation: Operation, *, finite: bool = False, kind: Kind | None = None) -> Opaque:
    return Opaque(operation, caller()[0], finite=finite, kind=kind)


def _is_finite(value: Any) -> bool:
    if is_unknown(value):
        return not is_opaque(value) or value._finite
    return math.isfinite(value) if isinstance(value, float) else type(value) is not str


def _is_infinite(value: Any) -> bool:
    return kind_of_type(type(value)) is not None and isinstance(value, float) and math.isinf(value)
