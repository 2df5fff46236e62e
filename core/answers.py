"""The ways in which a target may write an allocation."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized, ValuesView
from contextlib import suppress
from typing import Any, NamedTuple

from choreproof.core.allocations import as_allocation, from_owners
from choreproof.core.numbers import Matrix
from choreproof.core.results import Witness

BUNDLES, OWNERS, TABLE = "bundles", "owners", "table"

_FIELDS = ("bundles", "allocation", "partition", "assignment")  # of an object that holds the answer


class BadAnswer(Exception):
    """The answer follows some other convention. The message continues a sentence that starts with the target."""


class Answer(NamedTuple):
    written: Any  # as the target returned it, except that an iterator has become a list
    form: str
    bundles: Any
    is_ambiguous: bool = False  # it leaves items out in this form, and could also be meant in another


def read_answer(returned: Any, costs: Matrix, *, tables: bool | None = None) -> Answer:
    """Recognise the form of an answer. Any other is taken for bundles, so that `as_allocation` says what is wrong.

    By default it looks for a table only with several agents, since one row of a table can be a valid bundle.
    """
    n, m = len(costs), len(costs[0])
    if isinstance(returned, Iterator | ValuesView):
        returned = list(returned)
    if isinstance(returned, Mapping):
        return _from_mapping(returned, n, m)
    if not _is_sequence(returned) and hasattr(returned, "__dict__") and not isinstance(returned, Iterable):
        if (field := next((name for name in _FIELDS if hasattr(returned, name)), None)) is None:
            raise BadAnswer(f"returns a {type(returned).__name__}: return one bundle of item indices for each agent")
        return read_answer(getattr(returned, field), costs, tables=tables)
    if not _is_sequence(returned):
        return Answer(returned, BUNDLES, returned)
    parts = list(returned)
    owners = [int(part) if isinstance(part, float) and part.is_integer() else part for part in parts]
    if len(parts) == m and all(_is_owner(owner, n) for owner in owners):
        return Answer(returned, OWNERS, from_owners(list(map(_owner, owners)), n))
    if (n > 1 if tables is None else tables) and m and (marked := _owners_in_table(parts, n, m)) is not None:
        return Answer(returned, TABLE, from_owners(marked, n), is_ambiguous=None in marked and m <= 2)
    if isinstance(returned, tuple) and parts and _comes_with_more(parts, m):
        first = read_answer(parts[0], costs, tables=tables)  # as in `return bundles, loads`
        if not isinstance(as_allocation(first.bundles, costs, partial=True), Witness):
            return first._replace(written=returned)
    return Answer(returned, BUNDLES, returned)


def usual_form(call: Callable[[list[list[int]]], Any]) -> str | None:
    """The form in which the target answers at a size where no two forms look alike.

    At 2 × 2, `[[0, 1], [1, 0]]` could be a table of who gets what, or bundles that hold each item twice.
    """
    for n in (2, 3):
        costs = [[1] * 5] * n
        with suppress(BaseException):  # it may be meant for other sizes
            answer = read_answer(call([list(row) for row in costs]), costs)
            if n == 3 or not isinstance(as_allocation(answer.bundles, costs, partial=True), Witness):
                return BUNDLES if answer.is_ambiguous else answer.form
    return None


def _from_mapping(returned: Mapping[Any, Any], n: int, m: int) -> Answer:
    if returned and all(isinstance(key, str) for key in returned):
        raise BadAnswer(
            f"returns keys such as {next(iter(returned))!r}: key the bundles by the agents' indices, from 0"
        )
    if returned and all(_is_index(e, m) and _is_owner(i, n) for e, i in returned.items()):
        may_be_a_matching = len(returned) < m and all(_is_index(key, n) for key in returned)  # from agents to items
        return Answer(returned, OWNERS, from_owners([_owner(returned.get(e)) for e in range(m)], n), may_be_a_matching)
    if all(_is_index(key, n) for key in returned):
        return Answer(returned, BUNDLES, [returned.get(i, ()) for i in range(n)])
    return Answer(returned, BUNDLES, returned)


def _owners_in_table(rows: list[Any], n: int, m: int) -> list[int | None] | None:
    """A row for each agent, with a 1 under each of her items and 0 elsewhere."""
    if len(rows) != n or not all(_is_sequence(row) and len(row) == m for row in rows):
        return None
    columns = [list(column) for column in zip(*rows)]
    if not all((ones := column.count(1)) <= 1 and column.count(0) == n - ones for column in columns):
        return None
    return [column.index(1) if 1 in column else None for column in columns]


def _comes_with_more(parts: list[Any], m: int) -> bool:
    """Whether this may be an allocation followed by other values: it starts with bundles, or an owner for each item."""
    first = parts[0].values() if isinstance(parts[0], Mapping) else parts[0] if _is_sequence(parts[0]) else ()
    has_more = any(not isinstance(part, Sized) or len(part) for part in parts[1:])
    return len(first) > 0 and (all(isinstance(entry, Iterable) for entry in first) or (len(first) == m and has_more))


def _is_sequence(value: Any) -> bool:
    is_indexed = hasattr(value, "__len__") and hasattr(value, "__getitem__")
    return is_indexed and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0


def _is_owner(value: Any, n: int) -> bool:
    """None and -1 stand for nobody."""
    return value is None or _is_index(value, n, least=-1)


def _owner(value: Any) -> int | None:
    return None if value is None or (index := operator.index(value)) < 0 else index


def _is_index(value: Any, count: int, least: int = 0) -> bool:
    is_whole = type(value) is not bool and hasattr(type(value), "__index__") and not hasattr(value, "__len__")
    return is_whole and least <= operator.index(value) < count
