"""Greedy allocations to try before any search. A burden is a cost, or minus a value."""

from collections.abc import Iterator

from choreproof.core.allocations import from_owners
from choreproof.core.numbers import INF, Allocation, Matrix, Number, times
from choreproof.properties.classes import CLASSES
from choreproof.reference import ef1_mms_po, efx_lpt, efx_mms
from choreproof.smt.existence.conjunctions import Conjunction

_WORTH_WEIGHING = range(20, 5000)  # entries of the matrix
_MOST_STEPS = 1000


def guesses(wanted: Conjunction, costs: Matrix) -> Iterator[Allocation]:
    burdens = [[-value for value in row] for row in costs] if wanted.goods else costs
    yield _to_the_best_suited(burdens)
    yield _in_turns(burdens)
    if not wanted.goods and CLASSES["restricted"].contains(costs):
        # The last two find a best partition, which is only worth its time when shares or equal loads are asked for.
        exact = [efx_mms, ef1_mms_po] if any(claim.family.asks_for_equal_parts for claim in wanted.claims) else []
        for algorithm in [efx_lpt, *exact]:
            yield tuple(map(tuple, algorithm(costs)))  # type: ignore[arg-type]
    if wanted.compares("pareto") and len(costs) * len(costs[0]) in _WORTH_WEIGHING:
        yield from _by_weights(wanted, costs, burdens)


def _by_weights(wanted: Conjunction, costs: Matrix, burdens: Matrix) -> Iterator[Allocation]:
    """The least weighted sum of burdens is Pareto optimal. Whoever is wronged gets more weight, in ever finer steps."""
    others = Conjunction(tuple(claim for claim in wanted.claims if not claim.effort))
    totals = [sum(cost for cost in row if cost != INF) for row in costs]
    weights = [int(2**20 * max(totals) // (total or 1)) or 1 for total in totals]
    for step in range(4, _MOST_STEPS):
        allocation = _to_the_best_suited([[times(w, burden) for burden in row] for w, row in zip(weights, burdens)])
        if (witness := others.violation(costs, allocation)) is None:
            yield allocation
            witness = wanted.violation(costs, allocation)
        if witness is None or witness.agent is None:
            return
        weights[witness.agent] += weights[witness.agent] // step


def _to_the_best_suited(burdens: Matrix) -> Allocation:
    """Largest item first, each to the least loaded of those to whom it is the least burden."""
    columns = list(zip(*burdens))
    loads: list[Number] = [0] * len(burdens)
    owners = [0] * len(columns)
    for e in sorted(range(len(columns)), key=lambda e: -abs(min(columns[e]))):
        burden, _, owners[e] = min(zip(columns[e], loads, range(len(burdens))))
        loads[owners[e]] += abs(burden)
    return from_owners(owners, len(burdens))


def _in_turns(burdens: Matrix) -> Allocation:
    """Each in turn takes her best item of those left, which is EF1 on finite costs."""
    left = list(range(len(burdens[0])))
    owners = [0] * len(left)
    while left:
        for i, row in enumerate(burdens):
            if left and row[e := min(left, key=row.__getitem__)] != INF:
                owners[e] = i
                left.remove(e)
    return from_owners(owners, len(burdens))
