"""The ways in which a claim can fail, as linear inequalities: a built-in claim's or a user's own."""

from collections.abc import Iterator

from choreproof.properties.claims import Claim
from choreproof.properties.definitions.maximin import partition_loads
from choreproof.properties.definitions.table import Table
from choreproof.properties.linear import Way

__all__ = ["Table", "partition_loads", "violations"]


def violations(claim: Claim, table: Table) -> Iterator[Way]:
    """The claim fails exactly where one of these ways holds.

    A user's own claim is run to find them, so ask in a worker, and expect `Undecided` or `InputError`.
    """
    if claim.predicate:
        from choreproof.smt.code.walk.predicates import ways_where  # which loads the whole code engine

        return iter(ways_where(claim.predicate, False, table.space, table.costs, table.allocation, table.within))
    return iter(claim.definition.violations(claim, table))
