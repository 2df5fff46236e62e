"""Costs that compute exactly, and that fork the run at each comparison which could go either way."""

import math
import operator
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from choreproof.core.numbers import Exact
from choreproof.properties.linear import Linear, Space
from choreproof.smt.code.regions import floors, polynomials
from choreproof.smt.code.regions.floors import Flat, Stepped
from choreproof.smt.code.regions.polynomials import Quotient, Value, sign_form, space_of
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.hash_sites import keys_are_checked
from choreproof.smt.code.values.kinds import (
    COST,
    TEXT,
    WHOLE,
    Kind,
    Unknown,
    is_float,
    is_numpy,
    kind_of_result,
    kind_of_type,
    meant_by,
)
from choreproof.smt.code.values.opaque import Opaque, Truth, guarded_class, opaque_here, shown
from choreproof.smt.code.values.operands import Binary, array_rules, note_numpy, with_other_type
from choreproof.smt.code.values.paths import Note, Operation, current, give_up

# Asked only once a float is known to be 0: is it -0.0? None if it never is. Dividing by it gives inf of either sign.
ZeroSign = Callable[[], bool] | None

_MAX_POWER = 8
_MOST_NESTED_FLOORS = 3
_MOST_ROUNDED_FORKS = 40  # on one path
_INT64, _SMALL_COST = 2**63, 1000
_ROUNDING_ERROR = Fraction(1, 10**12)


def _refused(operation: Operation) -> Callable[..., Any]:
    return lambda *arguments, **keywords: give_up(operation)


def _forward(operation: Binary, general: Callable[..., Any]) -> Callable[[Any, Any], Any]:
    return lambda self, other: general(operation, self, other)


def _backward(operation: Binary) -> Callable[[Any, Any], Any]:
    return lambda self, other: calculate(operation, other, self)


def _order(operation: Binary, *, flip: bool, negate: bool) -> Callable[["Symbolic", Any], Any]:
    """Every order is `left > right`, perhaps with the sides flipped or the answer negated."""

    def method(self: "Symbolic", other: Any) -> Any:
        left = self._form
        if type(other) is Symbolic:
            right = other._form
        elif type(other) is int and not other:
            right = left.space.zero
        else:
            return compare(operation, self, other)
        if flip:
            left, right = right, left
        form, path = left.differences.get(right) or left - right, current.path
        side = path.region.sides.get(form)
        return (path.fork(form) if side is None else side) is not negate

    return method


def calculate(operation: Binary, left: Any, right: Any) -> Any:
    """`+`, `-`, `*` or `/`, with a symbol on at least one side."""
    left_kind, right_kind = kind_of(left), kind_of(right)
    if left_kind is None or right_kind is None:
        return _beyond_numbers(operation, left, right)
    kind = kind_of_result(operation, left_kind, right_kind)
    if _is_not_finite(left) or _is_not_finite(right) or (operation is operator.truediv and not right):
        return _by_signs(operation, left, right, kind)
    a, b = _values(left, right, exactly=False)
    zero_sign = None
    if is_float(kind):
        zero_sign = _zero_sign(operation, left, right)
        current.path.note(Note.FLOAT)
        constants = (side for side in (left, right) if not is_symbolic(side))
        multiplies = operation is operator.mul and is_symbolic(left) and is_symbolic(right)
        if operation is operator.truediv or multiplies or any(constant % 1 for constant in constants):
            current.path.note(Note.ROUNDS)
    if refusal := _misfit(operation, a, b):
        return opaque_here(refusal, finite=True, kind=kind)
    if operation is operator.truediv:
        is_positive = current.path.fork(sign_form(b))
        b = (
            polynomials.inverse(b)
            if is_positive
            else polynomials.negative(polynomials.inverse(polynomials.negative(b)))
        )
    if operation is operator.sub:
        b = polynomials.negative(b)
    combine = polynomials.plus if operation in (operator.add, operator.sub) else polynomials.product
    return typed(combine(a, b), kind, zero_sign)


def _by_signs(operation: Binary, left: Any, right: Any, kind: Kind) -> Any:
    """With inf, nan or a zero divisor, only signs matter. Python then raises, or numpy answers with inf or nan."""
    divides = operation in (operator.truediv, operator.floordiv, operator.mod)
    if is_numpy(kind):
        note_numpy(kind)
    needs_sign = operation is operator.mul or (divides and (is_numpy(kind) or bool(right)))
    a, b = (representative(side, needs_sign=needs_sign) for side in (left, right))
    if divides and needs_sign and (a or b):
        a, b = (-x if is_symbolic(side) and not x and has_sign_bit(side) else x for side, x in ((left, a), (right, b)))
    return operation(a, b)


def _zero_sign(operation: Binary, left: Any, right: Any) -> ZeroSign:
    """The rules of IEEE 754."""
    if operation is operator.mul or operation is operator.truediv:
        return lambda: has_sign_bit(left) != has_sign_bit(right)
    if not _can_be_negative_zero(left) or (operation is operator.add and not _can_be_negative_zero(right)):
        return None
    return lambda: has_sign_bit(left) and has_sign_bit(right) is (operation is operator.add)


def has_sign_bit(number: Any) -> bool:
    if not is_symbolic(number):
        return math.copysign(1, number) < 0
    return bool(number < 0) or (number._zero_sign is not None and not number and number._zero_sign())


def _can_be_negative_zero(number: Any) -> bool:
    if is_symbolic(number):
        return number._zero_sign is not None
    return isinstance(number, float) and not number and has_sign_bit(number)


def with_unsure_zero(result: Any, terms: Sequence[Any]) -> Any:
    """A sum, an extreme or a sorted entry. If -0.0 is among its terms, the sign of a zero varies between machines."""
    suspects = [term for term in terms if _can_be_negative_zero(term)]
    unknown = next(filter(is_symbolic, terms), None) if suspects else None
    if unknown is None or (kind := kind_of(result)) is None or not is_float(kind):
        return result

    def zero_sign() -> bool:
        return any(not term and has_sign_bit(term) for term in suspects) and give_up(refusals.SIGNED_ZERO)

    if is_symbolic(result):
        return typed(result._form, kind, zero_sign)
    return result or typed(space_of(unknown._form).zero, kind, zero_sign)


def _rounded(
    number: "Symbolic",
    rule: Callable[[Flat], Flat],
    kind: Kind,
    unit: Exact = 1,
    times: Exact = 1,
    keep: Exact = 0,
    zero_sign: ZeroSign = None,
) -> Any:
    """`times * rule(number / unit) + keep * number`."""
    form, path = number._form, current.path
    if isinstance(form, Quotient) or floors.depth(form) >= _MOST_NESTED_FLOORS:
        refusal = refusals.ROUNDING if isinstance(form, Quotient) else refusals.MUCH_ROUNDING
        return opaque_here(refusal, finite=True, kind=kind)
    if is_float(kind) or is_float(number._kind):
        path.note(Note.FLOAT)
        if unit % 1:
            path.note(Note.ROUNDS)
        if (exact := constant_of(number)) is not None:  # every rule steps at whole numbers or at halves
            path.near_tie |= _is_near_tie(halves := 2 * Fraction(exact) / unit, round(halves))
    steps = rule(floors.scaled(1 / Fraction(unit), form))
    result = typed(floors.plus(floors.scaled(times, steps), floors.scaled(keep, form)), kind, zero_sign)
    # A known number may serve as an index.
    return result if kind not in (WHOLE, COST) or (known := constant_of(result)) is None else known


def truncated(number: "Symbolic") -> Any:
    is_negative = not isinstance(number._form, Quotient) and number < 0
    return _rounded(number, floors.ceiling if is_negative else floors.floor, WHOLE)


def _divided(operation: Binary, number: "Symbolic", by: Any) -> Any:
    """`//` or `%`."""
    if (by_kind := kind_of(by)) is None:
        return _beyond_numbers(operation, number, by)
    kind = kind_of_result(operation, number._kind, by_kind)
    if _is_not_finite(by) or (unit := constant_of(by) if is_symbolic(by) else _exact(by, exactly=False)) is None:
        give_up(refusals.REMAINDER)
    if not unit:
        return _by_signs(operation, number, by, kind)
    if operation is operator.floordiv:
        return _rounded(number, floors.floor, kind, unit, zero_sign=_zero_sign(operator.truediv, number, by))
    return _rounded(number, floors.floor, kind, unit, -unit, 1, lambda: unit < 0)


def compare(operation: Binary, left: Any, right: Any) -> Any:
    left_kind, right_kind = kind_of(left), kind_of(right)
    if left_kind is None or right_kind is None:
        return _beyond_numbers(operation, left, right)
    if _is_not_finite(right):
        answer = operation(0, right)
    else:
        rounded = is_float(left_kind) or is_numpy(left_kind)
        a, b = _values(left, right, exactly=not rounded)
        if refusal := _misfit(operator.sub, a, b):
            give_up(refusal)
        path, above = current.path, sign_form(polynomials.plus(a, polynomials.negative(b)))
        if type(above) is Stepped and sum(type(asked) is Stepped for *_, asked in path.questions) > _MOST_ROUNDED_FORKS:
            give_up(refusals.MUCH_ROUNDING)
        if not above.space.names and (rounded or is_float(right_kind)):
            path.near_tie |= _is_near_tie(a.terms[0], b.terms[0])  # type: ignore[union-attr]
        if operation in (operator.gt, operator.le):
            answer = path.fork(above) is (operation is operator.gt)
        elif operation in (operator.lt, operator.ge):
            answer = path.fork(-above) is (operation is operator.lt)
        else:
            answer = path.is_zero(above) is (operation is operator.eq)
    if not (is_numpy(left_kind) or is_numpy(right_kind)):
        return answer
    if Fraction in (left_kind[0], right_kind[0]):
        return Truth(bool(answer))
    note_numpy(kind := kind_of_result(operation, left_kind, right_kind))
    return kind[0](answer)


class Symbolic(Unknown):
    """An `int` or `Fraction` that is linear in the costs. This is the common case, so it has shortcuts."""

    __slots__ = ("_form",)
    _kind = COST
    _zero_sign: ZeroSign = None

    def __init__(self, form: Any) -> None:
        self._form = form

    def __add__(self, other: Any) -> Any:
        if type(other) is Symbolic:
            form = self._form
            total = form.sums.get(other._form) or form + other._form
            return symbol(total) if total.symbol is None else total.symbol
        return self if type(other) is int and not other else calculate(operator.add, self, other)

    def __radd__(self, other: Any) -> Any:
        return self if type(other) is int and not other else calculate(operator.add, other, self)

    def __sub__(self, other: Any) -> Any:
        return symbol(self._form - other._form) if type(other) is Symbolic else calculate(operator.sub, self, other)

    def __mul__(self, other: Any) -> Any:
        return symbol(other * self._form) if type(other) is int else calculate(operator.mul, self, other)

    def __rmul__(self, other: Any) -> Any:
        return symbol(other * self._form) if type(other) is int else calculate(operator.mul, other, self)

    __rsub__ = _backward(operator.sub)
    __truediv__, __rtruediv__ = _forward(operator.truediv, calculate), _backward(operator.truediv)

    def __pow__(self, power: Any, modulus: Any = None) -> Any:
        power_kind = kind_of_type(type(power))
        if power_kind is None or modulus is not None or not 1 <= abs(power) <= _MAX_POWER or power % 1:
            give_up(refusals.POWER)
        if power < 0 and (is_numpy(self._kind) or is_numpy(power_kind) or type(power) is Fraction):
            give_up(refusals.POWER)
        base = converted(self, kind_of_result(operator.pow, self._kind, power_kind))
        result = math.prod([base] * (abs(int(power)) - 1), start=base)
        return result if power > 0 else 1 / result

    def __neg__(self) -> "Symbolic":
        return typed(polynomials.negative(self._form), self._kind, lambda: not has_sign_bit(self))

    def __abs__(self) -> "Symbolic":
        return typed(polynomials.negative(self._form) if self < 0 else self._form, self._kind)

    def __bool__(self) -> bool:
        form, path = self._form, current.path
        if form is form.space.zero:
            return False
        return bool(path.region.sides.get(form) or not path.is_zero(form))

    __gt__ = _order(operator.gt, flip=False, negate=False)
    __le__ = _order(operator.le, flip=False, negate=True)
    __lt__ = _order(operator.lt, flip=True, negate=False)
    __ge__ = _order(operator.ge, flip=True, negate=True)

    def __eq__(self, other: Any) -> Any:
        if type(other) is int and not other:
            return not self
        return not self - other if type(other) is Symbolic else compare(operator.eq, self, other)

    def __ne__(self, other: Any) -> Any:
        if type(other) is int and not other:
            return bool(self)
        return bool(self - other) if type(other) is Symbolic else compare(operator.ne, self, other)

    def __hash__(self) -> int:
        """All unknowns collide, with each other and with 0, so sets and dicts compare them for equality."""
        current.hashing = current.path.region is not None
        if (known := constant_of(self)) is None and not keys_are_checked(sys._getframe(1)):
            give_up(refusals.UNSEEN_KEYS)
        return hash(known or 0)

    def _itself(self, *arguments: object) -> "Symbolic":
        return self

    __pos__ = __copy__ = __deepcopy__ = _itself

    def __floor__(self) -> Any:
        return _rounded(self, floors.floor, WHOLE)

    def __ceil__(self) -> Any:
        return _rounded(self, floors.ceiling, WHOLE)

    def __trunc__(self) -> Any:
        kind_of_result(math.trunc, self._kind)  # which raises for numpy's integers
        return truncated(self)

    def __round__(self, digits: Any = None) -> Any:
        if digits is None:
            return _rounded(self, floors.nearest, WHOLE)
        if not hasattr(type(digits), "__index__"):
            give_up(refusals.arguments(round))
        unit = Fraction(10) ** -operator.index(digits)
        return _rounded(self, floors.nearest, self._kind, unit, unit, zero_sign=lambda: has_sign_bit(self))

    def __floordiv__(self, other: Any) -> Any:
        return _divided(operator.floordiv, self, other)

    def __mod__(self, other: Any) -> Any:
        return _divided(operator.mod, self, other)

    def __divmod__(self, other: Any) -> Any:
        return (self // other, self % other) if kind_of(other) else give_up(refusals.arguments(divmod))

    __float__, __complex__ = shown(_refused(refusals.COMPILED), 1.0), _refused(refusals.COMPILED)
    __int__ = __index__ = shown(_refused(refusals.INTEGER), 1)
    __repr__ = __str__ = __format__ = shown(_refused(refusals.TEXT))
    __reduce__ = __reduce_ex__ = _refused(refusals.PICKLING)
    __rfloordiv__ = __rmod__ = __rdivmod__ = _refused(refusals.REMAINDER)
    __rpow__ = _refused(refusals.POWER)
    __sizeof__ = __matmul__ = __rmatmul__ = _refused(refusals.COMPILED)
    __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = __invert__ = _refused(refusals.BITS)
    __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = _refused(refusals.BITS)
    __class__ = guarded_class(_refused(refusals.TYPE_TEST))
    # numpy asks every element for this, whatever the dtype, and would then compute in its own types.
    __array_struct__ = property(_refused(refusals.COMPILED))

    def __getattr__(self, name: str) -> Any:
        if is_numpy(self._kind) and (found := array_rules["attribute"](self, name)):
            return found
        if any(hasattr(number, name) for number in self._kind):
            give_up(refusals.attribute(name))
        raise AttributeError(f"{self._kind[0].__name__!r} object has no attribute {name!r}")


class Derived(Symbolic):
    """Any other number that depends on the costs: a float, a numpy scalar, a product, a quotient or a floor."""

    __slots__ = ("_kind", "_zero_sign")

    def __init__(self, value: Value, kind: Kind, zero_sign: ZeroSign) -> None:
        self._form, self._kind, self._zero_sign = value, kind, zero_sign if is_float(kind) else None

    __add__, __radd__ = _forward(operator.add, calculate), _backward(operator.add)
    __mul__, __rmul__ = _forward(operator.mul, calculate), _backward(operator.mul)
    __sub__ = _forward(operator.sub, calculate)
    __gt__, __ge__ = _forward(operator.gt, compare), _forward(operator.ge, compare)
    __lt__, __le__ = _forward(operator.lt, compare), _forward(operator.le, compare)
    __eq__, __ne__ = _forward(operator.eq, compare), _forward(operator.ne, compare)
    __hash__ = Symbolic.__hash__

    def __bool__(self) -> bool:
        return bool(compare(operator.ne, self, 0))


def symbol(form: Linear) -> Symbolic:
    if form.symbol is None:
        form.symbol = Symbolic(form)
    return form.symbol  # type: ignore[no-any-return]


def typed(value: Value, kind: Kind, zero_sign: ZeroSign = None) -> Symbolic:
    if not isinstance(value, Linear):
        return Derived(value, kind, zero_sign)
    if kind[0].__name__ == "int64" and value.space.names and _overflows_on_small_costs(value):
        give_up(refusals.OVERFLOW)
    return symbol(value) if kind == COST else Derived(value, kind, zero_sign)


def _overflows_on_small_costs(form: Linear) -> bool:
    """A proof assumes that costs are too small to overflow. Added to a marker such as `sys.maxsize`, none is."""
    constant, *slopes = form.terms
    rise = sum(slope for slope in slopes if slope > 0)
    return constant + _SMALL_COST * rise >= _INT64 or constant + _SMALL_COST * (sum(slopes) - rise) < -_INT64


def converted(number: Symbolic, kind: Kind, zero_sign: ZeroSign = None) -> Symbolic:
    if is_float(kind):
        current.path.note(Note.FLOAT)
    return typed(number._form, kind, zero_sign or number._zero_sign)


def is_symbolic(value: object) -> bool:
    return type(value) is Symbolic or type(value) is Derived


def kind_of(value: Any) -> Kind | None:
    return value._kind if is_symbolic(value) else kind_of_type(type(value))


def constant_of(number: Symbolic) -> Exact | None:
    form = number._form
    return form.terms[0] if isinstance(form, Linear) and form.is_constant else None


def linear_form(number: Symbolic) -> Linear | None:
    return number._form if isinstance(number._form, Linear) else None


def _values(left: Any, right: Any, *, exactly: bool) -> tuple[Value, Value]:
    """An int or Fraction is compared with a float's own binary value. Floats meet the number that it stands for."""
    space = space_of((left if is_symbolic(left) else right)._form)
    return _value(left, space, exactly), _value(right, space, exactly)


def _value(number: Any, space: Space, exactly: bool) -> Value:
    if is_symbolic(number):
        return number._form  # type: ignore[no-any-return]
    return _exact(number, exactly=exactly) * space.one


def _exact(number: Any, *, exactly: bool) -> Exact:
    if isinstance(number, float):
        return Fraction(number) if exactly else meant_by(number)
    return number if type(number) is Fraction else int(number)


def _misfit(operation: Binary, a: Value, b: Value) -> Operation | None:
    """Floors can be added to linear forms, and scaled."""
    if type(a) is not Stepped and type(b) is not Stepped:
        return None
    factors = (a, b) if operation is operator.mul else (b,)
    is_scaled = any(isinstance(side, Linear) and side.is_constant for side in factors)
    is_added = operation in (operator.add, operator.sub) and Quotient not in (type(a), type(b))
    return None if is_scaled or is_added else refusals.ROUNDING


def _is_near_tie(a: Any, b: Any) -> bool:
    return bool(abs(a - b) <= _ROUNDING_ERROR * max(1, abs(a), abs(b)))


def _is_not_finite(number: Any) -> bool:
    return not is_symbolic(number) and isinstance(number, float) and not math.isfinite(number)


def representative(number: Any, *, needs_sign: bool = True) -> Any:
    """A plain number of the same type and sign."""
    if not is_symbolic(number):
        return number
    return number._kind[0](0 if not needs_sign else 1 if number > 0 else -1 if number < 0 else 0)


def _beyond_numbers(operation: Binary, left: Any, right: Any) -> Any:
    number, other = (left, right) if is_symbolic(left) else (right, left)
    if issubclass(type(other), Opaque):
        return NotImplemented  # it defines every reflected operator
    if operation is operator.mul and type(other) is str and number._kind == WHOLE:  # a bar in a chart
        return opaque_here(refusals.INTEGER, kind=TEXT)
    return with_other_type(operation, left, right, other, number._kind)
