"""A user's own claim, from its name to the solver's view of it."""

import pickle
import threading
from dataclasses import replace
from functools import partial
from itertools import permutations

import pytest

from choreproof import InputError, Instance, prove
from choreproof.properties.claims import parse_claim, parse_claims
from choreproof.properties.linear import Space
from choreproof.smt.violations import Table, violations
from examples import own_claims
from tests import twins
from tests.smt.test_violations import some_way_holds

pytestmark = pytest.mark.without("challenge", "new_process")


def at_most(count, costs, allocation):
    return max(map(len, allocation)) <= count


def efx(costs, allocation):
    return True


def test_a_path_keeps_its_case_and_spaces(tmp_path):
    path = tmp_path / "My Claims.py"
    path.write_text("def Few(costs, allocation):\n    return len(allocation[0]) < 2\n")
    claim, built_in = parse_claims([f"{path}:Few", "EF1", f"{path}:Few"])
    assert (str(claim), str(built_in)) == (f"{path}:Few", "ef1")
    assert claim.violation([[1, 1]], ((0, 1),)) and not claim.violation([[1]], ((0,),))
    assert pickle.loads(pickle.dumps(claim)) == claim


def test_different_functions_are_different_claims_with_different_names():
    one, other = (lambda costs, allocation: True), (lambda costs, allocation: False)
    claims = parse_claims([one, other, one, partial(at_most, 1), partial(at_most, 2), efx, "efx"])
    assert list(map(str, claims)) == ["unnamed", "unnamed #2", "at_most", "at_most #2", "efx (own)", "efx"]
    assert len(set(claims)) == 6
    assert parse_claims(one) != parse_claims(other)
    assert [claim.is_symmetric for claim in claims] == [False] * 5 + [True]


def test_a_claim_comes_back_from_a_worker_as_itself(tmp_path):
    with (tmp_path / "log").open("w") as unpicklable:
        lock = threading.Lock()
        [claim] = parse_claims(lambda costs, allocation: lock is unpicklable)
        back = pickle.loads(pickle.dumps(claim))
    assert (back, back.predicate.function) == (claim, claim.predicate.function)


def test_a_claim_that_is_packed_for_another_machine_needs_no_file():
    claim = parse_claim("gone.py:few")
    claim = replace(claim, predicate=replace(claim.predicate, packed=pickle.dumps(partial(at_most, 1))))
    assert pickle.loads(pickle.dumps(claim)).violation([[1, 1]], ((0, 1),))


def test_the_string_of_an_assert_is_the_witness_and_stays_text():
    def strict(costs, allocation):
        assert not allocation[0], "{agent} holds {0} <b>"

    sentence = parse_claim(strict).violation([[1]], ((0,),)).sentence(Instance.of([[1]]))
    assert sentence.startswith("The claim strict fails: {agent} holds {0} <b>")


@pytest.mark.parametrize(("function", "cause"), [(lambda c, x: c[5], "IndexError"), (lambda c: True, "TypeError")])
def test_a_crash_is_bad_usage(function, cause):
    with pytest.raises(InputError, match=cause):
        parse_claim(function).violation([[1]], ((0,),))


@pytest.mark.parametrize("claim", ["cost:2", "gap:1"])
def test_social_cost_is_for_chores(claim):
    with pytest.raises(InputError, match="for chores only"):
        parse_claims(claim, goods=True)


def test_the_model_engine_refuses():
    with pytest.raises(InputError, match="cannot follow a claim of your own"):
        prove("efx-lpt", efx, engine="model")


def pairwise_mms(costs, x, goods):
    for i, j in permutations(range(len(costs)), 2):
        row, own = [costs[i][e] for e in x[i] + x[j]], twins.cost(costs[i], x[i])
        share = twins.share(row, 2, goods)
        if own < share if goods else own > share:
            return False
    return True


@pytest.mark.parametrize(
    ("function", "twin"),
    [
        (own_claims.weighted_ef1, partial(twins.holds, "ef1")),
        (own_claims.weighted_efx, partial(twins.holds, "efx")),
        (own_claims.pairwise_mms, partial(pairwise_mms, goods=False)),
        (own_claims.pairwise_mms_for_goods, partial(pairwise_mms, goods=True)),
    ],
)
def test_the_examples_mean_what_they_say_on_plain_and_symbolic_costs(function, twin, monkeypatch):
    monkeypatch.setattr(own_claims, "WEIGHTS", [2, 2, 2])
    claim, verdicts = parse_claim(function), set()
    for costs, allocation in twins.mixed_instances(seed=7, count=60, goods=True):
        n, m = len(costs), len(costs[0])
        verdicts.add(expected := twin(costs, allocation))
        assert (claim.violation(costs, allocation) is None) == expected
        if n * m <= 6:
            space = Space([f"x{k}" for k in range(n * m)])
            table = Table.of(space, [space.variables[i * m : i * m + m] for i in range(n)], allocation)
            assert some_way_holds(violations(claim, table), (1, *(c for row in costs for c in row))) != expected
    assert verdicts == {True, False}


def test_a_heavier_weight_excuses_a_heavier_load():
    costs = [[1] * 12] * 2
    assert own_claims.weighted_efx(costs, [list(range(7)), list(range(7, 12))])
    assert not own_claims.weighted_efx(costs, [list(range(7, 12)), list(range(7))])
