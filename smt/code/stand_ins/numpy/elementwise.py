"""numpy's ufuncs, and the other functions that work cell by cell."""

import math
import operator
from functools import partial
from itertools import repeat
from typing import Annotated, Any

import numpy as np

from choreproof.smt.code.stand_ins.mathematics import Finite, logarithm
from choreproof.smt.code.stand_ins.numpy.arrays import (
    ON_COSTS,
    UFUNCS,
    CostArray,
    Numeric,
    Option,
    as_python,
    as_real,
    cast,
    finished,
    followed,
    grid,
    is_numeric,
    lifted,
    require_one_dtype,
    shadow,
)
from choreproof.smt.code.stand_ins.registry import DECLINED, Function
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import holds_unknowns, is_unknown
from choreproof.smt.code.values.opaque import is_opaque, opaque_here
from choreproof.smt.code.values.operands import array_rules
from choreproof.smt.code.values.paths import Note, current, give_up
from choreproof.smt.code.values.symbolic import converted, has_sign_bit, is_symbolic, with_unsure_zero

FLOAT64 = (np.float64, np.float64)

Bound = Annotated[Any, lambda bound: bound is None or is_numeric(bound)]


def is_nan(cell: Any) -> bool:
    return not is_unknown(cell) and cell != cell


def _classified(answer: bool, cell: Any) -> bool:
    return cell._refuse() if is_opaque(cell) and not cell._finite else answer


def _root_or_logarithm(ufunc: Any, cell: Any) -> Any:
    if ufunc is np.sqrt and is_opaque(cell):
        return cell._refuse() if np.geterr()["invalid"] == "raise" else cell._other(FLOAT64)
    if cell < 0 or (ufunc is not np.sqrt and not cell):
        return ufunc(-1.0 if cell < 0 else 0.0)
    if ufunc is np.sqrt:
        return opaque_here(refusals.FUNCTION, finite=True, kind=FLOAT64)
    return logarithm(cell, ufunc.__name__, FLOAT64)


def _whole(rule: Function, cell: Any) -> Any:
    """A float stays a float, and keeps its sign even if it becomes 0."""
    if is_opaque(cell):
        return cell._other(cell._kind, finite=cell._finite)
    if cell._kind[0] is np.int64:
        return cell
    if is_symbolic(whole := rule(cell)):
        return converted(whole, FLOAT64, partial(has_sign_bit, cell))
    return whole if is_opaque(whole) or whole or not has_sign_bit(cell) else -0.0


def _either(takes_first: Function, a: Any, b: Any) -> Any:
    return with_unsure_zero(cast(a if takes_first(a, b) else b, np.result_type(shadow(a), shadow(b))), (a, b))


_ARITHMETIC = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "neg", "pos", "abs")
_RULES: dict[Any, Function] = {
    **{UFUNCS[name]: getattr(operator, name) for name in (*_ARITHMETIC, "lt", "le", "gt", "ge", "eq", "ne")},
    np.fabs: abs,
    np.square: lambda a: a * a,
    np.sign: lambda a: 1 if a > 0 else -1 if a < 0 else 0,
    np.minimum: partial(_either, lambda a, b: is_nan(a) or a <= b),
    np.maximum: partial(_either, lambda a, b: is_nan(a) or a >= b),
    np.fmin: partial(_either, lambda a, b: is_nan(b) or a <= b),
    np.fmax: partial(_either, lambda a, b: is_nan(b) or a >= b),
    np.logical_and: lambda a, b: bool(a) and bool(b),
    np.logical_or: lambda a, b: bool(a) or bool(b),
    np.logical_not: operator.not_,
    np.isfinite: partial(_classified, True),
    np.isinf: partial(_classified, False),
    np.isnan: partial(_classified, False),
    np.floor: partial(_whole, math.floor),
    np.ceil: partial(_whole, math.ceil),
    np.rint: partial(_whole, round),
    np.trunc: partial(_whole, math.trunc),
    np.exp: lambda a: opaque_here(refusals.FUNCTION, kind=FLOAT64),
    **{ufunc: partial(_root_or_logarithm, ufunc) for ufunc in (np.sqrt, np.log, np.log2, np.log10)},
}


def cell_by_cell(rule: Function, operands: list[Any], model: Any) -> Any:
    shape, columns = np.shape(model), []
    for operand in map(np.asarray, operands):
        is_one = not operand.ndim  # `broadcast_to` is slow
        spread = operand if is_one or operand.shape == shape else np.broadcast_to(operand, shape)
        columns.append(repeat(operand[()], math.prod(shape)) if is_one else spread.flat)
    return finished(map(rule, *columns), model)


def _cells(operand: Any, *, meets_floats: bool) -> Any:
    """A Python number takes the type of the array that it meets."""
    if meets_floats and is_unknown(operand) and len(operand._kind or ()) > 2:  # an int or a float, by its value
        current.path.note(Note.INTEGERS)
        return lifted(operand, float).cells
    return grid([operand], ()) if type(operand) in (int, float) else lifted(operand).cells


def _objects(operand: Any) -> Any:
    is_one = is_unknown(operand) or np.isscalar(operand)
    return grid([as_python(operand)], ()) if is_one else lifted(lifted(operand), object).cells


def _ufunc(ufunc: Any, /, *inputs: Numeric, out: Any = None, where: Option = True) -> Any:
    [into] = out if type(out) is tuple and len(out) == 1 else [out]
    if len(inputs) != ufunc.nin or (where is not True and into is None):
        return DECLINED
    if into is not None and type(into) not in (CostArray, np.ndarray):
        return DECLINED
    shadows = [*map(shadow, inputs)]
    has_floats = any(type(one) is np.ndarray and one.dtype == np.float64 for one in shadows)
    if not has_floats:
        require_one_dtype(inputs)
    with np.errstate(all="ignore"):
        model = ufunc(*shadows, out=None if into is None else np.array(shadow(into)), where=as_real(where))
    if any(np.asarray(one).dtype.kind == "O" for one in shadows):
        # On objects numpy itself calls Python's operators, which raise where its own give inf.
        if where is not True:
            return DECLINED
        found = ufunc(*(_objects(one) for one in inputs))
        result = cell_by_cell(lambda cell: cell, [found if type(found) is np.ndarray else grid([found], ())], model)
    else:

        def rule(is_wanted: Any, old: Any, *cells: Any) -> Any:
            return (_RULES[ufunc] if holds_unknowns(cells) else ufunc)(*cells) if is_wanted else old

        old = 0 if into is None else lifted(into).cells
        operands = [_cells(operand, meets_floats=has_floats) for operand in inputs]
        result = cell_by_cell(rule, [as_real(where), old, *operands], model)
    if into is None:
        return result
    into[...] = result
    return into


def _isclose(function: Function, a: Numeric, b: Numeric, rtol: Finite = 1e-5, atol: Finite = 1e-8) -> Any:
    def rule(x: Any, y: Any) -> Any:
        if not all(is_unknown(side) or math.isfinite(side) for side in (x, y)):
            return x == y
        return abs(x - y) <= atol + rtol * abs(y) or ((rtol < 0 or atol < 0) and x == y)

    model = np.isclose(shadow(a), shadow(b), shadow(rtol), shadow(atol))
    close = cell_by_cell(rule, [lifted(a, float).cells, lifted(b, float).cells], model)
    return close if function is np.isclose else bool(np.all(close))


def _clip(function: Function, a: Numeric, /, *bounds: Bound, **named: Bound) -> Any:
    if len(bounds) > 2 or named.keys() - {"a_min", "a_max", "min", "max"}:
        return DECLINED
    given = dict(zip(("min", "max"), bounds)) | {name.removeprefix("a_"): bound for name, bound in named.items()}
    low, high = given.get("min"), given.get("max")
    model, result = function(*shadow((a, *bounds)), **{name: shadow(named[name]) for name in named}), lifted(a)
    if any(np.asarray(shadow(part)).dtype.kind == "O" for part in (a, low, high) if part is not None):
        return DECLINED
    for bound, ufunc in ((low, np.maximum), (high, np.minimum)):
        result = result if bound is None else followed(ufunc, result, bound)
    return finished(lifted(result).cells.flat, model)


def _round(function: Function, a: Numeric, decimals: int = 0) -> Any:
    def rule(cell: Any) -> Any:
        return round(cell, decimals) if is_unknown(cell) else np.round(cell, decimals)

    model = function(given := shadow(a), decimals)
    return a if model is given else cell_by_cell(rule, [lifted(a).cells], model)


def _nan_to_num(function: Function, x: Numeric, **values: Option) -> Any:
    def rule(cell: Any) -> Any:
        return cell if is_unknown(cell) else function(cell, **values)

    array = lifted(x)
    if array.dtype.kind == "O" or "copy" in values or any(map(np.ndim, values.values())):
        return DECLINED
    return cell_by_cell(rule, [array.cells], function(shadow(x), **values))


def _array_equal(function: Function, a1: Numeric, a2: Numeric) -> bool:
    one, other = lifted(a1).cells, lifted(a2).cells
    return one.shape == other.shape and all(map(operator.eq, one.flat, other.flat))


def _combined(operation: Function, left: Any, right: Any) -> Any:
    """An unknown number on one side, and on the other an array, or a list that a numpy scalar makes one of."""
    if not any(type(side) in (np.ndarray, CostArray) for side in (left, right)) and is_numeric((left, right)):
        with np.errstate(all="ignore"):
            if type(operation(shadow(left), shadow(right))) is not np.ndarray:  # an integer repeats a list
                give_up(refusals.INTEGER)
    return followed(UFUNCS[operation.__name__], left, right)


ON_COSTS.update(dict.fromkeys(_RULES, _ufunc))
ON_COSTS.update({np.isclose: _isclose, np.allclose: _isclose, np.clip: _clip, np.round: _round, np.around: _round})
ON_COSTS.update({np.nan_to_num: _nan_to_num, np.array_equal: _array_equal})
array_rules["combine"] = _combined
