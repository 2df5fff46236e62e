"""The audit as plain text, and the phrases that its web page shares."""

import json
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace

from choreproof.core.results import Result, Scope, Verdict
from choreproof.reports.contents.audit import AuditContents, AuditRow, Standing
from choreproof.reports.phrases import finished_text, samples_text, sizes_text, wrapped

AUDIT_KEY = "n × m is up to n agents and m items, with restricted costs unless a class is named."
STANDING_HEADINGS = ("Proved of the algorithm", "Proved of the code", "Sampled")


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
    """Why a row is not as expected. A fault in the code is told once, by `surprises`."""
    causes = [row.reason, row.counterexample and row.counterexample.sentence]
    causes += [check.reason for check in row.evidence]
    why = "; ".join(dict.fromkeys(cause for cause in causes if cause))
    why = f"see the finding on {' and '.join(row.blames)}" if row.blames else why
    return f"expected {row.expected}, but it is {row.verdict}" + (f": {why}" if why else "")


def surprises(report: AuditContents) -> Iterator[str]:
    """One for each algorithm whose code has a fault, and one for each other row that is not as expected."""
    for standing in report.algorithms:
        if standing.fault:
            spoiled = ", ".join(row.claim for row in report.results if standing.name in row.blames)
            yield f"{standing.title} ({standing.name}) {_fault_text(standing.fault)} Rows that rest on it: {spoiled}."
    yield from (f"{row.claim}: {surprise(row)}" for row in report.results if not (row.as_expected or row.blames))


def _fault_text(fault: Result) -> str:
    example = fault.counterexample
    if example is None:
        return f"is in doubt: {fault.reason}. No unfair allocation was found."
    costs = f"the costs {json.dumps(example.instance.to_json()['costs'])}"
    if example.allocation:
        bundles = " ".join("{" + ", ".join(map(example.instance.item_name, each)) + "}" for each in example.allocation)
        what = f"On {costs} it gives {bundles}, which breaks {fault.claim}"
    elif example.witness.kind in ("raised", "invalid"):
        what = f"On {costs} it gives no allocation, which breaks {fault.claim}"
    else:
        what = f"On {costs} a step breaks {fault.claim}"
    ties = f", when `choose` answers {list(example.choices)}" if any(example.choices) else ""
    return f"is wrong. {what}{ties}. {example.sentence}"


def standing_cells(standing: Standing) -> tuple[str, str, str]:
    """What goes under each of `STANDING_HEADINGS`."""
    algorithm = "all sizes" if standing.all_sizes else "no"
    if standing.fault:
        return algorithm, "refuted" if standing.fault.counterexample else "unknown", "-"
    sampled = standing.sampled and f"{standing.sampled.examples} instances, {_size(standing.sampled)}"
    return algorithm, _size(standing.code) if standing.code else "no", sampled or "no"


def _size(scope: Scope) -> str:
    return f"up to {scope.n} × {scope.m}"


def audit_lines(report: AuditContents, width: int) -> Iterator[str]:
    claim_width = max((len(row.claim) for row in report.results), default=0)
    yield f"  {'claim':{claim_width}}  verdict  what it says, and how it was checked"
    for row in report.results:
        start = f"{' ' if row.as_expected else '!'} {row.claim:{claim_width}}  {row.verdict:7}  "
        gist = textwrap.wrap(row.gist, max(width - len(start), 20))
        indent = "  " * bool(gist)
        for line in (*gist, *(indent + line for line in _packed(methods(row), width - len(start + indent)))):
            yield start + line
            start = " " * len(start)

    yield ""
    yield audit_tally(report)
    for sentence in surprises(report):
        yield from wrapped(sentence, width, first="! ")
    yield from wrapped(f"{AUDIT_KEY} The assumptions are in --report FILE.html and --json.", width, "", "")
    if report.algorithms:
        table = [("", *STANDING_HEADINGS), *((each.name, *standing_cells(each)) for each in report.algorithms)]
        widths = [max(map(len, column)) for column in zip(*table)]
        yield ""
        yield from ("  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table)
    if report.findings:
        yield from ("", "Findings")
    for finding in report.findings:
        yield from wrapped(finding, width, first="- ")


def _packed(phrases: Iterable[str], width: int) -> list[str]:
    """Lines that break only between phrases."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(lines[-1]) + len(phrase) + 2 <= width:
            lines[-1] += "; " + phrase
        else:
            lines.append(phrase)
    return lines
