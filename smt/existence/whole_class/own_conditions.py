"""A user's claim or precondition, as linear conditions on the costs of a case."""

from dataclasses import replace
from typing import Any

from choreproof.core.numbers import Allocation
from choreproof.core.results import Result
from choreproof.core.scheduler.fingerprints import fingerprint
from choreproof.core.scheduler.sweep import Caveat
from choreproof.core.user_code import Predicate
from choreproof.properties.linear import Way
from choreproof.smt.existence.agent_and_item_types import Types
from choreproof.smt.existence.whole_class.question import Question
from choreproof.smt.families import Family

_REAL = "the floats in your claim or precondition are exact real numbers"


class UserCode:
    """It remembers whether any function that it followed computes in floats, which are taken to be exact."""

    def __init__(self) -> None:
        self.uses_floats = False

    def ways(
        self, predicate: Predicate, truth: bool, family: Family, allocation: Allocation | None = None
    ) -> list[Way]:
        from choreproof.smt.code.walk.predicates import ways_where  # which loads the whole code engine

        notes: dict[Any, Any] = {}  # only floats leave any
        ways = ways_where(predicate, truth, family.space, family.costs, allocation, family.premises, notes)
        self.uses_floats |= bool(notes)
        return ways

    def caveat(self) -> Caveat | None:
        return Caveat(_REAL) if self.uses_floats else None


def fingerprints(question: Question) -> str:
    """Of the user's functions, so that saved progress is not reused once they change. Call it in a worker."""
    predicates = [question.assume, *(claim.predicate for claim in question.wanted.claims)]
    return repr([predicate and fingerprint(predicate) for predicate in predicates])


def with_limits(result: Result, types: Types) -> Result:
    """With the limits on types in its scope, and real arithmetic if a case had that caveat."""
    arithmetic = "real" if _REAL in result.scope.assumptions else None
    scope = replace(result.scope, agent_types=types.agents, item_types=types.items, arithmetic=arithmetic)
    return replace(result, scope=scope)
