"""HotCRP's bulk assignment: a list of actions, each applied to the reviews that the earlier ones left."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from choreproof.core.errors import InputError
from choreproof.files.allocations.rosters import Roster
from choreproof.files.limits import MAX_LINES
from choreproof.files.values import Notes, heading_key, shown

_TYPES = {"pri": "primary", "sec": "secondary", "opt": "pc", "optional": "pc", "optionalpc": "pc", "ext": "external"}
_TYPES |= {name: name for name in ("primary", "secondary", "pc", "external", "meta")}
_REVIEW = re.compile(rf"(clear|no|unassign)?({'|'.join(_TYPES)})?(?:review(?:er)?)?|assign(?:ed)?|yes")
_OTHER = re.compile(
    r"(?:clear|no)?(?:lead|shepherd|admin(?:istrator)?|manager|conflict|contact|tag|decision|follow)|warning|revive"
    r"|(?:set|add|next|seq|seqnext|nextseq|copy|rename|move)tag|taganno|(?:rev)?pref|preference|unfollow"
    r"|(?:un)?(?:submit|withdraw)|unsubmitreview|(?:un)?share"
)
_EVERYONE = ("", "all", "any", "pc", "#pc")
_NO_REVIEW = "none"


class _Review(NamedTuple):
    type: str
    round: str | None  # None if the file does not say


class _Change(NamedTuple):
    """A cell `new` or `old:new`. With an old value, or with `any`, the row only changes reviews that exist."""

    old: str | None
    new: str | None
    is_filter: bool

    @classmethod
    def of(cls, cell: str, clears: bool) -> "_Change":
        old, colon, new = (part.strip() for part in cell.lower().partition(":"))
        is_filter = bool(colon) or old == "any" or (clears and bool(old))
        values = (None if value in ("", "any", "all") else value for value in (old * is_filter, new if colon else old))
        return cls(next(values), next(values), is_filter)


class Action(NamedTuple):
    """What a row does to each review that it matches. None stands for any old value, or for no change."""

    old_type: str | None
    new_type: str | None
    old_round: str | None
    new_round: str | None
    creates: bool  # where there is no review yet


def read_action(action: str, kind: str, round_: str, notes: Notes) -> Action | None:
    """From the columns action, review type and round. None if the row leaves all reviews alone."""
    key = heading_key(action).replace(" ", "")
    if not (found := _REVIEW.fullmatch(key)):
        if _OTHER.fullmatch(key):
            notes.warn(f"rows with the action {shown(key)} assign no review, and were ignored")
        elif key not in ("none", "null"):
            raise InputError(f"the action {shown(action)} is unknown, and may change a review: correct or remove it")
        return None
    own_type, kind = _TYPES.get(found[2] or ""), kind.lower()
    if found[1] or kind == "clear":
        old_type = own_type or _type(_Change.of(kind.removeprefix("clear"), clears=True).old)
        return Action(old_type, _NO_REVIEW, _Change.of(round_, clears=True).old, None, creates=False)
    types, rounds = _Change.of(kind, clears=False), _Change.of(round_, clears=False)
    old_type, new_type = _type(types.old) or (own_type if rounds.is_filter else None), _type(types.new) or own_type
    creates = not rounds.is_filter and (not types.is_filter or old_type == _NO_REVIEW) and new_type != _NO_REVIEW
    # An external review by a member of the committee becomes an optional one, and all who bid are members.
    return Action(old_type, "pc" if new_type == "external" else new_type, rounds.old, rounds.new, creates)


class Reviews:
    """At most one for each paper and person."""

    def __init__(self, papers: Roster, notes: Notes) -> None:
        self._papers, self._notes, self._steps = papers, notes, 0
        self.held: dict[tuple[int, int], _Review] = {}  # by agent and paper
        self._index = defaultdict[tuple[int | None, int | None], set[tuple[int, int]]](set)  # None stands for any

    def apply(self, action: Action, paper: str, who: str, find: Callable[[], int]) -> None:
        """`who` is the reviewer as the row gives her, and `find` looks her up."""
        if not action.creates and not self.held:  # a file often starts by clearing what we never saw
            return
        agent = find() if action.creates or who.lower() not in _EVERYONE else None
        for e in self._papers_in(paper, action.creates):
            pairs = list(self._index[agent, e])
            self._steps += len(pairs) + 1
            if self._steps > MAX_LINES:
                raise InputError(f"the actions touch too many reviews: the limit is {MAX_LINES:,}")
            if action.creates and not pairs and agent is not None and e is not None:
                self._put(agent, e, _Review(action.new_type or "pc", action.new_round))
            for pair in pairs:
                if self._matches(was := self.held[pair], action):
                    self._put(*pair, _Review(action.new_type or was.type, action.new_round or was.round))

    def _put(self, agent: int, paper: int, review: _Review) -> None:
        self.held[agent, paper] = review
        for key in product((agent, None), (paper, None)):
            (self._index[key].remove if review.type == _NO_REVIEW else self._index[key].add)((agent, paper))
        if review.type == _NO_REVIEW:
            del self.held[agent, paper]

    def _matches(self, review: _Review, action: Action) -> bool:
        if action.old_type not in (None, review.type):
            return False
        if action.old_round not in (None, "unnamed") and review.round is None:
            self._notes.warn("a row acts on one round, and reviews without a round were taken to be in another")
        return action.old_round in (None, review.round or "unnamed")

    def _papers_in(self, cell: str, creates: bool) -> Iterator[int | None]:
        """One paper, a list such as `1 2 5-7`, or all. Any other search needs HotCRP's own data."""
        if self._papers.knows(cell):
            yield self._papers.find(cell)
        elif cell.lower() in ("all", "any"):
            yield from range(self._papers.count) if creates else [None]
        else:
            for part in cell.replace(",", " ").split():
                if not (span := re.fullmatch(r"#?([0-9]{1,9})(?:-#?([0-9]{1,9}))?", part)):
                    raise InputError(f"unknown item {shown(cell)} in the allocation: name a paper, or list numbers")
                first, last = sorted((int(span[1]), int(span[2] or span[1])))
                yield from (self._papers.find(str(k)) for k in range(first, last + 1))


def _type(word: str | None) -> str | None:
    if not word or not (key := heading_key(word).replace(" ", "").removesuffix("review")):
        return None
    if key != _NO_REVIEW and key not in _TYPES:
        raise InputError(f"the review type {shown(word)} is unknown")
    return _TYPES.get(key, key)
