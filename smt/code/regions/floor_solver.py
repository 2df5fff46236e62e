"""Finding costs that meet conditions with floors in them.

Given floors as they are, z3 often searches for ever along a thin strip. So each variable is split into a whole part
and a rest below 1, and the whole part of each condition gets a name, on which z3 can branch.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Exact, whole_numbers
from choreproof.properties.linear import Inequality
from choreproof.smt.code.regions import floors
from choreproof.smt.code.regions.floors import Flat
from choreproof.smt.code.regions.polyhedra import Point
from choreproof.smt.smtlib import assert_all, declare
from choreproof.smt.solver import PATH_LIMIT, Limit, check_within

_DECIDING = PATH_LIMIT._replace(seconds=10)
_MAKING_WHOLE = Limit(2_000_000, 1)


def point_meeting(conditions: Sequence[Inequality]) -> Point | None:
    """One with whole costs, if z3 finds any."""
    import z3

    names = conditions[0].form.space.names
    inners = list(dict.fromkeys(inner for form, _ in conditions for inner in _inner_forms(form)))
    # Variables are measured in steps of the finest floor, so that a rest stays within one step.
    steps = max([1, *(ceil(abs(Fraction(term))) for inner in inners for term in floors.parts(inner)[0].terms[1:])])
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.from_string(_query(conditions, inners, steps))
    if (answer := check_within(_DECIDING, solver)) is None:
        raise Undecided("z3 could not decide a condition with rounding of costs")
    if not answer:
        return None
    unknowns = [(z3.Int(f"whole_{name}", solver.ctx), z3.Real(f"rest_{name}", solver.ctx)) for name in names]

    def found() -> Point:
        model = solver.model()
        scaled = (sum(Fraction(model.eval(part, True).as_string()) for part in parts) for parts in unknowns)
        return tuple(whole_numbers([1, *(Fraction(value, steps) for value in scaled)]))

    anything = found()
    solver.add([z3.And(whole % steps == 0, rest == 0) for whole, rest in unknowns])
    return found() if check_within(_MAKING_WHOLE, solver) else anything


def _inner_forms(form: Flat) -> Iterator[Flat]:
    for inner in floors.parts(form)[1]:
        yield from _inner_forms(inner)
        yield inner


def _query(conditions: Sequence[Inequality], inners: list[Flat], steps: int) -> str:
    space = conditions[0].form.space
    wholes = [*(f"whole_{name}" for name in space.names), *(f"floor{k}" for k in range(len(inners)))]
    rests = [f"rest_{name}" for name in space.names]

    def terms(form: Flat) -> list[Exact]:
        linear, factors = floors.parts(form)
        variables = (Fraction(term, steps) for term in linear.terms[1:])
        return [linear.terms[0], *variables, *(factors.get(inner, 0) for inner in inners)]

    rows = [(terms(form), strict) for form, strict in conditions]
    for position, inner in enumerate(inners, 1 + len(rests)):
        cut_off = terms(inner)
        cut_off[position] -= 1
        rows += (cut_off, False), ([1 - cut_off[0], *(-term for term in cut_off[1:])], True)
    formulas = [f"(and (<= 0 {rest}) (< {rest} 1))" for rest in rests]
    for k, (row, strict) in enumerate(rows):
        constant, *factors = whole_numbers(row)
        formulas.append(f"(= row{k} (+ {constant} {_products(factors, wholes)}))")
        if any(factors[: len(rests)]):
            formulas.append(f"({'>' if strict else '>='} (+ (to_real row{k}) {_products(factors, rests)}) 0)")
        else:
            formulas.append(f"(>= row{k} {int(strict)})")
    integers = [*wholes, *(f"row{k}" for k in range(len(rows)))]
    return "\n".join([declare(integers, "Int"), declare(rests), assert_all(formulas)])


def _products(factors: Sequence[int], names: Sequence[str]) -> str:
    return " ".join(f"(* {factor} {name})" for factor, name in zip(factors, names) if factor) or "0"
