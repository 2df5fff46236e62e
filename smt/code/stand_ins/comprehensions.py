"""A list comprehension over a sort that is still open gives a list that is open too."""

import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from choreproof.smt.code.stand_ins.lazy_lists import (
    HalfSorted,
    RankingReader,
    SortableList,
    set_class,
    unordered_rounds,
)
from choreproof.smt.code.values.deferred import can_be_deferred


def begin_comprehension(variables: Sequence[str], result: list[Any], iterator: Any) -> tuple[Any, list[Any]]:
    """Rewritten code calls this before a list comprehension, and goes on with the iterator and list that it returns.

    If its rounds have no side effects, they can take the undecided values in any order. The result is ranked alike.
    `variables` are those that it reads.
    """
    is_unread = type(iterator) is RankingReader and iterator.source and type(result) in (list, SortableList)
    source = iterator.source() if is_unread and not result else None
    if type(source) is not HalfSorted or not (part := source._open_part()):
        return iterator, result
    frame, elements, (start, ranking) = sys._getframe(1), source._in_any_order(), part
    if (rounds := unordered_rounds(elements, lambda: [*map(frame.f_locals.get, variables)])) is None:
        return iterator, result
    size = len(ranking.undecided)
    ranking = ranking.among(range(size), ranking.undecided)  # the rounds may decide more of the original
    made = SortableList()
    lengths: list[int] = []  # of the result, before each round

    def values() -> Iterator[Any]:
        for value in rounds:
            lengths.append(len(made))
            yield value
        lengths.append(len(made))
        kept = [k for k in range(size) if lengths[start + k + 1] > lengths[start + k]]
        places = slice(lengths[start], lengths[start + size])
        made[places] = ranking.among(kept, made[places]).entries()
        set_class(made, HalfSorted)

    def adds_one_at_most() -> bool:
        return all(after - before <= 1 for before, after in pairwise([*lengths, len(made)])) and can_be_deferred(made)

    rounds.checks.append(adds_one_at_most)
    iterator.entries, iterator.source = iter(()), None
    return values(), made
