"""Taking a matrix into memory, unless it is past the size limit."""

from choreproof.files.layouts.tables import Table, TableRow
from choreproof.files.limits import MAX_AGENTS, check_size
from choreproof.files.matrices.sides import agent_likeness, heads_agents, heads_items
from choreproof.files.values import counts_off, is_meant_as_cost

_HELD_UNCOUNTED = 1_000_000  # cells; a larger table is measured before it is held
_ROW_WEIGHT = 25  # what a row costs in memory, in cells


def held_rows(table: Table) -> list[TableRow]:
    rows, weight = [], 0
    for row in table.rows():
        if weight <= _HELD_UNCOUNTED < (weight := weight + len(row.cells) + _ROW_WEIGHT):
            _check_rough_size(table)
        rows.append(row)
    return rows


def _check_rough_size(table: Table) -> None:
    """Before it is known which rows and columns hold names, so with room for numbers that may be names."""
    height = sum(any(cells) for _, cells in table.source())
    numeric = [row for row in table.top if is_meant_as_cost(row.cells[-1])] or table.top
    down, across = height - table.top.index(numeric[0]), sum(map(is_meant_as_cost, numeric[-1].cells))
    first = numeric[0]
    spare_row = (
        first.number == table.header_row
        or heads_agents(first.cells[0])
        or heads_items(first.cells[0])
        or counts_off(first.cells, [0])
    )
    spare_column = (spare_row or first is not table.top[0]) and is_meant_as_cost(numeric[-1].cells[0])
    may_be_turned = any(heads_items(row.cells[0]) for row in table.top) or agent_likeness([numeric[-1].cells[0]]) < 0
    if may_be_turned and down > MAX_AGENTS:
        down, across, spare_row, spare_column = across, down, spare_column, spare_row
    check_size(down - spare_row, across - spare_column)
