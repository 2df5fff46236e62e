"""Trying a target on one instance, with the kind of numbers that was asked for. This belongs in a worker."""

from collections.abc import Sequence
from dataclasses import dataclass

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, in_whole_numbers
from choreproof.core.results import Counterexample
from choreproof.core.targets import Target
from choreproof.core.user_code import one_line
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import (
    Attempt,
    Pick,
    RoundingTest,
    as_floats,
    attempt,
    labelled,
    replay,
    scripted,
)
from choreproof.properties.domain import Domain

NO_FLOATS = "the target does not take floats"


@dataclass(frozen=True)
class Trials:
    target: Target
    domain: Domain
    floats: bool = False
    by_rounding: RoundingTest | None = None
    patience: float | None = None  # CPU seconds for one sample
    everyday: bool = False  # the numbers that floats would be, though given exactly

    def given(self, costs: Matrix) -> Matrix:
        return as_floats(costs) if self.floats else costs

    def attempt(self, costs: Matrix, pick: Pick) -> Attempt:
        return attempt(self.target, self.given(costs), pick)

    def replay(self, claim: Claim, costs: Matrix, choices: Sequence[int]) -> Counterexample | None:
        """A counterexample in the domain, which fails as it is shown."""
        found = replay(self.target, claim, costs, choices, floats=self.floats)
        return found if found and self.domain.covers(found.instance) else None

    def labelled(self, claim: Claim, example: Counterexample) -> Counterexample:
        return labelled(self.target, claim, example, self.by_rounding) if self.by_rounding else example

    def require_that_floats_are_taken(self, costs: Matrix, crash: Attempt) -> None:
        """Whole numbers round nowhere, so a crash on 2.0 but not on 2 is about the type, and refutes nothing."""
        whole = in_whole_numbers(costs)
        on_floats = self.attempt(whole, scripted(crash.choices)).error
        if on_floats and not attempt(self.target, whole, scripted(crash.choices)).error:
            raise Undecided(f"{NO_FLOATS}: it raised {one_line(on_floats)}")
