"""What the declaration of a claim holds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from choreproof.core.numbers import Allocation, Exact, Matrix, Number, times, total
from choreproof.core.results import Witness
from choreproof.core.weights import Weights
from choreproof.properties.checkers import Spares, optimal_cost
from choreproof.properties.definitions.quotients import Quotient
from choreproof.properties.definitions.table import Table
from choreproof.properties.linear import Way

Compares = Literal["envy", "equity", "proportion", "share", "pareto", "social", "other"]


class Parameters(Protocol):
    """What the user chose besides the claim's name."""

    @property
    def factor(self) -> Exact: ...

    @property
    def goods(self) -> bool: ...

    @property
    def weights(self) -> Weights | None: ...


# The last argument is a deadline on `time.monotonic`, at which a checker that searches raises `Undecided`.
Checker = Callable[[Parameters, Matrix, Allocation, float | None], Witness | None]


class Ratio(NamedTuple):
    """The best factor with which an allocation meets the claim, turned so that larger is worse.

    For chores it is the factor itself. For goods it is the reciprocal: what is fair, over what the agent has.
    """

    of_numbers: Callable[[Parameters, Matrix, Allocation], Number]  # a quotient of two weighted sums of costs
    quotients: Callable[[Parameters, Table], Iterable[Quotient]]  # the ratio is the greatest of these


class Family(NamedTuple):
    """The claim is exactly one of the kinds for which engines have quicker methods, which do not call its checker.

    A claim that only resembles one of them, as EF2 resembles EF1, belongs to none. A quicker method for envy or
    proportion must heed the claim's weights.
    """

    compares: Compares = "other"  # what an agent's own bundle is held against
    spares: Spares = None  # the one item that the comparison forgives
    # For "social": from the least social cost and the largest total, b and u in "social cost ≤ b + factor · u".
    base_and_unit: Callable[[Number, Number], tuple[Number, Number]] | None = None

    @property
    def asks_for_equal_parts(self) -> bool:
        """Among identical agents of equal weight, only a best partition will do, or nearly."""
        return self.compares in ("envy", "proportion", "share") and not self.spares

    def social_bound(self, least: Number, largest_total: Number) -> tuple[Number, Number]:
        assert self.base_and_unit, "the claim does not bound the social cost"
        return self.base_and_unit(least, largest_total)

    def most_social_cost(self, factor: Exact, costs: Matrix) -> Number:
        base, unit = self.social_bound(optimal_cost(costs), max(map(total, costs)))
        allowed = times(factor, unit)
        return allowed if isinstance(allowed, float) else base + allowed


NO_FAMILY = Family()


@dataclass(frozen=True)
class Definition:
    """A claim. The defaults promise nothing, and an engine then takes its general way, or refuses."""

    name: str
    meaning: str  # a few plain words, for `--help`
    checker: Checker  # on plain numbers: why the claim fails, or None
    violations: Callable[[Parameters, Table], Iterable[Way]]  # it fails exactly where one of these ways holds
    factor: Literal["none", "optional", "required"] = "none"
    for_goods: bool = False
    ratio: Ratio | None = None
    # "used" if the three above read `Parameters.weights`, and "ignored" if weights do not change the claim.
    weights: Literal["refused", "ignored", "used"] = "refused"

    # The facts below shorten searches, and a false one can give a false proof. The tests try each by brute force.

    symmetric: bool = False  # without weights, renaming agents or items does not change whether it holds
    # Nor does multiplying the whole matrix, or any one row, by a positive number. The amounts in its witness are
    # then all costs, apart from `factor`.
    scales: Literal["matrix", "rows"] | None = None
    fails_strictly: bool = False  # where it fails on finite costs, it also fails on all costs close enough
    # For chores: whatever fails it still does once an agent's one cheapest chore is made free to her.
    lowering_lemma: bool = False
    # For chores and a factor of at least 1: if a chore is cheapest for all agents but one, and some allocation of the
    # other chores meets the claim, then so does one of all the chores.
    insertion_lemma: bool = False
    family: Family = NO_FAMILY

    @property
    def spelling(self) -> str:
        return self.name + {"none": "", "optional": "[:α]", "required": ":α"}[self.factor]


def with_parameters(check: Callable[[Matrix, Allocation, Exact, float | None, bool], Witness | None]) -> Checker:
    """One of the functions in `checkers`, which take the parameters one by one."""
    return lambda claim, costs, allocation, deadline: check(costs, allocation, claim.factor, deadline, claim.goods)
