from fractions import Fraction
from itertools import islice

import pytest

from benchmarks.faults import LARGE, planted
from benchmarks.fuzzing import round_robin
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF
from choreproof.core.targets import Target
from choreproof.properties.claims import parse_claims
from choreproof.properties.classes import CLASSES, cost_class
from choreproof.properties.concrete.shrinker import shrink
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.batches import CLIMBING, Plan, run_batch
from choreproof.properties.fuzzing.fitness import fitness
from choreproof.properties.fuzzing.generators import Drawer, seeded
from choreproof.properties.fuzzing.stream import Stream


def trials(target, costs="restricted", n=4, m=8, **options):
    return Trials(Target(target), Domain(CLASSES[costs], n, m, **options))


def positive(costs):
    return [cost for row in costs for cost in row if 0 < cost < INF]


FEATURES = {
    "one agent": lambda costs: len(costs) == 1,
    "no items": lambda costs: not costs[0],
    "more agents than items": lambda costs: len(costs) > len(costs[0]) > 0,
    "most agents": lambda costs: len(costs) == 4,
    "a tie": lambda costs: len(set(positive(costs[:1]))) < len(positive(costs[:1])),
    "a zero": lambda costs: 0 in costs[0] and positive(costs),
    "a free column": lambda costs: len(costs) > 1 and any(set(column) <= {0, INF} for column in zip(*costs)),
    "a fraction": lambda costs: Fraction in map(type, positive(costs)),
    "a huge spread": lambda costs: positive(costs) and max(positive(costs)) > 10**9 * min(positive(costs)),
}


@pytest.mark.parametrize("name", CLASSES)
def test_the_draws_reach_the_corners(name):
    drawer, pick = Drawer(Domain(CLASSES[name], 4, 8, edge=True)), seeded(0)
    matrices = [drawer.draw(pick) for _ in range(1000)]
    missed = {feature for feature, has in FEATURES.items() if not any(map(has, matrices))}
    assert missed == ({"a fraction", "a huge spread"} if name == "binary" else set())


@pytest.mark.parametrize("decimals", [False, True])
@pytest.mark.parametrize("no_zeros", [False, True])
@pytest.mark.parametrize("name", CLASSES)
def test_drawn_and_steered_instances_are_new_and_in_the_domain(name, no_zeros, decimals):
    domain = Domain(cost_class(name, no_zeros), 4, 6, min_n=3, min_m=3)
    stream, seen = Stream(domain, seeded(0), decimals=decimals), []
    for costs in islice(stream, 180):
        stream.steer("anything", 0)
        seen.append(Instance.of(costs))
        assert domain.covers(seen[-1])
        for cost in positive(costs):
            assert type(cost) is (int if cost.denominator == 1 else Fraction)
            assert not decimals or (100 % cost.denominator == 0 and cost <= 1000)
        assert min(map(min, costs)) >= 0
    assert len(set(seen)) == len(seen) == (8 if (name, no_zeros) == ("binary", True) else 180)


@pytest.mark.parametrize(
    ("claim", "goods", "ratio"),
    [
        *[("ef", False, 7), ("ef1", False, 3), ("efx", False, 6), ("prop", False, 14 / 8), ("mms", False, 7 / 4)],
        *[("cost:1", False, 8 / 5), ("gap:0", False, 3 / 8), ("prop1", False, 6 / 8), ("eqx", False, 6)],
        *[("ef", True, 4), ("ef1", True, 2), ("efx", True, 3), ("prop", True, 5 / 2), ("mms", True, 5 / 2)],
        *[("prop1", True, 5 / 6), ("eq1", True, 3), ("po", True, 1)],
        *[(lambda costs, allocation: True, False, 7), (lambda costs, allocation: True, True, 4)],
    ],
)
def test_fitness_is_the_ratio_that_the_claim_bounds(claim, goods, ratio):
    assert fitness(*parse_claims([claim], goods), [[4, 2, 1, 1], [1, 2, 1, 1]], ((0, 1, 2), (3,))) == ratio


@pytest.mark.parametrize("claim", ["ef", "efx", "efx-nonzero", "eq1", "prop", "propx", "mms", "po", "gap:1"])
def test_fitness_is_finite_on_zeros_and_infinities(claim):
    for costs in ([[1, 1, 0], [0, 0, 0]], [[1, 10**30, INF], [INF, 10**30, 1]]):
        assert 0 <= fitness(*parse_claims(claim), costs, ((0, 1), (2,))) < INF


def test_steering_climbs_to_ratios_that_blind_sampling_misses(monkeypatch):
    def found():
        arguments = trials(round_robin, n=4, m=9), parse_claims("mms:1.6"), Plan(CLIMBING, 250)
        return sum(bool(run_batch(*arguments, seed).failures) for seed in range(6))

    steered = found()
    monkeypatch.setattr(Stream, "steer", lambda *_: None)
    assert steered >= 2 + found()


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * bool(k)) for k, name in enumerate(LARGE)]
)
def test_a_fault_that_needs_a_large_instance_is_found(name):
    function, claims = planted(LARGE[name])
    large = trials(function, n=7, m=11)
    assert any(run_batch(large, parse_claims(claims), Plan(number, 250), 0).failures for number in range(40))


def test_a_small_space_counts_only_what_was_run():
    calls = []

    def keep_all(costs):
        calls.append(costs)
        return [list(range(len(costs[0])))]

    batch = run_batch(trials(keep_all, "binary", 1, 2, edge=True), parse_claims("ef"), Plan(0, 250), 0)
    assert batch.examples == len(calls) == 1 + 2 + 4


def test_shrinking_rescales_costs_together():
    lpt, [claim] = trials("efx-lpt"), parse_claims("mms:8/7")
    row = [Fraction(cost, 7) for cost in (3001, 3000, 2003, 2002, 2001, 6000)]
    assert shrink(lpt, claim, lpt.replay(claim, [row] * 3, ())).costs == ((3, 3, 2, 2, 2),) * 2


def test_shrinking_does_not_slip_to_another_failure():
    def crashes_on_few_items(costs):
        return [[0, 1, *range(2, len(costs[0]))], []] if len(costs[0]) > 2 else 1 / 0

    crashing, [claim] = trials(crashes_on_few_items, "identical"), parse_claims("efx")
    small = shrink(crashing, claim, crashing.replay(claim, [[9, 8, 7, 6]] * 2, ()))
    assert (small.witness.kind, sorted(small.costs[0])) == ("efx", [0, 0, 1])


def test_the_opening_spares_a_target_that_tries_every_allocation():
    opening = islice(Drawer(Domain(CLASSES["additive"], 4, 8)).opening(seeded(0), 50), 50)
    assert max(len(costs) * len(costs[0]) for costs in opening) == 16
