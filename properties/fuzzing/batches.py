"""One seeded batch of examples. It runs the target, so it belongs in a worker."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from choreproof.core.instance import Instance
from choreproof.core.numbers import Matrix
from choreproof.core.results import Counterexample, Witness
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.cpu_limit import cpu_limit
from choreproof.properties.concrete.replay import Attempt, Pick, judge, rejects_fractions
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.fuzzing.fitness import fitness
from choreproof.properties.fuzzing.generators import seeded
from choreproof.properties.fuzzing.stream import Stream

BATCH_SIZE = 250
CLIMBING = 1  # the number of a batch that climbs

_EVERYDAY_FIRST = 750  # so many examples, or three quarters of them, come before any with huge numbers


class Plan(NamedTuple):
    """Which instances a batch tries."""

    number: int  # with the seed, it fixes every random decision
    examples: int
    source: str = ""  # the name under which they are counted
    everyday: int = 0  # the first so many have no huge numbers
    most_draws: int | None = None  # counting those that the precondition rejects
    listed: Sequence[Matrix] | None = None  # in place of samples


def sample_plans(
    source: str, examples: int, *, everyday: bool = False, draws_per_sample: int | None = None
) -> Iterator[Plan]:
    first = examples if everyday else min(_EVERYDAY_FIRST, 3 * examples // 4)
    for number, start in enumerate(range(0, examples, BATCH_SIZE)):
        count = min(BATCH_SIZE, examples - start)
        yield Plan(number, count, source, max(first - start, 0), draws_per_sample and draws_per_sample * count)


def listed_plans(source: str, instances: Sequence[Matrix]) -> Iterator[Plan]:
    for number, start in enumerate(range(0, len(instances), 2 * BATCH_SIZE)):
        listed = instances[start : start + 2 * BATCH_SIZE]
        yield Plan(number, len(listed), source, listed=listed)


@dataclass
class Batch:
    examples: int = 0  # how many were run
    largest: tuple[int, int] = (0, 0)  # the most agents and the most items among them
    integers: bool = False  # the target rejects fractions
    failures: dict[Claim, Counterexample] = field(default_factory=dict)  # on the last example
    roundings: dict[Claim, Counterexample] = field(default_factory=dict)  # the first that rounding alone causes


def run_batch(trials: Trials, claims: Sequence[Claim], plan: Plan, seed: int) -> Batch:
    """Go on until some claim fails other than by rounding. There are fewer examples if no others are found.

    Every third batch of samples climbs towards a failure. The others only draw, which finds most faults sooner.
    """
    batch, pick = Batch(), seeded(f"{seed} {plan.number}")
    climbs = plan.number % 3 == CLIMBING and plan.listed is None
    random.seed(pick(2**50))  # for a target that is random
    stream = Stream(
        trials.domain,
        pick,
        decimals=trials.numbers in ("decimal", "float"),
        integers=trials.numbers == "integer",
        repeats=trials.target.takes_choose,
        opening=plan.examples // 5 if plan.number == 0 else 0,
        everyday=plan.everyday,
        most_draws=plan.most_draws,
    )
    listed = (costs for costs in plan.listed or () if trials.domain.covers(Instance.of(costs)))
    with cpu_limit(trials.cpu_seconds) as limit:
        for costs in stream if plan.listed is None else listed:
            done = limit.call(partial(trials.attempt, costs, _answers(pick)), costs)
            if done.error and trials.floats:
                trials.require_that_floats_are_taken(costs, done)
            elif done.error and rejects_fractions(trials.target, costs, done.choices):
                batch.integers = stream.integers = True
                continue
            batch.examples += 1
            batch.largest = max(batch.largest[0], len(costs)), max(batch.largest[1], len(costs[0]))
            holding = [claim for claim in claims if not _note_failure(trials, claim, costs, done, batch)]
            if batch.failures or batch.examples == plan.examples:
                break
            if climbs and holding and not isinstance(done.outcome, Witness):
                claim = holding[batch.examples % len(holding)]
                stream.steer(claim, fitness(claim, costs, done.outcome))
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
    """Always the first option, as most callers run the target; always the last; or a mixture."""
    style = pick(8)
    return pick if style > 4 else lambda count: (count - 1) * (style == 4)
