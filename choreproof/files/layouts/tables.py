"""Rows of text, whatever layout they came in. They are read afresh for each pass, so that none need be held."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from choreproof.core.errors import InputError
from choreproof.files.layouts.numerals import Numerals
from choreproof.files.limits import check_cells
from choreproof.files.values import Notes, composed, heading_key, shown, some

TITLE_ROWS = 20  # how far down a header may stand
WIDEST_LIST = 200  # how many columns are searched for a heading

NumberedRows = Iterable[tuple[int, Sequence[str]]]
Columns = dict[str, int]  # the column of each role
Headings = Mapping[str, Sequence[str]]  # the spellings of each role, best first

_PADDING = re.compile(r"^[\s\u200b\ufeff]+|(?<![\s\u200b\ufeff])[\s\u200b\ufeff]+$")


class TableRow(NamedTuple):
    number: int  # from 1, as an editor shows it
    cells: list[str]  # trimmed, and without the empty ones at the end
    width: float  # how many cells were written; a sheet's rows have no end

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def place(self, column: int) -> str:
        return f"row {self.number}, column {column + 1}"


class _Trimmed(dict[str, str]):
    """Also makes equal cells one object, which keeps a large table small."""

    def __missing__(self, cell: str) -> str:
        trimmed = self[cell] = cell.strip() if cell.isascii() else composed(_PADDING.sub("", cell))
        return trimmed


@dataclass
class Table:
    """The rows that are not blank."""

    source: Callable[[], NumberedRows]
    notes: Notes
    delimiter: str = ""
    header_row: int | None = None  # the number of a row that the layout sets apart, as Markdown does with a rule
    is_frame: bool = False  # then `header_row` is surely the header, and 0 says that there is none
    is_column_ruled_off: bool = False
    spans: Sequence[TableRow] = ()  # headings over several columns, which are not among the rows
    comment: Sequence[str] = ()  # the last one above the rows

    def __post_init__(self) -> None:
        self._texts = _Trimmed()
        self.plain_number = Numerals(self._texts.values(), self.delimiter, self.notes)
        self.top = list(islice(self.rows(), 2 * TITLE_ROWS))
        if not self.top:
            raise InputError("it is empty")

    def rows(self, after: int = 0) -> Iterator[TableRow]:
        written = 0
        for number, raw in self.source():
            check_cells(written := written + len(raw))
            cells = list(map(self._texts.__getitem__, raw))
            while cells and not cells[-1]:
                cells.pop()
            if cells and number > after:
                yield TableRow(number, cells, len(raw) if self.delimiter else math.inf)

    def headers(self, headings: Headings) -> Iterator[tuple[Columns, TableRow]]:
        """Each row near the top, with the column of each role that it names."""
        comment = TableRow(0, list(map(str.strip, self.comment)), len(self.comment))
        for header in [*self.top[:TITLE_ROWS], comment]:
            keys = list(map(column_key, header.cells[:WIDEST_LIST]))
            found = {role: next((s for s in spellings if s in keys), None) for role, spellings in headings.items()}
            yield {role: keys.index(key) for role, key in found.items() if key}, header

    def records(self, header: TableRow, columns: Mapping[str, int]) -> Iterator[TableRow]:
        """The rows under a header. Joined files repeat it."""
        keys = list(map(column_key, header.cells))
        if titles := [row.cells[0] or row.cells[-1] for row in (*self.spans, *self.top) if row.number < header.number]:
            self.notes.leave_out(f"the heading {some(titles, 2)}")
        for column in columns.values():
            if keys[column] and keys.count(keys[column]) > 1:
                raise InputError(f"row {header.number}: two columns are headed {shown(header.cells[column])}")
        for row in self.rows(header.number):
            if len(row.cells) > len(header.cells):
                raise InputError(f"row {row.number} has {len(row.cells)} cells, but the header has {len(header.cells)}")
            if row.cells != header.cells:
                yield row


def column_key(heading: str) -> str:
    """Some systems start their header with `#`."""
    return heading_key(heading).removeprefix("# ")
