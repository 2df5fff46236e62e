"""Ordinary Python that must not mislead the prover, in either direction."""

import collections
import dataclasses
import functools
import itertools
import json
import math
import random
import statistics
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from types import MappingProxyType, SimpleNamespace

import numpy as np
import pytest

from choreproof import InputError, prove, replay
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from choreproof.smt.code.prove import prove_code
from choreproof.smt.code.walk.claim_search import ClaimSearch
from tests.smt.code.test_engine import all_to_first

pytestmark = pytest.mark.without("challenge", "new_process")

DOMAIN = Domain(CLASSES["additive"], 2, 3)


def take_turns(costs, price=None):
    left, bundles = list(range(len(costs[0]))), [[] for _ in costs]
    for turn in range(len(left)):
        i = turn % len(costs)
        bundles[i].append(min(left, key=lambda e: price(i, e) if price else costs[i][e]))
        left.remove(bundles[i][-1])
    return bundles


def after(habit):
    """Round robin, unless the habit returns something true."""
    return lambda costs: all_to_first(costs) if habit(costs) else take_turns(costs)


def only(target, claim="ef1", **options):
    [result] = prove(target, claim, **{"costs": "additive", "n": 2, "m": 3, "jobs": 1} | options).results
    return result


def unsampled(target):
    [result] = prove_code(Target(target), [Claim("ef1")], DOMAIN, Run(jobs=1), symmetric=False)
    return result


def validates(costs):
    assert all(isinstance(c, (int, float)) for row in costs for c in row)


@pytest.mark.parametrize("habit", [validates, lambda costs: print(json.dumps(costs)), lambda c: print(f"{c[0][0]:d}")])
def test_a_target_that_rejects_fractions_is_judged_on_integers(habit):
    result = only(after(habit))
    assert (result.verdict, result.scope.numbers) == ("proved", "integer")
    assert replay(after(habit), "ef1", [["1/2", 1], [1, 1]]).verdict == "proved"


def test_a_proof_says_which_numbers_it_covers():
    scope = only(take_turns).scope
    assert (scope.numbers, scope.arithmetic) == ("exact", None)


@pytest.mark.parametrize(
    "write",
    [
        lambda x, m: dict(enumerate(x)).values(),
        lambda x, m: {i: set(bundle) for i, bundle in enumerate(x) if bundle},
        lambda x, m: (bundle for bundle in x),
        lambda x, m: [next(i for i, bundle in enumerate(x) if e in bundle) for e in range(m)],
        lambda x, m: {e: i for i, bundle in enumerate(x) for e in bundle},
        lambda x, m: [[int(e in bundle) for e in range(m)] for bundle in x],
        lambda x, m: np.array([[e in bundle for e in range(m)] for bundle in x]),
        lambda x, m: (x, list(map(len, x))),
        lambda x, m: ([next(i for i, bundle in enumerate(x) if e in bundle) for e in range(m)], [1] * len(x)),
        lambda x, m: np.array([next(i for i, bundle in enumerate(x) if e in bundle) for e in range(m)], float),
        lambda x, m: SimpleNamespace(bundles=x),
    ],
)
def test_the_natural_ways_to_return_an_allocation(write):
    for costs in ([[1], [2]], [[2, 1], [1, 2]], [[3, 1, 2], [1, 2, 3], [2, 3, 1]]):
        assert replay(lambda c: write(take_turns(c), len(c[0])), "ef1", costs).verdict == "proved"
    assert replay(lambda c: write(all_to_first(c), len(c[0])), "ef1", [[1, 1], [1, 1]]).counterexample.allocation == (
        (0, 1),
        (),
    )


def test_bundles_that_look_like_a_table_are_still_bundles():
    def everything_twice(costs):
        return [list(range(len(costs[0])))[:: (-1) ** i] for i in range(len(costs))]

    assert "twice" in replay(everything_twice, "ef1", [[1, 1], [1, 1]]).counterexample.sentence


def lacks_a_package(costs):
    import a_solver_that_nobody_has  # noqa: F401


def with_two_arguments(costs, n):
    return take_turns(costs)


async def asynchronous(costs):
    return take_turns(costs)


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        (lacks_a_package, "a_solver_that_nobody_has"),
        (with_two_arguments, "only required argument"),
        (functools.wraps(with_two_arguments)(lambda *given: with_two_arguments(*given)), "only required argument"),
        (lambda costs: costs.shape, "list of lists"),
        (lambda costs: costs[0, 0], "list of lists"),
        (lambda costs: {"Ann": [0], "Bo": []}, "indices"),
        (lambda costs, choose: choose(1, 2), "rename the keyword"),
        (lambda costs: SimpleNamespace(piles=[]), "SimpleNamespace"),
        (asynchronous, "async"),
    ],
)
def test_a_mistake_in_calling_refutes_nothing(target, cause):
    with pytest.raises(InputError, match=cause):
        only(target)


def test_a_wrong_call_inside_the_target_is_its_own_fault():
    assert only(lambda costs: with_two_arguments(costs)).verdict == "refuted"


@pytest.mark.parametrize(
    "target",
    [
        lambda costs, choose=min: take_turns(costs, lambda i, e: choose(costs[i][e], math.inf)),
        lambda costs, choose=min: take_turns(costs, lambda i, e: choose([costs[i][e], sum(costs[i])])),
        lambda costs, choose="cheapest": take_turns(costs),
    ],
)
def test_a_keyword_choose_of_its_own_is_left_alone(target):
    result = only(target)
    assert (result.verdict, result.scope.ties) == ("proved", "the target's own tie-breaks")


class Remembering:
    def __init__(self):
        self.rows = None

    def __call__(self, costs):
        self.rows = self.rows if self.rows and len(self.rows[0]) == len(costs[0]) else costs
        return take_turns(self.rows)


def stale_prices(costs, memo={}):  # noqa: B006
    return take_turns(costs, lambda i, e: memo.setdefault((i, e), costs[i][e]))


RANKINGS, CALLS, SEEN_LARGE = {}, 0, False


def stale_ranking(costs):
    ranks = RANKINGS.setdefault(len(costs[0]), [sorted(range(len(row)), key=row.__getitem__) for row in costs])
    return take_turns(costs, lambda i, e: ranks[i].index(e))


def tires(costs):
    global CALLS
    CALLS += 1
    return CALLS > 10**9


def remembers_a_larger_size(costs):
    global SEEN_LARGE
    if len(costs[0]) == 3:
        SEEN_LARGE = True
        return False
    return SEEN_LARGE


@functools.cache
def items_left(m):
    return list(range(m))


def spoils_its_cache(costs):
    left = items_left(len(costs[0]))
    return not left.pop() < 99 if left else True


GENERATOR, NUMPY_GENERATOR, TICKETS = random.Random(1), np.random.default_rng(1), itertools.count()


@pytest.mark.without("challenge")
@pytest.mark.parametrize(
    ("target", "cause"),
    [
        (stale_prices, "`memo`"),
        (stale_ranking, "`RANKINGS`"),
        (Remembering(), ".rows`"),
        (after(tires), "`CALLS`"),
        (after(remembers_a_larger_size), "`SEEN_LARGE`"),
        pytest.param(after(spoils_its_cache), "earlier calls", marks=pytest.mark.slow),
        (after(lambda costs: next(TICKETS) > 10**9), "`TICKETS`"),
        (after(lambda costs: GENERATOR.random() < 1e-12), "random"),
        (after(lambda costs: NUMPY_GENERATOR.random() < 1e-12), "random"),
        (after(lambda costs: np.random.default_rng().random() < 1e-12), "random"),
        (after(lambda costs, draw=random.random: costs[0][0] == 77 and draw() < 1e-12), "random"),
        (after(lambda costs: costs[0][0] == 77 and time.time() < 0), "clock"),
        (after(lambda costs, read=time.monotonic: costs[0][0] == 77 and read() < 0), "clock"),
        (after(lambda costs: ThreadPoolExecutor().submit(bool).result()), "thread"),
        (after(lambda costs, zero=0: costs[0][0] == 0 and costs[0][0] is not zero and False), "identity"),
        (after(lambda costs: eval("costs[0][0] is costs[1][0]") and False), "compiled during the call"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_function_of_the_costs_is_unknown(target, cause):
    result = unsampled(target)
    assert result.verdict == "unknown"
    assert cause in result.reason


TABLE, SETTINGS, SCRATCH, SCRATCH_LIST, LOG, SIZES = None, None, 0, [], [], {}


def keeps_books(costs):
    global CALLS, SCRATCH, TABLE
    CALLS += 1
    LOG.append((time.time(), sum(costs[0])))
    SCRATCH = max(costs[0])
    TABLE = TABLE or [k * k for k in range(4)]
    return SCRATCH < 0 or TABLE[2] != SIZES.setdefault(len(costs), 4)


def clears_its_scratch(costs):
    SCRATCH_LIST.clear()
    SCRATCH_LIST.extend(costs[0])
    return max(SCRATCH_LIST) < 0


class Settings:
    def __init__(self):
        self.unfair = False


def loads_settings_once(costs):
    global SETTINGS
    if SETTINGS is None:
        SETTINGS = Settings()
    return SETTINGS.unfair


@functools.cache
def dearest(row):
    return max(row)


def with_a_local_class(costs):
    @dataclasses.dataclass(order=True)
    class Offer:
        price: object

    return Offer(costs[0][0]) < Offer(0)


def seeds_itself(costs):
    random.seed(1)
    return random.random() > 1 or np.random.default_rng(1).random() > 1


@pytest.mark.parametrize(
    "habit",
    [
        keeps_books,
        clears_its_scratch,
        loads_settings_once,
        lambda costs: min(math.inf, costs[0][0]) is math.inf,
        lambda costs: print(timeit.default_timer(), np.std(costs[0]), statistics.pstdev(costs[0])),
        lambda costs: dearest(tuple(costs[0])) < 0,
        with_a_local_class,
        seeds_itself,
        lambda costs: any(row is costs for row in costs),
        lambda costs: [name for name in {"x", "y"} if not name],
    ],
)
def test_harmless_habits_are_proved(habit):
    result = unsampled(after(habit))
    assert (result.verdict, result.reason) == ("proved", None)


class Agent:
    def __init__(self, name, row):
        self.name, self.row = name, row

    def __repr__(self):
        return f"{self.name} {self.row[0] / (sum(self.row) if self.name == 'b' else 1)}"

    def __lt__(self, other):
        return False


@pytest.mark.parametrize(
    "show", [lambda agents: print(agents), lambda agents: print(f"{agents}"), lambda agents: print(agents[1])]
)
def test_a_crash_while_printing_an_object_is_found(show):
    example = unsampled(after(lambda costs: show([Agent("a", costs[0]), Agent("b", costs[1])]))).counterexample
    assert ("ZeroDivisionError" in example.sentence, example.witness.rounding) == (True, False)


PRICES = {100: True}
price_of = PRICES.get


@pytest.mark.parametrize(
    "habit",
    [
        lambda costs: [print(json.dumps([costs[0][0], {name}])) for name in {"x", "y"} if len(costs[0]) == 2],
        lambda costs: min({Agent("a", ()), Agent("b", ())}).name == "b",
        lambda costs: sorted({Agent("a", ()), Agent("b", ())})[0].name == "b",
        lambda costs: min({"a", "b"}, key=lambda name: Agent(name, ())) == "b",
        lambda costs: MappingProxyType(PRICES).get(costs[0][0]),
        lambda costs: collections.ChainMap(PRICES).get(costs[0][0]),
        lambda costs: price_of(costs[0][0]),
    ],
)
def test_a_fault_behind_a_set_or_a_table_is_never_proved(habit):
    assert unsampled(after(habit)).verdict != "proved"


def test_a_counterexample_in_whole_numbers_still_meets_the_precondition():
    target = after(lambda costs: print(json.dumps(costs)) or costs[0][0] > 0 < costs[0][-1] < costs[0][0])
    assert only(target, assume=lambda costs: sum(costs[0]) == 1).verdict == "unknown"


def test_a_table_from_code_for_two_agents():
    def table(costs):
        assert len(costs) == 2
        return [[int(e in bundle) for e in range(len(costs[0]))] for bundle in take_turns(costs)]

    assert replay(table, "ef1", [[1], [1]]).verdict == "proved"


def test_text_that_is_read_back_from_a_file_is_unknown(tmp_path):
    def through_a_file(costs):
        with open(tmp_path / "log", "w") as file:
            print(costs[0][0], file=file)
        return (tmp_path / "log").read_text() == "77\n"

    assert unsampled(after(through_a_file)).verdict == "unknown"


@pytest.mark.slow
def test_a_failure_for_some_orders_of_a_set_is_neither_proved_nor_refuted():
    result = only(after(lambda costs: next(iter({"x", "y"})) == "x"))
    assert result.verdict == "unknown"
    assert "some orders of the set" in result.reason


@pytest.mark.slow
def test_a_failure_for_every_order_of_a_set_is_refuted():
    assert only(after(lambda costs: next(iter({"x", "y"})))).verdict == "refuted"


@pytest.mark.without("challenge")
@pytest.mark.slow
@pytest.mark.parametrize(
    "at_import", ["list({'x', 'y'})[0] == 'x'", "list(set('xyz'))[0] == 'x'", "unique('xy')[0] == 'x'"]
)
def test_an_order_that_was_fixed_at_import_is_noticed(at_import, tmp_path):
    source = f"def unique(names):\n    return list(set(names))\nSWAP = {at_import}\n"
    source += "def allocate(costs):\n    items = range(len(costs[0]))\n"
    source += "    return [list(items), []] if SWAP else [items[::2], items[1::2]]\n"
    (tmp_path / "mine.py").write_text(source)
    assert only(f"{tmp_path / 'mine.py'}:allocate", m=2).verdict == "unknown"


def test_syntax_warnings_are_shown(tmp_path):
    (tmp_path / "mine.py").write_text("def allocate(costs):\n    return [[0], []] if len(costs) is 2 else None\n")
    assert 'mine.py:2: SyntaxWarning: "is" with' in only(f"{tmp_path / 'mine.py'}:allocate", m=1).warning


def numpy_longest_first(costs):
    sizes, loads = np.array(costs[0], dtype=float), np.zeros(len(costs))
    bundles = [[] for _ in costs]
    for e in np.argsort(-sizes):
        bundles[np.argmin(loads)].append(e)
        loads[np.argmin(loads)] += sizes[e]
    return bundles


def test_rounding_that_needs_huge_costs_overturns_no_proof():
    result = only(numpy_longest_first, "efx", costs="identical")
    assert (result.verdict, result.scope.arithmetic) == ("proved", "real")
    assert any("2^53" in text and __file__ in text for text in result.scope.assumptions)
    assert replay(numpy_longest_first, "efx", [[2**53 + 1, 2**53, 0]] * 2).counterexample.witness.rounding


def rounds(costs):
    return len(costs[0]) == 3 and float(costs[0][0]) + costs[0][1] - costs[0][1] != costs[0][0]


def test_rounding_on_everyday_floats_refutes():
    example = only(after(rounds)).counterexample
    assert example.witness.rounding
    assert rounds(example.to_json()["costs"])


def without_floats(target, otherwise):
    return lambda costs: otherwise(costs) if isinstance(costs[0][0], float) else target(costs)


def only_whole_floats(costs):
    if any(cost % 1 for row in costs for cost in row):
        raise ValueError("pass exact numbers")
    return take_turns(costs)


@pytest.mark.parametrize("otherwise", [lambda costs: range(costs[0][0]), lambda costs: [[], []], only_whole_floats])
def test_a_target_that_is_not_meant_for_floats_is_sampled_exactly(otherwise):
    result = only(without_floats(after(lambda costs: costs[0][0] * 0.5 < 0), otherwise))
    assert (result.verdict, result.scope.arithmetic) == ("proved", "real")
    assert result.scope.assumptions[-2].startswith("costs are not floats")
    assert "1000 samples of everyday ints and Fractions" in result.scope.assumptions[-1]

    def rounds_if_large(costs):
        return (
            len(costs[0]) == 3 and costs[0][0] > 9 and costs[0][0] * 0.1 + costs[0][1] * 0.1 != sum(costs[0][:2]) * 0.1
        )

    example = only(without_floats(after(rounds_if_large), otherwise)).counterexample
    assert (example.witness.rounding, example.floats) == (True, False)
    assert rounds_if_large(example.costs)


def test_rounding_hides_no_exact_failure():
    example = only(
        after(lambda c: c[0][0] / 10 * 3 != c[0][0] * 3 / 10 or (len(c[0]) == 3 and c[1][2] == 77))
    ).counterexample
    assert (example.costs[1][2], example.witness.rounding) == (77, False)


def test_division_by_a_cost_that_can_be_zero_is_a_crash():
    def by_ratio(costs):
        return take_turns(costs, lambda i, e: costs[i][e] / costs[i][0])

    result = only(by_ratio)
    assert "ZeroDivisionError" in result.counterexample.sentence
    assert "--positive" in result.warning
    assert only(by_ratio, positive=True).verdict == "proved"


@pytest.mark.slow
def test_a_counterexample_is_rational():
    assert unsampled(after(lambda c: c[0][0] ** 2 == 2 * c[1][0] ** 2 > 0)).verdict == "unknown"
    costs = only(after(lambda c: 0 < c[0][0] * c[1][0] == Fraction(1, 7))).counterexample.costs
    assert costs[0][0] * costs[1][0] == Fraction(1, 7)


@pytest.mark.parametrize("shards", [12, 60])
def test_shards_share_the_paths_out_once_each(shards, monkeypatch):
    monkeypatch.setattr("choreproof.smt.code.walk.path_search._shard_count", lambda size: shards)
    search = ClaimSearch(Target(take_turns), DOMAIN, False, "")
    search.decide((2, 2), next(search.cases((2, 2))), (Claim("ef1"),))
    leaves = [leaf for case in search.cases((2, 5)) for leaf in search.paths((2, 5), case)]
    assert len(leaves) == len({leaf.region.constraints for leaf in leaves}) == math.factorial(5)
