"""The audit on a web page."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from choreproof.outcome import AuditReport, AuditRow
from choreproof.properties.results import Result, Verdict
from choreproof.reports.figures import counterexample_figures
from choreproof.reports.markup import badge, bullets, row, table, tag
from choreproof.reports.wording import AUDIT_KEY, audit_tally, evidence_text, notes, result_scope, surprise

_AGENTS, _ITEMS = range(2, 7), range(1, 11)
_BEYOND = None  # a grid's last row and column: every larger size
_LEGEND = (
    "Each grid has n agents down and m items across. ✓ proved for all costs of that size; ○ only sampled; "
    "✗ the size of the counterexample; an empty cell is not established. "
    "A proof holds under the assumptions that are listed beside it."
)


def audit_sections(report: AuditReport) -> Iterator[Element]:
    yield tag("p.sentence", audit_tally(report))
    yield from (tag("p.surprise", f"{r.claim}: {surprise(r)}") for r in report.results if not r.as_expected)
    yield table("", "Every claim", ["Claim", "Verdict", "Expected", "Method: scope"], map(_summary, report.results))
    yield tag("p.quiet", AUDIT_KEY)
    if report.findings:
        yield tag("section", tag("h2", "Findings"), bullets(report.findings))
    yield tag("section", tag("h2", "Claim by claim"), tag("p", _LEGEND))
    yield from map(_details, report.results)


def _summary(claim: AuditRow) -> Element:
    expected = claim.expected if claim.as_expected else tag("span.surprise", f"{claim.expected}: not met")
    methods = "; ".join(dict.fromkeys(map(evidence_text, claim.evidence or (claim,))))
    return row(tag("a", claim.claim, href=f"#{claim.claim}"), badge(claim.verdict), expected, methods)


def _details(claim: AuditRow) -> Element:
    checks = claim.evidence or (claim,)
    said = {note for check in checks for note in notes(check)}
    words = tag(
        "div",
        tag("p", claim.statement),
        None if claim.as_expected else tag("p.surprise", surprise(claim)),
        bullets(note for note in notes(claim) if note not in said),
        table("", f"Checks of {claim.claim}", ["Method", "Verdict", "Scope and assumptions"], map(_check, checks)),
    )
    return tag(
        "section",
        tag("h2", badge(claim.verdict), " ", claim.claim),
        tag("div.beside", words, None if claim.scope.one_instance else _grid(claim)),
        *(counterexample_figures(claim.counterexample, claim.scope.costs) if claim.counterexample else ()),
        id=claim.claim,
    )


def _check(check: Result) -> Element:
    scope = tag("td", f"{check.claim}: {result_scope(check)}", *(tag("div.quiet", note) for note in notes(check)))
    return row(check.engine, badge(check.verdict), scope)


def _grid(claim: AuditRow) -> Element:
    rows = (row(_heading(n), *(_cell(claim, n, m) for m in (*_ITEMS, _BEYOND))) for n in (*_AGENTS, _BEYOND))
    header = ["n \\ m", *map(_heading, (*_ITEMS, _BEYOND))]
    return tag("figure", table("grid", f"Sizes at which {claim.claim} is established", header, rows))


def _heading(size: int | None) -> str:
    return "any" if size is _BEYOND else str(size)


def _cell(claim: AuditRow, n: int | None, m: int | None) -> Element:
    """Only the row's own scope earns a tick, since one of its checks may cover just a part of the claim."""
    if claim.verdict == Verdict.REFUTED:
        example = claim.counterexample
        is_here = example and (max(example.instance.n, _AGENTS[0]), example.instance.m) == (n, m)
        return tag("td.refuted", "✗") if is_here else tag("td.open")
    if claim.verdict == Verdict.PROVED and _covers(claim, n, m):
        return tag("td.proved", "✓")
    if any(check.verdict == Verdict.TESTED and _covers(check, n, m) for check in (claim, *claim.evidence)):
        return tag("td.tested", "○")
    return tag("td.open")


def _covers(result: Result, n: int | None, m: int | None) -> bool:
    scope = result.scope
    within = (bound is None or (size is not None and size <= bound) for size, bound in ((n, scope.n), (m, scope.m)))
    return not scope.one_instance and (scope.all_sizes or all(within))
