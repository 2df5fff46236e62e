"""Wrong steps for the four state machines, each with the size of a smallest instance that shows it."""

from fractions import Fraction

from choreproof.properties import Ef1LoopMachine, LptMachine, Phase1Machine, Phase2Machine
from choreproof.reference import Phase2State, ef1_move, efx_move, place_item, take_turn
from choreproof.reference.bundles import add, arg_max, arg_min, c_bar, c_hat, load


def moved(bundles, item, j):
    return add(tuple(tuple(e for e in bundle if e != item) for bundle in bundles), j, (item,))


def never_moves(c, bundles, choose):
    return None


def piles_up(c, bundles, choose):
    strays = [e for bundle in bundles[1:] for e in bundle]
    return moved(bundles, strays[0], 0) if strays else None


def copies_the_item(c, bundles, choose):
    after = efx_move(c, bundles, choose)
    return after and tuple(tuple({*old, *new}) for old, new in zip(bundles, after))


def moves_on_a_tie(c, bundles, choose):
    if len(bundles) == 2 and len(bundles[0]) + len(bundles[1]) == 1:
        return bundles[::-1]
    return ef1_move(c, bundles, choose)


def moves(reduced, gift, *, receivers=arg_min, slack=0):
    """A move that calls `choose` twice. With `c_hat, min` or `c_bar, max` it is right."""

    def move(c, bundles, choose):
        loads, rests = [load(c, bundle) for bundle in bundles], [reduced(c, bundle) for bundle in bundles]
        if max(rests) <= min(loads) + slack:
            return None
        return moved(bundles, gift(bundles[choose(arg_max(rests))], key=c.__getitem__), choose(receivers(loads)))

    return move


def places(pick):
    def place(c, bundles, loads, item, choose):
        after = add(bundles, choose(pick(c, bundles, loads, item)), (item,))
        return after, tuple(load(c, bundle) for bundle in after)

    return place


places_by_count = places(lambda c, bundles, loads, item: arg_min([len(bundle) for bundle in bundles]))


def forgets_the_loads(c, bundles, loads, item, choose):
    return place_item(c, bundles, loads, item, choose)[0], loads


def forgets_the_item(c, bundles, loads, item, choose):
    return bundles, loads


def takes(favourites):
    """A turn in which the agent takes one of the bundles that `favourites(costs, state, agent)` lists."""

    def turn(costs, state, agent, choose):
        j, after = choose(favourites(costs, state, agent)), take_turn(costs, state, agent)
        free = tuple(e for e in state.remaining if e not in after.remaining)
        return Phase2State(add(state.bundles, j, free), (*state.last[:j], agent, *state.last[j + 1 :]), after.remaining)

    return turn


def judges(price):
    return takes(lambda costs, state, i: arg_min([price(costs, i, bundle) for bundle in state.bundles]))


def edits(change):
    return lambda costs, state, agent, choose: change(state, take_turn(costs, state, agent, choose), agent)


takes_the_dearest = judges(lambda costs, i, bundle: -load(costs[i], bundle))
judges_by_the_first_agents_costs = judges(lambda costs, i, bundle: load(costs[0], bundle))
takes_the_first_bundle = takes(lambda costs, state, i: [0])
drops_the_rest = edits(lambda before, after, i: after._replace(remaining=()))
adds_nothing = edits(lambda before, after, i: before._replace(last=after.last))
forgets_to_sign = edits(lambda before, after, i: after._replace(last=before.last))
signs_everything = edits(lambda before, after, i: after._replace(last=(i,) * len(after.last)))
rotates = edits(lambda before, after, i: after._replace(bundles=(*after.bundles[1:], after.bundles[0])))


def keeps_the_first_modifier(costs, state, agent, choose):
    after = take_turn(costs, state, agent, choose)
    return after._replace(last=tuple(new if old is None else old for old, new in zip(state.last, after.last)))


def adds_what_is_not_free(costs, state, agent, choose):
    return Phase2State(
        add(state.bundles, agent, state.remaining), (*state.last[:agent], agent, *state.last[agent + 1 :]), ()
    )


def takes_two_items_at_most(costs, state, agent, choose):
    beyond = [e for e in state.remaining if not costs[agent][e]][2:]
    row = [1 if e in beyond else cost for e, cost in enumerate(costs[agent])]
    return take_turn([row] * len(costs), state, agent, choose)


def avoids_modified_bundles(costs, state, agent):
    prices = {j: load(costs[agent], bundle) for j, bundle in enumerate(state.bundles) if state.last[j] is None}
    return [j for j in prices if prices[j] == min(prices.values())]


# name: (machine, step, agents, items)
WRONG_STEPS = {
    "a bundle keeps its first modifier": (Phase2Machine, keeps_the_first_modifier, 2, 1),
    "a turn takes the dearest bundle": (Phase2Machine, takes_the_dearest, 2, 1),
    "a turn goes by agent 1's costs": (Phase2Machine, judges_by_the_first_agents_costs, 2, 1),
    "a turn counts items": (Phase2Machine, judges(lambda costs, i, bundle: len(bundle)), 2, 2),
    "a turn looks at M⁺ alone": (
        Phase2Machine,
        judges(lambda costs, i, bundle: sum(min(row[e] for row in costs) for e in bundle)),
        2,
        1,
    ),
    "a turn looks at a bundle's dearest item": (
        Phase2Machine,
        judges(lambda costs, i, bundle: max((costs[i][e] for e in bundle), default=0)),
        2,
        3,
    ),
    "a turn looks at two items of a bundle": (
        Phase2Machine,
        judges(lambda costs, i, bundle: load(costs[i], bundle[:2])),
        2,
        3,
    ),
    "a turn rounds its prices": (Phase2Machine, judges(lambda costs, i, bundle: int(load(costs[i], bundle))), 2, 1),
    "a turn looks at three bundles": (
        Phase2Machine,
        takes(lambda costs, state, i: arg_min([load(costs[i], bundle) for bundle in state.bundles[:3]])),
        4,
        3,
    ),
    "a turn avoids modified bundles": (Phase2Machine, takes(avoids_modified_bundles), 2, 1),
    "a turn takes two items at most": (Phase2Machine, takes_two_items_at_most, 1, 3),
    "a turn drops what remains": (Phase2Machine, drops_the_rest, 2, 1),
    "an item joins the shortest bundle": (LptMachine, places_by_count, 2, 3),
    "an item joins the first bundle": (LptMachine, places(lambda c, bundles, loads, item: [0]), 2, 2),
    "an item goes by the dearest item": (
        LptMachine,
        places(lambda c, bundles, loads, item: arg_min([max((c[e] for e in b), default=0) for b in bundles])),
        2,
        4,
    ),
    "an item looks at three bundles": (LptMachine, places(lambda c, bundles, loads, item: arg_min(loads[:3])), 4, 4),
    "loads are halved and rounded": (
        LptMachine,
        places(lambda c, bundles, loads, item: arg_min([each // 2 for each in loads])),
        2,
        2,
    ),
    "loads are forgotten": (LptMachine, forgets_the_loads, 1, 1),
    "the EFX loop moves the dearest item": (Phase1Machine, moves(c_hat, max), 2, 3),
    "the EFX loop stops at EF1": (Phase1Machine, ef1_move, 2, 3),
    "the EFX loop has a tolerance": (Phase1Machine, moves(c_hat, min, slack=Fraction(1, 10**9)), 2, 2),
    "the EFX loop gives to one of two bundles": (
        Phase1Machine,
        moves(c_hat, min, receivers=lambda loads: arg_min(loads[:2])),
        3,
        3,
    ),
    "the EFX loop copies its item": (Phase1Machine, copies_the_item, 2, 2),
    "the EF1 loop never moves": (Ef1LoopMachine, never_moves, 2, 2),
    "the EF1 loop goes on to EFX": (Ef1LoopMachine, efx_move, 2, 4),
    "the EF1 loop allows 1 more": (Ef1LoopMachine, moves(c_bar, max, slack=1), 2, 2),
    "the EF1 loop gives to the last bundle": (
        Ef1LoopMachine,
        moves(c_bar, max, receivers=lambda loads: [len(loads) - 1]),
        2,
        2,
    ),
}
