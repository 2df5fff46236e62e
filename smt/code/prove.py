"""The code engine, from loading the target to its verdicts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple

from choreproof.core.errors import InputError, Undecided
from choreproof.core.numbers import Matrix, written
from choreproof.core.results import Counterexample, Result, Scope, Verdict, joined
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.scheduler.sweep import Epilogue, settle
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete import new_process
from choreproof.properties.concrete.challenge import challenged
from choreproof.properties.concrete.confirmation import confirmed
from choreproof.properties.concrete.loaded import LoadedCode, load_code
from choreproof.properties.concrete.symmetry import asymmetry
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.domain import Domain
from choreproof.smt.code.diagnosis import DIAGNOSIS
from choreproof.smt.code.sampled_paths import SampledPaths, instances_to_rename, sample_paths
from choreproof.smt.code.walk.claim_search import ClaimSearch, refutes_planted_fault
from choreproof.smt.code.walk.path_search import ALWAYS_IN_FULL
from choreproof.smt.code.walk.scope_notes import Remarks

ENGINE = "code"

_DETERMINISTIC = "the target is deterministic, as every path and a sample of them in new processes bear out"
_SYMMETRIC = "symmetry: renaming agents or items does not change which allocations the target can return"


def prove_and_challenge(
    target: Target, claims: Sequence[Claim], domain: Domain, run: Run, *, symmetric: bool
) -> list[Result]:
    results, borders = _search(target, claims, domain, run, symmetric)
    return list(challenged(Trials(target, domain, diagnosis=DIAGNOSIS), results, run, borders).values())


def prove_code(target: Target, claims: Sequence[Claim], domain: Domain, run: Run, *, symmetric: bool) -> list[Result]:
    """The symbolic search alone. No user sees its `proved` before it has been challenged."""
    return list(_search(target, claims, domain, run, symmetric)[0].values())


def _search(
    target: Target, claims: Sequence[Claim], domain: Domain, run: Run, symmetric: bool
) -> tuple[dict[Claim, Result], list[Matrix]]:
    """A claim without symmetry has a search to itself. A user's own may also be the one that cannot be followed."""
    results: dict[Claim, Result] = {}
    borders: list[Matrix] = []
    for group in filter(None, [[c for c in claims if c.is_symmetric], *([c] for c in claims if not c.is_symmetric)]):
        try:
            found, points = _prove(load(target, domain, run, symmetric=symmetric, claims=group), run)
            borders = borders or points
        except Undecided as doubt:
            found = [
                Result(str(c), Verdict.UNKNOWN, ENGINE, domain.scope(finished=()), reason=str(doubt)) for c in group
            ]
        results |= zip(group, found)
    return {claim: results[claim] for claim in claims}, borders


class Loaded(NamedTuple):
    trials: Trials  # with the target as the user named it
    code: LoadedCode
    symmetric: bool
    warning: str | None

    @property
    def search(self) -> ClaimSearch:
        return ClaimSearch(self.code.target, self.code.domain, self.symmetric, self.code.fingerprint)

    def sampling(self) -> Epilogue[SampledPaths]:
        return Epilogue(partial(sample_paths, replace(self.search, target=self.trials.target)))

    @property
    def scope(self) -> Scope:
        assumptions = (_DETERMINISTIC, _SYMMETRIC)[: 1 + self.symmetric]
        return self.trials.domain.scope(ties=self.code.ties, assumptions=assumptions)


def load(target: Target, domain: Domain, run: Run, *, symmetric: bool, claims: Sequence[Claim] = ()) -> Loaded:
    has_symmetry = not domain.assume and all(claim.is_symmetric for claim in claims)
    symmetric = symmetric and has_symmetry and domain.n * domain.m > ALWAYS_IN_FULL
    code = load_code(target, claims, domain, run, refutes_planted_fault)
    return Loaded(Trials(target, domain, diagnosis=DIAGNOSIS), code, symmetric, code.warning)


def without_false_symmetry(loaded: Loaded, run: Run) -> Loaded | None:
    """The search to run instead, if renaming shows that the target lacks the symmetry that was assumed."""
    target, domain = loaded.trials.target, loaded.trials.domain
    if not loaded.symmetric or target.built_in:
        return None
    if (costs := run_alone(partial(_asymmetry, target, domain), run)) is None:
        return None
    warning = f"no symmetry was used, since renaming changes the target's answer on the costs {written(costs)}"
    return loaded._replace(symmetric=False, warning=joined(loaded.warning, warning))


def _asymmetry(target: Target, domain: Domain) -> Matrix | None:
    luck = Random(0)
    return asymmetry(target, instances_to_rename(domain, luck), luck, renames_items=domain.costs.items_commute)


class Checked(NamedTuple):
    remarks: Remarks
    scope: Scope  # with the remarks in words
    warning: str | None
    borders: list[Matrix]


def checked_scope(
    loaded: Loaded, claims: Sequence[Claim], scope: Scope, sampling: Epilogue[SampledPaths], run: Run
) -> Checked:
    """After a search that found nothing: it must have had instances, and a new process must agree with it."""
    remarks, scope = Remarks.gathered(scope)
    if not remarks.has_instances:
        if not scope.assume:
            raise Undecided("an error in choreproof: the search followed no path")
        raise InputError(f"no instance of this class and these sizes meets the precondition {scope.assume}")
    target, warning = loaded.trials.target, None
    paths = sampling.outcome(run)
    if not target.built_in:
        seeds = new_process.MANY_HASH_SEEDS if paths.makes_sets_at_import else new_process.FEW_HASH_SEEDS
        warning = new_process.check_in_new_processes(target, claims, paths.runs, run, seeds)
    return Checked(remarks, scope, warning, paths.borders)


def failing_strays(trials: Trials, claims: Sequence[Claim], remarks: Remarks, run: Run) -> dict[Claim, Counterexample]:
    """Where rounding took the real code off a path, it must meet the claims all the same."""

    def look() -> dict[Claim, Counterexample]:
        found: dict[Claim, Counterexample] = {}
        for costs, choices in remarks.stray_runs():
            found = {c: example for c in claims if (example := trials.replay(c, costs, choices))} | found
        return found

    return run_alone(look, run) if remarks.strays else {}


def _prove(loaded: Loaded, run: Run) -> tuple[list[Result], list[Matrix]]:
    trials, claims = loaded.trials, loaded.code.claims
    borders: list[Matrix] = []
    confirm, sampling = partial(confirmed, trials, run), loaded.sampling()
    found = settle(loaded.search, claims, trials.domain, run, ENGINE, loaded.scope, confirm, sampling)
    results = dict(zip(claims, found))
    if proved := [claim for claim in claims if results[claim].verdict == Verdict.PROVED]:
        scope = results[proved[0]].scope
        try:
            if in_full := without_false_symmetry(loaded, run):
                return _prove(in_full, run)
            remarks, described, warning, borders = checked_scope(loaded, proved, scope, sampling, run)
            for claim in proved:
                results[claim] = loaded.code.warned(claim, replace(results[claim], scope=described, warning=warning))
            for claim, example in failing_strays(trials, proved, remarks, run).items():
                results[claim] = trials.domain.refutation(str(claim), ENGINE, confirm(claim, example))
        except Undecided as doubt:
            unknown = Result("", Verdict.UNKNOWN, ENGINE, replace(scope, finished=()), reason=str(doubt))
            results |= {claim: replace(unknown, claim=str(claim)) for claim in proved}
    return [_finished(result, loaded.warning) for result in results.values()], borders


def _finished(result: Result, warning: str | None) -> Result:
    scope = Remarks.gathered(result.scope)[1] if result.verdict == Verdict.UNKNOWN else result.scope
    return replace(result, scope=scope, warning=joined(warning, result.warning))
