"""Lists whose sort is decided only as far as it is read. Whatever else is done with one first decides it all."""

import copy
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from choreproof.core.scheduler.own_modules import is_installed
from choreproof.smt.code.stand_ins.registry import DISGUISES, Function, StandIn
from choreproof.smt.code.stand_ins.set_loops import IndependentRounds
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.deferred import can_be_deferred
from choreproof.smt.code.values.extremes import contest_of
from choreproof.smt.code.values.kinds import kind_of_type
from choreproof.smt.code.values.paths import current, give_up
from choreproof.smt.code.values.places import caller
from choreproof.smt.code.values.rankings import Pending, Ranking, can_leave_ties_open, decided, possible_values
from choreproof.smt.code.values.symbolic import is_symbolic

_SORTS = {"sort", "sorted", "argsort", "nsmallest", "nlargest"}
_MOVING = {"append", "extend", "insert", "clear", "reverse", "__len__", "__setitem__", "__delitem__"}
OF_EVERY_OBJECT = {"__new__", "__init__", "__getattribute__", "__class_getitem__"}
_REFLECTED = {
    f"__r{name}__": getattr(operator, f"__{name}__")
    for name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or", "xor", "lshift", "rshift")
} | {"__rdivmod__": divmod}
set_class = vars(object)["__class__"].__set__


class SortableList(list[Any]):
    """An ordinary list, except that `sort` can turn it into a `HalfSorted`, which a true `list` does not allow."""

    __slots__ = ()
    __class__ = property(lambda self: list)

    def __iter__(self) -> Iterator[Any]:
        return map(decided, list.__iter__(self))  # the loop that reads it may sort it

    def __reversed__(self) -> Iterator[Any]:
        return map(decided, list.__reversed__(self))

    def sort(self, *, key: Any = None, reverse: Any = False) -> None:
        keys = [*list.__iter__(self)] if key is None else []
        if key is not None:  # as in any sort, the key must find the list empty and leave it so
            list.sort(self, key=lambda value: keys.append(key(value)) or 0)  # type: ignore[func-returns-value]
        if order := ranked(self, keys, reverse):
            self[:] = [*list.__iter__(order)]
            set_class(self, HalfSorted)
        else:
            list.sort(self, key=replaying(keys), reverse=reverse)

    def copy(self) -> "SortableList":
        return type(self)(list.__iter__(self))

    __copy__ = _lazy_list = copy

    def __iadd__(self, other: Any) -> Any:  # type: ignore[misc]
        # A true list lets the right operand go first, so that adding an array makes an array.
        is_asked = not isinstance(other, list) and hasattr(type(other), "__radd__")
        if is_asked and (result := other.__radd__(self)) is not NotImplemented:
            return result
        self.extend(other)
        return self

    def __reduce_ex__(self, protocol: Any) -> Any:
        return list, (), None, iter(self)


class HalfSorted(SortableList):
    """Some entries are `Pending`. Methods that only move entries about are those of `list`."""

    __slots__ = ()
    __array_priority__ = -1.0  # so that numpy's scalars, but not its arrays, let it go first

    def __getitem__(self, index: Any) -> Any:
        found = list.__getitem__(self, index)
        return HalfSorted(found) if type(index) is slice else decided(found)

    def __iter__(self) -> Iterator[Any]:
        return RankingReader(list.__iter__(self), lambda: self)

    def __contains__(self, value: Any) -> bool:
        return value in (self._in_any_order() if self.is_of_names(value) and self._open_part() else iter(self))

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        if self._open_part() and all(map(is_atomic, self._in_any_order())):
            return self.copy()
        self._decide()
        return copy.deepcopy(self, memo)

    def sort(self, *, key: Any = None, reverse: Any = False) -> None:
        if (order := sorted_again(self, key, reverse)) is None:
            self._decide()
            return self.sort(key=key, reverse=reverse)
        self[:] = [*list.__iter__(order)]
        return None

    def pop(self, index: Any = -1, /) -> Any:
        return decided(list.pop(self, index))

    def index(self, value: Any, /, *bounds: Any) -> int:
        if not bounds and value in self:
            return operator.indexOf(self, value)
        self._decide()
        return self.index(value, *bounds)

    def remove(self, value: Any, /) -> None:
        if self.is_of_names(value) and (part := self._open_part()):
            start, ranking = part
            if self._in_any_order().count(value) == 1 and value in ranking.undecided:
                kept = [k for k, other in enumerate(ranking.undecided) if other != value]
                rest = ranking.among(kept, [ranking.undecided[k] for k in kept])
                self[start : start + len(kept) + 1] = rest.entries()
                return
        if value not in self:
            list.remove([], value)
        del self[self.index(value)]

    def is_of_names(self, sought: Any) -> bool:
        """Whether a search for this value can go through it in any order."""
        return _is_a_name(sought) and all(map(_is_a_name, possible_values(list.__iter__(self))))

    def _open_part(self) -> tuple[int, Ranking] | None:
        """Where the undecided entries start, if they are all the open places of one ranking, side by side."""
        found = [
            (k, entry._ranking, entry._place)
            for k, entry in enumerate(list.__iter__(self))
            if type(entry) is Pending and entry._ranking.first <= entry._place < entry._ranking.last
        ]
        if not found or len(found) != len((ranking := found[0][1]).undecided):
            return None
        start, places = found[0][0], range(ranking.first, ranking.last)
        if found == [(start + k, ranking, place) for k, place in enumerate(places)]:
            return start, ranking
        is_reversed = found == [(start + k, ranking, place) for k, place in enumerate(reversed(places))]
        return (start, ranking.backwards()) if is_reversed else None

    def _in_any_order(self) -> list[Any]:
        """Its values, with no more decided than it takes to know which they are."""
        entries = [*list.__iter__(self)]
        if part := self._open_part():
            start, ranking = part
            entries[start : start + len(ranking.undecided)] = ranking.undecided
        return [*map(decided, entries)]

    def _decide(self) -> None:
        self[:] = [*self]
        set_class(self, SortableList)


class RankingReader:
    """`source` gives all that it will go through, as a list, until it has begun."""

    __slots__ = ("entries", "source")

    def __init__(self, entries: Iterator[Any], source: Callable[[], Any] | None = None) -> None:
        self.entries, self.source = entries, source

    def __iter__(self) -> "RankingReader":
        return self

    def __next__(self) -> Any:
        entry, self.source = next(self.entries), None
        return entry._ranking.at(entry._place) if type(entry) is Pending else entry

    def __length_hint__(self) -> int:
        return operator.length_hint(self.entries)

    def __copy__(self) -> "RankingReader":
        return RankingReader(copy.copy(self.entries))

    def __reduce_ex__(self, protocol: Any) -> Any:
        give_up(refusals.DEFERRED)


def _after_deciding(name: str) -> Function:
    def method(*arguments: Any, **keywords: Any) -> Any:
        for argument in arguments:
            if type(argument) is HalfSorted:
                argument._decide()
        if name in _REFLECTED:  # Python goes on to the list's own + and *, but numpy has had its turn
            is_numpys = type(arguments[1]).__module__ == "numpy"
            return _REFLECTED[name](*arguments[::-1]) if is_numpys else NotImplemented
        if name in vars(operator) and name.startswith("__"):
            return getattr(operator, name)(*arguments)
        return getattr(SortableList, name)(*arguments, **keywords)

    return method


for _name in (
    {*vars(list), *_REFLECTED} - {*vars(HalfSorted), "copy", "__iadd__", "__reversed__"} - _MOVING - OF_EVERY_OBJECT
):
    if callable(getattr(list, _name, print)):
        setattr(HalfSorted, _name, _after_deciding(_name))
for _ours in (SortableList, HalfSorted):
    DISGUISES[_ours] = list
    _ours.__name__ = "list"  # for the messages of errors


def ranked(values: Sequence[Any], keys: Sequence[Any], reverse: Any) -> HalfSorted | None:
    """None if the real sort must do it."""
    if len(keys) < 2 or type(reverse) not in (bool, int):
        return None
    if (closed := current.path.closed_sorts) and caller()[0] in closed:  # the next sort there would decide this one
        return None
    contest = contest_of(keys, greatest=bool(reverse))
    if contest is None or not can_be_deferred(values):
        return None
    return HalfSorted(Ranking(values, contest, greatest=bool(reverse)).entries())


def sorted_again(values: HalfSorted, key: Any, reverse: Any) -> HalfSorted | None:
    """None if its present order must be decided first. That only breaks ties, which may be none or stay open."""
    if type(reverse) is not bool or not values._open_part() or (place := caller()[0]) in current.path.closed_sorts:
        return None
    if (order := _ranked_again(values, key, reverse)) is None:
        current.path.closed_sorts.add(place)
    return order


def _ranked_again(values: HalfSorted, key: Any, reverse: bool) -> HalfSorted | None:
    elements = values._in_any_order()
    if (rounds := unordered_rounds(elements, lambda: [key], unread=[values])) is None:
        return None
    # The key has had no side effects, so the caller may ask it again.
    keys = [element if key is None else key(element) for element in rounds]
    if not can_be_deferred(elements) or not (contest := contest_of(keys, greatest=reverse)):
        return None
    can_tie = type(keys[0]) is not tuple
    if can_leave_ties_open(contest) if can_tie else len({one[1:] for one in keys}) == len(keys):
        return HalfSorted(Ranking(elements, contest, greatest=reverse, any_tie=can_tie).entries())
    return None


class _Unordered(NamedTuple):
    """What `IndependentRounds` goes through, in place of a set's order."""

    elements: list[Any]

    @property
    def collection(self) -> list[Any]:
        """A round can reach its element, so that is watched for side effects too."""
        return self.elements

    def first(self, rounds: Any) -> None:
        """Asked if two rounds add equal objects to a set. Then the order matters after all."""
        current.path.abandon_shortcut(
            next(shortcut for shortcut in current.path.shortcuts if shortcut.owner.order is self)
        )


def unordered_rounds(
    elements: list[Any], reached: Callable[[], list[Any]], unread: Sequence[Any] = ()
) -> IndependentRounds | None:
    """One pass, after which the run starts again and gets None here if any round had a side effect."""
    rounds = IndependentRounds(_Unordered(elements), reached, unread)  # type: ignore[arg-type]
    return rounds if rounds.shortcut else None


def replaying(keys: Sequence[Any], then: Any = None) -> Callable[[Any], Any]:
    """A key function that first gives the keys that have been computed already."""
    known = [*keys][::-1]
    return lambda value: known.pop() if known else value if then is None else then(value)


def _is_a_name(value: Any) -> bool:
    """Comparing two of these forks nothing and has no side effect."""
    return type(value) is str or kind_of_type(type(value)) is not None


def is_atomic(value: Any) -> bool:
    """A number, a name or a tuple of those. Nothing in it can change."""
    return all(map(is_atomic, value)) if type(value) is tuple else _is_a_name(value) or is_symbolic(value)


def _list_maker(kind: type) -> StandIn:
    def make(*arguments: Any, **keywords: Any) -> Any:
        if len(arguments) == 1 and not keywords and hasattr(type(arguments[0]), "_lazy_list"):
            return arguments[0]._lazy_list()
        return kind(*arguments, **keywords)

    maker = StandIn(make)
    maker.real = list
    return maker


_LIST, SORTABLE_LIST = _list_maker(list), _list_maker(SortableList)


def list_maker_for(code: CodeType, namespace: Mapping[str, Any] | None) -> StandIn | None:
    """What serves for `list` in code that sorts. The built-in algorithms read all of each sort, and do without."""
    sorts = _SORTS.intersection(_names(code))
    if namespace is not None and str(namespace.get("__name__")).startswith("choreproof.reference."):
        return None
    if not (sorts or (namespace is not None and _is_beside_a_sort(code, namespace))):
        return None
    return SORTABLE_LIST if "sort" in sorts else _LIST


def _is_beside_a_sort(code: CodeType, namespace: Mapping[str, Any]) -> bool:
    """Whether a function in the same file of the user's sorts, and so may hand this one a ranking."""
    if code.co_filename != namespace.get("__file__") or is_installed(code.co_filename):
        return False
    classes = (vars(value).values() for value in namespace.values() if issubclass(type(value), type))
    functions = (value for value in chain(namespace.values(), *classes) if type(value) is FunctionType)
    codes = (function.__code__ for function in functions if function.__globals__ is namespace)
    return any(not _SORTS.isdisjoint(_names(other)) for other in codes)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if type(constant) is CodeType:
            yield from _names(constant)
