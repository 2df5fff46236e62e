"""Section 4: what EFX costs society."""

from fractions import Fraction

from hypothesis import example, given
from hypothesis import strategies as st

from choreproof.properties import Phase2Machine
from choreproof.reference import efx_lpt, efx_mms
from tests.paper.definitions import (
    CHOICES,
    RESTRICTED,
    efx_allocations,
    epsilons,
    optimum,
    repeatable,
    run_machine,
    social_cost,
    table_1,
    table_3,
)

ALGORITHMS_1_AND_2 = st.sampled_from([efx_mms, efx_lpt])
SMALL = Fraction(1, 1000)


@repeatable
@given(RESTRICTED)
def test_the_least_social_cost_is_that_of_the_items_that_everyone_pays_for(costs):
    assert optimum(costs) == sum(column[0] for column in zip(*costs) if all(column))


@repeatable
@given(ALGORITHMS_1_AND_2, RESTRICTED, CHOICES)
@example(efx_mms, table_1(SMALL), min)
def test_theorem_4_1_the_social_cost_is_at_most_twice_the_least(algorithm, costs, choose):
    assert social_cost(costs, algorithm(costs, choose=choose)) <= 2 * optimum(costs)


def test_lemma_4_2_no_fewer_bundles_are_unmodified_than_are_modified_twice():
    run_machine(Phase2Machine, "n0_is_as_large_as_n2")


def test_lemma_4_3_each_of_the_two_groups_pays_at_most_the_optimum():
    run_machine(Phase2Machine, "n0_and_n1_pay_at_most_the_optimum", "n2_pays_at_most_the_optimum")


@repeatable
@given(epsilons())
def test_corollary_4_5_no_factor_below_two_will_do(epsilon):
    costs = table_1(epsilon)
    assert optimum(costs) == 1 + epsilon
    assert min(social_cost(costs, allocation) for allocation in efx_allocations(costs)) == 2 + epsilon


def test_lemma_4_7_the_holders_of_bundles_modified_twice_pay_at_most_half_a_total():
    run_machine(Phase2Machine, "n2_pays_at_most_half_a_total")


@repeatable
@given(ALGORITHMS_1_AND_2, RESTRICTED, CHOICES)
@example(efx_mms, table_3(SMALL), min)
def test_corollary_4_8_efx_adds_at_most_half_of_the_largest_total(algorithm, costs, choose):
    assert 2 * (social_cost(costs, algorithm(costs, choose=choose)) - optimum(costs)) <= max(map(sum, costs))


@repeatable
@given(epsilons(below=Fraction(1, 2)))
def test_corollary_4_8_no_smaller_part_will_do(epsilon):
    costs = table_3(epsilon)
    assert set(map(sum, costs)) == {1}
    least = min(social_cost(costs, allocation) for allocation in efx_allocations(costs))
    assert least - optimum(costs) == Fraction(1, 2) - epsilon
