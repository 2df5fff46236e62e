"""Making each run a first call, and seeing to it that later calls are no different.

Whatever a run changes is put back. A cache, which always gains the same value for the same key, stays readable, and so
does a variable that is set once. Anything else that changes is replaced in symbolic runs by an `Opaque`: it can be
overwritten or counted up, but not read.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import chain
from operator import call, is_
from types import FunctionType
from typing import Any

from choreproof.core.errors import Undecided
from choreproof.smt.code.instrumentation import hooks
from choreproof.smt.code.instrumentation.state import MISSING, Container, Slot, State, is_users_attribute
from choreproof.smt.code.stand_ins.sets import watched
from choreproof.smt.code.stand_ins.snapshots import environment
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.opaque import LeftValue
from choreproof.smt.code.values.paths import Operation, current
from choreproof.smt.code.values.places import is_library

_MOST_ENTRIES = 100_000


class _Leftover(LeftValue):
    """In place of a container. Once that has been cleared, it holds nothing from an earlier call."""

    __slots__ = ("_container", "_holders")

    def __init__(self, refusal: Operation, container: Any, holders: list[Slot]) -> None:
        super().__init__(refusal)
        self._container, self._holders = container, holders

    def clear(self) -> None:
        self._container.clear()
        for slot in self._holders:
            if slot.put and type(slot.get()) is _Leftover:
                slot.put(watched(self._container))


class _Contents:
    """All that a state holds. Most runs change nothing, and this finds that out without a loop in Python."""

    def __init__(self, state: State) -> None:
        values = [container.value for container in state.containers]
        self._getters = [slot.get for slot, _ in state.variables]
        self._owners = [owner for _, owner, _ in state.namespaces]
        self._collections = [value for value in values if isinstance(value, list | set | dict | deque)]
        self._arrays = [c for c in state.containers if not isinstance(c.value, list | set | dict | deque)]
        self._first_sizes = self._sizes()
        # While the sizes stay the same, the empty ones need no second look.
        filled = list(filter(len, self._collections))
        self._tables = [*filled, *(dict.values(value) for value in filled if isinstance(value, dict))]
        self._first_parts = list(self._parts())

    def _sizes(self) -> list[int]:
        return [*map(len, chain(self._collections, map(vars, self._owners)))]

    def _parts(self) -> Iterable[Any]:
        return chain(map(call, self._getters), *self._tables)

    def are_unchanged(self) -> bool:
        return (
            self._sizes() == self._first_sizes
            and (not self._first_parts or all(map(is_, self._parts(), self._first_parts)))
            and not (self._arrays and any(array.has_changed() for array in self._arrays))
        )


class Memory:
    def __init__(self) -> None:
        self.state = State()
        self.was_left = False  # the last run left something behind
        self.can_be_warm = False  # a call may leave a cache or a variable for the next to read
        self.last_changed = ""  # the name of what was last replaced
        self.changes = 0  # to what is replaced; paths that were followed before one do not count
        self._replacements: dict[int, tuple[Slot, Callable[[], Any]]] = {}
        self._replaced: set[int] = set()  # ids of containers and sources
        self._cached: dict[object, Any] = {}
        self._put_back: list[tuple[Slot, Any]] = []
        self._contents: _Contents | None = None
        self._set_variables: set[Any] = set()  # of the environment

    def add(self, roots: Iterable[Any]) -> None:
        for root in roots:
            self.state.add(root)
        self._contents = None
        for value in self.state.reached():
            if id(value) not in self._replaced and _disguised(value) is not value:
                self.substitute(value, partial(_disguised, value))
        for name, source in self.state.sources:
            is_random = "random" in str(type(source).__module__).lower()
            # One that has no name to replace is a method of `random`'s own generator, which the plain run watches.
            self._replace_object(source, refusals.RANDOM if is_random else refusals.state(name), must=not is_random)

    def substitute(self, value: Any, make: Callable[[], Any]) -> bool:
        """In symbolic runs, put something else in the variables that hold the value. Returns whether all allow it."""
        holders = self.state.holders[id(value)]
        for slot in holders:
            if slot.put:
                self._replace(slot, make)
        return all(slot.put for slot in holders)

    def disguise(self) -> None:
        """Before a symbolic run."""
        for slot, make in self._replacements.values():
            self._put_back.append((slot, slot.get()))
            slot.put(make())  # type: ignore[misc]

    def changed(self) -> list[Any]:
        """During a run: all that is not as it was, and whatever can change without our seeing it."""
        unseen = [*self.state.caches, *self.state.context_variables]
        if self._contents and self._contents.are_unchanged():
            return unseen
        variables = ((slot.name, slot.get(), first) for slot, first in self.state.variables)
        found = [part for name, value, first in variables if value is not first for part in (name, value)]
        return unseen + found + [container.value for container in self.state.containers if container.has_changed()]

    def undisguise(self) -> None:
        while self._put_back:
            slot, value = self._put_back.pop()
            with suppress(LookupError):  # the run has removed the entry, and its whole container is put back below
                if slot.get() is not value:
                    slot.put(value)  # type: ignore[misc]

    def restore(self, *, judge: bool) -> None:
        """After any run. What a symbolic one leaves cannot be compared, so it is not judged."""
        self.was_left = False
        if not (self._contents and self._contents.are_unchanged()):
            self._restore_each(judge)
            self._contents = self._contents or _Contents(self.state)
        for cache in self.state.caches:
            self.was_left = self.was_left or cache.cache_info().currsize > 0
            cache.cache_clear()

    def judge_environment(self, before: dict[Any, Any]) -> None:
        """It is not put back. A run may set a variable once, as to configure a library."""
        after = environment()
        for name in () if after == before else {name for name, _ in after.items() ^ before.items()}:
            if name in self._set_variables:
                refusal = refusals.state(f"os.environ[{os.fsdecode(name)!r}]")
                raise Undecided(f"symbolic costs cannot follow {refusal.name}: {refusal.advice}")
            self._set_variables.add(name)

    def _restore_each(self, judge: bool) -> None:
        state = self.state
        for name, owner, known in state.namespaces:
            for key in vars(owner).keys() - known:
                known.add(key)
                self._contents = None
                if is_users_attribute(owner, key):
                    state.variables.append((state.attribute(name, owner, key), MISSING))
        for slot, first in state.variables:
            if (value := slot.get()) is not first:
                self.was_left = True
                slot.put(first)  # type: ignore[misc]
                if judge and (first is None or first is MISSING) and self._is_as_before(id(slot), value):
                    self._note_warmth()
                elif judge:
                    self._replace(slot, lambda name=slot.name: LeftValue(refusals.state(name)), anew=True)  # type: ignore[misc]
        for container in state.containers:
            if container.has_changed():
                self.was_left = True
                if judge and self._is_a_cache(container):
                    self._note_warmth()
                elif judge:
                    self._replace_object(container.value, refusals.state(container.name), must=True)
                container.restore()

    def _note_warmth(self) -> None:
        self.changes, self.can_be_warm = self.changes + (not self.can_be_warm), True

    def _is_a_cache(self, container: Container) -> bool:
        added = container.additions()
        return added is not None and all(self._is_as_before((id(container), key), value) for key, value in added)

    def _is_as_before(self, key: object, value: Any) -> bool:
        if len(self._cached) > _MOST_ENTRIES:
            self._cached.clear()
        try:
            return _is_alike(self._cached.setdefault(key, value), value)
        except Exception:  # the user's own `==`, or objects that refer to each other
            return False

    def _replace_object(self, value: Any, refusal: Operation, *, must: bool) -> None:
        self._replaced.add(id(value))
        for slot in self.state.holders[id(value)]:
            if slot.put:
                self._replace(slot, partial(_Leftover, refusal, value, self.state.holders[id(value)]), anew=True)
            elif must:
                raise Undecided(f"symbolic costs cannot follow {refusal.name}: {refusal.advice}")

    def _replace(self, slot: Slot, make: Callable[[], Any], *, anew: bool = False) -> None:
        current.hides_state |= anew
        earlier = self._replacements.get(id(slot))
        # A variable that is assigned to may hold anything, and not just the container that it began with.
        if not earlier or (anew and type(earlier[1]()) not in (LeftValue, type(make()))):
            self._replacements[id(slot)] = slot, make
            self.changes, self.last_changed = self.changes + 1, slot.name


def _disguised(value: Any) -> Any:
    """A set as one that forks on its order, and a function, such as `min` as a default argument, as its stand-in."""
    if type(value) is tuple:
        parts = tuple(map(_disguised, value))
        return value if all(map(is_, parts, value)) else parts
    made = hooks.replaced(value)
    binds_anew = type(made) is FunctionType and not hasattr(type(value), "__get__")  # as an attribute of a class
    return staticmethod(made) if binds_anew else watched(made)


def _is_alike(one: Any, other: Any) -> bool:
    if one is other or type(one) is not type(other):
        return one is other
    kind: Any = type(one)
    if kind.__eq__ is object.__eq__ and not is_library(kind.__module__) and hasattr(one, "__dict__"):
        return vars(one).keys() == vars(other).keys() and all(
            _is_alike(v, vars(other)[k]) for k, v in vars(one).items()
        )
    equal = one == other
    return bool(equal.all() if hasattr(equal, "all") else equal)
