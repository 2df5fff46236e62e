"""Noticing, without following its code, that a target draws from the generators of `random` or `numpy.random`."""

import pickle
import random
import sys
from collections.abc import Callable
from typing import Any

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, written


class GeneratorWatch:
    def __init__(self) -> None:
        self._before = generator_states()

    def was_used(self) -> bool:
        """Also true if `numpy.random` has been imported since, as its first state is then not known."""
        return generator_states() != self._before

    def require_own_seed(self, call: Callable[[], object], costs: Matrix) -> None:
        """A call that seeds a generator leaves it in one state, whatever state it found. Any other draw is chance."""
        starts, ends = [], []
        for seed in (1, 2):
            for module in _modules():
                module.seed(seed)
            starts.append(generator_states())
            call()
            ends.append(generator_states())
        for start, end in zip(zip(*starts), zip(*ends)):
            if start != end and end[0] != end[1]:
                raise Undecided(
                    f"the target draws random numbers on the costs {written(costs)}: "
                    "make its choices through choose, or seed the generator in each call"
                )


def generator_states() -> list[object]:
    return [random.getstate(), *(pickle.dumps(module.get_state()) for module in _modules()[1:])]


def _modules() -> list[Any]:
    return [random, *filter(None, [sys.modules.get("numpy.random")])]
