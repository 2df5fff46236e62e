"""Making each run a first call, and seeing to it that later calls are no different.

Whatever a run changes is put back. A cache, which always gains the same value for the same key, does no harm. Anything
else that changes is replaced in symbolic runs by an `Opaque`: it can be overwritten or counted up, but not read.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from choreproof.core.errors import Undecided
from choreproof.smt.code.instrumentation.state import MISSING, Container, Slot, State
from choreproof.smt.code.stand_ins.sets import watched
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.opaque import Opaque, is_opaque
from choreproof.smt.code.values.paths import Operation
from choreproof.smt.code.values.places import is_library

_MOST_ENTRIES = 100_000


class _Leftover(Opaque):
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


class Memory:
    def __init__(self) -> None:
        self.state = State()
        self.is_used = False  # some run has left something behind
        self.changes = 0  # to what is replaced; paths that were followed before one do not count
        self._replacements: dict[int, tuple[Slot, Callable[[], Any]]] = {}
        self._replaced: set[int] = set()  # ids of containers and sources
        self._cached: dict[object, Any] = {}
        self._put_back: list[tuple[Slot, Any]] = []

    def add(self, roots: Iterable[Any]) -> None:
        for root in roots:
            self.state.add(root)
        for name, source in self.state.sources:
            is_random = "random" in type(source).__module__.lower()
            # One that has no name to replace is a method of `random`'s own generator, which the plain run watches.
            self._replace_object(source, refusals.RANDOM if is_random else refusals.state(name), must=not is_random)
        for container in self.state.containers:
            if type(container.value) is set and id(container.value) not in self._replaced:
                for slot in self.state.holders[id(container.value)]:
                    if slot.put and watched(container.value) is not container.value:
                        self._replace(slot, lambda held=container.value: watched(held))  # type: ignore[misc]

    def disguise(self) -> None:
        """Before a symbolic run."""
        for slot, make in self._replacements.values():
            self._put_back.append((slot, slot.get()))
            slot.put(make())  # type: ignore[misc]

    def restore(self, *, judge: bool) -> None:
        """After any run. What a symbolic one leaves cannot be compared, so it is not judged."""
        while self._put_back:
            slot, value = self._put_back.pop()
            if slot.get() is not value:
                slot.put(value)  # type: ignore[misc]
        state = self.state
        for name, owner, keys in state.namespaces:
            if len(vars(owner)) > len(keys):
                for key in [key for key in vars(owner) if key not in keys]:
                    keys.add(key)
                    if not key.startswith("__"):
                        state.variables.append((state.attribute(name, owner, key), MISSING))
        for slot, first in state.variables:
            if (value := slot.get()) is not first:
                self.is_used = True
                slot.put(first)  # type: ignore[misc]
                if judge and not ((first is None or first is MISSING) and self._is_as_before(id(slot), value)):
                    self._replace(slot, lambda name=slot.name: Opaque(refusals.state(name)))  # type: ignore[misc]
        for container in state.containers:
            if container.has_changed():
                self.is_used = True
                if judge and not self._is_a_cache(container):
                    self._replace_object(container.value, refusals.state(container.name), must=True)
                container.restore()
        for cache in state.caches:
            self.is_used = self.is_used or cache.cache_info().currsize > 0
            cache.cache_clear()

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
        is_new = id(slot) not in self._replacements
        if is_new or (anew and not is_opaque(self._replacements[id(slot)][1]())):
            self._replacements[id(slot)] = slot, make
            self.changes += 1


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
