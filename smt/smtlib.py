"""Formulas as SMT-LIB text, which z3 parses far faster than it builds terms through Python."""

from collections.abc import Iterable
from dataclasses import dataclass

from choreproof.properties.linear import Way


@dataclass(frozen=True)
class Query:
    name: str  # unique within a run, and safe as a file name
    body: str  # declarations and assertions
    logic: str = "QF_LRA"

    def with_assertion(self, formula: str) -> "Query":
        return Query(self.name, f"{self.body}\n(assert {formula})", self.logic)


def all_of(formulas: Iterable[str]) -> str:
    return _join("and", formulas, "true")


def any_of(formulas: Iterable[str]) -> str:
    return _join("or", formulas, "false")


def _join(operator: str, formulas: Iterable[str], when_empty: str) -> str:
    parts = list(dict.fromkeys(formulas))
    if len(parts) <= 1:
        return parts[0] if parts else when_empty
    return f"({operator} {' '.join(parts)})"


def declare(names: Iterable[str], sort: str = "Real") -> str:
    return "\n".join(f"(declare-const {name} {sort})" for name in names)


def assert_all(formulas: Iterable[str]) -> str:
    return "\n".join(f"(assert {formula})" for formula in formulas)


def any_way(ways: Iterable[Way], *, relaxed: bool = False) -> str:
    """The disjunction of the ways. `relaxed` leaves out each `then`, so that only `unsat` is conclusive."""
    return any_of(
        all_of([*(c.text for c in way.conditions), *([any_way(way.then())] if way.then and not relaxed else [])])
        for way in ways
    )
