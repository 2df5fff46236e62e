"""What each way of starting workers adds to a small proof, a small fuzz and a check."""

import argparse
import os
import statistics
import time
from collections.abc import Callable

from benchmarks.measure import print_table
from choreproof import Report, check, fuzz, prove
from choreproof.core.scheduler.forked_workers import can_fork
from choreproof.core.scheduler.workers import METHOD_VARIABLE, METHODS, SPAWN
from examples.guarded_project.rota import take_turns

CALLS = {
    "prove, 2 × 3": lambda: prove(take_turns, "ef1", costs="additive", n=2, m=3),
    "fuzz, 20 examples": lambda: fuzz(take_turns, "ef1", costs="additive", examples=20),
    "check, 2 × 3": lambda: check([[2, 1, 0], [2, 0, 1]], [[0], [1, 2]], "efx"),
}


def seconds(call: Callable[[], Report], method: str, repeats: int) -> str:
    """The median, after a first call that pays for the imports."""
    os.environ[METHOD_VARIABLE] = method
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        call().require()
        times.append(time.perf_counter() - start)
    return f"{statistics.median(times[1:]):.3f} s"


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats, methods = parser.parse_args(argv).repeats, METHODS if can_fork() else (SPAWN,)
    rows = ((name, *(seconds(call, method, repeats) for method in methods)) for name, call in CALLS.items())
    print_table(["Call", *methods], rows)
    del os.environ[METHOD_VARIABLE]


if __name__ == "__main__":
    main()
