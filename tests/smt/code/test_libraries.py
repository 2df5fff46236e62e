"""Other people's code, as they lay it out and with the libraries that they call."""

import networkx as nx
import pytest

from choreproof import prove
from choreproof.smt.code.instrumentation.bytecode_rewriter import rewritten
from examples.textbook import round_robin_chores
from tests.smt.code.test_engine import all_to_first

pytestmark = pytest.mark.without("challenge", "new_process")


@pytest.mark.parametrize("width", [100, 120, 130, 240, 300, 5000])
def test_a_long_line_keeps_a_sound_table_of_lines(width):
    names, gap = {"__name__": "wide", "fair": round_robin_chores}, " " * width
    exec(
        f"def allocate(costs):\n    least = min(costs[0])\n    most = {gap}max(costs[0])\n    return fair(costs)", names
    )
    code = rewritten(names["allocate"].__code__, names)
    assert list(code.co_lines())[-1][1] == len(code.co_code)
    assert {line for *_, line in code.co_lines()} == {1, 2, 3, 4}
    assert prove(names["allocate"], "ef1", costs="additive", n=2, m=2).verdict == "proved"


def network(costs):
    graph = nx.DiGraph()
    for e in range(len(costs[0])):
        graph.add_edge(f"item {e}", "sink", capacity=1)
        for i, row in enumerate(costs):
            graph.add_edge("source", f"agent {i}", capacity=len(row))
            graph.add_edge(f"agent {i}", f"item {e}", capacity=1, weight=row[e])
    return graph


def by_flow(flow, costs):
    return [[e for e in range(len(row)) if flow[f"agent {i}"][f"item {e}"]] for i, row in enumerate(costs)]


def only(target, claim):
    [result] = prove(target, claim, costs="additive", n=2, m=2).results
    return result


@pytest.mark.slow
def test_a_cheapest_flow_is_proved_without_trying_the_orders_that_only_find_its_size():
    result = only(lambda costs: by_flow(nx.max_flow_min_cost(network(costs), "source", "sink"), costs), "cost:1")
    assert (result.verdict, "order" in result.scope.ties) == ("proved", False)


@pytest.mark.slow
def test_which_of_the_greatest_flows_is_found_still_depends_on_the_order():
    result = only(lambda costs: by_flow(nx.maximum_flow(network(costs), "source", "sink")[1], costs), "ef1")
    assert (result.verdict, "every order of its sets" in result.scope.ties) == ("proved", True)


@pytest.mark.slow
@pytest.mark.parametrize("size", [nx.maximum_flow_value, nx.minimum_cut_value])
def test_a_fault_behind_the_size_of_a_flow_is_found(size):
    def target(costs):
        graph = nx.DiGraph()
        for e, (first, second) in enumerate(zip(*costs)):
            graph.add_edge("source", f"item {e}", capacity=first)
            graph.add_edge(f"item {e}", "sink", capacity=second)
        is_rare = size(graph, "source", "sink") == 12345 and min(costs[0]) > 0
        return all_to_first(costs) if is_rare else round_robin_chores(costs)

    result = only(target, "ef1")
    assert (result.verdict, result.engine) == ("refuted", "code")
    assert sum(map(min, *result.counterexample.costs)) == 12345
