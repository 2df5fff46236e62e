"""The models are held to the code in both directions, shape by shape."""

import random
from itertools import permutations, product

import pytest

import choreproof
from choreproof.core.targets import Target
from choreproof.properties.claims import parse_claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.concrete.replay import every_attempt
from choreproof.reference.steps import Give, Modify, Move, Place
from choreproof.smt.models import formulas
from choreproof.smt.models.formulas import ALGORITHMS, ZERO, Runs
from choreproof.smt.models.shape_search import has_model, read_run
from choreproof.smt.models.shapes import Shape, bundle_shapes, shapes
from choreproof.smt.smtlib import all_of, any_way
from choreproof.smt.solver import Solver, find_model
from choreproof.smt.violations import violations
from tests import twins

pytestmark = pytest.mark.without("challenge", "new_process")


def all_shapes(n, m):
    return [shape for sizes in bundle_shapes(n, m) for shape in shapes(sizes, m)]


def renamed_run(name, costs, rng):
    """A random run of the real code, renamed as the model names things, and pinned down as a formula."""
    n, steps = len(costs), []
    Target(name).function(costs, choose=lambda options: steps.append(rng.choice(options)) or steps[-1])
    where = {step.item: step[-1] for step in steps if type(step) in (Place, Move)}
    bundles = [sorted((e for e in where if where[e] == j), key=lambda e: -costs[0][e]) for j in range(n)]
    order = sorted(range(n), key=lambda j: (-len(bundles[j]), [-costs[0][e] for e in bundles[j]]))
    turns = [step for step in steps if type(step) is Modify]
    owner = {step.bundle: step.agent for step in steps if type(step) in (Modify, Give)}
    agents = [turn.agent for turn in turns]
    items = [e for j in order for e in bundles[j]] + [e for turn in turns for e in turn.items]

    runs = Runs(ALGORITHMS[name], Shape(tuple(len(bundles[j]) for j in order), tuple(len(t.items) for t in turns)))
    assert runs.m == len(costs[0])
    renamed = [[costs[i][e] for e in items] for i in agents]
    pins = [f"(= {runs.costs[i][e]} {renamed[i][e]}.0)" for i in range(n) for e in range(runs.m)]
    pins += [f"pick_{i}_{order.index(turn.bundle)}" for i, turn in enumerate(turns)]
    pins += [f"gets_{agents.index(owner[j])}_{order.index(j)}" for j in range(n)]
    shape = Shape(tuple(map(len, runs.bundles)), tuple(map(len, runs.batches)))
    assert shape in all_shapes(n, runs.m)
    return runs, all_of(pins)


def solution(runs, formula):
    names = [cost for row in runs.costs for cost in row if cost != ZERO]
    model = find_model(runs.query("q", formula), [*names, *runs.switches])
    return model and read_run(runs, model)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_run_of_the_code_satisfies_the_model_with_the_same_verdicts(name):
    rng, verdicts = random.Random(1), set()
    served = [text for text in twins.CLAIMS if has_model(Target(name), CLASSES["restricted"], [parse_claim(text)])]
    for _ in range(50):
        costs = twins.restricted(rng, rng.randint(1, 3), rng.randint(0, 6), top=5, free=rng.choice([0, 0.15, 0.4]))
        runs, pins = renamed_run(name, costs, rng)
        renamed, allocation = solution(runs, pins)
        for text in ["efx", "ef1", "efx-nonzero", *rng.sample(served, 2)]:
            claim = parse_claim(text)
            fails = claim.violation(renamed, allocation) is not None
            question = any_way(violations(claim, runs.table(claim)))
            assert Solver().is_satisfiable(runs.query("q", all_of([pins, question]))) == fails, (costs, text)
            if fails:
                question = any_way(violations(claim, runs.table(claim)), relaxed=True)
                assert Solver().is_satisfiable(runs.relaxed_query("q", all_of([pins, question])))
            verdicts.add(fails)
    assert verdicts == {True, False}


@pytest.mark.parametrize("name", ALGORITHMS)
def test_solutions_of_the_model_are_runs_of_the_code(name):
    rng, solved = random.Random(2), 0
    for shape in rng.sample(all_shapes(3, 5), 30) + all_shapes(2, 5)[:12]:
        runs = Runs(ALGORITHMS[name], shape)
        nudges = [f"(= x_{e} {rng.randint(1, 5)}.0)" for e in rng.sample(range(runs.m), 3)]
        nudges += [f"pick_{i}_{rng.randrange(runs.n)}" for i in rng.sample(range(runs.n), 1)]
        if found := solution(runs, all_of(nudges)) or solution(runs, "true"):
            costs, allocation = found
            assert any(done.outcome == allocation for done in every_attempt(Target(name), costs)), found
            solved += 1
    assert solved > 20


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_shared_relaxed_query_is_the_same_for_every_batch_size(name):
    for claim, shape in product(map(parse_claim, ["efx", "ef1", "cost:2", "po"]), all_shapes(3, 4)):
        runs, empty = (Runs(ALGORITHMS[name], s) for s in (shape, shape._replace(batch_sizes=(0, 0, 0))))
        question = any_way(violations(claim, runs.table(claim)), relaxed=True)
        assert not runs.concerns_batch_items(question)
        assert runs.relaxed_query("q", question) == empty.relaxed_query("q", question)


def test_the_shapes_are_all_there():
    expected = {
        Shape(sizes[:3], sizes[3:])
        for sizes in product(range(5), repeat=6)
        if sum(sizes) == 4 and sizes[:3] == max(permutations(sizes[:3]))
    }
    assert sorted(all_shapes(3, 4)) == sorted(expected)


@pytest.mark.parametrize(
    ("name", "claim", "verdict", "size"),
    [
        ("efx-lpt", "mms", "refuted", (2, 5)),
        ("efx-lpt", "mms:8/7", "refuted", (2, 5)),
        ("efx-lpt", "mms:7/6", "proved", (2, 5)),
        ("efx-mms", "cost:199/100", "refuted", (2, 2)),
        ("efx-mms", "po", "refuted", (2, 2)),
        ("efx-mms", "gap:49/100", "refuted", (2, 2)),
        ("efx-mms", "mms", "proved", (2, 5)),
        ("ef1-mms-po", "efx", "refuted", (2, 2)),
    ],
)
@pytest.mark.parametrize("engine", ["model", "code"])
def test_controls(name, claim, verdict, size, engine):
    [result] = choreproof.prove(name, claim, n=2, m=5, engine=engine).results
    assert (result.verdict, (result.scope.n, result.scope.m)) == (verdict, size)
    if example := result.counterexample:
        assert all(type(cost) is int and cost <= 200 for row in example.costs for cost in row)
        assert not twins.holds(claim, example.costs, example.allocation)
        assert not choreproof.replay(name, claim, example.costs, choices=example.choices)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_built_ins_are_proved_with_the_edge_sizes(name):
    assert choreproof.prove(name, n=3, m=4, engine="model", edge_sizes=True).verdict == "proved"


def test_premises_that_cannot_be_met_prove_nothing(monkeypatch):
    monkeypatch.setitem(ALGORITHMS, "efx-mms", ALGORITHMS["efx-mms"]._replace(phase1=lambda runs: ["false"]))
    [result] = choreproof.prove("efx-mms", "efx", n=2, m=2, engine="model").results
    assert result.verdict == "unknown"
    assert "control" in result.reason


def test_a_counterexample_that_the_code_does_not_repeat_is_our_error(monkeypatch):
    monkeypatch.setitem(ALGORITHMS, "efx-mms", ALGORITHMS["efx-mms"]._replace(phase2=formulas._any_bundle))
    [result] = choreproof.prove("efx-mms", "efx", n=2, m=3, engine="model").results
    assert result.verdict == "unknown"
    assert "an error in choreproof" in result.reason


@pytest.mark.slow
@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_model_and_the_code_agree_on_the_other_notions(name):
    claims = ["efx-nonzero", "efx-nonzero:1/2", "prop1", "propx", "eq1", "eqx"]
    model, code = (choreproof.prove(name, claims, n=3, m=4, engine=e, jobs=1).results for e in ("model", "code"))
    assert [(r.verdict, r.scope.n, r.scope.m) for r in model] == [(r.verdict, r.scope.n, r.scope.m) for r in code]
    assert {result.verdict for result in model} == {"proved", "refuted"}
