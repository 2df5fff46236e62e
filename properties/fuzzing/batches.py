"""One seeded batch of examples. It runs the target, so it belongs in a worker."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from choreproof.core.numbers import Matrix
from choreproof.core.results import Counterexample, Witness
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.cpu_limit import patience
from choreproof.properties.concrete.replay import Attempt, Pick, judge, rejects_fractions
from choreproof.properties.fuzzing.fitness import strain
from choreproof.properties.fuzzing.generators import seeded
from choreproof.properties.fuzzing.stream import Stream
from choreproof.properties.fuzzing.trials import Trials

BATCH_SIZE = 250
CLIMBING = 1  # the number of a batch that climbs


@dataclass
class Batch:
    examples: int = 0  # how many were run
    largest: tuple[int, int] = (0, 0)  # the most agents and the most items among them
    integers: bool = False  # the target rejects fractions
    failures: dict[Claim, Counterexample] = field(default_factory=dict)  # on the last example
    roundings: dict[Claim, Counterexample] = field(default_factory=dict)  # the first that rounding alone causes


def run_batch(trials: Trials, claims: Sequence[Claim], examples: int, seed: int, number: int) -> Batch:
    """Sample until some claim fails other than by rounding. There are fewer examples if no others are found.

    Every third batch climbs towards a failure. The others only draw, which finds most faults sooner.
    """
    batch, pick, climbs = Batch(), seeded(f"{seed} {number}"), number % 3 == CLIMBING
    random.seed(pick(2**50))  # for a target that is random
    opening = examples // 5 if number == 0 else 0
    decimals = trials.floats or trials.everyday
    stream = Stream(trials.domain, pick, decimals=decimals, repeats=trials.target.takes_choose, opening=opening)
    with patience(trials.patience) as limit:
        for costs in stream:
            done = limit.call(partial(trials.attempt, costs, _answers(pick)), costs)
            if done.error and trials.floats:
                trials.require_that_floats_are_taken(costs, done)
            elif done.error and rejects_fractions(trials.target, costs, done.choices):
                batch.integers = stream.integers = True
                continue
            batch.examples += 1
            batch.largest = max(batch.largest[0], len(costs)), max(batch.largest[1], len(costs[0]))
            holding = [claim for claim in claims if not _note_failure(trials, claim, costs, done, batch)]
            if batch.failures or batch.examples == examples:
                break
            if climbs and holding and not isinstance(done.outcome, Witness):
                claim = holding[batch.examples % len(holding)]
                stream.steer(claim, strain(claim, costs, done.outcome))
    return batch


def _note_failure(trials: Trials, claim: Claim, costs: Matrix, done: Attempt, batch: Batch) -> bool:
    found = done.counterexample(claim, costs)
    if found and trials.floats:
        found = judge(done, claim, trials.given(costs), floats=True)
    if found:
        found = trials.labelled(claim, found)
        (batch.roundings if found.witness.rounding else batch.failures).setdefault(claim, found)
    return found is not None


def _answers(pick: Pick) -> Pick:
    """Always the first option, always the last, or a mixture."""
    style = pick(8)
    return pick if style > 2 else lambda count: (count - 1) * (style == 2)
