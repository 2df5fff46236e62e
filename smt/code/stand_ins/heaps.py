"""The heaps of `heapq`. The real functions move the entries, so the list is laid out as it would be."""

import heapq
from typing import Any

from choreproof.smt.code.stand_ins.lazy_lists import HalfSorted, SortableList
from choreproof.smt.code.stand_ins.registry import replaces
from choreproof.smt.code.values.symbolic import is_symbolic, kind_of


class _Entry:
    """A cost followed by a tie-breaker. Python would first ask whether two costs are equal: a needless fork."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __lt__(self, other: "_Entry") -> Any:
        mine, theirs = self.value, other.value
        return mine[0] <= theirs[0] if mine[1] < theirs[1] else mine[0] < theirs[0]


@replaces(heapq, "heapify", "heappush", "heappop", "heappushpop", "heapreplace")
def _on_a_heap(function: Any, heap: Any, /, *item: Any) -> Any:
    if type(heap) is HalfSorted:  # these read a list's memory, and bypass its methods
        heap._decide()
    if type(heap) not in (list, SortableList) or not _have_tie_breakers([*heap, *item]):
        return function(heap, *item)
    entries = [*map(_Entry, heap)]
    taken = function(entries, *map(_Entry, item))
    heap[:] = [entry.value for entry in entries]
    return taken and taken.value


def _have_tie_breakers(values: list[Any]) -> bool:
    """Whether each starts with a number, some of them unknown, and goes on with an integer or a name of its own."""
    if {*map(type, values)} not in ({tuple}, {list}) or min(map(len, values)) < 2:
        return False
    numbers, names = [value[0] for value in values], [value[1] for value in values]
    are_distinct = {*map(type, names)} in ({int}, {str}) and len({*names}) == len(names)
    return are_distinct and any(map(is_symbolic, numbers)) and all(map(kind_of, numbers))
