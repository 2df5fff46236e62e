"""Runs the speed benchmarks one after another. Each is also a command of its own, with more options."""

import argparse
import importlib
import os
import platform

TOPICS = (
    "proofs",
    "releases",
    "goods",
    "fuzzing",
    "machines",
    "existence",
    "certificates",
    "allocation",
    "partitions",
    "workers",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.parse_args()
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
for topic in TOPICS:
    print(f"## {topic}\n", flush=True)
    importlib.import_module(f"benchmarks.{topic}").main([])
