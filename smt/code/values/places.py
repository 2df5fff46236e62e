"""Whose code is running, and on which line."""

import dis
import linecache
import sys
import sysconfig
import traceback
from functools import cache
from types import FrameType
from typing import Any, NamedTuple

# Their code is left as it is. A symbolic cost that gets into it is refused as soon as its type or value matters.
_LIBRARIES = {
    *("numpy", "scipy", "pandas", "sklearn", "torch", "jax", "numba", "sympy", "cvxpy", "ortools", "z3"),
    *("tqdm", "rich", "_pytest", "pytest", "pluggy", "hypothesis", "IPython", "ipykernel", "coverage", "cloudpickle"),
}
_STANDARD = sysconfig.get_paths()["stdlib"]
_LONGEST_LINE = 80


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.file else "the target's answer"

    @property
    def quoted(self) -> str:
        source = linecache.getline(self.file, self.line).strip()
        source = source if len(source) <= _LONGEST_LINE else source[: _LONGEST_LINE - 3] + "..."
        return f"{self} (`{source}`)" if source else str(self)


NOWHERE = Place("", 0)


@cache
def is_library(module: str | None) -> bool:
    """Ours, the standard library, numpy and the like: not where a user looks for the cause."""
    if module is not None and type(module) is not str:  # as a Cython function's type has for its `__module__`
        return True
    package = (module or "").partition(".")[0]
    if package == "choreproof":
        return not f"{module}.".startswith("choreproof.reference.")
    if package in sys.stdlib_module_names:  # unless the user has a file of that name
        return str(getattr(sys.modules.get(package), "__file__", None) or _STANDARD).startswith(_STANDARD)
    return package in _LIBRARIES or package.startswith("namedtuple_")


def module_of(frame: FrameType) -> str:
    return frame.f_globals.get("__name__") or ""


def instruction_of(frame: FrameType) -> str:
    """The name of the one that is running. A frame that has called Python code may point into the caches after it."""
    code, position = frame.f_code.co_code, frame.f_lasti
    while code[position] == dis.opmap["CACHE"]:
        position -= 2
    return dis.opname[code[position]]


def caller(depth: int = 1) -> tuple[Place, bool]:
    """The user's line that is running, and whether it has asked for a text to be made."""
    frame: Any = sys._getframe(depth)
    for_a_text = False
    while frame and is_library(module := module_of(frame)):
        if module == "choreproof.smt.code.instrumentation.follower":  # the run started here
            return NOWHERE, for_a_text
        for_a_text = for_a_text or frame.f_code.co_name == "_made_as_text"
        frame = frame.f_back
    return Place(
        frame.f_code.co_filename, frame.f_lineno or frame.f_code.co_firstlineno
    ) if frame else NOWHERE, for_a_text


def place_of(error: BaseException) -> Place:
    """The last of the user's lines that it passed through."""
    lines = [
        (frame, line) for frame, line in traceback.walk_tb(error.__traceback__) if not is_library(module_of(frame))
    ]
    return Place(lines[-1][0].f_code.co_filename, lines[-1][1]) if lines else NOWHERE
