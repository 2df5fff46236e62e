"""After a proof in real arithmetic: trying the real code, whose floats round, on everyday numbers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from choreproof.core.results import Result, Verdict
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.fuzzer import sample
from choreproof.properties.fuzzing.trials import NO_FLOATS
from choreproof.smt.code.rounding import caused_by_rounding


def tried_with_floats(
    target: Target, claims: Sequence[Claim], proofs: Sequence[Result], domain: Domain, run: Run, examples: int
) -> list[Result]:
    """A target that fails on floats other than by rounding was not meant for them, and gets the numbers exactly."""
    sampled = partial(sample, target, domain=domain, run=run, examples=examples, seed=0, by_rounding=caused_by_rounding)
    results = []
    for claim, proof, found in zip(claims, proofs, sampled(claims, numbers="float")):
        if refusal := _refusal_of_floats(found):
            [found] = sampled([claim], everyday=True)
            results.append(_after(_assuming(proof, f"costs are not floats, {refusal}"), found, "ints and Fractions"))
        else:
            results.append(_after(proof, found, "floats"))
    return results


def _refusal_of_floats(found: Result) -> str | None:
    if (example := found.counterexample) and not example.witness.rounding:
        return f"on which it fails for a reason other than rounding: {example.sentence.rstrip('.')}"
    return f"since {found.reason}" if found.reason and found.reason.startswith(NO_FLOATS) else None


def _after(proof: Result, found: Result, numbers: str) -> Result:
    if found.verdict == Verdict.REFUTED:
        return found
    if found.verdict == Verdict.TESTED:
        return _assuming(
            proof, f"rounding does no harm, as {found.scope.examples} samples of everyday {numbers} bear out"
        )
    reason = f"it holds in real arithmetic, but sampling real floats did not finish: {found.reason}"
    return replace(proof, verdict=Verdict.UNKNOWN, reason=reason)


def _assuming(proof: Result, assumption: str) -> Result:
    return replace(proof, scope=replace(proof.scope, assumptions=(*proof.scope.assumptions, assumption)))
