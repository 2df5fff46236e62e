"""Numbering the instances of a class whose finite costs are whole numbers up to a limit."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from math import comb
from typing import NamedTuple

from choreproof.core.numbers import INF, Matrix, Number
from choreproof.properties.classes import CostClass


class Numbering(NamedTuple):
    """Each instance has exactly one number below `total`. Some numbers stand for a matrix outside the class."""

    kind: CostClass
    total: int
    matrix: Callable[[int], Matrix]

    def instances(self, numbers: range | None = None) -> Iterator[Matrix]:
        matrices = map(self.matrix, range(self.total) if numbers is None else numbers)
        return (costs for costs in matrices if self.kind.contains(costs))


def whole_instances(kind: CostClass, n: int, m: int, max_cost: int) -> Numbering:
    """A class without a numbering of its own gets that of all matrices, which is slower and as complete."""
    values = range(int(kind.no_zeros), max_cost + 1)
    return _NUMBERINGS.get(kind.name, _cell_by_cell)(kind, n, m, values)


def _digits(number: int, base: int, places: int) -> list[int]:
    digits = [0] * places
    for place in reversed(range(places)):
        number, digits[place] = divmod(number, base)
    return digits


def _falling(number: int, values: range, length: int) -> list[int]:
    """The falling sequence with this rank in the combinatorial number system."""
    sequence = []
    for left in range(length, 0, -1):
        place = bisect_right(range(len(values)), number, key=lambda k: comb(k + left - 1, left)) - 1
        number -= comb(place + left - 1, left)
        sequence.append(values[place])
    return sequence


def _falling_count(values: range, length: int) -> int:
    return comb(len(values) + length - 1, length) if length else 1


def _in_rows(cells: Sequence[Number], n: int, m: int) -> Matrix:
    return [cells[i * m : (i + 1) * m] for i in range(n)]


def _cell_by_cell(kind: CostClass, n: int, m: int, values: range) -> Numbering:
    base = len(values) + kind.has_infinite

    def matrix(number: int) -> Matrix:
        return _in_rows([values[k] if k < len(values) else INF for k in _digits(number, base, n * m)], n, m)

    return Numbering(kind, base ** (n * m), matrix)


def _column_by_column(kind: CostClass, n: int, m: int, values: range) -> Numbering:
    """An item has one value, and a set of agents for whom that is its cost."""
    masks = kind.masks(n)
    values = values[: 2 - values.start] if kind.name == "binary" else values
    # Where the others pay nothing, the value 0 and the empty set all give one column, which is listed once.
    has_blank = 0 in masks
    masks, values = (masks[:-1], values[1:]) if has_blank else (masks, values)
    base = has_blank + len(masks) * len(values)

    def column(digit: int) -> tuple[int, int]:
        if digit < has_blank:
            return 0, 0
        value, mask = divmod(digit - has_blank, len(masks))
        return masks[mask], values[value]

    def matrix(number: int) -> Matrix:
        columns = [column(digit) for digit in _digits(number, base, m)]
        return kind.matrix(n, tuple(mask for mask, _ in columns), [value for _, value in columns])

    return Numbering(kind, base**m, matrix)


def _falling_rows(kind: CostClass, n: int, m: int, values: range) -> Numbering:
    rows = _falling_count(values, m)
    return Numbering(kind, rows**n, lambda number: [_falling(k, values, m) for k in _digits(number, rows, n)])


def _two_values(kind: CostClass, n: int, m: int, values: range) -> Numbering:
    """First the constant matrices, then for each two values the matrices that hold both."""
    constants, mixed = len(values) if m else 1, max(2 ** (n * m) - 2, 0)

    def matrix(number: int) -> Matrix:
        if number < constants:
            return [[values.start + number] * m] * n
        pair, pattern = divmod(number - constants, mixed)
        high, low = _falling(pair, values[:-1], 2)
        return _in_rows([high + 1 if bit else low for bit in _digits(pattern + 1, 2, n * m)], n, m)

    return Numbering(kind, constants + comb(len(values), 2) * mixed, matrix)


_NUMBERINGS = {
    **dict.fromkeys(("restricted", "identical", "binary", "infinite", "graph"), _column_by_column),
    "ordered": _falling_rows,
    "bivalued": _two_values,
}
