"""Backtracking over the allocations of one instance: a bundle for each agent in turn, of those that the tables allow.

A bundle is its number in `Bundles`. Agents with equal rows are called twins.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

from choreproof.core.numbers import INF, Allocation, Matrix, Number, in_whole_numbers
from choreproof.smt.existence.agent_and_item_types import Groups, equal_groups, takers
from choreproof.smt.existence.conjunctions import Conjunction, Judge
from choreproof.smt.existence.one_instance.bundle_tables import Bundles, Tables

_MOST_BUNDLES = 2**19
_MOST_ENTRIES = 2**23  # in all the tables of one claim
_MOST_FOR_TWO = 2**13  # two agents look at each entry once, and small tables are quicker
# Work is counted in bundles looked at, so that it does not depend on the machine.
_WORK_OF_A_STEP = 100
_WORK_OF_A_CHECK = 500


class Backtracking:
    """Finds an allocation that meets the claims or, with `widest`, the one that meets them by the widest margin."""

    def __init__(
        self, wanted: Conjunction, costs: Matrix, *, widest: bool = False, accepts: Judge | None = None
    ) -> None:
        self.found: Allocation | None = None
        self._wanted, self._widest = wanted, widest
        # The largest set of twins chooses first, since they have the least freedom.
        twins = sorted(equal_groups(map(tuple, costs), wanted.is_symmetric), key=len, reverse=True)
        agents = [i for group in twins for i in group]
        self._costs, self._turns = in_whole_numbers([costs[i] for i in agents]), list(map(agents.index, sorted(agents)))
        self._accepts = accepts or wanted.judge(costs)
        self._needed: Number = 0  # the margin that a further allocation must have

    def run(self) -> Allocation | None:
        for _ in self.steps():
            pass
        return self.found

    def steps(self) -> Iterator[int]:
        """The work of each step. Once they end, `found` is the answer."""
        costs, n, symmetric = self._costs, len(self._costs), self._wanted.is_symmetric
        most_bundles = min(_MOST_BUNDLES, _MOST_ENTRIES // n**2 if n > 2 else _MOST_FOR_TWO)
        tabled, others = _split(equal_groups(zip(*costs), symmetric), most_bundles)
        self._bundles = bundles = Bundles(tabled)
        for self._given in _hand_outs(costs, others):
            self._tables = Tables(self._wanted.claims, costs, bundles, self._given)
            twins = equal_groups(zip(map(tuple, costs), self._given), symmetric)
            self._twin = {i: group[0] for group in twins for i in group}
            options = {group[0]: self._options(group[0]) for group in twins}
            self._open_to_last = set(options[self._twin[n - 1]])
            yield 4 * n * bundles.everything
            yield from self._place([], bundles.everything, [options[self._twin[i]] for i in range(n - 1)], INF)
            if self._needed == INF:
                return

    def _options(self, i: int) -> list[int]:
        """The bundles that agent i could hold, whatever the others do, in order of her first demand."""
        tables, everything = self._tables, self._bundles.everything
        options = list(range(everything + 1))
        if barred := tables.barred.get(i):
            options = [b for b in options if not barred[b]]
        for margins in tables.margins[i]:
            options = [b for b in options if margins[b] >= 0]
        if tables.waste:
            options = [b for b in options if tables.waste[i][b] <= tables.budget]
        options = self._leaving_enough(options, i, [], everything, len(self._costs) - 1)
        if tables.rivalries and len(self._costs) > 2:  # else `_window` is never asked
            options.sort(key=tables.rivalries[0].demands[i].__getitem__)
        return options

    def _place(self, chosen: list[int], left: int, options: list[list[int]], margin: Number) -> Iterator[int]:
        """`options` has a list for each agent still to be served, but the last, who gets what is left."""
        i, sizes = len(chosen), self._bundles.sizes
        if not options:
            if left in self._open_to_last and (margin := min(margin, self._margin(chosen, left))) >= self._needed:
                yield _WORK_OF_A_CHECK
                bundles = self._bundles.allocation([*chosen, left], self._given)
                if self._accepts(allocation := tuple(bundles[turn] for turn in self._turns)):
                    self.found, self._needed = allocation, margin + 1 if self._widest else INF
            return
        mine = options[0]
        if stranded := self._tables.stranded.get(i):
            mine = [b for b in mine if not stranded[left - b]]
        mine = self._leaving_enough(mine, i, chosen, left, len(options))
        if len(options) == 1:
            rests = [left - b for b in mine if left - b in self._open_to_last]
            for h, held in enumerate(chosen):
                rests = self._beside(rests, i + 1, h, held)
            for demands, offers, _, _ in self._tables.rivalries:
                (demand, last_demand), offer, last_offer = demands[i:], offers[i][-1], offers[-1][i]
                rests = [b for b in rests if demand[left - b] <= offer[b] and last_demand[b] <= last_offer[left - b]]
            mine = [left - b for b in rests]
        yield _WORK_OF_A_STEP + 4 * len(options[0])
        # Bundles of equal size come first: they are fair over the widest range of costs.
        for b in sorted(mine, key=lambda b: abs(sizes[b] * (len(options) + 1) - sizes[left])):
            if margin < self._needed or self._needed == INF:
                return
            if (narrower := min(margin, self._margin(chosen, b))) < self._needed:
                continue
            later: list[list[int]] = []
            for j, theirs in enumerate(options[1:], i + 1):
                theirs = self._window(theirs, j, i, b)
                yield _WORK_OF_A_STEP + len(theirs)
                later.append(self._beside(self._within(theirs, left - b), j, i, b))
                if not later[-1]:
                    break
            else:
                yield from self._place([*chosen, b], left - b, later, narrower)

    def _margin(self, chosen: Sequence[int], b: int) -> Number:
        """By how much the next agent's bundle passes the tables, beside those already chosen."""
        tables, i = self._tables, len(chosen)
        if tables.waste and sum(waste[held] for waste, held in zip(tables.waste, [*chosen, b])) > tables.budget:
            return -1
        margins = [column[b] for column in tables.margins[i]]
        for demands, offers, _, _ in tables.rivalries:
            for h, held in enumerate(chosen):
                margins += offers[h][i][b] - demands[h][held], offers[i][h][held] - demands[i][b]
        return min(margins, default=INF)

    def _leaving_enough(self, options: list[int], i: int, chosen: list[int], left: int, rivals: int) -> list[int]:
        """Those of agent i's options after which the rest can still keep her, and those before her, from envy."""
        needed = self._needed
        for demands, offers, pooled, bonus in self._tables.rivalries:
            if pooled and rivals:
                demand, pool, extra = demands[i], pooled[i], needed - bonus[i]
                options = [b for b in options if rivals * (demand[b] + extra) <= pool[left - b]]
                for h, held in enumerate(chosen):
                    least, pool = rivals * (demands[h][held] + needed - bonus[h]), pooled[h]
                    options = [b for b in options if least <= pool[left - b]]
                # Goods must also be left for each set of twins still to come, who all want as much as this.
                waiting = (self._twin[j] for j in range(len(chosen), len(self._costs)) if j != i)
                for j, twins in Counter(waiting).items() if self._wanted.goods else ():
                    demand, offer = demands[j], offers[j][i]
                    options = [b for b in options if demand[left - b] <= twins * offer[b]]
        return options

    def _window(self, options: list[int], j: int, i: int, held: int) -> list[int]:
        """A quick first cut of `_beside`, from the order of the options."""
        if not self._tables.rivalries:
            return options
        demands, offers, _, _ = self._tables.rivalries[0]
        key = demands[j].__getitem__
        start = bisect_left(options, demands[i][held], key=key) if offers[i][j] is demands[j] else 0
        return options[start : bisect_right(options, offers[j][i][held] - self._needed, key=key)]

    def _within(self, options: list[int], left: int) -> list[int]:
        packed, guards = self._bundles.packed, self._bundles.guards
        room = packed[left] | guards
        return [b for b in options if (room - packed[b]) & guards == guards]

    def _beside(self, options: list[int], j: int, i: int, held: int) -> list[int]:
        """Those of agent j's options that go with the bundle of agent i, who comes before her."""
        for demands, offers, _, _ in self._tables.rivalries:
            offer, least = offers[i][j], demands[i][held] + self._needed
            demand, most = demands[j], offers[j][i][held] - self._needed
            options = [b for b in options if offer[b] >= least and demand[b] <= most]
        # Agents with equal rows may swap bundles, so one order of theirs is enough.
        return [b for b in options if b <= held] if self._twin[i] == self._twin[j] else options


def _split(groups: Groups, most_bundles: int) -> tuple[Groups, Groups]:
    """The groups of items that the tables have room for, and the others."""
    count = 1
    for k, items in enumerate(groups):
        if (count := count * (len(items) + 1)) > most_bundles:
            return groups[:k], groups[k:]
    return groups, []


def _hand_outs(costs: Matrix, groups: Groups) -> Iterator[Allocation]:
    """Every way to hand out these items, starting with one that takes turns."""
    items = [e for group in groups for e in group]
    turns = [sorted(takers(costs, group[0]), key=lambda i: (i - k) % len(costs)) for k, group in enumerate(groups)]

    def ways(k: int) -> Iterator[tuple[int, ...]]:
        return combinations_with_replacement(turns[k], len(groups[k]))

    # An odometer, since `product` would list each group's ways first, and they can be millions.
    wheels = list(map(ways, range(len(groups))))
    showing = list(map(next, wheels))
    while True:
        owners = [i for way in showing for i in way]
        yield tuple(tuple(e for e, owner in zip(items, owners) if owner == i) for i in range(len(costs)))
        for k, wheel in enumerate(wheels):
            showing[k] = next(wheel, ())
            if showing[k]:
                break
            wheels[k] = ways(k)
            showing[k] = next(wheels[k])
        else:
            return
