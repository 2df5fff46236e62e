"""Which rows and columns of an instance to show."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, islice
from typing import NamedTuple

from choreproof.core.allocations import unallocated
from choreproof.core.numbers import Allocation, Number
from choreproof.core.results import Witness
from choreproof.properties.definitions import DEFINITIONS
from choreproof.properties.definitions.definition import Compares
from choreproof.reports.contents.exhibits import Exhibit
from choreproof.reports.names import printable

_MOST_WASTEFUL = 5  # items to show when the witness is a social cost
_FEWEST_TO_FOLD = 30  # cells; a smaller table is left to be pasted
_MOST_LISTED = 60  # agents and items whose names a note may have to list

Groups = list[list[int]]


class Cell(NamedTuple):
    text: str
    held: bool
    spared: bool  # the witness forgives this item, at this agent's number for it


class Heading(NamedTuple):
    name: str
    copies: int  # of the row or column

    def __str__(self) -> str:
        return self.name + self.mark

    @property
    def mark(self) -> str:
        return f" (×{self.copies})" if self.copies > 1 else ""


class AgentLine(NamedTuple):
    heading: Heading
    cells: list[Cell]


@dataclass(frozen=True)
class Excerpt:
    exhibit: Exhibit
    agent_groups: Groups  # those in a group have equal rows, and the first is shown
    item_groups: Groups

    @property
    def agents(self) -> list[int]:
        return [group[0] for group in self.agent_groups]

    @property
    def items(self) -> list[int]:
        return [group[0] for group in self.item_groups]

    @property
    def headings(self) -> list[Heading]:
        return [Heading(printable(self.exhibit.instance.item_name(g[0])), len(g)) for g in self.item_groups]

    @property
    def rows(self) -> list[AgentLine]:
        instance, allocation, spared = self.exhibit.instance, self.exhibit.allocation, _spared(self.exhibit)
        rows = []
        for i, *copies in self.agent_groups:
            held = set(allocation[i]) if allocation else set()
            cells = [Cell(self.exhibit.entry(instance.costs[i][e]), e in held, (i, e) == spared) for e in self.items]
            rows.append(AgentLine(Heading(printable(instance.agent_name(i)), 1 + len(copies)), cells))
        return rows

    @property
    def note(self) -> str | None:
        """What is left out, shown only once or unallocated, if anything."""
        instance = self.exhibit.instance
        sides = (
            (self.agent_groups, instance.n, "agents", instance.agent_name),
            (self.item_groups, instance.m, "items", instance.item_name),
        )
        counts = ((sum(map(len, groups)), count, noun) for groups, count, noun, _ in sides)
        parts = [f"{shown} of {count} {noun}" for shown, count, noun in counts if shown < count]
        sentences = [f"Showing {' and '.join(parts)}."] if parts else []
        if folded := [(group, name) for groups, _, _, name in sides for group in groups if len(group) > 1]:
            sentences.append("A row or column with a count stands for that many equal ones.")
            apart = [", ".join(map(name, group)) for group, name in folded if group[-1] - group[0] >= len(group)]
            sentences += [f"These are equal but not side by side: {'; '.join(apart)}."] if apart else []
        if self.exhibit.allocation and (left := len(unallocated(self.exhibit.allocation, instance.m))):
            sentences.append("1 item is unallocated." if left == 1 else f"{left} items are unallocated.")
        return " ".join(sentences) or None


def excerpt(exhibit: Exhibit, most_agents: int, most_items: int, *, in_order: bool = False) -> Excerpt:
    """All of an instance that fits; otherwise what the witness concerns, or failing that its first corner.

    With `in_order`, equal rows or columns are shown once only where they are neighbours.
    """
    instance, allocation, witness = exhibit.instance, exhibit.allocation, exhibit.witness
    if folded := _folded(exhibit, in_order or instance.n + instance.m > _MOST_LISTED):
        return Excerpt(exhibit, folded[0][:most_agents], folded[1][:most_items])
    if instance.n <= most_agents and instance.m <= most_items:
        return Excerpt(exhibit, _singly(range(instance.n)), _singly(range(instance.m)))
    items = _first(most_items, _items_concerned(exhibit, witness)) if witness else []
    agents = _first(most_agents, _agents_concerned(exhibit, witness, items)) if witness else []
    agents = agents or _first(most_agents, range(instance.n))
    held = (e for i in agents for e in allocation[i]) if allocation else range(instance.m)
    items = items or _first(most_items, held) or _first(most_items, range(instance.m))
    return Excerpt(exhibit, _singly(agents), _singly(items))


def _folded(exhibit: Exhibit, in_order: bool) -> tuple[Groups, Groups] | None:
    """Names, and costs that make a target crash, are wanted as they are."""
    instance, cells = exhibit.instance, exhibit.instance.n * exhibit.instance.m
    to_paste = exhibit.witness is not None and exhibit.witness.kind != "exists"
    if exhibit.allocation or to_paste or instance.agents or instance.items or cells < _FEWEST_TO_FOLD:
        return None
    agents, items = _equal(instance.costs, in_order), _equal(list(zip(*instance.costs)), in_order)
    return (agents, items) if 3 * len(agents) * len(items) <= 2 * cells else None


def _equal(lines: Sequence[tuple[Number, ...]], in_order: bool) -> Groups:
    if in_order:
        return [list(run) for _, run in groupby(range(len(lines)), key=lines.__getitem__)]
    groups: dict[tuple[Number, ...], list[int]] = {}
    for k, line in enumerate(lines):
        groups.setdefault(line, []).append(k)
    return list(groups.values())


def _singly(indices: Iterable[int]) -> Groups:
    return [[k] for k in sorted(indices)]


def compares(witness: Witness) -> Compares:
    return DEFINITIONS[witness.kind].family.compares if witness.kind in DEFINITIONS else "other"


def _spared(exhibit: Exhibit) -> tuple[int | None, int | None] | None:
    witness = exhibit.witness
    if witness is None or compares(witness) == "other":
        return None
    return witness.other if exhibit.goods and compares(witness) == "equity" else witness.agent, witness.item


def owners(allocation: Allocation) -> dict[int, int]:
    return {e: i for i, bundle in enumerate(allocation) for e in bundle}


def _first(count: int, indices: Iterable[int]) -> list[int]:
    return list(islice(dict.fromkeys(indices), count))


def _named_agents(witness: Witness) -> list[int]:
    return [i for i in (witness.agent, witness.other) if i is not None]


def _items_concerned(exhibit: Exhibit, witness: Witness) -> Iterator[int]:
    """The most telling first."""
    instance, allocation = exhibit.instance, exhibit.allocation
    if witness.item is not None:
        yield witness.item
    if allocation is None:
        return
    owner = owners(allocation)
    if witness.kind == "po" and witness.bundles:
        yield from (e for e, i in owners(witness.bundles).items() if owner.get(e) != i)
    elif witness.agent is not None:
        held = chain.from_iterable(allocation[i] for i in _named_agents(witness))
        yield from sorted(held, key=instance.costs[witness.agent].__getitem__, reverse=True)
    elif compares(witness) == "social":
        overpaid = {e: column[owner[e]] - min(column) for e, column in enumerate(zip(*instance.costs)) if e in owner}
        yield from sorted(filter(overpaid.get, overpaid), key=overpaid.__getitem__, reverse=True)[:_MOST_WASTEFUL]


def _agents_concerned(exhibit: Exhibit, witness: Witness, items: list[int]) -> Iterator[int]:
    instance, allocation = exhibit.instance, exhibit.allocation
    yield from _named_agents(witness)
    if allocation is None:
        return
    owner = owners(allocation)
    better_owner = owners(witness.bundles) if witness.kind == "po" and witness.bundles else {}
    for e in items:
        if e in owner:
            yield owner[e]
        if better_owner:
            yield better_owner[e]
        elif witness.agent is None:
            yield min(range(instance.n), key=lambda i: instance.costs[i][e])
