"""Checking claims on one allocation, at real size and within a time limit."""

import math
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import Any

from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Matrix, Number, simplest
from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness
from choreproof.core.scheduler.cases import run_cases
from choreproof.core.scheduler.run import Run
from choreproof.core.weights import Weights, first_weights
from choreproof.properties import checkers
from choreproof.properties.claims import Claim
from choreproof.properties.classes import narrowest_class

ENGINE = "check"

_GRACE_SECONDS = 2
_GRACE_CELLS_PER_SECOND = 250_000


class Judge:
    """An instance, scaled to whole numbers since fractions are slow. No built-in claim depends on the unit."""

    def __init__(
        self, instance: Instance, run: Run, goods: bool = False, weights: Weights | None = None, partial: bool = False
    ) -> None:
        self.instance, self._run, self.goods = instance, run, goods
        self.whole_costs, self._scale = _in_whole_numbers(instance.costs)
        self.scope = Scope(narrowest_class(self.whole_costs), instance.n, instance.m, one_instance=True, goods=goods)
        self.scope = replace(self.scope, weights=first_weights(weights, instance.n), partial=partial)

    @property
    def optimal_cost(self) -> Number:
        return self._unscaled(checkers.optimal_cost(self.whole_costs, self.goods))

    def with_grace(self) -> Run:
        """The time limit ends searches. Polynomial work may run over it, so that its answer is not thrown away."""
        if self._run.deadline is None:
            return self._run
        n, m = self.instance.n, self.instance.m
        grace = _GRACE_SECONDS + n * (n + m) / _GRACE_CELLS_PER_SECOND
        return replace(self._run, deadline=max(self._run.deadline, time.monotonic()) + grace)

    def part_of_the_time(self, parts: int) -> float | None:
        """The deadline for one of several searches that are still to come."""
        now = time.monotonic()
        return None if self._run.deadline is None else now + (self._run.deadline - now) / parts

    def violation(self, claim: Claim, allocation: Allocation, deadline: float | None) -> Witness | None:
        """In the instance's own units. It may run the user's code, so it is for workers only."""
        if claim.predicate or not claim.definition.scales:
            return claim.violation(self.instance.costs, allocation, deadline)
        witness = claim.violation(self.whole_costs, allocation, deadline)
        return witness and self._real(witness)

    def results(self, claims: Sequence[Claim], allocation: Allocation) -> tuple[Result, ...]:
        order = sorted(claims, key=lambda claim: claim.effort)

        def decide(k: int) -> Witness | Result | None:
            try:
                return self.violation(order[k], allocation, self.part_of_the_time(len(order) - k))
            except Undecided as doubt:
                return self.unknown(order[k], doubt)

        found: dict[Claim, Result] = {}
        try:
            with closing(run_cases(decide, range(len(order)), replace(self.with_grace(), jobs=1))) as outcomes:
                for k, outcome in outcomes:
                    if isinstance(outcome, Witness):
                        outcome = self.refuted(order[k], Counterexample(self.instance, allocation, outcome))
                    found[order[k]] = outcome or Result(str(order[k]), Verdict.PROVED, ENGINE, self.scope)
        except Undecided as doubt:
            found = {claim: self.unknown(claim, doubt) for claim in claims} | found
        return tuple(found[claim] for claim in claims)

    def unknown(self, claim: Claim, doubt: Undecided) -> Result:
        scope = replace(self.scope, certified_factor=doubt.certified_factor)
        return Result(str(claim), Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt))

    def refuted(self, claim: Claim, counterexample: Counterexample) -> Result:
        return Result(str(claim), Verdict.REFUTED, ENGINE, self.scope, replace(counterexample, goods=self.goods))

    def _real(self, witness: Witness) -> Witness:
        amounts = ((name, value if name == "factor" else self._unscaled(value)) for name, value in witness.amounts)
        return replace(witness, amounts=tuple(amounts))

    def _unscaled(self, value: Number) -> Number:
        return value if isinstance(value, float) else simplest(Fraction(value, self._scale))


def _in_whole_numbers(costs: Matrix) -> tuple[Matrix, int]:
    if not any(Fraction in set(map(type, row)) for row in costs):
        return costs, 1
    # The readers make equal costs one object, and an id is far quicker to hash than a fraction.
    distinct: dict[int, Any] = {}
    for row in costs:
        distinct.update(zip(map(id, row), row))
    scale = math.lcm(*{cost.denominator for cost in distinct.values() if not isinstance(cost, float)})
    scaled = {key: cost if isinstance(cost, float) else int(cost * scale) for key, cost in distinct.items()}
    return [tuple(map(scaled.__getitem__, map(id, row))) for row in costs], scale
