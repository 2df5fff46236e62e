"""Wrong steps under the state machines: Hypothesis alone, beside the test case, which tries small instances first."""

import argparse
import time

import hypothesis
from hypothesis.stateful import run_state_machine_as_test

from benchmarks.wrong_steps import WRONG_STEPS
from choreproof.properties import BrokenInvariant


def by_hypothesis(machine):
    run_state_machine_as_test(machine)


def by_the_test_case(machine):
    machine.TestCase().runTest()


def reported(run, machine, step):
    """The size of the instance in the failure, if there is one, and the CPU seconds."""
    wrong = hypothesis.seed(0)(type("Wrong", (machine,), {"step": step}))
    wrong.TestCase.settings = hypothesis.settings(wrong.TestCase.settings, database=None)
    start, size = time.process_time(), None
    try:
        run(wrong)
    except BrokenInvariant as broken:
        size = broken.instance.n, broken.instance.m
    return size, time.process_time() - start


def main(argv: list[str] | None = None) -> None:
    from benchmarks.measure import print_table

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="K", help="only every Kth wrong step")
    steps = list(WRONG_STEPS.items())[:: parser.parse_args(argv).every]

    def rows():
        table = []
        for name, (machine, step, n, m) in steps:
            row = [reported(run, machine, step) for run in (by_hypothesis, by_the_test_case)]
            table.append([(size == (n, m), seconds) for size, seconds in row])
            cells = (f"{'{} × {}'.format(*size) if size else 'missed'}, {seconds:.1f} s" for size, seconds in row)
            yield name, f"{n} × {m}", *cells
        totals = ([sum(part) for part in zip(*column)] for column in zip(*table))
        yield "all", "", *(f"{smallest} of {len(steps)} smallest, {seconds:.0f} s" for smallest, seconds in totals)

    print_table(["Wrong step", "Smallest", "Hypothesis alone, CPU time", "`TestCase`"], rows())


if __name__ == "__main__":
    main()
