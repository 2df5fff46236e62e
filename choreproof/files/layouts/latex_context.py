"""Where the tables of a LaTeX document are, and whether the formula around a matrix changes it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from choreproof.core.errors import InputError
from choreproof.files.values import shown

# For each environment, how many arguments come before its rows.
ARGUMENTS = {
    **dict.fromkeys(("tabular*", "tabularx", "tabulary"), 2),
    **dict.fromkeys(("tabular", "array", "longtable", "tblr", "NiceTabular"), 1),
    **dict.fromkeys((f"{kind}matrix" for kind in ("", "p", "b", "B", "v", "V", "small")), 0),
}
_NAMES = "|".join(map(re.escape, ARGUMENTS))
BEGIN = re.compile(rf"\\begin\s*+\{{(?:{_NAMES})\}}")
_MARK = re.compile(rf"\\(begin|end)\s*+\{{({_NAMES})\}}|\\.|[{{}}]")
# Where a term of a formula ends: at a relation, punctuation, a word, or the edge of the formula.
_BREAK = re.compile(
    r"\\(?:begin|end)\{[\w*]+\}(?:\{\d\})?|\\(?:[\[\]()\\]|q?quad|coloneqq|triangleq|equiv|text|caption|in\b)"
    r"|[=$&]|(?<!\\)[:,;.](?!\d)|\n\n|(?<!\S)[^\W\d]{2,}(?=[\s.,]|$)"
)
_LAYOUT = re.compile(
    r"\\(?:left|right|[bB]igg?[lr]?)(?![a-z])\s*(?:\\?[^a-zA-Z]|\\[a-zA-Z]+)|[\d.]+(?:pt|em|ex|mm|cm)"
    r"|\\(?:setlength|renewcommand|def|label|tag|color|[hv]space)\*?(?:\{[^{}]*\}|\\[a-zA-Z]+){1,2}"
    r"|\\(?:displaystyle|small|\w+size|nonumber|notag|boxed|centering|noindent|[,;:! ])|~"
)
_TRANSPOSE = r"\^\W*(?:T|top|intercal|math\w+\{T)\b"
_CHANGED_NAME = re.compile(rf"{_TRANSPOSE}|^\s*\d+\s*(?:[A-Za-z]\s*$|\\cdot)")
_NEARBY = 300  # characters


class Environment(NamedTuple):
    name: str
    body: str
    before: str
    after: str


def environments(text: str) -> Iterator[Environment]:
    """The outermost ones. A table that a macro's definition leaves open is none."""
    opened, depth = list[tuple[re.Match[str], int]](), 0
    for mark in _MARK.finditer(text):
        depth += (mark[0] == "{") - (mark[0] == "}")
        while opened and opened[-1][1] > depth and mark[0] == "}":
            opened.pop()
        if mark[1] == "begin":
            opened.append((mark, depth))
        elif mark[1] and opened and (begin := opened.pop()[0]) and not opened:
            before = text[max(begin.start() - _NEARBY, 0) : begin.start()]
            after = text[mark.end() : mark.end() + _NEARBY]
            yield Environment(begin[2], text[begin.end() : mark.start()], before, after)
    if opened:
        raise InputError(rf"\begin{{{opened[0][0][2]}}} has no \end: is it cut short?")


def check_stands_alone(table: Environment) -> None:
    """Refuse a factor, a term or a transpose beside a matrix. A subscript only gives its size."""
    if not table.name.endswith(("array", "matrix")) and not table.after.lstrip().startswith(r"\right"):
        return
    is_in_formula = re.search(r"[$=]|\\(?:[\[(]|begin\{(?!document))", table.before)
    ahead = table.before if is_in_formula else table.before.rpartition("\n")[2]
    *_, name, before = ["", *_BREAK.split(_LAYOUT.sub(" ", ahead))]
    after = re.sub(r"^[\s)}]*_(?:\{[^{}]*\}|\w+)", "", _BREAK.split(_LAYOUT.sub(" ", table.after))[0])
    for term in (before, after, name if _CHANGED_NAME.search(name) else ""):
        if term.strip("{}()[] \t\n"):
            advice = "remove it and add --agents columns" if re.search(_TRANSPOSE, term) else "work it into the costs"
            raise InputError(f"{shown(term.strip())} beside the matrix is not understood: {advice}")
