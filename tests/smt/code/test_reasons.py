"""An `unknown` from the walk names what was seen, and a proof keeps the notes of its precondition."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest
import z3

from choreproof.core.user_code import Predicate
from choreproof.properties.linear import Inequality, Space
from choreproof.smt import solver
from choreproof.smt.code.instrumentation import follower
from choreproof.smt.code.regions import nonlinear
from choreproof.smt.code.regions.polyhedra import Region, meets
from choreproof.smt.code.values import paths
from tests.smt.code.test_habits import after, take_turns
from tests.smt.code.test_state import verdict

pytestmark = pytest.mark.without("challenge", "new_process")


def test_a_clock_that_the_run_never_reached_is_not_blamed():
    def habit(costs):
        if paths.current.path is not paths.NO_PATH:
            raise LookupError
        time.time()

    reason = verdict(after(habit)).reason
    assert "`raise LookupError`), which raised LookupError on them alone" in reason
    assert "clock" not in reason


def test_two_answers_on_the_same_costs_are_shown(tmp_path):
    marker = str(tmp_path / "turn")

    def target(costs):
        (os.rmdir if os.path.isdir(marker) else os.mkdir)(marker)
        return take_turns(costs)[:: 1 if os.path.isdir(marker) else -1]

    assert verdict(target).reason.endswith("the target returns [[0], []], and in the next call returns [[], [0]]")


def test_an_answer_that_symbols_miss_is_shown():
    reason = verdict(lambda costs: take_turns(costs)[:: 1 if paths.current.path is paths.NO_PATH else -1]).reason
    assert "returns [[0], []], but on symbolic costs that include them it returns [[], [0]]" in reason


@pytest.mark.parametrize(
    ("assume", "arithmetic", "numbers"),
    [
        (lambda costs: max(costs[0]) < 1.1 * min(costs[0]), "real", "exact"),
        (lambda costs: len(costs[0]) == 1 or costs[0][0] * 0.1 * 10 != costs[0][0], "real", "exact"),
        (lambda costs: bool(np.array(costs).sum() > 0), None, "integer"),
        (lambda costs: 10 * max(costs[0]) < 11 * min(costs[0]), None, "exact"),
    ],
)
def test_a_preconditions_notes_reach_the_scope(assume, arithmetic, numbers):
    result = verdict(take_turns, Predicate(assume, "precondition"))
    assert (result.verdict, result.scope.arithmetic, result.scope.numbers) == ("proved", arithmetic, numbers)


def test_a_caught_error_about_a_symbol_is_named():
    def habit(costs):
        try:
            return bytes.fromhex(costs[0][0])
        except TypeError:
            return False

    assert f"catching an error that names the type of a symbolic cost at {__file__}" in verdict(after(habit)).reason


def test_whole_costs_are_found_in_a_thin_region():
    space = Space(["x", "y"])
    x, y = space.variables
    thin = Region.orthant(space, positive=False).where(
        [Inequality(x - y - 2 * space.one), Inequality(100_001_000 * y - 10**8 * x + space.one, strict=False)]
    )
    assert thin.whole_point()[0] == 1
    assert meets(thin.whole_point(), thin.constraints)
    assert Region.orthant(space, positive=True).where([Inequality(space.one - x)]).whole_point() is None


def test_costs_that_are_close_and_yet_differ_are_found():
    def close(costs):
        row = np.array(costs[0])
        return len(row) == 2 and np.isclose(row[0], row[1]) and row[0] > row[1] + 2 and min(costs[1]) > 0

    assert close(verdict(after(close)).counterexample.costs)


def pigeonholes(count):
    hard = z3.Solver(ctx=solver.shared_context())
    holes = [[z3.Bool(f"p{i}_{j}", hard.ctx) for j in range(count)] for i in range(count + 1)]
    hard.add([z3.Or(row) for row in holes])
    hard.add([z3.Not(z3.And(a[j], b[j])) for k, a in enumerate(holes) for b in holes[:k] for j in range(count)])
    return hard


@pytest.mark.parametrize("limit", [solver.Limit(1000, 1000), solver.Limit(2**31, 0.05)], ids=["steps", "seconds"])
def test_either_limit_ends_a_call_to_z3(limit):
    assert solver.check_within(limit, pigeonholes(13)) is None
    assert solver.check_within(solver.PATH_LIMIT, pigeonholes(2)) is False


def test_a_question_beyond_the_limit_is_unknown(monkeypatch):
    monkeypatch.setattr(nonlinear, "PATH_LIMIT", solver.Limit(1, 1000))
    reason = verdict(after(lambda costs: costs[0][0] * costs[1][0] == 77 * costs[0][0] ** 2 + 1 < 0)).reason
    assert "z3 could not decide" in reason


def test_on_an_untested_python_the_verdict_says_so(monkeypatch):
    monkeypatch.setattr(follower, "TESTED_PYTHONS", ("3.1", "3.2"))
    result = verdict(after(lambda costs: False))
    assert result.verdict == "unknown"
    assert "tested on CPython 3.1 to 3.2, and this is cpython {}.{}".format(*sys.version_info) in result.reason


@pytest.mark.slow
def test_runs_on_plain_numbers_need_no_rewriting():
    program = """
import sys
sys.modules["bytecode"] = None
from choreproof import fuzz, prove, replay
from examples.textbook import round_robin_chores as fair
unfair = lambda costs: [list(range(len(costs[0]))), *[[] for _ in costs[1:]]]
options = dict(costs="additive", n=2, m=2, jobs=1)
print(fuzz(unfair, "ef1", **options).verdict, replay(unfair, "ef1", [[1, 1], [1, 1]]).verdict)
print(prove(fair, "ef1", max_cost=2, **options).verdict, prove(fair, "ef1", **options).results[0].reason)
"""
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert printed.startswith("refuted refuted\nproved symbolic costs need the package bytecode")
