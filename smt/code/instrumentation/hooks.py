"""What rewritten code calls."""

import re
import sys
from importlib import import_module
from types import SimpleNamespace
from typing import Any

from choreproof.smt.code.stand_ins import built_ins, clocks, keys, mathematics, sets, text
from choreproof.smt.code.stand_ins.registry import attribute
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.paths import give_up, now

__all__ = ["built_ins", "clocks", "keys", "mathematics", "sets", "text"]  # importing them registers their stand-ins

_OPTIONAL = {"numpy": "numpy.constructors", "networkx": "graphs"}
_OUR_TYPES = re.compile(r"\b(Symbolic|Derived|Opaque|_Leftover|Logarithm|_Address|CostArray|StandIn)\b")


def libraries_in_use() -> tuple[str, ...]:
    return tuple(name for name in _OPTIONAL if name in sys.modules)


def load_stand_ins(library: str) -> None:
    import_module(f"choreproof.smt.code.stand_ins.{_OPTIONAL[library]}")


def owner_of(name: str, owner: Any) -> Any:
    """Something whose attribute of this name is the stand-in for `owner`'s, if that has one."""
    found = keys.checked_method(owner, name) if now.hashing and name in keys.METHODS else None
    found = found or attribute(owner, name)
    return owner if found is None else SimpleNamespace(**{name: found})


def is_not_same(left: Any, right: Any) -> bool:
    return not built_ins.is_same(left, right)


def caught(error: BaseException) -> BaseException:
    """An error that only a symbol would raise must not send the run down a branch of its own."""
    if any(type(part) is str and _OUR_TYPES.search(part) for part in error.args):
        give_up(refusals.TYPE_TEST)
    return error
