import random
import time
from fractions import Fraction
from functools import cache
from math import inf
from types import SimpleNamespace

import pytest

from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.properties import checkers, shares
from choreproof.properties.claims import parse_claim
from tests import twins


def violation(claim, costs, allocation, deadline=None, goods=False):
    return parse_claim(claim, goods).violation(costs, allocation, deadline)


# The twins' answers are cached because mutation testing runs each test hundreds of times.
@cache
def instances(seed, count, goods=False):
    return [(tuple(map(tuple, costs)), x) for costs, x in twins.mixed_instances(seed, count, goods)]


holds, allocations, twin_share = map(cache, (twins.holds, twins.allocations, twins.share))


@pytest.mark.parametrize(("claim", "goods"), twins.DIRECTED_CLAIMS)
def test_checker_agrees_with_its_twin(claim, goods):
    verdicts = set()
    for costs, allocation in instances(seed=1, count=300, goods=goods):
        expected = holds(claim, costs, allocation, goods)
        assert (violation(claim, costs, allocation, goods=goods) is None) == expected, (costs, allocation)
        verdicts.add(expected)
    assert verdicts == {True, False}


@pytest.mark.parametrize("goods", [False, True])
@pytest.mark.parametrize("unit", [1, Fraction(1, 100)])
def test_po_tells_chores_from_goods_where_it_looks_for_weights(goods, unit):
    costs = [[unit * cost for cost in row] for row in (range(1, 10), range(9, 0, -1))]
    cheap, dear = (0, 1, 2, 3), (4, 5, 6, 7, 8)
    best, worst = ((dear, cheap), (cheap, dear))[:: 1 if goods else -1]
    assert violation("po", costs, best, goods=goods) is None
    assert violation("po", costs, worst, goods=goods)


@pytest.mark.parametrize("goods", [False, True])
def test_po_agrees_with_its_twin_on_every_allocation(goods):
    for costs, _ in instances(seed=2, count=40, goods=goods):
        for allocation in allocations(costs)[:40]:
            witness = violation("po", costs, allocation, goods=goods)
            assert (witness is None) == holds("po", costs, allocation, goods), (costs, allocation)
            if witness:
                before, after = (list(map(twins.cost, costs, x)) for x in (allocation, witness.bundles))
                before, after = (after, before) if goods else (before, after)
                assert witness.bundles in allocations(costs)
                assert all(new <= old for new, old in zip(after, before))
                assert after[witness.agent] < before[witness.agent]


@pytest.mark.parametrize("goods", [False, True])
def test_share_agrees_with_its_twin(goods):
    for costs, _ in instances(seed=3, count=100, goods=goods):
        question = costs[0], len(costs), goods
        lower, upper = checkers.share_bounds(*question)
        assert lower <= checkers.share(*question) == twin_share(*question) <= upper


@pytest.mark.parametrize(
    ("costs", "allocation", "is_efx"),
    [
        pytest.param([[5, 1, 1], [5, 1, 1]], ((0,), (1, 2)), True, id="removing from the envied bundle"),
        pytest.param([[2, 1, 0], [2, 0, 1]], ((0, 2), (1,)), False, id="skipping items that cost nothing"),
        pytest.param([[1, 1, 1], [1, 1, 1]], ((0, 1), (2,)), True, id=">= for >"),
        pytest.param([[3, 3, 1], [1, 1, 3]], ((0, 1), (2,)), False, id="the other agent's costs"),
        pytest.param([[2, 1], [2, 1]], ((0,), (1,)), True, id="removing nothing"),
        pytest.param([[3, 1, 2], [3, 1, 2]], ((0, 1), (2,)), False, id="removing the dearest item"),
    ],
)
def test_efx_is_not_misread_as(costs, allocation, is_efx):
    assert (violation("efx", costs, allocation) is None) == is_efx


@pytest.mark.parametrize(
    ("claim", "sentence"),
    [
        ("ef", "Agent 1 pays 9, but would pay 1 for agent 2's bundle."),
        ("ef1", "Agent 1 still pays 5 without e1, but would pay 1 for agent 2's bundle."),
        ("efx", "Agent 1 still pays 7 without e3, but would pay 1 for agent 2's bundle."),
        (
            "efx:3/2",
            "Agent 1 still pays 7 without e3, but would pay 1 for agent 2's bundle, "
            "and only 3/2 times that is allowed.",
        ),
        ("prop", "Agent 1 pays 9, but an equal part of all the items would cost her 5."),
        ("cost:5/4", "The social cost is 10, more than 5/4 times the least possible, 7."),
        (
            "gap:1/5",
            "The social cost is 10 against the least possible, 7: "
            "the gap is more than 1/5 times the largest total cost, 10.",
        ),
        ("po", "Agent 1 would pay 6 instead of 9, and nobody more, in the allocation {e1, e3} {e2, e4}."),
    ],
)
def test_a_witness_reads_as_a_sentence(claim, sentence):
    costs = [[4, 3, 2, 1], [4, 0, 2, 1]]
    witness = violation(claim, costs, ((0, 1, 2), (3,)))
    assert witness.sentence(Instance.of(costs)) == sentence
    assert witness.kind == claim.partition(":")[0]


@pytest.mark.parametrize(("claim", "ending"), [("mms", "."), ("mms:3/2", ", and only 3/2 times that is allowed.")])
def test_a_share_is_shown_by_a_partition(claim, ending):
    costs = [[0, 0], [2, 1]] if claim == "mms" else [[0, 0], [2, 2]]
    witness = violation(claim, costs, ((), (0, 1)))
    assert (witness.kind, witness.agent, sorted(witness.bundles)) == ("mms", 1, [(0,), (1,)])
    sentence = witness.sentence(Instance.of(costs))
    assert sentence.startswith(f"Agent 2 pays {sum(costs[1])}, but her share is at most 2, as the partition {{e")
    assert sentence.endswith("} shows" + ending)


def test_given_names_are_used_as_they_are():
    instance = Instance(((2, 1, 0), (2, 0, 1)), ("van Dijk", "{other}"), ("a", "b", "{0}"))
    sentence = violation("efx", instance.costs, ((0, 2), (1,))).sentence(instance)
    assert sentence == "van Dijk still pays 2 without {0}, but would pay 1 for {other}'s bundle."


def test_the_instance_without_an_mms_allocation():
    # After Feige, Sapir and Tauber, arXiv:2104.04977.
    costs = [
        [6, 15, 22, 26, 10, 7, 12, 19, 12],
        [6, 15, 23, 26, 10, 8, 11, 18, 12],
        [6, 16, 22, 27, 10, 7, 11, 18, 12],
    ]
    assert [checkers.share(row, 3) for row in costs] == [43, 43, 43]
    worst = {x: max(map(twins.cost, costs, x)) for x in twins.partitions(3, 9)}
    assert min(worst.values()) == 44
    for allocation in (x for x, paid in worst.items() if paid <= 46):
        assert violation("mms", costs, allocation)
        assert (violation("mms:44/43", costs, allocation) is None) == (worst[allocation] == 44)


def test_the_instance_without_an_efx_allocation():
    # He and Tao, arXiv:2606.08872. Items of a kind are alike, so only their counts matter.
    costs = [[20] * 3 + [1] * 5 + [7] * 5] * 2 + [[20] * 3 + [7] * 5 + [1] * 5] * 2

    def splits(items):
        cuts = [(a, b, c) for c in range(len(items) + 1) for b in range(c + 1) for a in range(b + 1)]
        return [(items[:a], items[a:b], items[b:c], items[c:]) for a, b, c in cuts]

    kinds = [splits(tuple(items)) for items in (range(3), range(3, 8), range(8, 13))]
    candidates = [
        tuple(map(lambda *parts: sum(parts, ()), x, y, z)) for x in kinds[0] for y in kinds[1] for z in kinds[2]
    ]
    assert len(candidates) == 20 * 56 * 56
    assert all(violation("efx", costs, allocation) for allocation in candidates)


def test_huge_costs_beside_infinite_ones():
    costs = [[10**400, inf, 1], [inf, 10**400, 1]]
    assert not any(violation(claim, costs, ((0, 2), (1,))) for claim in ("ef", "efx", "prop", "mms", "po", "gap:1"))


def test_a_passed_deadline_leaves_po_undecided():
    with pytest.raises(Undecided, match=r"^the time limit came before the search for a better allocation ended$"):
        violation("po", [[1, 2], [2, 1]], ((1,), (0,)), time.monotonic() - 1)
    assert violation("po", [[1, 2], [2, 1]], ((1,), (0,)), time.monotonic() + 3600)


def test_po_on_restricted_costs_needs_no_search():
    costs = [[1, 1, 1], [1, 0, 1]]
    assert violation("po", costs, ((0, 1), (2,)), time.monotonic() - 1).bundles == ((0,), (1, 2))
    assert violation("po", costs, ((0,), (1, 2)), time.monotonic() - 1) is None


@pytest.mark.parametrize("unit", [1, Fraction(1, 7)])
@pytest.mark.parametrize("deadline", [None, 10**12])
def test_mms_is_sharp_where_shares_need_a_search(unit, deadline):
    rng, allocation = random.Random(4), ((0, 1, 2, 3), (4, 5, 6))
    for _ in range(12):
        costs = [tuple(rng.randint(10, 30) * unit for _ in range(7)) for _ in range(2)]
        for held in (allocation, ((0,), (1, 2, 3, 4, 5, 6))):
            worst = max(Fraction(twins.cost(row, own)) / twin_share(row, 2) for row, own in zip(costs, held))
            assert violation(f"mms:{worst}", costs, held, deadline) is None
            assert violation(f"mms:{worst - Fraction(1, 10**6)}", costs, held, deadline)


@pytest.fixture
def searches(monkeypatch):
    """A clock that starts at 100, and a solver that uses all its time and learns nothing. Notes each request."""
    clock, asked = [100], []

    def give_up(sizes, n, *, deadline, goal):
        asked.append((sizes[0], deadline, goal))
        clock[0] = deadline
        return shares.Schedule((tuple(range(len(sizes))),) + ((),) * (n - 1), sum(sizes), 0)

    monkeypatch.setattr(checkers.maximin, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(shares, "solve", give_up)
    return asked


@pytest.mark.parametrize("deadline", [99, 100, 200])
def test_an_unfinished_share_gives_the_factor_that_is_certain(searches, deadline):
    with pytest.raises(Undecided, match=r"^the time limit came before every share .* mms:7/6 is certified$") as raised:
        violation("mms", [[3, 3, 2, 2, 2]] * 2, ((0, 2, 4), (1, 3)), deadline)
    assert raised.value.certified_factor == Fraction(7, 6)


def test_the_time_is_shared_out_after_a_round_without_search(searches):
    """First for the least costs of both agents, then for each. A goal is the largest share that would refute."""
    with pytest.raises(Undecided):
        violation("mms", [[5, 1, 1, 1], [3, 3, 4, 4]], ((0, 1), (2, 3)), 180)
    assert searches == [(3, 100, 7), (5, 100, 5), (3, 100, 7), (3, 140, 7), (5, 160, 5), (3, 180, 7)]


def test_one_open_share_is_searched_for_once_a_round(searches):
    with pytest.raises(Undecided):
        violation("mms", [[3, 3, 2, 2, 2]] * 2, ((0, 2, 4), (1, 3)), 180)
    assert searches == [(3, 100, 6), (3, 180, 6)]


def test_share_bounds_allow_no_time_for_a_search(searches):
    checkers.share_bounds([3, 3, 2, 2, 2], 2)
    assert searches == [(3, 100, None)]
