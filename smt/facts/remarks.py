"""General remarks of the paper, for all costs up to a size."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations_with_replacement, pairwise, permutations, product

from choreproof.core.allocations import from_owners
from choreproof.core.numbers import Allocation
from choreproof.core.results import Scope
from choreproof.properties.linear import Inequality, Linear, Space
from choreproof.smt.facts.verdicts import Fact, Question, ask, holds
from choreproof.smt.smtlib import all_of, any_of
from choreproof.smt.violations import Table, partition_loads


def remarks(n: int, m: int) -> dict[str, Fact]:
    return {
        "obs-1.3": Fact(Scope("additive", n, m), partial(_at_each_size, _free_item_means_no_envy, n, m)),
        "remark-leximin": Fact(
            Scope("identical", n, m, assumptions=("costs are positive, as in M⁺",)),
            partial(_at_each_size, _leximin_is_fair, n, m),
        ),
        "optimum": Fact(Scope("restricted", n, m), partial(_at_each_size, _optimum_is_costly_items, n, m)),
    }


def _at_each_size(questions: Callable[[int, int], Iterator[Question]], n: int, m: int) -> Iterator[Question]:
    for size in product(range(2, n + 1), range(1, m + 1)):
        yield from questions(*size)


def _in_item_order(n: int, m: int) -> Iterator[Allocation]:
    """One allocation for each way to choose the bundles' sizes; renaming the items gives the others."""
    return (from_owners(owners, n) for owners in combinations_with_replacement(range(n), m))


def _free_item_means_no_envy(n: int, m: int) -> Iterator[Question]:
    space = Space([f"c_{i}_{e}" for i in range(n) for e in range(m)])
    costs = [space.variables[i * m : (i + 1) * m] for i in range(n)]
    premises = [Inequality(cost, strict=False).text for cost in space.variables]
    with_free_item, regardless = [], []
    for allocation in _in_item_order(n, m):
        table = Table.of(space, costs, allocation)
        envy = any_of(Inequality(table.own[0] - other).text for other in table.others(0))
        regardless.append(all_of([holds("efx", space, costs, allocation), envy]))
        with_free_item.append(all_of([regardless[-1], any_of(f"(= {c.text} 0.0)" for c in table.some_item(0))]))
    yield ask(space, *premises, any_of(with_free_item))
    yield ask(space, *premises, any_of(regardless), is_control=True)


def _leximin_is_fair(n: int, m: int) -> Iterator[Question]:
    space = Space([f"x_{e}" for e in range(m)])
    costs = [space.variables] * n
    rivals = [(*loads, *[space.zero] * (n - len(loads))) for loads in partition_loads(space.variables, n)]
    too_strong = []
    for allocation in _in_item_order(n, m):
        loads = Table.of(space, costs, allocation).own
        premises = [Inequality(cost).text for cost in space.variables]
        premises += [Inequality(more - less, strict=False).text for more, less in pairwise(loads)]
        premises += [f"(>= x_{e} x_{f})" for bundle in allocation for e, f in pairwise(bundle)]
        # Our loads must be no greater than any rival's sorted from the largest, which is its greatest permutation.
        premises += [
            any_of(_lexicographically_at_least(order, loads) for order in permutations(rival)) for rival in rivals
        ]
        fair = all_of(holds(claim, space, costs, allocation) for claim in ("efx", "mms"))
        yield ask(space, *premises, f"(not {fair})")
        if all(len(bundle) in (m // n, m // n + 1) for bundle in allocation):
            too_strong.append(all_of([*premises, f"(not {holds('ef', space, costs, allocation)})"]))
    yield ask(space, any_of(too_strong), is_control=True)


def _lexicographically_at_least(left: Sequence[Linear], right: Sequence[Linear]) -> str:
    if not left:
        return "true"
    lead = left[0] - right[0]
    return any_of(
        [
            Inequality(lead).text,
            all_of([Inequality(lead, False).text, _lexicographically_at_least(left[1:], right[1:])]),
        ]
    )


def _optimum_is_costly_items(n: int, m: int) -> Iterator[Question]:
    """`paid_e` is what item e's owner pays. `due_e` is its cost if it is in M⁺ (free to nobody), and otherwise 0."""
    columns = [[f"c_{i}_{e}" for i in range(n)] for e in range(m)]
    space = Space([name for e, column in enumerate(columns) for name in (f"x_{e}", f"paid_{e}", f"due_{e}", *column)])
    premises = []
    for e, column in enumerate(columns):
        premises += [f"(>= x_{e} 0.0)", *(f"(or (= {cost} 0.0) (= {cost} x_{e}))" for cost in column)]
        premises.append(f"(= due_{e} (ite {all_of(f'(> {cost} 0.0)' for cost in column)} x_{e} 0.0))")
        premises.append(any_of(f"(= paid_{e} {cost})" for cost in column))
    # Item by item, nobody pays less than is due and the cheapest owner pays just that. The sums follow.
    yield ask(space, *premises, any_of(f"(< paid_{e} due_{e})" for e in range(m)))
    cheapest = [f"(<= paid_{e} {cost})" for e, column in enumerate(columns) for cost in column]
    dearer = any_of(f"(> paid_{e} due_{e})" for e in range(m))
    yield ask(space, *premises, *cheapest, dearer)
    yield ask(space, *premises, dearer, is_control=True)
