"""Forms that a path knows only to be other than 0, which is no convex condition.

The path keeps them apart from its convex region, the *hull*. Some costs of the hull make none of them 0, unless one is
0 on the whole hull. So `a == b` needs two branches, and not three.
"""

from choreproof.properties.linear import Linear
from choreproof.smt.code.regions.polyhedra import Shape

Nonzero = tuple[Linear, ...]


def rule_out(nonzero: Nonzero, hull: Shape) -> bool:
    return any(hull.side(form) is False and hull.side(-form) is False for form in nonzero)


def one_cell(nonzero: Nonzero, hull: Shape) -> Shape:
    """A convex part of the hull in which none of the forms is 0."""
    for form in nonzero:
        for signed in (form, -form):
            if (side := hull.side(signed)) is not False:
                hull = hull if side else hull.part(signed, True)
                break
    return hull
