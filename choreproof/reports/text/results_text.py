"""Reports as plain text, for the terminal and for failed assertions."""

from rich.cells import cell_len, set_cell_size

from choreproof.core.results import Counterexample, Result
from choreproof.reports.contents.allocation import AllocationContents
from choreproof.reports.contents.audit import AuditContents
from choreproof.reports.contents.excerpts import excerpt
from choreproof.reports.contents.exhibits import Exhibit, own_exhibit
from choreproof.reports.contents.results import Contents
from choreproof.reports.names import printable, shortened
from choreproof.reports.phrases import notes, ratio_sentence, result_scope, wrapped
from choreproof.reports.text.allocation_text import allocation_lines
from choreproof.reports.text.audit_text import audit_lines

_MOST_AGENTS, _MOST_ITEMS = 12, 30
_NARROWEST = 50


def as_text(report: Contents, width: int = 100) -> str:
    width = max(width, _NARROWEST)
    if isinstance(report, AuditContents):
        return "\n".join(audit_lines(report, width))
    blocks = [result_text(result, width) for result in report.results]
    if isinstance(report, AllocationContents):
        if lines := allocation_lines(report):
            blocks.insert(0, "\n".join(lines).rstrip("\n") + "\n")
    else:
        lines = ["", *wrapped(sentence, width)] if (sentence := ratio_sentence(report)) else []
        if (exhibit := own_exhibit(report)) and exhibit.allocation:
            lines += ["", *_table(exhibit, width)]
        blocks += ["\n".join(lines)] if lines else []
    if report.read:
        blocks.insert(0, printable(str(report.read)) + "\n")
    spaced = (block + "\n" if "\n\n" in block and not block.endswith("\n") else block for block in blocks)
    return "\n".join(spaced).rstrip("\n")


def result_text(result: Result, width: int = 100) -> str:
    lines = [printable(f"{result.verdict}  {result.claim}  ({result_scope(result)})")]
    for note in notes(result):
        lines += wrapped(note, width, hanging="    ")
    if result.counterexample:
        lines += _counterexample_lines(result.counterexample, width)
    return "\n".join(lines)


def _counterexample_lines(example: Counterexample, width: int) -> list[str]:
    exhibit = Exhibit.of(example)
    lines = ["", *_table(exhibit, width), "", "  " + printable(exhibit.sentence)]
    if example.traceback:
        lines += ["", *("  " + printable(line) for line in example.traceback.rstrip("\n").split("\n"))]
    return lines


def _table(exhibit: Exhibit, width: int) -> list[str]:
    """Brackets mark the allocation. Columns that do not fit continue in another block."""
    shown = excerpt(exhibit, _MOST_AGENTS, _MOST_ITEMS)
    rows = shown.rows
    names = ["", *(shortened(row.heading.name) + row.heading.mark for row in rows)]
    margin = max(map(cell_len, names))
    blank = ["  " + set_cell_size(name, margin) + " " for name in names]
    blocks = [blank]
    for k, item in enumerate(shown.headings):
        cells = [(shortened(item.name) + item.mark, False), *((row.cells[k].text, row.cells[k].held) for row in rows)]
        size = max(cell_len(text) for text, _ in cells)
        if blocks[-1] is not blank and cell_len(blocks[-1][0]) + size + 3 > width:
            blocks.append(blank)
        padded = ((" " * (size - cell_len(text)) + text, held) for text, held in cells)
        column = (f" [{text}]" if held else f"  {text} " for text, held in padded)
        blocks[-1] = [line + cell for line, cell in zip(blocks[-1], column)]
    lines = [line.rstrip() for block in blocks for line in ("", *block)][1:]
    return [*lines, "", *wrapped(shown.note, width)] if shown.note else lines
