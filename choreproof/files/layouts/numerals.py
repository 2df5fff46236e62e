"""How a table writes its numbers: decimal commas, thousands separators, and the noise of binary floats."""

import math
import re
import struct
from collections.abc import Collection
from decimal import Decimal
from functools import cached_property

from choreproof.core.errors import InputError
from choreproof.core.numbers import MAX_DIGITS
from choreproof.files.values import Notes, narrow, shown

_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[+-]?\d*+([.,])\d++(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' \u00a0\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_SAVETXT = re.compile(r"\d\.\d{18}e[+-]\d+")
_FAITHFUL_DIGITS = 15  # any decimal this short comes back from a float unchanged
_FAITHFUL_SINGLE_DIGITS = 6


class Numerals:
    """Respells a cell in the light of all the table's `cells`."""

    def __init__(self, cells: Collection[str], delimiter: str, notes: Notes) -> None:
        self._cells, self._delimiter, self._notes = cells, delimiter, notes
        self._noted = False

    def __call__(self, cell: str) -> str:
        """The cell with a decimal point and no thousands separators."""
        if len(cell) > 3 * MAX_DIGITS:  # it will be refused
            return cell
        cell = narrow(cell).replace("+∞", "∞")
        if (either := _EITHER_WAY.fullmatch(cell)) and self._decimal_marks != {either[1]}:
            whole, decimal = cell.replace(either[1], ""), cell.replace(",", ".") + "0"
            raise InputError(f"{shown(cell)} is ambiguous: write {whole} or {decimal}")
        if _DECIMAL.fullmatch(cell):
            return self._without_noise(cell.replace(",", "."))
        if self._delimiter == " " and re.fullmatch(r"0\d\d", cell):
            self._notes.warn("every space was read as the end of a number: write thousands without spaces")
        if grouped := _GROUPED.fullmatch(cell):
            if grouped[2] == " " and " 0" not in cell and self._delimiter != "&":
                self._notes.warn("digits with spaces between them, as in 100 400, were read as one number")
            return grouped[1].replace(grouped[2], "") + (f".{grouped[4]}" if grouped[3] else "")
        return cell

    @cached_property
    def _decimal_marks(self) -> Collection[str]:
        """Those used by cells that can be read in one way only."""
        cells = (cell for cell in self._cells if not _EITHER_WAY.fullmatch(cell))
        marks = {match[1] for cell in cells if (match := _DECIMAL.fullmatch(cell))}
        return marks or {"," if self._delimiter == ";" else "."}

    def _without_noise(self, number: str) -> str:
        if not _is_long(number) or not self._holds_floats:
            return number
        value = float(number)
        meant = self._singles.get(value) or repr(value)
        if Decimal(number) in (Decimal(value), Decimal(meant)) and value not in self._singles:
            return number
        if _digits(meant) > _FAITHFUL_DIGITS and not _SAVETXT.fullmatch(number):
            return number
        if not self._noted and Decimal(meant) != Decimal(number):
            self._noted = True
            self._notes.warn(
                f"its long numbers are printed floats, so {number} was read as {meant}; p/q is always exact"
            )
        return meant

    @cached_property
    def _long_numbers(self) -> list[str]:
        numbers = (cell.replace(",", ".") for cell in map(narrow, self._cells) if _DECIMAL.fullmatch(cell))
        return list(filter(_is_long, numbers))

    @cached_property
    def _holds_floats(self) -> bool:
        """Whether each long number is just what a float prints as. One that is not shows that digits are meant."""
        return all(map(_is_printed_float, self._long_numbers))

    @cached_property
    def _singles(self) -> dict[float, str]:
        """The short decimal behind each long number, if all of them are 32-bit floats."""
        meant = {value: f"{value:.{_FAITHFUL_SINGLE_DIGITS}g}" for value in map(float, self._long_numbers)}
        fit = all(abs(v) < 1e38 and struct.unpack("f", struct.pack("f", float(s)))[0] == v for v, s in meant.items())
        return meant if fit else {}


def _digits(number: str) -> int:
    return len(number.lower().partition("e")[0].replace(".", "").strip("+-0"))


def _is_long(number: str) -> bool:
    return _FAITHFUL_DIGITS < len(number) < 100 and _digits(number) > _FAITHFUL_DIGITS


def _is_printed_float(number: str) -> bool:
    value = float(number)
    if not 0 < abs(value) < math.inf:
        return False
    return Decimal(number) in (Decimal(f"{value:.{_digits(number) - 1}e}"), Decimal(repr(value)))
