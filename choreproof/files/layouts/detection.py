"""Telling which layout a table has."""

import re

from choreproof.core.errors import InputError
from choreproof.files.documents import Document
from choreproof.files.layouts.aligned import is_aligned, read_aligned
from choreproof.files.layouts.delimited import find_delimiter, read_delimited
from choreproof.files.layouts.grids import is_grid, read_grid
from choreproof.files.layouts.latex import is_latex, read_latex
from choreproof.files.layouts.tables import Table

# An abstract in an export may hold a table of its own.
_CSV_START = re.compile(r'\s*+(?!# )[^\n\\%|&]*[\w"][,;\t][\w"]')


def read_table(document: Document) -> Table:
    if document.is_workbook:
        from choreproof.files.layouts.workbooks import sheet_rows

        return Table(lambda: enumerate(sheet_rows(document), 1), document.notes)
    if re.match(r"\s*+<(?:!doctype|html|table|div)\b", document.head, re.IGNORECASE):
        raise InputError("this is a web page: copy the table's cells from the browser, or save them as CSV")
    may_be_pasted = document.has_suffix(".tex", ".md") or not _CSV_START.match(document.head)
    if may_be_pasted and is_latex(document):
        return read_latex(document)
    if may_be_pasted and is_grid(document):
        return read_grid(document)
    delimiter = find_delimiter(document)
    if delimiter == " " and is_aligned(document):
        return read_aligned(document)
    return read_delimited(document, delimiter)
