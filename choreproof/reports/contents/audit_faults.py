"""What the audit says first: whether the code passed, and if not, what is wrong with it."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from choreproof.core.numbers import Allocation, Number
from choreproof.core.results import Counterexample, Verdict
from choreproof.reports.contents.audit import AuditContents, Diagnosis, Standing
from choreproof.reports.phrases import counted

_SHORT = 250  # characters, up to which a list is written out in full
_LONGEST = 2000  # beyond which it is left to the JSON


def headline(report: AuditContents) -> str:
    wrong = [each for each in report.algorithms if each.fault and each.fault.verdict == Verdict.REFUTED]
    doubted = [each for each in faulty(report) if each not in wrong]
    unfinished = [each for each in report.algorithms if each.is_unfinished]
    others = [row.claim for row in report.results if not (row.as_expected or row.blames)]
    sentences = []
    if wrong:
        sentences.append(f"The code of {_names(wrong)} is wrong.")
    if doubted:
        sentences.append(f"The code of {_names(doubted)} is in doubt.")
    if faulty(report) and all(each.all_sizes for each in faulty(report)):
        sentences.append("This is about the Python in reference/, and not about the paper, whose proofs still hold.")
    if unfinished and (fault := unfinished[0].fault):
        sentences.append(f"The checks of {_names(unfinished)} did not finish: {fault.reason}.")
    if passed := [each for each in report.algorithms if not each.fault]:
        sentences.append(f"The code of {_names(passed)} passed every check.")
    if others:
        sentences.append(f"{counted(len(others), 'row')} about the paper did not end as expected: see each `!` below.")
    if report.left_out:
        sentences.append(f"Not checked: {', '.join(report.left_out)}, and the rows about no algorithm.")
    opening = {Verdict.REFUTED: "FAILED.", Verdict.UNKNOWN: "UNDECIDED."}.get(report.verdict, "PASSED.")
    return " ".join([opening, *sentences])


def faulty(report: AuditContents) -> list[Standing]:
    """The algorithms whose code has something to answer for, with those that are wrong first."""
    found = [each for each in report.algorithms if each.fault and not each.is_unfinished]
    return sorted(found, key=lambda each: not (each.fault and each.fault.verdict == Verdict.REFUTED))


def fault_heading(standing: Standing) -> str:
    is_wrong = standing.fault and standing.fault.verdict == Verdict.REFUTED
    return f"The code of {standing.title} ({standing.name}) is {'wrong' if is_wrong else 'in doubt'}"


def fault_details(report: AuditContents, standing: Standing) -> Iterator[tuple[str, str]]:
    """Labels, each with a sentence."""
    fault, diagnosis = standing.fault, standing.diagnosis or Diagnosis()
    assert fault is not None
    example = fault.counterexample
    if fault.reason:
        yield "Why", f"{fault.reason[0].upper()}{fault.reason[1:]}. No unfair allocation was found."
    if diagnosis.step:
        yield "Step", f"{diagnosis.step}."
    if instance := example.instance if example else diagnosis.instance:
        size = f"{counted(instance.n, 'agent')} and {counted(instance.m, 'item')}"
        yield "Instance", f"{size}, with the costs {_matrix(instance.costs)}"
    if arguments := list(_arguments(diagnosis, example.choices if example else diagnosis.choices)):
        yield "Call", "With " + "; ".join(arguments) + "."
    if example:
        if example.allocation:
            yield "Result", _bundles(example, example.allocation)
        yield "Breaks", f"{fault.claim}. {example.sentence}"
    if diagnosis.program:
        yield "Program", diagnosis.program
    if spoiled := [row.claim for row in report.results if standing.name in row.blames]:
        yield "Rows", ", ".join(spoiled) + " no longer cover this code."


def _arguments(diagnosis: Diagnosis, choices: Sequence[int]) -> Iterator[str]:
    if diagnosis.epsilon:
        yield f"epsilon={_number(diagnosis.epsilon)}"
    if diagnosis.partition:
        yield "an MMS partition in place of the search, " + _fitted(f"partitioner=lambda *_: {diagnosis.partition}")
    if any(choices):
        positions = _fitted(_list(list(map(str, choices))))
        yield f"a `choose` that answers ties with the options at {positions}, and then with the first"


def _names(standings: Iterable[Standing]) -> str:
    *first, last = (each.name for each in standings)
    return f"{', '.join(first)} and {last}" if first else last


def _bundles(example: Counterexample, allocation: Allocation) -> str:
    """Of a long allocation, the bundles that the witness compares."""
    instance = example.instance

    def held_by(agents: Iterable[int]) -> str:
        items = {i: ", ".join(map(instance.item_name, allocation[i])) for i in agents}
        return "; ".join(f"{instance.agent_name(i)}: {{{names}}}" for i, names in items.items())

    holders = [i for i, bundle in enumerate(allocation) if bundle]
    has_many_idle = 0 < len(holders) < instance.n - 2
    whole = f"{held_by(holders)}; the others: nothing" if has_many_idle else held_by(range(instance.n))
    concerned = [i for i in (example.witness.agent, example.witness.other) if i is not None]
    if len(whole) <= _SHORT or len(concerned) in (0, instance.n):
        return _fitted(whole)
    return _fitted(held_by(concerned)) + "; the others are in --json"


def _matrix(costs: Sequence[Sequence[Number]]) -> str:
    """As Python, to be pasted."""
    return _fitted(_list([_list(list(map(_number, row)), len(costs)) for row in costs]))


def _list(entries: Sequence[str], copies: int = 1) -> str:
    """If `copies` such lists would be long, a run of equal entries is written as a product."""
    plain = f"[{', '.join(entries)}]"
    if copies * len(plain) <= _SHORT:
        return plain
    runs = [(entry, len(list(run))) for entry, run in groupby(entries)]
    parts: list[str] = []
    for is_long, some in groupby(runs, key=lambda run: (run[1] - 1) * (len(run[0]) + 2) > 12):
        if is_long:
            parts += (f"[{entry}] * {count}" for entry, count in some)
        else:
            parts.append(f"[{', '.join(entry for entry, count in some for _ in range(count))}]")
    return " + ".join(parts) or plain


def _number(value: Number) -> str:
    return repr(value) if isinstance(value, Fraction) and value.denominator > 1 else str(value)


def _fitted(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:_SHORT].rpartition(' ')[0]} … (in full in --json)"
