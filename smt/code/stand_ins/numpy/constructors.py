"""numpy's functions that make arrays, or only move their cells about. Importing this registers all the stand-ins."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from choreproof.smt.code.stand_ins.numpy import reductions, sorts  # noqa: F401 - they register their functions
from choreproof.smt.code.stand_ins.numpy.arrays import (
    ALWAYS,
    ON_COSTS,
    Array,
    CostArray,
    Numeric,
    Option,
    as_python,
    as_real,
    cast,
    concretely,
    finished,
    followed,
    grid,
    is_number,
    is_numeric,
    lifted,
    require_one_dtype,
    shadow,
    wrapped,
)
from choreproof.smt.code.stand_ins.numpy.elementwise import cell_by_cell
from choreproof.smt.code.stand_ins.registry import DECLINED, Function, checked_call, intercepts, replaces
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import holds_unknowns
from choreproof.smt.code.values.opaque import opaque_here
from choreproof.smt.code.values.operands import array_rules, note_numpy
from choreproof.smt.code.values.paths import current, give_up

Ours = Annotated[Any, lambda value: type(value) is CostArray]
Arrays = Annotated[Any, lambda parts: isinstance(parts, list | tuple | CostArray) and is_numeric(parts)]

_REARRANGING = (
    *(np.copy, np.transpose, np.reshape, np.ravel, np.squeeze, np.expand_dims, np.swapaxes, np.flip, np.fliplr),
    *(np.flipud, np.roll, np.tile, np.repeat, np.take_along_axis, np.delete, np.diag, np.diagonal, np.broadcast_to),
)
_BLANK: tuple[Any, ...] = (np.zeros, np.ones, np.empty, np.eye, np.identity)
_JOINING = (np.concatenate, np.stack, np.vstack, np.hstack, np.column_stack)


def _array(function: Function, values: Any, /, dtype: Option = None, **options: Option) -> Any:
    is_ours = type(values) is CostArray
    if options.keys() - {"copy", "order", *(() if is_ours else ["ndmin"])} or not (is_ours or holds_unknowns(values)):
        return DECLINED
    if not (is_ours or is_numeric(values) or (dtype is not None and np.dtype(dtype).kind == "O")):
        return DECLINED
    given = shadow(values)
    model = function(given, dtype, **options)
    if model is given:  # it has no gaps between its cells, and `values` may have
        minds_gaps = function is np.ascontiguousarray or "order" in options
        return DECLINED if minds_gaps and not values.cells.flags.forc else values
    if dtype is None:
        require_one_dtype(values)
    return _as_type(values, model, asked=dtype is not None)


def _as_type(value: Any, model: Any, *, asked: bool = True) -> Any:
    """A copy in the model's type. Asking for integers would cut the fractions off costs."""
    if asked and model.dtype == np.int64 and holds_unknowns(value) and getattr(value, "dtype", None) != np.int64:
        give_up(refusals.NARROW)
    return finished(lifted(value, model.dtype).cells.flat, model)


def _astype(function: Function, array: Ours, /, dtype: Option, *, copy: bool = True) -> Any:
    model = function(given := shadow(array), dtype, copy=copy)
    if not holds_unknowns(array) and model is not given:
        return DECLINED
    return array if model is given else _as_type(array, model)


def _fromiter(function: Function, values: Any, /, dtype: Option) -> Any:
    if not holds_unknowns(values := list(values)):
        return concretely(function, values, dtype)
    return (
        _as_type(values, function(shadow(values), dtype)) if all(map(is_number, values)) else give_up(refusals.COMPILED)
    )


def _float64(function: Function, value: Numeric, /) -> Any:
    model = function(given := shadow(value))
    return value if model is given else _as_type(value, model)


def _blank(function: Function, *arguments: Option, **keywords: Option) -> Any:
    return _made(function, function(*as_real(arguments), **keywords), for_costs=False)


def _blank_like(function: Function, a: Array, /, *arguments: Option, **keywords: Option) -> Any:
    """`zeros_like` of an array of whole costs is meant to hold such costs, so it is one of ours even as int64."""
    lifted(a)  # which notes that its type rests on the costs being ints
    return _made(function, function(shadow(a), *as_real(arguments), **keywords), for_costs=holds_unknowns(a))


def _full(function: Function, like: Any, /, fill_value: Numeric, *arguments: Option, **keywords: Option) -> Any:
    """`like` is a shape, or for `full_like` an array."""
    if holds_unknowns(like) if function is np.full else not (type(like) is CostArray or is_numeric(like)):
        return DECLINED
    if function is np.full_like:
        lifted(like)
    filler = shadow(fill_value) if holds_unknowns(fill_value) else as_real(fill_value)
    model = function(shadow(like), filler, *as_real(arguments), **keywords)
    is_asked = bool(arguments) or "dtype" in keywords
    if function is np.full and not is_asked:
        require_one_dtype(fill_value)
    array = _made(function, model, for_costs=holds_unknowns((like, fill_value)) and not is_asked)
    if holds_unknowns(fill_value):
        if type(array) is not CostArray:
            give_up(refusals.NARROW)
        array[...] = lifted(fill_value) if model.dtype.kind == "O" else fill_value
    return array


def _made(function: Function, model: Any, *, for_costs: bool) -> Any:
    is_integers = for_costs and model.dtype == np.int64
    array = CostArray(lifted(model).cells, model.dtype) if is_integers else wrapped(model)
    if type(array) is CostArray and function in (np.empty, np.empty_like) and model.dtype.kind != "O":
        array[...] = opaque_here(refusals.UNSET, kind=(model.dtype.type,) * 2)
    return array


def _rearranged(function: Function, a: Array, /, *arguments: Option, **keywords: Option) -> Any:
    if type(a) is not CostArray and not holds_unknowns(a):
        return DECLINED
    array = lifted(a)
    rest, options = as_real(arguments), {key: as_real(value) for key, value in keywords.items()}
    model, cells = (function(given, *rest, **options) for given in (shadow(a), array.cells))
    if type(model) is not np.ndarray:
        return finished(cells.flat if type(cells) is np.ndarray and array.dtype.kind != "O" else [cells], model)
    if cells is array.cells:
        return array
    return CostArray(cells, model.dtype) if np.may_share_memory(cells, array.cells) else finished(cells.flat, model)


def _at_least(function: Function, a: Array, /) -> Any:
    return _rearranged(function, a)


def _take(function: Function, a: Array, /, indices: Option, axis: int | None = None, *, mode: str = "raise") -> Any:
    return _rearranged(function, a, indices, axis, mode=mode)


def _joined(function: Function, parts: Arrays, /, *axis: int, **named_axis: int) -> Any:
    if len(axis) > 1 or named_axis.keys() - {"axis"}:
        return DECLINED
    model = function(shadow(parts), *axis, **named_axis)
    cells = function([lifted(lifted(part), model.dtype).cells for part in parts], *axis, **named_axis)
    return finished(cells.flat, model)


def _append(function: Function, arr: Numeric, values: Numeric, axis: int | None = None) -> Any:
    function(shadow(arr), shadow(values), axis)
    return followed(np.concatenate, [lifted(arr), lifted(values)], axis)


def _where(function: Function, condition: Numeric, /, *choices: Numeric) -> Any:
    mask = followed(np.not_equal, condition, 0) if holds_unknowns(condition) else as_real(condition)
    if not holds_unknowns(choices):
        return concretely(function, mask, *choices)
    model = function(mask, *map(shadow, choices))
    operands = [np.asarray(mask), *(lifted(lifted(choice), model.dtype).cells for choice in choices)]
    return cell_by_cell(lambda holds, a, b: a if holds else b, operands, model)


def _fill_diagonal(function: Function, a: Ours, val: Numeric) -> None:
    function(a._writable(), lifted(val, a.dtype).cells)


def _fill(function: Function, array: Ours, value: Numeric, /) -> None:
    function(shadow(array), shadow(value))
    array._writable()[...] = grid([value], ()) if array.dtype.kind == "O" else lifted(value, array.dtype).cells


def _tolist(function: Function, array: Ours, /) -> Any:
    cells = array.cells
    return (cells if array.dtype.kind == "O" else grid(map(as_python, cells.flat), cells.shape)).tolist()


def _item(function: Function, array: Ours, /, *index: int) -> Any:
    cell = array.cells.item(*index)
    return cell if array.dtype.kind == "O" else as_python(cell)


def _measured(function: Function, a: Array, /, *axis: int, **named_axis: int) -> Any:
    return function(shadow(a), *axis, **named_axis)


def _overlap(function: Function, a: Ours, b: Ours, /) -> Any:
    return function(a.cells, b.cells)


def _scalar_attribute(number: Any, name: str) -> Any:
    note_numpy(number._kind)
    if name in ("sum", "min", "max", "copy", "item", "tolist", "astype", "round"):
        return partial(checked_call, _scalar_method, getattr(number._kind[0], name), number)
    return None


def _scalar_method(method: Function, number: Numeric, /, *options: Option, **named: Option) -> Any:
    model, name = method(shadow(number), *options, **named), method.__name__
    if name == "round":
        return followed(np.round, number, *options, **named)
    if name == "astype":
        return _as_type(number, model) if isinstance(model, np.generic) else DECLINED
    if options or named:
        return DECLINED
    return as_python(number) if name in ("item", "tolist") else cast(number, model.dtype)


@intercepts("astype")
def _of_a_real_array(owner: Any, name: str) -> Any:
    if type(owner) is not np.ndarray or not current.path.has_symbols:
        return None
    return lambda *arguments, **keywords: concretely(np.ndarray.astype, owner, *arguments, **keywords)


ALWAYS.update(dict.fromkeys((np.array, np.asarray, np.asanyarray, np.ascontiguousarray), _array))
ALWAYS.update(dict.fromkeys(_BLANK, _blank))
ALWAYS.update({np.zeros_like: _blank_like, np.ones_like: _blank_like, np.empty_like: _blank_like})
ALWAYS.update(dict.fromkeys(_REARRANGING, _rearranged))
ALWAYS.update({np.full: _full, np.full_like: _full, np.atleast_1d: _at_least, np.atleast_2d: _at_least})
ALWAYS.update({np.take: _take, np.fromiter: _fromiter, np.ndarray.astype: _astype})
ALWAYS.update({np.ndarray.tolist: _tolist, np.ndarray.item: _item})
ALWAYS.update(dict.fromkeys((np.shares_memory, np.may_share_memory), _overlap))
ON_COSTS.update(dict.fromkeys(_JOINING, _joined))
ON_COSTS.update(dict.fromkeys((np.shape, np.ndim, np.size, np.isscalar), _measured))
ON_COSTS.update({np.append: _append, np.where: _where, np.fill_diagonal: _fill_diagonal})
ON_COSTS[np.float64], ON_COSTS[np.ndarray.fill] = _float64, _fill
array_rules["attribute"] = _scalar_attribute

replaces(np, *(name for name, value in vars(np).items() if callable(value) and (value in ALWAYS or value in ON_COSTS)))(
    followed
)
