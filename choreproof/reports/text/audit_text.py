"""The audit as plain text, and the phrases that its web page shares."""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace

from choreproof.core.results import Result, Scope, Verdict
from choreproof.reports.contents.audit import AuditContents, AuditRow, Standing
from choreproof.reports.contents.audit_faults import fault_details, fault_heading, faulty, headline
from choreproof.reports.phrases import finished_text, samples_text, sizes_text, wrapped

AUDIT_KEY = "n × m is up to n agents and m items, with restricted costs unless a class is named."
STANDING_HEADINGS = ("Proved of the algorithm", "Proved of the code", "Sampled")
CODE_FAILS = "code fails"
_METHODS = {
    "induction": "the paper's proof, checked by a solver for every n and m",
    "z3": "the statement itself, decided by a solver",
    "enumeration": "every allocation of one instance is tried",
    "exists": "a search for an instance with no fair allocation",
    "model": "a formula for the algorithm's runs, proved for all costs",
    "code": "the Python, proved for all costs and tie-breaks",
    "contracts": "single steps of the Python, proved for all whole costs by CrossHair",
    "fuzz": "the Python's results, on small random instances",
    "large": "the Python's results and each of its steps, on large instances whose shares are known",
    "machine": "the paper's lemmas, checked after every step of random runs by Hypothesis",
    "conformance": "the Python takes the steps that the induction assumes, on random runs",
}


def methods_used(report: AuditContents) -> dict[str, str]:
    """What each method that the rows name does."""
    used = {check.engine for row in report.results for check in row.evidence or (row,)}
    return {engine: meaning for engine, meaning in _METHODS.items() if engine in used}


def blames_the_code(row: AuditRow) -> bool:
    """The word "refuted" would read as if the paper's claim were false."""
    return bool(row.blames) and row.verdict == Verdict.REFUTED and not row.as_expected


def methods(row: AuditRow) -> list[str]:
    """Each check in a few words, such as "model: 3 × 6". Seeds matter where the verdict rests on samples."""
    checks = row.evidence or (row,)
    # Of one method's checks that held, the largest speaks for the others.
    largest = {
        check.engine: check
        for check in sorted(checks, key=lambda check: (check.scope.n or 0, check.scope.m or 0))
        if _held(check)
    }
    shown = (largest[check.engine] if _held(check) else check for check in checks)
    return list(dict.fromkeys(_method(check, row.verdict == Verdict.TESTED) for check in shown))


def _held(check: Result) -> bool:
    return check.verdict in (Verdict.PROVED, Verdict.TESTED)


def _method(result: Result, with_seed: bool) -> str:
    scope = result.scope
    if example := result.counterexample:
        reach = f"fails at {example.instance.n} × {example.instance.m}"
    elif result.verdict == Verdict.REFUTED:
        reach = "fails"
    elif result.verdict == Verdict.UNKNOWN:
        reach = f"unknown, finished {finished_text(scope)}" if scope.finished else "unknown"
    elif result.verdict == Verdict.TESTED:
        reach = samples_text(scope if with_seed else replace(scope, seed=None))
    elif scope.one_instance:
        reach = "one instance"
    else:
        reach = sizes_text(scope).removeprefix("up to ")
    return f"{result.engine}: {reach}" + ("" if scope.costs == "restricted" else f" ({scope.costs})")


def audit_tally(report: AuditContents) -> str:
    return f"{sum(row.as_expected for row in report.results)} of {len(report.results)} claims ended as expected."


def surprise(row: AuditRow) -> str:
    """Why a row is not as expected. A fault in the code is told once, at the top."""
    if row.blames:
        return f"it is not established of the code of {' and '.join(row.blames)}: see the top of this report"
    causes = [row.reason, row.counterexample and row.counterexample.sentence]
    causes += [check.reason for check in row.evidence]
    why = "; ".join(dict.fromkeys(cause for cause in causes if cause))
    return f"expected {row.expected}, but it is {row.verdict}" + (f": {why}" if why else "")


def surprises(report: AuditContents) -> Iterator[str]:
    """One for each row that is not as expected, unless the code is the cause."""
    return (f"{row.claim}: {surprise(row)}" for row in report.results if not (row.as_expected or row.blames))


def standing_cells(standing: Standing) -> tuple[str, str, str]:
    """What goes under each of `STANDING_HEADINGS`."""
    algorithm = "all sizes" if standing.all_sizes else "no"
    if standing.fault:
        return algorithm, "no: it is wrong" if standing.fault.counterexample else "unknown", "-"
    sampled = standing.sampled and f"{standing.sampled.examples} instances, {_size(standing.sampled)}"
    return algorithm, _size(standing.code) if standing.code else "no", sampled or "no"


def large_sentence(report: AuditContents) -> str | None:
    if not (scopes := [each.large for each in report.algorithms if each.large]):
        return None
    scope = max(scopes, key=lambda scope: scope.examples or 0)
    who = "The code" if len(scopes) == len(report.algorithms) else "The code that passed"
    sizes = f"up to {scope.n} agents or {scope.m} items"
    warnings = (f" Warning about {each.name}: {each.warning}." for each in report.algorithms if each.warning)
    return f"{who} also ran on {scope.examples} instances with known shares, of {sizes}." + "".join(warnings)


def _size(scope: Scope) -> str:
    return f"up to {scope.n} × {scope.m}"


def audit_lines(report: AuditContents, width: int) -> Iterator[str]:
    yield from wrapped(headline(report), width, "", "")
    for standing in faulty(report):
        yield from ("", fault_heading(standing))
        for label, text in fault_details(report, standing):
            yield from _labelled(f"  {label + ':':10}", text, width)
    if report.algorithms:
        yield ""
        yield from _standings(report)
        yield from wrapped(large_sentence(report) or "", width, "", "")
    yield from ("", audit_tally(report))
    yield from wrapped(f"{AUDIT_KEY} The assumptions are in --report FILE.html and --json.", width, "", "")
    yield from ("", "Methods")
    for engine, meaning in methods_used(report).items():
        yield from _labelled(f"  {engine:13}", meaning, width)
    yield ""
    yield from _rows(report, width)
    for sentence in surprises(report):
        yield from wrapped(sentence, width, first="! ")
    if report.findings:
        yield from ("", "Findings about the paper")
    for finding in report.findings:
        yield from wrapped(finding, width, first="- ")
    if faulty(report):  # a log is often read from its end
        yield ""
        yield from wrapped(f"{headline(report)} The details are at the top.", width, "", "")


def _labelled(label: str, text: str, width: int) -> list[str]:
    """A text of several lines is a program, and keeps them."""
    margin = " " * len(label)
    if "\n" in text:
        return [(margin if k else label) + line for k, line in enumerate(text.splitlines())]
    return wrapped(text, width, label, margin)


def _standings(report: AuditContents) -> Iterator[str]:
    table = [("", *STANDING_HEADINGS), *((each.name, *standing_cells(each)) for each in report.algorithms)]
    widths = [max(map(len, column)) for column in zip(*table)]
    return ("  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table)


def _rows(report: AuditContents, width: int) -> Iterator[str]:
    verdicts = [CODE_FAILS if blames_the_code(row) else row.verdict for row in report.results]
    claim_width = max((len(row.claim) for row in report.results), default=0)
    verdict_width = max(map(len, ["verdict", *verdicts]))
    yield f"  {'claim':{claim_width}}  {'verdict':{verdict_width}}  what it says, and how it was checked"
    for row, verdict in zip(report.results, verdicts):
        start = f"{' ' if row.as_expected else '!'} {row.claim:{claim_width}}  {verdict:{verdict_width}}  "
        gist = textwrap.wrap(row.gist, max(width - len(start), 20))
        indent = "  " * bool(gist)
        for line in (*gist, *(indent + line for line in _packed(methods(row), width - len(start + indent)))):
            yield start + line
            start = " " * len(start)


def _packed(phrases: Iterable[str], width: int) -> list[str]:
    """Lines that break only between phrases."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(lines[-1]) + len(phrase) + 2 <= width:
            lines[-1] += "; " + phrase
        else:
            lines.append(phrase)
    return lines
