"""Products and quotients of linear forms."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from choreproof.core.numbers import Exact, simplest, whole_numbers
from choreproof.properties.linear import Linear, Space, real_text
from choreproof.smt.code.regions import floors
from choreproof.smt.code.regions.floors import Stepped

Monomial = tuple[int, ...]  # the positions of its variables in a point, in order and with repeats


class Polynomial:
    def __init__(self, space: Space, terms: Iterable[tuple[Monomial, Exact]]) -> None:
        collected: dict[Monomial, Exact] = {}
        for monomial, coefficient in terms:
            collected[monomial] = collected.get(monomial, 0) + coefficient
        self.space = space
        self.terms = tuple(sorted(term for term in collected.items() if term[1]))
        self.degree = max((len(monomial) for monomial, _ in self.terms), default=0)
        self._hash = hash(self.terms)

    @classmethod
    def of(cls, form: Linear) -> "Polynomial":
        return cls(form.space, (((k,) if k else (), term) for k, term in enumerate(form.terms) if term))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return type(other) is Polynomial and self.terms == other.terms

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self.space, self.terms + other.terms)

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self.space, ((tuple(sorted(a + b)), x * y) for a, x in self.terms for b, y in other.terms))

    def __neg__(self) -> "Polynomial":
        return self.scaled(-1)

    def scaled(self, factor: Exact) -> "Polynomial":
        return Polynomial(self.space, ((monomial, simplest(factor * term)) for monomial, term in self.terms))

    def split(self) -> tuple[Exact, "Polynomial"]:
        """A positive number, and the polynomial with coprime integer terms that it multiplies."""
        if not self.terms:
            return 1, self
        whole = whole_numbers([term for _, term in self.terms])
        unit = simplest(Fraction(self.terms[0][1]) / (whole[0] // math.gcd(*whole)))
        return unit, self if unit == 1 else self.scaled(1 / Fraction(unit))

    def lowest(self) -> "Polynomial | Linear":
        if self.degree > 1:
            return self
        terms: list[Exact] = [0] * (len(self.space.names) + 1)
        for monomial, term in self.terms:
            terms[monomial[0] if monomial else 0] = term
        return self.space.form(tuple(terms))

    def at(self, point: Sequence[Exact]) -> Exact:
        """Its value, times a positive power of the point's first coordinate."""
        value: Exact = 0
        for monomial, term in self.terms:
            for k in monomial:
                term *= point[k]
            value += term * point[0] ** (self.degree - len(monomial))
        return value

    @cached_property
    def text(self) -> str:
        """In SMT-LIB: fit to compare with 0, and for nothing else."""
        names, whole = self.space.names, whole_numbers([term for _, term in self.terms])
        products = (
            f"(* 1.0 {real_text(term)} {' '.join(names[k - 1] for k in monomial)})"
            for (monomial, _), term in zip(self.terms, whole)
        )
        return f"(+ 0.0 {' '.join(products)})"


Form = Linear | Polynomial | Stepped


class Quotient(NamedTuple):
    """`core` times some powers of polynomials that are positive on the path, so `core` alone has the sign.

    Keeping the factors apart leaves a comparison within one scaled row linear.
    """

    core: Polynomial
    powers: Mapping[Polynomial, int]


Value = Linear | Quotient | Stepped  # floors go only with linear forms, and are multiplied only by constants


def plus(left: Value, right: Value) -> Value:
    if isinstance(left, Linear) and isinstance(right, Linear):
        return left + right
    if not isinstance(left, Quotient) and not isinstance(right, Quotient):
        return floors.plus(left, right)
    sides = [side for side in (_quotient(left), _quotient(right)) if side.core.terms]
    if len(sides) < 2:
        return _value(*sides[0]) if sides else left
    common = {f: min(side.powers.get(f, 0) for side in sides) for side in sides for f in side.powers}
    one, other = (_expanded(core, {f: powers.get(f, 0) - k for f, k in common.items()}) for core, powers in sides)
    return _value(one + other, common)


def negative(value: Value) -> Value:
    return Quotient(-value.core, value.powers) if isinstance(value, Quotient) else -value


def product(left: Value, right: Value) -> Value:
    for factor, form in ((left, right), (right, left)):
        if isinstance(factor, Linear) and factor.is_constant and not isinstance(form, Quotient):
            return floors.scaled(factor.terms[0], form)
    one, other = _quotient(left), _quotient(right)
    powers = {f: one.powers.get(f, 0) + other.powers.get(f, 0) for f in (*one.powers, *other.powers)}
    return _value(one.core * other.core, powers)


def inverse(positive: Value) -> Value:
    core, powers = _quotient(positive)
    unit, factor = core.split()
    inverted = {f: -k for f, k in powers.items()}
    if factor.degree:
        inverted[factor] = inverted.get(factor, 0) - 1
    return _value(Polynomial(core.space, [((), simplest(1 / Fraction(unit)))]), inverted)


def sign_form(value: Value) -> Form:
    """Something that has the value's sign throughout the path."""
    return value.core.split()[1].lowest() if isinstance(value, Quotient) else value


def space_of(value: Value) -> Space:
    return value.core.space if isinstance(value, Quotient) else value.space


def _quotient(value: Value) -> Quotient:
    assert not isinstance(value, Stepped)
    return Quotient(Polynomial.of(value), {}) if isinstance(value, Linear) else value


def _expanded(core: Polynomial, powers: Mapping[Polynomial, int]) -> Polynomial:
    for factor, power in powers.items():
        for _ in range(power):
            core *= factor
    return core


def _value(core: Polynomial, powers: Mapping[Polynomial, int]) -> Value:
    powers = {factor: power for factor, power in powers.items() if power and core.terms}
    if powers and (split := core.split())[1] in powers:  # as when a scaled row is summed
        unit, factor = split
        return _value(Polynomial(core.space, [((), unit)]), powers | {factor: powers[factor] + 1})
    if min(powers.values(), default=0) >= 0 and isinstance(form := _expanded(core, powers).lowest(), Linear):
        return form
    return Quotient(core, powers)
