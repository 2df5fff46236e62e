"""Runs the README's and the manual's examples.

In a console block, `...` stands for lines, or part of a line, that are left out. A page with blocks such as
```python title="rota.py"``` is followed from top to bottom in one folder, and each of those is saved as a file.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in (ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md")))
}
WALKTHROUGHS = [page for page, text in PAGES.items() if "```python title=" in text]


def blocks_of(page):
    return re.findall(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', PAGES[page], re.DOTALL | re.MULTILINE)


def blocks(wanted):
    found = []
    for page in (page for page in PAGES if page not in WALKTHROUGHS):
        texts = [text for language, _, text in blocks_of(page) if language == wanted]
        found += [pytest.param(text, id=f"{page.stem}-{number}") for number, text in enumerate(texts, 1)]
    return found


@pytest.fixture
def python(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("test_*"))
    return lambda *arguments: subprocess.run(
        [sys.executable, "-B", *arguments], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )


def run_commands(block, python):
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        program, *arguments = shlex.split(command)
        assert program in ("choreproof", "pytest")
        done = python("-m", program, *arguments)
        assert done.returncode in (0, 1) or shown, done.stderr
        printed = iter((done.stdout + done.stderr).splitlines())
        for line in (line for line in shown if line.strip() not in ("", "...")):
            pattern = re.compile(".*".join(map(re.escape, line.split("..."))))
            assert any(map(pattern.fullmatch, printed)), f"{line!r} is not in\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize("block", blocks("console"))
def test_commands_print_what_is_shown(block, python):
    run_commands(block, python)


@pytest.mark.parametrize("block", blocks("python"))
def test_python_examples_run(block, python, tmp_path):
    calls = "".join(f"\n{name}()" for name in re.findall(r"^def (test_\w+)\(\)", block, re.MULTILINE))
    (tmp_path / "example.py").write_text(block + calls, encoding="utf-8")
    done = python("example.py")
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("page", WALKTHROUGHS, ids=lambda page: page.stem)
def test_a_reader_can_follow_it(page, python, tmp_path):
    for language, name, text in blocks_of(page):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif language == "console":
            run_commands(text, python)


def test_the_readme_shows_the_allocator_that_it_refutes():
    assert (ROOT / "examples" / "greedy.py").read_text() in PAGES[ROOT / "README.md"]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```", "", PAGES[page], flags=re.DOTALL | re.MULTILINE)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / file if file else page
        assert linked.exists()
        assert not anchor or anchor in anchors(linked)
