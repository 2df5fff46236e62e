"""An operator's method that is called by name, as in `filter((0).__ne__, costs)`.

Python then gives the other operand no turn. A plain number would answer an unknown with `NotImplemented`, which counts
as true, and an unknown would answer where an `int` does not.
"""

import operator
from functools import partial
from types import MethodType, MethodWrapperType, WrapperDescriptorType
from typing import Any

from choreproof.smt.code.stand_ins.registry import Function, intercepts, real
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import is_unknown, kind_of_type
from choreproof.smt.code.values.paths import give_up
from choreproof.smt.code.values.symbolic import kind_of

_ARITHMETIC = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")
_OPERATORS: dict[str, Function] = {
    f"__{name}__": getattr(operator, name) for name in (*_ARITHMETIC, "eq", "ne", "lt", "le", "gt", "ge")
}
_REFLECTED: dict[str, Function] = {f"__r{name}__": getattr(operator, name) for name in _ARITHMETIC}


def _called(method_of: Any, name: str, *operands: Any) -> Any:
    """`method_of` is the type whose method it is, or None for that of the first operand."""
    kinds: list[Any] = [*map(kind_of, operands)]
    unknowns = [operand for operand in operands if is_unknown(operand)]
    if not unknowns or (method_of is None and None in kinds and all(map(kind_of, unknowns))):
        return getattr(method_of or type(operands[0]), name)(*operands)
    if len(operands) != 2 or None in kinds:
        give_up(refusals.OPERATOR_METHOD)
    for left, right in zip(*((*kind, kind[0])[:3] for kind in kinds)):
        if method_of not in (None, left) or getattr(left(1), name)(right(1)) is NotImplemented:
            give_up(refusals.OPERATOR_METHOD)
    return _OPERATORS[name](*operands) if name in _OPERATORS else _REFLECTED[name](*operands[::-1])


@intercepts(*_OPERATORS, *_REFLECTED)
def _of_a_number(owner: Any, name: str) -> Any:
    if kind_of(owner):
        return partial(_called, None, name, owner)
    kind = real(owner)
    return partial(_called, kind, name) if issubclass(type(kind), type) and kind_of_type(kind) else None


def checked(method: Any) -> Any:
    """The replacement for such a method that is kept in a variable. None for anything else."""
    if type(method) not in (MethodType, MethodWrapperType, WrapperDescriptorType):
        return None
    name = getattr(method, "__name__", "")
    owner = method.__objclass__ if type(method) is WrapperDescriptorType else method.__self__
    return _of_a_number(owner, name) if name in _OPERATORS or name in _REFLECTED else None
