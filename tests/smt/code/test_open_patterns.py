"""Leaving the pattern open must lose no instance, and change no verdict."""

import operator
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

from benchmarks.plain_lpt import allocate as plain_lpt
from choreproof import prove, ratio
from choreproof.core.targets import Target
from choreproof.properties.claims import parse_claim
from choreproof.properties.classes import cost_class
from choreproof.properties.concrete.replay import every_attempt
from choreproof.properties.domain import Domain
from choreproof.smt.code.regions import zero_patterns
from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.code.walk import path_search
from choreproof.smt.code.walk.claim_search import ClaimSearch, _suspects
from choreproof.smt.violations import Table, violations
from examples.textbook import round_robin_chores, round_robin_goods
from tests import twins
from tests.smt.code.test_engine import all_to_first, cheapest_taker

pytestmark = pytest.mark.without("challenge", "new_process")


def by_totals(costs):
    """Its one comparison depends on every entry."""
    turn = sum(costs[0]) > sum(map(sum, costs[1:])) - 1
    return [[e for e in range(len(costs[0])) if (e + turn) % len(costs) == i] for i in range(len(costs))]


def by_products(costs, choose=min):
    """Some runs multiply costs, and only after a choice and a comparison."""
    first = choose([0, 1])
    if costs[first][0] > costs[first][1] and costs[0][2] * costs[1][3] > costs[1][2] * costs[0][1]:
        return all_to_first(costs)
    return cheapest_taker(costs)


def any_cheapest(costs, choose=min):
    owners = [choose([i for i, cost in enumerate(column) if cost == min(column)]) for column in zip(*costs)]
    return [[e for e, owner in enumerate(owners) if owner == i] for i in range(len(costs))]


def leaves_of(target, costs, size, positive=False):
    engine = ClaimSearch(Target(target), Domain(cost_class(costs, positive), *size), False, "")
    cases = list(engine.cases(size))
    assert len(cases) == engine.count(size)
    return [leaf for case in cases for leaf in engine.paths(size, case)]


def holds_at(region, point):
    return all(form.at(point) > 0 if strict else form.at(point) >= 0 for form, strict in region.constraints)


@pytest.mark.parametrize("most_cells", [512, 3])
@pytest.mark.parametrize("costs", ["restricted", "bivalued"])
@pytest.mark.parametrize("target", [plain_lpt, round_robin_chores, by_totals, any_cheapest, by_products])
def test_each_instance_lies_on_the_paths_of_its_allocations(target, costs, most_cells, monkeypatch):
    monkeypatch.setattr(zero_patterns, "_MOST_CELLS", most_cells)
    monkeypatch.setattr(path_search, "_workspaces", {})
    leaves = leaves_of(target, costs, (2, 4))
    assert any(isinstance(leaf.region, PatternSet) for leaf in leaves)
    assert all(len(leaf.region.cells) <= most_cells for leaf in leaves if isinstance(leaf.region, PatternSet))
    by_pattern = {}
    for part in (part for leaf in leaves for part in leaf.by_pattern()):
        by_pattern.setdefault(tuple(map(tuple, part.family.costs)), []).append(part)
    assert len(by_pattern) == 4**4
    luck = random.Random(0)
    for parts in by_pattern.values():
        for _ in range(4):
            variables = [Fraction(luck.randint(costs == "restricted", 4), 2) for _ in parts[0].family.space.names]
            found = Counter(part.outcome for part in parts if holds_at(part.region, (1, *variables)))
            expected = {done.outcome for done in every_attempt(Target(target), parts[0].family.at(variables))}
            assert set(found) == expected
            assert target is by_products or set(found.values()) == {1}


def test_an_entry_is_decided_only_when_an_answer_depends_on_it():
    [leaf] = leaves_of(all_to_first, "restricted", (3, 6))
    assert [known for known, _ in leaf.region.cells] == [0]
    assert len(leaves_of(round_robin_chores, "restricted", (3, 4))) == 4 * 3 * 2


@pytest.mark.parametrize("shards", [2, 5, 37, 240])
def test_shards_share_the_paths_out_once_each(shards, monkeypatch):
    def paths(count):
        monkeypatch.setattr(path_search, "_shard_count", lambda size: count)
        leaves = leaves_of(plain_lpt, "restricted", (2, 4))
        return Counter((known, region.constraints) for leaf in leaves for known, region in leaf.region.cells)

    assert paths(shards) == paths(1)


@pytest.mark.parametrize(
    ("text", "goods"),
    [
        *product(
            ["ef", "ef1", "efx", "efx-nonzero", "prop", "prop1", "propx", "eq1", "eqx", "mms", "po"], [False, True]
        ),
        *[("efx:2", False), ("mms:3/2", False), ("mms:1/2", True), ("efx:1/2", True), ("cost:2", False)],
    ],
)
def test_a_claim_fails_on_a_suspect_just_when_it_fails_on_some_pattern(text, goods):
    claim = parse_claim(text, goods)

    def fails(parts, allocation):
        tables = ((Table.of(family.space, family.costs, allocation), region) for family, region in parts)
        return any(any(region.meeting(violations(claim, table))) for table, region in tables)

    seen = set()
    for target, costs in product((round_robin_chores, round_robin_goods, cheapest_taker), ("restricted", "bivalued")):
        for leaf in leaves_of(target, costs, (2, 4))[::3]:
            expected = fails(leaf.region.by_pattern(), leaf.outcome)
            assert fails(_suspects(claim, leaf, leaf.outcome, every=False), leaf.outcome) == expected
            seen.add(expected)
    assert True in seen


@pytest.mark.parametrize("positive", [False, True])
def test_the_plain_run_is_on_an_instance_of_the_path(positive):
    kind = cost_class("bivalued", positive)
    for leaf in leaves_of(round_robin_chores, "bivalued", (3, 3), positive):
        costs = leaf.family.at(leaf.region.interior_point()[1:])
        assert kind.contains(costs)
        assert tuple(map(tuple, map(sorted, round_robin_chores(costs)))) == leaf.outcome


def only(target, claim, **options):
    [result] = prove(target, claim, n=3, m=3, min_n=3, min_m=3, **options).results
    return result


NEEDLES = {
    "one pattern": lambda c: [[bool(cost) for cost in row] for row in c] == [[1, 1, 1], [1, 0, 1], [0, 0, 1]],
    "a sum of open entries": lambda c: sum(c[1]) + sum(c[2]) == 7 and c[0][0] == c[0][1] == c[0][2] == 1 + c[2][0] + 6,
    "a maximum": lambda c: max(range(3), key=c[2].__getitem__) == 2 and max(c[1]) == 0 and min(c[0]) == 41,
    "a key": lambda c: len({c[1][0], c[1][1], c[2][2], 0}) == 1 and c[0][0] == c[0][1] == c[0][2] == 41,
    "a product": lambda c: c[1][0] * c[2][1] == 35 and c[0][0] == 5 and c[0][1] * c[0][2] == 77 and not c[2][0],
    "a rounded zero": lambda c: c[1][1] == 0 and c[1][1] // 2 == 0 and min(c[0]) == 41,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", NEEDLES)
def test_a_fault_on_few_instances_is_found(name):
    result = only(lambda costs: all_to_first(costs) if NEEDLES[name](costs) else round_robin_chores(costs), "ef1")
    assert (result.verdict, result.engine) == ("refuted", "code")
    assert NEEDLES[name](result.counterexample.costs)
    assert not twins.holds("ef1", result.counterexample.costs, result.counterexample.allocation)


def test_a_zero_is_not_told_from_a_symbol_unseen():
    def target(costs):
        is_rare = list(map(operator.is_, costs[1] + costs[2], [0] * 6)) == [True, False, True, True, False, False]
        return all_to_first(costs) if is_rare else round_robin_chores(costs)

    assert only(target, "ef1").verdict != "proved"


def test_what_can_be_done_with_a_known_zero_is_still_followed():
    def target(costs):
        return round_robin_chores([[cost or [0][int(cost)] for cost in row] for row in costs])

    assert only(target, "ef1").verdict == "proved"


def test_what_cannot_be_followed_is_named_as_before():
    def target(costs):
        return round_robin_chores(costs if costs[2][2] < 10**6 else [[cost**0.5 for cost in row] for row in costs])

    result = only(target, "ef1")
    assert result.verdict == "unknown"
    assert "a power of a cost" in result.reason


def test_a_crash_on_one_pattern_is_shown():
    result = only(
        lambda costs: round_robin_chores(costs) if costs[0][0] or costs[1][2] or 1 / costs[2][1] else 0, "ef1"
    )
    assert result.counterexample.witness.kind == "raised"


@pytest.mark.slow
def test_the_worst_ratio_is_that_of_the_patterns_one_by_one():
    def worst(**options):
        return ratio(round_robin_chores, of="mms", n=2, m=4, **options).results[0].claim

    assert worst() == worst(assume=lambda costs: True) != "mms"
