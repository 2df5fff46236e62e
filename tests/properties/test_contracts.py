import subprocess
import sys
import time
from itertools import product
from pathlib import Path

import pytest
from crosshair.libimpl.builtinslib import RealBasedSymbolicFloat
from crosshair.tracers import NoTracing

from choreproof.core.results import Verdict
from choreproof.core.scheduler.run import Run
from choreproof.properties import checkers, contracts
from choreproof.properties.contracts import crosshair_verdicts
from choreproof.properties.contracts.conditions import answering
from choreproof.properties.contracts.crosshair_verdicts import CONTRACTS, check_contracts, meets
from choreproof.reference import ef1_move, efx_move, place_item, take_turn
from choreproof.reference.bundles import c_bar, c_hat

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_contract.py"

FAULTS = {
    "c-hat": c_bar,
    "c-bar": c_hat,
    "efx-move": ef1_move,
    "ef1-move": efx_move,
    "place-item": lambda c, bundles, loads, item, choose: place_item(c, bundles, loads[::-1], item, choose),
    "take-turn": lambda costs, state, agent, choose: take_turn(
        [[*costs[0][:3], costs[1][3]]] * 2, state, agent, choose
    ),
    "check-ef": checkers.check_efx,
    "check-ef1": checkers.check_efx,
    "check-efx": checkers.check_ef1,
    "check-cost": lambda costs, bundles, factor, deadline: checkers.check_cost(costs, bundles, factor + 1, deadline),
}


def check(name, function=None):
    contract = CONTRACTS[name]._replace(function=function or CONTRACTS[name].function)
    return check_contracts(Run(jobs=1), {name: contract})[name]


@pytest.fixture
def planted(monkeypatch):
    def check_with(name, step):
        monkeypatch.setattr(contracts, CONTRACTS[name].step, step)
        return check(name)

    return check_with


def crosshair_check(*arguments):
    command = [sys.executable, "-m", "crosshair", "check", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("name", CONTRACTS)
def test_the_real_function_is_proved(name):
    result = check(name)
    assert (result.verdict, result.engine, result.reason) == (Verdict.PROVED, "contracts", None)
    assert "integer costs" in result.scope.assumptions


@pytest.mark.parametrize("name", CONTRACTS)
def test_a_planted_fault_is_refuted(name, planted):
    result = planted(name, FAULTS[name])
    assert result.verdict == Verdict.REFUTED
    assert f"{CONTRACTS[name].step} breaks its contract" in result.counterexample.sentence
    assert (result.counterexample.instance.n, result.counterexample.instance.m) == (result.scope.n, result.scope.m)


@pytest.mark.slow
def test_crosshairs_own_command_checks_every_contract_and_fails_on_a_planted_fault(tmp_path):
    plugin = tmp_path / "plant.py"
    plugin.write_text("from choreproof.properties import contracts\ncontracts.efx_move = contracts.ef1_move\n")
    done = crosshair_check("choreproof.properties.contracts", "--report_all", "--extra_plugin", plugin)
    assert done.returncode == 1
    assert done.stdout.count("Confirmed over all paths") == len(CONTRACTS) - 1
    assert done.stdout.count("error: false when calling efx_move_evens_out(") == 1


@pytest.mark.slow
def test_the_example_of_a_users_contract_is_confirmed_and_catches_a_wrong_step(tmp_path):
    assert "Confirmed over all paths" in crosshair_check(EXAMPLE, "--report_all").stdout
    (tmp_path / "wrong.py").write_text(EXAMPLE.read_text().replace("range(len(loads))", "range(2)"))
    done = crosshair_check(tmp_path / "wrong.py")
    assert (done.returncode, "false when calling placing_keeps_the_loads_close" in done.stdout) == (1, True)


@pytest.mark.parametrize(
    ("name", "cases"),
    [
        ("place-item", [(1, 0), (2, 0)]),
        ("take-turn", [(shared, pays, 0) for shared in [(0, 1), (1, 0), (1, 1)] for pays in (False, True)]),
    ],
)
def test_no_precondition_rules_out_a_case_that_the_scope_names(name, cases):
    assert all(meets(CONTRACTS[name].function, "pre", ((1, 1, 1, 1), *case)) for case in cases)


def test_a_fault_at_one_exact_cost_is_found(planted):
    result = planted("c-hat", lambda c, bundle: -1 if c[0] == 123456789 else c_hat(c, bundle))
    assert result.counterexample.costs[0][0] == 123456789


def test_some_tie_break_gives_each_sequence_of_answers():
    answers = {(choose("abc"), choose("d"), choose("ef")) for choose in map(answering, range(6))}
    assert answers == set(product("abc", "d", "ef"))


@pytest.mark.slow
@pytest.mark.parametrize("answer", ["ad", "ce"])
def test_every_answer_of_choose_is_tried(answer, planted):
    def move(c, bundles, choose):
        return bundles if choose("abc") + choose("de") == answer else efx_move(c, bundles)

    assert planted("efx-move", move).verdict == Verdict.REFUTED


def test_a_crash_is_refuted(planted):
    assert (
        "raises IndexError"
        in planted("c-hat", lambda c, bundle: c_hat(c, bundle) + 0 * bundle[0]).counterexample.sentence
    )


def never_applies(c: int):
    """
    pre: c < c
    post: True
    """


def has_too_many_paths(c: int):
    """
    pre: c >= 0
    post: _ >= 0
    """
    # crosshair: max_iterations=8
    return len([0 for _ in range(c)])


def has_no_conditions(c: int):
    return c


def approximates(c: int):
    """
    post: True
    """
    if c > 5:
        with NoTracing():
            RealBasedSymbolicFloat("approximate")


def fails_only_on_symbols(c: int):
    """
    post: _
    """
    with NoTracing():
        return type(c) is int


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (never_applies, "Unable to meet precondition"),
        (has_too_many_paths, "Not confirmed"),
        (has_no_conditions, "CrossHair said"),
        (approximates, "CrossHair had to approximate a value"),
        (fails_only_on_symbols, "did not replay on plain numbers"),
    ],
)
def test_anything_short_of_confirmed_is_unknown(function, reason):
    result = check("c-hat", function)
    assert result.verdict == Verdict.UNKNOWN
    assert reason in result.reason


def test_a_crosshair_without_the_hook_proves_nothing(monkeypatch):
    monkeypatch.setattr(crosshair_verdicts, "_APPROXIMATES", "renamed")
    assert check("c-hat").reason.startswith("this CrossHair has no StateSpace.renamed")


def test_no_time_is_no_proof():
    results = check_contracts(Run(deadline=time.monotonic()))
    assert {name: result.verdict for name, result in results.items()} == dict.fromkeys(CONTRACTS, Verdict.UNKNOWN)
