"""Whole allocators, given to the symbolic search alone: no challenge and no sampling can find their faults for it."""

import collections
import functools
import itertools
import math
import operator
import statistics
import time

import numpy as np
import pytest

from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from choreproof.smt.code.prove import prove_code

pytestmark = pytest.mark.without("challenge", "new_process")

TABLE = {77: True}


def verdict(test):
    """Of an allocator that is EF1, except where `test` holds of the first agent's two costs."""

    def allocate(costs):
        items = range(len(costs[0]))
        return [list(items), []] if len(items) == 2 and test(*costs[0]) else [items[::2], items[1::2]]

    domain = Domain(CLASSES["identical"], 2, 2)
    [result] = prove_code(Target(allocate), [Claim("ef1")], domain, Run(jobs=1), symmetric=False)
    return result


def try_and_undo(a, b):
    loads = [a, b]

    def moves():
        yield 0
        loads[0] -= 77
        yield 1
        loads[0] += 77

    return min(moves(), key=lambda _: abs(loads[0] - loads[1])) == 1 and a == b + 77


def one_list_as_every_key(a, b):
    def states(state=[0]):  # noqa: B006
        for state[0] in (a, b):
            yield state

    return min(enumerate(states([0])), key=operator.itemgetter(1))[0] == 0 and a == b + 77


def logs_in_integers(a, b):
    logs = np.zeros_like(np.array([a, b]))
    logs[:] = np.log(np.array([a, b]) + 1)
    return logs[0] == logs[1] and a == b + 1 == 77


def zero_of_objects(a, b):
    try:
        np.array([a, 1], dtype=object) / (b - 77)
    except ZeroDivisionError:
        return True


def root_in_a_tuple(a, b):
    root = math.sqrt(a)
    return a == 77 and (root + 1, 0) > (root, 1)


def cache_with_effects(a, b):
    calls = []
    cached = functools.cache(calls.append)
    cached(77), cached(a)
    return len(calls) == 1


def view_of_a_diagonal(a, b):
    matrix = np.array([[a, b], [b, a]], dtype=float)
    diagonal = np.diag(matrix)
    matrix[0, 0] = 77
    return diagonal[0] == b + 1 == a + 2


def counted_keys(a, b):
    turn = itertools.count()
    return a == 77 and min({"x", "y"}, key=lambda name: next(turn)) != min({"y", "z"}, key=lambda name: -next(turn))


def view_kept_by_a_library(a, b):
    loads = np.zeros(2)
    masked = np.ma.array(loads)
    loads[0] = a
    return masked[0] == 77


def mapping_pattern(a, b):
    match {a: True}:
        case {77: found}:
            return found


FAULTY = [
    *(try_and_undo, one_list_as_every_key, logs_in_integers, zero_of_objects, root_in_a_tuple, cache_with_effects),
    *(view_of_a_diagonal, view_kept_by_a_library, mapping_pattern),
    lambda a, b: operator.eq({a}, {77}),
    lambda a, b: len(collections.ChainMap({a: True}, TABLE)) == 1,
    lambda a, b: getattr({a: True}, "get")(77),  # noqa: B009
    lambda a, b: np.any([a, 77] == np.sum([b + 1000, -923])) and b > 0,
    lambda a, b: a == 77 and np.argmin(np.std([a, b + 78]) * np.array([1, 0])) == 1,
    lambda a, b: len(statistics.multimode([a, 77, -1])) == 1,
    lambda a, b: statistics.mean(np.array([a, b])) == 38 and a + b == 77,
    lambda a, b: isinstance(statistics.mean([a, b]), int) and a == 77,
    lambda a, b: len(np.zeros(min(a, 99))) == 77,
    lambda a, b: 1 / -np.float64(a - 77) == -np.inf,
    lambda a, b: operator.contains(TABLE, a),
    lambda a, b: dict.get(TABLE, a),
    lambda a, b: [{a: True}] == [TABLE],
    lambda a, b: 1 in map(len, map(collections.Counter, [(a, 77)])),
    lambda a, b: len({a, np.int32(77)}) == 1,
    lambda a, b: not operator.is_(a + 1000, a + 1000) and a == 77,
]


@pytest.mark.slow
@pytest.mark.parametrize("test", FAULTY)
def test_a_fault_on_few_costs_is_never_proved(test):
    def fails(a, b):
        return a > 0 < b and test(a, b)

    with np.errstate(all="ignore"):
        assert any(fails(a, b) for a, b in [(77, 76), (77, 1), (78, 1), (75, 76), (1, 77), (76, 1), (78, 1 + 76)])
        assert verdict(fails).verdict != "proved"


def test_a_fault_under_some_hash_seeds_is_never_proved():
    assert verdict(counted_keys).verdict != "proved"


def in_place(a, b):
    costs = np.array([[a, b], [b, a + 1]], dtype=float)
    costs -= costs.min()
    costs[1] /= costs[1].sum() + 1
    return costs.min() < 0


def negative_zero(a, b):
    utilities = -np.array([a + 1, b], dtype=float)
    with np.errstate(all="ignore"):
        return utilities[0] / utilities[1] < 0


def bundles_in_an_array(a, b):
    bundles = np.empty(2, dtype=object)
    bundles[0] = []
    bundles[0].append(a)
    return bundles[0] != [a]


@pytest.mark.parametrize(
    "test",
    [
        *(in_place, negative_zero, bundles_in_an_array),
        lambda a, b: ([a, b + 1] / np.sum([a, b + 1])).sum() != 1,
        lambda a, b: np.size(np.array([[a, b]], dtype=float), axis=0) != 1 or print(time.time()),
        lambda a, b: len(np.fromiter(range(3), int, count=2)) != 2,
        lambda a, b: sum(collections.Counter([a, b]).values()) != 2,
    ],
)
def test_everyday_code_is_proved(test):
    result = verdict(test)
    assert (result.verdict, result.reason) == ("proved", None)
