"""The paper's algorithms, and the steps that they are made of. Standard library only."""

from choreproof.reference.algorithms import ef1_mms_po, ef1_ptas, efx_lpt, efx_mms
from choreproof.reference.bundles import NotRestrictedError
from choreproof.reference.mms import mms_partition
from choreproof.reference.phases import Phase2State, ef1_move, efx_move, lpt_partition, place_item, take_turn

__all__ = [
    "NotRestrictedError",
    "Phase2State",
    "ef1_mms_po",
    "ef1_move",
    "ef1_ptas",
    "efx_lpt",
    "efx_mms",
    "efx_move",
    "lpt_partition",
    "mms_partition",
    "place_item",
    "take_turn",
]
