"""One call of an algorithm on a planted instance, and all that is wrong with it. This belongs in a worker."""

import time
import traceback
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from choreproof.auditing.algorithms import SCHEME, Algorithm
from choreproof.auditing.depths import CALL_SECONDS
from choreproof.auditing.large.planted import FEW_ITEMS, Planted, longest_first
from choreproof.auditing.step_checks import Departure, first_departure
from choreproof.core.allocations import as_allocation
from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Exact, simplest
from choreproof.core.results import Counterexample, Witness
from choreproof.core.targets import Target
from choreproof.core.user_code import one_line
from choreproof.properties.checkers.comparisons import allowance
from choreproof.properties.claims import Claim, parse_claims
from choreproof.properties.concrete.cpu_limit import cpu_limit
from choreproof.reference.steps import Place

# How `choose` answers: from a list of positions and then the first, always the last, at random from any other text as
# a seed, or not at all because it is not passed.
Ties = tuple[int, ...] | str | None
FIRST, LAST = (), "last"

_HUGE = 500  # agents and items together
_MOST_STEPS = 6  # for each agent and item; the reference takes up to 3


class Trial(NamedTuple):
    algorithm: Algorithm
    instance: Planted
    ties: Ties
    is_handed: bool = False  # the planted partition is passed as `partitioner`, in place of the exponential search
    epsilon: Exact | None = None

    @property
    def target(self) -> Target:
        return Target(self.algorithm.name, self.epsilon)

    @property
    def claims(self) -> tuple[Claim, ...]:
        return parse_claims([*self.target.default_claims, *self.algorithm.more_claims])

    @property
    def factor(self) -> Exact:
        """That of its claim about the share."""
        return next(claim.factor for claim in self.claims if claim.kind == "mms")

    @property
    def seconds(self) -> int:
        """Of CPU, after which the call is given up."""
        return CALL_SECONDS * (2 if self.instance.n + len(self.instance.items) > _HUGE else 1)


@dataclass
class Outcome:
    failures: dict[Claim, Counterexample] = field(default_factory=dict)
    departure: Departure | None = None
    is_overdue: bool = False
    is_slow: bool = False  # it is overdue, but shows no sign of a loop that never ends
    choices: tuple[int, ...] = ()
    steps: int = 0


class _OtherQuestion(BaseException):
    """The planted partition is no answer to what `partitioner` was asked."""


class _Recorder:
    """A `choose` that keeps its answers."""

    def __init__(self, ties: Ties) -> None:
        self._ties, self._chance = ties, Random(str(ties))
        self.steps: list[object] = []
        self.choices: list[int] = []  # only where there was more than one option
        self.latest = time.process_time()  # of a step

    def __call__(self, options: Sequence[Any]) -> Any:
        self.latest = time.process_time()
        offered = options if type(options) is list else list(options)
        if len(offered) > 1:
            self.choices.append(self._position(len(offered)))
        self.steps.append(offered[self.choices[-1] if len(offered) > 1 else 0])
        return self.steps[-1]

    def _position(self, count: int) -> int:
        if isinstance(self._ties, tuple):
            return self._ties[len(self.choices)] % count if len(self.choices) < len(self._ties) else 0
        return count - 1 if self._ties == LAST else self._chance.randrange(count)


def judge(trial: Trial, seconds: float | None = None) -> Outcome:
    recorder, costs = _Recorder(trial.ties), trial.instance.costs
    seconds = seconds or trial.seconds
    stopped_at: list[BaseException] = []

    def call() -> Any:
        try:
            return _call(trial, recorder)
        except BaseException as error:  # the CPU limit too, whose traceback shows where the code was
            stopped_at.append(error)

    try:
        with cpu_limit(seconds) as limit:
            returned = limit.call(call, [[]])
    except Undecided:
        where = _place_of(stopped_at[0]) if stopped_at else trial.algorithm.title
        is_slow = _is_only_slow(trial, recorder, seconds)
        return Outcome({}, Departure(where, "it was stopped here"), True, is_slow, _trimmed(recorder.choices))

    outcome = Outcome(choices=_trimmed(recorder.choices), steps=len(recorder.steps))
    example = partial(Counterexample, Instance.of(costs), choices=outcome.choices)
    if stopped_at:
        if isinstance(error := stopped_at[0], MemoryError):
            raise Undecided("it ran out of memory")
        if isinstance(error, _OtherQuestion):
            return Outcome(departure=Departure("The start of Phase 1", str(error)))
        outcome.departure = Departure(_place_of(error), f"it raises {type(error).__name__}")
        witness = Witness("raised", "The target raised {detail}.", detail=one_line(error)[:300].rstrip("."))
        trace = "".join(traceback.format_exception(error, limit=-10))
        outcome.failures = dict.fromkeys(trial.claims, example(None, witness, traceback=trace))
        return outcome

    if trial.ties is not None and _is_list_of_bundles(returned):
        allowed = trial.instance.largest_load * (trial.factor if trial.algorithm == SCHEME else 1)
        outcome.departure = first_departure(trial.algorithm, costs, recorder.steps, returned, simplest(allowed))
    if isinstance(allocation := as_allocation(returned, costs), Witness):
        outcome.failures = dict.fromkeys(trial.claims, example(None, allocation))
        return outcome
    for claim in trial.claims:
        is_mms = claim.kind == "mms"
        found = (
            _above_the_share(trial.instance, allocation, claim.factor) if is_mms else claim.violation(costs, allocation)
        )
        if isinstance(found, Witness):
            outcome.failures[claim] = example(allocation, found)
        else:
            outcome.departure = outcome.departure or found
    return outcome


def _call(trial: Trial, recorder: _Recorder) -> Any:
    keywords: dict[str, Any] = {} if trial.ties is None else {"choose": recorder}
    if trial.is_handed:
        keywords["partitioner"] = partial(_planted_partition, trial.instance, recorder)
    return trial.target.function([list(row) for row in trial.instance.costs], **keywords)


def _is_only_slow(trial: Trial, recorder: _Recorder, seconds: float) -> bool:
    """Speed is no claim. A run may be slow in the exact search, or while it still takes a usual number of steps."""
    instance = trial.instance
    if trial.algorithm.searches and not trial.is_handed and len(instance.costly) > FEW_ITEMS:
        return True
    if trial.ties is None:
        return judge(trial._replace(ties=FIRST), seconds).is_slow
    is_stepping = time.process_time() - recorder.latest < seconds / 2
    return is_stepping and len(recorder.steps) <= _MOST_STEPS * (instance.n + len(instance.items))


def _planted_partition(
    instance: Planted, recorder: _Recorder, c: Sequence[Exact], items: Iterable[int], n: int, choose: object = None
) -> Allocation:
    asked = sorted((e, c[e]) for e in items)
    if n != instance.n or asked != [(e, instance.items[e].cost) for e in instance.costly]:
        raise _OtherQuestion("the partition that it asks for is not one of M⁺, at its costs, into n bundles")
    recorder.steps += [Place(e, j) for j, bundle in enumerate(instance.partition) for e in bundle]
    return instance.partition


def _above_the_share(instance: Planted, allocation: Allocation, factor: Exact) -> Witness | Departure | None:
    """The paper holds everyone to the share of M⁺, which is at most her own. Only a partition of all items refutes."""
    found = None
    for agent, (row, bundle) in enumerate(zip(instance.costs, allocation)):
        if (pays := sum(row[e] for e in bundle)) > factor * instance.largest_load:
            others = (e for e, item in enumerate(instance.items) if item.free_for)
            bundles, share = longest_first(row, instance.partition, others)
            if pays > factor * share:
                template = "{agent} pays {pays}, but her share is at most {share}, as the partition {bundles} shows"
                amounts = (("pays", pays), ("share", share), ("factor", factor))
                return Witness("mms", template + allowance(factor, False), agent, amounts=amounts, bundles=bundles)
            allowed = Fraction(factor * instance.largest_load)
            found = Departure("The result", f"agent {agent + 1} pays {pays}, and the share of M⁺ allows {allowed}")
    return found


def _is_list_of_bundles(returned: Any) -> bool:
    return isinstance(returned, list | tuple) and all(
        isinstance(bundle, list | tuple | set | frozenset) and all(isinstance(e, int) for e in bundle)
        for bundle in returned
    )


def _place_of(error: BaseException) -> str:
    """The calls within the reference, and the innermost line."""
    frames = traceback.extract_tb(error.__traceback__)
    frames_within = [each for each in frames if Path(each.filename).parent.name == "reference"] or frames[-1:]
    calls = dict.fromkeys(f"`{each.name}`" for each in frames_within if each.name.isidentifier())
    last = frames_within[-1]
    return f"{' → '.join(calls)}, at line {last.lineno} of {'/'.join(Path(last.filename).parts[-2:])}"


def _trimmed(choices: list[int]) -> tuple[int, ...]:
    """After its list, `choose` gives the first option anyway."""
    return tuple(choices[: max((k + 1 for k, choice in enumerate(choices) if choice), default=0)])
