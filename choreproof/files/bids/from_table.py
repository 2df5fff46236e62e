"""Tables with one row for each bid, such as the exports of HotCRP, EasyChair and OpenReview."""

from collections import Counter
from functools import cache
from operator import itemgetter

from choreproof.core.errors import InputError
from choreproof.files.bids.conflicts import ConflictMarks
from choreproof.files.bids.costs import CONFLICT, Bid, Bids, Contact, conflict_mark, read_bid
from choreproof.files.layouts.tables import Table, TableRow
from choreproof.files.limits import check_size
from choreproof.files.values import Notes, name_key, shown, some

_ROLES = ("title", "email", "id", "name", "given", "family", "bid")


def read_bid_table(table: Table, columns: dict[str, int], header: TableRow) -> Bids:
    paper_column = columns.get("paper", columns.get("title", 0))
    who_role = next(role for role in ("email", "id", "name", "family") if role in columns)
    who_column, marks = columns[who_role], ConflictMarks(header, columns.values(), table.notes)
    reviewers: dict[str, tuple[str, str]] = {}  # the name, and what tells her from others
    contacts: dict[str, Contact] = {}
    papers: dict[str, tuple[str, str]] = {}  # the name and the title
    placed: dict[str, dict[str, Bid]] = {}

    # A full export repeats each reviewer, paper and bid hundreds of times.
    @cache
    def reviewer_in(email: str, number: str, name: str, given: str, family: str) -> str:
        name = name or f"{given} {family}".strip()
        identity = {"email": email, "id": number}.get(who_role, name)
        reviewers.setdefault(key := name_key(identity), (name or identity, identity))
        address = email or next((text for text in (number, name) if "@" in text and " " not in text), "")
        contacts.setdefault(key, Contact(number, address))
        placed.setdefault(key, {})
        check_size(len(reviewers), len(papers))
        return key

    @cache
    def paper_in(name: str, title: str) -> str:
        papers.setdefault(key := name_key(name), (name, title))
        check_size(len(reviewers), len(papers))
        return key

    bid_in = cache(read_bid)
    padding = [""] * (max(columns.values()) + 2)  # a role without a column reads the last of these
    fields = itemgetter(paper_column, *(columns.get(role, -1) for role in _ROLES))
    bid_column, short_rows = columns["bid"], list[int]()
    for row in table.records(header, columns):
        paper, title, email, number, name, given, family, bid = fields(row.cells + padding)
        who, paper = reviewer_in(email, number, name, given, family), paper_in(paper, title)
        bid = CONFLICT if marks.marks(row.cells) else bid_in(bid)
        if not who or not paper:
            column, what = (paper_column, "paper") if who else (who_column, "reviewer")
            raise InputError(f"{row.place(column)}: the {what} is empty")
        if row.width <= bid_column:
            # HotCRP's rows often end in blanks, which an editor may drop. Elsewhere a bid has gone missing.
            if not marks.has_column:
                raise InputError(f"{row.place(bid_column)} is missing: the rows are ragged")
            short_rows.append(row.number)
        earlier = placed[who].setdefault(paper, bid)
        if bid is CONFLICT:
            placed[who][paper] = bid
        elif earlier is not bid and earlier not in (bid, CONFLICT):
            raise InputError(
                f"row {row.number}: {shown(reviewers[who][0])} has a second, different bid on {shown(papers[paper][0])}"
            )
    marks.report()
    if short_rows:
        table.notes.warn(f"rows that end before the bid were read as no bid; the first is row {short_rows[0]}")
    if sums := [name for name, _ in reviewers.values() if name.lower() in ("total", "totals", "sum")]:
        table.notes.warn(f"{shown(sums[0])} was read as a reviewer; if it sums up the others, remove its row")
    if not placed:
        raise InputError("there are no bids under the header")

    unnumbered = [name for key, (name, _) in papers.items() if not key.isdecimal()]
    if 0 < len(unnumbered) < len(papers):
        table.notes.warn(f"the other papers are numbers, but these were read as papers too: {some(unnumbered)}")
    order = list(papers) if unnumbered else sorted(papers, key=lambda key: (len(key), key))
    index = {key: e for e, key in enumerate(order)}
    titles = Counter(name_key(title) for _, title in papers.values())
    aliases = {name_key(title): index[key] for key, (_, title) in papers.items() if titles[name_key(title)] == 1}
    grouped: list[dict[Bid, list[int]]] = [{} for _ in reviewers]
    for groups, own in zip(grouped, placed.values()):
        for key, own_bid in own.items():
            groups.setdefault(own_bid, []).append(index[key])
    used = {bid for groups in grouped for bid in groups}
    if (mark := conflict_mark(used, header.cell(bid_column), table.notes)) is not None:
        for groups in grouped:
            groups.setdefault(CONFLICT, []).extend(groups.pop(mark, ()))
    names = _told_apart(list(reviewers.values()), table.notes)
    return Bids(names, tuple(papers[key][0] for key in order), grouped, aliases, tuple(contacts.values()))


def _told_apart(people: list[tuple[str, str]], notes: Notes) -> tuple[str, ...]:
    uses = Counter(name_key(name) for name, _ in people)
    if shared := list(dict.fromkeys(name for name, _ in people if uses[name_key(name)] > 1)):
        notes.warn(f"these names have several ids, each read as a different reviewer: {some(shared)}")
    return tuple(name if uses[name_key(name)] == 1 else f"{name} ({identity})" for name, identity in people)
