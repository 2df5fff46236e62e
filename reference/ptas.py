"""Hochbaum and Shmoys' approximation scheme for the least largest load (JACM 34(1), 1987)."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from choreproof.reference.bundles import Bundle, Cost, Partition, Row, load
from choreproof.reference.phases import lpt_partition, place_item
from choreproof.reference.steps import Choose, first

Counts = tuple[int, ...]


def ptas_partition(c: Row, items: Bundle, n: int, choose: Choose = first, *, epsilon: Cost) -> Partition:
    """A partition whose largest load is at most (1 + ε) times the least, in polynomial time for fixed ε."""
    if isinstance(epsilon, float) or epsilon <= 0:
        raise ValueError("epsilon must be a positive int or Fraction")
    delta = Fraction(min(epsilon, 1), 3)  # so that (1 + δ)² ≤ 1 + ε
    items = tuple(sorted(items, key=c.__getitem__, reverse=True))
    # Of the dearest kn + 1 items, some k + 1 share a bundle.
    crowded = (load(c, items[k * n - k : k * n + 1]) for k in range(-(-len(items) // n)))
    low = max([load(c, items) * Fraction(1, n), *crowded])
    best = lpt_partition(c, items, n, choose)
    high = max(load(c, bundle) for bundle in best)
    # The share is at least `low`, and `best` is within (1 + δ) · high.
    while max(load(c, bundle) for bundle in best) > (1 + epsilon) * low:
        target = (low + high) * Fraction(1, 2)
        if (packed := _pack(c, items, n, target, delta, choose)) is None:
            low = target
        else:
            best, high = packed, target
    return best


def _pack(c: Row, items: Bundle, n: int, target: Fraction, delta: Fraction, choose: Choose) -> Partition | None:
    """A partition within (1 + δ) · target, or None if there is none within the target."""
    unit = delta * delta * target
    by_size: dict[int, list[int]] = {}
    for e in items:
        if c[e] > delta * target:
            by_size.setdefault(c[e] // unit, []).append(e)
    plan = _plan(tuple(by_size), tuple(map(len, by_size.values())), n, target // unit)
    if plan is None:
        return None
    bundles = tuple(
        tuple(group.pop() for group, count in zip(by_size.values(), counts) for _ in range(count)) for counts in plan
    )
    bundles += ((),) * (n - len(bundles))
    loads = tuple(load(c, bundle) for bundle in bundles)
    for e in items:
        if c[e] <= delta * target:
            bundles, loads = place_item(c, bundles, loads, e, choose)
    return bundles


def _plan(sizes: Counts, stock: Counts, n: int, capacity: int) -> list[Counts] | None:
    """How many items of each rounded size go in each bundle. There are at most 1/δ² sizes, so states are polynomial."""

    def fillings(left: Counts, k: int, room: int) -> Iterator[Counts]:
        if k == len(sizes):
            yield ()
            return
        dearest_left = left[k] > 0 and not any(left[:k])
        for count in range(min(left[k], room // sizes[k]), dearest_left - 1, -1):
            yield from ((count, *rest) for rest in fillings(left, k + 1, room - count * sizes[k]))

    @cache
    def plan(left: Counts, bundles: int) -> list[Counts] | None:
        if not any(left):
            return []
        if sum(count * size for count, size in zip(left, sizes)) > bundles * capacity:
            return None
        for filling in fillings(left, 0, capacity):
            rest = plan(tuple(have - used for have, used in zip(left, filling)), bundles - 1)
            if rest is not None:
                return [filling, *rest]
        return None

    return plan(stock, n)
