"""Reading an allocation made elsewhere."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from choreproof.core.errors import InputError
from choreproof.core.file_paths import PathLike
from choreproof.core.instance import Instance
from choreproof.files.allocations.assignments import read_assignment
from choreproof.files.allocations.rosters import Roster
from choreproof.files.documents import opened
from choreproof.files.layouts.detection import read_table
from choreproof.files.layouts.frames import as_table
from choreproof.files.layouts.literals import is_literal, read_literal
from choreproof.files.objects import check_direction, find_object, is_about_goods, names_in
from choreproof.files.sources import ArrayLike, Reading
from choreproof.files.values import Notes, is_list, shown

AllocationSource = PathLike | Sequence[Iterable[int | str]] | Mapping[Any, Any] | ArrayLike


def load_allocation(source: AllocationSource, reading: Reading, notes: list[str], goods: bool) -> list[list[int]]:
    """Bundles of item indices. Whether they are a complete allocation is for the claims to say."""
    instance = reading.instance
    agents = Roster("agent", instance.n, instance.agent_name, bool(instance.agents))
    items = Roster("item", instance.m, instance.item_name, bool(instance.items))
    for aliases in zip(*reading.contacts):
        agents.add_aliases(aliases)

    def from_data(data: Any, notes: Notes) -> list[list[int]]:
        check_direction(is_about_goods(data), goods)
        if table := as_table(data, notes):
            return read_assignment(table, agents, items, reading.contacts, goods)
        return _from_values(data, agents, items)

    if not isinstance(source, str | os.PathLike):
        return from_data(source, Notes(notes))
    with opened(source, notes) as document:
        if is_literal(document):
            return from_data(read_literal(document), document.notes)
        return read_assignment(read_table(document), agents, items, reading.contacts, goods)


def _from_values(data: Any, agents: Roster, items: Roster) -> list[list[int]]:
    if isinstance(data, Mapping) and not all(agents.knows(str(key)) for key in data):
        if fields := find_object(data, "allocation"):
            data, nameless = fields["allocation"], Instance(())
            agents.expect(names_in(fields, "agent"), nameless.agent_name)
            items.expect(names_in(fields, "item"), nameless.item_name)
        elif all(re.fullmatch(r"[0-9]{1,9}", str(key)) for key in data):  # JSON's keys are always text
            data = {int(key): bundle for key, bundle in data.items()}
        elif "schema" in data or "costs" in data:
            data = None
    if data is None:
        raise InputError("it holds no allocation")
    if not isinstance(data, Mapping) and not is_list(data):
        raise InputError(f"an allocation is a list of bundles, or a mapping from agents to them, not {shown(data)}")
    if not isinstance(data, Mapping) and len(data) != agents.saved_count:
        return [_bundle(bundle, items) for bundle in data]
    bundles: dict[int, list[int]] = {}
    for agent, bundle in data.items() if isinstance(data, Mapping) else enumerate(data):
        if (i := agents.find(agent)) in bundles:
            raise InputError(f"the allocation names the agent {shown(agent)} twice")
        bundles[i] = _bundle(bundle, items)
    return [bundles.get(i, []) for i in range(agents.count)]


def _bundle(bundle: Any, items: Roster) -> list[int]:
    if not isinstance(bundle, Iterable) or isinstance(bundle, str | bytes | Mapping):
        raise InputError(f"a bundle is a list of items, not {shown(bundle)}")
    return list(map(items.find, bundle))
