"""A record of all that some objects hold, which shows whether a piece of code had side effects on them."""

import enum
import gc
import logging
import operator
import os
import random
import sys
import types
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from functools import cached_property, lru_cache, partial
from typing import Any

from choreproof.properties.linear import Linear
from choreproof.smt.code.stand_ins.registry import DISGUISES, StandIn
from choreproof.smt.code.values.deferred import Deferred
from choreproof.smt.code.values.kinds import kind_of_type
from choreproof.smt.code.values.opaque import Opaque
from choreproof.smt.code.values.paths import current
from choreproof.smt.code.values.places import is_library
from choreproof.smt.code.values.symbolic import Symbolic

_PartsOf = Callable[[Any], Sequence[Any] | None]

_MOST_OBJECTS = 10_000
_WRITTEN_IN_PYTHON = 1 << 9  # Py_TPFLAGS_HEAPTYPE, without the next
_IMMUTABLE_TYPE = 1 << 8

# Nothing that a run can read changes in these.
_CONSTANTS = (
    *(type(None), range, Symbolic, Opaque, Linear, StandIn, cached_property),
    *(logging.Logger, logging.LoggerAdapter, types.MemberDescriptorType, types.MethodDescriptorType),
    *(operator.itemgetter, operator.attrgetter, types.WrapperDescriptorType),
)
_SEQUENCES = (list, tuple, set, frozenset, deque)
# The garbage collector sees all that these hold.
_WRAPPERS: tuple[type, ...] = (
    *(types.CellType, types.MethodType, types.BuiltinMethodType, types.MethodWrapperType, partial, property),
    *(staticmethod, classmethod, type({}.keys()), type({}.values()), type({}.items()), type(lru_cache(len))),
)
_KNOWN_BASES = {object, str, bytes, dict, defaultdict, OrderedDict, types.SimpleNamespace, *_SEQUENCES}


class Snapshot:
    """It is not `is_complete` if the roots reach one of `without`, or something unreadable, such as an iterator."""

    def __init__(self, roots: list[Any], without: Iterable[Any]) -> None:
        self._roots, self.is_complete = roots, False
        self._objects: list[tuple[_PartsOf, Any, Sequence[Any]]] = []
        waiting, seen, barred = list(roots), set(), set(map(id, without))
        for value in waiting:
            if (read := _reader_for(type(value))) and id(value) not in seen:  # type: ignore[arg-type]
                seen.add(id(value))
                if id(value) in barred or len(seen) > _MOST_OBJECTS or (parts := read(value)) is None:
                    return
                waiting += parts
                if type(value) is not tuple:
                    self._objects.append((read, value, parts))
        self.is_complete = True

    def still_holds(self, roots: list[Any]) -> bool:
        return _are_same(roots, self._roots) and all(
            _are_same(read(value), parts) for read, value, parts in self._objects
        )


def process_state() -> str:
    """A digest of the environment and the shared generators. It is interned, since snapshots compare by identity."""
    states: list[object] = [*environment().values(), current.path.is_seeded and random.getstate()]
    if numpy_random := sys.modules.get("numpy.random"):
        state = numpy_random.get_state(legacy=False)
        states += (state["has_gauss"], *(getattr(part, "tobytes", part.__repr__)() for part in state["state"].values()))
    return sys.intern(str(hash(tuple(states))))


def environment() -> dict[Any, Any]:
    """The entries of `os.environ` as it keeps them. Decoding them in every run would be slow."""
    return getattr(os.environ, "_data", None) or dict(os.environ)


def _are_same(one: Sequence[Any] | None, other: Sequence[Any]) -> bool:
    return one is not None and len(one) == len(other) and all(map(operator.is_, one, other))


@lru_cache(512)
def _reader_for(kind: type) -> _PartsOf | None:
    """What lists the parts of such an object. None if it has none that matter."""
    if issubclass(kind, Deferred):
        return kind._candidates
    is_constant = issubclass(kind, _CONSTANTS) or kind.__name__.endswith(("_tuplegetter", "_lru_list_elem", "DType"))
    if is_constant or kind in (str, bytes) or kind_of_type(kind):
        return None
    if issubclass(kind, types.ModuleType):
        return _of_module
    if issubclass(kind, enum.Enum):
        return lambda member: [part for name, part in vars(member).items() if name != "__objclass__"]
    if kind is ContextVar:
        return lambda variable: (variable.get(None),)
    if kind in _SEQUENCES:
        return tuple
    bases: list[Any] = [base for base in _SEQUENCES if issubclass(kind, base)]
    if bases and kind in DISGUISES:
        return lambda value: (type(value), *bases[0].__iter__(value))
    if kind is dict:
        return lambda value: (*value, *value.values())
    if kind in _WRAPPERS:
        return gc.get_referents
    if kind is types.FunctionType:
        return _of_function
    if issubclass(kind, type):
        return _of_class
    if kind.__name__ == "ndarray":
        return lambda value: (*value.shape, *(value.flat if value.dtype == object else value.tobytes()))
    is_readable = all(
        base in _KNOWN_BASES or base.__flags__ & (_WRITTEN_IN_PYTHON | _IMMUTABLE_TYPE) == _WRITTEN_IN_PYTHON
        for base in kind.__mro__
    )
    if not is_readable or hasattr(kind, "__next__"):
        return lambda value: None
    slots = [part for base in kind.__mro__ for part in vars(base).values() if type(part) is types.MemberDescriptorType]
    return partial(_of_instance, bases, slots)


def _of_function(function: Any) -> Sequence[Any] | None:
    if str(function.__module__).startswith("choreproof.") and is_library(function.__module__):
        return None  # such as `choose`
    return (*(function.__closure__ or ()), function.__defaults__, function.__kwdefaults__, vars(function))


def _of_class(kind: type) -> Sequence[Any]:
    if is_library(kind.__module__):
        return ()
    parts = (
        part
        for name, part in vars(kind).items()
        if type(part) in (types.FunctionType, int, list) or not name.startswith(("__", "_abc_"))
    )
    return (*parts, *kind.__bases__)


def _of_module(module: types.ModuleType) -> Sequence[Any]:
    """What an imported one holds is compared with the target's other variables."""
    return () if sys.modules.get(module.__name__) is module else (vars(module),)


def _of_instance(sequence_bases: list[Any], slots: list[Any], value: Any) -> Sequence[Any]:
    kind = type(value)
    parts = [kind, *(part for base in sequence_bases for part in base.__iter__(value))]
    if issubclass(kind, dict):
        mapping: Any = OrderedDict if issubclass(kind, OrderedDict) else dict
        parts += (*mapping.keys(value), *dict.values(value))
    if kind.__dictoffset__:
        parts.append(object.__getattribute__(value, "__dict__"))
    for slot in slots:
        with suppress(AttributeError):
            parts += (slot, slot.__get__(value))
    return parts
