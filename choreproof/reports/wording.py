"""The phrases that the terminal, the web page and LaTeX share."""

from collections.abc import Iterator
from dataclasses import replace

from choreproof.outcome import AuditReport, AuditRow, RatioReport
from choreproof.properties.numbers import INF, Number, to_json
from choreproof.properties.results import Result, Scope, Verdict

AUDIT_KEY = "n × m is up to n agents and m items, with restricted costs unless a class is named."


def number(value: Number) -> str:
    return str(to_json(value))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def scope_text(scope: Scope) -> str:
    """The sizes, the class of costs and the tie-breaks. Assumptions are sentences of their own, in `notes`."""
    parts = [_sizes(scope), f"{scope.costs} costs"]
    if scope.edge_sizes:
        parts.append("with one agent and no items too")
    if scope.ties:
        parts.append(scope.ties)
    return ", ".join(parts)


def result_scope(result: Result) -> str:
    """A refutation's sizes are those of its counterexample, and not a bound."""
    if example := result.counterexample:
        return f"{_exact_size(example.instance.n, example.instance.m)}, {result.scope.costs} costs"
    return scope_text(result.scope)


def notes(result: Result) -> Iterator[str]:
    """What a reader must know besides the verdict and its scope."""
    scope = result.scope
    if result.verdict == Verdict.TESTED:
        yield f"No counterexample in {_samples(scope)}. Sampling can miss one."
    if (result.verdict, result.engine, scope.one_instance) == (Verdict.PROVED, "exists", False):
        yield "Every instance in this scope has such an allocation."
    if result.reason:
        yield f"Reason: {result.reason}"
    if result.verdict == Verdict.UNKNOWN:
        if scope.finished is not None:
            yield f"Finished: {_finished(scope) or 'no size'}."
        if scope.examples:
            yield f"Finished: {_samples(scope)}."
        if scope.certified_factor is not None:
            yield f"Certified: mms:{number(scope.certified_factor)}."
    for assumption in scope.assumptions:
        yield f"Assumes: {assumption}"
    if result.warning:
        yield f"Warning: {result.warning}"


def methods(row: AuditRow) -> list[str]:
    """Each check in a few words, such as "model: 3 × 6". Seeds matter where the verdict rests on samples."""
    return list(dict.fromkeys(_method(check, row.verdict == Verdict.TESTED) for check in row.evidence or (row,)))


def _method(result: Result, with_seed: bool) -> str:
    scope = result.scope
    if example := result.counterexample:
        reach = f"fails at {example.instance.n} × {example.instance.m}"
    elif result.verdict == Verdict.REFUTED:
        reach = "fails"
    elif result.verdict == Verdict.UNKNOWN:
        reach = f"unknown, finished {_finished(scope)}" if scope.finished else "unknown"
    elif result.verdict == Verdict.TESTED:
        reach = _samples(scope if with_seed else replace(scope, seed=None))
    elif scope.one_instance:
        reach = "one instance"
    else:
        reach = _sizes(scope).removeprefix("up to ")
    return f"{result.engine}: {reach}" + ("" if scope.costs == "restricted" else f" ({scope.costs})")


def audit_tally(report: AuditReport) -> str:
    return f"{sum(row.as_expected for row in report.results)} of {len(report.results)} claims ended as expected."


def surprise(row: AuditRow) -> str:
    """Why a row is not as expected."""
    causes = [row.reason, row.counterexample and row.counterexample.sentence]
    causes += [check.reason for check in row.evidence]
    why = "; ".join(dict.fromkeys(cause for cause in causes if cause))
    return f"expected {row.expected}, but it is {row.verdict}" + (f": {why}" if why else "")


def ratio_sentence(report: RatioReport) -> str | None:
    if report.ratio is None:
        return None
    if report.ratio == INF:
        how = (
            "divides a positive cost by 0" if report.attained else "is one of a family whose ratios grow without limit"
        )
        return f"The ratio is unbounded: the instance below {how}."
    ratio = number(report.ratio)
    if report.verdict != Verdict.PROVED:
        how = "attains" if report.attained else "comes close to"
        return f"The worst ratio is at least {ratio}, which the instance below {how}. A worse one may exist."
    if report.attained:
        return f"The worst ratio is exactly {ratio}, attained by the instance below."
    return f"The worst ratio is {ratio}, approached but never attained. The instance below comes close."


def _exact_size(n: int, m: int) -> str:
    return f"{counted(n, 'agent')}, {counted(m, 'item')}"


def _sizes(scope: Scope) -> str:
    if scope.one_instance:
        return "this instance" + (f", {_exact_size(scope.n, scope.m)}" if scope.n and scope.m is not None else "")
    if scope.all_sizes:
        return "all sizes"
    if scope.n is None and scope.m is None:
        return "any n × any m"
    return f"up to {'any n' if scope.n is None else scope.n} × {'any m' if scope.m is None else scope.m}"


def _samples(scope: Scope) -> str:
    count = "the samples" if scope.examples is None else counted(scope.examples, "sample")
    return count if scope.seed is None else f"{count} (seed {scope.seed})"


def _finished(scope: Scope) -> str:
    return " and ".join(f"up to {n} × {m}" for n, m in scope.finished or ())
