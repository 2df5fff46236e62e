import ast
import sys
import tomllib
from pathlib import Path

import pytest

import choreproof

ROOT = Path(__file__).parents[1]
LAYERS = ["reference", "properties", "smt"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    used = {name for path in (ROOT / layer).rglob("*.py") for name in imports(path)}
    assert {name.split(".")[1] for name in used if name.startswith("choreproof.")} == {
        *LAYERS[: LAYERS.index(layer) + 1]
    }


def test_the_reference_needs_only_the_standard_library():
    used = {name.split(".")[0] for path in (ROOT / "reference").glob("*.py") for name in imports(path)}
    assert used - sys.stdlib_module_names == {"choreproof"}


def test_the_checkers_share_nothing_with_the_algorithms():
    files = [ROOT / "properties" / "checkers.py", *(ROOT / "properties" / "makespan").glob("*.py")]
    assert not [name for path in files for name in imports(path) if name.startswith("choreproof.reference")]


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    folders = [
        path.parent.relative_to(ROOT) for top in [*LAYERS, "choreproof"] for path in (ROOT / top).rglob("__init__.py")
    ]
    assert set(listed) == {
        ".".join(("choreproof", *folder.parts)).replace("choreproof.choreproof", "choreproof") for folder in folders
    }


@pytest.mark.parametrize(
    "package", [choreproof, *(__import__(f"choreproof.{layer}", fromlist=["*"]) for layer in LAYERS[:2])]
)
def test_every_public_name_loads(package):
    assert all(getattr(package, name) is not None for name in package.__all__)
