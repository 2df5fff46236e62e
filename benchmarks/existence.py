"""`choreproof exists`: additive EFX beside one plain formula, larger classes, and single instances."""

import argparse
import json
import random
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise, permutations, product
from pathlib import Path

from benchmarks.measure import CHOREPROOF, Measured, measure, print_table
from examples import own_claims

# He and Tao (arXiv:2606.08872), as given in Zhang's artifact for arXiv:2609.10585.
NO_EFX = [[20] * 3 + [1] * 5 + [7] * 5] * 2 + [[20] * 3 + [7] * 5 + [1] * 5] * 2
# After Feige, Sapir and Tauber (arXiv:2104.04977).
NO_MMS = [
    [6, 15, 22, 26, 10, 7, 12, 19, 12],
    [6, 15, 23, 26, 10, 8, 11, 18, 12],
    [6, 16, 22, 27, 10, 7, 11, 18, 12],
]
# After Aziz, Rauchecker, Schryen and Walsh (AAAI 2017).
NO_MMS_3X12 = [
    [1016997, 1025001, 1012001, 1001001, 1002000, 1022000, 1003000, 1028000, 1011000, 1000000, 1021000, 1023000],
    [1016997, 1025001, 1012000, 1001000, 1002001, 1022000, 1003000, 1028000, 1011001, 1000000, 1021000, 1023000],
    [1016997, 1025000, 1012001, 1001000, 1002000, 1022000, 1003001, 1028000, 1011000, 1000000, 1021000, 1023001],
]
# Values of goods, from Gölz (arXiv:2609.08954).
NO_PMMS = [[1, 3, 4, 5, 8, 14, 16, 18, 23], [10, 2, 15, 6, 8, 22, 31, 30, 32], [14, 2, 22, 13, 15, 27, 42, 38, 48]]

_CLASSES = [
    "--costs additive -n 3 -m 8",
    "--costs additive --min-n 4 -n 4 -m 10 --agent-types 2 --item-types 4",
    *(f"--costs {costs} {size}" for costs in ("bivalued", "binary") for size in ("-n 3 -m 10", "-n 4 -m 8")),
]
_LONG_CLASSES = ["--costs additive -n 3 -m 9", "--costs additive --min-n 4 -n 4 -m 9"]
_AGENTS = 3
_MINUTE = 60
_VERDICTS = {0: "proved", 1: "refuted", 3: "unknown"}


def baseline_formula(n: int, m: int) -> str:
    """One clause per allocation, rows that sum to 1, and sorted columns, after Zhang (arXiv:2609.10585)."""
    costs = [[f"c_{i}_{e}" for e in range(m)] for i in range(n)]

    def cost(i: int, bundle: list[int]) -> str:
        return f"(+ 0.0 {' '.join(costs[i][e] for e in bundle)})" if bundle else "0.0"

    facts = [f"(>= {name} 0.0)" for row in costs for name in row]
    facts += [f"(= {cost(i, list(range(m)))} 1.0)" for i in range(n)]
    facts += [f"(<= {left} {right})" for left, right in pairwise(costs[0])]
    for owners in product(range(n), repeat=m):
        bundles = [[e for e in range(m) if owners[e] == i] for i in range(n)]
        envies = (
            f"(> {cost(i, [f for f in bundles[i] if f != e])} {cost(i, bundles[j])})"
            for i, j in permutations(range(n), 2)
            for e in bundles[i]
        )
        facts.append(f"(or {' '.join(envies)})")
    declarations = [f"(declare-const {name} Real)" for row in costs for name in row]
    return "\n".join([*declarations, *(f"(assert {fact})" for fact in facts)])


def _solve_baseline(m: int) -> int:
    """The exit status that choreproof would give."""
    import z3

    solver = z3.SolverFor("QF_LRA")
    solver.from_string(baseline_formula(_AGENTS, m))
    return {"unsat": 0, "sat": 1}.get(str(solver.check()), 3)


def _commands(m: int) -> dict[str, list[str]]:
    return {
        "choreproof": [*CHOREPROOF, "exists", "--claim", "efx", "--costs", "additive", f"-n{_AGENTS}", f"-m{m}"],
        "baseline": [sys.executable, "-m", "benchmarks.existence", "--baseline", str(m)],
    }


def _proved(measured: Measured) -> bool:
    return measured.finished and measured.status == 0


def _cells(measured: Measured) -> list[str]:
    verdict = _VERDICTS.get(measured.status, "failed") if measured.finished else "stopped"
    return [verdict, f"{measured.seconds:.2f}", f"{measured.peak_mb:.0f}"]


def _side_by_side(m: int, limit: float) -> list[str]:
    ours, theirs = (measure(command, limit) for command in _commands(m).values())
    comparable = _proved(ours) and (_proved(theirs) or not theirs.finished)
    ratio = f"{'' if theirs.finished else 'over '}{theirs.seconds / ours.seconds:.1f}" if comparable else "none"
    return [f"{_AGENTS} × {m}", *_cells(ours), *_cells(theirs), ratio]


def _classes(options: list[str], limit: float) -> Iterator[list[str]]:
    for option in options:
        command = [*CHOREPROOF, "exists", "--claim", "efx", *option.split(), "--timeout", "inf"]
        yield [f"`{option}`", *_cells(measure(command, limit))]


def _instances(limit: float) -> Iterator[list[str]]:
    rng = random.Random(1)
    rows = [[rng.randint(1, 10**6) for _ in range(18)] for _ in range(5)]
    questions = [
        ("He and Tao", NO_EFX, "efx"),
        ("Feige, Sapir and Tauber", NO_MMS, "mms"),
        ("Feige, Sapir and Tauber", NO_MMS, "mms:44/43"),
        ("Aziz et al.", NO_MMS_3X12, "mms"),
        ("random, two different rows", rows[:1] * 2 + rows[1:2] * 3, "ef"),
        ("random", rows, "efx po"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "instance.json")
        for source, costs, claims in questions:
            file.write_text(json.dumps({"costs": costs}))
            measured = measure(
                [*CHOREPROOF, "exists", str(file), *(f"--claim={claim}" for claim in claims.split())], limit
            )
            yield [f"{len(costs)} × {len(costs[0])}, {source}", claims.replace(" ", " + "), *_cells(measured)]


def _plain_pmms_loop() -> int:
    """The exit status that choreproof would give."""
    for owners in product(range(len(NO_PMMS)), repeat=len(NO_PMMS[0])):
        bundles = [[e for e, owner in enumerate(owners) if owner == i] for i in range(len(NO_PMMS))]
        with suppress(AssertionError):
            own_claims.pairwise_mms_for_goods(NO_PMMS, bundles)
            return 0
    return 1


def _pmms(limit: float) -> Iterator[list[str]]:
    yield ["A plain loop", *_cells(measure([sys.executable, "-m", "benchmarks.existence", "--pmms-loop"], limit))]
    own = f"{own_claims.__file__}:pairwise_mms_for_goods"
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "instance.json")
        file.write_text(json.dumps({"costs": NO_PMMS}))
        for name, option in {"Built in": "--claim=pmms", "Own claim": f"--claim={own}", "Best": "--best=pmms"}.items():
            yield [name, *_cells(measure([*CHOREPROOF, "exists", str(file), "--goods", option], limit))]


def _largest(who: str) -> str:
    m = _AGENTS
    while _proved(measure(_commands(m + 1)[who], _MINUTE)):
        m += 1
    return f"{_AGENTS} × {m}" if m > _AGENTS else "none"


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="add the baseline at 3 × 7, 3 × 9 and 4 × 9: minutes each")
    parser.add_argument("--largest", action="store_true", help=f"find the largest size finished in {_MINUTE} s")
    parser.add_argument("--limit", type=float, default=1800, help="seconds for each run")
    parser.add_argument("--baseline", type=int, metavar="M", help="only solve the baseline, with M items")
    parser.add_argument("--pmms-loop", action="store_true", help="only run the plain loop for pmms")
    options = parser.parse_args(argv)
    if options.pmms_loop:
        sys.exit(_plain_pmms_loop())
    if options.baseline is not None:
        sys.exit(_solve_baseline(options.baseline))
    print_table(
        ["Additive efx", "choreproof", "s", "MB", "Baseline", "s", "MB", "Times faster"],
        (_side_by_side(m, options.limit) for m in ((6, 7) if options.long else (6,))),
    )
    print_table(["efx", "Verdict", "s", "MB"], _classes(_CLASSES + _LONG_CLASSES * options.long, options.limit))
    print_table(["Instance", "Claims", "Verdict", "s", "MB"], _instances(options.limit))
    print_table(["pmms, 3 × 9 goods", "Verdict", "s", "MB"], _pmms(options.limit))
    if options.largest:
        rows = ([who, _largest(who)] for who in ("choreproof", "baseline"))
        print_table(["Additive efx", f"Largest size in {_MINUTE} s"], rows)


if __name__ == "__main__":
    main()
