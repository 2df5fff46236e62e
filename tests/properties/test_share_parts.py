"""Each bound, dominance rule and heuristic on its own, against brute force."""

import itertools
import random
from collections import Counter
from contextlib import suppress
from functools import partial

import pytest

from choreproof.properties.shares import bin_completion, bounds, heuristics, relaxation
from choreproof.properties.shares.budget import Budget, OutOfSteps
from tests.properties.test_shares import brute_force, planted, small_cases


def endless():
    return Budget(None)


def all_subsets(sizes):
    return {subset for k in range(len(sizes) + 1) for subset in itertools.combinations(sizes, k)}


def assert_packs(bins, sizes, n, capacity):
    assert len(bins) <= n
    assert sorted(size for jobs in bins for size in jobs) == sorted(sizes)
    assert max(map(sum, bins)) <= capacity


def trivial_bound(sizes, n):
    return max(sizes[-1], -(-sum(sizes) // n))


def relaxation_bound(sizes, n):
    relaxed, lower = relaxation.Relaxation(sizes, n, []), trivial_bound(sizes, n)
    while bound := relaxed.bound(lower, sum(sizes), endless()):
        lower = bound
    return lower


def packing_bound(sizes, n):
    return bounds.packing_bound(sizes, n, trivial_bound(sizes, n), sum(sizes), endless())


@pytest.mark.parametrize("bound", [bounds.counting_bound, packing_bound, relaxation_bound])
def test_a_bound_never_passes_the_optimum_and_often_reaches_it(bound):
    reached = 0
    for sizes, n, optimum in small_cases():
        lower = bound(sizes, n)
        assert trivial_bound(sizes, n) <= lower <= optimum, (sizes, n)
        reached += trivial_bound(sizes, n) < lower == optimum
    assert reached > 30


@pytest.mark.parametrize(
    "refutes",
    [bounds.martello_toth_refutes, bounds.pairing_refutes]
    + [partial(bounds.rounding_refutes, k=k) for k in bounds.ROUNDINGS],
)
def test_only_capacities_that_are_too_small_are_refuted(refutes):
    refuted = 0
    for sizes, n, optimum in small_cases():
        assert not any(refutes(sizes, n, optimum + extra) for extra in range(4)), (sizes, n)
        refuted += optimum > trivial_bound(sizes, n) and refutes(sizes, n, optimum - 1)
    assert refuted


def test_weights_give_the_exact_bound_whatever_they_are():
    chance = random.Random(0)
    for sizes, n, optimum in small_cases():
        weights = {size: chance.randint(-2, 9) for size in sizes}
        upper = optimum + chance.randrange(5)
        bound, patterns = relaxation.weigh(sizes, weights, n, optimum, upper, endless())
        everything = sum(map(weights.get, sizes))
        assert bound == min(sum(s) for s in all_subsets(sizes) if n * sum(map(weights.get, s)) >= everything)
        assert bound <= optimum
        assert all(sum(jobs) <= optimum and Counter(jobs) <= Counter(sizes) for jobs in patterns)


def test_weighing_that_grows_too_large_claims_nothing(monkeypatch):
    arguments = [3, 4, 5, 6], {3: 3, 4: 4, 5: 5, 6: 6}, 2, 9, 18
    assert relaxation.weigh(*arguments, endless())[0] == 9
    monkeypatch.setattr(relaxation, "MOST_FILLINGS", 2)
    assert relaxation.weigh(*arguments, endless()) == (0, [])


def test_subsets_are_listed_once_each():
    chance = random.Random(1)
    for sizes, _, optimum in small_cases():
        least, most = sorted((chance.randint(-1, optimum), chance.randint(0, 2 * optimum)))
        listed = sorted(tuple(sorted(s)) for s in bin_completion.subsets(sizes, least, most, endless()))
        assert listed == sorted(s for s in all_subsets(sizes) if least <= sum(s) <= most)


def test_a_dominated_bin_can_trade_some_jobs_for_one_that_is_no_smaller():
    outcomes = Counter()
    for sizes, _, optimum in small_cases()[:80]:
        for taken in all_subsets(sizes):
            if (slack := optimum - sum(taken)) >= 0:
                rest = bin_completion.without(sizes, taken)
                outcomes[dominated := bin_completion.dominated(taken[::-1], rest, slack)] += 1
                trades = ((out, size) for out in all_subsets(taken) for size in rest if out != (size,))
                assert not dominated or any(0 <= size - sum(out) <= slack for out, size in trades)
    assert min(outcomes[True], outcomes[False]) > 100


PRUNING = ["dominated", "martello_toth_refutes", "pairing_refutes", "counting_bound"]


def search_errs(capacities=(-2, -1, 1, 0, -1)):
    """Dead ends are shared between capacities, as they are in the solver."""
    for sizes, n, optimum in small_cases():
        dead_ends = {}
        for capacity in (optimum + extra for extra in capacities):
            bins = bin_completion.pack(sizes, n, capacity, endless(), dead_ends)
            if (bins is None) != (capacity < optimum):
                return True
            if bins is not None:
                assert_packs(bins, sizes, n, capacity)
    return False


@pytest.mark.parametrize("kept", [[], *([rule] for rule in PRUNING), PRUNING], ids="+".join)
def test_the_search_is_exact_with_each_pruning_rule(monkeypatch, kept):
    for rule in set(PRUNING) - set(kept):
        monkeypatch.setattr(bin_completion, rule, lambda *_: False)
    assert not search_errs()


@pytest.mark.parametrize("rule", PRUNING)
def test_a_rule_that_is_off_by_one_is_caught(monkeypatch, rule):
    sound = getattr(bin_completion, rule)
    faults = {"dominated": lambda a, b, slack: sound(a, b, slack + 1), "counting_bound": lambda a, b: sound(a, b) + 1}
    monkeypatch.setattr(bin_completion, rule, faults.get(rule, lambda a, b, capacity: sound(a, b, capacity - 1)))
    assert search_errs()


def test_levels_that_are_rebuilt_resume_where_they_stopped(monkeypatch):
    chance = random.Random(5)
    cases = [sorted(chance.randint(10, 90) for _ in range(18)) for _ in range(30)]

    def packings():
        return [bin_completion.pack(sizes, 6, trivial_bound(sizes, 6), endless(), {}) for sizes in cases]

    expected = packings()
    assert any(expected) and not all(expected)
    monkeypatch.setattr(bin_completion, "LONGEST_KEPT", 0)
    assert packings() == expected


def test_every_dead_end_is_one():
    chance, checked = random.Random(2), 0
    for _ in range(30):
        sizes, dead_ends = sorted(chance.randint(10, 60) for _ in range(12)), {}
        bin_completion.pack(sizes, 4, trivial_bound(sizes, 4), endless(), dead_ends)
        for (n, *rest), capacity in dead_ends.items():
            if n < 4:
                assert brute_force(rest, n) > capacity
                checked += 1
    assert checked > 20


def test_the_search_goes_deeper_than_python_recurses():
    sizes = [2] * 1100 + [3] * 1100
    assert_packs(bin_completion.pack(sizes, 1100, 5, endless(), {}), sizes, 1100, 5)


@pytest.mark.parametrize("method", [heuristics.subset_by_table, heuristics.subset_by_halves])
def test_subset_sums_are_exact(method):
    for sizes, _, most in small_cases():
        if method is heuristics.subset_by_halves or most < 10**6:
            subset = method(sizes, most - 1, endless())
            best = max(sum(s) for s in all_subsets(sizes) if sum(s) < most)
            assert sum(size for k, size in enumerate(sizes) if subset >> k & 1) == best


@pytest.mark.parametrize("improve", [heuristics.rebalance, partial(heuristics.repack, rng=random.Random(3))])
def test_heuristics_keep_every_job_and_never_do_harm(improve):
    improved = 0
    for sizes, n, optimum in small_cases():
        bins = heuristics.longest_first(sizes, n)
        before = max(map(sum, bins))
        assert 3 * before <= 4 * optimum
        with suppress(OutOfSteps):
            improve(bins, optimum, Budget(None, 1000))
        assert_packs(bins, sizes, n, before)
        improved += max(map(sum, bins)) < before
    assert improved > 30


def test_diving_finds_planted_partitions():
    chance = random.Random(4)
    for _ in range(5):
        sizes = sorted(planted(chance, 40, 3, 60))
        root = relaxation.Relaxation(sizes, 40, [])
        assert root.bound(60, 70, endless()) == 0
        assert_packs(relaxation.dive(root, 60, endless(), chance), sizes, 40, 60)
