"""Which columns of a table hold the reviewer, the paper and the bid, whether or not a header says so."""

import re
from collections.abc import Sequence
from itertools import chain, dropwhile

from choreproof.core.errors import InputError
from choreproof.files.bids.conflicts import mentions_a_conflict
from choreproof.files.bids.costs import is_bid_word
from choreproof.files.layouts.tables import WIDEST_LIST, Table, TableRow, column_key
from choreproof.files.matrices.labels import agent_likeness, is_address
from choreproof.files.values import heading_key, is_meant_as_cost, is_text, shown, some


def _numbered(*nouns: str) -> tuple[str, ...]:
    return tuple(noun + suffix for noun in nouns for suffix in (" #", " id", "id", " number", " no"))


_PEOPLE = ("reviewer", "member", "pc member", "bidder", "agent", "user")
_PAPERS = ("paper", "submission", "item")
PAPER_HEADINGS = (*_numbered(*_PAPERS), "paper", "submission", "pid", "item", "chore", "forum", "head")
PERSON_HEADINGS = {
    "email": ("email", "e mail", "reviewer email", "member email", "reviewer e mail", "email address", "mail"),
    "id": (*_numbered(*_PEOPLE, "profile"), "tail"),
    "name": (*(f"{noun} name" for noun in _PEOPLE), *_PEOPLE, "name", "full name", "referee"),
    "given": ("given name", "first", "first name", "firstname"),
    "family": ("family name", "last", "last name", "lastname"),
}
_HEADINGS = {
    "paper": PAPER_HEADINGS,
    "title": ("title", "paper title", "submission title"),
    **PERSON_HEADINGS,
    "bid": ("bid", "preference", "pref", "bid value", "bids", "bidding", "reviewer bid", "bid label", "label"),
    "weight": ("weight", "constraint"),
}
_NEEDED = {"paper": {"paper", "title"}, "reviewer": {"email", "id", "name", "family"}, "bid": {"bid"}}
_EXAMPLES = {"paper": "paper", "reviewer": "email or reviewer", "bid": "bid or preference"}


def find_bid_columns(table: Table, has_header: bool | None) -> tuple[dict[str, int], TableRow] | None:
    """The column of each role, and the header, which is made up if the table has none."""
    for columns, header in table.headers(_HEADINGS) if has_header is not False else ():
        weight = columns.pop("weight", None)
        if is_edges := {"head", "tail"} <= {cell.lower() for cell in header.cells[:WIDEST_LIST]}:
            columns = _edge_columns(columns, weight, [row for row in table.top if row.number > header.number])
        elif weight is not None and header.cells[weight].lower() == "constraint":
            columns.setdefault("bid", weight)
        if not _missing(columns) and (is_edges or not _is_cost_matrix(table, columns, header)):
            return columns, header
    return None if has_header else _without_header(table)


def find_given_columns(table: Table, headings: Sequence[str], has_header: bool | None) -> tuple[list[int], TableRow]:
    """Those that `--columns` names, by heading or by number from 1, and the header."""
    first = max(table.top, key=lambda row: len(row.cells))
    if all(re.fullmatch(r"[1-9][0-9]{0,2}", heading) and int(heading) <= len(first.cells) for heading in headings):
        numbers = [int(heading) - 1 for heading in headings]
        if has_header is None:
            cell = first.cell(numbers[2])
            has_header = is_text(cell) and not is_bid_word(cell)
            table.notes.warn(f"row {first.number} was read as {'a header' if has_header else 'data'}; see --header")
        return numbers, first if has_header else TableRow(first.number - 1, [""] * len(first.cells), first.width)
    wanted = {heading: [column_key(heading)] for heading in headings}
    for columns, header in table.headers(wanted) if has_header is not False else ():
        if len(set(columns.values())) == len(headings):
            return list(columns.values()), header
    raise InputError(
        f"--columns names {some(headings)}, but row {first.number} has {some(first.cells, 8)}: "
        "give three of its headings, or the columns' numbers from 1"
    )


def holds_bids(table: Table, column: int, header: TableRow) -> bool:
    """As opposed to costs: by the heading, or since most cells are words."""
    cells = [cell for row in table.top if row.number > header.number and (cell := row.cell(column))]
    is_headed = heading_key(header.cell(column)) in _HEADINGS["bid"]
    return is_headed or any(map(is_bid_word, cells)) or 2 * sum(map(is_text, cells)) > len(cells)


def _missing(columns: dict[str, int]) -> list[str]:
    return [what for what, roles in _NEEDED.items() if not roles & columns.keys()]


def _is_cost_matrix(table: Table, columns: dict[str, int], header: TableRow) -> bool:
    """Chores may be called paper and label."""
    is_vague = header.cells[columns["bid"]].lower() == "label"
    return is_vague and all(is_meant_as_cost(row.cell(columns["bid"])) for row in table.top[1:])


def _edge_columns(columns: dict[str, int], weight: int | None, rows: Sequence[TableRow]) -> dict[str, int]:
    """An edge of OpenReview joins a paper and a profile either way round, and has a label, a weight or both."""
    if weight is not None and not any(row.cell(columns.get("bid")) for row in rows):
        columns["bid"] = weight
    if all(is_address(row.cell(columns["paper"])) for row in rows):
        columns["paper"], columns["id"] = columns["id"], columns["paper"]
    return columns


def _without_header(table: Table) -> tuple[dict[str, int], TableRow] | None:
    rows = list(dropwhile(lambda row: row.width < 3 or len(row.cells) < 2, table.top))  # titles
    width = max((len(row.cells) for row in rows), default=0)
    if width not in (3, 4) or any(len(columns) > 1 for columns, _ in table.headers(_HEADINGS)):
        return None
    cells = [[row.cell(k) for row in rows] for k in range(width)]
    *others, bids = cells
    has_words = is_bid_word(next(filter(None, bids), "")) and not any(map(is_bid_word, chain(*others)))
    is_edges = width == 3 and all(map(is_text, cells[0] + cells[1])) and is_meant_as_cost(bids[0])
    are_addresses = [all(map(is_address, column)) for column in others]
    if not all(cells[0] + cells[1]) or not (has_words or (is_edges and any(are_addresses))):
        return None
    if width == 3:
        are_words = [all(map(is_text, column)) and not any(map(str.isdigit, "".join(column))) for column in others]
        first, second = zip(are_addresses, map(agent_likeness, others), are_words)  # signs of people, best first
        who = int(second > first)
        order = ["paper", "reviewer"] if who else ["reviewer", "paper"]
        columns = {"name" if is_text(cells[who][0]) else "id": who, "paper": 1 - who, "bid": 2}
    elif all(map(str.isdecimal, cells[0] + cells[2])) and all(map(is_text, cells[1])):  # EasyChair's
        order, columns = ["member #", "member name", "paper"], {"id": 0, "name": 1, "paper": 2, "bid": 3}
    else:
        return None
    order.append("bid" if has_words else "weight")
    table.notes.warn(f"it has no header, so the columns were read as {','.join(order)}; --columns sets another order")
    return columns, TableRow(rows[0].number - 1, order, len(order))


def why_no_bids(table: Table, complaint: str) -> str:
    """For a table that is no matrix of costs either: what it lacks if it seems meant as bids, else the complaint."""
    for columns, header in table.headers(_HEADINGS):
        missing = _missing(columns)
        marks = sum(role in columns for role in ("title", "email", "id", "bid", "family"))
        if len(missing) == 1 and (marks or any(map(mentions_a_conflict, header.cells))):
            own = ", as in one reviewer's own download: join the files and" if missing == ["reviewer"] else ":"
            return (
                f"it looks like bids, but names no {missing[0]}{own} head a column {_EXAMPLES[missing[0]]}"
                f"{', or give --columns' * (missing != ['reviewer'] or len(header.cells) > 2)} "
                f"(row {header.number} has {some(header.cells, 6)})"
            )
    for row in table.top:
        if (k := next((k for k, cell in enumerate(row.cells) if k and is_bid_word(cell)), None)) is not None:
            return (
                f"{row.place(k)}: {shown(row.cells[k])} is a bid and not a cost: "
                "give each bid a row of its own, under the header reviewer,paper,bid"
            )
    return complaint
