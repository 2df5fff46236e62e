"""Pickling the user's modules so that the copy behaves as the original does.

cloudpickle gives a function only the globals that it names, in a dictionary apart from its module's. That would break
`globals()[name]`, a function that sets what another reads as `module.name`, and an import inside a function, and a
target that we have broken would be refuted.
"""

import dis
import io
import linecache
import re
import sys
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache, lru_cache
from importlib.machinery import SourceFileLoader
from importlib.util import resolve_name
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

_LOCKS = {type(make()): make for make in (threading.Lock, threading.RLock)}
_CACHED_FUNCTION = type(cache(print))
_DYNAMIC_LOOKUPS = {"globals", "eval", "exec", "modules"}
_CLASS_TAG = re.compile("[0-9a-f]{32}")  # cloudpickle gives each class a random one
_registering = threading.RLock()


class Snapshot(cloudpickle.Pickler):  # type: ignore[misc]
    """Pickles `modules` by value. Objects whose `id` is in `references` are fetched, and in `omitted` left out."""

    def __init__(
        self,
        modules: Mapping[str, ModuleType],
        references: Mapping[int, tuple[Any, ...]],
        omitted: Collection[int],
        *,
        follow_lookups: bool = True,
        comparable: bool = False,
    ) -> None:
        super().__init__(file := io.BytesIO())
        self.getvalue = file.getvalue
        self.comparable = comparable
        self.originals: dict[int, object] = {}
        self.empty_modules: dict[str, _Call] = {}  # what the copy of each module starts as
        self._modules, self._references, self._omitted = modules, references, omitted
        self._follow_lookups = follow_lookups

    def add(self, value: object) -> None:
        """cloudpickle's registry is shared with the rest of the user's program, so it is left as it was."""
        with _registering:
            known = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            added = [module for name, module in self._modules.items() if name not in known and name in sys.modules]
            for module in added:
                cloudpickle.register_pickle_by_value(module)
            try:
                self.dump(value)
            finally:
                for module in added:
                    cloudpickle.unregister_pickle_by_value(module)

    def reducer_override(self, part: Any) -> Any:
        kind = type(part)
        if callable(part) or id(part) in self._references:
            self.originals[id(part)] = part
        if id(part) in self._references:
            return self._references[id(part)]
        if kind in _LOCKS:
            return _LOCKS[kind], ()
        if kind is _CACHED_FUNCTION and (part.__module__ in self._modules or part.__module__ not in sys.modules):
            return _cached, (part.__wrapped__, part.cache_parameters())
        if kind is ModuleType and id(part) == id(self._modules.get(part.__name__)):
            return self._reduce_module(part)
        if kind is CodeType and not self.comparable:
            make, arguments = self.dispatch_table[CodeType](part)
            return _with_file_name, (_Call(make, *arguments), part.co_filename, _unsaved_source(part.co_filename))
        usual = super().reducer_override(part)
        if kind is FunctionType and usual is not NotImplemented:
            home = self._modules.get(part.__globals__.get("__name__"))
            if home and vars(home) is part.__globals__:
                return self._reduce_function(part, home, usual)
        if self.comparable and isinstance(part, type) and usual is not NotImplemented:
            make, arguments, *rest = usual
            return make, tuple(None if type(a) is str and _CLASS_TAG.fullmatch(a) else a for a in arguments), *rest
        return usual

    def _empty_module(self, module: ModuleType) -> "_Call":
        return self.empty_modules.setdefault(module.__name__, _Call(_new_module, module.__name__))

    def _reduce_module(self, module: ModuleType) -> tuple[Any, ...]:
        is_plain = type(getattr(module, "__loader__", None)) is SourceFileLoader  # pytest's loader holds its session
        unwanted = ["__builtins__"] if is_plain else ["__builtins__", "__loader__", "__spec__"]
        names = {k: v for k, v in vars(module).items() if k not in unwanted and id(v) not in self._omitted}
        package = self._modules.get(module.__name__.rpartition(".")[0])
        return _with_names, (self._empty_module(module), {}), (names, package), None, None, _install

    def _reduce_function(self, function: FunctionType, home: ModuleType, usual: tuple[Any, ...]) -> tuple[Any, ...]:
        make, arguments, state, _, _, set_state = usual
        empty = self._empty_module(home)
        arguments = tuple(_Call(vars, _Call(_with_names, empty, a)) if type(a) is dict else a for a in arguments)
        names = dict.fromkeys(_modules_reached(function.__code__, home)) if self._follow_lookups else {}
        reached = [self._modules[name] for name in names if name in self._modules]
        return make, arguments, (set_state, state, reached), None, None, _finish


def _modules_reached(code: CodeType, home: ModuleType) -> Iterator[str]:
    """The modules that the code may reach by an `import`, or by a lookup such as `globals()[name]`."""
    if _DYNAMIC_LOOKUPS.intersection(code.co_names):
        yield home.__name__
    package = getattr(home, "__package__", None) or ""
    for name in (step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"):
        yield name
        for level in range(1, package.count(".") + 2 if package else 0):  # it may be relative
            yield resolve_name("." * level + name, package)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _modules_reached(constant, home)


class _Call:
    """Unpickles as the result of a call."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._reduced = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduced


def _unsaved_source(file: str) -> Any:
    """The source of a notebook's cell, which is in no file. `linecache` holds it with no modification time."""
    entry: Any = linecache.cache.get(file, ())
    return entry if len(entry) > 1 and entry[1] is None else None


def _with_file_name(code: CodeType, file: str, source: Any) -> CodeType:
    """Restore the file name, which cloudpickle drops. Messages need it, and the prover tells user code by it."""
    if source:
        linecache.cache[file] = source
    return code.replace(co_filename=file)


def _new_module(name: str) -> ModuleType:
    return ModuleType(name)


def _with_names(module: ModuleType, names: dict[str, Any]) -> ModuleType:
    vars(module).update(names)
    return module


def _install(module: ModuleType, state: tuple[dict[str, Any], object]) -> None:
    _with_names(module, state[0])
    if module.__name__ == "__main__" or module.__name__ not in sys.modules:
        sys.modules[module.__name__] = module


def _finish(function: FunctionType, state: tuple[Callable[..., None], object, object]) -> None:
    state[0](function, state[1])


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
