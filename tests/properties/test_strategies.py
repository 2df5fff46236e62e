import subprocess
import sys

import pytest
from hypothesis import find, given, seed, settings

from choreproof import properties
from choreproof.core.errors import InputError
from choreproof.properties import cost_matrices
from choreproof.properties.classes import CLASSES

REPEATABLE = settings(database=None, deadline=None, derandomize=True)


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
