"""The share of goods, against plain searches."""

import random
import time
from functools import cache

import pytest

from choreproof.properties.shares import goods_share
from choreproof.properties.shares.budget import Budget


@cache
def best_least(sizes, n):
    loads = {(0,) * n}
    for size in sizes:
        loads = {tuple(sorted((*old[:j], old[j] + size, *old[j + 1 :]))) for old in loads for j in range(n)}
    return max(map(min, loads))


def problems(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        low, high = rng.choice([(0, 3), (1, 9), (5, 12), (20, 60), (0, 1000)])
        unit = rng.choice([1, 1, 6, 10**30])
        yield tuple(unit * rng.randint(low, high) for _ in range(rng.randint(0, 9))), rng.randint(1, 4)


def least_load(found, sizes, n):
    assert len(found.bins) == n
    assert sorted(k for contents in found.bins for k in contents) == list(range(len(sizes)))
    return min(sum(sizes[k] for k in contents) for contents in found.bins)


@pytest.mark.parametrize("count", [200, pytest.param(5000, marks=pytest.mark.slow)])
def test_the_share_is_exact(count):
    for sizes, n in problems(1, count):
        found = goods_share.solve(sizes, n)
        assert least_load(found, sizes, n) == found.least == found.upper == best_least(sizes, n), (sizes, n)


@pytest.mark.parametrize("count", [200, pytest.param(5000, marks=pytest.mark.slow)])
def test_the_complete_search_needs_no_heuristic(count):
    for sizes, n in problems(1, count):
        if best := best_least(sizes, n):
            jobs, dead_ends = sorted(filter(None, sizes)), {}
            assert goods_share.cover(jobs, n, best + 1, Budget(None), dead_ends) is None
            bins = goods_share.cover(jobs, n, best, Budget(None), dead_ends)
            assert (len(bins), min(map(sum, bins)), sorted(size for b in bins for size in b)) == (n, best, jobs)


def test_a_goal_is_settled_either_way():
    for sizes, n in problems(1, 200):
        best = best_least(sizes, n)
        reached, missed = (goods_share.solve(sizes, n, goal=goal) for goal in (best, best + 1))
        assert least_load(reached, sizes, n) == best == missed.upper


def test_without_time_the_bounds_still_hold():
    open_ones = 0
    for sizes, n in problems(1, 200):
        found = goods_share.solve(sizes, n, deadline=time.monotonic() - 1)
        assert least_load(found, sizes, n) == found.least <= best_least(sizes, n) <= found.upper
        open_ones += found.least < found.upper
    assert open_ones > 10
