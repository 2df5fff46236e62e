"""Running the trials in workers, and turning the worst of them into results."""

from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from choreproof.auditing.algorithms import Algorithm
from choreproof.auditing.depths import SEED
from choreproof.auditing.large.plan import LARGEST, SLOTS, trial_for
from choreproof.auditing.large.shrinker import shrink
from choreproof.auditing.large.trials import FIRST, Outcome, Ties, Trial, judge
from choreproof.auditing.step_checks import Departure
from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.results import Result, Scope, Verdict
from choreproof.core.scheduler.cases import run_alone, run_cases
from choreproof.core.scheduler.run import Run
from choreproof.reports.contents.audit import Diagnosis

ENGINE = "large"
STEPS = "the paper's steps"  # what is checked besides the claims
ENDLESS = "it did not end within"

_BATCH = 5
_MORE_ROUNDS = 3  # once the code has left the paper's steps, to see whether anyone is wronged by it
_PLANTED = (
    "each instance is built round an MMS partition of M⁺, which gives the share; "
    "where an exact search for one would take too long, the algorithm is handed it"
)


class Finding(NamedTuple):
    results: list[Result]
    diagnosis: Diagnosis | None = None


class _Suspect(NamedTuple):
    number: int  # of the trial
    ties: Ties
    outcome: Outcome

    @property
    def is_decisive(self) -> bool:
        """It breaks a claim or does not end, and does not merely take other steps."""
        return bool(self.outcome.failures) or self.outcome.is_overdue


def check_large(algorithm: Algorithm, rounds: int, run: Run) -> Finding:
    """A result for each claim and for the steps, or for just those that fail."""
    run = replace(run, cluster=None)  # another machine may have other code
    done, slow, departing, reason = 0, 0, None, None
    planned, most = rounds * len(SLOTS), (rounds + _MORE_ROUNDS) * len(SLOTS)
    try:
        for numbers in (range(planned), range(planned, most)):
            batches = [numbers[start : start + _BATCH] for start in range(0, len(numbers), _BATCH)]
            with closing(run_cases(partial(_worst, algorithm), batches, run)) as outcomes:
                for batch, (suspect, too_slow) in outcomes:
                    if suspect and suspect.is_decisive:
                        return _reported(algorithm, suspect, suspect.number + 1, run)
                    departing, done, slow = departing or suspect, batch.stop, slow + too_slow
                    run.watcher.progress("large instances", done, numbers.stop)
            if not departing:
                break
    except Undecided as doubt:
        reason = str(doubt)
    if departing:
        return _reported(algorithm, departing, done, run)
    scope, verdict = _scope(done - slow), Verdict.UNKNOWN if reason else Verdict.TESTED
    warning = f"it was too slow on {slow} of the {done} large instances, which were left out" if slow else None
    return Finding(
        [Result(claim, verdict, ENGINE, scope, None, reason, warning) for claim in (*algorithm.claims, STEPS)]
    )


def _worst(algorithm: Algorithm, numbers: range) -> tuple[_Suspect | None, int]:
    """Also, how many were too slow to judge."""
    departing, slow = None, 0
    for number in numbers:
        trial = trial_for(algorithm, number)
        suspect = _Suspect(number, trial.ties, judge(trial))
        if trial.ties is None and not suspect.is_decisive:  # it showed no steps
            suspect = _Suspect(number, FIRST, judge(trial._replace(ties=FIRST)))
        if suspect.outcome.is_slow:
            slow += 1
        elif suspect.is_decisive:
            return suspect, slow
        elif suspect.outcome.departure:
            departing = departing or suspect
    return departing, slow


def _reported(algorithm: Algorithm, suspect: _Suspect, done: int, run: Run) -> Finding:
    """The failure is run again in a fresh process, and shrunk. If a limit stops either, it is shown as it stands."""
    trial, outcome = trial_for(algorithm, suspect.number)._replace(ties=suspect.ties), suspect.outcome
    if outcome.is_overdue:
        return _in_doubt(trial, outcome, f"{ENDLESS} {trial.seconds} s", done)
    with suppress(Undecided):
        if not _is_as_bad(again := run_alone(partial(_explained, trial), run), outcome):
            reason = "it is random or keeps state between calls: it failed on these costs, but not in a fresh process"
            return _in_doubt(trial, outcome, reason, done)
        outcome = again
        smaller = run_alone(partial(shrink, trial), run)
        if _is_as_bad(again := run_alone(partial(_explained, smaller), run), outcome):
            trial, outcome = smaller, again
    if not outcome.failures:
        return _in_doubt(trial, outcome, "its steps are not those of the proof for all sizes", done)
    scope = Scope("restricted", trial.instance.n, len(trial.instance.items), examples=done, seed=SEED)
    results = [Result(str(claim), Verdict.REFUTED, ENGINE, scope, each) for claim, each in outcome.failures.items()]
    return Finding(results, _diagnosis(trial, outcome))


def _is_as_bad(new: Outcome, old: Outcome) -> bool:
    return bool(new.failures or (new.departure and not new.is_overdue and not old.failures))


def _explained(trial: Trial) -> Outcome:
    """A call without `choose` shows no steps, but one that takes the first option should be the same run."""
    outcome = judge(trial)
    if trial.ties is None and outcome.failures and not outcome.departure:
        traced = judge(trial._replace(ties=FIRST))
        only_plain = Departure("A call without `choose`", "it fails, and one that takes the first option does not")
        outcome.departure = traced.departure if traced.failures else only_plain
    return outcome


def _in_doubt(trial: Trial, outcome: Outcome, reason: str, done: int) -> Finding:
    result = Result(STEPS, Verdict.UNKNOWN, ENGINE, _scope(done), reason=reason)
    instance = Instance.of(trial.instance.costs)
    return Finding([result], replace(_diagnosis(trial, outcome), instance=instance, choices=outcome.choices))


def _diagnosis(trial: Trial, outcome: Outcome) -> Diagnosis:
    step = str(outcome.departure) if outcome.departure else None
    return Diagnosis(step, trial.epsilon, trial.instance.partition if trial.is_handed else None)


def _scope(done: int) -> Scope:
    return Scope("restricted", *LARGEST, examples=done, seed=SEED, assumptions=(_PLANTED,))
