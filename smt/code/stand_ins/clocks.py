"""The time may be measured and printed, and must decide nothing."""

import datetime
import time
import timeit
from functools import partial
from typing import Annotated, Any

from choreproof.smt.code.stand_ins.registry import intercepts, replaces
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import holds_unknowns
from choreproof.smt.code.values.opaque import Opaque, is_opaque, opaque_here
from choreproof.smt.code.values.paths import current
from choreproof.smt.code.values.places import caller

_TIMERS = ("time", "monotonic", "perf_counter", "process_time", "thread_time", "clock_gettime")
CLOCKS = (*_TIMERS, *(f"{name}_ns" for name in _TIMERS), "localtime", "gmtime", "strftime", "ctime")
CALENDARS = ("now", "utcnow", "today")


def _is_no_cost(value: Any) -> bool:
    return is_opaque(value) or not holds_unknowns(value)


@replaces(time, *CLOCKS)
@replaces(timeit, "default_timer")
def _reading(function: object, *arguments: Annotated[Any, _is_no_cost], **keywords: object) -> Opaque:
    current.path.unread.add(caller()[0])
    return opaque_here(refusals.CLOCK, finite=True)


@intercepts(*CALENDARS)
def _calendar(owner: Any, name: str) -> Any:
    return partial(_reading, None) if owner is datetime.datetime or owner is datetime.date else None
