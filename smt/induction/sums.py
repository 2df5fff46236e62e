"""Comparing sums term by term. To the solver a total is uninterpreted, except for the facts that are made here."""

from collections.abc import Sequence

from choreproof.smt.induction.logic import Fact, given
from choreproof.smt.induction.parts import ONE_TERM, Part
from choreproof.smt.induction.vocabulary import TOTALS

LINEAR = "finite sums are linear and monotone: what holds term by term holds for the totals"
INSTANCES: set[Fact] = set()  # every fact that `at_most` and `same` have made

_DEFINITIONS = {ONE_TERM, *(part.definition for part in TOTALS)}


def at_most(left: Sequence[Part], right: Sequence[Part], each: str = "") -> Fact:
    return _term_by_term("<=", left, right, each)


def same(left: Sequence[Part], right: Sequence[Part], each: str = "") -> Fact:
    return _term_by_term("=", left, right, each)


def _term_by_term(relation: str, left: Sequence[Part], right: Sequence[Part], each: str) -> Fact:
    [over] = {part.over for part in (*left, *right)}
    if not _DEFINITIONS.issuperset(part.definition for part in (*left, *right)):
        raise ValueError("a total means what the vocabulary says, and nothing else")
    terms = " ".join(_plus([part.summand for part in side]) for side in (left, right))
    totals = " ".join(_plus([part.total for part in side]) for side in (left, right))
    formula = f"(=> (forall ({over}) ({relation} {terms})) ({relation} {totals}))"
    fact = given(f"(forall ({each}) {formula})" if each else formula, LINEAR)
    INSTANCES.add(fact)
    return fact


def _plus(terms: Sequence[str]) -> str:
    return f"(+ {' '.join(terms)})" if len(terms) > 1 else terms[0] if terms else "0.0"
