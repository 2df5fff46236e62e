"""Making a counterexample small: fewest agents, then fewest items, then small integers or short decimals.

Lowering one cost at a time stalls where a failure rests on a ratio between costs. So these steps also rescale all
costs together, and remove an agent together with her bundle.
"""

import math
from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain, combinations, count, islice

from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Allocation, Exact, Matrix, Number, simplest, whole_numbers
from choreproof.core.results import Counterexample
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.cpu_limit import cpu_limit
from choreproof.properties.concrete.replay import every_attempt
from choreproof.properties.concrete.trials import Trials

_MAX_CANDIDATES = 3000  # counts and not times, so that the result repeats
_MAX_TIE_BREAKS = 8
_MAX_ITEMS_FOR_PAIRS = 12


def shrink(trials: Trials, claim: Claim, example: Counterexample) -> Counterexample:
    """A counterexample that fails in the same way, has been replayed, and is no larger."""
    tried: set[Matrix] = set()
    with cpu_limit(trials.cpu_seconds) as limit:
        while True:
            for costs in _smaller(trials, example, tried):
                if len(tried) == _MAX_CANDIDATES:
                    return example
                tried.add(costs)
                if found := limit.call(partial(_fails_alike, trials, claim, costs, example), costs):
                    example = found
                    break
            else:
                return example


def _smaller(trials: Trials, example: Counterexample, tried: set[Matrix]) -> Iterator[Matrix]:
    size = _size(example.costs, trials.floats)
    for costs in _decimal_candidates(example) if trials.floats else _candidates(example.costs, example.allocation):
        is_new = costs and costs not in tried and _size(costs, trials.floats) < size
        if is_new and trials.domain.covers(Instance.of(costs)):
            yield costs


def _fails_alike(trials: Trials, claim: Claim, costs: Matrix, example: Counterexample) -> Counterexample | None:
    """A failure in exact arithmetic never gives way to one that rounding causes."""
    others = islice(every_attempt(trials.target, trials.given(costs)), _MAX_TIE_BREAKS)
    failing = (done.choices for done in others if done.counterexample(claim, costs))
    for choices in chain(failing, [example.choices] if example.choices else []):
        found = trials.replay(claim, costs, choices)
        if found and found.costs == costs and found.witness.kind == example.witness.kind:
            found = trials.labelled(claim, found)
            if found.witness.rounding <= example.witness.rounding:
                return found
    return None


def _finite(costs: Matrix) -> list[Exact]:
    return [cost for row in costs for cost in row if not isinstance(cost, float)]


def _size(costs: Matrix, decimals: bool) -> tuple[int, int, int, Exact, Exact]:
    values = _finite(costs)
    awkwardness = _decimal_places(values) if decimals else any(value.denominator > 1 for value in values)
    return len(costs), len(costs[0]), awkwardness, max(values, default=0), sum(values)


def _decimal_places(values: list[Exact]) -> int:
    denominator = math.lcm(*(value.denominator for value in values))
    return next(places for places in count() if 10**places % denominator == 0)


def _decimal_candidates(example: Counterexample) -> Iterator[Matrix]:
    """The same steps on the digits, with the decimal point then put back, or further right."""
    places = _decimal_places(_finite(example.costs))
    for digits in _candidates(_times(example.costs, 10**places), example.allocation):
        yield from (_times(digits, Fraction(1, 10**fewer)) for fewer in range(places + 1))


def _times(costs: Matrix, factor: Exact) -> Matrix:
    return tuple(tuple(cost if isinstance(cost, float) else simplest(cost * factor) for cost in row) for row in costs)


def _candidates(costs: Matrix, allocation: Allocation | None) -> Iterator[Matrix]:
    n, m = len(costs), len(costs[0])
    for i in range(n):
        yield _without(costs, [i], allocation[i] if allocation else [])
        yield _without(
            costs, [i], [e for e in range(m) if sum(row[e] != INF for row in costs) <= 2 and costs[i][e] != INF]
        )
        yield _without(costs, [i], [])
    for width in _halvings(m):
        yield from (_without(costs, [], range(start, start + width)) for start in range(0, m, width))
    yield from _rescaled(costs)
    if m <= _MAX_ITEMS_FOR_PAIRS:
        for e, f in combinations(range(m), 2):
            yield from (_without(costs, agents, [e, f]) for agents in [[], *([i] for i in range(n))])
            yield _without([[*row[:e], row[e] + row[f], *row[e + 1 :]] for row in costs], [], [f])
        yield from (_without(costs, [i], [e]) for i in range(n) for e in range(m))
    yield from _lowered(costs)


def _without(costs: Matrix, agents: Collection[int], items: Collection[int]) -> Matrix:
    rows = (row for i, row in enumerate(costs) if i not in agents)
    return tuple(tuple(cost for e, cost in enumerate(row) if e not in items) for row in rows)


def _rescaled(costs: Matrix) -> Iterator[Matrix]:
    values = sorted(set(_finite(costs)) - {0})
    if not values:
        return
    tops = [*range(1, 25), *(2**k for k in range(5, 64))]
    scalings = (
        [max(1, round(Fraction(value * top, values[-1]))) for value in values]
        for top in tops
        if top < values[-1] or top < 25
    )
    for scaled in chain([range(1, len(values) + 1)], scalings, [whole_numbers(values)]):
        new: dict[Number, Number] = dict(zip(values, scaled))
        yield tuple(tuple(new.get(cost, cost) for cost in row) for row in costs)


def _lowered(costs: Matrix) -> Iterator[Matrix]:
    """Lower a value everywhere, in one column or in one cell. Which of these stays in the class is tested later."""
    for value in sorted(set(_finite(costs)) - {0}, reverse=True):
        cells = [(i, e) for i, row in enumerate(costs) for e, cost in enumerate(row) if cost == value]
        columns = ({cell for cell in cells if cell[1] == e} for e in sorted({e for _, e in cells}))
        whole = -(-value // 1)
        lower = sorted(
            {0, 1, 2, 3, *(whole >> k for k in (32, 16, 8, 4, 2, 1)), *(whole - step for step in _halvings(whole))}
        )
        for group in chain([set(cells)], columns, ({cell} for cell in cells)):
            for new in lower:
                yield tuple(
                    tuple(new if (i, e) in group else cost for e, cost in enumerate(row)) for i, row in enumerate(costs)
                )


def _halvings(number: int) -> list[int]:
    return [number >> k for k in range(number.bit_length())]
