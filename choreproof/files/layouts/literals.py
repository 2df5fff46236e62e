"""Nested brackets: JSON, and what Python, numpy and MATLAB print or read. Nothing is ever run."""

import ast
import re
import warnings
from typing import Any

from choreproof.core.errors import InputError
from choreproof.files.documents import Document, InvalidJson, without_repeats
from choreproof.files.limits import MAX_PRINTOUT_BYTES, check_cells
from choreproof.files.values import CUT_SHORT, ELLIPSES, shown

_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{])')
_PREAMBLE = re.compile(
    r"(?:\s|#(?: [^\n]*)?\n|```\w*\n|(?:import|from) [\w. ,]+\n|>>> [^\n]*\n|Out ?\[\d+\]:)*+(?:[\w.]++ *+= *+)?"
)
_START = re.compile(
    r"(?:[\w.]+\(\s*)*+[\[{]\s*(?:[\[{('\"]|[\w.]+[(:]|#)|\(\s*[\[(]|\[\s*+(?:[\d./e+-]++|inf)[ ,;\n]"
    r"|(?:np|numpy|pd|pandas|torch)\.[\w.]+\(|[\d./()e-]++ *+\.?\* *+(?:\[|\w++\.)"
)
_TOKEN = re.compile(
    r"""(?:\s|#[^\n]*|```)*+("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|[\w.+\-∞…]++(?: ?/ ?[\d.]+)?\(?|\S|$)"""
)
_CLOSING = {"[": "]", "(": ")", "{": "}"}
_WRAPPER = re.compile(r"array|asarray|matrix|tensor|Matrix|Decimal|str_|(?:float|u?int)\d*")
_CONSTANTS = {"True": True, "true": True, "False": False, "false": False, "None": None, "null": None}


def is_literal(document: Document) -> bool:
    is_python = _START.match(document.head, _preamble(document.head))
    return not document.is_workbook and bool(is_python or _is_json(document))


def read_literal(document: Document) -> Any:
    """A number that is no integer stays text, so that it can be read exactly."""
    if '"results"' not in document.head:  # a report may hold its instance several times
        check_cells(sum(chunk.count(",") for chunk in document.chunks()))
    complaint = None
    try:
        if _is_json(document):
            return document.json()
    except InvalidJson as error:
        if document.size > MAX_PRINTOUT_BYTES:
            raise
        complaint = error if document.has_suffix(".json") else None
    document.note_rounding()
    try:
        return _Parser(document.printout()).whole()
    except RecursionError:
        raise InputError("the brackets are nested too deeply") from None
    except _Unexpected as error:
        raise complaint or InputError(str(error)) from None


def _is_json(document: Document) -> bool:
    return document.has_suffix(".json") or bool(_JSON_START.match(document.head))


def _preamble(text: str) -> int:
    """The length of any comments, imports and assignment in front."""
    found = _PREAMBLE.match(text)
    return found.end() if found else 0


class _Unexpected(Exception):
    pass


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, _TOKEN.finditer(text, _preamble(text))
        self._token, self._at, self._depth, self._is_new_line = "", 0, 0, False
        self._take()

    def whole(self) -> Any:
        """Several lists in a row are the rows of one matrix."""
        values = self._sequence("")
        if len(values) > 1 and not all(isinstance(value, list) for value in values):
            raise self._unexpected("one matrix or dictionary, with nothing after it,")
        return values[0] if len(values) == 1 else values

    def _take(self) -> str:
        taken, found = self._token, next(self._tokens, None)
        self._token, self._at = (found[1], found.start(1)) if found else ("", len(self._text))
        self._is_new_line = found is not None and "\n" in found[0]
        return taken

    def _unexpected(self, wanted: str) -> _Unexpected:
        line, found = self._text.count("\n", 0, self._at) + 1, shown(self._token) if self._token else "the end"
        advice = ": work any factor into the costs, and for a transpose add --agents columns" * (not self._depth)
        return _Unexpected(f"line {line}: expected {wanted} but found {found}{advice}")

    def _value(self) -> Any:
        token = self._token
        if token in ELLIPSES:
            raise InputError(CUT_SHORT)
        if token not in _CLOSING and not re.match(r"""[\w.+\-∞]|["'].""", token):
            raise self._unexpected("a number, a name or a bracket")
        self._take()
        if token in _CLOSING:
            return self._sequence(_CLOSING[token])
        if token[0] in "\"'":
            return _string(token)
        if token.endswith("("):
            return _call(token[:-1].rpartition(".")[2], self._sequence(")"))
        if re.fullmatch(r"[0-9]{1,1000}", token):
            return int(token)
        return _CONSTANTS.get(token, "inf" if re.fullmatch(r"\w+\.inf", token) else token)

    def _sequence(self, closing: str) -> Any:
        """Values up to the closing bracket. Commas stand between all of them or none, and semicolons end rows."""
        rows: list[list[Any]] = []
        values, pairs, commas = list[Any](), list[tuple[Any, Any]](), set[bool]()
        is_outer, self._depth = closing == "]" and not self._depth, self._depth + bool(closing)
        while self._token != closing:
            value = self._value()
            if self._token == ("=" if closing == ")" else ":") and not isinstance(value, list | dict):
                self._take()
                pairs.append((value, self._value()))
            else:
                values.append(value)
            # MATLAB ends a row at the end of a line. numpy wraps a long row too, but inside a second bracket.
            is_cut = is_outer and self._is_new_line and not isinstance(value, list)
            if self._token == ";" or (is_cut and self._token not in (closing, ",", "")):
                rows.append(values)
                values = []
            elif self._token != closing:
                commas.add(self._token == ",")
                if len(commas) > 1 or not self._token:
                    raise self._unexpected(f"{'a comma or ' * (self._token != ',')}{closing or 'the end'}")
            if self._token in (",", ";"):
                self._take()
        self._depth -= bool(closing)
        if closing == ")":
            pairs = [pair for pair in pairs if pair[0] != "dtype"]
        if pairs and (values or rows or closing != "}"):
            raise InputError(f"{shown(pairs[0][0])} is not understood here: write just a matrix or a dictionary")
        self._take()
        if rows and closing:
            return [*rows, values] if values else rows
        return without_repeats(pairs) if pairs else [value for row in (*rows, values) for value in row]


def _string(token: str) -> str:
    try:
        with warnings.catch_warnings(action="ignore"):
            return str(ast.literal_eval(token))
    except (SyntaxError, ValueError):
        raise InputError(f"{shown(token)} has a bad escape") from None


def _call(name: str, arguments: list[Any]) -> Any:
    if name in ("Fraction", "F", "Rational") and len(arguments) in (1, 2):
        return "/".join(map(str, arguments))
    if _WRAPPER.fullmatch(name) and len(arguments) == 1:
        return arguments[0]
    raise InputError(f"{name[:40]}(...) is not run: write the numbers, or print the value and save that")
