"""The instances that a search is about: a class of costs, a range of sizes, and any preconditions."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Matrix
from choreproof.core.results import Counterexample, Result, Scope, Verdict
from choreproof.core.scheduler.sweep import Size
from choreproof.core.user_code import Predicate
from choreproof.core.weights import Weights, first_weights
from choreproof.properties.classes import CostClass

_MAX_COST = 10**18


@dataclass(frozen=True)
class Domain:
    """Every size up to n × m, from two agents and one item, or with `edge` from one agent and no items."""

    costs: CostClass  # it also says whether a cost may be 0
    n: int
    m: int
    edge: bool = False
    min_n: int | None = None
    min_m: int | None = None
    assume: Predicate | None = None  # it has no symmetry, and runs only in workers
    goods: bool = False
    max_cost: int | None = None  # only whole costs up to this
    weights: Weights | None = None
    partial: bool = False  # items may stay unallocated

    def __post_init__(self) -> None:
        for name, value, floor, start in (("min_n", self.min_n, 1, self.n), ("min_m", self.min_m, 0, self.m)):
            if value is not None and (type(value) is not int or value < floor):
                raise InputError(f"{name} must be a whole number, at least {floor}, not {value!r}")
            if value is not None and type(start) is int and value > start:
                raise InputError(f"{name} is {value}, which is above {name[-1]}, {start}")
        for name, value, least in (("n", self.n, self.least_n), ("m", self.m, self.least_m)):
            if type(value) is not int or value < least:
                hint = " (the edge sizes add one agent and no items)" if value == least - 1 and not self.edge else ""
                raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}{hint}")
        first_weights(self.weights, self.n)  # there must be enough
        least_cost = int(self.costs.no_zeros)
        if self.max_cost is not None and (
            type(self.max_cost) is not int or not least_cost <= self.max_cost <= _MAX_COST
        ):
            raise InputError(f"max_cost must be a whole number from {least_cost} to 10^18, not {self.max_cost!r}")
        if self.goods and self.costs.has_infinite:
            raise InputError(f"the class {self.costs.name} is for chores only")
        if next(iter(self), None) is None:
            raise InputError(f"no {self.costs.name} instance has one of these sizes")

    @property
    def least_n(self) -> int:
        return 2 - self.edge if self.min_n is None else self.min_n

    @property
    def least_m(self) -> int:
        return 1 - self.edge if self.min_m is None else self.min_m

    def __iter__(self) -> Iterator[Size]:
        is_graph = self.costs.name == "graph"

        def rank(n: int, m: int) -> tuple[int, int, int]:
            # A graph's items bound its agents, and the fewest items is what one asks of it.
            return (m if is_graph else n * max(m, 1), n, m)

        def fewest_items(n: int) -> int:
            return max(n - 1, self.least_m) if is_graph else self.least_m

        queue = [rank(self.least_n, fewest_items(self.least_n))]
        while queue:
            _, n, m = heapq.heappop(queue)
            if m > self.m:
                continue
            if self.costs.has_size(n, m):
                yield n, m
                heapq.heappush(queue, rank(n, m + 1))
            if m == fewest_items(n) and n < self.n:
                heapq.heappush(queue, rank(n + 1, fewest_items(n + 1)))

    def covers(self, instance: Instance) -> bool:
        """With a precondition this runs the user's code, so call it in a worker."""
        in_range = self.least_n <= instance.n <= self.n and self.least_m <= instance.m <= self.m
        if not (in_range and self.costs.contains(instance.costs)):
            return False
        finite = (cost for row in instance.costs for cost in row if cost != INF)
        if self.max_cost is not None and any(cost % 1 or cost > self.max_cost for cost in finite):
            return False
        return self.meets_precondition(instance.costs)

    def meets_precondition(self, costs: Matrix) -> bool:
        return self.assume is None or self.assume.failure(costs) is None

    def scope(self, **details: Any) -> Scope:
        edge = self.edge and self.least_n == 1 and self.least_m == 0
        min_n = None if edge or (self.least_n == 2 and self.min_n is None) else self.least_n
        min_m = None if edge or (self.least_m == 1 and self.min_m is None) else self.least_m
        return self._scope(self.n, self.m, edge_sizes=edge, min_n=min_n, min_m=min_m, **details)

    def refutation(self, claim: str, engine: str, example: Counterexample) -> Result:
        scope = self._scope(example.instance.n, example.instance.m, numbers="float" if example.floats else None)
        return Result(claim, Verdict.REFUTED, engine, scope, example)

    def _scope(self, n: int, m: int, **details: Any) -> Scope:
        assume = self.assume.name if self.assume else None
        details |= {"positive": self.costs.no_zeros, "assume": assume, "goods": self.goods, "max_cost": self.max_cost}
        return Scope(self.costs.name, n, m, weights=first_weights(self.weights, n), partial=self.partial, **details)
