"""From a path or Python values to an instance: telling what kind of input it is, and calling its reader."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, cast

from choreproof.core.errors import InputError
from choreproof.core.file_paths import PathLike
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Matrix
from choreproof.files.bids.columns import find_bid_columns, find_given_columns, holds_bids, why_no_bids
from choreproof.files.bids.costs import Bids, Contact, Free, as_instance
from choreproof.files.bids.from_table import read_bid_table
from choreproof.files.bids.item_costs import ItemCosts, read_item_costs
from choreproof.files.bids.preflib import is_preflib, read_preflib
from choreproof.files.documents import Document, opened
from choreproof.files.layouts.detection import read_table
from choreproof.files.layouts.frames import as_table, columns_as_table, rows_as_table
from choreproof.files.layouts.latex import is_latex_for_goods
from choreproof.files.layouts.literals import is_literal, read_literal
from choreproof.files.layouts.tables import Table
from choreproof.files.matrices.cost_lists import find_cost_columns, read_cost_list
from choreproof.files.matrices.from_table import read_matrix
from choreproof.files.matrices.mappings import is_nested_mapping, read_mapping, transposed
from choreproof.files.objects import check_direction, is_about_goods, read_object
from choreproof.files.table_options import GUESSED, TableOptions
from choreproof.files.values import Notes
from choreproof.reports.contents.summary import InputSummary


class ArrayLike(Protocol):
    """A numpy array or a data frame."""

    @property
    def shape(self) -> tuple[int, ...]: ...


InstanceSource = PathLike | Instance | Matrix | Mapping[Any, Any] | ArrayLike


class Reading(NamedTuple):
    """An instance, the bids that it was made from, and how it was read unless it was a plain matrix in Python."""

    instance: Instance
    bids: Bids | None = None
    summary: InputSummary | None = None

    @property
    def contacts(self) -> tuple[Contact, ...]:
        return self.bids.contacts if self.bids else ()


def load_instance(source: InstanceSource, **arguments: Any) -> Instance:
    """Just the instance from `read_input`."""
    return read_input(source, **arguments).instance


def read_input(
    source: InstanceSource,
    *,
    table: TableOptions = GUESSED,
    free: Free | None = None,
    item_costs: ItemCosts | None = None,
    notes: list[str] | None = None,
    goods: bool = False,
) -> Reading:
    """A checked instance from a path, `-` or Python values. Warnings are added to `notes`."""
    free = None if isinstance(free, tuple) and not free else free  # an option that was never repeated
    warnings = [] if notes is None else notes
    reader = _Reader(table, goods, wants_bids=free is not None or item_costs is not None, notes=Notes(warnings))
    if isinstance(source, str | os.PathLike):
        if isinstance(item_costs, str) and source == item_costs == "-":
            raise InputError("standard input can stand for one file only")
        with opened(source, warnings) as document, _collector_paused():
            reader = reader._replace(notes=document.notes)
            found = reader.from_document(document)
    elif isinstance(source, Instance):
        found = reader.from_values(vars(source) | {"conflicts": None})
        if not all(0 <= i < source.n and 0 <= e < source.m for i, e in source.conflicts):
            raise InputError("a conflict names an agent or item that the instance lacks")
        found = replace(cast(Instance, found), conflicts=frozenset(source.conflicts))
    else:
        found = reader.from_values(source)
    if isinstance(found, Bids):
        if goods:
            raise InputError("bids are read as costs of chores: with --goods, give a matrix of values")
        prices = None if item_costs is None else read_item_costs(item_costs, warnings)
        instance, bids, form = as_instance(found, free, prices, warnings), found, "bids"
    elif reader.wants_bids:
        raise InputError("--free and --item-costs apply to bids, and this input is a matrix of costs")
    else:
        instance, bids, form = found, None, "values" if goods else "costs"
    for i, row in enumerate(instance.costs if goods else ()):
        if INF in row:
            item, agent = instance.item_name(row.index(INF)), instance.agent_name(i)
            raise InputError(f"{item} is worth inf to {agent}: values must be finite")
    is_plain = isinstance(source, Instance) or not (reader.notes.source or instance.agents or instance.items)
    summary = InputSummary(reader.notes.source, form, instance, tuple(reader.notes.left_out))
    return Reading(instance, bids, None if is_plain else summary)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A long table's rows hold no cycles, yet the collector would walk them again and again as they pile up."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


class _Reader(NamedTuple):
    options: TableOptions
    goods: bool
    wants_bids: bool
    notes: Notes

    def from_document(self, document: Document) -> Instance | Bids:
        if is_literal(document):
            is_compact = document.head.startswith('{"') and '":{"' in document.head  # as pandas' to_json writes
            return self.from_values(read_literal(document), like_pandas=is_compact)
        if is_preflib(document):
            if self.options != GUESSED:
                raise InputError("a PrefLib file has a fixed layout: leave out the options for tables")
            return read_preflib(document)
        check_direction(is_latex_for_goods(document), self.goods)
        return self.from_table(read_table(document))

    def from_values(self, data: Any, like_pandas: bool = False) -> Instance | Bids:
        options, notes = self.options, self.notes
        check_direction(is_about_goods(data), self.goods)
        if table := as_table(data, notes) or columns_as_table(data, notes, bool(options.columns)):
            return self.from_table(table)
        if options.header or options.row_names or options.columns:
            if not (table := rows_as_table(data, notes)):
                raise InputError("--header, --row-names and --columns apply to a table, and this input is none")
            return self.from_table(table)
        if is_nested_mapping(data):
            return read_mapping(data, notes, like_pandas, options.agents)
        instance = read_object(data, notes)
        if options.agents == "columns" and (instance.agents or instance.items or not instance.m):
            raise InputError("this input says itself which are the agents: leave out --agents")
        return transposed(instance) if options.agents == "columns" else instance

    def from_table(self, table: Table) -> Instance | Bids:
        options = self.options
        if options.columns:
            (agent, item, cost), header = find_given_columns(table, options.headings, options.header)
            if self.wants_bids or (not self.goods and holds_bids(table, cost, header)):
                return read_bid_table(table, {"name": agent, "paper": item, "bid": cost}, header)
            return read_cost_list(table, {"agent": agent, "item": item, "cost": cost}, header)
        if options.is_for_matrix:
            return read_matrix(table, options)
        if found := find_bid_columns(table, options.header):
            return read_bid_table(table, *found)
        if options.header is not False and (found := find_cost_columns(table)):
            return read_cost_list(table, *found)
        try:
            return read_matrix(table, options)
        except InputError as error:
            raise InputError(why_no_bids(table, str(error))) from None
