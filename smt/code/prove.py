"""The code engine, from loading the target to its verdicts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from choreproof.core.errors import InputError, Undecided
from choreproof.core.results import Counterexample, Result, Scope, Verdict
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.fingerprints import fingerprint
from choreproof.core.scheduler.pickling import parcel
from choreproof.core.scheduler.run import Run
from choreproof.core.scheduler.sweep import settle
from choreproof.core.targets import Target
from choreproof.core.user_code import Predicate
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import replay
from choreproof.properties.domain import Domain
from choreproof.smt.code.confirming import confirmed
from choreproof.smt.code.spot_checks import asymmetry, check_afresh
from choreproof.smt.code.walk.claim_search import ClaimSearch, refutes_planted_fault
from choreproof.smt.code.walk.explore import written
from choreproof.smt.code.walk.path_search import ALWAYS_IN_FULL, PathSearch
from choreproof.smt.code.walk.scope_notes import Remarks

ENGINE = "code"

_DETERMINISTIC = "the target is deterministic, as every path and a sample of them in new processes bear out"
_SYMMETRIC = "symmetry: renaming agents or items does not change which allocations the target can return"
_TRIVIAL = "giving every item to one agent was not refuted either, so the claim may be trivial in this scope"


def prove_code(target: Target, claims: Sequence[Claim], domain: Domain, run: Run, *, symmetric: bool) -> list[Result]:
    """A user's own claim has a search to itself: it has no symmetry, and may be the one that cannot be followed."""
    results: dict[Claim, Result] = {}
    for group in filter(None, [[c for c in claims if not c.predicate], *([c] for c in claims if c.predicate)]):
        try:
            found = _prove(load(target, domain, run, symmetric=symmetric, claims=group), run)
        except Undecided as doubt:
            found = [
                Result(str(c), Verdict.UNKNOWN, ENGINE, domain.scope(finished=()), reason=str(doubt)) for c in group
            ]
        results |= zip(group, found)
    return [results[claim] for claim in claims]


class Loaded(NamedTuple):
    """All of it is fit to send to the workers."""

    target: Target  # as the user named it
    search: ClaimSearch
    claims: list[Claim]
    scope: Scope
    trivial: list[Claim]  # those that the planted fault meets
    warning: str | None

    @property
    def local_search(self) -> ClaimSearch:
        return replace(self.search, target=self.target)


def load(target: Target, domain: Domain, run: Run, *, symmetric: bool, claims: Sequence[Claim] = ()) -> Loaded:
    """Load the user's code in a worker, where it can do no harm, and run the controls there too."""
    predicates = [predicate for predicate in (domain.assume, *(claim.predicate for claim in claims)) if predicate]
    symmetric = symmetric and not predicates and domain.n * domain.m > ALWAYS_IN_FULL

    def look() -> tuple[str, str | None, str, list[bytes], list[bool]]:
        code: list[Target | Predicate] = [target, *predicates]
        marks = " ".join(map(fingerprint, code)) if run.resume else ""
        parcels = [parcel(part.function, part.name) for part in code] if run.cluster else []
        return target.ties, target.warning, marks, parcels, [refutes_planted_fault(claim, domain) for claim in claims]

    ties, warning, marks, parcels, controls = run_alone(look, run)
    scope = domain.scope(ties=ties, assumptions=(_DETERMINISTIC, _SYMMETRIC)[: 1 + symmetric])
    sendable = Target(parcels[0], label=target.name) if parcels and not target.built_in else target
    packed = {id(old): replace(old, packed=new) for old, new in zip(predicates, parcels[1:])}
    domain = replace(domain, assume=packed.get(id(domain.assume), domain.assume))
    claims = [replace(claim, predicate=packed.get(id(claim.predicate), claim.predicate)) for claim in claims]
    trivial = [claim for claim, is_refuted in zip(claims, controls) if not is_refuted]
    return Loaded(target, ClaimSearch(sendable, domain, symmetric, marks), claims, scope, trivial, warning)


def without_false_symmetry(loaded: Loaded, run: Run) -> Loaded | None:
    """The search to run instead, if renaming shows that the target lacks the symmetry that was assumed."""
    search = loaded.search
    if not search.symmetric or loaded.target.built_in:
        return None
    if (costs := run_alone(partial(asymmetry, loaded.target, search.domain), run)) is None:
        return None
    warning = f"no symmetry was used, since renaming changes the target's answer on the costs {written(costs)}"
    return loaded._replace(
        search=replace(search, symmetric=False),
        scope=replace(loaded.scope, assumptions=(_DETERMINISTIC,)),
        warning=joined(loaded.warning, warning),
    )


def checked_scope(loaded: Loaded, claims: Sequence[Claim], scope: Scope, run: Run) -> tuple[Remarks, Scope, str | None]:
    """After a search that found nothing: its scope in words, and any warning from testing its assumptions."""
    remarks, scope = Remarks.gathered(scope)
    if not remarks.has_instances:
        if not scope.assume:
            raise Undecided("an error in choreproof: the search followed no path")
        raise InputError(f"no instance of this class and these sizes meets the precondition {scope.assume}")
    return remarks, scope, None if loaded.target.built_in else check_afresh(loaded.local_search, claims, run)


def _prove(loaded: Loaded, run: Run) -> list[Result]:
    domain, claims = loaded.search.domain, loaded.claims
    confirm = partial(confirmed, loaded.target, domain, run)
    results = dict(zip(claims, settle(loaded.search, claims, domain, run, ENGINE, loaded.scope, confirm)))
    if proved := [claim for claim in claims if results[claim].verdict == Verdict.PROVED]:
        scope = results[proved[0]].scope
        try:
            if in_full := without_false_symmetry(loaded, run):
                return _prove(in_full, run)
            remarks, described, warning = checked_scope(loaded, proved, scope, run)
            strays = (
                run_alone(partial(_failing_strays, loaded.local_search, proved, remarks), run) if remarks.strays else {}
            )
            for claim in proved:
                warnings = joined(warning, _TRIVIAL if claim in loaded.trivial else None)
                results[claim] = replace(results[claim], scope=described, warning=warnings)
                if claim in strays:
                    results[claim] = domain.refutation(str(claim), ENGINE, confirm(claim, strays[claim]))
        except Undecided as doubt:
            unknown = Result("", Verdict.UNKNOWN, ENGINE, replace(scope, finished=()), reason=str(doubt))
            results |= {claim: replace(unknown, claim=str(claim)) for claim in proved}
    return [_finished(result, loaded.warning) for result in results.values()]


def _failing_strays(search: PathSearch, claims: Sequence[Claim], remarks: Remarks) -> dict[Claim, Counterexample]:
    found: dict[Claim, Counterexample] = {}
    for costs, choices in remarks.stray_runs():
        found = {c: example for c in claims if (example := replay(search.target, c, costs, choices))} | found
    return found


def _finished(result: Result, warning: str | None) -> Result:
    scope = Remarks.gathered(result.scope)[1] if result.verdict == Verdict.UNKNOWN else result.scope
    return replace(result, scope=scope, warning=joined(warning, result.warning))


def joined(*warnings: str | None) -> str | None:
    return "; ".join(filter(None, warnings)) or None
