"""What rewritten code calls."""

import re
import sys
from functools import partial
from importlib import import_module
from operator import is_
from types import SimpleNamespace
from typing import Any

from choreproof.smt.code.stand_ins import built_ins, chance, clocks, keys, mathematics, number_methods, sets, text
from choreproof.smt.code.stand_ins.registry import attribute, stand_in
from choreproof.smt.code.values.opaque import LeftValue, is_opaque
from choreproof.smt.code.values.paths import Operation, current, give_up

# Importing them registers their stand-ins.
__all__ = ["built_ins", "chance", "clocks", "keys", "mathematics", "sets", "text"]

_OPTIONAL = {"numpy": "numpy.constructors", "networkx": "graphs"}
_OUR_TYPES = re.compile(
    r"\b(Symbolic|Derived|Opaque|_Leftover|LeftValue|_Label|Logarithm|_Address|CostArray|StandIn|Pending\w*|LazyIndices|Watched\w*Set)\b"
    "|RankingReader|'Truth'|Numeral"
    "|must be (an array|of ArrayType)|Cannot cast array data"  # numpy's complaints about an array of ours
)
_CAUGHT = Operation("catching an error that names the type of a symbolic cost", "let the operation do without `try`")


def libraries_in_use() -> tuple[str, ...]:
    return tuple(name for name in _OPTIONAL if name in sys.modules)


def load_stand_ins(library: str) -> None:
    import_module(f"choreproof.smt.code.stand_ins.{_OPTIONAL[library]}")


def owner_of(name: str, owner: Any) -> Any:
    """Something whose attribute of this name is the stand-in for `owner`'s, if that has one."""
    found = keys.checked_method(owner, name) if current.hashing and name in keys.METHODS else None
    found = found or attribute(owner, name)
    return owner if found is None else SimpleNamespace(**{name: found})


def made_by_super(has_arguments: bool, function: Any, kind: type, instance: Any) -> Any:
    """`function` is whatever the name `super` stands for."""
    return function(kind, instance) if has_arguments or function is super else function()


def replaced(value: Any) -> Any:
    """What symbolic runs use in place of a function. Anything else is returned as it is."""
    if type(value) is partial:
        function, *arguments = parts = [replaced(part) for part in (value.func, *value.args)]
        if not all(map(is_, parts, (value.func, *value.args))):
            return partial(function, *arguments, **{name: replaced(part) for name, part in value.keywords.items()})
    if checked := number_methods.checked(value):
        return checked
    return keys.checked_lookup(value) if current.hashing and keys.is_a_lookup(value) else stand_in(value)


def is_not_same(left: Any, right: Any) -> bool:
    return not built_ins.is_same(left, right)


def before_test_for_none(value: Any) -> Any:
    """Or for True or False. `is` asks nothing of the value, so it could not refuse by itself."""
    return value._refuse() if type(value) is LeftValue else value


def before_match(subject: Any) -> Any:
    """Python tells a sequence or a mapping by a flag of its type."""
    return subject._refuse() if is_opaque(subject) and not subject._kind else subject


def caught(error: BaseException) -> BaseException:
    """An error that only a symbol would raise must not send the run down a branch of its own."""
    if names_a_symbol(error):
        give_up(_CAUGHT)
    return error


def names_a_symbol(error: BaseException) -> bool:
    return any(type(part) is str and _OUR_TYPES.search(part) for part in error.args)
