"""Runs the README's and the manual's examples. In a console block, `...` stands for lines that are left out."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    found = []
    for page in PAGES:
        texts = re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
        found += [pytest.param(text, id=f"{page.stem}-{number}") for number, text in enumerate(texts, 1)]
    return found


@pytest.fixture
def python(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return lambda *arguments: subprocess.run(
        [sys.executable, *arguments], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )


@pytest.mark.parametrize("block", blocks("console"))
def test_commands_print_what_is_shown(block, python):
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        program, *arguments = shlex.split(command)
        assert program == "choreproof"
        done = python("-m", "choreproof", *arguments)
        assert done.returncode in (0, 1) or shown, done.stderr
        printed = iter((done.stdout + done.stderr).splitlines())
        for line in shown:
            assert line.strip() in ("", "...") or line in printed, f"{line!r} is not in\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize("block", blocks("python"))
def test_python_examples_run(block, python, tmp_path):
    calls = "".join(f"\n{name}()" for name in re.findall(r"^def (test_\w+)\(\)", block, re.MULTILINE))
    (tmp_path / "example.py").write_text(block + calls, encoding="utf-8")
    done = python("example.py")
    assert done.returncode == 0, done.stderr


def test_the_readme_shows_the_allocator_that_it_refutes():
    assert (ROOT / "examples" / "greedy.py").read_text() in (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
