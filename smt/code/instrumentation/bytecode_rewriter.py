"""Rewriting a function's bytecode so that stand-ins see what a symbolic cost cannot see by itself.

A cost is told of `+` and `<`, but not of `is`, of `float(cost)`, or of the order of a set. The rewritten code is used
for symbolic runs alone, and needs no source file. Every run on plain numbers is of the code as it was written.
"""

import builtins
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import CodeType
from typing import Any

from bytecode import BinaryOp, Bytecode, Instr
from bytecode.instr import InstrLocation

from choreproof.core.errors import Undecided
from choreproof.smt.code.instrumentation import hooks
from choreproof.smt.code.stand_ins import built_ins, keys, sets, text
from choreproof.smt.code.stand_ins.registry import NAMES, real, stand_in
from choreproof.smt.code.values.paths import now

_Step = tuple[Any, ...]  # an instruction's name, and its argument if it has one

COLUMN_SHIFT = 2**12

_SET_OPERATORS = (BinaryOp.SUBTRACT, BinaryOp.AND, BinaryOp.OR, BinaryOp.XOR)
_CONVERSIONS: dict[int, Callable[[Any], str]] = {1: str, 2: repr, 3: ascii}
_KEYED_OPERATIONS = ("CONTAINS_OP", "BINARY_SUBSCR", "STORE_SUBSCR", "DELETE_SUBSCR", "BINARY_OP", "COMPARE_OP")
_MAKING = ("CALL", "CALL_KW", "CALL_FUNCTION_EX", "BUILD_SET", "BUILD_MAP", "BUILD_CONST_KEY_MAP")
_SHOWING = ("__str__", "__repr__", "__format__")
_GROWING = ("SET_ADD", "SET_UPDATE", "MAP_ADD", "DICT_UPDATE")


def rewritten(code: CodeType, namespace: Mapping[str, Any]) -> CodeType:
    """The code itself if nothing in it needs a hook. `namespace` holds its globals."""
    try:
        program, changed = Bytecode.from_code(code), False
        steps: list[Any] = []
        for before, step in zip([None, *program], program):
            replacement = list(_replaced(step, before, namespace)) if isinstance(step, Instr) else [()]
            if code.co_name in _SHOWING and isinstance(step, Instr) and step.name == "RETURN_VALUE":
                replacement[:0] = _call(text.returned)
            changed |= replacement != [()]
            steps += (Instr(*new, location=step.location) if new else step for new in replacement)  # type: ignore[union-attr]
        if not changed:
            return code
        program[:] = map(_with_safe_columns, steps)
        made = program.to_code()
        if list(made.co_lines())[-1][1] != len(made.co_code):  # tracing it would write outside its memory
            raise ValueError("its table of lines is damaged")
        return made
    except Exception as error:
        raise Undecided(f"the bytecode of {code.co_qualname} could not be rewritten: {error}") from None


def _with_safe_columns(step: Any) -> Any:
    """`bytecode` packs a column from 128 to 255 into a byte that Python misreads. It packs greater ones soundly."""
    if isinstance(step, Instr) and (place := step.location) and place.col_offset is not None:
        start, end = (
            column + COLUMN_SHIFT * (column >= 128) for column in (place.col_offset, place.end_col_offset or 0)
        )
        step.location = InstrLocation(place.lineno, place.end_lineno, start, end)
    return step


def _replaced(step: Instr, before: object, namespace: Mapping[str, Any]) -> Iterator[_Step]:
    """What takes the instruction's place. The empty step is the instruction itself."""
    if now.hashing and step.name in _KEYED_OPERATIONS:
        yield from (("COPY", 2), ("COPY", 2), ("BUILD_TUPLE", 2), *_call(keys.check_two), ("POP_TOP",))
    yield from _with_stand_ins(step, before, namespace)
    if now.hashing and step.name in _MAKING:
        yield from _call(keys.check_one)
    if now.hashing and step.name in _GROWING:
        yield from (("COPY", step.arg), *_call(keys.check_one), ("POP_TOP",))


def _with_stand_ins(step: Instr, before: object, namespace: Mapping[str, Any]) -> list[_Step]:
    argument: Any = step.arg
    name = argument[-1] if type(argument) is tuple and argument and step.name != "LOAD_CONST" else argument
    match step.name:
        case "LOAD_CONST" if type(argument) is CodeType and (inner := rewritten(argument, namespace)) is not argument:
            return [("LOAD_CONST", inner)]
        case "LOAD_CONST" if type(argument) is frozenset:
            return [(), *_call(sets.watched)]
        case "LOAD_GLOBAL" if now.hashing and keys.is_a_lookup(namespace.get(name)):
            return _loaded_through(keys.checked_lookup, argument)
        case "LOAD_GLOBAL" if name in built_ins.FOR_SETS_ALONE and not now.unordered:
            return [()]
        case "LOAD_GLOBAL" if name in ("min", "max") and name not in namespace and argument[0]:  # the commonest call
            steps: list[_Step] = [("PUSH_NULL",), ("LOAD_CONST", stand_in(getattr(builtins, name)))]
            return steps if sys.version_info < (3, 13) else steps[::-1]
        case "LOAD_GLOBAL" if name in NAMES or stand_in(namespace.get(name)) is not namespace.get(name):
            return _loaded_through(stand_in, argument)
        case "IMPORT_FROM" | "LOAD_DEREF" if _may_have_a_stand_in(str(getattr(name, "name", name))):
            return [(), *_call(stand_in)]
        case "LOAD_ATTR" | "LOAD_METHOD" if name in NAMES or (now.hashing and name in keys.METHODS):
            return [*_call(partial(hooks.owner_of, name)), ()]
        case "IS_OP" if not _loads_a_singleton(before):
            return _call(hooks.is_not_same if argument else built_ins.is_same, 2)
        case "MATCH_CLASS":  # which takes no stand-in for a class
            return [("SWAP", 2), *_call(real), ("SWAP", 2), ()]
        case "PUSH_EXC_INFO":
            return [(), *_call(hooks.caught)]
        case "BUILD_SET":
            return [("BUILD_LIST", argument), *_call(sets.WatchedSet)]
        case "BINARY_OP" if argument in _SET_OPERATORS:
            return [(), *_call(sets.watched)]
        case "BINARY_OP" if argument == BinaryOp.REMAINDER:
            return _call(text.remainder, 2)
    return _with_texts(step.name, argument)


def _loaded_through(hook: Callable[[Any], Any], argument: tuple[bool, str]) -> list[_Step]:
    if argument[0] and sys.version_info >= (3, 13):  # which push a NULL above the value
        return [("LOAD_GLOBAL", (False, argument[1])), *_call(hook), ("PUSH_NULL",)]
    return [(), *_call(hook)]


def _with_texts(name: str, argument: Any) -> list[_Step]:
    match name:
        case "BUILD_STRING":
            return [("BUILD_TUPLE", argument), *_call(text.joined)]
        case "CONVERT_VALUE":
            return _call(partial(text.converted, _CONVERSIONS[argument]))
        case "FORMAT_SIMPLE" | "FORMAT_WITH_SPEC":
            return _call(text.formatted, 1 + (name == "FORMAT_WITH_SPEC"))
        case "FORMAT_VALUE":  # all three in one, before Python 3.13
            convert, has_spec = argument & 3, bool(argument & 4)
            swap: list[_Step] = [("SWAP", 2)] * has_spec
            first = [*swap, *_with_texts("CONVERT_VALUE", convert), *swap] if convert else []
            return [*first, *_call(text.formatted, 1 + has_spec)]
    return [()]


def _call(hook: Callable[..., Any], count: int = 1) -> list[_Step]:
    """Replace the top values of the stack by the hook's result, calling it as a method of the first of them."""
    under: list[_Step] = [("SWAP", depth) for depth in range(count + 1, 1, -1)]
    precall: list[_Step] = [("PRECALL", count - 1)] if sys.version_info < (3, 12) else []
    return [("LOAD_CONST", hook), *under, *precall, ("CALL", count - 1)]


def _may_have_a_stand_in(variable: str) -> bool:
    """A dataclass keeps a `default_factory`, such as `set`, under a name of its own."""
    return variable in NAMES or "_dflt_" in variable


def _loads_a_singleton(step: object) -> bool:
    return isinstance(step, Instr) and step.name == "LOAD_CONST" and (step.arg is None or type(step.arg) is bool)
