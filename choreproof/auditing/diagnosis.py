"""Which step of the code is behind a failure."""

from collections.abc import Sequence
from typing import cast

from choreproof.auditing.algorithms import Algorithm
from choreproof.auditing.large.planted import Planted
from choreproof.auditing.large.trials import LAST, Ties, Trial, judge
from choreproof.core.numbers import Exact
from choreproof.core.results import Counterexample

_MORE_TIES = (LAST, *map(str, range(20)))


def faulty_step(algorithm: Algorithm, example: Counterexample, epsilon: Exact | None) -> str | None:
    """For a small counterexample of any check. This belongs in a worker.

    One that is about a single step has no tie-breaks of a whole run, so several are tried.
    """
    instance = Planted.of(cast(Sequence[Sequence[Exact]], example.costs))
    is_whole_run = example.allocation is not None or example.witness.kind in ("raised", "invalid")
    tie_breaks: Sequence[Ties] = [example.choices, *([] if is_whole_run else _MORE_TIES)]
    departures = (judge(Trial(algorithm, instance, ties, epsilon=epsilon)).departure for ties in tie_breaks)
    return next((str(departure) for departure in departures if departure), None)
