"""`--max-cost`: proofs by exhaustion. The real code runs on every instance, with every answer of `choose`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from random import Random
from typing import NamedTuple

from choreproof.core.allocations import from_owners
from choreproof.core.errors import InputError, Undecided
from choreproof.core.numbers import INF, Allocation, Matrix, Number, written
from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness, joined
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.scheduler.sweep import Caveat, Size, Sweep, settle
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.confirmation import confirmed
from choreproof.properties.concrete.global_generators import GeneratorWatch, without_entropy
from choreproof.properties.concrete.loaded import LoadedCode, load_code
from choreproof.properties.concrete.new_process import RecordedRun, check_in_new_processes
from choreproof.properties.concrete.replay import Attempt, attempt, every_attempt, scripted
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.concrete.whole_costs import Numbering, whole_instances
from choreproof.properties.domain import Domain

ENGINE = "enumeration"

Measure = Callable[[Matrix, Allocation], Number]  # larger is worse

_DETERMINISTIC = "the target is deterministic, as repeated runs and a sample of them in new processes bear out"
_HAS_INSTANCES = "some instance met the precondition"  # a mark that a case leaves in the scope
_CASE_SIZE = 500
_REPEATED = 64  # about so many runs of each case are made twice
_IN_NEW_PROCESSES = 40
_CONTROL_INSTANCES = 400


class Worst(NamedTuple):
    ratio: Number
    costs: Matrix
    allocation: Allocation
    choices: tuple[int, ...]


def prove_by_enumeration(trials: Trials, claims: Sequence[Claim], run: Run) -> list[Result]:
    domain = trials.domain
    try:
        code = load_code(trials.target, claims, domain, run, _control)
    except Undecided as doubt:
        return [Result(str(c), Verdict.UNKNOWN, ENGINE, domain.scope(finished=()), reason=str(doubt)) for c in claims]
    search = _ClaimSearch(code.target, code.domain, code.fingerprint)
    found = settle(search, code.claims, domain, run, ENGINE, _scope(code), partial(confirmed, trials, run))
    results = dict(zip(code.claims, found))
    if proved := {claim: result for claim, result in results.items() if result.verdict == Verdict.PROVED}:
        checked = _checked(next(iter(proved.values())), trials, list(proved), run)
        results |= {claim: code.warned(claim, replace(checked, claim=str(claim))) for claim in proved}
    return [_finished(result, code) for result in results.values()]


def worst_by_enumeration(trials: Trials, measured: Claim, measure: Measure, run: Run) -> tuple[Result, Worst | None]:
    """The result bears the bare name of the claim. It is `refuted` if the target gives no allocation."""
    domain, name, worst = trials.domain, measured.kind, None
    try:
        code = load_code(trials.target, [], domain, run, _control)
    except Undecided as doubt:
        return Result(name, Verdict.UNKNOWN, ENGINE, domain.scope(finished=()), reason=str(doubt)), None
    sweep: Sweep[Number, Worst | Counterexample]
    sweep = Sweep(_RatioSearch(code.target, code.domain, code.fingerprint, measured, measure), domain, run)
    try:
        while found := sweep.next_finding(worst.ratio if worst else 0):
            if isinstance(found, Counterexample):
                return domain.refutation(name, ENGINE, confirmed(trials, run, measured, found)), None
            worst = found
            if worst.ratio == INF:  # nothing is worse
                break
    except Undecided as doubt:
        scope = replace(_scope(code), finished=sweep.finished())
        return _finished(Result(name, Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt)), code), worst
    scope = sweep.qualified(_scope(code))
    scope = replace(scope, assumptions=(*scope.assumptions, _HAS_INSTANCES)) if worst else scope
    return _finished(_checked(Result(name, Verdict.PROVED, ENGINE, scope), trials, [], run, worst), code), worst


def _scope(code: LoadedCode) -> Scope:
    return code.domain.scope(ties=code.ties, numbers="integer", assumptions=(_DETERMINISTIC,))


def _checked(proof: Result, trials: Trials, claims: Sequence[Claim], run: Run, worst: Worst | None = None) -> Result:
    """After a search that found nothing: it must have had instances, and a new process must agree with it."""
    target, domain = trials.target, trials.domain
    if _HAS_INSTANCES not in proof.scope.assumptions:
        raise InputError(f"no instance of this class and these sizes meets the precondition {proof.scope.assume}")
    if target.built_in:
        return proof
    try:
        recorded = [RecordedRun(worst.costs, worst.choices, worst.allocation)] if worst else []
        if not worst or worst.ratio != INF:  # that ratio rests on one instance alone
            recorded += run_alone(partial(_sample_of_runs, target, domain), run)
        return replace(proof, warning=check_in_new_processes(target, claims, recorded, run))
    except Undecided as doubt:
        return replace(proof, verdict=Verdict.UNKNOWN, scope=replace(proof.scope, finished=()), reason=str(doubt))


def _finished(result: Result, code: LoadedCode) -> Result:
    said = tuple(text for text in result.scope.assumptions if text != _HAS_INSTANCES)
    return replace(result, scope=replace(result.scope, assumptions=said), warning=joined(code.warning, result.warning))


def _numbering(domain: Domain, size: Size) -> Numbering:
    assert domain.max_cost is not None
    return whole_instances(domain.costs, *size, domain.max_cost)


def _random_instances(domain: Domain, tries: int) -> Iterator[Matrix]:
    """Of the first sizes, the larger ones more often."""
    luck, numberings = Random(0), [_numbering(domain, size) for size in islice(domain, 100)]
    for _ in range(tries):
        numbering = numberings[max(luck.randrange(len(numberings)) for _ in range(2))]
        number = luck.randrange(numbering.total)
        yield from filter(domain.meets_precondition, numbering.instances(range(number, number + 1)))


def _sample_of_runs(target: Target, domain: Domain) -> list[RecordedRun]:
    luck, recorded = Random(0), []
    for costs in islice(_random_instances(domain, 100 * _IN_NEW_PROCESSES), _IN_NEW_PROCESSES):
        done = attempt(target, costs, luck.randrange)
        if isinstance(done.outcome, Witness):
            raise Undecided(_not_repeated(costs))
        recorded.append(RecordedRun(costs, done.choices, done.outcome))
    return recorded


def _control(claim: Claim, domain: Domain) -> bool:
    """Whether the claim fails when each item goes to the first agent who can take it."""
    for costs in _random_instances(domain, _CONTROL_INSTANCES):
        owners = [[cost == INF for cost in column].index(False) for column in zip(*costs)]
        if claim.violation(costs, from_owners(owners, len(costs))):
            return True
    return False


def _not_repeated(costs: Matrix) -> str:
    return f"the target is not deterministic: run again on the costs {written(costs)}, it gave another answer"


@dataclass(frozen=True)
class _Enumeration:
    """A case is a range of the numbers of one size's instances."""

    target: Target
    domain: Domain
    fingerprint: str

    @property
    def identity(self) -> str:
        return f"{type(self).__name__} {self.domain.costs} {self.domain.max_cost} {self.fingerprint}"

    def cases(self, size: Size) -> Iterator[range]:
        total = _numbering(self.domain, size).total
        return (range(start, min(start + _CASE_SIZE, total)) for start in range(0, total, _CASE_SIZE))

    def count(self, size: Size) -> int:
        return -(-_numbering(self.domain, size).total // _CASE_SIZE)

    def runs(self, size: Size, case: range) -> Iterator[tuple[Matrix, Attempt]]:
        """Raises `Undecided` at the end if the runs were not deterministic."""
        instances = list(filter(self.domain.meets_precondition, _numbering(self.domain, size).instances(case)))
        self.target.takes_choose  # noqa: B018 - finding out may run the target, which the watch should not see
        watch, first_runs = GeneratorWatch(self.target.function), []
        for costs in instances:
            attempts = every_attempt(self.target, costs)
            first_runs.append((costs, next(attempts)))
            yield from ((costs, done) for done in chain([first_runs[-1][1]], attempts))
        if watch.was_used():
            for costs in instances:
                watch.require_own_seed(partial(attempt, self.target, costs, scripted(())), costs)
        for costs, done in first_runs[:: -max(len(first_runs) // _REPEATED, 1)]:
            again = without_entropy(partial(attempt, self.target, costs, scripted(done.choices)), costs)
            if again.outcome != done.outcome:
                raise Undecided(_not_repeated(costs))


@dataclass(frozen=True)
class _ClaimSearch(_Enumeration):
    def decide(self, size: Size, case: range, goal: tuple[Claim, ...]) -> dict[Claim, Counterexample] | Caveat | None:
        checked = None
        for costs, done in self.runs(size, case):
            if checked != (checked := (costs, done.outcome)) and (
                found := {claim: example for claim in goal if (example := done.counterexample(claim, costs))}
            ):
                return found
        return Caveat(_HAS_INSTANCES) if checked else None


@dataclass(frozen=True)
class _RatioSearch(_Enumeration):
    measured: Claim
    measure: Measure

    @property
    def identity(self) -> str:
        return f"{super().identity} {self.measured!r}"

    def decide(self, size: Size, case: range, goal: Number) -> Worst | Counterexample | Caveat | None:
        """The worst of the case, if that is worse than the goal."""
        worst, mark = None, None
        for costs, done in self.runs(size, case):
            if isinstance(done.outcome, Witness):
                return done.counterexample(self.measured, costs)
            if (ratio := self.measure(costs, done.outcome)) > goal:
                goal, worst = ratio, Worst(ratio, costs, done.outcome, done.choices)
            mark = Caveat(_HAS_INSTANCES)
        return worst or mark
