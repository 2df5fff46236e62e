"""Tables 1 to 3 and Example A.2 of Lin, Wu and Zhou, with their parameters symbolic."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import TypeVar

from choreproof.core.allocations import every_allocation
from choreproof.core.numbers import Allocation
from choreproof.core.results import Scope
from choreproof.properties.linear import Forms, Linear, Space
from choreproof.smt.facts.verdicts import Fact, Question, ask, holds
from choreproof.smt.smtlib import all_of, any_of, assert_all, declare
from choreproof.smt.violations import Table

Cost = TypeVar("Cost")

_SPACE = Space(["eps"])
_ZERO, _ONE, [_EPS] = _SPACE.zero, _SPACE.one, _SPACE.variables
_HALF = Fraction(1, 2) * _ONE

_TABLE_1 = [[_ONE + _EPS, _ONE, _ZERO], [_ONE + _EPS, _ZERO, _ONE]]
_TABLE_2 = [[*row, _ONE] for row in _TABLE_1]
_TABLE_3 = [[_HALF + _EPS, _HALF - _EPS, _ZERO], [_HALF + _EPS, _ZERO, _HALF - _EPS]]

_POSITIVE, _NON_NEGATIVE = "(> eps 0.0)", "(>= eps 0.0)"


def _some_efx(costs: Forms, also: Callable[[Allocation], str]) -> str:
    return any_of(all_of([holds("efx", _SPACE, costs, x), also(x)]) for x in every_allocation(costs))


def _impossible(formula: str, premise: str, wider_premise: str) -> Iterator[Question]:
    """The formula cannot hold under the premise on ε. The control is that it can under the wider premise."""
    yield ask(_SPACE, premise, formula)
    yield ask(_SPACE, wider_premise, formula, is_control=True)


def _efx_wastes() -> Iterator[Question]:
    def wastes_nothing(allocation: Allocation) -> str:
        paid_needlessly = (
            all_of([f"(> {mine.text} 0.0)", f"(= {theirs.text} 0.0)"])
            for i, bundle in enumerate(allocation)
            for mine, theirs in ((_TABLE_1[i][e], _TABLE_1[1 - i][e]) for e in bundle)
        )
        return f"(not {any_of(paid_needlessly)})"

    return _impossible(_some_efx(_TABLE_1, wastes_nothing), _POSITIVE, _NON_NEGATIVE)


def _efx_excludes_po() -> Iterator[Question]:
    return _impossible(_some_efx(_TABLE_1, lambda x: holds("po", _SPACE, _TABLE_1, x)), _POSITIVE, _NON_NEGATIVE)


def _envy_cycles_get_stuck() -> Iterator[Question]:
    def extends_the_run(allocation: Allocation) -> str:
        """Whoever takes e1 envies from then on, so the other takes e2 and e3."""
        return str(sorted([e for e in bundle if e < 3] for bundle in allocation) == [[0], [1, 2]]).lower()

    return _impossible(_some_efx(_TABLE_2, extends_the_run), "(< 0.0 eps 1.0)", "(>= eps 1.0)")


def _every_efx_costs(costs: Forms, paid: Linear, least: Linear, premise: str, wider: str) -> Iterator[Question]:
    def cost_of(allocation: Allocation) -> Linear:
        return _SPACE.sum(Table.of(_SPACE, costs, allocation).own)

    yield from _impossible(_some_efx(costs, lambda x: f"(distinct {(cost_of(x) - paid).text} 0.0)"), premise, wider)
    excesses = [(cost_of(x) - least).text for x in every_allocation(costs)]
    is_least = all_of([any_of(f"(= {e} 0.0)" for e in excesses), *(f"(>= {e} 0.0)" for e in excesses)])
    yield ask(_SPACE, premise, f"(not {is_least})")


def _price_of_efx() -> Iterator[Question]:
    yield from _every_efx_costs(_TABLE_1, 2 * _ONE + _EPS, _ONE + _EPS, _POSITIVE, _NON_NEGATIVE)
    # Each factor below 2 is beaten by ε = 2 − factor.
    for top, is_control in (("<", False), ("<=", True)):
        facts = ["(<= 1.0 factor)", f"({top} factor 2.0)", "(= eps (- 2.0 factor))"]
        facts.append("(<= (+ 2.0 eps) (* factor (+ 1.0 eps)))")
        yield Question(f"{declare(['eps', 'factor'])}\n{assert_all(facts)}", is_control, "QF_NRA")


def _cost_of_efx() -> Iterator[Question]:
    premise = "(< 0.0 eps 0.5)"
    yield from _every_efx_costs(_TABLE_3, _ONE, _HALF + _EPS, premise, "(<= 0.0 eps 0.5)")
    yield ask(_SPACE, premise, any_of(f"(distinct {(_SPACE.sum(row) - _ONE).text} 0.0)" for row in _TABLE_3))


def example_a2(heavy: Cost, light: Cost, infinite: Cost) -> list[list[Cost]]:
    """Four agents joined by heavy items, each with a light item to a neighbour of her own."""
    edges = [(pair, heavy) for pair in combinations(range(4), 2)] + [((i, i + 4), light) for i in range(4)]
    return [[cost if i in ends else infinite for ends, cost in edges] for i in range(8)]


def _no_efx_orientation() -> Iterator[Question]:
    space = Space(["heavy", "light"])
    heavy, light = space.variables
    costs: Forms = example_a2(heavy, light, None)
    some_efx = any_of(holds("efx", space, costs, allocation) for allocation in every_allocation(costs))
    yield ask(space, "(> heavy light 0.0)", some_efx)
    yield ask(space, "(>= heavy light)", "(> light 0.0)", some_efx, is_control=True)


def _table(m: int, premise: str, questions: Callable[[], Iterator[Question]]) -> Fact:
    return Fact(Scope("restricted", 2, m, one_instance=True, assumptions=(premise,)), questions)


TABLES = {
    "obs-1.1": _table(3, "ε > 0", _efx_wastes),
    "obs-1.2": _table(3, "ε > 0", _efx_excludes_po),
    "table-2": _table(4, "0 < ε < 1", _envy_cycles_get_stuck),
    "corollary-4.5": _table(3, "ε > 0", _price_of_efx),
    "corollary-4.8": _table(3, "0 < ε < 1/2", _cost_of_efx),
    "example-a.2": Fact(
        Scope("graph", 8, 10, one_instance=True, assumptions=("heavy > light > 0",)), _no_efx_orientation
    ),
}
