import re
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from choreproof.core.instance import Instance
from choreproof.core.numbers import INF
from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness
from choreproof.reports.contents.excerpts import excerpt
from choreproof.reports.contents.exhibits import Exhibit
from choreproof.reports.html.results_page import as_page
from choreproof.reports.latex import as_latex
from choreproof.reports.names import printable
from choreproof.reports.phrases import scope_text
from choreproof.reports.report import InstanceReport, Report
from choreproof.reports.text.results_text import as_text, result_text
from tests import twins
from tests.choreproof import sample_reports as samples

pytestmark = pytest.mark.without("challenge", "new_process")

REFUTATION = """\
refuted  efx  (2 agents, 3 items, restricted costs)

            e1   e2   e3
  agent 1  [ 2]   1  [ 0]
  agent 2    2  [ 0]   1

  Agent 1 still pays 2 without e3, but would pay 1 for agent 2's bundle."""


def test_a_refutation_is_a_heading_a_table_and_a_sentence():
    assert as_text(samples.refutation()) == repr(samples.refutation()) == REFUTATION


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("\x1b]0;title\a", r"\x1b]0;title\x07"),
        ("a\r\nb\tc", r"a\r\nb\tc"),
        ("\x9b2J\x7f", r"\x9b2J\x7f"),
        ("a\u202eb\u2028", r"a\u202eb\u2028"),
        ("\udcff", r"\udcff"),
        ("Zoë\u00a0李 می\u200cر [red]", "Zoë\u00a0李 می\u200cر [red]"),
    ],
)
def test_only_what_a_terminal_would_obey_is_spelt_out(name, shown):
    assert printable(name) == shown


def test_names_stay_text():
    lines = as_text(samples.awkward(), 200).split("\n")
    assert all(map(str.isprintable, lines))
    for name in samples.SHOWN_NAMES:
        assert any(line.startswith(f"  {name} ") for line in lines)


def test_wide_characters_keep_the_columns_straight():
    text = as_text(samples.refutation(replace(samples.SMALL, agents=("李雷", "Anna"))))
    assert "  李雷  [ 2]   1  [ 0]\n  Anna    2  [ 0]   1" in text


@pytest.mark.parametrize(
    ("scope", "text"),
    [
        (Scope("binary", 3, 5), "up to 3 × 5, binary costs"),
        (Scope("binary", 3), "up to 3 × any m, binary costs"),
        (Scope("binary", all_sizes=True, ties="every tie-break"), "all sizes, binary costs, every tie-break"),
        (Scope("graph", 2, 1, one_instance=True), "this instance, 2 agents, 1 item, graph costs"),
        (Scope("binary", 2, 2, edge_sizes=True), "up to 2 × 2, binary costs, with one agent and no items too"),
    ],
)
def test_scope(scope, text):
    assert scope_text(scope) == text


def test_a_proof_lists_its_assumptions_and_warning():
    scope = Scope("binary", 2, 2, assumptions=("this", "that"))
    lines = result_text(Result("ef1", Verdict.PROVED, "code", scope, warning="trivial")).split("\n")
    assert lines == [
        "proved  ef1  (up to 2 × 2, binary costs)",
        "  Assumes: this",
        "  Assumes: that",
        "  Warning: trivial",
    ]


def test_a_proof_of_existence_does_not_read_as_one_about_an_algorithm():
    assert "Every instance" in result_text(Result("efx", Verdict.PROVED, "exists", Scope("graph", 4, 5)))


def test_sampling_gives_its_count_and_seed_and_is_no_proof():
    text = result_text(Result("ef1", Verdict.TESTED, "fuzz", Scope("binary", 4, 9, examples=500, seed=0)))
    assert "500 samples (seed 0)" in text
    assert "prove" not in text and "proof" not in text


@pytest.mark.parametrize(
    ("details", "line"),
    [
        ({"finished": ((2, 5), (3, 3))}, "Finished: up to 2 × 5 and up to 3 × 3."),
        ({"finished": ()}, "Finished: no size."),
        ({"examples": 250, "seed": 1}, "Finished: 250 samples (seed 1)."),
        ({"certified_factor": Fraction(11, 10)}, "Certified: mms:11/10."),
    ],
)
def test_unknown_says_why_and_what_was_finished(details, line):
    text = result_text(Result("mms", Verdict.UNKNOWN, "code", Scope("binary", 3, 5, **details), reason="out of time"))
    assert text.split("\n")[1:] == ["  Reason: out of time", f"  {line}"]


def test_a_traceback_keeps_its_lines_and_loses_its_escapes():
    witness = Witness("raised", "The target raised {detail}.", detail="Oops")
    example = Counterexample(samples.SMALL, None, witness, traceback="Traceback:\n  here\nOops: \x1b[2J\n")
    text = result_text(Result("efx", Verdict.REFUTED, "code", Scope("binary", 2, 3), example))
    assert text.endswith("The target raised Oops.\n\n  Traceback:\n    here\n  Oops: \\x1b[2J")


def test_a_large_instance_shows_only_what_the_witness_concerns():
    lines = result_text(samples.crowd().results[0]).split("\n")
    assert lines[2].split() == ["e501", "e600"]
    assert [line[:11] for line in lines[3:6]] == ["  agent 501", "  agent 600", ""]
    assert "  Showing 2 of 600 agents and 2 of 600 items." in lines


@pytest.mark.parametrize("claim", ["po", "cost:1", "gap:0"])
def test_waste_is_shown_with_the_holder_and_an_agent_who_would_not_pay(claim):
    costs = [[1] * 20 for _ in range(20)]
    costs[17][9] = 0
    example = samples.judged(Instance.of(costs), tuple((e,) for e in range(20)), claim).counterexample
    shown = excerpt(Exhibit.of(example), 5, 5)
    assert (shown.agents, shown.items) == ([9, 17], [9])


def test_a_wide_table_continues_below_and_loses_nothing():
    instance = Instance.of([range(1000, 1030)] * 2)
    text = as_text(samples.refutation(instance, (tuple(range(30)), ())), 80)
    assert max(map(len, text.split("\n"))) <= 80
    assert all(text.count(f"[{cost}]") == 1 for cost in range(1000, 1030))


def test_an_allocation_that_exists_is_shown_even_without_items():
    found = InstanceReport((samples.judged(samples.SMALL, ((0,), (1, 2))),), samples.SMALL, ((0,), (1, 2)))
    assert as_text(found).endswith("  agent 2    2  [ 0] [ 1]")
    empty = Instance.of([[]])
    assert as_text(InstanceReport((samples.judged(empty, ((),)),), empty, ((),))).endswith("  agent 1")
    assert as_text(Report(())) == ""


def test_an_allocation_comes_before_its_verdicts():
    text = as_text(samples.with_steps())
    assert 0 < text.index("Social cost 3") < text.index("proved  efx")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((Fraction(3, 2), True), "is exactly 3/2, attained"),
        ((2, False), "is 2, approached but never attained"),
        ((INF, True), "unbounded: the instance below divides a positive cost by 0"),
        ((INF, False), "unbounded: the instance below is one of a family"),
        ((2, True, Verdict.UNKNOWN), "is at least 2"),
    ],
)
def test_ratio(arguments, words):
    text = as_text(samples.worst_case(*arguments))
    assert words in text
    assert "agent 1  [ 2]   1  [ 0]" in text


@pytest.mark.parametrize("width", [100, 80])
def test_the_audit_fits_and_marks_surprises(width):
    text = as_text(samples.audit(), width)
    lines = text.split("\n")
    assert max(map(len, lines)) <= width
    assert "proved   induction: all sizes; model: 3 × 6" in text
    assert (
        "tested   fuzz: 200 samples (seed 7)" in text
        and "z3: 2 × any m (additive)" in text
        and "z3: one instance" in text
    )
    assert [line.split()[1] for line in lines if line.startswith("!")] == ["stopped", "stopped:"]
    assert "expected proved, but it is unknown: out of time" in text
    assert "7 of 8 claims ended as expected." in lines
    assert text.count("assumptions") == 1
    assert text.endswith("finding.")


def test_reports_load_no_solver():
    code = (
        "import sys, choreproof.reports.text.results_text, choreproof.reports.html.results_page,"
        " choreproof.reports.latex;"
        "print({'z3', 'hypothesis', 'crosshair', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"min_n": 3}, "(3 agents, up to 5 items, additive costs)"),
        ({"min_n": 1, "min_m": 4}, "(1 to 3 agents, 4 to 5 items, "),
        ({"positive": True}, "positive additive costs"),
        ({"assume": "My.py:small"}, "where My.py:small is true"),
        ({"goods": True}, "additive values of goods"),
        ({"numbers": "exact"}, "Numbers: ints and Fractions; floats are not covered."),
        ({"numbers": "integer"}, "Numbers: ints only"),
        ({"numbers": "float"}, "Numbers: floats."),
        ({"arithmetic": "real"}, "in real arithmetic"),
        ({"agent_types": 2, "item_types": 4}, "at most 2 different rows and 4 different columns"),
        ({"reductions": ("rows are sorted",)}, "Reduction: rows are sorted"),
        ({"item_types": 1}, "at most 1 different column)"),
    ],
)
@pytest.mark.parametrize("write", [as_text, as_latex, as_page])
def test_every_report_states_the_scope(details, words, write):
    written = write(Report((Result("ef1", Verdict.PROVED, "code", Scope("additive", 3, 5, **details)),)))
    assert words.strip("()") in written


@pytest.mark.parametrize("claim", twins.GOODS_CLAIMS)
def test_goods_are_valued_and_not_paid_for(claim):
    report = samples.refutation(Instance.of([[1, 1, 1, 1], [0, 1, 2, 1]]), ((), (0, 1, 2, 3)), claim, goods=True)
    for written in (as_text(report), as_latex(report), re.sub("<[^>]*>", " ", as_page(report).split("</style>")[1])):
        assert "refuted" in written and "value" in written
        assert not re.search(r"\b(pay|cost|chore\b)", written, re.IGNORECASE)


def test_floats_are_shown_as_floats_and_rounding_is_named():
    costs = [[Fraction("0.1"), Fraction("0.2"), 1], [10**16, 1, 1]]
    [result] = samples.refutation(Instance.of(costs), ((0, 1, 2), ()), "prop").results
    example = replace(result.counterexample, floats=True, witness=replace(result.counterexample.witness, rounding=True))
    report = Report((replace(result, counterexample=example),))
    assert "  agent 1  [  0.1] [0.2] [1.0]\n  agent 2   1e+16   1.0   1.0" in as_text(report)
    for written in (as_text(report), as_latex(report), as_page(report)):
        assert "pays 1.3, but an equal part of all the items would cost her 0.65." in written
        assert "rounding alone causes this failure" in written and "1e+16" in written


def test_equal_rows_and_columns_are_shown_once():
    assert as_text(samples.without_allocation(samples.TYPED)).split("\n")[2:7] == [
        "                 e1 (×3)   e4 (×5)   e9 (×5)",
        "  agent 1 (×2)        20         1         7",
        "  agent 3 (×2)        20         7         1",
        "",
        "  A row or column with a count stands for that many equal ones.",
    ]
    assert r"agent 3 ($\times 2$) & $20$ & $7$ & $1$ \\" in as_latex(samples.without_allocation(samples.TYPED))


def test_equal_rows_that_lie_apart_are_named_and_latex_keeps_their_order():
    report = samples.without_allocation([samples.TYPED[i] for i in (0, 2, 1, 3)])
    assert "not side by side: agent 1, agent 3; agent 2, agent 4." in as_text(report, 200)
    assert all(f"agent {i} & " in as_latex(report) for i in (1, 2, 3, 4))


@pytest.mark.parametrize(
    "report",
    [
        samples.without_allocation([[1] * 9] * 3),
        samples.without_allocation([[1, 1, *range(2, 11)], [1, 1, *range(3, 12)], [0] * 11]),
        samples.without_allocation(samples.TYPED, "raised"),
        samples.refutation(Instance.of(samples.TYPED), (tuple(range(13)), (), (), ())),
    ],
    ids=["small", "hardly shorter", "a crash", "an allocation"],
)
def test_other_tables_are_left_to_be_pasted(report):
    assert "(×" not in as_text(report)
