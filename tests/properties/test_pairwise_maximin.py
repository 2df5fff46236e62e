import random
import time

import pytest

from choreproof import check, exists, ratio, verify
from choreproof.core.errors import Undecided
from choreproof.properties.claims import parse_claim
from choreproof.properties.definitions import pairwise_maximin
from examples import textbook
from tests import twins

pytestmark = pytest.mark.without("challenge", "new_process")


@pytest.mark.parametrize(("text", "goods"), [pair for pair in twins.DIRECTED_CLAIMS if pair[0].startswith("pmms")])
@pytest.mark.parametrize("few", [0, 10], ids=["searched", "listed"])
def test_a_witness_is_a_better_cut_of_the_two_bundles(monkeypatch, text, goods, few):
    monkeypatch.setattr(pairwise_maximin, "_FEW_ITEMS", few)
    claim = parse_claim(text, goods)
    for costs, x in twins.mixed_instances(3, 150, goods):
        witness = claim.violation(costs, x)
        assert (witness is None) == twins.holds(text, costs, x, goods), (costs, x)
        if witness:
            row, own = costs[witness.agent], x[witness.agent]
            assert sorted(sum(witness.bundles, ())) == sorted(own + x[witness.other])
            gains = [twins.cost(row, own) - claim.factor * twins.cost(row, half) for half in witness.bundles]
            assert len(gains) == 2
            assert max(gains) < 0 if goods else min(gains) > 0


def test_the_sentence():
    assert check([[2, 2, 1], [1, 1, 1]], [[0, 1], [2]], "pmms").counterexample.sentence == (
        "Agent 1 pays 4, but could cut her bundle and agent 2's into the bundles {e1} {e2, e3}, "
        "each costing her at most 3."
    )


def test_a_cut_that_is_not_found_in_time_decides_nothing():
    rng = random.Random(1)
    row = [rng.randrange(10**29, 10**30) for _ in range(40)]
    row.append(sum(row[:20]) - sum(row[20:]) + 2)  # so the second bundle costs 2 more than the first
    row[-1] = abs(row[-1])
    bundles = (tuple(range(20)), tuple(range(20, 40)))
    bundles = sorted(bundles, key=lambda bundle: twins.cost(row, bundle))
    with pytest.raises(Undecided, match="pairwise share"):
        parse_claim("pmms").violation([row, row], ((*bundles[0], 40), bundles[1]), time.monotonic())


def test_for_two_agents_its_ratio_is_that_of_mms():
    found = (ratio(textbook.round_robin_chores, of, costs="identical", n=2, m=3, jobs=1) for of in ("pmms", "mms"))
    assert [(report.verdict, str(report.ratio)) for report in found] == [("proved", "3/2")] * 2


@pytest.mark.parametrize("goods", [False, True])
def test_certificates(tmp_path, goods):
    file = tmp_path / "pmms.cert"
    assert exists("pmms", costs="identical", n=3, m=4, goods=goods, certificate=file, jobs=1)
    assert "two bundles made from X_i and X_j" in verify(file).statement
    file.write_text(file.read_text().replace("pmms:1", "pmms:11/10" if goods else "pmms:9/10"))
    assert not verify(file)
