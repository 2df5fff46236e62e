from functools import partial

import pytest

from choreproof.auditing.algorithms import ALGORITHMS
from choreproof.core.results import Verdict
from choreproof.properties.machines.runs import Effort, search
from choreproof.reference import algorithms, efx_move, lpt_partition, place_item, take_turn
from choreproof.reference.bundles import add
from choreproof.smt.induction import conformance, evaluation, systems
from choreproof.smt.induction.conformance import SILENT, conformance_result
from tests.smt.test_induction import FACTS


def check(machine, loops, **changes):
    changed, effort = type("Changed", (machine,), changes), Effort(loops, (4, 8))
    return conformance_result(changed, search(changed, effort), effort)


def test_the_real_code_conforms_and_meets_every_given_fact(monkeypatch):
    met, holds = set(), evaluation.World.holds
    monkeypatch.setattr(evaluation.World, "holds", lambda world, formula: met.add(formula) or holds(world, formula))
    results = [check(machine, 20) for algorithm in ALGORITHMS for machine in algorithm.conforming]
    assert {(result.verdict, result.reason, result.scope.examples) for result in results} == {("tested", None, 20)}
    assert met == {fact.formula for fact in systems.STATED}


@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda algorithm: algorithm.name)
def test_every_derived_fact_and_each_use_of_the_rule_for_sums_is_true_of_real_runs(algorithm):
    assert check(algorithm.conforming[-1], 15, facts=FACTS).reason is None


def place_in_first(c, bundles, loads, item, choose):
    return add(bundles, 0, (item,)), (loads[0] + c[item], *loads[1:])


def move_twice(c, bundles, choose):
    once = efx_move(c, bundles, choose)
    return once and (efx_move(c, once, choose) or once)


def turn_blind_to_costs(costs, state, agent, choose):
    return take_turn([[-cost for cost in row] for row in costs], state, agent, choose)


def turn_leaving_an_item(costs, state, agent, choose):
    after = take_turn(costs, state._replace(remaining=state.remaining[1:]), agent, choose)
    return after._replace(remaining=state.remaining[:1] + after.remaining)


def empty_turn_is_unmarked(costs, state, agent, choose):
    after = take_turn(costs, state, agent, choose)
    return state if after.remaining == state.remaining else after


def without_moves(costs, choose):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(algorithms, "efx_move", lambda *_: None)
        return algorithms.efx_mms(costs, choose=choose)


def shortest_first(costs, choose):
    def partition(c, items, n, choose):
        bundles, loads = ((),) * n, (0,) * n
        for e in sorted(items, key=c.__getitem__):
            bundles, loads = place_item(c, bundles, loads, e, choose)
        return bundles

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(algorithms, "lpt_partition", partition)
        return algorithms.efx_lpt(costs, choose=choose)


@pytest.mark.parametrize(
    ("machine", "fault", "broken"),
    [
        (conformance.Placements, place_in_first, systems.LEAST.meaning),
        (conformance.EfxMoves, move_twice, systems.PUT.meaning),
        (conformance.Ef1Moves, efx_move, "a move takes"),
        (conformance.Turns, turn_blind_to_costs, systems.PICKS_FAVOURITE.meaning),
        (conformance.Turns, turn_leaving_an_item, systems.DEAL.meaning),
        (conformance.Turns, empty_turn_is_unmarked, systems.MARK.meaning),
        pytest.param(conformance.Algorithm1, without_moves, systems.EFX_EXIT.meaning, marks=pytest.mark.slow),
        (conformance.Algorithm2, shortest_first, systems.LONGEST.meaning),
        pytest.param(
            conformance.Algorithm3,
            partial(algorithms.ef1_mms_po, partitioner=lpt_partition),
            systems.STARTS_OPTIMAL.assumption,
            marks=pytest.mark.slow,
        ),
        (conformance.Algorithm2, lambda costs, choose: algorithms.efx_lpt(costs, choose=choose)[::-1], SILENT),
        (conformance.Algorithm1, lambda costs, choose: algorithms.efx_mms(costs), SILENT),
        (conformance.Scheme, partial(algorithms.ef1_ptas, epsilon=1), systems.STARTS_NEARLY_OPTIMAL.assumption),
    ],
)
def test_a_planted_fault_is_caught(machine, fault, broken):
    result = check(machine, 300, step=staticmethod(fault))
    assert result.verdict == Verdict.UNKNOWN
    assert broken in result.reason
