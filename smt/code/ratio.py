"""The exact worst case. On a cone, a quotient of linear forms is greatest on an extreme ray."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF, Allocation, Matrix, Number, to_json, written
from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness, joined
from choreproof.core.scheduler.run import Run
from choreproof.core.scheduler.sweep import Caveat, Size, Sweep, settle
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.challenge import MAX_COST_HINT, challenged
from choreproof.properties.concrete.confirmation import confirmed
from choreproof.properties.concrete.enumeration import worst_by_enumeration
from choreproof.properties.concrete.replay import attempt, scripted
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.domain import Domain
from choreproof.properties.linear import Inequality
from choreproof.smt.code.diagnosis import DIAGNOSIS
from choreproof.smt.code.measures import MEASURES, Bar, Piece, as_factor, quotient
from choreproof.smt.code.prove import ENGINE, Loaded, checked_scope, failing_strays, load, without_false_symmetry
from choreproof.smt.code.regions.polyhedra import Region
from choreproof.smt.code.values.paths import Note
from choreproof.smt.code.values.places import Place
from choreproof.smt.code.walk.claim_search import failures_on
from choreproof.smt.code.walk.explore import Leaf
from choreproof.smt.code.walk.instances import small_instance
from choreproof.smt.code.walk.path_search import Case, PathSearch
from choreproof.smt.code.walk.scope_notes import Remarks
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


def worst_ratio(target: Target, of: str, domain: Domain, run: Run, *, symmetric: bool) -> tuple[Result, Worst | None]:
    measured = Claim(of, goods=domain.goods).weighted(domain.weights)
    if domain.max_cost is not None:
        return _enumerated(Trials(target, domain, diagnosis=DIAGNOSIS), measured, run)
    symmetric = symmetric and measured.is_symmetric
    try:
        result, worst = _worst_ratio(load(target, domain, run, symmetric=symmetric), measured, run)
    except Undecided as doubt:
        result, worst = Result(of, Verdict.UNKNOWN, ENGINE, domain.scope(finished=()), reason=str(doubt)), None
    if result.reason and not run.reason_to_stop():
        result = replace(result, reason=f"{result.reason}. {MAX_COST_HINT}")
    return result, worst


def _named(measured: Claim, ratio: Number) -> str:
    return f"{measured.kind}:{to_json(as_factor(ratio, measured.goods))}"


def _enumerated(trials: Trials, measured: Claim, run: Run) -> tuple[Result, Worst | None]:
    result, worst = worst_by_enumeration(trials, measured, partial(MEASURES[measured.kind].plain, measured), run)
    if result.verdict == Verdict.PROVED:
        result = replace(result, claim=_named(measured, worst.ratio if worst else 0))
    return result, worst and Worst(Bar(worst.ratio, True), worst.costs, worst.allocation, Remarks().caveat())


def _worst_ratio(loaded: Loaded, measured: Claim, run: Run) -> tuple[Result, Worst | None]:
    paths, trials, of = loaded.search, loaded.trials, measured.kind
    domain, worst = trials.domain, None
    sweep: Sweep[Bar, Worst | Counterexample]
    search = RatioSearch(paths.target, paths.domain, paths.symmetric, paths.fingerprint, measured)
    sweep = Sweep(search, domain, run, sampling := loaded.sampling())
    try:
        while found := sweep.next_finding(worst.bar if worst else Bar(0, True)):
            if isinstance(found, Counterexample):
                return domain.refutation(of, ENGINE, confirmed(trials, run, measured, found)), None
            worst = found
            if worst.bar.ratio == INF:  # nothing is worse, so there is no bound to confirm
                scope = replace(loaded.scope, assumptions=(*loaded.scope.assumptions, worst.caveat.assumption))
                name = _named(measured, INF)
                return Result(name, Verdict.PROVED, ENGINE, Remarks.gathered(scope)[1], warning=loaded.warning), worst
        if in_full := without_false_symmetry(loaded, run):
            return _worst_ratio(in_full, measured, run)
        checked = checked_scope(loaded, [], sweep.qualified(loaded.scope), sampling, run)
    except Undecided as doubt:
        scope = replace(loaded.scope, finished=sweep.finished())
        return Result(of, Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt), warning=loaded.warning), worst

    factor = as_factor(worst.bar.ratio if worst else 0, domain.goods)
    # An infinite factor holds only where nobody is ever owed a good, which a huge one stands for.
    claim = replace(measured, factor=_HUGE if isinstance(factor, float) else factor)
    name, warning = f"{of}:inf" if factor == INF else str(claim), joined(loaded.warning, checked.warning)
    result = Result(name, Verdict.PROVED, ENGINE, checked.scope, warning=warning)
    if reason := _doubt_about_bound(loaded, claim, checked.scope, run):
        return replace(result, verdict=Verdict.UNKNOWN, reason=reason), worst
    tried = challenged(trials, {claim: result}, run, checked.borders)[claim]
    if (example := tried.counterexample) is None:
        return tried, worst
    if example.witness.rounding:
        return replace(result, verdict=Verdict.UNKNOWN, reason=_only_in_real_arithmetic(example.costs)), worst
    if example.allocation is None:
        return replace(tried, claim=of), None
    ratio = MEASURES[of].plain(measured, example.costs, example.allocation)
    return tried, Worst(Bar(ratio, True), example.costs, example.allocation, Remarks().caveat())


def _doubt_about_bound(loaded: Loaded, claim: Claim, scope: Scope, run: Run) -> str | None:
    """z3 must confirm that nothing is worse than the rays say."""
    target, domain = loaded.trials.target, loaded.trials.domain
    if has_model(target, domain.costs, [claim]) and not domain.assume:
        [bound] = prove_model(target, [claim], domain, run)
    else:
        [bound] = settle(replace(loaded.search, solver=Solver.of(run)), [claim], domain, run, ENGINE, scope)
    if bound.verdict != Verdict.PROVED:
        return f"z3 did not confirm the bound: {bound.reason or 'an error in choreproof: a worse instance exists'}"
    try:
        example = failing_strays(loaded.trials, [claim], Remarks.gathered(bound.scope)[0], run).get(claim)
    except Undecided as doubt:
        return str(doubt)
    return _only_in_real_arithmetic(example.costs) if example else None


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
        assumed: dict[Note, Place] = {}
        for leaf in (part for path in self.paths(size, case, assumed) for part in path.by_pattern()):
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
        remarks.add_notes(assumed)
        return self._replayed(goal, best, remarks) if best else remarks.caveat()

    def _replayed(self, bar: Bar, leaf: Leaf, remarks: Remarks) -> Worst:
        costs = small_instance(leaf.family, leaf.region)
        outcome = attempt(self.target, costs, scripted(leaf.choices)).outcome
        if outcome == leaf.outcome and not isinstance(outcome, Witness):
            reached = MEASURES[self.measured.kind].plain(self.measured, costs, outcome)
            floor = bar.ratio if bar.attained else _LARGE if bar.ratio == INF else _NEAR * bar.ratio
            if reached >= floor:
                return Worst(bar, costs, outcome, remarks.caveat())
        raise Undecided(f"on the plain costs {written(costs)}, the target does not reach the ratio that its path has")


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
