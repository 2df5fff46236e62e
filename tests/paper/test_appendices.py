"""Appendix A, on infinite costs, and Appendix B, on the loop of Algorithm 3."""

from itertools import combinations
from math import inf

from choreproof.properties import Ef1LoopMachine
from tests.paper.definitions import allocations, efx_allocations, run_machine


def test_example_a_2_with_infinite_costs_there_may_be_no_efx_allocation():
    heavy = [(pair, 1000) for pair in combinations(range(4), 2)]
    light = [((agent, agent + 4), 1) for agent in range(4)]
    costs = [[price if agent in pair else inf for pair, price in heavy + light] for agent in range(8)]
    assert len(list(allocations(costs))) == 2**10
    assert efx_allocations(costs) == []


def test_observation_b_1_the_reduced_cost_never_rises_and_the_least_load_never_falls():
    run_machine(Ef1LoopMachine, "reduced_cost_never_rises", "least_load_never_falls")


def test_observation_b_2_a_bundle_that_was_big_is_never_least():
    run_machine(Ef1LoopMachine, "big_is_never_least")


def test_lemma_b_3_the_loop_ends_within_n_times_m_rounds():
    run_machine(Ef1LoopMachine, "rounds_are_bounded", "ends_ef1")
