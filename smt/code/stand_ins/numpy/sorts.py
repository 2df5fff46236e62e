"""numpy's functions that sort."""

import math
from functools import cache, partial
from itertools import accumulate, product
from typing import Any

import numpy as np

from choreproof.smt.code.stand_ins.numpy.arrays import ON_COSTS, CostArray, finished, lifted, read, shadow
from choreproof.smt.code.stand_ins.numpy.elementwise import is_nan
from choreproof.smt.code.stand_ins.numpy.lazy_indices import LazyIndices
from choreproof.smt.code.stand_ins.numpy.reductions import Line, Ordered, line_by_line, lines
from choreproof.smt.code.stand_ins.registry import DECLINED, Function
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.extremes import contest_of
from choreproof.smt.code.values.kinds import holds_unknowns, is_unknown
from choreproof.smt.code.values.paths import Note, current, give_up
from choreproof.smt.code.values.rankings import Ranking, can_leave_ties_open
from choreproof.smt.code.values.symbolic import with_unsure_zero

Options = tuple[tuple[str, Any], ...]  # the keywords that choose a sort

_FEW_TIES = 8  # up to here, every pattern of ties is tried on the real sort before any is forked on


def _stable_order(line: Line, *, descending: bool = False) -> list[int]:
    numbers = [k for k, cell in enumerate(line) if not is_nan(cell)]
    return sorted(numbers, key=line.__getitem__, reverse=descending) + [k for k, c in enumerate(line) if is_nan(c)]


def _sorted(line: Line, *, descending: bool = False) -> Line:
    return [with_unsure_zero(line[k], line) for k in _stable_order(line, descending=descending)]


def _sort(function: Function, a: Ordered, axis: int | None = -1, kind: str | None = None, **options: bool) -> Any:
    if options.keys() - {"stable", "descending"}:
        return DECLINED
    model, descending = function(shadow(a), axis, kind, **options), bool(options.get("descending"))
    array = lifted(a, as_given=function is np.argsort)
    is_stable = kind in ("stable", "mergesort") or options.get("stable")
    if function is np.sort:
        # Equal objects can differ in type, so their order shows.
        if array.dtype.kind == "O" and not is_stable and len({type(shadow(cell)) for cell in array.cells.flat}) > 1:
            return DECLINED
        return finished(line_by_line(partial(_sorted, descending=descending), array, axis, model).flat, model)
    if is_stable:
        rule = partial(_lazy_order, descending=descending)
    else:
        rule = partial(_real_order, array.dtype, (("kind", kind), *options.items()))
    return LazyIndices.of(line_by_line(rule, array, axis, model), model)


def _sort_in_place(function: Function, array: Ordered, /, *arguments: object, **keywords: object) -> Any:
    function(shadow(array), *arguments, **keywords)
    if type(array) is not CostArray or len(arguments) > 2 or "a" in keywords:
        return DECLINED
    if (result := _sort(np.sort, array, *arguments, **keywords)) is DECLINED:  # type: ignore[arg-type]
        return DECLINED
    array[...] = result
    return None


def _lazy_order(line: Line, *, descending: bool) -> Line:
    if len(line) < 2 or (contest := contest_of(line, greatest=descending)) is None:
        return _stable_order(line, descending=descending)
    return Ranking([*np.arange(len(line))], contest, greatest=descending).entries()


def _real_order(dtype: Any, options: Options, line: Line) -> Line:
    """The default sort is not stable. It goes by comparisons alone, so ranks with the same ties sort alike."""
    if not holds_unknowns(line):
        return list(np.argsort(np.array(line, dtype), **dict(options)))
    if any(map(is_nan, line)):
        give_up(refusals.numpy_function("argsort with nan"))
    current.path.note(Note.SORT_TIES)
    descending = bool(dict(options).get("descending"))
    if len(line) > 1 and (contest := contest_of(line, greatest=descending)) and can_leave_ties_open(contest):
        return Ranking([*np.arange(len(line))], contest, greatest=descending, any_tie=True).entries()
    order, ties = tuple(_stable_order(line, descending=descending)), ()
    infinite = tuple((k, cell) for k, cell in enumerate(line) if not is_unknown(cell) and math.isinf(cell))
    while len(order) - len(ties) > _FEW_TIES or len(results := _orders(order, ties, infinite, dtype, options)) > 1:
        low, high = order[len(ties) : len(ties) + 2]
        ties += (low < high and bool(line[low] == line[high]),)  # type: ignore[assignment]
    [result] = results
    if result != order and dtype == np.int64:  # Fractions would be sorted by another routine
        current.path.note(Note.INTEGERS)
    return list(result)


@cache
def _orders(
    order: tuple[int, ...], ties: tuple[bool, ...], infinite: tuple[Any, ...], dtype: Any, options: Options
) -> set[tuple[int, ...]]:
    """What the real sort can return, given the stable order and which of its first neighbours are equal."""
    open_ties = (
        (False, True) if low < high else (False,) for low, high in zip(order[len(ties) :], order[len(ties) + 1 :])
    )
    found, step = set(), -1 if dict(options).get("descending") else 1
    for rest in product(*open_ties):
        ranks = np.empty(len(order), dtype)
        ranks[list(order)] = list(accumulate((step * (not tie) for tie in (*ties, *rest)), initial=0))
        for k, value in infinite:  # vectorised sorts pad with inf, so it is not just another rank
            ranks[k] = value
        found.add(tuple(np.argsort(ranks, **dict(options)).tolist()))
    return found


def _lexsort(function: Function, keys: Ordered) -> Any:
    array, model = lifted(keys, as_given=True), function(shadow(keys))
    if array.ndim != 2 or any(map(is_nan, array.cells.flat)):
        return DECLINED
    columns = [[read(cell, array.dtype) for cell in column[::-1]] for column in lines(array, 0)]
    return finished(sorted(range(len(columns)), key=columns.__getitem__), model)


def _unique(function: Function, ar: Ordered) -> Any:
    array = lifted(ar)
    if any(map(is_nan, array.cells.flat)) or len({type(shadow(cell)) for cell in array.cells.flat}) > 1:
        return DECLINED
    line = _sorted(list(array.cells.flat))
    kept = [cell for k, cell in enumerate(line) if not k or cell != line[k - 1]]
    return finished(kept, np.empty(len(kept), array.dtype))


ON_COSTS.update({np.sort: _sort, np.argsort: _sort, np.ndarray.sort: _sort_in_place})
ON_COSTS.update({np.lexsort: _lexsort, np.unique: _unique})
