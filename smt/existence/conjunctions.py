"""Several claims that one allocation must meet at once, on plain numbers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from operator import le

from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Matrix, Number
from choreproof.core.results import Counterexample, Witness
from choreproof.core.scheduler.fingerprints import digest
from choreproof.properties.checkers import bundle_cost
from choreproof.properties.claims import Claim
from choreproof.properties.definitions.definition import Compares

ENGINE = "exists"

Judge = Callable[[Allocation], bool]


@dataclass(frozen=True)
class Conjunction:
    claims: tuple[Claim, ...]

    def __str__(self) -> str:
        return " + ".join(map(str, self.claims))

    @property
    def kinds(self) -> set[str]:
        return {claim.kind for claim in self.claims}

    def compares(self, what: Compares) -> bool:
        return any(claim.compares == what for claim in self.claims)

    @property
    def goods(self) -> bool:
        return self.claims[0].goods

    @property
    def is_symmetric(self) -> bool:
        return all(claim.is_symmetric for claim in self.claims)

    @property
    def file_name(self) -> str:
        names = "-".join(f"{claim.kind}-{claim.factor}" for claim in self.claims).replace("/", "_")
        weights = next((claim.weights for claim in self.claims if claim.weights), None)
        return names + "-goods" * self.goods + (f"-weights-{digest(repr(weights))[:8]}" if weights else "")

    @cached_property
    def _quickest_first(self) -> list[Claim]:
        return sorted(self.claims, key=lambda claim: claim.effort)

    def violation(self, costs: Matrix, allocation: Allocation) -> Witness | None:
        for claim in self._quickest_first:
            if witness := claim.violation(costs, allocation):
                return witness
        return None

    def judge(self, costs: Matrix) -> Judge:
        """Whether an allocation meets the claims. It remembers the slow checkers' witnesses, which rule out others."""
        sign = -1 if self.goods else 1
        too_heavy: dict[int, Number] = {}  # an agent's burden at which `mms` failed
        improvements: list[list[Number]] = []  # everyone's burdens in an allocation that beat another

        def burdens(allocation: Allocation) -> list[Number]:
            return [sign * bundle_cost(row, bundle) for row, bundle in zip(costs, allocation)]

        def accepts(allocation: Allocation) -> bool:
            if too_heavy or improvements:
                borne = burdens(allocation)
                if any(borne[i] >= burden for i, burden in too_heavy.items()):
                    return False
                for k, better in enumerate(improvements):
                    if all(map(le, better, borne)) and better != borne:
                        improvements.insert(0, improvements.pop(k))
                        return False
            for claim in self._quickest_first:
                if witness := claim.violation(costs, allocation):
                    if claim.compares == "share" and witness.agent is not None:
                        too_heavy[witness.agent] = burdens(allocation)[witness.agent]
                    elif claim.compares == "pareto" and witness.bundles:
                        improvements[:] = [burdens(witness.bundles), *improvements[:50]]
                    return False
            return True

        return accepts

    def first_met(self, costs: Matrix, allocations: Iterable[Allocation]) -> Allocation | None:
        return next(filter(self.judge(costs), allocations), None)

    def counterexample(self, instance: Instance) -> Counterexample:
        template = "No allocation meets {detail}" + (" at once." if len(self.claims) > 1 else ".")
        return Counterexample(instance, None, Witness("exists", template, detail=str(self)), goods=self.goods)
