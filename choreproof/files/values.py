"""Costs and names, whatever format they came in."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from choreproof.core.errors import InputError
from choreproof.core.numbers import MAX_DIGITS, Number, parse_number
from choreproof.files.limits import MAX_DENOMINATOR_DIGITS

ELLIPSES = frozenset({"...", "..", "…", "⋯", "⋮"})
CUT_SHORT = "dots stand for costs that were left out: print them all, as with df.to_string() or array.tolist()"

# Bad costs match too, so that they are refused instead of taken for names. Nan is a name.
_MEANT_AS_COST = re.compile(
    r"[-+−]?(?:[.,]?\d[\d.,/' \u00a0\u202f]*+(?:e[-+]?\d+)?|inf(?:inity)?|∞|(?!(?-i:Nan))nan)"
    r"|#?n/a|null|#[a-z/0]+[!?]|[-?]",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W_]+|#")
_TOO_LARGE = 10 ** (2 * MAX_DIGITS + 1)
_NARROW = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | {0x2212: ord("-")}
_TOO_FINE = 10**MAX_DENOMINATOR_DIGITS


class Notes:
    """What the user is told about one input: what had to be assumed, and the parts that were left out."""

    def __init__(self, warnings: list[str], source: str = "") -> None:
        self._warnings, self.source, self.left_out = warnings, source, dict[str, None]()
        self._said = set(warnings)

    def warn(self, text: str) -> None:
        if (line := f"{self.source}: {text}" if self.source else text) not in self._said:
            self._said.add(line)
            self._warnings.append(line)

    def leave_out(self, part: str, warning: str = "") -> None:
        self.left_out[part] = None
        if warning:
            self.warn(warning)


class CostReader(dict[Any, Number]):
    """Reads costs, each distinct text once. `respell` turns a table's way of writing numbers into the plain one."""

    def __init__(self, respell: Callable[[str], str] = str) -> None:
        self._respell = respell
        self._denominator = 1

    def __missing__(self, text: str | int) -> Number:
        if text == "":
            raise InputError("the cost is empty: write 0 if the item is free, or inf if it cannot be taken")
        if isinstance(text, int) and abs(text) >= _TOO_LARGE:
            raise InputError(f"the cost is too long: a number may have {MAX_DIGITS} digits")
        cost = self[text] = parse_number(self._respell(str(text)))
        if isinstance(cost, Fraction):
            self._denominator = math.lcm(self._denominator, cost.denominator)
            if self._denominator >= _TOO_FINE:
                raise InputError(f"the costs' common denominator is over the limit of {MAX_DENOMINATOR_DIGITS} digits")
        return cost

    def cost(self, value: object) -> Number:
        if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator) >= _TOO_LARGE:
            raise InputError(f"the cost is too long: a number may have {MAX_DIGITS} digits")
        if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
            raise InputError(f"{shown(value)} is not a number")
        return self[value if isinstance(value, int) else str(value)]

    def row(self, values: Sequence[object], place: Callable[[int], str], are_texts: bool = False) -> tuple[Number, ...]:
        """`place` says where the k-th value stands, for a message."""
        with suppress(InputError):  # the slow way finds the place
            if are_texts or set(map(type, values)) <= {int, str}:
                return tuple(map(self.__getitem__, values))
        costs: list[Number] = []
        try:
            for value in values:
                costs.append(self.cost(value))
        except InputError as error:
            raise InputError(f"{place(len(costs))}: {error}") from None
        return tuple(costs)


def is_meant_as_cost(cell: str) -> bool:
    return bool(_MEANT_AS_COST.fullmatch(cell))


def is_text(cell: str) -> bool:
    return bool(cell) and not is_meant_as_cost(cell)


def counts_off(cells: Sequence[str], firsts: Sequence[int] = (0, 1)) -> bool:
    return any(all(cell == str(k) for k, cell in enumerate(cells, first)) for first in firsts)


def narrow(text: str) -> str:
    """Full-width characters and the minus sign as ASCII. NFKC would also turn 2² into 22."""
    return text if text.isascii() else text.translate(_NARROW)


def composed(text: str) -> str:
    """Accents joined to their letters. That takes quadratic time on a long run of accents, which is no name."""
    return unicodedata.normalize("NFC", text) if len(text) < 1000 else text


def name_key(name: str) -> str:
    """Equal for two ways of typing one name."""
    key = " ".join(composed(narrow(name)).casefold().split())
    return key[:-2] if key.endswith(".0") and key[:-2].isdecimal() else key


def heading_key(text: str) -> str:
    """Equal for `Member #`, `member_#` and so on."""
    return " ".join(_WORD.findall(narrow(text).casefold()))


def distinct_names(names: Iterable[str], kind: str, place: Callable[[int], str], advice: str = "") -> tuple[str, ...]:
    seen: dict[str, str] = {}
    for k, name in enumerate(names):
        key = name_key(name)
        if not key:
            raise InputError(f"{place(k)}: the {kind}'s name is empty")
        if key in seen:
            raise InputError(f"{place(k)}: duplicate {kind} name {shown(name)}{advice}")
        seen[key] = name
    return tuple(seen.values())


def is_list(value: object) -> bool:
    """A sequence or an array, but not text."""
    return (isinstance(value, Sequence) and not isinstance(value, str | bytes)) or getattr(value, "ndim", 0) > 0


def shown(value: object) -> str:
    text = " ".join(repr(value[:60] if isinstance(value, str | list) else value).split())
    return text if len(text) <= 50 else text[:47] + "..."


def some(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(map(shown, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")
