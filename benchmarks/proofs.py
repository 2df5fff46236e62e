"""The code and model engines beside their baselines."""

import argparse
import json
import statistics
import sys
import timeit
from functools import cache, partial
from pathlib import Path

import choreproof
from benchmarks.measure import CHOREPROOF, Measured, measure, print_table

PLAIN = f"{Path(__file__).with_name('plain_lpt.py')}:allocate"
MODEL = ("efx-mms", "--engine", "model")
LIMIT = 60

ROOT = Path(__file__).parents[1]
ROUND_ROBIN, TOP_TRADING = (
    (f"{ROOT}/examples/textbook.py:{name}", "--costs", "additive")
    for name in ("round_robin_chores", "top_trading_chores")
)
PAPER_STYLE = f"{ROOT}/benchmarks/paper_style.py"

TIMED = [
    (ROUND_ROBIN, "ef1", 3, 7),
    (ROUND_ROBIN, "ef1", 3, 8),
    (ROUND_ROBIN[:1], "ef1", 3, 7),
    (TOP_TRADING, "ef1", 3, 6),
    ((f"{PAPER_STYLE}:adjusted_winner", "--costs", "additive"), "ef1", 2, 4),
    ((f"{PAPER_STYLE}:bid_and_take", "--costs", "ordered"), "propx", 2, 3),
    ((PLAIN,), "efx", 3, 5),
    ((PLAIN, "--jobs", "1"), "efx", 3, 5),
    ((PLAIN,), "efx", 3, 6),
    *(((name,), "efx", n, m) for name in ("efx-lpt", "efx-mms") for n, m in ((3, 6), (4, 5))),
    (MODEL, "efx", 4, 9),
    (MODEL, "cost:2", 4, 9),
    (MODEL, "mms", 3, 7),
    (MODEL, "mms", 4, 6),
]


@cache
def prove(target: tuple[str, ...], claim: str, n: int, m: int, limit: int = 10 * LIMIT) -> Measured:
    options = ["--claim", claim, "-n", str(n), "-m", str(m), "--timeout", str(limit), "--json"]
    return measure([*CHOREPROOF, "prove", *target, *options], limit + 10)


@cache
def baseline(name: str, n: int, m: int) -> Measured:
    return measure([sys.executable, "-m", "benchmarks.baselines", name, str(n), str(m)], LIMIT)


def baseline_reach(name: str, n: int, m: int) -> int:
    """The most items, from m up, that the baseline proves in time."""
    while baseline(name, n, m).stdout.strip() == "proved":
        m += 1
    return m - 1


def reach(target: tuple[str, ...], n: int) -> str:
    done = prove(target, "efx", n, 200, LIMIT)
    finished = json.loads(done.stdout)["results"][0]["scope"]["finished"]
    return f"{n} × {max(size['m'] for size in finished if size['n'] == n)} ({done.peak_mb:.0f} MB)"


def shown(done: Measured) -> str:
    return f"{done.seconds:.2f} s, {done.peak_mb:.0f} MB" + ("" if done.status == 0 else f", exit status {done.status}")


def median(measure_once) -> Measured:
    return sorted((measure_once() for _ in range(5)), key=lambda done: done.seconds)[2]


def call_seconds(target: tuple[str, ...], n: int, m: int) -> float:
    """Without Python's start-up and our imports, as under pytest."""
    call = partial(choreproof.prove, target[0], "efx", n=n, m=m, engine="model" if target == MODEL else "code")
    return statistics.median(timeit.repeat(lambda: call().require(), number=1, repeat=5))


def side_by_side():
    for label, target, name, n, first in (
        ("code, a plain Algorithm 2", (PLAIN,), "crosshair", 2, 3),
        ("model, Algorithm 1", MODEL, "one-formula", 3, 5),
    ):
        for m in range(first, baseline_reach(name, n, first) + 1):
            theirs, ours = baseline(name, n, m), median(partial(prove.__wrapped__, target, "efx", n, m))
            call = call_seconds(target, n, m)
            yield (
                f"{label}, {n} × {m}",
                f"{name}: {shown(theirs)}",
                f"{shown(ours)} ({theirs.seconds / ours.seconds:.0f} times)",
                f"{call:.2f} s ({theirs.seconds / call:.0f} times)",
                reach(target, n),
            )


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-baselines", action="store_true", help="leave out the slow comparison with other tools")
    header = [f"Each size that the baseline finishes in {LIMIT} s", "Baseline", "Ours", "Our call alone", "Our reach"]
    if not parser.parse_args(argv).no_baselines:
        print_table(header, side_by_side())
    print_table(
        ["prove", "Claim", "Up to", "Time and peak memory"],
        (
            (
                " ".join(target).replace(PLAIN, "a plain Algorithm 2").replace(f"{ROOT}/", ""),
                claim,
                f"{n} × {m}",
                shown(prove(target, claim, n, m)),
            )
            for target, claim, n, m in TIMED
        ),
    )
    others = [("--help", median(lambda: measure([*CHOREPROOF, "--help"], LIMIT)))]
    others.append(("audit", measure([*CHOREPROOF, "audit"], 10 * LIMIT)))
    print_table(["Command", "Time and peak memory"], ((name, shown(done)) for name, done in others))


if __name__ == "__main__":
    main()
