from itertools import product

import pytest

from choreproof.core.numbers import INF
from choreproof.properties.classes import CLASSES, cost_class
from choreproof.properties.concrete.budget import SmallInstances
from choreproof.properties.concrete.whole_costs import whole_instances
from choreproof.properties.domain import Domain


def frozen(matrices):
    return [tuple(map(tuple, costs)) for costs in matrices]


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("name", CLASSES)
def test_every_instance_of_a_class_has_exactly_one_number(name, positive):
    kind = cost_class(name, positive)
    for n, m, top in [(1, 2, 2), (2, 0, 1), (2, 1, 0), (2, 1, 4), (2, 2, 3), (3, 2, 1), (2, 3, 2)]:
        if kind.has_size(n, m) and top >= positive:
            rows = list(product([*range(top + 1), INF], repeat=m))
            expected = {costs for costs in product(rows, repeat=n) if kind.contains(costs)}
            assert sorted(frozen(whole_instances(kind, n, m, top).instances())) == sorted(expected)


@pytest.mark.parametrize("name", CLASSES)
def test_a_huge_limit_costs_nothing_until_instances_are_asked_for(name):
    numbering = whole_instances(CLASSES[name], 3, 3, 10**18)
    assert numbering.matrix(numbering.total - 1)


@pytest.mark.parametrize("name", CLASSES)
def test_small_instances_keep_to_the_budget(name):
    assert 0 < len(list(SmallInstances(Domain(CLASSES[name], 70, 70), 300))) <= 300


def test_the_reach_of_small_instances_is_what_was_listed():
    small = SmallInstances(Domain(CLASSES["additive"], 3, 4), 1200)
    assert small.reach() == "whole costs up to 1, up to 2 × 4 and up to 3 × 2"
    assert set(frozen(whole_instances(CLASSES["additive"], 2, 4, 1).instances())) <= set(frozen(small))
    assert SmallInstances(Domain(CLASSES["additive"], 5, 5, min_n=5, min_m=5), 1200).reach() is None
