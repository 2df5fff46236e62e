"""A deque made from a sort that is still open. Whatever is done with it, but for the methods here, first decides it."""

import collections
from collections import deque
from collections.abc import Iterator
from typing import Any

from choreproof.smt.code.stand_ins.lazy_lists import OF_EVERY_OBJECT, HalfSorted
from choreproof.smt.code.stand_ins.registry import DISGUISES, Function, replaces
from choreproof.smt.code.values.rankings import decided

_MOVING = {"append", "appendleft", "insert", "clear", "reverse", "rotate", "__len__", "__setitem__", "__delitem__"}


class HalfSortedDeque(deque[Any]):
    __slots__ = ()
    __class__ = property(lambda self: deque)

    def __getitem__(self, index: Any) -> Any:
        return decided(deque.__getitem__(self, index))

    def __iter__(self) -> Iterator[Any]:
        return map(decided, deque.__iter__(self))

    def __contains__(self, value: Any) -> bool:
        return value in self._as_list()

    def pop(self) -> Any:  # type: ignore[override]
        return decided(deque.pop(self))

    def popleft(self) -> Any:
        return decided(deque.popleft(self))

    def remove(self, value: Any, /) -> None:
        if not (entries := self._as_list()).is_of_names(value) or value not in entries:
            return deque.remove(self._decided(), value)
        entries.remove(value)
        self.clear()
        return deque.extend(self, list.__iter__(entries))

    def __reduce__(self) -> Any:
        return deque, (), None, iter(self)

    def _as_list(self) -> HalfSorted:
        return HalfSorted(deque.__iter__(self))

    def _decided(self) -> "HalfSortedDeque":
        for k, value in enumerate([*self]):
            self[k] = value
        return self


def _after_deciding(name: str) -> Function:
    def method(*arguments: Any, **keywords: Any) -> Any:
        given = (part._decided() if type(part) is HalfSortedDeque else part for part in arguments)
        return getattr(deque, name)(*given, **keywords)

    return method


for _name in vars(deque).keys() - vars(HalfSortedDeque).keys() - _MOVING - OF_EVERY_OBJECT:
    if callable(getattr(deque, _name)):
        setattr(HalfSortedDeque, _name, _after_deciding(_name))
DISGUISES[HalfSortedDeque] = deque
HalfSortedDeque.__name__ = "deque"  # for `repr`, and the messages of errors


@replaces(collections, "deque")
def _deque(function: Function, iterable: Any = (), maxlen: int | None = None) -> Any:
    if maxlen is None and hasattr(type(iterable), "_lazy_list"):
        iterable = iterable._lazy_list()
        if type(iterable) is HalfSorted:
            return HalfSortedDeque(list.__iter__(iterable))
    return function(iterable, maxlen)
