"""Naming and loading the function under test."""

import importlib
import inspect
import os
import pickle
import sys
import sysconfig
import types
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from choreproof.properties.errors import InputError
from choreproof.properties.numbers import Exact
from choreproof.reference import algorithms

Allocator = Callable[..., Any]


class BuiltIn(NamedTuple):
    function: Allocator
    claims: tuple[str, ...]  # may mention {one_plus_epsilon}


BUILT_INS = {
    "efx-mms": BuiltIn(algorithms.efx_mms, ("efx", "mms", "cost:2")),
    "efx-lpt": BuiltIn(algorithms.efx_lpt, ("efx", "mms:4/3", "cost:2")),
    "ef1-mms-po": BuiltIn(algorithms.ef1_mms_po, ("ef1", "mms", "po")),
    "ef1-ptas": BuiltIn(algorithms.ef1_ptas, ("ef1", "mms:{one_plus_epsilon}", "po")),
}


@dataclass(frozen=True)
class Target:
    """A function, or the text that names one. Loading runs the user's code, so it waits until a worker asks."""

    source: str | Allocator | bytes  # bytes are a `parcel`
    epsilon: Exact | None = None

    def __post_init__(self) -> None:
        if isinstance(self.source, str):
            if self.source not in BUILT_INS and ":" not in self.source:
                raise InputError(
                    f"unknown target {self.source!r}: write path/file.py:name, package.module:name, "
                    f"or one of {', '.join(BUILT_INS)}"
                )
        elif not callable(self.source) and not isinstance(self.source, bytes):
            raise InputError(f"a target is a function or its name, not {type(self.source).__name__}")
        if self.epsilon is not None and self.built_in != "ef1-ptas":
            raise InputError("epsilon applies to ef1-ptas alone")
        if self.epsilon is not None and self.epsilon <= 0:
            raise InputError("epsilon must be positive")

    @property
    def name(self) -> str:
        if isinstance(self.source, str):
            return self.source
        name = getattr(self.source, "__name__", "")
        return name if name.isidentifier() else "target"

    @property
    def built_in(self) -> str | None:
        return next((name for name, known in BUILT_INS.items() if self.source in (name, known.function)), None)

    @property
    def default_claims(self) -> tuple[str, ...]:
        bound = 1 + (self.epsilon or algorithms.DEFAULT_EPSILON)
        claims = BUILT_INS[self.built_in].claims if self.built_in else ()
        return tuple(claim.format(one_plus_epsilon=bound) for claim in claims)

    @cached_property
    def function(self) -> Allocator:
        if self.built_in:
            function = BUILT_INS[self.built_in].function
            return function if self.epsilon is None else partial(function, epsilon=self.epsilon)
        if isinstance(self.source, bytes):
            return pickle.loads(self.source)  # type: ignore[no-any-return]
        return _load(self.source) if isinstance(self.source, str) else self.source

    @cached_property
    def takes_choose(self) -> bool:
        if isinstance(self.function, partial) and "choose" in self.function.keywords:
            return False
        try:
            declared = inspect.signature(self.function).parameters.get("choose")
            # A decorator may show the signature of what it wraps, and yet not pass `choose` on.
            outer = inspect.signature(self.function, follow_wrapped=False)
        except (TypeError, ValueError):
            return False
        if declared and declared.kind is declared.POSITIONAL_ONLY:
            raise InputError(f"{self.name} must take choose as a keyword")
        passes_keywords = any(parameter.kind is parameter.VAR_KEYWORD for parameter in outer.parameters.values())
        return declared is not None and ("choose" in outer.parameters or passes_keywords)

    @property
    def ties(self) -> str:
        """Which tie-breaks a proof covers."""
        return "every answer of choose" if self.takes_choose else "the target's own tie-breaks"

    def parcel(self) -> bytes:
        """The function with the user's own modules by value, so that another machine runs this very code."""
        import cloudpickle

        function = self.function
        installed = tuple(sysconfig.get_paths()[key] for key in ("stdlib", "platstdlib", "purelib", "platlib"))
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__")
            own = name.partition(".")[0] != "choreproof" and getattr(module, "__name__", None) == name
            if own and isinstance(file, str) and file.endswith(".py") and not file.startswith(installed):
                cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(function)  # type: ignore[no-any-return]
        except Exception as error:
            raise InputError(f"cannot pickle {self.name}, as a cluster or a record needs: {error}") from None


def _load(source: str) -> Allocator:
    place, _, name = source.rpartition(":")
    is_file = place.endswith(".py") or "/" in place or os.sep in place
    if is_file and not Path(place).is_file():
        raise InputError(f"cannot load {source}: there is no file {place}")
    try:
        found: Any = _run_file(Path(place).resolve()) if is_file else _import(place)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {source}: {type(error).__name__}: {' '.join(str(error).split())}") from None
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
