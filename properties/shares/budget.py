"""Limits on work. Steps are counted, not timed, so that a run that meets no deadline is repeatable."""

import time


class OutOfTime(Exception):
    pass


class OutOfSteps(Exception):
    pass


class Budget:
    """An allowance of steps, each about a microsecond, that also ends at the deadline."""

    def __init__(self, deadline: float | None, steps: int | None = None) -> None:
        self.deadline = deadline
        self.steps = steps
        self.spent = 0
        self._next_check = 0

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent >= self._next_check:
            self._next_check = self.spent + 200
            if self.deadline is not None and time.monotonic() >= self.deadline:
                raise OutOfTime
            if self.steps is not None and self.spent > self.steps:
                raise OutOfSteps
