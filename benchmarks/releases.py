"""The same proofs under each released commit and the working tree. The exit status is 1 if any got slower."""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import CHOREPROOF, print_table

ROOT = Path(__file__).parents[1]
RELEASES = ("357645d", "5e59b84")

# A time counts as slower once it passes both. The seconds cover checks of fixed size that older releases lack.
FACTOR, SECONDS = 1.25, 1.0

TURNS = "--claim ef1 --costs additive -n 3 -m 6"
SPELLINGS, PAPER_STYLE = (f"{ROOT / 'benchmarks' / name}.py" for name in ("spellings", "paper_style"))
QUESTIONS = {
    **{
        f"{SPELLINGS}:turns_{way}": TURNS
        for way in ("by_min", "by_default_argument", "by_first_of_sorted", "by_pairs", "by_nsmallest", "by_loop")
    },
    f"{SPELLINGS}:turns_in_a_set": TURNS,
    f"{SPELLINGS}:turns_of_objects": TURNS,
    **{
        f"{SPELLINGS}:turns_by_{way}": "--claim ef1 --costs additive -n 3 -m 4"
        for way in ("rankings", "deques", "tuples", "heaps")
    },
    f"{SPELLINGS}:envy_cycles_by_networkx": "--claim ef1 --costs additive -n 3 -m 5",
    f"{SPELLINGS}:longest_first_by_index": "--claim efx --costs identical -n 3 -m 6",
    f"{SPELLINGS}:longest_first_by_sorting_again": "--claim efx --costs identical -n 3 -m 6",
    f"{SPELLINGS}:cut_and_choose_by_names": "--claim efx --costs additive -n 2 -m 5",
    f"{SPELLINGS}:best_split_by_states": "--claim mms --costs identical -n 2 -m 4",
    f"{PAPER_STYLE}:numpy_round_robin": "--claim ef1 --costs additive -n 3 -m 5",
    f"{PAPER_STYLE}:named_round_robin": "--claim ef1 --costs additive -n 3 -m 5",
    f"{PAPER_STYLE}:heap_longest_first": "--claim efx --costs identical -n 3 -m 5",
    f"{ROOT / 'examples' / 'textbook.py'}:top_trading_chores": "--claim ef1 --costs additive -n 3 -m 5",
    **dict.fromkeys(("efx-lpt", "efx-mms"), "--claim efx -n 3 -m 5"),
}


class Timing(NamedTuple):
    verdict: str
    seconds: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f}" + ("" if self.verdict == "proved" else f" ({self.verdict})")


def checkout(commit: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"git cannot read the commit {commit}: {archive.stderr.decode().strip()}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / commit, filter="data")
    return folder / commit


def prepare(tree: Path) -> None:
    """Compile it, so that no tree pays for that, and make sure that it is the one that runs."""
    packages = ("choreproof", "core", "properties", "reference", "smt")
    subprocess.run([sys.executable, "-m", "compileall", "-q", *packages], cwd=tree, check=True)
    found = _run([sys.executable, "-c", "import choreproof; print(choreproof.__file__)"], tree)
    if not Path(found.strip()).resolve().is_relative_to(tree.resolve()):
        sys.exit(f"Python imports {found.strip()} in place of the package in {tree}")


def _run(command: list[str], tree: Path) -> str:
    environment = os.environ | {"PYTHONPATH": str(tree)}
    return subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True).stdout


def timed(tree: Path, target: str, options: argparse.Namespace) -> Timing:
    clock = (lambda: sum(os.times()[2:4])) if options.cpu else time.perf_counter
    limits = ["--timeout", str(options.timeout), "--jobs", str(options.jobs)]
    started = clock()
    printed = _run([*CHOREPROOF, "prove", target, *QUESTIONS[target].split(), *limits, "--json"], tree)
    return Timing(json.loads(printed)["results"][0]["verdict"] if printed else "error", clock() - started)


def is_slower(now: Timing, released: Timing) -> bool:
    too_long = now.seconds > max(FACTOR * released.seconds, released.seconds + SECONDS)
    return released.verdict == "proved" and (now.verdict != "proved" or too_long)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the allocators whose name contains one of these")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each proof")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--cpu", action="store_true", help="compare seconds of CPU, as on a busy machine")
    options = parser.parse_args(argv)
    names = {target: target.rpartition(":")[2] for target in QUESTIONS}
    chosen = [target for target in QUESTIONS if any(part in names[target] for part in options.names or [""])]
    if not chosen:
        parser.error(f"no allocator has such a name: choose from {', '.join(names.values())}")
    slower = []

    def rows(trees):
        for target in chosen:
            *released, now = (timed(tree, target, options) for tree in trees)
            faster = [commit for commit, timing in zip(RELEASES, released) if is_slower(now, timing)]
            slower.extend(faster[:1])
            yield names[target], f"`{QUESTIONS[target]}`", *released, now, ", ".join(faster)

    with tempfile.TemporaryDirectory() as folder:
        trees = [*(checkout(commit, Path(folder)) for commit in RELEASES), ROOT]
        for tree in trees:
            prepare(tree)
        print_table(["Allocator", "prove", *RELEASES, "Working tree", "Slower than"], rows(trees))
    print(f"{len(slower)} of {len(chosen)} got slower\n")
    return int(bool(slower))


if __name__ == "__main__":
    sys.exit(main())
