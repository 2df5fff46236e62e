"""Wherever a function keeps something for its next call, the engine finds it. Harmless uses are still proved."""

import argparse
import array
import collections
import contextvars
import functools
import inspect
import itertools
import os
import queue
import random
import secrets
import sys
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from numpy.random import default_rng

from choreproof import fuzz
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from choreproof.properties.linear import Space
from choreproof.smt.code.instrumentation.follower import Follower
from choreproof.smt.code.prove import prove_code
from choreproof.smt.code.regions.polyhedra import Region
from choreproof.smt.code.values.paths import Path
from tests.smt.code.expressions import paths
from tests.smt.code.test_engine import all_to_first
from tests.smt.code.test_habits import after, take_turns

pytestmark = pytest.mark.without("challenge", "new_process")

NEVER = 10**9


def verdict(target, assume=None):
    domain = Domain(CLASSES["additive"], 2, 2, assume=assume)
    [result] = prove_code(Target(target), [Claim("ef1")], domain, Run(jobs=1), symmetric=False)
    return result


class Box:
    calls = 0


def counting_in(holder):
    def habit(costs):
        box = next(iter(holder)) if isinstance(holder, set | dict | collections.deque) else holder
        box.calls = getattr(box, "calls", 0) + 1
        return box.calls > NEVER

    return habit


def counting_at(cells, index):
    def habit(costs):
        cells[index] += 1
        return cells[index] > NEVER

    return habit


def counts_in_a_library(costs):
    sys.calls = getattr(sys, "calls", 0) + 1
    return sys.calls > NEVER


def counted(function):
    calls = 0

    @functools.wraps(function)
    def wrapper(*arguments):
        nonlocal calls
        calls += 1
        return calls > NEVER or function(*arguments)

    return wrapper


DECORATED = [counted(lambda costs: False) for _ in range(20)]
CONTEXT, QUEUE, NEXT = contextvars.ContextVar("calls", default=0), queue.SimpleQueue(), itertools.count().__next__

STATEFUL = {
    "in a set": counting_in({Box()}),
    "in a key": counting_in({Box(): 0}),
    "in a deque": counting_in(collections.deque([Box()])),
    "namespace": counting_in(argparse.Namespace()),
    "thread-local": counting_in(threading.local()),
    "UserList": counting_at(collections.UserList([0]), 0),
    "array": counting_at(array.array("q", [0]), 0),
    "array without axes": counting_at(np.array(0), ()),
    "library": counts_in_a_library,
    "decorator": lambda costs: DECORATED[7](costs),
    "context": lambda costs: CONTEXT.set(CONTEXT.get() + 1) and CONTEXT.get() > NEVER,
    "queue": lambda costs: QUEUE.put(1) or QUEUE.qsize() > NEVER,
    "bound method": lambda costs: NEXT() > NEVER,
}


@pytest.mark.parametrize("name", STATEFUL)
def test_a_count_of_calls_that_decides_is_found(name):
    assert "the state that earlier calls leave" in verdict(after(STATEFUL[name])).reason


@pytest.mark.parametrize(
    "body",
    [
        "exec(SCRIPT, globals()); return TIRED",
        "names = globals(); names['COUNT'] = names.get('COUNT', 0) + 1; return names['COUNT'] > 10**9",
    ],
)
def test_a_count_among_the_globals_is_found(body, tmp_path):
    source = "SCRIPT, CALLS = compile('CALLS += 1; TIRED = CALLS > 10**9', 'script.py', 'exec'), 0\n"
    source += f"def is_tired():\n    {body}\n"
    source += "def allocate(costs):\n    return None if is_tired() else [[0], list(range(1, len(costs[0])))]\n"
    (tmp_path / "mine.py").write_text(source)
    assert "the state that earlier calls leave" in verdict(f"{tmp_path / 'mine.py'}:allocate").reason


def test_one_decorated_function_brings_in_no_other(monkeypatch):
    """networkx wraps hundreds of functions in one code object."""
    monkeypatch.setattr(
        "choreproof.smt.code.instrumentation.state._is_of_a_package", lambda f: "networkx" in f.__code__.co_filename
    )

    def function():
        return nx.is_directed_acyclic_graph(nx.DiGraph([(0, 1)]))

    follower = Follower(function)
    follower.plain(function)
    names = {function.__name__ for function in follower.memory.state.functions}
    assert "is_directed_acyclic_graph" in names
    assert "find_cycle" not in names


@pytest.mark.parametrize("is_built_in", [False, True])
def test_a_run_on_plain_numbers_meets_no_stand_in(is_built_in):
    def function(pick=min):
        return pick

    follower, path = Follower(function, is_built_in=is_built_in), Path(Region.orthant(Space([]), positive=False))
    assert follower.symbolic(path, function) is not min
    assert follower.plain(function)[0] is min


def running(source):
    script = compile(source, "script.py", "exec")

    def habit(costs):
        exec(script, names := {"costs": costs})
        return names["answer"]

    return habit


class Rules:
    pick, look_up = min, {(): False}.get


HARMLESS = {
    "functions in a class": lambda costs: len({*costs[0]}) > 2 or Rules().look_up(()) or Rules().pick(costs[0]) < 0,
    "a graph beside keys": lambda costs: len({*costs[0]}) > 2 or not nx.DiGraph([(0, 1)]).has_edge(0, 1),
    "uuid": lambda costs: print(uuid.uuid4(), uuid.uuid4().hex[:8]),
    "labels": lambda costs: print(secrets.token_hex(4), random.randint(0, 99), os.getpid()),
    "compiled function": lambda costs, make=default_rng: default_rng(0).random() + make(0).random() > 2,
    "script": running("answer = False\nfor cost in costs[0]:\n    answer = answer or float(cost) % 1 < min(0, cost)"),
    "name of a library function": lambda costs: getattr(np, "max")([1, 2]) > np.max([*costs[0], 2]),  # noqa: B009
}


@pytest.mark.parametrize("name", HARMLESS)
def test_what_decides_nothing_is_proved(name):
    result = verdict(after(HARMLESS[name]))
    assert (result.verdict, result.reason) == ("proved", None)


@pytest.mark.slow
def test_a_compiled_function_is_no_obstacle_to_explaining_a_sample():
    assert fuzz(lambda costs: default_rng(0) and all_to_first(costs), "ef1", jobs=1).verdict == "refuted"


def test_a_script_is_followed_with_the_names_that_it_defines():
    habit = running("min = max\ndef top(): return min(costs, 1)\nanswer = top() > 1")
    assert {value for _, value in paths(habit, ["a"])} == {False, True}


@pytest.mark.parametrize(
    ("habit", "seen"),
    [
        (lambda costs: uuid.uuid4().int < 10, "random numbers"),
        (lambda costs: random.randint(0, NEVER) == 5, "random numbers"),
        (lambda costs: os.getpid() == 1, "process's id"),
        (lambda costs, pool=ThreadPoolExecutor(1): pool.submit(bool).result(), "thread"),  # noqa: B008
        (running("answer = type(costs[0][0]) is int and costs[0][0] == 77"), "type at script.py:1"),
    ],
)
def test_what_does_decide_is_named(habit, seen):
    assert seen in verdict(after(habit)).reason


@pytest.mark.parametrize(
    "is_warm",
    [
        "global FLAG; was, FLAG = FLAG, True; return was",
        "was = m in SEEN; SEEN[m] = 0; return was",
        "was = hasattr(is_warm, 'ready'); is_warm.ready = 1; return was",
    ],
)
@pytest.mark.parametrize(("needle", "expected"), [("costs[0][0] == 123457", "unknown"), ("costs[0][0] < 0", "proved")])
def test_a_fault_that_only_later_calls_have_is_never_proved(tmp_path, is_warm, needle, expected):
    source = f"FLAG, SEEN = None, {{}}\ndef is_warm(m):\n    {is_warm}\n{inspect.getsource(take_turns)}\n"
    source += f"def allocate(costs):\n    return None if is_warm(len(costs[0])) and {needle} else take_turns(costs)\n"
    (tmp_path / "mine.py").write_text(source)
    result = verdict(f"{tmp_path / 'mine.py'}:allocate")
    assert result.verdict == expected
    assert expected == "proved" or "in a second call" in result.reason
