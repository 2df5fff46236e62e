"""The arbitrary choices of the paper.

Each step is offered to `choose`, even when it is the only option, so a `choose` that takes notes is also a trace.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

Option = TypeVar("Option")
Choose = Callable[[Sequence[Any]], Any]


class NextItem(NamedTuple):
    """Of equally costly items, this one is placed next."""

    item: int


class Place(NamedTuple):
    """Phase 1 puts an item of M⁺ in a bundle."""

    item: int
    bundle: int


class Move(NamedTuple):
    """Phase 1 moves an item from the big bundle to the least one."""

    item: int
    big: int
    least: int


class NextAgent(NamedTuple):
    """This agent has the next turn in Phase 2."""

    agent: int


class Modify(NamedTuple):
    """Phase 2: an agent adds the remaining items that are free to her to a bundle."""

    agent: int
    bundle: int
    items: tuple[int, ...]


class Give(NamedTuple):
    """Phase 3: an agent who is nobody's last modifier takes an unmodified bundle."""

    agent: int
    bundle: int


def first(options: Sequence[Option]) -> Option:
    return options[0]


def in_any_order(options: list[Option], choose: Choose) -> Iterator[Option]:
    while options:
        chosen = choose(options)
        options.remove(chosen)
        yield chosen
