"""A CrossHair contract for a step of your own: `crosshair check examples/own_contract.py --report_all`."""

# crosshair: max_uninteresting_iterations=1000


def lightest(loads):
    """The step: which bundle gets the next chore."""
    return min(range(len(loads)), key=loads.__getitem__)


def placing_keeps_the_loads_close(loads: tuple[int, int, int], cost: int, dearest: int) -> list[int]:
    """If no two loads differ by more than the dearest chore, that stays so.

    pre: 0 < cost <= dearest
    pre: max(loads) - min(loads) <= dearest
    post: max(_) - min(_) <= dearest
    """
    after = list(loads)
    after[lightest(loads)] += cost
    return after
