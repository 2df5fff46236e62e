"""Which side of a matrix holds the agents. Names are only evidence, so a doubt gets a note."""

import re
from collections.abc import Sequence

from choreproof.core.instance import Instance
from choreproof.core.numbers import Matrix
from choreproof.files.values import Notes, heading_key, some

_AGENT = r"(?:agent|reviewer|referee|member|pc member|bidder|person|people|player|worker)s?"
_ITEM = r"(?:item|paper|chore|task|submission|job|good|object|manuscript|article|abstract|proposal|course|duty)s?"
_ID = r"(?: ?(?:id|#|no|nr|number|name|title|[ijeg]))?"
_AGENTS_CORNER = re.compile(
    rf"(?:(?:{_AGENT}|who|names?|costs?|values?|valuations?)(?: |$)|(?:id|index|#|unnamed 0)$)+(?:{_ITEM}|#)?"
    rf"|{_AGENT}{_ID}|(?:reviewer )?e ?mail|i [egjo]|[cuv] ?i [egjo]"
)
_ITEMS_CORNER = re.compile(rf"(?:# )?{_ITEM}{_ID}(?: {_AGENT})?|pid|title")

_SURELY_AGENT = re.compile(rf"(?i:{_AGENT}[ _#-]*\w{{1,4}})|[^\s@]+@[^\s@]+|~\S+\d")
_SURELY_ITEM = re.compile(rf"(?i:{_ITEM}[ _#-]*\w{{1,4}})")
_LIKE_AGENT = re.compile(
    r"(?:[arsuv]|rev)_?\d+|(?:alice|ami|ann|anna|bo|bob|carl|carol|chana|charlie|cy|dave|david|eve|george|tami)\b.*",
    re.I,
)
_LIKE_ITEM = re.compile(r"[egjot]_?\d+", re.IGNORECASE)
_SURE = 2


def heads_agents(cell: str) -> bool:
    return not cell or bool(_AGENTS_CORNER.fullmatch(heading_key(cell)))


def heads_items(cell: str) -> bool:
    return bool(_ITEMS_CORNER.fullmatch(heading_key(cell)))


def agent_likeness(names: Sequence[str] | None) -> int:
    """From 2 for names that are surely agents' to −2 for those that are surely items'."""
    first = (names or ())[:50]
    for pattern, likeness in ((_SURELY_AGENT, _SURE), (_SURELY_ITEM, -_SURE), (_LIKE_AGENT, 1), (_LIKE_ITEM, -1)):
        if 2 * sum(bool(pattern.fullmatch(name)) for name in first) >= len(first) > 0:
            return likeness
    return 0


def leaning(instance: Instance) -> int:
    """Above 0 if the names suggest that agents and items are the right way round, and below 0 for the opposite."""
    return agent_likeness(instance.agents) - agent_likeness(instance.items)


def is_surely_turned(instance: Instance) -> bool:
    down, across = agent_likeness(instance.agents), agent_likeness(instance.items)
    return (down == -_SURE and across >= 0) or (across == _SURE and down <= 0)


def restriction_leaning(costs: Matrix) -> int:
    """1 if only the columns each hold 0 and one other number, and −1 if only the rows do."""
    return all(len(set(line) - {0}) < 2 for line in zip(*costs)) - all(len(set(line) - {0}) < 2 for line in costs)


def transposed(instance: Instance) -> Instance:
    return Instance(tuple(zip(*instance.costs)), instance.items, instance.agents)


def oriented(instance: Instance, corner: str, notes: Notes) -> Instance:
    """A table's instance with the agents down. A corner such as `item` may head the column or the row."""
    if not instance.agents or not instance.m or re.match(_AGENT, heading_key(corner)):
        return instance
    lean, down = leaning(instance), some(instance.agents, 3)
    if re.fullmatch(rf"{_ITEM} {_AGENT}", heading_key(corner)) and lean < _SURE:
        return transposed(instance)
    is_turned = is_surely_turned(instance)
    may_be_papers = all(re.fullmatch(r"[Pp]\W?\d+", name) for name in instance.agents)  # or players
    if heads_items(corner) and not is_turned:
        are_numbers = [all(map(str.isdecimal, names or ())) for names in (instance.agents, instance.items)]
        is_paper = corner[:1].lower() == "p" and may_be_papers
        are_letters = all(len(name) == 1 and name.islower() for name in instance.items or ())
        evidence = (
            lean,
            -is_paper,
            are_letters,
            are_numbers[1] - are_numbers[0],
            restriction_leaning(instance.costs),
            -1,
        )
        is_turned = next(filter(None, evidence)) < 0
    if is_turned:
        notes.warn(
            f"the rows ({down}) were read as items, and the columns as agents; if they are agents, head them 'agent'"
        )
        return transposed(instance)
    may_be_people = all(name.istitle() and not name[-1].isdigit() for name in instance.items or ("",))
    if lean < 0 or (may_be_papers and may_be_people) or (heads_items(corner) and lean < _SURE):
        notes.warn(f"the rows ({down}) were read as agents; if they are items, write 'item / agent' in the corner")
    return instance
