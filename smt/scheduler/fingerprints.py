"""Telling whether code is the same as when some progress was saved."""

import hashlib
import os
import sys
import sysconfig
from functools import cache
from importlib.metadata import version
from pathlib import Path

import choreproof.properties
import choreproof.reference
import choreproof.smt
from choreproof.properties.targets import Target

_STANDARD = sysconfig.get_paths()["stdlib"]


def digest(data: str | bytes) -> str:
    return hashlib.sha256(data.encode(errors="backslashreplace") if isinstance(data, str) else data).hexdigest()


def file_digest(path: str | Path) -> str:
    try:
        return digest(Path(path).read_bytes())
    except OSError:
        return "missing"


@cache
def own_fingerprint() -> str:
    """choreproof's version and source, and the versions of Python and z3."""
    packages = (choreproof.reference, choreproof.properties, choreproof.smt)
    sources = [file for package in packages for file in sorted(Path(package.__path__[0]).rglob("*.py"))]
    return digest(repr([version("choreproof"), version("z3-solver"), sys.version_info[:2], *map(file_digest, sources)]))


def fingerprint(target: Target) -> str:
    """The function with the values that it closes over, and where its imports are looked for."""
    return digest(target.parcel() + repr(sys.path).encode(errors="backslashreplace"))


class ModuleWatch:
    """Reports the files of the modules that a process has imported, each once, so late imports are seen too."""

    def __init__(self) -> None:
        self._seen: set[str] = set()

    def news(self) -> dict[str, str]:
        files = {}
        for name in sys.modules.keys() - self._seen:
            self._seen.add(name)
            file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
            if isinstance(file, str) and not (file.startswith(_STANDARD) and "site-packages" not in file):
                files[os.path.abspath(file)] = file_digest(file)
        return files
