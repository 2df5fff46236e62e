"""Naming and loading a function of the user's. Loading runs her code, so it is put off until a worker needs it."""

import importlib
import inspect
import linecache
import os
import pickle
import sys
import types
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from choreproof.core.assertions import only_asserts
from choreproof.core.errors import InputError
from choreproof.core.numbers import Allocation, Matrix, written
from choreproof.core.rounded_division import fails_by_rounding

Function = Callable[..., Any]


@dataclass(frozen=True)
class Predicate:
    """A precondition `name(costs)`, or a claim `name(costs, allocation)`."""

    source: str | Function
    role: str  # what messages call it
    packed: bytes | None = field(default=None, compare=False, repr=False)  # the function, for another machine

    def __post_init__(self) -> None:
        if not (":" in self.source if isinstance(self.source, str) else callable(self.source)):
            raise InputError(f"a {self.role} is a function, or path/file.py:name, and not {self.source!r}")

    @property
    def name(self) -> str:
        return name_of(self.source, "unnamed")

    @cached_property
    def function(self) -> Function:
        if self.packed:
            return pickle.loads(self.packed)  # type: ignore[no-any-return]
        return load(self.source) if isinstance(self.source, str) else self.source

    def failure(self, costs: Matrix, allocation: Allocation | None = None) -> str | None:
        """None if it is true. Otherwise the message of its `assert`, which may be empty."""
        function = self.function
        try:
            message = ask(function, costs, allocation)
        except (Exception, SystemExit) as error:
            shown = f"the costs {written(costs)}"
            shown += "" if allocation is None else f" and the allocation {list(map(list, allocation))}"
            cause = f": {error}" if isinstance(error, _NoAnswer) else f" raised {one_line(error)}"
            raise InputError(f"the {self.role} {self.name}{cause}, on {shown}") from None
        if message is None or fails_by_rounding(lambda numbers: ask(function, numbers, allocation) is not None, costs):
            return None
        return message


class _NoAnswer(Exception):
    pass


def ask(predicate: Function, costs: Matrix, allocation: Allocation | None) -> str | None:
    """`Predicate.failure`, for costs of any kind, and with a crash left as it is."""
    arguments = [[list(row) for row in table] for table in (costs, allocation) if table is not None]
    inner = innermost(predicate)
    inner = getattr(inner, "__func__", inner)
    may_return_none = type(inner) is types.FunctionType and only_asserts(inner)
    try:
        answer = predicate(*arguments)
    except AssertionError as error:
        return " ".join(str(error).split())
    if answer is None and may_return_none:
        return None
    if type(answer) is not int and type(answer).__name__ not in ("bool", "bool_"):  # a list or generator is always true
        raise _NoAnswer(f"it must return True or False, and returned {type(answer).__name__}")
    return None if answer else ""


def one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":.")[:300]


def name_of(source: object, otherwise: str) -> str:
    if isinstance(source, str):
        return source
    name = getattr(source, "__name__", "")
    return name if name.isidentifier() else otherwise


def innermost(function: Function) -> Any:
    """The function behind any partials and decorators."""
    while isinstance(function := inspect.unwrap(function), partial):
        function = function.func
    return function


def syntax_warnings(function: Function) -> list[str]:
    """What Python has to say about the file that defines it, which a worker's silence would hide."""
    code = getattr(innermost(function), "__code__", None)
    with warnings.catch_warnings(record=True) as caught, suppress(SyntaxError, ValueError):
        warnings.simplefilter("always")
        if code:
            compile("".join(linecache.getlines(code.co_filename)), code.co_filename, "exec", dont_inherit=True)
    return [f"{w.filename}:{w.lineno}: SyntaxWarning: {w.message}" for w in caught if w.category is SyntaxWarning]


def load(source: str) -> Function:
    place, _, name = source.rpartition(":")
    is_file = place.endswith(".py") or "/" in place or os.sep in place
    if is_file and not Path(place).is_file():
        raise InputError(f"cannot load {source}: there is no file {place}")
    try:
        found: Any = _run_file(Path(place).resolve()) if is_file else _import(place)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {source}: {one_line(error)}") from None
    for part in name.split("."):
        if not hasattr(found, part):
            raise InputError(f"cannot load {source}: {place} defines no {name!r}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"cannot load {source}: {name} is not a function")
    return found  # type: ignore[no-any-return]


def _import(name: str) -> types.ModuleType:
    if os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())
    return importlib.import_module(name)


def _run_file(path: Path) -> types.ModuleType:
    """Compile from the source, since cached bytecode can miss an edit made within the same second."""
    sys.path.insert(0, str(path.parent))
    # The file's own name may be taken, as by a user's `random.py`.
    module = types.ModuleType(f"choreproof_target_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), module.__dict__)
    return module
