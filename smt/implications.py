"""Does every allocation that meets some claims also meet another, on every instance of a class?"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from choreproof.core.errors import InputError, Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Matrix
from choreproof.core.results import Counterexample, Result, Verdict, Witness
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.fingerprints import digest
from choreproof.core.scheduler.run import Run
from choreproof.core.scheduler.sweep import Caveat, Size, Sweep, settle
from choreproof.properties.claims import Claim
from choreproof.properties.definitions.table import Table
from choreproof.properties.domain import Domain
from choreproof.smt.existence.agent_and_item_types import Types, allocations, equal_groups
from choreproof.smt.existence.conjunctions import Conjunction
from choreproof.smt.existence.whole_class.cases.patterns import PatternCase
from choreproof.smt.existence.whole_class.cases.split import Case, cases_of
from choreproof.smt.existence.whole_class.own_conditions import UserCode, fingerprints, with_limits
from choreproof.smt.existence.whole_class.question import Members, Question
from choreproof.smt.existence.whole_class.solvers.one_case import parts_in_scope
from choreproof.smt.models.shapes import falling_sums
from choreproof.smt.smtlib import Query, all_of, any_of, any_way, assert_all, declare
from choreproof.smt.solver import Solver, find_model, small_model
from choreproof.smt.violations import violations

ENGINE = "implies"

_ALLOCATIONS_IN_A_QUERY = 32


class Part(NamedTuple):
    """The instances of a case, with one allocation or with all of them."""

    case: Case
    allocation: Allocation | None = None


def implications(
    given: Sequence[Claim], claims: Sequence[Claim], domain: Domain, run: Run, types: Types
) -> list[Result]:
    """One result for each claim. One that has no symmetry gets a search to itself, so that it slows no other."""
    results: dict[Claim, Result] = {}
    for group in filter(None, [[c for c in claims if c.is_symmetric], *([c] for c in claims if not c.is_symmetric)]):
        question = Question(Conjunction((*given, *group)), domain.costs, types, domain.assume, reduce=False)
        deadline = None if run.cluster else run.deadline  # another machine has another clock
        search = ImplicationSearch(question, tuple(given), Solver.of(run), deadline=deadline)
        results |= zip(group, _settled(search, group, domain, run))
    premise = Conjunction(tuple(given))
    return [replace(with_limits(results[claim], types), claim=f"{premise} implies {claim}") for claim in claims]


def _settled(search: "ImplicationSearch", claims: Sequence[Claim], domain: Domain, run: Run) -> list[Result]:
    try:
        if run.resume and not search.question.is_symmetric:
            search = replace(search, user_code=run_alone(partial(fingerprints, search.question), run))
        # The control: a claim that always fails must be refuted, or else everything would follow from the given ones.
        if not Sweep(search, domain, replace(run, resume=None)).next_finding((None,)):
            raise InputError(f"no allocation of any instance in this scope meets {Conjunction(search.given)}")
    except Undecided as doubt:
        return [Result("", Verdict.UNKNOWN, ENGINE, domain.scope(finished=()), reason=str(doubt))] * len(claims)
    return settle(search, list[Claim | None](claims), domain, run, ENGINE, domain.scope())


@dataclass(frozen=True)
class ImplicationSearch:
    """In a goal, None stands for a claim that always fails."""

    question: Question  # its claims are the given and the implied ones together, which decide the symmetry
    given: tuple[Claim, ...]
    solver: Solver
    user_code: str = ""  # its fingerprints
    deadline: float | None = field(default=None, repr=False)

    @property
    def identity(self) -> str:
        return repr(self)

    def cases(self, size: Size) -> Iterator[Part | None]:
        """None stands for a size that has no instance."""
        parts = self._parts(*size)
        yield next(parts, None)
        yield from parts

    def count(self, size: Size) -> int | None:
        return None

    def _parts(self, n: int, m: int) -> Iterator[Part]:
        question, masks = self.question, self.question.costs.masks(n)
        if not (
            question.is_symmetric and question.types == Types() and question.costs.items_commute and len(masks) == 1
        ):
            yield from map(Part, cases_of(question, n, m))
            return
        # Every renaming of the one pattern is that pattern. So rename the allocation, until only its sizes are left.
        case = PatternCase(tuple(range(n)), tuple(range(m)), (masks[0],) * m, renamed=False)
        for sizes in falling_sums(m, n, m):
            yield Part(case, tuple(tuple(range(*ends)) for ends in pairwise(accumulate((0, *sizes)))))

    def decide(
        self, size: Size, case: Part | None, goal: tuple[Claim | None, ...]
    ) -> dict[Claim | None, Counterexample] | Caveat | None:
        if case is None:
            return None
        code = UserCode()
        for members in parts_in_scope(self.question, case.case, code):
            costs = members.family.costs
            every = allocations(costs, equal_groups(zip(*costs), self.question.wanted.is_symmetric))
            left = iter([case.allocation]) if case.allocation else every
            while batch := list(islice(left, _ALLOCATIONS_IN_A_QUERY)):
                if found := dict(self._refuted(members, batch, goal, code)):
                    return found
        return code.caveat()

    def _refuted(
        self, members: Members, batch: Sequence[Allocation], goal: Iterable[Claim | None], code: UserCode
    ) -> Iterator[tuple[Claim | None, Counterexample]]:
        family = members.family

        def fails(claim: Claim | None, allocation: Allocation) -> str:
            if claim is None:
                return "true"
            if claim.predicate:
                return any_way(code.ways(claim.predicate, False, family, allocation))
            return any_way(violations(claim, Table(family.space, family.costs, allocation)))

        meets = {x: f"(not {any_of(fails(claim, x) for claim in self.given)})" for x in batch}
        premises = [*(premise.text for premise in family.premises), *members.choices]
        for claim in goal:
            failing = any_of(all_of([meets[x], fails(claim, x)]) for x in batch)
            body = f"{declare(family.space.names)}\n{assert_all([*premises, failing])}"
            query = Query(f"{'control-' * (claim is None)}implies-{digest(body)[:20]}", body)
            if self.solver.is_satisfiable(query):
                names = family.space.names
                model = small_model(query, names, deadline=self.deadline) if claim else find_model(query, names)
                assert model is not None, "z3 answered one query in two ways"
                costs = self.question.as_shown(family.at([Fraction(model[name]) for name in names]))
                yield claim, self._confirmed(costs, batch, claim)

    def _confirmed(self, costs: Matrix, batch: Sequence[Allocation], claim: Claim | None) -> Counterexample:
        """By the checkers alone, on the numbers that will be shown."""
        for allocation in batch if self.question.covers(costs) else ():
            if not Conjunction(self.given).violation(costs, allocation):
                witness = claim.violation(costs, allocation) if claim else Witness("control", "")
                if witness:
                    return Counterexample(Instance.of(costs), allocation, witness, goods=self.question.wanted.goods)
        raise self.question.disagreement(costs)
