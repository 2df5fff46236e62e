"""Deciding each claim on each path."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain, islice, product

from choreproof.core.allocations import from_owners
from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Allocation, Matrix, is_whole, simplest, written
from choreproof.core.results import Counterexample, Witness
from choreproof.core.scheduler.fingerprints import digest
from choreproof.core.scheduler.sweep import Caveat, Size
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import replay
from choreproof.properties.domain import Domain
from choreproof.properties.linear import Inequality, Way
from choreproof.smt import families
from choreproof.smt.code.diagnosis import caused_by_rounding
from choreproof.smt.code.regions.polyhedra import Shape
from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.code.values.paths import Note
from choreproof.smt.code.values.places import Place
from choreproof.smt.code.walk.explore import Leaf
from choreproof.smt.code.walk.instances import instance_at, small_instance
from choreproof.smt.code.walk.path_search import Case, PathSearch, starts
from choreproof.smt.code.walk.predicates import regions_where
from choreproof.smt.code.walk.scope_notes import Remarks
from choreproof.smt.families import Family
from choreproof.smt.smtlib import any_way
from choreproof.smt.solver import Solver
from choreproof.smt.violations import Table, violations

_MOST_KNOWN = 5000


@dataclass(frozen=True)
class ClaimSearch(PathSearch):
    solver: Solver | None = None  # if given, z3 must agree on every path that nothing fails

    @property
    def identity(self) -> str:
        return f"{super().identity} {self.solver}"

    def decide(self, size: Size, case: Case, goal: tuple[Claim, ...]) -> dict[Claim, Counterexample] | Caveat:
        remarks = Remarks()
        of_predicates: dict[Note, Place] = {}
        holds = None if self.solver else partial(_all_hold, goal, of_predicates)
        for leaf in self.paths(size, case, of_predicates, holds):
            remarks.add(leaf)
            if leaf.is_cleared:
                continue
            if leaf.doubt or isinstance(leaf.outcome, Witness):
                if found := failures_on(self, goal, leaf):
                    return found
                continue
            if leaf.stray and (found := _failures(self, goal, leaf.stray, leaf.choices)):
                if exact := _not_by_rounding(self.target, found):
                    return exact
                remarks.add_stray(leaf.stray, leaf.choices)  # for later, so that it hides no failure in exact numbers
            for claim in goal:
                for family, part in _suspects(claim, leaf, leaf.outcome, every=self.solver is not None):
                    if (region := next(_failing(claim, family, leaf.outcome, part, of_predicates), None)) is not None:
                        return _confirmed(self, [claim], leaf._replace(family=family, region=region))
                    if self.solver and _solver_disagrees(self.solver, claim, _table(family, leaf.outcome), part):
                        raise Undecided(f"an error in choreproof: z3 and the rays disagree about {claim} on a path")
        remarks.add_notes(of_predicates)
        return remarks.caveat()


def _all_hold(claims: Sequence[Claim], notes: dict[Note, Place], leaf: Leaf) -> bool:
    if isinstance(allocation := leaf.outcome, Witness):
        return False
    return not any(
        any(_failing(claim, family, allocation, part, notes))
        for claim in claims
        for family, part in _suspects(claim, leaf, allocation, every=False)
    )


def _suspects(claim: Claim, leaf: Leaf, allocation: Allocation, *, every: bool) -> Iterator[tuple[Family, Shape]]:
    """Parts of the leaf with one pattern each. If the claim fails anywhere, it fails on one of them."""
    patterns = leaf.region
    if not isinstance(patterns, PatternSet):
        yield leaf.family, patterns
    elif every or claim.compares not in ("envy", "equity", "proportion", "share"):
        yield from patterns.by_pattern()
    else:
        cells = patterns.meeting((claim, allocation), partial(_ways_to_fail, leaf.family))
        if claim.compares != "share":
            yield from patterns.by_pattern(cells)
        elif listed := list(cells):  # here the conditions are only necessary, but a share depends on one row alone
            for agent in range(len(allocation)):
                yield from patterns.by_pattern(listed, agent)


def _ways_to_fail(family: Family, question: tuple[Claim, Allocation]) -> Iterator[Sequence[Inequality]]:
    claim, allocation = question
    return (way.conditions for way in violations(claim, _table(family, allocation)))


def _failing(
    claim: Claim, family: Family, allocation: Allocation, region: Shape, notes: dict[Note, Place] | None = None
) -> Iterator[Shape]:
    if claim.predicate:
        return regions_where(claim.predicate, False, family, region, allocation, notes=notes)
    return region.meeting(_known_ways.of(claim, family, allocation))


def _table(family: Family, allocation: Allocation) -> Table:
    return Table.of(family.space, family.costs, allocation)


class _KnownWays:
    """Many paths of a family end in the same allocation, so its ways to fail are kept, where they are few."""

    def __init__(self) -> None:
        self._family: Family | None = None
        self._ways: dict[tuple[Claim, Allocation], list[Way]] = {}

    def of(self, claim: Claim, family: Family, allocation: Allocation) -> Iterable[Way]:
        if family is not self._family or len(self._ways) > _MOST_KNOWN:
            self._family, self._ways = family, {}
        if (ways := self._ways.get((claim, allocation))) is None:
            found = violations(claim, _table(family, allocation))
            if claim.compares not in ("envy", "equity", "proportion"):
                return found
            ways = self._ways[claim, allocation] = list(found)
        return ways


_known_ways = _KnownWays()


def _solver_disagrees(solver: Solver, claim: Claim, table: Table, region: Shape) -> bool:
    for relaxed in (True, False):
        query = region.query("").with_assertion(any_way(violations(claim, table), relaxed=relaxed))
        name = "path-" + digest(query.body)[:20]
        if not solver.is_satisfiable(replace(query, name=name), limited=True):
            return False
    return True


def failures_on(search: PathSearch, claims: Sequence[Claim], leaf: Leaf) -> dict[Claim, Counterexample]:
    """What plain numbers show on a path that crashed, or that could be followed only part of the way."""
    if not leaf.doubt:
        return _confirmed(search, claims, leaf)
    costs = small_instance(leaf.family, leaf.region)
    return _not_by_rounding(search.target, _failures(search, claims, costs, leaf.choices))


def _not_by_rounding(target: Target, found: dict[Claim, Counterexample]) -> dict[Claim, Counterexample]:
    return {claim: example for claim, example in found.items() if not caused_by_rounding(target, claim, example)}


def _confirmed(search: PathSearch, claims: Sequence[Claim], leaf: Leaf) -> dict[Claim, Counterexample]:
    """The claims fail throughout the leaf. Rounding can hide that at one point, and seldom at several."""
    small, inner = small_instance(leaf.family, leaf.region), instance_at(leaf.family, leaf.region.interior_point())
    tidy = (costs for costs in _tidier(small) if search.domain.covers(Instance.of(costs)))
    for costs in chain(tidy, (small, inner)):
        if found := _failures(search, claims, costs, leaf.choices):
            return found
    if Note.SET_ORDER in leaf.notes:
        raise Undecided(
            f"on the costs {written(small)} the target fails for some orders of the set at "
            f"{leaf.notes[Note.SET_ORDER].quoted}, though not for the order that it had here: "
            "use a list, or sort the set"
        )
    if Note.NO_FRACTIONS in leaf.notes and not is_whole(small):
        place = leaf.notes[Note.NO_FRACTIONS].quoted
        raise Undecided(f"the target would fail on the costs {written(small)}, but it rejects Fractions at {place}")
    if Note.FLOAT in leaf.notes:
        raise Undecided(
            f"in real arithmetic the target fails on the costs {written(small)}, but with its floats it does not"
        )
    raise Undecided(f"the target fails on symbolic costs, but not on the plain costs {written(small)} of the same path")


def _tidier(costs: Matrix) -> Iterator[Matrix]:
    """A tolerance such as 1e-9 is a long binary fraction, and so are the costs at its edge. Short ones may fail too."""
    if not is_whole(costs):
        for digits, shift in product((0, 2), (Fraction(1), Fraction(1, 10))):
            yield [
                [c if c == INF else simplest(Fraction(f"{float(c):.{digits}e}") * shift) for c in row] for row in costs
            ]


def _failures(
    search: PathSearch, claims: Sequence[Claim], costs: Matrix, choices: Sequence[int]
) -> dict[Claim, Counterexample]:
    """A replay may scale the costs to whole numbers, and so out of the precondition."""
    found = ((claim, replay(search.target, claim, costs, choices)) for claim in claims)
    return {claim: example for claim, example in found if example and search.domain.covers(example.instance)}


def refutes_planted_fault(claim: Claim, domain: Domain) -> bool:
    """The control: each item goes to the first agent who can take it. The checker must agree with what the rays say."""
    for k, (n, m) in enumerate(islice(domain, 20)):
        patterns = families.patterns(domain.costs, n, m, symmetric=True)
        for pattern in islice(patterns, 30 if n * m <= 15 or not k else 0):
            for family, start in islice(starts(domain, (n, m), pattern), 30 if domain.costs.admits(n, pattern) else 0):
                allocation = _all_to_the_first(family)
                region = next(_failing(claim, family, allocation, start), None)
                costs = instance_at(family, (region or start).interior_point())
                if (region is None) != (claim.violation(costs, allocation) is None):
                    raise Undecided(f"an error in choreproof: the control for {claim} failed")
                if region:
                    return True
    return False


def _all_to_the_first(family: Family) -> Allocation:
    owners = [[form is None for form in column].index(False) for column in zip(*family.costs)]
    return from_owners(owners, len(family.costs))
