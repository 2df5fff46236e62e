"""Checking that a formula is well formed, and finding which loop it is about. `logic.py` explains moments."""

import re
from collections.abc import Iterator

from choreproof.smt.induction.terms import SORT_OF, TOKEN, Tree, parse
from choreproof.smt.induction.vocabulary import CONSTANTS, OF_A_ROUND, TOTALS, VARIABLES

_OPERATORS = {"and", "or", "not", "=>", "ite", "distinct", "=", "<", "<=", ">", ">=", "+", "-", "*"}
_LITERAL = re.compile(r"\d+\.\d+|true|false")
_DATED = re.compile(r"([\w-]+)(@|\.(?:start|end|now|next))")


def _dated_symbols() -> tuple[dict[str, str], set[str], set[str]]:
    """The loop of each changing symbol, the symbols that exist only within a round, and the constants.

    A total belongs to the loop of the symbols that it adds up.
    """
    loops = {name: loop for loop, symbols in VARIABLES.items() for name in symbols}
    of_a_round, constants = set(OF_A_ROUND), set(CONSTANTS)
    for part in TOTALS:
        name = TOKEN.findall(part.total)[0]
        changing = {token[:-1] for token in TOKEN.findall(part.summand) if token.endswith("@")}
        if name.rstrip("@") in loops.keys() | constants or name.endswith("@") != bool(changing):
            raise ValueError(f"{name} is defined twice, or is dated unlike its terms")
        if changing:
            [loops[name[:-1]]] = {loops[symbol] for symbol in changing}
            of_a_round |= {name[:-1]} if changing & of_a_round else set()
        else:
            constants.add(name)
    return loops, of_a_round, constants


_LOOP_OF, _OF_A_ROUND, _CONSTANTS = _dated_symbols()


def loop_of(formula: str) -> str | None:
    """The loop that its `@`, `.now` and `.next` refer to, if any. Raises `ValueError` if it is not well formed."""
    loops = set()
    for symbol in _symbols(parse(formula), frozenset()):
        if symbol in _CONSTANTS:
            continue
        dated = _DATED.fullmatch(symbol)
        if not dated or dated[1] not in _LOOP_OF or (dated[1] in _OF_A_ROUND and dated[2] != ".now"):
            raise ValueError(f"{symbol} is no symbol, or has no such moment, in {formula}")
        if dated[2] not in (".start", ".end"):
            loops.add(_LOOP_OF[dated[1]])
    if len(loops) > 1:
        raise ValueError(f"the moments of two loops are mixed in {formula}")
    return loops.pop() if loops else None


def _symbols(tree: Tree, bound: frozenset[Tree]) -> Iterator[str]:
    match tree:
        case str():
            if tree not in bound and not _LITERAL.fullmatch(tree):
                yield tree
        case ("forall" | "exists", tuple(variables), body):
            if not SORT_OF.keys() >= set(variables) or len(bound.union(variables)) != len(bound) + len(variables):
                raise ValueError(f"{variables} are not all new variables")
            yield from _symbols(body, bound.union(variables))
        case (str(head), *branches):
            if head not in _OPERATORS:
                yield head
            for branch in branches:
                yield from _symbols(branch, bound)
        case _:
            raise ValueError(f"not a term: {tree}")
