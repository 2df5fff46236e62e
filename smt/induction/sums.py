"""Finite sums. A solver sees a total as an unknown number, and learns of it only through `at_most` and `same`."""

from collections.abc import Sequence
from typing import NamedTuple

from choreproof.smt.induction.logic import TOKEN, Fact, given

LINEAR = "finite sums are linear and monotone: what holds term by term holds for the totals"


class Part(NamedTuple):
    """`total` is the sum of `term` over the values of the variable `over` for which `where` holds."""

    total: str
    over: str
    term: str
    where: str = "true"

    @property
    def summand(self) -> str:
        return self.term if self.where == "true" else f"(ite {self.where} {self.term} 0.0)"

    def at(self, moment: str) -> "Part":
        return Part(*(text.replace("@", f".{moment}") for text in self))

    def of(self, variable: str, value: str) -> "Part":
        """Put a value in place of one of the total's arguments."""
        _require_fixed(self.over, variable, value)
        return Part(*(TOKEN.sub(lambda token: value if token[0] == variable else token[0], text) for text in self))

    def times(self, factor: str) -> "Part":
        _require_fixed(self.over, factor)
        term = factor if self.term == "1.0" else f"(* {factor} {self.term})"
        return Part(f"(* {factor} {self.total})", self.over, term, self.where)


def single(over: str, place: str, value: str) -> Part:
    """A sum with one term."""
    _require_fixed(over, place, value)
    return Part(value, over, value, f"(= {over} {place})")


def at_most(left: Sequence[Part], right: Sequence[Part], each: str = "", loop: str | None = None) -> Fact:
    return _term_by_term("<=", left, right, each, loop)


def same(left: Sequence[Part], right: Sequence[Part], each: str = "", loop: str | None = None) -> Fact:
    return _term_by_term("=", left, right, each, loop)


def _term_by_term(relation: str, left: Sequence[Part], right: Sequence[Part], each: str, loop: str | None) -> Fact:
    [over] = {part.over for part in (*left, *right)}
    _require_fixed(over, each)
    terms = " ".join(_plus([part.summand for part in side]) for side in (left, right))
    totals = " ".join(_plus([part.total for part in side]) for side in (left, right))
    formula = f"(=> (forall ({over}) ({relation} {terms})) ({relation} {totals}))"
    return given(f"(forall ({each}) {formula})" if each else formula, LINEAR, loop=loop)


def _plus(terms: Sequence[str]) -> str:
    return f"(+ {' '.join(terms)})" if len(terms) > 1 else terms[0] if terms else "0.0"


def _require_fixed(over: str, *texts: str) -> None:
    if any(over in TOKEN.findall(text) for text in texts):
        raise ValueError(f"{texts} must not depend on {over}, over which the sum runs")
