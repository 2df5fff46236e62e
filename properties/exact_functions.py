"""Recognising, from its bytecode, a user's function that surely gives the same answer on ints as on Fractions."""

import builtins
import dis
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, partial
from types import CodeType, FunctionType

_BUILT_INS = """abs all any AssertionError bool dict enumerate filter frozenset iter len list map max min next range
reversed set sorted sum tuple zip"""
_HARMLESS = [
    *(getattr(builtins, name) for name in _BUILT_INS.split()),
    *(value for name, value in vars(itertools).items() if not name.startswith("_")),
    *(Fraction, itertools, math),
]
_DIVIDING = ("/", "/=", "**", "**=")  # a negative power divides too
_UNKNOWN = object()


def never_divides(function: object) -> bool:
    """False wherever there is doubt: it divides, or it reaches code that is not plain Python."""
    return isinstance(function, FunctionType | partial) and _never_divides(function)


@lru_cache(64)
def _never_divides(function: object) -> bool:
    waiting, seen = [function], set()
    while waiting:
        value = waiting.pop()
        if id(value) in seen or type(value) in (int, bool, float, Fraction, str, range, type(None)):
            continue
        seen.add(id(value))
        if type(value) is FunctionType:
            waiting += _reached_by(value)
        elif type(value) is partial:
            waiting += (value.func, *value.args, *value.keywords.values())
        elif type(value) is dict:
            waiting += (*value, *value.values())
        elif type(value) in (list, tuple, set, frozenset):
            waiting += value  # type: ignore[arg-type]
        elif not any(value is harmless for harmless in _HARMLESS):
            return False
    return True


def _reached_by(function: FunctionType) -> Iterator[object]:
    yield from (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values(), *vars(function).values())
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # it is not yet set
            yield _UNKNOWN
    for step in _steps(function.__code__):
        divides = step.opname == "BINARY_OP" and step.argrepr in _DIVIDING
        is_special_method = step.opcode in dis.hasname and step.argval.startswith("__")
        if divides or is_special_method or step.opname == "IMPORT_NAME":
            yield _UNKNOWN
        elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield function.__globals__.get(step.argval, getattr(builtins, step.argval, _UNKNOWN))


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _steps(constant)
