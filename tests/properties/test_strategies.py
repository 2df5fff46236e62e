import subprocess
import sys

import pytest
from hypothesis import find, given, seed, settings

from choreproof import properties
from choreproof.core.errors import InputError
from choreproof.core.numbers import INF
from choreproof.properties import cost_matrices
from choreproof.properties.classes import CLASSES, cost_class

REPEATABLE = settings(database=None, deadline=None, derandomize=True)
SHRINKING = settings(REPEATABLE, max_examples=2000, phases=["generate", "shrink"])


def drawn(strategy, examples):
    found = []

    def keep(costs):
        found.append(costs)

    seed(0)(settings(REPEATABLE, max_examples=examples)(given(strategy)(keep)))()
    return found


@pytest.mark.parametrize("name", CLASSES)
def test_a_strategy_stays_in_its_class_and_sizes(name):
    matrices = drawn(cost_matrices(name), 60)
    assert all(map(CLASSES[name].contains, matrices))
    assert {len(costs) for costs in matrices} == {1, 2, 3, 4}
    assert all({len(row) for row in costs} in [{m} for m in range(9)] for costs in matrices)


@pytest.mark.parametrize("name", ["restricted", "additive", "graph"])
def test_large_sizes_are_drawn(name):
    matrices = drawn(cost_matrices(name, min_agents=40, max_agents=40, min_items=300, max_items=300), 5)
    assert len(matrices) == 5
    assert all((len(costs), len(costs[0])) == (40, 300) and CLASSES[name].contains(costs) for costs in matrices)


def test_a_narrow_precondition_is_met():
    def normalised(costs):
        return all(sum(row) == 100 for row in costs)

    matrices = drawn(cost_matrices("additive", min_agents=3, positive=True, assume=normalised, goods=True), 20)
    assert len(matrices) == 20
    assert all(normalised(costs) and min(map(min, costs)) > 0 for costs in matrices)


def test_hypothesis_can_shrink():
    costs = find(cost_matrices(), lambda costs: len(costs) > 2 and sum(costs[0]) > 1, settings=REPEATABLE)
    assert len(costs) == 3
    assert len(costs[0]) <= 2


def dealing_in_turn_is_not_ef1(costs):
    n, m = len(costs), len(costs[0])
    return n > 1 and any(
        sum(sorted(row[i::n])[:-1]) > sum(row[j:m:n]) for i, row in enumerate(costs) for j in range(n) if j != i
    )


def last_agent_pays_for_two_items(costs):
    return len(costs) >= 3 and sum(0 < cost < INF for cost in costs[-1]) >= 2


def finite(costs):
    return [cost for row in costs for cost in row if cost != INF]


@pytest.mark.parametrize("name", [pytest.param(n, marks=[pytest.mark.slow] * (n != "restricted")) for n in CLASSES])
def test_each_class_shrinks_to_a_smallest_instance(name):
    costs = find(cost_matrices(name, max_agents=6, max_items=12), last_agent_pays_for_two_items, settings=SHRINKING)
    assert (len(costs), len(costs[0]), max(finite(costs))) == (3, 2, 1)
    assert {type(cost) for cost in finite(costs)} == {int}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["restricted", "identical", "binary", "bivalued", "additive"])
def test_a_fault_that_relates_several_costs_shrinks(name):
    costs = find(cost_matrices(name), dealing_in_turn_is_not_ef1, settings=SHRINKING)
    # The first agent can be wronged with three items, and the second only with four, of which none can go.
    assert (len(costs), len(costs[0]), max(finite(costs))) in ((2, 3, 1), (2, 4, 1))


def test_a_cost_shrinks_to_the_least_that_fails():
    assert find(cost_matrices("additive"), lambda costs: sum(costs[0]) > 1000, settings=SHRINKING) == [[1001]]


@pytest.mark.slow
def test_shrinking_keeps_to_the_precondition_and_the_least_sizes():
    def equal_totals(costs):
        return len(set(map(sum, costs))) == 1

    strategy = cost_matrices("additive", min_agents=2, min_items=1, assume=equal_totals)
    costs = find(strategy, lambda costs: costs[0] != costs[1], settings=SHRINKING)
    assert equal_totals(costs) and len(costs) == 2 and len(costs[0]) <= 3 and max(finite(costs)) == 1


@pytest.mark.parametrize("name", CLASSES)
def test_least_sizes_and_positive_costs_are_kept(name):
    kind = cost_class(name, no_zeros=True)
    for costs in drawn(cost_matrices(name, min_agents=3, max_agents=14, min_items=2, max_items=36, positive=True), 8):
        assert kind.contains(costs) and 3 <= len(costs) <= 14 and 2 <= len(costs[0]) <= 36


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"costs": "cubic"}, "unknown class"),
        ({"min_agents": 0}, "min_agents"),
        ({"min_items": 3, "max_items": 2}, "max_items"),
        ({"max_agents": 2.0}, "max_agents"),
        ({"costs": "graph", "min_agents": 4, "max_items": 2}, "no graph instance"),
        ({"costs": "infinite", "goods": True}, "chores only"),
        ({"assume": 3}, "precondition is a function"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        cost_matrices(**arguments)


def test_the_public_names_load_on_demand():
    code = "import sys, choreproof.properties.fuzzing.fuzzer; sys.exit('hypothesis' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert [getattr(properties, name).__name__ for name in properties.__all__] == properties.__all__
    assert not hasattr(properties, "no_such_name")
