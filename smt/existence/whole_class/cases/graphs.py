"""Connected simple graphs, one of each shape. An edge is a bit mask over the vertices, as in any pattern."""

from collections.abc import Iterator
from itertools import combinations

from choreproof.properties.classes import Pattern

_finished: dict[tuple[int, int], list[Pattern]] = {(1, 0): [()]}


def connected_graphs(n: int, m: int) -> Iterator[Pattern]:
    if (n, m) in _finished:
        yield from _finished[n, m]
    elif 0 < n - 1 <= m:
        seen: dict[Pattern, None] = {}
        for graph in _grown(n, m):
            if (shape := canonical(n, graph)) not in seen:
                seen[shape] = None
                yield shape
        _finished[n, m] = list(seen)


def _grown(n: int, m: int) -> Iterator[Pattern]:
    """A tree is a smaller tree and a leaf. Any other graph has a cycle, and stays connected without an edge of it."""
    if m == n - 1:
        smaller, edges = connected_graphs(n - 1, m - 1), [1 << v | 1 << n - 1 for v in range(n - 1)]
    else:
        smaller, edges = connected_graphs(n, m - 1), [1 << u | 1 << v for u, v in combinations(range(n), 2)]
    return ((*graph, edge) for graph in smaller for edge in edges if edge not in graph)


def canonical(n: int, graph: Pattern) -> Pattern:
    """The same renaming of all isomorphic graphs. It only renames, so a fault would repeat a graph and lose none."""
    ends = [((edge & -edge).bit_length() - 1, edge.bit_length() - 1) for edge in graph]
    neighbours = [{a + b - v for a, b in ends if v in (a, b)} for v in range(n)]

    def renamings(colours: list[int]) -> Iterator[Pattern]:
        colours = _refined(colours, neighbours)
        shared = min((colour for colour in colours if colours.count(colour) > 1), default=None)
        if shared is None:
            yield tuple(sorted((1 << colours[a] | 1 << colours[b] for a, b in ends), reverse=True))
            return
        tried: list[int] = []
        for v in range(n):
            # Swapping twins changes nothing, so one of them serves.
            if colours[v] == shared and all(neighbours[u] - {v} != neighbours[v] - {u} for u in tried):
                tried.append(v)
                yield from renamings([2 * colour + (u != v) for u, colour in enumerate(colours)])

    return max(renamings([-len(near) for near in neighbours]))


def _refined(colours: list[int], neighbours: list[set[int]]) -> list[int]:
    """Split each colour by the colours around it until none splits. The result counts from 0."""
    while True:
        views = [(colour, *sorted([colours[u] for u in near])) for colour, near in zip(colours, neighbours)]
        ranks = {view: rank for rank, view in enumerate(sorted(set(views)))}
        before, colours = len(set(colours)), [ranks[view] for view in views]
        if len(ranks) in (before, len(colours)):
            return colours
