"""numpy's functions that make arrays, or only move their cells about. Importing this registers all the stand-ins."""

from functools import partial
from typing import Any

import numpy as np

from choreproof.smt.code.stand_ins.numpy import reductions  # noqa: F401 - it registers its functions
from choreproof.smt.code.stand_ins.numpy.arrays import (
    ALWAYS,
    ON_COSTS,
    CostArray,
    Function,
    as_python,
    as_real,
    as_type,
    cast,
    concretely,
    finished,
    followed,
    grid,
    holds_costs,
    lifted,
    shadow,
)
from choreproof.smt.code.stand_ins.numpy.elementwise import cell_by_cell
from choreproof.smt.code.stand_ins.registry import intercepts, replaces
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.opaque import opaque_here
from choreproof.smt.code.values.paths import give_up, now
from choreproof.smt.code.values.symbolic import array_rules, is_symbolic

_REARRANGING = (
    *(np.copy, np.transpose, np.reshape, np.ravel, np.squeeze, np.expand_dims, np.swapaxes, np.atleast_1d),
    *(np.atleast_2d, np.flip, np.fliplr, np.flipud, np.roll, np.tile, np.repeat, np.take, np.take_along_axis),
    *(np.delete, np.diag, np.diagonal, np.broadcast_to),
)
_FILLING: tuple[Any, ...] = (
    *(np.zeros, np.ones, np.full, np.empty, np.eye, np.identity),
    *(np.zeros_like, np.ones_like, np.full_like, np.empty_like),
)
_JOINING = (np.concatenate, np.stack, np.vstack, np.hstack, np.column_stack)


def _array(function: Function, values: Any, dtype: Any = None, **options: Any) -> Any:
    if type(values) is CostArray and (dtype is None or np.dtype(dtype) == values.dtype) and "ndmin" not in options:
        return values.copy() if options.get("copy", function is np.array) else values
    if not holds_costs(values):
        return concretely(function, values, dtype, **options)
    if options.keys() - {"copy", "order"}:
        give_up(refusals.numpy_function(f"{function.__name__} with these options"))
    return lifted(values) if dtype is None else as_type(values, dtype)


def _fromiter(function: Function, values: Any, dtype: Any) -> Any:
    return as_type(list(values), dtype)


def _filled(function: Function, *arguments: Any, **keywords: Any) -> Any:
    """`zeros_like` of an array of whole costs is meant to hold such costs, so it is one of ours even as int64."""
    model = function(*map(shadow, arguments), **{key: shadow(value) for key, value in keywords.items()})
    is_for_costs = holds_costs((*arguments, *keywords.values())) and "dtype" not in keywords
    if model.dtype not in (np.float64, object) and not (is_for_costs and model.dtype == np.int64):
        return model if not holds_costs((*arguments[1:], *keywords.values())) else give_up(refusals.NARROW)
    if is_for_costs and function.__name__.endswith("_like"):
        lifted(arguments[0])  # which notes that its type rests on the costs being ints
    array = CostArray(grid(model.flat, model.shape), model.dtype)
    if function in (np.full, np.full_like):
        array[...] = arguments[1] if arguments[1:] else keywords["fill_value"]
    elif function in (np.empty, np.empty_like) and model.dtype.kind != "O":
        array[...] = opaque_here(refusals.UNSET)
    return array


def _rearranged(function: Function, a: Any, *arguments: Any, **keywords: Any) -> Any:
    parts = list(a) if function in _JOINING else [a]
    if not any(type(part) is CostArray or holds_costs(part) for part in parts):
        return concretely(function, a, *arguments, **keywords)
    arrays = list(map(lifted, parts))
    rest, options = as_real(arguments), {key: as_real(value) for key, value in keywords.items()}
    if {"out", "dtype"} & options.keys():
        give_up(refusals.numpy_function(f"{function.__name__} with these options"))
    model, cells = (
        function(given if function in _JOINING else given[0], *rest, **options)
        for given in ([shadow(array) for array in arrays], [array.cells for array in arrays])
    )
    if type(cells) is not np.ndarray:
        return cells
    return (
        CostArray(cells, model.dtype)
        if cells.base is not None and len(arrays) == 1 and function is not np.diag
        else finished(cells.flat, model)
    )


def _append(function: Function, a: Any, values: Any, axis: int | None = None) -> Any:
    return followed(
        np.concatenate, [a, values] if axis is not None else [lifted(a).ravel(), lifted(values).ravel()], axis or 0
    )


def _where(function: Function, condition: Any, *choices: Any) -> Any:
    mask = followed(np.not_equal, condition, 0) if holds_costs(condition) else as_real(condition)
    if not holds_costs(choices):
        return concretely(function, mask, *choices)
    operands = [np.asarray(mask), *(lifted(choice).cells for choice in choices)]
    return cell_by_cell(lambda holds, a, b: a if holds else b, operands, function(mask, *map(shadow, choices)))


def _fill_diagonal(function: Function, array: Any, value: Any) -> None:
    if type(array) is not CostArray:
        give_up(refusals.NARROW)
    function(array.cells, lifted(value, array.dtype).cells)


def _measured(function: Function, a: Any, *rest: Any) -> Any:
    return function(shadow(a), *rest)


def _scalar_attribute(number: Any, name: str) -> Any:
    if name in ("sum", "min", "max", "copy", "item", "tolist"):
        return lambda: as_python(number) if name in ("item", "tolist") else number
    if name == "astype":
        return lambda dtype: as_type([number], dtype)[0]
    return partial(followed, np.round, number) if name == "round" else None


@replaces(np, "float64")
def _float64(function: Any, *values: Any) -> Any:
    if not holds_costs(values):
        return concretely(function, *values)
    return cast(values[0], np.dtype(float)) if is_symbolic(values[0]) else as_type(values[0], float)


@intercepts("astype")
def _of_a_real_array(owner: Any, name: str) -> Any:
    if type(owner) is not np.ndarray or not now.path.has_symbols:
        return None
    return lambda *arguments, **keywords: concretely(np.ndarray.astype, owner, *arguments, **keywords)


ALWAYS.update(dict.fromkeys((np.array, np.asarray, np.asanyarray, np.ascontiguousarray), _array))
ALWAYS.update(dict.fromkeys(_FILLING, _filled))
ALWAYS.update(dict.fromkeys((*_REARRANGING, *_JOINING), _rearranged))
ALWAYS[np.fromiter] = _fromiter
ON_COSTS.update(dict.fromkeys((np.shape, np.ndim, np.size, np.isscalar), _measured))
ON_COSTS.update({np.append: _append, np.where: _where, np.fill_diagonal: _fill_diagonal})
array_rules["attribute"] = _scalar_attribute

replaces(np, *(name for name, value in vars(np).items() if callable(value) and (value in ALWAYS or value in ON_COSTS)))(
    followed
)
