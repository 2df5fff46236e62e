"""Taking away what surrounds a matrix: titles, comments, its size, and a second column of labels."""

import re

from choreproof.files.layouts.tables import TITLE_ROWS, TableRow
from choreproof.files.matrices.labels import Numbering, is_heading, numbering, roles, starts_series
from choreproof.files.values import Notes, counts_off, is_meant_as_cost, is_text, shown

_LABELLED = re.compile(r"([^:=]++)[:=] *+[\[(]?([\d./]+|inf)")


def tidied(rows: list[TableRow], may_doubt: bool, notes: Notes) -> list[TableRow]:
    rows = _with_index_name_in_corner(_with_labels_apart(_without_comments(rows, notes)))
    return _without_size(rows, may_doubt, notes)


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
        is_as_wide, has_text = len(row.cells) == width, any(map(is_text, rest))
        if is_as_wide and has_names and not has_text:
            notes.warn("a row that starts with # and no space was read as an agent's; a comment needs the space")
            return False
        is_header = is_as_wide and row.number < plain[0].number and all(map(is_text, rest))
        return not is_header and (is_as_wide or has_text or not has_names)

    if len(kept := [row for row in rows if not is_comment(row)]) < len(rows):
        notes.leave_out("rows that start with #")
    return kept


def _with_labels_apart(rows: list[TableRow]) -> list[TableRow]:
    """As in `Ann: 4, 0, 2`, where no separator follows the name."""
    found = [match for row in rows if (match := _LABELLED.fullmatch(row.cells[0])) and is_text(match[1].strip())]
    if len({match[1] for match in found}) < max(len(rows), 2):  # as in `i=1` and `i=2`
        return rows
    apart = ([match[1].strip(), match[2], *row.cells[1:]] for row, match in zip(rows, found))
    return [row._replace(cells=[*cells[:-1], cells[-1].rstrip("])")]) for row, cells in zip(rows, apart)]


def _with_index_name_in_corner(rows: list[TableRow]) -> list[TableRow]:
    """pandas prints the name of its index on a line of its own, under that of its columns."""
    if len(rows) < 3 or len(rows[1].cells) > 1 or len(rows[2].cells) < 2:
        return rows
    (name,), short = rows[1].cells, len(rows[0].cells) < len(rows[2].cells)
    is_blank_line = rows[1].width == 1 and not rows[0].cells[0]
    if len(rows[0].cells) < 2 or not (is_heading(name) or (is_blank_line and is_text(name))):
        return rows
    corner = name if short or not is_heading(rows[0].cells[0]) else f"{name} / {rows[0].cells[0]}"
    return [rows[0]._replace(cells=[corner, *rows[0].cells[not short :]]), *rows[2:]]


def _without_size(rows: list[TableRow], may_doubt: bool, notes: Notes) -> list[TableRow]:
    """Programs often read the number of agents, and perhaps of items, before the matrix."""
    if [row.cells for row in rows[:2]] == [[str(len(rows) - 2)], [str(len(rows[-1].cells))]] and rows[-1].cells[1:]:
        rows = rows[:1] + rows[2:]  # each on a line of its own
    size, first = [str(len(rows) - 1), str(len(rows[-1].cells))], rows[0]
    if len(rows) < 3 or first.cells not in (size, size[:1]) or is_text(rows[-1].cells[0]):
        return rows
    if len(first.cells) < len(rows[-1].cells):
        notes.leave_out(f"the size in row {first.number}")
        return rows[1:]
    if first.cells == size and may_doubt:
        notes.warn(f"row {first.number} may give the matrix's size: if so, remove it, and if not, add --no-header")
    return rows


def title_count(rows: list[TableRow]) -> int:
    """A title is a lone text, or a short row of text above the items' names."""
    filled = [[cell for cell in row.cells if cell] for row in rows[: TITLE_ROWS + 1]]
    width, is_names = max(map(len, filled)), [all(map(is_text, cells)) for cells in filled]
    for k, cells in enumerate(filled[:-1]):
        lone = len(cells) == 1 < width and (width > 2 or bool(rows[k].cells[0]))  # else it may name the only item
        later = (len(filled[j]) for j in range(k + 1, len(filled)) if is_names[j])
        above_names = len(cells) < width and max(later, default=0) >= max(width - 1, len(cells))
        if not is_text(cells[0]) or not (above_names or lone):
            return k
    return len(filled) - 1


def with_one_label_column(rows: list[TableRow], margin: int, notes: Notes) -> list[TableRow]:
    """pandas writes its index before a column of names, and an export a title or a name after an id."""
    header, *body = rows
    first, second = ([row.cell(k) for row in body] for k in (margin, margin + 1))
    are_names, kind = all(map(is_text, second)), roles(header.cell(margin + 1))
    is_index = header.cell(margin) in ("", "Unnamed: 0", "index") and numbering(first)
    is_id_and_name = are_names and re.fullmatch(r"[an]+|[in]+", roles(header.cell(margin)) + kind)
    if len(spanning := list(filter(None, first))) == 1 < len(first) and not any(header.cells[: margin + 2]):
        header = header._replace(cells=[*header.cells[: margin + 1], *spanning, *header.cells[margin + 2 :]])
        dropped, what, kind = margin, f"the heading {shown(spanning[0])}", "n"  # beside all rows, it acts as the corner
    elif is_index and (are_names or (re.fullmatch(r"an?|.*n", kind) and numbering(second))):
        dropped, what = margin, "the index in the first column"
    elif is_id_and_name and len(set(first)) == len(first):
        dropped, what = margin + 1, f"the column {shown(header.cell(margin + 1))}"
    else:
        is_odd = is_index and not starts_series(header.cell(margin + 1), header.cells[margin + 2 :])
        if is_odd and counts_off(first, [0]) and numbering(second, body[0].cells[margin + 2 :]) == Numbering.CLEAR:
            notes.warn(f"column {margin + 2} was read as costs; if it names the agents, head it 'agent'")
        return rows
    if not body or len(header.cells) < margin + 3:
        return rows
    notes.leave_out(what)
    if not are_names and kind[0] == "?":
        notes.warn(f"{shown(header.cell(margin + 1))} was read as the agents' ids; if it is an item, add --row-names")
    return [row._replace(cells=row.cells[:dropped] + row.cells[dropped + 1 :]) for row in (header, *body)]
