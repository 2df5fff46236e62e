"""`min` and `max` that fork once, on which element wins, and not at each comparison."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from choreproof.core.errors import Undecided
from choreproof.smt.code.regions.polyhedra import Shape
from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.code.values.paths import TOO_HARD, now
from choreproof.smt.code.values.symbolic import Symbolic, is_symbolic, kind_of, linear_form
from choreproof.smt.linear import Inequality, Linear


def best_index(keys: Sequence[Any], *, greatest: bool, any_tie: bool = False) -> int:
    """Of the least or greatest keys, the first, or with `any_tie` each in turn."""
    forms = _exact_forms(keys)
    contest = (range(len(keys)), forms) if forms else _contest(keys, greatest)
    if contest is None:
        best = (max if greatest else min)(range(len(keys)), key=keys.__getitem__)
        tied = [k for k, key in enumerate(keys) if k == best or key == keys[best]] if any_tie else [best]
        return tied[now.path.branch(len(tied)) if tied[1:] else 0]
    path, (indices, forms) = now.path, contest
    question = (forms, greatest, any_tie)
    if type(path.region) is PatternSet:
        return indices[int(path.answer(question, _ways_to_win))]
    try:
        winners = path.region.kept.get(question) or _winners(path.region, question)
    except Undecided:
        path.stop(TOO_HARD)
    winner, path.region = winners[path.branch(len(winners), question) if len(winners) > 1 else 0]
    return indices[winner]


def _exact_forms(keys: Sequence[Any]) -> tuple[Linear, ...] | None:
    """The common case: costs and their sums, some of which are still the 0 that they started as."""
    forms, zero = [], None
    for key in keys:
        if type(key) is Symbolic:
            forms.append(key._form)
            zero = key._form.space.zero
        elif type(key) is int and not key:
            forms.append(None)
        else:
            return None
    return zero and tuple([form or zero for form in forms])


def _contest(keys: Sequence[Any], greatest: bool) -> tuple[Sequence[int], tuple[Linear, ...]] | None:
    """The keys that can win, in the order that breaks their ties. None unless they are linear and some is unknown."""
    indices = list(range(len(keys)))
    if all(type(key) is tuple and key and all(type(part) is int for part in key[1:]) for key in keys):
        if len({key[1:] for key in keys}) < len(keys) or any(len(key) != len(keys[0]) for key in keys):
            return None
        indices.sort(key=lambda k: keys[k][1:], reverse=greatest)
        keys = [key[0] for key in keys]
    unknown = next((linear_form(key) for key in keys if is_symbolic(key)), None)
    if unknown is None or not unknown.space.names or None in map(kind_of, keys):
        return None
    losing = -math.inf if greatest else math.inf
    indices = [k for k in indices if is_symbolic(keys[k]) or keys[k] != losing]
    found = [_as_form(keys[k], unknown.space.one) for k in indices]
    return None if None in found else (indices, tuple(form for form in found if form))


def _as_form(key: Any, one: Linear) -> Linear | None:
    if is_symbolic(key):
        return linear_form(key)
    return int(key) * one if math.isfinite(key) and not key % 1 else None


def _ways_to_win(question: tuple[tuple[Linear, ...], bool, bool]) -> Iterator[list[Inequality]]:
    """`_winners` applies the same rule, without building the conditions."""
    forms, greatest, any_tie = question
    for k, form in enumerate(forms):
        leads = (form - other if greatest else other - form for other in forms)
        yield [Inequality(lead, j < k and not any_tie) for j, lead in enumerate(leads) if j != k]


def _winners(region: Shape, question: tuple[tuple[Linear, ...], bool, bool]) -> list[tuple[int, Shape]]:
    forms, greatest, any_tie = question
    winners = []
    for k, form in enumerate(forms):
        part = region
        for j, other in enumerate(forms):
            # The winner must beat those before it, and not be beaten by those after.
            must_win = j < k and not any_tie
            ahead, behind = (form, other) if must_win is greatest else (other, form)
            lead = ahead.differences.get(behind) or ahead - behind
            side = part.sides.get(lead)
            if side is None and (side := part.side(lead)) is None:
                part = part.part(lead, must_win)
            elif side is not must_win:
                break
        else:
            winners.append((k, part))
    region.keep(question, winners)
    return winners
