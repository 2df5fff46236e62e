"""Testing the assumption that renaming agents or items does not change what a target can return."""

from collections.abc import Iterable
from itertools import islice
from random import Random

from choreproof.core.numbers import Allocation, Matrix
from choreproof.core.results import Witness
from choreproof.core.targets import Target
from choreproof.properties.concrete.replay import every_attempt

_MOST_TIE_BREAKS = 200


def asymmetry(target: Target, instances: Iterable[Matrix], luck: Random, *, renames_items: bool) -> Matrix | None:
    """The first instance on which a random renaming changes the target's answers. Call it in a worker."""
    for costs in instances:
        n, m = len(costs), len(costs[0])
        items = luck.sample(range(m), m) if renames_items else range(m)
        renamed = [[row[e] for e in items] for row in luck.sample(costs, n)]
        one, other = _nameless_outcomes(target, costs), _nameless_outcomes(target, renamed)
        if one and other and one != other:
            return costs
    return None


def _nameless_outcomes(target: Target, costs: Matrix) -> set[str] | None:
    """How each agent sees her own bundle and the others. None if there are too many tie-breaks to list."""
    attempts = list(islice(every_attempt(target, costs), _MOST_TIE_BREAKS + 1))

    def seen(outcome: Allocation | Witness) -> str:
        if isinstance(outcome, Witness):
            return outcome.kind
        views = [[sorted(row[e] for e in bundle) for bundle in outcome] for row in costs]
        return repr(sorted((view[i], sorted(view)) for i, view in enumerate(views)))

    return {seen(done.outcome) for done in attempts} if len(attempts) <= _MOST_TIE_BREAKS else None
