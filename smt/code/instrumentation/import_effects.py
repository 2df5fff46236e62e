"""Whether importing the user's files may fix something by chance, which no later run can see being chosen."""

import dis
import inspect
import linecache
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType

from choreproof.core.scheduler.own_modules import is_installed
from choreproof.smt.code.instrumentation.state import MISSING, State
from choreproof.smt.code.values.places import is_library

_CODE = (FunctionType, ModuleType, type)
_CHANCY = ("set", "frozenset", "hash", "shuffle", "choice", "sample", "random", "default_rng")


def makes_sets_at_import(state: State) -> bool:
    """In the files of its functions, or in those of the user's modules that they import."""
    if all(value is MISSING or type(value) in _CODE for _, value in state.variables) and not _has_defaults(
        state.functions
    ):
        return False  # its functions read nothing that could have been fixed
    files = list(dict.fromkeys(function.__code__.co_filename for function in state.functions))
    for file in files:
        for step in () if is_installed(file) else _steps_at_import(file):
            is_named = step.opname.startswith("LOAD") and type(step.argval) is str and step.argval in _CHANCY
            if is_named or step.opname == "BUILD_SET" or type(step.argval) is frozenset:
                return True
            if step.opname == "IMPORT_NAME" and not is_library(step.argval):
                imported = getattr(sys.modules.get(step.argval), "__file__", None)
                files += [imported] if imported and imported not in files else []
    return False


def _has_defaults(functions: list[FunctionType]) -> bool:
    defaults = (value for f in functions for value in (*(f.__defaults__ or ()), *(f.__kwdefaults__ or {}).values()))
    return any(value is not None for value in defaults)


def _steps_at_import(file: str) -> Iterator[dis.Instruction]:
    """Those of the module's body, and of each function and class that this names, directly or not."""
    try:
        running = [compile("".join(linecache.getlines(file)), file, "exec", dont_inherit=True)]
    except (SyntaxError, ValueError):
        return
    defined: list[CodeType] = []
    named = {"__init__", "__post_init__"}
    for code in running:
        for step in dis.get_instructions(code):
            yield step
            if type(step.argval) is CodeType:
                defined.append(step.argval)
            elif step.opname.startswith("LOAD") and step.opname != "LOAD_CONST" and type(step.argval) is str:
                named.add(step.argval)
        running += [inner for inner in defined if inner.co_name in named or _runs_unnamed(inner)]
        defined = [inner for inner in defined if inner not in running]


def _runs_unnamed(code: CodeType) -> bool:
    """The body of a class, a comprehension or a lambda."""
    return not code.co_flags & inspect.CO_OPTIMIZED or code.co_name.startswith("<")
