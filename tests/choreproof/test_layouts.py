"""An instance reads back the same from whatever wrote it, and damaged text gets one line and no traceback."""

import io
import json
import math
import pprint
import tracemalloc
from fractions import Fraction
from random import Random

import numpy as np
import pandas as pd
import pytest
from tabulate import tabulate

from choreproof import InputError, Instance, check
from choreproof.files import limits, load_instance
from choreproof.reports.contents.results import InstanceContents
from choreproof.reports.latex import as_latex

AGENTS = ["Ann", "Bo Birch", "Zoë", "Dee van der Dee", "O'Neil", "agent 7", "Fay-Lin"]
ITEMS = ["mop", "café run", "bins", "wash up", "e9", "chore 12", "x", "iron"]


def random_instance(random, kinds=("whole", "decimal", "infinite")):
    n, m, kind = random.randint(1, 5), random.randint(2, 7), random.choice(kinds)

    def cost():
        if kind == "infinite" and random.random() < 0.15:
            return math.inf
        value = Fraction(random.choice([0, random.randrange(10), random.randrange(2000)]), 1 if kind == "whole" else 20)
        return int(value) if value.denominator == 1 else value

    costs = tuple(tuple(cost() for _ in range(m)) for _ in range(n))
    return Instance(costs, tuple(random.sample(AGENTS, n)), tuple(random.sample(ITEMS, m)))


def frame(instance):
    rows = [[cost if isinstance(cost, int) else float(cost) for cost in row] for row in instance.costs]
    return pd.DataFrame(rows, index=instance.agents, columns=instance.items)


def savetxt(array, **options):
    np.savetxt(text := io.StringIO(), array, **options)
    return text.getvalue()


def wrapped(table):
    with pd.option_context("display.width", 30, "display.max_columns", 99):
        return repr(table)


def finite_json(table, orient):
    return table.astype(object).replace(math.inf, "inf").to_json(orient=orient)


GRIDS = "plain simple github pipe grid fancy_grid rounded_outline psql presto pretty orgtbl rst latex latex_booktabs"
NAMED = {
    **{f"tabulate {style}": lambda df, style=style: tabulate(df, "keys", style) for style in GRIDS.split()},
    "csv": lambda df: df.to_csv(),
    "csv with comments": lambda df: "# costs, from May\n" + df.to_csv().replace("\n", "\n  # checked, twice\n", 2),
    "csv with items down": lambda df: df.T.to_csv(index_label="chore / agent"),
    "csv with a row for each cost": lambda df: df.stack().rename_axis(["agent", "item"]).rename("cost").to_csv(),
    "print": lambda df: df.to_string(),
    "print with an index name": lambda df: df.rename_axis("agent").to_string(),
    "print with both names": lambda df: df.rename_axis(index="agent", columns="item").to_string(),
    "print, wrapped": wrapped,
    "print with dimensions": lambda df: df.to_string(show_dimensions=True),
    "markdown in prose": lambda df: f"# Costs\n\nHere |M| is small, see:\n\n{df.to_markdown()}\n\nThat is all.\n",
    "to_latex": lambda df: df.to_latex(caption="Costs, in {\\em hours}", label="t"),
    "to_latex with an index name": lambda df: df.rename_axis("agent").to_latex(),
    "to_json by index": lambda df: '{"costs":' + finite_json(df, "index") + "}",
    "to_json split": lambda df: finite_json(df, "split"),
    "to_json records": lambda df: finite_json(df.rename_axis("agent").reset_index(), "records"),
    "printed dict": lambda df: pprint.pformat({"valuations": df.to_dict("index")}, sort_dicts=False),
}
NAMELESS = {
    "numpy print": lambda df: str(df.to_numpy()),
    "numpy repr": lambda df: repr(df.to_numpy(dtype="float32")),
    "numpy wrapped": lambda df: np.array2string(df.to_numpy(), max_line_width=20),
    "savetxt": lambda df: savetxt(df),
    "savetxt with a header": lambda df: savetxt(df, delimiter=",", header="my costs", footer="end"),
    "savetxt of 32 bits": lambda df: savetxt(df.to_numpy(dtype="float32")),
    "17 digits": lambda df: savetxt(df, fmt="%.17g", delimiter="\t"),
    "padded": lambda df: savetxt(df, fmt="%9.2f"),
    "numpy scalars": lambda df: str([list(row) for row in df.to_numpy()]),
    "assignment": lambda df: f"import numpy as np\n\ncosts = np.array({df.to_numpy().tolist()})  # hours\n",
    "MATLAB": lambda df: "C = [" + ";\n".join(" ".join(map(str, row)) for row in df.to_numpy()) + ";];",
    "print without names": lambda df: pd.DataFrame(df.to_numpy()).to_string(),
    "markdown without names": lambda df: pd.DataFrame(df.to_numpy()).to_markdown(index=False),
    "to_latex without names": lambda df: pd.DataFrame(df.to_numpy()).to_latex(),
    "tabulate without names": lambda df: tabulate(df.to_numpy()),
}


@pytest.fixture
def read(tmp_path):
    def load(text, **options):
        (tmp_path / "input").write_text(text, "utf-8")
        return load_instance(tmp_path / "input", **options)

    return load


@pytest.mark.parametrize("form", [*NAMED, *NAMELESS])
@pytest.mark.parametrize("count", [6, pytest.param(100, marks=pytest.mark.slow)])
def test_an_instance_reads_back_the_same(read, form, count):
    random = Random(form)
    for _ in range(count):
        instance = random_instance(random)
        text = (NAMED | NAMELESS)[form](frame(instance))
        found = read(text)
        assert found.costs == instance.costs, text
        assert form in NAMELESS or found == instance, text


@pytest.mark.parametrize("count", [10, pytest.param(400, marks=pytest.mark.slow)])
def test_damaged_text_gets_one_line(read, count):
    random, refusals = Random(1), 0
    forms = [*NAMED.values(), *NAMELESS.values()]
    texts = [form(frame(random_instance(random))) for form in forms]
    texts += ["7,11,yes\n8,12,no\n", "head,tail,label,notes\nx,~A1,High,coi\ny,~B1,Low,\n"]
    for text in texts * count:
        for _ in range(random.randint(1, 3)):
            at = random.randrange(len(text) + 1)
            junk = random.choice([*"\\{}[]()&|$#%'\",;:-=.\n\t 0", "", "", "\\\\", "\\frac", "...", "\n\n", "total"])
            text = text[:at] + junk + text[at + random.choice([0, 1, 1, 5, 1000]) :]
        try:
            found = read(text)
        except InputError as error:
            refusals += 1
            assert "\n" not in str(error), text
        else:
            assert found.costs and {len(row) for row in found.costs} == {found.m}, text
    assert refusals > len(texts) * count / 4


def test_what_latex_writes_is_read_back(read):
    random, odd = Random(2), ("a_b & c", "50% {x}", "#1 $~^\\", '[Łódź] "中"', "--*<|>`", "12")
    for _ in range(25):
        instance = random_instance(random)
        for names in (instance, Instance(instance.costs, odd[: instance.n], tuple(map(str, range(9, 9 + instance.m))))):
            allocation = (tuple(range(instance.m)), *[()] * (instance.n - 1))
            assert read(as_latex(InstanceContents((), names, allocation))) == names


def test_latex_that_is_folded_cut_or_for_goods(read):
    folded = Instance.of([[1] * 9 + [2]] * 3 + [[5] * 10])
    text = as_latex(InstanceContents((), folded, None))
    assert r"\times" in text
    assert read(text).costs == folded.costs
    with pytest.raises(InputError, match="only a part"):
        read(as_latex(InstanceContents((), Instance.of([range(30)]), None)))
    text = as_latex(check([[1, 2], [3, 4]], [[0, 1], []], "ef", goods=True))
    assert read(text, goods=True).m == 2
    with pytest.raises(InputError, match="add --goods"):
        read(text)


ROWS = ((Fraction(1, 2), math.inf), (1000, 0))
PAPER = r"""\documentclass{article} % \begin{tabular}{c} 9 \end{tabular}
\begin{document} Let $x, y$ be given, as in Table~\ref{t}.
\begin{table}[t]\centering
\begin{tabular}[t]{@{}l|*{2}{>{$}c<{$}}@{}} \toprule
  & \multicolumn{2}{c}{Chores} \\ \cmidrule(lr){2-3}
  $i$ & $e_1$ & $e_{2}$ \\[2pt] \midrule
  $1$ & \cellcolor{gray!20}\tfrac12 & +\infty \\ % 3 & 4 \\
  $2$ & \boxed{10^{3}} & \mathbf{0}^{*} \tabularnewline \bottomrule
\end{tabular}\end{table}\end{document}"""


@pytest.mark.parametrize(
    ("text", "agents", "items"),
    [
        (PAPER, ("1", "2"), ("e1", "e2")),
        (r"$C = \begin{pmatrix} \frac{1}{2} & \infty \\ 1\,000 & 0 \end{pmatrix}$", None, None),
        ('Zo\\"e & $\\nicefrac{1}{2}$ & $\\infty$ \\\\\n$c_2(\\cdot)$ & 1000 & 0 \\\\\n', ("Zoë", "c2(×)"), None),
        (
            r"\begin{array}{c|cc} \text{Agent} & 1 & 2 \\ \hline 1 & .5 & \infty \\ 2 & 1e3 & 0\end{array}",
            *[("1", "2")] * 2,
        ),
        ("who | a | b\n:-- | --: | :-:\n**P** | $\\frac{1}{2}$ | ∞\n`Q\\|R` | **1000** | 0", ("P", "Q|R"), ("a", "b")),
        (
            "shape: (2, 2)\n┌──┬──┐\n│ a ┆ b │\n│ --- ┆ --- │\n│ f64 ┆ f64 │\n"
            "╞══╪══╡\n│ 0.5 ┆ inf │\n│ 1000 ┆ 0 │\n└──┴──┘",
            None,
            ("a", "b"),
        ),
        ("       [,1] [,2]\n[1,]    0.5  Inf\n[2,] 1000.0    0", ("[1,]", "[2,]"), ("[,1]", "[,2]")),
        ("          a    b\nLee, A   .5  inf\nLee, B 1000    0", ("Lee, A", "Lee, B"), ("a", "b")),
        ("\ta\tb\nagent\t\t\nP\t0.5\tinf\nQ\t1000\t0", ("P", "Q"), ("a", "b")),
        ("[[Fraction(1, 2), float('inf')],  # P\n (1000, 0),]", None, None),
        ("tensor([[5.0000e-01, inf],\n [1.0000e+03, 0.0000e+00]], dtype=torch.float64)", None, None),
        ("[1/2, math.inf]\n[1000, 0]", None, None),
        ("{{1/2, Infinity}, {1000, 0}}", None, None),
        ("#costs\n## in hours\n1/2 inf  # P, who is new\n\n# 3 4\n1000\u00200\t# Q\n", None, None),
        ("# a b\n1/2 inf\n1000 0", None, None),
        ("P: [1/2, inf]\nQ: [1000, 0]", ("P", "Q"), None),
        ("agent 1 1/2 inf\nagent 2 1000 0", ("agent 1", "agent 2"), None),
        ("% in hours\n#my 2 agents\n1/2 inf #first\n1000 0", None, None),
        ("1/2,inf\n#7,7\n#old, 2 rows\n1000,0", None, None),
        (",who,a,b\n0,P,0.5,inf\n1,Q,1000,0", ("P", "Q"), ("a", "b")),
        ('{"who": ["P", "Q"], "a": [0.5, 1000], "b": ["inf", 0]}', ("P", "Q"), ("a", "b")),
        ('{"agents": ["P", "Q"], "valuations": [[0.5, "inf"], [1000, 0]]}', ("P", "Q"), None),
        (r"chore & 1 & 2 \\ \hline $c_1$ & .5 & inf \\ $c_2$ & 1000 & 0 \\", ("c1", "c2"), ("1", "2")),
        (r"\diagbox{$i$}{$e$} & a & b \\ 1 & .5 & inf \\ 2 & 1000 & 0 \\", ("1", "2"), ("a", "b")),
        ("#,a,b\n#1,1/2,inf\n#2,1000,0", ("#1", "#2"), ("a", "b")),
    ],
    ids=range(25),
)
def test_tables_as_people_type_them(read, text, agents, items):
    assert read(text) == Instance(ROWS, agents, items)


def tabular(row):
    return rf"\begin{{tabular}}{{cc}} {row} \\ 1 & 1 \end{{tabular}}"


REFUSED = [
    (tabular(r"1 & 2\frac{1}{2}"), "'2 1/2' is not a number"),
    (tabular(r"1 & 2\x"), "is not a number"),
    (tabular(r"1 & 2^3"), "'2^3' is not a number"),
    (tabular(r"\varepsilon & 1+\varepsilon"), "holds a symbol"),
    (tabular(r"\multicolumn{2}{c}{1}"), "several columns"),
    (tabular(r"1 & \cdots"), "left out"),
    (tabular(r"1 & {2"), "never closed"),
    (tabular("1 & 2")[:-13], "cut short"),
    (str(np.ones((99, 99))), "left out"),
    (repr(pd.DataFrame(np.ones((99, 99)))), "left out"),
    ("[[1 2]\n [3 4]", "line 2: expected"),
    ("[[1, 2 3]]", "expected a comma"),
    ("[[1, 2]] * 3", "but found '*'"),
    ("np.ones((2, 2))", "is not run"),
    ("[1, 2, 3]", "one list for each agent"),
    ("{'P': {'a': 1}, 'Q': {'b': 1}}", "'P' has no cost for 'b'"),
    ("   a  b\nP  1\nQ  1  2", "ragged"),
    ("<table><tr><td>1</td></tr></table>", "web page"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_a_refusal_names_the_cause(read, text, cause):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert cause in str(refusal.value)


def test_python_values_of_every_kind():
    random = Random(3)
    for _ in range(10):
        instance = random_instance(random)
        df = frame(instance)
        for named in (
            df,
            df.astype("float32"),
            df.rename_axis("agent").reset_index(),
            df.T.rename_axis("item / agent"),
        ):
            assert load_instance(named) == instance
        array = df.to_numpy()
        for nameless in (array, array.astype("float32"), pd.DataFrame(array), pd.DataFrame(array).to_dict("index")):
            assert load_instance(nameless) == Instance(instance.costs)
    with pytest.raises(InputError, match="'nan' is not a number"):
        load_instance(pd.DataFrame([[1, None], [2, None]]))
    bids = pd.DataFrame({"reviewer": ["P", "Q"], "paper": [1, 2], "bid": [5, None], "notes": [None, "conflict"]})
    assert load_instance(bids) == Instance(((0, 1), (1, 1)), ("P", "Q"), ("1", "2"), frozenset({(1, 1)}))


def test_a_dict_of_dicts_is_turned_or_doubted(read):
    df = pd.DataFrame([[4, 0, 2], [4, 3, 2]], index=["Kim", "Lou"], columns=["mop", "dust", "bins"])
    instance = load_instance(df)
    assert (read(json.dumps(df.to_dict("index")), notes=(notes := [])), notes) == (instance, [])
    assert read(df.to_json(), notes=notes) == read(df.to_json(orient="index")) == instance
    assert "were read as items" in notes.pop()
    assert load_instance(df.to_dict(), notes=notes).agents == instance.items
    assert "orient='index'" in notes.pop()
    assert load_instance(df.set_axis(["agent 1", "agent 2"]).to_dict()).costs == instance.costs
    assert read(df.reset_index(drop=True).to_json()).costs == instance.costs


@pytest.mark.parametrize(("line", "count"), [("1," * 300, 4000), ("1,1", 60_000)], ids=["wide", "long"])
def test_a_table_past_the_limit_is_refused_before_it_is_held(tmp_path, monkeypatch, line, count):

    monkeypatch.setattr(limits, "MAX_CELLS", 900_000)
    monkeypatch.setattr("choreproof.files.matrices.from_table._HELD_UNCOUNTED", 10_000)
    (path := tmp_path / "large.csv").write_text(f"{line}\n" * count)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="too many"):
            load_instance(path)
        assert tracemalloc.get_traced_memory()[1] < 7 * 2**20  # the rows would take 10 MB
    finally:
        tracemalloc.stop()
