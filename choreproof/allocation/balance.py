"""`--balance`: which claims to keep, how long to search, and when to suggest it."""

import math
import time
from collections.abc import Sequence

from choreproof.allocation.claim_checks import Judge
from choreproof.core.allocations import from_owners
from choreproof.core.errors import InputError, Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation
from choreproof.core.scheduler.cases import run_alone
from choreproof.files.bids.costs import Bids
from choreproof.properties.claims import Claim

_SHARE_OF_TIME_FOR_A_CHECK = 10


def balanced(judge: Judge, kept: Sequence[Claim], start: Allocation, bids: Bids | None, notes: list[str]) -> Allocation:
    """An allocation that meets the `kept` claims and adds no conflict. It is `start` if no better one is found."""
    if not judge.instance.m:
        return start
    # The final check gets the other half of the time.
    deadline = judge.part_of_the_time(2)
    try:
        found, was_late = run_alone(lambda: _search(judge, kept, start, bids, deadline), judge.with_grace())
    except Undecided as doubt:
        notes.append(f"--balance did not finish, so this is the algorithm's own result: {doubt}")
        return start
    if was_late:
        notes.append("--balance ran out of time; a longer --timeout may even out the loads further")
    return found


def _search(
    judge: Judge, kept: Sequence[Claim], start: Allocation, bids: Bids | None, deadline: float | None
) -> tuple[Allocation, bool]:
    try:
        from choreproof.allocation.balancing.prices import Prices
        from choreproof.allocation.balancing.smallest_cap import Search
    except ImportError as error:
        raise InputError(f"--balance needs numpy and OR-Tools: run pip install ortools ({error})") from None
    instance, end = judge.instance, math.inf if deadline is None else deadline
    order = sorted(kept, key=lambda claim: (claim.effort, claim.compares != "social"))

    def holds(owners: list[int]) -> bool:
        allocation, now = from_owners(owners, instance.n), time.monotonic()
        until = None if deadline is None else now + (deadline - now) / _SHARE_OF_TIME_FOR_A_CHECK
        try:
            return not any(judge.violation(claim, allocation, until) for claim in order)
        except Undecided:
            return False

    owners = [i for _, i in sorted((e, i) for i, bundle in enumerate(start) for e in bundle)]
    search = Search(Prices(instance, judge.whole_costs, owners, bids, judge.goods), kept, owners, holds, end)
    search.run()
    return from_owners(search.best, instance.n), time.monotonic() > end


def may_be_evened(instance: Instance, allocation: Allocation, goods: bool) -> bool:
    """A quick guess. A busiest agent could hand on an item for nothing, or is far above an equal part."""
    loads = list(map(len, allocation))
    largest, costs = max(loads), instance.costs
    if largest <= (equal_part := -(-instance.m // instance.n)):
        return False
    if largest > equal_part + 1 and any(costs[i][e] for i, bundle in enumerate(allocation) for e in bundle):
        return True
    takers = [i for i, load in enumerate(loads) if load < largest - 1]
    busiest = loads.index(largest)
    return any(
        (i, e) not in instance.conflicts and (costs[i][e] >= costs[busiest][e] if goods else not costs[i][e])
        for e in allocation[busiest]
        for i in takers
    )
