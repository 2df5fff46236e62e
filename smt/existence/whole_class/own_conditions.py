"""A user's claim or precondition, as linear conditions on the costs of a case."""

from typing import Any

from choreproof.core.numbers import Allocation
from choreproof.core.user_code import Predicate
from choreproof.properties.linear import Way
from choreproof.smt.families import Family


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
