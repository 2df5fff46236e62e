"""Cases of binary and bivalued costs in which the solver chooses the pattern. Rows and columns here are types."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

from choreproof.core.numbers import Matrix
from choreproof.properties.linear import Inequality, Linear, Space
from choreproof.smt.existence.agent_and_item_types import Typing, equal_groups, type_sizes
from choreproof.smt.existence.whole_class.cases.patterns import PatternCase, with_copies
from choreproof.smt.existence.whole_class.question import Members, Question
from choreproof.smt.families import Family
from choreproof.smt.smtlib import all_of, any_of

_FEW_ENTRIES = 8


class TwoValueCase(NamedTuple):
    """Scaled so that the two values differ by 1, each cost is the low value plus an unknown that is 0 or 1."""

    agents: Typing
    items: Typing
    first_row: tuple[int, ...]

    def members(self, question: Question) -> Members:
        rows, columns = type_sizes(self.agents), type_sizes(self.items)
        names = [f"high{r + 1}_{c + 1}" for r in range(1, len(rows)) for c in range(len(columns))]
        space = Space([*names, *["low"] * (question.costs.name == "bivalued")])
        unknowns, low = space.variables[: len(names)], space.sum(space.variables[len(names) :])
        high = [[bit * space.one for bit in self.first_row]]
        high += (unknowns[k : k + len(columns)] for k in range(0, len(names), len(columns)))

        premises = [Inequality(low, question.costs.no_zeros)]
        premises += (Inequality(form, False) for unknown in unknowns for form in (unknown, space.one - unknown))
        choices = [any_of([_is_set(unknown), Inequality(-unknown, False).text]) for unknown in unknowns]
        # Renaming puts first a row with the most high entries, and then sorts the other rows and the columns.
        for group in equal_groups(rows):
            choices += (_sorted(high[r], high[s]) for r, s in pairwise(r for r in group if r))
            if 0 in group:
                premises += (Inequality(space.sum(high[0]) - space.sum(high[r]), False) for r in group[1:])
        below = list(zip(*high[1:]))
        for group in equal_groups(zip(columns, self.first_row)):
            choices += (_sorted(below[c], below[d]) for c, d in pairwise(group))
        cuts = []
        if question.inserts_at(len(self.agents), len(self.items)):
            # A low cost is a cheapest one.
            paying_more = (space.sum(size * bit for size, bit in zip(rows, column)) for column in zip(*high))
            cuts = [Inequality(count - 2 * space.one, False).text for count in paying_more]
        family = Family(space, [[low + bit for bit in row] for row in high], premises)
        return Members(with_copies(family, self.agents, self.items), choices, cuts=cuts)

    def around(self, costs: Matrix | None) -> PatternCase:
        """The pattern of this member, in which to look for the smallest counterexample."""
        assert costs is not None
        rows = [[costs[i][e] for e, *_ in equal_groups(self.items)] for i, *_ in equal_groups(self.agents)]
        top = max(map(max, rows))
        pattern = tuple(sum((cost == top > 0) << r for r, cost in enumerate(column)) for column in zip(*rows))
        return PatternCase(self.agents, self.items, pattern, renamed=False)


def suits(question: Question, rows: int, columns: int) -> bool:
    """Whether to use such cases. Claims other than comparisons make long formulas unless the pattern is known."""
    is_short = all(claim.compares in ("envy", "equity", "proportion") for claim in question.wanted.claims)
    has_patterns = question.costs.name in ("binary", "bivalued") and len(question.costs.masks(1)) > 1
    return question.is_symmetric and is_short and has_patterns and rows > 1 and rows * columns > _FEW_ENTRIES


def two_value_cases(question: Question, agents: Typing, items: Typing) -> Iterator[TwoValueCase]:
    blocks = [len(list(block)) for _, block in groupby(type_sizes(items))]
    for counts in product(*(range(size, -1, -1) for size in blocks)):
        yield TwoValueCase(
            agents, items, tuple(int(k < ones) for ones, size in zip(counts, blocks) for k in range(size))
        )


def _is_set(unknown: Linear) -> str:
    return Inequality(unknown - unknown.space.one, False).text


def _sorted(first: Sequence[Linear], second: Iterable[Linear]) -> str:
    """As words of bits, the first is no smaller."""
    formula = "true"
    for ours, theirs in reversed(list(zip(map(_is_set, first), map(_is_set, second)))):
        formula = all_of([f"(=> {theirs} {ours})", any_of([f"(and {ours} (not {theirs}))", formula])])
    return formula
