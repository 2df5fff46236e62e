"""Finding and shrinking failures: `fuzz` beside a plain loop, beside Hypothesis, and without its steering."""

import argparse
import contextlib
import itertools
import statistics
import time
from random import Random
from unittest import mock

import hypothesis
from hypothesis import HealthCheck, Phase
from hypothesis import strategies as st

from benchmarks.faults import LARGE, planted
from choreproof.core.targets import Target
from choreproof.properties import cost_matrices
from choreproof.properties.claims import parse_claims
from choreproof.properties.classes import CLASSES
from choreproof.properties.concrete.shrinker import shrink
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.batches import run_batch, sample_plans
from choreproof.properties.fuzzing.fitness import fitness
from choreproof.properties.fuzzing.stream import Stream
from choreproof.reference import efx_lpt


def round_robin(costs):
    bundles, left = [[] for _ in costs], list(range(len(costs[0])))
    for turn in range(len(left)):
        i = turn % len(costs)
        bundles[i].append(min(left, key=costs[i].__getitem__))
        left.remove(bundles[i][-1])
    return bundles


# Each is false, but only close to the algorithm's worst case.
TIGHT_CLAIMS = (
    *((efx_lpt, claim) for claim in ("mms:6/5", "mms:1.24", "cost:1.98", "gap:0.49")),
    *((round_robin, claim) for claim in ("mms:1.6", "mms:1.7")),
)


class Case:
    def __init__(self, name, function, claims, size):
        self.name, self.function, self.claims, self.size = name, function, parse_claims(claims), size
        self.trials = Trials(Target(function), Domain(CLASSES["restricted"], *size))

    def allocation(self, costs):
        """None if the function crashes, or loses or doubles an item."""
        try:
            bundles = self.function(costs)
        except Exception:
            return None
        return bundles if sorted(e for bundle in bundles for e in bundle) == list(range(len(costs[0]))) else None

    def is_broken_by(self, costs, bundles):
        return bundles is None or any(claim.violation(costs, bundles) for claim in self.claims)


class OutOfTime(BaseException):
    pass


class Tally:
    def __init__(self, limit):
        self.examples, self._start, self._limit = 0, time.process_time(), limit

    def count(self, examples=1):
        if self.seconds() >= self._limit:
            raise OutOfTime
        self.examples += examples

    def seconds(self):
        return min(time.process_time() - self._start, self._limit)


def plain_loop(case, seed, tally):
    """Uniform sizes and costs, some of them made 0, and the same checkers."""
    random = Random(seed)
    while True:
        tally.count()
        n, m = random.randint(2, case.size[0]), random.randint(1, case.size[1])
        c = [random.randint(1, 100) for _ in range(m)]
        zeros = random.choice((0, 0.1, 0.3))
        costs = [[0 if random.random() < zeros else cost for cost in c] for _ in range(n)]
        if case.is_broken_by(costs, case.allocation(costs)):
            return


def with_hypothesis(case, seed, tally, phases=(Phase.generate, Phase.target), on_failure=lambda costs: None):
    """`target()` is given the same measure that steers `fuzz`."""

    @hypothesis.settings(
        max_examples=200,  # it climbs only in the second half of a run, so the runs are short and repeated
        phases=phases,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @hypothesis.given(cost_matrices(min_agents=2, max_agents=case.size[0], min_items=1, max_items=case.size[1]))
    def test(costs):
        tally.count()
        if case.is_broken_by(costs, bundles := case.allocation(costs)):
            on_failure(costs)
            raise AssertionError
        for claim in case.claims:
            hypothesis.target(fitness(claim, costs, bundles), label=str(claim))

    with contextlib.suppress(AssertionError):
        for run in itertools.count():
            hypothesis.seed(f"{seed} {run}")(test)()


def with_fuzz(case, seed, tally):
    """The batches that `fuzz` runs, without its start of a worker and its shrinking."""
    for plan in sample_plans("samples", 10**9):
        tally.count(0)
        batch = run_batch(case.trials, case.claims, plan, seed)
        tally.examples += batch.examples
        if batch.failures:
            return next(iter(batch.failures.items()))
    return None


def without_steering(case, seed, tally):
    with mock.patch.object(Stream, "steer", lambda *_: None):
        with_fuzz(case, seed, tally)


SEARCHES = {
    "plain loop": plain_loop,
    "Hypothesis with `target()`": with_hypothesis,
    "`fuzz`, not steered": without_steering,
    "`fuzz`": with_fuzz,
}


def to_first_failure(search, case, seeds, limit):
    """The medians of the examples and the CPU seconds. A search that finds nothing counts with the limit."""
    runs = []
    for seed in range(seeds):
        tally = Tally(limit)
        try:
            search(case, seed, tally)
            runs.append((tally.seconds(), tally.examples))
        except OutOfTime:
            runs.append((limit, tally.examples))
        if sum(seconds >= limit for seconds, _ in runs) > seeds // 2:  # the median is settled
            return limit, runs[-1][1]
    return tuple(map(statistics.median, zip(*runs)))


def finding(cases, options):
    table = []
    for case in cases:
        row = [
            to_first_failure(
                search, case, options.slow_seeds if search is with_hypothesis else options.seeds, options.limit
            )
            for search in SEARCHES.values()
        ]
        table.append(row)
        yield case.name, *(f"{'over ' * (s >= options.limit)}{1000 * s:.1f} ({count:.0f})" for s, count in row)
    means = (statistics.geometric_mean(seconds for seconds, _ in column) for column in zip(*table))
    yield "geometric mean", *(f"{1000 * mean:.1f}" for mean in means)


def shrunk_by_us(case):
    claim, example = with_fuzz(case, 0, Tally(60))
    start = time.process_time()
    return shrink(case.trials, claim, example).costs, time.process_time() - start


def shrunk_by_hypothesis(case):
    failures = []
    with_hypothesis(
        case, 0, Tally(60), (Phase.generate, Phase.shrink), lambda costs: failures.append((costs, time.process_time()))
    )
    return failures[-1][0], failures[-1][1] - failures[0][1]


def shrinking(cases):
    for case in cases:
        results = (shrunk(case) for shrunk in (shrunk_by_hypothesis, shrunk_by_us))
        yield case.name, *(f"{len(c)} × {len(c[0])}, up to {max(map(max, c))}, {1000 * s:.0f} ms" for c, s in results)


def main(argv: list[str] | None = None) -> None:
    from benchmarks.measure import print_table

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=21)
    parser.add_argument("--slow-seeds", type=int, default=3, help="the seeds for Hypothesis")
    parser.add_argument("--limit", type=float, default=0.5, help="CPU seconds for one search")
    parser.add_argument("--size", type=int, nargs=2, default=(7, 11), metavar=("N", "M"))
    parser.add_argument("--tables", nargs="+", choices=(tables := ["faults", "claims", "shrinking"]), default=tables)
    options = parser.parse_args(argv)

    faults = [Case(name, *planted(edit), options.size) for name, edit in LARGE.items()]
    tight = [Case(f"{function.__name__}, {claim}", function, claim, (4, 9)) for function, claim in TIGHT_CLAIMS]
    # Once in a process, Hypothesis reads the source of every module. That is left out of its times.
    hypothesis.find(st.integers(), lambda k: k == 17, settings=hypothesis.settings(database=None, max_examples=10**5))
    for name, cases in (("faults", faults), ("claims", tight)):
        if name in options.tables:
            print_table(["Median CPU ms (examples) to the first failure", *SEARCHES], finding(cases, options))
    if "shrinking" in options.tables:
        print_table(["Shrunk to", "by Hypothesis", "by `fuzz`"], shrinking(faults[7:12]))


if __name__ == "__main__":
    main()
