"""Running a built-in at real size: with the strong partition solver, and around conflicts of interest."""

import sys
import time
from collections.abc import Collection, Iterator
from functools import cache, partial
from itertools import chain
from random import Random
from typing import NamedTuple

from choreproof.allocation.tie_breaks import ConflictAvoider, Recorder
from choreproof.core.targets import Target
from choreproof.properties import shares
from choreproof.reference import algorithms
from choreproof.reference.bundles import Bundle, Cost, Costs, Partition, Row
from choreproof.reference.ptas import ptas_partition
from choreproof.reference.steps import Choose, Place
from choreproof.reports.contents.allocation import Step

# Further tries at avoiding conflicts are counted and not timed, so that a run can be repeated.
_MOST_TRIES = 300
_CELLS_FOR_TRIES = 3_000_000


class BuiltInRun(NamedTuple):
    bundles: list[list[int]]
    steps: list[Step]


def run_built_in(
    target: Target, costs: Costs, conflicts: Collection[tuple[int, int]], deadline: float | None
) -> BuiltInRun:
    """The run with the fewest conflicts that was found. The costs are restricted, and whole numbers."""
    solve = cache(partial(_partition, target, deadline))

    def run(choose: Recorder, random: Random | None = None) -> BuiltInRun:
        def partitioner(c: Row, items: Bundle, n: int, choose: Choose) -> Partition:
            bundles = solve(tuple(c), items, n)
            bundles = _with_equals_swapped(c, bundles, random) if random else bundles
            for j, bundle in enumerate(bundles):
                for e in bundle:
                    choose([Place(e, j)])
            return bundles

        if target.built_in == "efx-lpt":
            return BuiltInRun(algorithms.efx_lpt(costs, choose=choose), choose.steps)
        algorithm = algorithms.efx_mms if target.built_in == "efx-mms" else algorithms.ef1_mms_po
        return BuiltInRun(algorithm(costs, choose=choose, partitioner=partitioner), choose.steps)

    if not conflicts:
        return run(Recorder())

    def agents_hit(done: BuiltInRun) -> list[int]:
        return [i for i, bundle in enumerate(done.bundles) for e in bundle if (i, e) in conflicts]

    n, m = len(costs), len(costs[0])
    barred: list[list[int]] = [[] for _ in range(m)]
    for i, e in conflicts:
        barred[e].append(i)
    # A paper of cost 0 goes to the first agent whatever she bid.
    at_risk = {i for i, e in conflicts if not costs[i][e]}
    order = sorted(range(n), key=at_risk.__contains__)
    best = latest = run(ConflictAvoider(barred, order))
    unavoidable = sum(len(agents) == n for agents in barred)
    for random in _tries(min(_MOST_TRIES, _CELLS_FOR_TRIES // (n * (n + m)))):
        if len(agents_hit(best)) == unavoidable or (deadline is not None and time.monotonic() > deadline):
            break
        if random:
            random.shuffle(order)
        else:  # an early turn has the widest choice
            hit = set(agents_hit(latest))
            order.sort(key=lambda i: i not in hit)
        latest = run(ConflictAvoider(barred, order, random), random)
        best = min(best, latest, key=lambda done: len(agents_hit(done)))
    return best


def _tries(count: int) -> Iterator[Random | None]:
    """Repairs of the last order, alternating with fresh starts."""
    return (Random(k) if k % 2 else None for k in range(count))


def _partition(target: Target, deadline: float | None, c: Row, items: Bundle, n: int) -> Partition:
    if target.built_in == "ef1-ptas":
        sys.setrecursionlimit(sys.getrecursionlimit() + 3 * n)  # the scheme recurses for each bundle
        return ptas_partition(c, items, n, epsilon=target.epsilon or algorithms.DEFAULT_EPSILON)
    schedule = shares.solve([int(c[e]) for e in items], n, deadline=deadline)
    return tuple(tuple(items[k] for k in positions) for positions in schedule.bins)


def _with_equals_swapped(c: Row, bundles: Partition, random: Random) -> Partition:
    """Another partition whose bundles cost the same."""
    equals: dict[Cost, list[int]] = {}
    for e in chain(*bundles):
        equals.setdefault(c[e], []).append(e)
    for group in equals.values():
        random.shuffle(group)
    return tuple(tuple(equals[c[e]].pop() for e in bundle) for bundle in bundles)
