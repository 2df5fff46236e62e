"""The definitions, read off the paper and computed by brute force. They share nothing with the source."""

import random
from fractions import Fraction
from itertools import product
from math import inf

CLAIMS = [
    *("ef", "ef1", "efx", "efx:2", "efx:1/2", "efx:0", "prop", "po"),
    *("mms", "mms:7/6", "mms:2/3", "mms:0", "cost:1", "cost:3/2", "gap:0", "gap:1/4"),
]


def cost(row, bundle):
    return sum(row[e] for e in bundle)


def partitions(n, m):
    for owners in product(range(n), repeat=m):
        yield tuple(tuple(e for e in range(m) if owners[e] == i) for i in range(n))


def allocations(costs):
    return [x for x in partitions(len(costs), len(costs[0])) if inf not in map(cost, costs, x)]


def share(row, n):
    return min(max(cost(row, bundle) for bundle in x) for x in partitions(n, len(row)))


def holds(claim, costs, x):
    kind, _, text = claim.partition(":")
    alpha, n = Fraction(text or 1), len(costs)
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
        case "mms":
            return all(inf in costs[i] or paid[i] <= alpha * share(costs[i], n) for i in range(n))
        case "cost":
            return sum(paid) <= alpha * min(map(sum, alternatives()))
        case "gap":
            return sum(paid) - min(map(sum, alternatives())) <= (alpha and alpha * max(map(sum, costs)))
        case "po":
            return not any(other != paid and all(a <= b for a, b in zip(other, paid)) for other in alternatives())
    raise AssertionError(claim)


def restricted(rng, n, m, top=6, free=0.25):
    c = [rng.randint(1, top) for _ in range(m)]
    return [[0 if rng.random() < free else cost for cost in c] for _ in range(n)]


def mixed_instances(seed, count):
    """Small instances with ties, zeros, fractions and infinite costs, each with an allocation."""
    rng = random.Random(seed)
    for _ in range(count):
        n, m = rng.randint(1, 3), rng.randint(0, 5)
        pool = rng.choice([[0, 1, 2], [1, 2, 3, 5], [0, Fraction(1, 2), Fraction(2, 3), 1], [0, 1, 2, 3, inf], [2, 3]])
        costs = [[rng.choice(pool) for _ in range(m)] for _ in range(n)]
        if rng.random() < 0.3:
            costs = restricted(rng, n, m)
        if possible := allocations(costs):
            yield costs, rng.choice(possible)
