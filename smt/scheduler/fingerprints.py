"""Telling whether code is the same as when some progress was saved."""

import hashlib
import os
import sys
import sysconfig
from functools import cache
from itertools import count
from pathlib import Path

import choreproof.properties
import choreproof.reference
import choreproof.smt
from choreproof.properties.errors import InputError
from choreproof.properties.targets import Target

_STANDARD = sysconfig.get_paths()["stdlib"]
_PACKAGES = [Path(package.__path__[0]) for package in (choreproof.reference, choreproof.properties, choreproof.smt)]
# Which of these are loaded varies with the command. The record still notices a change to one that was.
_OURS_OR_INSTALLED = (
    *(f"{folder}{os.sep}" for folder in (*_PACKAGES, choreproof.__path__[0])),
    *(sysconfig.get_paths()[key] for key in ("purelib", "platlib", "scripts")),
)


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
    from importlib.metadata import version

    sources = [file for package in _PACKAGES for file in sorted(package.rglob("*.py"))]
    return digest(repr([version("choreproof"), version("z3-solver"), sys.version_info[:2], *map(file_digest, sources)]))


def fingerprint(target: Target) -> str:
    """The function, the values that it refers to, and which file each import found. Call it in a worker."""
    import uuid
    from unittest.mock import patch

    target.function  # noqa: B018 - a target that does not load is an error, unlike one that does not pickle
    serial = count()
    try:
        # cloudpickle tags each class with a random id.
        with patch("uuid.uuid4", lambda: uuid.UUID(int=next(serial))):
            values = digest(target.parcel())
    except InputError:
        if not isinstance(target.source, str):
            raise
        values = ""
    imported = sorted(item for item in ModuleWatch().news().items() if not item[0].startswith(_OURS_OR_INSTALLED))
    return digest(repr([target.name, target.epsilon, values, imported, sys.path]))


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
