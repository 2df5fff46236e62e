"""What a user's own claim or precondition is taken to have said."""

import inspect
import statistics

import numpy as np
import pytest

from choreproof.core.errors import InputError
from choreproof.core.user_code import Predicate


def asserts(costs):
    def helper():
        return 1

    for row in costs:
        if not row:
            return
        assert row[0] >= helper(), "too cheap"


def raises(costs):
    if costs[0][0] < 1:
        raise AssertionError("too cheap")


def forgets_to_return(costs):  # noqa: RET503
    assert costs
    if costs[0][0] < 1:
        return False


def says_nothing(costs):
    if costs[0][0] < 1:
        raise ValueError


def without_source(function):
    exec(inspect.getsource(function), names := {})
    return names[function.__name__]


@pytest.mark.parametrize("form", [lambda function: function, without_source])
def test_only_a_function_that_asserts_may_return_none(form):
    for function in (asserts, raises):
        predicate = Predicate(form(function), "claim")
        assert predicate.failure([[1]]) is None
        assert predicate.failure([[0]]).startswith("too cheap")
    for function in (forgets_to_return, says_nothing):
        with pytest.raises(InputError, match="True or False"):
            Predicate(form(function), "claim").failure([[1]])


@pytest.mark.parametrize(
    "claim",
    [
        lambda costs: sum(cost / 10 for cost in costs[0]) == sum(costs[0]) / 10,
        lambda costs: bool((np.array(costs[0]) / 10).sum() == np.sum(costs[0]) / 10),
        lambda costs: statistics.mean([*costs[0], *[0] * 145]) * 49 == 1,
    ],
)
def test_rounding_in_a_quotient_of_ints_fails_no_claim(claim):
    assert not claim([[1, 2]])
    assert Predicate(claim, "claim").failure([[1, 2]]) is None


@pytest.mark.parametrize("divisor", [None, 2])
def test_a_failure_is_not_excused_by_what_else_fractions_change(divisor):
    def one_dearest(costs):
        return bool(np.sum(costs[0] == np.max(costs[0])) <= 1) and (not divisor or costs[0][0] / divisor > 0)

    assert Predicate(one_dearest, "claim").failure([[3, 3]]) == ""
