"""Users' text, made safe to show."""

import unicodedata

# Control characters, line and paragraph separators, and lone surrogates, which no encoding can write.
_UNSAFE_CATEGORIES = {"Cc", "Zl", "Zp", "Cs"}
# These change the direction of the text after them, and so could reorder a row of costs.
_DIRECTION_CONTROLS = set("\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")

_LONGEST = 24


def printable(name: str) -> str:
    """The name on one line, with each control character escaped as Python would write it."""
    if name.isprintable():
        return name
    return "".join(ascii(char)[1:-1] if _is_unsafe(char) else char for char in name)


def shortened(name: str) -> str:
    """Long names often differ only at the end, so the middle is cut out."""
    half = _LONGEST // 2
    return name if len(name) <= _LONGEST else f"{name[:half]}…{name[1 - half :]}"


def _is_unsafe(char: str) -> bool:
    return char in _DIRECTION_CONTROLS or unicodedata.category(char) in _UNSAFE_CATEGORIES
