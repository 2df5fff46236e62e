"""What is asked of a class, and the reductions that are valid for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import gcd
from typing import NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, in_whole_numbers
from choreproof.core.user_code import Predicate
from choreproof.properties.classes import CostClass
from choreproof.properties.definitions.definition import Definition
from choreproof.smt.existence.agent_and_item_types import Types
from choreproof.smt.existence.conjunctions import Conjunction
from choreproof.smt.existence.whole_class.signs import Ray
from choreproof.smt.families import Family

_GENERIC = (
    "the numbers are positive and differ between items of different types, since a failure survives a small change"
)
_LOWERING = "an agent's one cheapest chore costs her 0, since lowering it keeps every failure of EFX"
_INSERTION = (
    "no chore is cheapest for all agents but one, since it could be added to an EFX allocation of the other chores "
    "(Kobayashi, Mahara and Sakamoto, Lemma 4.2)"
)


@dataclass(frozen=True)
class Question:
    wanted: Conjunction
    costs: CostClass
    types: Types = field(default_factory=Types)
    assume: Predicate | None = field(default=None, repr=False)
    reduce: bool = True
    base: int = 0  # the insertion lemma is used only with more items than this

    @property
    def is_symmetric(self) -> bool:
        """Agents and items may be renamed, and the matrix scaled."""
        return self.wanted.is_symmetric and self.assume is None

    @property
    def is_generic(self) -> bool:
        """The instances with no fair allocation form an open set, so it is enough to search off every tie."""
        is_open = self.is_symmetric and all(claim.fails_strictly for claim in self.wanted.claims)
        return self.reduce and is_open and self.costs.name == "additive"

    @property
    def lowers(self) -> bool:
        """An agent's one cheapest chore may be taken to cost her 0."""
        return self.is_generic and (only := self._only_claim_of_chores) is not None and only.lowering_lemma

    @property
    def inserts(self) -> bool:
        """The insertion lemma applies. It needs an instance to stay in the class when a chore is taken away."""
        only = self._only_claim_of_chores
        applies = only is not None and only.insertion_lemma and all(claim.factor >= 1 for claim in self.wanted.claims)
        return self.reduce and applies and self.costs.name in ("additive", "bivalued", "binary")

    def inserts_at(self, n: int, m: int) -> bool:
        return self.inserts and m > max(n, self.base) and n > 1

    @property
    def _only_claim_of_chores(self) -> Definition | None:
        """A lemma about one claim says nothing about meeting it together with another."""
        is_alone = self.is_symmetric and len(self.wanted.kinds) == 1 and not self.wanted.goods
        return self.wanted.claims[0].definition if is_alone else None

    def covers(self, costs: Matrix) -> bool:
        """Whatever its size. With a precondition this runs the user's code, so call it in a worker."""
        in_class = self.costs.contains(costs) and self.types.admit(costs)
        return in_class and (self.assume is None or self.assume.failure(costs) is None)

    def as_shown(self, costs: Matrix) -> Matrix:
        """In coprime whole numbers, where the scale does not matter."""
        if not self.is_symmetric:
            return costs
        whole = in_whole_numbers(costs)
        unit = gcd(*(cost for row in whole for cost in row if isinstance(cost, int))) or 1
        return [[cost // unit if isinstance(cost, int) else cost for cost in row] for row in whole]

    def disagreement(self, costs: Matrix) -> Undecided:
        """What to raise when the checkers reject the solver's counterexample."""
        if self.assume or any(claim.predicate for claim in self.wanted.claims):
            return Undecided(f"your function treats {costs} differently as integers and as fractions; does it round?")
        return Undecided(f"an error in choreproof: an exhaustive check rejects the counterexample {costs}")

    def without_lowering(self, costs: Matrix) -> Matrix:
        """Where no cost may be 0, a lowered one becomes 1. The others grow so much that this changes no failure."""
        if not self.costs.no_zeros or all(map(all, costs)):
            return costs
        scale = 1 + max(claim.factor.numerator for claim in self.wanted.claims)
        return [[scale * cost or 1 for cost in row] for row in in_whole_numbers(costs)]

    def reductions(self, fewest_agents: int, most_items: int) -> Iterator[str]:
        """Those that a search of such sizes may use."""
        if self.is_generic:
            yield _GENERIC
        if self.lowers:
            yield _LOWERING
        if self.inserts_at(max(fewest_agents, 2), most_items):
            yield _INSERTION


class Members(NamedTuple):
    """The instances of one case."""

    family: Family
    choices: Sequence[str] = ()  # formulas that hold besides the family's premises
    rays: Sequence[Ray] = ()  # every member is a sum of multiples of these
    cuts: Sequence[str] = ()  # what a reduction adds, which may leave no member
