"""Testing what a proof assumes of the target: that a new process gets the same answers, and any symmetry."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle, islice
from random import Random

from choreproof.core.errors import InputError, Undecided
from choreproof.core.numbers import Allocation, Matrix
from choreproof.core.results import Witness
from choreproof.core.scheduler.cases import run_alone, run_each_afresh
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import every_attempt
from choreproof.properties.concrete.reruns import Spot, answers_at
from choreproof.properties.domain import Domain
from choreproof.smt.code.instrumentation.import_effects import makes_sets_at_import
from choreproof.smt.code.values.paths import Note
from choreproof.smt.code.walk.explore import Leaf, instance_at, is_whole, written
from choreproof.smt.code.walk.path_search import ALWAYS_IN_FULL, PathSearch, random_pattern

MANY_SEEDS = range(1, 9)

_FEW_SEEDS = (1, 2)
_WALKS = 40
_RENAMINGS = 400
_MOST_TIE_BREAKS = 200


def check_afresh(search: PathSearch, claims: Sequence[Claim], run: Run) -> str | None:
    """Rerun a sample of paths in new interpreters, in turn and in reverse. Returns a warning, or raises `Undecided`."""
    target = search.target
    spots, has_sets = run_alone(partial(_sample, search), run)

    def rerun(seeds: Sequence[int]) -> list[list[Allocation | None]]:
        return run_each_afresh(
            [(partial(answers_at, target, claims, spots, seed % 2 == 0), seed) for seed in seeds], run
        )

    def first_difference(answers: list[list[Allocation | None]], expected: list[Allocation | None]) -> Spot | None:
        rounds = (zip(spots, found, expected) for found in answers)
        return next(
            (s for pairs in rounds for s, got, due in pairs if got is None or (s.allocation and got != due)), None
        )

    try:
        answers = rerun(MANY_SEEDS if has_sets else _FEW_SEEDS)
        spot = first_difference(answers, [spot.allocation for spot in spots])
        # The caller may have changed a variable of the module since importing it, and it is her version that counts.
        if spot and callable(target.source) and None not in answers[0]:
            spot = first_difference(rerun(MANY_SEEDS), answers[0])
            if spot is None:
                return "imported anew, the target gives other answers: the proof is of the function as it is now"
    except (InputError, Undecided) as error:
        if run.reason_to_stop():
            raise
        return f"the target could not be run again in a new process, to test that it is deterministic: {error}"
    if spot:
        raise Undecided(
            f"in a new process the target answers differently on the costs {written(spot.costs)}: "
            "it depends on the order of a set, on chance or the time at import, or on earlier calls"
        )
    return None


def _sample(search: PathSearch) -> tuple[list[Spot], bool]:
    """One process follows all sizes here, so state that one size leaves for another is noticed."""
    luck, memory, version = Random(0), search.follower.memory, None
    while version != memory.changes:
        version = memory.changes
        walks = (search.random_path(size, luck) for size in islice(cycle(reversed(list(search.domain))), _WALKS))
        spots = list(filter(None, (_spot(walk) for walk in walks if walk)))
    return spots, makes_sets_at_import(search.follower)


def _spot(leaf: Leaf) -> Spot | None:
    if leaf.doubt:
        raise Undecided(leaf.doubt)
    costs = instance_at(leaf.family, leaf.region.interior_point())
    if isinstance(leaf.outcome, Witness) or leaf.stray or (Note.NO_FRACTIONS in leaf.notes and not is_whole(costs)):
        return None
    return Spot(costs, leaf.choices, None if Note.SET_ORDER in leaf.notes else leaf.outcome)


def asymmetry(target: Target, domain: Domain) -> Matrix | None:
    """Costs on which renaming the agents and items changes what the target can return. Call it in a worker."""
    luck, kind = Random(0), domain.costs
    for n, m in islice(cycle([size for size in domain if size[0] * size[1] > ALWAYS_IN_FULL]), _RENAMINGS):
        pattern, top = random_pattern(kind, (n, m), luck), luck.choice((2, 4, 9, 100))
        variables = [luck.randint(kind.positive or kind.no_zeros, top) for _ in range(kind.variable_count(n, m))]
        costs = kind.matrix(n, pattern, variables)
        items = luck.sample(range(m), m) if kind.items_commute else range(m)
        renamed = [[row[e] for e in items] for row in luck.sample(costs, n)]
        if kind.admits(n, pattern):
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
