"""Section 3: Algorithms 1 to 3 are fair."""

from fractions import Fraction

from hypothesis import example, given

from choreproof.properties import LptMachine, Phase1Machine, Phase2Machine
from choreproof.reference import ef1_mms_po, ef1_ptas, efx_lpt, efx_mms
from tests.paper.definitions import (
    CHOICES,
    IDENTICAL,
    RESTRICTED,
    allocations,
    cost,
    epsilons,
    is_complete,
    is_ef1,
    is_efx,
    is_mms,
    is_pareto_optimal,
    maximin_share,
    repeatable,
    run_machine,
)

LONGEST_FIRST_IS_NOT_MMS = [[3, 3, 2, 2, 2]] * 2


@repeatable
@given(RESTRICTED, CHOICES)
@example(LONGEST_FIRST_IS_NOT_MMS, min)
def test_theorem_3_1_algorithm_1_is_efx_and_mms(costs, choose):
    allocation = efx_mms(costs, choose=choose)
    assert is_complete(costs, allocation) and is_efx(costs, allocation) and is_mms(costs, allocation)


def test_lemma_3_3_phase_1_ends_with_every_bundle_efx_and_mms_feasible():
    run_machine(Phase1Machine, "largest_load_never_rises", "squared_loads_fall", "ends_efx", "ends_within_the_share")


@repeatable
@given(IDENTICAL)
def test_remark_the_partition_with_the_least_largest_loads_is_efx_and_mms(costs):
    leximin = min(allocations(costs), key=lambda bundles: sorted(map(cost, costs, bundles), reverse=True))
    assert is_efx(costs, leximin) and is_mms(costs, leximin)


def test_remark_fails_if_leximin_means_the_greatest_smallest_loads():
    costs = [[46, 39, 27, 26, 16, 13, 10]] * 3
    leximin = max(allocations(costs), key=lambda bundles: sorted(map(cost, costs, bundles)))
    assert (max(map(cost, costs, leximin)), maximin_share(costs[0], 3)) == (65, 62)


def test_lemma_3_4_a_modified_bundle_is_feasible_for_its_last_modifier():
    run_machine(Phase2Machine, "last_modifier_holds_her_favourite", "last_modifier_is_within_the_share")


def test_lemma_3_5_an_unmodified_bundle_is_feasible_for_everyone():
    run_machine(Phase2Machine, "unmodified_bundles_stay_feasible")


def test_lemma_3_6_longest_first_keeps_every_bundle_efx_feasible_and_near_the_share():
    run_machine(LptMachine, "stays_efx", "ends_near_the_share")


@repeatable
@given(RESTRICTED, CHOICES)
@example(LONGEST_FIRST_IS_NOT_MMS, min)
def test_theorem_3_7_algorithm_2_is_efx_and_four_thirds_mms(costs, choose):
    allocation = efx_lpt(costs, choose=choose)
    assert is_complete(costs, allocation) and is_efx(costs, allocation) and is_mms(costs, allocation, Fraction(4, 3))


@repeatable
@given(RESTRICTED, CHOICES)
@example(LONGEST_FIRST_IS_NOT_MMS, min)
def test_theorem_3_8_algorithm_3_is_ef1_mms_and_pareto_optimal(costs, choose):
    allocation = ef1_mms_po(costs, choose=choose)
    assert is_complete(costs, allocation) and is_ef1(costs, allocation) and is_mms(costs, allocation)
    assert is_pareto_optimal(costs, allocation)


@repeatable
@given(epsilons())
def test_corollary_3_9_fails_as_printed_since_one_item_rules_out_less_than_the_share(epsilon):
    costs = [[1], [1]]
    assert not any(is_mms(costs, allocation, 1 - epsilon) for allocation in allocations(costs))


@repeatable
@given(RESTRICTED, epsilons().filter(lambda epsilon: epsilon >= Fraction(1, 20)), CHOICES)
@example(LONGEST_FIRST_IS_NOT_MMS, Fraction(1, 10), min)
def test_corollary_3_9_holds_with_one_plus_epsilon(costs, epsilon, choose):
    allocation = ef1_ptas(costs, epsilon=epsilon, choose=choose)
    assert is_complete(costs, allocation) and is_ef1(costs, allocation) and is_mms(costs, allocation, 1 + epsilon)
    assert is_pareto_optimal(costs, allocation)
