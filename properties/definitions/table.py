"""An allocation with unknown costs, in terms of which a claim states its inequalities."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from choreproof.core.numbers import Allocation
from choreproof.properties.linear import Forms, Inequality, Linear, Space


class Table:
    """An allocation of items whose costs are linear forms, as the claims see it.

    An engine that knows less than the whole allocation overrides what it can supply, and must refuse the rest.
    """

    def __init__(self, space: Space, costs: Forms, allocation: Allocation, within: Sequence[Inequality] = ()) -> None:
        """The allocation must give nobody an item that is infinite to her."""
        self.space, self.costs, self._allocation = space, costs, allocation
        self.within = within  # a user's own claim is run only on costs that meet these
        self._held = [finite([row[e] for e in bundle]) for row, bundle in zip(costs, allocation)]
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
        return finite([self.cost(agent, j) for j in range(len(self.costs)) if j != agent])

    def some_item(self, agent: int) -> Sequence[Linear]:
        """The costs of her items, for a claim that fails if dropping one of them is not enough."""
        return self._held[agent]

    def every_item(self, agent: int) -> Sequence[Linear]:
        """The costs of her items, for a claim that fails if dropping none of them is enough."""
        return self._held[agent]

    def claimants(self, goods: bool) -> list[tuple[int, Linear]]:
        """Each agent with what she holds. For chores it leaves out those who always pay 0."""
        return [(i, own) for i, own in enumerate(self.own) if goods or own is not self.space.zero]

    def total(self, agent: int) -> Linear | None:
        row = self.costs[agent]
        return None if None in row else self.space.sum(finite(row))

    def nonzero(self, agent: int) -> list[Linear]:
        """Her finite costs, but for those that are always 0."""
        return [cost for cost in finite(self.costs[agent]) if cost is not self.space.zero]

    def takers(self, item: int, goods: bool) -> list[int]:
        """Those who hold it in some efficient allocation: a chore goes where it is free, a good where it has value."""
        column = [row[item] for row in self.costs]
        free = [i for i, cost in enumerate(column) if cost is self.space.zero]
        rest = [i for i, cost in enumerate(column) if cost is not None and cost is not self.space.zero]
        return rest or free[:1] if goods else free[:1] or rest

    def optima(self, goods: bool = False) -> Iterator[Linear]:
        """The social costs, or total values, of some allocations. One of them is always the best."""
        items = range(len(self.costs[0]))
        columns = (dict.fromkeys(finite(self.costs[i][e] for i in self.takers(e, goods))) for e in items)
        return map(self.space.sum, product(*columns))


def shortfall(own: Linear, owed: Linear, goods: bool) -> Linear:
    """Positive where an agent is worse off than she should be."""
    return owed - own if goods else own - owed


def finite(costs: Iterable[Linear | None]) -> list[Linear]:
    return [cost for cost in costs if cost is not None]
