"""The set of costs that take one path, kept as the extreme rays of its closure (the double description method).

The first coordinate is a positive stand-in for the constant 1, which makes every region a cone. A form is then
positive somewhere in a region exactly when it is positive on some ray, so a comparison needs no solver.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from operator import add, neg, sub
from typing import Any, Self

from choreproof.properties.linear import Inequality, Linear, Space, Way
from choreproof.smt.smtlib import Query, assert_all, declare

Point = tuple[int, ...]

_MAX_REMEMBERED = 8_000_000  # regions times their dimension squared, which is about the numbers that they hold
_MOST_DOUBLINGS = 40
_remembering: list["Shape"] = []  # each region that holds on to a part of itself


class Shape(ABC):
    """A set of costs that is never empty, and that can be split by a condition."""

    __slots__ = ("constraints", "kept", "sides")

    def __init__(self, constraints: tuple[Inequality, ...]) -> None:
        self.constraints = constraints
        self.sides: dict[Any, bool | None] = {}
        self.kept: dict[object, Any] = {}  # parts of it, by the question that made them

    @abstractmethod
    def side(self, form: Linear) -> bool | None:
        """Whether `form > 0` throughout the region, or None if that holds in a part of it."""

    @abstractmethod
    def part(self, form: Linear, positive: bool) -> "Shape":
        """Where `form > 0` is as given. The form must split the region."""

    @abstractmethod
    def interior_point(self) -> Point:
        """A point of the region, before division by its first coordinate."""

    def keep(self, question: object, parts: Any) -> None:
        if len(_remembering) * len(self.constraints[0].form.terms) ** 2 > _MAX_REMEMBERED:
            while _remembering:
                _remembering.pop().kept.clear()
        _remembering.append(self)
        self.kept[question] = parts

    def where(self, conditions: Sequence[Inequality]) -> Self | None:
        """The part in which all the conditions hold, if there is one."""
        # Cutting is slow, so first look for a condition that fails by itself.
        for form, strict in conditions:
            if self.side(form if strict else -form) is (not strict):
                return None
        region: Any = self
        for form, strict in conditions:
            tested = form if strict else -form
            side = region.side(tested)
            if side is None:
                region = region.part(tested, strict)
            elif side is not strict:
                return None
        return region  # type: ignore[no-any-return]

    def meeting(self, ways: Iterable[Way]) -> Iterator[Self]:
        """For each way that holds somewhere in the region, the part where it does."""
        for conditions, then in ways:
            if (region := self.where(conditions)) is not None:
                yield from region.meeting(then()) if then else (region,)

    def query(self, name: str) -> Query:
        """The same set, as a solver sees it."""
        names = self.constraints[0].form.space.names
        return Query(name, declare(names) + "\n" + assert_all(constraint.text for constraint in self.constraints))


class Region(Shape):
    """Bit k of a ray's slack says that the ray satisfies constraint k strictly."""

    __slots__ = ("_columns", "_inner", "_split", "_strict", "rays", "slacks")

    def __init__(self, constraints: tuple[Inequality, ...], strict: int, rays: list[Point], slacks: list[int]) -> None:
        super().__init__(constraints)
        self.rays = rays
        self.slacks = slacks
        self._strict = strict
        self._columns: list[Point] | None = None
        self._inner: Point | None = None
        self._split: tuple[Linear, list[int]] | None = None  # the last form that split it, with its values

    @property
    def columns(self) -> list[Point]:
        """For each coordinate, its value on each ray."""
        if self._columns is None:
            self._columns = list(zip(*self.rays))
        return self._columns

    @classmethod
    def orthant(cls, space: Space, *, positive: bool) -> "Region":
        constraints = (Inequality(space.one), *(Inequality(variable, positive) for variable in space.variables))
        strict = sum(1 << k for k, constraint in enumerate(constraints) if constraint.strict)
        rays = [constraint.form.direction for constraint in constraints]
        return cls(constraints, strict, rays, [1 << k for k in range(len(rays))])

    def face(self, coordinates: Sequence[int]) -> "Region":
        """Of an orthant: where all the other coordinates are 0."""
        slacks = [self.slacks[k] for k in coordinates]
        return Region(self.constraints, self._strict & sum(slacks), [self.rays[k] for k in coordinates], slacks)

    def side(self, form: Linear) -> bool | None:
        if form in self.sides:
            return self.sides[form]
        values = self._values(form) if max(form.terms) > 0 else [0]  # no ray has a negative coordinate
        answer: bool | None = None
        if max(values) <= 0:
            answer = False
        elif min(values) >= 0:
            # The form vanishes on a face of the closure, which meets the region if no strict constraint vanishes there.
            slack_on_face = 0
            for value, slack in zip(values, self.slacks):
                if not value:
                    slack_on_face |= slack
            answer = None if slack_on_face & self._strict == self._strict else True
        self.sides[form] = answer
        if answer is None:
            self._split = form, values
        return answer

    def part(self, form: Linear, positive: bool) -> "Region":
        key = (form, positive)
        if key not in self.kept:
            values = self._split[1] if self._split and self._split[0] is form else self._values(form)
            constraint = Inequality(form) if positive else Inequality(-form, strict=False)
            self.keep(key, self._cut(constraint, values if positive else map(neg, values)))
        return self.kept[key]  # type: ignore[no-any-return]

    def interior_point(self) -> Point:
        self._inner = self._inner or tuple(map(sum, self.columns))
        return self._inner

    def whole_point(self) -> Point | None:
        """A point with whole coordinates, if one turns up along a direction in which the region has no end."""
        scale, *inner = self.interior_point()
        direction = [sum(column) for column in zip(*(ray[1:] for ray in self.rays if not ray[0]))] or [0] * len(inner)
        for distance in (0, *(2**k for k in range(_MOST_DOUBLINGS))):
            for start in ([x // scale for x in inner], [0] * len(inner)):
                point = (1, *(x + distance * step for x, step in zip(start, direction)))
                if meets(point, self.constraints):
                    return point
        return None

    def _values(self, form: Linear) -> list[int]:
        """Most forms have few terms, and those are 1 or −1, so this goes column by column."""
        columns = self.columns
        values: Iterable[int] | None = None
        for k, term in form.support:
            if values is None:
                values = columns[k] if term == 1 else map(term.__mul__, columns[k])
            elif term == 1 or term == -1:
                values = map(add if term == 1 else sub, values, columns[k])
            else:
                values = map(add, values, map(term.__mul__, columns[k]))
        return [0] * len(self.rays) if values is None else list(values)

    def _cut(self, constraint: Inequality, values: Iterable[int]) -> "Region":
        bit = 1 << len(self.constraints)
        rays, slacks, inside, outside = [], [], [], []
        for entry in zip(values, self.rays, self.slacks):
            value, ray, slack = entry
            if value < 0:
                outside.append(entry)
                continue
            rays.append(ray)
            slacks.append(slack | bit if value else slack)
            if value:
                inside.append(entry)
        # Two rays are adjacent when no third lies on the least face that holds both; that takes dimension − 2 ties.
        most_slack = len(self.constraints) - len(self.rays[0]) + 2
        for above, kept, kept_slack in inside:
            for below, lost, lost_slack in outside:
                face = kept_slack | lost_slack
                if face.bit_count() <= most_slack and self._spans_an_edge(face):
                    crossing = [above * b - below * a for a, b in zip(kept, lost)]
                    divisor = math.gcd(*crossing)
                    rays.append(tuple([coordinate // divisor for coordinate in crossing]))
                    slacks.append(face)
        strict = self._strict | bit if constraint.strict else self._strict
        return Region((*self.constraints, constraint), strict, rays, slacks)

    def _spans_an_edge(self, face: int) -> bool:
        on_face = 0
        for slack in self.slacks:
            if slack | face == face:
                on_face += 1
                if on_face > 2:
                    return False
        return True


def meets(point: Point, conditions: Iterable[Inequality]) -> bool:
    return all(form.at(point) > 0 if strict else form.at(point) >= 0 for form, strict in conditions)
