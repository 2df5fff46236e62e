"""The audit on a web page."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import starmap
from xml.etree.ElementTree import Element

from choreproof.core.results import Result, Verdict
from choreproof.reports.contents.audit import AuditContents, AuditRow, Standing
from choreproof.reports.contents.audit_faults import fault_details, fault_heading, faulty, headline
from choreproof.reports.html.figures import counterexample_figures
from choreproof.reports.html.markup import SYMBOLS, badge, bullets, row, table, tag
from choreproof.reports.names import printable
from choreproof.reports.phrases import notes, result_scope
from choreproof.reports.text.audit_text import (
    AUDIT_KEY,
    CODE_FAILS,
    STANDING_HEADINGS,
    audit_tally,
    blames_the_code,
    large_sentence,
    methods,
    methods_used,
    standing_cells,
    surprise,
    surprises,
)

_LEAST_N, _LEAST_M = 5, 8  # a grid goes at least this far
_BEYOND = None  # a grid's last row and column: every larger size
_LEGEND = (
    "Each grid has n agents down and m items across. ✓ proved for all costs of that size; ○ only sampled; "
    "? asked but not decided; ✗ the size of the counterexample; an empty cell is not established. "
    "A proof holds under the assumptions that are listed beside it."
)


def audit_sections(report: AuditContents) -> Iterator[Element]:
    passed = report.verdict in (Verdict.PROVED, Verdict.TESTED)
    yield tag("p.sentence" if passed else "p.surprise", headline(report))
    yield from (_fault(report, standing) for standing in faulty(report))
    alarms = (tag("p.surprise", sentence) for sentence in surprises(report))
    tally = tag("p.sentence", audit_tally(report))
    yield tag("section", tag("h2", "Findings about the paper"), tally, *alarms, bullets(report.findings))
    if report.algorithms:
        rows = (
            row(f"{each.title} ({each.name})", ", ".join(each.claims), *standing_cells(each))
            for each in report.algorithms
        )
        yield table("", "Every algorithm", ["Algorithm", "Claims", *STANDING_HEADINGS], rows)
        yield tag("p", large_sentence(report))
    yield table("", "Every method", ["Method", "What it checks"], starmap(row, methods_used(report).items()))
    header = ["Claim", "What it says", "Verdict", "Expected", "Method: scope"]
    yield table("", "Every claim", header, map(_summary, report.results))
    yield tag("p.quiet", AUDIT_KEY)
    yield tag("section", tag("h2", "Claim by claim"), tag("p", _LEGEND))
    yield from map(_details, report.results)


def _fault(report: AuditContents, standing: Standing) -> Element:
    def detail(label: str, text: str) -> Element:
        if "\n" not in text:
            return tag("p", tag("b", f"{label}: "), text)
        program = tag("pre")
        program.text = "\n".join(map(printable, text.splitlines()))
        return program

    example = standing.fault and standing.fault.counterexample
    figures = counterexample_figures(example, "restricted") if example else ()
    details = starmap(detail, fault_details(report, standing))
    return tag("section", tag("h2", fault_heading(standing)), *details, *figures)


def _badge(claim: AuditRow) -> Element:
    return tag("span.verdict.refuted", CODE_FAILS) if blames_the_code(claim) else badge(claim.verdict)


def _summary(claim: AuditRow) -> Element:
    expected = claim.expected if claim.as_expected else tag("span.surprise.phrase", f"{claim.expected}: not met")
    *first, last = methods(claim)
    phrases = [tag("span.phrase", text) for text in (*(f"{method}; " for method in first), last)]
    link = tag("a", claim.claim, href=f"#{claim.claim}")
    return row(link, claim.gist, _badge(claim), expected, tag("td", *phrases))


def _details(claim: AuditRow) -> Element:
    checks = claim.evidence or (claim,)
    example = None if blames_the_code(claim) else claim.counterexample  # a fault is shown once, at the top
    said = {note for check in checks for note in notes(check)}
    words = tag(
        "div",
        tag("p", claim.statement),
        None if claim.as_expected else tag("p.surprise", surprise(claim)),
        bullets(note for note in notes(claim) if note not in said),
        table("", f"Checks of {claim.claim}", ["Method", "Verdict", "Scope and assumptions"], _checks(checks)),
    )
    return tag(
        "section",
        tag("h2", _badge(claim), " ", claim.claim),
        tag("div.beside", words, None if claim.scope.one_instance else _grid(claim)),
        *(counterexample_figures(example, claim.scope.costs) if example else ()),
        id=claim.claim,
    )


def _checks(checks: Sequence[Result]) -> Iterator[Element]:
    """Those that differ only in their claim share a line."""
    claims: defaultdict[Result, dict[str, None]] = defaultdict(dict)
    for check in checks:
        claims[replace(check, claim="")][check.claim] = None
    for check, names in claims.items():
        scope = f"{', '.join(names)}: {result_scope(check)}".removeprefix(": ")
        remarks = (tag("div.quiet", note) for note in notes(check))
        yield row(check.engine, badge(check.verdict), tag("td", scope, *remarks))


def _grid(claim: AuditRow) -> Element:
    """Only the row's own scope counts, since one of its checks may cover just a part of the claim."""
    agents = (*range(2, max(_LEAST_N, claim.scope.n or 0) + 1), _BEYOND)
    items = (*range(1, max(_LEAST_M, claim.scope.m or 0) + 1), _BEYOND)
    rows = (row(_heading(n), *(_cell(claim, n, m) for m in items)) for n in agents)
    header = ["n \\ m", *map(_heading, items)]
    return tag("figure", table("grid", f"Domain at which {claim.claim} is established", header, rows))


def _heading(size: int | None) -> str:
    return "any" if size is _BEYOND else str(size)


def _cell(claim: AuditRow, n: int | None, m: int | None) -> Element:
    scope = claim.scope
    if claim.verdict == Verdict.REFUTED:
        is_marked = claim.counterexample is not None and (n, m) == (scope.n, scope.m)
    else:
        is_marked = scope.all_sizes or (_within(n, scope.n) and _within(m, scope.m))
    return tag(f"td.{claim.verdict}", SYMBOLS[claim.verdict]) if is_marked else tag("td.open")


def _within(size: int | None, bound: int | None) -> bool:
    return bound is None or (size is not None and size <= bound)
