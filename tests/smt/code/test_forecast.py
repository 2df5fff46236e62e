"""The estimated number of paths is held to the counted one. Its sample is counted too, and not timed."""

import pytest

from choreproof.core.targets import Target
from choreproof.core.user_code import Predicate
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from choreproof.smt.code.walk.claim_search import ClaimSearch
from choreproof.smt.code.walk.forecast import Estimate
from choreproof.smt.code.walk.path_search import Case
from tests.smt.code.test_engine import all_to_first
from tests.smt.code.test_habits import take_turns


def search(target, costs, size, assume=None):
    return ClaimSearch(Target(target), Domain(CLASSES[costs], *size, assume=assume), False, "")


def estimated_paths(engine, size, descents):
    estimate, left = Estimate(0), iter(range(descents))
    estimate.needs_more = lambda: next(left, None) is not None
    list(engine.paths(size, Case(None, None, estimate)))
    return estimate.paths


def test_a_regular_tree_of_paths_is_estimated_exactly():
    assert estimated_paths(search(take_turns, "additive", (2, 7)), (2, 7), 2) == pytest.approx(5040)


@pytest.mark.parametrize(
    ("costs", "size", "assume"),
    [
        ("identical", (2, 4), None),
        ("restricted", (2, 3), None),
        ("restricted", (2, 4), None),
        ("additive", (2, 4), Predicate(lambda costs: costs[0][0] < costs[0][1], "precondition")),
    ],
)
def test_other_trees_are_estimated_roughly(costs, size, assume):
    engine = search(take_turns, costs, size, assume)
    counted = sum(1 for case in engine.cases(size) for _ in engine.paths(size, case))
    assert counted / 1.5 < estimated_paths(engine, size, 100) < counted * 1.5


def test_a_forecast_names_the_line_that_forks_most():
    forecast = search(take_turns, "additive", (3, 9)).forecast((3, 9), (Claim("ef1"),), 0)
    assert "min(left" in forecast.busiest_line
    assert forecast[0] > 0


def test_a_search_that_will_find_something_has_no_forecast():
    assert search(all_to_first, "additive", (2, 3)).forecast((2, 3), (Claim("ef1"),), 0) is None
