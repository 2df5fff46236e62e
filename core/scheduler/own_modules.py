"""Telling the user's modules, which she may have changed since their import, from installed ones."""

import os
import sys
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

_STANDARD = os.path.dirname(os.__file__) + os.sep
_NEVER_OWN = ("choreproof", "cloudpickle", "numpy", "z3")  # wherever they are installed


def own_modules() -> dict[str, ModuleType]:
    """A notebook's `__main__` is one, though it has no file."""
    return {name: module for name, module in list(sys.modules.items()) if name == "__main__" or _is_own(name, module)}


def _is_own(name: str, module: object) -> bool:
    # Asking a lazy module for an attribute would load it.
    names = object.__getattribute__(module, "__dict__") if issubclass(type(module), ModuleType) else {}
    file = names.get("__file__")
    if not (isinstance(file, str) and file.endswith(".py") and names.get("__name__") == name):
        return False
    return not (file.startswith(_STANDARD) or is_installed(file) or name.partition(".")[0] in _NEVER_OWN)


def is_installed(file: str) -> bool:
    """Whether it belongs to a package that an installer put in place, as pip does also with `--target`."""
    if "site-packages" in file or "dist-packages" in file:
        return True
    folders = (entry for entry in sys.path if isinstance(entry, str) and file.startswith(entry + os.sep))
    return any(file[len(folder) + 1 :].partition(os.sep)[0] in _installed_in(folder) for folder in folders if folder)


@cache
def _installed_in(folder: str) -> frozenset[str]:
    """The files and folders that the installer's records name."""
    names: set[str] = set()
    for record in Path(folder).glob("*.dist-info/RECORD"):
        with suppress(OSError):
            lines = record.read_text(encoding="utf-8", errors="replace").splitlines()
            names.update(line.partition(",")[0].partition("/")[0] for line in lines)
    return frozenset(names)


def is_importable(module: ModuleType) -> bool:
    """Whether a new interpreter would find this very file. One that is still being imported would call us again."""
    package = module.__name__.rpartition(".")[0]
    if module.__name__ == "__main__" or module.__spec__ is None or getattr(module.__spec__, "_initializing", False):
        return False
    if package:
        parent = sys.modules.get(package)
        path = getattr(parent, "__path__", [])
        found = parent and is_importable(parent) and PathFinder.find_spec(module.__name__, path)
    else:
        found = PathFinder.find_spec(module.__name__)
    return bool(found and found.origin == module.__spec__.origin)
