"""The claims on one instance, as tables with an entry for each bundle.

The tables only rule allocations out, and the checkers judge what is left, so a claim of no family needs no table.
A burden is a cost, or minus a value.
"""

from collections.abc import Sequence
from functools import cache
from math import floor, prod
from typing import NamedTuple, cast

from choreproof.core.numbers import INF, Allocation, Matrix
from choreproof.core.weights import inverse_weights, whole_weights
from choreproof.properties.checkers import Spares, optimal_cost, share
from choreproof.properties.claims import Claim
from choreproof.smt.existence.agent_and_item_types import Groups

Column = list[int]  # an entry for each bundle
Row = tuple[int, ...]


class Bundles:
    """Every bundle, up to swapping items within a group. What is left of bundle a without bundle b is a - b."""

    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self.everything = prod(len(items) + 1 for items in groups) - 1
        units, self.guards = [1], 0
        for items in groups:
            units.append(units[-1] << len(items).bit_length() + 1)
            self.guards |= units[-1] >> 1
        # The counts side by side, each under a guard bit, which a subtraction clears if the count goes below 0.
        self.packed = self.sums(units[:-1])
        self.sizes = self.sums([1] * len(groups))

    def sums(self, weights: Sequence[int], start: int = 0) -> Column:
        column = [start]
        for weight, items in zip(weights, self.groups, strict=True):
            steps = [k * weight for k in range(1, len(items) + 1)]
            column += [entry + step for step in steps for entry in column]
        return column

    def spared(self, weights: Sequence[int], spares: Spares, held: Sequence[int]) -> Column:
        """The weight of the item that a comparison forgives, of those in the bundle and `held`; or 0."""
        pick, none = (max, 0) if spares == "some" else (min, 1 + max([0, *weights, *held]))
        column = [pick([none, *(weight for weight in held if weight or spares != "nonzero")])]
        for weight, items in zip(weights, self.groups):
            counts = weight or spares != "nonzero"
            column += ([pick(entry, weight) for entry in column] if counts else column) * len(items)
        return [0 if entry == none else entry for entry in column]

    def allocation(self, chosen: Sequence[int], given: Allocation) -> Allocation:
        bundles, digits = list(map(list, given)), list(chosen)
        for items in self.groups:
            taken = 0
            for i, bundle in enumerate(bundles):
                digits[i], count = divmod(digits[i], len(items) + 1)
                bundle += items[taken : taken + count]
                taken += count
        return tuple(tuple(sorted(bundle)) for bundle in bundles)


class Rivalry(NamedTuple):
    """`demands[i][her bundle]` may not exceed `offers[i][j][agent j's bundle]`."""

    demands: list[Column]
    offers: list[list[Column]]
    # For envy: offers to agent i sum to at most `pooled[i][the union of the bundles]`, plus `bonus[i]` for each.
    pooled: list[Column] | None
    bonus: list[int]


class Tables:
    """For whole-number costs, where each agent holds her part of `given` besides her bundle."""

    def __init__(self, claims: Sequence[Claim], costs: Matrix, bundles: Bundles, given: Allocation) -> None:
        self._costs, self._bundles, self._given = costs, bundles, given
        self._agents = agents = range(len(costs))
        self._totals = [cast(int, sum(cost for cost in row if cost != INF)) for row in costs]
        self._sums, self._reduced = cache(self._sums_of), cache(self._reduced_of)
        self.barred: dict[int, Column] = {}  # how many of her items would be infinite to her
        self.margins: list[list[Column]] = [[] for _ in agents]  # none may be negative
        self.stranded: dict[int, Column] = {}  # and how many to every agent after her
        out_of_reach = [1] * len(costs[0])
        for i in reversed(agents):
            if any(out_of_reach) and i < len(costs) - 1:
                self.stranded[i] = self._sums((), tuple(out_of_reach))
            out_of_reach = [out * (cost == INF) for out, cost in zip(out_of_reach, costs[i])]
            if INF in costs[i]:
                self.barred[i] = self._held(i, tuple(int(cost == INF) for cost in costs[i]))
        self.rivalries: list[Rivalry] = []
        self.waste: list[Column] = []  # what each pays above the least possible, which may sum to `budget`
        self.budget = 0
        budgets = []
        for claim in claims:
            if claim.compares in ("envy", "equity"):
                self.rivalries.append(self._rivalry(claim))
            elif claim.compares in ("proportion", "share"):
                for i in agents:
                    if INF not in costs[i]:
                        self.margins[i].append(self._margins(claim, i))
            elif claim.compares == "social" and (most := claim.family.most_social_cost(claim.factor, costs)) != INF:
                budgets.append(floor(most - optimal_cost(costs)))
        if budgets:
            least, self.budget = list(map(min, zip(*costs))), min(budgets)
            excess = ([0 if cost == INF else int(cost - low) for cost, low in zip(row, least)] for row in costs)
            self.waste = [self._held(i, tuple(row)) for i, row in enumerate(excess)]

    def _row(self, claim: Claim, i: int, factor: int = 1, infinite: int = 0) -> Row:
        """Rows that may be scaled get about the same sum, so that the agents' margins can be compared."""
        if claim.rows_scale:
            factor *= 64 * max(self._totals) // (self._totals[i] or 1) or 1
        return tuple(infinite if cost == INF else factor * cast(int, cost) for cost in self._costs[i])

    def _held(self, holder: int, row: Row, spares: Spares = None, sign: int = 1) -> Column:
        return self._reduced(self._given[holder], row, spares, sign)

    def _weights(self, row: Row) -> list[int]:
        return [row[items[0]] for items in self._bundles.groups]

    def _sums_of(self, given: Sequence[int], row: Row) -> Column:
        return self._bundles.sums(self._weights(row), sum(row[e] for e in given))

    def _reduced_of(self, given: Sequence[int], row: Row, spares: Spares, sign: int) -> Column:
        if spares is None:
            return self._sums(given, row if sign == 1 else tuple(-cost for cost in row))
        spared = self._bundles.spared(self._weights(row), spares, [row[e] for e in given])
        # A bundle of which nothing is left is never the trouble, so it sets no margin.
        ample = -sum(row) - 1
        return [sign * (whole - item or ample) for whole, item in zip(self._sums(given, row), spared)]

    def _rivalry(self, claim: Claim) -> Rivalry:
        agents, top, bottom = self._agents, claim.factor.numerator, claim.factor.denominator
        inverse = inverse_weights(claim.weights, len(agents))
        own = [self._row(claim, i, bottom * inverse[i]) for i in agents]
        other = [self._row(claim, i, top, infinite=max(map(sum, own)) + 1) for i in agents]
        sign, mine, theirs = (-1, None, claim.spares) if claim.goods else (1, claim.spares, None)
        is_envy = claim.compares == "envy"
        is_pooled = is_envy and not claim.weights and not any(self._given)

        def offer(i: int, j: int) -> Column:
            row = other[i if is_envy else j]
            return self._held(j, tuple(inverse[j] * cost for cost in row) if claim.weights else row, theirs, sign)

        return Rivalry(
            [self._held(i, own[i], mine, sign) for i in agents],
            [[offer(i, j) for j in agents] for i in agents],
            [self._held(i, other[i], None, sign) for i in agents] if is_pooled else None,
            [max(row, default=0) if theirs else 0 for row in other],
        )

    def _margins(self, claim: Claim, i: int) -> Column:
        n, row, sign = len(self._costs), self._row(claim, i), -1 if claim.goods else 1
        if claim.compares == "share":
            unit = sum(row) // (self._totals[i] or 1)
            most = floor(sign * claim.factor * unit * share(self._costs[i], n, claim.goods))
        else:
            weights = whole_weights(claim.weights, n)
            most = sign * sum(row) * weights[i] // sum(weights)
        if claim.goods and claim.spares:
            outside = [row[e] for j in self._agents if j != i for e in self._given[j]]
            added = reversed(self._bundles.spared(self._weights(row), claim.spares, outside))
            return [most + has + item for has, item in zip(self._held(i, row), added)]
        return [most - burden for burden in self._held(i, row, claim.spares, sign)]
