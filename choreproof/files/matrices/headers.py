"""Whether the first row and the first column of a matrix hold names. Numbers there may be either."""

from collections.abc import Sequence
from itertools import pairwise

from choreproof.files.layouts.tables import TITLE_ROWS, Table, TableRow
from choreproof.files.matrices.sides import agent_likeness, heads_agents, heads_items
from choreproof.files.values import counts_off, heading_key, is_meant_as_cost, is_text, shown


def starts_with_header(rows: Sequence[TableRow], margin: int, table: Table) -> bool:
    corner, *others = rows[0].cells[margin:]
    is_set_apart = rows[0].number == table.header_row
    if table.is_frame:
        return is_set_apart
    if others and all(map(is_text, filter(None, others))) and not is_meant_as_cost(corner):
        return True
    below = [row.cell(margin) for row in rows[1:]]
    as_names = f"row {rows[0].number} was read as the items' names; if it holds costs, add a header above it"
    if is_set_apart and is_meant_as_cost(corner):
        if not (is_header := counts_off([corner, *others]) or _is_a_run([corner, *others])):
            table.notes.warn(f"row {rows[0].number} stands where a header does, but was read as costs")
        elif corner != "0":
            table.notes.warn(as_names)
        return is_header
    if corner:
        if heads_agents(corner) or heads_items(corner) or (not others and is_text(corner)):
            return True
        if is_set_apart and (counts_off(others) or _is_a_run(others)) and not agent_likeness([corner]):
            table.notes.warn(as_names)
            return True
        return _is_index_of_floats(rows, margin)
    # An empty corner among numbers may be a missing cost, unless the numbers count off the rows and columns.
    return is_set_apart or any(map(is_text, below + others)) or (counts_off(others) and counts_off(below))


def _is_index_of_floats(rows: Sequence[TableRow], margin: int) -> bool:
    """pandas' header 0,1,2 shows itself where every cost has a decimal point, even the whole ones."""
    cells = [cell for row in rows[1:TITLE_ROWS] for cell in row.cells[margin:]]
    is_float = all("." in cell or cell == "inf" for cell in cells) and any(cell.endswith(".0") for cell in cells)
    return is_float and counts_off(rows[0].cells[margin:], [0])


def _is_a_run(cells: Sequence[str]) -> bool:
    """Three or more rising whole numbers, which may be ids."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    return len(numbers) == len(cells) > 2 and all(a < b for a, b in pairwise(numbers))


def starts_with_names(header: TableRow | None, body: Sequence[TableRow], margin: int) -> bool:
    cells = [row.cell(margin) for row in body]
    if not any(map(is_meant_as_cost, cells)):
        return True
    if header is None or heads_agents(corner := header.cell(margin)):
        return header is not None
    others = header.cells[margin + 1 :]
    if not others or not all(map(str.isdecimal, cells)) or len(set(cells)) < len(cells):
        return False
    # Whole numbers under a heading such as `paper` are ids, unless paper is one of the chores.
    if heads_items(corner):
        has_id = len(heading_key(corner).split()) > 1
        names_people = agent_likeness(others) > 0 or (_is_a_run(cells) and all(name[:1].isupper() for name in others))
        return has_id or names_people or (len(cells) > 1 and counts_off(cells))
    is_one_series = agent_likeness(others) < 0 and not agent_likeness([corner])
    return is_text(corner) and counts_off(cells) and (counts_off(others) or (is_one_series and len(cells) > 1))


def note_doubts(header: TableRow | None, body: Sequence[TableRow], margin: int, named: bool, table: Table) -> None:
    """About numbers that were read as costs, and may be labels."""
    top, side = body[0].cells[margin + named :], [row.cell(margin) for row in body]
    row, column = f"row {body[0].number} was read as costs", f"column {margin + 1} was read as costs"
    is_like_pandas = len(top) > 1 and len(side) > 1 and counts_off(top, [0])
    if named:
        if not header and (_is_a_run(top) or (is_like_pandas and not agent_likeness(side[:1]))):
            table.notes.warn(f"{row}; if it numbers the items, start it with 'agent'")
        if 0 < len(hashed := [name for name in side if name.startswith("#")]) < len(side):
            table.notes.warn(f"{shown(hashed[0])} was read as a name; a comment starts with # and a space")
    elif header:
        corner = header.cell(margin)
        is_counted = header.number == table.header_row and counts_off(side) and not agent_likeness([corner])
        if _is_a_run(side) or (len(set(side)) == len(side) > 1 and (is_counted or heads_items(corner))):
            table.notes.warn(f"{column}; if it numbers the agents, head it 'agent'")
    else:
        if is_like_pandas:
            table.notes.warn(
                f"{row} of an agent; if it is the header that pandas writes, remove it or use header=False"
            )
        if len(side) > 2 and len(top) > 1 and counts_off(side, [0]):
            table.notes.warn(f"{column}; if it is the index that pandas writes, remove it or use index=False")
