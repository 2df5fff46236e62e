"""Checks a choreproof certificate in exact arithmetic. It needs nothing but Python 3.10 or later:

    python checker.py FILE

The exit status is 0 if the certificate holds, 1 if it does not, and 2 if FILE is no certificate or is too large.

A certificate states one of three things about some claims, such as EFX:

    every   Every instance of a class has an allocation that meets them all.
    none    This instance has no such allocation.
    fair    This allocation of this instance meets them all.

The parts below are: 1 the claims, 2 the classes, 3 the check of one case, 4 the check of a statement, 5 reading,
6 wording. Parts 1 and 2 are definitions, to be compared with your own. Parts 3 and 4 are the argument.
"""

import gzip
import re
import sys
import zlib
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from io import BufferedReader
from itertools import chain, combinations, combinations_with_replacement, pairwise, product
from math import comb, gcd, lcm, prod
from operator import add, sub
from typing import Any, NamedTuple

FIRST_LINE = "choreproof certificate 1"

# Anything larger is refused as too large.
MOST_AGENTS, MOST_ITEMS, MOST_CLAIMS = 32, 200, 32
MOST_DIGITS = 1000
MOST_VARIABLES = 500
MOST_LINE_BYTES = 4_000_000
MOST_CASE_BYTES = 250_000_000  # one case is held in memory at a time
MOST_COMPRESSION = 100
MOST_ALLOCATIONS = 20_000_000  # of an instance, up to equal items
MOST_RIVALS = 2_000_000  # allocations that mms, pmms, po, cost or gap compares with, times the number of variables


class Invalid(Exception):
    """The file is a certificate, but does not prove its statement."""


class Unreadable(Exception):
    """The file is no certificate, or is too large."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Invalid(otherwise)


# 1. THE CLAIMS


class Form(tuple[int, ...]):
    """A linear form a₁x₁ + a₂x₂ + … in non-negative real variables, as its whole coefficients."""

    def __add__(self, other: Any) -> "Form":
        return Form(map(add, self, other))

    def __sub__(self, other: Any) -> "Form":
        return Form(map(sub, self, other))

    def __rmul__(self, factor: Any) -> "Form":
        return self if factor == 1 else Form([factor * a for a in self])


Cost = Any  # a whole number or a Form; None is infinite
Costs = Sequence[Sequence[Cost]]  # costs[i][e] is what item e costs agent i or, of goods, is worth to her
Allocation = Sequence[Sequence[int]]  # each agent's items
Inequality = tuple[Cost, bool]  # (f, True) says f > 0, and (f, False) says f ≥ 0
Way = list[Inequality]  # all of them hold


class Claim(NamedTuple):
    name: str
    factor: Fraction


def allocation_count(costs: Costs) -> int:
    return prod(comb(len(takers) + len(items) - 1, len(items)) for items, takers in equal_items(costs))


def equal_items(costs: Costs) -> list[tuple[list[int], list[int]]]:
    """The groups of items with equal columns, each with the agents who can take them."""
    groups: dict[tuple[Cost, ...], list[int]] = {}
    for e, column in enumerate(zip(*costs)):
        groups.setdefault(column, []).append(e)
    return [(items, [i for i, cost in enumerate(column) if cost is not None]) for column, items in groups.items()]


def allocations(costs: Costs, up_to_equal_agents: bool) -> Iterator[Allocation]:
    """Every allocation, up to swapping equal items. All items are given out, each to an agent for whom it is finite.

    Equal agents may swap bundles, so of two such agents the earlier can be given the smaller tuple of counts.
    """
    agents, groups = range(len(costs)), equal_items(costs)
    twins = [(i, j) for i, j in combinations(agents, 2) if up_to_equal_agents and costs[i] == costs[j]]

    def owners_from(g: int) -> Iterator[list[tuple[int, ...]]]:
        if g == len(groups):
            yield []
        else:
            items, takers = groups[g]
            for rest in owners_from(g + 1):
                yield from ([first, *rest] for first in combinations_with_replacement(takers, len(items)))

    for owners in owners_from(0):
        if all([o.count(i) for o in owners] <= [o.count(j) for o in owners] for i, j in twins):
            bundles: list[list[int]] = [[] for _ in agents]
            for (items, _), takers in zip(groups, owners):
                for e, i in zip(items, takers):
                    bundles[i].append(e)
            yield bundles


class Instance:
    """One instance if the costs are numbers, and a family of instances if they are forms."""

    def __init__(self, costs: Costs, zero: Cost, goods: bool, claims: Sequence[Claim]) -> None:
        self.costs, self.zero, self.goods, self.claims = costs, zero, goods, claims
        self.n, self.m, self.of_numbers = len(costs), len(costs[0]), not isinstance(zero, Form)
        self.totals = [self.cost(i, range(self.m)) for i in range(self.n)]
        self.shares: dict[tuple[Cost, ...], Cost] = {}  # by row: a number, or a variable that `Case` puts here
        self.pair_shares: dict[tuple[int, ...], Cost] = {}  # of numbers: by the sorted costs of two bundles
        self.outcomes: list[tuple[Cost, ...]] = []  # what each agent pays, in each allocation

    def cost(self, i: int, bundle: Iterable[int]) -> Cost:
        parts = [self.costs[i][e] for e in bundle]
        return None if None in parts else sum(parts, self.zero)

    def worse(self, mine: Cost, allowed: Cost) -> Inequality:
        """To pay more than is allowed or, of goods, to get less."""
        return (allowed - mine if self.goods else mine - allowed), True

    def ways_to_fail(self, allocation: Allocation) -> Iterator[Way]:
        """The allocation fails some claim if and only if one of these ways holds."""
        own = [self.cost(i, bundle) for i, bundle in enumerate(allocation)]
        for name, factor in self.claims:
            yield from CLAIMS[name].ways(self, name, factor.numerator, factor.denominator, allocation, own)

    def is_fair(self, allocation: Allocation) -> bool:
        """For costs that are numbers."""
        ways = self.ways_to_fail(allocation)
        return not any(all(f > 0 if strict else f >= 0 for f, strict in way) for way in ways)

    # In the definitions that follow, the factor α is p/q, x is the allocation, and own[i] is cᵢ(Xᵢ).

    def envy(self, name: str, p: int, q: int, x: Allocation, own: list[Cost]) -> Iterator[Way]:
        """ef, ef1, efx and efx-nonzero compare cᵢ(Xᵢ) with cᵢ(Xⱼ); eq1 and eqx compare it with cⱼ(Xⱼ)."""
        for i, j in product(range(self.n), repeat=2):
            judge = j if name in ("eq1", "eqx") else i
            if i == j or (other := self.cost(judge, x[j])) is None:
                continue
            if name == "ef":
                yield [self.worse(own[i], other)]
            elif self.goods:
                removed = [self.costs[judge][g] for g in x[j]]
                yield from up_to_an_item(name, [(v, self.worse(q * own[i], p * (other - v))) for v in removed])
            else:
                removed = [self.costs[i][e] for e in x[i]]
                yield from up_to_an_item(name, [(c, self.worse(q * (own[i] - c), p * other)) for c in removed])

    def proportionality(self, name: str, p: int, q: int, x: Allocation, own: list[Cost]) -> Iterator[Way]:
        for i, total in enumerate(self.totals):
            if total is None:
                continue
            if name == "prop":
                yield [self.worse(self.n * own[i], total)]
            elif self.goods:
                added = [self.costs[i][g] for g in range(self.m) if g not in x[i]]
                yield from up_to_an_item(name, [(v, self.worse(self.n * (own[i] + v), total)) for v in added])
            else:
                removed = [self.costs[i][e] for e in x[i]]
                yield from up_to_an_item(name, [(c, self.worse(self.n * (own[i] - c), total)) for c in removed])

    def maximin_share(self, name: str, p: int, q: int, x: Allocation, own: list[Cost]) -> Iterator[Way]:
        for i, row in enumerate(map(tuple, self.costs)):
            if None in row:
                continue
            if self.of_numbers and row not in self.shares:
                self.shares[row] = self.share(row, self.n)
            yield [self.worse(q * own[i], p * self.shares[row])]

    def pairwise_share(self, name: str, p: int, q: int, x: Allocation, own: list[Cost]) -> Iterator[Way]:
        """She could cut her own and another bundle in two, so that each half is better than her own, even times α."""
        for i, j in product(range(self.n), repeat=2):
            pooled = [self.costs[i][e] for e in (*x[i], *x[j])]
            if i == j or None in pooled:
                continue
            if not self.of_numbers:
                yield from ([self.worse(q * own[i], p * half) for half in cut] for cut in self.partitions(pooled, 2))
                continue
            if (key := tuple(sorted(pooled))) not in self.pair_shares:
                self.pair_shares[key] = self.share(pooled, 2)
            yield [self.worse(q * own[i], p * self.pair_shares[key])]

    def pareto(self, name: str, p: int, q: int, x: Allocation, own: list[Cost]) -> Iterator[Way]:
        """In another allocation nobody does worse, and the gains add up to more than 0."""
        if not self.outcomes:
            self.limit(allocation_count(self.costs))
            outcomes = (tuple(map(self.cost, range(self.n), y)) for y in allocations(self.costs, False))
            self.outcomes = list(dict.fromkeys(outcomes))
        for outcome in self.outcomes:
            gains = [self.worse(now, then)[0] for now, then in zip(own, outcome)]
            yield [(sum(gains, self.zero), True), *((gain, False) for gain in gains)]

    def social_cost(self, name: str, p: int, q: int, x: Allocation, own: list[Cost]) -> Iterator[Way]:
        """It is too high beside the least possible if and only if it is too high beside that of some allocation."""
        paid = sum(own, self.zero)
        columns = [list(dict.fromkeys(c for c in column if c is not None)) for column in zip(*self.costs)]
        cheapest = [[min(c)] if self.of_numbers else [self.zero] if self.zero in c else c for c in columns]
        self.limit(prod(map(len, cheapest)))
        for rival in (sum(costs, self.zero) for costs in product(*cheapest)):
            if name == "cost":
                yield [self.worse(q * paid, p * rival)]
            elif p == 0:
                yield [self.worse(paid, rival)]
            elif None not in self.totals:
                yield [self.worse(q * (paid - rival), p * total) for total in self.totals]

    def share(self, row: Sequence[Cost], parts: int) -> Cost:
        """For costs that are numbers: the worst bundle of the best partition."""
        partitions = self.partitions(row, parts)
        return max(map(min, partitions)) if self.goods else min(map(max, partitions))

    def partitions(self, row: Sequence[Cost], parts: int) -> Iterator[list[Cost]]:
        """What the bundles cost, in each partition of items with these costs into so many. A bundle may be empty."""
        copies = [row] * parts
        self.limit(allocation_count(copies))
        return ([sum((row[e] for e in bundle), self.zero) for bundle in y] for y in allocations(copies, True))

    def limit(self, rivals: int) -> None:
        if rivals * (1 if self.of_numbers else len(self.zero)) > MOST_RIVALS:
            raise Unreadable("there are too many allocations to compare with")


def up_to_an_item(name: str, tries: list[tuple[Cost, Inequality]]) -> Iterator[Way]:
    """Each try is the cost of an item, and that moving that item is not enough. With no item to move, all is well."""
    if name in ("efx", "eqx", "propx"):
        yield from ([not_enough] for _, not_enough in tries)
    elif name == "efx-nonzero":
        yield from ([(cost, True), not_enough] for cost, not_enough in tries)
    elif tries:
        yield [not_enough for _, not_enough in tries]


class Definition(NamedTuple):
    ways: Any
    of_chores: str  # in words
    of_goods: str | None


CLAIMS = {
    "ef": Definition(Instance.envy, "c_i(X_i) <= c_i(X_j)", "v_i(X_i) >= v_i(X_j)"),
    "ef1": Definition(
        Instance.envy,
        "c_i(X_i - e) <= c_i(X_j) for some e in X_i, or X_i is empty",
        "v_i(X_i) >= v_i(X_j - g) for some g in X_j, or X_j is empty",
    ),
    "efx": Definition(
        Instance.envy,
        "c_i(X_i - e) <= α c_i(X_j) for every e in X_i, even one that costs her 0",
        "v_i(X_i) >= α v_i(X_j - g) for every g in X_j, even one that is worth 0 to her",
    ),
    "efx-nonzero": Definition(
        Instance.envy,
        "c_i(X_i - e) <= α c_i(X_j) for every e in X_i with c_i(e) > 0",
        "v_i(X_i) >= α v_i(X_j - g) for every g in X_j with v_i(g) > 0",
    ),
    "eq1": Definition(
        Instance.envy,
        "c_i(X_i - e) <= c_j(X_j) for some e in X_i, or X_i is empty",
        "v_i(X_i) >= v_j(X_j - g) for some g in X_j, or X_j is empty",
    ),
    "eqx": Definition(
        Instance.envy, "c_i(X_i - e) <= c_j(X_j) for every e in X_i", "v_i(X_i) >= v_j(X_j - g) for every g in X_j"
    ),
    "prop": Definition(Instance.proportionality, "c_i(X_i) <= c_i(M)/n", "v_i(X_i) >= v_i(M)/n"),
    "prop1": Definition(
        Instance.proportionality,
        "c_i(X_i - e) <= c_i(M)/n for some e in X_i, or X_i is empty",
        "v_i(X_i + g) >= v_i(M)/n for some g outside X_i, or X_i is M",
    ),
    "propx": Definition(
        Instance.proportionality,
        "c_i(X_i - e) <= c_i(M)/n for every e in X_i",
        "v_i(X_i + g) >= v_i(M)/n for every g outside X_i",
    ),
    "mms": Definition(
        Instance.maximin_share,
        "c_i(X_i) <= α (the least that the dearest of n bundles can cost her)",
        "v_i(X_i) >= α (the most that the poorest of n bundles can be worth to her)",
    ),
    "pmms": Definition(
        Instance.pairwise_share,
        "c_i(X_i) <= α (the least that the dearer of two bundles made from X_i and X_j can cost her)",
        "v_i(X_i) >= α (the most that the poorer of two bundles made from X_i and X_j can be worth to her)",
    ),
    "po": Definition(
        Instance.pareto,
        "in no allocation does someone pay less and nobody more",
        "in no allocation does someone get more and nobody less",
    ),
    "cost": Definition(Instance.social_cost, "the sum of all c_i(X_i) <= α (its least possible value)", None),
    "gap": Definition(
        Instance.social_cost, "the sum of all c_i(X_i) <= its least possible value + α (the largest c_i(M))", None
    ),
}


def takes_a_factor(name: str) -> bool:
    return "α" in CLAIMS[name].of_chores


# 2. THE CLASSES

CLASSES = {
    "additive": "any non-negative numbers",
    "ordered": "non-negative numbers, with every row in falling order",
    "identical": "non-negative numbers, with all rows equal",
    "restricted": "each item has one non-negative number, and each agent has either that or 0 for it",
    "binary": "every number is 0 or 1",
    "bivalued": "non-negative numbers, at most two different ones in all",
    "infinite": "each item has one non-negative cost for some agents, at least one, and is infinite to the others",
    "graph": "the agents are the vertices of a connected simple graph, and each item is an edge, with one "
    "non-negative cost for its two ends and an infinite cost for all others",
}


class Pattern(NamedTuple):
    """The instances that have given groups of equal agents and of equal items, and a given mask for each item.

    A mask is a set of groups of agents, with bit k for group k. It names those to whom the item is not 0 (restricted,
    binary), has the higher number (bivalued), is finite (infinite, graph), or is the cheapest item (additive: each
    agent is in one mask, and a tie is broken anyhow). The masks of the other classes are full.
    """

    agents: tuple[int, ...]  # the size of each group
    items: tuple[tuple[int, int], ...]  # the mask and the size of each group


class Scope(NamedTuple):
    """A class, and the sizes that a statement is about."""

    name: str
    agents: range
    items: range
    positive: bool  # no number is 0
    agent_types: int | None  # at most so many different rows
    item_types: int | None  # and columns

    def contains(self, costs: Costs) -> bool:
        rows, columns = list(map(tuple, costs)), list(zip(*costs))
        numbers = set(chain(*rows))
        one_cost_each = all(len(set(column) - {None}) == 1 for column in columns)
        is_of_class = {
            "additive": True,
            "ordered": None not in numbers and all(a >= b for row in rows for a, b in pairwise(row)),
            "identical": len(set(rows)) == 1,
            "restricted": all(len(set(column) - {0}) <= 1 for column in columns),
            "binary": numbers <= {0, 1},
            "bivalued": len(numbers) <= 2,
            "infinite": one_cost_each,
            "graph": one_cost_each and is_connected_simple_graph(costs),
        }
        return (
            len(rows) in self.agents
            and len(columns) in self.items
            and (None not in numbers or self.name in ("infinite", "graph"))
            and not (self.positive and 0 in numbers)
            and (self.agent_types is None or len(set(rows)) <= self.agent_types)
            and (self.item_types is None or len(set(columns)) <= self.item_types)
            and is_of_class[self.name]
        )

    def without_items(self) -> Iterator[Pattern]:
        """Agents with at most K different rows can be put in exactly min(K, n) groups of equal ones. So can items."""
        if self.name == "graph":
            yield Pattern((1,), ())
        else:
            for n in self.agents:
                yield from (Pattern(sizes, ()) for sizes in splits(n, min(self.agent_types or n, n), n))

    def with_one_more_item(self, pattern: Pattern) -> Iterator[Pattern]:
        """Every pattern is reached thus: first one item of each group, and then their copies."""
        agents, items = pattern
        if len(items) == self.item_types:
            for g, (mask, size) in enumerate(items):
                yield Pattern(agents, (*items[:g], (mask, size + 1), *items[g + 1 :]))
            return
        bits, used = [1 << k for k in range(len(agents))], [mask for mask, _ in items]
        masks: Iterable[int]
        if self.name == "graph":
            # A connected graph can be drawn an edge at a time, each of which touches what is there already.
            masks = (a + b for a, b in combinations(bits, 2) if a + b not in used)
            if len(agents) < self.agents[-1]:
                yield from (Pattern((*agents, 1), (*items, (a + 2 * bits[-1], 1))) for a in bits)
        elif self.name == "additive":
            masks = map(sum, product(*((0, bit) for bit in bits if not bit & sum(used))))
        elif self.name in ("ordered", "identical") or (self.positive and self.name in ("restricted", "binary")):
            masks = [sum(bits)]
        else:
            masks = range(1 if self.name == "infinite" else 0, sum(bits) + 1)
        yield from (Pattern(agents, (*items, (mask, 1))) for mask in masks)

    def renamed(self, pattern: Pattern, order: Sequence[int]) -> Pattern:
        """Group order[k] of agents becomes group k. The items are then sorted, unless the class fixes their order."""
        agents, items = with_agents_in(order, pattern)
        return Pattern(agents, items if self.name == "ordered" else tuple(sorted(items, reverse=True)))

    def needs_proof(self, pattern: Pattern) -> bool:
        """The others are only steps on the way to larger patterns."""
        n, m = sum(pattern.agents), sum(size for _, size in pattern.items)
        all_have_a_cheapest = sum(mask for mask, _ in pattern.items) == 2 ** len(pattern.agents) - 1
        return n in self.agents and m in self.items and (self.name != "additive" or m == 0 or all_have_a_cheapest)

    def family(self, pattern: Pattern, spare: int) -> tuple[Costs, Form, list[Inequality]]:
        """Forms, with a row and a column for each group, which take every instance of the pattern as their value.

        Also the zero form, and what is known of the variables besides that none is negative. So many more variables
        come last, and are in no form.
        """
        height, width = len(pattern.agents), len(pattern.items)
        counts = {"additive": height * width, "ordered": height * width, "bivalued": 2, "binary": 1}
        if (count := counts.get(self.name, width) + spare) > MOST_VARIABLES:
            raise Unreadable("a case has too many variables")
        zero, x = Form([0] * count), variables(count)

        def entry(k: int, g: int) -> Form | None:
            in_mask = pattern.items[g][0] >> k & 1
            if self.name in ("additive", "ordered"):
                return x[k * width + g]
            if self.name == "bivalued":
                return x[0] if in_mask else x[1]
            if self.name == "binary":
                return x[0] if in_mask else zero  # x₀ = 1 is among the values
            return x[g] if in_mask else zero if self.name == "restricted" else None

        table: Costs = [[entry(k, g) for g in range(width)] for k in range(height)]
        known = [(f, True) for row in table for f in row if self.positive and f is not None]
        if self.name == "bivalued":
            known.append((x[0] - x[1], False))
        for k, row in enumerate(table):
            if self.name == "ordered":
                known += [(a - b, False) for a, b in pairwise(row)]
            if self.name == "additive":
                known += [(f - row[g], False) for g in range(width) if pattern.items[g][0] >> k & 1 for f in row]
        return table, zero, known


def variables(count: int) -> list[Form]:
    return [Form([int(j == k) for j in range(count)]) for k in range(count)]


def with_agents_in(order: Sequence[int], pattern: Pattern) -> Pattern:
    require(sorted(order) == list(range(len(pattern.agents))), "this is no renaming of the agents")
    items = [(sum((mask >> old & 1) << new for new, old in enumerate(order)), size) for mask, size in pattern.items]
    return Pattern(tuple(pattern.agents[old] for old in order), tuple(items))


def splits(total: int, parts: int, largest: int) -> Iterator[tuple[int, ...]]:
    """The ways to write total as a falling sum of so many positive parts, none above largest."""
    if parts == 0 and total == 0:
        yield ()
    for first in range(1, min(largest, total - parts + 1) + 1 if parts else 0):
        yield from ((first, *rest) for rest in splits(total - first, parts - 1, first))


def is_connected_simple_graph(costs: Costs) -> bool:
    edges = [frozenset(i for i, cost in enumerate(column) if cost is not None) for column in zip(*costs)]
    reached = {0}
    for _ in costs:
        reached = reached.union(*(edge for edge in edges if edge & reached))
    return all(len(edge) == 2 for edge in edges) and len(set(edges)) == len(edges) and len(reached) == len(costs)


class Statement(NamedTuple):
    kind: str  # every, none or fair
    goods: bool
    claims: list[Claim]
    scope: Scope | None
    costs: Costs = ()  # of none and fair, as fractions
    owners: Sequence[int] = ()  # of fair: who gets each item


# 3. ONE CASE

EFX = Claim("efx", Fraction(1))
INSERTION_LEMMA = (
    "The insertion lemma (Kobayashi, Mahara and Sakamoto, arXiv:2305.04168, Lemma 4.2): if one chore is a cheapest "
    "chore of all agents but at most one, and the other chores have an EFX allocation, then all of them have one."
)


def lowest_terms(inequality: Inequality) -> Inequality:
    form, strict = inequality
    divisor = gcd(*form)
    return (Form([a // divisor for a in form]), strict) if divisor > 1 else inequality


def is_impossible(inequality: Inequality) -> bool:
    """Since no variable is negative."""
    form, strict = inequality
    return strict and max(form, default=0) <= 0


class Case:
    """Suppose that an instance of this pattern has no fair allocation. The steps lead that to a contradiction.

    Renaming its agents and items changes nothing about fairness. So of its renamings that have this same pattern, take
    the one whose table, read row by row, comes last in dictionary order, and fix the variables at its values.

    Propositions are numbered from 1, and each is then true or false. The literal k says that proposition k is true,
    and −k that it is false. A clause says that at least one of its literals is true. A clause is accepted only if it
    is true, so the case is done when the empty clause is accepted. Clauses are numbered from 1 as well.
    """

    def __init__(self, statement: Statement, scope: Scope, pattern: Pattern) -> None:
        self.scope, self.pattern = scope, pattern
        shares = len(pattern.agents) if any(claim.name == "mms" for claim in statement.claims) else 0
        self.table, self.zero, known = scope.family(pattern, shares)
        self.known = dict.fromkeys(map(lowest_terms, known))
        columns = [g for g, (_, size) in enumerate(pattern.items) for _ in range(size)]
        costs = [[row[g] for g in columns] for row, size in zip(self.table, pattern.agents) for _ in range(size)]
        self.instance = Instance(costs, self.zero, statement.goods, statement.claims)
        # With mms, the last variables are the maximin shares of the groups of agents.
        for row, share in zip(self.table, variables(len(self.zero))[len(self.zero) - shares :]):
            if None not in row:
                self.instance.shares.setdefault(tuple(row[g] for g in columns), share)
        self.propositions = 0
        self.says: dict[int, Inequality] = {}  # the literals that are one inequality
        self.parts: dict[int, frozenset[Inequality]] = {}  # and those that are several at once
        self.clauses: dict[int, list[int]] = {}
        self.done = False

    def accept(self, clause: list[int]) -> None:
        self.clauses[len(self.clauses) + 1] = clause
        self.done = not clause

    def accept_if_it_covers(self, clause: list[int], ways: Iterable[Way]) -> None:
        """One of the ways holds, and whichever it is must make a literal true."""
        several = {self.parts[literal] for literal in clause if literal in self.parts}
        single = {self.inequality(literal) for literal in clause if literal not in self.parts}
        for way in ways:
            if not any(map(is_impossible, way)):
                parts = frozenset(map(lowest_terms, way))
                require(parts in several or parts & single, "there is a way that the clause omits")
        self.accept(clause)

    def inequality(self, literal: int) -> Inequality:
        require(literal in self.says, "a literal is not an inequality")
        return self.says[literal]

    # The steps. Each takes the lists of numbers on its line.

    def atom(self, coefficients: list[int]) -> None:
        """The next proposition says that this form is above 0."""
        require(len(coefficients) == len(self.zero), "a form has the wrong number of coefficients")
        self.propositions += 1
        self.says[self.propositions] = lowest_terms((Form(coefficients), True))
        self.says[-self.propositions] = lowest_terms((-1 * Form(coefficients), False))

    def both(self, literals: list[int]) -> None:
        """The next proposition says that all these inequalities hold."""
        self.propositions += 1
        self.parts[self.propositions] = frozenset(map(self.inequality, literals))

    def part(self, clause: list[int]) -> None:
        """If several inequalities all hold, then one of them does."""
        require(len(clause) == 2 and self.inequality(clause[1]) in self.parts.get(-clause[0], ()), "this is no part")
        self.accept(clause)

    def symmetry(self, agents: list[int], items: list[int]) -> None:
        """A renaming that keeps the pattern gives no later table: where the forms first differ, ours is no smaller."""
        in_order = list(range(len(self.pattern.items)))
        require(sorted(items) == in_order, "this is no renaming of the items")
        require(items == in_order or self.scope.name != "ordered", "ordered items cannot be renamed")
        sizes, masks = with_agents_in(agents, self.pattern)
        require(Pattern(sizes, tuple(masks[g] for g in items)) == self.pattern, "this renaming changes the pattern")
        for ours, renamed in zip(chain(*self.table), (self.table[k][g] for k in agents for g in items)):
            if ours != renamed:
                self.known[lowest_terms((ours - renamed, False))] = None
                return

    def given(self, clause: list[int]) -> None:
        """An inequality that is known from the class, or by symmetry."""
        require(len(clause) == 1 and self.inequality(clause[0]) in self.known, "this is not known of the costs")
        self.accept(clause)

    def unfair(self, clause: list[int], owners: list[int]) -> None:
        """This allocation fails in some way, as all do."""
        self.accept_if_it_covers(clause, self.instance.ways_to_fail(bundles_of(owners, self.instance.costs)))

    def share(self, clause: list[int], agent: list[int]) -> None:
        """Her share comes from some partition."""
        require(len(agent) == 1 and agent[0] in range(self.instance.n), "this is no agent")
        self.accept_if_it_covers(clause, self.ways_to_share(agent[0]))

    def ways_to_share(self, i: int) -> Iterator[Way]:
        """No bundle is worse than her share. So neither is their mean, nor a single chore."""
        instance, row = self.instance, tuple(self.instance.costs[i])
        require(row in instance.shares, "her share is no variable")
        share, sign = instance.shares[row], -1 if instance.goods else 1
        always = [(sign * (instance.n * share - instance.totals[i]), False)]
        always += [(share - cost, False) for cost in row if not instance.goods]
        partitions = instance.partitions(row, instance.n)
        return ([*always, *((sign * (share - load), False) for load in loads)] for loads in partitions)

    def farkas(self, clause: list[int], multipliers: list[int]) -> None:
        """Were all literals false, the opposite inequalities would hold, and so would their sum, which cannot."""
        require(len(multipliers) == len(clause) and min(multipliers, default=0) >= 0, "multipliers are amiss")
        opposites = [self.inequality(-literal) for literal in clause]
        total = sum((k * form for k, (form, _) in zip(multipliers, opposites)), self.zero)
        is_strict = any(k > 0 and strict for k, (_, strict) in zip(multipliers, opposites))
        require(is_impossible((total, is_strict)), "the sum is no contradiction")
        self.accept(clause)

    def follows(self, clause: list[int], reasons: list[int]) -> None:
        """Were all literals false, each of these clauses in turn would have one literal left, and the last none."""
        false = set(clause)
        require(all(0 < abs(literal) <= self.propositions for literal in clause), "a literal is not defined")
        for number in reasons:
            require(number in self.clauses, "a reason is not an earlier clause")
            left = set(self.clauses[number]) - false
            if not left:
                return self.accept(clause)
            require(len(left) == 1, "a reason has more than one literal left")
            false.add(-left.pop())
        raise Invalid("the reasons end in no contradiction")

    def insertion(self) -> None:
        """INSERTION_LEMMA, on trust. The instances with one chore fewer are part of the statement, and came before."""
        instance, sizes = self.instance, self.pattern.agents
        applies = self.scope.name == "additive" and not instance.goods and list(instance.claims) == [EFX]
        require(applies and instance.m - 1 in self.scope.items, "the insertion lemma does not apply to this statement")
        sharing = [sum(size for k, size in enumerate(sizes) if mask >> k & 1) for mask, _ in self.pattern.items]
        require(max(sharing) >= instance.n - 1, "no chore is the cheapest of all agents but one")
        self.accept([])


# Each step, and how many lists of numbers it takes.
STEPS: dict[str, tuple[Any, int]] = {
    "atom": (Case.atom, 1),
    "both": (Case.both, 1),
    "part": (Case.part, 1),
    "symmetry": (Case.symmetry, 2),
    "given": (Case.given, 1),
    "unfair": (Case.unfair, 2),
    "share": (Case.share, 2),
    "farkas": (Case.farkas, 2),
    "follows": (Case.follows, 2),
    "insertion": (Case.insertion, 0),
}


def bundles_of(owners: Sequence[int], costs: Costs) -> Allocation:
    agents = range(len(costs))
    require(len(owners) == len(costs[0]), "each item needs one owner")
    require(all(i in agents and costs[i][e] is not None for e, i in enumerate(owners)), "an owner cannot take her item")
    return [[e for e, owner in enumerate(owners) if owner == i] for i in agents]


# 4. THE STATEMENTS


def check_every(statement: Statement, scope: Scope, lines: "Lines") -> list[str]:
    """Go through all patterns, by their number of items. Returns what was taken on trust.

    The certificate does not choose the patterns. It only renames each, and one that is renamed to an earlier one is
    dropped: its instances, and all that grow from it, are renamings of those that are kept.
    """
    trusted, cases = [], 0
    patterns: Iterable[Pattern] = scope.without_items()
    for _ in range(scope.items[-1] + 1):
        kept: dict[Pattern, None] = {}
        for found in patterns:
            require(lines.word != "end" and lines.word not in STEPS, f"a case is missing: {found}")
            pattern = scope.renamed(found, *lines.take_numbers("case", 1))
            if pattern not in kept and scope.needs_proof(pattern):
                case, start = Case(statement, scope, pattern), lines.bytes_read
                while not case.done:
                    if lines.word in ("case", "end"):
                        raise Invalid(f"a case ends in no contradiction: {pattern}")
                    if lines.word not in STEPS or lines.bytes_read - start > MOST_CASE_BYTES:
                        raise Unreadable("a step is unknown, or its case is too long")
                    if lines.word == "insertion":
                        trusted = [INSERTION_LEMMA]
                    step, lists = STEPS[lines.word]
                    step(case, *lines.take_numbers(lines.word, lists))
                cases += 1
            kept[pattern] = None
        patterns = chain.from_iterable(map(scope.with_one_more_item, kept))
    require(cases, "the class has no instance of these sizes")
    return trusted


def check_instance(statement: Statement) -> None:
    require(statement.scope is None or statement.scope.contains(statement.costs), "the instance is not in the class")
    require(all(takers for _, takers in equal_items(statement.costs)), "nobody can take one of the items")
    instance = Instance(in_whole_numbers(statement.costs), 0, statement.goods, statement.claims)
    if statement.kind == "fair":
        require(instance.is_fair(bundles_of(statement.owners, instance.costs)), "the allocation fails a claim")
    elif allocation_count(instance.costs) > MOST_ALLOCATIONS:
        raise Unreadable("the instance has too many allocations")
    else:
        for allocation in allocations(instance.costs, True):
            if instance.is_fair(allocation):
                raise Invalid(f"the allocation {allocation}, with items counted from 0, meets the claims")


def in_whole_numbers(costs: Costs) -> Costs:
    """Multiplying all costs by one positive number changes no claim."""
    scale = 1
    for cost in filter(None, chain(*costs)):
        if (scale := lcm(scale, cost.denominator)).bit_length() > 4 * MOST_DIGITS:
            raise Unreadable("the costs have too large a common denominator")
    return [[None if cost is None else int(cost * scale) for cost in row] for row in costs]


def check(file: BufferedReader) -> tuple[Statement, list[str]]:
    """The statement and what was taken on trust, if the certificate holds. Otherwise it raises."""
    lines = Lines(file)
    try:
        statement, trusted = read_statement(lines), []
        if statement.kind == "every" and statement.scope:
            trusted = check_every(statement, statement.scope, lines)
        else:
            check_instance(statement)
        require(lines.word != "case" and lines.word not in STEPS, "the proof goes on after its last case")
        lines.take("end", "")
        if lines.word:
            raise Unreadable("there is more after the end")
    except (Invalid, Unreadable) as error:
        raise type(error)(f"near line {lines.taken}: {error}") from None
    return statement, trusted


# 5. READING

DIGITS = rf"[0-9]{{1,{MOST_DIGITS}}}"
FRACTION = rf"{DIGITS}(?:/(?!0){DIGITS})?"


class Lines:
    """A stream of lines, plain or gzipped. `word` is the first word of the next line, and empty after `end`."""

    def __init__(self, file: BufferedReader) -> None:
        self.file, self.taken, self.bytes_read, self.word = file, 0, 0, ""
        self.stream: Any = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        self.advance()

    def advance(self) -> None:
        try:
            line = self.stream.readline(MOST_LINE_BYTES)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise Unreadable("the compressed data is damaged or cut short") from None
        self.bytes_read += len(line)
        if self.stream is not self.file and self.bytes_read > MOST_COMPRESSION * self.file.tell() + MOST_LINE_BYTES:
            raise Unreadable("it is compressed too far; if you trust its size, unpack it first")
        # Nothing but these characters is ever parsed or printed.
        match = re.fullmatch(rb"([a-z-]+)(| [ a-z0-9:;/-]*)\r?\n", line)
        if not match and (line or self.word != "end"):
            raise Unreadable("this is no certificate, or it is cut short, or a line is damaged or too long")
        self.word, self.rest = (match[1].decode(), match[2].decode()) if match else ("", "")

    def take(self, word: str, shape: str) -> list[str]:
        """The other words of the next line, which must start with this word and have this shape."""
        self.taken += 1
        if self.word != word or not re.fullmatch(shape, rest := self.rest):
            raise Unreadable(f"expected a well-formed line that starts with '{word}'")
        self.advance()
        return rest.split()

    def take_numbers(self, word: str, lists: int) -> list[list[int]]:
        """So many lists of whole numbers, with a semicolon between them."""
        rest = self.rest
        self.take(word, " ;".join([rf"(?: -?{DIGITS})*"] * lists))
        return [list(map(int, part.split())) for part in rest.split(";")][:lists]


def read_statement(lines: Lines) -> Statement:
    if lines.word + lines.rest != FIRST_LINE:
        raise Unreadable(f"this is no certificate, or one of another version: it must start with '{FIRST_LINE}'")
    lines.take(lines.word, lines.rest)
    [kind] = lines.take("statement", " (every|none|fair)")
    goods = lines.take("of", " (chores|goods)") == ["goods"]
    claims = [
        read_claim(text, goods) for text in lines.take("claims", rf"( [a-z1-]+(:{FRACTION})?){{1,{MOST_CLAIMS}}}")
    ]
    scope = read_scope(lines) if kind == "every" or lines.word == "class" else None
    costs: list[list[Fraction | None]] = []
    while kind != "every" and (not costs or lines.word == "row"):
        row = lines.take("row", rf"( {FRACTION}| inf){{0,{MOST_ITEMS}}}")
        costs.append([None if text == "inf" else Fraction(text) for text in row])
        if len(costs) > MOST_AGENTS or len(row) != len(costs[0]):
            raise Unreadable("there are too many rows, or their lengths differ")
    if goods and (None in chain(*costs) or (scope and scope.name in ("infinite", "graph"))):
        raise Unreadable("goods cannot be infinite")
    owners = lines.take_numbers("owners", 1)[0] if kind == "fair" else []
    return Statement(kind, goods, claims, scope, costs, owners)


def read_claim(text: str, goods: bool) -> Claim:
    name, _, factor = text.partition(":")
    if name not in CLAIMS or (goods and not CLAIMS[name].of_goods) or bool(factor) != takes_a_factor(name):
        raise Unreadable("a claim is unknown, or lacks its factor, or takes none")
    return Claim(name, Fraction(factor or 1))


def read_scope(lines: Lines) -> Scope:
    [name] = lines.take("class", f" ({'|'.join(CLASSES)})")
    least_n, n = map(int, lines.take("agents", f" {DIGITS} {DIGITS}"))
    least_m, m = map(int, lines.take("items", f" {DIGITS} {DIGITS}"))
    positive = lines.take("zeros", " (allowed|excluded)") == ["excluded"]
    types = [lines.take(word, f" (any|(?!0){DIGITS})")[0] for word in ("agent-types", "item-types")]
    if not (1 <= least_n <= n <= MOST_AGENTS and 0 <= least_m <= m <= MOST_ITEMS):
        raise Unreadable(f"the sizes must rise, from at least 1 agent to at most {MOST_AGENTS} x {MOST_ITEMS}")
    if name == "graph" and types != ["any", "any"]:
        raise Unreadable("a graph takes no limit on types")
    agent_types, item_types = (None if text == "any" else int(text) for text in types)
    return Scope(name, range(least_n, n + 1), range(least_m, m + 1), positive, agent_types, item_types)


# 6. WORDING


def in_words(statement: Statement) -> str:
    kind, goods, claims, scope, costs, owners = statement
    items, numbers = ("goods", "values") if goods else ("chores", "costs")
    text = {
        "every": f"Every instance of {items} in the class below has an allocation X that meets all the claims below.",
        "none": f"The instance of {items} below has no allocation X that meets all the claims below.",
        "fair": f"In the instance of {items} below, the allocation X meets all the claims below.",
    }[kind]
    lines = [text]
    if costs:
        lines.append(f"Instance, with a row of {numbers} for each agent{', checked to be in the class' * bool(scope)}:")
        lines += ["  " + " ".join("inf" if cost is None else str(cost) for cost in row) for row in costs]
    if kind == "fair":
        lines.append(f"X gives the items, in order, to agents {' '.join(str(i + 1) for i in owners)}.")
    if scope:
        lines.append(f"Class: {scope.name} ({CLASSES[scope.name]}).")
        lines.append(
            f"  Agents: {scope.agents[0]} to {scope.agents[-1]}. Items: {scope.items[0]} to {scope.items[-1]}."
        )
        lines += ["  Only instances in which no number is 0."] * scope.positive
        lines += [f"  Only instances with at most {scope.agent_types} different rows."] * bool(scope.agent_types)
        lines += [f"  Only instances with at most {scope.item_types} different columns."] * bool(scope.item_types)
    lines.append(f"Claims, for all agents i and j != i, where M is all items and a bundle's {numbers} add up:")
    for name, factor in claims:
        meaning = str(CLAIMS[name].of_goods if goods else CLAIMS[name].of_chores)
        label, times = (name, "") if factor == 1 else (f"{name}:{factor}", f"{factor} * ")
        lines.append(f"  {label}: {meaning.replace('α ', times)}")
    if None in chain(*costs) or (scope and scope.name in ("infinite", "graph")):
        lines.append(
            "Nobody gets an item that is infinite to her. A bundle or share that is infinite stays so times any"
        )
        lines.append("factor, except in gap:0.")
    return "\n".join(lines)


def report(statement: str, trusted: Sequence[str]) -> str:
    return f"verified\n{statement}\nTaken on trust: {' '.join(trusted) or 'nothing.'}"


def main(arguments: Sequence[str]) -> int:
    try:
        if len(arguments) != 1:
            raise Unreadable("usage: python checker.py FILE")
        with open(arguments[0], "rb") as file:
            statement, trusted = check(file)
    except Invalid as error:
        print(f"rejected: {error}")
        return 1
    except (Unreadable, OSError, MemoryError) as error:
        print(f"not checked: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    print(report(in_words(statement), trusted))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
