"""`min` and `max` that fork once, on which element wins, and not at each comparison."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from choreproof.core.errors import Undecided
from choreproof.properties.linear import Inequality, Linear
from choreproof.smt.code.regions.disequalities import rule_out
from choreproof.smt.code.regions.polyhedra import Shape
from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.code.values.kinds import kind_of_type
from choreproof.smt.code.values.paths import TOO_HARD, current
from choreproof.smt.code.values.symbolic import Derived, Symbolic, is_symbolic, kind_of, linear_form

Question = tuple[tuple[Linear, ...], bool, bool]  # the forms, whether the greatest wins, and whether any tied one may


class Contest(NamedTuple):
    """Keys that are compared as linear forms. Both lists of positions are in the order that breaks ties."""

    positions: Sequence[int]
    forms: tuple[Linear, ...]
    hopeless: Sequence[int] = ()  # infinite keys, which lose to all the others


def best_index(keys: Sequence[Any], *, greatest: bool, any_tie: bool = False) -> int:
    """Of the least or greatest keys, the first, or with `any_tie` each in turn."""
    if forms := _exact_forms(keys):
        return winner((forms, greatest, any_tie))
    if contest := contest_of(keys, greatest=greatest):
        tie_breakers = {key[1:] if type(key) is tuple else () for key in keys}
        if not any_tie or len(tie_breakers) in (1, len(keys)):
            return contest.positions[winner((contest.forms, greatest, any_tie and len(tie_breakers) == 1))]
    best = (max if greatest else min)(range(len(keys)), key=keys.__getitem__)
    tied = [k for k, key in enumerate(keys) if k == best or key == keys[best]] if any_tie else [best]
    return tied[current.path.branch(len(tied)) if tied[1:] else 0]


def winner(question: Question) -> int:
    path = current.path
    if type(path.region) is PatternSet:
        return int(path.answer(question, _ways_to_win))
    try:
        winners = path.region.kept.get(question) or _winners(path.region, question)
    except Undecided:
        path.stop(TOO_HARD)
    if path.nonzero:
        winners = [(k, part) for k, part in winners if not rule_out(path.nonzero, part)]
    position: int
    position, path.region = winners[path.branch(len(winners), question) if len(winners) > 1 else 0]
    return position


def contest_of(keys: Sequence[Any], *, greatest: bool) -> Contest | None:
    """None unless some key is unknown, and all are linear numbers or tuples of one followed by plain tie-breakers."""
    if forms := _exact_forms(keys):
        return Contest(range(len(keys)), forms)
    positions = list(range(len(keys)))
    if keys and all(type(key) is tuple and key for key in keys):
        if len({len(key) for key in keys}) > 1 or not all(map(_breaks_ties, list(zip(*keys))[1:])):
            return None
        positions.sort(key=lambda k: keys[k][1:], reverse=greatest)
        keys = [key[0] for key in keys]
    unknown = next((linear_form(key) for key in keys if is_symbolic(key)), None)
    if unknown is None or not unknown.space.names or None in map(kind_of, keys):
        return None
    losing = -math.inf if greatest else math.inf
    hopeless = [k for k in positions if not is_symbolic(keys[k]) and keys[k] == losing]
    positions = [k for k in positions if k not in hopeless]
    found = [_as_form(keys[k], unknown.space.one) for k in positions]
    return None if None in found else Contest(positions, tuple(form for form in found if form), hopeless)


def _breaks_ties(column: Sequence[Any]) -> bool:
    kinds = set(map(type, column))
    return kinds == {str} or all(kind_of_type(kind) and not issubclass(kind, float) for kind in kinds)


def _exact_forms(keys: Sequence[Any]) -> tuple[Linear, ...] | None:
    """The common case: costs and their sums, some of which are still the 0 that they started as."""
    forms, zero = [], None
    for key in keys:
        # Floats that are known must go through `compare`, which notices near ties.
        if type(key) is Symbolic or (type(key) is Derived and type(key._form) is Linear and key._form.space.names):
            forms.append(key._form)
            zero = key._form.space.zero
        elif (type(key) is int or issubclass(type(key), float)) and not key and kind_of_type(type(key)):
            forms.append(None)
        else:
            return None
    return zero and tuple([form or zero for form in forms])


def _as_form(key: Any, one: Linear) -> Linear | None:
    if is_symbolic(key):
        return linear_form(key)
    if type(key) is Fraction:
        return one.__rmul__(key)
    return int(key) * one if math.isfinite(key) and not key % 1 else None


def _conditions(question: Question, k: int) -> Iterator[tuple[Linear, bool]]:
    """Forms, and whether each is above 0, when key `k` wins: it beats those before it, and none after it beats it."""
    forms, greatest, any_tie = question
    for j, other in enumerate(forms):
        if j != k:
            must_beat = j < k and not any_tie
            ahead, behind = (forms[k], other) if must_beat is greatest else (other, forms[k])
            yield ahead.differences.get(behind) or ahead - behind, must_beat


def _ways_to_win(question: Question) -> Iterator[list[Inequality]]:
    for k in range(len(question[0])):
        yield [Inequality(lead if is_above else -lead, is_above) for lead, is_above in _conditions(question, k)]


def _winners(region: Shape, question: Question) -> list[tuple[int, Shape]]:
    winners = []
    for k in range(len(question[0])):
        part = region
        for lead, is_above in _conditions(question, k):
            side = part.sides.get(lead)
            if side is None and (side := part.side(lead)) is None:
                part = part.part(lead, is_above)
            elif side is not is_above:
                break
        else:
            winners.append((k, part))
    region.keep(question, winners)
    return winners
