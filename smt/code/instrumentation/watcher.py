"""Watching a run on plain numbers: which code it enters, and whether it uses chance, a clock, a thread or a file."""

import _random
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Container
from fractions import Fraction
from opcode import opmap
from operator import itemgetter
from types import BuiltinFunctionType, CodeType, FrameType, ModuleType
from typing import Any, TypeVar

from choreproof.smt.code.instrumentation.state import State, names_in
from choreproof.smt.code.stand_ins.chance import PROCESS_ID
from choreproof.smt.code.stand_ins.clocks import CALENDARS, CLOCKS
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.paths import Obstacle, Operation
from choreproof.smt.code.values.places import Place, is_library, module_of

Outcome = TypeVar("Outcome")

_CONCURRENCY = Operation("a thread or process", "do the work in one thread")
_CLOCK = Operation("a reading of the clock that it cannot replace", "call it by its name, as in time.time()")
_POOLS = ("concurrent.futures", "multiprocessing.pool")
_ENTROPY = {"urandom", "getrandom"}
_STARTS = {"start_new_thread", "start_joinable_thread", "fork", "fork_exec", "posix_spawn", "CreateProcess", "system"}
_DRAWS = {"random", "getrandbits"}
_READS = {"read", "readline", "readlines", "getvalue", "open"}
_TIMES = {*CLOCKS, *CALENDARS, "times"}
_WATCHED = {*_ENTROPY, *_STARTS, *_DRAWS, *_READS, *_TIMES, "seed", "getpid"}
_WAYS_OUT = {"open", "input", "print", "eval", "exec", "compile", "getattr", "globals", "vars", "breakpoint", "help"}
_LOOKUPS = {"__getitem__", "__contains__"}  # they do what `[]` and `in` do
_INERT_MODULES = {"math", "heapq", "_heapq", "bisect", "_bisect", "itertools"}
_INERT_TYPES = (Fraction, itemgetter, deque, defaultdict)


class Sightings:
    """What one run did."""

    def __init__(self, known: Container[int]) -> None:
        self._known = known
        self.new_code: dict[int, tuple[CodeType, dict[str, Any]]] = {}
        self.obstacle: Obstacle | None = None
        self.readings: dict[Place, Operation] = {}  # of clocks and of chance, which are harmless if they decide nothing
        self.opened = 0  # files
        self.read: Place | None = None  # a file or buffer
        self.seeded: set[int] = set()  # generators

    def during(self, run: Callable[[], Outcome]) -> Outcome:
        known, new_code = self._known, self.new_code

        def on_event(frame: FrameType, event: str, argument: Any) -> None:
            if event == "call":
                if id(frame.f_code) not in known:
                    if _waits_for_others(frame):  # such code never becomes known, so each call of it is seen
                        self.obstacle = self.obstacle or Obstacle(_CONCURRENCY, _users_place(frame))
                    else:
                        new_code[id(frame.f_code)] = frame.f_code, frame.f_globals
            elif event == "c_call" and argument.__name__ in _WATCHED:
                self._saw(argument.__name__, argument.__self__, frame)

        previous = sys.getprofile()
        sys.setprofile(on_event)
        try:
            return run()
        finally:
            sys.setprofile(previous)

    def _saw(self, name: str, owner: object, frame: Any) -> None:
        is_direct, is_a_generator = not is_library(module_of(frame)), isinstance(owner, _random.Random)
        is_unseeded = name == "seed" and is_a_generator and frame.f_locals.get("a") is None
        place = _users_place(frame)
        if name in _ENTROPY or is_unseeded or (name in _DRAWS and is_a_generator and id(owner) not in self.seeded):
            self.readings[place] = refusals.RANDOM
        elif name == "getpid" and is_direct:
            self.readings.setdefault(place, PROCESS_ID)
        elif name in _STARTS:
            self.obstacle = self.obstacle or Obstacle(_CONCURRENCY, place)
        elif name == "seed":
            self.seeded.add(id(owner))
        elif name in _TIMES and is_direct:
            self.readings.setdefault(place, _CLOCK)
        elif name in _READS:
            self.opened += name == "open"
            if name != "open" or self.opened > 1:  # a loop over a file's lines calls nothing that can be seen
                self.read = self.read or place


def _waits_for_others(frame: FrameType) -> bool:
    """Threads and processes that were started earlier can be given work, or waited for."""
    module = str(module_of(frame))
    return module.startswith(_POOLS) or (module == "threading" and frame.f_code.co_name == "wait")


def _users_place(frame: Any) -> Place:
    while frame.f_back and is_library(module_of(frame)):
        frame = frame.f_back
    return Place(frame.f_code.co_filename, frame.f_lineno)


def is_sealed(state: State) -> bool:
    """Whether its functions can reach only each other and plain arithmetic, so that watching could see nothing new."""
    own = set(map(id, state.functions))
    for function in state.functions:
        names = set(names_in(function.__code__)) - _LOOKUPS
        if any(name in _WAYS_OUT or name.startswith(("__", "gi_", "tb_")) for name in names) or _imports(
            function.__code__
        ):
            return False
    return state.is_complete and all(id(value) in own or _is_inert(value) for value in state.reached())


def _imports(code: CodeType) -> bool:
    nested = (constant for constant in code.co_consts if type(constant) is CodeType)
    return opmap["IMPORT_NAME"] in code.co_code[::2] or any(map(_imports, nested))


def _is_inert(value: Any) -> bool:
    if type(value) is ModuleType:
        return value.__name__ in _INERT_MODULES and is_library(value.__name__)
    if type(value) is BuiltinFunctionType:
        return value.__module__ in _INERT_MODULES or value is min or value is max
    return type(value) in (list, tuple, dict, Fraction) or any(value is kind for kind in _INERT_TYPES)
