"""An instance from JSON, or from Python values."""

from collections.abc import Iterator, Mapping, Sized
from typing import Any

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import Number
from choreproof.files.bids.conflicts import mentions_a_conflict
from choreproof.files.limits import check_size
from choreproof.files.values import CostReader, Notes, distinct_names, is_list, shown

FORMAT_VERSION = 1
COST_KEYS = ("costs", "valuations", "values")


def read_object(data: Any, notes: Notes) -> Instance:
    """A list of rows, or an object that has them under "costs"."""
    found = (find_object(data, key) for key in COST_KEYS) if isinstance(data, Mapping) else [{"costs": data}]
    fields = next(filter(None, found), None)
    if fields is None:
        raise InputError('there is no "costs" key, and no counterexample that has one')
    if unread := [key for key, value in fields.items() if mentions_a_conflict(key) and _is_filled(value)]:
        notes.warn(f"the key {shown(unread[0])} was ignored: conflicts of interest are read from bids only")
    rows = _listed(next(fields[key] for key in COST_KEYS if key in fields), "costs")
    if not rows:
        raise InputError("costs has no rows, but there must be at least one agent")
    m = len(_listed(rows[0], "costs[0]"))
    check_size(len(rows), m)
    reader = CostReader()

    def costs_of(i: int) -> tuple[Number, ...]:
        row = _listed(rows[i], f"costs[{i}]")
        if len(row) != m:
            raise InputError(f"the rows are ragged: row {i + 1} has {len(row)} costs, and row 1 has {m}")
        return reader.row(row, lambda e: f"row {i + 1}, column {e + 1} of the costs")

    costs = tuple(map(costs_of, range(len(rows))))
    return Instance(costs, names_in(fields, "agent", len(rows)), names_in(fields, "item", m))


def find_object(data: Mapping[Any, Any], key: str) -> dict[str, Any] | None:
    """The object that has the key: this one or, in a report, the worst instance or the first counterexample."""
    for fields in _objects(data):
        if fields.get("schema", FORMAT_VERSION) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
            raise InputError(f"schema {shown(fields['schema'])} is unknown: this version reads schema {FORMAT_VERSION}")
        if key in fields:
            return fields
    return None


def is_about_goods(data: Any) -> bool:
    """Whether this is a counterexample or a report that was saved for goods."""
    return any(fields.get("goods") is True for fields in _objects(data))


def _objects(data: Any) -> Iterator[dict[str, Any]]:
    """This object and the parts of a report within it, with their keys in lower case."""
    if isinstance(data, Mapping):
        yield (fields := {str(name).strip().lower(): value for name, value in data.items()})
        results = fields["results"] if isinstance(fields.get("results"), list) else ()
        for inner in (*map(fields.get, ("instance", "counterexample")), *results):
            yield from _objects(inner)
        if isinstance(scope := fields.get("scope"), Mapping):  # its "costs" names a class
            yield {"goods": scope.get("goods")}


def check_direction(saved_for_goods: bool, goods: bool) -> None:
    if saved_for_goods and not goods:
        raise InputError("it was saved for goods, and is not read as chores: add --goods (goods=True in Python)")


def names_in(fields: Mapping[str, Any], kind: str, count: int | None = None) -> tuple[str, ...] | None:
    key = f"{kind}s"
    if fields.get(key) is None:
        return None
    names = _listed(fields[key], key)
    if count is not None and len(names) != count:
        raise InputError(f"{key} has {len(names)} names, but the costs are for {count}")
    for k, name in enumerate(names):
        if isinstance(name, bool) or not isinstance(name, str | int):
            raise InputError(f"{key}[{k}]: {shown(name)} is not a name")
    return distinct_names((str(name).strip() for name in names), kind, lambda k: f"{key}[{k}]") or None


def _listed(value: Any, what: str) -> Any:
    if not is_list(value) or hasattr(value, "columns"):  # a data frame would iterate over its headings
        rows = ": write one list for each agent, as in [[1, 2], [3, 4]]" * what.startswith("costs")
        raise InputError(f"{what} must be a list, not {shown(value)}{rows}")
    # A numpy matrix has no flat rows, but its array `A` has.
    return value if isinstance(value, list | tuple) else list(getattr(value, "A", value))


def _is_filled(value: Any) -> bool:
    return len(value) > 0 if isinstance(value, Sized) else value is not None
