"""The phrases that the terminal, the web page and LaTeX share."""

import textwrap
from collections.abc import Iterator

from choreproof.core.numbers import INF, Number, to_json
from choreproof.core.results import Result, Scope, Verdict
from choreproof.reports.contents.results import Contents, RatioContents
from choreproof.reports.names import printable

_NUMBERS = {
    "exact": "ints and Fractions; floats are not covered",
    "integer": "ints only; Fractions and floats are not covered",
    "float": "floats",
}
_MOST_WEIGHTS = 12
_CHALLENGES = {
    "small": ("small matrix", "small matrices"),
    "borders": ("tie", "ties"),
    "samples": ("sample", "samples"),
    "decimals": ("decimal sample", "decimal samples"),
}


def number(value: Number) -> str:
    return str(to_json(value))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def scope_text(scope: Scope) -> str:
    """The sizes, the instances and the tie-breaks. Numbers and assumptions are sentences of their own, in `notes`."""
    parts = [sizes_text(scope), *_instances(scope)]
    types = ((scope.agent_types, "different row"), (scope.item_types, "different column"))
    if limits := [counted(count, noun) for count, noun in types if count is not None]:
        parts.append(f"at most {' and '.join(limits)}")
    if scope.edge_sizes:
        parts.append("with one agent and no items too")
    if scope.ties:
        parts.append(scope.ties)
    if scope.arithmetic:
        parts.append(f"in {scope.arithmetic} arithmetic")
    return ", ".join(parts)


def _instances(scope: Scope) -> Iterator[str]:
    yield "positive " * scope.positive + f"{scope.costs} {'values of goods' if scope.goods else 'costs'}"
    if scope.max_cost is not None:
        yield f"whole and at most {scope.max_cost}"
    if scope.assume:
        yield f"where {scope.assume} is true"
    if weights := scope.weights:
        more = f", … ({len(weights)} in all)" * (len(weights) > _MOST_WEIGHTS)
        yield f"weights [{', '.join(map(number, weights[:_MOST_WEIGHTS]))}{more}]"
    if scope.partial:
        yield "items may stay unallocated"


def result_scope(result: Result) -> str:
    """A refutation's sizes are those of its counterexample, and not a bound."""
    if example := result.counterexample:
        return ", ".join([_exact_size(example.instance.n, example.instance.m), *_instances(result.scope)])
    return scope_text(result.scope)


def notes(result: Result) -> Iterator[str]:
    """What a reader must know besides the verdict and its scope."""
    scope = result.scope
    if result.verdict == Verdict.TESTED:
        yield f"No counterexample in {samples_text(scope)}. Sampling can miss one."
    if (result.verdict, result.engine, scope.one_instance) == (Verdict.PROVED, "exists", False):
        yield "Every instance in this scope has such an allocation."
    if result.reason:
        yield f"Reason: {result.reason}"
    if result.verdict == Verdict.UNKNOWN:
        if scope.finished is not None:
            yield f"Finished: {finished_text(scope) or 'no size'}."
        if scope.examples:
            yield f"Finished: {samples_text(scope)}."
        if scope.certified_factor is not None:
            yield f"Certified: mms:{number(scope.certified_factor)}."
    example = result.counterexample
    if example and example.floats:
        yield "Numbers: the target is given floats, as shown."
    elif scope.numbers and not example:
        yield f"Numbers: {_NUMBERS[scope.numbers]}."
    if example and example.witness.rounding:
        yield "Rounding: floating-point rounding alone causes this failure. In exact arithmetic the claim holds here."
    for reduction in scope.reductions:
        yield f"Reduction: {reduction}"
    for assumption in scope.assumptions:
        yield f"Assumes: {assumption}"
    if scope.challenge and result.verdict == Verdict.PROVED:
        tried = ", ".join(f"{count} {_CHALLENGES[source][count != 1]}" for source, count in scope.challenge)
        yield f"Challenged: the real code passed on {tried}."
    if result.warning:
        yield f"Warning: {result.warning}"


def ratio_sentence(report: Contents) -> str | None:
    """The worst ratio is the largest for chores, and the smallest for goods."""
    if not isinstance(report, RatioContents) or report.ratio is None:
        return None
    if report.results[0].engine == "exists":
        return _best_factor_sentence(report, report.ratio)
    goods, ratio = report.results[0].scope.goods, number(report.ratio)
    if report.instance is None:
        return "Every factor holds, since nothing in this scope depends on it."
    if report.ratio == INF:
        how = (
            "divides a positive cost by 0" if report.attained else "is one of a family whose ratios grow without limit"
        )
        return f"The ratio is unbounded: the instance below {how}."
    if goods and not report.ratio:
        how = "leaves an agent nothing" if report.attained else "is one of a family whose ratios fall towards 0"
        return f"The worst ratio is 0, so no positive factor holds: the instance below {how}."
    if report.verdict != Verdict.PROVED:
        bound, how = "at most" if goods else "at least", "attains" if report.attained else "comes close to"
        return f"The worst ratio is {bound} {ratio}, which the instance below {how}. A worse one may exist."
    if report.attained:
        return f"The worst ratio is exactly {ratio}, attained by the instance below."
    return f"The worst ratio is {ratio}, approached but never attained. The instance below comes close."


def _best_factor_sentence(report: RatioContents, factor: Number) -> str:
    """Of `exists --best`, where the factor is that of an instance's best allocation."""
    scope, shown = report.results[0].scope, number(factor)
    every_factor, no_factor = (INF, 0) if scope.goods else (0, INF)
    if scope.one_instance:
        if report.verdict != Verdict.PROVED:
            return f"The best factor found is {shown}, for the allocation below. A better one may exist."
        if factor == no_factor:
            return f"No {'positive ' * scope.goods}factor can be reached."
        how = "meets every factor" if factor == every_factor else "attains it"
        return f"The best factor is exactly {shown}: the allocation below {how}."
    if report.instance is None:
        return "Every factor can be reached, on every instance in this scope."
    how = "attains it" if report.attained else "comes close"
    below = f"The instance below {how}, and is shown with its best allocation."
    if report.verdict != Verdict.PROVED:
        return f"No factor better than {shown} can always be reached. {below} A worse instance may exist."
    if factor == no_factor:
        how = "allows none" if report.attained else "is one of a family whose best factors get ever worse"
        return f"No {'positive ' * scope.goods}factor can always be reached: the instance below {how}."
    how = f"exactly {shown}" if report.attained else f"{shown}, which instances approach but never attain"
    return f"The best factor that can always be reached is {how}. {below}"


def _exact_size(n: int, m: int) -> str:
    return f"{counted(n, 'agent')}, {counted(m, 'item')}"


def sizes_text(scope: Scope) -> str:
    if scope.one_instance:
        return "this instance" + (f", {_exact_size(scope.n, scope.m)}" if scope.n and scope.m is not None else "")
    if scope.all_sizes:
        return "all sizes"
    if scope.min_n is not None or scope.min_m is not None:
        return f"{_span(scope.min_n, scope.n, 'agent')}, {_span(scope.min_m, scope.m, 'item')}"
    if scope.n is None and scope.m is None:
        return "any n × any m"
    return f"up to {'any n' if scope.n is None else scope.n} × {'any m' if scope.m is None else scope.m}"


def _span(least: int | None, most: int | None, noun: str) -> str:
    if most is None:
        return f"any number of {noun}s" if least is None else f"{least} or more {noun}s"
    return ("up to " if least is None else "" if least == most else f"{least} to ") + counted(most, noun)


def samples_text(scope: Scope) -> str:
    count = "the samples" if scope.examples is None else counted(scope.examples, "sample")
    return count if scope.seed is None else f"{count} (seed {scope.seed})"


def finished_text(scope: Scope) -> str:
    return " and ".join(f"up to {n} × {m}" for n, m in scope.finished or ())


def wrapped(text: str, width: int, first: str = "  ", hanging: str = "  ") -> list[str]:
    return textwrap.wrap(
        printable(text),
        width,
        initial_indent=first,
        subsequent_indent=hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )
