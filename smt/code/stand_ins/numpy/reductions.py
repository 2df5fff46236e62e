"""numpy's functions that go along an axis: sums, extremes and products."""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from itertools import accumulate, product
from typing import Annotated, Any

import numpy as np

from choreproof.smt.code.stand_ins.mathematics import Number
from choreproof.smt.code.stand_ins.numpy.arrays import (
    ON_COSTS,
    CostArray,
    Numeric,
    finished,
    followed,
    grid,
    is_numeric,
    lifted,
    shadow,
)
from choreproof.smt.code.stand_ins.numpy.elementwise import FLOAT64, is_nan
from choreproof.smt.code.stand_ins.registry import DECLINED, Function
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.extremes import best_index
from choreproof.smt.code.values.kinds import holds_unknowns
from choreproof.smt.code.values.opaque import is_opaque, opaque_here
from choreproof.smt.code.values.paths import give_up
from choreproof.smt.code.values.symbolic import is_symbolic, with_unsure_zero

Line = list[Any]


def _is_ordered(value: Any) -> bool:
    """In an array of objects, numpy does not treat nan specially."""
    if not is_numeric(value):
        return False
    dtype = value.dtype if type(value) is CostArray else np.asarray(shadow(value)).dtype
    return dtype.kind != "O" or not any(map(is_nan, lifted(value).cells.flat))


Ordered = Annotated[Any, _is_ordered]


def _best(line: Line, *, greatest: bool) -> int:
    """As in numpy, the first nan beats every number."""
    for k, cell in enumerate(line):
        if is_opaque(cell) and not cell._finite:
            cell._refuse()
        if is_nan(cell):
            return k
    return best_index(line, greatest=greatest)


def _best_number(line: Line, *, greatest: bool) -> int:
    return _best([(-math.inf if greatest else math.inf) if is_nan(cell) else cell for cell in line], greatest=greatest)


def _extreme(find: Function, line: Line, *, greatest: bool) -> Any:
    return with_unsure_zero(line[find(line, greatest=greatest)], line)


def _total(line: Line) -> Any:
    return with_unsure_zero(reduce(operator.add, line), line)


def _median(line: Line) -> Any:
    if any(map(is_nan, line)):
        return math.nan
    ordered = sorted(line)
    return with_unsure_zero((ordered[(len(line) - 1) // 2] + ordered[len(line) // 2]) / 2, line)


def _spread(line: Line) -> Any:
    is_finite = all(cell._finite if is_opaque(cell) else is_symbolic(cell) or math.isfinite(cell) for cell in line)
    return opaque_here(refusals.SPREAD, finite=is_finite, kind=FLOAT64)


_least, _greatest = partial(_extreme, _best, greatest=False), partial(_extreme, _best, greatest=True)
_ORDER_ONLY: dict[Any, Callable[[Line], Any]] = {
    np.argmin: partial(_best, greatest=False),
    np.argmax: partial(_best, greatest=True),
    np.nanargmin: partial(_best_number, greatest=False),
    np.nanargmax: partial(_best_number, greatest=True),
    np.any: any,
    np.all: all,
    np.count_nonzero: lambda line: sum(map(bool, line)),
}
_TO_ONE: dict[Any, Callable[[Line], Any]] = _ORDER_ONLY | {
    np.sum: _total,
    np.nansum: lambda line: _total([cell for cell in line if not is_nan(cell)]),
    np.prod: partial(reduce, operator.mul),
    np.mean: lambda line: _total(line) / len(line),
    np.median: _median,
    np.min: _least,
    np.amin: _least,
    np.max: _greatest,
    np.amax: _greatest,
    np.nanmin: partial(_extreme, _best_number, greatest=False),
    np.nanmax: partial(_extreme, _best_number, greatest=True),
    np.std: _spread,
    np.var: _spread,
    np.ptp: lambda line: _greatest(line) - _least(line),
}


def lines(array: CostArray, axis: Any) -> list[Line]:
    cells = array.cells
    if axis is None or (cells.ndim < 2 and axis != ()):
        return [cells.ravel().tolist()]
    axes = axis if type(axis) is tuple else (axis,)
    moved = np.moveaxis(cells, axes, range(-len(axes), 0))
    count = math.prod(moved.shape[: cells.ndim - len(axes)])
    return moved.reshape(count, math.prod(cells.shape[k] for k in axes)).tolist()  # type: ignore[no-any-return]


def _reduced(
    function: Function, a: Ordered, axis: int | None = None, *, keepdims: bool = False, **start: Number
) -> Any:
    if start and (start.keys() != {"initial"} or function not in (np.min, np.max, np.sum)):
        return DECLINED
    array = lifted(a, as_given=function in _ORDER_ONLY)
    if array.dtype.kind == "O" and function in (np.std, np.var):
        return DECLINED
    if start and array.dtype.kind not in "if":
        return DECLINED
    model = function(shadow(array), axis=axis, keepdims=keepdims, **{key: shadow(start[key]) for key in start})
    initial = [lifted(value, array.dtype).cells.item() for value in start.values()]
    found = ([*initial, *line] for line in lines(array, axis))
    cells = [
        _TO_ONE[function](line) if holds_unknowns(line) else function(np.array(line, array.dtype)) for line in found
    ]
    return finished(cells, model)


def line_by_line(rule: Callable[[Line], Line], array: CostArray, axis: int | None, model: Any) -> Any:
    """The cells of the result, in its shape."""
    cells = (cell for line in lines(array, axis) for cell in rule(line))
    if axis is None or model.ndim < 2:
        return grid(cells, model.shape)
    return np.moveaxis(grid(cells, np.moveaxis(model, axis, -1).shape), -1, axis)


def _cumsum(function: Function, a: Numeric, axis: int | None = None) -> Any:
    model = function(shadow(a), axis)
    return finished(line_by_line(lambda line: list(accumulate(line)), lifted(a), axis, model).flat, model)


def _diff(function: Function, a: Numeric, *, axis: int = -1) -> Any:
    model = function(shadow(a), axis=axis)
    return finished(line_by_line(lambda line: [*map(operator.sub, line[1:], line)], lifted(a), axis, model).flat, model)


def _product(function: Function, a: Numeric, b: Numeric, /) -> Any:
    left, right, model = lifted(a), lifted(b), function(shadow(a), shadow(b))
    if not (1 <= left.ndim <= 2 and 1 <= right.ndim <= 2):
        give_up(refusals.numpy_function(f"{function.__name__} in these dimensions"))
    if "O" in (left.dtype.kind, right.dtype.kind):
        left, right = lifted(left, object), lifted(right, object)
    pairs = product(lines(left, -1), lines(right, 0))
    return finished((_total(list(map(operator.mul, row, column))) for row, column in pairs), model)


def _on_truth(function: Function, a: Numeric) -> Any:
    return function(followed(np.not_equal, a, 0))


def _trace(function: Function, a: Numeric) -> Any:
    function(shadow(a))
    return followed(np.sum, followed(np.diagonal, a), -1)


ON_COSTS.update(dict.fromkeys(_TO_ONE, _reduced))
ON_COSTS.update(dict.fromkeys((np.nonzero, np.flatnonzero, np.argwhere), _on_truth))
ON_COSTS.update({np.cumsum: _cumsum, np.diff: _diff, np.dot: _product, np.matmul: _product, np.trace: _trace})
