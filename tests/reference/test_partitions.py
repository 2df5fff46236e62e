import operator
import random
from fractions import Fraction
from functools import cache
from unittest.mock import Mock

import pytest

from choreproof import reference
from choreproof.core.targets import Target
from choreproof.properties.checkers import share
from choreproof.properties.concrete.replay import every_attempt
from choreproof.reference import mms, ptas
from choreproof.reference.ptas import ptas_partition
from choreproof.reference.steps import Place
from tests import twins


def largest(row, bundles):
    assert sorted(e for bundle in bundles for e in bundle) == list(range(len(row)))
    return max(twins.cost(row, bundle) for bundle in bundles)


@cache  # mutation testing runs each test hundreds of times
def optimal_partitions(row, n):
    least = twins.share(row, n)
    return sorted({tuple(sorted(x)) for x in twins.partitions(n, len(row)) if largest(row, x) == least})


known_share = cache(share)


def test_choose_reaches_exactly_the_optimal_partitions():
    def partition(costs, choose):
        return reference.mms_partition(costs[0], tuple(range(len(costs[0]))), len(costs), choose)

    rng = random.Random(1)
    for _ in range(80):
        n, row = rng.randint(1, 3), [rng.randint(1, 6) for _ in range(rng.randint(0, 6))]
        reached = [tuple(sorted(done.outcome)) for done in every_attempt(Target(partition), [row] * n)]
        assert sorted(reached) == optimal_partitions(tuple(row), n)


def test_a_dead_end_of_a_partly_filled_bundle_is_not_remembered():
    """The same items may be left to decide beside another load."""
    row = [19, 19, 18, 17, 11, 11, 5, 5]
    assert largest(row, reference.mms_partition(row, tuple(range(8)), 2)) == twins.share(row, 2)


def test_enough_items_to_meet_dead_ends():
    rng = random.Random(6)
    for _ in range(60):
        n, row = rng.randint(2, 4), tuple(rng.randint(5, 20) for _ in range(rng.randint(8, 10)))
        assert largest(row, reference.mms_partition(row, tuple(range(len(row))), n)) == known_share(row, n)


def test_counting_never_rules_out_bundles_that_fit():
    rng = random.Random(5)
    for _ in range(100):
        n, least = rng.randint(1, 5), rng.choice([1, 10, 19])
        row = tuple(sorted((rng.randint(least, 20) for _ in range(rng.randint(7, 11))), reverse=True))
        assert mms._Packing(row, n, known_share(row, n), operator.le, set()).may_fit(tuple(range(len(row))), n)


@pytest.mark.parametrize(("row", "n", "limit"), [([2] * 7, 2, 7), ([9] + [1] * 7, 2, 7), ([5] * 5 + [4] * 3, 3, 13)])
def test_counting_rules_out_too_much_cost_or_too_many_items(row, n, limit):
    assert not mms._Packing(row, n, limit, operator.le, set()).may_fit(tuple(range(len(row))), n)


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
        assert largest(row, bundles) <= (1 + epsilon) * known_share(tuple(row), n)


@pytest.mark.parametrize("n", [2, 5, 12])
def test_the_scheme_beats_longest_first_on_grahams_family(n):
    row = [size for size in range(2 * n - 1, n - 1, -1) for _ in range(2)] + [n]
    assert largest(row, reference.ef1_ptas([row] * n, epsilon=Fraction(1, 10))) <= Fraction(11, 10) * 3 * n


def test_a_target_is_refused_only_if_the_share_is_above_it():
    """With a target of 9 and δ = 1/3 nothing is rounded, bundles fill exactly, and 3 is the dearest small item."""
    rng = random.Random(4)
    for _ in range(60):
        n = rng.randint(2, 3)
        row = sorted((rng.randint(3, 6) for _ in range(2 * n)), reverse=True)
        if sum(row) <= 9 * n:
            bundles = ptas._pack(row, tuple(range(2 * n)), n, Fraction(9), Fraction(1, 3), min)
            assert known_share(tuple(row), n) > 9 if bundles is None else largest(row, bundles) <= 12
    assert ptas._pack([5, 5, 5], (0, 1, 2), 2, Fraction(9), Fraction(1, 3), min) is None


def test_rounding_leaves_a_number_of_sizes_that_depends_on_epsilon_alone(monkeypatch):
    """This, and a δ small enough to end the bisection, make the time polynomial."""
    for name in ("_pack", "_plan"):
        monkeypatch.setattr(ptas, name, Mock(wraps=getattr(ptas, name)))
    epsilon = Fraction(1, 10)
    ptas_partition([3001, 3000, 2002, 2001, 2000], tuple(range(5)), 2, epsilon=epsilon)
    delta = ptas._pack.call_args.args[4]
    sizes, stock, _, capacity = ptas._plan.call_args.args
    assert (1 + delta) ** 2 <= 1 + epsilon
    assert len(stock) < sum(stock)
    assert all(size in range(capacity + 1) for size in sizes) and capacity <= 1 / delta**2


def test_longest_first_is_kept_when_counting_shows_it_best(monkeypatch):
    """Symbolic costs cannot be rounded, so a proof of the code reaches only as far as this does."""
    monkeypatch.delattr(ptas, "_pack")
    assert largest([1] * 3, ptas_partition([1] * 3, (0, 1, 2), 2, epsilon=Fraction(1, 10))) == 2


def test_the_scheme_offers_each_placement_to_choose():
    row, steps = [300, 300, 200, 200, 200, 1], []
    ptas_partition(
        row, tuple(range(6)), 2, lambda options: steps.append(options[0]) or options[0], epsilon=Fraction(1, 10)
    )
    assert [step.item for step in steps if type(step) is Place] == [0, 1, 2, 3, 4, 5, 5]


@pytest.mark.parametrize("epsilon", [0, -1, 0.1])
def test_epsilon_is_exact_and_positive(epsilon):
    with pytest.raises(ValueError, match=r"^epsilon must be a positive int or Fraction$"):
        reference.ef1_ptas([[1], [1]], epsilon=epsilon)
