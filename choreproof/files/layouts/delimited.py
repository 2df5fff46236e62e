"""CSV, TSV and the like, as people save them, with `#` comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, takewhile

from choreproof.core.errors import InputError
from choreproof.files.bids.conflicts import names_a_conflict
from choreproof.files.documents import Document
from choreproof.files.layouts.tables import TITLE_ROWS, Table
from choreproof.files.limits import MAX_ITEMS
from choreproof.files.values import counts_off, is_meant_as_cost, is_text, shown

_DELIMITERS = "\t;,|"  # a tie goes to the earlier, since commas may be decimal marks
_SAMPLED_LENGTH = 2000
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_COMMENT = re.compile(r" *+(?:#++(?: ++(?![,;|])|$)|#[^\t;,|\d]*+$|% [^\t;,|]*+$|```)")
_SPACED_NUMBERS = re.compile(r"\S {1,40}[\d.]++ {1,40}[\d.]++\s*$|\[,1\]")


def uncommented(line: str) -> str:
    """Blank for a comment. `#` may also start a heading or a name, as in `#Paper ID` and `#1`."""
    if "#" not in line and not line.startswith(("`", "%")):
        return line
    if _COMMENT.match(line):
        return "\n"
    data, *remark = re.split(r"[ \t]#(?= |[a-zA-Z][a-z])", line, maxsplit=1)
    last = re.split(r"[\s,;|]+", data.strip())[-2:]
    follows_costs = '"' not in data and len(last) == 2 and all(map(is_meant_as_cost, last))
    is_remark = remark and follows_costs and not names_a_conflict(remark[0])
    return data.rstrip() + "\n" if is_remark else line


def sample(document: Document) -> list[str]:
    """The first lines that hold something."""
    lines = (line[:_SAMPLED_LENGTH] for line in map(uncommented, document.lines()))
    return list(islice(filter(str.strip, lines), 2 * TITLE_ROWS + 10))


def find_delimiter(document: Document) -> str:
    """The one that gives the most rows of one width. `csv.Sniffer` is misled by titles and decimal commas."""
    if declared := _DECLARED.match(document.head):
        return declared[1]
    lines = sample(document)

    def agreeing_rows(delimiter: str) -> int:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        if any(len(line) == _SAMPLED_LENGTH for line in lines):  # cut short, so their widths say nothing
            return widths.total() - widths[1]
        return max((count for width, count in widths.items() if width > 1), default=0)

    best = max(_DELIMITERS, key=agreeing_rows)
    if agreeing_rows(best):  # unless it only stands in the titles or names of a printout
        spaced = [line.rpartition(best)[2].strip() for line in lines[-2:]]
        is_last = best in lines[-1]
        is_printout = best != "\t" and any(map(_SPACED_NUMBERS.search, lines[:1] + spaced[-1:]))
        return " " if is_printout and all(" " in end and not (is_last and _is_grouped(end)) for end in spaced) else best
    rows = [line.split() for line in lines]
    has_costs = any(len(row) > 1 and is_meant_as_cost(row[-1]) for row in rows)
    has_gaps = all("  " in line.strip() for line in lines)
    is_one_column = len(rows) > 1 and len(rows[-1]) == 1 and is_meant_as_cost(rows[-1][0])
    if len(rows) > 1 and len(rows[0]) == 1 and _is_grouped(lines[-1].strip()):
        # Spaces within numbers, as in 1 000, show in a group that starts with 0 or in rows of different lengths.
        start = 1 + (rows[1] == [str(len(rows[-1]))] and rows[0][0].isdecimal())  # under the title or the sizes
        is_one_column = len(set(map(len, rows[start:]))) > 1 or any(re.search(r" 0\d\d", line) for line in lines[1:])
        if not is_one_column and len(rows[-1]) == 2:
            document.notes.warn("every space was read as the end of a number: write thousands without spaces")
    return " " if (has_costs and not is_one_column) or has_gaps or agreeing_rows(" ") == len(lines) else ","


def _is_grouped(text: str) -> bool:
    return bool(re.fullmatch(r"\d{1,3}(?: \d{3})+(?:[.,]\d+)?", text))


def read_delimited(document: Document, delimiter: str) -> Table:
    above = takewhile(lambda line: not uncommented(line).strip(), document.lines())
    number, comment = max(((k, line.strip()) for k, line in enumerate(above, 1) if line.strip()), default=(0, ""))
    kept = number if delimiter == " " and _heads_the_names(comment, document) else 0
    return Table(
        lambda: islice(_split(document, delimiter, kept), bool(_DECLARED.match(document.head)), None),
        document.notes,
        delimiter=delimiter,
        comment=comment.lstrip("# ").split(None if delimiter == " " else delimiter),
    )


def _heads_the_names(comment: str, document: Document) -> bool:
    """As in `# mop dust` above `1 4 3` and `2 4 0`."""
    cells, rows = comment.split(), [line.split() for line in sample(document)]
    if cells[:1] != ["#"] or not rows or any(len(row) != len(cells) or is_text(row[-1]) for row in rows):
        return False
    if is_numbered := counts_off([row[0] for row in rows]) and len(rows) > 1:
        document.notes.warn(
            f"{shown(comment)} was read as a header, and column 1 as names; if it is a comment, remove it"
        )
    return is_numbered or all(is_text(row[0]) for row in rows)


def _split(document: Document, delimiter: str, kept_line: int) -> Iterator[tuple[int, list[str]]]:
    ended, between_rows = False, True

    def lines() -> Iterator[str]:
        nonlocal ended, between_rows
        for count, line in enumerate(document.lines(), 1):
            if len(line) > 2 * MAX_ITEMS and delimiter != " " and line.count(delimiter) > 2 * MAX_ITEMS:
                raise InputError(f"{line.count(delimiter) + 1:,} items are too many: the limit is {MAX_ITEMS:,}")
            starts_row, between_rows = between_rows, False
            data = uncommented(line) if starts_row and count != kept_line else line
            if data != line:
                document.notes.leave_out("comments")
            yield data
        ended = True

    number = 0
    try:
        for number, cells in enumerate(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), 1):
            if ended:  # the reader looks past a line only from inside quotes
                raise InputError(f"row {number}: a quotation mark is never closed")
            between_rows = True
            yield number, cells
    except csv.Error as error:
        raise InputError(f"row {number + 1}: {error}") from None
