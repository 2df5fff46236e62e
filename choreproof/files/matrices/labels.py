"""What the labels of rows and columns look like. This is only evidence: `guesses` draws the conclusions."""

import re
from collections.abc import Collection, Iterable, Sequence
from enum import IntEnum

from choreproof.core.numbers import INF
from choreproof.files.values import counts_off, narrow

_AGENT = "(?:agent|reviewer|referee|member|bidder|person|people|player|worker)"
_ITEM = "(?:item|paper|chore|task|submission|job|good|object|manuscript|article|abstract|proposal|course|duty)"
_ROLE = re.compile(
    rf"(?i:(?P<a>{_AGENT}s?|who|email)|(?P<i>{_ITEM}s?|title|pid)|(?P<an>{_AGENT}(?:id|name))"
    rf"|(?P<in>{_ITEM}(?:id|name))|(?P<c>(?:cost|value|valuation)s?)|(?P<n>id|#|names?|index|no|nr|number))"
    r"|(?P<x>[ijknego])"
)
_SPELLINGS = {r"(?i)^unnamed: 0$": "index", r"(?i)\be.mail": "email", r"(?i)\bpc.(?=member)": "", r"\b[cuv].?i\b": "i"}
_WORD = re.compile(r"[^\W\d_](?:(?<![a-z])[A-Z]|[^\W\d_A-Z])*+|\d+|#")  # a capital after a small letter starts one
_COUNTER = re.compile(r"\d+|\w|[IVX]+|i[ivx]+|vii+")
_ADDRESS = re.compile(r"~\S+\d|[^\s@]+@[^\s@]+")  # a profile of OpenReview, or an email
_LIKE_AGENT = re.compile(
    r"(?:[aArRsSuUv]|[Rr]ev)_?\d+"  # not V1, which is how R names a column
    r"|(?i:alice|ami|ann|anna|bo|bob|carl|carol|chana|charlie|cy|dave|david|eve|george|tami)\b.*"
)
_VALUATION = re.compile(r"[cuv]_?\w\(.+\)")  # as in v1(g)
_LIKE_ITEM = re.compile(r"[egjot]_?\d+", re.IGNORECASE)
_SEPARATOR = re.compile(r"[-–—,&=+/]|\.\.+|\b(?:and|to)\b")
_SURELY_SEVERAL = re.compile(
    rf"^(?i:{_AGENT}|{_ITEM})[sS]\W++(?:{_COUNTER.pattern})\W++\w|\((?:[×x] ?\d+|\d+ ?(?:[×x]|copies))\)$|, ?\.\.\. ?,"
)
_MAY_BE_SEVERAL = re.compile(rf"^[A-Z]\w* (?:&|and) [A-Z]|^\d+ ?×|[≥>]|\\geq?\b|(?i:^others$| {_AGENT}s$)")
_LONGEST = 100  # characters of a label that are looked at

SURE = 2


class Numbering(IntEnum):
    """How much a line of numbers looks like ids."""

    NONE = 0
    POSSIBLE = 1  # different whole numbers
    RISING = 2
    CLEAR = 3  # they count off, or are longer than any cost


def words(label: str) -> list[str]:
    return _WORD.findall(narrow(label[:_LONGEST]))


def roles(label: str) -> str:
    """A letter for each whole word: agent, item, cost, name or number, x for an index such as i, or ? for any other.

    `Paper ID` gives "in", `chore / agent` gives "ia", and `Goodman` gives "?".
    """
    for spelling, plain in _SPELLINGS.items():
        label = re.sub(spelling, plain, label[:_LONGEST])
    return "".join((found.lastgroup or "") if (found := _ROLE.fullmatch(word)) else "?" for word in words(label))


def is_heading(label: str) -> bool:
    """Whether all its words say what the names beside it stand for."""
    return bool(re.fullmatch(r"[^?]+", kind := roles(label))) and kind != "x"


def series(label: str) -> tuple[str, ...] | None:
    """What `Player I` shares with `Player II`, or `e1` with `e2`. None for a label without a counter."""
    parts = words(label)
    if any(map(str.isdecimal, parts)):
        return tuple("0" if part.isdecimal() else part.casefold() for part in parts)
    if not parts or not _COUNTER.fullmatch(parts[-1]):
        return None
    return *map(str.casefold, parts[:-1]), "a" if parts[-1].islower() else "A"


def is_series(labels: Sequence[str]) -> bool:
    return len(labels) > 1 and len(found := set(map(series, labels[:50]))) == 1 and found != {None}


def starts_series(first: str, others: Sequence[str]) -> bool:
    """A lone letter must come just before the next: `a` starts `b`, `c`, but `i` only heads them."""
    is_next = len(first) > 1 or not first.isalpha() or any(0 <= ord(o[0]) - ord(first) <= 1 for o in others[:1] if o)
    return is_next and first not in others and is_series([first, *others[:1]])


def numbering(line: Sequence[str], costs: Iterable[str] = ()) -> Numbering:
    if not all(cell.isdecimal() and len(cell) < 30 for cell in line) or len(set(line)) < max(len(line), 1):
        return Numbering.NONE
    is_rising = len(line) > 2 and list(line) == sorted(line, key=int)
    digits, longest = min(map(len, line)), max(map(len, _whole_parts(costs)), default=INF)
    if len(line) > 1 and (counts_off(line) or (digits > longest and digits + is_rising > 2)):
        return Numbering.CLEAR
    return Numbering.RISING if is_rising else Numbering.POSSIBLE


def may_be_shuffled_ids(line: Sequence[str], costs: Iterable[str]) -> bool:
    """Different numbers that are 1 to n in some order, or that all exceed the costs."""
    if len(line) < 3 or not numbering(line):
        return False
    least, most = min(map(int, line)), max(map(int, line))
    return (least, most) == (1, len(line)) or least > max(map(int, _whole_parts(costs)), default=INF)


def _whole_parts(costs: Iterable[str]) -> list[str]:
    return [digits[0] for cell in costs if (digits := re.match(r"\d{1,30}", cell))]


def is_address(label: str) -> bool:
    return bool(_ADDRESS.fullmatch(label))


def agent_likeness(names: Sequence[str] | None) -> int:
    """From 2 for names that are surely agents', as `Agent 1` is, through 1 for `a1`, to −2 for `Chore 1`."""
    first = (names or ())[:50]
    for noun, likeness in ((_AGENT, SURE), (_ITEM, -SURE)):
        named = [name for name in first if len(parts := words(name)) > 1 and re.fullmatch(f"(?i){noun}s?", parts[0])]
        marked = [name for name in first if likeness > 0 and (is_address(name) or _VALUATION.fullmatch(name))]
        counted = sum(series(name) is not None for name in named) + len(marked)
        if 2 * counted >= len(first) > 0 or len(named) == len(first) > 1:
            return likeness
    patterns = ((_LIKE_AGENT, 1), (_LIKE_ITEM, -1))
    return next((k for like, k in patterns if 2 * sum(bool(like.fullmatch(n)) for n in first) >= len(first) > 0), 0)


def are_capitalised(names: Sequence[str] | None) -> bool:
    """As people's names are."""
    return bool(names) and all(name[0].isupper() and not any(map(str.isdigit, name)) for name in names or ())


def are_lower_case(names: Sequence[str] | None) -> bool:
    """As chores often are. The last name stands for all."""
    return any(name.islower() and not name[-1].isdigit() for name in (names or ())[-1:])


def stands_for_several(label: str, others: Collection[object]) -> bool | None:
    """True for `Agents 2, 3`, `e1 = e2` and `e1 (× 3)`. None for `Task 2-3` and `Ann & Bo`, which may be one.

    `others` has the `series` of all the labels, which tells the list `2, 3` from the index in `c1,2`.
    """
    if _SURELY_SEVERAL.search(label := label[:_LONGEST]):
        return True
    first, *rest = (piece.strip() for piece in _SEPARATOR.split(label))
    if rest and (kind := series(first)) and (last := series(rest[-1])) in (kind, kind[-1:]):
        is_listed = kind in others or (last == kind and len(kind) > 1)
        return is_listed and (bool(re.search(r"[,&=]|\.\.|\band\b", label)) or None)
    return None if _MAY_BE_SEVERAL.search(label) else False
