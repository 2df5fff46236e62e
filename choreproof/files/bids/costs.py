"""From bids to costs: a bid that counts makes the paper free for that reviewer."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import Exact
from choreproof.files.bids.conflicts import names_a_conflict
from choreproof.files.limits import MAX_CONFLICTS, check_size
from choreproof.files.values import Notes, heading_key, name_key, narrow, shown, some

Bid = str | Exact  # a word, or a preference
Free = str | Iterable[str]

CONFLICT = "conflict"

_CONFLICT_PREFERENCE = -100  # HotCRP's
_SYNONYMS = {"y": "yes", "true": "yes", "n": "no", "false": "no", "coi": CONFLICT}
_PLAIN_WORDS = {"yes": 2, "maybe": 1, "no": -1, "no answer": 0, "no response": 0, "no bid": 0, "none": 0, "-": 0, "": 0}
# The scales of OpenReview and CMT. Each word has its keenness, and from 2 it counts as yes.
_SCALES = (
    {"very high": 3, "high": 2, "neutral": 0, "low": -1, "very low": -2},
    {"eager": 3, "willing": 2, "in a pinch": 1, "not entered": 0, "not willing": -1},
)
_KEENNESS = _PLAIN_WORDS | _SCALES[0] | _SCALES[1]
_NUMBERED = re.compile(r"(\d{1,3}) (\D+)")  # as in "5 - Eager"
# HotCRP may append the expertise.
_PREFERENCE = re.compile(r"([-+]?\d{1,30}(?:\.\d{1,30})?(?:e[-+]?\d\d?)?) ?[xyz]?", re.ASCII)
_THRESHOLD = re.compile(r"(>=?)\s*+(.*)")


class Contact(NamedTuple):
    """How a conference system knows a reviewer."""

    id: str = ""
    email: str = ""


@dataclass(frozen=True)
class Bids:
    reviewers: tuple[str, ...] | None
    papers: tuple[str, ...]
    rows: Sequence[Mapping[Bid, Sequence[int]]]  # for each reviewer, the papers under each bid
    aliases: Mapping[str, int] = field(default_factory=dict)  # other names for the papers, by `name_key`
    contacts: tuple[Contact, ...] = ()


def read_bid(text: str) -> Bid:
    if number := _PREFERENCE.fullmatch(narrow(text).strip().lower().replace(",", ".")):
        value = Fraction(number[1])  # an integer is much quicker to look up
        return CONFLICT if value <= _CONFLICT_PREFERENCE else value.numerator if value.denominator == 1 else value
    word = heading_key(text) if any(map(str.isalpha, text)) else text.strip()
    return CONFLICT if names_a_conflict(text) else _SYNONYMS.get(word, word)


def conflict_mark(used: set[Bid], heading: str, notes: Notes) -> Bid | None:
    """A bid that means a conflict only in the company of the others that are `used`."""
    if "c" in used and not used & {"a", "b"}:  # HotCRP's, unless the bids are grades
        return "c"
    if -1 in used and used <= {-1, 0, 1, CONFLICT} and heading.lower() in ("weight", "constraint"):
        notes.warn(
            "-1 was read as a conflict, as in the OpenReview matcher's constraints; "
            "if it is a low bid, add the header paper,reviewer,bid"
        )
        return -1
    return None


def is_bid_word(text: str) -> bool:
    is_known = isinstance(bid := read_bid(text), str) and _bare(bid) in _KEENNESS
    return len(text) > 1 and (is_known or heading_key(text) in (CONFLICT, "coi"))


def keenness(bid: Bid) -> Exact:
    """Above 0 for a paper that she would rather have than one without a bid, and below 0 for the opposite."""
    return _KEENNESS.get(_bare(bid), 0) if isinstance(bid, str) else bid


def _bare(word: str) -> str:
    return numbered[2] if (numbered := _NUMBERED.fullmatch(word)) else word


def as_instance(bids: Bids, free: Free | None, paper_costs: Mapping[str, Exact] | None, notes: list[str]) -> Instance:
    counts = _rule(free, {bid for row in bids.rows for bid in row}, notes)
    papers, full_price = _priced(bids, paper_costs, notes)
    check_size(len(bids.rows), len(papers))
    if sum(len(row.get(CONFLICT, ())) for row in bids.rows) > MAX_CONFLICTS:
        raise InputError(f"there are too many conflicts of interest: the limit is {MAX_CONFLICTS:,}")
    costs = []
    for row in bids.rows:
        own = full_price.copy()
        for bid in filter(counts, row):
            for e in row[bid]:
                own[e] = 0
        costs.append(tuple(own))
    conflicts = frozenset((i, e) for i, row in enumerate(bids.rows) for e in row.get(CONFLICT, ()))
    return Instance(tuple(costs), bids.reviewers, papers, conflicts)


def _rule(free: Free | None, used: set[Bid], notes: list[str]) -> Callable[[Bid], bool]:
    """Whether a bid makes a paper free."""
    words = sorted(bid for bid in used if isinstance(bid, str) and bid)
    if free is None:
        free = ["yes", "positive", *_keen_words(words, notes)]
    texts = [free] if isinstance(free, str) or not isinstance(free, Iterable) else free
    tests = [_test(part.strip(), words) for text in texts for part in str(text).split(",") if part.strip()]
    if not tests:
        raise InputError("--free names no bid")
    counting = {bid for bid in used if any(test(bid) for test in tests)}
    if not counting:
        notes.append("no bid counts, so no paper is free for anybody; --free says which bids count")
    return counting.__contains__


def _keen_words(words: Sequence[str], notes: list[str]) -> list[str]:
    """Those that count besides yes. One word alone does not show which scale it is from."""
    strange = [word for word in words if word not in (*_PLAIN_WORDS, CONFLICT)]
    if strange and "yes" in words:
        notes.append(f"these were read as no bid: {some(strange)}; --free says which bids count")
    if not strange or "yes" in words:
        return []
    keen = sorted((word for word in strange if keenness(word) >= _KEENNESS["yes"]), key=keenness, reverse=True)
    if len(strange) == 1 or not any(scale.keys() >= set(map(_bare, strange)) for scale in _SCALES):
        example = shown(",".join(keen)) if keen else "WORD,WORD"
        raise InputError(
            f"the bids {some(strange)} are not understood: say with --free which bids count, as in --free {example}; "
            "for a list of costs, give --columns"
        )
    if keen:
        notes.append(f"these bids make a paper free: {some(keen)}; --free chooses others")
    return keen


def _test(text: str, words: Sequence[str]) -> Callable[[Bid], bool]:
    if text.lower() == "positive":
        return lambda bid: not isinstance(bid, str) and bid > 0
    if threshold := _THRESHOLD.fullmatch(text):
        least, reaches = read_bid(threshold[2]), operator.ge if threshold[1] == ">=" else operator.gt
        if isinstance(least, str):
            raise InputError(f"--free {shown(text)} needs a number above {_CONFLICT_PREFERENCE}")
        return lambda bid: (number := _number_in(bid)) is not None and reaches(number, least)
    wanted = read_bid(text)
    if wanted == CONFLICT:
        raise InputError("--free cannot name a conflict, which is never a bid")
    if isinstance(wanted, str) and wanted not in (*words, *map(_bare, words), "yes", "maybe", *_same_scale(words)):
        choices = some(words, 10) if words else "numbers, so write positive or a threshold such as >=5"
        raise InputError(f"--free names {shown(text)}, but the bids here are {choices}")
    return lambda bid: wanted in (bid, _number_in(bid), _bare(bid) if isinstance(bid, str) else None)


def _number_in(bid: Bid) -> Exact | None:
    if not isinstance(bid, str):
        return bid
    return int(numbered[1]) if (numbered := _NUMBERED.fullmatch(bid)) else None


def _same_scale(words: Sequence[str]) -> list[str]:
    """A word of the file's scale may be named though nobody chose it."""
    return [word for scale in _SCALES if scale.keys() & map(_bare, words) for word in scale]


def _priced(bids: Bids, given: Mapping[str, Exact] | None, notes: list[str]) -> tuple[tuple[str, ...], list[Exact]]:
    """The papers, with those that only the costs name at the end, and what each costs without a bid."""
    papers = list(bids.papers)
    index = {**bids.aliases, **{name_key(name): e for e, name in enumerate(papers)}}
    prices: dict[int, Exact] = {}
    for name, cost in (given or {}).items():
        e = index.get(name_key(name), len(papers))
        if e == len(papers):
            papers.append(name)
        if e in prices:
            raise InputError(f"the item costs name the paper {shown(papers[e])} twice, once as {shown(name)}")
        prices[e] = cost
    if added := papers[len(bids.papers) :]:
        notes.append(f"only the item costs name these papers, so nobody bid on them: {some(added)}")
    if given is not None and (missing := [name for e, name in enumerate(papers) if e not in prices]):
        notes.append(f"the item costs leave out these papers, so each costs 1: {some(missing)}")
    return tuple(papers), [prices.get(e, 1) for e in range(len(papers))]
