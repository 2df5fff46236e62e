"""The parts of a region on which a claim's ratio may be the worst so far, from the quotients that it declares."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from choreproof.core.numbers import Allocation, Matrix, Number
from choreproof.properties.claims import Claim
from choreproof.properties.definitions import DEFINITIONS
from choreproof.properties.definitions.definition import Ratio
from choreproof.properties.definitions.quotients import Quotient, as_factor, quotient, surpassing
from choreproof.properties.definitions.table import Table
from choreproof.properties.linear import Inequality, Linear
from choreproof.smt.code.regions.polyhedra import Region

__all__ = ["MEASURES", "Bar", "Measure", "Piece", "as_factor", "quotient"]


class Bar(NamedTuple):
    """The worst ratio so far. Of two equal ones, that which an instance attains counts as worse."""

    ratio: Number
    attained: bool


class Piece(NamedTuple):
    """A region on which the ratio is at least `above / below`."""

    region: Region
    above: Linear
    below: Linear


class Measure(NamedTuple):
    pieces: Callable[[Claim, Table, Region, Bar], Iterator[Piece]]  # all on which the ratio may outrank the bar
    plain: Callable[[Claim, Matrix, Allocation], Number]

    @classmethod
    def of(cls, ratio: Ratio) -> "Measure":
        def pieces(claim: Claim, table: Table, region: Region, bar: Bar) -> Iterator[Piece]:
            return _pieces(ratio.quotients(claim, table), region, bar)

        return cls(pieces, ratio.of_numbers)


def _pieces(quotients: Iterable[Quotient], region: Region, bar: Bar) -> Iterator[Piece]:
    for pairs, conditions, then in quotients:
        higher = (c for pair in pairs for c in surpassing(bar.ratio, *pair, or_equal=not bar.attained))
        if (worse := region.where([*conditions, *higher])) is None:
            continue
        if then:
            yield from _pieces(then(), worse, bar)
            continue
        for above, below in pairs:
            # The pairs share one side, so the other side alone says which quotient is the least.
            margins = (below - bottom if top is above else top - above for top, bottom in pairs)
            if part := worse.where([Inequality(margin, strict=False) for margin in margins]):
                yield Piece(part, above, below)


MEASURES = {name: Measure.of(definition.ratio) for name, definition in DEFINITIONS.items() if definition.ratio}
