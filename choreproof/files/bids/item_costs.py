"""What each paper costs a reviewer who did not bid on it."""

import os
from collections.abc import Mapping, Sequence
from itertools import dropwhile, islice
from typing import Any

from choreproof.core.errors import InputError
from choreproof.core.file_paths import PathLike
from choreproof.core.numbers import Exact
from choreproof.files.bids.columns import PAPER_HEADINGS
from choreproof.files.documents import opened
from choreproof.files.layouts.detection import read_table
from choreproof.files.layouts.literals import is_literal, read_literal
from choreproof.files.layouts.tables import TITLE_ROWS, Table
from choreproof.files.limits import MAX_ITEMS, check_size
from choreproof.files.values import CostReader, distinct_names, is_meant_as_cost, is_text, shown

ItemCosts = PathLike | Mapping[Any, Any]

_HEADINGS = {
    "paper": (*PAPER_HEADINGS, "id", "#", "name", "title"),
    "cost": ("cost", "costs", "pages", "page count", "length", "size", "weight"),
}


def read_item_costs(source: ItemCosts, notes: list[str]) -> dict[str, Exact]:
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "items") or hasattr(source, "columns"):
            raise InputError(f"item costs are a path, or a mapping from each paper to its cost, not {shown(source)}")
        return _from_mapping(dict(source.items()))
    with opened(source, notes) as document:
        if not is_literal(document):
            return _from_table(read_table(document))
        if not isinstance(data := read_literal(document), Mapping):
            raise InputError("item costs in JSON are an object from each paper's name to its cost")
        return _from_mapping(data)


def _from_mapping(costs: Mapping[Any, Any]) -> dict[str, Exact]:
    places = [f"the cost of {shown(name)}" for name in costs]
    return _priced([str(name).strip() for name in costs], places, list(costs.values()), places, CostReader())


def _from_table(table: Table) -> dict[str, Exact]:
    for columns, header in table.headers(_HEADINGS):
        if len(columns) == len(_HEADINGS):
            paper, cost = columns["paper"], columns["cost"]
            rows = list(islice(table.records(header, columns), MAX_ITEMS + 1))
            break
    else:
        paper, cost, rows = 0, 1, list(islice(table.rows(), MAX_ITEMS + TITLE_ROWS))
        rows = list(dropwhile(lambda row: len(row.cells) == 1 and is_text(row.cells[0]), rows)) or rows[-1:]  # titles
        if rows[0].cell(cost)[:1].isalpha() and not is_meant_as_cost(rows[0].cell(cost)):
            rows = rows[1:]  # a header in other words
        if wide := next((row for row in rows if len(row.cells) > 2), None):
            raise InputError(f"row {wide.number} has over two cells: head the columns to read 'paper' and 'cost'")
    names, name_places = [row.cell(paper) for row in rows], [row.place(paper) for row in rows]
    costs, cost_places = [row.cell(cost) for row in rows], [row.place(cost) for row in rows]
    return _priced(names, name_places, costs, cost_places, CostReader(table.plain_number))


def _priced(
    names: Sequence[str], name_places: Sequence[str], values: Sequence[Any], places: Sequence[str], reader: CostReader
) -> dict[str, Exact]:
    if not names:
        raise InputError("the item costs name no paper")
    check_size(1, len(names))
    papers = distinct_names(names, "paper", name_places.__getitem__)
    prices: dict[str, Exact] = {}
    for paper, cost, place in zip(papers, reader.row(values, places.__getitem__), places):
        if isinstance(cost, float):
            raise InputError(f"{place}: a paper's cost must be finite")
        prices[paper] = cost
    return prices
