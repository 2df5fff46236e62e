"""Drawing planted instances that differ in size, in the kind of numbers, in the partition and in the zeros."""

from collections.abc import Callable
from fractions import Fraction
from random import Random

from choreproof.auditing.large.planted import Item, Planted
from choreproof.core.numbers import Exact, simplest
from choreproof.core.scheduler.sweep import Size

Draw = Callable[[], Exact]
Bundles = list[list[Exact]]  # the costs in each of n bundles
Family = Callable[[Random, int, int, Draw], Bundles]  # from n and the most items, an MMS partition

# Bundles of one load that longest-first does not find.
_HARD_CORES = (
    ((3, 3), (2, 2, 2)),
    ((5, 4), (5, 4), (3, 3, 3)),
    ((7, 5), (4, 4, 4)),
    ((4, 4, 4), (3, 3, 3, 3)),
    ((7, 5), (7, 5), (6, 6), (4, 4, 4)),
)
# Past 32 and 64 bits, past the precision of a float, and past its range at either end.
_HUGE = (2**31, 10**12, 2**53, 2**64, 10**30)
_WHOLE_UNITS: tuple[Exact, ...] = (*[1] * 10, 1000, 2**62 + 1, 10**400)
_FRACTIONS: tuple[Exact, ...] = (Fraction(1, 10), Fraction(1, 7), Fraction(1, 10**15), Fraction(1, 10**400))


def draw(chance: Random, size: Size, family: Family, costly: int, unit: Exact | None = None) -> Planted:
    """At most `costly` items are in M⁺, and items of M⁰ fill it up to its size. The planted partition is optimal."""
    n, m = size
    cost = _costs(chance)
    bundles = family(chance, n, costly, cost) if costly > 1 else [[cost()] * costly]
    chance.shuffle(bundles)
    items = [Item(each, bundle=j) for j, bundle in enumerate(bundles) for each in bundle]
    zeros, dearer = _zeros(chance, n), chance.choice((1, 1, 1, m))
    items += [Item(cost() * dearer, frozenset(zeros())) for _ in range(m - len(items))]
    chance.shuffle(items)
    orders: list[Callable[[Item], Exact]] = [
        *[lambda item: 0] * 4,
        lambda item: item.cost,
        lambda item: -item.cost,
        lambda item: bool(item.free_for),
        lambda item: not item.free_for,
    ]
    items.sort(key=chance.choice(orders))
    is_small = n * len(items) <= 5000 and len(items) <= 300  # fractions are slow
    unit = unit or chance.choice((*_WHOLE_UNITS, *_FRACTIONS * is_small))
    return Planted(n, tuple(item._replace(cost=simplest(item.cost * unit)) for item in items))


def with_an_item_each(instance: Planted) -> Planted:
    """Each agent alone has one more item free, too dear for others to want her bundle. Any mix-up of owners shows."""
    dear = sum(item.cost for item in instance.items) + 1
    return Planted(instance.n, (*instance.items, *(Item(dear, frozenset({i})) for i in range(instance.n))))


def _costs(chance: Random) -> Draw:
    huge, few = chance.choice(_HUGE), [chance.randint(1, 30) for _ in range(3)]
    kinds: list[Draw] = [
        lambda: few[0],
        lambda: chance.choice(few),
        lambda: chance.randint(1, 9),
        lambda: chance.randint(1, 200),
        lambda: chance.randint(1, 10 ** chance.randint(1, 7)),
        lambda: chance.randint(500, 1000),
        lambda: chance.randint(1, huge),
        lambda: 2 ** chance.randrange(80),
        lambda: huge + chance.randrange(20),
        lambda: chance.choice((0, huge, huge)) + chance.randint(1, 20),
    ]
    return chance.choice(kinds)


def _zeros(chance: Random, n: int) -> Callable[[], list[int]]:
    """Who has an item of M⁰ free."""
    agents, one, groups = list(range(n)), chance.randrange(n), chance.randint(1, min(n, 5))
    kinds: list[Callable[[], list[int]]] = [
        *[lambda: [chance.randrange(n)]] * 3,
        lambda: chance.sample(agents, min(n, 3)),
        lambda: chance.sample(agents, chance.randint(1, n)),
        lambda: chance.sample(agents, max(1, n - 1)),
        lambda: [one],
        lambda: [chance.choice(agents[-3:])],
        lambda: agents[chance.randrange(n) :],
        lambda: agents[chance.randrange(groups) :: groups],
    ]
    return chance.choice(kinds)


def level(chance: Random, n: int, most: int, cost: Draw) -> Bundles:
    """One last item in each bundle brings all of them to the same load."""
    if most < 2 * n:
        return scattered(chance, n, most, cost)
    bundles = [[cost() for _ in range(j, most - n, n)] for j in range(n)]
    load = max(map(sum, bundles)) + chance.choice((1, cost()))
    return [[*bundle, load - sum(bundle)] for bundle in bundles]


def scattered(chance: Random, n: int, most: int, cost: Draw) -> Bundles:
    """One item is as dear as any bundle, and the others lie anywhere."""
    return _beside_a_giant(chance, n, most, cost, n - 1)


def piled(chance: Random, n: int, most: int, cost: Draw) -> Bundles:
    """The others lie in one or two bundles, so that Phase 1 has to move nearly all of them."""
    return _beside_a_giant(chance, n, most, cost, min(n - 1, chance.choice((1, 1, 2))))


def evenly_piled(chance: Random, n: int, most: int, cost: Draw) -> Bundles:
    """With costs that are nearly equal, moving the dearest first is no quicker. Ties would slow every move down."""
    return _beside_a_giant(chance, n, most, lambda: chance.randint(10**6, 11 * 10**5), 1)


def _beside_a_giant(chance: Random, n: int, most: int, cost: Draw, used: int) -> Bundles:
    if n == 1:
        return [[cost() for _ in range(most)]]
    bundles: Bundles = [[] for _ in range(n - 1)]
    for _ in range(most - 1):
        bundles[chance.randrange(used)].append(cost())
    return [*bundles, [max(map(sum, bundles)) or cost()]]


def graham(chance: Random, n: int, most: int, cost: Draw) -> Bundles:
    """Graham's worst case for longest-first, which has 2n + 1 items."""
    if most <= 2 * n:
        return repeated(chance, n, most, cost)
    pairs: Bundles = [[2 * n - 1 - j // 2, n + 1 + j // 2] for j in range(n - 1)]
    return [[n, n, n], *pairs]


def repeated(chance: Random, n: int, most: int, cost: Draw) -> Bundles:
    """Copies of a small hard case, and bundles of one item. Few costs differ, which keeps a search short."""
    core, unit = chance.choice(_HARD_CORES), cost()
    extra = sum(map(len, core)) - len(core)
    copies = min(n // len(core), (most - n) // extra)
    if copies < 1:
        return scattered(chance, n, most, cost)
    bundles = [[unit * size for size in bundle] for bundle in core * copies]
    return bundles + [[sum(bundles[0])] for _ in range(n - len(bundles))]


def lengthened(chance: Random, n: int, most: int, cost: Draw) -> Bundles:
    """The smallest hard case, with as many more of its cheaper item in each bundle as there is room for."""
    unit, more = cost(), (most - 3 * n) // n
    if more < 0 or n < 2:
        return scattered(chance, n, most, cost)
    return [[unit * size for size in (*_HARD_CORES[0][j > 0], *[2] * more)] for j in range(n)]


def sandy(chance: Random, n: int, most: int, cost: Draw) -> Bundles:
    """Hard cases, with the same tiny items in each bundle. The approximation scheme treats those apart."""
    bundles = repeated(chance, n, most // 2, lambda: 1000 * most * cost())
    sand = [chance.randint(1, 9) for _ in range(most // 2 // n)]
    is_level = len(set(map(sum, bundles))) == 1
    return [[*bundle, *sand] for bundle in bundles] if is_level else bundles
