import pickle
import random
from fractions import Fraction
from functools import cache
from itertools import islice, permutations
from math import inf

import pytest

from choreproof import reference
from choreproof.core.targets import BUILT_INS, Target
from choreproof.properties.concrete.replay import every_attempt
from choreproof.reference.bundles import split_items
from choreproof.reference.steps import Give, Modify, Move, NextAgent, NextItem, Place
from tests import twins


@cache  # mutation testing runs each test hundreds of times
def is_fair(claims, costs, allocation):
    return allocation in twins.allocations(costs) and all(twins.holds(claim, costs, allocation) for claim in claims)


def outcomes(name, costs):
    return {done.outcome for done in every_attempt(Target(name), costs)}


def offers(algorithm, costs, **keywords):
    offered = []
    algorithm(costs, choose=lambda options: offered.append(list(options)) or options[0], **keywords)
    return offered


@pytest.mark.parametrize("name", BUILT_INS)
def test_the_claims_hold_by_brute_force(name):
    rng, target = random.Random(1), Target(name)
    for _ in range(60):
        costs = twins.restricted(rng, rng.randint(1, 3), rng.randint(0, 5))
        for allocation in {done.outcome for done in islice(every_attempt(target, costs), 30)}:
            assert is_fair(target.default_claims, tuple(map(tuple, costs)), allocation), costs


@pytest.mark.parametrize("name", BUILT_INS)
def test_renaming_agents_and_items_renames_the_outcomes(name):
    """The symmetry that both engines assume of the built-ins."""
    rng = random.Random(2)
    for _ in range(12):
        costs = twins.restricted(rng, 3, 4, top=3)
        agents, items = rng.sample(range(3), 3), rng.sample(range(4), 4)
        renamed = [[costs[i][e] for e in items] for i in agents]
        expected = {tuple(tuple(sorted(map(items.index, x[i]))) for i in agents) for x in outcomes(name, costs)}
        assert outcomes(name, renamed) == expected


@pytest.mark.parametrize("name", BUILT_INS)
def test_every_owner_is_reached(name):
    assert outcomes(name, [[3, 2, 1]] * 3) == set(permutations([(0,), (1,), (2,)]))
    assert outcomes(name, [[1]] * 3) == set(permutations([(0,), (), ()]))


def test_an_empty_bundle_that_was_modified_is_a_choice_of_its_own():
    state = reference.Phase2State(((), (), ()), (0, None, None), ())
    offered = []
    reference.take_turn([[], [], []], state, 1, lambda options: offered.extend(options) or options[0])
    assert [step.bundle for step in offered] == [0, 1]


def test_a_choose_that_takes_notes_is_a_trace():
    steps = []
    allocation = reference.efx_lpt(
        [[2, 1, 0], [2, 0, 1]], choose=lambda options: steps.append(options[0]) or options[0]
    )
    assert allocation == [[0], [1, 2]]
    assert [(type(step), *step) for step in steps] == [
        (NextItem, 0),
        (Place, 0, 0),
        (NextAgent, 0),
        (Modify, 0, 1, (2,)),
        (NextAgent, 1),
        (Modify, 1, 1, (1,)),
        (Give, 0, 0),
    ]


@pytest.mark.parametrize("n", range(2, 7))
def test_grahams_family_is_tight(n):
    row = [size for size in range(2 * n - 1, n - 1, -1) for _ in range(2)] + [n]
    for algorithm, largest in ((reference.efx_lpt, 4 * n - 1), (reference.efx_mms, 3 * n)):
        assert max(twins.cost(row, bundle) for bundle in algorithm([row] * n)) == largest


@pytest.mark.parametrize(
    ("algorithm", "expected"), [(reference.efx_mms, [[0], [1, 2]]), (reference.ef1_mms_po, [[0], [1, 2]])]
)
def test_a_supplied_partition_is_balanced(algorithm, expected):
    assert sorted(algorithm([[4, 2, 1]] * 2, partitioner=lambda c, items, n, choose: (items, ()))) == expected


@pytest.mark.parametrize("algorithm", [reference.efx_mms, reference.ef1_mms_po])
def test_every_tied_move_is_offered(algorithm):
    moves = offers(algorithm, [[1, 1]] * 2, partitioner=lambda c, items, n, choose: (items, ()))[0]
    assert moves == [Move(0, 0, 1), Move(1, 0, 1)]


def test_equal_items_are_offered_in_any_order():
    assert offers(reference.efx_lpt, [[2, 1, 2]] * 2)[0] == [NextItem(0), NextItem(2)]


def test_a_pick_names_the_agent_and_her_free_items():
    assert offers(reference.ef1_mms_po, [[2, 1, 0], [2, 0, 1]])[-1] == [Modify(1, 1, (1,))]


def test_items_are_split_by_whether_everyone_pays():
    assert split_items([[2, 0, 0], [2, 3, 0]]) == ([2, 3, 0], (0,), (1, 2))


@pytest.mark.parametrize(
    ("move", "expected"), [(reference.efx_move, ((0, 1), (3, 2))), (reference.ef1_move, ((1, 2), (3, 0)))]
)
def test_which_item_moves(move, expected):
    assert move([4, 3, 2, 1], ((0, 1, 2), (3,))) == expected
    assert move([1, 1, 1], ((0, 1), (2,))) is None


@pytest.mark.parametrize("column", [(1, 2), (0, -1), (inf, 1), (inf, inf), (0.5, 0.5), (1, 1.0)])
def test_costs_that_are_not_restricted_are_refused_by_item(column):
    with pytest.raises(reference.NotRestrictedError, match=r"^costs are not restricted: item e2 ") as raised:
        reference.efx_mms([[1, cost] for cost in column])
    assert raised.value.item == 1
    assert pickle.loads(pickle.dumps(raised.value)).args == (1,)  # as it leaves a worker


@pytest.mark.parametrize("costs", [[], [[1], [1, 1]]])
def test_a_matrix_must_be_whole(costs):
    with pytest.raises(ValueError, match=r"^costs must have one row for each agent, all of one length$"):
        reference.efx_lpt(costs)


def test_fractions_stay_exact():
    assert sorted(reference.efx_mms([[Fraction(1, 10), Fraction(2, 10), Fraction(3, 10)]] * 2)) == [[0, 1], [2]]
