"""Does every instance of a class have an allocation that meets the claims?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from choreproof.core.errors import InputError, Undecided
from choreproof.core.instance import Instance
from choreproof.core.results import Result, Verdict
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.scheduler.sweep import Caveat, Size, Sweep
from choreproof.properties.claims import Claim
from choreproof.properties.domain import Domain
from choreproof.smt.existence.agent_and_item_types import Types
from choreproof.smt.existence.conjunctions import ENGINE, Conjunction
from choreproof.smt.existence.whole_class.cases.split import Case, case_count, cases_of
from choreproof.smt.existence.whole_class.own_conditions import UserCode, fingerprints, with_limits
from choreproof.smt.existence.whole_class.question import Question
from choreproof.smt.existence.whole_class.solvers.one_case import (
    Failure,
    failing_instance,
    parts_in_scope,
    smaller_instance,
)
from choreproof.smt.solver import Solver

Step = Case | Literal["control", "no case"]


def exists_for_class(
    claims: Sequence[Claim], domain: Domain, run: Run, types: Types | None = None, reductions: bool = True
) -> Result:
    question = Question(Conjunction(tuple(claims)), domain.costs, types or Types(), domain.assume, reductions)
    return answer(question, domain, run)[0]


def answer(question: Question, domain: Domain, run: Run, *, shrinks: bool = True) -> tuple[Result, Failure | None]:
    """The result and, if it is refuted, the case in which it fails."""
    search = partial(_search, run=run, shrinks=shrinks)
    result, failure = search(question, domain)
    # The insertion lemma leans on the size before, so the sizes below `min_m` are searched too, though last.
    fails_at_once = failure and (result.scope.n, result.scope.m) == next(iter(domain))
    if question.inserts_at(max(domain.least_n, 2), domain.least_m) and not fails_at_once:
        smaller, _ = _search(question, replace(domain, m=domain.least_m - 1, min_m=1), run, shrinks=False)
        if smaller.verdict == Verdict.REFUTED:
            again = search(replace(question, base=domain.least_m), domain)
            result, failure = again if again[1] or not failure else (result, failure)
        elif smaller.verdict == Verdict.UNKNOWN and not failure:
            result = replace(smaller, scope=domain.scope(finished=()))
    used = () if failure else tuple(question.reductions(domain.least_n, domain.m))
    return with_limits(replace(result, scope=replace(result.scope, reductions=used)), question.types), failure


def _search(question: Question, domain: Domain, run: Run, *, shrinks: bool) -> tuple[Result, Failure | None]:
    name, sweep = str(question.wanted), None
    try:
        code = run_alone(partial(fingerprints, question), run) if run.resume and not question.is_symmetric else ""
        search = ExistenceSearch(question, next(iter(domain)), Solver.of(run), code)
        may_be_empty = question.assume or (question.costs.name == "graph" and question.types != Types())
        if may_be_empty and not Sweep(_AnyMember(search), domain, replace(run, resume=None)).next_finding(None):
            what = f"meets the precondition {question.assume.name}" if question.assume else "has so few types"
            raise InputError(f"no {domain.costs.name} instance of these sizes {what}")
        sweep = Sweep(search, domain, run)
        if (failure := sweep.next_finding(None)) is None:
            return Result(name, Verdict.PROVED, ENGINE, sweep.qualified(domain.scope())), None
    except Undecided as doubt:
        scope = sweep.qualified(domain.scope(finished=sweep.finished())) if sweep else domain.scope(finished=())
        return Result(name, Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt)), None
    warning = None
    try:
        if shrinks:  # in a worker of its own, so that the time limit cannot take the counterexample with it
            failure = failure._replace(costs=run_alone(partial(smaller_instance, question, failure), run))
    except (Undecided, InputError) as doubt:
        warning = f"the counterexample was not made smaller: {doubt}"
    result = domain.refutation(name, ENGINE, question.wanted.counterexample(Instance.of(failure.costs)))
    return replace(result, warning=warning), failure


@dataclass(frozen=True)
class ExistenceSearch:
    question: Question
    first_size: Size
    solver: Solver
    user_code: str = ""  # its fingerprints

    @property
    def identity(self) -> str:
        return repr((self.question, self.solver, self.user_code))

    def cases(self, size: Size) -> Iterator[Step]:
        if size == self.first_size:
            yield "control"
        cases = cases_of(self.question, *size)
        yield next(cases, "no case")
        yield from cases

    def count(self, size: Size) -> int | None:
        count = case_count(self.question, *size)
        return None if count is None else max(count, 1) + (size == self.first_size)

    def decide(self, size: Size, case: Step, goal: None) -> Failure | Caveat | None:
        code = UserCode()
        if case == "control":
            self._control()
        if isinstance(case, str) or (failure := failing_instance(self.question, case, self.solver, code)) is None:
            return code.caveat()
        return failure

    def _control(self) -> None:
        """In every class, two agents may both mind or want a single item, and then one envies the other.

        A user's functions are left out, since they need not accept that size.
        """
        wanted = self.question.wanted
        claims = (*(claim for claim in wanted.claims if claim.is_symmetric), Claim("ef", goods=wanted.goods))
        too_strong = replace(self.question, wanted=Conjunction(claims), assume=None)
        if not any(failing_instance(too_strong, case, Solver()) for case in cases_of(too_strong, 2, 1)):
            raise Undecided("an error in choreproof: the control, envy-freeness with one item, was not refuted")


@dataclass(frozen=True)
class _AnyMember:
    """The search for an instance that is in scope at all."""

    search: ExistenceSearch
    identity: str = ""

    def cases(self, size: Size) -> Iterator[Step]:
        return self.search.cases(size)

    def count(self, size: Size) -> int | None:
        return self.search.count(size)

    def decide(self, size: Size, case: Step, goal: None) -> bool | None:
        return (not isinstance(case, str) and any(parts_in_scope(self.search.question, case, UserCode()))) or None
