"""A closer look at one path: the target must execute the same instructions on symbols, integers and fractions.

Comparing allocations alone misses code that takes a branch of its own for symbols and happens to end alike.
"""

import gc
import sys
from collections.abc import Callable, Sequence
from itertools import zip_longest
from types import CodeType, FrameType
from typing import Any

from choreproof.smt.code.symbolic import is_library

RANDOM = "the target draws random numbers: take a keyword `choose` for arbitrary choices"

_Step = tuple[CodeType, int, int]  # the code, the instruction and its line


def divergence(symbolic: Callable[[], object], plain: Sequence[Callable[[], object]]) -> str | None:
    """Why these runs of one path are not the same run."""
    expected, seeds_itself = _trace(symbolic)
    if seeds_itself:
        return RANDOM
    for run in plain:
        last = None
        for step, other in zip_longest(expected, _trace(run)[0]):
            if step != other:
                code, _, line = last or step or other
                return (
                    f"the target takes another branch on plain costs at {code.co_filename}:{line}: "
                    "it tests their type or identity, is random, or keeps state"
                )
            last = step
    return None


def _trace(run: Callable[[], object]) -> tuple[list[_Step], bool]:
    """The instructions of the target's own code, and whether it drew on the system's entropy."""
    steps: list[_Step] = []
    entropy = False

    def on_step(frame: FrameType, event: str, argument: Any) -> Any:
        steps.append((frame.f_code, frame.f_lasti, frame.f_lineno))
        return on_step

    def on_call(frame: FrameType, event: str, argument: Any) -> Any:
        nonlocal entropy
        module, name = frame.f_globals.get("__name__") or "", frame.f_code.co_qualname
        if module == "random":
            entropy |= name.startswith("SystemRandom.") or (name == "Random.seed" and frame.f_locals["a"] is None)
        if is_library(module) or module.startswith("choreproof."):
            return None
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
    return steps, entropy
