"""Each fact that a claim declares is tried against its brute-force twin."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import inf

import pytest

from choreproof.properties.claims import MEANINGS, parse_claim
from choreproof.properties.definitions import DEFINITIONS
from choreproof.properties.definitions.quotients import as_factor, quotient
from choreproof.properties.definitions.table import Table
from choreproof.properties.linear import Space
from tests import twins


@cache
def instances(goods):
    return [(costs, x) for costs, x in twins.mixed_instances(7, 150, goods) if len(costs[0]) < 5]


def broken_facts(definition, text, goods):
    """The names of the declared facts that some small instance contradicts."""
    rng, broken = random.Random(text), set()

    def holds(costs, x):
        return twins.holds(text, costs, x, goods)

    for costs, x in instances(goods):
        n, m, verdict = len(costs), len(costs[0]), holds(costs, x)
        agents, items = rng.sample(range(n), n), rng.sample(range(m), m)
        renamed = [[costs[i][e] for e in items] for i in agents], [tuple(map(items.index, x[i])) for i in agents]
        if definition.symmetric and holds(*renamed) != verdict:
            broken.add("symmetric")
        scales = [rng.choice([Fraction(1, 7), 5]) for _ in costs] if definition.scales == "rows" else [9] * n
        if definition.scales and holds([[k * c for c in row] for k, row in zip(scales, costs)], x) != verdict:
            broken.add("scales")
        if verdict or any(inf in row for row in costs):
            continue
        nudged = [[abs(c + Fraction(rng.randint(-9, 9), 10**6)) for c in row] for row in costs]
        if definition.fails_strictly and holds(nudged, x):
            broken.add("fails_strictly")
        lowered = [[0 if c == min(row) and row.count(c) == 1 else c for c in row] for row in costs]
        if definition.lowering_lemma and not goods and holds(lowered, x):
            broken.add("lowering_lemma")
    if definition.insertion_lemma and not goods and parse_claim(text).factor >= 1:
        for _ in range(40):
            n = rng.randint(2, 3)
            fewer = [[rng.randint(1, 9) for _ in range(3)] for _ in range(n)]
            more = [[*row, rng.randint(0, min(row) if i else 20)] for i, row in enumerate(fewer)]
            before, after = (any(holds(costs, x) for x in twins.allocations(costs)) for costs in (fewer, more))
            if before and not after:
                broken.add("insertion_lemma")
    return broken


def test_every_claim_has_a_twin_and_a_meaning():
    for goods, texts in ((False, twins.CLAIMS), (True, twins.GOODS_CLAIMS)):
        declared = {name for name, definition in DEFINITIONS.items() if definition.for_goods or not goods}
        assert {text.partition(":")[0] for text in texts} == declared
    assert MEANINGS["cost:α"] == "social cost at most α times the least"
    assert len(set(MEANINGS.values())) == len(DEFINITIONS)


@pytest.mark.parametrize(("text", "goods"), twins.DIRECTED_CLAIMS)
def test_the_declared_facts_hold(text, goods):
    assert not broken_facts(parse_claim(text, goods).definition, text, goods)


@pytest.mark.parametrize(
    ("text", "fact", "value"),
    [
        ("eq1", "scales", "rows"),
        ("po", "fails_strictly", True),
        ("efx-nonzero", "lowering_lemma", True),
        ("ef", "insertion_lemma", True),
    ],
)
def test_a_false_fact_is_noticed(text, fact, value):
    assert broken_facts(replace(DEFINITIONS[text], **{fact: value}), text, False) == {fact}


def greatest(quotients):
    found = 0
    for pairs, conditions, then in quotients:
        if all(form.terms[0] > 0 if strict else form.terms[0] >= 0 for form, strict in conditions):
            least = min((quotient(above.terms[0], below.terms[0]) for above, below in pairs), default=0)
            inner = greatest(then()) if then else least
            assert inner <= least
            found = max(found, inner)
    return found


@pytest.mark.parametrize(
    ("name", "goods"),
    [(name, goods) for name, d in DEFINITIONS.items() for goods in (False, True)[: 1 + d.for_goods] if d.ratio],
)
def test_a_ratio_is_the_best_factor(name, goods):
    claim, space = parse_claim(f"{name}:1", goods), Space([])
    for costs, x in instances(goods):
        ratio = claim.definition.ratio.of_numbers(claim, costs, x)
        forms = [[None if cost == inf else cost * space.one for cost in row] for row in costs]
        assert greatest(claim.definition.ratio.quotients(claim, Table(space, forms, x))) == ratio, (costs, x)
        factor, step = as_factor(ratio, goods), Fraction(1 if goods else -1, 10**6)
        if factor == inf:
            assert twins.holds(f"{name}:{10**6}", costs, x, goods) == goods, (costs, x)
        else:
            assert twins.holds(f"{name}:{factor}", costs, x, goods), (costs, x)
            assert factor + step < 0 or not twins.holds(f"{name}:{factor + step}", costs, x, goods), (costs, x)
