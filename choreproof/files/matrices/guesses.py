"""Every guess about a matrix: whether its first row and column hold names, and on which side the agents are.

Structure counts first, and words second. A guess with a plausible rival gets a warning, and evidence that contradicts
itself a refusal. Both name the option that settles the matter.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import Matrix
from choreproof.files.layouts.tables import TITLE_ROWS, TableRow
from choreproof.files.matrices import labels
from choreproof.files.matrices.labels import SURE, Numbering, agent_likeness, is_heading, is_series, numbering, roles
from choreproof.files.values import Notes, counts_off, is_meant_as_cost, is_text, some

# The evidence that numbers are ids: up to 3 for how they run, up to 3 for the word before them, and 2 for a rule.
_SOME, _ENOUGH, _AMPLE = 2, 4, 6


class Guess(NamedTuple):
    answer: bool
    is_doubtful: bool = False


class Edges(NamedTuple):
    """A table cut along its first row and its first column."""

    corner: str
    top: Sequence[str]
    side: Sequence[str]
    inner: Sequence[str]  # a sample of the other cells

    @classmethod
    def of(cls, rows: Sequence[TableRow], margin: int) -> "Edges":
        inner = [cell for row in rows[1:TITLE_ROWS] for cell in row.cells[margin + 1 : margin + 200]]
        return cls(rows[0].cell(margin), rows[0].cells[margin + 1 :], [row.cell(margin) for row in rows[1:]], inner)


def has_header(edges: Edges, is_ruled_off: bool) -> Guess:
    """Whether the first row holds names. `is_ruled_off` says that the layout sets it apart from the others."""
    corner, top, side, inner = edges
    if is_meant_as_cost(corner):
        below, ids = [*side[:TITLE_ROWS], *inner], numbering([corner, *top], [*side, *inner])
        are_floats = all("." in cell or cell == "inf" for cell in below) and any(cell.endswith(".0") for cell in below)
        if are_floats and counts_off([corner, *top], [0]):  # pandas writes 4.0 for a cost, but 0,1,2 for a header
            return Guess(True)
        is_header = is_ruled_off and (ids >= Numbering.RISING or counts_off([corner, *top]))
        return Guess(is_header, is_ruled_off or (ids == Numbering.CLEAR and bool(side)))
    if all(map(is_text, filter(None, top))):
        return Guess(True)
    ids = numbering(top, inner)
    if not corner:  # among numbers, it may be a cost that is missing
        are_ids = all(counts_off(line) or numbering(line, inner) == Numbering.CLEAR for line in (top, side))
        return Guess(is_ruled_off or are_ids or any(map(is_text, [*side, *top])))

    is_no_name = corner.islower() or is_series(side) or any(map(str.islower, side[:1]))
    return _are_ids(corner, ids, side, is_ruled_off, is_expected=roles(corner) == "i" and is_no_name)


def has_row_names(edges: Edges, is_headed: bool, is_ruled_off: bool) -> Guess:
    """Whether the first column holds names."""
    corner, top, side, inner = edges
    if not is_headed:
        side, inner = [corner, *side], [*top, *inner]
    if not any(map(is_meant_as_cost, side)):
        # Without a header, `1+x` may be a cost that nobody worked out.
        return Guess(True, not is_headed and any(name[:1].isdigit() and set(name) & set("+×*^") for name in side))
    ids = numbering(side, inner)
    if not is_headed:
        return Guess(False, bool(top) and (ids == Numbering.CLEAR or (is_ruled_off and bool(ids))))
    if not is_text(corner):
        return Guess(not corner)
    if ids and top and not any(map(is_text, top)):
        return Guess(True)
    across = agent_likeness(top)
    has_people = across > 0 or (ids >= Numbering.RISING and labels.are_capitalised(top))
    is_expected = _is_weak_id(corner) or (roles(corner) == "i" and has_people)
    is_expected |= across < 0 and len(side) > 1 and counts_off(side)  # as 1, 2, 3 beside e1, e2
    guess = _are_ids(corner, ids, top, is_ruled_off, is_expected)
    is_suspect = not guess.answer and not labels.starts_series(corner, top) and labels.may_be_shuffled_ids(side, inner)
    return Guess(False, True) if is_suspect else guess


def _are_ids(corner: str, ids: Numbering, names: Sequence[str], is_ruled_off: bool, is_expected: bool) -> Guess:
    """For a row or column of numbers after a word: ids under their heading, or the costs of one more of the `names`.

    `is_expected` says that tables often have ids in this place after such a word.
    """
    kind = roles(corner)
    if labels.starts_series(corner, names):
        return Guess(False)
    if is_heading(corner) and kind != "i" and not _is_weak_id(corner):
        may_be_name = kind == "c" or (kind == "a" and labels.are_capitalised([corner, *names]))  # as `Worker` may
        return Guess(True, not ids or (may_be_name and ids < Numbering.CLEAR))
    if not ids or not names:
        return Guess(False, _is_weak_id(corner))
    is_symbol = kind == "x" or (len(corner) == 1 and is_series(names) and len(names[0]) > 1)
    is_in_all = all(corner in labels.words(name) for name in names[:TITLE_ROWS])  # as `Room` above `Room A`
    may_head = kind == "i" or is_symbol or is_in_all or _is_weak_id(corner)
    evidence = ids + (3 if is_expected else may_head) + 2 * (is_ruled_off - (agent_likeness([corner]) > 0))
    if not any(map(is_text, names)):  # a word is not one more of these
        return Guess(evidence + 2 >= _ENOUGH)
    # That the word is unlike the names decides nothing, but raises or settles a doubt.
    is_odd = is_series(names) or corner.islower() != names[0].islower()
    return Guess(evidence >= _ENOUGH, _SOME <= evidence + is_odd * (1 + may_head) < _AMPLE)


def _is_weak_id(corner: str) -> bool:
    """As `student id` and `Nr` are. A chore or a person may be called so too."""
    kind = roles(corner)
    return (kind.endswith("n") and "?" in kind) or corner.lower().rstrip(".") in ("no", "nr", "number")


def check_not_a_list(header: Sequence[str], rows: Sequence[TableRow], margin: int, notes: Notes) -> None:
    """With a row for each cost, two columns repeat their ids but no pair of them."""
    width = len(rows[0].cells) - margin
    for a, b in combinations(range(width), 2) if 3 <= width <= 8 else ():
        pairs = [(row.cells[margin + a], row.cells[margin + b]) for row in rows]
        firsts, seconds = (list(dict.fromkeys(column)) for column in zip(*pairs))
        if len(set(pairs)) < len(pairs) or not all(1 < len(distinct) < len(pairs) for distinct in (firsts, seconds)):
            continue
        doubt = (
            f"columns {margin + a + 1} and {margin + b + 1} look like the ids in a list of costs or bids: "
            "if so, give --columns AGENT,ITEM,COST; for a matrix, give --agents rows"
        )
        if len(header) == width and {roles(header[k]).rstrip("n") for k in (a, b)} == {"a", "i"}:
            raise InputError(doubt)
        # A few rows of small costs repeat in this way by chance, so ask for two signs.
        is_complete = len(pairs) == len(firsts) * len(seconds)
        orders = list(product(firsts, seconds)), [(x, y) for y in seconds for x in firsts]
        is_in_order = b < 3 and (pairs in orders or (len(pairs) > 4 and pairs == sorted(pairs)))
        if is_complete + (len(pairs) >= 6) + is_in_order + ((width, b) == (3, 1)) >= 2:
            notes.warn(f"it was read as a matrix, but {doubt}")
            return
    if ids := [heading for heading in header[1:100] if re.fullmatch(r"an?|[i?]?n", roles(heading))]:
        notes.warn(f"{some(ids)} was read as costs; if it holds ids, remove it or give --columns AGENT,ITEM,COST")


def are_agents_across(found: Instance, corner: str, over: Sequence[str], is_spanned: bool) -> Guess:
    """`found` has the rows as its agents, and `over` the headings above the columns' names.

    Each piece of evidence is positive if it puts the agents down the side, and negative if it puts them across.
    """
    down, across = agent_likeness(found.agents), agent_likeness(found.items)
    by_names, by_corner = down - across, _side_in_corner(corner)
    by_heading = _side_headed(over)
    stated = by_heading or by_corner
    is_contradicted = by_corner * stated < 0 or by_names * stated <= (-SURE if by_heading else -2 * SURE)
    is_square = abs(down) == SURE and not stated and _first_word(found.agents) == _first_word(found.items)
    if is_contradicted or is_square:
        said = some([text for text in (corner, *over, *(found.agents or ())[:1], *(found.items or ())[:1]) if text])
        raise InputError(f"the labels {said} disagree on where the agents are: give --agents rows or --agents columns")
    if stated:
        return Guess(stated < 0, by_names * stated < 0 or -SURE in (down * stated, -across * stated))
    has_item_corner = is_heading(corner) and "i" in roles(corner)
    if (down == -SURE and across >= 0) or (across == SURE and down <= 0):
        return Guess(bool(found.agents) or found.n >= found.m, has_item_corner - by_names <= SURE)

    # People's names have capitals, and chores often none. There are seldom more agents than items.
    by_capitals = labels.are_capitalised(found.agents) - labels.are_capitalised(found.items)
    is_lower_down, is_lower_across = labels.are_lower_case(found.agents), labels.are_lower_case(found.items)
    if has_item_corner:  # it may head the column under it, or the row beside it
        clues = by_names, *_weak_clues(found, corner), by_capitals * is_lower_across
        return Guess(next(filter(None, clues), -1) < 0, by_names + counts_off(found.items or ["?"]) < SURE)
    has_people_across = by_capitals < 0 and found.agents and not is_series(found.items or ())
    is_tall = found.n > found.m > 1 and (found.agents or found.items) and by_capitals <= 0 and not is_lower_across
    if by_heading is None and by_names <= 0 and is_tall and is_lower_down and is_spanned:
        raise InputError(f"the heading {some(over)} may stand for the agents: give --agents rows or --agents columns")
    is_unsure = by_heading is None or has_people_across or is_tall or abs(down) == SURE
    return Guess(False, by_names < 0 or (by_names == 0 and bool(is_unsure)))


def _weak_clues(found: Instance, corner: str) -> Iterator[int]:
    """Best first: `P1` under `paper`, the letters a, b, c for items, numbers for items, and restricted costs."""
    agents, items = found.agents or (), found.items or ()
    yield -(corner[0] in "pP" and all(labels.series(name) == ("p", "0") for name in agents))
    yield all(len(name) == 1 and name.islower() for name in items)
    yield all(map(str.isdecimal, items)) - all(map(str.isdecimal, agents))
    yield restriction_leaning(found.costs)


def _side_in_corner(corner: str) -> int:
    """`agent`, `name of reviewer` and `agent / item` put the agents down the side, and `item / agent` across."""
    kind = roles(corner)
    return 1 if re.match(r"(?:n\??)?a", kind) else -1 if re.fullmatch(r"n?i[nx]*a[nx]*", kind) else 0


def _side_headed(over: Sequence[str]) -> int | None:
    """1 if they say that the columns are items, −1 for agents, 0 for no side, as `costs` does, and None if unclear."""
    if len(over) > 1 and agent_likeness(over) == SURE:
        raise InputError(f"the headings {some(over)} give agents several columns: leave one each, or give --agents")
    if len(over) != 1:
        return None if over else 0
    kind = roles(over[0])
    if "a" in kind:
        return -1 if set(kind) <= set("anx") else None
    return 1 if "i" in kind else 0 if "c" in kind else None


def _first_word(names: Sequence[str] | None) -> list[str]:
    return labels.words(names[0].casefold())[:1] if names else []


def are_items_outside(found: Instance, like_pandas: bool, has_index: bool) -> Guess:
    """For a dictionary of dictionaries. fairpyx has the agents outside, and pandas its columns, usually the items."""
    lean, restriction = agent_likeness(found.agents) - agent_likeness(found.items), restriction_leaning(found.costs)
    is_turned = lean < 0 or (not lean and like_pandas and (has_index or restriction < 0))
    return Guess(is_turned, is_turned or (not lean and (restriction <= 0 or like_pandas)))


def restriction_leaning(costs: Matrix) -> int:
    """1 if only the columns each hold 0 and one other number, and −1 if only the rows do."""
    return all(len(set(line) - {0}) < 2 for line in zip(*costs)) - all(len(set(line) - {0}) < 2 for line in costs)
