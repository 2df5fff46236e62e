"""What programs may rely on, read from whichever choreproof is installed.

Run by a release's own Python, with its commit as the argument, it writes that release's promises and stored files here.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import typing
from pathlib import Path

from choreproof import cli

HERE = Path(__file__).parent
FILES = HERE / "files"
PACKAGES = ("choreproof", "choreproof.cli", "choreproof.properties", "choreproof.reference")

RECORDED = "prove efx-lpt --claim efx -n 2 -m 2 --resume record.db"
COMMANDS = [
    "prove efx-lpt -n 2 -m 2 --edge-sizes",
    "prove efx-lpt --claim efx -n 2 -m 2 --engine model",
    "prove mine.py:all_to_first --claim efx --claim ef1 --claim ef --claim prop --claim mms --claim po --claim cost:1"
    " --claim gap:0 -n 2 -m 2",
    "prove mine.py:crashes --claim efx -n 2 -m 2",
    "prove efx-lpt -n 9 -m 30 --timeout 0.001",
    "fuzz efx-lpt -n 2 -m 3 --examples 5 --seed 1",
    "fuzz mine.py:all_to_first --claim ef1 -n 2 -m 3",
    "exists --claim efx -n 2 -m 2",
    "exists --claim ef -n 2 -m 2",
    "exists chores.json --claim efx",
    "ratio mine.py:all_to_first --of mms -n 2 -m 2",
    "allocate chores.json --trace",
    "allocate bids.csv --free yes",
    "check chores.json allocation.csv --claim efx --claim ef",
    "audit --timeout 0.001",
    "prove no-such-target --claim efx",
]


def parameters(function):
    """Each as its name, kind and default. `**options` is spelt out."""
    try:
        declared = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    found = []
    for parameter in declared:
        if typing.get_origin(parameter.annotation) is typing.Unpack:
            [options] = typing.get_args(parameter.annotation)
            found += [f"{name} KEYWORD_ONLY optional" for name in options.__annotations__]
        else:
            default = "required" if parameter.default is parameter.empty else "optional"
            is_plain = type(parameter.default) in (bool, int, str)
            found.append(f"{parameter.name} {parameter.kind.name} {repr(parameter.default) if is_plain else default}")
    return found


def attributes(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("choreproof")]
    names = {name for base in ours for name in vars(base)}
    names |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    return sorted(name for name in names if not name.startswith("_"))


def names():
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            value = getattr(package, name)
            found[f"{package.__name__}.{name}"] = {
                "parameters": [] if name == "Verdict" else parameters(value),
                "attributes": attributes(value) if isinstance(value, type) else [],
            }
    return found


def flags():
    return {
        name: {
            flag: list(getattr(option.type, "choices", ())) for option in command.params for flag in spellings(option)
        }
        for name, command in cli.choreproof.commands.items()
    }


def spellings(option):
    return [flag for flag in (*option.opts, *option.secondary_opts) if flag.startswith("-")]


def run(command):
    """The exit status, and the JSON that was printed."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            cli.main([*command.split(), "--json"])
        except SystemExit as end:
            return end.code, json.loads(printed.getvalue() or "{}")


def keys(data, path=""):
    """The path to each key."""
    if isinstance(data, dict):
        return {found for key, value in data.items() for found in (f"{path}.{key}", *keys(value, f"{path}.{key}"))}
    if isinstance(data, list):
        return {found for value in data for found in keys(value, f"{path}[]")}
    return set()


def _store_files():
    test = "import choreproof, mine\ndef test(): choreproof.prove(lambda c: mine.rare(c), 'ef1', n=2, m=2).require()"
    Path("test_mine.py").write_text(test)
    subprocess.run([sys.executable, "-m", "pytest", "-q"], stdout=subprocess.DEVNULL)
    shutil.copytree("counterexamples", FILES / "counterexamples", dirs_exist_ok=True)
    for kind in ("json", "csv"):
        run(f"allocate chores.json --output allocation.{kind}")
    Path("report.json").write_text(json.dumps(run("prove mine.py:rare --claim ef1 -n 2 -m 2")[1]) + "\n")
    run(RECORDED)
    with contextlib.closing(sqlite3.connect("record.db", isolation_level=None)) as record:
        record.executescript("DELETE FROM sources; VACUUM")  # they are paths on the machine that wrote it
    for name in ("allocation.json", "allocation.csv", "report.json", "record.db"):
        shutil.copy(name, FILES)


def _outcome(command):
    status, data = run(command)
    return {"status": status, "keys": sorted(keys(data))}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for given in ("mine.py", "chores.json", "bids.csv"):
            shutil.copy(FILES / given, given)
        _store_files()
        promises = {"names": names(), "flags": flags(), "commands": {c: _outcome(c) for c in COMMANDS}}
    (HERE / f"promises-{sys.argv[1]}.json").write_text(json.dumps(promises, indent=1) + "\n")
