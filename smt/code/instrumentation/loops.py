"""Finding the loops in which no variable carries anything from round to round, by live-variable analysis."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import Any

from bytecode import BinaryOp, Instr, Label
from bytecode.instr import TryBegin, TryEnd

from choreproof.smt.code.stand_ins.set_loops import Loop

_ORDER_BLIND = ("sum", "any", "all", "min", "max", "sorted", "len")

_LEAVING = ("RETURN_", "YIELD_", "SEND", "STORE_NAME", "LOAD_NAME", "STORE_DEREF", "DELETE_DEREF", "DELETE_FAST")
_APPENDING = {"LIST_APPEND": 1, "SET_ADD": 1, "MAP_ADD": 2}  # with how many values each takes
_SEEING_VARIABLES = ("locals", "vars", "eval", "exec", "_getframe", "currentframe")

Span = tuple[int | None, ...]


class Flow:
    """The control flow between the steps of a code object, which are instructions, labels and marks of `try`."""

    def __init__(self, steps: Sequence[Any]) -> None:
        self._steps = steps
        self._labels = {step: k for k, step in enumerate(steps) if isinstance(step, Label)}
        self._handler_of: dict[int, int] = {}
        handler = None
        for k, step in enumerate(steps):
            if isinstance(step, TryBegin | TryEnd):
                handler = self._labels[step.target] if isinstance(step, TryBegin) else None
            elif handler is not None:
                self._handler_of[k] = handler

    def independent_loops(self, blind: Container[Span]) -> Iterator[tuple[int, Loop, list[int]]]:
        """The instruction before each, its variables, and where it appends to a list whose span is in `blind`."""
        instructions = [k for k, step in enumerate(self._steps) if isinstance(step, Instr)]
        if any(_name_in(self._steps[k]) in _SEEING_VARIABLES for k in instructions):
            return
        for before, head in pairwise(instructions):
            if self._steps[head].name != "FOR_ITER" or self._steps[before].has_jump():
                continue
            depths = self._body(head)
            body = [k for k in sorted(depths) if isinstance(self._steps[k], Instr)]
            if any(self._steps[k].name.startswith(_LEAVING) for k in body):
                continue
            # A comprehension keeps its result on the stack, beneath the iterator.
            appends = [k for k in body if _appends_beneath(self._steps[k], depths[k])]
            lists = [k for k in appends if self._steps[k].name != "SET_ADD"]
            if lists and not (all(self._steps[k].name == "LIST_APPEND" for k in lists) and self._makes(head, blind)):
                continue
            if loop := self._variables(head, body):
                yield before, loop, lists

    def _makes(self, head: int, spans: Container[Span]) -> bool:
        """Whether it is the first loop of a list comprehension that has one of these spans."""
        earlier = [step for step in self._steps[:head] if isinstance(step, Instr)][-3:]
        return any(step.name == "BUILD_LIST" and step.arg == 0 and span_of(step) in spans for step in earlier)

    def _next(self, k: int) -> Iterator[tuple[int, int | None]]:
        """Each step that can follow, with the growth of the stack, which is left unknown at a handler."""
        step = self._steps[k]
        if not isinstance(step, Instr):
            yield from [(k + 1, 0)] if k + 1 < len(self._steps) else ()
            return
        if step.has_jump():
            yield self._labels[step.arg], step.stack_effect(True)  # type: ignore[index]
        if not step.is_final():
            yield k + 1, step.stack_effect(False)
        if k in self._handler_of:
            yield self._handler_of[k], None

    def _body(self, head: int) -> dict[int, int | None]:
        """The steps of a round, each with how many values lie on top of the iterator before it."""
        depths: dict[int, int | None] = {head + 1: 1}
        waiting = [head + 1]
        for k in waiting:
            for following, growth in self._next(k):
                if following != head and following not in depths:
                    depth = depths[k]
                    depths[following] = None if depth is None or growth is None else depth + growth
                    waiting.append(following)
        return depths

    def _variables(self, head: int, body: list[int]) -> Loop | None:
        loads, adds, stores, increases = Counter[str](), Counter[str](), Counter[str](), set()
        for before, k, after in zip([head, *body], body, [*body[1:], head]):
            uses, previous, following = _uses(self._steps[k]), self._steps[before], self._steps[after]
            for name, is_store in uses:
                (stores if is_store else loads)[name] += 1
            if uses and not uses[-1][1] and following.name in ("LOAD_METHOD", "LOAD_ATTR") and after == k + 1:
                adds[uses[-1][0]] += _name_in(following) == "add"
            if uses and uses[0][1] and previous.name == "BINARY_OP" and previous.arg == BinaryOp.INPLACE_ADD:
                increases.add((uses[0][0], span_of(previous)))
        # Each `name += ...` loads the name once, so where the counts agree nothing else reads it.
        increased = Counter(name for name, _ in increases)
        totals = [name for name in stores if increased[name] == stores[name] == loads[name]]
        if any(self._is_live(name, head) for name in stores if name not in totals):
            return None
        added_to = [name for name in loads if adds[name] == loads[name] and name not in stores]
        read = [name for name in loads if name not in stores and name not in added_to]
        return Loop(tuple(read), tuple(added_to), tuple(totals))

    def _is_live(self, name: str, start: int) -> bool:
        """Whether some run from here reads it before assigning to it."""
        waiting, seen = [start], {start}
        for k in waiting:
            first = next((is_store for used, is_store in _uses(self._steps[k]) if used == name), None)
            if first is False:
                return True
            new = {following for following, growth in self._next(k) if not first or growth is None} - seen
            waiting += new
            seen |= new
        return False


def blind_spans(steps: Sequence[Any], namespace: Container[str]) -> set[Span]:
    """Where in the source the sole argument of `sum` or its like would stand, for each call of one."""
    instructions = [step for step in steps if isinstance(step, Instr) and None not in span_of(step)]
    calls = {
        span[::2]: span for step in instructions if step.name == "CALL" and step.arg == 1 and (span := span_of(step))
    }
    spans: set[Span] = set()
    for step in instructions:
        if step.name == "LOAD_GLOBAL" and _name_in(step) in _ORDER_BLIND and _name_in(step) not in namespace:
            line, _, start, end = span_of(step)
            if call := calls.get((line, start)):
                spans.add((line, call[1], end + 1, call[3] - 1))  # type: ignore[operator]
    return spans


def span_of(step: Any) -> Span:
    place = step.location
    return (place.lineno, place.end_lineno, place.col_offset, place.end_col_offset) if place else (None,) * 4


def _name_in(step: Instr) -> object:
    return step.arg[-1] if type(step.arg) is tuple and step.arg and step.name != "LOAD_CONST" else step.arg


def _uses(step: Any) -> list[tuple[str, bool]]:
    """The variables that it names, in order, each with whether it is assigned to. One instruction may name two."""
    if not isinstance(step, Instr) or not any(word in step.name for word in ("_FAST", "_DEREF", "_CLOSURE")):
        return []
    names = [str(getattr(name, "name", name)) for name in (step.arg if type(step.arg) is tuple else [step.arg])]
    verbs = [word for word in step.name.split("_") if word in ("LOAD", "STORE", "DELETE")]
    return [(name, verb == "STORE") for name, verb in zip(names, verbs, strict=True)]


def _appends_beneath(step: Any, depth: int | None) -> bool:
    return step.name in _APPENDING and (depth is None or step.arg > depth - _APPENDING[step.name])
