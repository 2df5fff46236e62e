"""How high the best allocation's ratio can be pushed, starting from one instance: generalised fractional programming.

At that instance each allocation either fails another claim in some way, or has some highest quotient. On the polyhedron
of costs where those ways still hold, the least of those quotients is a lower bound on every allocation's ratio.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF, Exact, Matrix, Number, simplest
from choreproof.properties.definitions.quotients import Quotient, quotient, surpassing
from choreproof.properties.definitions.table import Table
from choreproof.properties.linear import Inequality, Linear, Space, Way
from choreproof.smt.existence.agent_and_item_types import allocations, equal_groups
from choreproof.smt.existence.ratio_bounds import Objective, simplest_between
from choreproof.smt.families import Family
from choreproof.smt.smtlib import Query, assert_all, declare
from choreproof.smt.solver import find_model, small_model
from choreproof.smt.violations import violations

Pair = tuple[Linear, Linear]

NEAR = Fraction(99, 100)  # an instance that only approaches a ratio comes this close
LARGE = 100  # and one for an unbounded ratio exceeds this
_PRECISION = Fraction(1, 10**12)  # at which the search for a fraction gives up


class Supremum(NamedTuple):
    """It lies between the two. They differ only if it is no simple fraction, as when it is irrational."""

    low: Number
    high: Number


class Polyhedron:
    """A cone of instances around a given one, whose first variable stands for the constant 1."""

    def __init__(self, objective: Objective, family: Family, costs: Matrix, assumed: Iterable[Way]) -> None:
        """The costs are a member of the family, and one of the assumed ways holds there."""
        self._family, point = family, _point_of(family, costs)
        self._at = cache(lambda form: form.at(point))
        within = [*family.premises, *self._holding(assumed)]
        conditions, pairs = dict.fromkeys(within), dict[Pair, None]()
        is_symmetric = objective.at_most(1).is_symmetric
        for allocation in allocations(family.costs, equal_groups(zip(*family.costs), is_symmetric)):
            table = Table(family.space, family.costs, allocation, within)
            if failed := next((claim for claim in objective.others if claim.violation(costs, allocation)), None):
                conditions |= dict.fromkeys(self._holding(violations(failed, table)))
            else:
                _, highest = self._highest(objective.ratio.quotients(objective.measured, table), 0)
                if highest is None:
                    raise Undecided(f"an error in choreproof: the quotients of {objective.measured} miss a failure")
                conditions |= dict.fromkeys(highest.conditions)
                pairs |= dict.fromkeys(highest.pairs)

        self._space = space = Space(["unit", *family.space.names])
        self._conditions = [Inequality(space.variables[0])]
        self._conditions += (Inequality(space.form((0, *form.terms)), strict) for form, strict in conditions)
        self._pairs = [(space.form((0, *above.terms)), space.form((0, *below.terms))) for above, below in pairs]

    def supremum(self, exceeded: Exact) -> Supremum:
        """Of the least quotient, which is known to exceed the given number somewhere."""
        if self._approaches(INF):
            return Supremum(INF, INF)
        low, high, halves = exceeded, None, False
        while high is None or high - low > _PRECISION * high:
            if high is None:
                probe: Exact = 2 * int(low) or 1
            else:  # the simplest candidate and one in the middle, in turn
                margin = Fraction(high - low) / 3 * halves
                probe, halves = simplest_between(low + margin, high - margin), not halves
            if self._solution(self._beyond(probe, or_equal=False)):
                low = probe
            elif self._approaches(probe):
                return Supremum(probe, probe)
            else:
                high = probe
        return Supremum(low, high)

    def instance(self, supremum: Supremum) -> tuple[Matrix, bool]:
        """Small costs on which every quotient reaches it, and True. Failing that, costs that come close."""
        ratio = supremum.low
        near = LARGE if isinstance(ratio, float) else NEAR * ratio
        for attained, limit in [(True, ratio)] * (ratio == supremum.high) + [(False, near)]:
            query = self._query(self._beyond(limit, or_equal=attained)).with_assertion("(= unit 1.0)")
            if (model := small_model(query, self._family.space.names)) is not None:
                return self._family.at([Fraction(model[name]) for name in self._family.space.names]), attained
        raise Undecided("an error in choreproof: no instance comes close to a supremum")

    def _approaches(self, ratio: Number) -> bool:
        """Whether costs in the cone bring every quotient as close to the ratio as one likes, or above it.

        Take a point of the cone's closure at which each quotient is high enough or is 0 / 0. Add a tiny multiple of a
        second point, which serves some of the 0 / 0, and so on. Last add a tinier point of the cone itself.
        """
        closure, left = [Inequality(form, strict=False) for form, _ in self._conditions], self._pairs
        while left:
            high_enough = (surpassing(ratio, *pair, or_equal=True)[-1] for pair in left)
            some_positive = Inequality(self._space.sum(dict.fromkeys(above for above, _ in left)))
            if (point := self._solution([*closure, *high_enough, some_positive])) is None:
                return False
            left = [(above, below) for above, below in left if not above.at(point)]
        return True

    def _beyond(self, ratio: Number, *, or_equal: bool) -> Iterator[Inequality]:
        yield from self._conditions
        for pair in self._pairs:
            yield from surpassing(ratio, *pair, or_equal=or_equal)

    def _query(self, inequalities: Iterable[Inequality]) -> Query:
        texts = dict.fromkeys(inequality.text for inequality in inequalities)
        return Query("supremum", f"{declare(self._space.names)}\n{assert_all(texts)}")

    def _solution(self, inequalities: Iterable[Inequality]) -> list[Exact] | None:
        return _point(self._query(inequalities), self._space)

    def _is_true(self, conditions: Iterable[Inequality]) -> bool:
        return all(self._at(form) > 0 if strict else self._at(form) >= 0 for form, strict in conditions)

    def _true_ways(self, ways: Iterable[Way]) -> Iterator[list[Inequality]]:
        for conditions, then in ways:
            if self._is_true(conditions):
                yield from ([*conditions, *more] for more in (self._true_ways(then()) if then else [[]]))

    def _holding(self, ways: Iterable[Way]) -> list[Inequality]:
        """The conditions of the first way that holds at the instance."""
        for conditions in self._true_ways(ways):
            return conditions
        raise Undecided("a claim or precondition answers differently on plain numbers and on unknown ones")

    def _highest(self, quotients: Iterable[Quotient], best: Number) -> tuple[Number, Quotient | None]:
        """That which is highest at the instance, if any exceeds `best`."""
        highest = None
        for candidate in quotients:
            pairs, conditions, then = candidate
            value = min((quotient(self._at(above), self._at(below)) for above, below in pairs), default=0)
            if value > best and self._is_true(conditions):
                value, found = self._highest(then(), best) if then else (value, candidate._replace(conditions=()))
                if found:
                    best, highest = value, found._replace(conditions=[*conditions, *found.conditions])
        return best, highest


def _point_of(family: Family, costs: Matrix) -> Sequence[Exact]:
    entries = (pair for rows in zip(family.costs, costs) for pair in zip(*rows))
    equations = (f"(= {(form - cost * form.space.one).text} 0.0)" for form, cost in entries if form and cost != INF)  # type: ignore[operator]
    body = assert_all([*(premise.text for premise in family.premises), *equations])
    if (point := _point(Query("point", f"{declare(family.space.names)}\n{body}"), family.space)) is None:
        raise Undecided("an error in choreproof: an instance lies outside its case")
    return point


def _point(query: Query, space: Space) -> list[Exact] | None:
    model = find_model(query, space.names)
    return None if model is None else [1, *(simplest(Fraction(model[name])) for name in space.names)]
