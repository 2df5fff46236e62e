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


def guess_header(edges: Edges, is_ruled_off: bool) -> Guess:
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

    # A word and then numbers: an agent with her costs, or a heading with the items' ids.
    if labels.starts_series(corner, side):
        return Guess(False)
    kind, is_clear = roles(corner), ids == Numbering.CLEAR
    if side and not any(map(is_text, side)):  # the corner is then no agent's name
        has_ids = ids >= Numbering.RISING or (ids and (is_ruled_off or _may_head(corner, ())))
        return Guess(is_heading(corner) or bool(has_ids))
    if is_heading(corner) and kind != "i" and not _is_weak_id(corner):
        return Guess(True, not is_clear and len(kind) == 1)
    is_odd_one_out = is_series(side) or any(corner.islower() != name.islower() for name in side[:1])
    if _may_head(corner, side) and (is_clear or (kind == "i" and ids and (is_odd_one_out or corner.islower()))):
        return Guess(True, not (is_clear and is_series(side)))
    if agent_likeness([corner]) > 0:
        return Guess(False)
    is_header = is_ruled_off and (ids >= Numbering.RISING or counts_off(top))
    is_plausible = ids >= Numbering.RISING or (bool(ids) and (is_odd_one_out or _may_head(corner, side)))
    return Guess(is_header, bool(side) and (is_ruled_off or is_plausible))


def guess_row_names(edges: Edges, has_header: bool, is_ruled_off: bool) -> Guess:
    """Whether the first column holds names."""
    corner, top, side, inner = edges
    if not has_header:
        side, inner = [corner, *side], [*top, *inner]
    if not any(map(is_meant_as_cost, side)):
        # Without a header, `1+x` may be a cost that nobody worked out.
        return Guess(True, not has_header and any(name[:1].isdigit() and set(name) & set("+×*^") for name in side))
    ids, kind = numbering(side, inner), roles(corner)
    if not has_header:
        return Guess(False, bool(top) and (ids == Numbering.CLEAR or (is_ruled_off and bool(ids))))
    if not corner:
        return Guess(True)

    # Numbers under a word: the costs of an item, or ids under their heading.
    if labels.starts_series(corner, top):
        return Guess(False)
    if is_heading(corner) and kind[0] != "i" and not _is_weak_id(corner):
        return Guess(True, not any(map(is_text, side)) and (not ids or (kind == "c" and not counts_off(side))))
    if not ids or not top:
        return Guess(False, _is_weak_id(corner))
    if (is_heading(corner) and len(kind) > 1) or (is_ruled_off and counts_off(side)) or not any(map(is_text, top)):
        return Guess(True, is_text(top[0]) and not is_heading(corner))
    across, is_clear = agent_likeness(top), ids == Numbering.CLEAR
    if _is_weak_id(corner) and (len(top) > 1 or len(kind) > 1):
        return Guess(True, ids < Numbering.RISING)
    if kind == "i" and (across > 0 or (ids >= Numbering.RISING and labels.are_capitalised(top))):
        return Guess(True, across <= 0)
    if is_clear and (_may_head(corner, top) or (across < 0 and counts_off(side))) and not _is_weak_id(corner):
        return Guess(True, not (corner in ("i", "j") and is_series(top)))
    is_odd_one_out = is_series(top) or corner.islower() != top[0].islower()
    return Guess(False, ids >= Numbering.RISING or (is_odd_one_out and len(side) > 1) or _may_head(corner, top))


def _is_weak_id(corner: str) -> bool:
    """As `student id` and `Nr` are. A chore or a person may be called so too."""
    kind = roles(corner)
    return (kind.endswith("n") and "?" in kind) or corner.lower().rstrip(".") in ("no", "nr", "number")


def _may_head(corner: str, names: Sequence[str]) -> bool:
    """A word for an item or an id, a symbol such as `j`, or a word that all the names contain."""
    is_shared = bool(names) and all(corner in labels.words(name) for name in names[:TITLE_ROWS])
    is_symbol = len(corner) == 1 and is_series(names) and len(names[0]) > 1
    return roles(corner) in ("i", "x") or _is_weak_id(corner) or is_shared or is_symbol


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
        is_in_order = is_complete and pairs in (
            list(product(firsts, seconds)),
            [(x, y) for y in seconds for x in firsts],
        )
        if is_complete + (len(pairs) >= 6) + (is_in_order and b < 3) + ((width, b) == (3, 1)) >= 2:
            notes.warn(f"it was read as a matrix, but {doubt}")
            return
    if ids := [heading for heading in header[1:100] if re.fullmatch(r"an?|[i?]?n", roles(heading))]:
        notes.warn(f"{some(ids)} was read as costs; if it holds ids, remove it or give --columns AGENT,ITEM,COST")


def guess_agents_across(found: Instance, corner: str, over: Sequence[str], is_spanned: bool) -> Guess:
    """`found` has the rows as its agents, and `over` the headings above the columns' names.

    Each piece of evidence is positive if it puts the agents down the side, and negative if it puts them across.
    """
    down, across = agent_likeness(found.agents), agent_likeness(found.items)
    by_names, by_corner = down - across, _side_in_corner(corner)
    by_heading = _side_headed(over[0]) if len(over) == 1 else None if over else 0
    if by_heading is None and is_spanned and (len(over) > 1 or not (by_corner or by_names > 0 or by_names <= -SURE)):
        raise InputError(
            f"the heading {some(over)} spans columns, and is not understood: "
            "remove it, or say with --agents rows or --agents columns that it changes nothing else"
        )
    stated = by_heading or by_corner
    is_contradicted = by_corner * stated < 0 or by_names * stated <= (-SURE if by_heading else -2 * SURE)
    is_square = abs(down) == SURE and not stated and _first_word(found.agents) == _first_word(found.items)
    if is_contradicted or is_square:
        said = some([text for text in (corner, *over, *(found.agents or ())[:1], *(found.items or ())[:1]) if text])
        raise InputError(f"the labels {said} disagree on where the agents are: give --agents rows or --agents columns")
    if stated:
        return Guess(stated < 0, by_names * stated < 0 or -SURE in (down * stated, -across * stated))
    if (down == -SURE and across >= 0) or (across == SURE and down <= 0):
        return Guess(bool(found.agents) or found.n >= found.m, True)

    # People's names have capitals, and chores often none. There are seldom more agents than items.
    by_capitals = labels.are_capitalised(found.agents) - labels.are_capitalised(found.items)
    is_lower_across = bool(found.items and found.items[-1].islower() and not found.items[-1][-1].isdigit())
    if is_heading(corner) and "i" in roles(corner):  # it may head the column under it, or the row beside it
        clues = by_names, *_weak_clues(found, corner), by_capitals * is_lower_across
        return Guess(next(filter(None, clues), -1) < 0, by_names < SURE)
    has_people_across = by_capitals < 0 and found.agents and not is_series(found.items or ())
    is_tall = found.n > found.m > 1 and (found.agents or found.items) and by_capitals <= 0 and not is_lower_across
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


def _side_headed(heading: str) -> int | None:
    """1 if it says that the columns are items, −1 for agents, 0 if it only says `costs`, and None if it is unclear."""
    kind = roles(heading)
    if "a" in kind:
        return -1 if set(kind) <= set("anx") else None
    return 1 if "i" in kind else 0 if "c" in kind else None


def _first_word(names: Sequence[str] | None) -> list[str]:
    return labels.words(names[0].casefold())[:1] if names else []


def guess_items_outside(found: Instance, like_pandas: bool, has_index: bool) -> Guess:
    """For a dictionary of dictionaries. fairpyx has the agents outside, and pandas its columns, usually the items."""
    lean, restriction = agent_likeness(found.agents) - agent_likeness(found.items), restriction_leaning(found.costs)
    is_turned = lean < 0 or (not lean and like_pandas and (has_index or restriction < 0))
    return Guess(is_turned, is_turned or (not lean and (restriction <= 0 or like_pandas)))


def restriction_leaning(costs: Matrix) -> int:
    """1 if only the columns each hold 0 and one other number, and −1 if only the rows do."""
    return all(len(set(line) - {0}) < 2 for line in zip(*costs)) - all(len(set(line) - {0}) < 2 for line in costs)
