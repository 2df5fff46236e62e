"""What the report of `allocate` or `check` says."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from choreproof.core.allocations import unallocated
from choreproof.core.numbers import Number, to_json
from choreproof.properties import checkers
from choreproof.reference.steps import Give, Modify, Move, Place
from choreproof.reports.contents.results import InstanceContents

if TYPE_CHECKING:  # every search loads this file, and few read one
    from choreproof.files.bids.costs import Contact

Step = Place | Move | Modify | Give


@dataclass(frozen=True, repr=False)
class AllocationContents(InstanceContents):
    """`allocation` is None when there is no valid one; the results then say why."""

    optimal_cost: Number
    steps: tuple[Step, ...] = ()  # what a built-in chose, in order
    show_trace: bool = False
    notes: tuple[str, ...] = ()  # what had to be assumed about the input
    goods: bool = False  # the amounts are then values, and `optimal_cost` is the greatest total
    contacts: "tuple[Contact, ...]" = ()  # of each reviewer, if the bids had a row for each
    load_before_balancing: int | None = None
    may_be_evened: bool = False

    @property
    def largest_load(self) -> int | None:
        """The most items that one agent holds."""
        return None if self.allocation is None else max(map(len, self.allocation))

    @property
    def unallocated(self) -> list[int]:
        return [] if self.allocation is None else unallocated(self.allocation, self.instance.m)

    @cached_property
    def agent_costs(self) -> tuple[Number, ...]:
        return tuple(map(checkers.bundle_cost, self.instance.costs, self.allocation or ()))

    @property
    def social_cost(self) -> Number | None:
        return None if self.allocation is None else checkers.social_cost(self.instance.costs, self.allocation)

    @cached_property
    def share_bounds(self) -> tuple[tuple[Number, Number], ...]:
        """For each agent, a lower and an upper bound on her maximin share."""
        return tuple(checkers.share_bounds(row, self.instance.n, self.goods) for row in self.instance.costs)

    @property
    def conflicts(self) -> tuple[tuple[int, int], ...]:
        """Each (agent, item) that is assigned despite a conflict of interest."""
        assigned = ((i, e) for i, bundle in enumerate(self.allocation or ()) for e in bundle)
        return tuple(pair for pair in assigned if pair in self.instance.conflicts)

    @property
    def warnings(self) -> tuple[str, ...]:
        agent, item = self.instance.agent_name, self.instance.item_name
        hits = (f"{agent(i)} receives {item(e)} despite a conflict of interest" for i, e in self.conflicts)
        return (*self.notes, *hits)

    def to_json(self) -> dict[str, Any]:
        instance, social_cost = self.instance, self.social_cost
        data = super().to_json()
        data |= {
            "allocation": data.get("allocation"),
            "agents": list(map(instance.agent_name, range(instance.n))),
            "items": list(map(instance.item_name, range(instance.m))),
            "agent_costs": list(map(to_json, self.agent_costs)),
            "social_cost": None if social_cost is None else to_json(social_cost),
            "optimal_cost": to_json(self.optimal_cost),
            "conflicts": [{"agent": i, "item": e} for i, e in self.conflicts],
            "warnings": list(self.warnings),
            "largest_load": self.largest_load,
        }
        if self.load_before_balancing is not None:
            data["load_before_balancing"] = self.load_before_balancing
        if left := self.unallocated:
            data["unallocated"] = left
        if self.goods:
            data["goods"] = True
        for key, column in zip(("agent_ids", "agent_emails"), zip(*self.contacts)):
            if any(column):
                data[key] = [entry or None for entry in column]
        if self.show_trace:
            data["trace"] = [{"step": type(step).__name__.lower(), **step._asdict()} for step in self.steps]
        return data
