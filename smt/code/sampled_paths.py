"""Random paths of a proof, as instances on which the real code is then tried: inside each path, and on its borders."""

from collections.abc import Iterator
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, is_whole
from choreproof.core.results import Witness
from choreproof.properties.concrete.new_process import RecordedRun
from choreproof.properties.domain import Domain
from choreproof.smt.code.instrumentation.import_effects import makes_sets_at_import
from choreproof.smt.code.regions.polyhedra import Region
from choreproof.smt.code.values.paths import Note
from choreproof.smt.code.walk.explore import Leaf
from choreproof.smt.code.walk.instances import instance_at
from choreproof.smt.code.walk.path_search import ALWAYS_IN_FULL, PathSearch, random_pattern

_WALKS = 40
_BORDERS_OF_A_PATH = 6
_RENAMINGS = 400


class SampledPaths(NamedTuple):
    runs: list[RecordedRun]
    borders: list[Matrix]  # they may lie outside the domain
    makes_sets_at_import: bool


def sample_paths(search: PathSearch) -> SampledPaths:
    """One process follows all sizes here, so state that one size leaves for another is noticed.

    The walks start again until one round learns nothing, so they do not depend on what the process had run before.
    """
    follower, version = search.follower, None
    while version != follower.version:
        luck, version = Random(0), follower.version
        walks = (search.random_path(size, luck) for size in islice(cycle(reversed(list(search.domain))), _WALKS))
        leaves = list(filter(None, map(_undoubted, walks)))
    borders = {repr(costs): costs for leaf in leaves for costs in _border_points(leaf, luck)}
    runs = list(filter(None, map(_recorded, leaves)))
    return SampledPaths(runs, list(borders.values()), makes_sets_at_import(follower.memory.state))


def _undoubted(leaf: Leaf | None) -> Leaf | None:
    if leaf and leaf.doubt:
        raise Undecided(leaf.doubt)
    return leaf


def _recorded(leaf: Leaf) -> RecordedRun | None:
    costs = instance_at(leaf.family, leaf.region.interior_point())
    if isinstance(leaf.outcome, Witness) or leaf.stray or (Note.NO_FRACTIONS in leaf.notes and not is_whole(costs)):
        return None
    return RecordedRun(costs, leaf.choices, None if Note.SET_ORDER in leaf.notes else leaf.outcome)


def _border_points(leaf: Leaf, luck: Random) -> Iterator[Matrix]:
    """Points at which one or two of the path's comparisons are ties: sums of the rays on those faces of its cone."""
    region = leaf.region
    for _ in range(_BORDERS_OF_A_PATH if isinstance(region, Region) else 0):
        assert isinstance(region, Region)
        count = len(region.constraints)
        # The first constraints only say that costs are not negative, so later ones are chosen more often.
        ties = {max(luck.randrange(count) for _ in range(3)) for _ in range(luck.randint(1, 2))}
        face = [ray for ray, slack in zip(region.rays, region.slacks) if not any(slack >> k & 1 for k in ties)]
        if any(ray[0] for ray in face):
            yield instance_at(leaf.family, tuple(map(sum, zip(*face))))


def instances_to_rename(domain: Domain, luck: Random) -> Iterator[Matrix]:
    """Random instances of the sizes at which the search uses symmetry."""
    kind = domain.costs
    for n, m in islice(cycle([size for size in domain if size[0] * size[1] > ALWAYS_IN_FULL]), _RENAMINGS):
        pattern, top = random_pattern(kind, (n, m), luck), luck.choice((2, 4, 9, 100))
        variables = [luck.randint(kind.positive or kind.no_zeros, top) for _ in range(kind.variable_count(n, m))]
        if kind.admits(n, pattern):
            yield kind.matrix(n, pattern, variables)
