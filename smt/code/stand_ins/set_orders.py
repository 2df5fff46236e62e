"""The order of a set whose hashes are not fixed. It is a partial order, and a run forks only to add to it."""

import enum
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.deferred import Deferred
from choreproof.smt.code.values.extremes import best_index
from choreproof.smt.code.values.kinds import kind_of_type
from choreproof.smt.code.values.operands import DISGUISES
from choreproof.smt.code.values.paths import Note, current, give_up
from choreproof.smt.code.values.symbolic import is_symbolic

_MAX_DEPTH = 6
_MOST_ORDERS = 100_000  # in one run; trying more would only end at the time limit


def elements_of(collection: Any) -> Iterator[Any]:
    """As they lie in memory, whatever a subclass makes of `iter`."""
    return (set if issubclass(type(collection), set) else frozenset).__iter__(collection)


def is_ranked_by_value(value: Any) -> bool:
    """Two of these that tie are equal. Objects may tie and yet differ, and then their order does matter."""
    if type(value) is tuple:
        return all(map(is_ranked_by_value, value))
    return type(value) is str or is_symbolic(value) or (kind_of_type(type(value)) is not None and value == value)


def is_a_value(element: Any) -> bool:
    """Of two equal ones, it does not matter which a set keeps."""
    if (kind := DISGUISES.get(type(element), type(element))) in (tuple, frozenset):
        return all(map(is_a_value, element if kind is tuple else elements_of(element)))
    return element is None or is_ranked_by_value(element)


class Order:
    """Elements are named by their positions in `elements`, which are the same in every run and process."""

    def __init__(self, collection: Any) -> None:
        current.path.note(Note.SET_ORDER)
        current.unordered = True
        labelled = sorted(((_label(part, 0), part) for part in elements_of(collection)), key=lambda pair: pair[0])
        if any(one[0] == other[0] for one, other in pairwise(labelled)):
            give_up(refusals.SET_ORDER)
        self.collection, self.elements = collection, [element for _, element in labelled]
        self._earlier = [0] * len(labelled)  # for each element, a bit for each that is known to precede it
        self._ranking: list[tuple[int, Any]] = []  # from a sort whose ties have not been looked for, with its keys

    def first(self, candidates: Iterable[int]) -> int:
        """The one that comes before the others. Each that still could is a branch."""
        self._learn_from_ranking()
        path, earlier, candidates = current.path, self._earlier, list(candidates)
        among = sum(1 << k for k in candidates)
        chosen, *others = options = [k for k in candidates if not earlier[k] & among]
        if others and not path.one_order_serves:
            path.order_count, path.depends_on_order = path.order_count * len(options), True
            if path.order_count > _MOST_ORDERS:
                give_up(refusals.MANY_ORDERS)
            chosen = options[path.branch(len(options))]
        self._put_before(chosen, among & ~(1 << chosen))
        return chosen

    def _put_before(self, first: int, others: int) -> None:
        for k, known in enumerate(self._earlier):
            if (known | 1 << k) & others:
                self._earlier[k] |= self._earlier[first] | 1 << first

    def by_keys(self, keys: list[Any], *, reverse: bool) -> list[Any]:
        """The elements as a stable sort leaves them."""
        if self._ranking or any(self._earlier) or tuple in map(type, keys):
            return [element for tied in _ties(keys, reverse) for element in self.one_by_one(tied)]
        # Nothing is known of the order yet, so each ranking is one path, whether or not its keys tie.
        current.path.depends_on_order, left = True, list(enumerate(keys))
        while left[1:]:
            self._ranking.append(left.pop(best_index([key for _, key in left], greatest=reverse, any_tie=True)))
        self._ranking += left
        return [self.elements[k] for k, _ in self._ranking]

    def _learn_from_ranking(self) -> None:
        """Elements that tied in a sort were in the set's own order."""
        ranking, self._ranking = self._ranking, []
        for (one, key), (other, next_key) in pairwise(ranking):
            if key == next_key:
                self._put_before(one, 1 << other)

    def one_by_one(self, candidates: Iterable[int]) -> Iterator[Any]:
        left = list(candidates)
        while left:
            left.remove(k := self.first(left))
            yield self.elements[k]


def _ties(keys: list[Any], reverse: bool) -> list[list[int]]:
    """Positions in the order of their keys, with equal ones grouped."""
    ties: list[list[int]] = []
    for k in sorted(range(len(keys)), key=keys.__getitem__, reverse=reverse):
        if ties and keys[ties[-1][0]] == keys[k]:
            ties[-1].append(k)
        else:
            ties.append([k])
    return ties


def order_of(collection: Any) -> Order:
    """A set that has not changed keeps what was decided of its order."""
    order: Order | None = current.path.orders.get(id(collection))
    if order is None or set(map(id, order.elements)) != set(map(id, elements_of(collection))):
        order = current.path.orders[id(collection)] = Order(collection)
    return order


class AnyOrder:
    """The iterator of such a set. Until it has begun, `source` may be replaced by one that takes a single order."""

    def __init__(self, collection: Any) -> None:
        self.order, self.has_begun = order_of(collection), False
        self.source = self.order.one_by_one(range(len(collection)))

    def __iter__(self) -> "AnyOrder":
        return self

    def __next__(self) -> Any:
        self.has_begun = True
        if len(self.order.collection) != len(self.order.elements):
            raise RuntimeError("Set changed size during iteration")
        return next(self.source)


def in_one_order(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a function that makes its own sets, and whose result and effects do not depend on their order."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        path = current.path
        before, had_sets = (path.one_order_serves, path.orders), Note.SET_ORDER in path.notes
        path.one_order_serves, path.orders = True, {}
        try:
            return function(*arguments, **keywords)
        finally:
            path.one_order_serves, path.orders = before
            if not had_sets:
                path.notes.pop(Note.SET_ORDER, None)

    return call


def _label(value: Any, depth: int) -> str:
    if is_symbolic(value):
        return repr(getattr(value._form, "terms", None))
    if issubclass(type(value), Deferred):
        return _label(value._candidates()[0], depth)
    if isinstance(value, enum.Enum):
        return value.name
    if value is None or isinstance(value, str | bytes) or kind_of_type(type(value)):
        return repr(value)
    if depth == _MAX_DEPTH or isinstance(value, set):
        return ""
    if isinstance(value, frozenset):
        return repr(sorted(_label(part, depth + 1) for part in elements_of(value)))
    parts = value if isinstance(value, tuple) else getattr(value, "__dict__", {}).values()
    return repr([_label(part, depth + 1) for part in parts])
