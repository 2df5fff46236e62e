"""Rows and columns that sum up the others, and so are no agent or item."""

import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Number, total
from choreproof.files.bids.conflicts import mentions_a_conflict
from choreproof.files.matrices.labels import series, words
from choreproof.files.values import Notes, shown

T = TypeVar("T")

_SUM = re.compile(
    r"\b(?:(?:sub|grand|row|col)?(?:totals?|sums?)|tot|totale|totaal|summe|somme|suma|gesamt\w*|overall)\b"
    r"|^(?:\u03c3|合计|合計|all(?: (?:items|chores|goods|papers|tasks|agents))?|margin|[cv] ?i? m)$"
)
_ONLY_A_SUM = {"total", "totals", "sum", "grand total"}
_STATISTIC = re.compile(
    r"(?:totals?|sum|mean|average|avg|median|max|min|mms|maximin|prop|proportional"
    r"|(?:fair )?share|weight|entitlement|capacity|budget|copies)\b"
)
_ROUNDING = Fraction(1, 100)


def without_totals(instance: Instance, notes: Notes) -> Instance:
    """A sum that is named as one is left out. Whatever else may be a summary stays, with a warning."""
    costs, agents, items = instance.costs, instance.agents, instance.items
    if items and (sums := _sums(items, lambda: costs, "item", notes)):
        costs, items = tuple(_without(sums, row) for row in costs), _without(sums, items)
    if agents and instance.m and (sums := _sums(agents, lambda: zip(*costs), "agent", notes)):
        costs, agents = _without(sums, costs), _without(sums, agents)
    return Instance(costs, agents, items)


def _without(places: set[int], line: Sequence[T]) -> tuple[T, ...]:
    return tuple(value for k, value in enumerate(line) if k not in places)


def _suspects(names: Sequence[str]) -> list[int]:
    """Those named like a summary, and the first and last unless they are part of a series such as e1, e2 or a, b."""
    named = [k for k, key in enumerate(map(_key, names)) if _is_summary(key) or mentions_a_conflict(key)]
    ends = [(0, 1), (len(names) - 1, len(names) - 2)] if len(names) > 2 else []
    odd = [end for end, beside in ends if series(names[end]) != (series(names[beside]) or ()) and end not in named]
    return [*named, *odd] if len(names) > 1 else []


def _key(name: str) -> str:
    return " ".join(words(name.replace("∑", "sum "))).casefold()


def _is_summary(key: str) -> bool:
    return bool(_SUM.search(key) or _STATISTIC.match(key))


def _sums(names: Sequence[str], lines: Callable[[], Iterable[Sequence[Number]]], kind: str, notes: Notes) -> set[int]:
    """Each line has a number for each name."""
    suspects = _suspects(names)[:20]
    summaries = {k for k in suspects if _is_summary(_key(names[k]))}

    def adds_up(k: int, tolerance: Fraction) -> bool:
        ways = [others for left_out in ({k}, {k} | summaries) if (others := set(range(len(names))) - left_out)]
        return any(
            all(_is_near(line[k], total(line[j] for j in others), tolerance) for line in lines()) for others in ways
        )

    sums: set[int] = set()
    for k in reversed(suspects):
        name, key = shown(names[k]), _key(names[k])
        if _SUM.search(key) and len(sums) < len(names) - 2 and adds_up(k, _ROUNDING):
            notes.leave_out(f"the total {name}", f"{name} is the sum of the other {kind}s, so it was left out")
            sums.add(k)
        elif key in _ONLY_A_SUM and k == len(names) - 1:
            raise InputError(f"{name} looks like a sum and not an {kind}: remove or rename it")
        elif (key, kind) == ("max", "agent") and any(line[k] < max(line) for line in lines()):
            continue  # a person
        elif mentions_a_conflict(key):
            notes.warn(f"{name} was read as an {kind}: conflicts of interest are read from bids only")
        elif k in summaries and (kind == "item" or _STATISTIC.fullmatch(key) or key[:6] == "total ") and key != "all":
            notes.warn(f"{name} was read as an {kind}; if it only describes the others, remove it")
        elif adds_up(k, Fraction(1, 10**9)) and sum(line[k] > 0 for line in lines()) > 1:
            notes.warn(f"{name} is the sum of the other {kind}s, yet was kept; if it is a total, remove it")
    return sums


def _is_near(written: Number, added: Number, tolerance: Fraction) -> bool:
    if INF in (written, added):
        return written == added
    return added * (1 - tolerance) <= written <= added * (1 + tolerance)
