"""`allocate` and `check`, from Python and from the command line."""

import csv
import json
import math
import os
import re
import sys
import time
from fractions import Fraction
from itertools import permutations, product
from pathlib import Path
from random import Random

import pytest

from choreproof import InputError, Instance, Verdict, allocate, check
from choreproof.allocation.built_in_runs import run_built_in
from choreproof.cli import main
from choreproof.core.errors import Undecided
from choreproof.core.targets import BUILT_INS, Target
from choreproof.properties.claims import parse_claim, parse_claims
from choreproof.reference import efx_lpt
from choreproof.reference.steps import Give, Modify, Move, Place
from choreproof.reports.text.allocation_text import allocation_lines

DATA = Path(__file__).parents[2] / "examples" / "data"
CHORES = DATA / "chores.csv"


def conference(random, n, m, bids=0.05, conflicts=0.0, pages=(1, 2, 3, 5, 8)):
    lengths = [random.choice(pages) for _ in range(m)]
    barred = frozenset(pair for pair in product(range(n), range(m)) if random.random() < conflicts)
    rows = [[lengths[e] if (i, e) in barred or random.random() > bids else 0 for e in range(m)] for i in range(n)]
    return Instance(tuple(map(tuple, rows)), conflicts=barred)


def hits(bundles, instance):
    return sum((i, e) in instance.conflicts for i, bundle in enumerate(bundles) for e in bundle)


def verdicts(report):
    return [str(result.verdict) for result in report.results]


@pytest.fixture
def command(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("algorithm", BUILT_INS)
def test_a_conference_is_allocated_without_conflicts(algorithm):
    instance = conference(Random(1), 40, 150, bids=0.02, conflicts=0.03)
    report = allocate(instance, algorithm=algorithm)
    assert verdicts(report) == ["proved"] * 3
    assert report.conflicts == ()
    assert hits(efx_lpt(instance.costs), instance) > 0
    assert sum(report.agent_costs) == report.social_cost <= 2 * report.optimal_cost


@pytest.mark.parametrize("algorithm", BUILT_INS)
@pytest.mark.parametrize("costs", [[[3, 0]], [[], []], [[0], [0], [0]], [[2], [2], [2]]])
def test_edge_sizes(algorithm, costs):
    assert allocate(costs, algorithm=algorithm).verdict == Verdict.PROVED


@pytest.mark.parametrize("algorithm", BUILT_INS)
def test_avoiding_conflicts_keeps_the_guarantees_and_the_trace_gives_the_allocation(algorithm):
    random, target = Random(2), Target(algorithm)
    for _ in range(25):
        instance = conference(random, random.randint(2, 4), random.randint(1, 8), 0.2, 0.15, (0, 1, 1, 2, 3, 7))
        allocation, steps = run_built_in(target, instance.costs, instance.conflicts, None)
        assert not any(claim.violation(instance.costs, allocation) for claim in parse_claims(target.default_claims))
        bundle_of, owner = {}, {}
        for step in steps:
            match step:
                case Place(item, j) | Move(item, _, j):
                    bundle_of[item] = j
                case Modify(agent, j, items):
                    bundle_of |= dict.fromkeys(items, j)
                    owner[j] = agent
                case Give(agent, j):
                    owner[j] = agent
        assert [[e for e in range(instance.m) if owner[bundle_of[e]] == i] for i in range(instance.n)] == allocation


def test_single_papers_are_matched_with_the_fewest_conflicts():
    random = Random(3)
    for _ in range(15):
        instance = conference(random, 5, 5, bids=0, conflicts=0.6, pages=(1,))
        fewest = min(hits([[e] for e in order], instance) for order in permutations(range(5)))
        done = run_built_in(Target("ef1-mms-po"), instance.costs, instance.conflicts, -math.inf)
        assert hits(done.bundles, instance) == fewest


def test_without_conflicts_the_reference_decides():
    costs = conference(Random(4), 6, 20).costs
    assert list(map(list, allocate(costs, algorithm="efx-lpt").allocation)) == efx_lpt(costs)


def test_a_conflict_that_fairness_forces_is_reported():
    report = allocate(Instance(((1, 1), (1, 1)), ("P", "Q"), ("a", "b"), frozenset({(0, 0), (0, 1)})))
    [(agent, item)] = report.conflicts
    warning = f"P receives {'ab'[item]} despite a conflict of interest"
    assert (agent, report.verdict) == (0, Verdict.PROVED)
    assert report.to_json()["conflicts"] == [{"agent": 0, "item": item}]
    assert report.to_json()["warnings"] == [warning]
    assert f"warning: {warning}" in allocation_lines(report)


def test_out_of_time_the_allocation_stands_and_the_share_is_open():
    random = Random(5)
    row = [random.randrange(10**14, 10**15) for _ in range(70)]
    report = allocate([row] * 7, timeout=0.05)
    assert verdicts(report) == ["proved", "unknown", "proved"]
    assert 1 < report.results[1].scope.certified_factor <= Fraction(7 * max(report.agent_costs), sum(row))


def test_the_approximation_scheme_respects_the_time_limit():
    random = Random(5)
    row = [random.randrange(10**14, 10**15) for _ in range(70)]
    report = allocate([row] * 20, algorithm="ef1-ptas", epsilon="1e-9", timeout=0.1)
    assert (verdicts(report), report.allocation) == (["unknown"] * 3, None)
    assert "time limit" in report.results[0].reason


def test_shares_agree_with_brute_force_whether_or_not_time_is_left():
    random, seen = Random(6), set()
    for _ in range(150):
        n, m = random.randint(2, 3), random.randint(3, 6)
        base = [Fraction(random.randint(2, 9), random.choice([1, 1, 2])) for _ in range(m)]
        costs = [[cost + random.choice([0, 0, 0, 1]) for cost in base] for _ in range(n)]
        splits = [[[e for e in range(m) if o[e] == i] for i in range(n)] for o in product(range(n), repeat=m)]
        doubled = [[int(2 * cost) for cost in row] for row in costs]
        loads = [[[sum(row[e] for e in bundle) for bundle in split] for split in splits] for row in doubled]
        k = min(random.sample(range(len(splits)), 6), key=lambda k: max(loads[0][k]))
        worst = max(Fraction(own[k][i], min(map(max, own))) for i, own in enumerate(loads))
        for factor, deadline in product([worst, worst - Fraction(1, 1000), 1], [None, -math.inf, math.inf]):
            try:
                holds = parse_claim(f"mms:{factor}").violation(costs, splits[k], deadline) is None
            except Undecided as doubt:
                assert deadline == -math.inf
                assert doubt.certified_factor >= worst
            else:
                assert holds == (worst <= factor)
                seen.add(holds)
    assert seen == {True, False}


def test_share_bounds_hold_the_share():
    report = check([[3, 3, 2, 2, 2], ["inf", 1, 1, 1, 1]], [[0, 1], [2, 3, 4]], "mms")
    (lower, upper), infinite = report.share_bounds
    assert lower == 6 <= upper <= 7
    assert infinite == (math.inf, math.inf)


def test_a_witness_is_in_the_units_of_the_input():
    report = check(CHORES, DATA / "lopsided.json", ["efx:3/2", "cost:2", "cost:3"])
    assert verdicts(report) == ["refuted", "refuted", "proved"]
    amounts = dict(report.counterexample.witness.amounts)
    assert amounts == {"pays": Fraction(13, 2), "would_pay": Fraction(1, 2), "factor": Fraction(3, 2)}
    assert (report.social_cost, report.optimal_cost) == (7, 3)


@pytest.mark.parametrize(("cost", "named"), [(2, "b costs 1 for P and 2 for Q"), ("inf", "b costs inf for Q")])
def test_a_built_in_names_the_item_that_is_not_restricted(cost, named):
    with pytest.raises(InputError, match=named):
        allocate({"costs": [[1, 1], [0, cost]], "agents": ["P", "Q"], "items": ["a", "b"]})


@pytest.mark.parametrize(
    ("algorithm", "verdict"),
    [
        (lambda costs: print("noise") or [[0], [1]], "proved"),
        (lambda costs: costs[0].clear() or [[0, 1], []], "refuted"),
        (lambda costs: [[0], []], "refuted"),
        (lambda costs: 1 / 0, "refuted"),
        (lambda costs: sys.exit(0), "refuted"),
        (lambda costs: os._exit(0), "unknown"),
    ],
)
def test_a_users_algorithm_is_contained(algorithm, verdict, capfd):
    assert verdicts(allocate([[1, 2], [3, 4]], "efx", algorithm=algorithm)) == [verdict]
    assert capfd.readouterr() == ("", "")


def test_an_algorithm_that_hangs_is_stopped():
    report = allocate([[1]], "efx", algorithm=lambda costs: time.sleep(600), timeout=0.1)
    assert (report.verdict, report.allocation, report.to_json()["social_cost"]) == (Verdict.UNKNOWN, None, None)


@pytest.mark.parametrize(
    "allocation",
    [
        [[2], [1, 4], [0, 3]],
        {2: {0, 3}, 0: [2], 1: (1, 4)},
        {"2": [0, 3], "0": [2], "1": [1, 4]},
        {"björn": ["Dishes", 3], "Zoë": ["shopping"], "Renée": ["bins", "laundry"]},
        {"agents": ["Björn", "Zoë", "Renée"], "allocation": [[0, 3], [2], [1, 4]]},
    ],
)
def test_the_ways_to_write_an_allocation(allocation):
    assert check(CHORES, allocation, "efx").require().allocation == ((2,), (1, 4), (0, 3))


@pytest.mark.parametrize("allocation", [[[0], [1], [2]], [[0, 1], [1, 2], [3, 4]], [[0, 1, 2, 3, 4]], {}])
def test_an_incomplete_or_doubled_allocation_refutes_every_claim(allocation):
    assert verdicts(check(CHORES, allocation, ["efx", "cost:100"])) == ["refuted"] * 2


@pytest.mark.parametrize("bundle", [[5], [-1], ["windows"], [True], [1.0], "bins", 3])
def test_an_unknown_item_is_bad_input(bundle):
    with pytest.raises(InputError):
        check(CHORES, [bundle, [], []], "efx")


@pytest.mark.parametrize("name", ["out.json", "out.csv"])
def test_what_allocate_writes_check_reads(command, tmp_path, name):
    agents, items = ["=1+1", "'=1+1", 'Zoë, "Z"; x'], ["@a", "-b", "+c", "two\nlines"]
    (bids := tmp_path / "in.json").write_text(json.dumps({"costs": [[1] * 4] * 3, "agents": agents, "items": items}))
    status, printed, _ = command("allocate", bids, "--output", tmp_path / name, "--json")
    assert status == 0
    status, checked, _ = command("check", bids, tmp_path / name, "--claim", "efx", "--json")
    assert (status, json.loads(checked)["allocation"]) == (0, json.loads(printed)["allocation"])
    if name == "out.csv":
        with (tmp_path / name).open(encoding="utf-8-sig", newline="") as file:
            cells = {cell for row in csv.reader(file) for cell in row}
        assert "'=1+1" in cells
        assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


def test_a_bad_output_path_is_refused_and_nothing_is_lost(command, tmp_path):
    (bids := tmp_path / "in.csv").write_text("1,1\n1,1\n")
    for output in (bids, tmp_path / "out.txt", tmp_path / "missing" / "out.csv"):
        status, printed, complaint = command("allocate", bids, "--output", output)
        assert (status, printed, complaint.count("\n")) == (2, "", 1)
    assert (list(tmp_path.iterdir()), bids.read_text()) == ([bids], "1,1\n1,1\n")


def test_the_trace_is_shown_on_request(command):
    assert "Phase" not in command("allocate", CHORES)[1]
    assert "and adds shopping" in command("allocate", CHORES, "--trace")[1]
    steps = json.loads(command("allocate", CHORES, "--trace", "--json")[1])["trace"]
    assert [step["step"] for step in steps] == ["place"] * 2 + ["modify"] * 3


def test_the_text_is_short_for_many_reviewers():
    report = allocate(conference(Random(7), 200, 250, bids=0.002), "cost:2", algorithm="efx-lpt")
    lines = allocation_lines(report)
    assert len(lines) < 35
    assert lines[1].split()[2] == str(max(report.agent_costs))


def test_goods_are_reported_as_value_and_never_read_back_as_chores(command, tmp_path):
    (values := tmp_path / "values.csv").write_text("agent,car,mug\nP,9,1\nQ,7,2.5\n")
    (own := tmp_path / "own.py").write_text("def turns(values):\n    return [[0], [1]]\n")
    asked = "--goods", "--claim", "ef1", "--claim", "mms"
    for saved in (tmp_path / "out.json", tmp_path / "out.csv"):
        options = "--algorithm", f"{own}:turns", "--output", saved, "--report", tmp_path / "page.html"
        status, printed, _ = command("allocate", values, *asked, *options)
        assert (status, "Total value 23/2; the greatest possible is 23/2." in printed) == (0, True)
        assert "at or above the share: 2" in (page := (tmp_path / "page.html").read_text("utf-8"))
        assert not re.search(r"\b(pays?|costs?)\b", printed + re.sub("<style.*</style>|<[^>]*>", "", page, flags=re.S))
        assert command("check", values, saved, *asked)[0] == 0
        status, _, complaint = command("check", values, saved, *asked[1:])
        assert (status, "add --goods" in complaint) == (2, True)
    assert check(values, [[0, 1], []], "ef1", goods=True).counterexample.to_json()["goods"] is True


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: allocate([[1]], goods=True), "for chores only"),
        (lambda: check([[1]], [[0]], "cost:2", goods=True), "for chores only"),
        (lambda: check([["inf"]], [[0]], "ef", goods=True), "must be finite"),
        (lambda: check(DATA / "hotcrp.csv", {}, "ef", goods=True), "bids are read as costs"),
        (lambda: check([[1]], [[0]], lambda costs, allocation: 1 / 0), "ZeroDivisionError"),
    ],
)
def test_bad_usage_with_goods_and_own_claims(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_users_own_claim_sees_the_real_numbers():
    def under_one(costs, allocation):
        for row, bundle in zip(costs, allocation):
            assert sum(row[e] for e in bundle) < 1, f"she pays {sum(row[e] for e in bundle)}"

    costs = [[0.5, 0.75], [0.5, 0.75]]
    assert verdicts(allocate(costs, [under_one, "efx"])) == ["proved"] * 2
    assert "she pays 5/4" in check(costs, [[0, 1], []], under_one).counterexample.sentence
