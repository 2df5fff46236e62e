"""A cost matrix in a table, with or without names."""

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import Number
from choreproof.files.layouts.tables import Table, TableRow
from choreproof.files.limits import check_size
from choreproof.files.matrices.headers import note_doubts, starts_with_header, starts_with_names
from choreproof.files.matrices.margins import tidied, without_title
from choreproof.files.matrices.sides import heads_agents, heads_items, oriented, transposed
from choreproof.files.matrices.size_limit import held_rows
from choreproof.files.matrices.totals import without_totals
from choreproof.files.table_options import TableOptions
from choreproof.files.values import (
    CUT_SHORT,
    ELLIPSES,
    CostReader,
    distinct_names,
    heading_key,
)


def read_matrix(table: Table, options: TableOptions) -> Instance:
    every_row = held_rows(table) if table.is_frame else tidied(held_rows(table), table.notes)
    if any(ELLIPSES.intersection(row.cells) for row in table.top):
        raise InputError(CUT_SHORT)
    rows = every_row if table.is_frame else without_title(every_row)
    margin = min(next(k for k, cell in enumerate(row.cells) if cell) for row in rows)
    has_header = starts_with_header(rows, margin, table) if options.header is None else options.header
    header, body = (rows[0], rows[1:]) if has_header else (None, rows)
    if not body:
        raise InputError(f"row {rows[0].number} holds names, and no costs follow")
    named = starts_with_names(header, body, margin) if options.row_names is None else bool(options.row_names)
    if named and header and heads_items(header.cell(margin)) and heading_key(header.cell(margin + 1)) == "title":
        header, *body = (row._replace(cells=row.cells[: margin + 1] + row.cells[margin + 2 :]) for row in rows)
    start = margin + named
    width = max(len(row.cells) for row in (header or body[0], *body[: 1 if header else 2]))
    if named and not header and (skipped := every_row[: -len(rows)]):
        raise InputError(f"{skipped[-1].place(start)} is empty: if the row is a title, add a header below it")
    if not table.is_frame and None in (options.header, options.row_names):
        note_doubts(header, body, margin, named, table)

    items, agents, corner = None, None, ""
    if header:
        # R writes no heading over the agents' names.
        shift = named and len(header.cells) == width - 1 and not heads_agents(header.cell(margin))
        if len(header.cells) + shift < width:
            raise InputError(f"{body[0].place(width - 1)} has no heading in row {header.number}: the rows are ragged")
        items = distinct_names(header.cells[start - shift :], "item", lambda k: header.place(start - shift + k))
        corner = "" if shift else header.cell(margin)
        if shift:
            table.notes.warn(f"row {header.number} is one cell short, so all of it was read as the items' names")
    if named:
        agents = distinct_names([row.cell(margin) for row in body], "agent", lambda k: body[k].place(margin))
    if width == start:
        raise InputError("it holds names, but no costs")

    reader = CostReader(table.plain_number)

    def costs_in(row: TableRow) -> tuple[Number, ...]:
        if len(row.cells) != width:
            what = "is empty" if len(row.cells) < width else "is one too many"
            raise InputError(
                f"{row.place(min(len(row.cells), width))} {what}: "
                f"the rows are ragged, with {len(row.cells)} cells here and {width} in others"
            )
        return reader.row(row.cells[start:], lambda k: row.place(start + k))

    instance = Instance(tuple(map(costs_in, body)), agents, items)
    if options.agents != "rows":
        instance = transposed(instance) if options.agents else oriented(instance, corner, table.notes)
    check_size(instance.n, instance.m)
    return without_totals(instance, table.notes)
