"""Sums of logarithms, as in Nash welfare. Two of them compare as the products do."""

import operator
from collections.abc import Callable
from typing import Any

from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import Kind, is_float, kind_of_result, kind_of_type
from choreproof.smt.code.values.opaque import Opaque
from choreproof.smt.code.values.operands import Binary, is_array, with_other_type
from choreproof.smt.code.values.places import caller

_MAX_WEIGHT = 8


class Logarithm(Opaque):
    """Of a positive number. Whatever else is done with it leaves an `Opaque`."""

    __slots__ = ("_base", "_of")

    def __init__(self, of: Any, base: object, kind: Kind) -> None:
        super().__init__(refusals.FUNCTION, caller()[0], finite=True, kind=kind)
        self._of, self._base = of, base

    def _argument(self, other: Any) -> Any:
        """What `other` is the logarithm of, if that is known."""
        if type(other) is Logarithm:
            return other._of if other._base == self._base else None
        return 1 if kind_of_type(type(other)) and other == 0 else None

    def _as(self, kind: Kind | None) -> Opaque:
        return Logarithm(self._of, self._base, kind) if kind and is_float(kind) else super()._as(kind)

    def _calculate(self, operation: Binary, left: Any, right: Any) -> Any:
        result, other = super()._calculate(operation, left, right), right if left is self else left
        if operation in (operator.add, operator.sub) and (of := self._argument(other)) is not None:
            first, second = (self._of, of) if left is self else (of, self._of)
            return Logarithm(first * second if operation is operator.add else first / second, self._base, result._kind)
        is_a_weight = kind_of_type(type(other)) and hasattr(other, "__index__") and 1 <= abs(other) <= _MAX_WEIGHT
        if operation is operator.mul and is_a_weight:
            return Logarithm(self._of ** int(other), self._base, result._kind)
        return result

    def _compare(self, operation: Binary, other: Any) -> Any:
        if is_array(other):
            return with_other_type(operation, self, other, other, self._kind)
        if (of := self._argument(other)) is None:
            return super()._compare(operation, other)
        other_kind = other._kind if type(other) is Logarithm else kind_of_type(type(other))
        return kind_of_result(operation, self._kind, other_kind)[0](operation(self._of, of))

    def _apply(self, operation: Callable[[Any], Any]) -> Opaque:
        if operation is operator.neg:
            return Logarithm(1 / self._of, self._base, self._kind)
        return self._as(self._kind) if operation is operator.pos else super()._apply(operation)
