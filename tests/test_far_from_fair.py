"""The best factors that docs/open-problems.md gives for the examples, held to the definitions."""

import json
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, permutations, product
from pathlib import Path

import pytest

from choreproof import exists, verify
from tests import twins

EXAMPLES = Path(__file__).parents[1] / "examples"
FACTORS = [
    ("far_from_efx_4x10.json", "efx", Fraction(661, 609)),
    ("far_from_pmms_5x12.json", "pmms", Fraction(1393, 1264)),
]


def allocations_up_to_renaming(costs):
    """At least one of each set of allocations that differ only by swapping equal chores or equal agents."""
    agents, columns = range(len(costs)), list(zip(*costs))
    kinds = [[e for e, column in enumerate(columns) if column == kind] for kind in dict.fromkeys(columns)]
    items = [e for kind in kinds for e in kind]
    equal_agents = [i for i in agents[1:] if costs[i - 1] == costs[i]]
    for owners in product(*(combinations_with_replacement(agents, len(kind)) for kind in kinds)):
        counts = [[of_kind.count(i) for of_kind in owners] for i in agents]
        if all(counts[i - 1] <= counts[i] for i in equal_agents):
            holders = list(zip(items, sum(owners, ())))
            yield [[e for e, owner in holders if owner == i] for i in agents]


def test_renaming_loses_no_allocation():
    costs = [[5, 3, 5, 3, 1], [5, 3, 5, 3, 1], [2, 7, 2, 7, 4]]

    def shape(x):
        return tuple(sorted((tuple(row), tuple(sorted(row[e] for e in own))) for row, own in zip(costs, x)))

    assert set(map(shape, allocations_up_to_renaming(costs))) == set(map(shape, twins.allocations(costs)))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "claim", "factor"), FACTORS)
def test_the_best_factor_is_that_of_the_definition(name, claim, factor):
    costs = json.loads((EXAMPLES / name).read_bytes())["costs"]

    @cache
    def of_pair(own, other):
        """Both claims compare two bundles at a time. The second agent minds nothing, so only the first counts."""
        row = own + other
        return twins.best_factor(claim, [row, [0] * len(row)], [range(len(own)), range(len(own), len(row))])

    def of_allocation(x):
        seen = [[tuple(row[e] for e in bundle) for bundle in x] for row in costs]
        return max(of_pair(seen[i][i], seen[i][j]) for i, j in permutations(range(len(x)), 2))

    best = min(allocations_up_to_renaming(costs), key=of_allocation)
    assert of_allocation(best) == twins.best_factor(claim, costs, best) == factor
    assert exists(EXAMPLES / name, best=claim).ratio == factor


@pytest.mark.slow
def test_a_certificate_shows_that_a_smaller_factor_of_efx_fails(tmp_path):
    file = EXAMPLES / "far_from_efx_5x12.json"
    best = exists(file, best="efx")
    assert best.ratio == twins.best_factor("efx", best.instance.costs, best.allocation) == Fraction(1081, 982)
    exists(file, "efx:1.1008", certificate=tmp_path / "far.cert")
    checked = verify(tmp_path / "far.cert")
    assert checked and "has no allocation" in checked.statement and checked.trusted == ()
