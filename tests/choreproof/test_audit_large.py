"""The audit's large instances, on algorithms that are wrapped so as to go wrong."""

import time
from fractions import Fraction
from itertools import count

import pytest

from choreproof.auditing.algorithms import ALGORITHM_1, ALGORITHM_2, ALGORITHM_3, ALGORITHMS, SCHEME
from choreproof.auditing.large import search
from choreproof.auditing.large.plan import SLOTS, trial_for
from choreproof.auditing.large.planted import Item, Planted
from choreproof.auditing.large.trials import FIRST, Outcome, Trial, judge
from choreproof.auditing.step_checks import first_departure
from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.results import Result, Scope
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import BUILT_INS
from choreproof.properties.checkers import share
from choreproof.properties.claims import Claim
from choreproof.reference import efx_lpt, efx_mms, lpt_partition
from choreproof.reference.steps import Modify, Move, Place, first
from choreproof.reports.contents.audit import AuditContents, Diagnosis, Standing
from choreproof.reports.contents.audit_faults import fault_details


@pytest.fixture
def replaced(monkeypatch):
    """Put a function in a built-in's place, and run all in this process."""
    monkeypatch.setattr(search, "run_alone", lambda work, run: work())
    monkeypatch.setattr(search, "run_cases", lambda work, cases, run: ((case, work(case)) for case in cases))
    return lambda name, function: monkeypatch.setitem(BUILT_INS, name, BUILT_INS[name]._replace(function=function))


def reversed_from_eleven(costs, choose=first):
    return efx_lpt(costs, choose=choose)[:: -1 if len(costs) > 10 else 1]


def test_the_planted_partition_gives_the_share():
    for number in range(120):
        instance = trial_for(ALGORITHM_1, number).instance
        row = [min(column) for column in zip(*instance.costs)]
        assert sorted(e for bundle in instance.partition for e in bundle) == [e for e, cost in enumerate(row) if cost]
        assert instance.largest_load == share(row, instance.n)


def test_the_instances_are_large_and_varied():
    instances = [trial_for(ALGORITHM_1, number).instance for number in range(len(SLOTS))]
    assert all(each.is_optimal for each in instances)
    assert {each.n for each in instances} >= set(range(1, 73))
    large = [each for each in instances if each.n >= 40 and len(each.items) >= 200]
    assert {0, 200} <= {len(each.costly) for each in large}
    assert {type(item.cost) for each in large for item in each.items} == {int, Fraction}
    assert any(item.cost > 2**64 for each in large for item in each.items)


@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda algorithm: algorithm.name)
def test_the_reference_passes(algorithm):
    outcomes = [judge(trial_for(algorithm, number)) for number in range(0, 330, 11)]
    assert [(each.failures, each.departure) for each in outcomes] == [({}, None)] * len(outcomes)


def test_a_failure_is_shrunk_and_fails_as_it_is_shown(replaced):
    replaced("efx-lpt", reversed_from_eleven)
    (result, *_), diagnosis = search.check_large(ALGORITHM_2, 1, Run(jobs=1))
    assert (result.verdict, result.scope.n) == ("refuted", 11) and result.scope.m <= 12
    assert diagnosis.step.startswith("Phase 3")
    details = dict(fault_details(AuditContents((), ()), Standing("", "", (), True, fault=result, diagnosis=diagnosis)))
    costs = eval(details["Instance"].partition("with the costs ")[2], {"Fraction": Fraction})
    assert "Call" not in details
    assert Claim(result.claim.partition(":")[0]).violation(costs, reversed_from_eleven(costs))


def test_a_failure_outlasts_the_time_limit(replaced, monkeypatch):
    def too_late(work, run):
        raise Undecided("the time limit was reached")

    replaced("efx-lpt", reversed_from_eleven)
    monkeypatch.setattr(search, "run_alone", too_late)
    result = search.check_large(ALGORITHM_2, 1, Run(jobs=1)).results[0]
    assert result.verdict == "refuted" and result.counterexample.instance.n > 10


def test_a_failure_that_does_not_repeat_refutes_nothing(replaced):
    calls = count()
    replaced("efx-lpt", lambda costs, **options: [] if next(calls) == 5 else efx_lpt(costs, **options))
    [result], diagnosis = search.check_large(ALGORITHM_2, 1, Run(jobs=1))
    assert result.verdict == "unknown" and "keeps state" in result.reason and diagnosis.instance


def test_a_load_above_the_share_refutes_only_with_a_partition_of_all_items(replaced):
    replaced("efx-mms", lambda costs, **options: efx_mms(costs, **options, partitioner=lpt_partition))
    items = (Item(3), Item(3), *[Item(2, bundle=1)] * 3)
    [witness] = (each.witness for each in judge(Trial(ALGORITHM_1, Planted(2, items), FIRST)).failures.values())
    assert (witness.kind, witness.bundles) == ("mms", ((0, 1), (2, 3, 4)))
    raised_shares = (*items, Item(9, frozenset({0})), Item(9, frozenset({1})))
    outcome = judge(Trial(ALGORITHM_1, Planted(2, raised_shares), FIRST))
    assert not outcome.failures and "costs 7, and the share allows at most 6" in outcome.departure.what


def test_the_planted_partition_answers_no_other_question(replaced):
    def renumbered(costs, choose, partitioner):
        return [sorted(2 - e for e in bundle) for bundle in partitioner(costs[0][::-1], (0, 1, 2), 2, choose)]

    replaced("efx-mms", renumbered)
    outcome = judge(Trial(ALGORITHM_1, Planted(2, (Item(2), Item(1, bundle=1), Item(1, bundle=1))), FIRST, True))
    assert not outcome.failures and "not one of M⁺" in outcome.departure.what


def silent_loop(costs, choose=first):
    while True:
        pass


def stepping_loop(costs, choose=first):
    while True:
        choose([Place(0, 0)])


def slow_steps(costs, choose=first):
    while True:
        choose([Place(0, 0)])
        due = time.process_time() + 0.01
        while time.process_time() < due:
            pass


@pytest.mark.parametrize("function", [silent_loop, stepping_loop, slow_steps])
def test_a_loop_is_told_from_a_slow_run(replaced, function):
    replaced("efx-lpt", function)
    outcome = judge(Trial(ALGORITHM_2, Planted(2, (Item(1),) * 200), FIRST), seconds=0.1)
    assert (outcome.is_overdue, outcome.is_slow, outcome.failures) == (True, function is slow_steps, {})


def test_slow_runs_are_left_out_with_a_warning(replaced, monkeypatch):
    slow = iter([True, True])
    monkeypatch.setattr(search, "trial_for", lambda algorithm, number: Trial(algorithm, None, FIRST))
    monkeypatch.setattr(
        search, "judge", lambda _: Outcome(is_overdue=True, is_slow=True) if next(slow, False) else Outcome()
    )
    result = search.check_large(ALGORITHM_2, 1, Run(jobs=1)).results[0]
    assert (result.verdict, result.scope.examples) == ("tested", len(SLOTS) - 2) and "slow on 2" in result.warning


COSTS = [[3, 2, 1, 0], [3, 2, 1, 5]]
PLACES = [Place(0, 0), Place(1, 1), Place(2, 1)]
PILED = [Place(0, 0), Place(1, 0), Place(2, 0)]
TURNS = [Modify(0, 0, (3,)), Modify(1, 1, ())]
OUTPUT = [[0, 3], [1, 2]]


@pytest.mark.parametrize(
    ("algorithm", "steps", "output", "says"),
    [
        (ALGORITHM_2, [PLACES[1], PLACES[0], PLACES[2], *TURNS], OUTPUT, "e2, which costs 2, is placed before"),
        (ALGORITHM_2, [*PILED, *TURNS], OUTPUT, "e2 joins a bundle of load 3, but the least is 0"),
        (ALGORITHM_2, [*PLACES[:2], *TURNS], OUTPUT, "no step places e3"),
        (ALGORITHM_1, [*PLACES, Place(3, 0), *TURNS], OUTPUT, "e4 is placed although some agent has it free"),
        (ALGORITHM_1, [*PILED, Move(2, 0, 1), *TURNS], OUTPUT, "it ends after 1 move, when a bundle still costs 3"),
        (ALGORITHM_1, [*PLACES, Move(2, 1, 0), *TURNS], OUTPUT, "e3 moves, although without it"),
        (ALGORITHM_1, [*PLACES, Move(0, 1, 0), *TURNS], OUTPUT, "e1 is moved from a bundle that does not hold it"),
        (ALGORITHM_3, [*PILED, Move(2, 0, 1), *TURNS], OUTPUT, "e3 moves, but is not the dearest"),
        (ALGORITHM_1, [*PLACES, Modify(0, 0, ()), TURNS[1]], OUTPUT, "agent 1 adds {}, but what remains"),
        (ALGORITHM_1, [*PLACES, TURNS[0], Modify(1, 0, ())], OUTPUT, "agent 2 picks a bundle that costs her 8"),
        (ALGORITHM_3, [*PLACES, TURNS[0], Modify(1, 0, ())], OUTPUT, "the bundle that agent 1 has taken"),
        (ALGORITHM_1, [*PLACES, TURNS[0], Modify(0, 0, ())], OUTPUT, "agent 1 has a second turn"),
        (ALGORITHM_1, [*PLACES, TURNS[0]], OUTPUT, "no step is the turn of agent 2"),
        (ALGORITHM_1, [*PLACES, *TURNS], OUTPUT[::-1], "agent 1 was the last to modify {e1, e4}, but receives"),
        (ALGORITHM_1, [*PLACES, Modify(1, 0, ()), TURNS[0]], [[0, 3], [1]], "none of the unmodified bundles"),
        (ALGORITHM_1, [Place(0, 7), *PLACES[1:], *TURNS], OUTPUT, "does not exist"),
        (SCHEME, TURNS, [[0, 3], [1]], "no step places e3"),
    ],
)
def test_each_rule_of_the_paper_is_held_to(algorithm, steps, output, says):
    assert first_departure(algorithm, COSTS, [*PLACES, *TURNS], OUTPUT, 6) is None
    assert says in first_departure(algorithm, COSTS, steps, output, 6).what


def test_long_costs_are_written_as_python():
    costs = [[Fraction(1, 3)] * 70 + [2, 0]] * 30 + [[Fraction(1, 3)] * 70 + [2, 2]]
    instance = Instance.of(costs)
    fault = Result("", "unknown", "large", Scope("restricted"), reason="why")
    standing = Standing("", "", (), True, fault=fault, diagnosis=Diagnosis(instance=instance))
    written = dict(fault_details(AuditContents((), ()), standing))["Instance"].partition("with the costs ")[2]
    assert eval(written, {"Fraction": Fraction}) == costs and len(written) < 100
