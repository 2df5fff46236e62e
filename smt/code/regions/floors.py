"""Linear forms with floors in them. Every way of rounding is written with these."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from choreproof.core.numbers import Exact, simplest
from choreproof.properties.linear import Linear, Terms

Key = tuple[Terms, tuple[tuple["Key", Exact], ...]]  # the same in every process, and fit to be sorted


class Stepped:
    """`linear`, plus a multiple of the floor of each of some other forms."""

    def __init__(self, linear: Linear, floors: Iterable[tuple["Flat", Exact]]) -> None:
        self.linear, self.space = linear, linear.space
        self.floors = sorted(floors, key=lambda floor: _key(floor[0]))
        self.depth: int = 1 + max(depth(inner) for inner, _ in self.floors)
        self.terms: Key = (linear.terms, tuple((_key(inner), factor) for inner, factor in self.floors))
        self._hash = hash(self.terms)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return type(other) is Stepped and self.terms == other.terms

    def __neg__(self) -> "Flat":
        return scaled(-1, self)

    def at(self, point: Sequence[Exact]) -> Exact:
        """Its value, times the point's first coordinate."""
        steps = (factor * (inner.at(point) // point[0]) for inner, factor in self.floors)
        return self.linear.at(point) + point[0] * sum(steps)


Flat = Linear | Stepped


def depth(form: object) -> int:
    """How many floors are nested in it."""
    return form.depth if isinstance(form, Stepped) else 0


def plus(left: Flat, right: Flat) -> Flat:
    (one, floors), (other, more) = parts(left), parts(right)
    for inner, factor in more.items():
        floors[inner] = floors.get(inner, 0) + factor
    return _made(one + other, floors)


def scaled(factor: Exact, form: Flat) -> Flat:
    linear, floors = parts(form)
    return _made(factor * linear, {inner: factor * times for inner, times in floors.items()})


def floor(form: Flat) -> Flat:
    linear, floors = parts(form)
    if linear.is_constant and not any(factor % 1 for factor in floors.values()):
        return _made(math.floor(linear.terms[0]) * linear.space.one, floors)
    return Stepped(linear.space.zero, [(form, 1)])


def ceiling(form: Flat) -> Flat:
    return scaled(-1, floor(scaled(-1, form)))


def nearest(form: Flat) -> Flat:
    """A half goes to the even neighbour, as in `round`."""
    half, quarter = scaled(Fraction(1, 2), form), Fraction(1, 4) * form.space.one
    return plus(floor(plus(half, quarter)), ceiling(plus(half, -quarter)))


def bound(form: Flat, *, above: bool) -> Linear:
    """A linear form that it never exceeds, or never falls below."""
    total, floors = parts(form)
    for inner, factor in floors.items():
        wants_most = above is (factor > 0)
        limit = bound(inner, above=wants_most)
        total += factor * (limit if wants_most else limit - form.space.one)
    return total


def parts(form: Flat) -> tuple[Linear, dict[Flat, Exact]]:
    return (form.linear, dict(form.floors)) if isinstance(form, Stepped) else (form, {})


def _made(linear: Linear, floors: dict[Flat, Exact]) -> Flat:
    kept = [(inner, simplest(factor)) for inner, factor in floors.items() if factor]
    return Stepped(linear, kept) if kept else linear


def _key(form: Flat) -> Key:
    return form.terms if isinstance(form, Stepped) else (form.terms, ())
