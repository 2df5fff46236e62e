"""Rewriting a function's bytecode so that stand-ins see what a symbolic cost cannot see by itself.

A cost is told of `+` and `<`, but not of `is`, of `float(cost)`, or of the order of a set. The rewritten code is used
for symbolic runs alone, and needs no source file. Every run on plain numbers is of the code as it was written.
"""

import builtins
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import CodeType
from typing import Any, NamedTuple, cast

from bytecode import BinaryOp, Bytecode, Instr
from bytecode.instr import InstrLocation

from choreproof.core.errors import Undecided
from choreproof.smt.code.instrumentation import hooks, loops
from choreproof.smt.code.instrumentation.traces import COLUMN_SHIFT
from choreproof.smt.code.stand_ins import built_ins, comprehensions, keys, lazy_lists, set_rivals, sets, text
from choreproof.smt.code.stand_ins.registry import NAMES, real, stand_in
from choreproof.smt.code.values.paths import current

_Step = tuple[Any, ...]  # an instruction's name, and its argument if it has one

_SET_OPERATORS = (BinaryOp.SUBTRACT, BinaryOp.AND, BinaryOp.OR, BinaryOp.XOR)
_SET_GROWERS = (BinaryOp.INPLACE_OR, BinaryOp.INPLACE_XOR)
_CONVERSIONS: dict[int, Callable[[Any], str]] = {1: str, 2: repr, 3: ascii}
_KEYED_OPERATIONS = ("CONTAINS_OP", "BINARY_SUBSCR", "STORE_SUBSCR", "DELETE_SUBSCR", "BINARY_OP", "COMPARE_OP")
_CALLS = ("CALL", "CALL_KW", "CALL_FUNCTION_EX")
_MAKING = (*_CALLS, "BUILD_SET", "BUILD_MAP", "BUILD_CONST_KEY_MAP")
_SHOWING = ("__str__", "__repr__", "__format__")
_GROWING = ("SET_ADD", "SET_UPDATE", "MAP_ADD", "DICT_UPDATE")


class _Setting(NamedTuple):
    namespace: Mapping[str, Any] | None  # the globals, if they are known beforehand
    checks_results: bool  # whether each call's result is checked for a set whose order would escape
    make_list: Any  # what serves for `list` in code that sorts lazily, else None
    blind: frozenset[loops.Span] = frozenset()


def rewritten(code: CodeType, namespace: Mapping[str, Any] | None, checks_results: bool = True) -> CodeType:
    """The code itself if nothing in it needs a hook.

    Workers that share out the paths learn `current.hashing` and `current.unordered` at different times. So neither
    may change the forks of a path that would not itself have set it.
    """
    return _rewritten(code, _Setting(namespace, checks_results, lazy_lists.list_maker_for(code, namespace)))


def _rewritten(code: CodeType, setting: _Setting) -> CodeType:
    try:
        program, changed = Bytecode.from_code(code), False
        steps: list[Any] = []
        given = list(program)
        if current.unordered and setting.namespace is not None:
            setting = setting._replace(blind=setting.blind | loops.blind_spans(given, setting.namespace))
        entries, lists = _independent_loops(given, setting.blind) if current.unordered else ({}, set())
        calls = _call_checks(given) if current.hashing else {}
        ranked = _list_comprehensions(given) if setting.make_list else {}
        for k, (before, step) in enumerate(zip([None, *given], given)):
            replacement = list(_replaced(step, before, setting)) if isinstance(step, Instr) else [()]
            if code.co_name in _SHOWING and isinstance(step, Instr) and step.name == "RETURN_VALUE":
                replacement[:0] = _call(text.returned)
            replacement[:0] = calls.get(k, ())
            if k in lists:
                replacement[:0] = _call(sets.listed)
            if k in entries:
                replacement += _call(partial(sets.begin_loop, entries[k]))
            if k in ranked:
                replacement += [*_call(ranked[k], 2), ("UNPACK_SEQUENCE", 2)]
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


def _independent_loops(steps: list[Any], blind: frozenset[loops.Span]) -> tuple[dict[int, Any], set[int]]:
    found = list(loops.Flow(steps).independent_loops(blind))
    return {before: loop for before, loop, _ in found}, {k for *_, appends in found for k in appends}


def _call_checks(steps: list[Any]) -> dict[int, list[_Step]]:
    """Steps that show the callee and arguments of each call to `keys.check_call`, by the step that they precede."""
    keys.check_sets_themselves()
    checks = {}
    for k, step in enumerate(steps):
        if isinstance(step, Instr) and step.name in ("CALL", "CALL_KW") and (count := cast(int, step.arg)):
            count += step.name == "CALL_KW"  # its names
            while getattr(steps[k - 1], "name", None) in ("PRECALL", "KW_NAMES"):
                k -= 1
            # From Python 3.13 there may be a NULL between the callee and its arguments.
            depth = count + 1 + (sys.version_info >= (3, 13))
            copies: list[_Step] = [("COPY", depth), *[("COPY", count + 1)] * count, ("BUILD_TUPLE", count + 1)]
            checks[k] = [*copies, *_call(keys.check_call), ("POP_TOP",)]
        elif isinstance(step, Instr) and step.name == "CALL_FUNCTION_EX":
            # Python 3.14 always has a place on the stack for the keywords.
            depth = 1 + (sys.version_info >= (3, 14) or cast(int, step.arg) & 1)
            copies = [("COPY", depth + 1 + (sys.version_info >= (3, 13))), ("COPY", depth + 1)]
            checks[k] = [*copies, *_call(keys.check_starred_call, 2), ("POP_TOP",)]
    return checks


def _list_comprehensions(steps: list[Any]) -> dict[int, Callable[..., Any]]:
    """The hook for each one that filters or unpacks, by the instruction before it. Others tend to be read whole."""
    spans = {loops.span_of(step) for step in steps if isinstance(step, Instr) and step.name == "BUILD_LIST"}
    found: dict[int, Callable[..., Any]] = {}
    for before, loop, appends in loops.Flow(steps).independent_loops(spans) if spans else ():
        head = next(k for k in range(before + 1, len(steps)) if isinstance(steps[k], Instr))
        names = [step.name for step in steps[head + 1 : steps.index(steps[head].arg)] if isinstance(step, Instr)]
        if appends and not (loop.added_to or loop.totals) and (not loop.read or any("_IF_" in name for name in names)):
            found[before] = partial(comprehensions.begin_comprehension, loop.read)
    return found


def _with_safe_columns(step: Any) -> Any:
    """`bytecode` packs a column from 128 to 255 into a byte that Python misreads. It packs greater ones soundly."""
    if isinstance(step, Instr) and (place := step.location) and place.col_offset is not None:
        start, end = (
            column + COLUMN_SHIFT * (column >= 128) for column in (place.col_offset, place.end_col_offset or 0)
        )
        step.location = InstrLocation(place.lineno, place.end_lineno, start, end)
    return step


def _replaced(step: Instr, before: object, setting: _Setting) -> Iterator[_Step]:
    """What takes the instruction's place. The empty step is the instruction itself."""
    if current.hashing and step.name in _KEYED_OPERATIONS:
        yield from (("COPY", 2), ("COPY", 2), ("BUILD_TUPLE", 2), *_call(keys.check_two), ("POP_TOP",))
    if current.hashing and step.name == "MATCH_KEYS":
        yield from (("COPY", 2), ("COPY", 2), *_call(keys.check_pattern, 2), ("POP_TOP",))
    if current.hides_state and step.name.endswith(("_IF_NONE", "_IF_NOT_NONE")):
        yield from _call(hooks.before_test_for_none)
    if current.hides_state and step.name == "IS_OP" and _loads_a_singleton(before):
        yield from (("SWAP", 2), *_call(hooks.before_test_for_none), ("SWAP", 2))
    yield from _with_stand_ins(step, before, setting)
    if current.defers_attributes and step.name == "LOAD_ATTR" and not (type(step.arg) is tuple and step.arg[0]):
        yield from _call(set_rivals.decided_attribute)  # from Python 3.12, the tuple tells whether it is a method
    if (setting.checks_results and step.name in _CALLS) or (step.name == "BINARY_OP" and step.arg in _SET_GROWERS):
        yield from _call(sets.refused_if_unwatched)
    if current.hashing and (step.name in _MAKING or (step.name == "BINARY_OP" and step.arg in _SET_GROWERS)):
        yield from _call(keys.check_one)
    if current.hashing and step.name in _GROWING:
        yield from (("COPY", step.arg), *_call(keys.check_one), ("POP_TOP",))


def _with_stand_ins(step: Instr, before: object, setting: _Setting) -> list[_Step]:
    argument: Any = step.arg
    namespace = setting.namespace
    name = argument[-1] if type(argument) is tuple and argument and step.name != "LOAD_CONST" else argument
    match step.name:
        case "LOAD_CONST" if type(argument) is CodeType and (inner := _rewritten(argument, setting)) is not argument:
            return [("LOAD_CONST", inner)]
        case "LOAD_CONST" if type(argument) is frozenset:
            return [(), *_call(sets.watched)]
        case "LOAD_GLOBAL" if name == "list" and argument[0] and setting.make_list:
            return _loaded_through(lambda found: setting.make_list if found is list else found, argument)
        case "BUILD_LIST" if setting.make_list is lazy_lists.SORTABLE_LIST:
            return [(), *_call(lazy_lists.SortableList)]
        case "LOAD_GLOBAL" if name == "sorted" and not setting.make_list:
            return [()]
        case "LOAD_GLOBAL":
            return _loaded_through(hooks.replaced, argument) if namespace is None else _global(argument, namespace)
        case "LOAD_NAME":  # in a script or the body of a class
            return [(), *_call(hooks.replaced)] if namespace is None or _global((False, name), namespace)[1:] else [()]
        case "IMPORT_FROM" | "LOAD_DEREF" if _may_have_a_stand_in(str(getattr(name, "name", name))):
            return [(), *_call(stand_in)]
        case "LOAD_ATTR" | "LOAD_METHOD" if name in NAMES or (current.hashing and name in keys.METHODS):
            return [*_call(partial(hooks.owner_of, name)), ()]
        case "LOAD_SUPER_ATTR" if name in NAMES or (current.hashing and name in keys.METHODS):  # from Python 3.12
            is_called, has_arguments, _ = argument
            made = _call(partial(hooks.made_by_super, has_arguments), 3)
            return [*made, *_call(partial(hooks.owner_of, name)), ("LOAD_ATTR", (is_called, name))]
        case "IS_OP" if isinstance(before, Instr) and before.name == "LOAD_COMMON_CONSTANT":
            return [()]  # Python 3.14 asks whether `all` is the built-in, and if so does its work without calling it
        case "IS_OP" if not _loads_a_singleton(before):
            return _call(hooks.is_not_same if argument else built_ins.is_same, 2)
        case "MATCH_CLASS":  # which takes no stand-in for a class
            return [("SWAP", 2), *_call(real), ("SWAP", 2), ()]
        case "MATCH_SEQUENCE" | "MATCH_MAPPING":
            return [*_call(hooks.before_match), ()]
        case "PUSH_EXC_INFO":
            return [(), *_call(hooks.caught)]
        case "BUILD_SET":
            return [("BUILD_LIST", argument), *_call(sets.made_of)]
        case "SET_ADD" | "SET_UPDATE":  # Python 3.14 takes no subclass of set here
            grow = sets.add_to if step.name == "SET_ADD" else sets.update
            return [("COPY", argument + 1), ("SWAP", 2), *_call(grow, 2), ("POP_TOP",)]
        case "BINARY_OP" if argument in _SET_OPERATORS:
            return [(), *_call(sets.watched)]
        case "BINARY_OP" if argument == BinaryOp.REMAINDER:
            return _call(text.remainder, 2)
    return _with_texts(step.name, argument)


def _global(argument: tuple[bool, str], namespace: Mapping[str, Any]) -> list[_Step]:
    is_called, name = argument
    if current.hashing and keys.is_a_lookup(namespace.get(name, getattr(builtins, name, None))):
        return _loaded_through(hooks.replaced, argument)
    if name in built_ins.FOR_SETS_ALONE and not current.unordered:
        return [()]
    if name in ("min", "max") and name not in namespace and is_called:  # the commonest call
        steps: list[_Step] = [("PUSH_NULL",), ("LOAD_CONST", stand_in(getattr(builtins, name)))]
        return steps if sys.version_info < (3, 13) else steps[::-1]
    if name in NAMES or stand_in(namespace.get(name)) is not namespace.get(name):
        return _loaded_through(stand_in, argument)
    return [()]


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
