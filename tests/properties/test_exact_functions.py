import operator
import statistics
from functools import partial

import pytest

from choreproof.properties.claims import parse_claim
from choreproof.properties.exact_functions import never_divides
from examples import own_claims

HELPERS = {"part": lambda a, b: a / b}


def third(x):
    return x / 3


def in_place(x):
    x /= 3
    return x


def imports(x):
    from operator import truediv

    return truediv(x, 3)


def closed_over(divide):
    return lambda x: divide(x, 3)


@pytest.mark.parametrize(
    "part",
    [
        third,
        in_place,
        imports,
        closed_over(operator.truediv),
        partial(lambda divide, x: divide(x, 3), HELPERS["part"]),
        lambda x: HELPERS["part"](x, 3),
        lambda x: sum(third(y) for y in [x]),
        lambda x, divide=operator.truediv: divide(x, 3),
        lambda x: x.__truediv__(3),
        lambda x: (3 * x) ** -1,
        lambda x: pow(3 * x, -1),
        lambda x: statistics.mean([x, 0, 0]),
    ],
)
def test_a_claim_that_may_divide_is_not_failed_by_rounding(part):
    assert not never_divides(part)
    claim = parse_claim(lambda costs, allocation: part(costs[0][0]).as_integer_ratio()[1] == 3)
    assert claim.violation([[1]], ((0,),)) is None


def test_sums_and_comparisons_are_recognised():
    assert never_divides(own_claims.pairwise_mms)
    assert never_divides(partial(own_claims.weighted_efx))
