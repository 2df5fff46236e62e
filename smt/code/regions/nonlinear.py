"""The costs that take a path with products, quotients or floors of costs in its conditions.

The rays still answer what the linear conditions settle. A known point shows that an answer is possible, and z3
is asked only when no point does.
"""

from collections.abc import Iterable
from fractions import Fraction
from operator import mul
from random import Random
from typing import Any

from choreproof.core.errors import Undecided
from choreproof.core.numbers import whole_numbers
from choreproof.properties.linear import Inequality, Linear
from choreproof.smt.code.regions.floor_solver import point_meeting
from choreproof.smt.code.regions.floors import Stepped, bound
from choreproof.smt.code.regions.polyhedra import Point, Region, Shape, meets
from choreproof.smt.code.regions.polynomials import Form
from choreproof.smt.solver import PATH_LIMIT, check_within, shared_context

_GUESSES = 24
_WEIGHTS = (1, 1, 1, 2, 2, 3, 4, 5, 7, 10, 20, 50)


class IrrationalRegion(Undecided):
    """No point of the region was found that could be given to a target."""


class NonlinearRegion(Shape):
    """Never empty: the part of `hull` that meets the `curves`."""

    __slots__ = ("_curves", "_hull", "_points")

    def __init__(self, hull: Region, curves: tuple[Inequality, ...] = (), points: Iterable[Point] = ()) -> None:
        super().__init__((*hull.constraints, *curves))
        self._hull, self._curves, self._points = hull, curves, list(points)

    def side(self, form: Any) -> bool | None:
        if form not in self.sides:
            answer = self._plain_side(form)
            if answer is None:
                above = self._where(Inequality(form))
                below = above and self._where(Inequality(-form, strict=False))
                if above and below:
                    self.keep((form, True), above)
                    self.keep((form, False), below)
                else:
                    answer = above is not None
            self.sides[form] = answer
        return self.sides[form]

    def part(self, form: Any, positive: bool) -> Shape:
        if (form, positive) not in self.kept:
            self.keep((form, positive), self._where(Inequality(form) if positive else Inequality(-form, strict=False)))
        region: Shape = self.kept[form, positive]
        if not region.sides:
            region.sides = {f: side for f, side in self.sides.items() if side is not None}
            region.sides[form] = positive
        return region

    def interior_point(self) -> Point:
        if not self._points:
            raise IrrationalRegion("a path holds irrational costs, and no rational ones were found on it")
        return min(self._points, key=sum)

    def _plain_side(self, form: Form) -> bool | None:
        if isinstance(form, Linear):
            return self._hull.side(form)
        if isinstance(form, Stepped):
            if self._hull.side(bound(form, above=True)) is False:
                return False
            return self._hull.side(bound(form, above=False)) or None
        if all(term < 0 for _, term in form.terms) or Inequality(-form) in self._curves:  # type: ignore[arg-type]
            return False
        variables = form.space.variables
        if all(term > 0 for _, term in form.terms) and any(
            all(self._hull.side(variables[k - 1]) for k in monomial) for monomial, _ in form.terms
        ):
            return True
        return None

    def _where(self, condition: Inequality) -> "NonlinearRegion | None":
        hull, curves = self._hull, self._curves
        if not isinstance(condition.form, Linear):
            curves += (condition,)
        elif (narrower := hull.where([condition])) is None:
            return None
        else:
            hull = narrower
        region = NonlinearRegion(hull, curves, [point for point in self._points if meets(point, [condition])])
        return region if region._points or region._guess() or region._solve() else None

    def _guess(self) -> bool:
        luck, columns = Random(len(self.constraints)), self._hull.columns
        for _ in range(_GUESSES):
            weights = luck.choices(_WEIGHTS, k=len(columns[0]))
            # Weighing the constant's ray would turn whole costs into fractions.
            weights = [1 if scale else weight for weight, scale in zip(weights, columns[0])]
            point = tuple(sum(map(mul, weights, column)) for column in columns)
            if meets(point, self._curves):
                self._points.append(point)
        return bool(self._points)

    def _solve(self) -> bool:
        kinds: set[type] = {type(form) for form, _ in self._curves}
        if Stepped not in kinds:
            return self._solve_products()
        if len(kinds) > 1:
            raise Undecided("z3 cannot decide rounding together with products or quotients of costs")
        if (point := point_meeting(self.constraints)) is None:
            return False
        if not meets(point, self.constraints):
            raise Undecided("an error in choreproof: z3's costs do not meet a condition with rounding")
        self._points.append(point)
        return True

    def _solve_products(self) -> bool:
        import z3

        solver = z3.Tactic("qfnra-nlsat", shared_context()).solver()
        solver.from_string(self.query("").body)
        if (answer := check_within(PATH_LIMIT, solver)) is None:
            raise Undecided("z3 could not decide a condition with products or quotients of costs")
        if answer:
            model, names = solver.model(), self.constraints[0].form.space.names
            values = [model.eval(z3.Real(name, solver.ctx), model_completion=True) for name in names]
            for digits in (0, 1, 3, 9):
                near = [value if z3.is_rational_value(value) else value.approx(digits + 1) for value in values]
                point = tuple(whole_numbers([1, *(Fraction(value.as_string()) for value in near)]))
                # Whole costs are the more natural, and where no condition has a constant they serve as well.
                self._points += [p for p in ((1, *point[1:]), point) if meets(p, self.constraints)][:1]
                if self._points:
                    break
        return answer


def as_nonlinear(region: Shape) -> Shape:
    """The same set, able to answer about polynomials and floors."""
    if not isinstance(region, Region):
        return region
    if "nonlinear" not in region.kept:
        region.keep("nonlinear", NonlinearRegion(region, (), [region.interior_point()]))
    return region.kept["nonlinear"]  # type: ignore[no-any-return]
