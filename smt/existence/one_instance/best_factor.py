"""The best factor that an allocation of one instance reaches."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Exact, Matrix, Number, in_whole_numbers
from choreproof.core.results import Result, Verdict
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.weights import inverse_weights
from choreproof.smt.existence.conjunctions import ENGINE, Conjunction
from choreproof.smt.existence.one_instance.greedy_allocations import guesses
from choreproof.smt.existence.one_instance.search import fair_allocation, scope_of
from choreproof.smt.existence.ratio_bounds import Extreme, Objective, simplest_between
from choreproof.smt.solver import Solver

Found = tuple[Number, Allocation]  # an allocation, after its ratio
Step = Callable[[], Found | None]


def best_for_instance(objective: Objective, instance: Instance, run: Run) -> tuple[Result, Extreme | None]:
    """Each step has a worker of its own, so that the best so far outlives the time limit."""
    scope, best = scope_of(instance, objective.measured.goods), None
    try:
        for ratio, allocation in ever_better(objective, instance.costs, Solver.of(run), partial(run_alone, run=run)):
            best = Extreme(ratio, True, instance, allocation)
    except Undecided as doubt:
        return Result(objective.name(), Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt)), best
    if best is None:
        others = Conjunction(objective.others)
        return Result(str(others), Verdict.REFUTED, ENGINE, scope, others.counterexample(instance)), None
    return Result(objective.name(best.ratio), Verdict.PROVED, ENGINE, scope), best


def ever_better(
    objective: Objective, costs: Matrix, solver: Solver, take: Callable[[Step], Found | None] = lambda step: step()
) -> Iterator[Found]:
    """Allocations that meet the other claims, of which the last has the least ratio.

    Asking for any better ratio often ends the search at once. Asking for a far better one first keeps it short.
    """
    whole = in_whole_numbers(costs)
    # A ratio divides two weighted sums. So if p/q exceeds another ratio, it does so by at least 1 / (q · total).
    total = sum(cost for row in whole for cost in row if isinstance(cost, int)) or 1
    total *= max(inverse_weights(objective.measured.weights, len(costs)))
    step = partial(_found, objective, whole if objective.at_most(1).is_symmetric else costs, solver)
    best = take(partial(step, Conjunction(objective.others)))
    out_of_reach: Exact = 0
    leaps = False
    while best:
        yield best
        ratio, best = best[0], None
        just_below = total if isinstance(ratio, float) else ratio - Fraction(1, 2 * ratio.denominator * total)
        if leaps and just_below > out_of_reach:
            third = Fraction(just_below - out_of_reach) / 3
            limit = simplest_between(out_of_reach + third, just_below - third)
            if (best := take(partial(step, objective.at_most(limit)))) is None:
                out_of_reach = limit
        if best is None and just_below > out_of_reach:
            best = take(partial(step, objective.at_most(just_below)))
        if best and best[0] >= ratio:
            raise Undecided(f"an error in choreproof: the checker and the ratio of {objective.measured} disagree")
        leaps = True


def _found(objective: Objective, costs: Matrix, solver: Solver, wanted: Conjunction) -> Found | None:
    allocation = fair_allocation(wanted, costs, solver) if wanted.claims else next(guesses(objective.at_most(1), costs))
    return None if allocation is None else (objective.ratio_of(costs, allocation), allocation)
