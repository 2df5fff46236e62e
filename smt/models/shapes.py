"""A run's shape: the sizes of its Phase 1 bundles, and of the batch that each agent adds in Phase 2.

Renaming loses no run, since no claim depends on names: agents take their turns in order, bundles are listed largest
first, and items are numbered bundle by bundle and then batch by batch.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple


class Shape(NamedTuple):
    bundle_sizes: tuple[int, ...]
    batch_sizes: tuple[int, ...]

    def items(self) -> tuple[list[range], list[range]]:
        """The items of each bundle, and of each batch."""
        groups = [range(*ends) for ends in pairwise(accumulate((0, *self.bundle_sizes, *self.batch_sizes)))]
        return groups[: len(self.bundle_sizes)], groups[len(self.bundle_sizes) :]


def bundle_shapes(n: int, m: int) -> Iterator[tuple[int, ...]]:
    for costly in range(m, -1, -1):
        yield from falling_sums(costly, n, costly)


def shapes(bundle_sizes: tuple[int, ...], m: int) -> Iterator[Shape]:
    return (Shape(bundle_sizes, batch_sizes) for batch_sizes in _sums(m - sum(bundle_sizes), len(bundle_sizes)))


def _sums(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    if parts == 1:
        yield (total,)
        return
    for first in range(total, -1, -1):
        yield from ((first, *rest) for rest in _sums(total - first, parts - 1))


def falling_sums(total: int, parts: int, most: int) -> Iterator[tuple[int, ...]]:
    """Each way to write the total as a falling sum of so many parts, each from 0 to `most`."""
    if not total:
        yield (0,) * parts
        return
    for first in range(-(-total // parts), min(total, most) + 1):
        yield from ((first, *rest) for rest in falling_sums(total - first, parts - 1, first))
