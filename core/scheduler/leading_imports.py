"""The packages that a function imports as soon as it is called. A fork server can import them once for all workers."""

import dis
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder
from itertools import takewhile
from types import FunctionType

from choreproof.core.scheduler.own_modules import is_installed
from choreproof.core.user_code import Function, innermost

_OF_IMPORTS = (
    *("IMPORT_", "LOAD_CONST", "LOAD_SMALL_INT", "STORE_FAST", "STORE_DEREF", "POP_TOP", "SWAP"),
    *("RESUME", "MAKE_CELL", "COPY_FREE_VARS", "EXTENDED_ARG"),  # which any function may start with
)


def leading_imports(function: Function) -> list[str]:
    """Installed modules, not yet imported, that it or a function which it names imports before doing anything else."""
    functions = [innermost(function)]
    found: list[str] = []
    for one in functions:
        if type(one) is FunctionType and not is_installed(one.__code__.co_filename):
            found += _imported_first(one)
            named = (one.__globals__.get(name) for name in one.__code__.co_names)
            functions += [other for other in named if type(other) is FunctionType and other not in functions]
    return [name for name in dict.fromkeys(found) if name not in sys.modules and _is_of_a_package(name)]


def _imported_first(function: FunctionType) -> Iterator[str]:
    """Any other statement could change what an import does, or whether it is reached."""
    steps = takewhile(lambda step: step.opname.startswith(_OF_IMPORTS), dis.get_instructions(function))
    own = [step for step in steps if step.opname != "EXTENDED_ARG"]
    # Two steps before the name comes the number of dots of a relative import.
    return (step.argval for dots, step in zip(own, own[2:]) if step.opname == "IMPORT_NAME" and not dots.argval)


def _is_of_a_package(name: str) -> bool:
    spec = PathFinder.find_spec(name.partition(".")[0])
    return bool(spec and spec.origin and is_installed(spec.origin))
