"""Does one instance have an allocation that meets the claims?"""

from collections.abc import Iterator, Sequence
from functools import cache, partial

from choreproof.core.allocations import as_allocation
from choreproof.core.errors import InputError, Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Allocation, Matrix, in_whole_numbers
from choreproof.core.results import Result, Scope, Verdict
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.fingerprints import digest
from choreproof.core.scheduler.run import Run
from choreproof.properties.checkers import check_po
from choreproof.properties.claims import Claim
from choreproof.properties.classes import narrowest_class
from choreproof.smt.existence.agent_and_item_types import allocation_count, allocations, equal_groups
from choreproof.smt.existence.conjunctions import ENGINE, Conjunction
from choreproof.smt.existence.incremental_query import IncrementalQuery
from choreproof.smt.existence.one_instance.backtracking import Backtracking
from choreproof.smt.existence.one_instance.greedy_allocations import guesses
from choreproof.smt.existence.one_instance.integer_program import IntegerProgram
from choreproof.smt.smtlib import Query, all_of, assert_all
from choreproof.smt.solver import Solver

_FEW_ENOUGH_TO_CONFIRM = 100_000
_FEW_ENOUGH_TO_GO_THROUGH = 10**16
_FIRST_SOLVER_STEPS = 20_000
_WORK_OF_A_SOLVER_STEP = 40  # in the units of `Backtracking`


def exists_for_instance(claims: Sequence[Claim], instance: Instance, run: Run) -> tuple[Result, Allocation | None]:
    wanted = Conjunction(tuple(claims))
    scope = scope_of(instance, wanted.goods)
    costs = in_whole_numbers(instance.costs) if wanted.is_symmetric else instance.costs
    try:
        allocation = run_alone(partial(fair_allocation, wanted, costs, Solver.of(run)), run)
    except Undecided as doubt:
        return Result(str(wanted), Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt)), None
    if allocation is None:
        return Result(str(wanted), Verdict.REFUTED, ENGINE, scope, wanted.counterexample(instance)), None
    return Result(str(wanted), Verdict.PROVED, ENGINE, scope), allocation


def scope_of(instance: Instance, goods: bool) -> Scope:
    """Raises InputError if the instance has no allocation at all."""
    for e, column in enumerate(zip(*instance.costs)):
        if min(column) == INF:
            raise InputError(f"nobody can take {instance.item_name(e)}: it is infinite to every agent")
    return Scope(narrowest_class(instance.costs), instance.n, instance.m, one_instance=True, goods=goods)


def fair_allocation(wanted: Conjunction, costs: Matrix, solver: Solver) -> Allocation | None:
    """One that the checkers accept, or None if there is none. Call it in a worker."""
    name = f"exists-{wanted.file_name}-instance-{digest(repr(costs))[:12]}"
    groups = equal_groups(zip(*costs), wanted.is_symmetric)
    count, keeps_queries = allocation_count(costs, groups), solver.export or solver.cross_check
    # The confirmation below then asks the checkers only about allocations that the search did not.
    accepts = cache(wanted.judge(costs)) if count <= _FEW_ENOUGH_TO_CONFIRM else wanted.judge(costs)
    if (found := wanted.first_met(costs, guesses(wanted, costs))) is None:
        searches: list[SolverSearch | Backtracking] = [SolverSearch(wanted, costs, name, solver)]
        if not keeps_queries and (count <= _FEW_ENOUGH_TO_GO_THROUGH or not wanted.is_symmetric):
            searches.append(Backtracking(wanted, costs, accepts=accepts))
        found = first_answer(searches)
    if found is None:
        if count <= _FEW_ENOUGH_TO_CONFIRM and any(map(accepts, allocations(costs, groups))):
            raise Undecided("an error in choreproof: the search missed an allocation that the checkers accept")
        return None
    if as_allocation(found, costs) != found or wanted.violation(costs, found):
        raise Undecided("an error in choreproof: the checkers reject the allocation that was found")
    if keeps_queries:
        counts = IntegerProgram(wanted, costs)
        body = assert_all([*counts.is_allocation(), *counts.claims, *counts.is_exactly(found)])
        if not solver.is_satisfiable(Query(name, f"{counts.declarations}\n{body}", "QF_LIA")):
            raise Undecided("an error in choreproof: the formula rejects an allocation that the checkers accept")
    return found


class SolverSearch:
    """z3 proposes allocations. Where a claim has no formula, each that the checkers reject is ruled out in turn."""

    def __init__(self, wanted: Conjunction, costs: Matrix, name: str, solver: Solver) -> None:
        self.found: Allocation | None = None
        self._wanted, self._costs, self._name, self._solver = wanted, costs, name, solver

    def steps(self) -> Iterator[int]:
        """The work of each step. Once they end, `found` is the answer."""
        wanted, costs, counts = self._wanted, self._costs, IntegerProgram(self._wanted, self._costs)
        query, steps = IncrementalQuery(counts.declarations, "QF_LIA", counts.names), _FIRST_SOLVER_STEPS
        query.add([*counts.is_allocation(), *counts.twins_in_order()])
        query.solve()  # the control: without the claims there is an allocation
        query.add(counts.claims)
        while True:
            if not query.is_decided_within(steps):
                yield steps * _WORK_OF_A_SOLVER_STEP
                steps = min(2 * steps, 2**31)
                continue
            if (values := query.solve()) is None:
                query.record_unsatisfiable(self._name, self._solver)
                return
            allocation = counts.read(values)
            best = _improved(costs, allocation, wanted.goods) if wanted.compares("pareto") else allocation
            if not wanted.violation(costs, best):
                self.found = best
                return
            query.add(
                [counts.not_beaten_by(best) if best != allocation else f"(not {all_of(counts.is_exactly(best))})"]
            )
            yield steps * _WORK_OF_A_SOLVER_STEP


def first_answer(searches: Sequence[SolverSearch | Backtracking]) -> Allocation | None:
    """They take turns by the work that each has done, so the answer is the same on any machine."""
    steps, work = [search.steps() for search in searches], [0] * len(searches)
    while (done := next(steps[turn := work.index(min(work))], None)) is not None:
        work[turn] += done
    return searches[turn].found


def _improved(costs: Matrix, allocation: Allocation, goods: bool) -> Allocation:
    """A Pareto optimal allocation in which nobody is worse off."""
    while (witness := check_po(costs, allocation, 1, None, goods)) and witness.bundles:
        allocation = witness.bundles
    return allocation
