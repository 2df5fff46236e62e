import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import pytest

from choreproof.core.instance import Instance
from choreproof.reports.html.results_page import as_page
from tests.choreproof import sample_reports as samples

pytestmark = pytest.mark.without("challenge", "new_process")

KINDS = [samples.refutation, samples.awkward, samples.with_steps, samples.graph, samples.worst_case, samples.audit]


def parsed(report):
    tree, parser = TreeBuilder(), HTMLParser()
    parser.handle_starttag = lambda name, attributes: tree.start(name, dict(attributes))
    parser.handle_endtag, parser.handle_data = tree.end, tree.data
    parser.feed(report._repr_html_())
    return tree.close()


def words(element):
    return "".join(element.itertext())


def cells(table):
    return [[words(cell) for cell in row] for row in table.iter("tr")]


def labelled(page, label):
    return cells(page.find(f".//div[@aria-label='{label}']/table"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_is_self_contained(kind):
    page = as_page(kind())
    assert page.startswith("<!DOCTYPE html>") and '<meta charset="utf-8">' in page
    assert not re.search(r'<script|<link|<img|src=|url\(|@import|https?:|href="[^#]', page)


def test_a_notebook_gets_the_table_and_styles_that_stay_inside_it():
    fragment = parsed(samples.refutation())
    assert "choreproof" in fragment.get("class").split()
    selectors = [part for rule in fragment.find("style").text.split("\n") for part in rule.split("{")[0].split(",")]
    assert all(selector.split()[0] == ".choreproof" for selector in selectors)
    assert cells(fragment.find(".//table")) == [
        ["", "e1", "e2", "e3"],
        ["agent 1", "[2]", "1", "[0]"],
        ["agent 2", "2", "[0]", "1"],
    ]


def test_names_stay_text():
    table = cells(parsed(samples.awkward()).find(".//table[@class='costs']"))
    assert table[0][1:] == [row[0] for row in table[1:]] == list(samples.SHOWN_NAMES)


def test_a_name_cannot_leave_an_attribute_or_a_traceback():
    name = '"><script>x</script>'
    report = samples.refutation(replace(samples.SMALL, agents=(name, "b")))
    result = report.results[0]
    example = replace(result.counterexample, traceback=f"one\n{name}")
    page = parsed(replace(report, results=(replace(result, counterexample=example),)))
    assert page.find(".//script") is None
    assert page.find(".//svg").get("aria-label") == f"{name} envies b by 1"
    assert page.find(".//pre").text == f"one\n{name}"


def test_envy_is_drawn_with_its_amount_and_the_witness_first():
    instance = Instance.of([[2, 1, 9], [5, 5, 5], [1, 4, 9]])
    picture = parsed(samples.refutation(instance, ((0,), (1,), (2,)), "ef")).find(".//svg")
    envies = ["agent 1 envies agent 2 by 1", "agent 3 envies agent 1 by 8", "agent 3 envies agent 2 by 5"]
    assert picture.get("aria-label").split("; ") == envies
    assert len(picture.findall(".//polygon")) == 3
    assert [text.text for text in picture.findall(".//text[@class='witness']")] == ["by 1"]


def test_a_graph_has_an_edge_for_each_item_that_points_at_its_holder():
    picture = parsed(samples.graph()).find(".//svg")
    dots = [complex(float(dot.get("cx")), float(dot.get("cy"))) for dot in picture.iter("circle")]
    labels = [text.text for text in picture.iter("text")]
    assert labels[4:] == ["e1: 1", "e2: 2", "e3: 3", "e4: 4"]
    tips = [complex(*map(float, head.get("points").split()[0].split(","))) for head in picture.iter("polygon")]
    holders = [labels[min(range(4), key=lambda k: abs(dots[k] - tip))] for tip in tips]
    assert holders == ["agent 1", "agent 2", "agent 1", "agent 3"]


def test_a_large_graph_is_drawn_in_part_and_says_so():
    page = parsed(samples.graph([(k, k + 1) for k in range(99)]))
    assert len(page.find(".//svg").findall("circle")) == 12
    assert "Showing 11 items near agent" in words(page)


def test_other_instances_are_not_drawn_as_graphs():
    assert "A graph" not in as_page(samples.refutation(Instance.of([[1], [1]]), ((0,), ()), "ef"))


def test_costs_and_phase_2():
    page = parsed(samples.with_steps())
    assert labelled(page, "Costs against shares")[1:] == [
        ["agent 1", "2", "2", "", "within the share", "e1"],
        ["agent 2", "1", "2", "", "within the share", "e2, e3"],
    ]
    assert labelled(page, "The turns of Phase 2")[1:] == [
        ["1", "agent 1", "2", "e3", "agent 2"],
        ["2", "agent 2", "2", "e2", "herself"],
    ]
    assert "never modified: 1; once: 0; twice or more: 1" in words(page)


def test_an_agent_over_her_share_comes_first_and_is_told_in_words():
    report = samples.allocated(Instance.of([[9, 9, 9], [1, 1, 1], [9, 9, 9]]), ((0,), (1, 2), ()))
    assert labelled(parsed(report), "Costs against shares")[1] == ["agent 2", "2", "1", "", "over the share", "e2, e3"]


def test_an_open_share_is_not_called_met_unless_that_was_proved():
    def first_row(claim):
        report = samples.allocated(Instance.of([[3, 3, 2, 2, 2]] * 2), ((0, 1), (2, 3, 4)), claim)
        vars(report)["share_bounds"] = ((5, 7), (5, 7))
        return labelled(parsed(report), "Costs against shares")[1][1:5]

    assert first_row("efx") == ["6", "5 to 7", "", "between the bounds"]
    assert first_row("mms") == ["6", "6 to 7", "", "within the share"]


@pytest.mark.parametrize("costs", [[[0], [0]], [[10**400], [1]]])
def test_bars_survive_extreme_costs(costs):
    assert len(labelled(parsed(samples.allocated(Instance.of(costs), ((0,), ()))), "Costs against shares")) == 3


def marked(claim, mark):
    header, *rows = labelled(parsed(samples.audit()), f"Domain at which {claim} is established")
    return {(row[0], m) for row in rows for m, cell in zip(header[1:], row[1:]) if cell == mark}


def test_the_grid_ticks_the_scope_of_the_whole_claim_and_no_more():
    assert marked("bounded", "✓") == {(n, m) for n in "23" for m in "12"}
    assert marked("bounded", "○") == marked("sampled", "✓") == set()
    assert marked("sampled", "○") == {(n, m) for n in "234" for m in "12345"}
    assert marked("stopped", "?") == {(n, m) for n in "23" for m in "123456"}
    assert marked("large", "✓") == {(str(n), str(m)) for n in range(2, 10) for m in range(1, 12)}
    assert marked("everywhere", "") == set() and ("any", "any") in marked("everywhere", "✓")
    assert {n for n, _ in marked("any-m", "✓")} == {"2"} and ("2", "any") in marked("any-m", "✓")
    assert marked("stopped", "✓") == marked("corollary-3.9-as-printed", "✓") == set()
    assert marked("corollary-3.9-as-printed", "✗") == {("2", "3")}


def test_the_audit_gives_statements_assumptions_and_surprises():
    page = parsed(samples.audit())
    section = words(page.find("section[@id='everywhere']"))
    assert "What everywhere says." in section and "Assumes: sums are monotone" in section
    assert "efx, mms: up to 3 × 6" in section
    assert page.find("section[@id='one-table']//table[@class='grid']") is None
    assert "stopped: expected proved, but it is unknown: out of time" in words(page)
    assert "The first finding." in words(page)


@pytest.mark.parametrize(
    ("claim", "goods", "bars", "underlined"),
    [
        ("eq1", False, [["agent 2, without e3", "3"], ["agent 1", "0"]], "[3]"),
        ("eqx", True, [["agent 1", "0"], ["agent 2, without e1", "5"]], "[1]"),
        ("propx", False, [["agent 2, without e1", "5"], ["an equal part of all the items", "3"]], "[1]"),
        ("propx", True, [["agent 1, with e2", "4"], ["an equal part of all the items", "15/2"]], "4"),
        ("mms", True, [["agent 1", "0"], ["her share is at least", "6"]], None),
    ],
)
def test_a_witness_that_is_not_envy_is_drawn_as_two_bars(claim, goods, bars, underlined):
    page = parsed(samples.refutation(Instance.of([[5, 4, 6], [1, 2, 3]]), ((), (0, 1, 2)), claim, goods=goods))
    assert [row[:2] for row in labelled(page, "The two amounts that break the claim.")[1:]] == bars
    assert [words(td) for td in page.iter("td") if "spared" in td.get("class", "")] == [underlined] * bool(underlined)
    assert "thick arrow" not in words(page)


def test_one_envies_the_larger_bundle_of_goods():
    page = parsed(samples.refutation(Instance.of([[5, 4, 6], [1, 2, 3]]), ((), (0, 1, 2)), "ef1", goods=True))
    assert page.find(".//svg").get("aria-label") == "agent 1 envies agent 2 by 15"
    assert "thick arrow" in words(page)
