"""Telling what kind of input this is."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from choreproof.core.errors import InputError
from choreproof.core.file_paths import PathLike
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Matrix
from choreproof.files.bids.columns import why_no_bids
from choreproof.files.bids.costs import Bids, Contact, Free, as_instance
from choreproof.files.bids.from_table import read_bid_table
from choreproof.files.bids.item_costs import ItemCosts, read_item_costs
from choreproof.files.bids.preflib import is_preflib, read_preflib
from choreproof.files.documents import Document, opened
from choreproof.files.layouts.detection import read_table
from choreproof.files.layouts.frames import as_table, columns_as_table
from choreproof.files.layouts.latex import is_latex_for_goods
from choreproof.files.layouts.literals import is_literal, read_literal
from choreproof.files.layouts.tables import Table
from choreproof.files.matrices.from_table import read_matrix
from choreproof.files.matrices.mappings import is_nested_mapping, read_cost_list, read_mapping
from choreproof.files.objects import check_direction, is_about_goods, read_object
from choreproof.files.values import Note


class ArrayLike(Protocol):
    """A numpy array or a data frame."""

    @property
    def shape(self) -> tuple[int, ...]: ...


InstanceSource = PathLike | Instance | Matrix | Mapping[Any, Any] | ArrayLike


class Reading(NamedTuple):
    """An instance, and the bids that it was made from, if any."""

    instance: Instance
    bids: Bids | None = None

    @property
    def contacts(self) -> tuple[Contact, ...]:
        return self.bids.contacts if self.bids else ()


def load_instance(
    source: InstanceSource,
    *,
    free: Free | None = None,
    item_costs: ItemCosts | None = None,
    notes: list[str] | None = None,
    goods: bool = False,
) -> Instance:
    """A checked instance from a path, `-` or Python values. What had to be assumed is added to `notes`."""
    return read_input(source, free, item_costs, [] if notes is None else notes, goods).instance


def read_input(
    source: InstanceSource, free: Free | None, item_costs: ItemCosts | None, notes: list[str], goods: bool
) -> Reading:
    free = None if isinstance(free, tuple) and not free else free  # an option that was never repeated
    found: Instance | Bids
    if isinstance(source, str | os.PathLike):
        if isinstance(item_costs, str) and source == item_costs == "-":
            raise InputError("standard input can stand for one file only")
        with opened(source, notes) as document, _collector_paused():
            found = _from_document(document, goods)
    elif isinstance(source, Instance):
        plain = read_object(vars(source) | {"conflicts": None}, notes.append)
        found = replace(plain, conflicts=frozenset(source.conflicts))
        if not all(0 <= i < source.n and 0 <= e < source.m for i, e in source.conflicts):
            raise InputError("a conflict names an agent or item that the instance lacks")
    else:
        found = _from_values(source, notes.append, goods)
    if isinstance(found, Bids):
        if goods:
            raise InputError("bids are read as costs of chores: with --goods, give a matrix of values")
        prices = None if item_costs is None else read_item_costs(item_costs, notes)
        return Reading(as_instance(found, free, prices, notes), found)
    if free is not None or item_costs is not None:
        raise InputError("--free and --item-costs apply to bids, and this input is a matrix of costs")
    for i, row in enumerate(found.costs if goods else ()):
        if INF in row:
            raise InputError(
                f"{found.item_name(row.index(INF))} is worth inf to {found.agent_name(i)}: values must be finite"
            )
    return Reading(found)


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


def _from_document(document: Document, goods: bool) -> Instance | Bids:
    if is_literal(document):
        is_compact = document.head.startswith('{"') and '":{"' in document.head  # as pandas' to_json writes
        return _from_values(read_literal(document), document.note, goods, is_compact)
    if is_preflib(document):
        return read_preflib(document)
    check_direction(is_latex_for_goods(document), goods)
    return _from_table(read_table(document))


def _from_values(data: Any, note: Note, goods: bool, like_pandas: bool = False) -> Instance | Bids:
    check_direction(is_about_goods(data), goods)
    if table := as_table(data, note) or columns_as_table(data, note):
        return _from_table(table)
    return read_mapping(data, note, like_pandas) if is_nested_mapping(data) else read_object(data, note)


def _from_table(table: Table) -> Instance | Bids:
    if bids := read_bid_table(table):
        return bids
    try:
        return read_cost_list(table) or read_matrix(table)
    except InputError as error:
        raise InputError(why_no_bids(table, str(error))) from None
