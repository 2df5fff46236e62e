"""Which trials each algorithm gets. A trial depends on its number alone, so the number of jobs changes nothing."""

from fractions import Fraction
from random import Random
from typing import NamedTuple

from choreproof.auditing.algorithms import SCHEME, Algorithm
from choreproof.auditing.depths import SEED
from choreproof.auditing.large.generators import (
    Family,
    draw,
    evenly_piled,
    graham,
    lengthened,
    level,
    piled,
    repeated,
    sandy,
    scattered,
    with_an_item_each,
)
from choreproof.auditing.large.planted import FEW_ITEMS, Planted, longest_first
from choreproof.auditing.large.trials import FIRST, LAST, Trial
from choreproof.core.numbers import Exact
from choreproof.core.scheduler.sweep import Size

_FAMILIES = (level, level, scattered, piled, piled, graham, repeated, sandy)
_FEW_SIZES = 4  # of items, up to which the scheme's dynamic program is quick


class Slot(NamedTuple):
    size: Size  # with 0 items, M⁰ is empty
    family: Family | None = None  # any
    costly: int | None = None  # the most items in M⁺; any number
    is_searched: bool = False  # the exact search is quick here, although there are many items
    unit: Exact | None = None  # what every cost is a multiple of; any
    has_an_item_each: bool = False  # each agent gets one more item, free to her alone


SLOTS = (
    # Small, for the sake of the unusual numbers.
    *(Slot((1 + k % 10, 2 + k % 23)) for k in range(120)),
    # Every number of agents up to 72, and then few agents with many items.
    *(Slot((8 + k % 13, 17 + k % 47)) for k in range(80)),
    *(Slot((n, 30 + 37 * n % 110)) for n in range(21, 73)),
    *(Slot((n, 0), level, n + n % 17, unit=1, has_an_item_each=True) for n in range(11, 73)),
    *(Slot((3 + k % 4, 0), (piled, scattered)[k % 3 > 1], 90 + 6 * k) for k in range(16)),
    *(Slot((2 + k % 7, 65 + 7 * k)) for k in range(20)),
    # Where longest-first is not optimal. With no items of M⁰ to raise the shares, any excess breaks MMS.
    *(
        Slot((n, 0), repeated, n + more, True)
        for n, more in ((7, 12), (12, 14), (20, 10), (33, 5), (41, 5), (66, 5), (68, 3))
    ),
    *(Slot((n, 0), lengthened, m, True) for n, m in ((2, 24), (3, 27), (2, 40))),
    *(Slot((n, 0), repeated, 3 * n) for n in (11, 17, 26, 42, 66)),
    *(Slot((n, 0), sandy, 6 * n) for n in (4, 12, 24, 40)),
    *(Slot((40, 200), family, 200) for family in (level, piled, evenly_piled)),
    Slot((40, 200), level, 0),
    *[Slot((40, 200))] * 8,
    *(Slot(size, unit=unit) for size in ((40, 200), (66, 100)) for unit in (Fraction(1, 1001), 2**64 + 1)),
    *(Slot((n, m)) for n, m in ((66, 260), (70, 210), (101, 130), (130, 270), (130, 20))),
    # Past 256, where Python's equal ints stop being one object, and past its recursion limit of 1000.
    Slot((260, 300), scattered, 100),
    Slot((12, 520), level, 260),
    Slot((3, 1100), level, 0),
    Slot((16, 1200), evenly_piled, 1200),
    Slot((1030, 24), scattered, 12),
)
MACHINE_SIZE = (40, 200)
LARGEST = max(slot.size[0] for slot in SLOTS), max(slot.size[1] for slot in SLOTS)


def trial_for(algorithm: Algorithm, number: int) -> Trial:
    """The numbers go round and round the slots."""
    slot, chance = SLOTS[number % len(SLOTS)], Random(f"{SEED} {algorithm.name} {number}")
    n, m = slot.size
    ties = chance.choice((None, FIRST, FIRST, LAST, LAST, *[str(number)] * 3)[slot.family is not None :])
    if slot.is_searched:  # a search that stops short may still find the best partition, by luck, in one order
        ties = (FIRST, LAST)[number % 2]
    while True:
        costly = chance.choice((0, min(n, m), m // 4, m // 2, m // 2, 3 * m // 4, max(0, m - 3), m, m))
        family = slot.family or chance.choice(_FAMILIES)
        instance = draw(chance, slot.size, family, costly if slot.costly is None else slot.costly, slot.unit)
        instance = with_an_item_each(instance) if slot.has_an_item_each else instance
        if algorithm != SCHEME:
            is_searched = slot.is_searched or len(instance.costly) <= FEW_ITEMS
            return Trial(algorithm, instance, ties, is_handed=algorithm.searches and not is_searched)
        trial = Trial(algorithm, instance, ties, epsilon=chance.choice((None, *algorithm.more_epsilons)))
        if suits_the_scheme(instance, trial.factor):
            return trial


def costs_for_machines(number: int) -> list[list[Exact]]:
    """For the state machines, which check the paper's lemmas after each step."""
    return draw(Random(f"{SEED} {number}"), MACHINE_SIZE, level, MACHINE_SIZE[1] // 2, unit=1).costs


def suits_the_scheme(instance: Planted, factor: Exact) -> bool:
    """Its polynomial has a huge degree. So either longest-first must be good enough, or few large costs may differ."""
    row = [item.cost for item in instance.items]
    sizes = [row[e] for e in instance.costly]
    if len({size for size in sizes if 200 * size > instance.largest_load}) <= _FEW_SIZES or len(sizes) <= FEW_ITEMS:
        return True
    _, largest = longest_first(row, ((),) * instance.n, instance.costly)
    return largest <= factor * max(Fraction(sum(sizes), instance.n), *sizes)
