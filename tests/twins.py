"""The definitions, read off the paper and computed by brute force. They share nothing with the source."""

import random
from fractions import Fraction
from itertools import product
from math import inf

CLAIMS = [
    *("ef", "ef1", "efx", "efx:2", "efx:1/2", "efx:0", "prop", "po"),
    *("mms", "mms:7/6", "mms:2/3", "mms:0", "cost:1", "cost:3/2", "gap:0", "gap:1/4"),
    *("prop1", "propx", "eq1", "eqx", "efx-nonzero", "efx-nonzero:2"),
    *("pmms", "pmms:4/3", "pmms:0"),
]
GOODS_CLAIMS = [
    *("ef", "ef1", "efx", "efx:2", "efx:1/2", "efx-nonzero", "efx-nonzero:1/2", "prop", "prop1", "propx"),
    *("eq1", "eqx", "po", "mms", "mms:7/6", "mms:2/3", "pmms", "pmms:1/2"),
]
DIRECTED_CLAIMS = [*((claim, False) for claim in CLAIMS), *((claim, True) for claim in GOODS_CLAIMS)]


def cost(row, bundle):
    return sum(row[e] for e in bundle)


def partitions(n, m):
    for owners in product(range(n), repeat=m):
        yield tuple(tuple(e for e in range(m) if owners[e] == i) for i in range(n))


def allocations(costs):
    return [x for x in partitions(len(costs), len(costs[0])) if inf not in map(cost, costs, x)]


def share(row, n, goods=False):
    if goods:
        return max(min(cost(row, bundle) for bundle in x) for x in partitions(n, len(row)))
    return min(max(cost(row, bundle) for bundle in x) for x in partitions(n, len(row)))


def holds_for_goods(kind, alpha, v, x):
    n, has = len(v), list(map(cost, v, x))
    pairs = [(i, j) for i in range(n) for j in range(n) if i != j]
    outside = [[g for g in range(len(v[0])) if g not in bundle] for bundle in x]

    def without(i, j, g):
        return cost(v[i], set(x[j]) - {g})

    match kind:
        case "ef":
            return all(has[i] >= cost(v[i], x[j]) for i, j in pairs)
        case "ef1":
            return all(not x[j] or any(has[i] >= without(i, j, g) for g in x[j]) for i, j in pairs)
        case "efx":
            return all(has[i] >= alpha * without(i, j, g) for i, j in pairs for g in x[j])
        case "efx-nonzero":
            return all(has[i] >= alpha * without(i, j, g) for i, j in pairs for g in x[j] if v[i][g] > 0)
        case "prop":
            return all(n * has[i] >= sum(v[i]) for i in range(n))
        case "prop1":
            return all(
                not out or any(n * (h + row[g]) >= sum(row) for g in out) for row, h, out in zip(v, has, outside)
            )
        case "propx":
            return all(n * (has[i] + v[i][g]) >= sum(v[i]) for i in range(n) for g in outside[i])
        case "eq1":
            return all(not x[j] or any(has[i] >= without(j, j, g) for g in x[j]) for i, j in pairs)
        case "eqx":
            return all(has[i] >= without(j, j, g) for i, j in pairs for g in x[j])
        case "mms":
            return all(has[i] >= alpha * share(v[i], n, goods=True) for i in range(n))
        case "pmms":
            return all(has[i] >= alpha * share([v[i][g] for g in (*x[i], *x[j])], 2, goods=True) for i, j in pairs)
        case "po":
            others = (list(map(cost, v, y)) for y in allocations(v))
            return not any(other != has and all(a >= b for a, b in zip(other, has)) for other in others)
    raise AssertionError(kind)


def holds(claim, costs, x, goods=False):
    kind, _, text = claim.partition(":")
    alpha, n = Fraction(text or 1), len(costs)
    if goods:
        return holds_for_goods(kind, alpha, costs, x)
    paid = list(map(cost, costs, x))
    pairs = [(i, cost(costs[i], x[j])) for i in range(n) for j in range(n) if i != j and cost(costs[i], x[j]) != inf]

    def alternatives():
        return [list(map(cost, costs, y)) for y in allocations(costs)]

    match kind:
        case "ef":
            return all(paid[i] <= other for i, other in pairs)
        case "ef1":
            return all(not x[i] or any(paid[i] - costs[i][e] <= other for e in x[i]) for i, other in pairs)
        case "efx":
            return all(paid[i] - costs[i][e] <= alpha * other for i, other in pairs for e in x[i])
        case "prop":
            return all(n * paid[i] <= sum(costs[i]) for i in range(n))
        case "efx-nonzero":
            return all(paid[i] - costs[i][e] <= alpha * other for i, other in pairs for e in x[i] if costs[i][e] > 0)
        case "prop1":
            return all(not x[i] or any(n * (paid[i] - costs[i][e]) <= sum(costs[i]) for e in x[i]) for i in range(n))
        case "propx":
            return all(n * (paid[i] - costs[i][e]) <= sum(costs[i]) for i in range(n) for e in x[i])
        case "eq1":
            return all(not x[i] or any(paid[i] - costs[i][e] <= p for e in x[i]) for i in range(n) for p in paid)
        case "eqx":
            return all(paid[i] - costs[i][e] <= p for i in range(n) for p in paid for e in x[i])
        case "mms":
            return all(inf in costs[i] or paid[i] <= alpha * share(costs[i], n) for i in range(n))
        case "pmms":
            pools = [(i, [costs[i][e] for e in (*x[i], *x[j])]) for i in range(n) for j in range(n) if i != j]
            return all(inf in pool or paid[i] <= alpha * share(pool, 2) for i, pool in pools)
        case "cost":
            return sum(paid) <= alpha * min(map(sum, alternatives()))
        case "gap":
            return sum(paid) - min(map(sum, alternatives())) <= (alpha and alpha * max(map(sum, costs)))
        case "po":
            return not any(other != paid and all(a <= b for a, b in zip(other, paid)) for other in alternatives())
    raise AssertionError(claim)


def holds_by_weight(claim, costs, x, weights, goods=False):
    kind, _, text = claim.partition(":")
    if kind in ("po", "cost", "gap"):
        return holds(claim, costs, x, goods)
    alpha, n, w = Fraction(text or 1), len(costs), [Fraction(weight) for weight in weights[: len(costs)]]

    def forgiving(items, row, test):
        if kind in ("ef", "prop"):
            return test(0)
        if kind in ("ef1", "prop1"):
            return not items or any(test(row[e]) for e in items)
        return all(test(row[e]) for e in items if row[e] or kind != "efx-nonzero")

    def is_content(i, j):
        row = costs[i]
        own, other, due = cost(row, x[i]), cost(row, x[j]), w[i] / sum(w) * sum(row)
        if kind.startswith("prop") and goods:
            return forgiving([g for g in range(len(row)) if g not in x[i]], row, lambda g: own + g >= due)
        if kind.startswith("prop"):
            return forgiving(x[i], row, lambda e: own - e <= due)
        if goods:
            return i == j or forgiving(x[j], row, lambda g: own / w[i] >= alpha * (other - g) / w[j])
        return i == j or other == inf or forgiving(x[i], row, lambda e: (own - e) / w[i] <= alpha * other / w[j])

    return all(is_content(i, j) for i in range(n) for j in range(n))


def partial_allocations(costs):
    n, m = len(costs), len(costs[0])
    return [x[:n] for x in partitions(n + 1, m) if inf not in map(cost, costs, x)]


def matrices(n, m, values):
    return (list(rows) for rows in product(product(values, repeat=m), repeat=n))


def best_factor(kind, costs, x, goods=False, weights=None):
    """The least α with which the claim holds or, for goods, the greatest."""
    n, own = len(costs), list(map(cost, costs, x))
    w = [Fraction(weight) for weight in weights or [1] * n]
    pairs = [(i, j) for i in range(n) for j in range(n) if i != j]
    # Each pair (a, b) asks for a ≤ α b or, of goods, a ≥ α b.
    if kind == "cost":
        sides = [(sum(own), min(sum(map(cost, costs, y)) for y in allocations(costs)))]
    elif kind == "mms":
        sides = [(own[i], share(costs[i], n, goods)) for i in range(n)]
    elif kind == "pmms":
        sides = [(own[i], share([costs[i][e] for e in (*x[i], *x[j])], 2, goods)) for i, j in pairs]
    else:
        removals = [(i, j, costs[i][e]) for i, j in pairs for e in x[j if goods else i] if costs[i][e] or kind == "efx"]
        sides = [((own[i] - c * (not goods)) / w[i], (cost(costs[i], x[j]) - c * goods) / w[j]) for i, j, c in removals]
    if goods:
        return min((Fraction(a) / b for a, b in sides if b), default=inf)
    return max((Fraction(a) / b if b else inf for a, b in sides if a and b != inf), default=0)


def restricted(rng, n, m, top=6, free=0.25):
    c = [rng.randint(1, top) for _ in range(m)]
    return [[0 if rng.random() < free else cost for cost in c] for _ in range(n)]


def mixed_instances(seed, count, goods=False):
    """Small instances with ties, zeros, fractions and infinite costs, each with an allocation."""
    rng = random.Random(seed)
    for _ in range(count):
        n, m = rng.randint(1, 3), rng.randint(0, 5)
        pool = rng.choice([[0, 1, 2], [1, 2, 3, 5], [0, Fraction(1, 2), Fraction(2, 3), 1], [0, 1, 2, 3, inf], [2, 3]])
        costs = [[rng.choice(pool) for _ in range(m)] for _ in range(n)]
        if rng.random() < 0.3:
            costs = restricted(rng, n, m)
        if goods:
            costs = [[9 if value == inf else value for value in row] for row in costs]
        if possible := allocations(costs):
            yield costs, rng.choice(possible)
