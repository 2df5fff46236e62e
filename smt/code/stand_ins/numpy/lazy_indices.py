"""The result of `argsort`, decided only as far as it is read. Whatever else is done with it first decides it all."""

import operator
from collections.abc import Callable, Iterator
from types import MethodType
from typing import Any

import numpy as np

from choreproof.smt.code.stand_ins.lazy_lists import HalfSorted, RankingReader
from choreproof.smt.code.stand_ins.numpy.arrays import as_real, finished, followed, refuse_swap_of_rows
from choreproof.smt.code.stand_ins.registry import DISGUISES, Function
from choreproof.smt.code.values.rankings import Pending, decided, relabelled

# An open place is stored as this number plus its position in a list. Nothing else has written to the array by then.
_FIRST_CODE = -(2**62)


class LazyIndices:
    """It is no `ndarray`, so compiled code can reach its memory only through `__array__`."""

    __slots__ = ("_pending", "_view", "_whole")
    __class__ = property(lambda self: np.ndarray)
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, view: Any, whole: list[Any], pending: list[Pending]) -> None:
        """`whole` holds the array that `argsort` made and the copies taken from it, until they are decided."""
        self._view, self._whole, self._pending = view, whole, pending

    @staticmethod
    def of(entries: Any, model: Any) -> Any:
        """An array like `model`, from an array of indices and `Pending` ones."""
        pending = [entry for entry in entries.flat if type(entry) is Pending]
        codes = iter(range(_FIRST_CODE, 0))
        array = finished((next(codes) if type(entry) is Pending else entry for entry in entries.flat), model)
        return LazyIndices(array, [array], pending) if pending else array

    def __len__(self) -> int:
        return len(self._view)

    def __getitem__(self, index: Any) -> Any:
        found = self._view[index if type(index) is int else as_real(index)]
        if not self._whole:
            return found
        if type(found) is not np.ndarray:
            return found if found >= 0 else decided(self._pending[int(found) - _FIRST_CODE])
        if type(index) not in (int, slice):
            self._whole.append(found)
        return LazyIndices(found, self._whole, self._pending)

    def __setitem__(self, index: Any, value: Any) -> None:
        if type(value) is LazyIndices:
            refuse_swap_of_rows(self._view, value._view)
            value = value.__array__()
        self.__array__()[as_real(index)] = value

    def __bytes__(self) -> bytes:
        return bytes(self.__array__())

    def __iter__(self) -> Iterator[Any]:
        return RankingReader(map(self.__getitem__, range(len(self._view))), self._lazy_list if self.ndim == 1 else None)

    def __reversed__(self) -> Iterator[Any]:
        return map(self.__getitem__, reversed(range(len(self._view))))

    def tolist(self) -> Any:
        if self._whole and self._view.ndim > 1:
            return [row.tolist() for row in self]
        return self._as_list(int) if self._whole and self._view.ndim else self.__array__().tolist()

    def _lazy_list(self) -> Any:
        return self._as_list(np.int64) if self._whole and self._view.ndim == 1 else [*self]

    def _as_list(self, number: Callable[[Any], Any]) -> HalfSorted:
        entries = [code if code >= 0 else self._pending[code - _FIRST_CODE] for code in self._view.tolist()]
        return HalfSorted(relabelled(entries, number))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        for array in self._whole:
            is_open = array < 0
            array[is_open] = [decided(self._pending[code - _FIRST_CODE]) for code in array[is_open].tolist()]
        self._whole.clear()
        return np.array(self._view, dtype, copy=True) if copy else np.asarray(self._view, dtype)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        return followed(ufunc if method == "__call__" else getattr(ufunc, method), *inputs, **keywords)

    def __array_function__(self, function: Function, types: Any, arguments: Any, keywords: Any) -> Any:
        return followed(function, *arguments, **keywords)

    def __getattr__(self, name: str) -> Any:
        if name in ("shape", "ndim", "size", "dtype") or not hasattr(np.ndarray, name):
            return getattr(self._view, name)
        if name == "astype":
            return lambda *arguments, **keywords: followed(np.ndarray.astype, self, *arguments, **keywords)
        found = getattr(self.__array__(), name)
        return MethodType(_after_deciding(name), self) if callable(found) else self if found is self._view else found


def _after_deciding(name: str) -> Function:
    def method(self: LazyIndices, *arguments: Any, **keywords: Any) -> Any:
        given = (part.__array__() if type(part) is LazyIndices else part for part in arguments)
        # An operator must let a subclass on its right go first.
        call = vars(operator).get(name) if name.startswith("__") else None
        result = (call or getattr(np.ndarray, name))(self.__array__(), *given, **keywords)
        return self if result is self._view else result

    return method


for _name, _method in vars(np.ndarray).items():
    is_special = _name.startswith("__") and not _name.startswith(("__array", "__new", "__class", "__getattr"))
    if is_special and callable(_method) and _name not in vars(LazyIndices):
        setattr(LazyIndices, _name, _after_deciding(_name))
DISGUISES[LazyIndices] = np.ndarray
