"""Regions in which no condition mixes two agents' costs, and which are so a product of one small cone for each row.

Many paths share each cone, so most comparisons have been answered before. The rays of the whole region are worked out
only when something mixes rows or has a constant.
"""

from itertools import chain
from typing import Any

from choreproof.properties.linear import Inequality, Linear
from choreproof.smt.code.regions.polyhedra import Point, Region, Shape


class _Rows(dict[Linear, int | None]):
    """The row in which each form lies. None if it has a constant, or lies in several."""

    def __init__(self, width: int) -> None:
        self.width = width

    def __missing__(self, form: Linear) -> int | None:
        rows = {(position - 1) // self.width for position, _ in form.support} or {0}
        self[form] = rows.pop() if len(rows) == 1 and not form.terms[0] else None
        return self[form]


class ProductRegion(Region):
    __slots__ = ("_cones", "_rows", "_source")

    def __init__(
        self, constraints: tuple[Inequality, ...], cones: tuple[Region, ...], rows: _Rows, source: Any
    ) -> None:
        """`source` is the same set as a plain `Region`, or else a larger product and the cut that gives this one."""
        Shape.__init__(self, constraints)
        self._cones, self._rows, self._source = cones, rows, source

    @classmethod
    def of_rows(cls, orthant: Region, n: int) -> "ProductRegion":
        """The variables must come row by row."""
        m = (len(orthant.rays) - 1) // n
        cones = tuple(orthant.face([0, *range(1 + i * m, 1 + (i + 1) * m)]) for i in range(n))
        return cls(orthant.constraints, cones, _Rows(m), orthant)

    @property
    def _plain(self) -> Region:
        uncut = [self]
        while type(uncut[-1]._source) is tuple:
            uncut.append(uncut[-1]._source[0])
        plain: Region = uncut.pop()._source
        for region in reversed(uncut):
            region._source = plain = plain.part(*region._source[1:])
        return plain

    rays = property(lambda self: self._plain.rays)
    slacks = property(lambda self: self._plain.slacks)

    def side(self, form: Linear) -> bool | None:
        row = self._rows[form]
        side = self.sides[form] = (self._plain if row is None else self._cones[row]).side(form)
        return side

    def part(self, form: Linear, positive: bool) -> Region:
        if (row := self._rows[form]) is None:
            return self._plain.part(form, positive)
        key = (form, positive)
        if key not in self.kept:
            cone = self._cones[row].part(form, positive)
            cones = (*self._cones[:row], cone, *self._cones[row + 1 :])
            constraints = (*self.constraints, cone.constraints[-1])
            self.keep(key, ProductRegion(constraints, cones, self._rows, (self, form, positive)))
        return self.kept[key]  # type: ignore[no-any-return]

    @property
    def columns(self) -> list[Point]:
        return self._plain.columns

    def interior_point(self) -> Point:
        m = self._rows.width
        parts = [cone.interior_point()[1 + i * m : 1 + (i + 1) * m] for i, cone in enumerate(self._cones)]
        return (1, *chain(*parts))
