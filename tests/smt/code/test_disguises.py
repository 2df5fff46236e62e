"""Code that could tell a symbolic run from a real one, or see a shortcut that the engine takes.

Each function is true on real numbers for a = 77 and b = 1, and could be false on symbols with no fork to show it.
"""

import array
import contextvars
import dataclasses
import functools
import operator
import os
import random
import sys
from collections import defaultdict

import numpy as np
import pytest

from tests.smt.code.test_thin_faults import verdict

pytestmark = pytest.mark.without("challenge", "new_process")

IS_77 = (77).__eq__
COUNT = contextvars.ContextVar("count")
LAST = None
SETTINGS = {"best": None}


def first_of_a_filter(a, b, is_first):
    """The first place goes to 1 only where b is less than a fiftieth of a."""
    return [k for k in sorted(range(2), key=[a, 50 * b].__getitem__) if is_first()][:1] == [1]


def shared_generator(a, b):
    random.seed(1)
    return first_of_a_filter(a, b, lambda: random.random() < 0.5)


def numpys_shared_generator(a, b):
    np.random.seed(1)
    return first_of_a_filter(a, b, lambda: np.random.rand() < 0.5)


def context_variable(a, b):
    COUNT.set(0)
    return first_of_a_filter(a, b, lambda: COUNT.set(COUNT.get() + 1) and COUNT.get() == 1)


@functools.cache
def shared_list():
    return []


def result_of_a_cache(a, b):
    shared_list.cache_clear()
    return first_of_a_filter(a, b, lambda: shared_list().append(0) or len(shared_list()) == 1)


class Name(str):
    pass


def attribute_of_a_string(a, b):
    name = Name("x")
    return first_of_a_filter(a, b, lambda: not vars(name) and not setattr(name, "used", True))


def closure_of_a_special_method(a, b):
    calls = []

    class Once:
        def __call__(self):
            return calls.append(0) or len(calls) == 1

    return first_of_a_filter(a, b, Once())


def rest_after_any(a, b):
    lengths = (len(name) for name in {"x", "y"})
    any(lengths)
    return len([*lengths])


def pattern_on_a_log(a, b, log=[]):  # noqa: B006
    log.append(a)
    match log:
        case [*_]:
            return True
    return False


class Bundle:
    def __init__(self, *costs):
        self.costs = costs

    def __eq__(self, other):
        return sum(self.costs) == sum(other.costs)

    def __hash__(self):
        return hash(sum(self.costs))


class Table(dict):
    def has(self, key):
        return super().__contains__(key)


def fields_of_a_dataclass(a, b):
    @dataclasses.dataclass
    class Holder:
        table: dict

    return Holder({a: 1}) == Holder({77: 1})


def first_call(a, b):
    global LAST
    was_none, LAST = LAST is None, a
    return was_none


def first_call_in_a_dict(a, b):
    was_none, SETTINGS["best"] = SETTINGS["best"] is None, a
    return was_none


class Calls:
    __count__ = 0


def special_attribute(a, b):
    Calls.__count__ += 1
    return Calls.__count__ > 500


def environment_variable(a, b):
    os.environ["CALLS"] += "."
    return len(os.environ["CALLS"]) > 500


def written_by_a_library(a, b):
    loads = np.zeros(2)
    np.ma.array(loads)[0] = 1
    return loads[0]


def view_of_a_buffer(a, b):
    loads = array.array("d", [0])
    np.asarray(loads)[0] = 1
    return loads[0]


def shuffled_rows(a, b):
    rows = np.array([[1.0], [2.0], [4.0]])
    np.random.default_rng(3).shuffle(rows)
    return rows.sum() == 7


def class_of_an_array(a, b):
    return (np.zeros(1).__class__ is np.ndarray) + ({"x"}.__class__ is set) == 2


def overlapping_views(a, b):
    loads = np.zeros(2)
    return np.shares_memory(loads, loads[:1])


@pytest.mark.slow
@pytest.mark.parametrize(
    "test",
    [
        *(shared_generator, numpys_shared_generator, context_variable, result_of_a_cache, attribute_of_a_string),
        *(closure_of_a_special_method, rest_after_any, pattern_on_a_log, fields_of_a_dataclass, first_call),
        *(first_call_in_a_dict, written_by_a_library, view_of_a_buffer, shuffled_rows, class_of_an_array),
        overlapping_views,
        lambda a, b: len({Bundle(a), Bundle(70, 7)}) == 1,
        lambda a, b: Table({a: 1}).has(77),
        lambda a, b: operator.getitem(*[defaultdict(int, {a: 1}), 77]),
        lambda a, b: True in map(operator.contains, [{77: 1}], [a]),
        lambda a, b: (
            len(max([{77: 0.5, 0.5: 0}, defaultdict(int, {a: 1})], key=operator.methodcaller("get", 77, 0))) == 1
        ),
        lambda a, b: len({functools.reduce(lambda key, _: (key,), range(8), x) for x in (a, 77)}) == 1,
        lambda a, b: not [*filter((77).__ne__, [a])],
        lambda a, b: [*map(IS_77, [a])] == [True],
        lambda a, b: a.__eq__(0.5) is NotImplemented,
        lambda a, b: np.sum([a]) + (sys.maxsize - 76) < 0,
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_it_is_never_proved(test, monkeypatch):
    def fails(a, b):
        return a > 0 < b and a == 78 * test(a, b) - 1

    monkeypatch.setattr("choreproof.smt.code.prove.confirmed", lambda trials, run, claim, seen: seen)  # which is slow
    assert verdict(fails).verdict != "proved"
    monkeypatch.setitem(globals(), "LAST", None)
    monkeypatch.setitem(SETTINGS, "best", None)
    assert fails(77, 1)


def wrong_format(a, b):
    try:
        f"{a * 1.0:d}"
    except ValueError:
        return False
    return True


def sorts_the_list_that_it_reads(a, b):
    agents = [0, 1]
    for agent in agents:
        agents.sort(key=[a, b].__getitem__)
        if agent not in (0, 1):
            return True
    return False


def seeds_at_one_size(a, b):
    random.seed(1)
    return random.random() > 0.5


@pytest.mark.parametrize(
    "test",
    [
        *(wrong_format, seeds_at_one_size, sorts_the_list_that_it_reads),
        lambda a, b: [*filter(a.__lt__, [a, a + 1])] != [a + 1],
        lambda a, b: any(len(name) > 1 for name in set("abcdefghijkl")),  # in one order, and not in 12!
        lambda a, b: sorted({a: 1}.items(), key=operator.itemgetter(1)) != [(a, 1)],
        lambda a, b: len({Bundle(a), Bundle(a, 0)}) != 1,
        lambda a, b: not Table({a: 1}).has(a),
        lambda a, b: max(*[len({a}), 0], **{"key": abs}) != min(*[1, 2]),  # noqa: PIE804
        lambda a, b: sys.maxsize - np.sum([a]) + np.sum([a]) != sys.maxsize,
    ],
)
def test_its_harmless_neighbour_is_proved(test):
    result = verdict(test)
    assert (result.verdict, result.reason) == ("proved", None)


@pytest.mark.parametrize("test", [special_attribute, environment_variable])
def test_a_count_of_calls_is_state_wherever_it_is_kept(test, monkeypatch):
    monkeypatch.setenv("CALLS", "")
    assert "the state that earlier calls leave" in verdict(test).reason


@pytest.mark.parametrize("test", [lambda a, b: "x".__hash__() > 0, lambda a, b: repr(Calls()) < repr(Calls)])
def test_an_accident_of_the_process_decides_nothing(test):
    assert "id or hash" in verdict(test).reason
