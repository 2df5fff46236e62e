"""The runs of one shape, as a formula.

x_e      c(e)                          pick_i_j   agent i adds her batch to bundle j
c_i_e    c_i(e), where that is open    gets_i_j   agent i ends with bundle j
v_i_k    c_i(X_k)                      some_i, top_i   the cost of one of i's items, and a bound on them all
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

from choreproof.smt.linear import Inequality, Linear, Space
from choreproof.smt.models.shapes import Shape
from choreproof.smt.smtlib import Query, all_of, any_of, assert_all, declare
from choreproof.smt.violations import Table, partition_loads

ZERO = "0.0"


class Algorithm(NamedTuple):
    phase1: Callable[["Runs"], Iterable[str]]
    optimal: bool  # Phase 1 starts from an MMS partition
    phase2: Callable[["Runs"], Iterable[str]]


class Runs:
    def __init__(self, algorithm: Algorithm, shape: Shape) -> None:
        self.algorithm = algorithm
        self.bundles, self.batches = shape.items()
        self.n, self.m = len(self.bundles), self.batches[-1].stop
        self.agents = range(self.n)
        self.space, self._forms = _variables(self.n, self.m)
        # A batch is free to its agent, was not free to anyone before her, and is open for those after her.
        adder = {e: i for i, batch in enumerate(self.batches) for e in batch}
        self.costs = [
            [f"x_{e}" if i < adder.get(e, self.n) else ZERO if i == adder[e] else f"c_{i}_{e}" for e in range(self.m)]
            for i in self.agents
        ]
        self.loads = [_sum(f"x_{e}" for e in bundle) for bundle in self.bundles]
        self.switches = [f"{kind}_{i}_{j}" for kind in ("pick", "gets") for i in self.agents for j in self.agents]

    def table(self) -> Table:
        form = self._forms
        return Table(
            self.space,
            [[form[cost] for cost in row] for row in self.costs],
            [form[f"v_{i}_{i}"] for i in self.agents],
            lambda i: [form[f"v_{i}_{k}"] for k in self.agents if k != i],
            lambda i: [form[f"some_{i}"]],
            lambda i: [form[f"top_{i}"]],
        )

    def query(self, name: str, question: str, *, relaxed: bool = False) -> Query:
        """The runs in which `question` holds. A relaxed query lets in partitions that are not optimal."""
        facts = [*self._costs(), *self.algorithm.phase1(self), *self.algorithm.phase2(self), question]
        facts += self._definitions(set(question.replace(")", " ").split()))
        if self.algorithm.optimal and not relaxed:
            facts += self._optimal()
        return Query(name, f"{declare(self.space.names)}\n{declare(self.switches, 'Bool')}\n{assert_all(facts)}")

    def cost_after(self, turns: int, agent: int, j: int) -> str:
        """What bundle j costs the agent once so many turns are over."""
        batches = ((i, _sum(self.costs[agent][e] for e in self.batches[i])) for i in range(turns))
        return _sum([self.loads[j], *(f"(ite pick_{i}_{j} {cost} {ZERO})" for i, cost in batches if cost != ZERO)])

    def _costs(self) -> Iterator[str]:
        for e in range(self.m):
            yield f"(> x_{e} {ZERO})"
            yield from (f"(or (= {c} {ZERO}) (= {c} x_{e}))" for row in self.costs if (c := row[e]).startswith("c"))
        # More renaming: a bundle's items are dearest first, and so are bundles of one size.
        for bundle in self.bundles:
            yield from (f"(>= x_{e} x_{f})" for e, f in pairwise(bundle))
        for left, right in pairwise(self.bundles):
            if len(left) == len(right) > 0:
                yield f"(>= x_{left[0]} x_{right[0]})"

    def _optimal(self) -> Iterator[str]:
        share = self._forms["share"]
        items = [self._forms[f"x_{e}"] for bundle in self.bundles for e in bundle]
        yield from (f"(<= {load} share)" for load in self.loads)
        for loads in partition_loads(items, self.n) if items else ():
            yield any_of(Inequality(load - share, strict=False).text for load in loads)

    def _definitions(self, mentioned: set[str]) -> Iterator[str]:
        """Only for the variables that the question mentions."""
        for i in self.agents:
            final = [self.cost_after(self.n, i, j) for j in self.agents]
            for k in self.agents:
                if f"v_{i}_{k}" in mentioned:
                    yield from (f"(=> gets_{k}_{j} {_equal(f'v_{i}_{k}', final[j])})" for j in self.agents)
            if f"some_{i}" in mentioned:
                # Removing an item that costs all she pays leaves nothing, as with an empty bundle.
                held = (all_of([holds, f"(>= some_{i} {cost})"]) for holds, cost in self._holdings(i))
                yield any_of([f"(>= some_{i} v_{i}_{i})", *held])
            if f"top_{i}" in mentioned:
                yield f"(>= top_{i} {ZERO})"
                yield from (f"(=> {holds} (>= top_{i} {cost}))" for holds, cost in self._holdings(i))

    def _holdings(self, agent: int) -> Iterator[tuple[str, str]]:
        """For each item, when the agent ends with it and what it costs her."""
        for j, bundle in enumerate(self.bundles):
            yield from ((f"gets_{agent}_{j}", f"x_{e}") for e in bundle)
        for i, batch in enumerate(self.batches):
            holds = any_of(f"(and pick_{i}_{j} gets_{agent}_{j})" for j in self.agents)
            yield from ((holds, self.costs[agent][e]) for e in batch)


def _efx_balanced(runs: Runs) -> Iterator[str]:
    """Algorithm 1's loop has ended: no ĉ(B) exceeds a load."""
    return _balanced(runs, [bundle[:-1] for bundle in runs.bundles])


def _ef1_balanced(runs: Runs) -> Iterator[str]:
    """Algorithm 3's loop has ended: no c̄(B) exceeds a load."""
    return _balanced(runs, [bundle[1:] for bundle in runs.bundles])


def _balanced(runs: Runs, reduced: Sequence[range]) -> Iterator[str]:
    for j, k in permutations(runs.agents, 2):
        if reduced[j]:
            yield f"(<= {_sum(f'x_{e}' for e in reduced[j])} {runs.loads[k]})"


def _longest_first(runs: Runs) -> Iterator[str]:
    """Each item joined a least loaded bundle, and an item that joined at a lower load is at least as dear."""
    yield from _efx_balanced(runs)
    starts = [[(e, _sum(f"x_{f}" for f in range(bundle.start, e))) for e in bundle] for bundle in runs.bundles]
    for one, other in permutations(starts, 2):
        yield from (f"(=> (< {early} {late}) (>= x_{e} x_{f}))" for e, early in one for f, late in other[1:])


def _favourites(runs: Runs) -> Iterator[str]:
    """Phases 2 and 3 of Algorithm 1."""
    yield from _one_bundle_each(runs)
    for i in runs.agents:
        yield from _exactly_one([f"pick_{i}_{j}" for j in runs.agents])
        seen = [runs.cost_after(i, i, j) for j in runs.agents]
        for j in runs.agents:
            yield f"(=> pick_{i}_{j} {all_of(f'(<= {seen[j]} {seen[k]})' for k in runs.agents if k != j)})"
            later = (f"pick_{k}_{j}" for k in range(i + 1, runs.n))
            yield f"(=> pick_{i}_{j} {any_of([f'gets_{i}_{j}', *later])})"


def _any_bundle(runs: Runs) -> Iterator[str]:
    """Phase 2 of Algorithm 3."""
    yield from _one_bundle_each(runs)
    yield from (f"(= pick_{i}_{j} gets_{i}_{j})" for i in runs.agents for j in runs.agents)


def _one_bundle_each(runs: Runs) -> Iterator[str]:
    for i in runs.agents:
        yield from _exactly_one([f"gets_{i}_{j}" for j in runs.agents])
        yield from _exactly_one([f"gets_{k}_{i}" for k in runs.agents])


ALGORITHMS = {
    "efx-mms": Algorithm(_efx_balanced, True, _favourites),
    "efx-lpt": Algorithm(_longest_first, False, _favourites),
    "ef1-mms-po": Algorithm(_ef1_balanced, True, _any_bundle),
}


def _exactly_one(switches: Sequence[str]) -> Iterator[str]:
    yield any_of(switches)
    yield from (f"(not (and {one} {other}))" for one, other in combinations(switches, 2))


def _equal(left: str, right: str) -> str:
    # Two bounds, because z3 splits a false equation into two more cases.
    return f"(and (<= {left} {right}) (>= {left} {right}))"


def _sum(terms: Iterable[str]) -> str:
    parts = [term for term in terms if term != ZERO]
    return f"(+ {' '.join(parts)})" if len(parts) > 1 else parts[0] if parts else ZERO


@lru_cache(1)
def _variables(n: int, m: int) -> tuple[Space, dict[str, Linear]]:
    names = ["share", *(f"x_{e}" for e in range(m))]
    for i in range(n):
        names += [f"some_{i}", f"top_{i}", *(f"v_{i}_{k}" for k in range(n)), *(f"c_{i}_{e}" for e in range(m) if i)]
    space = Space(names)
    return space, {ZERO: space.zero, **dict(zip(names, space.variables))}
