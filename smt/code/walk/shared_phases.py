"""Most paths of a built-in part only in its last phases, so their symbolic runs share the work of the earlier ones.

The run on plain numbers, which checks every path, still does all of it.
"""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

from choreproof.core.numbers import Matrix
from choreproof.core.targets import Target
from choreproof.reference import algorithms
from choreproof.reference.steps import Choose, first
from choreproof.smt.code.values.paths import now

_PHASES = ("split_items", "lpt_partition", "balance", "phase2")


def sharing_phases(built_in: Target) -> Target:
    function, namespace = built_in.function, vars(algorithms)
    defaults = getattr(function, "__kwdefaults__", None) or {}
    keywords = {"partitioner": _Shared(defaults["partitioner"])} if "partitioner" in defaults else {}
    phases = {name: namespace[name] for name in _PHASES if name in namespace}
    shared = {name: _Shared(phase) for name, phase in phases.items()}

    def allocate(costs: Matrix, choose: Choose) -> Any:
        for phase in (*shared.values(), *keywords.values()):
            phase.choose = choose
        namespace.update(shared)
        try:
            return function(costs, choose=choose, **keywords)
        finally:
            namespace.update(phases)

    return Target(allocate)


class _Call(NamedTuple):
    given: object
    arguments: object  # kept, so that their ids mean the same
    decisions: list[int]  # from the start of the run to the end of the call
    forks: list[tuple[int, int, object]]  # the same, as `Path.questions`
    offers: list[tuple[int, Sequence[Any]]]  # each call of `choose`, with the number of forks before it
    region: object
    result: object


class _Shared:
    """A phase that changes none of its arguments, the last of which may be `choose`."""

    def __init__(self, phase: Callable[..., Any]) -> None:
        self.choose: Choose = first  # of the current run
        self._phase = phase
        self._last: _Call | None = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        path, last = now.path, self._last
        if keywords or not arguments:
            return self._phase(*arguments, **keywords)
        chooses = arguments[-1] is self.choose
        arguments = arguments[:-1] if chooses else arguments
        given = (path.region, len(path.questions), *map(_identity, arguments))
        if last and last.given == given and path.decisions[: len(last.decisions)] == last.decisions:
            # The forks are taken again, though not worked out, since the path and `choose` keep a record of them.
            for depth, options in last.offers:
                path.repeat(last.forks[len(path.questions) : depth])
                self.choose(options)
            path.repeat(last.forks[len(path.questions) :])
            path.region = last.region
            return last.result

        offers: list[tuple[int, Sequence[Any]]] = []

        def noting(options: Sequence[Any]) -> Any:
            if len(options) > 1:
                offers.append((len(path.questions), list(options)))
            return self.choose(options)

        result = self._phase(*arguments, *[noting] * chooses)
        if not (path.notes or path.obstacle):
            forks = list(path.questions)
            self._last = _Call(given, arguments, path.decisions[: len(forks)], forks, offers, path.region, result)
        return result


def _identity(argument: Any) -> object:
    """Each run gets its own copy of the matrix, but the same symbols."""
    is_matrix = type(argument) is list and argument and type(argument[0]) is list
    return [*map(id, chain(*argument))] if is_matrix else id(argument)
