"""Trying a target on one instance, with the kind of numbers that was asked for. This belongs in a worker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, in_whole_numbers
from choreproof.core.results import Counterexample
from choreproof.core.targets import Target
from choreproof.core.user_code import Predicate, one_line
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import Attempt, Pick, as_floats, attempt, replay, scripted
from choreproof.properties.domain import Domain

NO_FLOATS = "the target does not take floats"

# "decimal" is the numbers that "float" would give, as `int`s and `Fraction`s.
Numbers = Literal["exact", "integer", "decimal", "float"]


class Diagnosis(NamedTuple):
    """Questions about a failure that plain runs cannot answer. The code engine supplies the answers."""

    is_rounding: Callable[[Target, Claim, Counterexample, Predicate | None], bool] = lambda *_: False
    place_of_a_set: Callable[[Target, Counterexample], str | None] = lambda *_: None

    def labelled(
        self, target: Target, claim: Claim, example: Counterexample, assume: Predicate | None = None
    ) -> Counterexample:
        if not self.is_rounding(target, claim, example, assume):
            return example
        return replace(example, witness=replace(example.witness, rounding=True))


NO_DIAGNOSIS = Diagnosis()


@dataclass(frozen=True)
class Trials:
    target: Target
    domain: Domain
    numbers: Numbers = "exact"
    diagnosis: Diagnosis = NO_DIAGNOSIS
    cpu_seconds: float | None = None  # for one call of the target

    @property
    def floats(self) -> bool:
        return self.numbers == "float"

    def given(self, costs: Matrix) -> Matrix:
        return as_floats(costs) if self.floats else costs

    def attempt(self, costs: Matrix, pick: Pick) -> Attempt:
        return attempt(self.target, self.given(costs), pick)

    def replay(self, claim: Claim, costs: Matrix, choices: Sequence[int]) -> Counterexample | None:
        """A counterexample that fails as it is shown. A replay may scale the costs, and so leave the domain."""
        found = replay(self.target, claim, costs, choices, floats=self.floats)
        return found if found and self.domain.covers(found.instance) else None

    def labelled(self, claim: Claim, example: Counterexample) -> Counterexample:
        return self.diagnosis.labelled(self.target, claim, example, self.domain.assume)

    def require_that_floats_are_taken(self, costs: Matrix, crash: Attempt) -> None:
        """Whole numbers round nowhere, so a crash on 2.0 but not on 2 is about the type, and refutes nothing."""
        whole = in_whole_numbers(costs)
        on_floats = self.attempt(whole, scripted(crash.choices)).error
        if on_floats and not attempt(self.target, whole, scripted(crash.choices)).error:
            raise Undecided(f"{NO_FLOATS}: it raised {one_line(on_floats)}")
