"""Contracts on the reference's steps and on the checkers, for all integer costs at one small size:

    crosshair check choreproof.properties.contracts --report_all

Each function calls the real code once, and its docstring says what must hold of the result, `_`. They stand in this
file because CrossHair checks only the functions that the named module itself defines.
"""

# Left to itself, CrossHair stops after five paths that reach no new line. A count, unlike a time, ignores the load.
# crosshair: max_uninteresting_iterations=2000 max_iterations=2000

import operator  # noqa: F401  (the docstrings use it)

from choreproof.core.numbers import Allocation, Exact
from choreproof.properties.checkers import check_cost, check_ef, check_ef1, check_efx
from choreproof.properties.contracts import conditions as must  # noqa: F401
from choreproof.properties.contracts.conditions import answering, first_items, price, second_turn, split, two_bundles
from choreproof.reference import Phase2State, ef1_move, efx_move, place_item, take_turn
from choreproof.reference.bundles import c_bar, c_hat

__all__: list[str] = []

Two = tuple[int, int]
Three = tuple[int, int, int]
Four = tuple[int, int, int, int]


def c_hat_is_the_most_that_is_left(c: Four, size: int) -> Exact:
    """
    pre: must.at_least(0, c) & (size >= 0) & (size <= 4)
    post: must.is_reduced_cost(_, operator.ge, c, first_items(size, 4))
    """
    return c_hat(c, first_items(size, 4))


def c_bar_is_the_least_that_is_left(c: Four, size: int) -> Exact:
    """
    pre: must.at_least(0, c) & (size >= 0) & (size <= 4)
    post: must.is_reduced_cost(_, operator.le, c, first_items(size, 4))
    """
    return c_bar(c, first_items(size, 4))


def efx_move_evens_out(c: Three, size: int, tie_break: int) -> Allocation | None:
    """Lemma 3.3, for one move.

    pre: must.at_least(1, c) & (size >= 0) & (size <= 3)
    post: must.evens_out(must.is_efx, c, split(size, 3), _)
    """
    return efx_move(list(c), split(size, 3), answering(tie_break))


def ef1_move_evens_out(c: Three, size: int, tie_break: int) -> Allocation | None:
    """Observation B.1, for one move.

    pre: must.at_least(1, c) & (size >= 0) & (size <= 3)
    post: must.evens_out(must.is_ef1, c, split(size, 3), _) and must.no_c_bar_rises(c, split(size, 3), _)
    """
    return ef1_move(list(c), split(size, 3), answering(tie_break))


def place_item_keeps_efx(c: Four, size: int, tie_break: int) -> tuple[Allocation, tuple[Exact, ...]]:
    """Lemma 3.6, for the last and cheapest of four items.

    pre: 1 <= size <= 2
    pre: must.at_least(1, c) & must.at_least(c[3], c) & must.is_efx([c, c], split(size, 3))
    post: must.is_efx_with_its_loads(c, *_)
    """
    bundles = split(size, 3)
    return place_item(list(c), bundles, tuple(price(c, bundle) for bundle in bundles), 3, answering(tie_break))


def take_turn_keeps_favourites(c: Four, shared: tuple[bool, bool], pays_for_e3: bool, tie_break: int) -> Phase2State:
    """Lemmas 3.4 and 3.5, for the second of two turns.

    pre: must.at_least(1, c) & must.modifiers_hold_favourites(*second_turn(c, shared, pays_for_e3))
    post: must.is_a_fair_turn(*second_turn(c, shared, pays_for_e3), 1, _)
    """
    return take_turn(*second_turn(c, shared, pays_for_e3), 1, answering(tie_break))


def check_ef_is_the_definition(first: Two, second: Two, in_second: tuple[bool, bool]) -> bool:
    """
    pre: must.at_least(0, first, second)
    post: _ == must.is_ef([first, second], two_bundles(in_second))
    """
    return check_ef([list(first), list(second)], two_bundles(in_second), 1, None) is None


def check_ef1_is_the_definition(first: Three, second: Three, in_second: tuple[bool, bool, bool]) -> bool:
    """
    pre: must.at_least(0, first, second)
    post: _ == must.is_ef1([first, second], two_bundles(in_second))
    """
    return check_ef1([list(first), list(second)], two_bundles(in_second), 1, None) is None


def check_efx_is_the_definition(first: Three, second: Three, in_second: tuple[bool, bool, bool]) -> bool:
    """
    pre: must.at_least(0, first, second)
    post: _ == must.is_efx([first, second], two_bundles(in_second))
    """
    return check_efx([list(first), list(second)], two_bundles(in_second), 1, None) is None


def check_cost_is_the_definition(first: Two, second: Two, in_second: tuple[bool, bool]) -> bool:
    """
    pre: must.at_least(0, first, second)
    post: _ == must.is_within_twice_the_optimum([first, second], two_bundles(in_second))
    """
    return check_cost([list(first), list(second)], two_bundles(in_second), 2, None) is None
