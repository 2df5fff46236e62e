"""Ratios of costs, from which a claim with a factor gets both its inequalities and its best factor."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from choreproof.core.numbers import INF, Exact, Number, simplest
from choreproof.properties.linear import Inequality, Linear, Way


class Quotient(NamedTuple):
    """The least of `above / below` over some pairs of forms, where the conditions hold. No form is ever negative.

    Without `then`, the pairs all have the same `above`, or all the same `below`. With it, they are only upper bounds
    on the quotients of `then`, which are many and so are made on demand.
    """

    pairs: Sequence[tuple[Linear, Linear]]
    conditions: Sequence[Inequality] = ()
    then: Callable[[], Iterable["Quotient"]] | None = None


def ways_above(quotients: Iterable[Quotient], test: Callable[[Linear, Linear], Iterable[Inequality]]) -> Iterator[Way]:
    """The ways in which some quotient is high: each of its pairs meets the inequalities that `test` gives for it."""
    for pairs, conditions, then in quotients:
        inequalities = [*conditions, *(inequality for pair in pairs for inequality in test(*pair))]
        yield Way(inequalities, then and partial(_later_ways, then, test))


def _later_ways(
    then: Callable[[], Iterable[Quotient]], test: Callable[[Linear, Linear], Iterable[Inequality]]
) -> Iterator[Way]:
    return ways_above(then(), test)


def beyond_factor(quotients: Iterable[Quotient], factor: Exact, goods: bool) -> Iterator[Way]:
    """The ways in which a claim with these quotients fails with this factor."""
    if goods:
        return ways_above(quotients, lambda above, below: (Inequality(factor * above - below),))
    return ways_above(quotients, lambda above, below: (Inequality(above - factor * below),))


def surpassing(ratio: Number, above: Linear, below: Linear, *, or_equal: bool) -> list[Inequality]:
    """That `above / below` is positive and exceeds the ratio. An infinite one can only be equalled."""
    if isinstance(ratio, float):
        return [Inequality(above), Inequality(-below, strict=False)]
    return [Inequality(above), Inequality(above - ratio * below, strict=not or_equal)]


def quotient(above: Number, below: Number) -> Number:
    """0 / 0 is 0, since nobody is wronged."""
    if not above or below == INF:
        return 0
    return simplest(Fraction(above) / Fraction(below)) if below and above != INF else INF


def as_factor(ratio: Number, goods: bool) -> Number:
    """The best α for which the claim holds."""
    return quotient(1, ratio) if goods else ratio
