"""An allocation in plain text: who gets what, at what cost, and how it came about."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.cells import cell_len

from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, to_json
from choreproof.reference.steps import Give, Modify, Move, Place
from choreproof.reports.contents.allocation import AllocationContents, Step
from choreproof.reports.names import printable
from choreproof.reports.phrases import counted

_MOST_AGENTS = 40  # with more, only those who fare worst are listed
_AGENTS_IN_A_SUMMARY = 20
_ITEMS_WIDTH = 60
_NAME_WIDTH = 30
_PHASES = {
    Place: "Phase 1: partition the items that everybody pays for",
    Move: "Phase 1: move items until the bundles are balanced",
    Modify: "Phase 2: each agent adds the remaining items that are free to her to a bundle",
    Give: "Phase 3: the other agents take the unmodified bundles",
}


def allocation_lines(report: AllocationContents) -> list[str]:
    parts = []
    if report.show_trace and report.steps:
        parts.append(list(_trace(report.steps, report.instance)))
    if report.allocation is not None and (social_cost := report.social_cost) is not None:
        parts.append(list(_bundles(report, report.allocation)))
        total, best = ("Total value", "greatest") if report.goods else ("Social cost", "least")
        parts.append([f"{total} {to_json(social_cost)}; the {best} possible is {to_json(report.optimal_cost)}."])
        parts[-1].append(load_sentence(report, report.allocation))
        parts[-1] += filter(None, [unallocated_sentence(report)])
    if report.warnings:
        parts.append([f"warning: {warning}" for warning in report.warnings])
    return [printable(line) for part in parts for line in ("", *part)][1:]


def unallocated_sentence(report: AllocationContents) -> str | None:
    if not (left := report.unallocated):
        return None
    return f"Unallocated: {_items(left, report.instance)}. The best possible total is that of all the items."


def load_sentence(report: AllocationContents, allocation: Allocation) -> str:
    sizes, before = list(map(len, allocation)), report.load_before_balancing
    largest = max(sizes)
    who = (
        report.instance.agent_name(sizes.index(largest))
        if sizes.count(largest) == 1
        else f"{sizes.count(largest)} agents"
    )
    sentence = f"The largest load is {counted(largest, 'item')} ({who})"
    if before is None:
        return sentence + ("; --balance may lower it." if report.may_be_evened else ".")
    return sentence + (
        f", down from {before} before balancing." if before > largest else "; balancing did not lower it."
    )


def _bundles(report: AllocationContents, allocation: Allocation) -> Iterator[str]:
    instance, costs = report.instance, report.agent_costs
    noun, verb, rest = ("value", "have", "no less") if report.goods else ("cost", "pay", "no more")
    listed = list(range(instance.n))
    if instance.n > _MOST_AGENTS:
        listed = sorted(listed, key=lambda i: (costs[i], len(allocation[i])), reverse=not report.goods)[
            :_AGENTS_IN_A_SUMMARY
        ]
    rows = [
        (printable(instance.agent_name(i)), str(to_json(costs[i])), _items(allocation[i], instance)) for i in listed
    ]
    rows.insert(0, ("agent", noun, "items"))
    name_width, cost_width = (max(cell_len(row[k]) for row in rows) for k in (0, 1))
    for name, cost, items in rows:
        yield f"{name}{' ' * (min(name_width, _NAME_WIDTH) - cell_len(name))}  {cost:>{cost_width}}  {items}"
    if len(listed) < instance.n:
        yield f"... and {instance.n - len(listed)} more agents, who {verb} {rest}. --output or --json lists them all."
        yield ""
        tally = sorted(Counter(costs).items())
        if len(tally) <= 6:
            yield f"Agents by {noun}: " + ", ".join(f"{count} {verb} {to_json(cost)}" for cost, count in tally) + "."
        else:
            yield f"Agents {verb} from {to_json(tally[0][0])} to {to_json(tally[-1][0])}."
        sizes = list(map(len, allocation))
        yield f"Items for each agent: from {min(sizes)} to {max(sizes)}; {sizes.count(0)} have none."


def _items(bundle: Sequence[int], instance: Instance) -> str:
    names: list[str] = []
    for e in bundle:
        if names and len(", ".join(names)) > _ITEMS_WIDTH:
            return f"{', '.join(names)} and {len(bundle) - len(names)} more"
        names.append(instance.item_name(e))
    return ", ".join(names) or "(none)"


def _trace(steps: Sequence[Step], instance: Instance) -> Iterator[str]:
    for kind, phase in groupby(steps, key=type):
        yield _PHASES[kind]
        yield from (f"  {_sentence(step, instance)}" for step in phase)


def _sentence(step: Step, instance: Instance) -> str:
    match step:
        case Place(item, bundle):
            return f"{instance.item_name(item)} goes to bundle {bundle + 1}"
        case Move(item, big, least):
            return f"{instance.item_name(item)} moves from bundle {big + 1} to bundle {least + 1}"
        case Modify(agent, bundle, items):
            added = ", ".join(map(instance.item_name, items)) or "nothing"
            return f"{instance.agent_name(agent)} picks bundle {bundle + 1} and adds {added}"
        case Give(agent, bundle):
            return f"{instance.agent_name(agent)} takes bundle {bundle + 1}"
