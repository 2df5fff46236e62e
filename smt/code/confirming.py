"""From a failure that a search found to a small counterexample that fails wherever it is pasted."""

from contextlib import suppress
from functools import partial

from choreproof.core.errors import InputError, Undecided
from choreproof.core.results import Counterexample
from choreproof.core.scheduler.cases import run_alone, run_each_afresh
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import labelled, replay
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.shrinker import shrink
from choreproof.properties.fuzzing.trials import Trials
from choreproof.smt.code.instrumentation.follower import follower_of
from choreproof.smt.code.instrumentation.import_effects import makes_sets_at_import
from choreproof.smt.code.rounding import caused_by_rounding, exact_run
from choreproof.smt.code.spot_checks import MANY_SEEDS
from choreproof.smt.code.values.paths import Note
from choreproof.smt.code.walk.claim_search import NO_REPLAY, by_set_order

_CALLS = 20


def confirmed(target: Target, domain: Domain, run: Run, claim: Claim, example: Counterexample) -> Counterexample:
    """Raises `Undecided` if it does not fail every time. Each step has a process of its own, with no earlier calls."""
    if example.costs and max(map(max, filter(None, example.costs)), default=0) > 2:
        trials = Trials(target, domain, False, caused_by_rounding)
        smaller = run_alone(partial(shrink, trials, claim, example), run)
        with suppress(Undecided):
            return _steady(target, claim, smaller, run)
    return _steady(target, claim, example, run)


def _steady(target: Target, claim: Claim, example: Counterexample, run: Run) -> Counterexample:
    found, place = run_alone(partial(_look, target, claim, example), run)
    if place:
        require_under_every_seed(target, claim, found, place, run)
    return found


def _look(target: Target, claim: Claim, example: Counterexample) -> tuple[Counterexample, str | None]:
    found = replay(target, claim, example.costs, example.choices)
    if found is None or not all(replay(target, claim, found.costs, found.choices) for _ in range(_CALLS)):
        raise Undecided(NO_REPLAY)
    return labelled(target, claim, found, caused_by_rounding), place_of_a_set(target, found)


def place_of_a_set(target: Target, example: Counterexample) -> str | None:
    """Where the order of a set may have a part in the failure. Call it in a worker."""
    if target.built_in:
        return None
    with suppress(Undecided):
        path, _ = exact_run(target, example)
        if Note.SET_ORDER in path.notes:
            return path.notes[Note.SET_ORDER].quoted
    return "the top of its file" if makes_sets_at_import(follower_of(target.function)) else None


def require_under_every_seed(target: Target, claim: Claim, example: Counterexample, place: str, run: Run) -> None:
    """If it fails under none, a new import is not the function that the caller holds, and says nothing."""
    work = partial(replay, target, claim, example.costs, example.choices, floats=example.floats)
    try:
        failed = run_each_afresh([(work, seed) for seed in MANY_SEEDS], run)
    except (InputError, Undecided):
        if run.reason_to_stop():
            raise
        return
    if not all(failed) and (any(failed) or not callable(target.source)):
        raise Undecided(by_set_order(example.costs, place))
