"""numpy's functions that go along an axis: sums, extremes, sorting and products."""

import math
import operator
from collections.abc import Callable
from functools import cache, partial, reduce
from itertools import accumulate, product
from typing import Any

import numpy as np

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
from choreproof.smt.code.stand_ins.numpy.elementwise import is_nan
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.extremes import best_index
from choreproof.smt.code.values.opaque import opaque_here
from choreproof.smt.code.values.paths import Note, give_up, now

Line = list[Any]

_FEW_TIES = 8  # up to here, every pattern of ties is tried on the real sort before any is forked on


def _best(line: Line, *, greatest: bool) -> int:
    """As in numpy, the first nan beats every number."""
    nans = [k for k, cell in enumerate(line) if is_nan(cell)]
    return nans[0] if nans else best_index(line, greatest=greatest)


def _best_number(line: Line, *, greatest: bool) -> int:
    return best_index([(-math.inf if greatest else math.inf) if is_nan(c) else c for c in line], greatest=greatest)


def _least(line: Line) -> Any:
    return line[_best(line, greatest=False)]


def _greatest(line: Line) -> Any:
    return line[_best(line, greatest=True)]


def _total(line: Line) -> Any:
    return reduce(operator.add, line)


def _median(line: Line) -> Any:
    ordered = _sorted(line)
    return (ordered[(len(line) - 1) // 2] + ordered[len(line) // 2]) / 2


def _stable_order(line: Line) -> list[int]:
    return sorted(range(len(line)), key=lambda k: (is_nan(line[k]), 0 if is_nan(line[k]) else line[k]))


def _sorted(line: Line) -> Line:
    return [line[k] for k in _stable_order(line)]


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
    np.median: lambda line: math.nan if any(map(is_nan, line)) else _median(line),
    np.min: _least,
    np.amin: _least,
    np.max: _greatest,
    np.amax: _greatest,
    np.nanmin: lambda line: line[_best_number(line, greatest=False)],
    np.nanmax: lambda line: line[_best_number(line, greatest=True)],
    np.std: lambda line: opaque_here(refusals.SPREAD),
    np.var: lambda line: opaque_here(refusals.SPREAD),
    np.ptp: lambda line: _greatest(line) - _least(line),
}


def _lines(array: CostArray, axis: Any) -> list[Line]:
    axes = tuple(range(array.ndim)) if axis is None else axis if type(axis) is tuple else (axis,)
    moved = np.moveaxis(array.cells, axes, range(-len(axes), 0))
    return moved.reshape(-1, math.prod(array.shape[k] for k in axes)).tolist()  # type: ignore[no-any-return]


def _refuse_options(function: Function, rest: tuple[Any, ...], options: dict[str, Any]) -> None:
    if rest or options:
        give_up(refusals.numpy_function(f"{function.__name__} with these options"))


def _reduced(function: Function, a: Any, axis: Any = None, *rest: Any, keepdims: bool = False, **options: Any) -> Any:
    initial = [options.pop("initial")] if "initial" in options and function in (np.min, np.max, np.sum) else []
    _refuse_options(function, rest, options)
    array = lifted(a, as_given=function in _ORDER_ONLY)
    model = function(shadow(array), axis=axis, keepdims=keepdims)
    lines = ([*(lifted(value, array.dtype).cells.item() for value in initial), *line] for line in _lines(array, axis))
    cells = [_TO_ONE[function](line) if holds_costs(line) else function(np.array(line, array.dtype)) for line in lines]
    return finished(cells, model)


def _line_by_line(rule: Callable[[Line], Line], array: CostArray, axis: int | None, model: Any) -> Any:
    cells = (cell for line in _lines(array, axis) for cell in rule(line))
    if axis is None:
        return finished(cells, model)
    return finished(np.moveaxis(grid(cells, np.moveaxis(model, axis, -1).shape), -1, axis).flat, model)


def _cumsum(function: Function, a: Any, axis: int | None = None) -> Any:
    return _line_by_line(lambda line: list(accumulate(line)), lifted(a), axis, function(shadow(a), axis))


def _diff(function: Function, a: Any, *, axis: int = -1) -> Any:
    return _line_by_line(
        lambda line: list(map(operator.sub, line[1:], line)), lifted(a), axis, function(shadow(a), axis=axis)
    )


def _sort(function: Function, a: Any, axis: int | None = -1, kind: str | None = None, **options: Any) -> Any:
    model = function(shadow(a), axis, kind, **options)
    if function is np.sort:
        return _line_by_line(_sorted, lifted(a), axis, model)
    array = lifted(a, as_given=True)
    is_stable = kind in ("stable", "mergesort") or options.get("stable")
    return _line_by_line(_stable_order if is_stable else partial(_real_order, array.dtype, kind), array, axis, model)


def _real_order(dtype: Any, kind: str | None, line: Line) -> list[int]:
    """The default sort is not stable. It goes by comparisons alone, so ranks with the same ties sort alike."""
    if not holds_costs(line):
        return list(np.argsort(np.array(line, dtype), kind=kind))  # type: ignore[arg-type]
    if any(map(is_nan, line)):
        give_up(refusals.numpy_function("argsort with nan"))
    now.path.note(Note.SORT_TIES)
    order, ties = tuple(_stable_order(line)), ()
    while len(order) - len(ties) > _FEW_TIES or len(results := _orders(order, ties, dtype, kind)) > 1:
        low, high = order[len(ties) : len(ties) + 2]
        ties += (low < high and bool(line[low] == line[high]),)  # type: ignore[assignment]
    [result] = results
    if result != order and dtype == np.int64:  # Fractions would be sorted by another routine
        now.path.note(Note.INTEGERS)
    return list(result)


@cache
def _orders(order: tuple[int, ...], ties: tuple[bool, ...], dtype: Any, kind: Any) -> set[tuple[int, ...]]:
    """What the real sort can return, given the stable order and which of its first neighbours are equal."""
    open_ties = (
        (False, True) if low < high else (False,) for low, high in zip(order[len(ties) :], order[len(ties) + 1 :])
    )
    found = set()
    for rest in product(*open_ties):
        ranks = np.empty(len(order), dtype)
        ranks[list(order)] = list(accumulate((not tie for tie in (*ties, *rest)), initial=0))
        found.add(tuple(np.argsort(ranks, kind=kind).tolist()))
    return found


def _lexsort(function: Function, keys: Any) -> Any:
    array, model = lifted(keys, as_given=True), function(shadow(keys))
    if array.ndim != 2 or any(map(is_nan, array.cells.flat)):
        give_up(refusals.numpy_function("lexsort with these keys"))
    columns = [column[::-1] for column in _lines(array, 0)]
    return finished(sorted(range(len(columns)), key=columns.__getitem__), model)


def _unique(function: Function, a: Any) -> Any:
    array = lifted(a)
    if any(map(is_nan, array.cells.flat)):
        give_up(refusals.numpy_function("unique with nan"))
    line = _sorted(list(array.cells.flat))
    kept = [cell for k, cell in enumerate(line) if not k or cell != line[k - 1]]
    return finished(kept, np.empty(len(kept), array.dtype))


def _product(function: Function, a: Any, b: Any) -> Any:
    left, right, model = lifted(a), lifted(b), function(shadow(a), shadow(b))
    if not (1 <= left.ndim <= 2 and 1 <= right.ndim <= 2):
        give_up(refusals.numpy_function(f"{function.__name__} in these dimensions"))
    pairs = product(_lines(left, -1), _lines(right, 0))
    return finished((_total(list(map(operator.mul, row, column))) for row, column in pairs), model)


def _on_truth(function: Function, a: Any) -> Any:
    return function(followed(np.not_equal, a, 0))


ON_COSTS.update(dict.fromkeys(_TO_ONE, _reduced))
ON_COSTS.update(dict.fromkeys((np.nonzero, np.flatnonzero, np.argwhere), _on_truth))
ON_COSTS.update({np.cumsum: _cumsum, np.diff: _diff, np.sort: _sort, np.argsort: _sort, np.lexsort: _lexsort})
ON_COSTS.update({np.unique: _unique, np.dot: _product, np.matmul: _product})
ON_COSTS[np.trace] = lambda function, a: followed(np.sum, followed(np.diagonal, a))
