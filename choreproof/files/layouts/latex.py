"""A LaTeX `tabular` or matrix, alone or within a paper."""

import re
from collections.abc import Iterator
from itertools import chain, repeat
from typing import NamedTuple

from choreproof.core.errors import InputError
from choreproof.files.documents import Document
from choreproof.files.layouts.latex_cells import Tokens, command, plain_cell
from choreproof.files.layouts.tables import Table
from choreproof.files.limits import check_size
from choreproof.files.values import is_meant_as_cost, shown

# For each environment, how many arguments come before its rows.
_ARGUMENTS = {
    **dict.fromkeys(("tabular*", "tabularx", "tabulary"), 2),
    **dict.fromkeys(("tabular", "array", "longtable", "tblr", "NiceTabular"), 1),
    **dict.fromkeys((f"{kind}matrix" for kind in ("", "p", "b", "B", "v", "V", "small")), 0),
}
_NAMES = "|".join(map(re.escape, _ARGUMENTS))
_BEGIN = re.compile(rf"\\begin\s*\{{({_NAMES})\}}")
_ENVIRONMENT = re.compile(rf"\\(begin|end)\s*\{{({_NAMES})\}}")
_BARE_ROW = re.compile(r"^[^\n&]*&[^\n]*\\\\[ \t]*(?:\\[a-z]+[ \t]*)?$", re.MULTILINE)
_COMMENT = re.compile(r"(\\.)|%.*")
_ROW_ENDS = ("\\", "tabularnewline", "cr")
# For each rule, how many arguments it takes.
_RULES = {
    **dict.fromkeys(("hline", "toprule", "midrule", "bottomrule", "hdashline"), 0),
    "cline": 1,
    "cmidrule": 1,
    "hhline": 1,
    "Xhline": 1,
    "specialrule": 3,
}
_SPACING = {"addlinespace": 0, "endhead": 0, "endfirsthead": 0, "noalign": 1, "caption": 1}
# What --latex writes.
_EXCERPT = re.compile(r"Showing \d+ of \d+ (?:agents|items)")
_COPIES = re.compile(r"(?:agent |e)\d+(?: \(× ?(\d{1,9})\))?")
_GOODS = re.compile(r"^% The numbers are values of goods\.$", re.MULTILINE)


class _Row(NamedTuple):
    cells: list[str]
    under_rule: bool
    is_spanned: bool  # a cell is several columns wide


def is_latex(document: Document) -> bool:
    start = document.head.lstrip()
    if document.has_suffix(".tex") or _BEGIN.search(start):
        return True
    return bool(_BARE_ROW.search(_COMMENT.sub(r"\1", start[:5000]))) and "&" in start.rstrip().rsplit("\\\\", 2)[-2]


def is_latex_for_goods(document: Document) -> bool:
    return bool(_GOODS.search(document.head))


def read_latex(document: Document) -> Table:
    text = _COMMENT.sub(r"\1", document.printout())
    bodies = list(_bodies(text))
    if not bodies and not _BARE_ROW.search(text):
        raise InputError(r"it has no table: expected \begin{tabular} or a matrix")
    if len(bodies) > 1:
        document.notes.warn(f"of its {len(bodies)} tables, only the first was read")
    document.note_rounding()
    tokens = Tokens(bodies[0][1].lstrip() if bodies else text)
    for _ in range(_ARGUMENTS[bodies[0][0]] if bodies else 0):
        tokens.argument()
    rows = [(k, row) for k, row in enumerate(_rows(tokens), 1) if any(row.cells) and not _is_caption(row, k)]
    under_rules = [row.under_rule for _, row in rows[1:]]
    has_header = under_rules[:1] == [True] and not all(under_rules[1:] or [False])
    numbered = _unfolded([(k, row.cells) for k, row in rows])
    return Table(lambda: numbered, document.notes, delimiter="&", header_row=rows[0][0] if has_header else None)


def _bodies(text: str) -> Iterator[tuple[str, str]]:
    """Each outermost table's environment, and what it holds."""
    opened: list[re.Match[str]] = []
    for mark in _ENVIRONMENT.finditer(text):
        if mark[1] == "begin":
            opened.append(mark)
        elif opened and (begin := opened.pop()) and not opened:
            yield begin[2], text[begin.end() : mark.start()]
    if opened:
        raise InputError(rf"\begin{{{opened[0][2]}}} has no \end: is it cut short?")


def _rows(tokens: Tokens) -> Iterator[_Row]:
    cells, depth, under_rule, is_spanned = [""], 0, False, False
    for token in tokens:
        name = None if depth else command(token)
        depth += (token == "{") - (token == "}")
        if depth < 0:
            raise InputError("a brace } is never opened")
        if name in _ROW_ENDS:
            tokens.skip_option()
            yield _Row(list(map(plain_cell, cells)), under_rule, is_spanned)
            cells, under_rule, is_spanned = [""], False, False
        elif name in _RULES or name in _SPACING:
            under_rule |= name in _RULES
            tokens.skip_option()
            if name == "cmidrule":
                tokens.skip_option("(", ")")
            for _ in range((_RULES | _SPACING)[name]):
                tokens.argument()
        elif name == "multicolumn":
            columns, _alignment, text = (tokens.argument() for _ in range(3))
            cells[-1] += text
            is_spanned |= columns.strip() != "1"
        elif token == "&" and not depth:
            cells.append("")
        else:
            cells[-1] += token
    if depth:
        raise InputError("a brace { is never closed")
    yield _Row(list(map(plain_cell, cells)), under_rule, is_spanned)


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


def _is_caption(row: _Row, number: int) -> bool:
    """A heading over several columns, or a remark under them."""
    if not row.is_spanned:
        return False
    if _EXCERPT.search(row.cells[0]):
        raise InputError(f"it shows only a part of the instance ({shown(row.cells[0])}): use the JSON output")
    if any(map(is_meant_as_cost, row.cells)):
        raise InputError(rf"row {number} has a cell over several columns: write each cost without \multicolumn")
    return True
