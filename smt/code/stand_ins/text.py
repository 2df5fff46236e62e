"""Formatting, printing and logging. A text that would show a cost is never made: an `Opaque` takes its place."""

import builtins
import io
import json
import logging
import operator
import pprint
import re
import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from choreproof.smt.code.stand_ins.registry import intercepts, replaces
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import TEXT, WHOLE, is_unknown, kind_of_type
from choreproof.smt.code.values.opaque import Numeral, is_opaque, opaque_here
from choreproof.smt.code.values.paths import Formatted, Note, current, give_up
from choreproof.smt.code.values.places import NOWHERE, caller, is_library, place_of
from choreproof.smt.code.values.symbolic import is_symbolic

_DECIMALS = re.compile(r"\d*(\.\d+)?[efg]")
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+>")  # as in the default repr
_NO_EXAMPLE = object()
_LEVELS = {"debug": 10, "info": 20, "warning": 30, "error": 40, "exception": 40, "critical": 50, "log": None}


@replaces(builtins, "str", "repr", "ascii", "format")
def _made_as_text(make: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    """`caller` knows this function by its name, and so a refusal under it ends the text and not the run."""
    path = current.path
    before = path.texts
    try:
        text = make(*arguments, **keywords)
    except Formatted:
        pass
    except Exception as error:
        if path.texts == before or place_of(error) != NOWHERE:  # else it may be owed to what stood for a cost
            raise
    if path.texts == before:
        return opaque_here(refusals.ADDRESS, kind=TEXT) if type(text) is str and _ADDRESS.search(text) else text
    if make is format or make is operator.mod or type(getattr(make, "__self__", None)) is str:
        _check_format(make, arguments, keywords)
    path.note(Note.TEXT)
    return opaque_here(refusals.TEXT, kind=TEXT)


def _check_format(make: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> None:
    """Raise what a format that does not fit its values would, as `d` does not fit a float."""
    errors = []
    for number in (1, -1):
        if (given := _with_examples((arguments, keywords), number)) is _NO_EXAMPLE:
            return
        try:
            make(*given[0], **given[1])
        except Exception as error:
            errors.append(error)
    if errors:
        raise errors[0] if errors[1:] else current.path.stop(refusals.arguments(format))


def _with_examples(value: Any, number: int) -> Any:
    """The number in place of each cost. An object of the user's has no example, since showing it runs her code."""
    if is_symbolic(value) or (is_opaque(value) and value._kind):
        return value._kind[0](number)
    if type(value) not in (tuple, dict):
        return value if type(value) is str or kind_of_type(type(value)) else _NO_EXAMPLE
    parts = [_with_examples(part, number) for part in (value.values() if type(value) is dict else value)]
    if any(part is _NO_EXAMPLE for part in parts) or (type(value) is dict and set(map(type, value)) - {str}):
        return _NO_EXAMPLE
    return dict(zip(value, parts)) if type(value) is dict else tuple(parts)


@replaces(pprint, "pformat")
def _pretty(function: Any, value: Any, /, *options: object, **named: object) -> Any:
    return _made_as_text(function, value, *options, **named)


@replaces(json, "dumps")
def _as_json(function: Any, obj: Any, *, default: Any = None, **options: object) -> Any:
    def encoded(value: Any) -> Any:  # a plain number would never be handed to `default`
        return format(value) if is_unknown(value) else default(value)

    return _made_as_text(function, obj, default=default and encoded, **options)


def converted(convert: Callable[[Any], str], value: Any) -> Any:
    """The `!r` of an f-string."""
    return _made_as_text(convert, value)


def returned(text: Any) -> Any:
    """From the user's `__repr__` or the like. Python wants a string, and must go on to the other parts of the text."""
    if is_opaque(text) and caller(3)[1]:
        current.path.texts += 1
        return "?"
    return text


def formatted(value: Any, spec: Any = "") -> Any:
    """A field of an f-string."""
    text = spec._other(TEXT) if is_opaque(spec) else _made_as_text(format, value, spec)
    is_a_numeral = is_symbolic(value) and type(spec) is str and _DECIMALS.fullmatch(spec)
    return Numeral(refusals.TEXT, text._origin, kind=TEXT) if is_a_numeral else text


def joined(parts: Iterable[Any], separator: str = "") -> Any:
    parts = list(parts)
    if not any(map(is_opaque, parts)):
        return separator.join(parts)
    for part in parts:  # anything but a text raises
        separator.join([(part._example if part._kind else "") if is_opaque(part) else part])
    return next(filter(is_opaque, parts))._other(TEXT)


def remainder(left: Any, right: Any) -> Any:
    if type(left) is str and is_unknown(right) and "%" not in left:  # whether it raises depends on the type
        give_up(refusals.TYPE_TEST)
    return _made_as_text(operator.mod, left, right) if type(left) is str else left % right


@intercepts("format", "format_map", "join")
def _of_a_string(owner: Any, name: str) -> Any:
    if type(owner) is not str:
        return None
    if name == "join":
        return partial(joined, separator=owner)
    make = partial(_made_as_text, getattr(owner, name))
    # `keys.check_call` trusts our functions with a dict of costs, but no partial. A field like {0[7]} looks up a key.
    return make if "[" in owner else lambda *arguments, **keywords: make(*arguments, **keywords)


def _is_one_way(stream: Any) -> bool:
    """What is written to it cannot be read from it. The plain run is watched for reading its file."""
    if is_opaque(stream) or stream is None or type(stream).__module__.startswith(("_pytest", "ipykernel")):
        return True
    return isinstance(stream, io.TextIOWrapper) and not stream.closed and not stream.readable()


def _dropped(*arguments: object, **keywords: object) -> None:
    current.path.note(Note.TEXT)


@replaces(builtins, "print")
@replaces(pprint, "pprint", "pp")
def _printed(function: Any, *arguments: Any, **keywords: Any) -> Any:
    stream = keywords.get("file", keywords.get("stream"))
    is_lost = _is_one_way(sys.stdout if stream is None else stream) and (function is print or len(arguments) == 1)
    if any(map(is_symbolic, keywords.values())):  # as a width, say, some costs would raise
        give_up(refusals.arguments(function))
    if not is_lost:
        return function(*arguments, **keywords)
    for argument in arguments:  # the user's own `__str__` may crash
        _made_as_text(str if function is print else repr, argument)
    current.path.note(Note.TEXT)
    return None


@intercepts("write")
def _written(stream: Any, name: str) -> Any:
    if not is_library(type(stream).__module__) or not hasattr(type(stream), "readable") or not _is_one_way(stream):
        return None
    return lambda text: _dropped() or (text._other(WHOLE, finite=True) if is_opaque(text) else len(text))  # type: ignore[func-returns-value]


@intercepts(*_LEVELS)
def _of_a_logger(owner: Any, name: str) -> Any:
    logger: Any = owner.logger if type(owner) is logging.LoggerAdapter else owner
    if type(logger) not in (logging.Logger, logging.RootLogger) or logger.filters:
        return None
    handlers = []
    while logger:
        handlers += logger.handlers
        logger = logger.parent if logger.propagate else None
    if not all(map(_only_shows, handlers)):
        return None
    to_a_file = any(type(handler) is logging.FileHandler for handler in handlers)

    def log(*arguments: Any, **keywords: Any) -> None:
        level = arguments[0] if name == "log" else _LEVELS[name]
        for argument in arguments if owner.isEnabledFor(level) else ():
            if not is_library(type(argument).__module__):  # the user's own `__str__` may have side effects
                with suppress(Exception):  # as in logging
                    _made_as_text(str, argument)
        if to_a_file:
            _dropped()

    return log


def _only_shows(handler: Any) -> bool:
    if type(handler) in (logging.StreamHandler, logging.FileHandler):
        return _is_one_way(handler.stream) and not handler.filters
    return type(handler) is logging.NullHandler or type(handler).__module__.startswith(("_pytest", "rich"))


@replaces(logging, *_LEVELS)
def _logged(function: Any, *arguments: Any, **keywords: Any) -> Any:
    return (_of_a_logger(logging.root, function.__name__) or function)(*arguments, **keywords)


@replaces(warnings, "warn")
def _warned(function: Any, message: Any, *arguments: Any, **keywords: Any) -> Any:
    """A filter may turn it into an error, as it will on plain numbers."""
    return function("a cost" if is_opaque(message) else message, *arguments, **keywords)
