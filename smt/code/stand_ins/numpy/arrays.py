"""An array that can hold symbolic costs. It is no `ndarray`, so that compiled code can never read it unnoticed."""

import copy
import inspect
import operator
import sys
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from typing import Annotated, Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from choreproof.smt.code.stand_ins.registry import DECLINED, DISGUISES, Function, tried
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import HoldsCells, holds_unknowns, is_unknown, kind_of_type
from choreproof.smt.code.values.opaque import is_opaque, shown
from choreproof.smt.code.values.operands import note_numpy
from choreproof.smt.code.values.paths import Note, Obstacle, current, give_up
from choreproof.smt.code.values.places import caller, instruction_of, is_library, module_of
from choreproof.smt.code.values.symbolic import converted, is_symbolic

# How each of numpy's functions is followed. Those in the first table also see arrays that hold no cost yet.
ALWAYS: dict[Any, Function] = {}
ON_COSTS: dict[Any, Function] = {}

UFUNCS: dict[str, Any] = {  # of each operator
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "truediv": np.true_divide,
    "pow": np.power,
    "floordiv": np.floor_divide,
    "mod": np.remainder,
    "matmul": np.matmul,
    "lshift": np.left_shift,
    "rshift": np.right_shift,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "xor": np.bitwise_xor,
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "eq": np.equal,
    "ne": np.not_equal,
    "neg": np.negative,
    "pos": np.positive,
    "abs": np.absolute,
    "invert": np.invert,
}

_METHODS = {
    *("sum", "prod", "min", "max", "mean", "argmin", "argmax", "argsort", "cumsum", "any", "all", "nonzero", "dot"),
    *("round", "take", "repeat", "diagonal", "trace", "std", "var"),
}
_VIEWS = {"copy", "flatten", "ravel", "reshape", "transpose", "squeeze", "swapaxes"}

_lent: list[tuple[weakref.ref[Any], Any]] = []  # real copies that pass for views, each with the cells that it shows
_hidden: Callable[[Any], str] = shown(lambda array: give_up(refusals.TEXT))


class CostArray(HoldsCells):
    """`cells` holds unknowns and numpy's own scalars, all of the type that `dtype` says."""

    __slots__ = ("cells", "dtype")
    dtype: Any

    def __init__(self, cells: Any, dtype: Any) -> None:
        _set_cells(self, cells)
        _set_dtype(self, dtype)

    def __setattr__(self, name: str, value: Any) -> None:
        give_up(refusals.numpy_function(f"setting of {name}"))

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, index: Any) -> Any:
        found = self.cells[index if type(index) is int else (index := as_real(index))]
        if is_symbolic(found):
            return found
        return found if type(found) is np.ndarray and self._is_one_object(index) else self._like(found)

    def __setitem__(self, index: Any, value: Any) -> None:
        self._writable()
        if type(value) is CostArray:
            refuse_swap_of_rows(self.cells, value.cells)
        if self._is_one_object(index := as_real(index)):
            self.cells[index] = value
        elif is_unknown(value) or kind_of_type(type(value)):
            cell = cast(value, self.dtype)
            self.cells[index] = grid([cell], ()) if type(self.cells[index]) is np.ndarray else cell
        elif not holds_unknowns(value):
            real = np.empty(self.cells.shape, self.dtype)
            real[index] = as_real(value)
            self.cells[index] = grid(np.asarray(real[index]).flat, np.shape(real[index]))
        elif is_numeric(value) and (self.dtype.kind != "O" or np.ndim(shadow(value)) <= np.ndim(self.cells[index])):
            shadow(self)[index] = shadow(value)  # which raises if the shapes do not fit
            self.cells[index] = lifted(value, self.dtype).cells
        else:
            give_up(refusals.mixing(type(value)))

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self.cells)))

    def __bool__(self) -> bool:
        return bool(shadow(self)) and bool(self.cells.flat[0])

    def __contains__(self, value: Any) -> bool:
        return bool(followed(np.any, self == value))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        real = self._real_copy().astype(dtype or self.dtype, copy=False)
        if copy or real.dtype != self.dtype:
            return real
        lent = as_strided(real)  # it lives as long as any view of it, however long `real` is kept
        _lent[:] = [*(entry for entry in _lent if entry[0]() is not None), (weakref.ref(lent), self.cells)]
        before, obstacle = real.tobytes(), Obstacle(refusals.WRITTEN_BY_LIBRARY, caller()[0])
        current.path.final_checks.append(lambda: None if real.tobytes() == before else obstacle)
        return lent

    def __bytes__(self) -> bytes:
        return bytes(self._real_copy())

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`match` and `singledispatch` read this. A library that was told the same would read the array's memory."""
        module = module_of(sys._getframe(1))
        return CostArray if is_library(module) and module != "functools" else np.ndarray

    def _real_copy(self) -> Any:
        return give_up(refusals.COMPILED) if holds_unknowns(self) else self.cells.astype(self.dtype)

    def _writable(self) -> Any:
        """The cells. Whoever has kept the result of `__array__` expects it to show what is written to them."""
        if any(real() is not None and np.may_share_memory(cells, self.cells) for real, cells in _lent):
            give_up(refusals.LENT_ARRAY)
        return self.cells

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        return followed(ufunc if method == "__call__" else getattr(ufunc, method), *inputs, **keywords)

    def __array_function__(self, function: Function, types: Any, arguments: Any, keywords: Any) -> Any:
        return followed(function, *arguments, **keywords)

    def __format__(self, spec: str) -> str:
        return _hidden(self) if holds_unknowns(self) else format(as_real(self), spec)

    def __str__(self) -> str:
        return format(self)

    def __repr__(self) -> str:
        return _hidden(self) if holds_unknowns(self) else repr(as_real(self))

    def __deepcopy__(self, memo: dict[int, Any]) -> "CostArray":
        return CostArray(_laid_out((copy.deepcopy(cell, memo) for cell in self.cells.flat), self.cells), self.dtype)

    def __copy__(self) -> Any:
        return self.copy("K")

    def __reduce_ex__(self, protocol: Any) -> Any:
        return as_real(self).__reduce_ex__(protocol)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"'numpy.ndarray' object has no attribute {name!r}")
        if name in ("shape", "ndim", "size"):
            return getattr(self.cells, name)
        if name == "T":
            return self._like(self.cells.T)
        if name in _VIEWS:
            return lambda *arguments, **keywords: self._like(getattr(self.cells, name)(*arguments, **keywords))
        if name in _METHODS:
            return partial(followed, getattr(np, name), self)
        if not callable(method := getattr(np.ndarray, name)):
            give_up(refusals.numpy_function(name))
        return partial(followed, method, self)

    def clip(self, min: Any = None, max: Any = None, *rest: Any, **keywords: Any) -> Any:
        return followed(np.clip, self, min, max, *rest, **keywords)

    def _like(self, part: Any) -> Any:
        if part is self.cells:
            return self
        return CostArray(part, self.dtype) if type(part) is np.ndarray else read(part, self.dtype)

    def _is_one_object(self, index: Any) -> bool:
        """A cell of an array of objects can hold a list or an array."""
        return self.dtype.kind == "O" and type(np.empty(self.cells.shape, bool)[index]) is not np.ndarray


_set_cells, _set_dtype = (vars(CostArray)[name].__set__ for name in CostArray.__slots__)
DISGUISES[CostArray] = np.ndarray


def refuse_swap_of_rows(array: Any, assigned: Any) -> None:
    """Call it from `__setitem__`. Compiled code, such as numpy's `shuffle`, takes our arrays for lists of rows."""
    if array.ndim > 1 and np.may_share_memory(array, assigned) and "CALL" in instruction_of(sys._getframe(2)):
        give_up(refusals.WRITTEN_BY_LIBRARY)


def _operator(name: str, form: str) -> Function:
    """`form` is "" for the plain operator, "r" for its reflection and "i" for the one in place."""
    real, ufunc = getattr(operator, f"__{form.strip('r')}{name}__"), UFUNCS[name]

    def method(self: CostArray, *other: Any) -> Any:
        operands = (*other, self) if form == "r" else (self, *other)
        if not holds_unknowns(operands):
            return concretely(real, *operands)
        return followed(ufunc, *operands, out=(self,)) if form == "i" else followed(ufunc, *operands)

    return method


for _name in UFUNCS:
    for _form in ("", "r", "i") if hasattr(operator, f"__i{_name}__") else ("",):
        setattr(CostArray, f"__{_form}{_name}__", _operator(_name, _form))
for _name in ("__float__", "__int__", "__complex__", "__index__", "__divmod__", "__rdivmod__", "__delitem__"):
    setattr(CostArray, _name, lambda *operands, name=_name: followed(getattr(np.ndarray, name), *operands))
CostArray.__hash__ = None  # type: ignore[assignment]


def followed(function: Function, /, *arguments: Any, **keywords: Any) -> Any:
    if not current.path.has_symbols:
        return function(*arguments, **keywords)
    if not arguments and (first := _first_parameter(function)) in keywords:
        arguments = (keywords.pop(first),)
    if function in ALWAYS and (result := tried(ALWAYS[function], function, arguments, keywords)) is not DECLINED:
        return result
    if not holds_unknowns((*arguments, *keywords.values())):
        return concretely(function, *arguments, **keywords)
    if function in ON_COSTS and (result := tried(ON_COSTS[function], function, arguments, keywords)) is not DECLINED:
        return result
    is_known = function in ALWAYS or function in ON_COSTS
    return give_up(refusals.arguments(function) if is_known else refusals.numpy_function(function.__name__))


@cache
def _first_parameter(function: Function) -> str:
    """Its name, if it may be passed by name."""
    with suppress(ValueError, StopIteration):
        first = next(iter(inspect.signature(function).parameters.values()))
        return first.name if first.kind is first.POSITIONAL_OR_KEYWORD else ""
    return ""


def concretely(function: Function, /, *arguments: Any, **keywords: Any) -> Any:
    """The real function on real copies. What it writes to them is written back."""
    copies: dict[int, tuple[Any, Any]] = {}
    result = function(*as_real(arguments, copies), **{key: as_real(value, copies) for key, value in keywords.items()})
    written = [
        (array, real)
        for array, real in copies.values()
        if type(array) is CostArray and real.tobytes() != array._real_copy().tobytes()
    ]
    for array, real in written:
        if real.shape != array.shape:
            give_up(refusals.numpy_function(function.__name__))
        array._writable()[...] = grid(real.flat, real.shape)

    def as_ours(part: Any) -> Any:
        if type(part) in (list, tuple):
            return part if any(part is given for given in arguments) else type(part)(map(as_ours, part))
        for array, real in copies.values() if isinstance(part, np.ndarray) else ():
            if part is real:
                return array
            if np.may_share_memory(part, real):  # a view of our copy would miss what is written later
                return give_up(refusals.numpy_function(function.__name__)) if type(array) is CostArray else part
        is_a_view = type(part) is np.ndarray and any(_shares_its_memory(given, part) for given in arguments)
        return part if is_a_view else wrapped(part)

    return as_ours(result)


def _shares_its_memory(value: Any, array: Any) -> bool:
    """For a buffer, or for something that holds an array, such as a masked one."""
    if type(value) in DISGUISES or type(value) in (list, tuple, int, float) or isinstance(value, type | np.generic):
        return False
    if not any(hasattr(type(value), name) for name in ("__array__", "__array_interface__")):
        try:
            value = memoryview(value)
        except TypeError:
            return False
    return bool(np.may_share_memory(value, array))


def wrapped(result: Any) -> Any:
    """An array of floats may be given a cost later on."""
    if type(result) is np.ndarray and result.dtype in (np.float64, object) and result.flags.writeable:
        return CostArray(_laid_out(result.flat, result), result.dtype)
    return result


def as_real(value: Any, copies: dict[int, tuple[Any, Any]] | None = None) -> Any:
    """`copies` gathers each array that is met, with the real one that is used for it."""
    kind = DISGUISES.get(type(value)) or type(value)
    if kind is np.ndarray:
        make = value._real_copy if type(value) is CostArray else value.__array__
        if copies is None:
            return make()
        if id(value) not in copies:
            copies[id(value)] = value, make()
        return copies[id(value)][1]
    if kind is not list and kind is not tuple:
        return value
    parts = [as_real(part, copies) for part in value]
    return value if type(value) is kind and all(map(operator.is_, parts, value)) else kind(parts)


def is_numeric(value: Any) -> bool:
    """A number, a plain array of numbers, or lists and tuples of those. Masked arrays and data frames are not."""
    kind = DISGUISES.get(type(value)) or type(value)
    if kind is np.ndarray:
        cells = value.cells if type(value) is CostArray else value
        return value.dtype.kind in "biuf" or (value.dtype.kind == "O" and all(map(is_number, cells.flat)))
    return all(map(is_numeric, value)) if issubclass(kind, list | tuple | range) else is_number(value)


def is_number(value: Any) -> bool:
    if is_opaque(value):
        return bool(value._is_number)
    return is_symbolic(value) or kind_of_type(type(value)) is not None or issubclass(type(value), np.integer)


Numeric = Annotated[Any, is_numeric]
Array = Annotated[Any, lambda value: type(value) is CostArray or is_numeric(value)]  # its cells may be any objects
Option = Annotated[Any, lambda value: not holds_unknowns(value)]


def shadow(value: Any) -> Any:
    """The same shape, layout and types, with ones for costs."""
    if type(value) is CostArray and value.dtype.kind == "O":
        return _laid_out((type(shadow(cell))(1) if is_number(cell) else 1 for cell in value.cells.flat), value.cells)
    if type(value) is CostArray:
        return np.ones_like(value.cells, value.dtype)
    if is_unknown(value):
        return value._kind[0](1) if is_symbolic(value) else value._example
    if issubclass(type(value), list | tuple):
        return [*map(shadow, value)] if issubclass(type(value), list) else tuple(map(shadow, value))
    return as_real(value)


def grid(cells: Iterable[Any], shape: tuple[int, ...]) -> Any:
    return np.fromiter(cells, dtype=object).reshape(shape)


def _laid_out(cells: Iterable[Any], model: Any) -> Any:
    """The order in memory decides whether `ravel` and `reshape` give a view or a copy."""
    if model.flags.c_contiguous:
        return grid(cells, model.shape)
    result = np.empty_like(model, dtype=object)
    result[...] = grid(cells, model.shape)
    return result


def lifted(value: Any, dtype: Any = None, *, as_given: bool = False) -> CostArray:
    """What `np.asarray` makes of it. `as_given` leaves exact numbers as they are, where only their order matters."""
    if type(value) is CostArray and (dtype is None or dtype == value.dtype):
        return value
    model = np.asarray(shadow(value), dtype=dtype)
    cells = _leaves(value, model.ndim, model.dtype)
    if dtype is None and not as_given:
        require_one_dtype(value)
    if not (as_given and model.dtype == np.int64):
        cells = (cast(cell, model.dtype) for cell in cells)
    return CostArray(_laid_out(cells, model), model.dtype)


def require_one_dtype(value: Any) -> None:
    """Where numpy chooses the dtype. For Fractions it would choose objects, and for a mean go by its value."""
    if is_unknown(value):
        if len(value._kind or ()) > 2:
            give_up(refusals.INT_OR_FLOAT)
        if Fraction in (value._kind or ())[1:] and value._kind[0] is not Fraction:
            current.path.note(Note.INTEGERS)
    elif issubclass(type(value), list | tuple):
        for part in value:
            require_one_dtype(part)


def _leaves(value: Any, depth: int, dtype: Any) -> Iterator[Any]:
    if (DISGUISES.get(type(value)) or type(value)) is np.ndarray and value.ndim == depth:
        cells = (value.cells if type(value) is CostArray else as_real(value)).flat
        if value.dtype.kind == "f" and dtype.kind in "iu":  # unlike a lone inf, one in an array is cast without error
            cells = (cell if is_unknown(cell) else cell.astype(dtype) for cell in cells)
        yield from map(as_python, cells) if dtype.kind == "O" and value.dtype.kind != "O" else cells
    elif depth:
        for part in value:
            yield from _leaves(part, depth - 1, dtype)
    else:
        yield value


def cast(value: Any, dtype: Any) -> Any:
    """What storing it in an array of this type makes of it."""
    if type(value) is dtype.type or dtype.kind == "O":
        return value
    if not is_unknown(value):
        cell = np.empty((), dtype)
        cell[()] = value
        return cell[()]
    kind = (dtype.type, dtype.type)
    if value._kind == kind:
        return value
    if dtype.kind == "b":
        return np.bool_(bool(value))
    if not is_number(value):
        value._refuse()
    if dtype == np.int64 and value._kind and value._kind[0] in (int, np.int64):
        current.path.note(Note.INTEGERS)
    elif dtype == np.int64 and is_opaque(value):
        value = value._apply(int)
    elif dtype != np.float64:
        give_up(refusals.NARROW)
    return value._as(kind) if is_opaque(value) else converted(value, kind)


def read(cell: Any, dtype: Any) -> Any:
    """numpy makes a new scalar at each reading, so a nan in one tuple never equals that in another."""
    return cell if is_symbolic(cell) or dtype.kind in "Ob" else +cell


def finished(cells: Iterable[Any], model: Any) -> Any:
    """The result that has these cells, and the shape and type of the real function's result on ones."""
    if type(model) is not np.ndarray:
        [cell] = cells
        return read(cast(cell, model.dtype), model.dtype) if isinstance(model, np.generic) else cell
    result = _laid_out((cast(cell, model.dtype) for cell in cells), model)
    if model.dtype in (np.float64, object) or any(map(is_unknown, result.flat)):
        return CostArray(result, model.dtype)
    return result.astype(model.dtype)


def as_python(cell: Any) -> Any:
    if not is_unknown(cell):
        return cell.item() if isinstance(cell, np.generic) else cell
    if not (cell._kind and issubclass(cell._kind[0], np.generic)):
        return cell
    note_numpy(cell._kind)
    kind = (type(cell._kind[0](1).item()),) * 2
    return cell._as(kind) if is_opaque(cell) else converted(cell, kind)
