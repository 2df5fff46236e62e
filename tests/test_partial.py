"""Allocations that leave items out, against the brute-force definitions."""

import random

import numpy as np
import pytest

from choreproof import InputError, check, fuzz, prove, ratio, replay
from choreproof.properties.claims import parse_claim
from choreproof.reports.html.results_page import as_page
from choreproof.reports.latex import as_latex
from tests import twins
from tests.test_weights import fails_by_inequalities

pytestmark = pytest.mark.without("challenge", "new_process")


@pytest.mark.parametrize("goods", [False, True])
def test_checkers_and_inequalities(goods):
    rng = random.Random(3)
    for costs, _ in twins.mixed_instances(3, 70, goods):
        x = rng.choice(twins.partial_allocations(costs))
        for name in twins.GOODS_CLAIMS if goods else twins.CLAIMS:
            claim, holds = parse_claim(name, goods), twins.holds(name, costs, x, goods)
            assert (claim.violation(costs, x) is None) == holds, (name, costs, x)
            assert fails_by_inequalities(claim, costs, x) != holds, (name, costs, x)


@pytest.mark.parametrize("goods", [False, True])
def test_po_with_few_items_left_out(goods):
    """With nine items, the checker tries its shortcut by weighted sums."""
    rng = random.Random(4)
    for m in [3, 4, 5] * 60 + [9] * 20:
        costs = [[rng.choice([0, 1, 1, 2, 3, 5, 8]) for _ in range(m)] for _ in range(2)]
        owners = [(a < b if goods else a > b) ^ (rng.random() < 0.2) for a, b in zip(*costs)]
        x = tuple(tuple(e for e in range(1, m) if owners[e] == i) for i in range(2))
        witness = parse_claim("po", goods).violation(costs, x)
        assert (witness is None) == twins.holds("po", costs, x, goods), (costs, x)
        assert witness is None or sum(map(len, witness.bundles)) == m


def owners(values):
    return [column.index(max(column)) if max(column) > 0 else None for column in zip(*values)]


def as_table(values):
    table = np.zeros((len(values), len(values[0])), dtype=int)
    for e, owner in enumerate(owners(values)):
        if owner is not None:
            table[owner, e] = 1
    return table


FORMS = [
    owners,
    as_table,
    lambda v: as_table(v).tolist(),
    lambda v: np.array([-1 if i is None else i for i in owners(v)]),
    lambda v: {e: i for e, i in enumerate(owners(v)) if i is not None},
    lambda v: ([[e for e, owner in enumerate(owners(v)) if owner == i] for i in range(len(v))], ["the rest"]),
]


@pytest.mark.parametrize("target", FORMS)
def test_every_form_can_leave_an_item_out(target):
    for values in ([[0], [0]], [[0, 1], [0, 2]], [[0, 3, 1], [0, 1, 2]]):
        [result] = replay(target, "po", values, goods=True).results
        assert result.counterexample.sentence == "Nobody receives e1."
        assert "--partial" in result.warning
        assert replay(target, "po", values, goods=True, partial=True).verdict == "proved"
    assert replay(target, "po", [[1, 0]], goods=True, partial=True).verdict == "proved"


def test_an_answer_is_not_taken_for_a_partial_one_in_another_form():
    def twice(costs):
        return [list(range(len(costs[0])))] * len(costs)

    assert "twice" in replay(twice, "ef", [[1], [1]], partial=True).counterexample.sentence
    with pytest.raises(InputError, match="two ways"):
        replay(lambda costs: {0: 1, 1: 0}, "ef", [[1, 2, 3], [1, 2, 3]], partial=True)


def test_a_proof_says_that_items_may_stay_unallocated():
    options = {"goods": True, "costs": "additive", "n": 2, "m": 2, "jobs": 1}
    [result] = prove(as_table, "po", **options).results
    assert (result.counterexample.sentence, "--partial" in result.warning) == ("Nobody receives e1.", True)
    report = prove(as_table, "po", partial=True, **options)
    assert report.verdict == "proved" and "items may stay unallocated" in repr(report)
    assert report.to_json()["results"][0]["scope"]["partial"] is True


def one_each(costs):
    left, bundles = list(range(len(costs[0]))), []
    for row in costs:
        bundles.append([max(left, key=row.__getitem__)] if left else [])
        left = [e for e in left if e not in bundles[-1]]
    return bundles


@pytest.mark.slow
@pytest.mark.parametrize("goods", [False, True])
def test_searches_of_a_target(goods):
    names = ["ef1", "efx", "prop", "prop1", "eq1", "mms", "pmms", "po", *["cost:1", "gap:0"] * (not goods)]
    options = {"costs": "binary", "n": 2, "m": 4, "partial": True, "goods": goods, "jobs": 1}
    runs = [(v, one_each(v)) for m in range(1, 5) for v in twins.matrices(2, m, (0, 1))]
    hold = [all(twins.holds(name, v, x, goods) for v, x in runs) for name in names]
    for report in (
        prove(one_each, names, **options),
        prove(one_each, names, max_cost=1, **options),
        fuzz(one_each, names, examples=500, **options),
    ):
        assert [result.verdict in ("proved", "tested") for result in report.results] == hold
    for name in ["mms", "efx" if goods else "cost"]:
        worst = (min if goods else max)(twins.best_factor(name, v, x, goods) for v, x in runs)
        assert ratio(one_each, name, **options).ratio == worst, name


def test_check_and_its_reports(tmp_path):
    file = tmp_path / "allocation.csv"
    file.write_text("agent,item\nAnn,car\nBo,mug\n")
    values = {"Ann": {"car": 9, "mug": 1, "pen": 1}, "Bo": {"car": 7, "mug": 2, "pen": 0}}
    assert "--partial" in check(values, file, "ef1", goods=True).results[0].warning
    report = check(values, file, ["ef1", "po"], goods=True, partial=True)
    assert [result.verdict for result in report.results] == ["proved", "refuted"]
    assert report.to_json()["unallocated"] == [2]
    assert "Unallocated: pen." in repr(report) and "Unallocated: pen." in as_page(report)
    assert "1 item is unallocated." in as_latex(report)


@pytest.mark.parametrize(("claim", "goods"), [("po", True), ("cost:0", False)])
def test_an_excerpt_of_a_large_partial_allocation(claim, goods):
    report = check([[1] * 70, [2] * 70], [[0], [1]], claim, goods=goods, partial=True)
    assert all("68 items are unallocated." in text for text in (repr(report), as_page(report), as_latex(report)))
