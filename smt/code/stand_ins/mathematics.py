"""`math` and `statistics`, in real arithmetic."""

import math
import statistics
from fractions import Fraction
from typing import Annotated, Any, cast

from choreproof.smt.code.stand_ins.registry import Function, call_on_unknowns, replaces, stand_in
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import FLOAT, Kind, is_float, is_numpy, kind_of_type
from choreproof.smt.code.values.logarithms import Logarithm
from choreproof.smt.code.values.opaque import is_opaque, opaque_here
from choreproof.smt.code.values.paths import Note, current, give_up
from choreproof.smt.code.values.symbolic import converted, is_symbolic, kind_of, representative, with_unsure_zero


def _is_finite(number: Any) -> bool:
    return is_symbolic(number) or (kind_of_type(type(number)) is not None and math.isfinite(number))


def _can_be_summed(numbers: list[Any]) -> bool:
    return all(kind_of(number) or (is_opaque(number) and number._finite) for number in numbers)


Number = Annotated[Any, kind_of]
Finite = Annotated[Any, _is_finite]
Constant = Annotated[Any, lambda number: kind_of_type(type(number))]
Terms = Annotated[Any, _can_be_summed]
Sample = Annotated[Any, lambda numbers: all(map(_is_finite, numbers))]


def _as_float(number: Any) -> Any:
    return stand_in(float)(number)


def _on_a_list(module: Any, *names: str) -> Function:
    """For a function of an iterable, which may be a generator or an array of costs."""

    def register(replacement: Function) -> None:
        @replaces(module, *names)
        def listed(function: Function, data: Any, *rest: Any, **keywords: Any) -> Any:
            return call_on_unknowns(replacement, function, [*data], *rest, **keywords)

    return register


@_on_a_list(math, "fsum")
def _fsum(function: Function, numbers: Terms, /) -> Any:
    if infinite := [number for number in numbers if not is_opaque(number) and not _is_finite(number)]:
        return function(infinite)
    return with_unsure_zero(_as_float(sum(map(_as_float, numbers))), numbers)


@_on_a_list(statistics, "fmean")
def _fmean(function: Function, numbers: Terms, /) -> Any:
    return stand_in(math.fsum)(numbers) / len(numbers)


@_on_a_list(statistics, "mean")
def _mean(function: Function, numbers: Sample, /) -> Any:
    kind, mean = _kind_of_statistic(function, numbers), sum(numbers) / len(numbers)
    return with_unsure_zero(converted(cast(Any, mean), kind), numbers)


@_on_a_list(statistics, "stdev", "pstdev", "variance", "pvariance")
def _spread(function: Function, numbers: Sample, /) -> Any:
    kind = _kind_of_statistic(function, numbers)
    return opaque_here(refusals.SPREAD, finite=True, kind=FLOAT if function.__name__.endswith("stdev") else kind)


def _kind_of_statistic(function: Function, numbers: list[Any]) -> Kind:
    """`statistics` gives its result in the type of the data. That of ints is an int only where it is whole."""
    kinds: list[Any] = [*map(kind_of, numbers)]
    if any(is_numpy(kind) and not is_float(kind) for kind in kinds):  # a mean of int64 is cut to an integer
        give_up(refusals.arguments(function))
    if any(len(kind) > 2 for kind in kinds):
        return float, Fraction, int
    on_ints, on_fractions = (type(function([kind[reading](1) for kind in kinds])) for reading in (0, 1))
    return (float, float if on_fractions is int else on_fractions, int) if on_ints is int else (on_ints, on_fractions)


@replaces(math, "isfinite", "isinf", "isnan", on_unknowns=True)
def _classified(function: Function, number: Number, /) -> Any:
    return function(1)


@replaces(math, "fabs", on_unknowns=True)
def _fabs(function: Function, number: Number, /) -> Any:
    return abs(_as_float(number))


@replaces(math, "pow", on_unknowns=True)
def _pow(function: Function, number: Number, power: Number, /) -> Any:
    if is_symbolic(power):
        give_up(refusals.POWER)
    return function(0, power) if power < 0 and not number else _as_float(number) ** float(power)


@replaces(math, "isclose", on_unknowns=True)
def _isclose(function: Function, a: Number, b: Number, *, rel_tol: Finite = 1e-9, abs_tol: Finite = 0.0) -> bool:
    if rel_tol < 0 or abs_tol < 0:
        function(0, 0, rel_tol=-1)  # which raises
    if not (_is_finite(a) and _is_finite(b)):
        return bool(a == b)
    a, b = _as_float(a), _as_float(b)
    gap = abs(a - b)
    return bool(gap <= abs_tol or gap <= rel_tol * abs(a) or gap <= rel_tol * abs(b))


@replaces(math, "sqrt", "log", "log2", "log10", on_unknowns=True)
def _root_or_logarithm(function: Function, number: Number, /, *base: Constant) -> Any:
    example = function(representative(number), *base)  # which raises outside its domain
    if function is math.sqrt or base:
        return opaque_here(refusals.FUNCTION, finite=math.isfinite(example), kind=FLOAT)
    return logarithm(number, function.__name__, FLOAT)


def logarithm(positive: Any, base: str, kind: Kind) -> Logarithm:
    current.path.note(Note.ROUNDS)
    return Logarithm(_as_float(positive), base, kind)
