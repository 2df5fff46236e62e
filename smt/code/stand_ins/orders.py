"""`min`, `max`, `sorted` and their relatives. Keys are computed once each, in the order that Python computes them."""

import builtins
import heapq
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import Any

from choreproof.smt.code.stand_ins.lazy_lists import HalfSorted, SortableList, ranked, replaying, sorted_again
from choreproof.smt.code.stand_ins.registry import Function, replaces
from choreproof.smt.code.stand_ins.sets import (
    in_any_order,
    in_standard_order,
    is_unordered,
    keys_in_standard_order,
    sorted_by_key,
)
from choreproof.smt.code.values.extremes import best_index
from choreproof.smt.code.values.kinds import kind_of_type
from choreproof.smt.code.values.paths import current
from choreproof.smt.code.values.symbolic import Derived, Symbolic

_MISSING = object()
_PLAIN = {int, float, str, bool}
_IMMUTABLE = {*_PLAIN, Fraction, Symbolic, Derived}
_CONTAINERS = {list, tuple, range, set, frozenset, dict, type({}.keys()), type({}.values()), type({}.items())}


@replaces(builtins, "min", "max")
def _extreme(function: Any, *arguments: Any, key: Any = None, default: Any = _MISSING) -> Any:
    given: Any = arguments
    if len(arguments) == 1:
        [given] = arguments
    elif not arguments or default is not _MISSING:
        return function(*arguments, default=default)  # which raises
    if current.unordered:
        if key is None:
            given = in_any_order(given)
        elif is_unordered(given) and (found := keys_in_standard_order(given, key)) is not None:
            return in_standard_order(given)[best_index(found, greatest=function is max, any_tie=True)]
    if key is None and type(given) in (list, tuple):
        values = keys = given
    else:
        values, keys, rest = _while_immutable(given, key)
        if rest is not None:
            return function(chain(values, rest), key=replaying(keys, key))
    if len(keys) < 2:
        return values[0] if keys else function(()) if default is _MISSING else default
    if type(keys[0]) in _PLAIN and _PLAIN.issuperset(map(type, keys)):
        return values[keys.index(function(keys))]
    return values[best_index(keys, greatest=function is max)]


def _while_immutable(given: Any, key: Any) -> tuple[list[Any], list[Any], Iterator[Any] | None]:
    """Values and their keys, and the rest of the values if a key could change before it is compared."""
    values, keys, rest = [], [], iter(given)
    for value in rest:
        values.append(value)
        keys.append(found := value if key is None else key(value))
        if type(found) not in _IMMUTABLE and not _is_immutable(found):
            return values, keys, rest
    return values, keys, None


def _is_immutable(key: Any) -> bool:
    if type(key) is tuple:
        return _IMMUTABLE.issuperset(map(type, key)) or all(map(_is_immutable, key))
    return type(key) in _IMMUTABLE or kind_of_type(type(key)) is not None


@replaces(builtins, "sorted")
def _sorted(function: Any, values: Any, /, *, key: Any = None, reverse: bool = False) -> Any:
    is_a_set = key is not None and current.unordered and is_unordered(values)
    if is_a_set and (found := sorted_by_key(values, key, reverse=reverse)) is not None:
        return found
    if type(values) is HalfSorted and (again := sorted_again(values, key, reverse)) is not None:
        return again
    values = [*(in_any_order(values) if key is None and current.unordered else values)]
    keys = values if key is None else [*map(key, values)]
    return ranked(values, keys, reverse) or function(values, key=replaying(keys), reverse=reverse)


@replaces(heapq, "nsmallest", "nlargest")
def _first_few(function: Function, n: int, iterable: Any, key: Any = None) -> Any:
    is_known = type(iterable) in (*_CONTAINERS, SortableList, HalfSorted) or not hasattr(iterable, "__len__")
    if type(n) is not int or n < 1 or not is_known:
        return function(n, iterable, key)
    values, keys, rest = _while_immutable(iterable, key)
    if rest is not None:
        return function(n, chain(values, rest), replaying(keys, key))
    order = ranked(values, keys, function is heapq.nlargest)
    return order[:n] if order else function(n, values, replaying(keys))
