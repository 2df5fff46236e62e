"""Each operation on symbolic costs is run along every path, and compared there with `Fraction`."""

import copy
import heapq
import math
import numbers
from fractions import Fraction

import pytest

from choreproof.smt.code.regions import Region
from choreproof.smt.code.symbolic import Path, Symbolic, follow, symbol
from choreproof.smt.code.type_tests import HonestTypeTests
from choreproof.smt.linear import Space

TINY = Fraction(1, 10**9)
GRID = [Fraction(k, 2) for k in (0, 1, 2, 4, 2001)]

OPERATIONS = [
    *("a + b", "a - b", "-a", "+a", "abs(a - b)", "a + 1", "1 + a", "a - 2", "2 - a", "a + True", "0 + a"),
    *("a + TINY", "TINY + a", "TINY - a", "a - TINY", "3 * a", "a * 3", "a * TINY", "TINY * a", "-2 * a", "0 * a"),
    *("a / 3", "a / TINY", "a / -2", "(a - a + 2) * b", "b * (a - a + 2)", "b / (a - a + 2)"),
    *(f"{left} {op} {right}" for op in ("<", "<=", ">", ">=", "==", "!=") for left, right in [
        ("a", "b"), ("a", "a"), ("a", "0"), ("1", "a"), ("a", "1000"), ("TINY", "a"), ("a", "0.5"), ("0.5", "a"),
        ("a", "math.inf"), ("math.inf", "a"), ("a", "-math.inf"), ("a", "math.nan"), ("a + TINY", "b"),
    ]),
    *("bool(a)", "not a - b", "a or b", "a and b", "a == None", "a != 'text'", "a in [b, 1]", "(a, b) < (b, 1)"),
    *("sum([a, b, a])", "min(a, b, 1)", "max([a, b], key=lambda x: -x)", "sorted([a, b, 1, a + b])"),
    *("heapq.nsmallest(2, [a, 1, b])", "heapq.heappushpop([a], b)", "copy.deepcopy([[a], b])", "copy.copy(a)"),
    *("a + math.inf", "math.inf - a", "a - math.inf", "min(math.inf, a)", "[a, b].index(max(a, b))"),
    *("isinstance(a, (int, Fraction))", "isinstance(a, numbers.Real)", "isinstance(a, float | list)"),
]  # fmt: skip


def paths(function):
    space = Space(["a", "b"])
    start, unexplored = Region.orthant(space, positive=False), [[]]
    while unexplored:
        path = Path(start, given := unexplored.pop())
        follow(path)
        with HonestTypeTests(function):
            value = function(*map(symbol, space.variables))
        unexplored += [[*path.decisions[:k], 1] for k in range(len(given), len(path.decisions))]
        assert path.obstacle is None
        yield path.region, value


def at(value, point):
    if type(value) is list:
        return [at(part, point) for part in value]
    return value._form.at(point) if type(value) is Symbolic else value


@pytest.mark.parametrize("operation", OPERATIONS)
def test_operation_behaves_as_on_fractions(operation):
    names = {"copy": copy, "heapq": heapq, "math": math, "numbers": numbers, "Fraction": Fraction, "TINY": TINY}
    function = eval(f"lambda a, b: {operation}", names)
    explored = list(paths(function))
    for point in ((1, a, b) for a in [*GRID, TINY] for b in [*GRID, TINY]):
        [value] = [
            value
            for region, value in explored
            if all(f.at(point) > 0 if strict else f.at(point) >= 0 for f, strict in region.constraints)
        ]
        assert at(value, point) == function(*point[1:])


def test_division_by_zero_raises_as_it_does_on_fractions():
    with pytest.raises(ZeroDivisionError):
        list(paths(lambda a, b: a / 0))
