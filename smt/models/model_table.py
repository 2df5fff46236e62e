"""What a claim may ask of a model, in which the allocation is unknown. Any other question is refused."""

from collections.abc import Mapping, Sequence
from typing import NoReturn

from choreproof.core.errors import InputError
from choreproof.core.numbers import Allocation
from choreproof.properties.claims import Claim
from choreproof.properties.definitions.table import Table
from choreproof.properties.linear import Linear, Space


class ModelTable(Table):
    """It supplies every cost, and what each bundle costs each agent, as the variables that `formulas` defines.

    It does not call the constructor of `Table`, so that whatever is added there is missing here, and never empty.
    """

    def __init__(self, claim: Claim, space: Space, costs: Sequence[Sequence[str]], forms: Mapping[str, Linear]) -> None:
        self._claim, self._forms = claim, forms
        if claim.predicate:
            raise InputError("the model engine cannot follow a claim of your own: use the code engine")
        if claim.goods:
            self._refuse("is about goods")
        if claim.weights:
            self._refuse("has unequal weights")
        if not claim.is_symmetric:  # one shape stands for all its renamings
            self._refuse("is not declared symmetric and free of scale")
        self.space = space
        self.costs = [[forms[cost] for cost in row] for row in costs]
        self.own = [forms[f"v_{i}_{i}"] for i in range(len(costs))]

    @property
    def allocation(self) -> Allocation:
        self._refuse("looks at the items of a bundle")

    def cost(self, agent: int, holder: int) -> Linear:
        return self._forms[f"v_{agent}_{holder}"]

    # One variable stands for all of her items. That is right only for a comparison that forgives one item.

    def some_item(self, agent: int) -> Sequence[Linear]:
        if self._claim.spares not in ("every", "nonzero"):
            self._refuse("looks at the items of a bundle")
        return [self._forms[f"{'dear' if self._claim.spares == 'nonzero' else 'some'}_{agent}"]]

    def every_item(self, agent: int) -> Sequence[Linear]:
        if self._claim.spares != "some":
            self._refuse("looks at the items of a bundle")
        return [self._forms[f"top_{agent}"]]

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"the model engine cannot state the claim {self._claim}, which {reason}: use the code engine")
