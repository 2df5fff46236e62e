"""What each claim means to a solver: the ways in which it can fail, as linear inequalities.

Every engine reads these. A test holds them to the checkers in `properties`.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, product
from typing import NamedTuple

from choreproof.core.numbers import Allocation
from choreproof.properties.claims import Claim
from choreproof.smt.linear import Forms, Inequality, Linear, Space, Way


class Table:
    """An allocation of items whose costs are linear forms, as the claims see it.

    An engine that knows less than the whole allocation overrides what it can supply, and must refuse the rest.
    """

    def __init__(self, space: Space, costs: Forms, allocation: Allocation, within: Sequence[Inequality] = ()) -> None:
        """The allocation must give nobody an item that is infinite to her."""
        self.space, self.costs, self._allocation = space, costs, allocation
        self.within = within  # a user's own claim is run only on costs that meet these
        self._held = [_finite([row[e] for e in bundle]) for row, bundle in zip(costs, allocation)]
        self.own = list(map(space.sum, self._held))  # c_i(X_i)

    @classmethod
    def of(cls, space: Space, costs: Forms, allocation: Allocation, within: Sequence[Inequality] = ()) -> "Table":
        return cls(space, costs, allocation, within)

    @property
    def allocation(self) -> Allocation:
        return self._allocation

    def items(self, agent: int, holder: int) -> list[Linear] | None:
        """What each item of the holder costs the agent. None if one of them is infinite to her."""
        row = self.costs[agent]
        costs = [row[e] for e in self.allocation[holder]]
        return None if None in costs else costs  # type: ignore[return-value]

    def cost(self, agent: int, holder: int) -> Linear | None:
        """What the holder's bundle costs the agent. None if that is infinite."""
        items = self.items(agent, holder)
        return None if items is None else self.space.sum(items)

    def others(self, agent: int) -> list[Linear]:
        """What each other bundle costs the agent, where that is finite."""
        return _finite([self.cost(agent, j) for j in range(len(self.costs)) if j != agent])

    def some_item(self, agent: int) -> Sequence[Linear]:
        """The costs of her items, for a claim that fails if dropping one of them is not enough."""
        return self._held[agent]

    def every_item(self, agent: int) -> Sequence[Linear]:
        """The costs of her items, for a claim that fails if dropping none of them is enough."""
        return self._held[agent]

    def claimants(self, goods: bool) -> list[tuple[int, Linear]]:
        """Those who may be wronged, and what they hold. Of chores, one who always pays 0 never is."""
        return [(i, own) for i, own in enumerate(self.own) if goods or own is not self.space.zero]

    def total(self, agent: int) -> Linear | None:
        row = self.costs[agent]
        return None if None in row else self.space.sum(_finite(row))

    def nonzero(self, agent: int) -> list[Linear]:
        return [cost for cost in _finite(self.costs[agent]) if cost is not self.space.zero]

    def takers(self, item: int, goods: bool) -> list[int]:
        """Nothing is lost by giving a chore to one who has it free, or by keeping a good from one who scorns it."""
        column = [row[item] for row in self.costs]
        free = [i for i, cost in enumerate(column) if cost is self.space.zero]
        rest = [i for i, cost in enumerate(column) if cost is not None and cost is not self.space.zero]
        return rest or free[:1] if goods else free[:1] or rest

    def optima(self, goods: bool = False) -> Iterator[Linear]:
        """Sums over the agents of what they hold, among which is always the best."""
        items = range(len(self.costs[0]))
        columns = (dict.fromkeys(_finite(self.costs[i][e] for i in self.takers(e, goods))) for e in items)
        return map(self.space.sum, product(*columns))


class Comparison(NamedTuple):
    """The claim is that `larger`, less one of `items` if it forgives one, does not exceed `smaller`."""

    larger: Linear
    items: Sequence[Linear]
    smaller: Linear


def violations(claim: Claim, table: Table) -> Iterator[Way]:
    """The claim fails exactly where one of these ways holds.

    A user's own claim is run to find them, so ask in a worker, and expect `Undecided` or `InputError`.
    """
    if claim.predicate:
        from choreproof.smt.code.walk.predicates import ways_where  # which loads the whole code engine

        return iter(ways_where(claim.predicate, False, table.space, table.costs, table.allocation, table.within))
    return _WAYS.get(claim.kind, _compared)(table, claim)


def comparisons(table: Table, claim: Claim) -> Iterator[Comparison]:
    """Those of a claim of envy, equity or proportion, before its factor."""
    held = table.every_item if claim.spares == "some" else table.some_item if claim.spares else lambda i: ()
    n, space = len(table.costs), table.space
    for i, own in table.claimants(claim.goods):
        if claim.compares == "proportion":
            if (total := table.total(i)) is None:
                continue
            if claim.goods:
                outside = _finite(cost for e, cost in enumerate(table.costs[i]) if e not in table.allocation[i])
                yield Comparison(total, [n * item for item in outside], n * own)
            else:
                yield Comparison(n * own, [n * item for item in held(i)], total)
        elif claim.goods:
            for j, bundle in enumerate(table.allocation):
                if j != i:
                    row = table.costs[j if claim.compares == "equity" else i]
                    items = _finite([row[e] for e in bundle])
                    yield Comparison(space.sum(items), items, own)
        else:
            others = [*table.own[:i], *table.own[i + 1 :]] if claim.compares == "equity" else table.others(i)
            for other in others:
                yield Comparison(own, held(i), other)


def _compared(table: Table, claim: Claim) -> Iterator[Way]:
    zero, spares, factor = table.space.zero, claim.spares, claim.factor
    # The factor is on the other agent's bundle.
    weight = factor if claim.goods else 1
    for larger, items, smaller in comparisons(table, claim):
        if larger is zero or (spares and not items):
            continue
        if factor != 1:
            larger = weight * larger
            smaller = smaller if claim.goods else factor * smaller
        excess = larger - smaller
        if spares is None:
            yield Way([Inequality(excess)])
        elif spares == "some":
            yield Way([Inequality(excess - item) for item in items])
        else:
            for item in items:
                if (removed := item if weight == 1 else weight * item) is not larger:
                    yield Way([Inequality(excess - removed), *([Inequality(item)] if spares == "nonzero" else [])])


def shortfall(own: Linear, owed: Linear, goods: bool) -> Linear:
    """Positive where an agent is worse off than she should be."""
    return owed - own if goods else own - owed


def share_limits(table: Table, agent: int, goods: bool) -> list[tuple[int, Linear]]:
    """Pairs (k, form) such that no share betters form / k. There are none if the share can wrong nobody."""
    n, total, items = len(table.costs), table.total(agent), table.nonzero(agent)
    if total is None or (goods and len(items) < n):
        return []
    if goods:  # n − 1 bundles must do without any one good
        return [(n, total), *((n - 1, total - item) for item in items if n > 1)]
    return [(n, total), *((1, item) for item in items)]


def _mms(table: Table, claim: Claim) -> Iterator[Way]:
    factor, goods = claim.factor, claim.goods

    def better_partitions(i: int, own: Linear) -> Iterator[Way]:
        for loads in partition_loads(table.nonzero(i), len(table.costs)):
            yield Way([Inequality(shortfall(own, factor * load, goods)) for load in loads])

    for i, own in table.claimants(goods):
        # These conditions are implied, and settle most cases at once.
        if limits := share_limits(table, i, goods):
            bounds = [Inequality(shortfall(k * own, factor * form, goods)) for k, form in limits]
            yield Way(bounds, partial(better_partitions, i, own))


def _cost(table: Table, claim: Claim) -> Iterator[Way]:
    paid = table.space.sum(table.own)
    for least in table.optima():
        yield Way([Inequality(paid - claim.factor * least)])


def _gap(table: Table, claim: Claim) -> Iterator[Way]:
    totals = [table.total(i) if claim.factor else table.space.zero for i in range(len(table.costs))]
    if None not in totals:
        paid = table.space.sum(table.own)
        for least in table.optima():
            yield Way([Inequality(paid - least - claim.factor * total) for total in _finite(totals)])


def _po(table: Table, claim: Claim) -> Iterator[Way]:
    columns, goods, zero = list(zip(*table.costs)), claim.goods, table.space.zero
    takers = [table.takers(e, goods) for e in range(len(columns))]

    def improvements(e: int, budgets: Sequence[Linear]) -> Iterator[Way]:
        """Hand out the items from e on, while nobody has yet lost more than she does now.

        She loses by taking a chore, or by seeing a good go to someone else.
        """
        if e == len(columns):
            yield Way([Inequality(table.space.sum(budgets))])
            return
        for taker in takers[e]:
            losers = [i for i, cost in enumerate(columns[e]) if i != taker and cost is not zero] if goods else [taker]
            left = list(budgets)
            for i in losers:
                left[i] -= columns[e][i]
            yield Way([Inequality(left[i], strict=False) for i in losers], partial(improvements, e + 1, left))

    budgets = [table.space.sum(table.nonzero(i)) - own for i, own in enumerate(table.own)] if goods else table.own
    # An allocation with the best sum is Pareto optimal: a shortcut where that sum is a single form.
    first, *more = islice(table.optima(goods), 2)
    wasteful = [] if more else [Inequality(shortfall(table.space.sum(table.own), first, goods))]
    yield Way(wasteful, partial(improvements, 0, budgets))


_WAYS = {"mms": _mms, "po": _po, "cost": _cost, "gap": _gap}


def partition_loads(items: Sequence[Linear], n: int, loads: tuple[Linear, ...] = ()) -> Iterator[tuple[Linear, ...]]:
    """The loads of each partition into min(n, number of items) non-empty bundles. Using fewer never helps."""
    if len(loads) + len(items) <= n:
        yield (*loads, *items)
        return
    for j, load in enumerate(loads):
        yield from partition_loads(items[1:], n, (*loads[:j], load + items[0], *loads[j + 1 :]))
    if len(loads) < n:
        yield from partition_loads(items[1:], n, (*loads, items[0]))


def _finite(costs: Iterable[Linear | None]) -> list[Linear]:
    return [cost for cost in costs if cost is not None]
