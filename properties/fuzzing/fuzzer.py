"""Fuzzing in workers. Batches have seeds of their own, so the number of jobs changes nothing."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from choreproof.core.errors import InputError, Undecided
from choreproof.core.results import Counterexample, Result, Scope, Verdict
from choreproof.core.scheduler.cases import run_cases
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import RoundingTest
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.batches import BATCH_SIZE, Batch, run_batch
from choreproof.properties.fuzzing.confirming import confirm
from choreproof.properties.fuzzing.trials import Trials

ENGINE = "fuzz"


def sample(
    target: Target,
    claims: Sequence[Claim],
    domain: Domain,
    run: Run,
    *,
    examples: int,
    seed: int,
    numbers: str = "exact",
    by_rounding: RoundingTest | None = None,
    patience: float | None = None,
    everyday: bool = False,
) -> list[Result]:
    """One result for each claim. A claim that fails drops out, and its batch starts again for the others.

    A failure that `by_rounding` blames on floats is reported only if no other is found. `patience` is the CPU
    seconds after which one call of the target is given up.
    """
    check_options(examples, seed, numbers)
    trials = Trials(target, domain, numbers == "float", by_rounding, patience, everyday)
    # Another machine may have other code under the target's name.
    sampling = _Sampling(trials, examples, seed, replace(run, cluster=None))
    try:
        while sampling.start < examples and (still_open := [c for c in claims if c not in sampling.settled]):
            sampling.go_on(still_open)
        reason = None
    except Undecided as doubt:
        reason = str(doubt)
    return [sampling.result(claim, reason) for claim in claims]


def check_options(examples: int, seed: int, numbers: str) -> None:
    if type(examples) is not int or examples < 1:
        raise InputError(f"examples must be a whole number, at least 1, not {examples!r}")
    if type(seed) is not int:
        raise InputError(f"seed must be a whole number, not {seed!r}")
    if numbers not in ("exact", "float"):
        raise InputError(f"numbers must be 'exact' or 'float', not {numbers!r}")


class _Sampling:
    def __init__(self, trials: Trials, examples: int, seed: int, run: Run) -> None:
        self.trials, self.examples, self.seed, self.run = trials, examples, seed, run
        self.start = 0
        self.settled: dict[Claim, Result] = {}
        self.roundings: dict[Claim, Result] = {}
        self.so_far = Batch()
        self.syntax_warning: str | None = None

    def go_on(self, claims: Sequence[Claim]) -> None:
        """To the end, or to the first batch in which some claim fails."""
        so_far, work = self.so_far, partial(_batch, self.trials, claims, self.examples, self.seed)
        with closing(run_cases(work, range(self.start, self.examples, BATCH_SIZE), self.run)) as batches:
            for _, (batch, warning) in batches:
                self.syntax_warning = warning
                so_far.integers |= batch.integers
                if batch.failures:
                    break
                self.start += BATCH_SIZE
                so_far.examples += batch.examples
                so_far.largest = max(so_far.largest[0], batch.largest[0]), max(so_far.largest[1], batch.largest[1])
                self.run.watcher.progress("examples", min(self.start, self.examples), self.examples)
                for claim, seen in batch.roundings.items():
                    if claim not in self.roundings:  # confirmed at once, so that a time limit does not lose it
                        self.roundings[claim] = self._refutation(claim, seen, so_far.examples)
        for claim, seen in batch.failures.items():
            self.settled[claim] = self._refutation(claim, seen, so_far.examples + batch.examples)

    def result(self, claim: Claim, reason: str | None) -> Result:
        count = self.so_far.examples
        if claim in self.settled:
            result = self.settled[claim]
        elif claim in self.roundings:
            result = replace(self.roundings[claim], scope=self._completed(self.roundings[claim].scope, count))
        elif reason or not count:
            result = self._unknown(claim, count, reason or self._none_found())
        else:
            scope = self._completed(self.trials.domain.scope(), count)
            result = Result(str(claim), Verdict.TESTED, ENGINE, scope, warning=self._thin_coverage())
        return replace(result, warning="; ".join(filter(None, (self.syntax_warning, result.warning))) or None)

    def _refutation(self, claim: Claim, seen: Counterexample, count: int) -> Result:
        try:
            example, warning = confirm(self.trials, claim, seen, self.seed, self.run)
        except Undecided as doubt:
            return self._unknown(claim, count, str(doubt))
        result = self.trials.domain.refutation(str(claim), ENGINE, example)
        return replace(result, scope=self._completed(result.scope, count), warning=warning)

    def _unknown(self, claim: Claim, count: int, reason: str) -> Result:
        scope = self._completed(self.trials.domain.scope(), count)
        return Result(str(claim), Verdict.UNKNOWN, ENGINE, scope, reason=reason)

    def _completed(self, scope: Scope, count: int) -> Scope:
        numbers = "float" if self.trials.floats else "integer" if self.so_far.integers else "exact"
        return replace(scope, examples=count, seed=self.seed, numbers=numbers)

    def _none_found(self) -> str:
        among = " in whole numbers, which are all that the target takes" if self.so_far.integers else ""
        return f"no sampled instance met the precondition{among}: widen it, or name a class and sizes closer to it"

    def _thin_coverage(self) -> str | None:
        domain, (n, m) = self.trials.domain, self.so_far.largest
        if domain.assume and (n < domain.n or m < domain.m):
            return f"the samples that met the precondition reach only {n} × {m}"
        return None


def _batch(trials: Trials, claims: Sequence[Claim], examples: int, seed: int, start: int) -> tuple[Batch, str | None]:
    batch = run_batch(trials, claims, min(BATCH_SIZE, examples - start), seed, start // BATCH_SIZE)
    return batch, trials.target.warning
