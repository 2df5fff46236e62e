"""Rewrites the tables in claims.md: `python docs/make_implications.py`."""

import re
from itertools import chain
from pathlib import Path

from choreproof import implies
from choreproof.properties.claims import parse_claim
from choreproof.properties.definitions import DEFINITIONS

PAGE = Path(__file__).with_name("claims.md")
NOTIONS = [name for name, definition in DEFINITIONS.items() if definition.factor != "required"]
SIZE = {"n": 3, "m": 7}


def counterexamples(goods):
    """A smallest one for each pair of notions of which the first does not imply the second."""
    found = {}
    for given in NOTIONS:
        others = [name for name in NOTIONS if name != given]
        report = implies(given, others, costs="additive", goods=goods, timeout=3600, **SIZE)
        for claim, result in zip(others, report.results):
            assert result.verdict != "unknown", result.reason
            if example := result.counterexample:
                found[given, claim] = example.costs, example.allocation
    return found


def size(example):
    return len(example[0]), len(example[0][0])


def shared(found, goods):
    """The same pairs with fewer different examples, each still of the least size."""
    serves = {}
    for example in sorted(set(found.values()), key=lambda example: (sum(chain(*example[0])), example)):
        met = {name for name in NOTIONS if not parse_claim(name, goods).violation(*example)}
        serves[example] = {(a, b) for a, b in found if a in met and b not in met and size(found[a, b]) == size(example)}
    chosen = {}
    while len(chosen) < len(found):
        best = max(serves, key=lambda example: len(serves[example] - chosen.keys()))
        chosen = dict.fromkeys(serves[best], best) | chosen
    return chosen


def written(example):
    rows = ([f"[{cost}]" if e in bundle else str(cost) for e, cost in enumerate(row)] for row, bundle in zip(*example))
    return "`" + "; ".join(map(" ".join, rows)) + "`"


def tables(goods):
    found = shared(counterexamples(goods), goods)
    examples = sorted(set(found.values()), key=lambda example: (size(example)[0] * size(example)[1], example))
    lines = [["Given", *(f"`{name}`" for name in NOTIONS)], ["---"] * (len(NOTIONS) + 1)]
    for a in NOTIONS:
        cells = (str(examples.index(found[a, b]) + 1) if (a, b) in found else "**✓**" * (a != b) for b in NOTIONS)
        lines.append([f"`{a}`", *cells])
    lines += [[], ["Example", "Size", "Rows"], ["---"] * 3]
    lines += ([str(k), "{} × {}".format(*size(example)), written(example)] for k, example in enumerate(examples, 1))
    return "\n".join(f"| {' | '.join(cells)} |" if cells else "" for cells in lines)


if __name__ == "__main__":
    page = PAGE.read_text(encoding="utf-8")
    for heading, of_goods in (("Chores", False), ("Goods", True)):
        page = re.sub(rf"(?s)(### {heading}\n).*?(?=\n\n##)", rf"\1\n{tables(of_goods)}", page)
    PAGE.write_text(page, encoding="utf-8")
