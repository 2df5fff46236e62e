"""A closer look at one path: the target must reach the same expressions on symbols as on plain numbers.

Comparing allocations alone misses code that takes a branch of its own for symbols and happens to end alike.
"""

import gc
import sys
from collections.abc import Callable
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

from choreproof.smt.code.values.places import Place, is_library, module_of

Trace = set[tuple[str, tuple[int | None, ...]]]  # files, and the lines and columns of expressions

COLUMN_SHIFT = 2**12  # which the rewriter adds to large columns

# How often these run depends on the hashes of costs, or on whether a text is made.
_UNSEEN = {"__str__", "__repr__", "__format__", "__hash__", "__eq__", "__missing__"}


def divergence(one: Trace, other: Trace) -> Place | None:
    places = (Place(file, position[0] or 0) for file, position in one ^ other)
    return min(places, default=None)


def trace(run: Callable[[], object]) -> Trace:
    steps: set[tuple[CodeType, int]] = set()
    hidden = 0

    def on_step(frame: FrameType, event: str, argument: Any) -> Any:
        steps.add((frame.f_code, frame.f_lasti))
        return on_step

    def on_hidden(frame: FrameType, event: str, argument: Any) -> Any:
        nonlocal hidden
        hidden -= event == "return"
        return on_hidden

    def on_call(frame: FrameType, event: str, argument: Any) -> Any:
        nonlocal hidden
        if hidden or is_library(module_of(frame)):
            return None
        if frame.f_code.co_name in _UNSEEN:
            hidden += 1
            return on_hidden
        frame.f_trace = on_step  # Python 3.13 ignores the next line without this
        frame.f_trace_opcodes = True
        return on_step

    previous, collecting = sys.gettrace(), gc.isenabled()
    gc.disable()  # a collection may run other people's callbacks at any instruction
    sys._getframe().f_trace_opcodes = True  # Python 3.12 sends no opcode events unless some frame asked beforehand
    sys.settrace(on_call)
    try:
        run()
    finally:
        sys.settrace(previous)
        if collecting:
            gc.enable()
    found = ((code.co_filename, _positions(code)[offset // 2]) for code, offset in steps)
    return {(file, position) for file, position in found if position[0] and position[3]}


@lru_cache(256)
def _positions(code: CodeType) -> list[tuple[int | None, ...]]:
    return [
        (*lines, start and start % COLUMN_SHIFT, end and end % COLUMN_SHIFT)
        for *lines, start, end in code.co_positions()
    ]
