"""The claims on plain numbers. A checker returns None when its claim holds, else a witness.

They expect an allocation, complete or partial, in which nobody holds an item that is infinite to her, and they raise
`Undecided` when the deadline comes first. With `goods` the numbers are values, which are all finite.
"""

from functools import partial

from choreproof.properties.checkers.amounts import bundle_cost, optimal_cost, social_cost
from choreproof.properties.checkers.comparisons import Spares, check_envy
from choreproof.properties.checkers.efficiency import check_cost, check_gap, check_po
from choreproof.properties.checkers.maximin import check_mms, share, share_bounds

__all__ = [
    "Spares",
    "bundle_cost",
    "check_cost",
    "check_ef",
    "check_ef1",
    "check_efx",
    "check_gap",
    "check_mms",
    "check_po",
    "optimal_cost",
    "share",
    "share_bounds",
    "social_cost",
]

check_ef = partial(check_envy, "ef", None)
check_ef1 = partial(check_envy, "ef1", "some")
check_efx = partial(check_envy, "efx", "every")
