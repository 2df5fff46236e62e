"""Makes one call on symbols and on plain numbers, at each point of a grid, and says where the two differ."""

import logging
import math
import warnings
from collections import deque
from collections.abc import Iterator, KeysView
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cache
from itertools import product
from types import FunctionType
from typing import NamedTuple

import numpy as np

from choreproof.properties.linear import Space
from choreproof.smt.code.instrumentation import hooks
from choreproof.smt.code.instrumentation.bytecode_rewriter import rewritten
from choreproof.smt.code.stand_ins.numpy.arrays import CostArray
from choreproof.smt.code.stand_ins.registry import real
from choreproof.smt.code.values.logarithms import Logarithm
from choreproof.smt.code.values.opaque import Truth, is_opaque
from choreproof.smt.code.values.operands import DISGUISES
from choreproof.smt.code.values.paths import NO_PATH, Note, NotFollowed, Path, current
from choreproof.smt.code.values.symbolic import is_symbolic, symbol
from tests.smt.code.expressions import PRELUDE, at

hooks.load_stand_ins("numpy")

NAMESPACE = {"__name__": "expression"}
exec(PRELUDE + "import bisect", NAMESPACE)
_HELPERS = {
    "sorted_in_place": "def function(values, key):\n values = list(values)\n values.sort(key=key)\n return values",
    "counting": "def function():\n turn = itertools.count()\n return lambda x: x * (next(turn) > 0)",
}

# Sums and quotients of these are exact in floats.
POINTS = [*product((0, 1, 2), repeat=2), (4, 1), (1, 4), (Fraction(1, 2), Fraction(2)), (Fraction(0), Fraction(1, 2))]
_SPACE = Space(["a", "b", *"uvwx"])  # ties stay open only in a sort that leaves most costs free


class Call(NamedTuple):
    source: str
    arguments: tuple[str, ...]
    keywords: tuple[tuple[str, str], ...] = ()
    use: str | None = None
    open_ties: bool = False


class Raised(NamedTuple):
    kind: type


class Array(NamedTuple):
    dtype: object
    shape: tuple[int, ...]
    cells: list


class Items(NamedTuple):
    kind: type
    parts: list


class AroundAPoint:
    """A region that answers each question as one point does, so that no solver is needed."""

    def __init__(self, point):
        self.point, self.sides, self.kept = point, {}, {}

    def side(self, form):
        return self.sides.setdefault(form, form.at(self.point) > 0)

    def keep(self, question, parts):
        pass

    def holds(self, point):
        return all((form.at(point) > 0) is side for form, side in self.sides.items())


@contextmanager
def comparing():
    modes = current.hashing, current.unordered
    current.hashing = current.unordered = True
    logging.disable()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(logging.NOTSET)
        current.path, (current.hashing, current.unordered) = NO_PATH, modes


@cache
def _compiled(text, symbolic):
    names = {}
    exec(text, NAMESPACE, names)
    code = names["function"].__code__
    # With this name in it, the code is rewritten as if a sort stood beside it.
    code = code.replace(co_names=(*code.co_names, "sorted"))
    return FunctionType(rewritten(code, NAMESPACE) if symbolic else code, NAMESPACE)


@cache
def _function(parameters, source, symbolic):
    *statements, value = source.split("; ")
    return _compiled(f"def function({parameters}): " + "; ".join([*statements, f"return {value}"]), symbolic)


def _run(call, a, b, symbolic):
    """The result, the operands afterwards, and which of them the result shares memory with."""
    NAMESPACE.update({name: _compiled(text, symbolic) for name, text in _HELPERS.items()})
    try:
        arguments = [_function("a, b", source, symbolic)(a, b) for source in call.arguments]
        keywords = {name: _function("a, b", source, symbolic)(a, b) for name, source in call.keywords}
        x, y, *_ = *arguments, None, None
        result = _function("x, y, arguments, keywords", call.source, symbolic)(x, y, arguments, keywords)
        if call.use:
            result = _function("r, x", call.use, symbolic)(result, x)
        operands = [*arguments, *keywords.values()]
        shared = [_share(result, operand) for operand in operands]
        return _seen([result, [part for part in operands if _is_mutable(part)], shared])
    except Exception as error:
        if symbolic:
            hooks.caught(error)
        return Raised(type(error))


def _kind(value):
    return DISGUISES.get(type(value)) or type(real(value))


def _is_mutable(value):
    return _kind(value) in (list, set, dict, deque, np.ndarray)


def _share(result, operand):
    if _kind(result) is np.ndarray is _kind(operand):
        return np.shares_memory(*(x.cells if type(x) is CostArray else np.asarray(x) for x in (result, operand)))
    return _is_mutable(operand) and result is operand


def _seen(value):
    kind = _kind(value)
    if kind is np.ndarray:
        cells = value.cells if type(value) is CostArray else np.asarray(value)
        return Array(value.dtype, value.shape, [*map(_seen, cells.flat)])
    if is_symbolic(value) or is_opaque(value):
        return value
    if issubclass(kind, dict):
        return Items(kind, [*map(_seen, value.items())])
    if kind in (set, frozenset):
        return Items(set, [*map(_seen, kind.__iter__(value))])
    if issubclass(kind, list | tuple | deque | KeysView | Iterator | np.flatiter):
        return Items(Iterator if issubclass(kind, Iterator) else kind, [*map(_seen, value)])
    return real(value)


def _agree(ours, theirs, point, reading):
    """On Fractions numpy holds objects, so there only the values are compared."""
    if is_opaque(ours):
        return _fits_opaque(ours, theirs, point, reading)
    if is_symbolic(ours):
        kinds, ours = ours._kind, at(ours, point, reading)
        if len(kinds) > 2 and type(theirs) is kinds[2]:
            return ours == theirs
    if type(ours) in (Array, Items):
        if type(ours) is not type(theirs) or len(ours[-1]) != len(theirs[-1]):
            return False
        if ours[reading:-1] != theirs[reading:-1]:
            return False
        if ours[0] is set:
            return all(any(_agree(one, other, point, reading) for other in theirs.parts) for one in ours.parts)
        return all(_agree(one, other, point, reading) for one, other in zip(ours[-1], theirs[-1]))
    if type(ours) is not type(theirs) and not (reading and _is_number(ours) and _is_number(theirs)):
        return False
    if _is_number(ours):
        return math.isclose(ours, theirs, abs_tol=1e-12) or (ours != ours and theirs != theirs)
    return callable(ours) or repr(ours) == repr(theirs) or " at 0x" in repr(ours)


def _is_number(value):
    return isinstance(value, int | float | Fraction | np.bool_ | np.integer | np.floating)


def _fits_opaque(ours, theirs, point, reading):
    if ours._kind and not reading and type(theirs) not in (ours._kind[0], *ours._kind[2:]):
        return False
    if ours._finite and _is_number(theirs) and not math.isfinite(theirs):
        return False
    if type(ours) is Truth:
        return bool(ours) == theirs
    if type(ours) is Logarithm and not is_opaque(ours._of):
        return math.isclose(getattr(math, ours._base)(at(ours._of, point, 0)), theirs, abs_tol=1e-9)
    return not (ours._finite and type(theirs) is Array)


def raises(call):
    return type(_run(call, 2, 1, False)) is Raised


def _symbolic_run(call):
    with suppress(NotFollowed):
        return _run(call, *map(symbol, _SPACE.variables[:2]), True)


def _outcomes(call, point, open_ties):
    """The region, and an outcome for each order of a set or of open ties. None if the call is refused there."""
    region, decisions, found = AroundAPoint(point), [], []
    while True:
        current.path = path = Path(region, decisions, may_leave_ties_open=open_ties)
        outcome = _symbolic_run(call)
        while path.rewind():
            outcome = _symbolic_run(call)
        current.path = NO_PATH
        if path.obstacle:
            return region, None
        found.append((outcome, path.notes))
        if not (decisions := path.next_decisions()):
            return region, found


def difference(call):
    """A sentence if the call on symbols differs from the real one, else whether it was followed anywhere."""
    known, is_followed = [], False
    for a, b in POINTS:
        point, reading = (1, a, b), int(type(a) is Fraction)
        found = next((found for region, found in known if region.holds(point)), False)
        if found is False:
            known.append(_outcomes(call, point, call.open_ties))
            found = known[-1][1]
        if found is None or (reading and any(Note.INTEGERS in notes for _, notes in found)):
            continue
        if any(Note.TYPED in notes for _, notes in found):  # the walk refuses such a path
            continue
        theirs = _run(call, a, b, False)
        if reading and type(theirs) is Raised:  # the walk then narrows the proof to ints
            continue
        if not any(_agree(ours, theirs, point, reading) for ours, _ in found):
            return f"at {a}, {b}: {_shown(found[0][0], point)}, but really {_shown(theirs, point)}"
        is_followed |= type(theirs) is not Raised
    return is_followed


def _shown(value, point):
    if type(value) in (Array, Items):
        title = f"{value.dtype}{value.shape}" if type(value) is Array else value.kind.__name__
        return f"{title}[{', '.join(_shown(part, point) for part in value[-1])}]"
    if is_opaque(value):
        return f"opaque {value._kind and value._kind[0].__name__}"
    return value.kind.__name__ if type(value) is Raised else repr(at(value, point, 0))
