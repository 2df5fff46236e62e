import shutil
import subprocess
from dataclasses import replace

import pytest

from choreproof.reports.latex import as_latex
from choreproof.reports.report import Report
from tests.choreproof import sample_reports as samples

pytestmark = pytest.mark.without("challenge", "new_process")

TABLE = r"""
\begin{tabular}{lccc}
  \toprule
   & $e_{1}$ & $e_{2}$ & $e_{3}$ \\
  \midrule
  agent 1 & \fbox{$2$} & $1$ & \fbox{$0$} \\
  agent 2 & $2$ & \fbox{$0$} & $1$ \\
  \bottomrule
\end{tabular}
"""


@pytest.mark.parametrize("kind", [samples.refutation, samples.worst_case, samples.audit])
def test_the_instance_is_a_booktabs_table_with_the_allocation_boxed(kind):
    assert as_latex(kind()).count(TABLE) == 1


def test_each_counterexample_has_a_table():
    assert as_latex(Report(samples.refutation().results * 2)).count(TABLE) == 2


def test_without_an_instance_there_are_only_comments():
    lines = as_latex(Report(samples.with_steps().results)).splitlines()
    assert all(line.startswith("% ") for line in lines)
    assert lines[-1] == "% There is no instance to show."


@pytest.mark.parametrize(
    ("name", "spelt"),
    [
        ("a_b & c", r"a\_b \& c"),
        ("[red]", "{[}red{]}"),
        ("*x", "{*}x"),
        ("<b>", r"\textless{}b\textgreater{}"),
        (r"\x{50%}", r"\textbackslash{}x\{50\%\}"),
        ("a--b", r"a-\mbox{}-b"),
        ("Zoe\u0308 李", r"Zoë \charorcode{李}{674E}"),
    ],
)
def test_names_stay_text(name, spelt):
    assert f"\n  {spelt} & " in as_latex(samples.refutation(replace(samples.SMALL, agents=("a", name))))


def test_a_name_cannot_leave_a_comment():
    latex = as_latex(samples.refutation(replace(samples.SMALL, agents=("a\n\\stop", "b\r\\stop"))))
    assert not any(r"\stop" in line for line in latex.splitlines() if not line.startswith("%"))


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex and pdftotext")
def test_it_compiles_and_the_names_come_out(tmp_path):
    latin_1 = "".join(map(chr, range(32, 256)))
    everything = samples.refutation(replace(samples.SMALL, agents=(latin_1, "b")))
    reports = [samples.awkward(), samples.graph(), samples.crowd(), samples.audit(), everything]
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text("\n".join([preamble, *map(as_latex, reports), r"\end{document}"]), "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace", timeout=120)
    if ".sty' not found" in done.stdout:
        pytest.skip("needs the LaTeX packages booktabs and lmodern")
    assert done.returncode == 0, done.stdout
    text = subprocess.run(["pdftotext", "t.pdf", "-"], cwd=tmp_path, capture_output=True, encoding="utf-8").stdout
    for name in ("<b>", "a_b & c", "[red]", "*star", "[U+674E]", r"$x$ \input{y}", "Showing 2 of 600 agents"):
        assert name in text
