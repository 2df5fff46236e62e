"""Cases that fix which costs are zero, high or infinite, and leave their values to the solver."""

from collections.abc import Iterator, Sequence
from itertools import groupby, permutations
from typing import NamedTuple, Self

from choreproof.core.numbers import Matrix
from choreproof.properties.classes import Pattern
from choreproof.properties.linear import Inequality
from choreproof.smt.existence.agent_and_item_types import Typing, type_sizes
from choreproof.smt.existence.whole_class.question import Members, Question
from choreproof.smt.families import Family, family, is_needed, patterns, space_for

_MOST_TO_RENAME = 5


class PatternCase(NamedTuple):
    agents: Typing
    items: Typing
    pattern: Pattern  # over the types
    renamed: bool = True  # it stands for its renamings too, where the question allows

    def members(self, question: Question) -> Members | None:
        """None if another case stands for this one, or it is outside the class."""
        costs, agents, items = question.costs, type_sizes(self.agents), type_sizes(self.items)
        symmetric = self.renamed and question.is_symmetric and costs.name != "graph"
        if not costs.admits(len(agents), self.pattern) or (symmetric and not self._is_greatest(question)):
            return None
        types = family(costs, len(agents), self.pattern, space_for(costs, len(agents), len(items)), symmetric=False)
        for e in range(len(items) - 1):
            if symmetric and costs.items_commute and (self.pattern[e], items[e]) == (self.pattern[e + 1], items[e + 1]):
                steps = [left - right for left, right in (row[e : e + 2] for row in types.costs) if left and right]
                types.premises.extend([Inequality(step, False) for step in steps if step is not types.space.zero][:1])
        return Members(with_copies(types, self.agents, self.items))

    def around(self, costs: Matrix | None) -> Self:
        return self

    def _is_greatest(self, question: Question) -> bool:
        """Whether no renaming of equally large types makes the pattern greater. Each orbit's greatest stays."""
        agents, items = type_sizes(self.agents), type_sizes(self.items)
        if len(set(agents)) == 1 >= len(set(items)):
            return is_needed(question.costs, len(agents), self.pattern, symmetric=True)
        if len(agents) > _MOST_TO_RENAME or not question.costs.items_commute:
            return True
        orders = (order for order in permutations(range(len(agents))) if [agents[i] for i in order] == agents)
        renamed = ([sum((mask >> i & 1) << k for k, i in enumerate(o)) for mask in self.pattern] for o in orders)
        return all(sorted(zip(items, masks), reverse=True) <= list(zip(items, self.pattern)) for masks in renamed)


def pattern_cases(question: Question, agents: Typing, items: Typing) -> Iterator[PatternCase]:
    rows = len(set(agents))

    def joined(blocks: Sequence[int]) -> Iterator[Pattern]:
        if not blocks:
            yield ()
            return
        for first in patterns(question.costs, rows, blocks[0], symmetric=question.is_symmetric):
            yield from ((*first, *rest) for rest in joined(blocks[1:]))

    # Only types with equally many items can trade places.
    blocks = [len(list(block)) for _, block in groupby(type_sizes(items))]
    return (PatternCase(agents, items, pattern) for pattern in joined(blocks))


def with_copies(types: Family, agents: Typing, items: Typing) -> Family:
    """From a row and a column for each type to one for each agent and item."""
    return types._replace(costs=[[types.costs[row][column] for column in items] for row in agents])
