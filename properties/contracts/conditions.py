"""What the contracts' `pre:` and `post:` lines call. None of it is shared with the code that they judge.

CrossHair explores a path for each outcome of `and`, `or`, `all` and `any`, at tens of milliseconds a path. So
conditions on costs are joined with `&`, `|`, `every` and `some`, which give it one formula instead.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import chain, product
from typing import Any, TypeVar

from choreproof.core.allocations import from_owners
from choreproof.core.numbers import Allocation
from choreproof.reference import Phase2State
from choreproof.reference.steps import Choose

Option = TypeVar("Option")
Row = Sequence[int]
Costs = Sequence[Row]
Fairness = Callable[[Costs, Allocation], bool]


def every(conditions: Iterable[bool]) -> bool:
    return reduce(operator.and_, conditions, True)


def some(conditions: Iterable[bool]) -> bool:
    return reduce(operator.or_, conditions, False)


def at_least(least: int, *rows: Row) -> bool:
    return every(cost >= least for cost in chain(*rows))


# Inputs that are not costs. Each helper takes one path for each value, and returns plain Python objects.


def one_of(options: Sequence[Option], position: int) -> Option:
    return next((option for k, option in enumerate(options[:-1]) if position == k), options[-1])


def answering(tie_break: int) -> Choose:
    """A `choose` whose answers are the digits of `tie_break`, so that some integer gives any sequence of answers."""

    def choose(options: Sequence[Any]) -> Any:
        nonlocal tie_break
        if len(options) == 1:
            return options[0]
        tie_break, position = divmod(tie_break, len(options))
        return one_of(options, position)

    return choose


def first_items(count: int, m: int) -> tuple[int, ...]:
    return tuple(range(one_of(range(m + 1), count)))


def split(size: int, m: int) -> Allocation:
    """The first `size` of m items, and the others."""
    first = first_items(size, m)
    return first, tuple(range(len(first), m))


def two_bundles(in_second: Sequence[bool]) -> Allocation:
    return from_owners([1 if is_second else 0 for is_second in in_second], 2)


def second_turn(c: Row, shared: Sequence[bool], pays_for_e3: bool) -> tuple[Costs, Phase2State]:
    """Agent 1 has added e3 to the first bundle, and e4 remains. `shared` puts e1 and e2, which both pay for."""
    first, second = two_bundles(shared)
    costs = [[c[0], c[1], 0, c[3]], [c[0], c[1], c[2] if pays_for_e3 else 0, 0]]
    return costs, Phase2State(((*first, 2), second), (0, None), (3,))


# Fairness, straight from the definitions.


def price(row: Row, bundle: Iterable[int], without: int | None = None) -> int:
    return sum([row[e] for e in bundle if e != without])


def is_ef(costs: Costs, bundles: Allocation) -> bool:
    return every(price(row, own) <= price(row, other) for row, own in zip(costs, bundles) for other in bundles)


def is_efx(costs: Costs, bundles: Allocation) -> bool:
    return every(
        price(row, own, e) <= price(row, other) for row, own in zip(costs, bundles) for other in bundles for e in own
    )


def is_ef1(costs: Costs, bundles: Allocation) -> bool:
    return every(
        some(price(row, own, e) <= price(row, other) for e in own)
        for row, own in zip(costs, bundles)
        for other in bundles
        if own
    )


def is_within_twice_the_optimum(costs: Costs, bundles: Allocation) -> bool:
    n, paid = len(costs), sum(map(price, costs, bundles))
    others = (from_owners(owners, n) for owners in product(range(n), repeat=len(costs[0])))
    return every(paid <= 2 * sum(map(price, costs, other)) for other in others)


# What the steps must do.


def is_reduced_cost(answer: int, compare: Callable[[int, int], bool], c: Row, bundle: Sequence[int]) -> bool:
    """It is what is left when some item goes, and compares so with what is left when any item goes."""
    rests = [price(c, bundle, e) for e in bundle] or [0]
    return some(answer == rest for rest in rests) & every(compare(answer, rest) for rest in rests)


def evens_out(is_fair: Fairness, c: Row, before: Allocation, after: Allocation | None) -> bool:
    """The loop ends exactly on a fair partition. Otherwise one item moves, and both new loads lie between the old two.

    With the total fixed, that is why the largest load cannot rise and the sum of squares falls.
    """
    was_fair = is_fair([c] * len(before), before)
    if after is None:
        return was_fair
    changed = [j for j, (old, new) in enumerate(zip(before, after, strict=True)) if set(old) != set(new)]
    if _items(after) != _items(before) or len(changed) != 2:
        return False
    least, big = sorted(changed, key=lambda j: len(before[j]) - len(after[j]))
    low, high = price(c, before[least]), price(c, before[big])
    between = every((low < price(c, after[j])) & (price(c, after[j]) < high) for j in changed)
    return len(after[big]) == len(before[big]) - 1 and between & (was_fair ^ True)


def no_c_bar_rises(c: Row, before: Allocation, after: Allocation | None) -> bool:
    """No new bundle's c̄ is above the largest old one."""
    return every(
        some(every(price(c, new, e) <= price(c, old, f) for f in old) for old in before if old for e in new)
        for new in after or ()
        if new
    )


def is_efx_with_its_loads(c: Row, bundles: Allocation, loads: Sequence[Any]) -> bool:
    are_current = every(load == price(c, bundle) for load, bundle in zip(loads, bundles, strict=True))
    return _items(bundles) == list(range(len(c))) and are_current & is_efx([c] * len(bundles), bundles)


def modifiers_hold_favourites(costs: Costs, state: Phase2State) -> bool:
    return every(
        price(costs[agent], own) <= price(costs[agent], other)
        for own, agent in zip(state.bundles, state.last)
        for other in state.bundles
        if agent is not None
    )


def is_a_fair_turn(costs: Costs, before: Phase2State, agent: int, after: Phase2State) -> bool:
    """One bundle gains just what is free to the agent and becomes hers, and last modifiers hold their favourites."""
    if after.last.count(agent) != 1:
        return False
    j, free = after.last.index(agent), [e for e in before.remaining if not costs[agent][e]]
    expected = [
        (sorted([*own, *free]), agent) if k == j else (sorted(own), before.last[k])
        for k, own in enumerate(before.bundles)
    ]
    return (
        list(zip(map(sorted, after.bundles), after.last)) == expected
        and sorted([*after.remaining, *free]) == sorted(before.remaining)
        and modifiers_hold_favourites(costs, after)
    )


def _items(bundles: Iterable[Iterable[int]]) -> list[int]:
    return sorted(chain(*bundles))
