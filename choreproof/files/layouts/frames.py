"""Data frames of pandas and polars, and the lists and dictionaries that pandas makes of them."""

from collections.abc import Mapping, Sequence
from typing import Any

from choreproof.core.errors import InputError
from choreproof.files.layouts.tables import Table
from choreproof.files.limits import check_cells
from choreproof.files.values import Notes, counts_off, is_list, is_text, shown


def as_table(data: Any, notes: Notes) -> Table | None:
    """None if it is none of those."""
    if hasattr(data, "columns") and not isinstance(data, Mapping):
        return _from_frame(data, notes)
    if isinstance(data, Mapping) and is_list(data.get("data")):
        if is_list(data.get("columns")) and all(map(is_list, data["data"])):  # orient="split"
            index = data["index"] if is_list(data.get("index")) else range(len(data["data"]))
            return _table("", data["columns"], index, data["data"], notes)
        if isinstance(data.get("schema"), Mapping):  # orient="table"
            return as_table(data["data"], notes)
    if isinstance(data, list | tuple) and data and all(isinstance(record, Mapping) for record in data):
        keys = list(dict.fromkeys(key for record in data for key in record))
        check_cells(len(keys) * len(data))
        return _table("", keys, range(len(data)), [list(map(record.get, keys)) for record in data], notes)
    return None


def rows_as_table(data: Any, notes: Notes) -> Table | None:
    """A list of lists, for a user who says that it has names or headings."""
    if not is_list(data) or not all(map(is_list, data)):
        return None
    return Table(lambda: enumerate((list(map(_text, row)) for row in data), 1), notes)


def columns_as_table(data: Any, notes: Notes, is_sure: bool) -> Table | None:
    """A dictionary of columns, if one holds names. One that holds only numbers may as well be a dictionary of rows."""
    if not isinstance(data, Mapping) or {"agents", "items", "costs", "results"} & {str(key).lower() for key in data}:
        return None
    if not all(isinstance(column, Mapping) or is_list(column) for column in data.values()):
        return None
    columns = [list(column.values() if isinstance(column, Mapping) else column) for column in data.values()]
    orders = {tuple(column) if isinstance(column, Mapping) else len(column) for column in data.values()}
    has_names = any(column and all(isinstance(v, str) and is_text(v) for v in column) for column in columns)
    if len(orders) != 1 or not (has_names or is_sure):
        return None
    return _table("", list(data), range(len(columns[0])), list(zip(*columns)), notes)


def _from_frame(frame: Any, notes: Notes) -> Table:
    headings, is_pandas = list(frame.columns), hasattr(frame, "iloc")
    if is_pandas and max(frame.index.nlevels, frame.columns.nlevels) > 1:
        raise InputError("the data frame has several levels of labels: flatten them, as with reset_index()")
    # Column by column, since a row of integers and floats would become all floats.
    columns = [frame.iloc[:, k].to_numpy() if is_pandas else frame[name] for k, name in enumerate(headings)]
    corner = (frame.index.name or "") if is_pandas else ""
    return _table(str(corner), headings, frame.index if is_pandas else range(len(frame)), list(zip(*columns)), notes)


def _table(corner: str, headings: Sequence[Any], index: Any, body: Sequence[Sequence[Any]], notes: Notes) -> Table:
    names, header = list(map(_text, index)), list(map(_text, headings))
    if len(names) != len(body):
        raise InputError(f"the index has {len(names)} names, but there are {len(body)} rows")
    rows = [list(map(_text, row)) for row in body]
    if rows and header and all(row[:1] in (["True"], ["False"]) for row in rows):
        raise InputError(f"the column {shown(header[0])} holds truth values, and not numbers")
    has_names = bool(corner) or not counts_off(names, [0])
    is_named_by_column = all(row and isinstance(row[0], str) and not row[0][:1].isdigit() for row in body)
    if has_names and (corner or not is_named_by_column or not all(map(str.isdecimal, names))):
        header, rows = [corner, *header], [[name, *row] for name, row in zip(names, rows)]
    elif counts_off(header, [0]):
        rows = [[cell or "nan" for cell in row] for row in rows]  # an empty column must not pass for a margin
        return Table(lambda: enumerate(rows, 1), notes, header_row=0, is_frame=True)
    return Table(lambda: enumerate([header, *rows], 1), notes, header_row=1, is_frame=True)


def _text(value: Any) -> str:
    text = str(value)
    return "" if value is None or (text in ("nan", "<NA>") and not isinstance(value, str)) else text
