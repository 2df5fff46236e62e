"""Testing that a target is deterministic: a new interpreter must give the answers that were recorded."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from choreproof.core.errors import InputError, Undecided
from choreproof.core.numbers import Allocation, Matrix, written
from choreproof.core.results import Witness
from choreproof.core.scheduler.cases import run_each_afresh
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import attempt, scripted

FEW_HASH_SEEDS = range(1, 3)
MANY_HASH_SEEDS = range(1, 9)

Answers = list[Allocation | None]


class RecordedRun(NamedTuple):
    costs: Matrix
    choices: tuple[int, ...]
    allocation: Allocation | None  # None where it depends on the order of a set


def check_in_new_processes(
    target: Target, claims: Sequence[Claim], recorded: list[RecordedRun], run: Run, seeds: range = FEW_HASH_SEEDS
) -> str | None:
    """Repeat the runs under each hash seed, in turn and in reverse. Returns a warning, or raises `Undecided`."""

    def repeat(hash_seeds: range) -> list[Answers]:
        jobs = [(partial(_answers, target, claims, recorded, seed % 2 == 0), seed) for seed in hash_seeds]
        return run_each_afresh(jobs, run)

    def first_difference(answers: list[Answers], expected: Answers) -> RecordedRun | None:
        rounds = (zip(recorded, found, expected) for found in answers)
        return next(
            (r for pairs in rounds for r, got, due in pairs if got is None or (r.allocation and got != due)), None
        )

    try:
        answers = repeat(seeds)
        changed = first_difference(answers, [known.allocation for known in recorded])
        # The caller may have changed a variable of the module since importing it, and it is her version that counts.
        if changed and callable(target.source) and None not in answers[0]:
            changed = first_difference(repeat(MANY_HASH_SEEDS), answers[0])
            if changed is None:
                return "imported anew, the target gives other answers: the proof is of the function as it is now"
    except (InputError, Undecided) as error:
        if run.reason_to_stop():
            raise
        return f"the target could not be run again in a new process, to test that it is deterministic: {error}"
    if changed:
        raise Undecided(
            "in a new process, with another hash seed and other earlier calls, the target answers differently "
            f"on the costs {written(changed.costs)}"
        )
    return None


def _answers(target: Target, claims: Sequence[Claim], recorded: list[RecordedRun], backwards: bool) -> Answers:
    """None for an answer that fails a claim, or that changes when it is asked for again."""
    order = list(range(len(recorded)))[:: -1 if backwards else 1]
    answers: dict[int, Allocation | None] = {}
    for k in [*order, *order]:
        costs, choices, _ = recorded[k]
        done = attempt(target, costs, scripted(choices))
        is_fair = k in answers or not any(done.counterexample(claim, costs) for claim in claims)
        answer = None if isinstance(done.outcome, Witness) or not is_fair else done.outcome
        answers[k] = answer if answers.get(k, answer) == answer else None
    return [answers[k] for k in range(len(recorded))]
