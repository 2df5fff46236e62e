"""Every stand-in agrees with the real thing, in value, type, side effects and errors, or refuses the call.

The calls are generated from the registry and the real signatures, so a new stand-in is covered as it is added.
Set CHOREPROOF_TEST_SEED to draw other calls.
"""

import os
import statistics
from typing import Any

import numpy as np
import pytest

from choreproof.smt.code.stand_ins import lazy_lists, orders, registry
from choreproof.smt.code.stand_ins.numpy import arrays, sorts
from choreproof.smt.code.values import extremes, opaque, symbolic
from tests.smt.code.comparison import comparing, difference
from tests.smt.code.generated_calls import KINDS, every_pair, functions, methods, operators, sample

SEED = os.environ.get("CHOREPROOF_TEST_SEED", "0")


def differences(calls):
    with comparing():
        return [f"{call}: {found}" for call in calls if type(found := difference(call)) is str]


def sampled(subjects, count):
    return (call for subject in subjects for call in sample(subject, count, SEED))


@pytest.mark.parametrize("part", range(3))
@pytest.mark.parametrize("subjects", [operators, functions, methods])
def test_a_few_calls_of_each(subjects, part):
    assert differences(sampled(list(subjects())[part::3], 3)) == []


@pytest.mark.slow
@pytest.mark.parametrize("subjects", [operators, functions, methods])
def test_many_calls_of_each(subjects):
    assert differences(sampled(subjects(), 32)) == []


@pytest.mark.slow
def test_every_operator_on_every_pair_of_kinds():
    assert differences(call for subject in operators() for call in every_pair(subject, KINDS)) == []


@pytest.mark.slow
def test_the_calls_are_not_all_refused():
    with comparing():
        followed = {s.name: any(map(difference, sample(s, 32, SEED))) for s in functions() if not s.only_shows}
    assert sum(followed.values()) > 0.95 * len(followed)


def _ignoring(replacement, keyword):
    def careless(function, *arguments: Any, **keywords: Any):
        keywords.pop(keyword, None)
        return replacement(function, *arguments, **keywords)

    return careless


def _drained(given, key):
    values = list(given)
    return values, [*map(key or (lambda value: value), values[::-1])][::-1], None


def _last_of_ties(question, k, conditions=extremes._conditions):
    forms, *rest = question
    return conditions((forms[::-1], *rest), len(forms) - 1 - k)


def _uncut(value, dtype, cast=arrays.cast):
    return value if opaque.is_opaque(value) else cast(value, dtype)


FAULTS = {
    "x == y": lambda patch: patch.setattr(symbolic, "with_other_type", lambda *operands: NotImplemented),
    "x + y": lambda patch: patch.setattr(opaque.Opaque, "_calculate", lambda self, *operands: self),
    "x[:] = y; x": lambda patch: patch.setattr(arrays, "cast", _uncut),
    "x / y": lambda patch: patch.setattr(symbolic, "has_sign_bit", lambda number: bool(number < 0)),
    "x[-1]": lambda patch: patch.setattr(extremes, "_conditions", _last_of_ties),
    "[*x]": lambda patch: patch.setattr(lazy_lists.HalfSorted, "__iter__", lazy_lists.HalfSorted.__reversed__),
    "builtins.max": lambda patch: patch.setattr(orders, "_while_immutable", _drained),
    "numpy.argsort": lambda patch: patch.setitem(arrays.ON_COSTS, np.argsort, _ignoring(sorts._sort, "axis")),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_found(name, monkeypatch):
    [subject] = [subject for subject in (*operators(), *functions()) if subject.name == name]
    FAULTS[name](monkeypatch)
    with comparing():
        calls = every_pair(subject, KINDS[::-1]) if name == subject.source else sample(subject, 400, 0)
        assert any(type(difference(call)) is str for call in calls)


def test_a_new_stand_in_is_covered_unasked(monkeypatch):
    monkeypatch.setattr(registry, "_functions", dict(registry._functions))
    monkeypatch.setattr(registry, "NAMES", set())
    registry.replaces(statistics, "median_low")(lambda function, data: sorted(data)[len([*data]) // 2])
    [subject] = [subject for subject in functions() if subject.name == "statistics.median_low"]
    assert differences(sample(subject, 30, 0))
