"""`a == b` has two branches. The paths must still hold each instance once, with the answer of the real code."""

import random
from fractions import Fraction
from itertools import product

import pytest

from choreproof import prove
from choreproof.core.targets import Target
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from choreproof.properties.linear import Space
from choreproof.smt.code.instrumentation.follower import Follower
from choreproof.smt.code.regions.polyhedra import Region, meets
from choreproof.smt.code.values.paths import Path
from choreproof.smt.code.values.symbolic import symbol
from choreproof.smt.code.walk.claim_search import ClaimSearch
from tests.smt.code.expressions import compiled
from tests.smt.code.test_habits import take_turns

pytestmark = pytest.mark.without("challenge", "new_process")

TERMS = ("a", "b", "c", "a + b", "b + c", "2 * a", "2 * b", "1", "0")


def open_paths(function):
    space, follower = Space("abc"), Follower(function)
    start, decisions = Region.orthant(space, positive=False), []
    while True:
        path = Path(start, decisions, may_leave_ties_open=True)
        yield path, follower.symbolic(path, lambda: function(*map(symbol, space.variables)))
        if not (decisions := path.next_decisions()):
            return


def question(luck):
    terms = luck.sample(TERMS, 3)
    if luck.random() < 0.2:
        return f"min(range(3), key=[{', '.join(terms)}].__getitem__)"
    return f"{terms[0]} {luck.choice(['==', '!=', '==', '<', '<='])} {terms[1]}"


@pytest.mark.parametrize("seed", range(40))
def test_each_instance_is_on_one_path_and_each_path_has_an_instance(seed):
    luck = random.Random(seed)
    function = compiled(", ".join(question(luck) for _ in range(6)), "abc")
    found = list(open_paths(function))
    for costs in product(range(4), repeat=3):
        point = (1, *costs)
        on = [v for path, v in found if meets(point, path.hull.constraints) and all(f.at(point) for f in path.nonzero)]
        assert on == [function(*costs)]
    for path, value in found:
        scale, *costs = path.region.interior_point()
        assert function(*(Fraction(cost, scale) for cost in costs)) == value


def test_three_costs_are_equal_or_not_in_five_ways():
    assert len(list(open_paths(compiled("a == b, b == c, a == c", "abc")))) == 5


def test_a_product_first_decides_the_signs():
    function = compiled("a == b, a * a > b * b, a * a < b * b", "abc")
    assert sorted(value for _, value in open_paths(function)) == [(0, 0, 1), (0, 1, 0), (1, 0, 0)]


def test_a_failure_on_the_excluded_tie_alone_refutes_nothing():
    def split(costs):
        return [[0], [1]] if costs[0][0] == costs[0][1] else [[1], [0]]

    def first_gets_the_first_if_equal(costs, allocation):
        return costs[0][0] != costs[0][1] or allocation[0] == [0]

    assert prove(split, first_gets_the_first_if_equal, costs="additive", n=2, min_m=2, m=2).verdict == "proved"


@pytest.mark.parametrize("sign", [1, -1])
def test_a_failure_on_either_side_of_a_tie_is_found(sign):
    def split(costs):
        return take_turns(costs) if costs[0][0] == costs[0][1] else [[0], [1]]

    def fair_enough(costs, allocation):
        return sign * (costs[0][0] - costs[0][1]) < 1000

    assert prove(split, fair_enough, costs="additive", n=2, min_m=2, m=2).verdict == "refuted"


def test_shards_share_out_the_ties(monkeypatch):
    def target(costs):
        return take_turns(costs[:: 1 if len({*costs[0], 0}) % 2 else -1])

    def leaves(shards):
        monkeypatch.setattr("choreproof.smt.code.walk.path_search._shard_count", lambda size: shards)
        search = ClaimSearch(Target(target), Domain(CLASSES["additive"], 2, 3), False, "")
        search.decide((2, 3), next(search.cases((2, 3))), ())
        by_case = [list(search.paths((2, 3), case, holds=lambda leaf: True)) for case in search.cases((2, 3))]
        assert all(by_case)
        return sorted(sorted(c.text for c in leaf.region.constraints) for found in by_case for leaf in found)

    assert leaves(5) == leaves(1)
