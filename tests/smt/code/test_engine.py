"""Above all: nothing here may be called proved unless it is true."""

import functools
import math
import os
import random
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import count, permutations, product

import pytest

from benchmarks.plain_lpt import allocate as plain_lpt
from choreproof import InputError, prove
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.concrete.replay import every_attempt
from choreproof.properties.domain import Domain
from choreproof.reference import algorithms, efx_lpt, phases
from choreproof.smt.code import prove as proving
from choreproof.smt.code.walk import claim_search, path_search
from choreproof.smt.code.walk.claim_search import ClaimSearch
from tests import twins

pytestmark = pytest.mark.without("challenge", "new_process")


def only(target, claim="efx", n=2, m=3, **options):
    [result] = prove(target, claim, n=n, m=m, **options).results
    return result


def unsampled(target):
    """The engine's own verdict, without the sampling that follows an unknown."""
    [result] = proving.prove_code(
        Target(target), [Claim("efx")], Domain(CLASSES["restricted"], 2, 3), Run(), symmetric=False
    )
    return result


def all_to_first(costs):
    return [list(range(len(costs[0]))), *[[] for _ in costs[1:]]]


def unfair_when(condition):
    return lambda costs: all_to_first(costs) if condition(costs) else plain_lpt(costs)


def round_robin(costs):
    left, bundles = list(range(len(costs[0]))), {i: [] for i in range(len(costs))}
    for turn in range(len(left)):
        i = turn % len(costs)
        bundles[i].append(min(left, key=costs[i].__getitem__))
        left.remove(bundles[i][-1])
    return bundles


def cheapest_taker(costs):
    owners = [column.index(min(column)) for column in zip(*costs)]
    return [[e for e, owner in enumerate(owners) if owner == i] for i in range(len(costs))]


def test_a_plain_copy_of_algorithm_2_is_proved():
    report = prove(plain_lpt, ["efx", "mms:4/3", "cost:2", "gap:1/2"], n=3, m=3, edge_sizes=True)
    assert report.verdict == "proved"
    assert not any("symmetry" in assumption for assumption in report.results[0].scope.assumptions)


@pytest.mark.parametrize("name", ["efx-mms", "efx-lpt", "ef1-mms-po"])
def test_the_built_ins_are_proved(name):
    report = prove(name, n=3, m=3, edge_sizes=True)
    assert report.verdict == "proved"
    assert any("symmetry" in assumption for assumption in report.results[0].scope.assumptions)


def test_a_phase_of_a_built_in_may_use_up_what_the_phase_before_it_returned(monkeypatch):
    monkeypatch.setattr(algorithms, "phase2", lambda *given: [phases.phase2(*given)])
    monkeypatch.setattr(algorithms, "phase3", lambda states, choose: phases.phase3(states.pop(), choose))
    domain = Domain(CLASSES["restricted"], 3, 3)
    [result] = proving.prove_code(Target("efx-lpt"), [Claim("efx")], domain, Run(jobs=1), symmetric=True)
    assert (result.verdict, result.reason) == ("proved", None)


def test_the_scheme_is_followed_until_it_rounds():
    assert prove("ef1-ptas", n=2, m=3).verdict == "proved"
    assert "// or % by a cost" in only("ef1-ptas", "ef1", m=5, costs="identical", epsilon="1/100").reason


@pytest.mark.parametrize("costs", CLASSES)
@pytest.mark.parametrize("target", [pytest.param(round_robin, marks=pytest.mark.slow), cheapest_taker])
def test_verdicts_agree_with_a_grid_of_instances(target, costs):
    n, m = (3, 2) if costs == "graph" else (2, 3)
    values = [0, 1, 3, math.inf] if costs in ("graph", "infinite") else [0, 1, 3]
    grid = [x for x in product(product(values, repeat=m), repeat=n) if CLASSES[costs].contains(x)]
    outcomes = [(x, next(every_attempt(Target(target), x)).outcome) for x in grid]
    for result in prove(
        target, ["ef", "ef1", "efx", "prop", "mms", "po", "cost:1", "gap:1/4"], n=n, m=m, costs=costs
    ).results:
        if example := result.counterexample:
            assert CLASSES[costs].contains(example.costs)
            assert example.allocation is None or not twins.holds(result.claim, example.costs, example.allocation)
        else:
            assert result.verdict == "proved"
            assert all(twins.holds(result.claim, *outcome) for outcome in outcomes)


@pytest.mark.parametrize(
    ("target", "size", "symmetric"), [(plain_lpt, (3, 4), False), ("efx-lpt", (3, 4), True), ("efx-mms", (3, 4), True)]
)
def test_each_instance_lies_on_a_path_with_each_of_its_allocations(target, size, symmetric):
    """Sharding and symmetry lose nothing: what every renaming of an instance can get, the paths give."""
    engine = ClaimSearch(Target(target), Domain(CLASSES["restricted"], *size), symmetric, "")
    cases = list(engine.cases(size))
    assert len(cases) == engine.count(size)
    by_zeros = {}
    for leaf in (part for case in cases for path in engine.paths(size, case) for part in path.by_pattern()):
        zeros = tuple(tuple(form is leaf.family.space.zero for form in row) for row in leaf.family.costs)
        by_zeros.setdefault(zeros, []).append(leaf)

    def on_paths(matrix):
        point = (1, *(max(column) or 1 for column in zip(*matrix)))
        return {
            leaf.outcome
            for leaf in by_zeros.get(tuple(tuple(cost == 0 for cost in row) for row in matrix), [])
            if all(f.at(point) > 0 if strict else f.at(point) >= 0 for f, strict in leaf.region.constraints)
        }

    rng, (n, m) = random.Random(1), size
    for _ in range(15 if symmetric else 150):
        matrix = twins.restricted(rng, n, m, top=3 if symmetric else 6, free=0.2 * symmetric)
        found = set()
        for agents, items in (
            product(permutations(range(n)), permutations(range(m))) if symmetric else [(range(n), range(m))]
        ):
            for x in on_paths([[matrix[i][e] for e in items] for i in agents]):
                found.add(tuple(tuple(sorted(items[e] for e in x[agents.index(i)])) for i in range(n)))
        assert found == {done.outcome for done in every_attempt(Target(target), matrix)}, matrix


@pytest.mark.parametrize(
    "condition",
    [
        lambda c: c[0][0] > 1000,
        lambda c: 0 < c[0][-1] - c[0][0] < Fraction(1, 10**9),
        lambda c: len(c[0]) == 3 and c[0][2] * 97 == c[0][1] * 89 + c[0][0] > 0,
        lambda c: c[-1][-1] == 123456789 and c[0][0] / 7 == 3,
        lambda c: c[0][0] > 10**60,
    ],
)
def test_needles_are_found(condition):
    result = only(unfair_when(condition))
    assert (result.verdict, result.engine) == ("refuted", "code")
    assert condition(result.counterexample.costs)


def test_a_symmetry_that_the_target_lacks_is_not_used():
    special = unfair_when(lambda c: len(c[0]) == 4 and c[0][0] == 0 < c[0][3] == c[1][3] and c[1][0] == 0)
    assert only(special, m=4).verdict == "refuted"
    assumed = only(special, m=4, assume_symmetry=True)
    assert assumed.verdict == "refuted"
    assert "no symmetry was used" in assumed.warning


def test_a_symmetry_that_holds_is_used():
    for target, costs in (
        (lambda costs, choose: efx_lpt(costs, choose=choose), "restricted"),
        (plain_lpt, "identical"),
    ):
        assumed = only(target, m=4, costs=costs, assume_symmetry=True)
        assert (assumed.verdict, assumed.warning) == ("proved", None)
        assert "symmetry" in assumed.scope.assumptions[-1]


def test_every_answer_of_choose_is_tried():
    def target(costs, choose):
        return all_to_first(costs) if (choose("abc"), choose(range(4))) == ("c", 2) else plain_lpt(costs)

    assert only(target).counterexample.choices == (2, 2)
    assert only(functools.partial(target, choose=min)).verdict == "proved"


@pytest.mark.parametrize(
    ("operation", "named", "advice"),
    [
        (lambda x: math.sqrt(x) > 1, "root", "compare squares"),
        (lambda x: range(int(x)), "index or a count", "loop over items"),
        (lambda x: f"{x}" == "7", "text", "only print"),
        (lambda x: x < Decimal(1), "Decimal", "Fraction"),
        (lambda x: isinstance(x, int), "type", "numbers.Real"),
        (lambda x: type(x) is int, "type", "numbers.Real"),
    ],
)
def test_what_cannot_be_followed_is_unknown_even_if_swallowed(operation, named, advice):
    def target(costs):
        try:  # noqa: SIM105
            operation(costs[0][0])
        except:  # noqa: E722
            pass
        return plain_lpt(costs)

    result = unsampled(target)
    assert result.verdict == "unknown"
    assert named in result.reason
    assert f"{__file__}:{operation.__code__.co_firstlineno} (`(lambda x:" in result.reason
    assert advice in result.reason.rpartition("`): ")[2]


def test_sampling_follows_an_unknown():
    assert "samples found no counterexample" in only(unfair_when(lambda c: c[0][0] ** 0.5 < 0)).reason
    result = only(unfair_when(lambda c: c[0][0] ** 0.5 > 2))
    assert (result.verdict, result.engine) == ("refuted", "fuzz")


def sometimes_reversed(when):
    """Fair either way, but not a function of the costs."""
    return lambda costs: plain_lpt(costs[::-1])[::-1] if when(costs) else plain_lpt(costs)


@pytest.mark.parametrize(
    "when",
    [
        lambda costs, calls=count(): next(calls) % 2,  # noqa: B008
        lambda costs: random.random() < 1e-12,
        lambda costs: os.urandom(1)[0] % 2,
        lambda costs: any(kind is int for kind in map(type, costs[0])),
    ],
    ids=["state", "random", "entropy", "types"],
)
def test_code_that_is_no_function_of_the_costs_is_unknown(when):
    assert unsampled(sometimes_reversed(when)).verdict == "unknown"


def test_asking_other_questions_on_the_way_to_a_path_is_noticed(tmp_path):
    calls = str(tmp_path / "calls")

    def target(costs):
        if len(costs[0]) == 2:
            with open(calls, "a") as file:
                file.write(".")
            bool(costs[0][0] > int(os.path.getsize(calls)))
        return plain_lpt(costs)

    reason = unsampled(target).reason
    assert "did not make the same comparison" in reason
    assert "`bool(costs[0][0] > int(" in reason


@pytest.mark.slow
def test_printing_and_changing_the_input_do_no_harm(capfd):
    def target(costs):
        print("noise")
        os.write(1, b"more noise")
        allocation = plain_lpt(costs)
        for row in costs:
            row[:] = [0] * len(row)
        return allocation if fair else all_to_first(costs)

    for fair in (True, False):
        assert only(target).verdict == ("proved" if fair else "refuted")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("leave", [lambda: 1 / 0, lambda: sys.exit(0)])
def test_a_crash_refutes_every_claim(leave):
    def target(costs):
        return leave() if costs[0][0] == 77 else plain_lpt(costs)

    for result in prove(target, ["efx", "cost:2"], n=2, m=2).results:
        assert result.counterexample.costs[0][0] == 77
        assert "in target" in result.counterexample.traceback
        assert "in attempt" not in result.counterexample.traceback


def test_a_dropped_item_refutes():
    assert only(lambda costs: [[] for _ in costs]).counterexample.sentence == "Nobody receives e1."


def test_a_target_that_kills_its_process_is_unknown():
    result = only(lambda costs: os._exit(0) if len(costs[0]) == 2 else plain_lpt(costs))
    assert (result.verdict, result.scope.finished) == ("unknown", ((2, 1),))
    assert "worker process died" in result.reason


def test_a_target_that_never_returns_is_stopped():
    def target(costs):
        while True:
            try:  # noqa: SIM105
                sum(range(10**12))
            except BaseException:
                pass

    result = only(target, timeout=0.5)
    assert (result.verdict, result.reason) == ("unknown", "the time limit was reached")


def test_a_claim_that_no_allocation_could_fail_gets_a_warning():
    assert "trivial" in only(plain_lpt, "cost:1", costs="identical").warning
    assert only(plain_lpt).warning is None


def test_a_blind_engine_fails_its_control(monkeypatch):
    monkeypatch.setattr(claim_search, "violations", lambda claim, table: [])
    assert "control" in unsampled(plain_lpt).reason


def test_forgetting_between_cases_changes_nothing(monkeypatch):
    remembered = only(round_robin, m=4)
    monkeypatch.setattr(path_search, "_MAX_FORMS", 0)
    assert only(round_robin, m=4) == remembered


class AsksForTypes:
    def __call__(self, costs):
        return all_to_first(costs) if type(costs[0][0]) is int and costs[0][0] == 255 else plain_lpt(costs)


def falls_back_on_a_type_error(costs):
    try:
        needle = Decimal(costs[0][0]) == 255
    except TypeError:
        needle = False
    return all_to_first(costs) if needle else plain_lpt(costs)


@pytest.mark.parametrize(
    "target",
    [
        AsksForTypes(),
        falls_back_on_a_type_error,
        unfair_when(lambda c: c[0][0] + 300 is not c[0][0] + 300 and c[0][0] == 255),
        unfair_when(lambda c: random.Random().random() < 1e-12),
        unfair_when(lambda c: random.SystemRandom().random() < 1e-12),
    ],
    ids=["type", "swallowed", "identity", "unseeded", "entropy"],
)
def test_a_branch_that_symbols_never_take_is_noticed_though_the_allocations_agree(target):
    assert unsampled(target).verdict == "unknown"


def test_numpys_generator_is_noticed():
    generator = pytest.importorskip("numpy.random")
    assert "random" in unsampled(unfair_when(lambda costs: generator.random() < 1e-12)).reason


def test_a_generator_with_a_fixed_seed_and_a_cache_are_no_obstacle():
    @functools.cache
    def never(m):
        return m < 0

    assert only(unfair_when(lambda costs: random.Random(1).random() > 1 or never(len(costs[0])))).verdict == "proved"


def test_division_is_exact_and_says_so():
    result = only(lambda costs: plain_lpt([[cost / 3 for cost in row] for row in costs]))
    assert result.verdict == "proved"
    assert result.scope.arithmetic == "real"
    assert any(f"real floats can round at {__file__}" in text for text in result.scope.assumptions)
    rounds = unfair_when(lambda c: c[0][0] / 10 + c[0][0] / 5 != c[0][0] * 3 / 10)
    assert only(rounds).counterexample.witness.rounding


def test_symbols_that_a_target_keeps_refute_nothing():
    history = []

    def target(costs):
        history.append(costs[0][0])
        return all_to_first(costs) if history[0] > history[0] else plain_lpt(costs)

    assert "`history`" in unsampled(target).reason


def test_choose_goes_only_where_it_can_be_taken():
    hiding = functools.wraps(efx_lpt)(lambda costs: efx_lpt(costs))
    passing = functools.wraps(efx_lpt)(lambda *arguments, **keywords: efx_lpt(*arguments, **keywords))
    assert [only(f, m=2).scope.ties for f in (hiding, passing)] == [
        "the target's own tie-breaks",
        "every answer of choose",
    ]
    with pytest.raises(InputError, match="as a keyword"):
        only(lambda costs, choose, /: [])
