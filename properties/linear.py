"""Exact linear forms. Each exists once in its space, so sums are remembered and identity is equality."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from operator import add, mul, sub
from typing import Any, NamedTuple

from choreproof.core.numbers import Exact, simplest, whole_numbers

Terms = tuple[Exact, ...]  # the constant, then one coefficient for each variable


class Space:
    """The linear forms over some named variables."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self.forms: dict[Terms, Linear] = {}
        size = len(self.names) + 1
        self.zero = self.form((0,) * size)
        self.one, *self.variables = (self.form(tuple(int(j == k) for j in range(size))) for k in range(size))

    def form(self, terms: Terms) -> "Linear":
        if terms not in self.forms:
            self.forms[terms] = Linear(self, tuple(simplest(t) if type(t) is Fraction else t for t in terms))
        return self.forms[terms]

    def sum(self, forms: Iterable["Linear"]) -> "Linear":
        result = self.zero
        for form in forms:
            result = result.sums.get(form) or result + form
        return result


class Linear:
    __slots__ = ("_direction", "_multiples", "_support", "_text", "differences", "space", "sums", "symbol", "terms")

    def __init__(self, space: Space, terms: Terms) -> None:
        self.space = space
        self.terms = terms
        self.sums: dict[Linear, Linear] = {}
        self.differences: dict[Linear, Linear] = {}
        self.symbol: Any = None  # the symbolic cost that wraps this form, once there is one
        self._multiples: dict[Exact, Linear] = {}
        self._direction: tuple[int, ...] | None = None
        self._support: list[tuple[int, int]] | None = None
        self._text: str | None = None

    def __add__(self, other: "Linear") -> "Linear":
        if other not in self.sums:
            self.sums[other] = self.space.form(tuple(map(add, self.terms, other.terms)))
        return self.sums[other]

    def __sub__(self, other: "Linear") -> "Linear":
        if other not in self.differences:
            self.differences[other] = self.space.form(tuple(map(sub, self.terms, other.terms)))
        return self.differences[other]

    def __rmul__(self, factor: Exact) -> "Linear":
        if factor not in self._multiples:
            self._multiples[factor] = self.space.form(tuple(factor * term for term in self.terms))
        return self._multiples[factor]

    def __neg__(self) -> "Linear":
        return self.space.zero - self

    @property
    def is_constant(self) -> bool:
        return not any(self.terms[1:])

    @property
    def direction(self) -> tuple[int, ...]:
        """Coprime integer terms that have the same sign everywhere."""
        if self._direction is None:
            whole = whole_numbers(self.terms)
            divisor = math.gcd(*whole) or 1
            self._direction = tuple(term // divisor for term in whole)
        return self._direction

    @property
    def support(self) -> list[tuple[int, int]]:
        """The direction's terms that are not 0, each after its position."""
        if self._support is None:
            self._support = [(k, term) for k, term in enumerate(self.direction) if term]
        return self._support

    @property
    def text(self) -> str:
        """The direction in SMT-LIB: fit to compare with 0, and for nothing else."""
        if self._text is None:
            constant, *coefficients = self.direction
            parts = [v if k == 1 else f"(* {real_text(k)} {v})" for k, v in zip(coefficients, self.space.names) if k]
            if constant or not parts:
                parts.append(real_text(constant))
            self._text = parts[0] if len(parts) == 1 else f"(+ {' '.join(parts)})"
        return self._text

    def at(self, point: Sequence[Exact]) -> Exact:
        """The value at a point, which starts with a 1 for the constant."""
        return sum(map(mul, self.terms, point))  # type: ignore[no-any-return]


def real_text(value: int) -> str:
    return f"{value}.0" if value >= 0 else f"(- {-value}.0)"


class Inequality(NamedTuple):
    """`form > 0`, or `form >= 0` when it is not strict."""

    form: Linear
    strict: bool = True

    @property
    def text(self) -> str:
        return f"({'>' if self.strict else '>='} {self.form.text} 0.0)"


class Way(NamedTuple):
    """All the conditions hold, and so does one of the ways of `then`, which are many and so are made on demand."""

    conditions: Sequence[Inequality]
    then: Callable[[], Iterable["Way"]] | None = None


Forms = Sequence[Sequence[Linear | None]]  # None is an infinite cost
