"""The exact worst case. On a cone, a quotient of linear forms is greatest on an extreme ray."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF, Allocation, Matrix, to_json
from choreproof.core.results import Counterexample, Result, Verdict, Witness
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.scheduler.sweep import Caveat, Size, Sweep, settle
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import attempt, replay, scripted
from choreproof.properties.domain import Domain
from choreproof.smt.code.confirming import confirmed
from choreproof.smt.code.measures import MEASURES, Bar, Piece, as_factor, quotient
from choreproof.smt.code.prove import ENGINE, Loaded, checked_scope, joined, load, without_false_symmetry
from choreproof.smt.code.real_floats import tried_with_floats
from choreproof.smt.code.regions.polyhedra import Region
from choreproof.smt.code.walk.claim_search import failures_on
from choreproof.smt.code.walk.explore import Leaf, small_instance, written
from choreproof.smt.code.walk.path_search import Case, PathSearch
from choreproof.smt.code.walk.scope_notes import Remarks
from choreproof.smt.linear import Inequality
from choreproof.smt.models.shape_search import has_model, prove_model
from choreproof.smt.solver import Solver
from choreproof.smt.violations import Table

_NEAR = Fraction(99, 100)  # an instance that only approaches the worst case comes this close
_LARGE = 100  # and one for an unbounded ratio exceeds this
_HUGE = 10**30


class Worst(NamedTuple):
    bar: Bar
    costs: Matrix
    allocation: Allocation
    caveat: Caveat


def worst_ratio(
    target: Target, of: str, domain: Domain, run: Run, *, symmetric: bool, examples: int
) -> tuple[Result, Worst | None]:
    try:
        return _worst_ratio(
            load(target, domain, run, symmetric=symmetric), Claim(of, goods=domain.goods), run, examples
        )
    except Undecided as doubt:
        return Result(of, Verdict.UNKNOWN, ENGINE, domain.scope(finished=()), reason=str(doubt)), None


def _worst_ratio(loaded: Loaded, measured: Claim, run: Run, examples: int) -> tuple[Result, Worst | None]:
    paths, target, of = loaded.search, loaded.target, measured.kind
    domain, worst = paths.domain, None
    sweep: Sweep[Bar, Worst | Counterexample]
    sweep = Sweep(RatioSearch(paths.target, domain, paths.symmetric, paths.fingerprint, measured), domain, run)
    try:
        while found := sweep.next_finding(worst.bar if worst else Bar(0, True)):
            if isinstance(found, Counterexample):
                return domain.refutation(of, ENGINE, confirmed(target, domain, run, measured, found)), None
            worst = found
            if worst.bar.ratio == INF:  # nothing is worse, so there is no bound to confirm
                scope = replace(loaded.scope, assumptions=(*loaded.scope.assumptions, worst.caveat.assumption))
                name = f"{of}:{to_json(as_factor(INF, domain.goods))}"
                return Result(name, Verdict.PROVED, ENGINE, Remarks.gathered(scope)[1], warning=loaded.warning), worst
        if in_full := without_false_symmetry(loaded, run):
            return _worst_ratio(in_full, measured, run, examples)
        factor = as_factor(worst.bar.ratio if worst else 0, domain.goods)
        _, scope, warning = checked_scope(loaded, [], sweep.qualified(loaded.scope), run)
    except Undecided as doubt:
        scope = replace(loaded.scope, finished=sweep.finished())
        return Result(of, Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt), warning=loaded.warning), worst

    # An infinite factor holds only where nobody is ever owed a good, which a huge one stands for.
    claim = replace(measured, factor=_HUGE if isinstance(factor, float) else factor)
    name = f"{of}:inf" if factor == INF else str(claim)
    if has_model(target, domain.costs) and not domain.assume:
        [bound] = prove_model(target, [claim], domain, run)
    else:
        [bound] = settle(replace(paths, solver=Solver.of(run)), [claim], domain, run, ENGINE, scope)
    if bound.verdict == Verdict.PROVED:
        reason = _broken_by_rounding(target, claim, Remarks.gathered(bound.scope)[0], run)
    else:
        reason = f"z3 did not confirm the bound: {bound.reason or 'an error in choreproof: a worse instance exists'}"
    verdict = Verdict.UNKNOWN if reason else Verdict.PROVED
    result = Result(name, verdict, ENGINE, scope, reason=reason, warning=joined(loaded.warning, warning))
    if not reason and scope.arithmetic:
        [tried] = tried_with_floats(target, [claim], [result], domain, run, examples)
        if example := tried.counterexample:
            return replace(result, verdict=Verdict.UNKNOWN, reason=_only_in_real_arithmetic(example.costs)), worst
        result = tried
    return result, worst


def _broken_by_rounding(target: Target, claim: Claim, remarks: Remarks, run: Run) -> str | None:
    """Where the real code left a path, it must keep the bound all the same, as `prove` demands."""

    def first_failure() -> Matrix | None:
        return next((costs for costs, choices in remarks.stray_runs() if replay(target, claim, costs, choices)), None)

    try:
        costs = run_alone(first_failure, run) if remarks.strays else None
    except Undecided as doubt:
        return str(doubt)
    return None if costs is None else _only_in_real_arithmetic(costs)


def _only_in_real_arithmetic(costs: Matrix) -> str:
    return f"the bound holds in real arithmetic, but the code breaks it on {written(costs)}"


@dataclass(frozen=True)
class RatioSearch(PathSearch):
    measured: Claim

    @property
    def identity(self) -> str:
        return f"{super().identity} {self.measured!r}"

    def decide(self, size: Size, case: Case, goal: Bar) -> Worst | Counterexample | Caveat:
        """The worst of the case, if that outranks the goal."""
        best, remarks = None, Remarks()
        for leaf in (part for path in self.paths(size, case) for part in path.by_pattern()):
            remarks.add(leaf)
            if leaf.doubt or isinstance(leaf.outcome, Witness):
                for example in failures_on(self, [self.measured], leaf).values():
                    if example.allocation is None:
                        return example
                continue
            if not isinstance(leaf.region, Region):
                raise Undecided(
                    "ratio cannot follow products, quotients or rounding of costs: prove a claim with a factor"
                )
            table = Table.of(leaf.family.space, leaf.family.costs, leaf.outcome)
            for piece in MEASURES[self.measured.kind].pieces(self.measured, table, leaf.region, goal):
                bar, region = _supremum(piece)
                if bar > goal:
                    goal, best = bar, leaf._replace(region=region)
                    if bar == (INF, True):
                        return self._replayed(goal, best, remarks)
        return self._replayed(goal, best, remarks) if best else remarks.caveat()

    def _replayed(self, bar: Bar, leaf: Leaf, remarks: Remarks) -> Worst:
        costs = small_instance(leaf.family, leaf.region)
        outcome = attempt(self.target, costs, scripted(leaf.choices)).outcome
        if outcome == leaf.outcome and not isinstance(outcome, Witness):
            reached = MEASURES[self.measured.kind].plain(self.measured, costs, outcome)
            floor = bar.ratio if bar.attained else _LARGE if bar.ratio == INF else _NEAR * bar.ratio
            if reached >= floor:
                return Worst(bar, costs, outcome, remarks.caveat())
        raise Undecided(
            "the worst instance did not replay: the target rounds or is not deterministic, or choreproof is wrong"
        )


def _supremum(piece: Piece) -> tuple[Bar, Region]:
    """The least upper bound on the piece, and where it is reached or neared."""
    region, above, below = piece
    ratio = max(quotient(above.at(ray), below.at(ray)) for ray in region.rays)
    if isinstance(ratio, float):
        reaching, near = Inequality(-below, strict=False), _LARGE * below
    else:
        reaching, near = Inequality(above - ratio * below, strict=False), _NEAR * ratio * below
    reached = region.where([Inequality(above), reaching])
    found = reached or region.where([Inequality(above - near)])
    assert found is not None, "no point nears a supremum"
    return Bar(ratio, reached is not None), found
