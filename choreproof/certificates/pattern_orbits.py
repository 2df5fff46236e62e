"""The patterns that the checker will ask for, and a renaming of each under which few stay different."""

from collections.abc import Iterable, Iterator
from itertools import chain

from choreproof.certificates.checker import Pattern, Scope


def cover(scope: Scope) -> Iterator[tuple[list[int], Pattern | None]]:
    """Each renaming in the checker's order, with the renamed pattern if a proof must follow."""
    patterns: Iterable[Pattern] = scope.without_items()
    for _ in range(scope.items[-1] + 1):
        kept: dict[Pattern, None] = {}
        for found in patterns:
            pattern = scope.renamed(found, order := _usual_order(found))
            yield order, pattern if pattern not in kept and scope.needs_proof(pattern) else None
            kept[pattern] = None
        patterns = chain.from_iterable(map(scope.with_one_more_item, kept))


def _usual_order(pattern: Pattern) -> list[int]:
    """The agents, sorted by what their masks show of them. Where that cannot tell them apart, the first goes first.

    Two renamings of one pattern nearly always end up equal. If they do not, it is proved twice.
    """
    agents = range(len(pattern.agents))
    items = [(size, [k for k in agents if mask >> k & 1]) for mask, size in pattern.items]
    colours = [-size for size in pattern.agents]
    while len(set(colours)) < len(colours):
        shades = [(size, sorted([colours[k] for k in members])) for size, members in items]
        views = [(colours[k], sorted([s for s, (_, members) in zip(shades, items) if k in members])) for k in agents]
        refined = list(map(sorted(views).index, views))
        if len(set(refined)) == len(set(colours)):
            chosen = refined.index(min(colour for colour in refined if refined.count(colour) > 1))
            refined = [2 * colour + (k != chosen) for k, colour in enumerate(refined)]
        colours = refined
    return sorted(agents, key=colours.__getitem__)
