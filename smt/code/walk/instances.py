"""Plain costs that lie on a path."""

from fractions import Fraction
from typing import cast

from choreproof.core.numbers import Exact, Matrix, is_whole, simplest
from choreproof.smt.code.regions.polyhedra import Point, Region, Shape
from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.families import Family
from choreproof.smt.solver import Limit, whole_model

_SEARCH_LIMIT = Limit(1_000_000, 2)


def instance_at(family: Family, point: Point) -> Matrix:
    scale, *coordinates = point
    variables: list[Exact] = [*coordinates] if scale == 1 else [simplest(Fraction(x, scale)) for x in coordinates]
    return family.at(variables)


def small_instance(family: Family, region: Shape | PatternSet) -> Matrix:
    """Small integers, if the region has any that can be found."""
    if isinstance(region, PatternSet):
        found = (small_instance(*part) for part in region.by_pattern())
        return next(filter(is_whole, found), None) or small_instance(*next(region.by_pattern()))
    names = family.space.names
    if not names or not isinstance(region, Region):
        return instance_at(family, region.interior_point())
    if model := whole_model(region.query("region"), names, limit=_SEARCH_LIMIT):
        return family.at([cast(Exact, model[name]) for name in names])
    return instance_at(family, region.whole_point() or region.interior_point())


def whole_instance(family: Family, region: Shape | PatternSet) -> Matrix:
    """Integers of any size, which seldom takes a solver. Fractions if none are found."""
    first_family, part = next(region.by_pattern()) if isinstance(region, PatternSet) else (family, region)
    point = part.whole_point() if isinstance(part, Region) else None
    return instance_at(first_family, point) if point else small_instance(family, region)
