"""From a failure that any search saw to a small counterexample that fails in a new process, every time."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from choreproof.core.errors import InputError, Undecided
from choreproof.core.numbers import largest_part, written
from choreproof.core.results import Counterexample
from choreproof.core.scheduler.cases import run_alone, run_each_afresh
from choreproof.core.scheduler.run import Run, Watcher
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.new_process import MANY_HASH_SEEDS
from choreproof.properties.concrete.replay import replay
from choreproof.properties.concrete.shrinker import shrink
from choreproof.properties.concrete.trials import Trials

Reduction = Callable[[Counterexample], Counterexample | None]

_CALLS = 20  # in each process
_GRACE_SECONDS = 10  # past the time limit, so that a failure in hand is not lost to it


class Unsteady(Undecided):
    """A failure that comes and goes."""


def confirmed(trials: Trials, run: Run, claim: Claim, seen: Counterexample) -> Counterexample:
    """`confirm`, for a search that goes through the sizes in order, so that only the numbers can still shrink."""
    if largest_part(seen.costs) <= 2:
        return _as_pasted(trials, claim, _steady(trials, claim, seen, run), run)
    return confirm(trials, run, claim, seen)[0]


def confirm(
    trials: Trials, run: Run, claim: Claim, seen: Counterexample, reduce: Reduction | None = None
) -> tuple[Counterexample, str | None]:
    """The counterexample and any warning. Raises `Undecided` if there is none. Shrinking cut short loses nothing.

    After the shrinker, `reduce` is asked again and again for a smaller one.
    """
    first = example = _steady(trials, claim, seen, run)
    warning = None
    try:
        smaller: Counterexample | None = run_alone(partial(shrink, trials, claim, example), run)
        while smaller:
            example = example if smaller.costs == example.costs else _steady(trials, claim, smaller, run)
            smaller = run_alone(partial(reduce, example), run) if reduce else None
    except Unsteady:
        pass
    except Undecided as doubt:
        warning = f"the counterexample may not be small, as shrinking stopped: {doubt}"
    if example is not first:
        with suppress(Unsteady):
            return _as_pasted(trials, claim, example, run), warning
    return _as_pasted(trials, claim, first, run), warning


def with_grace(run: Run) -> Run:
    """Ctrl-C has already stopped the search, so it gets the same few seconds."""
    if run.watcher.interrupted.is_set():
        return replace(run, deadline=time.monotonic() + _GRACE_SECONDS, watcher=Watcher())
    return run.extended(_GRACE_SECONDS)


def _steady(trials: Trials, claim: Claim, seen: Counterexample, run: Run) -> Counterexample:
    if example := run_alone(partial(_fails_every_time, trials, claim, seen), with_grace(run)):
        return example
    raise _comes_and_goes(seen)


def _as_pasted(trials: Trials, claim: Claim, seen: Counterexample, run: Run) -> Counterexample:
    """The last check imports the target anew, since an import may fix something by chance."""

    def look() -> tuple[Counterexample | None, str | None]:
        example = _fails_every_time(trials, claim, seen)
        return example, trials.diagnosis.place_of_a_set(trials.target, example) if example else None

    example, place_of_a_set = run_alone(look, with_grace(run), own_import=True)
    if example is None:
        raise _comes_and_goes(seen)
    if place_of_a_set:
        _require_under_every_hash_seed(trials, claim, example, place_of_a_set, with_grace(run))
    return example


def _fails_every_time(trials: Trials, claim: Claim, seen: Counterexample) -> Counterexample | None:
    """What the first call of the process gives, since that is what a reader who pastes the instance will see."""
    first = trials.replay(claim, seen.costs, seen.choices)
    if first and all(trials.replay(claim, first.costs, first.choices) for _ in range(_CALLS)):
        return trials.labelled(claim, first)
    return None


def _comes_and_goes(seen: Counterexample) -> Unsteady:
    return Unsteady(
        f"the target is not deterministic: it failed on the costs {written(seen.costs)}, "
        "but does not each time in a new process"
    )


def _require_under_every_hash_seed(trials: Trials, claim: Claim, example: Counterexample, place: str, run: Run) -> None:
    """If it fails under none, a new import is not the function that the caller holds, and says nothing."""
    work = partial(replay, trials.target, claim, example.costs, example.choices, floats=example.floats)
    try:
        failed = run_each_afresh([(work, seed) for seed in MANY_HASH_SEEDS], run)
    except (InputError, Undecided):
        if run.reason_to_stop():
            raise
        return
    if not all(failed) and (any(failed) or not callable(trials.target.source)):
        raise Unsteady(
            f"on the costs {written(example.costs)} the target fails under {sum(map(bool, failed))} of "
            f"{len(failed)} hash seeds, in new processes. If it fails for some orders of the set at {place}, "
            "use a list, or sort the set"
        )
