"""Conditions with floors: z3's answer that none of the costs meet them is held to a grid."""

import random
from contextlib import suppress
from fractions import Fraction
from itertools import product

import pytest

from choreproof import prove
from choreproof.core.errors import Undecided
from choreproof.properties.linear import Inequality, Space
from choreproof.smt.code.regions import floors, nonlinear
from choreproof.smt.code.regions.floor_solver import point_meeting
from examples.textbook import round_robin_chores
from tests import twins

pytestmark = pytest.mark.without("challenge", "new_process")

SPACE = Space(["a", "b"])
GRID = [(6, a, b) for a, b in product(range(25), repeat=2)]
FACTORS = [-2, -1, Fraction(-1, 2), Fraction(1, 3), 1, 1, 3]


def random_form(luck, depth):
    form = SPACE.form(tuple(luck.choice([0, luck.choice(FACTORS)]) for _ in range(3)))
    for _ in range(luck.randint(1, 2) if depth else 0):
        rule = luck.choice([floors.floor, floors.ceiling, floors.nearest])
        form = floors.plus(form, floors.scaled(luck.choice(FACTORS), rule(random_form(luck, luck.randrange(depth)))))
    return form


def meets(point, conditions):
    return all(form.at(point) > 0 if strict else form.at(point) >= 0 for form, strict in conditions)


def test_a_point_is_found_wherever_the_grid_has_one():
    luck, answers = random.Random(0), set()
    for _ in range(80):
        conditions = [Inequality(variable, False) for variable in SPACE.variables]
        for form in (random_form(luck, luck.randint(1, 2)) for _ in range(2)):
            conditions += [Inequality(form, luck.random() < 0.4), *[Inequality(-form, False)] * (luck.random() < 0.4)]
        point = point_meeting(conditions)
        assert meets(point, conditions) if point else not any(meets(spot, conditions) for spot in GRID)
        answers.add(point and point[0] == 1)
    assert answers == {None, False, True}


def test_the_linear_bounds_hold():
    luck = random.Random(1)
    for form, point in product([random_form(luck, 2) for _ in range(30)], GRID[::7]):
        assert floors.bound(form, above=False).at(point) <= form.at(point) <= floors.bound(form, above=True).at(point)


def by_half_the_total(costs):
    """The best subset that fits half the total, which is right only for whole costs."""
    row, items = costs[0], range(len(costs[0]))
    subsets = ([e for e in items if bits >> e & 1] for bits in range(2 ** len(row)))
    fitting = [subset for subset in subsets if twins.cost(row, subset) <= sum(row) // 2]
    best = max(fitting, key=lambda subset: twins.cost(row, subset))
    return [best, [e for e in items if e not in best]]


def whole(costs):
    return all(cost % 1 == 0 for row in costs for cost in row)


@pytest.mark.slow
def test_code_for_whole_costs_is_proved_for_them_and_refuted_for_fractions():
    [result] = prove(by_half_the_total, "mms", costs="identical", n=2, m=3, assume=whole).results
    assert result.verdict == "proved"
    [result] = prove(by_half_the_total, "mms", costs="identical", n=2, m=3).results
    assert (result.verdict, result.engine, whole(result.counterexample.costs)) == ("refuted", "code", False)
    assert "a number that is not whole, which --assume" in result.warning


def test_rounding_to_nine_places_is_followed():
    def target(costs):
        return round_robin_chores([[round(cost, 9) for cost in row] for row in costs])

    [result] = prove(target, "ef1", costs="additive", n=2, m=3).results
    assert (result.verdict, result.engine) == ("refuted", "code")


@pytest.mark.parametrize(
    "question", [lambda a, b: a // 2 + b // 2 > (a + b) // 2, lambda a, b: a * b > 1 and min(a, b, 1000 * a - b) < 0]
)
def test_a_target_cannot_swallow_a_solver_that_gave_up(question, monkeypatch):
    def give_up(region):
        raise Undecided("no answer")

    def target(costs):
        with suppress(Exception):
            question(costs[0][0], costs[1][0])
        return round_robin_chores(costs)

    monkeypatch.setattr(nonlinear.NonlinearRegion, "_solve", give_up)
    [result] = prove(target, "ef1", costs="additive", n=2, m=2).results
    assert (result.verdict, "a comparison that z3 could not decide" in result.reason) == ("unknown", True)
