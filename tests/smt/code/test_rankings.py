"""A sort is decided only as far as it is read, and the verdict is the same as if it were decided whole."""

import heapq

import numpy as np
import pytest

from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from choreproof.smt.code.prove import prove_code
from choreproof.smt.code.walk.claim_search import ClaimSearch
from tests.smt.code.expressions import assert_as_on_plain_numbers, compiled, obstacles, paths

pytestmark = pytest.mark.without("challenge", "new_process")

ORDER = "key = [a, b, c, d].__getitem__; order = sorted(range(4), key=key); "
DEQUE = "q = collections.deque(order); "


@pytest.mark.parametrize(
    ("source", "count"),
    [
        *((source, 4) for source in ("order[0]", "order[-1]", "order.pop()", "order.pop(0)", "next(iter(order))")),
        *((source, 4) for source in ("next(reversed(order))", "list(order)[::-1][0]", "copy.deepcopy(order)[0]")),
        *((source, 12) for source in ("order[:2]", "heapq.nlargest(2, range(4), key)", "order[0], order[-1]")),
        *((source, 3) for source in ("order.remove(2); order[0]", "[e for e in order if e != 2][0]")),
        *((source, 1) for source in ("len(order)", "2 in order", "isinstance(order, list)")),
        *((source, 24) for source in ("order + []", "str(order)", "order == [0, 1, 2, 3]", "heapq.heappop(order)")),
        ("[e for e in order[::-1] if e != 2][0]", 3),
        ("order.reverse(); order.remove(0); order[0], order[-1]", 6),
        ("heap = [*zip([a, b, c, d], 'wxyz')]; heapq.heapify(heap); [name for _, name in heap]", 10),
        (
            "h = [[a, 2], [b, 0]]; heapq.heappush(h, [c, 1]); heapq.heapreplace(h, [1, 3])[1], [k for _, k in h]",
            8,
        ),
        *((DEQUE + source, 4) for source in ("q.popleft()", "q.pop()", "q[0]", "q.append(7); q.rotate(); q[1]")),
        *((DEQUE + source, 1) for source in ("len(q), 2 in q", "type(q) is type(collections.deque())", "q.maxlen")),
        *(
            (DEQUE + source, 24)
            for source in ("repr(q)", "[*q.copy()]", "q.index(2)", "[*copy.deepcopy(q)]", "[*q + q]")
        ),
        *((DEQUE + source, 24) for source in ("collections.deque(range(4)) == q", "[*reversed(q)]", "q.remove(9)")),
        (DEQUE + "q.remove(2); q.popleft()", 3),
        ("collections.deque(np.argsort([a, b, c, d], kind='stable')).popleft()", 4),
        ("[*collections.deque(order, 2)]", 24),
        ("items = [0, 1, 2, 3]; items.sort(key=key, reverse=True); items[0]", 4),
        ("[e for _, e in sorted(zip([a, b, c, d], range(4)))][0]", 4),
        ("order.sort(key=lambda e: (-key(e), e)); order[0]", 4),
        ("np.argsort([[a, b, c, d]], kind='stable')[0, 0]", 4),
        ("np.argsort([a, b, c, d], kind='stable')[::-1].tolist()[0]", 4),
        ("seen = []; [e for e, log in [(e, seen) for e in order if e < 9] if log.append(e)], seen[0]", 24),
        ("seen = []; [e for e in order if seen.append(e)], seen[0]", 24),
    ],
)
def test_only_what_is_read_is_decided(source, count):
    assert len(paths(compiled(ORDER + source, "abcd"), list("abcd"))) == count
    assert_as_on_plain_numbers(ORDER + source, [0, 1], "abcd")


@pytest.mark.parametrize("source", ["list.pop(order) == 0", "list.index(order, 2)", "[*list.__iter__(order)][0] + 1"])
def test_compiled_code_that_reads_a_half_sorted_list_is_refused(source):
    assert obstacles(ORDER + source, "abcd") == {"handing a sorted list to compiled code"}


def test_the_walk_then_decides_the_sort_first():
    def pick(row, left):
        return list.pop(sorted(left, key=row.__getitem__, reverse=True))

    def careless(row, left):
        return list.pop(sorted(left, key=row.__getitem__), row[0] == 4321)

    domain = Domain(CLASSES["additive"], 2, 3, min_m=3)
    results = [
        prove_code(Target(taking_turns(p)), [Claim("ef1")], domain, Run(jobs=1), symmetric=False)
        for p in (pick, careless)
    ]
    assert [result.verdict for [result] in results] == ["proved", "refuted"]


def taking_turns(pick):
    def allocate(costs):
        left, bundles = list(range(len(costs[0]))), [[] for _ in costs]
        for turn in range(len(left)):
            bundles[turn % len(costs)].append(e := int(pick(costs[turn % len(costs)], left)))
            left.remove(e)
        return bundles

    return allocate


def sorts_again(costs):
    left, bundles = list(range(len(costs[0]))), [[] for _ in costs]
    for turn in range(len(left)):
        left.sort(key=costs[turn % len(costs)].__getitem__)
        bundles[turn % len(costs)].append(left.pop(0))
    return bundles


@pytest.mark.parametrize(
    "target",
    [
        sorts_again,
        taking_turns(lambda row, left, best=min: best(left, key=row.__getitem__)),
        taking_turns(lambda row, left: sorted((row[e], e) for e in left)[0][1]),
        taking_turns(lambda row, left: heapq.nsmallest(2, left, key=row.__getitem__)[0]),
        taking_turns(lambda row, left: left[np.argsort([row[e] for e in left])[0]]),
    ],
)
def test_each_spelling_of_round_robin_has_as_few_paths_as_min(target):
    search = ClaimSearch(Target(target), Domain(CLASSES["additive"], 2, 4), False, "")
    search.decide((2, 2), next(search.cases((2, 2))), (Claim("ef1"),))
    leaves = [leaf for case in search.cases((2, 4)) for leaf in search.paths((2, 4), case, holds=lambda leaf: True)]
    assert len(leaves) == 24


@pytest.mark.slow
@pytest.mark.parametrize(("tied_first", "verdict"), [(0, "refuted"), (1, "proved")])
def test_open_ties_give_the_verdict_of_the_real_order(tied_first, verdict):
    """numpy keeps two equal costs in their order, so only one of these faults can happen."""

    def pick(row, left):
        is_faulty = len(left) == 3 and np.argsort(row[:2])[0] == tied_first and row[0] == row[1] == 77
        return 1 / 0 if is_faulty else min(left, key=row.__getitem__)

    domain = Domain(CLASSES["additive"], 2, 3)
    [result] = prove_code(Target(taking_turns(pick)), [Claim("ef1")], domain, Run(jobs=1), symmetric=False)
    assert result.verdict == verdict
