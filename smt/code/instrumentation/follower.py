"""Running the user's functions in turn on symbolic costs, with their code rewritten, and on plain numbers, without."""

import gc
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from types import CodeType, FunctionType
from typing import Any, NamedTuple, TypeVar

from choreproof.core.errors import Undecided
from choreproof.smt.code.instrumentation import hooks
from choreproof.smt.code.instrumentation.memory import Memory
from choreproof.smt.code.instrumentation.watcher import Sightings, is_sealed
from choreproof.smt.code.stand_ins.snapshots import environment
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.paths import NO_PATH, Path, current
from choreproof.smt.code.values.places import Place, is_library

Outcome = TypeVar("Outcome")

TESTED_PYTHONS = ("3.11", "3.12", "3.13", "3.14")

_MOST_COPIES = 4  # of equal code, before it is taken to be compiled in each call
_MOST_SHARERS = 8  # functions with one code object that are all adopted when it runs


def _rewriter() -> Callable[[CodeType, dict[str, Any] | None, bool], CodeType]:
    """Bytecode changes with each version of Python, and a wrong rewriting could give a false proof."""
    version = "{}.{}".format(*sys.version_info)
    remedy = "use --max-cost or fuzz, which run the code on plain numbers"
    if sys.implementation.name != "cpython" or version not in TESTED_PYTHONS:
        raise Undecided(
            f"symbolic costs have been tested on CPython {TESTED_PYTHONS[0]} to {TESTED_PYTHONS[-1]}, "
            f"and this is {sys.implementation.name} {version}: {remedy}"
        )
    try:
        from choreproof.smt.code.instrumentation.bytecode_rewriter import rewritten
    except ImportError as error:
        raise Undecided(f"symbolic costs need the package bytecode ({error}): install it, or {remedy}") from None
    return rewritten


class _Mode(NamedTuple):
    """What the code has been seen to use, and so what is rewritten."""

    hashing: bool
    unordered: bool
    hides_state: bool
    defers_attributes: bool
    libraries: tuple[str, ...]


class Follower:
    """It learns which code a function reaches by watching its plain runs. `version` changes when that matters."""

    def __init__(self, function: Any, *, is_built_in: bool = False) -> None:
        self._rewrite = _rewriter()
        self.memory = Memory()
        self._is_built_in = is_built_in
        self._known: dict[int, CodeType] = {}
        self._met = Counter[CodeType]()  # equal code that is met again and again is being compiled anew
        self._unadopted: dict[int, FunctionType] = {}  # by the id of a code object that is theirs alone
        self._copies: list[CodeType] = []  # those code objects, so that no other gets the id
        self._scripts: set[int] = set()
        self._harmless: set[CodeType] = set()
        self._adopted: dict[FunctionType, CodeType] = {}  # each with its own code
        self._swaps: list[tuple[FunctionType, CodeType, CodeType]] = []
        self._rewritten: dict[tuple[int, int], CodeType] = {}
        self._mode = self._current_mode()
        self._needs_watching = True
        self._changes = 0
        self.has_run = self.seeds_itself = False
        self.uses_random = False  # it seeds a generator or draws from one, which each path then answers for
        self.newest = ""  # the function that was last adopted
        self.memory.add([function])
        self._adopt(self.memory.state.functions)

    @property
    def version(self) -> int:
        return self._changes + self.memory.changes

    def symbolic(self, path: Path, run: Callable[[], Outcome]) -> Outcome:
        """`run` is called again if the path has taken a shortcut that failed."""
        outcome = self._symbolic_once(path, run)
        while path.rewind():
            outcome = self._symbolic_once(path, run)
        path.narrow()
        return outcome

    def _symbolic_once(self, path: Path, run: Callable[[], Outcome]) -> Outcome:
        self.memory.disguise()
        swaps = [swap for swap in self._swaps if swap[0].__code__ is swap[1]]  # a function may replace its own code
        for function, _, version in swaps:
            function.__code__ = version
        current.path, path.is_seeded, path.changed_state = path, self.seeds_itself, self.memory.changed
        path.is_of_this_run = self.memory.state.lacks
        try:
            return run()
        finally:
            path.finish()
            current.path = NO_PATH
            for function, code, version in swaps:
                if function.__code__ is version:
                    function.__code__ = code
            self.memory.undisguise()
            if not self._is_built_in:
                self.memory.restore(judge=False)

    def plain(self, run: Callable[[], Outcome], *, watch: bool = True) -> tuple[Outcome, Sightings | None]:
        return self._plain(run, watch, is_repeat=False)

    def _plain(self, run: Callable[[], Outcome], watch: bool, *, is_repeat: bool) -> tuple[Outcome, Sightings | None]:
        sightings, modules = Sightings(self._known) if watch and self._needs_watching else None, len(sys.modules)
        current.stale, self.has_run, variables = None, True, environment().copy()
        try:
            outcome = sightings.during(run) if sightings else run()
        finally:
            self.memory.restore(judge=True)
        self.memory.judge_environment(variables)
        if len(sys.modules) != modules:  # an import runs much that the function itself never does
            return self._plain(run, watch, is_repeat=is_repeat)
        if current.stale:
            raise Undecided(f"the target keeps state: at {current.stale.quoted} it uses a cost from an earlier call")
        if sightings:
            if sightings.seeded and not self.seeds_itself:  # the draws of the symbolic run were refused for nothing
                self.seeds_itself, self._changes = True, self._changes + 1
            self.uses_random |= self.seeds_itself or refusals.RANDOM in sightings.readings.values()
            if sightings.new_code and not self._meet(sightings.new_code.values(), is_repeat):
                return self._plain(run, watch, is_repeat=True)
        self.learn_mode()
        return outcome, sightings

    def learn_mode(self) -> None:
        if self._mode != (mode := self._current_mode()):
            self._mode, self._rewritten = mode, {}
            self._adopt([])

    def _current_mode(self) -> _Mode:
        return _Mode(
            current.hashing,
            current.unordered,
            current.hides_state,
            current.defers_attributes,
            () if self._is_built_in else hooks.libraries_in_use(),
        )

    def _meet(self, seen: Iterable[tuple[CodeType, dict[str, Any]]], is_repeat: bool) -> bool:
        """Adopt the functions whose code has run. False if it takes another run to tell which they are."""
        new, functions, loose = {}, [], []
        for code, namespace in seen:
            if id(code) in self._unadopted:
                functions.append(self._unadopted.pop(id(code)))
            elif id(code) in self._scripts:
                self._know(code)
                is_lasting = getattr(sys.modules.get(namespace.get("__name__", "")), "__dict__", None) is namespace
                self.memory.add([FunctionType(code, namespace if is_lasting else {})])
                self._adopt([])
            elif is_library(namespace.get("__name__")):
                self._known[id(code)] = code
            elif id(code) in self._known:
                continue
            elif self._met[code] < _MOST_COPIES:
                self._met[code] += 1
                new[id(code)] = code, namespace
            else:
                loose.append((code, namespace))
        holders = _functions_with([code for code, _ in new.values()])
        shared = [key for key in holders if len(holders[key]) > _MOST_SHARERS]
        if functions := functions + [function for key in holders if key not in shared for function in holders[key]]:
            self._adopt(functions)
        is_settled = True
        for key, (code, namespace) in new.items():
            if key in shared and key not in self._known:
                self._tell_apart(holders[key])
                is_settled = False
            elif key in shared:
                self._adopt(holders[key])
            elif key not in self._known:
                loose.append((code, namespace))
        harmful = [code for code, namespace in loose if not self._is_harmless(code, namespace)]
        if harmful and is_repeat:  # code that runs only once, as to set a library up, has no part in later calls
            code = harmful[0]
            is_kept = id(code) in self.memory.state.holders
            how = "kept where it cannot be replaced" if is_kept else "compiled during the call"
            raise Undecided(
                f"symbolic costs cannot follow the code at {Place(code.co_filename, code.co_firstlineno)}, "
                f"which is {how}: make it a function, or compile it once into a global variable"
            )
        return is_settled and not harmful

    def _tell_apart(self, functions: list[FunctionType]) -> None:
        """A decorator gives all that it wraps one code object. With a copy each, a run shows which of them it calls.

        Adopting them all would bring in the state of a whole library, to be compared after every run.
        """
        for function in functions:
            function.__code__ = function.__code__.replace()
            self._unadopted[id(function.__code__)] = function
            self._copies.append(function.__code__)

    def _is_harmless(self, code: CodeType, namespace: dict[str, Any]) -> bool:
        """Code that no function or variable holds cannot be rewritten beforehand, so it must not need to be."""
        is_a_dataclass = "__create_fn__" in (*code.co_names, code.co_qualname.partition(".")[0])
        if code in self._harmless or is_a_dataclass or self._rewrite(code, namespace, False) is code:
            self._harmless.add(code)
        return code in self._harmless

    def _adopt(self, functions: Iterable[FunctionType]) -> None:
        for library in self._mode.libraries:
            hooks.load_stand_ins(library)
        new = [
            function for function in dict.fromkeys(functions) if self._adopted.get(function) is not function.__code__
        ]
        renewed = self._adopted.keys() & new
        for function in new:
            self._adopted[function] = function.__code__
            self._know(function.__code__)
            self.newest = function.__qualname__
        entered = set(self.memory.state.functions) - renewed
        self.memory.add([function for function in new if function not in entered])
        for script in self.memory.state.scripts:
            if not script.co_freevars and self.memory.substitute(script, partial(self._version_of, script, None)):
                self._scripts.add(id(script))
        versions = ((f, code, self._version_of(code, f.__globals__)) for f, code in self._adopted.items())
        self._swaps = [(function, code, version) for function, code, version in versions if version is not code]
        self._needs_watching = not self._is_built_in and not is_sealed(self.memory.state)
        self._changes += 1

    def _version_of(self, code: CodeType, namespace: dict[str, Any] | None) -> CodeType:
        """The one for symbolic runs."""
        key = id(code), id(namespace)
        if key not in self._rewritten:
            self._rewritten[key] = self._rewrite(code, namespace, not self._is_built_in)
        return self._rewritten[key]

    def _know(self, code: CodeType) -> None:
        self._known[id(code)] = code
        for constant in code.co_consts:
            if type(constant) is CodeType:
                self._know(constant)


def _functions_with(codes: list[CodeType]) -> dict[int, list[FunctionType]]:
    """By the id of their code."""
    wanted, found = set(map(id, codes)), defaultdict(list)
    for holder in gc.get_referrers(*codes) if codes else ():
        if type(holder) is FunctionType and id(holder.__code__) in wanted:
            found[id(holder.__code__)].append(holder)
    return found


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
