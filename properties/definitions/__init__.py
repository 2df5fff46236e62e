"""The built-in claims. Each is declared once, as a `Definition`, and every engine works from that."""

from choreproof.properties.definitions import comparisons, efficiency, maximin, pairwise_maximin
from choreproof.properties.definitions.definition import Definition

__all__ = ["DEFINITIONS"]

DEFINITIONS: dict[str, Definition] = {
    definition.name: definition
    for definition in (
        *comparisons.ALL,
        maximin.MMS,
        pairwise_maximin.PMMS,
        efficiency.PO,
        efficiency.COST,
        efficiency.GAP,
    )
}
