"""Time to the first failure on faults that show only at large sizes: the fuzzer beside a naive loop."""

import argparse
import statistics
import time
from itertools import count
from random import Random

from benchmarks.faults import LARGE, planted
from choreproof.core.targets import Target
from choreproof.properties.claims import parse_claims
from choreproof.properties.classes import CLASSES
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.batches import BATCH_SIZE, Plan, run_batch


def naive_loop(function, claims, size, seed):
    """Uniform sizes and costs, some of them made 0, and the same checkers. It yields after each example."""
    random = Random(seed)
    while True:
        n, m = random.randint(2, size[0]), random.randint(1, size[1])
        c = [random.randint(1, 100) for _ in range(m)]
        zeros = random.choice((0, 0.1, 0.3))
        costs = [[0 if random.random() < zeros else cost for cost in c] for _ in range(n)]
        try:
            bundles = function(costs)
            complete = sorted(e for bundle in bundles for e in bundle) == list(range(m))
        except Exception:
            complete = False
        yield not complete or any(claim.violation(costs, bundles) for claim in claims)


def fuzzer(function, claims, size, seed):
    """The batches that `fuzz` runs, without its start of a worker and its shrinking."""
    trials = Trials(Target(function), Domain(CLASSES["restricted"], *size))
    for number in count():
        yield bool(run_batch(trials, claims, Plan(number, BATCH_SIZE), seed).failures)


def seconds_to_fail(search, limit):
    start = time.process_time()
    while not next(search) and time.process_time() - start < limit:
        pass
    return min(time.process_time() - start, limit)


def main(argv: list[str] | None = None) -> None:
    from benchmarks.measure import print_table

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=21)
    parser.add_argument("--limit", type=float, default=3, help="CPU seconds for one search")
    parser.add_argument("--size", type=int, nargs=2, default=(7, 11), metavar=("N", "M"))
    options = parser.parse_args(argv)

    def rows():
        medians = []
        for name, edit in LARGE.items():
            function, claims = planted(edit)
            searches = [
                [search(function, parse_claims(claims), options.size, seed) for seed in range(options.seeds)]
                for search in (naive_loop, fuzzer)
            ]
            medians.append([statistics.median(seconds_to_fail(s, options.limit) for s in each) for each in searches])
            yield name, *(f"{'over ' * (median >= options.limit)}{1000 * median:.1f}" for median in medians[-1])
        yield "geometric mean", *(f"{1000 * statistics.geometric_mean(column):.1f}" for column in zip(*medians))

    print_table(["Fault", "naive loop, median CPU ms", "fuzz, median CPU ms"], rows())


if __name__ == "__main__":
    main()
