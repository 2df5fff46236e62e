"""The paths of a target at each size, split into cases."""

import gc
import random
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count, islice
from typing import Any, NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.scheduler.forecasts import Forecast
from choreproof.core.scheduler.sweep import Caveat, Size
from choreproof.core.targets import Target
from choreproof.properties.classes import CostClass, Pattern
from choreproof.properties.concrete.global_generators import generator_states
from choreproof.properties.concrete.replay import attempt
from choreproof.properties.domain import Domain
from choreproof.reference.steps import NextAgent, NextItem
from choreproof.smt import families
from choreproof.smt.code.instrumentation.follower import Follower, follower_of
from choreproof.smt.code.regions.polyhedra import Region, Shape
from choreproof.smt.code.regions.products import ProductRegion
from choreproof.smt.code.regions.zero_patterns import Entries, PatternSet, can_stay_open
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.paths import Note, Shard
from choreproof.smt.code.values.places import Place
from choreproof.smt.code.walk.explore import Explorer, Holds, Leaf
from choreproof.smt.code.walk.forecast import Descent, Estimate
from choreproof.smt.code.walk.predicates import regions_where
from choreproof.smt.families import Family

# Sizes this small are searched in full, a pattern at a time, even when symmetry is assumed.
ALWAYS_IN_FULL = 6

_PATTERNS_FOR_MORE_SHARDS = 2**16
_MOST_SHARDS = 1000
_MAX_FORMS = 200_000
# A run's garbage is collected while it is still in the cache, and the kept regions are seldom scanned.
_COLLECTION_THRESHOLDS = (4000, 1500, 100)


class Case(NamedTuple):
    patterns: tuple[Pattern, ...] | None  # None leaves the pattern open
    shard: Shard | None
    estimate: Estimate | None = None  # if given, the case is a sample of all the paths of its size


@dataclass(frozen=True)
class PathSearch:
    target: Target
    domain: Domain
    symmetric: bool
    fingerprint: str  # of the user's code

    @property
    def identity(self) -> str:
        return f"{type(self).__name__} {self.domain.costs} {self.symmetric} {self.fingerprint}"

    @property
    def follower(self) -> Follower:
        return follower_of(self.target.function, is_built_in=bool(self.target.built_in))

    def cases(self, size: Size) -> Iterator[Case]:
        if self._leaves_open(size):
            shards = self.count(size)
            yield from (Case(None, Shard(number, shards)) for number in range(shards))
            return
        patterns = families.patterns(self.domain.costs, *size, symmetric=self._is_symmetric(size))
        # In the first pattern every entry is a variable, so it has far more paths than any other.
        densest, shards = next(patterns), _shard_count(size)
        for number in range(shards):
            yield Case((densest,), Shard(number, shards) if shards > 1 else None)
        while batch := tuple(islice(patterns, self._batch_size(size))):
            yield Case(batch, None)

    def count(self, size: Size) -> int:
        others = families.pattern_count(self.domain.costs, *size, symmetric=self._is_symmetric(size)) - 1
        if self._leaves_open(size):
            return min(_shard_count(size) * (1 + others // _PATTERNS_FOR_MORE_SHARDS), _MOST_SHARDS)
        return _shard_count(size) - (-others // self._batch_size(size))

    def decide(self, size: Size, case: Case, goal: Any) -> Any:
        """Each kind of search asks its own question of `paths`."""
        raise NotImplementedError

    def forecast(self, size: Size, goal: Any, seconds: float) -> Forecast | None:
        """None if a sampled path has a finding, as the search will then end early."""
        estimate = Estimate(seconds)
        is_clear = isinstance(self.decide(size, Case(None, None, estimate), goal), Caveat)
        return estimate.forecast() if is_clear else None

    def paths(
        self, size: Size, case: Case, notes: dict[Note, Place] | None = None, holds: Holds = None
    ) -> Iterator[Leaf]:
        """Each path of the case, less those that only repeat an earlier one's region and allocation.

        The precondition's notes go to each leaf, and to `notes` too, since it may leave a case without any leaf.
        """
        # A built-in leaves the order of agents open, so one order on every pattern is every order on fewer patterns.
        # Using both savings at once would lose runs. Its tied items are alike to everyone, so one order serves too.
        in_order = (NextAgent, NextItem) if self._is_symmetric(size) and self.target.built_in else ()
        explorer = self._explorer(in_order)
        if case.estimate:
            yield from self._sampled(size, case.estimate, explorer, holds, renames_agents=not in_order)
            return
        assumed: dict[Note, Place] = {}
        generator_state = generator_states()  # after loading, which may seed them
        for number, (family, start) in enumerate(self._starts(size, case, assumed, renames_agents=not in_order)):
            # Tracing is slow, so it looks at one path of each case, and of each family at the smallest sizes.
            trace = not self.target.built_in and (not number or size[0] * size[1] <= 4)
            seen: set[object] = set()
            for leaf in explorer.leaves(family, start, case.shard, trace=trace, holds=holds):
                if leaf.family is not family:  # an open pattern was taken apart
                    yield leaf
                elif (key := (leaf.region, leaf.outcome)) not in seen or leaf.doubt or leaf.notes:
                    if len(seen) > 10_000:
                        seen.clear()
                    seen.add(key)
                    yield leaf._replace(notes=assumed | leaf.notes) if assumed else leaf
        if notes is not None:
            notes.update(assumed | notes)
        changed = [new != old for new, old in zip(generator_states(), generator_state)]
        if any(changed[self.follower.uses_random :]):
            raise Undecided(f"the target draws {refusals.RANDOM.name}: {refusals.RANDOM.advice}")

    def random_path(self, size: Size, luck: random.Random) -> Leaf | None:
        """None if the walk left the class or the precondition."""
        pattern = random_pattern(self.domain.costs, size, luck)
        if self.domain.costs.admits(size[0], pattern):
            for family, start in starts(self.domain, size, pattern, luck=luck):
                return next(self._explorer().leaves(family, start, luck=luck))
        return None

    def _sampled(
        self, size: Size, estimate: Estimate, explorer: Explorer, holds: Holds, *, renames_agents: bool
    ) -> Iterator[Leaf]:
        """The densest pattern has far more paths than any other, so it is sampled apart."""
        costs, symmetric, luck = self.domain.costs, self._is_symmetric(size), random.Random(0)
        others = 0 if self._leaves_open(size) else families.pattern_count(costs, *size, symmetric=symmetric) - 1
        densest = None if self._leaves_open(size) else (next(families.patterns(costs, *size, symmetric=symmetric)),)
        for seed in count():
            for is_other in (False, True)[: 1 + bool(others)]:
                patterns = (_any_pattern(costs, size, luck, symmetric=symmetric),) if is_other else densest
                version, descent = self.follower.version, Descent(seed)
                starting = self._starts(size, Case(patterns, None), renames_agents=renames_agents, luck=descent)
                if start := next(starting, None):
                    yield from estimate.timed(explorer.leaves(*start, luck=descent, holds=holds))
                if version == self.follower.version:
                    estimate.add(is_other, others if is_other else 1, descent if start else None)
            if not estimate.needs_more():
                return

    def _starts(
        self,
        size: Size,
        case: Case,
        notes: dict[Note, Place] | None = None,
        *,
        renames_agents: bool,
        luck: random.Random | None = None,
    ) -> Iterator[tuple[Family, Shape | PatternSet]]:
        costs, symmetric = self.domain.costs, self._is_symmetric(size)
        if case.patterns is None:
            entries = _workspace(costs, size).entries
            yield entries.family, entries.everything()
        for pattern in case.patterns or ():
            if families.is_needed(costs, size[0], pattern, symmetric=symmetric and renames_agents):
                yield from starts(self.domain, size, pattern, symmetric=symmetric, luck=luck, notes=notes)

    def _leaves_open(self, size: Size) -> bool:
        is_whole_class = not self.symmetric and self.domain.assume is None
        return is_whole_class and can_stay_open(self.domain.costs) and size[0] * size[1] > ALWAYS_IN_FULL

    def _explorer(self, in_order: Container[type] = ()) -> Explorer:
        self.target.takes_choose  # noqa: B018 - finding out may run the target, which no path should see
        forking = partial(attempt, self.target, in_order=in_order)
        return Explorer(self.follower, partial(attempt, self.target), forking=forking)

    def _is_symmetric(self, size: Size) -> bool:
        return self.symmetric and size[0] * size[1] > ALWAYS_IN_FULL

    def _batch_size(self, size: Size) -> int:
        return 4 if self._is_symmetric(size) else 32 if size[0] * size[1] < 12 else 256


def starts(
    domain: Domain,
    size: Size,
    pattern: Pattern,
    *,
    symmetric: bool = False,
    luck: random.Random | None = None,
    notes: dict[Note, Place] | None = None,
) -> Iterator[tuple[Family, Shape]]:
    """The instances of a pattern that meet the precondition."""
    workspace = _workspace(domain.costs, size)
    family = families.family(domain.costs, size[0], pattern, workspace.space, symmetric=symmetric)
    start = workspace.orthant.where(family.premises)
    assert start is not None, "a family has no instance"
    if domain.assume is None:
        yield family, start
    else:
        regions = regions_where(domain.assume, True, family, start, luck=luck, notes=notes)
        yield from ((family, region) for region in regions)


def random_pattern(costs: CostClass, size: Size, luck: random.Random) -> Pattern:
    masks, density = costs.masks(size[0]), luck.random()
    return tuple(
        masks[0] if luck.random() < density and costs.name != "graph" else luck.choice(masks) for _ in range(size[1])
    )


def _any_pattern(costs: CostClass, size: Size, luck: random.Random, *, symmetric: bool) -> Pattern:
    """Of those that `families.patterns` lists, each about as likely as any other."""
    masks = costs.masks(size[0])
    positions = [luck.randrange(len(masks)) for _ in range(size[1])]
    if symmetric:  # a multiset, by stars and bars
        stars = sorted(luck.sample(range(len(masks) + size[1] - 1), size[1]))
        positions = [star - k for k, star in enumerate(stars)]
    return tuple(masks[k] for k in positions)


def _shard_count(size: Size) -> int:
    cells = size[0] * size[1]
    return 1 if cells < 8 else 4 if cells < 12 else 12 if cells < 18 else 60


class _Workspace:
    """Patterns ask the same comparisons again and again, so a worker keeps its forms and regions between cases."""

    def __init__(self, costs: CostClass, size: Size) -> None:
        self._costs, self._size = costs, size
        self.space = families.space_for(costs, *size)
        self.orthant = Region.orthant(self.space, positive=costs.positive)
        if costs.name in ("additive", "ordered") and self.space.variables:
            self.orthant = ProductRegion.of_rows(self.orthant, size[0])

    @cached_property
    def entries(self) -> Entries:
        return Entries(self._costs, self._size, self.orthant)

    @property
    def is_full(self) -> bool:
        return len(self.space.forms) + ("entries" in vars(self) and len(self.entries.family.space.forms)) > _MAX_FORMS


_workspaces: dict[tuple[str, Size], _Workspace] = {}


def _workspace(costs: CostClass, size: Size) -> _Workspace:
    key = (repr(costs), size)
    if key not in _workspaces or _workspaces[key].is_full:
        _workspaces.clear()
        gc.set_threshold(*_COLLECTION_THRESHOLDS)
        _workspaces[key] = _Workspace(costs, size)
    return _workspaces[key]
