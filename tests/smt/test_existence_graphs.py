import random
from itertools import combinations

import pytest

from choreproof.core.allocations import every_allocation
from choreproof.core.numbers import INF
from choreproof.core.scheduler.run import Run
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from choreproof.smt.existence.whole_class.cases.graphs import canonical, connected_graphs
from choreproof.smt.existence.whole_class.class_search import exists_for_class

GRAPH = CLASSES["graph"]
EFX = Claim("efx")


def test_the_counts_are_those_of_oeis_a002905():
    graphs = [[(n, graph) for n in range(1, m + 2) for graph in connected_graphs(n, m)] for m in range(10)]
    assert list(map(len, graphs)) == [1, 1, 1, 3, 5, 12, 30, 79, 227, 710]
    assert all(len(graph) == m and GRAPH.admits(n, graph) for m, level in enumerate(graphs) for n, graph in level)


def test_every_labelled_graph_has_its_shape_listed():
    for m in range(4, 11):
        labelled = [edges for edges in combinations(GRAPH.masks(5), m) if GRAPH.admits(5, edges)]
        assert sorted({canonical(5, edges) for edges in labelled}) == sorted(connected_graphs(5, m))


def test_renaming_keeps_the_shape():
    rng = random.Random(1)
    for graph in connected_graphs(8, 9):
        order = rng.sample(range(8), 8)
        assert canonical(8, tuple(sum(1 << order[v] for v in range(8) if edge >> v & 1) for edge in graph)) == graph


@pytest.mark.slow
def test_nine_items_are_the_fewest_with_no_efx_allocation():
    result = exists_for_class([EFX], Domain(GRAPH, 11, 10), Run(jobs=1))
    costs = result.counterexample.costs
    assert (result.verdict, result.scope.n, result.scope.m) == ("refuted", 8, 9)
    assert sorted(sum(cost != INF for cost in row) for row in costs) == [1, 1, 1, 1, 3, 3, 4, 4]

    positive = [[2 * cost + 1 for cost in row] for row in costs]
    assert GRAPH.contains(positive)
    assert all(EFX.violation(positive, allocation) for allocation in every_allocation(positive))
