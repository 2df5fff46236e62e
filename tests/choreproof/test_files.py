"""Reading instances as people save them, and refusing what cannot be read in one way."""

import csv
import io
import json
import math
import os
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from choreproof import InputError, Instance
from choreproof.files import documents, load_instance
from choreproof.files.output import check_writable, write_whole

DATA = Path(__file__).parents[2] / "examples" / "data"
HALF = Fraction(1, 2)
CHORES = Instance(
    ((5 * HALF, 4, 0, 1, HALF), (5 * HALF, 0, 3, 1, HALF), (5 * HALF, 4, 3, 0, HALF)),
    ("Zoë", "Renée", "Björn"),
    ("dishes", "laundry", "shopping", "café run", "bins"),
)
CONFERENCE = Instance(
    ((0, 1, 1, 1), (0, 1, 0, 1), (1, 1, 1, 1)),
    ("Zoë Alpha", "Renée Beta", "Björn Gamma"),
    ("11", "12", "13", "14"),
    frozenset({(0, 1), (2, 3)}),
)
CAT = (DATA / "workshop.cat").read_text("utf-8")


@pytest.fixture
def saved(tmp_path):
    def save(content, name="input"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def sample_rows(name):
    return list(csv.reader(io.StringIO((DATA / name).read_text("utf-8"))))


def joined(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for k, rows in enumerate(sheets):
        sheet = book.create_sheet() if k else book.active
        for row in rows:
            sheet.append([float(c) if c.lstrip("-").replace(".", "").isdigit() else c or None for c in row])
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_the_samples_are_read_exactly():
    assert load_instance(DATA / "chores.csv") == load_instance(DATA / "chores.json") == CHORES
    assert load_instance(DATA / "hotcrp.csv") == CONFERENCE
    easychair = load_instance(DATA / "easychair.csv")
    assert easychair.costs == ((0, 1, 1, 1), (1, 1, 0, 1), (1, 1, 1, 1))
    assert (easychair.agents, easychair.conflicts) == (CONFERENCE.agents, CONFERENCE.conflicts)
    workshop = load_instance(DATA / "workshop.cat")
    assert workshop.costs == ((0, 1, 0, 1, 1), (0, 1, 0, 1, 1), (1, 1, 0, 1, 1), (1, 1, 1, 1, 1))
    assert (workshop.items[0], workshop.conflicts) == ("Brooms", {(2, 4), (3, 1)})


ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", ["chores.csv", "chores.json", "hotcrp.csv", "workshop.cat"])
def test_an_encoding_changes_nothing_and_a_guess_is_noted(saved, name, encoding):
    notes = []
    text = (DATA / name).read_text("utf-8").replace("\n", "\r\n")
    assert load_instance(saved(text.encode(encoding)), notes=notes) == load_instance(DATA / name)
    assert len(notes) == (encoding == "cp1252")


def test_one_stray_byte_spoils_no_other_name(saved):
    assert load_instance(saved("Zoë,1\nRenée,1\n".encode() + b"Bj\xf6rn,1\n")).agents == CHORES.agents


SAVED_AS = {
    "tabs": lambda rows: joined(rows, "\t"),
    "decimal commas": lambda rows: joined([[c.replace(".5", ",5") for c in row] for row in rows], ";"),
    "declared separator": lambda rows: "sep=|\n" + joined(rows, "|"),
    "quotes": lambda rows: joined(rows, quoting=csv.QUOTE_ALL),
    "old Mac lines": lambda rows: joined(rows, lineterminator="\r"),
    "spaces": lambda rows: joined([[f" {c}\u00a0" for c in row] for row in rows]),
    "blank rows": lambda rows: joined([[], rows[0], [""] * 6, *rows[1:], []]),
    "title": lambda rows: joined([["Spring; final", "", ""], ["Exported", "today"], [], *rows]),
    "margins": lambda rows: joined([["", *row, ""] for row in rows]),
    "capitals": lambda rows: joined([[rows[0][0].upper(), *rows[0][1:]], *rows[1:]]),
    "workbook": workbook,
    "workbook with a cover": lambda rows: workbook([["Read me"]], [["Title"], *rows]),
}


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize(("name", "expected"), [("chores.csv", CHORES), ("hotcrp.csv", CONFERENCE)])
def test_the_way_of_saving_changes_nothing(saved, name, expected, form):
    assert load_instance(saved(SAVED_AS[form](sample_rows(name)))) == expected


@pytest.mark.parametrize(
    ("text", "agents", "items"),
    [
        ("7,5\n3,4", None, None),
        ("7 5\n3 4", None, None),
        ("Title\n7,5\n3,4", None, None),
        ("a,b\n7,5\n3,4", None, ("a", "b")),
        ("P,7,5\nQ,3,4", ("P", "Q"), None),
        (",a,b\nP,7,5\nQ,3,4", ("P", "Q"), ("a", "b")),
        ("a,b\nP,7,5\nQ,3,4", ("P", "Q"), ("a", "b")),
        ("Reviewer ID,10,20\n1,7,5\n2,3,4", ("1", "2"), ("10", "20")),
        (",0,1\n0,7,5\n1,3,4", ("0", "1"), ("0", "1")),
    ],
)
def test_names_are_optional(saved, text, agents, items):
    assert load_instance(saved(text)) == Instance(((7, 5), (3, 4)), agents, items)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("0.1,2/6,INF,1e2", (Fraction(1, 10), Fraction(1, 3), math.inf, 100)),
        ("1,250;1.234,5;2 000", (Fraction(5, 4), 1234 + HALF, 2000)),
        ('1.250,"1,234.5",\uff13', (Fraction(5, 4), 1234 + HALF, 3)),
        ("[[0.1000000000000000000001, Infinity]]", (Fraction(10**21 + 1, 10**22), math.inf)),
    ],
)
def test_numbers_are_exact(saved, text, row):
    assert load_instance(saved(text)).costs == (row,)


def test_python_values():
    row = [0.1, Decimal("0.2"), Fraction(4, 2), "1/3", math.inf, 7]
    exact = (Fraction(1, 10), Fraction(1, 5), 2, Fraction(1, 3), math.inf, 7)
    assert load_instance([row]).costs == load_instance(Instance.of([row])).costs == (exact,)
    assert load_instance(CONFERENCE) == CONFERENCE
    assert load_instance([[], []]).m == 0


@pytest.mark.parametrize("cost", [True, None, -1, math.nan, -math.inf, [1], 1j, Decimal("1e999999999"), 10**300])
def test_bad_python_values(cost):
    with pytest.raises(InputError, match="row 2, column 1"):
        load_instance([[1], [cost]])


def test_a_report_gives_its_instance(saved):
    example = CHORES.to_json() | {"allocation": None, "witness": {}}
    for data in (example, {"instance": example}, {"schema": 1, "results": [{}, {"counterexample": example}]}):
        assert load_instance(saved(json.dumps(data))) == CHORES


def test_what_was_saved_for_goods_is_never_read_as_chores(saved):
    plain = CHORES.to_json()
    example = plain | {"goods": True}
    ratio = {"instance": plain, "results": [{"scope": {"goods": True}}]}
    for data in (example, {"results": [{"counterexample": example}]}, ratio):
        for source in (data, saved(json.dumps(data))):
            assert load_instance(source, goods=True) == CHORES
            with pytest.raises(InputError, match="add --goods"):
                load_instance(source)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CAT.encode("utf-16"))))
    assert load_instance("-") == load_instance(DATA / "workshop.cat")


BIDS = "reviewer,paper,bid\n"
REFUSED = [
    ("1,2\n3,-4", "row 2, column 2: '-4' is negative"),
    ("NaN,2\nNaN,4", "row 1, column 1: 'NaN' is not a number"),
    ("1,x\n3,4", "row 1, column 2: 'x' is not a number"),
    ("1,,3\n1,2,3", "row 1, column 2: the cost is empty"),
    (",2,5\n4,5,6", "row 1, column 1: the cost is empty"),
    ("P,,\nQ,1,2", "row 1, column 2 is empty"),
    ("agent,a,b\nP,1,\nQ,1,2", "row 2, column 3 is empty"),
    ("1,2\n1,2\n1,2,3", "row 3, column 3 is one too many"),
    ("agent,a\nP,1,2", "row 2, column 3 has no heading"),
    ("agent,a,A\nP,1,2", "row 1, column 3: duplicate item"),
    ("P,1\np ,2", "row 2, column 1: duplicate agent"),
    ("P,1\nTotal,1", "looks like a sum"),
    ('1,"1,200"', "'1,200' is ambiguous"),
    ("1;1.200", "'1.200' is ambiguous"),
    ('P,1\n"Q,2\nR,3', "never closed"),
    ("a,b", "no costs follow"),
    (" \n", "empty"),
    (b"\x89PNG\r\n\x1a\n\0" + b"x" * 50, "neither text nor"),
    (b"PK\x03\x04 cut short", "not a readable .xlsx"),
    (workbook([["1", "=A1+1"]]), "row 1, column 2: the formula has no saved result"),
    ("1,1e999999999", "out of range"),
    ("[[1e999999999]]", "out of range"),
    ("[[" + "9" * 5000 + "]]", "too many digits"),
    ("[[NaN]]", "not a number"),
    ("[[1], [1, 2]]", "ragged"),
    ("[]", "no rows"),
    ("[" * 100_000, "nested too deeply"),
    ('{"costs": [[1]], "costs": [[2]]}', "appears twice"),
    ('{"costs": [[1]], "agents": ["P", "Q"]}', "agents has 2 names"),
    ('{"schema": 2, "costs": [[1]]}', "schema 2 is unknown"),
    (",".join(f"1/{10**90 + k}" for k in range(40)), "common denominator"),
    ("1\n" * 5001, "5,001 agents are too many"),
    (CAT.replace("2: {1,3}", "4000000000: {1,3}"), "agents are too many"),
    (CAT.replace("ALTERNATIVES: 5", "ALTERNATIVES: 4000000000"), "items are too many"),
    (CAT.replace("CATEGORIES: 3", "CATEGORIES: 4000000000"), "CATEGORY NAME 4"),
    (CAT.replace("{1,3,4}", "{1,3,6}"), "line 18: paper 6 is not in 1 to 5"),
    (CAT.replace("{1,3,4}", "{1,3,5}"), "paper 5 appears twice"),
    (CAT.replace(",{1,3,4}", ""), "2 groups for 3 categories"),
    (CAT.replace("{1,3,4}", "{1,3"), "expected a group"),
    (CAT[: CAT.rindex("1: {}")], "cut short"),
    (BIDS + "P,1,yes\np,1,no", "row 3: 'P' has a second, different bid"),
    (BIDS + "P,,yes", "row 2, column 2: the paper is empty"),
    (BIDS + "P,1,yes\nP,2", "row 3, column 3 is missing"),
    (BIDS + "P,1,eager", "say with --free"),
    (BIDS + "P,A, B,yes", "row 2 has 4 cells"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_bad_input_gets_one_line_with_the_cause(saved, content, cause):
    with pytest.raises(InputError) as refusal:
        load_instance(saved(content))
    assert cause in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_files_that_cannot_be_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(documents, "MAX_BYTES", 10)
    for path in (tmp_path, tmp_path / "missing", DATA / "chores.csv"):
        with pytest.raises(InputError, match="cannot read"):
            load_instance(path)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Gutachter,11,12,13\nP,1,1,1", "row 1 was read as costs"),
        ("Lfd,a\n1,5\n2,5\n3,5", "column 1 was read as costs"),
        (BIDS + "P,1,yes\nP,2,yess", "'yess'"),
        (BIDS + "P,1,yes\nP,#N/A,yes", "'#N/A'"),
        ("email,paper,conflict,preference\np@a,1,,5\np@a,2", "the first is row 3"),
        (BIDS + "P,1,no", "no bid counts"),
        ("email,name,paper,bid\np@a,P,1,yes\np@b,P,1,no", "several ids"),
        (workbook([["1"]], [["2"]]), "2 sheets"),
    ],
    ids=range(8),
)
def test_a_doubtful_reading_is_noted(saved, text, doubt):
    load_instance(saved(text), notes=(notes := []))
    assert len(notes) == 1
    assert doubt in notes[0]


def test_a_conflict_outranks_a_bid(saved):
    bids = load_instance(saved("Bidder,Submission,Bid\nP,1,YES\nP,1,Conflict of interest\nP,2,Yes\nP,2,yes"))
    assert (bids.costs, bids.conflicts) == (((1, 0),), {(0, 0)})


def test_free_says_which_bids_count():
    assert load_instance(DATA / "easychair.csv", free="Yes, maybe").costs == ((0, 1, 1, 1), (0, 1, 0, 1), (1, 0, 1, 1))
    assert load_instance(DATA / "hotcrp.csv", free=[">=8"]).costs == ((0, 1, 1, 1), (1, 1, 0, 1), (1, 1, 1, 1))
    assert load_instance(DATA / "hotcrp.csv", free=">8").costs[0] == (1, 1, 1, 1)
    for name, free in [("easychair.csv", "mabye"), ("easychair.csv", "conflict"), ("chores.csv", "yes")]:
        with pytest.raises(InputError, match="--free"):
            load_instance(DATA / name, free=free)


def test_item_costs_price_and_add_papers(saved):
    priced = load_instance(DATA / "hotcrp.csv", item_costs=DATA / "pages.csv")
    assert (priced.items[-1], priced.costs[0], priced.costs[2]) == ("15", (0, 20, 8, 15, 6), (12, 20, 8, 15, 6))
    for content in ("Pages\n12;2,5", "title,authors,pages\non mops,X,2.5", '{"12": 2.5}', "Nr,Seiten\n12.0,5/2"):
        assert load_instance(DATA / "hotcrp.csv", item_costs=saved(content)).costs[2] == (1, 5 * HALF, 1, 1)
    assert load_instance(DATA / "workshop.cat", item_costs={"mops": 7, 4: 9}).costs[3] == (1, 7, 1, 9, 1)


@pytest.mark.parametrize(
    "content", ["11,inf", "11,NaN", "11,-1", "11,1\n11,2", "11,1\n12,", "12,1\nOn Mops,2", "11,1,2"]
)
def test_bad_item_costs(saved, content):
    with pytest.raises(InputError):
        load_instance(DATA / "hotcrp.csv", item_costs=saved(content))


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "out.csv"
    write_whole(path, "old")
    check_writable(tmp_path / "other.csv")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_whole(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
    for bad in (tmp_path, tmp_path / "missing" / "out.csv"):
        with pytest.raises(InputError, match="cannot write"):
            check_writable(bad)
