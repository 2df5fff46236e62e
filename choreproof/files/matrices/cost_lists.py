"""A table with one row for each cost, which statisticians call long format."""

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.files.bids.columns import PAPER_HEADINGS, PERSON_HEADINGS
from choreproof.files.bids.conflicts import ConflictMarks
from choreproof.files.layouts.tables import Columns, Table, TableRow
from choreproof.files.limits import check_size
from choreproof.files.matrices.mappings import from_mapping
from choreproof.files.values import CostReader, is_text, name_key, shown

_HEADINGS = {
    "agent": (*PERSON_HEADINGS["name"], *PERSON_HEADINGS["email"], *PERSON_HEADINGS["id"]),
    "item": (*PAPER_HEADINGS, "task", "good"),
    "cost": ("cost", "value", "valuation"),
}


def find_cost_columns(table: Table) -> tuple[Columns, TableRow] | None:
    """A matrix may have such headings too, but it names no agent twice and has no column of text beside the names."""
    for columns, header in table.headers(_HEADINGS):
        rows = [row for row in table.top if row.number > header.number]
        if {"agent", "cost"} <= columns.keys():
            varied = [k for k in range(len(header.cells)) if len({row.cell(k) for row in rows}) > 1]
            if len(others := set(varied) - set(columns.values())) == 1:
                columns.setdefault("item", others.pop())
            repeats = len({row.cell(columns["agent"]) for row in rows}) < len(rows)
            if "item" in columns and (repeats or all(is_text(row.cell(columns["item"])) for row in rows)):
                return columns, header
    return None


def read_cost_list(table: Table, columns: Columns, header: TableRow) -> Instance:
    marks, conflicts = ConflictMarks(header, columns.values(), table.notes), set[tuple[str, str]]()
    names: tuple[dict[str, str], dict[str, str]] = {}, {}  # the first spelling of each agent, and of each item
    costs: dict[str, dict[str, str]] = {}
    for row in table.records(header, columns):
        agent, item, cost = (row.cell(columns[role]) for role in _HEADINGS)
        agent, item = names[0].setdefault(name_key(agent), agent), names[1].setdefault(name_key(item), item)
        if item in costs.setdefault(agent, {}):
            raise InputError(f"row {row.number}: {shown(agent)} has a second cost for {shown(item)}")
        costs[agent][item] = cost
        check_size(*map(len, names))
        if marks.marks(row.cells):
            conflicts.add((agent, item))
    marks.report()
    try:
        found = from_mapping(costs, CostReader(table.plain_number))
    except InputError as error:
        raise InputError(f"{error} (if these numbers are bids, add --free positive)") from None
    agents, items = ({name: k for k, name in enumerate(side.values())} for side in names)
    return Instance(found.costs, found.agents, found.items, frozenset((agents[i], items[e]) for i, e in conflicts))
