"""`implies`, held to trying every allocation of every small instance."""

import json
import random
import re
import time
from functools import cache, partial
from itertools import permutations, product
from math import inf
from pathlib import Path
from types import SimpleNamespace

import pytest

from choreproof import InputError, implies
from choreproof.cli import main
from choreproof.properties.classes import CLASSES
from choreproof.properties.linear import Way
from choreproof.smt import implications, solver
from tests import twins

DOCS = Path(__file__).parents[2] / "docs"


@cache
def members(name):
    values = (0, 1, inf) if CLASSES[name].has_infinite else (0, 1) if name == "binary" else (0, 1, 3)
    sizes = [(2, 1), (2, 2), (2, 3)] if name != "graph" else [(2, 1), (3, 2), (3, 3)]
    matrices = (costs for n, m in sizes for costs in product(product(values, repeat=m), repeat=n))
    return [(costs, x) for costs in matrices if CLASSES[name].contains(costs) for x in twins.allocations(costs)]


@pytest.mark.parametrize(
    ("name", "goods"),
    [
        pytest.param(name, goods, marks=[] if name == "identical" else pytest.mark.slow)
        for name, costs in CLASSES.items()
        for goods in (False, True)[: 2 - costs.has_infinite]
    ],
)
def test_it_agrees_with_brute_force(name, goods):
    rng, texts, verdicts = random.Random(name), twins.GOODS_CLAIMS if goods else twins.CLAIMS, set()
    for given in (["efx"], rng.sample(["ef1", "mms", "po", "eq1", "pmms", "propx"], 2)):
        asked = ["ef1", "ef", *rng.sample([text for text in texts if text not in ("ef", "ef1")], 5)]
        meeting = [pair for pair in members(name) if all(twins.holds(text, *pair, goods) for text in given)]
        report = implies(given, asked, costs=name, n=2 + (name == "graph"), m=3, goods=goods, jobs=1)
        for text, result in zip(asked, report.results, strict=True):
            failing = [costs for costs, x in meeting if not twins.holds(text, costs, x, goods)]
            verdicts.add(result.verdict)
            if example := result.counterexample:
                holds = partial(twins.holds, costs=example.costs, x=example.allocation, goods=goods)
                assert CLASSES[name].contains(example.costs)
                assert all(map(holds, given))
                assert not holds(text)
                assert all(example.instance.m <= len(costs[0]) for costs in failing)
            else:
                assert not failing, (given, text)
    assert verdicts == {"proved", "refuted"}


def test_a_claim_of_ones_own_has_no_symmetry():
    def first_holds_most(costs, allocation):
        return len(allocation[0]) >= len(allocation[1])

    # Listing the largest bundle first, as a symmetric search does, would prove the second.
    report = implies("ef1", ["prop1", first_holds_most], costs="additive", n=2, m=1, jobs=1)
    assert [result.verdict for result in report.results] == ["proved", "refuted"]
    assert report.counterexample.allocation == ((), (0,))
    assert implies(partial(twins.holds, "efx"), "ef1", costs="identical", n=2, m=2, jobs=1)


@pytest.mark.slow
def test_the_limits_on_instances_count():
    options = {"costs": "additive", "n": 2, "m": 3, "jobs": 1}
    assert not implies("efx-nonzero", "efx", **options)
    assert implies("efx-nonzero", "efx", positive=True, **options)
    assert implies("efx-nonzero", "efx", assume=lambda costs: min(map(min, costs)) > 0, **options)
    options["n"] = 3
    assert not implies("prop", "ef", **options)
    assert implies("prop", "ef", agent_types=1, **options).results[0].scope.agent_types == 1
    assert implies("prop", "ef", agent_types=1, cross_check=True, **options)
    assert implies("prop", "ef", **options | {"costs": "bivalued", "n": 2, "m": 5})
    assert not implies("prop", "ef", **options | {"costs": "bivalued", "min_n": 3, "min_m": 3})


def test_claims_that_nothing_meets_are_an_error_and_prove_nothing():
    with pytest.raises(InputError, match="no allocation of any instance in this scope meets ef"):
        implies("ef", "po", positive=True, n=2, m=1, jobs=1)
    with pytest.raises(InputError, match="--given"):
        implies([], "po")


def test_a_counterexample_that_the_checkers_reject_is_our_error(monkeypatch):
    real = implications.violations
    monkeypatch.setattr(implications, "violations", lambda c, table: [Way([])] if c.kind == "ef1" else real(c, table))
    [result] = implies("efx", "ef1", costs="identical", n=2, m=1, jobs=1).results
    assert result.verdict == "unknown"
    assert result.reason.startswith("an error in choreproof")


def test_the_command(capsys):
    with pytest.raises(SystemExit, match="1"):
        main(
            ["implies", "--given", "ef1", "--given", "po", "--claim", "efx", "--goods", "-n", "2", "-m", "3", "--json"]
        )
    [result] = json.loads(capsys.readouterr().out)["results"]
    example = result["counterexample"]
    assert (result["claim"], example["goods"], example["witness"]["kind"]) == ("ef1 + po implies efx", True, "efx")
    assert twins.holds("ef1", example["costs"], example["allocation"], goods=True)


@pytest.mark.parametrize("goods", [False, True])
def test_the_manual_has_true_counterexamples_and_agrees_with_garg_and_sharma(goods):
    section = (DOCS / "claims.md").read_text("utf-8").split("### ")[1 + goods]
    table = [[cell.strip(" `*") for cell in line.split("|")[1:-1]] for line in re.findall(r"(?m)^\|.*", section)]
    names, examples = table[0][1:], {row[0]: row[2].split("; ") for row in table if row[0].isdigit()}
    cells = {(row[0], claim): cell for row in table if row[0] in names for claim, cell in zip(names, row[1:]) if cell}
    assert len(cells) == len(names) * (len(names) - 1) > 100
    for pair, cell in cells.items():
        if cell != "✓":
            rows = [row.split() for row in examples[cell]]
            costs = [[int(word.strip("[]")) for word in row] for row in rows]
            x = [[e for e, word in enumerate(row) if "[" in word] for row in rows]
            assert [twins.holds(claim, costs, x, goods) for claim in pair] == [True, False]

    # Their implications for additive costs and equal entitlements, closed under transitivity.
    published = {
        "ef": {"ef1", "efx-nonzero", "prop", "prop1", "propx", "mms", "pmms"},
        "pmms": {"efx-nonzero", "ef1", "prop1", *["propx"] * (not goods)},
        "efx-nonzero": {"ef1", "prop1", *["propx"] * (not goods)},
        "ef1": {"prop1"},
        "prop": {"propx", "prop1", "mms"},
        "propx": {"prop1"},
        "mms": {"prop1"} if goods else set(),
        "prop1": set(),
    }
    differing = [(a, b) for a, b in permutations(published, 2) if (cells[a, b] == "✓") != (b in published[a])]
    assert differing == ([] if goods else [("pmms", "propx"), ("efx-nonzero", "propx")])
    assert all(implies(a, b, costs="additive", positive=True, n=3, m=3, jobs=1) for a, b in differing)


def test_a_counterexample_is_not_made_smaller_when_time_is_nearly_up(monkeypatch):
    def endless(query, variables, others, limit):
        time.sleep(limit.seconds * 1000)

    monkeypatch.setattr(solver, "whole_model", endless)
    monkeypatch.setattr(solver, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + 600))
    assert implies("ef1", "efx", costs="additive", n=2, m=2, timeout=30).verdict == "refuted"
