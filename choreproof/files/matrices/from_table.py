"""A cost matrix in a table, with or without names."""

import re
from collections.abc import Sequence

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import Number
from choreproof.files.layouts.tables import Table, TableRow
from choreproof.files.limits import MAX_AGENTS, check_size
from choreproof.files.matrices import guesses
from choreproof.files.matrices.guesses import Edges
from choreproof.files.matrices.labels import agent_likeness, is_heading, roles, series, stands_for_several
from choreproof.files.matrices.mappings import transposed
from choreproof.files.matrices.margins import tidied, title_count, with_one_label_column
from choreproof.files.matrices.totals import without_totals
from choreproof.files.table_options import TableOptions
from choreproof.files.values import CUT_SHORT, ELLIPSES, CostReader, Notes, distinct_names, is_text, shown, some

_HELD_UNCOUNTED = 2_500_000  # cells; a larger table is measured before it is held
_ROW_WEIGHT = 25  # what a row costs in memory, in cells
_SAMPLED_NAMES = 200
_FACTOR = re.compile(r"(?:^|[(\[]|[^\W\d]{2} )[×*] ?[\d.]|\d ?[*×]$|\(x ?\d|\b\w\d* copies")


def read_matrix(table: Table, options: TableOptions) -> Instance:
    notes, rows = table.notes, _held_rows(table, options)
    if any(ELLIPSES.intersection(row.cells) for row in table.top):
        raise InputError(CUT_SHORT)
    rows = rows if table.is_frame else tidied(rows, options.header is None, notes)
    count = 0 if table.is_frame else title_count(rows)
    titles, rows = rows[:count], rows[count:]
    margin = min(next(k for k, cell in enumerate(row.cells) if cell) for row in rows)
    header, body, named = _cut(table, rows, margin, options)
    if named and not header and titles and options.header is None:
        raise InputError(f"{titles[-1].place(margin + 1)} is empty: if the row is a title, add --no-header")
    instance = _as_written(table, header, body, margin, named)
    _check_names(instance.agents or (), options.row_names, "--row-names", notes)
    _check_names(instance.items or (), options.header, "--header", notes)
    if not options.is_for_matrix:
        guesses.check_not_a_list(header.cells[margin:] if header else (), body, margin, notes)
    has_corner = header and named and len(header.cells) > margin + instance.m
    corner, over = _headings(table, titles, margin, named, header.cell(margin) if header and has_corner else "")
    is_across = options.agents == "columns"
    if options.agents is None:
        is_across, is_doubtful = guesses.are_agents_across(instance, corner, over, bool(table.spans))
        if is_doubtful:
            kind, other, side = ("items", "agents", "rows") if is_across else ("agents", "items", "columns")
            names = f" ({some(instance.agents, 3)})" if instance.agents else ""
            notes.warn(f"the rows{names} were read as {kind}; if they are {other}, add --agents {side}")
    instance = transposed(instance) if is_across else instance
    check_size(instance.n, instance.m)
    return without_totals(instance, notes)


def _headings(table: Table, titles: list[TableRow], margin: int, named: bool, corner: str) -> tuple[str, list[str]]:
    """What stands above the names of the rows, and above those of the columns. Any other title is only reported."""
    over: list[str] = []
    for title, is_span in (*((row, False) for row in titles), *((row, True) for row in table.spans)):
        first, others = title.cell(margin), list(filter(None, title.cells[margin + 1 :]))
        if _FACTOR.search(text := " ".join(filter(None, title.cells))):
            raise InputError(f"row {title.number} holds a factor, {shown(text)}: multiply it into the costs")
        table.notes.leave_out(f"the heading {shown(text)}")
        if others and (not first or is_heading(first) or is_span):
            corner = corner or first
            over += others
        elif is_span and is_heading(first) and (not named or (roles(first) == "a" and not corner)):
            over.append(f"{first} (all columns)" if named else first)  # over the names too, it may mean either side
    return corner, over


def _held_rows(table: Table, options: TableOptions) -> list[TableRow]:
    rows, weight = list[TableRow](), 0
    for row in table.rows():
        if weight <= _HELD_UNCOUNTED < (weight := weight + len(row.cells) + _ROW_WEIGHT):
            # One row and one column may be names, and any row that ends in text a title.
            down = sum(any(cells) for _, cells in table.source()) - sum(is_text(r.cells[-1]) for r in table.top)
            sizes = [max(size - 1, 1) for size in (down, len(table.top[-1].cells))]
            may_be_turned = options.agents or is_text(table.top[0].cells[-1]) or is_heading(table.top[0].cells[0])
            may_be_turned = may_be_turned or agent_likeness(table.top[-1].cells[:1]) < 0
            try:
                check_size(*(reversed(sizes) if may_be_turned and sizes[0] > MAX_AGENTS else sizes))
            except InputError as error:
                raise InputError(f"about {error}") from None
        rows.append(row)
    return rows


def _cut(
    table: Table, rows: list[TableRow], margin: int, options: TableOptions
) -> tuple[TableRow | None, list[TableRow], bool]:
    """The header if there is one, the other rows, and whether they start with names."""
    has_header, named, first = options.header, options.row_names, rows[0].number
    if has_header is None and table.is_frame:
        has_header = first == table.header_row
    elif has_header is None:
        has_header, is_doubtful = guesses.has_header(Edges.of(rows, margin), first == table.header_row)
        if is_doubtful and has_header:
            table.notes.warn(f"row {first} was read as the items' names; if it holds costs, add --no-header")
        elif is_doubtful:
            example = ", like the header that pandas writes" * (rows[0].cell(margin) == "0")
            table.notes.warn(f"row {first} was read as costs; if it holds names{example}, add --header")
    if has_header and len(rows) == 1:
        raise InputError(f"row {first} holds names, and no costs follow")
    if named is None:
        rows = with_one_label_column(rows, margin, table.notes) if has_header else rows
        named, is_doubtful = guesses.has_row_names(Edges.of(rows, margin), has_header, table.is_column_ruled_off)
        if is_doubtful and named:
            table.notes.warn(f"column {margin + 1} was read as names; if it holds costs, add --no-row-names")
        elif is_doubtful and (has_header or not table.is_frame):
            example = ", like the index that pandas writes" * (rows[has_header].cell(margin) == "0")
            table.notes.warn(f"column {margin + 1} was read as costs; if it holds names{example}, add --row-names")
    return (rows[0], rows[1:], bool(named)) if has_header else (None, rows, bool(named))


def _as_written(table: Table, header: TableRow | None, body: list[TableRow], margin: int, named: bool) -> Instance:
    """The rows as agents. A complaint about the first row or column names the option that reads it otherwise."""
    start, reader = margin + named, CostReader(table.plain_number)
    width = max(len(row.cells) for row in (header or body[0], *body[: 1 if header else 2]))
    items = agents = None
    if header:
        corner = header.cell(margin)
        shift = named and len(header.cells) == width - 1 and bool(corner) and not _heads_names(corner)  # as R writes
        if len(header.cells) + shift < width:
            advice = "; if the first column holds names, add --row-names" * (not named)
            raise InputError(
                f"{body[0].place(width - 1)} has no heading in row {header.number}: the rows are ragged{advice}"
            )
        if shift:
            table.notes.warn(f"row {header.number} is one cell short, so all of it was read as the items' names")
        advice = "; if the row holds costs, add --no-header" * (not any(map(is_text, header.cells[start:])))
        items = distinct_names(header.cells[start - shift :], "item", lambda k: header.place(start - shift + k), advice)
    if named:
        advice = "; if each row is one bid or cost, add the header reviewer,paper,bid or give --columns AGENT,ITEM,COST"
        advice += "; if the column holds costs, add --no-row-names" * (not is_text(body[0].cell(margin)))
        agents = distinct_names([row.cell(margin) for row in body], "agent", lambda k: body[k].place(margin), advice)
    if width == start:
        raise InputError("it holds names, but no costs")

    def costs_in(row: TableRow) -> tuple[Number, ...]:
        if len(row.cells) != width:
            what = "is empty" if len(row.cells) < width else "is one too many"
            raise InputError(
                f"{row.place(min(len(row.cells), width))} {what}: "
                f"the rows are ragged, with {len(row.cells)} cells here and {width} in others"
            )
        try:
            return reader.row(row.cells[start:], lambda k: row.place(start + k), are_texts=True)
        except InputError as error:
            has_text = any(all(is_text(r.cell(k)) for r in body[:9]) for k in range(start, min(width, 9)))
            fits = {"--header": row is body[0] and not header, "--row-names": not named, "--columns": has_text}
            options = ", ".join(option for option, may_help in fits.items() if may_help)
            is_name = any(not cell or is_text(cell) for cell in row.cells[start:])
            raise InputError(f"{error} (for a name, see {options})" if options and is_name else str(error)) from None

    return Instance(tuple(map(costs_in, body)), agents, items)


def _heads_names(corner: str) -> bool:
    return is_heading(corner) and "i" not in roles(corner)[:1]


def _check_names(names: Sequence[str], is_said: bool | None, option: str, notes: Notes) -> None:
    """A paper may write equal rows or columns once."""
    others = set(map(series, names[:_SAMPLED_NAMES]))
    merged = {name: answer for name in names if (answer := stands_for_several(name, others)) is not False}
    if not is_said and (name := next((name for name, is_sure in merged.items() if is_sure), None)):
        raise InputError(f"{shown(name)} stands for several: write each out, or add {option} if it is one name")
    if merged:
        notes.warn(f"{some(list(merged), 3)} was read as one name; if it stands for several, write each out")
