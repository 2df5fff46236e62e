"""All the patterns of a size in one run, where each entry is either low or high: 0 or c(e), say.

The target sees one variable for each entry. Which value an entry has stays open until the answer to a comparison
depends on it, and patterns that give the same answers share a path.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import chain, islice, product
from typing import Any

from choreproof.core.scheduler.sweep import Size
from choreproof.properties.classes import CostClass
from choreproof.properties.linear import Inequality, Linear, Space
from choreproof.smt import families
from choreproof.smt.code.regions.polyhedra import Point, Region
from choreproof.smt.families import Family

Known = int  # two bits for each entry, row by row: _LOW, _HIGH, or neither while it is open
Cell = tuple[Known, Region]  # the region is in the class's own variables
Answer = tuple[int | None, "PatternSet"]
Ways = Callable[[Any], Iterable[Sequence[Inequality]]]  # a question -> the conditions of each answer
Alternatives = list[tuple[int, list[tuple["_Bounds", bool]]]]  # the same, numbered, as forms that are or are not > 0

_LOW, _HIGH, _EITHER = 1, 2, 3
_MOST_CELLS = 512  # on one path
_MOST_REMEMBERED = 50_000  # cells, and questions


def can_stay_open(costs: CostClass) -> bool:
    """Binary costs could, but a target may do anything with those, as they are plain numbers."""
    return costs.name in ("restricted", "bivalued") and len(costs.masks(1)) > 1


class Entries:
    """What the variable of each entry may stand for."""

    def __init__(self, costs: CostClass, size: Size, orthant: Region) -> None:
        (n, m), base = size, orthant.constraints[0].form.space
        low, high = (families.family(costs, n, (mask,) * m, base, symmetric=False) for mask in (0, 2**n - 1))
        space = Space([f"c{i + 1}_{e + 1}" for i in range(n) for e in range(m)])
        self.family = Family(space, [space.variables[i * m : (i + 1) * m] for i in range(n)], [])
        self.base, self.items = base, m
        self.values: list[Any] = list(zip(chain(*low.costs), chain(*high.costs)))
        # If no cost may be 0, the low value is positive: where it is not used, it can be taken for the high one.
        self._start = orthant.where(low.premises)
        self._bounds = cache(partial(_Bounds, self))
        self._alternatives: dict[object, Alternatives] = {}
        self._remembering: list[PatternSet] = []
        self._remembered = 0

    def everything(self) -> "PatternSet":
        assert self._start is not None, "a class has no instance"
        return PatternSet(self, [(0, self._start)])

    def alternatives(self, question: Any, ways: Ways) -> Alternatives:
        if (found := self._alternatives.get(question)) is None:
            if len(self._alternatives) > _MOST_REMEMBERED:
                self._alternatives.clear()
            tests = ([(self._bounds(f if strict else -f), strict) for f, strict in way] for way in ways(question))
            found = self._alternatives[question] = list(enumerate(tests))
        return found

    def forms(self, known: Known) -> list[Linear]:
        """Each entry, taking the open ones to be low."""
        return [pair[known >> 2 * k + 1 & 1] for k, pair in enumerate(self.values)]

    def remember(self, owner: "PatternSet", question: object, answers: list[Answer]) -> None:
        if self._remembered > _MOST_REMEMBERED:
            self._remembered = 0
            while self._remembering:
                self._remembering.pop().kept.clear()
        self._remembered += sum(len(part.cells) + 5 for _, part in answers)
        self._remembering.append(owner)
        owner.kept[question] = answers


class _Bounds(dict[Known, tuple[Linear, Linear, Known]]):
    """Given what is known of a form's entries: the least and the most that it can be, and one that is still open.

    Entries are independent and high is never below low, so some pattern reaches each bound for all costs at once.
    """

    def __init__(self, entries: Entries, form: Linear) -> None:
        self._entries, self._constant = entries, form.direction[0] * entries.base.one
        self._terms = [(k - 1, term) for k, term in form.support if k]
        self.mask = sum(_EITHER << 2 * k for k, _ in self._terms)

    def __missing__(self, known: Known) -> tuple[Linear, Linear, Known]:
        least = most = self._constant
        still_open = 0
        for k, term in self._terms:
            values = [term * value for value in self._entries.values[k]]
            if state := known >> 2 * k & _EITHER:
                values = [values[state == _HIGH]] * 2
            else:
                still_open = still_open or _LOW << 2 * k
            least, most = least + values[term < 0], most + values[term > 0]
        self[known] = least, most, still_open
        return self[known]


class PatternSet:
    """The instances that take one path, as cells. It is never empty."""

    __slots__ = ("cells", "entries", "kept", "sides")

    def __init__(self, entries: Entries, cells: list[Cell]) -> None:
        self.entries, self.cells = entries, cells
        self.sides: dict[Linear, bool] = {}
        self.kept: dict[object, list[Answer]] = {}

    def answers(self, question: Any, ways: Ways) -> list[Answer]:
        """Each of the question's ways that holds somewhere, by position and with its part. They must cover all costs.

        If the parts would have too many cells, the answer is None for each of two halves, which must be asked again.
        """
        entries, parts = self.entries, defaultdict[int, list[Cell]](list)
        alternatives = entries.alternatives(question, ways)
        room = _MOST_CELLS * len(alternatives)
        for cell in self.cells:
            for k, part in islice(_meeting(*cell, alternatives), room + 1):
                parts[k].append(part)
                room -= 1
            if room < 0:
                break
        answers: list[Answer]
        if room < 0 or max(map(len, parts.values())) > _MOST_CELLS:
            answers = [(None, PatternSet(entries, half)) for half in self._halves(alternatives)]
        elif len(parts) == 1:
            answers = [(min(parts), self)]
        else:
            answers = [(k, PatternSet(entries, parts[k])) for k in sorted(parts)]
        entries.remember(self, question, answers)
        return answers

    def meeting(self, question: Any, ways: Ways) -> Iterator[Cell]:
        """The parts where some way holds."""
        alternatives = self.entries.alternatives(question, ways)
        return (part for cell in self.cells for _, part in _meeting(*cell, alternatives))

    def interior_point(self) -> Point:
        """Which cell, and what the open entries are, varies from path to path, so that plain runs see many."""
        mixed = hash((len(self.cells), self.cells[0][0], len(self.cells[0][1].constraints)))
        known, region = self.cells[mixed % len(self.cells)]
        point = region.interior_point()
        highs = mixed >> 8 & ~(known << 1)
        forms = self.entries.forms(known | highs)
        values = {form: int(form.at(point)) for form in set(forms)}
        return (point[0], *map(values.__getitem__, forms))

    def by_pattern(
        self, cells: Iterable[Cell] | None = None, agent: int | None = None
    ) -> Iterator[tuple[Family, Region]]:
        """The same instances, a pattern at a time. With `agent`, only enough of them to show every row of hers."""
        entries, m = self.entries, self.entries.items
        varied = range(len(entries.values)) if agent is None else range(agent * m, (agent + 1) * m)
        mask, seen = sum(_HIGH << 2 * k for k in varied), set()
        for known, region in self.cells if cells is None else cells:
            for highs in product(*((_HIGH << 2 * k, 0) for k in varied if not known >> 2 * k & _EITHER)):
                whole = known | sum(highs)
                if agent is not None:
                    if (key := (whole & mask, region)) in seen:
                        continue
                    seen.add(key)
                forms = entries.forms(whole)
                yield Family(entries.base, [forms[i * m : (i + 1) * m] for i in range(len(forms) // m)], []), region

    def _halves(self, alternatives: Alternatives) -> list[list[Cell]]:
        if middle := len(self.cells) // 2:
            return [self.cells[:middle], self.cells[middle:]]
        [(known, region)] = self.cells
        still_open = max(bounds[known & bounds.mask][2] for _, tests in alternatives for bounds, _ in tests)
        return [[(known | still_open << 1, region)], [(known | still_open, region)]]


def _meeting(known: Known, whole: Region, alternatives: Alternatives) -> Iterator[tuple[int, Cell]]:
    """An entry is decided only where the bounds leave a condition in doubt."""
    for k, tests in alternatives:
        region = whole
        for bounds, wanted in tests:
            least, most, still_open = bounds[known & bounds.mask]
            side = region.side(most)
            if still_open and side is not False and not (side and region.side(least)):
                yield from _meeting(known | still_open << 1, whole, [(k, tests)])
                yield from _meeting(known | still_open, whole, [(k, tests)])
                break
            if side is None:
                region = region.part(most, wanted)
            elif side is not wanted:
                break
        else:
            yield k, (known, region)
