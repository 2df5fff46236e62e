"""What the readers say that they read, the options that settle it, and what they refuse to drop."""

import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

from choreproof import InputError, Instance, allocate, check, exists
from choreproof.allocation import balance
from choreproof.cli import main
from choreproof.core.scheduler.run import WATCHER
from choreproof.files import TableOptions, load_instance, read_input

CASES = Path(__file__).parent / "cases"
TWO, THREE = ((4, 0), (4, 3)), ((4, 0, 2), (4, 3, 2))
MATRIX = r"\begin{pmatrix} 4 & 0 \\ 4 & 3 \end{pmatrix}"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "input").write_text(text, "utf-8")
        return tmp_path / "input"

    return save


@pytest.fixture
def run(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code, *capsys.readouterr()

    return run


def tabular(*rows):
    return r"\begin{tabular}{ccc}" + r" \\ ".join(rows) + r"\end{tabular}"


def under(heading, top="& 1 & 2"):
    return tabular(rf"& \multicolumn{{2}}{{c}}{{{heading}}}", top, "P & 4 & 4", "Q & 0 & 3")


@pytest.mark.parametrize(
    ("name", "costs"),
    [
        ("player-I.csv", (*THREE, (0, 3, 2))),
        ("goodman.csv", ((4, 0, 1), (4, 3, 1))),
        ("spliddit-long.csv", ((600, 400), (300, 700))),
        ("pd-agentcol.csv", ((2.5, 4), (2.5, 0))),
        ("student-id.csv", (*TWO, (0, 3))),
        ("i-corner-ruled.tex", THREE),
        ("j-corner2.tex", TWO),
        ("span-agents-across.tex", THREE),
        ("count-3digit.txt", ((100, 400, 500), (300, 300, 400))),
        ("title-3digit.txt", ((100, 400, 500), (300, 300, 400))),
        ("exspace.tex", TWO),
        ("preamble-and.tex", TWO),
        ("matlab-newlines.txt", (*THREE, (0, 3, 2))),
        ("eps-replaced.tex", ((Fraction(101, 100), 2), (Fraction(101, 100), 0))),
        *((f"coi-{name}.csv", ((0, 1), (1, 0))) for name in ("empty-list", "none-declared", "unconflicted")),
        ("note-denial.csv", ((0, 1), (1, 0))),
    ],
)
def test_files_that_leave_no_doubt(name, costs):
    found = load_instance(CASES / name, notes=(notes := []))
    assert (found.costs, found.conflicts, notes) == (costs, set(), [])


@pytest.mark.parametrize(
    ("text", "costs", "warning"),
    [
        ((CASES / "ruled2.tex").read_text(), ((0, 1, 2), (3, 1, 2)), "add --header"),
        (under("Flatmates"), ((4, 4), (0, 3)), "add --agents columns"),
        ("Good,4,0\nLee,4,3", TWO, "add --header"),
        ("Worker,4,0\nManager,4,3", TWO[1:], "add --no-header"),
        ("Matrikel,a,b\n2041,4,0\n1007,4,3", ((2041, 4, 0), (1007, 4, 3)), "add --row-names"),
        ("Name,ID,mop\nKim,4,0\nLou,4,3", TWO, "--columns"),
        ("u,v,w\n1,1,4\n1,2,0\n2,1,4\n2,2,3", ((1, 1, 4), (1, 2, 0), (2, 1, 4), (2, 2, 3)), "--columns"),
        ("Agent 1,Agent 2\n4,4\n0,3\n2,2", THREE, "add --agents rows"),
        (",Kim,Lou\nmop,4,0\ndust,4,3", TWO, "add --agents columns"),
        (",a,b\nKim,4,0\nLou and Mo,4,3", TWO, "stands for several"),
        ("2 2\n4 0\n4 3", ((2, 2), *TWO), "matrix's size"),
        ("P,100 400\nQ,300 300", ((100400,), (300300,)), "read as one number"),
        ("price\n1 000\n2 000", ((1000,), (2000,)), None),
        (",1,2\n1,4,0", TWO[:1], None),
        ("2 3\n4 0 2\n4 3 2", THREE, None),
        ("A =\n\n 4 0 2\n 4 3 2", THREE, None),
        ("ID,Name,a,b\n7,Kim,4,0\n3,Lou,4,3", TWO, None),
        (",Agents,\n,1,2\na,4,4\nb,0,3", TWO, None),
        (under("Players"), TWO, None),
        (under("Cost (hours)"), ((4, 4), (0, 3)), None),
        (under("Housework", "& $e_1$ & $e_2$"), ((4, 4), (0, 3)), None),
        (tabular("& $c_{1,1}$ & $c_{1,2}$", "P & 4 & 0", "Q & 4 & 3"), TWO, None),
        (tabular(r"1 - \frac{1}{4} & 2 + 2 \cdot 0.25"), ((0.75, 2.5),), None),
        (rf"\section{{Two}} Costs are{chr(10)}{MATRIX} as shown.", TWO, None),
        (
            rf"\begin{{equation}}\label{{e1}}\def\arraystretch{{1.2}} C := {MATRIX}_{{2\times 2}}.\end{{equation}}",
            TWO,
            None,
        ),
    ],
    ids=range(25),
)
def test_a_rival_reading_is_named(saved, text, costs, warning):
    assert load_instance(saved(text), notes=(notes := [])).costs == costs
    assert warning in " ".join(notes) if warning else not notes


GROUPS = r"& \multicolumn{2}{c}{Day 1} & Day 2"
NUMBERED = "1 & 4 & 0 & 2", "2 & 4 & 3 & 2"
PLAIN = [
    "Person i,4,0,2\nPerson ii,4,3,2",
    ",a,b,c\nMax,4,0,2\nLee,4,3,2",
    "Nr,a,b,c\n1,4,0,2\n2,4,3,2",
    "Jobst Meier,4,0,2\nLee,4,3,2",
    "Nan,4,0,2\nLee,4,3,2",
    '"","V1","V2","V3"\n"1",4,0,2\n"2",4,3,2',
    "agent  1  2\nitem\na      4  4\nb      0  3\nc      2  2",
    "Chore,Agent 1,Agent 2\nmop,4,4\ndust,0,3\nbins,2,2",
    tabular(GROUPS, "Agent & a & b & c", *NUMBERED),
    tabular(GROUPS, "& $e_1$ & $e_2$ & $e_3$", *NUMBERED),
    tabular("& & a & b & c", r"\multirow{2}{*}{Agents} & 1 & 4 & 0 & 2", "& 2 & 4 & 3 & 2"),
    tabular("Item & 1 & 2 & 3", "$v_1$ & 4 & 0 & 2", "$v_2$ & 4 & 3 & 2"),
    tabular("$v_i(g)$ & $g_1$ & $g_2$ & $g_3$", *NUMBERED).replace("ccc", "c|ccc"),
]


@pytest.mark.parametrize("text", PLAIN, ids=range(len(PLAIN)))
def test_a_plain_table_gets_no_warning(saved, text):
    assert (load_instance(saved(text), notes=(notes := [])).costs, notes) == (THREE, [])


@pytest.mark.parametrize("title", ["Instance 7", "2 agents", "Valuations of agents", "2\n3"])
def test_a_title_above_numbers_of_three_digits(saved, title):
    found = load_instance(saved(f"{title}\n100 400 500\n300 300 400"), notes=(notes := []))
    assert (found.costs, notes) == (((100, 400, 500), (300, 300, 400)), [])


@pytest.mark.parametrize(
    ("text", "first_row", "option"),
    [
        ("pupil,mop,dust\n3,4,0\n1,4,3\n2,0,3", (3, 4, 0), "--row-names"),
        ("household,mop,dust\n14,4,0\n9,4,3\n22,0,3", (14, 4, 0), "--row-names"),
        ("paper,glass,tin\n2,4,0\n5,4,3\n8,0,3", (2, 4, 0), "--row-names"),
        ("Kim,900,500,700\nA,4,0,6\nB,4,3,1", (900, 500, 700), "--header"),
        ("u,v,w\n1,1,4\n1,3,2\n2,1,4\n2,2,3\n2,3,2", (1, 1, 4), "--columns"),
        (tabular(GROUPS, "& a & b & c", *NUMBERED), (4, 0, 2), "--agents columns"),
        (tabular("$g$ & $v_1(g)$ & $v_2(g)$", "1 & 4 & 4", "2 & 0 & 3", "3 & 2 & 2"), (4, 0, 2), "--agents rows"),
    ],
    ids=range(7),
)
def test_a_weak_clue_gets_a_warning(saved, text, first_row, option):
    assert load_instance(saved(text), notes=(notes := [])).costs[0] == first_row
    assert option in " ".join(notes)


REFUSED = [
    ((CASES / "paper-rev-score.csv").read_text(), "--columns"),
    ((CASES / "merged-agents.tex").read_text(), "stands for several"),
    ((CASES / "scaled.tex").read_text(), "beside the matrix"),
    *((f"${term.format(MATRIX)}$", "work it into") for term in ("2{}", "-{}", "C = k{}", "{}/10", r"{} + \delta I")),
    *((f"${term.format(MATRIX)}$", "--agents columns") for term in ("{}^T", r"{}^{{\top}}", r"C^\top = {}")),
    *((tabular("& a & b", "$v_1$ & 1 & 2", f"{name} & 3 & 4"), "several") for name in ("$v_2 = v_3$", "Agents 2--4")),
    (tabular(r"& $e_1$ & $e_2, \dots, e_5$", "P & 1 & 2"), "add --header"),
    (tabular(r"& \multicolumn{2}{c}{Flatmates}", "& 1 & 2", "a & 4 & 4", "b & 0 & 3", "c & 2 & 2"), "--agents"),
    (tabular(r"& \multicolumn{2}{c}{Agent 1} & Agent 2", "& a & b & c", "P & 4 & 0 & 2"), "several columns"),
    (tabular(r"& \multicolumn{2}{c}{3 copies} & once", "& a & b & c", "P & 4 & 0 & 2"), "holds a factor"),
    (tabular("& a & b", "1 & 4 & 0", r"$2, \dots, n$ & 4 & 3"), "stands for several"),
    ("C =\n\n   1.0e+03 *\n\n    4.0000    0.5000    2.0000\n    4.0000    3.0000    2.0000", "holds a factor"),
    *((text.format("[4 0; 4 3]"), "any factor") for text in ("C = 0.1*{};", "C = {}/10;", "C = {}';")),
    (under("Chores", "& Agent 1 & Agent 2"), "disagree"),
    (under(r"Costs ($\times 10$)"), "holds a factor"),
    (tabular("& a & b", "P & 1 & 2", r"\multicolumn{3}{c}{Second instance}", "Q & 3 & 4"), "several columns"),
    ("agent,Agent 1,Agent 2\nChore 1,0,1\nChore 2,1,0", "disagree"),
    (",Agent 1,Agent 2\nAgent 1,0,1\nAgent 2,1,0", "disagree"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_what_is_not_understood_is_never_dropped(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        load_instance(saved(text))


@pytest.mark.parametrize(
    ("source", "options", "costs"),
    [
        (under("Flatmates"), {"agents": "columns"}, TWO),
        (under("Players"), {"agents": "rows"}, ((4, 4), (0, 3))),
        (",a,b\nAgent 1,4,0\nAgents 2 and 3,4,3", {"row_names": True}, TWO),
        ("Costs\nP,4,0\nQ,4,3", {"header": False}, TWO),
        ("a,b\n1,4,0\n2,4,3", {"row_names": True}, TWO),
        ("paper,reviewer,score\n1,1,4\n1,2,4\n2,1,0\n2,2,3", {"columns": "Reviewer, paper, score"}, TWO),
        ([[4, 4], [0, 3]], {"agents": "columns"}, TWO),
        ([["", "a", "b"], ["P", 4, 0], ["Q", 4, 3]], {"header": True}, TWO),
        ({"a": {"P": 4, "Q": 4}, "b": {"P": 0, "Q": 3}}, {"agents": "columns"}, TWO),
        ({"e1": {"Ann": 4, "Bo": 0}, "e2": {"Ann": 4, "Bo": 3}}, {"agents": "rows"}, TWO),
        ({"u": [1, 1, 2, 2], "v": [1, 2, 1, 2], "w": [4, 0, 4, 3]}, {"columns": ["u", "v", "w"]}, TWO),
        (pd.DataFrame({"pupil": [7, 3], "a": [4, 4], "b": [0, 3]}), {"row_names": True}, TWO),
    ],
    ids=range(12),
)
def test_an_option_settles_it(saved, source, options, costs):
    source = saved(source) if isinstance(source, str) else source
    assert exists(source, "ef1", **options).instance.costs == costs
    assert check(source, [[0], [1]], "ef1", **options).instance.costs == costs


def test_a_list_holds_bids_or_costs_and_keeps_its_conflicts(saved):
    def read(cells, **arguments):
        rows = map(",".join, zip(["P,a", "P,b", "Q,a", "Q,b"], cells, ["", "yes", "", ""], "wxyz"))
        path = saved("\n".join(["who,what,how,COI,extra", *rows]))
        return read_input(path, table=TableOptions(columns="who,what,how"), **arguments)

    names = ("P", "Q"), ("a", "b"), frozenset({(0, 1)})
    assert read("4043").instance == Instance(TWO, *names)
    assert read("4043").summary.left_out == ("the column 'extra'",)
    assert read("4403", free="positive").instance == Instance(((0, 1), (1, 0)), *names)
    assert read(["yes", "yes", "no", "yes"]).instance == Instance(((0, 1), (1, 0)), *names)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"agents": "down"}, "rows or columns"),
        ({"header": "no"}, "True or False"),
        ({"columns": "a,b"}, "three different"),
        ({"columns": "a,b,A"}, "three different"),
        ({"columns": "a,b,c", "agents": "rows"}, "choose one"),
        ({"columns": "a,b,c"}, "but row 1 has"),
        ({"columns": "1,2,9"}, "but row 1 has"),
    ],
)
def test_options_that_make_no_sense(options, cause):
    with pytest.raises(InputError, match=cause):
        allocate(CASES / "goodman.csv", **options)


@pytest.mark.parametrize("command", ["allocate", "check", "exists"])
def test_every_command_says_what_it_read(run, saved, tmp_path, command):
    path, page = saved("<b>May\n7,1,2,3,4,Total\n8,1,1,1,1,4\n9,1,0,1,1,3"), tmp_path / "page.html"
    (tmp_path / "bundles.json").write_text("[[0, 2], [1, 3]]")
    arguments = [command, path, *[tmp_path / "bundles.json"] * (command == "check"), "--claim", "ef1"]
    arguments += ["--header", "--row-names", "--agents", "rows"]
    line = f"Read {path} as costs: 2 agents (8, 9) and 4 items (1, 2, 3, ...); left out the heading '<b>May', "
    line += "the total 'Total'."
    assert run(*arguments, "--report", page)[1].splitlines()[0] == line
    assert line.replace("<b>", "&lt;b&gt;") in page.read_text("utf-8")
    assert f"% {line}" in run(*arguments, "--latex")[1]
    read = json.loads(run(*arguments, "--json")[1])["read"]
    assert (read["sentence"], read["n"], read["m"], read["first_agents"]) == (line, 2, 4, ["8", "9"])


NO = "None declared|[]|{}|unconflicted|non-conflicted|I do not have a conflict|I don't have any COI|nothing to declare"
NO += "|no known conflicts|nil|not applicable|conflict-free|No conflict, happy to review|FALSE"
NO += "|I don't have any|None that I know of"
UNCLEAR = "maybe|?|not sure|no idea|not known|none except Kim|no conflict but my student|not conflict-free|Advisor|2, 3"
UNCLEAR += "|I don't know|I cannot say I have no conflict|I did not declare the conflict"


@pytest.mark.parametrize(
    ("cell", "is_conflict", "is_warned"),
    [
        *((cell, False, False) for cell in NO.split("|")),
        *((cell, True, False) for cell in ("yes", "X", "✓", "1", "conflict", "I have a conflict")),
        *((cell, True, True) for cell in UNCLEAR.split("|")),
    ],
)
def test_only_a_clear_no_is_no_conflict(saved, cell, is_conflict, is_warned):
    found = load_instance(saved(f'reviewer,paper,bid,COI\nP,1,yes,"{cell}"\nP,2,yes,'), notes=(notes := []))
    assert (bool(found.conflicts), "neither a clear yes" in "".join(notes)) == (is_conflict, is_warned)


def test_marks_of_a_conflict_that_depend_on_the_system(saved):
    assert load_instance(CASES / "hotcrp-pref-c.csv").conflicts == {(0, 0)}
    assert load_instance(CASES / "or-constraints.csv", notes=(notes := [])).conflicts == {(0, 0)}
    assert "-1 was read as a conflict" in notes[-1]
    assert not load_instance(saved("reviewer,paper,bid\nP,1,a\nP,2,c"), free="a").conflicts
    assert not load_instance(saved("reviewer,paper,bid\nP,1,1\nP,2,-1")).conflicts
    assert not load_instance(saved("x,~P1,0.5\ny,~P1,-1")).conflicts


@pytest.mark.parametrize(
    ("name", "missing"),
    [*((name, None) for name in ("retype", "round", "none", "clearblank")), ("clearpri", 3), ("export-none", 2)],
)
def test_assignments_from_hotcrp(name, missing):
    report = check(CASES / "hotcrp-bids.csv", CASES / f"hotcrp-{name}.csv", "efx")
    assert report.counterexample.sentence == f"Nobody receives {missing}." if missing else report.verdict == "proved"


def test_one_blank_line_stands_before_the_verdict_on_an_incomplete_allocation(run):
    lines = run("check", CASES / "hotcrp-bids.csv", CASES / "hotcrp-clearpri.csv", "--claim", "ef1")[1].splitlines()
    assert [line[:7] for line in lines[1:3]] == ["", "refuted"]


def test_a_row_with_a_stray_name_is_no_title(saved):
    with pytest.raises(InputError):
        load_instance(saved("Kim 4 0 2\n4 3 2\n0 3 2"))


def test_hotcrp_may_give_a_name_with_the_email(saved):
    path = saved("paper,action,user\n1,primary,Ann A <a@example.org>\n2 3,primary,b@example.org")
    assert list(map(list, check(CASES / "hotcrp-bids.csv", path, "ef1").allocation)) == [[0], [1, 2]]


def assigned(saved, rows):
    """Ann reviews paper 1 and Bo paper 2, before the rows act. Paper 3 is theirs to assign."""
    start = ["paper,action,email,reviewtype,round", "#old,clearreview,#heavy", "1,pri,a,,R1", "2,sec,b,,R2"]
    text = "\n".join([*start, *rows]).replace(",a,", ",a@example.org,").replace(",b,", ",b@example.org,")
    return check(CASES / "hotcrp-bids.csv", saved(text), "ef1").allocation


@pytest.mark.parametrize(
    ("rows", "bundles"),
    [
        (["3,primary,a,", "3,clearsecondary,a,"], ((0, 2), (1,))),
        (["3,primary,a,", "3,secondary,a,", "3,clearsec,", "3,meta,b,"], ((0,), (1, 2))),
        (["all,clearreview,all,primary", "1 3,review,b,"], ((), (0, 1, 2))),
        (["all,clearreview,,,r2", "2-3,ext,a,"], ((0, 1, 2), ())),
        (["1,review,a,any,R1:R3", "all,noreview,#pc,,R1", "3,review,b,"], ((0,), (1, 2))),
        (["3,review,a,any,R2", "3,review,b,none:primary"], ((0,), (1, 2))),
        (["2,review,b,none:primary", "2,clearprimary,b,", "3,pri,b,"], ((0,), (1, 2))),
        (["all,review,all,secondary:primary", "all,clearpri,any", "all,pcreview,a,"], ((0, 1, 2), ())),
        (["2,primary,b,", "2,clearreview,b,,R2", "#2 #3,pri,a,"], ((0, 1, 2), ())),
        (["1,review,a,clear", "1,lead,a,", "1,null,a,", "1 3,pri,b,"], ((), (0, 1, 2))),
        (["3,primary,a,", "3,primary,b,"], None),
    ],
    ids=range(11),
)
def test_each_action_of_hotcrp_changes_what_the_earlier_ones_left(saved, rows, bundles):
    assert assigned(saved, rows) == bundles


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("3,primry,a,", "action 'primry' is unknown"),
        ("3,review,a,tertiary", "review type"),
        ("#redo,clearreview,all", "unknown item '#redo'"),
        ("1,clearreview,#heavy", "unknown agent '#heavy'"),
        ("3,primary,", "unknown agent ''"),
    ],
)
def test_an_action_that_cannot_be_followed_is_refused(saved, row, cause):
    with pytest.raises(InputError, match=cause):
        assigned(saved, [row])


@pytest.mark.parametrize("frame", ["a b\n1 2\n{}x", "|a|b|\n|-|-|\n|1|1|\n|{}x|1|", "a,b\n1,{}x", "1 & 2 \\\\\n{}x"])
@pytest.mark.parametrize("fragment", "-1#")
def test_a_very_long_line_gets_a_short_refusal(saved, frame, fragment):
    with pytest.raises(InputError) as refusal:
        load_instance(saved(frame.format("7" + fragment * 100_000 if fragment == "#" else fragment * 100_000)))
    assert len(str(refusal.value)) < 500


def test_ctrl_c_while_balancing_writes_nothing(run, tmp_path, monkeypatch):
    pytest.importorskip("ortools")
    run_alone = balance.run_alone

    def interrupted(work, limits):
        WATCHER.get().interrupted.set()
        return run_alone(work, limits)

    monkeypatch.setattr(balance, "run_alone", interrupted)
    status, output, _ = run("allocate", CASES / "goodman.csv", "--balance", "--output", tmp_path / "out.csv")
    assert (status, list(tmp_path.iterdir())) == (3, [])
    assert "Reason: interrupted" in output


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", [["--help"], ["allocate", CASES / "goodman.csv"]])
def test_a_full_disk_on_standard_output(arguments):
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "choreproof", *arguments]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cannot write" in done.stderr
