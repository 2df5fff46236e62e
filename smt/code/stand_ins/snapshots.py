"""A record of all that some objects hold, which shows whether a piece of code had side effects on them."""

import enum
import gc
import logging
import operator
import types
from collections import OrderedDict, defaultdict, deque
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from choreproof.smt.code.stand_ins.registry import StandIn
from choreproof.smt.code.values.kinds import kind_of_type
from choreproof.smt.code.values.opaque import is_opaque
from choreproof.smt.code.values.places import is_library
from choreproof.smt.code.values.symbolic import is_symbolic
from choreproof.smt.linear import Linear

_MOST_OBJECTS = 10_000
_WRITTEN_IN_PYTHON = 1 << 9  # Py_TPFLAGS_HEAPTYPE, without the next
_IMMUTABLE_TYPE = 1 << 8

# Nothing that a run can read changes in these. What a module holds is compared with the target's other variables.
_CONSTANTS = (
    *(str, bytes, type(None), range, enum.Enum, Linear, StandIn, types.ModuleType, cached_property),
    *(logging.Logger, logging.LoggerAdapter, types.MemberDescriptorType, types.MethodDescriptorType),
    *(operator.itemgetter, operator.attrgetter, types.WrapperDescriptorType),
)
_SEQUENCES = (list, tuple, set, frozenset, deque)
# The garbage collector sees all that these hold.
_WRAPPERS: tuple[type, ...] = (
    *(types.CellType, types.MethodType, types.BuiltinMethodType, types.MethodWrapperType, partial, property),
    *(staticmethod, classmethod, type({}.keys()), type({}.values()), type({}.items())),
)
_KNOWN_BASES = {object, dict, defaultdict, OrderedDict, types.SimpleNamespace, *_SEQUENCES}
_END = object()


def snapshot(roots: Iterable[Any], *, without: Iterable[Any] = ()) -> list[Any] | None:
    """None if they reach one of `without`, or something whose state cannot be read, such as an iterator."""
    found, seen, barred = list(roots), set(), set(map(id, without))
    for value in found:
        kind = type(value)
        if value is _END or id(value) in seen or kind_of_type(kind) or is_symbolic(value) or is_opaque(value):
            continue
        seen.add(id(value))
        if id(value) in barred or len(seen) > _MOST_OBJECTS or (parts := _parts(value, kind)) is None:
            return None
        found += (*parts, _END)
    return found


def are_alike(one: list[Any] | None, other: list[Any] | None) -> bool:
    return one is not None and other is not None and len(one) == len(other) and all(map(operator.is_, one, other))


def _parts(value: Any, kind: type) -> Iterable[Any] | None:
    if issubclass(kind, _CONSTANTS) or kind.__name__ in ("_tuplegetter", "dtype") or kind.__name__.endswith("DType"):
        return ()
    if kind in _WRAPPERS:
        return gc.get_referents(value)
    if kind is types.FunctionType:
        if str(value.__module__).startswith("choreproof.") and is_library(value.__module__):
            return None  # such as `choose`
        return (*(value.__closure__ or ()), value.__defaults__, value.__kwdefaults__, *vars(value).values())
    if issubclass(kind, type):
        attributes = (part for name, part in vars(value).items() if not name.startswith(("__", "_abc_")))
        return () if is_library(value.__module__) else (*attributes, *value.__bases__)
    if kind.__name__ == "ndarray":
        return (*value.shape, *(value.flat if value.dtype == object else value.tobytes()))
    is_readable = all(
        base in _KNOWN_BASES or base.__flags__ & (_WRITTEN_IN_PYTHON | _IMMUTABLE_TYPE) == _WRITTEN_IN_PYTHON
        for base in kind.__mro__
    )
    return _contents(value, kind) if is_readable and not hasattr(kind, "__next__") else None


def _contents(value: Any, kind: type) -> list[Any]:
    parts = [kind, *(part for base in _SEQUENCES if issubclass(kind, base) for part in base.__iter__(value))]
    if issubclass(kind, dict):
        base: Any = OrderedDict if issubclass(kind, OrderedDict) else dict
        parts += (*base.keys(value), *dict.values(value))
    with suppress(AttributeError):
        parts.append(object.__getattribute__(value, "__dict__"))
    for base in kind.__mro__:
        for slot in vars(base).values():
            if type(slot) is types.MemberDescriptorType:
                with suppress(AttributeError):
                    parts += (slot, slot.__get__(value))
    return parts
