"""Hypothesis strategies for cost matrices, laid out so that a failing matrix shrinks well.

Hypothesis shrinks by deleting and lowering the integers that it drew. So each item is one element of a list, each
agent can be left out by lowering one integer, and the first of any list of ranges includes all the others.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations
from random import Random
from typing import Any, NamedTuple, TypeVar

from hypothesis import reject
from hypothesis import strategies as st

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Exact, Number, simplest
from choreproof.core.user_code import Function, Predicate
from choreproof.properties.classes import cost_class
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.generators import Costs, Drawer, seeded
from choreproof.properties.fuzzing.stream import Stream

Element = TypeVar("Element")

# Into a range that goes beyond this, Hypothesis mixes constants from the source of whatever modules are loaded.
SMALL = 99
_LARGE = 10**19

# Hypothesis discards an example of a few thousand draws, so further agents and items are copies of drawn ones.
_DRAWN_AGENTS, _DRAWN_ITEMS, _DRAWN_EDGES = 12, 32, 100

# One of these turns all the integers of a matrix into its costs: plain, alike, fractional, spread out or nearly tied.
_SCALES: tuple[Callable[[int], Exact], ...] = (
    *[int] * 12,
    lambda k: k + 1,
    lambda k: k + 2,
    lambda k: k + 4,
    lambda k: simplest(Fraction(k, 12)),
    lambda k: simplest(Fraction(k, 10**12)),
    lambda k: 1 << k % 64,
    lambda k: k + 10**18,
)
_SCALE_NUMBERS = st.integers(0, len(_SCALES) - 1)
_TOPS = st.sampled_from((_LARGE, 1, 2, 3, 3, 4, 6, 12, 12, 30, SMALL))

# One integer holds a bit for each of four agents. Any from 15 on sets all four, so its range says how often all pay.
_ALL_FOUR = 15
_BIT_RANGES = st.sampled_from(((0, SMALL), (0, 15), (0, 19), (0, 23), (0, 31), (0, 47), (15, SMALL)))

_IS_KEPT = st.integers(0, 19)  # 0 leaves the item out
_WAYS_TO_LEAVE, _STAYS = st.integers(0, SMALL), 4  # see `_taken_along`
_SEEDS = st.integers(0, SMALL)
_TRIES_AT_THE_DRAWN_SIZE = 200


def cost_matrices(
    costs: str = "restricted",
    *,
    min_agents: int = 1,
    max_agents: int = 4,
    min_items: int = 0,
    max_items: int = 8,
    positive: bool = False,
    assume: str | Function | None = None,
    goods: bool = False,
) -> st.SearchStrategy[list[list[Number]]]:
    """A Hypothesis strategy for instances of a class. It shrinks to few agents, few items and small whole costs.

    Args:
        costs: The class of costs, such as `"restricted"`, `"additive"` or `"ordered"`.
        min_agents: The fewest agents.
        max_agents: The most agents.
        min_items: The fewest items.
        max_items: The most items.
        positive: Leave out instances in which some cost is 0.
        assume: A function of the costs, or its `file.py:name`. Only instances on which it is true are given.
        goods: The numbers are values. This only rules out the classes with infinite costs.

    Returns:
        A strategy for lists with one row for each agent. An entry is an `int`, a `Fraction` or `math.inf`.

    Example:
        >>> from hypothesis import given, settings
        >>> @settings(max_examples=10, database=None, deadline=None)
        ... @given(cost_matrices("ordered", min_items=2, positive=True))
        ... def test_rows_fall(costs):
        ...     assert all(row[0] >= row[-1] > 0 for row in costs)
        >>> test_rows_fall()
    """
    kind = cost_class(costs, bool(positive))
    for name, value, least in (
        ("min_agents", min_agents, 1),
        ("max_agents", max_agents, min_agents),
        ("min_items", min_items, 0),
        ("max_items", max_items, min_items),
    ):
        if type(value) is not int or value < least:
            raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    precondition = None if assume is None else Predicate(assume, "precondition")
    domain = Domain(kind, max_agents, max_items, min_n=min_agents, min_m=min_items, assume=precondition, goods=goods)
    if kind.name == "graph":
        matrices = _graphs(domain)
    else:
        matrices = labelled_matrices(domain, st.none(), _LARGE).map(lambda drawn: drawn.costs)
    return matrices if assume is None else _meeting_the_precondition(matrices, domain)


class LabelledMatrix(NamedTuple):
    costs: Costs
    labels: list[Any]  # one for each item


@st.composite
def labelled_matrices(draw: st.DrawFn, domain: Domain, labels: st.SearchStrategy[Any], largest: int) -> LabelledMatrix:
    """A label is drawn with its item, so that they are deleted together. `largest` bounds the integers drawn."""
    # One agent alone shows few faults, so she gets a fifth of the chances.
    n = -(-draw(st.integers(max(5, 5 * domain.least_n - 4), 5 * domain.n)) // 5)
    drawn_n = min(n, _DRAWN_AGENTS)
    ways = [draw(_WAYS_TO_LEAVE) for _ in range(drawn_n)]
    agents = _kept(range(drawn_n), [way >= _STAYS for way in ways], max(1, domain.least_n - (n - drawn_n)))

    # Hypothesis's lists are short unless told otherwise. Half of the time, this asks for a longer one.
    wanted = max(domain.least_m, draw(st.integers(2 * domain.least_m - domain.m, domain.m)))
    most = min(domain.m, _DRAWN_ITEMS)
    # Hypothesis deletes a list's element only if it takes few draws.
    is_long = domain.n > (4 if domain.costs.name in ("additive", "ordered") else 8)
    item = st.tuples(_IS_KEPT if is_long else st.just(1), _column_strategy(draw, domain, drawn_n, largest), labels)
    drawn = draw(st.lists(item, min_size=min(wanted, most), max_size=most + 1))[:most]
    copies = max(0, wanted - most)
    taken = {e for i in range(drawn_n) if i not in agents for e in _taken_along(ways[i], i, drawn_n, len(drawn))}
    are_kept = [is_kept and e not in taken for e, (is_kept, _, _) in enumerate(drawn)]
    kept = _kept(drawn, are_kept, max(domain.least_m - copies, copies > 0))
    items = [([column[i] for i in agents], label) for _, column, label in kept]

    if copies or n > drawn_n:
        random = Random(draw(_SEEDS))
        items += [(random.sample(column, len(column)), label) for column, label in random.choices(items, k=copies)]
        items = [(column + random.choices(column, k=n - drawn_n), label) for column, label in items]
    columns = [column if min(column) < INF else [1, *column[1:]] for column, _ in items]
    rows = [[column[i] for column in columns] for i in range(len(agents) + n - drawn_n)]
    if domain.costs.name == "ordered":
        rows = [sorted(row, reverse=True) for row in rows]
    return LabelledMatrix(rows, [label for _, label in items])


def _taken_along(way: int, agent: int, n: int, m: int) -> Sequence[int]:
    """The items that go with an agent who leaves, since a failure often needs more items the more agents it has."""
    return (range(agent, m, n), [0], [m - 1], [])[way]


def _kept(elements: Sequence[Element], are_kept: Sequence[int], least: int) -> list[Element]:
    """Those that are marked, and enough others to make `least`."""
    left_out = [k for k, is_kept in enumerate(are_kept) if not is_kept][: len(elements) - least]
    return [element for k, element in enumerate(elements) if k not in left_out]


def _cost_strategy(draw: st.DrawFn, least: int, largest: int) -> st.SearchStrategy[Exact]:
    """The costs of one matrix share a range and a scale, since ties are rare among unrelated numbers."""
    return _scaled_integers(least, min(draw(_TOPS), largest), _SCALES[draw(_SCALE_NUMBERS)])


@cache  # building a strategy takes longer than drawing from it
def _scaled_integers(least: int, top: int, scale: Callable[[int], Exact]) -> st.SearchStrategy[Exact]:
    return st.integers(least, top) if scale is int else st.integers(least, top).map(lambda k: k and scale(k))


def _column_strategy(draw: st.DrawFn, domain: Domain, n: int, largest: int) -> st.SearchStrategy[Sequence[Number]]:
    """A strategy for what one item costs each of n agents."""
    name, no_zeros = domain.costs.name, domain.costs.no_zeros
    cost = st.just(1) if name == "binary" else _cost_strategy(draw, int(no_zeros or name == "restricted"), largest)
    if name in ("additive", "ordered"):
        return st.tuples(*[cost] * n)
    if name == "identical" or (no_zeros and name in ("restricted", "binary")):
        return _equal_costs(cost, n)
    if name == "bivalued":
        return _two_costs(st.just(draw(cost)), draw(cost), n, draw(_BIT_RANGES))
    return _two_costs(cost, INF if name == "infinite" else 0, n, draw(_BIT_RANGES))


@lru_cache(1024)
def _equal_costs(cost: st.SearchStrategy[Exact], n: int) -> st.SearchStrategy[Sequence[Number]]:
    return cost.map(lambda price: [price] * n)


@lru_cache(1024)
def _two_costs(
    cost: st.SearchStrategy[Exact], otherwise: Number, n: int, bit_range: tuple[int, int]
) -> st.SearchStrategy[Sequence[Number]]:
    def column(drawn: tuple[Any, ...]) -> list[Number]:
        price, *bits = drawn
        return [price if min(bits[i // 4], _ALL_FOUR) >> i % 4 & 1 else otherwise for i in range(n)]

    return st.tuples(cost, *[st.integers(*bit_range)] * -(-n // 4)).map(column)


@st.composite
def _graphs(draw: st.DrawFn, domain: Domain) -> Costs:
    """A spanning tree and further edges, with the agents and the items in any order."""
    sizes = sorted(domain)
    n = draw(st.sampled_from(sorted({n for n, _ in sizes})))
    m = draw(st.sampled_from([m for agents, m in sizes if agents == n]))
    cost = _cost_strategy(draw, int(domain.costs.no_zeros), _LARGE)
    drawn = [draw(st.tuples(st.integers(0, domain.n**2), cost)) for _ in range(min(m, _DRAWN_EDGES))]
    drawn += Random(m).choices(drawn, k=m - len(drawn))

    edges = {(position % k, k): price for k, (position, price) in zip(range(1, n), drawn)}
    others = [pair for pair in combinations(range(n), 2) if pair not in edges]
    edges |= {others.pop(position % len(others)): price for position, price in drawn[n - 1 :]}
    agents, items = list(range(n)), list(edges.items())
    if seed := draw(_SEEDS):
        random = Random(seed)
        random.shuffle(agents)
        random.shuffle(items)
    return [[price if agent in pair else INF for pair, price in items] for agent in agents]


@st.composite
def _meeting_the_precondition(draw: st.DrawFn, matrices: st.SearchStrategy[Costs], domain: Domain) -> Costs:
    """Hypothesis gives up on a filter that fails often, so a rejected matrix is replaced by one from the fuzzer."""
    costs = draw(matrices)
    if domain.covers(Instance.of(costs)):
        return costs
    # The replacement has the same size and, if it can, no larger numbers. So it shrinks with the rejected matrix.
    n, m, pick = len(costs), len(costs[0]), seeded(f"{draw(_SEEDS)} {costs}")
    top = max((math.ceil(cost) for row in costs for cost in row if cost != INF), default=0)
    drawer = Drawer(replace(domain, n=n, m=m, min_n=n, min_m=m))
    for _ in range(_TRIES_AT_THE_DRAWN_SIZE):
        other = drawer.draw(pick)
        for costs in ([[cost if cost == INF else int(cost) % (top + 1) for cost in row] for row in other], other):
            if domain.covers(Instance.of(costs)):
                return costs
    # The shrinker takes fewer draws for a smaller example, so one of any other size must not come cheaply.
    draw(st.tuples(*[st.booleans()] * 100))
    return next(iter(Stream(domain, pick)), None) or reject()
