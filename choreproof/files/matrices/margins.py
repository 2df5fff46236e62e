"""Taking away what surrounds a matrix: titles, comments, labels and the index of pandas."""

import re

from choreproof.files.layouts.tables import TITLE_ROWS, TableRow
from choreproof.files.matrices.sides import heads_agents, heads_items
from choreproof.files.values import Notes, counts_off, is_meant_as_cost, is_text

_LABELLED = re.compile(r"([^:=]*[^:=\s]) ?[:=] *[\[(]?([\d./]+|inf)")


def tidied(rows: list[TableRow], notes: Notes) -> list[TableRow]:
    return _without_index(_with_index_name_in_corner(_with_labels_apart(_without_comments(rows, notes))))


def _without_comments(rows: list[TableRow], notes: Notes) -> list[TableRow]:
    """Those with no space after the `#`, which only the other rows can tell from a name or a heading."""
    plain = [row for row in rows if not row.cells[0].startswith("#") or is_meant_as_cost(row.cells[0])]
    if len(plain) in (0, len(rows)):
        return rows
    has_names, width = not is_meant_as_cost(plain[-1].cell(0)), len(plain[-1].cells)

    def is_comment(row: TableRow) -> bool:
        first, *rest = row.cells
        if not first.startswith("#") or first == "#" or is_meant_as_cost(first):
            return False
        is_as_wide, is_on_top = len(row.cells) == width, row.number < plain[0].number
        if is_as_wide and ((has_names and not any(map(is_text, rest))) or (is_on_top and all(map(is_text, rest)))):
            return False
        if is_as_wide and not any(map(is_text, rest)):
            notes.warn(f"row {row.number} starts with #, so it was read as a comment")
        return is_as_wide or any(map(is_text, rest)) or not has_names

    return [row for row in rows if not is_comment(row)]


def _with_labels_apart(rows: list[TableRow]) -> list[TableRow]:
    """As in `Ann: 4, 0, 2`, where no separator follows the name."""
    if not all(
        _LABELLED.fullmatch(row.cells[0]) and not is_meant_as_cost(re.split("[:=]", row.cells[0])[0]) for row in rows
    ):
        return rows
    apart = [(row, [*_LABELLED.findall(row.cells[0])[0], *row.cells[1:]]) for row in rows]
    names = {cells[0] for _, cells in apart}
    if len(names) < max(len(rows), 2):  # as in `i=1` and `i=2`
        return rows
    return [row._replace(cells=[*cells[:-1], cells[-1].rstrip("])")]) for row, cells in apart]


def _without_index(rows: list[TableRow]) -> list[TableRow]:
    """pandas counts the rows from 0 even where a column has their names."""
    header, *body = rows
    is_index = header.cells[0] in ("", "Unnamed: 0") and counts_off([row.cells[0] for row in body], [0])
    if body and is_index and all(is_text(row.cell(1)) for row in body):
        return [row._replace(cells=row.cells[1:]) for row in rows if len(row.cells) > 1]
    return rows


def _with_index_name_in_corner(rows: list[TableRow]) -> list[TableRow]:
    """pandas prints the name of its index on a line of its own, under the header."""
    if len(rows) < 3 or len(rows[1].cells) > 1 or len(rows[2].cells) < 2:
        return rows
    (name,), short = rows[1].cells, len(rows[0].cells) < len(rows[2].cells)
    is_blank_line = rows[1].width == 1 and not rows[0].cells[0]
    if len(rows[0].cells) < 2 or not (heads_agents(name) or heads_items(name) or (is_blank_line and is_text(name))):
        return rows
    return [rows[0]._replace(cells=[name, *rows[0].cells[not short :]]), *rows[2:]]


def without_title(rows: list[TableRow]) -> list[TableRow]:
    """A title is a lone text, or a short row of text above the items' names."""
    filled = [[cell for cell in row.cells if cell] for row in rows[: TITLE_ROWS + 1]]
    width = max(map(len, filled))
    for k, cells in enumerate(filled[:-1]):
        lone = len(cells) == 1 < width and (width > 2 or bool(rows[k].cells[0]))  # else it may name the only item
        above_names = len(cells) < width and any(
            len(later) >= max(width - 1, len(cells)) and all(map(is_text, later)) for later in filled[k + 1 :]
        )
        if not is_text(cells[0]) or not (above_names or lone):
            return rows[k:]
    return rows[len(filled) - 1 :]
