import ast
import graphlib
import sys
import tomllib
from pathlib import Path

import pytest

import choreproof

ROOT = Path(__file__).parents[1]
LAYERS = ["reference", "core", "properties", "smt"]


def sources():
    links = [ROOT / "choreproof" / layer for layer in LAYERS]
    found = (path for top in [*LAYERS, "choreproof"] for path in (ROOT / top).rglob("*.py"))
    return [path for path in found if not any(map(path.is_relative_to, links))]


def module_of(path):
    parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part not in ("choreproof", "__init__")]
    return ".".join(["choreproof", *parts])


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            name = ast.unparse(node.args[0]).removeprefix("f").strip("'")
            if name.startswith("choreproof"):
                yield name


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    used = {name for path in (ROOT / layer).rglob("*.py") for name in imports(path)}
    ours = {".".join(name.split(".")[:2]) for name in used if name.split(".")[0] == "choreproof"}
    assert ours <= {f"choreproof.{lower}" for lower in LAYERS[: LAYERS.index(layer) + 1]}


def test_no_files_import_each_other_in_a_circle():
    files = {module_of(path): path for path in sources()}

    def home(name):
        return name if name in files else name.rpartition(".")[0]

    # The front page names everything, and loads each name only when it is used.
    graph = {name: set(map(home, imports(path))) - {name, "choreproof"} for name, path in files.items()}
    assert "choreproof.core.errors" in graph["choreproof.core.numbers"]
    graphlib.TopologicalSorter(graph).prepare()


def test_the_reference_needs_only_the_standard_library():
    used = {name.split(".")[0] for path in (ROOT / "reference").glob("*.py") for name in imports(path)}
    assert used - sys.stdlib_module_names == {"choreproof"}


def test_the_checkers_share_nothing_with_the_algorithms():
    files = [*(ROOT / "properties" / "checkers").glob("*.py"), *(ROOT / "properties" / "shares").glob("*.py")]
    assert len({path.parent for path in files}) == 2
    assert not [name for path in files for name in imports(path) if name.startswith("choreproof.reference")]


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    assert set(listed) == {module_of(path) for path in sources() if path.name == "__init__.py"}


@pytest.mark.parametrize(
    "package",
    [choreproof, *(__import__(f"choreproof.{layer}", fromlist=["*"]) for layer in ("reference", "properties"))],
)
def test_every_public_name_loads(package):
    assert all(getattr(package, name) is not None for name in package.__all__)
