"""Finding conflicts of interest wherever a table of bids marks them. What only may be one gets a note."""

import re
from collections.abc import Collection, Sequence

from choreproof.files.layouts.tables import TableRow
from choreproof.files.values import Note, heading_key, shown

_WORD = r"(?:con?flict|conflit|konflikt|befangen|recus)[a-zé]*|(?<![a-z])c\.?o\.?i\.?s?(?![a-z])"
_MENTION = re.compile(_WORD)
_DENIAL = re.compile(
    rf"\b(?:no|non|not|without|never|kein|pas de|sin)[ _-]?(?:(?:a|in|any|known|declared|real) )*(?:{_WORD})"
    rf"|(?:{_WORD})(?: of interest)?(?:[ _-]free|\s*[:=?]\s*(?:no|none|false|0)\s*$)"
)
_PLAIN_MARK = re.compile(
    rf"(?:(?:has|in|is|an?|pc|hard|soft|pinned|declared|author|personal|institutional|domain) )*(?:{_WORD})"
    r"(?: of interests?| d intérêts?| de interés| declared| yes| true)?"
)
_BLANKS = {"no", "n", "false", "f", "0", "0 0", "none", "n a", "na", "nan", "null", "nein", "non", "ok"}
_REMARKS = re.compile(r"notes?|comments?|remarks?|status|flags?|reason|memo")
_SUBJECT = re.compile(r".*(?:title|abstract|topics?|keywords?|areas?|track|affiliation)")
_HINT = re.compile(
    r"\b(?:(?:co ?)?author|(?:advis|supervis)[oe][re]|collaborator|own paper|same (?:institut|affil|lab|depart|univ)\w*"
    r"|exclu\w+|block\w*|forbid\w*|ban(?:ned)?|barred|veto\w*|(?:in)?eligible"
    r"|(?:can ?not|do not|don t) (?:review|assign)|competing interests?)\b"
)
_SEVERAL = re.compile(r"\w*\d+(?:[;, ]+\w*[1-9]\d*)+|[2-9]|\d\d+")


def mentions_a_conflict(text: str) -> bool:
    return bool(_MENTION.search(heading_key(re.sub(r"(?<=[a-z])(?=COI)", " ", text))) or _MENTION.search(text.lower()))


def names_a_conflict(text: str) -> bool:
    """Mentions one, and does not deny it."""
    return mentions_a_conflict(_DENIAL.sub("", text.lower()))


class ConflictMarks:
    """Reads the columns that hold no paper, reviewer or bid."""

    def __init__(self, header: TableRow, used: Collection[int], note: Note) -> None:
        self._headings, self._note = header.cells, note
        others = (k for k in range(len(header.cells)) if k not in used)
        self._columns = [k for k in others if self._is_for_conflicts(k) or not self._is_like(k, _SUBJECT)]
        self._known: dict[tuple[int, str], bool] = {}
        self._noted: set[tuple[int, bool]] = set()
        self.has_column = any(self._is_for_conflicts(k) or self._is_like(k, _REMARKS) for k in self._columns)

    def marks(self, cells: Sequence[str]) -> bool:
        """Whether this row, padded with blanks, has a conflict."""
        found = False
        for column in self._columns:
            if cell := cells[column]:
                if (column, cell) not in self._known:
                    self._known[column, cell] = self._read(column, cell)
                found |= self._known[column, cell]
        return found

    def _is_for_conflicts(self, column: int) -> bool:
        return mentions_a_conflict(self._headings[column])

    def _is_like(self, column: int, pattern: re.Pattern[str]) -> bool:
        return any(map(pattern.fullmatch, heading_key(self._headings[column]).split()))

    def _read(self, column: int, cell: str) -> bool:
        heading, key = self._headings[column], heading_key(cell)
        is_blank = (
            key in _BLANKS or not cell.strip("-–—. ") or (mentions_a_conflict(cell) and not names_a_conflict(cell))
        )
        if self._is_for_conflicts(column):
            if _DENIAL.search(heading.lower()):  # as in "conflict-free"
                return key in ("no", "n", "false", "0") and self._noting(column, cell, True)
            is_plain = _PLAIN_MARK.fullmatch(heading_key(heading).removesuffix(" type"))
            if not is_blank and _SEVERAL.fullmatch(cell):
                self._note_once(
                    column,
                    True,
                    f"{shown(cell)} under {shown(heading)} was read as a conflict with the paper of its own row; "
                    "if it lists other papers, give each a row",
                )
            return not is_blank and (bool(is_plain) or self._noting(column, cell, True))
        if names_a_conflict(cell):
            is_sure = _PLAIN_MARK.fullmatch(heading_key(cell.rpartition("/")[2])) or self._is_like(column, _REMARKS)
            return self._noting(column, cell, bool(is_sure))
        is_ticked = len(key) < 6 and is_blank == ("eligible" in heading_key(heading).split())
        if _HINT.search(key) or (is_ticked and _HINT.search(heading_key(heading))):
            self._noting(column, cell, False)
        return False

    def _noting(self, column: int, cell: str, is_conflict: bool) -> bool:
        where = f"{shown(cell)} in the column {shown(self._headings[column] or column + 1)}"
        advice = "was ignored, but may mark a conflict of interest: if so, write yes in a column headed 'conflict'"
        self._note_once(
            column, is_conflict, f"{where} {'was read as a conflict of interest' if is_conflict else advice}"
        )
        return is_conflict

    def _note_once(self, column: int, is_conflict: bool, text: str) -> None:
        if (column, is_conflict) not in self._noted:
            self._noted.add((column, is_conflict))
            self._note(text)
