"""Most paths of a built-in part only after its partition is made, so their symbolic runs share that work.

The run on plain numbers, which checks every path, still makes its own.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from choreproof.core.targets import Target
from choreproof.reference.bundles import Bundle, Partition, Row
from choreproof.reference.steps import Choose
from choreproof.smt.code.values.paths import now


def sharing_partitions(target: Target) -> Target:
    defaults = (target.built_in and getattr(target.function, "__kwdefaults__", None)) or {}
    if "partitioner" not in defaults:
        return target
    return Target(partial(target.function, partitioner=_Shared(defaults["partitioner"])))


class _Call(NamedTuple):
    given: object
    decisions: list[int]  # from the start of the run to the end of the call
    forks: list[tuple[int, int, object]]  # the same, as `Path.questions`
    offers: list[tuple[int, Sequence[Any]]]  # each call of `choose`, with the number of forks before it
    region: object
    partition: Partition


class _Shared:
    def __init__(self, partitioner: Callable[[Row, Bundle, int, Choose], Partition]) -> None:
        self._partitioner = partitioner
        self._last: _Call | None = None

    def __call__(self, c: Row, items: Bundle, n: int, choose: Choose) -> Partition:
        path, last = now.path, self._last
        given = ([getattr(cost, "_form", cost) for cost in c], items, n, path.region, len(path.questions))
        if last and last.given == given and path.decisions[: len(last.decisions)] == last.decisions:
            # The forks are taken again, though not worked out, since the path and `choose` keep a record of them.
            for depth, options in [*last.offers, (len(last.forks), ())]:
                for count, _, question in last.forks[len(path.questions) : depth]:
                    path.branch(count, question)
                if options:
                    choose(options)
            path.region = last.region
            return last.partition

        offers = []

        def noting(options: Sequence[Any]) -> Any:
            if len(options) > 1:
                offers.append((len(path.questions), options))
            return choose(options)

        partition = self._partitioner(c, items, n, noting)
        if not (path.notes or path.obstacle):
            forks = list(path.questions)
            self._last = _Call(given, path.decisions[: len(forks)], forks, offers, path.region, partition)
        return partition
