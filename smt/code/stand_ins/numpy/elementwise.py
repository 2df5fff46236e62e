"""numpy's ufuncs, and the other functions that work cell by cell."""

import math
import operator
from functools import partial
from typing import Any

import numpy as np

from choreproof.smt.code.stand_ins.mathematics import logarithm
from choreproof.smt.code.stand_ins.numpy.arrays import (
    ON_COSTS,
    CostArray,
    Function,
    finished,
    followed,
    grid,
    holds_costs,
    lifted,
    shadow,
)
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.opaque import is_opaque, opaque_here
from choreproof.smt.code.values.paths import give_up
from choreproof.smt.code.values.symbolic import array_rules, is_symbolic


def is_nan(cell: Any) -> bool:
    return not is_symbolic(cell) and not is_opaque(cell) and cell != cell


def _classified(answer: bool, cell: Any) -> bool:
    return cell._refuse() if is_opaque(cell) else answer


def _logarithm(ufunc: Any, cell: Any) -> Any:
    return logarithm(cell, ufunc.__name__) if cell > 0 else ufunc(-1.0 if cell < 0 else 0.0)


_OPERATORS: dict[Any, Function] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.true_divide: operator.truediv,
    np.floor_divide: operator.floordiv,
    np.remainder: operator.mod,
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
    np.equal: operator.eq,
    np.not_equal: operator.ne,
}
_RULES: dict[Any, Function] = _OPERATORS | {
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.absolute: abs,
    np.fabs: abs,
    np.square: lambda a: a * a,
    np.power: operator.pow,
    np.sign: lambda a: 1 if a > 0 else -1 if a < 0 else 0,
    np.minimum: lambda a, b: a if is_nan(a) or a <= b else b,
    np.maximum: lambda a, b: a if is_nan(a) or a >= b else b,
    np.fmin: lambda a, b: a if is_nan(b) or a <= b else b,
    np.fmax: lambda a, b: a if is_nan(b) or a >= b else b,
    np.logical_and: lambda a, b: bool(a) and bool(b),
    np.logical_or: lambda a, b: bool(a) or bool(b),
    np.logical_not: operator.not_,
    np.isfinite: partial(_classified, True),
    np.isinf: partial(_classified, False),
    np.isnan: partial(_classified, False),
}
_RULES |= {np.floor: math.floor, np.ceil: math.ceil, np.rint: round, np.trunc: math.trunc}
_RULES |= {ufunc: partial(_logarithm, ufunc) for ufunc in (np.log, np.log2, np.log10)}
_RULES |= dict.fromkeys((np.sqrt, np.exp), lambda a: opaque_here(refusals.FUNCTION))


def cell_by_cell(rule: Function, operands: list[Any], model: Any) -> Any:
    columns = (np.broadcast_to(operand, np.shape(model)).flat for operand in operands)
    return finished(map(rule, *columns), model)


def _cells(operand: Any) -> Any:
    """A Python number takes the type of the array that it meets."""
    return grid([operand], ()) if type(operand) in (int, float) else lifted(operand).cells


def _ufunc(ufunc: Any, *inputs: Any, out: Any = None, where: Any = True, **others: Any) -> Any:
    [into] = out if type(out) is tuple else [out]
    if others or len(inputs) != ufunc.nin or (where is not True and into is None) or holds_costs(where):
        give_up(refusals.numpy_function(f"{ufunc.__name__} with these options"))
    with np.errstate(all="ignore"):
        model = ufunc(*map(shadow, inputs), out=None if into is None else np.array(shadow(into)))

    def rule(is_wanted: Any, old: Any, *cells: Any) -> Any:
        return (_RULES[ufunc] if holds_costs(cells) else ufunc)(*cells) if is_wanted else old

    result = cell_by_cell(rule, [where, 0 if into is None else lifted(into).cells, *map(_cells, inputs)], model)
    if into is None:
        return result
    into[...] = result
    return into


def _isclose(function: Function, a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Any:
    def rule(x: Any, y: Any) -> Any:
        if not holds_costs((x, y)):
            return np.isclose(x, y, rtol, atol)
        return all(holds_costs(side) or math.isfinite(side) for side in (x, y)) and abs(x - y) <= atol + rtol * abs(y)

    close = cell_by_cell(rule, [lifted(a, float).cells, lifted(b, float).cells], np.isclose(shadow(a), shadow(b)))
    return close if function is np.isclose else bool(close.all())


def _clip(
    function: Function, values: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None
) -> Any:
    result = lifted(values).copy()
    for bound, ufunc in ((a_min, np.maximum), (min, np.maximum), (a_max, np.minimum), (max, np.minimum)):
        result = result if bound is None else followed(ufunc, result, bound)
    return result


def _round(function: Function, values: Any, decimals: int = 0) -> Any:
    def rule(cell: Any) -> Any:
        return round(cell, decimals) if holds_costs(cell) else np.round(cell, decimals)

    return cell_by_cell(rule, [lifted(values).cells], np.round(shadow(values), decimals))


def _nan_to_num(function: Function, values: Any, **replacements: Any) -> Any:
    if "copy" in replacements or holds_costs(list(replacements.values())):
        give_up(refusals.numpy_function("nan_to_num with these options"))

    def rule(cell: Any) -> Any:
        return cell if holds_costs(cell) else function(cell, **replacements)

    return cell_by_cell(rule, [lifted(values).cells], function(shadow(values)))


def _array_equal(function: Function, a: Any, b: Any) -> bool:
    one, other = lifted(a).cells, lifted(b).cells
    return one.shape == other.shape and all(map(operator.eq, one.flat, other.flat))


def _combined(operation: Function, left: Any, right: Any) -> Any:
    """A symbol on one side, and an array on the other."""
    if not any(type(side) in (np.ndarray, CostArray) for side in (left, right)):
        give_up(refusals.COMPILED)
    return _ufunc(next(ufunc for ufunc, known in _OPERATORS.items() if known is operation), left, right)


ON_COSTS.update(dict.fromkeys(_RULES, _ufunc))
ON_COSTS.update({np.isclose: _isclose, np.allclose: _isclose, np.clip: _clip, np.round: _round, np.around: _round})
ON_COSTS.update({np.nan_to_num: _nan_to_num, np.array_equal: _array_equal})
array_rules["combine"] = _combined
