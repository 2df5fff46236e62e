"""Whether a failure on huge costs is owed to their many digits, where the code cannot be followed to see why."""

import math
from collections.abc import Callable
from fractions import Fraction

from choreproof.core.numbers import INF, Matrix, largest_part, simplest
from choreproof.core.results import Counterexample
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.trials import Trials

_SHORT = 10**12  # sums and multiples of longer numbers may need more digits than a float has
_KEPT_BITS = (20, 8)  # so few that even products are exact


def has_long_costs(example: Counterexample) -> bool:
    return largest_part(example.costs) > _SHORT


def needs_more_digits_than_floats(trials: Trials, claim: Claim, example: Counterexample) -> bool:
    """Floats compute with small multiples of a power of 2 just as with small numbers, however large the power.

    So a failure that stays when the costs are cut to such multiples comes from their size. Call it in a worker.
    """
    cuts = (_cut(example.costs, bits, rule) for bits in _KEPT_BITS for rule in (math.ceil, math.floor))
    return not any(trials.replay(claim, costs, example.choices) for costs in cuts)


def _cut(costs: Matrix, bits: int, rule: Callable[[Fraction], int]) -> Matrix:
    top = Fraction(max(cost for row in costs for cost in row if cost != INF))
    unit = Fraction(2) ** (top.numerator.bit_length() - top.denominator.bit_length() - bits)
    return [[cost if cost == INF else simplest(rule(Fraction(cost) / unit) * unit) for cost in row] for row in costs]
