"""A LaTeX `tabular` or matrix, alone or within a paper."""

import re
from collections.abc import Iterator
from itertools import chain, repeat
from typing import NamedTuple

from choreproof.core.errors import InputError
from choreproof.files.documents import Document
from choreproof.files.layouts.latex_cells import Tokens, command, plain_cell
from choreproof.files.layouts.latex_context import ARGUMENTS, BEGIN, Environment, check_stands_alone, environments
from choreproof.files.layouts.tables import Table, TableRow
from choreproof.files.limits import check_size
from choreproof.files.values import Notes, is_meant_as_cost, shown

_BARE_ROW = re.compile(r"^(?=[^\n&]*+&).*\\\\[ \t]*+(?:\\[a-z]++[ \t]*+)?$", re.MULTILINE)
_COMMENT = re.compile(r"(\\.)|%.*")
_ROW_ENDS = ("\\", "tabularnewline", "cr")
# For each rule, how many arguments it takes.
_RULES = dict.fromkeys(("hline", "toprule", "midrule", "bottomrule", "hdashline"), 0)
_RULES |= {"cline": 1, "cmidrule": 1, "hhline": 1, "Xhline": 1, "specialrule": 3}
_SPACING = {"addlinespace": 0, "endhead": 0, "endfirsthead": 0, "noalign": 1, "caption": 1}
# What --latex writes.
_EXCERPT = re.compile(r"Showing \d+ of \d+ (?:agents|items)")
_COPIES = re.compile(r"(?:agent |e)\d+(?: \(× ?(\d{1,9})\))?")
_GOODS = re.compile(r"^% The numbers are values of goods\.$", re.MULTILINE)
_COLUMN_RULED_OFF = re.compile(r"[| ]*+[lcr] *+\|[| ]*+(?:[lcr] *+){2,}+[| ]*+")


class _Row(NamedTuple):
    cells: list[str]
    rule: str  # the one above it
    is_spanned: bool  # a cell is several columns wide


def is_latex(document: Document) -> bool:
    start = document.head.lstrip()
    if document.has_suffix(".tex") or BEGIN.search(start):
        return True
    return bool(_BARE_ROW.search(_COMMENT.sub(r"\1", start[:5000]))) and "&" in start.rstrip().rsplit("\\\\", 2)[-2]


def is_latex_for_goods(document: Document) -> bool:
    return bool(_GOODS.search(document.head))


def read_latex(document: Document) -> Table:
    document.note_rounding()
    table = _first_table(_COMMENT.sub(r"\1", document.printout()), document.notes)
    tokens = Tokens(table.body.lstrip())
    arguments = [tokens.argument() for _ in range(ARGUMENTS.get(table.name, 0))]
    every_row = list(enumerate(_rows(tokens), 1))
    rows = [(k, row) for k, row in every_row if any(row.cells) and not row.is_spanned]
    spans = [_span(k, row.cells, rows) for k, row in every_row if any(row.cells) and row.is_spanned]
    numbered = _unfolded([(k, row.cells) for k, row in rows])
    return Table(
        lambda: numbered,
        document.notes,
        delimiter="&",
        header_row=rows[0][0] if _is_ruled_off([row for _, row in rows], every_row[-1][1]) else None,
        is_column_ruled_off=any(map(_COLUMN_RULED_OFF.fullmatch, arguments)),
        spans=spans,
    )


def _is_ruled_off(rows: list[_Row], end: _Row) -> bool:
    """Whether a rule sets the first row apart, as it does not where every row has the same rule under it."""
    if len(rows) < 2 or not rows[1].rule:
        return False
    if len(rows) > 2:
        return any(row.rule != rows[1].rule for row in rows[2:])
    return end is rows[1] or end.rule != rows[1].rule or not is_meant_as_cost(rows[0].cells[0])


def _first_table(text: str, notes: Notes) -> Environment:
    """One with numbers, since a list of authors is a tabular too. Rows without an environment also serve."""
    found = list(environments(text))
    found = [table for table in found if re.search(r"(?<![#^\d])\d", table.body)] or found
    if not found and not _BARE_ROW.search(text):
        raise InputError(r"it has no table: expected \begin{tabular} or a matrix")
    if len(found) > 1:
        notes.leave_out("the later tables", f"of its {len(found)} tables, only the first was read")
    if r"\caption" in text:
        notes.leave_out("the caption")
    check_stands_alone(table := found[0] if found else Environment("", text, "", ""))
    return table


def _rows(tokens: Tokens) -> Iterator[_Row]:
    cells, depth, rule, is_spanned = [[""]], 0, "", False
    for token in tokens:
        name = None if depth else command(token)
        depth += (token == "{") - (token == "}")
        if depth < 0:
            raise InputError("a brace } is never opened")
        if name in _ROW_ENDS:
            tokens.skip_option()
            yield _Row([plain_cell("".join(cell)) for cell in cells], rule, is_spanned)
            cells, rule, is_spanned = [[]], "", False
        elif name in _RULES or name in _SPACING:
            rule += name * (name in _RULES and len(rule) < 20)
            tokens.skip_option()
            if name == "cmidrule":
                tokens.skip_option("(", ")")
            for _ in range((_RULES | _SPACING)[name]):
                tokens.argument()
        elif name == "multicolumn":
            columns, _alignment, text = (tokens.argument() for _ in range(3))
            cells[-1].append(text)
            is_spanned |= columns.strip() != "1"
        elif token == "&" and not depth:
            cells.append([])
        else:
            cells[-1].append(token)
    if depth:
        raise InputError("a brace { is never closed")
    yield _Row([plain_cell("".join(cell)) for cell in cells], rule, is_spanned)


def _unfolded(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """--latex writes equal neighbours once, with their count."""
    if len(rows) < 2 or rows[0][1][0] or len({len(cells) for _, cells in rows}) > 1:
        return rows
    (top, (_, *items)), *body = rows
    found = [_COPIES.fullmatch(name) for name in (*items, *(cells[0] for _, cells in body))]
    copies = [int(match[1] or 1) for match in found if match]
    if len(copies) < len(found) or set(copies) == {1}:
        return rows
    across, down = copies[: len(items)], copies[len(items) :]
    check_size(sum(down), sum(across))
    full = ((k, list(chain(*map(repeat, cells[1:], across)))) for k, cells in body)
    return [
        (top, ["", *(f"e{e + 1}" for e in range(sum(across)))]),
        *((k, [f"agent {i}", *costs]) for i, (k, costs) in enumerate(chain(*map(repeat, full, down)), 1)),
    ]


def _span(number: int, cells: list[str], rows: list[tuple[int, _Row]]) -> TableRow:
    """A row with a cell over several columns may be a heading above the costs, or a remark under them."""
    if _EXCERPT.search(cells[0]):
        raise InputError(f"it shows only a part of the instance ({shown(cells[0])}): use the JSON output")
    if any(map(is_meant_as_cost, cells)) or (len(rows) > 2 and rows[1][0] < number < rows[-1][0]):
        raise InputError(rf"row {number} has a cell over several columns: write each cost without \multicolumn")
    is_remark = bool(rows) and number > rows[-1][0]
    return TableRow(number, [" ".join(cells).strip()] if is_remark else cells, len(cells))
