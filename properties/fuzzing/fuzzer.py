"""Running batches of examples in workers. Each has a seed of its own, so the number of jobs changes nothing."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import cast

from choreproof.core.errors import InputError, Undecided
from choreproof.core.results import Counterexample, Result, Scope, Verdict, joined
from choreproof.core.scheduler.cases import run_cases
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.confirmation import confirm
from choreproof.properties.concrete.shrinker import shrink
from choreproof.properties.concrete.trials import NO_DIAGNOSIS, Diagnosis, Numbers, Trials
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.batches import BATCH_SIZE, CLIMBING, Batch, Plan, run_batch, sample_plans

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
    diagnosis: Diagnosis = NO_DIAGNOSIS,
    cpu_seconds: float | None = None,
) -> list[Result]:
    """One result for each claim. After `cpu_seconds`, one call of the target is given up."""
    check_options(examples, seed, numbers)
    trials = Trials(target, domain, cast(Numbers, numbers), diagnosis, cpu_seconds)
    sampling = Sampling(trials, partial(sample_plans, "samples", examples), run, seed=seed, total=examples)
    return [_with_coverage(result, domain, sampling.so_far) for result in sampling.results(claims)]


def check_options(examples: int, seed: int, numbers: str) -> None:
    if type(examples) is not int or examples < 1:
        raise InputError(f"examples must be a whole number, at least 1, not {examples!r}")
    if type(seed) is not int:
        raise InputError(f"seed must be a whole number, not {seed!r}")
    if numbers not in ("exact", "float"):
        raise InputError(f"numbers must be 'exact' or 'float', not {numbers!r}")


def _with_coverage(result: Result, domain: Domain, tried: Batch) -> Result:
    """A precondition may have left no samples, or only small ones."""
    if result.verdict != Verdict.TESTED:
        return result
    if not tried.examples:
        among = " in whole numbers, which are all that the target takes" if tried.integers else ""
        reason = f"no sampled instance met the precondition{among}: widen it, or name a class and sizes closer to it"
        return replace(result, verdict=Verdict.UNKNOWN, reason=reason)
    n, m = tried.largest
    if domain.assume and (n < domain.n or m < domain.m):
        thin = f"the samples that met the precondition reach only {n} × {m}"
        return replace(result, warning=joined(result.warning, thin))
    return result


class Sampling:
    """A claim that fails drops out, and its batch starts again for the others.

    A failure that rounding causes is reported only if no other is found.
    """

    def __init__(
        self, trials: Trials, plans: Callable[[], Iterable[Plan]], run: Run, *, seed: int = 0, total: int | None = None
    ) -> None:
        self.so_far = Batch()
        self.counts: Counter[str] = Counter()  # of the examples from each source
        self._trials, self._plans, self._seed, self._total = trials, plans, seed, total
        self._run = replace(run, cluster=None)  # another machine may have other code under the target's name
        self._finished_batches = self._planned_examples = 0
        self._refuted: dict[Claim, Result] = {}
        self._roundings: dict[Claim, Result] = {}
        self._syntax_warning: str | None = None

    def results(self, claims: Sequence[Claim]) -> list[Result]:
        reason = None
        try:
            while (still_open := [c for c in claims if c not in self._refuted]) and self._to_a_failure(still_open):
                pass
        except Undecided as doubt:
            reason = str(doubt)
        found = (self._result(claim, reason) for claim in claims)
        return [replace(result, warning=joined(self._syntax_warning, result.warning)) for result in found]

    def _to_a_failure(self, claims: Sequence[Claim]) -> bool:
        """Run batches until some claim fails in one. False if none does."""
        so_far, work = self.so_far, partial(_batch, self._trials, claims, self._seed)
        with closing(run_cases(work, islice(self._plans(), self._finished_batches, None), self._run)) as batches:
            for plan, (batch, self._syntax_warning) in batches:
                so_far.integers |= batch.integers
                if batch.failures:
                    break
                self._finished_batches += 1
                self._planned_examples += plan.examples
                self.counts[plan.source] += batch.examples
                so_far.examples += batch.examples
                so_far.largest = max(so_far.largest[0], batch.largest[0]), max(so_far.largest[1], batch.largest[1])
                self._run.watcher.progress("examples", self._planned_examples, self._total)
                for claim, seen in batch.roundings.items():
                    if claim not in self._roundings:  # confirmed at once, so that a time limit does not lose it
                        self._roundings[claim] = self._refutation(claim, seen, so_far.examples)
            else:
                return False
        for claim, seen in batch.failures.items():
            self._refuted[claim] = self._refutation(claim, seen, so_far.examples + batch.examples)
        return True

    def _result(self, claim: Claim, reason: str | None) -> Result:
        count = self.so_far.examples
        if claim in self._refuted:
            return self._refuted[claim]
        if claim in self._roundings:
            return replace(self._roundings[claim], scope=self._completed(self._roundings[claim].scope, count))
        scope = self._completed(self._trials.domain.scope(), count)
        return Result(str(claim), Verdict.UNKNOWN if reason else Verdict.TESTED, ENGINE, scope, reason=reason)

    def _refutation(self, claim: Claim, seen: Counterexample, count: int) -> Result:
        trials = self._trials
        try:
            reduce = partial(_with_fewer_agents, trials, claim, self._seed)
            example, warning = confirm(trials, self._run, claim, seen, reduce)
        except Undecided as doubt:
            scope = self._completed(trials.domain.scope(), count)
            return Result(str(claim), Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt))
        result = trials.domain.refutation(str(claim), ENGINE, example)
        return replace(result, scope=self._completed(result.scope, count), warning=warning)

    def _completed(self, scope: Scope, count: int) -> Scope:
        is_whole = self.so_far.integers or self._trials.domain.max_cost is not None
        numbers = "float" if self._trials.floats else "integer" if is_whole else "exact"
        return replace(scope, examples=count, seed=self._seed, numbers=numbers)


def _batch(trials: Trials, claims: Sequence[Claim], seed: int, plan: Plan) -> tuple[Batch, str | None]:
    return run_batch(trials, claims, plan, seed), trials.target.warning


def _with_fewer_agents(trials: Trials, claim: Claim, seed: int, example: Counterexample) -> Counterexample | None:
    """A tight instance for fewer agents is seldom part of one for more, so it takes a batch of its own."""
    n, m = example.instance.n, example.instance.m
    if n <= max(2, trials.domain.least_n):
        return None
    try:
        fewer = replace(trials, domain=replace(trials.domain, n=n - 1, m=m))
    except InputError:  # no graph has one of these sizes
        return None
    batch = run_batch(fewer, [claim], Plan(CLIMBING, 2 * BATCH_SIZE, everyday=2 * BATCH_SIZE), seed)
    found = batch.failures.get(claim) or (batch.roundings.get(claim) if example.witness.rounding else None)
    return shrink(trials, claim, found) if found and found.witness.kind == example.witness.kind else None
