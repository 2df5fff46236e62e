"""Sampling where the code engine leaves off: code that it cannot follow, and the floats that it takes to be exact."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from choreproof.core.errors import Undecided
from choreproof.core.results import Result, Verdict
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.fuzzer import sample
from choreproof.properties.hints import with_hints
from choreproof.smt.code.confirming import place_of_a_set, require_under_every_seed
from choreproof.smt.code.prove import prove_code
from choreproof.smt.code.real_floats import tried_with_floats
from choreproof.smt.code.rounding import caused_by_rounding


def prove_and_sample(
    target: Target, claims: Sequence[Claim], domain: Domain, run: Run, *, symmetric: bool, examples: int
) -> list[Result]:
    results = dict(zip(claims, prove_code(target, claims, domain, run, symmetric=symmetric)))
    undecided = [claim for claim in claims if results[claim].verdict == Verdict.UNKNOWN]
    real = [c for c in claims if results[c].verdict == Verdict.PROVED and results[c].scope.arithmetic]
    if undecided and not run.reason_to_stop():
        sampled = sample(target, undecided, domain, run, examples=examples, seed=0, by_rounding=caused_by_rounding)
        for claim, found in zip(undecided, sampled):
            results[claim] = _after_an_unknown(results[claim], under_every_seed(target, claim, found, run))
    if real:
        results |= zip(real, tried_with_floats(target, real, [results[c] for c in real], domain, run, examples))
    return with_hints(target, claims, list(results.values()), domain, run)


def _after_an_unknown(result: Result, sampled: Result) -> Result:
    if sampled.verdict == Verdict.TESTED:
        return replace(result, reason=f"{result.reason}; {sampled.scope.examples} samples found no counterexample")
    return sampled if sampled.verdict == Verdict.REFUTED else result


def under_every_seed(target: Target, claim: Claim, sampled: Result, run: Run) -> Result:
    try:
        if (example := sampled.counterexample) and (place := run_alone(partial(place_of_a_set, target, example), run)):
            require_under_every_seed(target, claim, example, place, run)
    except Undecided as doubt:
        return replace(sampled, verdict=Verdict.UNKNOWN, counterexample=None, reason=str(doubt))
    return sampled
