"""New claims, declared by the recipe in docs/architecture.md, in every command."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, permutations

import pytest

from choreproof import InputError, Witness, allocate, check, exists, fuzz, implies, prove, ratio, replay
from choreproof.cli import main
from choreproof.properties.checkers import bundle_cost
from choreproof.properties.definitions import DEFINITIONS
from choreproof.properties.definitions.definition import Definition, Ratio
from choreproof.properties.definitions.quotients import Quotient, beyond_factor, quotient
from choreproof.properties.linear import Inequality, Way
from choreproof.smt.code import measures

pytestmark = pytest.mark.without("challenge", "new_process")


def check_ef2(claim, costs, allocation, deadline):
    for i, j in permutations(range(len(costs)), 2):
        kept = sum(sorted(costs[i][e] for e in allocation[i])[:-2])
        if kept > bundle_cost(costs[i], allocation[j]):
            return Witness("ef2", "{agent} envies {other} even without her two dearest chores.", i, j)
    return None


def ef2_violations(claim, table):
    for i, j in permutations(range(len(table.costs)), 2):
        items, other = table.items(i, i), table.cost(i, j)
        if len(items) > 2 and other is not None:
            yield Way([Inequality(table.own[i] - a - b - other) for a, b in combinations(items, 2)])


EF2 = Definition("ef2", "no envy once some two chores are removed", check_ef2, ef2_violations)


def check_level(claim, costs, allocation, deadline):
    paid = list(map(bundle_cost, costs, allocation))
    return Witness("level", "Somebody pays too much more.") if max(paid) > claim.factor * min(paid) else None


def level_quotients(claim, table):
    return (Quotient([(more, less)]) for more in table.own for less in table.own)


def level_ratio(claim, costs, allocation):
    paid = list(map(bundle_cost, costs, allocation))
    return quotient(max(paid), min(paid))


LEVEL = Definition(
    "level",
    "nobody pays more than α times what another does",
    check_level,
    lambda claim, table: beyond_factor(level_quotients(claim, table), claim.factor, claim.goods),
    factor="optional",
    ratio=Ratio(level_ratio, level_quotients),
    symmetric=True,
    scales="matrix",
    fails_strictly=True,
)


def failing_where(name, n, m, signs):
    """A claim that fails on any allocation of an n × m instance, if these expressions in its costs are all positive."""

    def checker(claim, costs, allocation, deadline):
        fails = (len(costs), len(costs[0])) == (n, m) and all(value > 0 for value in signs(costs, 1))
        return Witness(name, "These are the costs.") if fails else None

    def violations(claim, table):
        if (len(table.costs), len(table.costs[0])) == (n, m):
            yield Way(list(map(Inequality, signs(table.costs, table.space.one))))

    return Definition(name, "a trap", checker, violations)


# A search that sorted the items, or made the costs whole, would miss these.
RISING = failing_where("rising", 2, 4, lambda c, one: [c[0][0], *(c[0][e + 1] - c[0][e] for e in range(3))])
SMALL = failing_where("small", 2, 2, lambda c, one: [c[0][0], one - 2 * c[0][0]])


@pytest.fixture(autouse=True)
def _declared(monkeypatch):
    """As if they were listed in `DEFINITIONS`, from which `MEASURES` is made on import."""
    for definition in (EF2, LEVEL, RISING, SMALL):
        monkeypatch.setitem(DEFINITIONS, definition.name, definition)
    monkeypatch.setitem(measures.MEASURES, "level", measures.Measure.of(LEVEL.ratio))


def all_to_the_first(costs):
    return [range(len(costs[0])), *[[]] * (len(costs) - 1)]


@pytest.mark.parametrize("facts", [{}, {"symmetric": True, "scales": "rows", "fails_strictly": True}])
def test_a_new_claim_that_holds(monkeypatch, facts):
    monkeypatch.setitem(DEFINITIONS, "ef2", replace(EF2, **facts))
    costs = [[3, 0, 2, 2, 5], [3, 1, 2, 0, 5]]
    proved = [
        prove("efx-lpt", "ef2", n=2, m=4, jobs=1),
        exists("ef2", costs="additive", n=2, m=4, jobs=1),
        exists(["ef2", "po"], costs="binary", n=2, m=3, jobs=1),
        exists(costs, "ef2"),
        implies("ef1", "ef2", costs="additive", n=2, m=3, jobs=1),
        check(costs, [[0, 1, 2], [3, 4]], "ef2"),
        allocate(costs, "ef2", balance=True),
        replay("efx-lpt", "ef2", costs),
    ]
    assert [report.verdict for report in proved] == ["proved"] * len(proved)
    assert fuzz("efx-lpt", "ef2", examples=30, jobs=1).verdict == "tested"


def test_a_new_claim_that_fails():
    costs = [[1, 1, 1], [1, 1, 1]]
    for report in (
        prove(all_to_the_first, "ef2", n=2, m=3, jobs=1),
        fuzz(all_to_the_first, "ef2", jobs=1),
        implies("po", "ef2", costs="identical", n=2, m=3, jobs=1),
        check(costs, [[0, 1, 2], []], "ef2"),
        allocate(costs, "ef2", algorithm=all_to_the_first),
        replay(all_to_the_first, "ef2", costs),
    ):
        assert report.counterexample.sentence == "Agent 1 envies agent 2 even without her two dearest chores."
    assert exists("ef2", costs="infinite", n=2, m=3, jobs=1).counterexample.instance.m == 3
    assert exists(["ef2", "cost:1"], costs="additive", n=2, m=3, jobs=1).verdict == "refuted"
    assert exists([[1, 1, 1], [2, 2, 2]], ["ef2", "cost:1"]).verdict == "refuted"


def test_a_new_claim_with_a_factor():
    for engine in ("code", "model"):
        assert prove("efx-lpt", "level:9", n=2, m=2, engine=engine, jobs=1).verdict == "refuted"
    assert exists([[1, 2], [5, 7]], "level").verdict == "refuted"
    assert exists([[1, 2, 4], [9, 9, 3]], "level").allocation == ((0, 1), (2,))
    assert exists([[1, 2], [5, 7]], best="level").ratio == Fraction(5, 2)
    options = {"costs": "identical", "n": 2, "m": 2, "min_m": 2, "jobs": 1}
    report = ratio(lambda costs: [[0], [1]], "level", assume=lambda c: c[0][0] <= c[0][1] <= 3 * c[0][0], **options)
    assert (report.verdict, report.ratio, report.attained) == ("proved", 3, True)


@pytest.mark.parametrize("costs", ["restricted", "additive"])
@pytest.mark.parametrize("claim", ["rising", "small"])
def test_no_search_assumes_a_fact_that_is_not_declared(claim, costs):
    report = exists(claim, costs=costs, n=2, m=4, jobs=1)
    assert (report.verdict, report.results[0].scope.reductions) == ("refuted", ())
    assert exists(report.counterexample.costs, claim).verdict == "refuted"


@pytest.mark.parametrize("claim", ["rising", "small"])
def test_a_proof_about_a_symmetric_algorithm_assumes_none_either(claim):
    assert prove("efx-lpt", claim, n=2, m=4, jobs=1).verdict == "refuted"


@pytest.mark.slow
def test_an_irrational_best_factor_is_not_given_as_a_fraction(monkeypatch):
    def sides(costs, allocation):
        """The better of x and 1 + 1/x is at worst the golden ratio."""
        a, b = costs[0]
        return (a, b) if 0 in allocation[0] else (a + b, a)

    def checker(claim, costs, allocation, deadline):
        above, below = sides(costs, allocation) if len(costs[0]) == 2 else (0, 0)
        return Witness("golden", "Too high.") if above > claim.factor * below else None

    def quotients(claim, table):
        return [Quotient([sides(table.costs, table.allocation)])]

    def violations(claim, table):
        return beyond_factor(quotients(claim, table), claim.factor, False)

    measure = Ratio(lambda claim, costs, allocation: quotient(*sides(costs, allocation)), quotients)
    monkeypatch.setitem(DEFINITIONS, "golden", Definition("golden", "", checker, violations, "optional", ratio=measure))
    report = exists(best="golden", costs="identical", n=2, m=2, min_m=2, jobs=1)
    assert report.verdict == "unknown"
    assert report.results[0].reason.startswith("the best factor is about 1.618033989, but is no simple fraction")


def test_a_check_keeps_the_unit_of_a_claim_that_does_not_scale():
    assert check([[Fraction(1, 3), 1]] * 2, [[0], [1]], "small").verdict == "refuted"


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: prove("efx-lpt", "rising", engine="model"), "rising, which is not declared symmetric"),
        (lambda: exists("ef2", certificate="unused.cert"), "a certificate cannot state the claim ef2"),
        (lambda: exists([[1]], "ef2", certificate="unused.cert"), "a certificate cannot state the claim ef2"),
        (lambda: exists("ef2", goods=True), "ef2 is for chores only"),
        (lambda: ratio("efx-lpt", "ef2"), "unknown ratio 'ef2'"),
    ],
)
def test_what_cannot_be_served_is_refused(ask, words):
    with pytest.raises(InputError, match=words):
        ask()


@pytest.mark.parametrize(
    "read",
    [
        lambda table: table.allocation[0],
        lambda table: table.items(0, 0),
        lambda table: table.some_item(0),
        lambda table: table.every_item(0),
    ],
)
def test_the_model_refuses_a_claim_that_looks_inside_a_bundle(monkeypatch, read):
    def violations(claim, table):
        return [Way([])] if len(read(table)) > 2 else []

    monkeypatch.setitem(DEFINITIONS, "ef2", replace(EF2, violations=violations, symmetric=True, scales="rows"))
    with pytest.raises(InputError, match="cannot state the claim ef2, which looks at the items"):
        prove("efx-lpt", "ef2", engine="model")


@pytest.mark.parametrize("output", [[], ["--json"], ["--latex"], ["--report", "page.html"]])
def test_a_new_claim_on_the_command_line(output, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "costs.json").write_text(json.dumps({"costs": [[1, 1, 1], [1, 1, 1]]}))
    (tmp_path / "given.json").write_text(json.dumps({"allocation": [[0, 1, 2], []]}))
    for words, status in ((["check", "costs.json", "given.json"], 1), (["exists", "costs.json"], 0)):
        with pytest.raises(SystemExit) as ended:
            main([*words, "--claim", "ef2", *output])
        assert ended.value.code == status
    assert "even without her two dearest chores" in capsys.readouterr().out
