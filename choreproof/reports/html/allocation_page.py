"""An allocation on a web page: costs against shares, and the turns of Phase 2."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from xml.etree.ElementTree import Element

from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Allocation, Number
from choreproof.core.results import Verdict
from choreproof.reference.steps import Modify
from choreproof.reports.contents.allocation import AllocationContents
from choreproof.reports.html.markup import amount, bullets, figure, row, table, tag
from choreproof.reports.text.allocation_text import load_sentence, unallocated_sentence

_STANDINGS = {  # for chores, and for goods
    False: ("over the share", "between the bounds", "within the share"),
    True: ("below the share", "between the bounds", "at or above the share"),
}


def allocation_sections(report: AllocationContents) -> Iterator[Element]:
    if report.warnings:
        yield tag("section", tag("h2", "Warnings"), bullets(report.warnings))
    if report.allocation is not None and (social_cost := report.social_cost) is not None:
        total, best = ("total value", "greatest") if report.goods else ("social cost", "least")
        sentence = f"The {total} is {amount(social_cost)}; the {best} possible is {amount(report.optimal_cost)}. "
        sentence += " ".join(filter(None, [load_sentence(report, report.allocation), unallocated_sentence(report)]))
        yield tag(
            "section",
            tag("h2", f"{_noun(report)}s against shares"),
            tag("p", sentence),
            *_against_shares(report, report.allocation),
        )
    if turns := [step for step in report.steps if isinstance(step, Modify)]:
        yield tag("section", tag("h2", "Phase 2: who modified which bundle"), *_turns(turns, report.instance))


def _noun(report: AllocationContents) -> str:
    return "Value" if report.goods else "Cost"


def _against_shares(report: AllocationContents, allocation: Allocation) -> Iterator[Element]:
    instance, totals, bounds = report.instance, report.agent_costs, report.share_bounds
    if any((result.claim, result.verdict) == ("mms", Verdict.PROVED) for result in report.results):
        bounds = tuple(
            (lower, min(upper, total)) if report.goods else (max(lower, total), upper)
            for total, (lower, upper) in zip(totals, bounds)
        )
    words, noun = _STANDINGS[report.goods], _noun(report)
    ranks = [_rank(total, *share, report.goods) for total, share in zip(totals, bounds)]
    standings = [words[rank] for rank in ranks]
    scale = max((value for value in (*totals, *(upper for _, upper in bounds)) if value != INF), default=0) or 1

    def percent(value: Number) -> str:
        return f"{float(100 * Fraction(value) / Fraction(scale)):.1f}%"

    def line(i: int) -> Element:
        lower, upper = bounds[i]
        share = amount(lower) if lower == upper else f"{amount(lower)} to {amount(upper)}"
        bar = tag("div.bar", tag("span.load", style=f"width: {percent(totals[i])}"), aria_hidden="true")
        if upper != INF:
            bar.append(tag("span.share", style=f"left: {percent(lower)}; width: {percent(upper - lower)}"))
        cells = amount(totals[i]), share, bar, standings[i], _items(allocation[i], instance)
        return row(instance.agent_name(i), *cells, kind="over" * (not ranks[i]))

    order = sorted(range(instance.n), key=lambda i: (ranks[i], totals[i] if report.goods else -totals[i]))
    tally = ", ".join(f"{standing}: {count}" for standing, count in sorted(Counter(standings).items()))
    yield tag("p", f"Agents {tally}.")
    header = ["Agent", noun, "Share", f"{noun} (bar) and share (line)", "Standing", "Items"]
    yield figure(
        table("long", f"{noun}s against shares", header, map(line, order)),
        "Agents below their maximin share come first, then the smallest values."
        if report.goods
        else "Agents over their maximin share come first, then the largest costs.",
        "A share that is not known exactly is shown by two bounds." * any(low != high for low, high in bounds),
    )


def _rank(total: Number, lower: Number, upper: Number, goods: bool) -> int:
    """0 if she misses her share, 2 if she meets it, and 1 if the bounds leave it open."""
    return (total >= lower) + (total >= upper) if goods else (total <= lower) + (total <= upper)


def _turns(turns: Sequence[Modify], instance: Instance) -> Iterator[Element]:
    last = {turn.bundle: turn.agent for turn in turns}
    once = list(Counter(turn.bundle for turn in turns).values()).count(1)
    yield tag(
        "p",
        "Each agent in turn adds the remaining items that are free to her to a bundle, and its last modifier keeps it. "
        f"Bundles never modified: {instance.n - len(last)}; once: {once}; twice or more: {len(last) - once}.",
    )
    rows = (
        row(
            str(k),
            instance.agent_name(agent),
            str(bundle + 1),
            _items(items, instance),
            tag("b", "herself") if last[bundle] == agent else instance.agent_name(last[bundle]),
        )
        for k, (agent, bundle, items) in enumerate(turns, 1)
    )
    yield table("long", "The turns of Phase 2", ["Turn", "Agent", "Bundle", "Adds", "Kept by"], rows)


def _items(bundle: Sequence[int], instance: Instance) -> Element:
    names = ", ".join(map(instance.item_name, bundle))
    if len(bundle) > 8:
        return tag("details", tag("summary", f"{len(bundle)} items"), names)
    return tag("span", names) if bundle else tag("span.quiet", "nothing")
