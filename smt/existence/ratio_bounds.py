"""Bounds on the ratio of a claim, as claims that a search can be asked to meet. A larger ratio is always worse."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from math import floor
from typing import Any, NamedTuple

from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Exact, Matrix, Number, simplest, to_json
from choreproof.core.results import Witness
from choreproof.properties.claims import Claim
from choreproof.properties.definitions.definition import Definition, Ratio
from choreproof.properties.definitions.quotients import as_factor, surpassing, ways_above
from choreproof.smt.existence.conjunctions import Conjunction


class Extreme(NamedTuple):
    """A ratio, and an instance whose best allocation has it or, if it is not attained, comes close."""

    ratio: Number
    attained: bool
    instance: Instance
    allocation: Allocation


@dataclass(frozen=True)
class Objective:
    """To make one claim's ratio as small as it can be, among the allocations that meet some others."""

    measured: Claim
    others: tuple[Claim, ...]

    @property
    def ratio(self) -> Ratio:
        assert self.measured.definition.ratio, "the claim has no best factor"
        return self.measured.definition.ratio

    def ratio_of(self, costs: Matrix, allocation: Allocation) -> Number:
        return self.ratio.of_numbers(self.measured, costs, allocation)

    def at_most(self, limit: Exact) -> Conjunction:
        """The other claims, with a ratio of at most the limit."""
        factor = as_factor(limit, self.measured.goods)
        if isinstance(factor, float):  # of goods, no finite factor says that the ratio is 0
            return self.below(limit)
        return Conjunction((*self.others, replace(self.measured, factor=factor)))

    def below(self, limit: Number) -> Conjunction:
        """The other claims, with a ratio that is less than the limit, or is 0."""
        measured = self.measured
        strict = _RatioBelow(
            f"below-{measured.kind}",
            goods=measured.goods,
            weights=measured.weights,
            measured=measured.kind,
            limit=limit,
        )
        # The weak bound follows from the strict one, and brings the claim's quicker methods.
        weak = self.others if isinstance(limit, float) or not limit else self.at_most(limit).claims
        return Conjunction((*weak, strict))

    def name(self, ratio: Number | None = None) -> str:
        """The claims as a result names them: with the factor of this ratio, if it is the best."""
        factor = "" if ratio is None else f":{to_json(as_factor(ratio, self.measured.goods))}"
        return " + ".join([*map(str, self.others), self.measured.kind + factor])


@dataclass(frozen=True)
class _RatioBelow(Claim):
    measured: str = ""
    limit: Number = 0

    def __reduce__(self) -> tuple[Any, ...]:
        fields = {name: getattr(self, name) for name in ("goods", "weights", "measured", "limit")}
        return partial(_RatioBelow, self.kind, **fields), ()

    @cached_property
    def definition(self) -> Definition:
        measured = Objective(Claim(self.measured, goods=self.goods, weights=self.weights), ())
        known, test = measured.measured.definition, partial(surpassing, self.limit, or_equal=True)

        def checker(claim: object, costs: Matrix, allocation: Allocation, deadline: float | None) -> Witness | None:
            ratio = measured.ratio_of(costs, allocation)
            return Witness(self.kind, "The ratio is too high.") if ratio and ratio >= self.limit else None

        return Definition(
            self.kind,
            "a ratio below a limit",
            checker,
            lambda claim, table: ways_above(measured.ratio.quotients(claim, table), test),
            symmetric=known.symmetric,
            scales=known.scales,
        )


def simplest_between(low: Exact, high: Exact) -> Exact:
    """The fraction with the least denominator strictly between two non-negative numbers, by continued fractions."""
    whole = floor(low)
    if whole + 1 < high:
        return whole + 1
    if low == whole:
        return whole + Fraction(1, floor(1 / Fraction(high - whole)) + 1)
    return simplest(whole + 1 / Fraction(simplest_between(1 / Fraction(high - whole), 1 / Fraction(low - whole))))
