"""Section 1: why the known ways of dividing chores fall short."""

from hypothesis import given

from tests.paper.definitions import (
    RESTRICTED,
    cost,
    efx_allocations,
    epsilons,
    is_efx,
    is_pareto_optimal,
    repeatable,
    table_1,
)


@repeatable
@given(epsilons(below=10))
def test_observation_1_1_efx_may_need_someone_to_pay_for_what_is_free_to_another(epsilon):
    fair = efx_allocations(table_1(epsilon))
    assert fair
    assert all(1 in first or 2 in second for first, second in fair)


@repeatable
@given(epsilons(below=10))
def test_observation_1_2_efx_and_pareto_optimality_may_exclude_each_other(epsilon):
    costs = table_1(epsilon)
    assert not any(is_pareto_optimal(costs, allocation) for allocation in efx_allocations(costs))


@repeatable
@given(epsilons(below=1))
def test_table_2_envy_cycle_elimination_gets_stuck(epsilon):
    costs = [[*row, 1] for row in table_1(epsilon)]
    assert not is_efx(costs, [[0, 3], [1, 2]])
    assert not is_efx(costs, [[0], [1, 2, 3]])


@repeatable
@given(RESTRICTED)
def test_observation_1_3_under_efx_whoever_holds_a_free_item_envies_nobody(costs):
    for allocation in efx_allocations(costs):
        for row, own in zip(costs, allocation):
            if any(row[e] == 0 for e in own):
                assert all(cost(row, own) <= cost(row, other) for other in allocation)
