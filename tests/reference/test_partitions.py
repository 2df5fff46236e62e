import random
from fractions import Fraction

import pytest

from choreproof import reference
from choreproof.properties.checkers import share
from choreproof.properties.replay import every_attempt
from choreproof.properties.targets import Target
from choreproof.reference.ptas import ptas_partition
from tests import twins


def largest(row, bundles):
    assert sorted(e for bundle in bundles for e in bundle) == list(range(len(row)))
    return max(twins.cost(row, bundle) for bundle in bundles)


def test_choose_reaches_exactly_the_optimal_partitions():
    def partition(costs, choose):
        return reference.mms_partition(costs[0], tuple(range(len(costs[0]))), len(costs), choose)

    rng = random.Random(1)
    for _ in range(80):
        n, row = rng.randint(1, 3), [rng.randint(1, 6) for _ in range(rng.randint(0, 6))]
        least = twins.share(row, n)
        optimal = {tuple(sorted(x)) for x in twins.partitions(n, len(row)) if largest(row, x) == least}
        reached = [tuple(sorted(done.outcome)) for done in every_attempt(Target(partition), [row] * n)]
        assert sorted(reached) == sorted(optimal)


@pytest.mark.parametrize("sizes", [range(1, 10**9), range(1, 100), range(1000, 1020), (3, 5), (1,)])
@pytest.mark.parametrize("n", [3, 6])
def test_twenty_items(sizes, n):
    rng = random.Random(n)
    row = [rng.choice(sizes) for _ in range(20)]
    assert largest(row, reference.mms_partition(row, tuple(range(20)), n)) == share(row, n)


@pytest.mark.parametrize("epsilon", [5, 1, Fraction(1, 4), Fraction(1, 10), Fraction(1, 30), Fraction(1, 200)])
def test_the_scheme_keeps_its_bound(epsilon):
    rng = random.Random(3)
    for _ in range(120):
        n = rng.randint(1, 4)
        row = [
            rng.choice([rng.randint(200, 500), rng.randint(200, 500), rng.randint(1, 9)])
            for _ in range(rng.randint(0, 10))
        ]
        bundles = ptas_partition(row, tuple(range(len(row))), n, epsilon=epsilon)
        assert len(bundles) == n
        assert largest(row, bundles) <= (1 + epsilon) * share(row, n)


@pytest.mark.parametrize("n", [2, 5, 12])
def test_the_scheme_beats_longest_first_on_grahams_family(n):
    row = [size for size in range(2 * n - 1, n - 1, -1) for _ in range(2)] + [n]
    assert largest(row, reference.ef1_ptas([row] * n, epsilon=Fraction(1, 10))) <= Fraction(11, 10) * 3 * n


@pytest.mark.parametrize("epsilon", [0, -1, 0.1])
def test_epsilon_is_exact_and_positive(epsilon):
    with pytest.raises(ValueError, match=r"^epsilon must be a positive int or Fraction$"):
        reference.ef1_ptas([[1], [1]], epsilon=epsilon)
