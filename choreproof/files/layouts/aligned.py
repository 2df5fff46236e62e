"""Columns that are lined up with spaces, as pandas, R and tabulate print them. Names may hold spaces too."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from choreproof.core.errors import InputError
from choreproof.files.documents import Document
from choreproof.files.layouts.delimited import sample, uncommented
from choreproof.files.layouts.tables import TITLE_ROWS, Table
from choreproof.files.limits import MAX_PRINTOUT_BYTES
from choreproof.files.values import is_meant_as_cost, is_text

_RULE = re.compile(r"(?=.*[-=─━]{2})[-=─━ ]++|- ++-[- ]*+")
_FRAMING = re.compile(r"\[\d+ rows x \d+ columns\]|Out ?\[\d+\]:|(?:>>>|In ?\[\d+\]:) .*")
_TITLE = re.compile(r" =(?: |$)|:$|(?i:^(?:cost|value|valuation)s?,? )")
_JOINING = {"=", "of", "for", "per"}  # no item is called so, and a line with such a cell is a title
_WIDE_GAP = re.compile(r" {2,}")


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def indent(self) -> int:
        return len(self.text) - len(self.text.lstrip())


def is_aligned(document: Document) -> bool:
    """As opposed to cells that every space separates."""
    lines = [_Line(0, line.rstrip()) for line in sample(document)]
    if document.size > MAX_PRINTOUT_BYTES or not lines or '"' in lines[0].text:
        return False
    if len(lines) == 1:
        return _is_split_fully(cells := _at_wide_gaps(lines[0].text)) and " " in cells[0]
    rows = list(csv.reader((line.text for line in lines), delimiter=" ", skipinitialspace=True))
    names = [row[0] for row in rows if row and is_text(row[0])]
    is_even = len(set(map(len, rows))) == 1 and len(set(names)) == len(names) and _JOINING.isdisjoint(rows[0])
    has_empty_corner = _overhangs(lines[0], lines[1]) and any(map(is_text, rows[0]))
    gapped = [_at_wide_gaps(line.text) for line in lines]
    is_even &= len(set(map(len, gapped))) > 1 or not _is_split_fully(gapped[-1]) or len(gapped[-1]) == len(rows[-1])
    return not is_even or has_empty_corner or any(_RULE.fullmatch(line.text) for line in lines)


def read_aligned(document: Document) -> Table:
    document.note_rounding()
    texts = (uncommented(line).rstrip().removesuffix(" \\").rstrip() for line in document.lines())
    lines = [_Line(k, text) for k, text in enumerate(texts, 1) if text and not _FRAMING.fullmatch(text)]
    rules = [k for k, line in enumerate(lines) if _RULE.fullmatch(line.text)]
    ruled_off = next((lines[k - 1].number for k in rules if 0 < k < len(lines) - 1), None)
    lines = [line for line in lines if not _RULE.fullmatch(line.text)]
    if not lines:
        raise InputError("it is empty")
    first, *others = map(_cells, _blocks(lines))
    for block in others:
        if [cells[0] for _, cells in block] != [cells[0] for _, cells in first[-len(block) :]]:
            raise InputError(f"row {block[0][0]} starts more columns, but the rows under it are not those above")
        for (_, cells), (_, more) in zip(first[-len(block) :], block):
            cells += more[1:]
    header_row = next((number for number, cells in first if not cells[0]), ruled_off)
    return Table(lambda: first, document.notes, delimiter=" ", header_row=header_row)


def _overhangs(header: _Line, below: _Line) -> bool:
    """Whether it starts to the right of the first word below it."""
    return header.indent > below.indent + len(below.text.split()[0])


def _blocks(lines: list[_Line]) -> Iterator[list[_Line]]:
    """A wide printout goes on under a new header, with the same names down the side."""
    start = 0
    if len(lines) > 1 and _overhangs(lines[0], lines[1]):
        name = lines[1].text.split()[0]
        for k in range(2, len(lines) - 1):
            if _overhangs(lines[k], lines[k + 1]) and lines[k + 1].text.split()[0] == name:
                yield lines[start:k]
                start = k
    yield lines[start:]


def _cells(lines: list[_Line]) -> list[tuple[int, list[str]]]:
    """The last line is surely data, and shows how many cells the others should have."""
    body = [line for line in lines[1:] if is_meant_as_cost(line.text.split()[-1])] or lines[1:] or lines
    spaced = [_WIDE_GAP.split(line.text.strip()) for line in body]
    by_gaps = len(set(map(len, spaced))) == 1 and all(map(_is_split_fully, spaced))
    firsts = {line.text.split()[0] for line in lines[-2:]}
    is_numbered = len(lines) > 1 and len(firsts) == 1 and is_text(firsts.pop())  # as in `agent 1` and `agent 2`
    split = _at_wide_gaps if by_gaps else partial(_at_spaces, is_numbered=is_numbered)
    width, rows = len(split(body[-1].text)), []
    for k, line in enumerate(lines):
        if not k and line.text.startswith(".. "):  # reStructuredText's empty corner
            line = line._replace(text="  " + line.text[2:])
        has_no_corner = k + 1 < len(lines) and k < 2 and _overhangs(line, lines[k + 1])
        cells = split(line.text)
        is_above = k < TITLE_ROWS and line.number < body[0].number
        if is_above and (has_no_corner or is_text(line.text.split()[-1]) or len(cells) != width):
            cells = _headings(line, body[-1].text, width, has_no_corner)
        is_title = is_above and not has_no_corner and not is_text(body[-1].text.split()[0]) and _is_title(cells, width)
        rows.append((line.number, [line.text] if is_title else cells))
    return rows


def _is_title(cells: Sequence[str], width: int) -> bool:
    """For a line above bare costs. A header fits them, and seldom mixes words and numbers as `Instance 7` does."""
    words = (text := " ".join(cells)).split()
    is_prose = _TITLE.search(text) or len(words) / 2 <= sum(map(is_text, words)) < len(words)
    return not _JOINING.isdisjoint(cells) or (len(cells) != width and bool(is_prose))


def _is_split_fully(cells: Sequence[str]) -> bool:
    is_one_name = " " not in cells[0] or is_text(cells[0])
    return len(cells) > 1 and is_one_name and not any(" " in c and not is_text(c.split()[0]) for c in cells[1:])


def _at_wide_gaps(text: str) -> list[str]:
    return _WIDE_GAP.split(text.strip())


def _at_spaces(text: str, is_numbered: bool) -> list[str]:
    """The words before the first number are one name."""
    words = text.split()
    count = next((k for k, word in enumerate(words) if is_meant_as_cost(word)), 0)
    count += is_numbered and count == 1
    return [" ".join(words[:count]), *words[count:]] if count else words


def _headings(line: _Line, data: str, width: int, has_no_corner: bool) -> list[str]:
    count, corner = width - has_no_corner, [""] * has_no_corner
    ends = [0, *[word.end() for word in re.finditer(r"\S+", data)][-count:]]
    by_edges = [line.text[start:end].strip() for start, end in pairwise(ends)]
    is_flush = len(line.text) == ends[-1] and all(line.text[end : end + 1] in ("", " ") for end in ends[1:])
    for cells in (_at_wide_gaps(line.text), by_edges * is_flush, line.text.split()):
        if len(cells) == count and all(cells):
            return corner + cells
    words = line.text.split()
    has_costs = len(words) > 2 and all(map(is_meant_as_cost, words[1:]))  # then it must not pass for a title
    return words if len(words) == width - 1 or (has_costs and len(words) > width) else corner + _at_wide_gaps(line.text)
