"""Pages are built as trees, so a string can only ever become text."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from choreproof.core.numbers import INF, Number
from choreproof.core.results import Verdict
from choreproof.reports.names import printable
from choreproof.reports.phrases import number

Child = Element | str | None

SYMBOLS = {Verdict.PROVED: "✓", Verdict.TESTED: "○", Verdict.UNKNOWN: "?", Verdict.REFUTED: "✗"}


def tag(spelling: str, *children: Child, **attributes: str | float) -> Element:
    """`spelling` is a name and its classes, as in `td.held`. An underscore in an attribute stands for a hyphen."""
    name, *classes = spelling.split(".")
    element = Element(name, {"class": " ".join(filter(None, classes))} if any(classes) else {})
    for key, value in attributes.items():
        element.set(key.replace("_", "-"), printable(value) if isinstance(value, str) else f"{value:.1f}")
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif child and len(element):
            element[-1].tail = (element[-1].tail or "") + printable(child)
        elif child:
            element.text = (element.text or "") + printable(child)
    return element


def table(kind: str, label: str, header: Iterable[str], rows: Iterable[Element]) -> Element:
    """A table that scrolls under its headings, by keyboard too."""
    head = tag("thead", tag("tr", *(tag("th", title, scope="col") for title in header)))
    whole = tag(f"table.{kind}", head, tag("tbody", *rows))
    return tag("div.scroll", whole, tabindex="0", role="region", aria_label=label)


def row(heading: Child, *cells: Child, kind: str = "") -> Element:
    wrapped = (cell if isinstance(cell, Element) and cell.tag == "td" else tag("td", cell) for cell in cells)
    return tag(f"tr.{kind}", tag("th", heading, scope="row"), *wrapped)


def figure(content: Element, *caption: str | None) -> Element:
    return tag("figure", content, tag("figcaption", " ".join(filter(None, caption))))


def bullets(lines: Iterable[str]) -> Element | None:
    items = [tag("li", line) for line in lines]
    return tag("ul", *items) if items else None


def amount(value: Number) -> str:
    return "∞" if value == INF else number(value)


def badge(verdict: Verdict) -> Element:
    return tag(f"span.verdict.{verdict}", tag("span", f"{SYMBOLS[verdict]} ", aria_hidden="true"), verdict)
