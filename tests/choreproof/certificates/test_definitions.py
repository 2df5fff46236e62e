"""The checker's claims, classes and cases, each against a definition that shares nothing with it."""

import random
import sys
from itertools import chain, combinations, permutations, product
from math import inf
from pathlib import Path

import pytest

from choreproof.certificates import checker
from choreproof.certificates.checker import Case, Pattern, Scope, Statement
from choreproof.certificates.pattern_orbits import cover
from choreproof.certificates.statements import exact
from choreproof.properties.classes import CLASSES, cost_class
from choreproof.properties.definitions import DEFINITIONS
from tests import twins
from tests.choreproof.certificates.samples import about, certified_claims, is_true, rows, spelled, stated, value
from tests.test_layout import imports


def one_holds(ways, point):
    return any(all(is_true(part, point) for part in way) for way in ways)


def test_the_checker_needs_only_the_standard_library():
    used = {name.split(".")[0] for name in imports(Path(checker.__file__))}
    assert "fractions" in used
    assert used <= sys.stdlib_module_names


def test_what_the_checker_knows_is_built_in():
    assert checker.CLASSES.keys() == CLASSES.keys()
    assert len(checker.CLAIMS) >= 14
    for name in checker.CLAIMS:
        kind = DEFINITIONS[name]
        assert checker.takes_a_factor(name) == (kind.factor != "none")
        assert bool(checker.CLAIMS[name].of_goods) == kind.for_goods


@pytest.mark.parametrize(("claim", "goods"), [(c, goods) for goods in (False, True) for c in certified_claims(goods)])
def test_a_claim_means_the_same_on_numbers_on_forms_and_to_its_twin(claim, goods):
    seen = set()
    for costs, allocation in twins.mixed_instances(claim, 70, goods):
        holds = twins.holds(claim, costs, allocation, goods)
        numbers = checker.Instance(checker.in_whole_numbers(exact(costs)), 0, goods, [stated(claim)])
        assert numbers.is_fair(allocation) == holds, (costs, allocation)
        if len(costs[0]) < 5 and not claim.startswith("mms"):
            point = sorted({cost for row in costs for cost in row} - {0, inf})
            forms = [[None if c == inf else checker.Form(int(c == x) for x in point) for c in row] for row in costs]
            family = checker.Instance(forms, checker.Form([0] * len(point)), goods, [stated(claim)])
            assert one_holds(family.ways_to_fail(allocation), point) != holds, (costs, allocation)
        seen.add(holds)
    assert seen == {True, False}


@pytest.mark.parametrize("goods", [False, True])
def test_a_share_variable_may_be_the_share_but_nothing_better(goods):
    rng = random.Random(4)
    for _ in range(30):
        n, m = rng.randint(1, 3), rng.randint(1, 4)
        scope = Scope("additive", range(1, 4), range(5), False, None, None)
        case = Case(Statement("every", goods, [stated("mms:3/2")], scope), scope, Pattern((1,) * n, ((0, 1),) * m))
        costs = [[rng.randrange(5) for _ in range(m)] for _ in range(n)]
        shares = [twins.share(row, n, goods) for row in costs]
        point, better = ([*chain(*costs), *(share + step for share in shares)] for step in (0, 1 if goods else -1))
        assert all(one_holds(case.ways_to_share(i), point) for i in range(n))
        assert not any(one_holds(case.ways_to_share(i), better) for i in range(n))
        x = rng.choice(twins.allocations(costs))
        assert one_holds(case.instance.ways_to_fail(x), point) != twins.holds("mms:3/2", costs, x, goods)


@pytest.mark.parametrize("goods", [False, True])
def test_an_instance_is_said_to_have_none_exactly_when_it_has_none(goods, outcome):
    rng, seen = random.Random(1), set()
    for costs, _ in twins.mixed_instances(2, 80, goods):
        costs = [rng.choice([row, costs[0]])[:4] for row in costs]
        claims = rng.sample(certified_claims(goods), 2)
        if allocations := twins.allocations(costs):
            has_one = any(all(twins.holds(claim, costs, x, goods) for claim in claims) for x in allocations)
            header = about(" ".join(map(spelled, claims)), None, kind="none", of="goods" if goods else "chores")
            assert outcome(f"{header}{rows(costs)}end\n")[0] == has_one, (costs, claims)
            seen.add(has_one)
    assert seen == {True, False}


def matrices(n, m, values):
    return ([list(cells[i * m : (i + 1) * m]) for i in range(n)] for cells in product(values, repeat=n * m))


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_has_the_same_members_as_in_the_search(name):
    for positive in (False, True):
        scope = Scope(name, range(1, 4), range(1, 4), positive, None, None)
        for costs in (*matrices(2, 2, [0, 1, 2, inf]), *matrices(3, 2, [1, inf]), *matrices(2, 1, [0, 3, inf])):
            assert scope.contains(exact(costs)) == cost_class(name, positive).contains(costs), costs


def family_has(case, costs):
    point = {}
    for form, cost in zip((f for row in case.instance.costs for f in row), (c for row in costs for c in row)):
        if form and any(form):
            point.setdefault(form.index(1), cost)
    # A variable that no cost shows may be anything.
    point = [point.get(k, max(point.values(), default=0)) for k in range(len(case.zero))]
    if inf in point or [[value(form, point) for form in row] for row in case.instance.costs] != costs:
        return False
    return all(is_true(inequality, point) for inequality in case.known)


def with_every_symmetry(scope, pattern):
    case = Case(Statement("every", False, [], scope), scope, pattern)
    for agents, items in product(permutations(range(len(pattern.agents))), permutations(range(len(pattern.items)))):
        try:
            case.symmetry(list(agents), list(items))
        except checker.Invalid:
            continue
    return case


def member(rng, name, n, m, types):
    """Few values and repeated rows and columns, since ties are where a cover goes wrong."""
    values = {"binary": [0, 1], "bivalued": rng.sample(range(4), 2)}.get(name, [0, 1, 2, 3])
    if name == "graph":
        edges = rng.sample(list(combinations(range(n), 2)), min(m, n * (n - 1) // 2))
        columns = [[cost if i in edge else inf for i in range(n)] for edge in edges for cost in [rng.choice(values)]]
        return [list(row) for row in zip(*columns)]
    prices = [rng.choice(values) for _ in range(m)]
    other = {"restricted": [0], "infinite": [inf], "identical": []}.get(name, values)
    table = [[rng.choice([price, *other]) for price in prices] for _ in range(n)]
    agents, items = ([rng.randrange(k or size) % size for _ in range(size)] for k, size in zip(types, (n, m)))
    costs = [[table[i][e] for e in (items if types[1] else range(m))] for i in (agents if types[0] else range(n))]
    return [sorted(row, reverse=True) for row in costs] if name == "ordered" else costs


@pytest.mark.parametrize(
    ("name", "types", "positive"),
    [(name, (None, None), positive) for name in CLASSES for positive in (False, True)]
    + [(name, types, False) for name in CLASSES if name != "graph" for types in [(2, 2), (None, 1)]],
)
def test_the_cases_with_all_their_symmetries_hold_a_renaming_of_every_instance(name, types, positive):
    rng, tried = random.Random(name), 0
    n, m = (4, 4) if name == "graph" else (3, 4) if types[1] else (3, 3)
    scope = Scope(name, range(n - 1, n + 1), range(m - 1, m + 1), positive, *types)
    cases = [with_every_symmetry(scope, pattern) for _, pattern in cover(scope) if pattern]
    while tried < 12:
        costs = member(rng, name, rng.choice(scope.agents), rng.choice(scope.items), types)
        if scope.contains(exact(costs)):
            tried += 1
            items = [range(len(costs[0]))] if name == "ordered" else permutations(range(len(costs[0])))
            renamed = [[[row[e] for e in order] for row in rs] for order in items for rs in permutations(costs)]
            sized = [case for case in cases if (case.instance.n, case.instance.m) == (len(costs), len(costs[0]))]
            assert any(family_has(case, other) for other in renamed for case in sized), costs


def test_there_is_one_case_for_each_connected_graph():
    scope = Scope("graph", range(2, 9), range(1, 8), False, None, None)
    edges = [len(pattern.items) for _, pattern in cover(scope) if pattern]
    assert [edges.count(m) for m in scope.items] == [1, 1, 3, 5, 12, 30, 79]  # OEIS A002905


def test_the_trusted_lemma_holds_on_samples():
    """In its strong form: the bundles of any EFX allocation can be passed round so that one takes the new chore."""
    rng = random.Random(0)
    for _ in range(25):
        costs = [[rng.randint(0, 4) for _ in range(4)] for _ in range(3)]
        costs = [[*row, rng.randint(0, min(row) if i else 9)] for i, row in enumerate(costs)]
        for x in twins.partitions(3, 4):
            if twins.holds("efx", costs, x):
                grown = ([(*b, 4) if i == j else b for i, b in enumerate(y)] for y in permutations(x) for j in range(3))
                assert any(twins.holds("efx", costs, y) for y in grown)


@pytest.mark.parametrize(
    ("name", "claims", "goods", "pattern", "point"),
    [
        ("restricted", ["efx", "po"], False, Pattern((1, 1), ((3, 1), (2, 1), (1, 1))), (2, 1, 1)),
        ("additive", ["ef"], True, Pattern((1, 1), ((3, 1), (0, 1), (0, 1))), (0, 3, 1, 0, 2, 1)),
        ("identical", ["mms:2/3", "ef1"], False, Pattern((1, 1), ((3, 1), (3, 1))), (1, 0, 1, 0)),
    ],
)
def test_whatever_steps_are_tried_each_accepted_clause_is_true_of_a_counterexample(name, claims, goods, pattern, point):
    rng, scope = random.Random(3), Scope(name, range(2, 3), range(1, 4), False, None, None)
    case = Case(Statement("every", goods, list(map(stated, claims)), scope), scope, pattern)
    costs = [[value(form, point) for form in row] for row in case.instance.costs]
    assert not any(all(twins.holds(c, costs, x, goods) for c in claims) for x in twins.allocations(costs))
    truth, options = {}, {}

    def define(step, numbers, is_so):
        step(numbers)
        truth[case.propositions], truth[-case.propositions] = is_so, not is_so
        return case.propositions

    def literal(form, strict):
        atom = list(form) if strict else [-a for a in form]
        return define(case.atom, atom, value(atom, point) > 0) * (1 if strict else -1)

    for x in twins.allocations(costs):
        ways = [[literal(*part) for part in way] for way in case.instance.ways_to_fail(x)]
        owners = tuple(next(i for i in (0, 1) if e in x[i]) for e in range(len(costs[0])))
        options[owners] = [[*way, define(case.both, way, all(truth[k] for k in way))] for way in ways]
    accepted = set()
    for _ in range(2500):
        clause, owners = rng.choices(list(truth), k=rng.randint(0, 3)), rng.choice(list(options))
        chosen = [rng.choice(way) * rng.choice([1] * 9 + [-1]) for way in options[owners] if rng.random() < 0.95]
        reasons = [rng.randint(0, len(case.clauses)) for _ in range(rng.randint(1, 3))]
        resolvent = [k for reason in reasons for k in case.clauses.get(reason, ()) if rng.random() < 0.8]
        step, *lists = rng.choice(
            [
                (case.given, clause[:1]),
                (case.part, [-rng.choice(list(case.parts)), *clause[:1]]),
                (case.farkas, clause, [rng.randint(-1, 2) for _ in clause]),
                (case.follows, resolvent, reasons),
                (case.unfair, chosen, list(owners)),
            ]
        )
        try:
            step(*lists)
        except checker.Invalid:
            continue
        accepted.add(step.__name__)
        assert any(truth[k] for k in lists[0]), (step.__name__, lists)
    assert accepted >= {"part", "farkas", "follows", "unfair"}
