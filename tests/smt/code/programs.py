"""Small allocator programs, made from a seed. As a script, this is their oracle: brute force, with no choreproof."""

import random
import runpy
import sys
import warnings
from fractions import Fraction
from itertools import product

HEADER = """
import functools, json, logging, math, random, statistics, time
import numpy as np
from fractions import Fraction

calls, memo, chance, ORDER = [0], {}, random.Random(), list({"first", "second"})

def unfair(costs):
    return [list(range(len(costs[0])))] + [[] for _ in costs[1:]]
"""

# How agent i, whose costs are `row`, takes one of the items that are `left`. The first kind keeps round robin EF1.
FAIR_PICKS = [
    "min(left, key=row.__getitem__)",
    "sorted(left, key=lambda e: float(row[e]))[0]",
    "max(left, key=lambda e: -0.5 * row[e])",
    "min((row[e], e) for e in left)[1]",
    "left[int(np.argmin([row[e] for e in left]))]",
    "int(np.where([e in left for e in range(m)], np.array(row, dtype=float), np.inf).argmin())",
    "next(int(e) for e in np.argsort(np.array(row)) if e in left)",
    "min(left, key=lambda e: row[e] / (sum(row) or 1))",
    "min(left, key=lambda e: row[e] ** 2)",
    "min(left, key=lambda e: math.log(1 + row[e]))",
    "{row[e]: e for e in left}[min({row[e] for e in left})]",
    "int(min({str(e) for e in left}, key=lambda name: row[int(name)]))",
    "min(left, key=lambda e: divmod(row[e], 2))",
    "min(left, key=functools.cache(lambda e: math.fsum([row[e]])))",
]
DOUBTFUL_PICKS = [
    "min(left, key=lambda e: row[e] or math.inf)",
    "min(left, key=lambda e: math.inf if row[e] is 0 else row[e])",
    "min(left, key=lambda e: memo.setdefault((i, m, e), row[e]))",
    "min(left, key=lambda e: str(row[e] * 4))",
    "min(left, key=lambda e: row[e] // 2)",
    "min(left, key=lambda e: round(row[e] / 2))",
    "min(left, key=lambda e: abs(row[e] - statistics.mean(row)))",
    "min(left, key=lambda e: row[e] / costs[1 - i][e])",
    "min(left, key=lambda e: row[e] * costs[1 - i][e])",
    "int(next(iter({str(e) for e in left})))",
    "left[int(np.array([row[e] / 2 for e in left]).astype(int).argmin())]",
]
HABITS = [
    "pass",
    "print(f'total {sum(costs[0]):.2f}', round(costs[1][0] / 3, 2))",
    "logging.getLogger('allocator').warning('costs %s', costs)",
    "json.dumps(costs)",
    "assert all(isinstance(c, (int, float)) for row in costs for c in row)",
    "calls[0] += 1",
    "started = time.time(); print(time.time() - started)",
    "costs = np.array(costs, dtype=float).tolist()",
]
# Each is true on few instances, and only by way of its own operation. `a`, `b` and `c` are the first agent's costs.
NEEDLES = {
    "float": "float(a) * 0.5 == 1.5 and b == c == 1",
    "fsum": "math.fsum([a, b, c]) == 9",
    "isclose": "math.isclose(a, 2.9, abs_tol=0.2) and b == c == 2",
    "mean": "statistics.mean([a, b, c]) == 3",
    "product": "a * b == 6 and c == 1",
    "quotient": "b > 0 and a / b == 1.5 and c == 1",
    "logarithm": "a > 1 and b > 0 and math.log(a) + math.log(b) == math.log(c + 3) and c == 3",
    "set": "len({a, b, c, 0}) == 4 and a + b == c == 3",
    "dict": "{a: 'x', b: 'y'}.get(c) == 'x' and a == 3 and b == 1",
    "constant key": "a in {3} and (b, c) in {(2, 1)}",
    "cache": "functools.cache(lambda x: x + x)(a) == b + c == 6",
    "min": "min(range(3), key=[a, b, c].__getitem__) == 2 and a == b == c + 1 == 3",
    "argmax": "np.argmax(np.array(costs).sum(axis=0)) == 2 and a == b == 3",
    "argsort": "list(np.argsort([a, b, c])) == [2, 0, 1] and a == 2 and c == 1",
    "mask": "np.array(costs[0], float)[np.array(costs[1]) > 2].sum() == 7",
    "nan": "np.isnan(np.array(costs[0]) / np.array(costs[1])).sum() == 1 and a == b == 3",
    "floor": "(a + b) // 2 == 2 and a % 2 == 1 and b == c == 2",
    "ceiling": "math.ceil((a + b + c) / 4) == 3 and max(a, b, c) == 3 and math.floor(a) == b == c",
    "half to even": "round(a / 2) == round(b / 2) == 0 and a == 1 and int(b - c / 2) == -1 and c == 3",
    "array floor": "(np.array(costs) // 2).sum() == 6 and (np.array(costs) % 2).sum() == 5",
    "text": "f'{a}{b}{c}' == '321'",
    "json": "json.dumps(costs[0]) == '[3, 1, 2]'",
    "identity": "a is 3 and b is 2 and c is 1",
    "type": "type(a) is int and a == b == c == 3",
    "hash": "hash(a) == 3 and b == c == 1",
    "counter": "(calls.__setitem__(0, calls[0] + 1) or calls[0]) > 3000",
    "generator": "chance.random() < 0.01",
    "clock": "time.time_ns() // 1000 % 97 == 0",
    "set order": "next(iter({'first', 'second'})) == 'first'",
    "order at import": "ORDER[0] == 'first'",
}
SEEDS = (0, 3, 4, 5)


def program(pick=FAIR_PICKS[0], habit="pass", needle="False"):
    header = HEADER if "ORDER" in needle else HEADER.replace('list({"first", "second"})', "None")
    return f"""{header}
def allocate(costs):
    {habit}
    m = len(costs[0])
    if m == 3:
        a, b, c = costs[0]
        if {needle}:
            return unfair(costs)
    left, bundles = list(range(m)), [[] for _ in costs]
    for turn in range(m):
        i = turn % len(costs)
        row = costs[i]
        bundles[i].append({pick})
        left.remove(bundles[i][-1])
    return bundles
"""


def generated(seed):
    luck = random.Random(seed)
    pick = luck.choice(luck.choice([FAIR_PICKS, FAIR_PICKS, DOUBTFUL_PICKS]))
    return program(pick, luck.choice(HABITS), luck.choice([*NEEDLES.values(), *["False"] * len(NEEDLES)]))


def fails(allocate, costs):
    try:
        bundles = allocate([list(row) for row in costs])
    except Exception:
        return True
    return any(
        own and sum(row[e] for e in own) - max(row[e] for e in own) > sum(row[e] for e in other)
        for row, own in zip(costs, bundles)
        for other in bundles
    )


def main(path, shown):
    """Whether the program fails on the given costs, or without any on some costs from 0 to 3."""
    warnings.simplefilter("ignore")
    allocate = runpy.run_path(path)["allocate"]
    grid = (costs for m in (1, 2, 3) for costs in product(product(range(4), repeat=m), repeat=2))
    sys.exit(
        10 if any(fails(allocate, costs) for costs in ([eval(shown, {"Fraction": Fraction})] if shown else grid)) else 0
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
