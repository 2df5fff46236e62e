"""Equal rows and equal columns: the types of agents and of items."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from math import comb, prod

from choreproof.core.allocations import from_owners
from choreproof.core.errors import InputError
from choreproof.core.numbers import INF, Allocation, Matrix

Groups = Sequence[Sequence[int]]
Typing = tuple[int, ...]  # the type of each agent, or of each item; types count from 0
AnyCosts = Sequence[Sequence[Hashable]]  # numbers or linear forms, with INF or None for an infinite cost


@dataclass(frozen=True)
class Types:
    """At most this many different rows, and this many different columns."""

    agents: int | None = None
    items: int | None = None

    def __post_init__(self) -> None:
        for name, value in (("agent_types", self.agents), ("item_types", self.items)):
            if value is not None and (type(value) is not int or value < 1):
                raise InputError(f"{name} must be a whole number, at least 1, not {value!r}")

    def at(self, n: int, m: int) -> tuple[int, int]:
        """Types may have equal costs, so exactly this many stand for any fewer."""
        return min(self.agents or n, n), min(self.items or m, m)

    def admit(self, costs: Matrix) -> bool:
        rows, columns = self.at(len(costs), len(costs[0]))
        return len(set(map(tuple, costs))) <= rows and len(set(zip(*costs))) <= columns


def equal_groups(things: Iterable[Hashable], merge: bool = True) -> list[list[int]]:
    """The positions of each different thing. Without `merge`, every position stands alone."""
    groups: dict[Hashable, list[int]] = {}
    for position, thing in enumerate(things):
        groups.setdefault(thing if merge else position, []).append(position)
    return list(groups.values())


def type_sizes(typing: Typing) -> list[int]:
    return list(map(len, equal_groups(typing)))


def runs(count: int, types: int, *, falling: bool) -> Iterator[Typing]:
    """Each type's members side by side, the most even split first. With `falling`, no type outnumbers the last."""

    def sizes(left: int, parts: int, most: int) -> Iterator[tuple[int, ...]]:
        if parts in (0, left):
            yield (1,) * parts
            return
        even = -(-left // parts)
        smaller = range(even - 1, 0, -1) if parts > 1 and not falling else ()
        for size in (*range(even, min(most, left - parts + 1) + 1), *smaller):
            yield from ((size, *rest) for rest in sizes(left - size, parts - 1, size if falling else left))

    return (tuple(t for t, size in enumerate(split) for _ in range(size)) for split in sizes(count, types, count))


def every_typing(count: int, types: int, start: Typing = ()) -> Iterator[Typing]:
    """Each way to put named things into exactly this many types."""
    used, left = len(set(start)), count - len(start)
    if left == types - used:
        yield (*start, *range(used, types))
    else:
        for t in range(min(used + 1, types)):
            yield from every_typing(count, types, (*start, t))


def takers(costs: AnyCosts, item: int) -> list[int]:
    return [i for i, row in enumerate(costs) if row[item] not in (INF, None)]


def allocation_count(costs: AnyCosts, groups: Groups) -> int:
    return prod(comb(len(takers(costs, items[0])) + len(items) - 1, len(items)) for items in groups)


def allocations(costs: AnyCosts, groups: Groups) -> Iterator[Allocation]:
    """All of them, up to swapping items within a group."""
    ways = (combinations_with_replacement(takers(costs, items[0]), len(items)) for items in groups)
    return (handed_out(groups, owners, len(costs)) for owners in product(*ways))


def handed_out(groups: Groups, owners_by_group: Iterable[Sequence[int]], n: int) -> Allocation:
    owners = [0] * sum(map(len, groups))
    for items, group_owners in zip(groups, owners_by_group, strict=True):
        for e, i in zip(items, group_owners, strict=True):
            owners[e] = i
    return from_owners(owners, n)
