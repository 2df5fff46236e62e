"""From a failure in a batch to a small counterexample that fails in a fresh process, every time."""

from dataclasses import replace
from functools import partial

from choreproof.core.errors import InputError, Undecided
from choreproof.core.results import Counterexample
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.cpu_limit import written
from choreproof.properties.fuzzing.batches import BATCH_SIZE, CLIMBING, run_batch
from choreproof.properties.fuzzing.shrinker import shrink
from choreproof.properties.fuzzing.trials import Trials

_PROCESSES = 2
_CALLS = 20  # in each of them


def confirm(
    trials: Trials, claim: Claim, seen: Counterexample, seed: int, run: Run
) -> tuple[Counterexample, str | None]:
    """The counterexample and any warning. Raises `Undecided` if there is none. Shrinking cut short loses nothing."""
    example = _steady(trials, claim, seen, run)
    if example is None:
        raise Undecided(
            "the target is not deterministic: it is random or keeps state between calls. "
            f"It failed on the costs {written(seen.costs)}, but does not each time in a fresh process"
        )
    try:
        smaller: Counterexample | None = run_alone(partial(shrink, trials, claim, example), run)
        while smaller and (steady := _steady(trials, claim, smaller, run)):
            example = steady
            smaller = run_alone(partial(_with_fewer_agents, trials, claim, example, seed), run)
    except Undecided as doubt:
        return example, f"the counterexample may not be small, as shrinking stopped: {doubt}"
    return example, None


def _steady(trials: Trials, claim: Claim, seen: Counterexample, run: Run) -> Counterexample | None:
    for _ in range(_PROCESSES):
        if (found := run_alone(partial(_fails_every_time, trials, claim, seen), run)) is None:
            return None
    return found


def _fails_every_time(trials: Trials, claim: Claim, seen: Counterexample) -> Counterexample | None:
    """What the first call of the process gives, since that is what a reader who pastes the instance will see."""
    first = trials.replay(claim, seen.costs, seen.choices)
    if first and all(trials.replay(claim, first.costs, first.choices) for _ in range(_CALLS - 1)):
        return trials.labelled(claim, first)
    return None


def _with_fewer_agents(trials: Trials, claim: Claim, example: Counterexample, seed: int) -> Counterexample | None:
    """A tight instance for fewer agents is seldom part of one for more, so it takes a batch of its own."""
    n, m = example.instance.n, example.instance.m
    if n <= max(2, trials.domain.least_n):
        return None
    try:
        fewer = replace(trials, domain=replace(trials.domain, n=n - 1, m=m))
    except InputError:  # no graph has one of these sizes
        return None
    batch = run_batch(fewer, [claim], 2 * BATCH_SIZE, seed, CLIMBING)
    found = batch.failures.get(claim) or (batch.roundings.get(claim) if example.witness.rounding else None)
    return shrink(trials, claim, found) if found and found.witness.kind == example.witness.kind else None
