"""Costs that are looked up by name, in a dictionary for each agent."""

from collections.abc import Mapping
from typing import Any

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import Number
from choreproof.files.limits import check_size
from choreproof.files.matrices.guesses import are_items_outside
from choreproof.files.matrices.totals import without_totals
from choreproof.files.objects import COST_KEYS, find_object
from choreproof.files.values import CostReader, Notes, counts_off, distinct_names, is_list, shown, some


def is_nested_mapping(data: Any) -> bool:
    if not isinstance(data, Mapping) or not data:
        return False
    if (key := _wrapper(data)) is not None:
        return isinstance(data[key], Mapping) or (
            is_list(data[key]) and any(isinstance(row, Mapping) for row in data[key])
        )
    if {"schema", "agents"} & data.keys() or find_object(data, "costs") is not None:
        return False
    return all(hasattr(row, "items") or (is_list(row) and not any(map(is_list, row))) for row in data.values())


def _wrapper(data: Mapping[Any, Any]) -> str | None:
    return next((key for wanted in COST_KEYS for key in data if str(key).lower() == wanted), None)


def read_mapping(data: Mapping[Any, Any], notes: Notes, like_pandas: bool, side: str | None) -> Instance:
    """`side` is "rows" if the user says that the outer keys are the agents."""
    if (key := _wrapper(data)) is not None:
        if ignored := [str(other) for other in data if other not in (key, "schema", "goods")]:
            notes.leave_out(f"the keys {some(ignored)}", f"only {shown(key)} was read, and not {some(ignored)}")
        rows = data[key]
        data = rows if isinstance(rows, Mapping) else dict(enumerate(rows))
    instance = from_mapping(data, CostReader())
    is_turned = side == "columns" and instance.m > 0
    if instance.m and not side and key is None:
        has_index = any(isinstance(row, Mapping) for row in data.values()) and instance.agents and not instance.items
        is_turned, is_doubtful = are_items_outside(instance, like_pandas, bool(has_index))
        outer = f"the outer keys ({some(list(map(str, data)), 3)}) were read as"
        if is_turned:
            notes.warn(f"{outer} items, as pandas writes them; if they are agents, add --agents rows")
        elif is_doubtful:
            notes.warn(f"{outer} agents; if they are items, add --agents columns, or give pandas orient='index'")
    instance = transposed(instance) if is_turned else instance
    return instance if key else without_totals(instance, notes)


def transposed(instance: Instance) -> Instance:
    return Instance(tuple(zip(*instance.costs)), instance.items, instance.agents)


def from_mapping(data: Mapping[Any, Any], reader: CostReader) -> Instance:
    if not data:
        raise InputError("it has no rows, but there must be at least one agent")
    rows = {agent: _by_key(agent, row) for agent, row in data.items()}
    keys = list(dict.fromkeys(key for row in rows.values() for key in row))
    check_size(len(rows), len(keys))
    if all(type(key) is int for key in keys):
        keys.sort()

    def costs_of(agent: Any) -> tuple[Number, ...]:
        row = rows[agent]
        if len(row) < len(keys):
            missing = next(key for key in keys if key not in row)
            raise InputError(f"{shown(agent)} has no cost for {shown(missing)}: write 0 if it is free, or inf")
        return reader.row([row[key] for key in keys], lambda k: f"{shown(agent)}, {shown(keys[k])}")

    return Instance(tuple(map(costs_of, rows)), _names(list(rows), "agent"), _names(keys, "item"))


def _by_key(agent: Any, row: Any) -> Mapping[Any, Any]:
    if hasattr(row, "items"):  # a series of pandas too
        return row if isinstance(row, Mapping) else dict(row.items())
    if not is_list(row):
        raise InputError(f"{shown(agent)} must have a list or a dictionary of costs, not {shown(row)}")
    return dict(enumerate(row))


def _names(keys: list[Any], kind: str) -> tuple[str, ...] | None:
    """Keys that count from 0 are indices, and no names."""
    names = [str(key).strip() for key in keys]
    return None if counts_off(names, [0]) else distinct_names(names, kind, lambda k: f"the key {shown(keys[k])}")
