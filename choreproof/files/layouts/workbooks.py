"""The cells of an .xlsx workbook, as text."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

import openpyxl

from choreproof.core.errors import InputError
from choreproof.files.documents import Document
from choreproof.files.limits import MAX_LINES, MAX_UNPACKED_BYTES
from choreproof.files.values import shown


def sheet_rows(document: Document) -> Iterator[list[str]]:
    try:
        with zipfile.ZipFile(document.open_bytes()) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB")
        rows = _rows(document)
        while batch := _quietly(rows):
            yield from batch
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise InputError(f"this is not a readable .xlsx workbook ({type(error).__name__})") from None


def _quietly(rows: Iterator[list[str]]) -> list[list[str]]:
    """Some more rows. The filter must not outlive the call, since a reader may stop half way."""
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
        return list(islice(rows, 50))


def _rows(document: Document) -> Iterator[list[str]]:
    with closing(_workbook(document, data_only=False)) as workbook:
        sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
        filled = [sheet for sheet in sheets if any(v is not None for row in _values(sheet) for v in row)]
        filled = [sheet for sheet in filled if any(map(_may_be_data, _values(sheet)))] or filled
        if not filled:
            return
        sheet = workbook.active if workbook.active in filled else filled[0]
        if len(filled) > 1:
            document.notes.warn(f"of its {len(filled)} sheets with data, only {shown(sheet.title)} was read")
            document.notes.leave_out("the other sheets")
        results: Iterator[tuple[int, tuple[Any, ...]]] | None = None
        for number, row in enumerate(_values(sheet), 1):
            if formulas := [k for k, value in enumerate(row) if _may_be_formula(value)]:
                results = results or enumerate(_values(_workbook(document, data_only=True)[sheet.title]), 1)
                row = next(values for at, values in results if at == number)
                if unsaved := [k for k in formulas if row[k] is None]:
                    place = f"row {number}, column {unsaved[0] + 1}"
                    raise InputError(f"{place}: the formula has no saved result: open and save the workbook")
            # A spreadsheet shows 15 digits, and any more are the noise of its binary arithmetic.
            yield ["" if v is None else f"{v:.15g}" if isinstance(v, float) else str(v) for v in row]


def _workbook(document: Document, *, data_only: bool) -> Any:
    return openpyxl.load_workbook(document.open_bytes(), read_only=True, data_only=data_only, keep_links=False)


def _values(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs record too small a range, which would hide cells
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number > MAX_LINES:
            raise InputError(f"it is too long: the limit is {MAX_LINES:,} rows")
        yield row


def _may_be_data(row: tuple[Any, ...]) -> bool:
    """As opposed to a line of a cover sheet."""
    return len(row) - row.count(None) > 2 or any(isinstance(value, int | float) for value in row)


def _may_be_formula(value: object) -> bool:
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")
