"""Farkas multipliers: weights under which some linear inequalities add up to a contradiction."""

from collections.abc import Sequence
from math import gcd

Inequality = tuple[tuple[int, ...], bool]  # the coefficients of a form, and whether it is > 0 or only ≥ 0


def multipliers(inequalities: Sequence[Inequality]) -> list[int] | None:
    """Whole weights ≥ 0, positive on some strict inequality, for which no coefficient of the weighted sum is above 0.

    By Motzkin's theorem there are none exactly when non-negative variables can meet all the inequalities.
    The weights form a cone, so the simplex method stays at the origin and looks for a ray along which the weight of
    the strict inequalities grows. Pivots are in whole numbers, and Bland's rule keeps them from cycling.
    """
    count = len(inequalities)
    rows = [list(row) for row in dict.fromkeys(zip(*(form for form, _ in inequalities))) if max(row) > 0]
    goal = [-int(strict) for _, strict in inequalities]
    # Row r says that scale · basic[r] + Σ row[c] · free[c] = 0. The weights come first, then a slack for each row.
    free, basic, scale = list(range(count)), list(range(count, count + len(rows))), 1
    while improving := [c for c in range(count) if goal[c] < 0]:
        c = min(improving, key=free.__getitem__)
        if not (blocking := [r for r, row in enumerate(rows) if row[c] > 0]):
            ray = {free[c]: scale} | {variable: -row[c] for variable, row in zip(basic, rows)}
            weights = [ray.get(k, 0) for k in range(count)]
            divisor = gcd(*weights)
            return [weight // divisor for weight in weights]
        r = min(blocking, key=basic.__getitem__)
        pivot_row, pivot = rows[r], rows[r][c]
        for row in (*rows, goal):
            if row is not pivot_row and ((factor := row[c]) or pivot != scale):
                row[:] = [(a * pivot - factor * b) // scale for a, b in zip(row, pivot_row)]
                row[c] = -factor
        pivot_row[c], scale = scale, pivot
        free[c], basic[r] = basic[r], free[c]
    return None
