"""An allocation as a table with one row for each item: ours, or the assignment that HotCRP reads and writes."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import cache, partial

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, to_json
from choreproof.files.allocations.hotcrp import Reviews, read_action
from choreproof.files.allocations.rosters import Roster
from choreproof.files.bids.columns import PAPER_HEADINGS, PERSON_HEADINGS
from choreproof.files.bids.costs import Contact
from choreproof.files.layouts.tables import Table, TableRow
from choreproof.files.objects import check_direction
from choreproof.files.values import name_key, shown

# What a spreadsheet would run. An apostrophe is guarded too, so that the guard can be taken off again.
_NEEDS_GUARD = re.compile(r"\s*+[=+\-@\uff1d\uff0b\uff0d\uff20']|[\t\r\n]")

_HEADINGS = {
    **PERSON_HEADINGS,
    "item": (*PAPER_HEADINGS, "good"),
    "action": ("action", "assignment", "assignment type"),
    "type": ("reviewtype", "review type"),
    "round": ("round", "review round"),
}


def read_assignment(
    table: Table, agents: Roster, items: Roster, contacts: Sequence[Contact], goods: bool
) -> list[list[int]]:
    for columns, header in table.headers(_HEADINGS):
        if "item" in columns and columns.keys() & {"email", "id", "name", "family"}:
            check_direction([cell.lower() for cell in header.cells] == _header(goods=True), goods)
            break
    else:
        raise InputError(
            "an allocation is JSON, or a table with the columns 'agent' (or 'email') and 'item' (or 'paper')"
        )
    known = {
        role: {name_key(contact[k]): i for i, contact in enumerate(contacts) if contact[k]}
        for k, role in enumerate(Contact._fields)
    }

    def agent_in(row: TableRow) -> int:
        """An email or id outranks a name, which may be spelt in many ways."""
        email, number, name, given, family = (
            _unguarded(row.cell(columns.get(role)), agents) for role in PERSON_HEADINGS
        )
        email = email or next(iter(re.findall(r"<([^<>]++)>$", name)), "")  # HotCRP's `Ann <ann@example.org>`
        for role, cell in (("email", email), ("id", number)):
            if cell and known[role] and name_key(cell) in known[role]:
                return known[role][name_key(cell)]
        is_stranger = email and known["email"]
        return agents.find(email if is_stranger else name or f"{given} {family}".strip() or email or number)

    pairs, reviews = list[tuple[int, int]](), Reviews(items, table.notes)
    action_in = cache(partial(read_action, notes=table.notes))
    for row in table.records(header, columns):
        item = _unguarded(row.cell(columns["item"]), items)
        try:
            if "action" not in columns:
                agent = agent_in(row)
                pairs += [(agent, items.find(item))] if item else []
            elif action := action_in(*(row.cell(columns.get(role)) for role in ("action", "type", "round"))):
                who = next(filter(None, (row.cell(columns.get(role)) for role in PERSON_HEADINGS)), "")
                reviews.apply(action, item, who, partial(agent_in, row))
        except InputError as error:
            raise InputError(f"row {row.number}: {error}") from None
    bundles: list[list[int]] = [[] for _ in range(agents.count)]
    for i, e in (*pairs, *reviews.held):
        bundles[i].append(e)
    return bundles


def allocation_csv(instance: Instance, allocation: Allocation, contacts: Sequence[Contact], goods: bool) -> str:
    """One row for each item, with whatever ids and emails the input had."""
    extras = {role: column for role, column in zip(("reviewer id", "email"), zip(*contacts)) if any(column)}
    rows = (
        [
            _guarded(instance.agent_name(i)),
            _guarded(instance.item_name(e)),
            to_json(instance.costs[i][e]),
            "conflict" * ((i, e) in instance.conflicts),
            *(_guarded(column[i]) for column in extras.values()),
        ]
        for i, bundle in enumerate(allocation)
        for e in bundle
    )
    return _csv([*_header(goods), *extras], rows, quoted=True)


def hotcrp_csv(instance: Instance, allocation: Allocation, contacts: Sequence[Contact]) -> str:
    """What HotCRP's bulk assignment takes."""
    pairs = sorted((e, i) for i, bundle in enumerate(allocation) for e in bundle)
    for e, i in pairs:
        if not contacts or not contacts[i].email:
            raise InputError(
                f"HotCRP needs each reviewer's email, and the input has none for {shown(instance.agent_name(i))}"
            )
        if not instance.item_name(e).isdecimal():
            raise InputError(
                f"HotCRP needs each paper's number, and the input names one {shown(instance.item_name(e))}"
            )
    rows = [[instance.item_name(e), "primary", _guarded(contacts[i].email)] for e, i in pairs]
    return _csv(["paper", "action", "email"], rows, quoted=any(re.search(r"[;\s]", row[2]) for row in rows))


def _header(goods: bool) -> list[str]:
    return ["agent", "item", "value" if goods else "cost", "conflict"]


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]], quoted: bool) -> str:
    """With quotes, a spreadsheet set to split at semicolons starts no cell inside a name."""
    text = io.StringIO()
    text.write(",".join(header) + "\n")
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if quoted else csv.QUOTE_MINIMAL).writerows(rows)
    # Without the mark, Excel reads UTF-8 as a legacy code page.
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def _guarded(name: str) -> str:
    return "'" + name if _NEEDS_GUARD.match(name) else name


def _unguarded(cell: str, roster: Roster) -> str:
    return cell[1:] if cell.startswith("'") and _NEEDS_GUARD.match(cell, 1) and roster.knows(cell[1:]) else cell
