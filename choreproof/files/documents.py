"""From a path to text: the one place that opens and decodes an input. A large one is never held whole."""

import codecs
import io
import json
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from typing import Any, BinaryIO

from choreproof.core.errors import InputError
from choreproof.core.file_paths import PathLike
from choreproof.files.limits import MAX_BYTES, MAX_LINE_LENGTH, MAX_LINES, MAX_PRINTOUT_BYTES
from choreproof.files.values import Notes

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows reads its five unassigned bytes as Latin-1 does, which keeps different names different.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_STRAY_BYTES = {0xDC00 + byte: _WINDOWS_1252[byte] for byte in range(128, 256)}
_CHUNK = 2**20
_ROUNDED = re.compile(r"(?<![\d.])\d++\.\d{5,7}[1-9](?!\d)")


class InvalidJson(InputError):
    """The text may still be Python's or numpy's."""


class Document:
    """An input, and the notes on whatever had to be assumed in reading it."""

    def __init__(self, name: str, size: int, open_bytes: Callable[[], BinaryIO], notes: list[str]) -> None:
        self.name, self.size, self.open_bytes, self.notes = name, size, open_bytes, Notes(notes, name)
        with open_bytes() as file:
            self._start = file.read(400)

    def has_suffix(self, *suffixes: str) -> bool:
        return self.name.lower().endswith(suffixes)

    @property
    def is_workbook(self) -> bool:
        return self._start.startswith(b"PK\x03\x04")

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format. A workbook has none."""
        return "" if self.is_workbook else next(filter(str.strip, self.chunks()), "").rstrip("\x1a")

    def chunks(self) -> Iterator[str]:
        return self._pieces(io.TextIOWrapper.read, _CHUNK)

    def lines(self) -> Iterator[str]:
        """Each with a plain line feed at its end."""
        for number, line in enumerate(self._pieces(io.TextIOWrapper.readline, MAX_LINE_LENGTH + 1)):
            if number > MAX_LINES:
                raise InputError(f"it is too long: the limit is {MAX_LINES:,} lines")
            if len(line) > MAX_LINE_LENGTH:
                raise InputError(f"a line is too long: the limit is {MAX_LINE_LENGTH:,} characters")
            yield line.rstrip("\x1a")

    def _text(self) -> str:
        return "".join(self.chunks()).rstrip("\x1a")

    def json(self) -> Any:
        """A number that is no integer stays text, so that it can be read exactly."""
        text = self._text()
        try:
            return json.loads(text, parse_float=sys.intern, parse_constant=str, object_pairs_hook=without_repeats)
        except json.JSONDecodeError as error:
            raise InvalidJson(f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}") from None
        except RecursionError:
            raise InputError("the JSON is nested too deeply") from None
        except InputError:
            raise
        except ValueError:
            raise InputError("a number has too many digits") from None

    def printout(self) -> str:
        """The text of a format that is meant for the eye, and that has to be read whole."""
        if self.size > MAX_PRINTOUT_BYTES:
            raise InputError(f"a printout is too large beyond the limit of {MAX_PRINTOUT_BYTES // 2**20} MB: use CSV")
        return self._text()

    def note_rounding(self) -> None:
        """pandas prints 6 decimals and numpy 8, so a third is no longer a third."""
        if number := _ROUNDED.search(self.head):
            self.notes.warn(f"{number[0]} was read exactly, though printing may have rounded it; p/q is exact")

    def _pieces(self, read: Callable[[io.TextIOWrapper, int], str], size: int) -> Iterator[str]:
        encoding, repairs = self._encoding
        with io.TextIOWrapper(self.open_bytes(), encoding, "surrogateescape") as file:
            piece = read(file, size).lstrip("\ufeff")
            while piece:
                yield piece.translate(repairs) if repairs else piece
                piece = read(file, size)

    @cached_property
    def _encoding(self) -> tuple[str, str | dict[int, str] | None]:
        """With a table that repairs the decoded text. Finding them also checks that this is text."""
        start = self._start
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("this is an .xls or password-protected workbook: save it as .xlsx or CSV")
        if start.startswith(b"\x93NUMPY"):
            raise InputError("this is a binary .npy file: write the array with numpy.savetxt")
        marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
        if marked is None and 4 * start.count(0) > len(start):
            marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        try:
            stray, sound = self._survey(marked)
        except UnicodeError:
            raise InputError(f"it starts as {str(marked).upper()} text, but is damaged or is not text") from None
        if not stray:
            return marked or "utf-8", None
        if sound > stray:
            self.notes.warn("it is UTF-8 but for some bytes, which were read as Windows-1252")
            return "utf-8", _STRAY_BYTES
        self.notes.warn("it is not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8")
        return "latin-1", _WINDOWS_1252

    def _survey(self, marked: str | None) -> tuple[int, int]:
        """How many bytes cannot be decoded, and how many characters beyond ASCII can."""
        stray, sound, blank = 0, 0, True
        with io.TextIOWrapper(self.open_bytes(), marked or "utf-8", "strict" if marked else "surrogateescape") as file:
            while chunk := file.read(_CHUNK):
                if "\0" in chunk:
                    raise InputError("this is neither text nor an .xlsx workbook")
                blank = blank and not chunk.strip("\ufeff\x1a").strip()
                if not chunk.isascii():
                    decoded = chunk.encode("utf-8", "ignore").decode()
                    stray += len(chunk) - len(decoded)
                    sound += len(decoded) - len(decoded.encode("ascii", "ignore"))
        if blank:
            raise InputError("it is empty")
        return stray, sound


@contextmanager
def opened(path: PathLike, notes: list[str]) -> Iterator[Document]:
    """Read a file, or standard input for `-`. An `InputError` raised meanwhile gains the file's name."""
    name = "standard input" if path == "-" else os.fspath(path)
    with ExitStack() as cleanup:
        try:
            document = Document(name, *_rereadable(path, cleanup), notes)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None
        try:
            yield document
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        except MemoryError:
            raise InputError(f"{name}: it is too large for the memory that is available") from None


def _rereadable(path: PathLike, cleanup: ExitStack) -> tuple[int, Callable[[], BinaryIO]]:
    """The size, and a way to start from the top. A long pipe is copied to a temporary file."""
    if path == "-" and sys.stdin is None:
        raise ValueError("it is closed")
    source = sys.stdin.buffer if path == "-" else cleanup.enter_context(open(path, "rb"))  # noqa: SIM115
    chunk = source.read(_CHUNK)
    if len(chunk) < _CHUNK:
        return _within_limit(len(chunk)), partial(io.BytesIO, chunk)
    if path == "-" or not os.path.isfile(path) or os.fspath(path).startswith("/dev/"):
        path = os.path.join(cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)), "input")
        with open(path, "wb") as copy:
            while chunk:
                _within_limit(copy.tell() + copy.write(chunk))
                chunk = source.read(_CHUNK)
    return _within_limit(os.path.getsize(path)), lambda: cleanup.enter_context(open(path, "rb"))


def _within_limit(size: int) -> int:
    if size > MAX_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_BYTES // 2**20} MB")
    return size


def without_repeats(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    found: dict[Any, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {str(key)[:40]!r} appears twice in one object")
        found[key] = value
    return found
