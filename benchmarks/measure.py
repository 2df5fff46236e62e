"""Timing whole processes, and printing the tables."""

import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import psutil

CHOREPROOF = [sys.executable, "-m", "choreproof"]


class Measured(NamedTuple):
    seconds: float
    peak_mb: float  # of the process and its children together, sampled
    status: int
    stdout: str
    finished: bool  # within the limit


def measure(command: Sequence[str], limit: float) -> Measured:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = psutil.Popen(command, stdout=output, stdin=subprocess.DEVNULL)
        peak, finished, sampled = 0, True, 0.0
        while process.poll() is None:
            elapsed = time.perf_counter() - start
            with contextlib.suppress(psutil.Error):
                if elapsed > limit:
                    finished = False
                    for member in [*process.children(recursive=True), process]:
                        member.kill()
                elif elapsed - sampled > min(0.25, 0.02 + elapsed / 10):
                    sampled = elapsed
                    peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
            time.sleep(0.004)
        seconds = time.perf_counter() - start
        output.seek(0)
        return Measured(seconds, peak / 2**20, process.returncode, output.read(), finished)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time as each is measured."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
