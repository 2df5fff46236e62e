"""Finding conflicts of interest wherever a table marks them. What is neither a clear yes nor a clear no is reported."""

import re
from collections.abc import Collection, Sequence

from choreproof.files.layouts.tables import TableRow
from choreproof.files.values import Notes, heading_key, shown, some

_JOINT = re.compile(r"(?<=[a-z])(?=COI|n['\u2019]t\b)|(?<=[a-zA-Z])(?=\d)")  # between two words without a space
# The other patterns read the output of `_words`.
_WORD = r"(?:\w{0,40}(?:con?flict|conflit|konflikt|befangen|recus)\w{0,40}|cois?|c o i)(?: of interests?| d intérêts?)?"
_NOT = r"(?:no|non|none|not|n t|never|nothing|nil|zero|without|free (?:of|from)|keine?|pas de|sin)"
_FILLER = (
    r"(?:i|we|am|is|are|there|do|does|have|has|had|an?|any|in|of|to|with|for|this|the|paper|here|at all|longer|see"
    r"|aware|known?|real|declared?|report(?:ed)?|disclosed?|found|identified|noted|listed|detected|apparent|whatsoever)"
)
_MENTION = re.compile(rf"\b{_WORD}\b")
_DENIAL = re.compile(
    rf"\b(?:{_NOT} (?:{_FILLER} ){{0,6}}(?<!the )(?!uncon){_WORD}|(?=uncon|non?con){_WORD}"
    rf"|{_WORD} (?:free|(?:no|none|false|0)$))\b"
)
_RESERVATION = re.compile(r"\b(?:but|except|unless|apart|other than|free|(?:can)?not|n t)\b")
_NO = re.compile(
    r"|n|f|false|0|0 0|n a|na|nan|null|nein|ok|not applicable"
    rf"|(?!.*(?:not|n t) know)(?:{_FILLER} ){{0,3}}{_NOT}(?: that)?(?: {_FILLER}){{0,6}}"
)
_YES = re.compile(
    rf"yes|y|x|true|t|1|1 0|ja|oui"
    rf"|(?:(?:{_FILLER}|yes|pc|hard|soft|pinned|author|personal|institutional|domain) ){{0,6}}"
    rf"{_WORD}(?: (?:declared|type|yes|true|y n|yes no))?"
)
_REMARKS = re.compile(r"\b(?:notes?|comments?|remarks?|status|flags?|reason|memo)\b")
_SUBJECT = re.compile(r"(?:title|abstract|topics?|keywords?|areas?|track|affiliation)\b")
_HINT = re.compile(
    r"\b(?:(?:co ?)?author|(?:advis|supervis)[oe][re]|collaborator|own paper|same (?:institut|affil|lab|depart|univ)\w*"
    r"|exclu\w+|block\w*|forbid\w*|ban(?:ned)?|barred|veto\w*|(?:in)?eligible"
    r"|(?:can ?not|do not|do n t) (?:review|assign)|competing interests?)\b"
)
_FOUND = "was read as a conflict of interest"
_UNCLEAR = "is neither a clear yes nor a clear no, so it was read as a conflict with the paper of its own row"
_HINTED = "was ignored, but may mark a conflict of interest: if so, write yes in a column headed 'conflict'"


def _words(text: str) -> str:
    return heading_key(_JOINT.sub(" ", text))


def mentions_a_conflict(text: str) -> bool:
    return bool(_MENTION.search(_words(text)))


def names_a_conflict(text: str) -> bool:
    """Mentions one, and does not deny it."""
    clauses = map(_words, re.split(r"[,;!(]|\. | [-–—/] |(?<=\b[Nn]o):", text))  # "no, conflict" denies nothing
    return any(_MENTION.search(_DENIAL.sub("", clause)) for clause in clauses)


def _answer(cell: str) -> bool | None:
    """Whether the cell says that there is a conflict, or None if it is unclear."""
    if not (words := _words(cell)):
        return False if not cell.strip("-–—./[](){}'\" ") else None if "?" in cell else True  # blank, or a tick
    if "?" in cell and not _DENIAL.search(words):
        return None
    if _MENTION.search(words) and not names_a_conflict(cell):
        return None if _RESERVATION.search(_DENIAL.sub("", words)) else False
    return False if _NO.fullmatch(words) else True if _YES.fullmatch(words) and cell != "-1" else None


class ConflictMarks:
    """Reads the columns that hold no agent, item, bid or cost."""

    def __init__(self, header: TableRow, used: Collection[int], notes: Notes) -> None:
        self._header, self._notes = header, notes
        others = {k: _words(heading) for k, heading in enumerate(header.cells) if k not in used}
        self._for_conflicts = {k for k, words in others.items() if _MENTION.search(words)}
        self._headings = {k: text for k, text in others.items() if _MENTION.search(text) or not _SUBJECT.search(text)}
        self._unused = {k: header.cells[k] for k in others.keys() - self._for_conflicts}
        self._known: dict[tuple[int, str], bool] = {}
        self._doubts: dict[tuple[int, str], list[str]] = {}
        self.has_column = bool(self._for_conflicts) or any(map(_REMARKS.search, others.values()))

    def marks(self, cells: Sequence[str]) -> bool:
        """Whether this row has a conflict."""
        found = False
        for column in self._headings:
            if column >= len(cells):
                break
            if cell := cells[column]:
                if (column, cell) not in self._known:
                    self._known[column, cell], doubt = self._read(column, cell)
                    if doubt:
                        self._doubts.setdefault((column, doubt), []).append(cell)
                found |= self._known[column, cell]
        return found

    def report(self) -> None:
        """Call it after the last row."""
        for (column, doubt), cells in self._doubts.items():
            self._notes.warn(
                f"{some(cells, 3)} in the column {shown(self._header.cells[column] or column + 1)} {doubt}"
            )
        telling = {column for (column, _), is_conflict in self._known.items() if is_conflict}
        if unused := [heading for k, heading in sorted(self._unused.items()) if heading and k not in telling]:
            self._notes.leave_out(f"the column{'s' * (len(unused) > 1)} {some(unused)}")

    def _read(self, column: int, cell: str) -> tuple[bool, str | None]:
        heading, answer = self._headings[column], _answer(cell)
        if column in self._for_conflicts:
            if _DENIAL.search(heading):  # as in "conflict-free", where no means a conflict
                is_no = _words(cell) in ("no", "n", "false", "0")
                return is_no or answer is None, _FOUND if is_no else _UNCLEAR if answer is None else None
            doubt = _UNCLEAR if answer is None else _FOUND if answer and not _YES.fullmatch(heading) else None
            return answer is not False, doubt
        if mentions_a_conflict(cell) and answer is not False:
            is_plain = _answer(cell.rpartition("/")[2])  # OpenReview writes Venue/-/Conflict
            return (True, _FOUND) if is_plain else (True, _UNCLEAR) if _REMARKS.search(heading) else (False, _HINTED)
        is_ticked = len(cell) < 6 and (answer is False) == ("eligible" in heading.split())
        return False, _HINTED if _HINT.search(_words(cell)) or (is_ticked and _HINT.search(heading)) else None
