"""Fuzzing in workers. Batches have seeds of their own, so the number of jobs changes nothing."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from random import Random

from choreproof.properties.claims import Claim
from choreproof.properties.classes import CostClass
from choreproof.properties.errors import InputError, Undecided
from choreproof.properties.fuzzing import Batch, run_batch
from choreproof.properties.instance import Instance
from choreproof.properties.replay import replay
from choreproof.properties.results import Counterexample, Result, Verdict
from choreproof.properties.shrinking import shrink
from choreproof.properties.strategies import cost_matrices
from choreproof.properties.targets import Target
from choreproof.smt.scheduler.cases import run_alone, run_cases
from choreproof.smt.scheduler.settings import Run
from choreproof.smt.scheduler.sweep import Sizes, refutation

ENGINE = "fuzz"

_BATCH = 250  # Hypothesis explores for half of a batch, and steers for the rest
_NOT_DETERMINISTIC = "the target is not deterministic: it failed on an instance, but not when run on it again"


def sample(
    target: Target,
    claims: Sequence[Claim],
    costs: CostClass,
    *,
    n: int,
    m: int,
    edge: bool,
    examples: int,
    seed: int,
    run: Run,
) -> list[Result]:
    """One result for each claim. A claim that fails drops out, and its batch starts again for the others."""
    sizes = Sizes(costs, n, m, edge)
    if type(examples) is not int or examples < 1:
        raise InputError(f"examples must be a whole number, at least 1, not {examples!r}")
    if type(seed) is not int:
        raise InputError(f"seed must be a whole number, not {seed!r}")
    run = replace(run, cluster=None)  # another machine may have other code under the target's name
    settled: dict[Claim, Result] = {}
    start, count, reason = 0, 0, None
    try:
        while start < examples and (still_open := [claim for claim in claims if claim not in settled]):
            work = partial(_batch, target, still_open, sizes, examples, seed)
            failures: dict[Claim, Counterexample | None] = {}
            with closing(run_cases(work, range(start, examples, _BATCH), run)) as batches:
                for _, batch in batches:
                    if failures := batch.failures:
                        break
                    start, count = start + _BATCH, count + batch.examples
                    run.watcher.progress("examples", min(start, examples), examples)
            for claim, example in failures.items():
                result = _refute(target, claim, example, sizes, seed, run) if example else None
                scope = sizes.scope(examples=count + batch.examples, seed=seed)
                settled[claim] = (
                    replace(result, scope=replace(result.scope, examples=scope.examples, seed=seed))
                    if result
                    else Result(str(claim), Verdict.UNKNOWN, ENGINE, scope, reason=_NOT_DETERMINISTIC)
                )
    except Undecided as doubt:
        reason = str(doubt)
    verdict, scope = Verdict.UNKNOWN if reason is not None else Verdict.TESTED, sizes.scope(examples=count, seed=seed)
    return [settled.get(claim) or Result(str(claim), verdict, ENGINE, scope, reason=reason) for claim in claims]


def _batch(target: Target, claims: Sequence[Claim], sizes: Sizes, examples: int, seed: int, start: int) -> Batch:
    matrices = cost_matrices(
        sizes.costs.name, min_agents=2 - sizes.edge, max_agents=sizes.n, min_items=1 - sizes.edge, max_items=sizes.m
    )
    return run_batch(target, claims, matrices, min(_BATCH, examples - start), Random(f"{seed} {start}").getrandbits(64))


def _refute(target: Target, claim: Claim, example: Counterexample, sizes: Sizes, seed: int, run: Run) -> Result | None:
    """None if the failure does not come back in a fresh process. A step that is cut short loses nothing."""
    warning = None
    try:
        smaller = run_alone(partial(_shrunk, target, claim, sizes, example), run)
        if smaller is None:
            return None
        while smaller:
            example = smaller
            smaller = run_alone(partial(_with_fewer_agents, target, claim, sizes, example, seed), run)
    except Undecided as doubt:
        warning = f"the counterexample may not be small, as shrinking stopped: {doubt}"
    return replace(refutation(str(claim), ENGINE, sizes.costs, example), warning=warning)


def _shrunk(target: Target, claim: Claim, sizes: Sizes, example: Counterexample) -> Counterexample | None:
    again = replay(target, claim, example.costs, example.choices)
    return shrink(target, claim, again, lambda costs: sizes.covers(Instance.of(costs))) if again else None


def _with_fewer_agents(
    target: Target, claim: Claim, sizes: Sizes, example: Counterexample, seed: int
) -> Counterexample | None:
    """A tight instance for fewer agents is seldom part of one for more, so it takes a batch of its own."""
    n, m = example.instance.n, example.instance.m
    if n <= 2:
        return None
    found = _batch(target, [claim], replace(sizes, n=n - 1, m=m), _BATCH, seed, 0).failures.get(claim)
    return _shrunk(target, claim, sizes, found) if found and found.witness.kind == example.witness.kind else None
