"""The allocations of one instance as integer unknowns: how many items of each type each agent takes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, permutations
from math import ceil, floor

from choreproof.core.numbers import INF, Allocation, Exact, Matrix, in_whole_numbers, total
from choreproof.core.weights import inverse_weights, whole_weights
from choreproof.properties.checkers import Spares, bundle_cost, share
from choreproof.properties.claims import Claim
from choreproof.smt.existence.agent_and_item_types import equal_groups, handed_out, takers
from choreproof.smt.existence.conjunctions import Conjunction
from choreproof.smt.smtlib import all_of, any_of, declare


class IntegerProgram:
    """Items are of one type when their columns are equal, unless a claim can tell them apart."""

    def __init__(self, wanted: Conjunction, costs: Matrix) -> None:
        self.costs, self._wanted, self._agents = in_whole_numbers(costs), wanted, range(len(costs))
        self._types = {items[0]: items for items in equal_groups(zip(*costs), wanted.is_symmetric)}
        self._takers = {t: takers(costs, t) for t in self._types}
        self._takes = [{t: f"k_{i}_{t}" for t in self._types if costs[i][t] != INF} for i in self._agents]
        self.names = [name for takes in self._takes for name in takes.values()]
        self._held = _sum(f"own_{i}" for i in self._agents)
        self._worse, self._better = ("<", ">") if wanted.goods else (">", "<")
        self._spared: dict[str, list[str]] = {}  # each forgiven amount, and what defines it
        # Exact, but for PO, which `not_beaten_by` completes as needed, and claims of no family, which get no formula.
        self.claims = [formula for claim in wanted.claims for formula in self._meets(claim)]
        self.claims += (formula for definition in self._spared.values() for formula in definition)
        self.declarations = declare([*self.names, *(f"own_{i}" for i in self._agents), *self._spared], "Int")

    def is_allocation(self) -> Iterator[str]:
        for t, items in self._types.items():
            shares = [self._takes[i][t] for i in self._takers[t]]
            yield from (f"(<= 0 {taken} {len(items)})" for taken in shares)
            yield f"(= {_sum(shares)} {len(items)})"
        yield from (f"(= own_{i} {self._cost(i, i)})" for i in self._agents)

    def twins_in_order(self) -> Iterator[str]:
        """Agents with equal rows may swap bundles, so the earlier one holds no less."""
        twins = equal_groups(map(tuple, self.costs), self._wanted.is_symmetric)
        return (f"(>= own_{i} own_{j})" for group in twins for i, j in pairwise(group))

    def not_beaten_by(self, better: Allocation) -> str:
        own, sign = list(map(bundle_cost, self.costs, better)), self._better
        return any_of([*(f"({sign} own_{i} {own[i]})" for i in self._agents), f"({sign}= {self._held} {sum(own)})"])

    def is_exactly(self, allocation: Allocation) -> Iterator[str]:
        for takes, bundle in zip(self._takes, allocation):
            yield from (f"(= {taken} {len(set(bundle) & set(self._types[t]))})" for t, taken in takes.items())

    def read(self, values: Sequence[Exact]) -> Allocation:
        """The allocation that some values of `names` stand for."""
        count = dict(zip(self.names, map(int, values)))
        owners = ([i for i in self._takers[t] for _ in range(count[self._takes[i][t]])] for t in self._types)
        return handed_out(list(self._types.values()), owners, len(self.costs))

    def _meets(self, claim: Claim) -> Iterator[str]:
        costs, n, goods = self.costs, len(self.costs), claim.goods
        finite = [i for i in self._agents if INF not in costs[i]]
        if claim.family.asks_for_equal_parts and not claim.weights and finite and len(set(map(tuple, costs))) == 1:
            # True of every allocation among identical agents, and far quicker to compute than for z3 to find.
            common_share = share(costs[0], n, goods)
            yield any_of(f"({self._worse}= own_{i} {common_share})" for i in self._agents)
        if claim.compares in ("envy", "equity"):
            yield from (self._is_content(i, j, claim) for i, j in permutations(self._agents, 2))
        elif claim.compares == "proportion":
            weights = whole_weights(claim.weights, n)
            for i in finite:
                own = f"({'+' if goods else '-'} own_{i} {self._forgiven(i, i, claim.spares, outside=goods)})"
                yield f"({self._better}= (* {sum(weights)} {own}) {weights[i] * total(costs[i])})"
        elif claim.compares == "share":
            owed = {row: claim.factor * share(row, n, goods) for row in {tuple(costs[i]) for i in finite}}
            yield from (
                f"({self._better}= own_{i} {(ceil if goods else floor)(owed[tuple(costs[i])])})" for i in finite
            )
        elif claim.compares == "social" and (most := claim.family.most_social_cost(claim.factor, costs)) != INF:
            yield f"(<= {self._held} {floor(most)})"
        elif claim.compares == "pareto":
            # A chore that is free to someone goes to such an agent, and a good that someone values likewise.
            for t, able in self._takers.items():
                if len({costs[i][t] == 0 for i in able}) == 2:
                    yield from (f"(= {self._takes[i][t]} 0)" for i in able if (costs[i][t] == 0) == goods)

    def _is_content(self, i: int, j: int, claim: Claim) -> str:
        judge = i if claim.compares == "envy" else j
        own, other = f"own_{i}", self._cost(judge, j)
        if claim.goods:
            other = f"(- {other} {self._forgiven(judge, j, claim.spares)})"
        else:
            own = f"(- {own} {self._forgiven(i, i, claim.spares)})"
        out_of_reach = [f"(>= {taken} 1)" for t, taken in self._takes[j].items() if self.costs[judge][t] == INF]
        inverse = inverse_weights(claim.weights, len(self.costs))
        bottom, top = claim.factor.denominator * inverse[i], claim.factor.numerator * inverse[j]
        content = f"({self._better}= (* {bottom} {own}) (* {top} {other}))"
        return any_of([*out_of_reach, content])

    def _forgiven(self, i: int, j: int, spares: Spares, *, outside: bool = False) -> str:
        """No more than agent i's cost for the forgiven item in, or outside, agent j's bundle."""
        name, row = f"spared_{spares}_{i}_{j}{'_outside' * outside}", self.costs[i]
        if spares and name not in self._spared:
            items = [
                (f"(< {taken} {len(self._types[t])})" if outside else f"(>= {taken} 1)", f"(<= {name} {row[t]})")
                for t, taken in self._takes[j].items()
                if row[t] or spares != "nonzero"
            ]
            self._spared[name] = [f"(<= 0 {name} {max((row[t] for t in self._takes[j]), default=0)})"]
            if spares == "some":
                self._spared[name].append(any_of([f"(<= {name} 0)", *map(all_of, items)]))
            else:
                self._spared[name] += (f"(=> {is_there} {within})" for is_there, within in items)
        return name if spares else "0"

    def _cost(self, i: int, j: int) -> str:
        """What agent i would pay for the finite part of agent j's bundle."""
        row = self.costs[i]
        return _sum(f"(* {row[t]} {taken})" for t, taken in self._takes[j].items() if 0 < row[t] < INF)


def _sum(terms: Iterable[str]) -> str:
    parts = list(terms) or ["0"]
    return parts[0] if len(parts) == 1 else f"(+ {' '.join(parts)})"
