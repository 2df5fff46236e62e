"""Tables with bars between the cells and a rule under the header: Markdown, Org, and boxes drawn in a terminal."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from choreproof.files.documents import Document
from choreproof.files.layouts.latex_cells import plain_cell
from choreproof.files.layouts.tables import Table

_BAR = re.compile(r"(?<!\\)[|│┃║┆]")
_RULE_CHARACTERS = re.compile(r"[-=:+| \t\u2500-\u257f]++")
_STROKE = re.compile(r"--|==|:-|-:|\| ?- ?\||[─━═]")
_EMPHASIS = re.compile(r"(\*{1,3}|_{1,2}|`)(?=\S)(.+)(?<=\S)\1")
_POLARS_TYPES = re.compile(r"---|[iuf]\d{1,3}|str|cat")

_Line = tuple[int, str]


def is_grid(document: Document) -> bool:
    lines = enumerate(document.head.split("\n")[:5000], 1)
    return any(map(_is_table, _blocks(lines)))


def read_grid(document: Document) -> Table:
    document.note_rounding()
    tables = [block for block in _blocks(enumerate(document.head.split("\n"), 1)) if _is_table(block)]
    if len(tables) > 1:
        document.notes.leave_out("the later tables", f"of its {len(tables)} tables, only the first was read")
    first = tables[0]
    is_polars = "┆" in first[1][1]

    def rows() -> Iterator[tuple[int, list[str]]]:
        ended = None
        for number, line in islice(enumerate(document.lines(), 1), first[0][0] - 1, None):
            if not _is_part(line):
                ended = ended or number
            elif ended:
                if len(tables) == 1:
                    document.notes.warn(f"the table ends above row {ended}, so row {number} was not read")
                return
            elif not _is_rule(line):
                cells = _cells(line.strip())
                if not (is_polars and all(map(_POLARS_TYPES.fullmatch, cells))):
                    yield number, cells

    return Table(rows, document.notes, delimiter="|", header_row=_header_row(first))


def _is_rule(line: str) -> bool:
    return bool(
        _RULE_CHARACTERS.fullmatch(line.strip()) and re.search(r"[|+\u2502-\u257f]", line) and _STROKE.search(line)
    )


def _is_part(line: str) -> bool:
    return bool(_BAR.search(line)) or _is_rule(line)


def _blocks(lines: Iterable[_Line]) -> Iterator[list[_Line]]:
    return (list(block) for is_part, block in groupby(lines, lambda line: _is_part(line[1])) if is_part)


def _is_table(block: list[_Line]) -> bool:
    return {_is_rule(line) for _, line in block[:4]} == {True, False}


def _header_row(block: list[_Line]) -> int | None:
    """The first row, if a rule of its own sets it apart."""
    is_rule = [_is_rule(line) for _, line in block]
    first = is_rule.index(False)
    inner = [line for (_, line), rule in zip(block[first:-1], is_rule[first:]) if rule]
    is_unique = len(inner) == 1 and (not first or len(block) > 5)
    return block[first][0] if is_unique or (inner and re.search("[=═━]", inner[0])) else None


def _cells(line: str) -> list[str]:
    cells = _BAR.split(line)
    return list(map(_plain, cells[not cells[0] : len(cells) - (not cells[-1])]))


def _plain(cell: str) -> str:
    cell = cell.strip()
    while len(cell) < 200 and (emphasised := _EMPHASIS.fullmatch(cell)):
        cell = emphasised[2]
    return plain_cell(cell) if cell.count("$") > 1 else re.sub(r"\\([|*_#`])", r"\1", cell)
