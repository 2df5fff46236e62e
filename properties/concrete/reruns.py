"""Rerunning a target on instances whose answers are known. A new process imports this, so it needs little."""

from collections.abc import Sequence
from typing import NamedTuple

from choreproof.core.numbers import Allocation, Matrix
from choreproof.core.results import Witness
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import attempt, scripted


class Spot(NamedTuple):
    costs: Matrix
    choices: tuple[int, ...]
    allocation: Allocation | None  # None where it depends on the order of a set


def answers_at(target: Target, claims: Sequence[Claim], spots: list[Spot], backwards: bool) -> list[Allocation | None]:
    """None for an answer that fails a claim, or that changes when it is asked for again."""
    order = list(range(len(spots)))[:: -1 if backwards else 1]
    answers: dict[int, Allocation | None] = {}
    for k in [*order, *order]:
        costs, choices, _ = spots[k]
        done = attempt(target, costs, scripted(choices))
        is_fair = k in answers or not any(done.counterexample(claim, costs) for claim in claims)
        answer = None if isinstance(done.outcome, Witness) or not is_fair else done.outcome
        answers[k] = answer if answers.get(k, answer) == answer else None
    return [answers[k] for k in range(len(spots))]
