"""The solver's definition of each claim is held to the brute-force one, and each class's patterns to the class."""

from itertools import permutations, product
from math import inf

import pytest

from choreproof.properties.claims import parse_claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.linear import Space
from choreproof.smt import families
from choreproof.smt.violations import Table, violations
from tests import twins


def some_way_holds(ways, point):
    return any(
        all(form.at(point) > 0 if strict else form.at(point) >= 0 for form, strict in conditions)
        and (then is None or some_way_holds(then(), point))
        for conditions, then in ways
    )


@pytest.mark.parametrize(("claim", "goods"), twins.DIRECTED_CLAIMS)
@pytest.mark.parametrize("known", [True, False], ids=["constants", "variables"])
def test_a_claim_fails_exactly_when_a_way_holds(claim, goods, known):
    space = Space([f"x{k}" for k in range(15)])
    for costs, allocation in twins.mixed_instances(seed=5, count=200, goods=goods):
        cells = iter(space.variables)
        forms = [[None if c == inf else c * space.one if known else next(cells) for c in row] for row in costs]
        point = [1, *(cost for row in costs for cost in row if cost != inf)]
        ways = violations(parse_claim(claim, goods), Table.of(space, forms, allocation))
        assert some_way_holds(ways, point) != twins.holds(claim, costs, allocation, goods), (costs, allocation)


def instances_of_families(costs, n, m, symmetric):
    space = families.space_for(costs, n, m)
    candidates = list(families.patterns(costs, n, m, symmetric=symmetric))
    assert len(candidates) == families.pattern_count(costs, n, m, symmetric=symmetric)
    for pattern in (p for p in candidates if families.is_needed(costs, n, p, symmetric=symmetric)):
        family = families.family(costs, n, pattern, space, symmetric=symmetric)
        for values in product(range(3), repeat=len(space.variables)):
            if some_way_holds([(family.premises, None)], (1, *values)):
                yield tuple(map(tuple, family.at(values)))


@pytest.mark.parametrize("costs", CLASSES.values(), ids=str)
@pytest.mark.parametrize(("n", "m"), [(3, 2), (2, 3)])
def test_the_families_are_the_class(costs, n, m):
    everything = product(product([0, 1, 2, inf], repeat=m), repeat=n)
    members = {matrix for matrix in everything if costs.contains(matrix)}
    assert bool(members) == costs.has_size(n, m)
    made = set(instances_of_families(costs, n, m, symmetric=False))
    assert members <= made
    assert all(map(costs.contains, made))
    renamed = {
        tuple(tuple(row[e] for e in items) for row in rows)
        for matrix in instances_of_families(costs, n, m, symmetric=True)
        for rows in permutations(matrix)
        for items in (permutations(range(m)) if costs.items_commute else [range(m)])
    }
    assert renamed == made
