"""PrefLib's categorical format, `.cat`."""

import re

from choreproof.core.errors import InputError
from choreproof.files.bids.costs import CONFLICT, Bid, Bids, read_bid
from choreproof.files.documents import Document
from choreproof.files.limits import check_size
from choreproof.files.values import distinct_names, heading_key, shown

_SIGNATURE = re.compile(r"^\s{0,20}#\s*(?:number\s+alternatives|data\s+type)\s*:", re.IGNORECASE | re.MULTILINE)
_GROUP = re.compile(r"\s*(?:\{([\d,\s]*)\}|(\d+))\s*(?:,|$)", re.ASCII)
_Header = dict[str, str]


def is_preflib(document: Document) -> bool:
    return not document.is_workbook and (document.has_suffix(".cat") or bool(_SIGNATURE.search(document.head[:5000])))


def read_preflib(document: Document) -> Bids:
    header, lines = _split(document)
    if header.get("data type", "cat").lower() != "cat":
        raise InputError(f"its PrefLib data type is {shown(header['data type'])}, and only cat holds bids")
    m = _count(_required(header, "number alternatives"), "NUMBER ALTERNATIVES")
    check_size(1, m)
    named = sum(key.startswith("category name ") for key in header)
    size = _count(header["number categories"], "NUMBER CATEGORIES") if "number categories" in header else named
    categories = [read_bid(_required(header, f"category name {k + 1}")) for k in range(max(size, 1))]
    names = (header.get(f"alternative name {e + 1}") or str(e + 1) for e in range(m))
    papers = distinct_names(names, "paper", lambda e: f"ALTERNATIVE NAME {e + 1}")

    counts = [_count(line.partition(":")[0], f"line {number}: the count") for number, line in lines]
    n = sum(counts)
    check_size(n, m)
    if not n:
        raise InputError("it has no reviewers")
    if "number voters" in header and _count(header["number voters"], "NUMBER VOTERS") != n:
        raise InputError(f"NUMBER VOTERS is {header['number voters']}, but the rows stand for {n}: is it cut short?")
    rows: list[dict[Bid, list[int]]] = []
    for count, (number, line) in zip(counts, lines):
        try:
            rows += [_row(line.partition(":")[2], categories, m)] * count
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    reviewers = tuple(f"reviewer {i + 1}" for i in range(n))
    return Bids(reviewers, papers, rows, {str(e + 1): e for e in range(m)})


def _split(document: Document) -> tuple[_Header, list[tuple[int, str]]]:
    header: _Header = {}
    lines: list[tuple[int, str]] = []
    for number, raw in enumerate(document.lines(), 1):
        line = raw.replace("\u00a0", " ").strip()
        if line.startswith("#"):
            key, _, value = line[1:].partition(":")
            header[heading_key(key)] = value.strip()
        elif line and (header or re.match(r"\d+\s*:", line)):  # other text above the header is a title
            lines.append((number, line))
    return header, lines


def _required(header: _Header, key: str) -> str:
    if key not in header:
        raise InputError(f"the header has no line '# {key.upper()}: ...'")
    return header[key]


def _count(text: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", text.strip()):
        raise InputError(f"{what} must be a whole number of a sensible size, not {shown(text)}")
    return int(text)


def _row(text: str, categories: list[Bid], m: int) -> dict[Bid, list[int]]:
    groups, at = [], 0
    while at < len(text):
        if not (group := _GROUP.match(text, at)):
            raise InputError(f"expected a group such as {{1,2}} at {shown(text[at:])}")
        members = group[2] or group[1]
        try:
            groups.append([int(paper) - 1 for paper in members.split(",")] if members.strip() else [])
        except ValueError:
            raise InputError(f"the group {shown(group[0])} is not a list of papers' numbers") from None
        at = group.end()
    if len(groups) != len(categories):
        raise InputError(f"there are {len(groups)} groups for {len(categories)} categories")
    row: dict[Bid, list[int]] = {}
    unlisted = set(range(m))
    for bid, papers in zip(categories, groups):
        for e in papers:
            if e not in unlisted:
                raise InputError(f"paper {shown(e + 1)} " + ("appears twice" if 0 <= e < m else f"is not in 1 to {m}"))
            unlisted.remove(e)
        row.setdefault(bid, []).extend(papers)
    row.setdefault(CONFLICT, []).extend(unlisted)
    return row
