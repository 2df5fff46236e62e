"""Running the user's functions in turn on symbolic costs, with their code rewritten, and on plain numbers, without."""

import gc
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any, NamedTuple, TypeVar

from choreproof.core.errors import Undecided
from choreproof.smt.code.instrumentation import hooks
from choreproof.smt.code.instrumentation.bytecode_rewriter import rewritten
from choreproof.smt.code.instrumentation.memory import Memory
from choreproof.smt.code.instrumentation.watcher import Sightings, is_sealed
from choreproof.smt.code.values.paths import NO_PATH, Path, now
from choreproof.smt.code.values.places import is_library

Outcome = TypeVar("Outcome")

_MOST_COPIES = 4


class _Mode(NamedTuple):
    """What the code has been seen to use, and so what is rewritten."""

    hashing: bool
    unordered: bool
    libraries: tuple[str, ...]


class Follower:
    """It learns which code a function reaches by watching its plain runs. `version` changes when that matters."""

    def __init__(self, function: Any, *, is_built_in: bool = False) -> None:
        self.memory = Memory()
        self._is_built_in = is_built_in
        self._known: dict[int, CodeType] = {}
        self._met = Counter[CodeType]()  # equal code that is met again and again is being compiled anew
        self._harmless: set[CodeType] = set()
        self._adopted: dict[FunctionType, CodeType] = {}  # each with its own code
        self._swaps: list[tuple[FunctionType, CodeType, CodeType]] = []
        self._rewritten: dict[int, CodeType] = {}
        self._mode = self._current_mode()
        self._needs_watching = True
        self._changes = 0
        self.has_run = self.seeds_itself = False
        self.memory.add([function])
        self._adopt(self.memory.state.functions)

    @property
    def version(self) -> int:
        return self._changes + self.memory.changes

    def symbolic(self, path: Path, run: Callable[[], Outcome]) -> Outcome:
        self.memory.disguise()
        for function, _, code in self._swaps:
            function.__code__ = code
        now.path = path
        try:
            return run()
        finally:
            now.path = NO_PATH
            for function, code, _ in self._swaps:
                function.__code__ = code
            if not self._is_built_in:
                self.memory.restore(judge=False)

    def plain(self, run: Callable[[], Outcome], *, watch: bool = True) -> tuple[Outcome, Sightings | None]:
        sightings, modules = Sightings(self._known) if watch and self._needs_watching else None, len(sys.modules)
        now.stale, self.has_run = None, True
        try:
            outcome = sightings.during(run) if sightings else run()
        finally:
            self.memory.restore(judge=True)
        if len(sys.modules) != modules:  # an import runs much that the function itself never does
            return self.plain(run, watch=watch)
        if now.stale:
            raise Undecided(f"the target keeps state: at {now.stale.quoted} it uses a cost from an earlier call")
        if sightings:
            self.seeds_itself |= bool(sightings.seeded)
            if sightings.new_code:
                self._meet(sightings.new_code.values())
        self.learn_mode()
        return outcome, sightings

    def learn_mode(self) -> None:
        if self._mode != (mode := self._current_mode()):
            self._mode, self._rewritten = mode, {}
            self._adopt([])

    def _current_mode(self) -> _Mode:
        return _Mode(now.hashing, now.unordered, () if self._is_built_in else hooks.libraries_in_use())

    def _meet(self, seen: Iterable[tuple[CodeType, dict[str, Any]]]) -> None:
        new = {}
        for code, namespace in seen:
            if is_library(namespace.get("__name__")):
                self._known[id(code)] = code
            elif self._met[code] < _MOST_COPIES:
                self._met[code] += 1
                new[id(code)] = code, namespace
            else:
                self._require_harmless(code, namespace)
        if new:
            holders = gc.get_referrers(*(code for code, _ in new.values()))
            self._adopt([found for found in holders if type(found) is FunctionType and id(found.__code__) in new])
        for code, namespace in new.values():
            if id(code) not in self._known:
                self._require_harmless(code, namespace)

    def _require_harmless(self, code: CodeType, namespace: dict[str, Any]) -> None:
        """Code that is compiled anew in each call cannot be rewritten beforehand, so it must not need to be."""
        is_a_dataclass = "__create_fn__" in (*code.co_names, code.co_qualname.partition(".")[0])
        if code not in self._harmless and not is_a_dataclass and rewritten(code, namespace) is not code:
            raise Undecided(f"symbolic costs cannot follow {code.co_name}, which is compiled during the call")
        self._harmless.add(code)

    def _adopt(self, functions: Iterable[FunctionType]) -> None:
        for library in self._mode.libraries:
            hooks.load_stand_ins(library)
        new = [function for function in dict.fromkeys(functions) if function not in self._adopted]
        for function in new:
            self._adopted[function] = function.__code__
            self._know(function.__code__)
        self.memory.add(function for function in new if function not in self.memory.state.functions)
        swaps = []
        for function, code in self._adopted.items():
            if id(code) not in self._rewritten:
                self._rewritten[id(code)] = rewritten(code, function.__globals__)
            if self._rewritten[id(code)] is not code:
                swaps.append((function, code, self._rewritten[id(code)]))
        self._swaps = swaps
        self._needs_watching = not self._is_built_in and not is_sealed(self.memory.state)
        self._changes += 1

    def _know(self, code: CodeType) -> None:
        self._known[id(code)] = code
        for constant in code.co_consts:
            if type(constant) is CodeType:
                self._know(constant)


class _Same:
    """A key for a function that may have no hash."""

    def __init__(self, function: Any) -> None:
        self.function = function

    def __hash__(self) -> int:
        return id(self.function)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.function is self.function


def follower_of(function: Any, *, is_built_in: bool = False) -> Follower:
    """A worker keeps what it has learnt between cases."""
    return _follower(_Same(function), is_built_in)


@lru_cache(16)
def _follower(key: _Same, is_built_in: bool) -> Follower:
    return Follower(key.function, is_built_in=is_built_in)
