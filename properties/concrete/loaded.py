"""Loading the user's code for a proof: in a worker, where it can do no harm, and packed for a cluster if need be."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from choreproof.core.results import Result, joined
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.fingerprints import fingerprint
from choreproof.core.scheduler.pickling import parcel
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.core.user_code import Predicate
from choreproof.properties.claims import Claim
from choreproof.properties.domain import Domain

Control = Callable[[Claim, Domain], bool]  # whether giving every item to one agent fails the claim

_TRIVIAL = "giving every item to one agent was not refuted either, so the claim may be trivial in this scope"


class LoadedCode(NamedTuple):
    """All of it is fit to send to the workers."""

    target: Target
    domain: Domain
    claims: list[Claim]
    fingerprint: str  # of the user's code, for a record of progress
    ties: str
    warning: str | None
    trivial: list[Claim]  # those that the control does not refute

    def warned(self, claim: Claim, proof: Result) -> Result:
        return replace(proof, warning=joined(proof.warning, _TRIVIAL if claim in self.trivial else None))


def load_code(target: Target, claims: Sequence[Claim], domain: Domain, run: Run, control: Control) -> LoadedCode:
    predicates = [predicate for predicate in (domain.assume, *(claim.predicate for claim in claims)) if predicate]

    def look() -> tuple[str, str | None, str, list[bytes], list[bool]]:
        code: list[Target | Predicate] = [target, *predicates]
        marks = " ".join(map(fingerprint, code)) if run.resume else ""
        parcels = [parcel(part.function, part.name) for part in code] if run.cluster else []
        return target.ties, target.warning, marks, parcels, [control(claim, domain) for claim in claims]

    ties, warning, marks, parcels, controls = run_alone(look, run)
    sendable = replace(target, source=parcels[0], label=target.name) if parcels and not target.built_in else target
    packed = {id(old): replace(old, packed=new) for old, new in zip(predicates, parcels[1:])}
    sent_domain = replace(domain, assume=packed.get(id(domain.assume), domain.assume))
    sent = [replace(claim, predicate=packed.get(id(claim.predicate), claim.predicate)) for claim in claims]
    trivial = [claim for claim, is_refuted in zip(sent, controls) if not is_refuted]
    return LoadedCode(sendable, sent_domain, sent, marks, ties, warning, trivial)
