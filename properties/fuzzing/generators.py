"""Drawing one instance of a class. Every random decision is a `Pick`, which returns a position among options."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations, cycle, islice, pairwise
from random import Random
from typing import TypeVar

from choreproof.core.numbers import INF, Exact, Number, simplest
from choreproof.properties.classes import CLASSES, CostClass
from choreproof.properties.concrete.replay import Pick
from choreproof.properties.domain import Domain

Option = TypeVar("Option")
Costs = list[list[Number]]
Scale = Callable[[Pick, int], list[Exact]]  # this many numbers that belong together


def seeded(seed: int | str) -> Pick:
    """Several times quicker than `randrange`, and as good for counts far below 2⁵³."""
    fraction = Random(seed).random
    return lambda count: int(fraction() * count)


def one_of(pick: Pick, options: Sequence[Option]) -> Option:
    return options[pick(len(options))]


def shuffled(pick: Pick, options: Sequence[Option]) -> list[Option]:
    left = list(options)
    return [left.pop(pick(len(left))) for _ in options]


def _each(draw: Callable[[Pick], Exact]) -> Scale:
    return lambda pick, count: [draw(pick) for _ in range(count)]


def _uniform(least: int, most: int, denominator: int = 1) -> Scale:
    if denominator == 1:
        return _each(lambda pick: least + pick(most - least + 1))
    return _each(lambda pick: simplest(Fraction(least + pick(most - least + 1), denominator)))


def _adding_up_to(total: int, denominator: int = 1) -> Scale:
    def parts(pick: Pick, count: int) -> list[Exact]:
        cuts = sorted(pick(total + 1) for _ in range(count - 1))
        return [simplest(Fraction(high - low, denominator)) for low, high in pairwise([0, *cuts, total])][:count]

    return parts


def _with_a_giant(pick: Pick, count: int) -> list[Exact]:
    """One item sets the share, which leaves room for very uneven bundles of the others."""
    values = _uniform(1, 10)(pick, count)
    if values:
        values[pick(count)] = 1 + pick(6 * count)
    return values


def _mixed(pick: Pick, count: int) -> list[Exact]:
    return [one_of(pick, (_SMALL, _uniform(0, 100), _FRACTIONS, _SPREAD))(pick, 1)[0] for _ in range(count)]


_SMALL = _uniform(0, 4)
_HUNDRED = _uniform(1, 100)
_FRACTIONS = _each(lambda pick: simplest(Fraction(pick(25), 1 + pick(12))))
_SPREAD = _each(lambda pick: (1 + pick(9)) * 100 ** pick(10))
_NEAR_TIES = tuple(_each(partial(lambda unit, pick: pick(4) * unit + pick(3), unit)) for unit in (300, 3000, 10**18))
_SKEWED = _each(lambda pick: 1 + pick(2 << pick(7)))

# The costs of one instance share a scale, since ties and tight packings are rare among unrelated numbers.
_PLAIN = (_uniform(1, 12), *(_uniform(1, 1000), _SKEWED, _with_a_giant) * 2)
_NORMALISED = (_adding_up_to(100), _adding_up_to(1000), _adding_up_to(60, 60))
_CORNERS = (*(_SMALL, _uniform(1, 2), _SPREAD) * 2, _uniform(1, 6), _FRACTIONS, *_NEAR_TIES, _mixed, *_NORMALISED)
_PRICES = _each(lambda pick: simplest(pick(50) + Fraction(one_of(pick, (0, 25, 49, 50, 75, 95, 99)), 100)))
_DECIMALS = (
    *(_uniform(1, 9, 10), _uniform(0, 4, 10), _uniform(1, 30, 10), _uniform(0, 99, 100), _uniform(1, 9999, 100)),
    *(_PRICES, _uniform(0, 10), _adding_up_to(10, 10), _adding_up_to(100, 100)),
)

# The styles of instance. "uniform" has costs from 1 to 100, "long" many items, "large" many agents too, and "crowded"
# two or three like items for each agent. `python -m benchmarks.fuzzing` measures a change to these proportions.
_OPENING = ("uniform", "large", "uniform", "uniform and long", "long", "crowded", "uniform and long", "long")
_STYLES = (
    *(*["tiny"] * 3, *["crowded"] * 2, *["any"] * 4, *["long"] * 7, *["large"] * 4),
    *(*["uniform"] * 3, *["uniform and long"] * 6),
)

_SLOW_TO_ENUMERATE = range(10**3, 10**7)  # allocations; with more, nobody tries them all


class Drawer:
    """Draws from the domain's class and sizes. Its precondition is left to the caller."""

    def __init__(self, domain: Domain, *, decimals: bool = False) -> None:
        self._kind, self._decimals = domain.costs, decimals
        self._item_counts = {
            n: counts
            for n in range(domain.least_n, domain.n + 1)
            if (counts := [m for m in range(domain.least_m, domain.m + 1) if self._kind.has_size(n, m)])
        }

    def draw(self, pick: Pick, style: str | None = None) -> Costs:
        return self._draw(pick, style or one_of(pick, _STYLES), self._item_counts)

    def _draw(self, pick: Pick, style: str, item_counts: dict[int, list[int]]) -> Costs:
        agent_counts = list(item_counts)
        n = one_of(pick, agent_counts)
        m = one_of(pick, item_counts[n])
        if style == "uniform and long":
            m = _high(pick, item_counts[n])
        if style.startswith("uniform") and self._kind.name in ("restricted", "additive") and not self._decimals:
            return self._uniform(pick, n, m)
        # Large instances are slow, so they mostly get the plain numbers, on which most faults show soonest.
        is_plain = pick(8) if style in ("long", "large") else not pick(3)
        scale = one_of(pick, _DECIMALS if self._decimals else _PLAIN if is_plain else _CORNERS)
        if style == "tiny":
            n = min(agent_counts, key=lambda count: abs(count - 2))
            m = one_of(pick, [count for count in item_counts[n] if 2 <= count <= 3] or item_counts[n][:1])
            scale = one_of(pick, (_uniform(1, 1), _SMALL, scale))
        elif style == "crowded":
            # Greedy rules do worst when each agent gets two or three items of like cost, and everybody pays for them.
            n = max((k for k in agent_counts if k <= n and item_counts[k][-1] > 2 * k), default=n)
            m = min(item_counts[n], key=lambda count: abs(count - 2 * n - 1))
            least = 2 + pick(n + 1)
            scale = _uniform(least, 2 * least - 1, 10 if self._decimals else 1)
        elif style in ("long", "large"):
            n = _high(pick, agent_counts) if style == "large" else min(n, one_of(pick, agent_counts))
            m = _high(pick, item_counts[n])
        return self._of_size(pick, n, m, scale, dense=style == "crowded")

    def opening(self, pick: Pick, count: int) -> Iterator[Costs]:
        """The styles take turns, since most faults show far more often in one of them than in the others.

        At sizes where the target may try every allocation, which is slow, an instance has at most half the entries.
        """
        item_counts, n = self._item_counts, max(self._item_counts)
        if n ** (m := item_counts[n][-1]) in _SLOW_TO_ENUMERATE:
            halves = (
                (agents, [k for k in counts if 2 * agents * k <= n * m]) for agents, counts in item_counts.items()
            )
            item_counts = {agents: counts for agents, counts in halves if counts} or item_counts
        yield from (self._draw(pick, style, item_counts) for style in islice(cycle(_OPENING), count))
        yield from self._constant_matrices(pick)

    def _constant_matrices(self, pick: Pick) -> list[Costs]:
        """All ones and all zeros, at the largest size. Much code fails there, and a draw seldom gives them."""
        n = max(self._item_counts)
        values = (1,) if self._kind.no_zeros else (1, 0)
        dense = (self._from_pattern(pick, self._kind, n, self._item_counts[n][-1], _SMALL, dense=True) for _ in values)
        return [[[c if c == INF else value for c in row] for row in costs] for value, costs in zip(values, dense)]

    def _uniform(self, pick: Pick, n: int, m: int) -> Costs:
        """What anyone would try first. It is quick to run, and finds most faults."""
        percent_free = 0 if self._kind.no_zeros else one_of(pick, (0, 10, 30))
        rows = [_HUNDRED(pick, m) for _ in range(n)] if self._kind.name == "additive" else [_HUNDRED(pick, m)] * n
        return [[0 if pick(100) < percent_free else cost for cost in row] for row in rows]

    def _of_size(self, pick: Pick, n: int, m: int, scale: Scale, *, dense: bool) -> Costs:
        kind = self._kind
        if kind.name not in ("additive", "ordered"):
            return self._from_pattern(pick, kind, n, m, scale, dense=dense and kind.name in ("restricted", "infinite"))
        # Unrelated rows never meet the special cases that the class holds.
        relation = one_of(pick, (*["none"] * 7, "identical", "restricted", "bivalued", "shuffled", "similar"))
        rows: Sequence[Sequence[Number]]
        if relation == "none":
            rows = [self._values(pick, scale, m) for _ in range(n)]
        elif relation in CLASSES:
            rows = self._from_pattern(pick, CLASSES[relation], n, m, scale, dense=dense)
            rows = [[cost or 1 for cost in row] for row in rows] if kind.no_zeros else rows
        elif relation == "shuffled":
            row = self._values(pick, scale, m)
            rows = [shuffled(pick, row) for _ in range(n)]
        else:
            row = self._values(pick, scale, m)
            rows = [[cost + pick(3) for cost in row] for _ in range(n)]
        return tidied(kind, rows)

    def _from_pattern(self, pick: Pick, kind: CostClass, n: int, m: int, scale: Scale, *, dense: bool) -> Costs:
        pattern = _edges(pick, n, m) if kind.name == "graph" else _masks(pick, kind, n, m, dense=dense)
        costs = kind.matrix(n, tuple(pattern), self._values(pick, scale, kind.variable_count(n, m)))
        return tidied(kind, costs) if kind.name == "bivalued" else costs

    def _values(self, pick: Pick, scale: Scale, count: int) -> list[Exact]:
        values = scale(pick, count)
        return [value or 1 for value in values] if self._kind.no_zeros else values


def tidied(kind: CostClass, rows: Sequence[Sequence[Number]]) -> Costs:
    """With whole numbers as `int`s, and for the class `ordered` each row falling."""
    costs = [[simplest(cost) if type(cost) is Fraction else cost for cost in row] for row in rows]
    return [sorted(row, reverse=True) for row in costs] if kind.name == "ordered" else costs


def _high(pick: Pick, counts: Sequence[int]) -> int:
    """The largest half of the time, and otherwise one in the top third."""
    return counts[-1 - pick(2) * pick(len(counts) // 3 + 1)]


def _masks(pick: Pick, kind: CostClass, n: int, m: int, *, dense: bool) -> list[int]:
    masks = kind.masks(n)
    everyone, fewest = masks[0], masks[-1]
    whole_percent = 100 if dense or everyone == fewest else one_of(pick, (100, 100, 100, 80, 80, 60, 40, 20, 0))
    # An item that is not everyone's leaves out one agent, and each other one at this rate.
    left_out_percent = one_of(pick, (0, 10, 30, 50, 90))

    def mask() -> int:
        if pick(100) < whole_percent:
            return everyone
        bits = sum(1 << i for i in range(n) if pick(100) >= left_out_percent)
        return (bits & ~(1 << pick(n + 1))) or fewest << pick(n)

    return [mask() for _ in range(m)]


def _edges(pick: Pick, n: int, m: int) -> list[int]:
    """A spanning tree and further edges, in any order."""
    agents = shuffled(pick, range(n))
    edges = [1 << agents[k] | 1 << agents[pick(k)] for k in range(1, n)]
    others = sorted({1 << i | 1 << j for i, j in combinations(range(n), 2)} - set(edges))
    return shuffled(pick, edges + [others.pop(pick(len(others))) for _ in range(m - len(edges))])
