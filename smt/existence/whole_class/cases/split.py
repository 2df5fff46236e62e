"""Splitting one size of a class into cases, which hold all its instances up to what the question lets us leave out."""

from collections.abc import Callable, Iterator
from itertools import islice

from choreproof.core.scheduler.fingerprints import digest
from choreproof.smt.existence.agent_and_item_types import Typing, every_typing, runs
from choreproof.smt.existence.whole_class.cases import two_values
from choreproof.smt.existence.whole_class.cases.graphs import connected_graphs
from choreproof.smt.existence.whole_class.cases.orders import OrderCase, order_cases
from choreproof.smt.existence.whole_class.cases.patterns import PatternCase, pattern_cases
from choreproof.smt.existence.whole_class.cases.two_values import TwoValueCase, two_value_cases
from choreproof.smt.existence.whole_class.question import Question

Case = PatternCase | OrderCase | TwoValueCase

_MOST_TO_COUNT = 50_000


def cases_of(question: Question, n: int, m: int) -> Iterator[Case]:
    if question.costs.name == "graph":
        return _graph_cases(question, n, m)
    rows, columns = question.types.at(n, m)
    if question.costs.name == "identical":
        rows = 1
    cases: Callable[[Question, Typing, Typing], Iterator[Case]] = pattern_cases
    if question.is_symmetric and question.costs.name == "additive":
        cases = order_cases
    elif two_values.suits(question, rows, columns):
        cases = two_value_cases
    return (
        case
        for agents in _typings(question, n, rows, in_order=False)
        for items in _typings(question, m, columns, in_order=not question.costs.items_commute)
        for case in cases(question, agents, items)
    )


def case_count(question: Question, n: int, m: int) -> int | None:
    """None where counting would hold the search up."""
    if question.costs.name == "graph":
        return None
    count = sum(1 for _ in islice(cases_of(question, n, m), _MOST_TO_COUNT))
    return count if count < _MOST_TO_COUNT else None


def file_name(question: Question, case: Case) -> str:
    size = f"{len(case.agents)}x{len(case.items)}"
    return f"exists-{question.wanted.file_name}-{question.costs}-{size}-{digest(repr(case))[:12]}"


def _typings(question: Question, count: int, types: int, *, in_order: bool) -> Iterator[Typing]:
    """Where every row is in order, equal columns are neighbours."""
    if question.is_symmetric or in_order:
        return runs(count, types, falling=not in_order)
    return every_typing(count, types)


def _graph_cases(question: Question, n: int, m: int) -> Iterator[Case]:
    """No two columns of a graph are equal, and no two rows unless it is a single edge."""
    rows, columns = question.types.at(n, m)
    agents, items = tuple(range(n)), tuple(range(m))
    if columns < m or (rows < n and m > 1):
        return iter(())
    if question.is_symmetric:
        return (PatternCase(agents, items, graph) for graph in connected_graphs(n, m))
    return pattern_cases(question, agents, items)
