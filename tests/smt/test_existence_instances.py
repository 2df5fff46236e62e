import json
import random
import time
from fractions import Fraction
from itertools import islice
from pathlib import Path

import pytest

import choreproof
from benchmarks.existence import NO_EFX, NO_MMS, NO_MMS_3X12
from choreproof.core.allocations import as_allocation, every_allocation
from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF
from choreproof.core.scheduler.run import Run
from choreproof.properties.checkers.efficiency import has_best_weighted_sum
from choreproof.properties.claims import parse_claims
from choreproof.smt.existence.agent_and_item_types import allocation_count, allocations, equal_groups
from choreproof.smt.existence.conjunctions import Conjunction
from choreproof.smt.existence.one_instance import backtracking, search
from choreproof.smt.existence.one_instance.backtracking import Backtracking
from choreproof.smt.existence.one_instance.greedy_allocations import guesses
from choreproof.smt.existence.one_instance.search import SolverSearch, exists_for_instance, first_answer
from choreproof.smt.solver import Solver
from tests import twins

# After Feige, Sapir and Tauber (arXiv:2104.04977).
NO_MMS_GOODS = [
    [1, 16, 23, 26, 4, 10, 12, 19, 9],
    [1, 16, 22, 26, 4, 9, 13, 20, 9],
    [1, 15, 23, 25, 4, 10, 13, 20, 9],
]
NO_EFX_4X9, NO_EFX_4X10, NO_EFX_5X12 = (
    json.loads((Path(__file__).parents[2] / "examples" / f"no_efx_{size}.json").read_bytes())["costs"]
    for size in ("4x9", "4x10", "5x12")
)
TABLE_1 = [[2, 1, 0], [2, 0, 1]]


def exists(text, costs, goods=False, **settings):
    claims = parse_claims(text.split(), goods)
    result, allocation = exists_for_instance(claims, Instance.of(costs), Run(**settings))
    assert (allocation is not None) == (result.verdict == "proved")
    if allocation is not None:
        assert as_allocation(allocation, costs) == allocation
        assert not any(claim.violation(costs, allocation) for claim in claims)
    return result


def random_costs(rng, goods):
    """Equal rows and equal columns are common."""
    n, m = rng.randint(1, 3), rng.randint(0, 5)
    values = rng.choice([[0, 1, 2], [1, 2, 3, 7], [0, Fraction(1, 2), 3, 5 if goods else INF]])
    while True:
        rows = [[rng.choice(values) for _ in range(m)] for _ in range(n)]
        items = [rng.choice([e, e, 0]) for e in range(m)]
        costs = [[rows[i][e] for e in items] for i in [rng.choice([i, i, 0]) for i in range(n)]]
        if all(min(column) != INF for column in zip(*costs)):
            return costs


@pytest.mark.parametrize(
    ("text", "costs", "verdict"),
    [
        ("efx", NO_EFX, "refuted"),
        ("mms", NO_MMS, "refuted"),
        ("mms:44/43", NO_MMS, "proved"),
        ("mms", NO_MMS_3X12, "refuted"),
        ("mms:4055001/4055000", NO_MMS_3X12, "proved"),
    ],
)
def test_published_instances(text, costs, verdict):
    result = exists(text, costs)
    assert result.verdict == verdict
    assert result.scope.to_json() == {"costs": "additive", "n": len(costs), "m": len(costs[0]), "one_instance": True}


def test_a_refutation_keeps_the_names():
    instance = Instance(((1,), (1,)), ("Ann", "Bo"), ("dishes",))
    result, _ = exists_for_instance(parse_claims("ef"), instance, Run())
    assert (result.counterexample.instance, result.counterexample.sentence) == (instance, "No allocation meets ef.")


def test_the_published_goods_have_no_mms_allocation():
    result = exists("mms", NO_MMS_GOODS, goods=True)
    assert (result.verdict, result.scope.goods, result.counterexample.goods) == ("refuted", True, True)
    assert exists("mms:39/40", NO_MMS_GOODS, goods=True).verdict == "proved"


@pytest.mark.parametrize("costs", [NO_EFX_4X9, NO_EFX_4X10, NO_EFX_5X12])
def test_the_examples_have_no_efx_allocation(costs):
    assert exists("efx", costs).verdict == "refuted"
    assert exists("efx", [row[:-1] for row in costs]).verdict == "proved"


def test_nine_chores_miss_efx_by_one_part_in_41_and_need_no_zeros():
    assert [exists(f"efx:{factor}", NO_EFX_4X9).verdict for factor in ("42/41", "1.0243")] == ["proved", "refuted"]
    assert exists("efx", [[2 * cost or 1 for cost in row] for row in NO_EFX_4X9]).verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("costs", "up_to_equal_items", "count"),
    [(NO_EFX_4X9, False, 4**9), (NO_EFX_4X10, False, 4**10), (NO_EFX_5X12, True, 857_500)],
)
def test_all_their_allocations_fail_the_definition(costs, up_to_equal_items, count):
    def is_efx(bundles):
        for row, own in zip(costs, bundles):
            pays = sum(row[e] for e in own) - min((row[e] for e in own), default=0)
            if any(pays > sum(row[e] for e in other) for other in bundles):
                return False
        return True

    answers = list(map(is_efx, allocations(costs, equal_groups(zip(*costs), up_to_equal_items))))
    assert (len(answers), sum(answers)) == (count, 0)


BOTH = ["ef", "prop", "efx po", "prop po", "ef1 eq1 po", "eqx propx", "prop1 eqx efx", "efx-nonzero eqx po"]
CHORES = ["efx:2/3", "efx:0", "efx-nonzero:1/2", "ef1 cost:1", "mms gap:0", "ef1 efx gap:1/8", "mms:9/10", "cost:1/2"]
GOODS = ["efx:3/2", "efx-nonzero:2", "efx:0 propx", "mms:10/9", "mms eqx"]


@pytest.mark.parametrize(
    ("text", "goods"), [*((text, False) for text in BOTH + CHORES), *((text, True) for text in BOTH + GOODS)]
)
@pytest.mark.parametrize("tries", [12, pytest.param(50, marks=pytest.mark.slow)])
def test_each_search_agrees_with_trying_every_allocation(monkeypatch, text, goods, tries):
    rng, wanted = random.Random(text), Conjunction(parse_claims(text.split(), goods))
    for _ in range(tries):
        costs = random_costs(rng, goods)
        fair = [a for a in every_allocation(costs) if not wanted.violation(costs, a)]
        monkeypatch.setattr(backtracking, "_MOST_BUNDLES", rng.choice([1, 4, 100]))
        for found in (
            first_answer([SolverSearch(wanted, costs, "test", Solver())]),
            Backtracking(wanted, costs).run(),
            Backtracking(wanted, costs, widest=True).run(),
            wanted.first_met(costs, allocations(costs, equal_groups(zip(*costs)))),
        ):
            assert found in (fair or [None]), costs


def has_tables(text, goods):
    return parse_claims(text, goods)[0].compares not in ("pareto", "other")


@pytest.mark.parametrize(("text", "goods"), [pair for pair in twins.DIRECTED_CLAIMS if has_tables(*pair)])
def test_the_tables_pass_exactly_the_fair_allocations(monkeypatch, text, goods):
    """With a judge who accepts nothing, the search shows it all that the tables leave."""
    rng, wanted, shown = random.Random(text), Conjunction(parse_claims(text, goods)), []
    monkeypatch.setattr(Conjunction, "judge", lambda *_: shown.append)
    for _ in range(8):
        n, m = rng.choice([(2, 5), (3, 4), (4, 3)])
        costs = [rng.sample(range(9), m) for _ in range(n)]
        monkeypatch.setattr(backtracking, "_MOST_BUNDLES", rng.choice([1, 4, 100]))
        shown.clear()
        assert Backtracking(wanted, costs).run() is None
        assert sorted(shown) == sorted(a for a in every_allocation(costs) if not wanted.violation(costs, a)), costs


def test_allocations_are_counted_up_to_equal_items():
    costs = [[1, 1, 1, 2, INF], [3, 3, 3, 2, 1], [0, 0, 0, 2, 1]]
    groups = equal_groups(zip(*costs))
    assert len(set(allocations(costs, groups))) == allocation_count(costs, groups) == 10 * 3 * 2


@pytest.mark.parametrize("export", [False, True])
def test_a_claim_of_ones_own_has_no_symmetry_and_sees_the_costs_unscaled(tmp_path, export):
    def particular(costs, allocation):
        return costs[0][0] == Fraction(1, 2) and allocation == [[2], [], [0, 1, 3]]

    costs, options = [[Fraction(1, 2)] * 4] * 3, {"export": tmp_path} if export else {}
    assert choreproof.exists(costs, particular, **options).allocation == ((2,), (), (0, 1, 3))
    assert choreproof.exists(costs, [particular, "ef1"], **options).verdict == "refuted"


@pytest.mark.parametrize(
    "option",
    [{"n": 2}, {"min_n": 2}, {"min_m": 0}, {"positive": True}, {"assume": any}, {"agent_types": 1}, {"item_types": 1}],
)
def test_options_for_a_class_are_refused(option):
    with pytest.raises(InputError, match=f"not to one instance: leave out -+{min(option).replace('_', '-')}$"):
        choreproof.exists(TABLE_1, "efx", **option)


def test_goods_are_finite():
    with pytest.raises(InputError):
        choreproof.exists([[1, INF], [1, 1]], "ef1", goods=True)


def test_many_identical_items_and_agents():
    costs = [[20] * 4 + [1] * 7 + [7] * 7] * 2 + [[20] * 4 + [7] * 7 + [1] * 7] * 3
    assert exists("efx", costs).verdict == "proved"
    assert exists("ef", [[1] * 18] * 5).verdict == "refuted"


@pytest.mark.parametrize("goods", [False, True])
def test_two_groups_of_equal_agents_and_many_different_items(goods):
    rng = random.Random(1)
    first, second = (rng.sample(range(1, 10**6), 15) for _ in range(2))
    assert exists("ef", [first] * 2 + [second] * 3, goods).verdict == "refuted"


@pytest.mark.parametrize("goods", [False, True])
def test_weights_find_a_fair_and_efficient_allocation(goods):
    rng, wanted = random.Random(1), Conjunction(parse_claims(["ef1", "po"], goods))
    costs = [[scale * rng.randint(1, 100) for _ in range(18)] for scale in (1, 2, 4, 8, 16)]
    assert wanted.first_met(costs, islice(guesses(wanted, costs), 2, None))


@pytest.mark.parametrize("goods", [False, True])
def test_weights_vouch_only_for_pareto_optimal_allocations(goods):
    rng, answers = random.Random(2), set()
    for _ in range(40):
        costs = random_costs(rng, goods)
        for allocation in islice(every_allocation(costs), 0, None, 7):
            answers.add((has_best_weighted_sum(costs, allocation, goods), twins.holds("po", costs, allocation, goods)))
    assert {(True, True), (False, False)} <= answers
    assert (True, False) not in answers


def test_identical_agents_and_distinct_items():
    row = random.Random(1).sample(range(1, 10**6), 18)
    row[0] += -sum(row) % 5
    assert exists("prop", [row] * 5).verdict == "refuted"
    assert exists("efx mms po", [row] * 5).verdict == "proved"


@pytest.mark.parametrize("text", ["efx mms cost:2", "ef1 mms po"])
def test_a_large_restricted_instance(text):
    rng = random.Random(1)
    lengths = [rng.randint(5, 40) for _ in range(54)]
    costs = [[length * (rng.random() > 0.02) for length in lengths] for _ in range(31)]
    assert exists(text, costs).verdict == "proved"


def test_an_item_that_nobody_can_take():
    with pytest.raises(InputError, match="nobody can take e2"):
        exists("efx", [[1, INF], [1, INF]])


def test_the_time_limit():
    result = exists("efx", NO_EFX, deadline=time.monotonic())
    assert (result.verdict, result.reason) == ("unknown", "the time limit was reached")


@pytest.mark.parametrize(("answer", "reason"), [(None, "missed"), (((0, 1, 2), ()), "reject"), (((0,), ()), "reject")])
def test_a_wrong_answer_from_the_solver_is_unknown(monkeypatch, answer, reason):
    monkeypatch.setattr(search, "guesses", lambda *_: ())
    monkeypatch.setattr(search, "first_answer", lambda *_: answer)
    result = exists("efx", TABLE_1)
    assert result.verdict == "unknown"
    assert reason in result.reason


@pytest.mark.parametrize(("text", "verdict", "files"), [("efx po", "refuted", 2), ("efx:3/2 ef1 mms", "proved", 1)])
def test_export_and_cross_check(tmp_path, text, verdict, files):
    pytest.importorskip("cvc5")
    assert exists(text, TABLE_1, export=tmp_path, cross_check=True).verdict == verdict
    assert len(list(tmp_path.iterdir())) == files
