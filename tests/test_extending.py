import pytest

from choreproof import InputError, exists, fuzz, prove
from choreproof.core.results import Witness
from choreproof.properties import checkers
from choreproof.smt import violations
from choreproof.smt.linear import Inequality, Way


def test_a_new_claim_needs_only_a_checker_and_its_violations(monkeypatch):
    def check_equal(costs, allocation, factor, deadline, goods):
        paid = set(map(checkers.bundle_cost, costs, allocation))
        return Witness("equal", "The agents pay different amounts.") if len(paid) > 1 else None

    def unequal(table, claim):
        return (Way([Inequality(more - less)]) for more in table.own for less in table.own)

    monkeypatch.setitem(checkers.KINDS, "equal", checkers.Kind(check_equal, "none"))
    monkeypatch.setitem(violations._WAYS, "equal", unequal)
    refuted = [
        prove("efx-lpt", "equal"),
        prove("efx-lpt", "equal", engine="model"),
        fuzz("efx-lpt", "equal"),
        exists("equal"),
        exists([[1, 2], [5, 7]], "equal"),
    ]
    assert {report.verdict for report in refuted} == {"refuted"}
    assert exists([[1, 2, 4], [9, 9, 3]], "equal").allocation == ((0, 1), (2,))


@pytest.mark.parametrize(
    "read",
    [
        lambda table: table.allocation,
        lambda table: [table.items(0, 0)],
        lambda table: [table.some_item(0)],
        lambda table: [table.every_item(0)],
    ],
)
def test_the_model_refuses_a_claim_that_looks_inside_a_bundle(monkeypatch, read):
    def check_single(costs, allocation, factor, deadline, goods):
        return Witness("single", "Agent 1 has two items.") if len(allocation[0]) > 1 else None

    def crowded(table, claim):
        return (Way([]) for bundle in read(table)[:1] if len(bundle) > 1)

    monkeypatch.setitem(checkers.KINDS, "single", checkers.Kind(check_single, "none"))
    monkeypatch.setitem(violations._WAYS, "single", crowded)
    assert prove("efx-lpt", "single", n=2, m=3).verdict == "refuted"
    with pytest.raises(InputError, match="cannot state the claim single, which looks at the items"):
        prove("efx-lpt", "single", n=2, m=3, engine="model")
