"""Runs an expression on symbols along every path, and holds it to the real thing at each point of a grid."""

import math
import warnings
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from choreproof.properties.linear import Space
from choreproof.smt.code.instrumentation.follower import Follower
from choreproof.smt.code.regions.polyhedra import Region
from choreproof.smt.code.regions.polynomials import Quotient
from choreproof.smt.code.stand_ins.numpy.arrays import CostArray
from choreproof.smt.code.values.operands import DISGUISES
from choreproof.smt.code.values.paths import NotFollowed, Path
from choreproof.smt.code.values.symbolic import is_symbolic, symbol

PRELUDE = """
import collections, copy, dataclasses, datetime, decimal, functools, heapq, io, itertools, json, logging, math
import numbers, operator, pickle, pprint, statistics, sys, time
import numpy as np
from fractions import Fraction
from math import fsum as precise_sum
TINY = Fraction(1, 10**9)
"""


def compiled(source, variables):
    """Statements are separated by `;` or new lines, and the last is the value."""
    *statements, value = source.split("\n" if "\n" in source else "; ")
    body = "".join(f"\n    {line}" for line in [*statements, f"return {value}"])
    names = {"__name__": "expression"}
    exec(compile(f"{PRELUDE}\ndef function({', '.join(variables)}):{body}", "<expression>", "exec"), names)
    return names["function"]


def outcome(function, *arguments):
    try:
        with warnings.catch_warnings(action="ignore"):
            return plain_containers(function(*arguments))
    except (Exception, NotFollowed) as error:
        return type(error)


def plain_containers(value):
    """A lazy sort can only be decided while its path is running."""
    kind = DISGUISES.get(type(value), type(value))
    if kind is np.ndarray and type(value) is not CostArray:
        return np.asarray(value)
    return kind(map(plain_containers, value)) if kind in (list, tuple) else value


def paths(function, variables):
    space, follower = Space(variables), Follower(function)
    start, symbols = Region.orthant(space, positive=False), list(map(symbol, space.variables))
    follower.plain(lambda: outcome(function, *range(1, len(variables) + 1)))
    found, decisions = [], []
    while True:
        version, path = follower.version, Path(start, decisions)
        value = follower.symbolic(path, lambda: outcome(function, *symbols))
        follower.learn_mode()
        found, decisions = ([*found, (path, value)], path.next_decisions()) if follower.version == version else ([], [])
        if found and not decisions:
            return found


def at(value, point, reading):
    """With the type that it would have if costs were ints (reading 0) or Fractions (reading 1)."""
    if type(value) is CostArray:
        cells = [at(cell, point, reading) for cell in value.cells.flat]
        return np.array(cells, value.dtype).reshape(value.shape)
    if type(value) in (list, tuple):
        return type(value)(at(part, point, reading) for part in value)
    if not is_symbolic(value):
        return value
    form = value._form
    if isinstance(form, Quotient):
        exact = form.core.at(point) * math.prod(Fraction(f.at(point)) ** k for f, k in form.powers.items())
    else:
        exact = form.at(point)
    return value._kind[reading](exact)


def described(value):
    if type(value) in (list, tuple):
        return type(value), list(map(described, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, list(map(described, value.flat))
    return type(value), pytest.approx(value, nan_ok=True) if isinstance(value, float) else value


def assert_as_on_plain_numbers(source, values, variables="ab"):
    function = compiled(source, variables)
    explored = paths(function, list(variables))
    assert [str(path.obstacle) for path, _ in explored if path.obstacle] == []
    for numbers in product(values, repeat=len(variables)):
        point = (1, *numbers)
        [value] = [
            value
            for path, value in explored
            if all(f.at(point) > 0 if strict else f.at(point) >= 0 for f, strict in path.region.constraints)
        ]
        reading = int(type(numbers[0]) is Fraction)
        assert described(at(value, point, reading)) == described(outcome(function, *numbers)), numbers


def obstacles(source, variables="ab"):
    return {
        path.obstacle.operation.name for path, _ in paths(compiled(source, variables), list(variables)) if path.obstacle
    }
