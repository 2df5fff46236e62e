"""The paper's claims that are proved for all sizes, and the solver calls that discharge their proof obligations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from choreproof.core.errors import Undecided
from choreproof.core.results import Result, Scope, Verdict
from choreproof.core.scheduler.cases import run_each
from choreproof.core.scheduler.run import Run
from choreproof.smt.induction import graham, phase1, phase2, queries, sums, systems, theorems
from choreproof.smt.induction.logic import EVERY_ALGORITHM, SCHEME, Fact, Obligation, support
from choreproof.smt.solver import Solver

ENGINE = "induction"


@dataclass(frozen=True)
class Theorem:
    algorithms: set[int]
    goals: Sequence[Fact]
    also_assumes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.goals or not all((self.algorithms or EVERY_ALGORITHM) <= goal.algorithms for goal in self.goals):
            raise ValueError(f"a row's goals must hold for Algorithms {sorted(self.algorithms or EVERY_ALGORITHM)}")
        for fact in support(self.goals):
            if not fact.rests_on and fact not in systems.STATED and fact not in sums.INSTANCES:
                raise ValueError(f"a proof takes as given what `systems` does not state: {fact.formula}")


# The output is an allocation: no item is left over, and no agent is the last modifier of two bundles.
_ALLOCATES = (phase2.COMPLETE, phase2.LASTS_DIFFER)
_LEMMA_3_3 = (phase1.LARGEST_NEVER_RISES, phase1.POTENTIAL_FALLS, phase2.STARTS_EFX, phase2.STARTS_MMS)
_EF1_AND_PO = (theorems.EF1, theorems.PARETO_OPTIMAL, phase1.FEW_ROUNDS, phase2.ONE_IS_UNMODIFIED, *_ALLOCATES)
_ENDS = ("M⁺ has finitely many partitions, so a loop that always lowers their potential ends",)

THEOREMS = {
    "obs-1.3": Theorem(set(), [theorems.FREE_ITEM_MEANS_NO_ENVY]),
    "lemma-3.3": Theorem({1}, [*_LEMMA_3_3], _ENDS),
    "lemma-3.4": Theorem({1}, [phase2.FAVOURITE, phase2.MODIFIED_WITHIN_SHARE]),
    "lemma-3.5": Theorem({1}, [phase2.UNMODIFIED_EFX, phase2.UNMODIFIED_MMS]),
    "theorem-3.1": Theorem({1}, [theorems.EFX, theorems.MMS, *_LEMMA_3_3, *_ALLOCATES], _ENDS),
    "lemma-3.6": Theorem({2}, [phase1.LPT_STAYS_EFX, phase2.STARTS_EFX, graham.WITHIN_LIMIT]),
    "theorem-3.7": Theorem({2}, [theorems.EFX, theorems.NEARLY_MMS, *_ALLOCATES]),
    "theorem-3.8": Theorem({3}, [theorems.EF1_MMS, *_EF1_AND_PO]),
    "corollary-3.9": Theorem({SCHEME}, [theorems.EF1_NEARLY_MMS, *_EF1_AND_PO]),
    "optimum": Theorem(set(), [theorems.NONE_IS_CHEAPER, theorems.OPTIMUM_IS_MET]),
    "lemma-4.2": Theorem({1, 2}, [theorems.ENOUGH_UNMODIFIED]),
    "lemma-4.3": Theorem({1, 2}, [theorems.N01_WITHIN_OPTIMUM, theorems.N2_WITHIN_OPTIMUM]),
    "theorem-4.1": Theorem({1, 2}, [theorems.TWICE_OPTIMAL, *_ALLOCATES]),
    "lemma-4.7": Theorem({1, 2}, [theorems.N2_WITHIN_HALF]),
    "corollary-4.8:upper": Theorem({1, 2}, [theorems.GAP_WITHIN_HALF, theorems.EFX, *_ALLOCATES]),
    "obs-b.1": Theorem({3}, [phase1.REDUCED_NEVER_RISES, phase1.LEAST_NEVER_FALLS]),
    "obs-b.2": Theorem({3}, [phase1.BIG_IS_NEVER_LEAST]),
    "lemma-b.3": Theorem({3}, [phase1.FEW_ROUNDS]),
}


def prove_for_all_sizes(run: Run, rows: Mapping[str, Theorem] = THEOREMS) -> dict[str, Result]:
    """A result for each row, under the audit's id. A key with a colon covers only that part of its row."""
    pending = _obligations(goal for row in rows.values() for goal in row.goals)
    reached, stop = run_each(partial(_why_unproved, Solver.of(run)), pending, run, ENGINE)
    reasons = reached if stop is None else {obligation: reached.get(obligation, stop) for obligation in pending}
    return {name: _result(name, row, reasons) for name, row in rows.items()}


def _obligations(goals: Iterable[Fact]) -> list[Obligation]:
    return [obligation for fact in support(goals) for obligation in fact.obligations]


def _why_unproved(solver: Solver, obligation: Obligation) -> str | None:
    """Why the obligation is not established, or None. A countermodel need not be a real run, so it refutes nothing."""
    try:
        if solver.is_satisfiable(queries.counterexample(obligation)):
            return f"{obligation.name} does not follow from its premises"
        if not solver.is_satisfiable(queries.premises_hold(obligation)):
            return f"a control failed: the premises of {obligation.name} were not satisfiable"
        if not solver.is_satisfiable(queries.planted_fault(obligation)):
            return f"a control failed: the fault planted in {obligation.name} went unnoticed"
    except Undecided as doubt:
        return f"{obligation.name}: {doubt}"
    return None


def _result(name: str, row: Theorem, reasons: Mapping[Obligation, str | None]) -> Result:
    assumptions = tuple(sorted({fact.assumption for fact in support(row.goals) if fact.assumption})) + row.also_assumes
    reason = next(filter(None, (reasons[obligation] for obligation in _obligations(row.goals))), None)
    if reason:
        return Result(name, Verdict.UNKNOWN, ENGINE, Scope("restricted", assumptions=assumptions), reason=reason)
    ties = "every tie-break and order of agents" if row.algorithms else None
    scope = Scope("restricted", all_sizes=True, ties=ties, assumptions=assumptions)
    return Result(name, Verdict.PROVED, ENGINE, scope)
