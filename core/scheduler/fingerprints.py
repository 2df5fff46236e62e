"""Telling whether code is the same as when some progress was saved."""

import hashlib
import os
import sys
import sysconfig
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from choreproof.core.errors import InputError
from choreproof.core.scheduler.pickling import parcel
from choreproof.core.targets import Target
from choreproof.core.user_code import Predicate


def _folder_of(package: str) -> Path:
    """Found without importing it, since `core` must not depend on the packages above it."""
    spec = find_spec(package)
    assert spec, f"{package} is not installed"
    return Path(str(spec.origin)).parent


_STANDARD = sysconfig.get_paths()["stdlib"]
_TOP = _folder_of("choreproof")
_PACKAGES = [_folder_of(f"choreproof.{name}") for name in ("reference", "core", "properties", "smt")]
# Left out of `fingerprint`, as which of them are loaded varies with the command. `SourceWatch` still reports them.
_OURS_OR_INSTALLED = (
    *(f"{folder}{os.sep}" for folder in (*_PACKAGES, _TOP)),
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

    version_file = _TOP / "__init__.py"
    sources = [version_file, *(file for package in _PACKAGES for file in sorted(package.rglob("*.py")))]
    return digest(repr([version("z3-solver"), sys.version_info[:2], *map(file_digest, sources)]))


def fingerprint(code: Target | Predicate) -> str:
    """The function, the values that it refers to, and which file each import found. Call it in a worker."""
    function = code.function  # code that does not load is an error, unlike code that does not pickle
    try:
        values = digest(parcel(function, code.name, comparable=True))
    except InputError:
        if not isinstance(code.source, str):
            raise
        values = ""
    imported = sorted(
        item for item in SourceWatch().new_digests().items() if not item[0].startswith(_OURS_OR_INSTALLED)
    )
    options = (code.epsilon, code.weights, code.partial) if isinstance(code, Target) else None
    return digest(repr([code.name, options, values, imported, sys.path]))


class SourceWatch:
    """Reports each file that a worker has imported or read, once, so late imports and data files are seen too.

    Exported queries are reported too, so that if one is deleted its case is run again and rewrites it.
    """

    def __init__(self, export: Path | None = None) -> None:
        self._export = export
        self._modules: set[str] = set()
        self._reported: set[str] = set()
        self._opened: set[str] | None = None

    def start(self) -> None:
        if self._opened is None:
            self._opened = set()
            sys.addaudithook(self._on_event)

    def new_digests(self) -> dict[str, str]:
        files = set(self._opened or ())
        for name in sys.modules.keys() - self._modules:
            self._modules.add(name)
            if isinstance(file := getattr(sys.modules[name], "__dict__", {}).get("__file__"), str):
                files.add(os.path.abspath(file))
        files -= self._reported
        self._reported |= files
        return {file: file_digest(file) for file in files if _may_change(file)}

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if self._opened is None:
            return
        if event in ("os.link", "os.rename") and Path(os.fsdecode(arguments[1])).parent == self._export:
            self._opened.add(os.fsdecode(arguments[1]))
        elif event == "open":
            path, _, flags = arguments
            if not isinstance(path, int) and not flags & os.O_WRONLY:
                self._opened.add(os.path.abspath(os.fsdecode(path)))


def _may_change(file: str) -> bool:
    """A file that is missing counts, since the target may have looked for it."""
    is_standard = file.startswith(_STANDARD) and "site-packages" not in file
    is_special = file.startswith(("/proc/", "/sys/")) or (os.path.exists(file) and not os.path.isfile(file))
    return not (is_standard or is_special or "__pycache__" in file)
