"""Going through a set in one order, where every order would end alike.

If each round of a loop leaves all that it can reach as it found it, then no round can tell which came before it. The
rounds may still add to sets and totals that none of them reads. A loop that turns out otherwise is run again, in
every order.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from choreproof.smt.code.stand_ins.set_orders import AnyOrder, Order
from choreproof.smt.code.stand_ins.snapshots import Snapshot, process_state
from choreproof.smt.code.values.paths import Shortcut, current


class Loop(NamedTuple):
    """How a loop uses the variables of its function. Those that carry nothing from round to round are left out."""

    read: tuple[str, ...]
    added_to: tuple[str, ...]  # only as in `name.add(...)`
    totals: tuple[str, ...]  # only as in `name += ...`


class IndependentRounds:
    """One pass through a set, which checks after each round that it had no side effect."""

    def __init__(self, order: Order, reached: Callable[[], list[Any]], unread: Sequence[Any]) -> None:
        self.order, self.round = order, 0
        self.checks: list[Callable[[], bool]] = []  # more that must hold after the last round
        self.additions: dict[int, Any] = {}  # for `sets`, which records here what was added in which round
        self.rivals: dict[int, Any] = {}  # likewise for `set_rivals`, with equal objects
        self._reached = reached
        path = current.path
        self._number, path.loop_count = path.loop_count, path.loop_count + 1
        was_checked = self._number in path.passed_loops
        self._before = None if was_checked else Snapshot(self.roots(), without=unread)
        self.shortcut: Shortcut | None = (
            path.take_shortcut(self) if not self._before or self._before.is_complete else None
        )

    def roots(self) -> list[Any]:
        return [self.order.collection, *self._reached(), *current.path.changed_state(), process_state()]

    def __iter__(self) -> Iterator[Any]:
        for self.round, element in enumerate(self.order.elements):  # noqa: B020
            yield element
            if self._before and not current.path.is_retracing:
                self.require(self._before.still_holds(self.roots()))
        self.require(all(check() for check in self.checks))
        current.path.end_shortcut(self.shortcut)
        current.path.passed_loops[self._number] = len(current.path.questions)

    def require(self, condition: bool) -> None:
        if not condition:
            current.path.abandon_shortcut(self.shortcut)


def in_independent_rounds(
    iterator: Any, reached: Callable[[], list[Any]], unread: Sequence[Any] = ()
) -> IndependentRounds | None:
    """Make the iterator of a set take one order. None if it stays as it is."""
    if type(iterator) is not AnyOrder or iterator.has_begun or current.path.one_order_serves:
        return None
    rounds = IndependentRounds(iterator.order, reached, unread)
    if rounds.shortcut is None:
        return None
    iterator.source, iterator.has_begun = iter(rounds), True
    return rounds


def open_rounds() -> list[IndependentRounds]:
    """Outermost first."""
    return [shortcut.owner for shortcut in current.path.shortcuts]
