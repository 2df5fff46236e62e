"""Sets and dicts keyed by costs.

Every unknown cost hashes as 0 does, so a set compares it with the other unknowns and with 0. It would miss that a cost
equals some other number among its keys. These checks refuse the run wherever that could happen.
"""

import collections
import functools
import operator
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import product
from numbers import Number
from types import BuiltinMethodType, FunctionType, MappingProxyType, MethodDescriptorType, MethodType, SimpleNamespace
from typing import Any, ClassVar

from choreproof.smt.code.stand_ins.registry import Function, StandIn, attribute, real, replaces, stand_in
from choreproof.smt.code.stand_ins.sets import WatchedFrozenSet, WatchedSet
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import Unknown, kind_of_type
from choreproof.smt.code.values.opaque import is_opaque
from choreproof.smt.code.values.paths import NO_PATH, current, give_up
from choreproof.smt.code.values.places import is_library
from choreproof.smt.code.values.rankings import possible_values
from choreproof.smt.code.values.symbolic import constant_of, is_symbolic

_Numbers = list[tuple[object, Any, Any]]

_ONE_KEY = (
    *("get", "pop", "setdefault", "add", "remove", "discard", "move_to_end"),
    *("__getitem__", "__setitem__", "__delitem__", "__contains__"),
)
_MANY_KEYS = (
    *("union", "intersection", "difference", "symmetric_difference", "isdisjoint", "issubset", "issuperset"),
    *("update", "intersection_update", "difference_update", "symmetric_difference_update", "subtract"),
)
_SEARCHES = ("index", "count", "remove")  # of lists, which compare the sets and dicts in them
_MAKERS = {kind.__name__: kind for kind in (dict, set, frozenset)} | {
    name: getattr(collections, name) for name in ("Counter", "defaultdict", "OrderedDict")
}
_OF_KEYED = frozenset((*_ONE_KEY, *_MANY_KEYS, "fromkeys"))
_OPERATORS = {
    getattr(operator, name): name
    for name in "contains getitem setitem delitem eq ne lt le gt ge or_ and_ sub xor ior iand isub ixor".split()  # noqa: SIM905
}
_GETTERS = (operator.itemgetter, operator.methodcaller)
METHODS = _OF_KEYED.union(_SEARCHES, _MAKERS, _OPERATORS.values(), (kind.__name__ for kind in _GETTERS))

_VIEWS: tuple[type, ...] = (type({}.keys()), type({}.items()))
_KEYED: tuple[type, ...] = (set, frozenset, dict, MappingProxyType, *_VIEWS)
_SEQUENCES: tuple[type, ...] = (list, tuple, collections.deque, type({}.values()))
_COMPOUND = (*_KEYED, *_SEQUENCES, SimpleNamespace)
_CACHE = type(functools.cache(len))
_MAX_DEPTH = 6
_OF_TWO_SETS = (
    *(f"__{name}__" for name in ("eq", "ne", "lt", "le", "gt", "ge", "contains")),
    *(f"__{side}{name}__" for name in ("or", "and", "sub", "xor") for side in ("", "r", "i")),
)
# Their functions only go through a dict, copy it or keep it, apart from those in `_COMPARING`.
_HARMLESS_MODULES = ("builtins", "itertools", "copy", "_heapq", "dataclasses")
_COMPARING = ("groupby", "map", "filter", "starmap")


def check_one(value: Any) -> Any:
    """A set or dict that has just been made."""
    if issubclass(type(value), _KEYED):
        _check(_keys(value))
    return value


def check_two(pair: tuple[Any, Any]) -> None:
    """The operands of `in`, of a subscript, or of an operator."""
    if _was_checked():
        return
    left, right = pair
    if _is_compared_by_parts(type(left)) and _is_compared_by_parts(type(right)):
        _check_nested(left, right)
    for container, other in (pair, pair[::-1]):
        if issubclass(type(container), _KEYED):
            _check([other, *(_met_by_a_view(other) if issubclass(type(container), _VIEWS) else ())], _keys(container))


def check_pattern(mapping: Any, wanted: tuple[Any, ...]) -> None:
    """The subject of a `match`, and the keys that a case asks for."""
    _check([*mapping, *wanted])


def _met_by_a_view(other: Any) -> Iterable[Any]:
    """The operators of `keys()` and `items()` take any iterable."""
    if issubclass(type(other), (*_SEQUENCES, range)):
        return _stored(other)
    is_unseen = hasattr(type(other), "__iter__") and not issubclass(type(other), (*_KEYED, str, Unknown))
    return give_up(refusals.UNSEEN_KEYS) if is_unseen else ()


def _check_nested(left: Any, right: Any) -> None:
    """Two sets or dicts are compared by the hashes that they stored, even from inside lists."""
    if (one := [*_inner_keys(left, 0)]) and (other := [*_inner_keys(right, 0)]):
        _check(one + other)


def _inner_keys(value: Any, depth: int) -> Iterator[Any]:
    kind = type(value)
    if issubclass(kind, _KEYED):
        yield from _keys(value)
    if issubclass(kind, (dict, *_SEQUENCES)):
        parts = dict.values(value) if issubclass(kind, dict) else _stored(value)
    else:
        parts = () if issubclass(kind, _KEYED) else _attributes(value)
    for part in parts if depth < _MAX_DEPTH else ():
        if _is_compared_by_parts(type(part)):
            yield from _inner_keys(part, depth + 1)


def _is_compared_by_parts(kind: type) -> bool:
    """By code that may not have been rewritten."""
    return issubclass(kind, _COMPOUND) or hasattr(kind, "__dataclass_fields__")


def _stored(sequence: Any) -> Iterable[Any]:
    """Its elements, and perhaps more. It decides no sort, since workers that do not look share the paths."""
    base: Any = next((base for base in (list, collections.deque) if issubclass(type(sequence), base)), None)
    return possible_values(base.__iter__(sequence)) if base else sequence


def checked_method(owner: Any, name: str) -> Any:
    """The replacement for `owner.name` once costs are being hashed, or None."""
    kind: Any = real(owner)
    if owner is collections and name in _MAKERS:
        return _checked_maker(getattr(owner, name, None))
    if owner is operator:
        return checked_lookup(found) if is_a_lookup(found := getattr(owner, name, None)) else None
    if type(owner) is super and name in _OF_KEYED and hasattr(owner, name):
        receiver = object.__getattribute__(owner, "__self__")
        method = attribute(owner, name) or getattr(owner, name)
        return _CheckedMethod(receiver, name, method) if issubclass(type(receiver), _KEYED) else None
    if isinstance(kind, type) and issubclass(kind, _KEYED) and hasattr(kind, name) and name in _OF_KEYED:
        if name == "fromkeys":
            return lambda *arguments, **keywords: check_one(getattr(kind, name)(*arguments, **keywords))
        unbound = getattr(stand_in(kind), name)
        return lambda owner, *arguments: _CheckedMethod(owner, name, functools.partial(unbound, owner))(*arguments)
    if issubclass(type(owner), _SEQUENCES) and name in _SEARCHES and hasattr(owner, name):
        return _CheckedMethod(owner, name, getattr(owner, name))
    if issubclass(type(owner), _KEYED) and name in _OF_KEYED and hasattr(owner, name):
        if name == "fromkeys":
            return checked_method(type(owner), name)
        return _CheckedMethod(owner, name, attribute(owner, name) or getattr(owner, name))
    return None


class _CheckedMethod:
    """No closure, so that a snapshot sees the owner in it just as in the method itself."""

    def __init__(self, owner: Any, name: str, method: Function) -> None:
        self._owner, self._name, self._method = owner, name, method

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        owner = self._owner
        if issubclass(type(owner), _SEQUENCES):
            _check_nested(arguments[:1], owner)
        elif self._name in _ONE_KEY:
            _check([*arguments[:1], *keywords.values()], _keys(owner))
        else:
            keys = [key for part in (owner, *arguments) if issubclass(type(part), _KEYED) for key in _keys(part)]
            _check(keys)
            given = (part if _has_keys(part) else self._checking(part, keys) for part in arguments)
            result = self._method(*given, **keywords)
            check_one(owner)
            return result
        return self._method(*arguments, **keywords)

    def _checking(self, entries: Iterable[Any], keys: list[Any]) -> Iterator[Any]:
        """One at a time, as the method takes them."""
        takes_pairs = self._name == "update" and _is_a_dict(self._owner)
        for entry in entries:
            keys.append(entry[0] if takes_pairs and type(entry) in (tuple, list) else entry)
            _check(keys)
            yield entry


class _CheckedOperator:
    """A function of `operator`, or one of its getters. `map` or a sort may call it where no rewritten code looks."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        function = self._function
        if type(function) is type:
            return _CheckedOperator(function(*arguments, **keywords))
        if type(function) is operator.methodcaller:
            check_call((function, *arguments))
        else:
            looked_up = function.__reduce__()[1] if type(function) is operator.itemgetter else arguments[1:2]
            for key in looked_up if arguments else ():
                check_two((arguments[0], key))
        return function(*arguments, **keywords)


def _has_keys(value: Any) -> bool:
    return issubclass(type(value), _KEYED) or hasattr(type(value), "keys")


def _is_a_dict(owner: Any) -> bool:
    return issubclass(type(owner), dict) and not issubclass(type(owner), collections.Counter)


def _checked_maker(kind: Any) -> StandIn | None:
    made = StandIn(lambda *arguments, **keywords: check_one(stand_in(kind)(*arguments, **keywords)))
    vars(made).update(vars(stand_in(kind)) if type(stand_in(kind)) is StandIn else {}, real=kind)
    return kind and made


def is_a_lookup(value: Any) -> bool:
    """Compiled code that hashes its arguments: `dict`, a cache, or a method such as `TABLE.get` in a variable."""
    if type(value) is BuiltinMethodType:
        return value in _OPERATORS or (isinstance(value.__self__, _KEYED) and value.__name__ in METHODS)
    if type(value) is MethodDescriptorType:
        return value.__objclass__ in _KEYED and value.__name__ in METHODS
    return type(value) in (_CACHE, *_GETTERS) or (type(value) is type and value in (*_MAKERS.values(), *_GETTERS))


def checked_lookup(value: Any) -> Any:
    if not is_a_lookup(value):
        return value
    if type(value) is _CACHE:
        return _checked_cache(value)
    if value in _OPERATORS or value in _GETTERS or type(value) in _GETTERS:
        return _CheckedOperator(value)
    if type(value) is type:
        return _checked_maker(value)
    return checked_method(getattr(value, "__objclass__", None) or value.__self__, value.__name__) or value


@replaces(functools, "cache", "lru_cache")
def _cached(function: Any, *arguments: Any, **keywords: Any) -> Any:
    made = function(*arguments, **keywords)
    return _checked_cache(made) if type(made) is _CACHE else lambda user_function: _checked_cache(made(user_function))


def _checked_cache(cache: Any) -> Function:
    """A cache that misses where it should hit runs its function again, with any side effects."""

    @functools.wraps(cache)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        if current.hashing:
            current.path.cache_keys.setdefault(cache, _Keys()).add((*arguments, *keywords.values()))
        return cache(*arguments, **keywords)

    for name in ("cache_info", "cache_clear", "cache_parameters"):
        setattr(checked, name, getattr(cache, name))
    return checked


def check_call(parts: tuple[Any, ...]) -> None:
    """What is called, or whose method is, and the arguments. Library code could look up a number in a dict unseen."""
    callee, *arguments = parts
    if _was_checked() or not any(_holds_unknown_keys(argument, 0) for argument in arguments):
        return
    owner = callee if issubclass(type(callee), FunctionType | MethodType | BuiltinMethodType | type) else type(callee)
    module = getattr(owner, "__module__", None) or "builtins"
    name = getattr(owner, "__name__", "")
    is_harmless = name == "deque" or (module in _HARMLESS_MODULES and name not in _COMPARING)
    if is_library(module) and not (is_harmless or module.startswith("choreproof.")):
        give_up(refusals.UNSEEN_KEYS)


def check_starred_call(callee: Any, arguments: Any) -> None:
    """As in `callee(*arguments)`. An iterator cannot be looked into without using it up."""
    if issubclass(type(arguments), _SEQUENCES):
        check_call((callee, *_stored(arguments)))


def _holds_unknown_keys(value: Any, depth: int) -> bool:
    kind = type(value)
    if issubclass(kind, (dict, *_VIEWS)):
        return any(is_symbolic(part) for key in _keys(value) for _, part in _numbers_in(key, ()))
    is_nested = depth < 2 and issubclass(kind, _SEQUENCES)
    return is_nested and any(_holds_unknown_keys(part, depth + 1) for part in _stored(value))


def check_sets_themselves() -> None:
    """From now on our sets check the keys in each comparison, even one that compiled code asks for."""
    for ours in (WatchedSet, WatchedFrozenSet):
        if "__le__" not in vars(ours):
            for name in _OF_TWO_SETS:
                if method := getattr(ours, name, None):
                    setattr(ours, name, _checking_both(method))


def _checking_both(method: Function) -> Function:
    def checked(self: Any, other: Any) -> Any:
        if current.hashing:
            check_two((self, other))
        return method(self, other)

    return checked


def require_hashable(value: Any) -> None:
    hash(value)


def _keys(container: Any) -> Iterable[Any]:
    """Without running the `__iter__` of a subclass."""
    bases: tuple[type[Iterable[Any]], ...] = (set, frozenset, dict)
    base = next((base for base in bases if isinstance(container, base)), None)
    return base.__iter__(container) if base else container


class _Keys:
    """The unknowns and the other numbers at each position inside some keys."""

    def __init__(self) -> None:
        self._unknowns: dict[object, list[Any]] = {}
        self._numbers: dict[object, set[Any]] = {}

    def add(self, *keys: Any, stored: Iterable[Any] = ()) -> None:
        """`stored` are keys that a set or dict holds."""
        unknowns: dict[object, list[Any]] = {}
        numbers: dict[object, set[Any]] = {}
        for parts in (*map(_stored_numbers, stored), *map(_known_numbers, keys)):
            for position, part, known in parts:
                if known is None:
                    unknowns.setdefault(position, []).append(part)
                elif known and known not in self._numbers.get(position, ()):
                    numbers.setdefault(position, set()).add(known)
        for position, new in numbers.items():
            _require_distinct(self._unknowns.get(position, ()), new)
            self._numbers.setdefault(position, set()).update(new)
        for position, parts in unknowns.items():
            _require_distinct(parts, self._numbers.get(position, set()))
            self._unknowns.setdefault(position, []).extend(parts)


def _require_distinct(unknowns: Iterable[Any], numbers: set[Any]) -> None:
    for unknown, number in product(unknowns, sorted(numbers, key=repr)):
        before = len(current.path.questions), current.path.region
        if unknown == number:
            give_up(refusals.KEYS)
        current.keys_fork |= before != (len(current.path.questions), current.path.region)


def _check(keys: Iterable[Any], stored: Iterable[Any] = ()) -> None:
    if not _was_checked():
        _Keys().add(*keys, stored=stored)


def _was_checked() -> bool:
    """Whether the last run made the same check, as it took the same steps up to here."""
    return not current.keys_fork and current.path is not NO_PATH and current.path.is_retracing


def _known_numbers(key: Any) -> _Numbers:
    """Each position and number, with its value, or None if that is unknown."""
    found = [(at, part, constant_of(part) if is_symbolic(part) else part) for at, part in _numbers_in(key, ())]
    if current.path is not NO_PATH:
        current.path.key_numbers[id(key)] = key, found
    return found


def _stored_numbers(key: Any) -> _Numbers:
    """As they were when the key was last hashed. Each lookup asks for those of every key, so they are kept."""
    kept = current.path is not NO_PATH and current.path.key_numbers.get(id(key))
    return kept[1] if kept else _known_numbers(key)


def _numbers_in(key: Any, position: tuple[object, ...]) -> Iterator[tuple[object, Any]]:
    """Each number that the key's hash may rest on, with its position in the key."""
    if len(position) < _MAX_DEPTH and _has_own_hash(type(key)):
        hashed = HashedParts.of(key)
        yield from _numbers_in(hashed[0] if len(hashed) == 1 else tuple(hashed), position)
        if hashed and type(key).__hash__.__code__.co_filename == "<string>":  # a dataclass's own, which keeps nothing
            return
    if is_symbolic(key) or kind_of_type(type(key)) or issubclass(type(key), Number):
        yield position, key
    elif is_opaque(key):
        return
    elif isinstance(key, set | frozenset):
        for part in _keys(key):
            yield from _numbers_in(part, (*position, None))
    elif isinstance(key, tuple) or (len(position) < _MAX_DEPTH and type(key) is not str):  # objects can form a cycle
        parts = key if isinstance(key, tuple) else _fields(key)
        for k, part in enumerate(parts):
            yield from _numbers_in(part, (*position, (k, len(parts))))


def _fields(value: Any) -> list[Any]:
    if isinstance(value, list | dict):  # inside an object that hashes by its contents
        return [*value.values()] if isinstance(value, dict) else [*_stored(value)]
    kind: Any = type(value)
    if is_library(kind.__module__) or kind.__hash__ in (None, object.__hash__):
        return []
    return _attributes(value)


def _attributes(value: Any) -> list[Any]:
    slots = (slot for base in type(value).__mro__ for slot in vars(base).get("__slots__", ()))
    return [*getattr(value, "__dict__", {}).values(), *(getattr(value, slot, None) for slot in slots)]


def _has_own_hash(kind: type) -> bool:
    return type(kind.__hash__) is FunctionType and not is_library(kind.__module__)


class HashedParts:
    """What a `__hash__` method hands to `hash`. That need not be a field: it may be their sum, say."""

    _found: ClassVar[list[Any] | None] = None  # None unless `of` is waiting for them

    @classmethod
    def of(cls, key: Any) -> list[Any]:
        found = cls._found = []
        try:
            with suppress(Exception):  # the run itself will raise it
                hash(key)
        finally:
            cls._found = None
        return [part for part in found if part is not key]

    def __init__(self, part: Any) -> None:
        self._part, self._outer = part, HashedParts._found

    def __enter__(self) -> None:
        """The part is about to be hashed. What it hashes in turn is no part of the outer key."""
        if self._outer is not None:
            self._outer.append(self._part)
        HashedParts._found = None

    def __exit__(self, *error: object) -> None:
        HashedParts._found = self._outer
