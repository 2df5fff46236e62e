"""The places in which a function can leave something for its next call."""

import copy
import dis
import io
import random
import sys
from array import array
from collections import deque
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache, partial
from operator import is_
from types import (
    BuiltinMethodType,
    CellType,
    CodeType,
    FunctionType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, NamedTuple

from choreproof.core.scheduler.own_modules import is_installed
from choreproof.smt.code.values.places import is_library

MISSING = object()

_MOST_OBJECTS = 50_000
_STORES = {dis.opmap[name] for name in ("STORE_GLOBAL", "STORE_ATTR", "STORE_NAME")}
_BY_STRING = {"getattr", "setattr", "vars", "globals", "__dict__"}
_ATOMS = {int, float, str, bytes, bool, type(None), complex, range}
# The objects of these modules only hold what the user puts in them.
_PLAIN_HOLDERS = {"argparse", "collections", "configparser", "queue", "_thread", "weakref"}


class Slot(NamedTuple):
    """A variable, an attribute, or an entry of a container."""

    name: str
    get: Callable[[], Any]
    put: Callable[[Any], Any] | None  # None if it cannot be assigned to


class Container:
    """A list, set, dict or array, and what it held at first."""

    def __init__(self, name: str, value: Any) -> None:
        self.name, self.value = name, value
        self._first = value.copy() if hasattr(value, "copy") else copy.copy(value)
        self._parts = self._flat()

    def _flat(self) -> list[Any]:
        value = self.value
        if isinstance(value, dict):
            return [*value, *value.values()]
        return list(value) if isinstance(value, list | set | deque) else list(_bytes_of(value))

    def has_changed(self) -> bool:
        if not (self._parts or len(self.value)):
            return False
        parts = self._flat()
        if isinstance(self.value, set):
            return set(map(id, parts)) != set(map(id, self._parts))
        return len(parts) != len(self._parts) or not all(map(is_, parts, self._parts))

    def additions(self) -> list[tuple[Any, Any]] | None:
        """The new entries of a dict that has only gained some."""
        if not isinstance(self.value, dict) or len(self.value) < (size := len(self._first)):
            return None
        entries = list(self.value.items())
        old = [*(key for key, _ in entries[:size]), *(value for _, value in entries[:size])]
        return entries[size:] if all(map(is_, old, self._parts)) else None

    def restore(self) -> None:
        if isinstance(self.value, list | set | deque | dict):
            self.value.clear()
            (self.value.extend if isinstance(self.value, list | deque) else self.value.update)(self._first)
        else:
            self.value[slice(None) if getattr(self.value, "ndim", 1) else ()] = self._first


class State:
    """All that can be reached from some functions, without entering a library."""

    def __init__(self) -> None:
        self.variables: list[tuple[Slot, Any]] = []  # each with its first value
        self.containers: list[Container] = []
        self.namespaces: list[tuple[str, Any, set[str]]] = []  # objects, with the names of their attributes
        self.caches: list[Any] = []
        self.context_variables: list[ContextVar[Any]] = []
        self.sources: list[tuple[str, Any]] = []  # generators and iterators, which change when they are read
        self.holders: dict[int, list[Slot]] = {}  # of each object, by its id
        self.functions: list[FunctionType] = []
        self.scripts: list[CodeType] = []  # compiled code that is kept for `exec` or `eval`
        self._seen: dict[object, Any] = {}
        self._entered: set[int] = set()

    def add(self, root: Any) -> None:
        """Functions of installed packages are entered when they are added, that is, once they have run."""
        self._entered.add(id(root))
        self._seen.pop(id(root), None)
        waiting = deque([(Slot(getattr(root, "__name__", "self"), lambda: root, None))])
        while waiting and self.is_complete:
            slot = waiting.popleft()
            if type(value := slot.get()) in _ATOMS or value is MISSING:
                continue
            self.holders.setdefault(id(value), []).append(slot)
            if id(value) not in self._seen:
                self._seen[id(value)] = value
                waiting += self._inside(slot.name, value)

    @property
    def is_complete(self) -> bool:
        return len(self._seen) < _MOST_OBJECTS

    def lacks(self, value: Any) -> bool:
        return self.is_complete and id(value) not in self._seen

    def reached(self) -> Iterator[Any]:
        return (value for key, value in self._seen.items() if type(key) is int)

    def attribute(self, name: str, owner: Any, key: str) -> Slot:
        # The user's own `__setattr__` must not run, but a compiled class may need its own.
        kind: Any = next(base for base in type(owner).__mro__ if is_library(base.__module__))

        def put(value: Any) -> None:
            if value is MISSING:
                kind.__delattr__(owner, key)
            else:
                kind.__setattr__(owner, key, value)

        if type(owner) is ModuleType:
            return Slot(key, partial(vars(owner).get, key, MISSING), partial(_set, vars(owner), key))
        has_dict = key in getattr(owner, "__dict__", ()) or not hasattr(type(owner), key)
        get = partial(vars(owner).get, key, MISSING) if has_dict else partial(getattr, owner, key, MISSING)
        return Slot(f"{name}.{key}", get, put)

    def _inside(self, name: str, value: Any) -> Iterator[Slot]:
        kind = type(value)
        if _is_a_source(value):
            self.sources.append((name, value))
        elif kind is FunctionType:
            yield from self._of_function(value)
        elif kind is CodeType:
            self.scripts.append(value)
        elif kind in (MethodType, BuiltinMethodType, MethodWrapperType):
            yield Slot(name, lambda: value.__self__, None)
            yield Slot(name, lambda: getattr(value, "__func__", None), None)
        elif kind in (staticmethod, classmethod) or hasattr(kind, "cache_clear"):
            self.caches += [value] if hasattr(kind, "cache_clear") else []
            yield Slot(name, lambda: getattr(value, "__wrapped__", None), None)
        elif kind is ContextVar:
            self.context_variables.append(value)
            yield from [self._variable(Slot(name, value.get, value.set))] if _has_a_value(value) else ()
        elif kind is property:
            yield from _constants(name, (value.fget, value.fset, value.fdel))
        elif kind is partial:
            yield from _constants(name, (value.func, *value.args))
            yield Slot(name, lambda: value.keywords, None)
        elif issubclass(kind, tuple | frozenset):
            yield from _constants(name, value)
        elif issubclass(kind, list | dict | set | deque | bytearray | array) or _is_an_array(value):
            yield from self._of_container(name, value)
        if issubclass(kind, type):
            if not is_library(value.__module__):
                yield from self._of_object(value.__name__, value)
                yield from _constants(name, value.__bases__)
        elif kind is SimpleNamespace or _holds_plainly(kind) or not is_library(kind.__module__):
            yield from self._of_object(name, value)
            yield Slot(name, lambda: kind, None)

    def _of_container(self, name: str, value: Any) -> Iterator[Slot]:
        self.containers.append(Container(name, value))
        if isinstance(value, dict | list):
            keys = value if isinstance(value, dict) else range(len(value))
            yield from (Slot(name, partial(value.__getitem__, key), partial(value.__setitem__, key)) for key in keys)
        if isinstance(value, dict | set | deque):
            yield from _constants(name, [part for part in value if type(part) not in _ATOMS])

    def _of_object(self, name: str, owner: Any) -> Iterator[Slot]:
        keys = set(getattr(owner, "__dict__", ()))
        if hasattr(owner, "__dict__"):
            self.namespaces.append((name, owner, keys))
        slots = (
            [] if isinstance(owner, type) else [s for c in type(owner).__mro__ for s in vars(c).get("__slots__", ())]
        )
        for key in sorted(keys.union(slots), key=str):
            if isinstance(key, str) and is_users_attribute(owner, key):
                yield self._variable(self.attribute(name, owner, key))

    def _of_function(self, function: FunctionType) -> Iterator[Slot]:
        if is_library(function.__globals__.get("__name__")):
            yield from _constants(function.__name__, map(_content, function.__closure__ or ()))
            return
        if _is_of_a_package(function) and id(function) not in self._entered:
            return
        self.functions.append(function)
        yield from self._of_object(function.__name__, function)
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
            if self._is_new(cell, ""):
                yield self._variable(Slot(name, partial(_content, cell), partial(_fill, cell)))
        defaults, code = function.__defaults__ or (), function.__code__
        for k, name in enumerate(code.co_varnames[code.co_argcount - len(defaults) : code.co_argcount]):
            yield Slot(name, partial(_default, function, k), partial(_set_default, function, k))
        yield Slot(function.__name__, lambda: function.__kwdefaults__, None)
        names, stored = _variable_names(code)
        if "globals" in names:
            names += tuple(name for name in function.__globals__ if not name.startswith("__"))
            if self._is_new(function.__globals__, "") and (module := _module_of(function.__globals__)):
                self.namespaces.append((module.__name__, module, set(function.__globals__)))
        for namespace, is_the_users in _namespaces(function.__globals__, names):
            for name in names if is_the_users else stored:
                # In a library's module, only a plain value can be one that the user's code has put there.
                is_variable = is_the_users or name not in namespace or type(namespace[name]) in _ATOMS
                if is_variable and (name in namespace or name in stored) and self._is_new(namespace, name):
                    yield self._variable(
                        Slot(name, partial(namespace.get, name, MISSING), partial(_set, namespace, name))
                    )

    def _variable(self, slot: Slot) -> Slot:
        self.variables.append((slot, slot.get()))
        return slot

    def _is_new(self, owner: object, name: str) -> bool:
        is_new = (id(owner), name) not in self._seen
        self._seen[id(owner), name] = owner
        return is_new


def is_users_attribute(owner: Any, key: str) -> bool:
    """Python keeps its own under special names, and changes some of them unasked."""
    if not key.startswith("__"):
        return key != "_abc_impl"
    value = getattr(owner, "__dict__", {}).get(key)
    return type(value) in (int, bool, float, list) and key not in ("__slots__", "__slotnames__", "__all__")


def _is_of_a_package(function: FunctionType) -> bool:
    return is_installed(function.__code__.co_filename) and not str(function.__module__).startswith("choreproof.")


def _holds_plainly(kind: type) -> bool:
    return type(kind.__module__) is str and kind.__module__ in _PLAIN_HOLDERS


def _module_of(namespace: dict[str, Any]) -> ModuleType | None:
    module = sys.modules.get(namespace.get("__name__", ""))
    return module if getattr(module, "__dict__", None) is namespace else None


def _namespaces(own: dict[str, Any], names: tuple[str, ...]) -> list[tuple[dict[str, Any], bool]]:
    """The function's globals and those of the modules that it mentions, each with whether it is the user's."""
    found = [(own, True)]
    for namespace, is_the_users in found:
        for name in names if is_the_users else ():
            module = namespace.get(name, sys.modules.get(name) if namespace is own else None)
            if type(module) is ModuleType and not any(vars(module) is known for known, _ in found):
                found.append((vars(module), not is_library(module.__name__)))
    return found


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if type(constant) is CodeType:
            yield from names_in(constant)


@cache
def _variable_names(code: CodeType) -> tuple[tuple[str, ...], frozenset[str]]:
    """Those that it may use, and those that it may assign to. A string may be a name for `getattr` or `setattr`."""
    parts = [code]
    for part in parts:
        parts += [constant for constant in part.co_consts if type(constant) is CodeType]
    names = list(names_in(code))
    stored = {part.co_names[k] for part in parts for k in _operands_of_stores(part)}
    if not _BY_STRING.isdisjoint(names):
        strings = [c for part in parts for c in part.co_consts if type(c) is str and c.isidentifier()]
        names += strings
        stored.update(strings)
    return tuple(dict.fromkeys(names)), frozenset(stored)


def _operands_of_stores(code: CodeType) -> Iterator[int]:
    """As `dis` would find them, many times faster."""
    operand = 0
    for opcode, low_byte in zip(code.co_code[::2], code.co_code[1::2]):
        operand |= low_byte
        if opcode in _STORES:
            yield operand
        operand = operand << 8 if opcode == dis.EXTENDED_ARG else 0


def _constants(name: str, values: Any) -> Iterator[Slot]:
    return (Slot(name, partial(lambda value: value, value), None) for value in values)


def _is_a_source(value: Any) -> bool:
    kind = type(value)
    if issubclass(kind, io.IOBase):
        return not value.closed and value.readable() and not str(kind.__module__).startswith("_pytest")
    is_a_generator = issubclass(kind, random.Random) or str(kind.__module__).startswith("numpy.random")
    return (
        is_a_generator or kind.__name__ == "SimpleQueue" or (hasattr(kind, "__next__") and is_library(kind.__module__))
    )


def _has_a_value(variable: ContextVar[Any]) -> bool:
    try:
        variable.get()
    except LookupError:
        return False
    return True


def _is_an_array(value: Any) -> bool:
    return type(value).__name__ == "ndarray" and value.flags.writeable


def _bytes_of(value: Any) -> bytes:
    return bytes(value) if isinstance(value, bytearray) else value.tobytes()


def _content(cell: CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return MISSING


def _fill(cell: CellType, value: Any) -> None:
    if value is MISSING:
        del cell.cell_contents
    else:
        cell.cell_contents = value


def _set(namespace: dict[str, Any], name: str, value: Any) -> None:
    if value is MISSING:
        del namespace[name]
    else:
        namespace[name] = value


def _default(function: FunctionType, k: int) -> Any:
    return (function.__defaults__ or ())[k]


def _set_default(function: FunctionType, k: int, value: Any) -> None:
    defaults = function.__defaults__ or ()
    function.__defaults__ = (*defaults[:k], value, *defaults[k + 1 :])
