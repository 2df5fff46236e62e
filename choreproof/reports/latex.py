"""Instances as booktabs tables, to paste into a paper."""

import re
import unicodedata

from choreproof.reports.contents.allocation import AllocationContents
from choreproof.reports.contents.excerpts import Cell, Heading, excerpt
from choreproof.reports.contents.exhibits import Exhibit, own_exhibit
from choreproof.reports.contents.results import Contents
from choreproof.reports.names import printable
from choreproof.reports.phrases import notes, ratio_sentence, result_scope

_MOST_AGENTS, _MOST_ITEMS = 40, 20

_ESCAPES = {char: "\\" + char for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    # At the start of a row, these would be read as arguments of the \\ or the rule before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_LIGATURE = re.compile(r"([-',])(?=\1)")

# pdfLaTeX stops at a character that it does not know, so there it gets the code point instead.
_FALLBACK = (
    r"\providecommand{\charorcode}[2]{\ifdefined\Umathchar#1\else"
    r"\ifcsname u8:\detokenize{#1}\endcsname#1\else{[}U+#2{]}\fi\fi}"
)


def as_latex(report: Contents) -> str:
    lines = [_comment(str(report.read))] if report.read else []
    if isinstance(report, AllocationContents):
        lines += (_comment(f"warning: {warning}") for warning in report.warnings)
    for result in report.results:
        lines += map(_comment, [f"{result.verdict}  {result.claim}  ({result_scope(result)})", *notes(result)])
        if example := result.counterexample:
            exhibit = Exhibit.of(example)
            lines += [_comment(exhibit.sentence), *_tabular(exhibit), ""]
    if sentence := ratio_sentence(report):
        lines.append(_comment(sentence))
    if own := own_exhibit(report):
        lines += _tabular(own)
    elif not report.counterexample:
        return "\n".join([*lines, "% There is no instance to show.\n"])
    return "\n".join([*_needs(lines), *lines]).rstrip("\n") + "\n"


def _needs(lines: list[str]) -> list[str]:
    typeset = "".join(line for line in lines if not line.startswith("%"))
    fonts = "" if typeset.isascii() else r" and, with pdfLaTeX, \usepackage[T1]{fontenc}"
    needs = [rf"% Needs \usepackage{{booktabs}}{fonts}. A box marks who holds an item."]
    return [*needs, _FALLBACK] if r"\charorcode" in typeset else needs


def _comment(text: str) -> str:
    return f"% {printable(text)}"


def _tabular(exhibit: Exhibit) -> list[str]:
    shown = excerpt(exhibit, _MOST_AGENTS, _MOST_ITEMS, in_order=True)  # so that reading it back gives the same
    items = (
        (_escaped(heading.name) if exhibit.instance.items else f"$e_{{{e + 1}}}$") + _copies(heading)
        for e, heading in zip(shown.items, shown.headings)
    )
    return [
        *([_comment("The numbers are values of goods.")] if exhibit.goods else []),
        rf"\begin{{tabular}}{{l{'c' * len(shown.items)}}}",
        r"  \toprule",
        _row("", *items),
        r"  \midrule",
        *(_row(_escaped(row.heading.name) + _copies(row.heading), *map(_cell, row.cells)) for row in shown.rows),
        r"  \bottomrule",
        *([_row(rf"\multicolumn{{{len(shown.items) + 1}}}{{l}}{{\footnotesize {shown.note}}}")] if shown.note else []),
        r"\end{tabular}",
    ]


def _copies(heading: Heading) -> str:
    return rf" ($\times {heading.copies}$)" if heading.copies > 1 else ""


def _row(*cells: str) -> str:
    return f"  {' & '.join(cells)} \\\\"


def _cell(cell: Cell) -> str:
    cost = r"$\infty$" if cell.text == "inf" else f"${cell.text}$"
    return rf"\fbox{{{cost}}}" if cell.held else cost


def _escaped(name: str) -> str:
    spelt = "".join(map(_character, unicodedata.normalize("NFC", name)))
    return _LIGATURE.sub(r"\1\\mbox{}", spelt)


def _character(char: str) -> str:
    if char <= "ÿ":
        return _ESCAPES.get(char, char)
    return rf"\charorcode{{{char}}}{{{ord(char):04X}}}"
