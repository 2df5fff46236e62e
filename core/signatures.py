"""Telling a mistake in how a target is called, which refutes nothing, from a fault in the target."""

import inspect
import re
import traceback
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from choreproof.core.user_code import Function, innermost, one_line

CLASH = (
    "uses its keyword choose for something other than an arbitrary choice, "
    "which is choose(options) with one list: rename the keyword"
)

_WRONG_ARGUMENTS = re.compile(r"(\w+)\(\) (missing \d+ required|takes .* given|got an unexpected keyword|got multiple)")
_LISTS = "is given a list of lists, costs[agent][item], and expects something else"
_LARGE = 1000


def mistake(function: Function, costs: list[list[Any]], error: BaseException) -> str | None:
    """What is wrong with the call, as the end of a sentence that starts with the target's name."""
    if cause := next((cause for cause in _causes(error) if isinstance(cause, ImportError)), None):
        return f"needs a package that cannot be imported: {one_line(cause)}"
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)][1:]
    if isinstance(error, TypeError) and _is_about_arguments(function, costs, str(error), entered=bool(frames)):
        return f"must take the costs as its only required argument: {one_line(error)}"
    if isinstance(error, AttributeError) and any(error.obj is given for given in (costs, *costs)):
        return f"{_LISTS}: {one_line(error)}"
    if isinstance(error, TypeError) and str(error) == "list indices must be integers or slices, not tuple":
        names = [name for name, value in frames[-1].f_locals.items() if value is costs] if frames else []
        line = traceback.extract_tb(error.__traceback__)[-1].line or ""
        if any(re.search(rf"\b{name}\[[^][]*,", line) for name in names):
            return f"{_LISTS}: {one_line(error)}"
    return None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    for _ in range(20):  # causes may form a circle
        if error is None:
            return
        yield error
        error = error.__cause__


def _is_about_arguments(function: Function, costs: object, message: str, *, entered: bool) -> bool:
    """Behind a decorator the call fails one frame further in, where a fault of the target's own could too."""
    complaint = _WRONG_ARGUMENTS.search(message)
    if not entered or not complaint:
        return not entered
    try:
        inspect.signature(function).bind(costs)
    except TypeError:
        return bool(complaint[1] == getattr(innermost(function), "__name__", None))
    except ValueError:
        pass
    return False


def breaks_ties(function: Function, default: Any) -> bool:
    """Whether a keyword `choose` with this default stands for an arbitrary choice, and not for a rule of its own."""
    if not callable(default):
        return False
    options = [object(), object()]
    with suppress(Exception):
        return default(list(options)) in options
    # It looks at the options, as `min` does. That is a tie-break unless it is asked to rank costs.
    ranks_costs = False

    def watched(*arguments: Any, **keywords: Any) -> Any:
        nonlocal ranks_costs
        if keywords or len(arguments) != 1:
            ranks_costs = True
            return default(*arguments, **keywords)
        offered = list(arguments[0])
        ranks_costs |= len({tuple(_large_numbers(option)) for option in offered}) > 1
        return default(offered)

    for n in (2, 3):
        with suppress(BaseException):
            function([[_LARGE * 3**e for e in range(4)] for _ in range(n)], choose=watched)
    return not ranks_costs


def _large_numbers(option: Any) -> Iterable[Any]:
    parts = option if isinstance(option, tuple | list) else [option]
    return (part for part in parts if isinstance(part, int | float) and abs(part) >= _LARGE)
