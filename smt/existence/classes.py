"""Does every instance of a class have an allocation that meets the claims?

The solver proposes costs on which all the allocations so far fail, and the checkers answer with one that does not.
This ends when no costs are left, or with costs that have no answer.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from choreproof.properties.allocations import every_allocation
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CostClass, Pattern
from choreproof.properties.errors import Undecided
from choreproof.properties.instance import Instance
from choreproof.properties.numbers import whole_numbers
from choreproof.properties.results import Counterexample, Result
from choreproof.smt.existence.conjunctions import ENGINE, Conjunction
from choreproof.smt.existence.graphs import connected_graphs
from choreproof.smt.existence.incremental import GrowingQuery
from choreproof.smt.families import family, is_needed, pattern_count, patterns, space_for
from choreproof.smt.scheduler.settings import Run
from choreproof.smt.scheduler.sweep import Size, Sizes, settle
from choreproof.smt.smtlib import any_way, declare
from choreproof.smt.solver import Solver, small_model
from choreproof.smt.violations import Table, violations


def exists_for_class(claims: Sequence[Claim], sizes: Sizes, run: Run) -> Result:
    wanted = Conjunction(tuple(claims))
    [result] = settle(ExistenceSearch(sizes.costs, run.solver), [wanted], sizes, run, ENGINE, sizes.scope())
    return result


@dataclass(frozen=True)
class ExistenceSearch:
    costs: CostClass
    solver: Solver

    @property
    def identity(self) -> str:
        return repr(self)

    def cases(self, size: Size) -> Iterator[Pattern]:
        return connected_graphs(*size) if self.costs.name == "graph" else patterns(self.costs, *size, symmetric=True)

    def count(self, size: Size) -> int | None:
        return None if self.costs.name == "graph" else pattern_count(self.costs, *size, symmetric=True)

    def decide(
        self, size: Size, case: Pattern, goal: tuple[Conjunction, ...]
    ) -> dict[Conjunction, Counterexample] | None:
        [wanted], (n, m) = goal, size
        if self.costs.name != "graph" and not is_needed(self.costs, n, case, symmetric=True):
            return None
        members = family(self.costs, n, case, space_for(self.costs, n, m), symmetric=True)
        names = members.space.names
        name = f"exists-{wanted.file_name}-{self.costs}-{n}x{m}-{'_'.join(map(str, case))}"
        query = GrowingQuery(declare(names), "QF_LRA", names)
        query.add(p.text for p in members.premises)
        small = False
        used = set()
        while (point := query.solve()) is not None:
            if small:
                model = small_model(query.query(name), names)
                point = [Fraction(model[x]) for x in names]
            costs = members.at(whole_numbers(point))
            allocation = wanted.first_met(costs, every_allocation(costs))
            if allocation is None:
                if small:
                    return {wanted: wanted.counterexample(Instance.of(costs))}
                small = True
                continue
            if allocation in used:
                raise Undecided("an error in choreproof: the formula and the checkers disagree")
            used.add(allocation)
            table = Table.of(members.space, members.costs, allocation)
            query.add([any_way(way for claim in wanted.claims for way in violations(claim, table))])
        query.record_unsatisfiable(name, self.solver)
        return None
