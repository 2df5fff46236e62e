"""Cases of additive costs, which fix something of the order within each row. Rows and columns here are types."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations, product
from typing import NamedTuple, Self

from choreproof.core.numbers import Matrix
from choreproof.properties.linear import Inequality, Space
from choreproof.smt.existence.agent_and_item_types import Typing, equal_groups, type_sizes
from choreproof.smt.existence.whole_class.cases.patterns import with_copies
from choreproof.smt.existence.whole_class.question import Members, Question
from choreproof.smt.families import Family, space_for

Order = tuple[tuple[int, int, int], ...]  # each is a row, a column, and a column that costs no less in that row

_ALLOCATIONS_IN_ONE_CASE = 1000
_EASY_ITEMS_EACH = 2
_UNKNOWNS_IN_ONE_CASE = 24
_MOST_ROWS_TO_RENAME = 4
_MOST_COLUMNS_FOR_RAYS = 11


class OrderCase(NamedTuple):
    agents: Typing
    items: Typing
    order: Order
    generic: bool = False  # costs are positive, and the order is strict
    zeros: tuple[tuple[int, int], ...] = ()  # but these entries are 0

    def members(self, question: Question, space: Space | None = None) -> Members:
        rows, columns = len(set(self.agents)), len(set(self.items))
        space = space or space_for(question.costs, rows, columns)
        costs = [space.variables[row * columns : (row + 1) * columns] for row in range(rows)]
        premises = [Inequality(variable, self.generic or question.costs.no_zeros) for variable in space.variables]
        for row, column in self.zeros:
            costs[row][column] = space.zero
        premises += (Inequality(costs[row][more] - costs[row][less], self.generic) for row, less, more in self.order)
        rays = [
            [row * columns + column for column in range(columns) if dear >> column & 1]
            for row in range(rows if columns <= _MOST_COLUMNS_FOR_RAYS else 0)
            for dear in self._upper_sets(row, columns)
        ]
        return Members(with_copies(Family(space, costs, premises), self.agents, self.items), rays=rays)

    def around(self, costs: Matrix | None) -> Self:
        """The case without its reductions, in which to look for the smallest counterexample."""
        return self._replace(generic=False, zeros=())

    def _upper_sets(self, row: int, columns: int) -> list[int]:
        """The sets that hold every column dearer than one of theirs. A row in this order is a sum of them."""
        sets = list(range(1, 2**columns))
        for less, more in (pair for r, *pair in self.order if r == row):
            sets = [dear for dear in sets if dear >> more & 1 >= dear >> less & 1]
        return sets


def order_cases(question: Question, agents: Typing, items: Typing) -> Iterator[OrderCase]:
    """Up to renaming, and but for what the reductions leave out, they hold every instance of these types."""
    n, m, rows, columns = len(agents), len(items), type_sizes(agents), type_sizes(items)
    inserts = question.inserts_at(n, m)
    is_hard = m > _EASY_ITEMS_EACH * n
    is_long = m > _EASY_ITEMS_EACH * (n + 1) and len(rows) * len(columns) > _UNKNOWNS_IN_ONE_CASE
    for cheapest in _cheapest(rows, columns) if inserts or (m > n and n**m > _ALLOCATIONS_IN_ONE_CASE) else [()]:
        if inserts and any(sum(rows[r] for r in group) >= n - 1 for group in equal_groups(cheapest)):
            continue
        order = [(r, least, c) for r, least in enumerate(cheapest) for c in range(len(columns)) if c != least]
        # Renaming sorts the first row, on the equally large columns that are nobody's cheapest.
        for group in equal_groups(columns):
            order += ((0, less, more) for more, less in pairwise(c for c in group if c not in cheapest))
        # Lowering one of several equal chores would make a new type.
        zeros = tuple((r, least) for r, least in enumerate(cheapest) if question.lowers and columns[least] == 1)
        for favourites in _favourites(rows, columns, cheapest) if is_hard else [()]:
            known = (*order, *favourites)
            for seconds in _second_cheapest(known, len(columns), cheapest) if is_long else [()]:
                yield OrderCase(agents, items, (*known, *seconds), question.is_generic, zeros)


def _cheapest(rows: Sequence[int], columns: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """A cheapest column for each row, in every way up to renaming equally large types."""
    seen = set()

    def extended(chosen: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        shape = sorted((columns[chosen[g[0]]], *sorted(rows[r] for r in g)) for g in equal_groups(chosen))
        if tuple(shape) in seen:
            return
        seen.add(tuple(shape))
        if len(chosen) == len(rows):
            yield chosen
            return
        fresh = {size: c for c, size in enumerate(columns) if c not in chosen}
        for c in (*fresh.values(), *dict.fromkeys(chosen)):
            yield from extended((*chosen, c))

    return extended(())


def _favourites(rows: Sequence[int], columns: Sequence[int], cheapest: Sequence[int]) -> Iterator[Order]:
    """Which of the other rows' cheapest columns each row finds cheapest, in every way up to renaming."""
    others = [[c for c in dict.fromkeys(cheapest) if c != least] for least in cheapest]
    renamings = []  # the old row at each place, and each old column's new name
    for places in permutations(range(len(rows))) if 2 < len(set(cheapest)) <= len(rows) <= _MOST_ROWS_TO_RENAME else ():
        names = {cheapest[old]: cheapest[new] for new, old in enumerate(places)}
        if all(
            (rows[old], columns[cheapest[old]], names[cheapest[old]])
            == (rows[new], columns[cheapest[new]], cheapest[new])
            for new, old in enumerate(places)
        ):
            renamings.append((places, names))
    if len(renamings) < 2:  # the split would save nothing
        yield ()
        return
    # Of each orbit the greatest stays. Others favour its first row, and sorting that one helps the solver most.
    for liked in product(*others):
        if all(liked >= tuple(names[liked[old]] for old in places) for places, names in renamings):
            yield tuple((r, liked[r], c) for r in range(len(rows)) for c in others[r] if c != liked[r])


def _second_cheapest(order: Order, columns: int, cheapest: Sequence[int]) -> Iterator[Order]:
    """Splits a case that would take minutes, on the second and third rows, so that it can be shared and resumed."""

    def choices(row: int) -> list[Order]:
        rest = [c for c in range(columns) if c != cheapest[row]]
        lowest = (c for c in rest if not any((row, other, c) in order for other in rest))
        return [tuple((row, second, c) for c in rest if c != second) for second in lowest]

    return (sum(parts, ()) for parts in product(*map(choices, range(len(cheapest))[1:3])))
