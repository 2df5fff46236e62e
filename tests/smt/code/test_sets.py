"""Every order of a set is covered, and a run forks on one only as far as it is used."""

import random
from dataclasses import dataclass, field
from operator import and_, attrgetter, or_, sub

import pytest

from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.reference.phases import lpt_partition
from choreproof.smt.code.prove import prove_code
from choreproof.smt.code.stand_ins.sets import WatchedSet
from choreproof.smt.code.values.paths import Path, current
from choreproof.smt.code.walk.claim_search import ClaimSearch
from tests.smt.code.expressions import compiled, obstacles, paths
from tests.smt.code.test_habits import DOMAIN, take_turns

SETUP = """S, w = set('xyz'), {'x': 1, 'y': 2, 'z': 2}
log, seen = [], set()
def weight(name): return w[name]
def logged(name): log.append(name); return w[name]
class Record:
    def __init__(self, name): self.name = name
    def __hash__(self): return hash(w[self.name])
    def __eq__(self, other): return w[self.name] == w[other.name]
class State:
    def __init__(self, load, last): self.load, self.last = load, last
    def __hash__(self): return hash(self.load)
    def __eq__(self, other): return self.load == other.load
def heaviest(states): return max(states, key=lambda state: state.load)
"""


def outcomes(source):
    found = paths(compiled(SETUP + source, "a"), ["a"])
    assert not any(path.obstacle for path, _ in found)
    return [value for _, value in found]


@pytest.mark.parametrize(
    "derive",
    [
        *("s.copy()", "copy.copy(s)", "copy.deepcopy(s)", "set.copy(s)", "s | set()", "set() | s", "s.union()"),
        *("set(s)", "{*s}", "{x for x in s}", "s - {5}", "s & s", "functools.reduce(operator.or_, [s, s])"),
    ],
)
def test_a_set_that_is_derived_from_one_of_numbers_is_watched(derive):
    found = paths(compiled(f"s = {{0}}; t = {derive}; t.add('x'); tuple(t)", "a"), ["a"])
    assert {value for _, value in found} == {(0, "x"), ("x", 0)}


@pytest.mark.parametrize("first", ["set.pop(S)", "next(set.__iter__(S))", "next(map(set.pop, [S]))"])
def test_a_method_of_the_class_set_forks_too(first):
    assert set(outcomes(first)) == {"x", "y", "z"}


@pytest.mark.parametrize(
    "grow", ["t.add('x')", "t.update('x')", "t |= {'x'}", "t ^= {'x'}", "set.add(t, 'x')", "operator.ior(t, {'x'})"]
)
@pytest.mark.parametrize("derive", ["s - {5}", "s & s", "s ^ {5}", "{80: 1}.keys() - [5]", "Bag(s)"])
def test_a_set_that_cannot_be_watched_is_refused_once_its_order_is_open(derive, grow):
    [name] = obstacles(f"class Bag(set): pass\ns = {{80}}\nt = {derive}\n{grow}\ntuple(t)", "a")
    assert "order of a set" in name


def test_numbers_lie_in_a_copy_or_a_union_as_in_pythons_own():
    luck = random.Random(0)
    for _ in range(300):
        ours, real = WatchedSet(), set()
        for _ in range(8):
            more = set(luck.sample(range(luck.choice([8, 200])), luck.randrange(9)))
            step = luck.choice([lambda s, _: s.copy(), lambda s, t: s.union(t, s), or_, sub, and_])
            ours, real = step(ours, more), step(real, more)
            for collection in (ours, real):
                collection.difference_update(range(0, 200, 3))
            assert list(ours) == list(real)


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("sum(weight(x) for x in S)", 1),
        ("sum([weight(x) for x in S if x != 'x'])", 1),
        ("sum(map(weight, S))", 1),
        ("w.update(x=a, y=1 - a, z=0)\nlen(sorted(S, key=weight))", 4),
        ("all(weight(x) > 1 for x in S)", 1),
        ("len(copy.deepcopy(S))", 1),
        ("len({x + x for x in S})", 1),
        ("len(frozenset(x + y for x in S for y in 'ab'))", 1),
        ("total = 0\nfor x in S:\n    part = weight(x)\n    total += part\ntotal", 1),
        ("for x in S:\n    for y in S:\n        seen.add((x, y))\nlen(seen)", 1),
        ("for x in S:\n    seen.add(Record(x))\n''.join(sorted(r.name for r in seen))", 2),
        ("for x in S:\n    seen.add(State(w[x], x))\nsum(r.load for r in seen)", 1),
        ("for x in S:\n    seen.add(State(w[x], x))\nmin(seen, key=lambda r: r.load).last", 1),
        ("for x in S:\n    seen.add(State(w[x], x))\nmax(seen, key=lambda r: r.load).last", 2),
    ],
)
def test_an_order_that_does_not_matter_is_not_forked_on(source, count):
    assert len(outcomes(source)) == count


DEPENDENT = [
    "sum(logged(x) for x in S), *log",
    "sum([logged(x) for x in S]), *log",
    "sum(map(logged, S)), *log",
    "tuple(sorted(S, key=logged)), *log",
    "tuple(sorted(S, key=weight, reverse=True)), *S",
    "next(iter(S)), *sorted(S, key=weight)",
    "w['x'] = a\ntuple(sorted(S, key=weight)), *sorted(S, key=weight, reverse=True), a == 2",
    "w['x'] = a\ntuple(sorted(S, key=lambda x: (w[x], x == 'y'))), next(iter(S)), a == 2",
    "sum(len(log) * logged(x) for x in S)",
    "any(1 // (w[x] - 1) for x in S)",
    "max(((w[x], Record(x)) for x in S if x != 'x'))[1].name",
    "sum([w[x] for x in S][:1])",
    "tuple([w[x] for x in S])",
    "tuple({x: 1 for x in S})",
    "tuple({8 * ord(x) for x in S})",
    "tuple(set(8 * ord(x) for x in S))",
    "sum((last := w[x]) for x in S), last",
    "for x in S:\n    pass\nx",
    "for x in S:\n    if w[x] == 2:\n        last = x\nlast",
    "for x in S:\n    seen.add(x + str(len(seen)))\ntuple(sorted(seen))",
    "alias = seen\nfor x in S:\n    seen.add(x + str(len(alias)))\ntuple(sorted(seen))",
    "size = seen.__len__\nfor x in S:\n    seen.add(x + str(size()))\ntuple(sorted(seen))",
    "text = ''\nfor x in S:\n    text += x\ntext",
    "total = 0\nfor x in S:\n    total += total + w[x]\ntotal",
    "turns = itertools.count()\nfor x in S:\n    seen.add(x + str(next(turns)))\ntuple(sorted(seen))",
    "cells = np.zeros(1)\nfor x in S:\n    cells[0] = w[x]\nint(cells[0])",
    "for x in S:\n    Record.last = x\nRecord.last",
    "for x in S:\n    weight.last = x\nweight.last",
    "global LAST\nfor x in S:\n    LAST = x\nLAST",
    "try:\n    for x in S:\n        seen.add(x)\n        1 // (w[x] - 1)\nexcept BaseException:\n    pass\nlen(seen)",
    "def fill(out):\n    for x in S:\n        out.add(x)\n        1 // (w[x] - 1)\n"
    "try:\n    fill(seen)\nexcept BaseException:\n    pass\nlen(seen)",
    "for x in S:\n    seen.add(Record(x))\nmax(r.name for r in seen), next(iter(S))",
    "for x in S:\n    for y in set('yz'):\n        seen.add(Record(x if x != 'x' else y))\nmax(r.name for r in seen)",
    "for x in S:\n    seen.add(State(a * w[x], x))\nheaviest(seen).last, a > 0, next(iter(S))",
    "for x in S:\n    r = State(w[x], 0)\n    seen.add(r)\n    r.last = x\nheaviest(seen).last",
    "for x in S:\n    seen.add(State(w[x], None if x == 'y' else x))\nheaviest(seen).last is None",
    "made = {x: State(w[x], 0) for x in S}\nfor x in S:\n    seen.add(made[x])\nheaviest(seen) is made['y']",
    "box = set()\nfor x in S:\n    r = State(w[x], x)\n    seen.add(r)\n    box.add((x, r))\n"
    "dict(box)['y'].last = 'new'\nheaviest(seen).last, dict(box)['z'].last",
    "for x in S:\n    for y in set('pq'):\n        seen.add(State(w[x], x + y))\n    seen.add(State(2, x))\n"
    "heaviest(seen).last",
    "for x in S:\n    seen.add(State(w[x], x))\nmore = set()\nfor r in seen:\n    more.add(State(0, r))\n"
    "heaviest(more).last.last",
    "for x in S:\n    seen.add(State(w[x], [x]))\ntop = heaviest(seen)\nfor x in S:\n    top.last.append(x)\n"
    "tuple(top.last)",
    "piles = sorted([(a, []), (1 - a, [])], key=lambda pile: pile[0])\nfor x in S:\n    piles[0][1].append(x)\n"
    "tuple(piles[0][1])",
    "def pick():\n    own = set()\n    for y in set('pq'):\n        own.add(State(0, 'r'))\n    own.clear()\n"
    "    for y in set('pq'):\n        own.add(State(0, y))\n    return own.pop().last\n"
    "for x in set('uv'):\n    seen.add(pick())\ntuple(sorted(seen))",
    "for x in S:\n    if a > w[x]:\n        log.append(x)\ntuple(log), a > 1, a > 2",
    "for x in S - {'x'}:\n  for y in set('xy'):\n    if a > w[y]:\n      log.append(x + y)\ntuple(log), a > 2",
]


@pytest.mark.parametrize("source", DEPENDENT)
def test_no_outcome_is_lost_or_gained_by_taking_one_order(source, monkeypatch):
    found = set(outcomes(source))
    monkeypatch.setattr(Path, "take_shortcut", lambda path, owner: None)
    assert found == set(outcomes(source))
    assert len(found) > 1


NAMES, PAIRS = frozenset("xy"), ({"x", "y"},)


@pytest.mark.parametrize("first", [lambda a: next(iter(NAMES)), lambda a: next(iter(PAIRS[0]))])
def test_a_set_that_was_made_at_import_has_every_order(first):
    assert {value for _, value in paths(first, ["a"])} == {"x", "y"}


def test_sums_of_costs_in_a_copied_set_are_not_taken_to_come_in_rising_order():
    found = paths(compiled("s = {0}.copy(); s.add(a); next(iter(s)) > 0", "a"), ["a"])
    assert {value for _, value in found} == {False, True}


def test_a_set_on_one_path_changes_no_forks_on_another(monkeypatch):
    """Else workers that had and had not met the set would share out different trees, and lose paths."""

    def forks(has_met_a_set):
        monkeypatch.setattr(current, "unordered", has_met_a_set)
        found = paths(lambda a, b, c, d: lpt_partition([a, b, c, d], (0, 1, 2, 3), 2), list("abcd"))
        return [[count for count, *_ in path.questions] for path, _ in found]

    assert forks(True) == forks(False)


def test_shards_share_out_the_paths_behind_a_shortcut_that_fails(monkeypatch):
    def target(costs):
        cheap = []
        for name in {"0", "1", "2"}:
            if costs[0][int(name)] < costs[1][int(name)]:
                cheap.append(int(name))
        return [cheap[:1], [e for e in range(3) if e not in cheap[:1]]] if cheap else take_turns(costs)

    def leaves(shards):
        monkeypatch.setattr("choreproof.smt.code.walk.path_search._shard_count", lambda size: shards)
        search = ClaimSearch(Target(target), DOMAIN, False, "")
        found = (leaf for case in search.cases((2, 3)) for leaf in search.paths((2, 3), case))
        return sorted((sorted(c.text for c in leaf.region.constraints), leaf.outcome) for leaf in found)

    assert leaves(7) == leaves(1)
    assert len({outcome for _, outcome in leaves(7)}) >= 4


@dataclass(unsafe_hash=True)
class Step:
    load: int
    name: str = field(compare=False)


STEPS = {name: Step(1, name) for name in "xy"}


def test_objects_that_outlive_the_call_are_not_merged():
    def kept(a):
        seen = set()
        for name in set("xy"):
            seen.add(STEPS[name])
        return next(iter(seen)).name, STEPS["x"].name

    assert {value for _, value in paths(kept, ["a"])} == {("x", "x"), ("y", "x")}


@pytest.mark.slow
@pytest.mark.parametrize("read", [lambda step: step.name, attrgetter("name"), lambda step: vars(step)["name"]])
def test_a_failure_behind_either_of_two_equal_objects_is_seen(read):
    def target(costs):
        seen = set()
        for name in set("xy"):
            seen.add(Step(0, name))
        is_faulty = costs[0][0] == 4321 and read(seen.pop()) == "y"
        return None if is_faulty else take_turns(costs)

    [result] = prove_code(Target(target), [Claim("ef1")], DOMAIN, Run(jobs=1), symmetric=False)
    assert "4321" in result.reason
    assert "orders of the set" in result.reason


def test_a_side_effect_that_only_a_later_path_has_is_seen():
    """A run skips the checks that the last one made, up to where they part."""

    def first_logged(costs):
        log = []
        for name in set("01"):
            if costs[0][0] <= 5:
                log.append(int(name))
        return [[log[0]], [log[1]]] if log else [[0], [1]]

    search = ClaimSearch(Target(first_logged), DOMAIN, False, "")
    found = {leaf.outcome for case in search.cases((2, 2)) for leaf in search.paths((2, 2), case)}
    assert found == {((0,), (1,)), ((1,), (0,))}


def test_a_key_that_only_a_later_path_looks_up_is_checked():
    def target(costs):
        table = {costs[0][0]: 0}
        return None if costs[1][0] <= 5 and 4321 in table else take_turns(costs)

    [result] = prove_code(Target(target), [Claim("ef1")], DOMAIN, Run(jobs=1), symmetric=False)
    assert result.verdict != "proved"
