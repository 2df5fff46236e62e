"""The best factor that every instance of a class allows.

Ask whether every instance has an allocation within some ratio. From one that has none, push the ratio as high as
linear programs take it, and ask again. So the last answer is an upper bound, and the last push a lower one.
"""

from dataclasses import replace
from functools import partial

from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Matrix, Number
from choreproof.core.results import Result, Verdict
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.properties.definitions.quotients import as_factor
from choreproof.properties.domain import Domain
from choreproof.properties.linear import Way
from choreproof.smt.existence.agent_and_item_types import Types
from choreproof.smt.existence.conjunctions import ENGINE, Conjunction
from choreproof.smt.existence.one_instance.best_factor import ever_better
from choreproof.smt.existence.ratio_bounds import Extreme, Objective
from choreproof.smt.existence.whole_class.class_search import answer
from choreproof.smt.existence.whole_class.own_conditions import UserCode
from choreproof.smt.existence.whole_class.question import Question
from choreproof.smt.existence.whole_class.solvers.one_case import Failure
from choreproof.smt.existence.whole_class.supremum import LARGE, NEAR, Polyhedron
from choreproof.smt.solver import Solver


def best_for_class(
    objective: Objective, domain: Domain, run: Run, types: Types, reductions: bool
) -> tuple[Result, Extreme | None]:
    """With the worst instance found. There is none if every factor holds, or the other claims cannot be met."""

    def question(wanted: Conjunction) -> Question:
        return Question(wanted, domain.costs, types, domain.assume, reductions)

    if objective.others:
        result, _ = answer(question(Conjunction(objective.others)), domain, run)
        if result.verdict != Verdict.PROVED:
            return result, None
    scope = domain.scope(agent_types=types.agents, item_types=types.items)
    result = Result(objective.name(), Verdict.PROVED, ENGINE, scope)
    worst: Extreme | None = None
    limit: Number = 0
    try:
        while not isinstance(limit, float):
            asked = question(objective.at_most(limit))
            bound, failure = answer(asked, domain, run, shrinks=False)
            if failure is None:
                result = bound
                break
            worst, limit = run_alone(partial(_pushed, objective, asked, failure, limit), run)
        if result.verdict == Verdict.UNKNOWN:
            return replace(result, claim=objective.name()), worst
        if worst and worst.ratio != limit:
            factor = float(as_factor(limit, domain.goods))
            raise Undecided(f"the best factor is about {factor:.10g}, but is no simple fraction, and may be irrational")
        if worst and not worst.attained:  # another instance may still attain it
            asked = question(objective.below(limit))
            strict, failure = answer(asked, domain, run)
            if failure:
                worst = run_alone(partial(_confirmed, objective, asked, failure.costs, limit, attained=True), run)
            elif strict.verdict == Verdict.UNKNOWN:
                raise Undecided(f"{objective.name(limit)} is best, but it may or may not be attained: {strict.reason}")
    except Undecided as doubt:
        return Result(objective.name(), Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt)), worst
    return replace(result, claim=objective.name(limit)), worst


def _pushed(objective: Objective, question: Question, failure: Failure, exceeded: Number) -> tuple[Extreme, Number]:
    """The worst case around an instance that exceeds a ratio, and the next ratio to ask about."""
    members = failure.case.around(failure.costs).members(question)
    assert members is not None and not isinstance(exceeded, float), "the instance is in no case"
    assumed = UserCode().ways(question.assume, True, members.family) if question.assume else [Way([])]
    polyhedron = Polyhedron(objective, members.family, failure.costs, assumed)
    supremum = polyhedron.supremum(exceeded)
    costs, attained = polyhedron.instance(supremum)
    return _confirmed(objective, question, costs, supremum.low, attained=attained), supremum.high


def _confirmed(objective: Objective, question: Question, costs: Matrix, ratio: Number, *, attained: bool) -> Extreme:
    """By a search of the instance alone, on plain numbers."""
    least = ratio if attained else LARGE if ratio == INF else NEAR * ratio
    for reached, allocation in list(ever_better(objective, costs, Solver()))[-1:]:
        if reached >= least and question.covers(costs):
            return Extreme(ratio, attained, Instance.of(costs), allocation)
    raise Undecided(f"an error in choreproof: the instance {costs} is not as bad as the linear programs say")
