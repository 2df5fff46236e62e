"""The runs of one shape, as a formula.

x_e         c(e)                                pick_i_j   agent i adds her batch to bundle j
c_i_e       c_i(e), where that is open          gets_i_j   agent i ends with bundle j
b_i_k       c_i(agent k's batch)                some_i     at least the cost of one of i's items
in_i_k_j    the part of that in bundle j        top_i      at least the cost of each of them
v_i_k       c_i(X_k)                            dear_i     at least the cost of one that is not free
share       at least each load of Phase 1
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from choreproof.properties.claims import Claim
from choreproof.properties.definitions.maximin import partition_loads
from choreproof.properties.definitions.table import Table
from choreproof.properties.linear import Inequality, Linear, Space
from choreproof.smt.models.model_table import ModelTable
from choreproof.smt.models.shapes import Shape
from choreproof.smt.smtlib import Query, all_of, any_of, assert_all, declare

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

    def table(self, claim: Claim) -> Table:
        return ModelTable(claim, self.space, self.costs, self._forms)

    def query(self, name: str, question: str) -> Query:
        """The runs in which `question` holds."""
        optimal = self._optimal() if self.algorithm.optimal else ()
        mentioned = _words(question)
        return self._query(name, [*self._outline(mentioned), *self._batch_items(mentioned), *optimal, question])

    def relaxed_query(self, name: str, question: str) -> Query:
        """Some of the same assertions, so its `unsat` stands for that of `query`. Many shapes share one."""
        mentioned = _words(question)
        items = self._batch_items(mentioned) if self.concerns_batch_items(question) else ()
        return self._query(name, [*self._outline(mentioned), *items, question])

    def concerns_batch_items(self, question: str) -> bool:
        first = self.bundles[-1].stop
        return not _words(question).isdisjoint(cost for row in self.costs for cost in row[first:] if cost != ZERO)

    def cost_after(self, turns: int, agent: int, j: int) -> str:
        """What bundle j costs the agent once so many turns are over."""
        return _sum([self.loads[j], *(f"in_{agent}_{k}_{j}" for k in range(turns) if k != agent)])

    def _query(self, name: str, facts: list[str]) -> Query:
        assertions = assert_all(facts)
        reals = sorted({word for word in _words(assertions) if "_" in word or word == "share"} - {*self.switches})
        return Query(name, f"{declare(reals)}\n{declare(self.switches, 'Bool')}\n{assertions}")

    def _outline(self, mentioned: set[str]) -> Iterator[str]:
        """All that can be said without looking inside a batch."""
        for bundle in self.bundles:
            yield from (f"(> x_{e} {ZERO})" for e in bundle)
            # More renaming: a bundle's items are dearest first, and so are bundles of one size.
            yield from (f"(>= x_{e} x_{f})" for e, f in pairwise(bundle))
        for left, right in pairwise(self.bundles):
            if len(left) == len(right) > 0:
                yield f"(>= x_{left[0]} x_{right[0]})"
        yield from self.algorithm.phase1(self)
        yield from self.algorithm.phase2(self)
        for (i, k), j in product(permutations(self.agents, 2), self.agents):
            part, batch = f"in_{i}_{k}_{j}", f"b_{i}_{k}"
            yield f"(<= {ZERO} {part} {batch})"
            yield f"(ite pick_{k}_{j} (>= {part} {batch}) (<= {part} {ZERO}))"
        for i in self.agents:
            yield from self._definitions(i, mentioned)

    def _definitions(self, i: int, mentioned: set[str]) -> Iterator[str]:
        """Only for the variables that the question mentions."""
        for k, j in product(self.agents, repeat=2):
            if (value := f"v_{i}_{k}") in mentioned:
                final = self.cost_after(self.n, i, j)
                # Two bounds, because z3 splits a false equation into two more cases.
                yield f"(=> gets_{k}_{j} (and (<= {value} {final}) (>= {value} {final})))"
        for some in sorted(mentioned & {f"some_{i}", f"dear_{i}"}):
            yield f"(>= {some} {ZERO})"
            for j, bundle in enumerate(self.bundles):
                modified = (f"pick_{k}_{j}" for k in self.agents)
                if bundle:
                    yield f"(=> gets_{i}_{j} {any_of([f'(>= {some} x_{bundle[-1]})', *modified])})"
        if f"top_{i}" in mentioned:
            yield f"(>= top_{i} {ZERO})"
            yield from (f"(=> gets_{i}_{j} (>= top_{i} x_{b[0]}))" for j, b in enumerate(self.bundles) if b)

    def _batch_items(self, mentioned: set[str]) -> Iterator[str]:
        for e in range(self.bundles[-1].stop, self.m):
            yield f"(> x_{e} {ZERO})"
            for cost in (row[e] for row in self.costs if row[e].startswith("c")):
                yield f"(and (<= {ZERO} {cost} x_{e}) (or (<= {cost} {ZERO}) (>= {cost} x_{e})))"
        for i, k in permutations(self.agents, 2):
            yield f"(= b_{i}_{k} {_sum(self.costs[i][e] for e in self.batches[k])})"
        for i in self.agents:
            if f"some_{i}" in mentioned:
                # Removing an item that costs all she pays leaves nothing, as with an empty bundle.
                held = (all_of([holds, f"(>= some_{i} {cost})"]) for holds, cost in self._holdings(i))
                yield any_of([f"(>= some_{i} v_{i}_{i})", *held])
            if f"dear_{i}" in mentioned:
                held = (all_of([holds, f"(< {ZERO} {c})", f"(<= {c} dear_{i})"]) for holds, c in self._holdings(i))
                yield any_of([f"(>= dear_{i} v_{i}_{i})", *held])
            if f"top_{i}" in mentioned:
                yield from (f"(=> {holds} (>= top_{i} {cost}))" for holds, cost in self._holdings(i))

    def _holdings(self, agent: int) -> Iterator[tuple[str, str]]:
        """For each item, when the agent ends with it and what it costs her."""
        for j, bundle in enumerate(self.bundles):
            yield from ((f"gets_{agent}_{j}", f"x_{e}") for e in bundle)
        for k, batch in enumerate(self.batches):
            holds = any_of(f"(and pick_{k}_{j} gets_{agent}_{j})" for j in self.agents)
            yield from ((holds, self.costs[agent][e]) for e in batch)

    def _optimal(self) -> Iterator[str]:
        share = self._forms["share"]
        items = [self._forms[f"x_{e}"] for bundle in self.bundles for e in bundle]
        yield from (f"(<= {load} share)" for load in self.loads)
        for loads in partition_loads(items, self.n) if items else ():
            yield any_of(Inequality(load - share, strict=False).text for load in loads)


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


def _words(formula: str) -> set[str]:
    return set(formula.replace(")", " ").split())


def _sum(terms: Iterable[str]) -> str:
    parts = [term for term in terms if term != ZERO]
    return f"(+ {' '.join(parts)})" if len(parts) > 1 else parts[0] if parts else ZERO


@lru_cache(32)
def _variables(n: int, m: int) -> tuple[Space, dict[str, Linear]]:
    names = ["share", *(f"x_{e}" for e in range(m))]
    for i in range(n):
        names += [f"some_{i}", f"top_{i}", f"dear_{i}"]
        names += [*(f"v_{i}_{k}" for k in range(n)), *(f"c_{i}_{e}" for e in range(m) if i)]
    space = Space(names)
    return space, {ZERO: space.zero, **dict(zip(names, space.variables))}
