"""Noticing, without following its code, that a target draws random numbers from a generator that it has not seeded."""

import pickle
import random
import sys
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any, TypeVar

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, written
from choreproof.core.scheduler.own_modules import is_installed
from choreproof.core.user_code import Function, innermost

Outcome = TypeVar("Outcome")

_GENERATOR_MODULES = ("random.", "secrets.", "numpy.random.")


class GeneratorWatch:
    """Watches the generators of `random` and `numpy.random`, and those among the variables of the target's module."""

    def __init__(self, function: Function) -> None:
        variables = getattr(innermost(function), "__globals__", {}).values()
        self._own = list(filter(_is_generator, variables))
        self._before = self._states()

    def was_used(self) -> bool:
        """Also true if `numpy.random` has been imported since, as its first state is then not known."""
        return self._states() != self._before

    def require_own_seed(self, call: Callable[[], object], costs: Matrix) -> None:
        """A call that seeds a generator leaves it in one state, whatever state it found. Any other draw is chance."""
        starts, ends = [], []
        for _ in range(2):
            for generator in (*_modules(), *self._own):
                generator.random()
            starts.append(self._states())
            call()
            ends.append(self._states())
        if any(start != end and end[0] != end[1] for start, end in zip(zip(*starts), zip(*ends))):
            raise _by_chance(costs)

    def _states(self) -> list[object]:
        return [*map(pickle.dumps, self._own), *generator_states()]


def without_entropy(call: Callable[[], Outcome], costs: Matrix) -> Outcome:
    """Raises `Undecided` if the user's own code makes a generator without a seed.

    A library may do so, since solvers name their temporary files that way.
    """
    sightings: list[FrameType] = []

    def on_event(frame: FrameType, event: str, argument: Any) -> None:
        if event == "c_call" and frame.f_globals is vars(random):
            is_unseeded = argument.__name__ == "seed" and frame.f_locals.get("a") is None
            if is_unseeded or argument.__name__ == "urandom":
                sightings.append(_caller_of_generator(frame))

    before = sys.getprofile()
    sys.setprofile(on_event)
    try:
        outcome = call()
    finally:
        sys.setprofile(before)
    if any(_is_users(frame) for frame in sightings):
        raise _by_chance(costs)
    return outcome


def generator_states() -> list[object]:
    return [random.getstate(), *(pickle.dumps(module.get_state()) for module in _modules()[1:])]


def _modules() -> Sequence[Any]:
    return [random, *filter(None, [sys.modules.get("numpy.random")])]


def _is_generator(value: object) -> bool:
    kinds = [random.Random, *(kind for m in _modules()[1:] for kind in (m.Generator, m.RandomState))]
    return type(value) in kinds


def _caller_of_generator(frame: FrameType) -> FrameType:
    while frame.f_back and f"{frame.f_globals.get('__name__')}.".startswith(_GENERATOR_MODULES):
        frame = frame.f_back
    return frame


def _is_users(frame: FrameType) -> bool:
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return package not in sys.stdlib_module_names and not is_installed(frame.f_code.co_filename)


def _by_chance(costs: Matrix) -> Undecided:
    return Undecided(
        f"the target draws random numbers on the costs {written(costs)}: "
        "make its choices through choose, or seed the generator in each call"
    )
