"""The plain text of a LaTeX cell. A command that is not known stays, so that `2\\eps` is refused and not read as 2."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction

from choreproof.core.errors import InputError
from choreproof.files.values import composed, shown

_TOKEN = re.compile(r"\\char\d{1,3} ?|\\[a-zA-Z]+\*?\s*|\\.|.", re.DOTALL)

_ACCENTS = dict(zip("`'^~=u.\"rHvck", "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328"))
_SYMBOLS = {
    **{char: char for char in "#$%&_{}"},
    **dict.fromkeys(("dots", "ldots", "cdots", "vdots", "ddots"), "..."),
    **dict.fromkeys((" ", "\\", ",", ";", ":", "quad", "qquad", "newline"), " "),
    **dict(zip(("ss", "o", "O", "l", "L", "ae", "AE", "aa", "AA", "i"), "ßøØłŁæÆåÅi")),
    **dict.fromkeys(("times", "cdot"), "×"),
    **dict.fromkeys(("star", "ast", "dagger"), "*"),
    **dict.fromkeys(("Sigma", "sum"), "Σ"),
    **dict.fromkeys(("textbackslash", "backslash", "setminus"), "\\"),
    "infty": "∞",
    "textasciicircum": "^",
    "textasciitilde": "~",
    "textless": "<",
    "textgreater": ">",
    "textbar": "|",
    "textasciigrave": "`",
}
# Styles and marks that leave the text as it is.
_STYLE = re.compile(
    r"(?:text|math)(?:bf|it|rm|sf|tt|sc|normal|cal)|(?:bf|it|rm|sf|tt|sc)(?:series|shape|family)?|text|emph|em|bm"
    r"|boldsymbol|boldmath|[fm]box|framebox|boxed|underline|circled|textcircled|ensuremath|num|makecell|thead|hl"
    r"|centering|strut|displaystyle|textstyle|small|footnotesize|scriptsize|tiny|large|left|right|[!()]"
)
# For each command, how many of its arguments hold no text.
_UNSEEN_ARGUMENTS = {
    **dict.fromkeys(("color", "cellcolor", "rowcolor", "textcolor", "colorbox", "rotatebox", "label"), 1),
    **dict.fromkeys(("phantom", "hphantom", "vphantom", "hspace", "vspace", "footnote", "tnote"), 1),
    **dict.fromkeys(("multirow", "rule"), 2),
}
_FRACTIONS = ("frac", "dfrac", "tfrac", "nicefrac", "sfrac")
_DIAGONALS = ("diagbox", "backslashbox")
_SMALL_AMOUNTS = re.compile(r"\\(?:(?:var)?eps(?:ilon)?|delta)(?![a-zA-Z])|[εϵδ]")
_SPACED_LENGTH = re.compile(r"\s+\[-?[\d.]+ ?(?:ex|em|pt|mm|cm|in)\]")  # as in `\\ [1ex]`
_POWER = re.compile(r"(?:([\d.]++) ?× ?)?10\^(-?\d++)")
_NUMBER = r"\d{1,50}+(?:[./]\d{1,50}+)?"
_SUM = re.compile(rf"(?=.*[./]){_NUMBER}(?: ?[-+×] ?{_NUMBER}){{1,9}}")


class Tokens:
    """LaTeX, read from left to right."""

    def __init__(self, text: str) -> None:
        self._left = _TOKEN.findall(text)[::-1]

    def __iter__(self) -> Iterator[str]:
        while self._left:
            yield self._left.pop()

    def skip_option(self, opening: str = "[", closing: str = "]") -> None:
        if self._left[-1:] == [opening] or _SPACED_LENGTH.match("".join(self._left[:-20:-1])):
            while self._left and self._left.pop() != closing:
                pass

    def argument(self) -> str:
        """The next group or token, after any options."""
        self.skip_option()
        first = next((token for token in self if not token.isspace()), "")
        if first != "{":
            return first
        inner, depth = list[str](), 1
        for token in self:
            if not (depth := depth + (token == "{") - (token == "}")):
                return "".join(inner)
            inner.append(token)
        raise InputError("a brace { is never closed")


def command(token: str) -> str | None:
    return token[1:].rstrip().rstrip("*") or token[1:] if token.startswith("\\") else None


def plain_cell(cell: str) -> str:
    if _SMALL_AMOUNTS.search(cell):
        raise InputError(
            f"{shown(cell.strip())} holds a symbol: put a number in its place, as in 1 + 2 \\cdot 1/100 for 1 + 2ε"
        )
    text = " ".join(_plain(cell).split())
    text = re.sub(r"(?<=[\d∞]) ?\^\*++$", "", text)  # a star that marks who holds the item
    if _SUM.fullmatch(text) and not re.search(r"/0+\b", text):
        terms = text.replace(" ", "").replace("-", "+-").split("+")
        return str(sum(math.prod(map(Fraction, term.split("×"))) for term in terms))
    power = _POWER.fullmatch(text)
    return f"{power[1] or 1}e{power[2]}" if power else composed(text)


def _plain(text: str, depth: int = 0) -> str:
    if depth > 20:
        raise InputError("a cell is nested too deeply")
    tokens, parts = Tokens(text), list[str]()
    for token in tokens:
        name = command(token)
        if name is None:
            is_index = token == "_" and any(map(str.isalpha, "".join(parts[:100])))
            parts.append("" if token in "{}$" or is_index else " " if token == "~" else token)
        elif name in _UNSEEN_ARGUMENTS:
            for _ in range(_UNSEEN_ARGUMENTS[name]):
                tokens.argument()
        elif name in _FRACTIONS or name in _DIAGONALS:
            first, second = (_plain(tokens.argument(), depth + 1) for _ in range(2))
            parts.append(f" {first}/{second} ")  # the spaces keep 2½ from becoming 21/2
        elif name in _ACCENTS:
            parts.append(_plain(tokens.argument(), depth + 1) + _ACCENTS[name])
        elif name == "charorcode":  # which --latex writes
            parts.append(tokens.argument())
            tokens.argument()
        elif re.fullmatch(r"char\d+", name):
            parts.append(chr(int(name[4:])))
        elif not _STYLE.fullmatch(name):
            parts.append(_SYMBOLS.get(name, token))
    return "".join(parts)
