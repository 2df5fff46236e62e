"""The formula, over the costs of one case, which says that an allocation fails some claim."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial

from choreproof.core.numbers import Allocation
from choreproof.properties.claims import Claim
from choreproof.properties.definitions.maximin import share_limits
from choreproof.properties.definitions.table import Table, shortfall
from choreproof.properties.linear import Inequality, Linear, Space, Way
from choreproof.smt.existence.agent_and_item_types import allocation_count, allocations, equal_groups
from choreproof.smt.existence.conjunctions import Conjunction
from choreproof.smt.existence.whole_class.own_conditions import UserCode
from choreproof.smt.existence.whole_class.signs import Ray, Signs
from choreproof.smt.families import Family
from choreproof.smt.smtlib import any_way
from choreproof.smt.violations import violations


class Failures:
    """A share does not depend on the allocation, so each row gets one unknown that is no better than its share.

    An agent is worse off than α times her share exactly when she is worse off than α times some such number. The
    partitions are then listed once, and not again for each allocation.
    """

    def __init__(
        self, wanted: Conjunction, members: Family, rays: Sequence[Ray] = (), code: UserCode | None = None
    ) -> None:
        rows = [tuple(row) for row in members.costs]
        with_share = list(dict.fromkeys(row for row in rows if None not in row and wanted.compares("share")))
        self._claims, self._goods, self._members = wanted.claims, wanted.goods, members
        self.space = Space([*members.space.names, *(f"share{rows.index(row) + 1}" for row in with_share)])
        self._costs = [[cost and self._lifted(cost) for cost in row] for row in rows]
        unknowns = dict(zip(with_share, self.space.variables[len(members.space.names) :]))
        self._shares = {i: unknowns[row] for i, row in enumerate(rows) if row in unknowns}
        self._positive = {self._lifted(premise.form) for premise in members.premises if premise.strict}
        self._signs = Signs(self.space, rays)
        self._code = code or UserCode()

    def definitions(self) -> Iterator[str]:
        n, goods = len(self._costs), self._goods
        table = Table.of(self.space, self._costs, ((),) * n)
        for unknown, i in {unknown: i for i, unknown in self._shares.items()}.items():
            yield Inequality(unknown, strict=False).text
            # These are implied, and settle most cases at once.
            for k, limit in share_limits(self.space, table.nonzero(i), n, goods):
                yield Inequality(shortfall(k * unknown, limit, goods), strict=False).text
            yield any_way(
                Way([Inequality(shortfall(unknown, load, goods), strict=False) for load in loads])
                for loads in _different_partitions(self.space, table.nonzero(i), n)
            )

    def of(self, allocation: Allocation) -> str:
        table = Table.of(self.space, self._costs, allocation)
        plain, others = [], []
        for way in self._pruned(way for claim in self._claims for way in self._ways(claim, table)):
            if way.then is None and len(way.conditions) == 1 and way.conditions[0].strict:
                plain.append(way.conditions[0].form)
            else:
                others.append(way)
        return any_way([*(Way([Inequality(form)]) for form in self._signs.largest(plain)), *others])

    def _ways(self, claim: Claim, table: Table) -> Iterable[Way]:
        if claim.predicate:
            ways = self._code.ways(claim.predicate, False, self._members, table.allocation)
            return (Way([c._replace(form=self._lifted(c.form)) for c in way.conditions]) for way in ways)
        if claim.compares == "share":
            owed = ((table.own[i], claim.factor * unknown) for i, unknown in self._shares.items())
            return (Way([Inequality(shortfall(own, amount, self._goods))]) for own, amount in owed)
        if claim.compares == "pareto" and self._outcomes:
            gains = ([shortfall(*pair, self._goods) for pair in zip(table.own, other)] for other in self._outcomes)
            return (Way([*(Inequality(g, False) for g in gain), Inequality(self.space.sum(gain))]) for gain in gains)
        return violations(claim, table)

    @cached_property
    def _outcomes(self) -> list[tuple[Linear, ...]]:
        """What the agents hold in each allocation, if equal items make that shorter than going item by item."""
        costs, columns = self._costs, list(zip(*self._costs))
        groups = equal_groups(columns)
        if 4 * allocation_count(costs, groups) > allocation_count(costs, equal_groups(columns, merge=False)):
            return []
        return list(dict.fromkeys(tuple(Table.of(self.space, costs, a).own) for a in allocations(costs, groups)))

    def _lifted(self, form: Linear) -> Linear:
        return self.space.form(form.terms + (0,) * (len(self.space.names) + 1 - len(form.terms)))

    def _pruned(self, ways: Iterable[Way]) -> Iterator[Way]:
        """Leave out the branches that signs alone rule out: PO has one for every allocation."""
        for way in ways:
            if not any(map(self._is_impossible, way.conditions)):
                yield Way(way.conditions, partial(self._pruned, way.then())) if way.then else way

    def _is_impossible(self, condition: Inequality) -> bool:
        form = condition.form
        if condition.strict:
            return self._signs.never_positive(form)
        surely_negative = (k < 0 and v in self._positive for k, v in zip(form.terms[1:], self.space.variables))
        return max(form.terms) <= 0 and (form.terms[0] < 0 or any(surely_negative))


def _different_partitions(space: Space, items: Sequence[Linear], n: int) -> list[tuple[Linear, ...]]:
    """The n loads of each partition, once. An empty bundle never helps while another holds two items."""
    partitions = {(space.zero,) * n: None}
    for item in items:
        grown = ((*loads[:j], loads[j] + item, *loads[j + 1 :]) for loads in partitions for j in range(n))
        partitions = dict.fromkeys(tuple(sorted(loads, key=lambda load: load.terms)) for loads in grown)
    return [loads for loads in partitions if loads.count(space.zero) == max(n - len(items), 0)]
