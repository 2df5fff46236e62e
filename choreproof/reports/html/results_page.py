"""Reports as web pages that need no network and no script."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, tostring

from choreproof.core.results import Result
from choreproof.reports.contents.allocation import AllocationContents
from choreproof.reports.contents.audit import AuditContents
from choreproof.reports.contents.exhibits import own_exhibit
from choreproof.reports.contents.results import Contents
from choreproof.reports.html.allocation_page import allocation_sections
from choreproof.reports.html.audit_page import audit_sections
from choreproof.reports.html.figures import counterexample_figures, instance_figures
from choreproof.reports.html.markup import badge, bullets, tag
from choreproof.reports.html.style import STYLE
from choreproof.reports.phrases import notes, ratio_sentence, result_scope

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def as_page(report: Contents) -> str:
    title = _title(report)
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("title", title),
        _style(),
    )
    main = tag("main.choreproof", tag("h1", title), *_sections(report))
    page = tag("html", head, tag("body", main, style="max-width: 74em; margin: auto"), lang="en")
    return f"<!DOCTYPE html>\n{_written(page)}\n"


def as_fragment(report: Contents) -> str:
    """For a notebook, whose MathJax must not read a name between dollar signs as a formula."""
    return _written(tag("div.choreproof.tex2jax_ignore.mathjax_ignore", _style(), *_sections(report)))


def _style() -> Element:
    style = tag("style")
    style.text = STYLE
    return style


def _title(report: Contents) -> str:
    if isinstance(report, AuditContents):
        return "choreproof: audit of the paper's claims"
    return f"choreproof: {report.target.name}" if report.target else "choreproof report"


def _sections(report: Contents) -> Iterator[Element]:
    if isinstance(report, AuditContents):
        yield from audit_sections(report)
        return
    if report.read:
        yield tag("p.quiet", str(report.read))
    yield from map(_result, report.results)
    costs = report.results[0].scope.costs if report.results else ""
    if isinstance(report, AllocationContents):
        yield from allocation_sections(report)
    exhibit, sentence = own_exhibit(report), ratio_sentence(report)
    if exhibit or sentence:
        heading = tag("p.sentence", sentence) if sentence else tag("h2", "The instance")
        yield tag("section", heading, instance_figures(exhibit, costs) if exhibit else None)


def _result(result: Result) -> Element:
    return tag(
        "section",
        tag("h2", badge(result.verdict), " ", result.claim),
        tag("p.quiet", f"{result_scope(result)}; method: {result.engine}"),
        bullets(notes(result)),
        *(
            counterexample_figures(result.counterexample, result.scope.costs, result.scope.weights)
            if result.counterexample
            else ()
        ),
    )


def _written(element: Element) -> str:
    return tostring(element, encoding="unicode", method="html")
