"""`solve` as its callers see it."""

import itertools
import random
import time
from functools import cache

import pytest

from choreproof.properties.shares import budget, solve, solver


def brute_force(sizes, n):
    """Every distinct vector of loads, with no bound and no dominance."""
    states = {(0,) * n}
    for size in sizes:
        states = {tuple(sorted((*s[:j], s[j] + size, *s[j + 1 :]))) for s in states for j in range(n)}
    return min(map(max, states))


@cache
def small_cases():
    """(ascending sizes, machines, optimum)"""
    chance = random.Random(0)
    cases = []
    for _ in range(300):
        low, high = chance.choice([(1, 6), (1, 20), (4, 12), (10, 30), (1, 100), (25, 50), (1, 10**25)])
        n = chance.randint(2, 4)
        sizes = sorted(chance.randint(low, high) for _ in range(chance.randint(n + 1, 8 if high > 50 else 9)))
        cases.append((sizes, n, brute_force(sizes, n)))
    return cases


def assert_valid(schedule, sizes, n):
    assert len(schedule.bins) == n
    assert sorted(k for jobs in schedule.bins for k in jobs) == list(range(len(sizes)))
    assert schedule.lower <= schedule.makespan == max(sum(sizes[k] for k in jobs) for jobs in schedule.bins)


def planted(chance, n, jobs_each, load):
    cuts = [sorted(chance.sample(range(1, load), jobs_each - 1)) for _ in range(n)]
    return [b - a for points in cuts for a, b in itertools.pairwise([0, *points, load])]


@pytest.mark.parametrize(
    ("sizes", "n", "optimum"),
    [
        ([], 3, 0),
        ([0, 0, 0], 2, 0),
        ([5], 4, 5),
        ([0, 7, 0, 0], 3, 7),
        ([3, 0, 4], 1, 7),
        ([3, 3, 2, 2, 2], 2, 6),
        ([46, 39, 27, 26, 16, 13, 10], 3, 62),
        ([k * 10**400 for k in (3, 3, 2, 2, 2)], 2, 6 * 10**400),
        ([10**400 + k for k in range(13)], 3, 5 * 10**400 + 10),
    ],
    ids=itertools.count(),
)
def test_known_optima(sizes, n, optimum):
    schedule = solve(sizes, n)
    assert_valid(schedule, sizes, n)
    assert schedule.lower == schedule.makespan == optimum


@pytest.mark.parametrize("few_jobs", [0, solver.FEW_JOBS])
def test_optima_and_goals_agree_with_brute_force(monkeypatch, few_jobs):
    monkeypatch.setattr(solver, "FEW_JOBS", few_jobs)
    chance = random.Random(1)
    for plain, n, least in small_cases():
        unit = chance.choice([1, 6])
        sizes, optimum = [size * unit for size in plain] + [0] * chance.randrange(3), least * unit
        chance.shuffle(sizes)
        for goal in (None, -1, 0, optimum - 1, optimum, optimum + 1):
            schedule = solve(sizes, n, goal=goal)
            assert_valid(schedule, sizes, n)
            assert schedule.lower <= optimum
            if goal is None:
                assert schedule.lower == schedule.makespan
            else:
                assert schedule.makespan <= goal or schedule.lower > goal


def test_methods_that_keep_running_out_of_steps_agree_with_the_search_alone(monkeypatch):
    chance = random.Random(2)
    monkeypatch.setattr(solver, "FIRST_STEPS", 0)
    for _ in range(40):
        n = chance.randint(5, 8)
        sizes = [chance.randint(20, 90) for _ in range(chance.randint(2 * n + 1, 3 * n))]
        monkeypatch.setattr(solver, "FEW_JOBS", 0)
        schedule = solve(sizes, n)
        assert_valid(schedule, sizes, n)
        monkeypatch.setattr(solver, "FEW_JOBS", len(sizes))
        assert schedule.lower == schedule.makespan == solve(sizes, n).makespan


@pytest.mark.parametrize(("n", "jobs_each", "load"), [(3, 30, 10**5), (8, 3, 10**4), (40, 3, 150), (1200, 3, 30)])
def test_planted_partitions_are_found(n, jobs_each, load):
    sizes = planted(random.Random(3), n, jobs_each, load)
    schedule = solve(sizes, n)
    assert_valid(schedule, sizes, n)
    assert schedule.lower == schedule.makespan == load


def test_the_result_is_valid_wherever_the_deadline_falls(monkeypatch):
    sizes = planted(random.Random(4), 30, 4, 300_000)
    for deadline in (0, 1, 2, 5, 20, 50, 100, 200, 400, 800):
        ticks = itertools.count()
        monkeypatch.setattr(budget, "time", type("Clock", (), {"monotonic": ticks.__next__}))
        schedule = solve(sizes, 30, deadline=deadline)
        assert_valid(schedule, sizes, 30)
        assert schedule.lower == 300_000 < schedule.makespan
        assert next(ticks) == deadline + 1


def test_cheap_bounds_decide_a_goal_at_full_size_with_no_time_left():
    chance = random.Random(5)
    sizes = [chance.randint(1, 10**6) for _ in range(10_000)]
    average = sum(sizes) // 1000
    assert solve(sizes, 1000, deadline=time.monotonic(), goal=average - 1).lower >= average
    schedule = solve(sizes, 1000, deadline=time.monotonic(), goal=average * 11 // 10)
    assert_valid(schedule, sizes, 1000)
    assert schedule.makespan <= average * 11 // 10


def test_global_random_state_is_neither_read_nor_changed():
    sizes = planted(random.Random(6), 12, 4, 1000)
    schedules = set()
    for seed in (1, 2):
        random.seed(seed)
        state = random.getstate()
        schedules.add(solve(sizes, 12))
        assert random.getstate() == state
    assert len(schedules) == 1
