"""Running a target on plain numbers. Every engine's counterexample is confirmed here."""

import traceback
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from choreproof.properties.allocations import as_allocation
from choreproof.properties.claims import Claim
from choreproof.properties.instance import Instance
from choreproof.properties.numbers import Allocation, Matrix
from choreproof.properties.results import Counterexample, Witness
from choreproof.properties.targets import Target

Pick = Callable[[int], int]  # the number of options -> the position of the answer


class Attempt(NamedTuple):
    """One run of a target: an allocation, or the witness of a failure that refutes every claim."""

    outcome: Allocation | Witness
    choices: tuple[int, ...]  # only where there was more than one option
    option_counts: tuple[int, ...]
    error: BaseException | None = None

    def counterexample(self, claim: Claim, costs: Matrix) -> Counterexample | None:
        if isinstance(self.outcome, Witness):
            return Counterexample(Instance.of(costs), None, self.outcome, self.choices, _own_traceback(self.error))
        witness = claim.violation(costs, self.outcome)
        return Counterexample(Instance.of(costs), self.outcome, witness, self.choices) if witness else None


def attempt(target: Target, costs: Matrix, pick: Pick, in_order: Container[type] = ()) -> Attempt:
    """Run the target on its own copy of the costs. Of options whose type is `in_order`, it gets the first."""
    choices: list[int] = []
    counts: list[int] = []

    def choose(options: Iterable[Any]) -> Any:
        offered = options if type(options) is list else list(options)
        if len(offered) <= 1:
            return offered[0]
        counts.append(len(offered))
        choices.append(0 if type(offered[0]) in in_order else pick(len(offered)))
        return offered[choices[-1]]

    function, takes_choose, copy = target.function, target.takes_choose, [list(row) for row in costs]
    try:
        returned = function(copy, choose=choose) if takes_choose else function(copy)
        return Attempt(as_allocation(returned, costs), tuple(choices), tuple(counts))
    except BaseException as error:  # workers ignore Ctrl-C, so even KeyboardInterrupt is the target's own
        message = " ".join(traceback.format_exception_only(error)[-1].split())[:300]
        witness = Witness("raised", "The target raised {detail}.", detail=message.rstrip("."))
        return Attempt(witness, tuple(choices), tuple(counts), error)


def scripted(choices: Sequence[int]) -> Pick:
    """Give these answers, then always the first."""
    answers = iter(choices)
    return lambda count: next(answers, 0) % count


def every_attempt(target: Target, costs: Matrix) -> Iterator[Attempt]:
    """One run for each way of answering `choose`."""
    choices: list[int] = []
    while True:
        done = attempt(target, costs, scripted(choices))
        yield done
        choices = list(done.choices)
        while choices and choices[-1] + 1 == done.option_counts[len(choices) - 1]:
            choices.pop()
        if not choices:
            return
        choices[-1] += 1


def replay(target: Target, claim: Claim, costs: Matrix, choices: Sequence[int] = ()) -> Counterexample | None:
    """The counterexample, if the real code and the real checker agree that it is one."""
    # A target that divides is exact on fractions but not on integers, and both are fair inputs.
    for numbers in (costs, as_fractions(costs)):
        if found := attempt(target, numbers, scripted(choices)).counterexample(claim, costs):
            return found
    return None


def as_fractions(costs: Matrix) -> Matrix:
    return [[cost if isinstance(cost, float) else Fraction(cost) for cost in row] for row in costs]


def _own_traceback(error: BaseException | None) -> str | None:
    if error is None or error.__traceback__ is None:
        return None
    return "".join(traceback.format_exception(type(error), error, error.__traceback__.tb_next, limit=-20))
