"""An instance on a web page: its costs, its graph, what breaks the claim, and who envies whom."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from heapq import nlargest
from itertools import starmap
from typing import NamedTuple
from xml.etree.ElementTree import Element

from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Allocation, Number, times
from choreproof.core.results import Counterexample, Witness
from choreproof.core.weights import Weights
from choreproof.properties.checkers import bundle_cost
from choreproof.properties.classes import CLASSES
from choreproof.reports.contents.excerpts import Excerpt, compares, excerpt, owners
from choreproof.reports.contents.exhibits import Exhibit
from choreproof.reports.html.diagrams import Link, ring
from choreproof.reports.html.markup import amount, figure, row, table, tag
from choreproof.reports.names import printable
from choreproof.reports.phrases import counted

_MOST_AGENTS, _MOST_ITEMS = 40, 60
_MOST_ARROWS, _MOST_ENVY_AGENTS = 12, 8
_MOST_VERTICES, _MOST_EDGES = 12, 30


class Envy(NamedTuple):
    is_witness: bool
    gain: Number  # from having the other bundle
    agent: int
    other: int


def counterexample_figures(example: Counterexample, costs: str, weights: Weights | None = None) -> Iterator[Element]:
    exhibit = replace(Exhibit.of(example), weights=weights)
    yield tag("p.sentence", exhibit.sentence)
    yield instance_figures(exhibit, costs)
    if example.traceback:
        trace = tag("pre")
        trace.text = "\n".join(map(printable, example.traceback.split("\n")))
        yield trace


def instance_figures(exhibit: Exhibit, costs: str) -> Element:
    instance, allocation, witness = exhibit.instance, exhibit.allocation, exhibit.witness
    # Two agents with equal costs also fit the graph class, but a picture of that would not help.
    is_graph = not exhibit.goods and (instance.n > 2 or costs == "graph") and CLASSES["graph"].contains(instance.costs)
    shown = excerpt(exhibit, _MOST_AGENTS, _MOST_ITEMS)
    envious = shown.agents if witness else range(instance.n)
    return tag(
        "div.beside",
        _cost_table(shown),
        _graph(instance, allocation, witness) if is_graph else None,
        _bars(exhibit, witness) if witness and compares(witness) in ("equity", "proportion", "share") else None,
        _envy_picture(exhibit, allocation, envious) if allocation else None,
    )


def _cost_table(shown: Excerpt) -> Element:
    def cell(text: str, held: bool, spared: bool) -> Element:
        text, marks = "∞" if text == "inf" else text, "td" + ".held" * held + ".spared" * spared
        # The hidden brackets are for screen readers, pasted text and notebooks that drop styles.
        return tag(marks, tag("i", "["), text, tag("i", "]")) if held else tag(marks, text)

    lines, exhibit = shown.rows, shown.exhibit
    rows = (row(tag("span", str(r.heading), title=r.heading.name), *starmap(cell, r.cells)) for r in lines)
    caption = "What each item is worth to each agent." if exhibit.goods else "What each agent pays for each item."
    return figure(
        table("costs", caption, ["", *map(str, shown.headings)], rows),
        caption,
        "A box marks who holds it." if exhibit.allocation else None,
        "The item named above is underlined." if any(c.spared for r in lines for c in r.cells) else None,
        shown.note,
    )


def _bars(exhibit: Exhibit, witness: Witness) -> Element:
    """The two amounts that the witness compares, where that is not envy."""
    instance, goods, equity = exhibit.instance, exhibit.goods, compares(witness) == "equity"
    labels = [instance.agent_name(i) for i in (witness.agent, witness.other) if i is not None]
    if not equity:
        bound = "her share is at least" if goods else "her share is at most"
        part = "her part of all the items, by weight" if exhibit.weights else "an equal part of all the items"
        labels.append(bound if compares(witness) == "share" else part)
    if witness.item is not None:
        labels[goods and equity] += f", {'with' if goods and not equity else 'without'} "
        labels[goods and equity] += instance.item_name(witness.item)
    amounts = [value for _, value in witness.amounts[:2]]

    def line(label: str, value: Number, kind: str) -> Element:
        width = float(100 * Fraction(value) / Fraction(max(amounts)))
        bar = tag("div.bar", tag("span.load", style=f"width: {width:.1f}%"), aria_hidden="true")
        return row(label, exhibit.amount(value), bar, kind=kind)

    caption = "The two amounts that break the claim."
    rows = map(line, labels, amounts, ("over", ""))
    return figure(table("bars", caption, ["", "Value" if goods else "Cost", ""], rows), caption)


def _envies(exhibit: Exhibit, allocation: Allocation, envious: Sequence[int]) -> tuple[list[Envy], int]:
    """The witness's envy and the largest others, and how many there are in all."""
    witness, costs = exhibit.witness, exhibit.instance.costs
    pair = (witness.agent, witness.other) if witness and compares(witness) == "envy" else None
    largest: list[Envy] = []
    count = 0
    for i in envious:
        if (own := bundle_cost(costs[i], allocation[i])) or exhibit.goods:
            others = enumerate(bundle_cost(costs[i], bundle) for bundle in allocation)
            if weights := exhibit.weights:
                others = enumerate(times(Fraction(weights[i]) / weights[j], other) for j, other in others)
            envied = ((j, other) for j, other in others if (other > own if exhibit.goods else other < own))
            hers = [Envy((i, j) == pair, max(own, other) - min(own, other), i, j) for j, other in envied]
            count += len(hers)
            largest = nlargest(_MOST_ARROWS, largest + hers, key=lambda envy: envy[:2])
    return largest, count


def _envy_picture(exhibit: Exhibit, allocation: Allocation, envious: Sequence[int]) -> Element:
    instance = exhibit.instance
    envies, count = _envies(exhibit, allocation, envious)
    who = "" if len(envious) == instance.n else " in the table"
    if not envies:
        return tag("p", f"No agent{who} envies another{', by weight' * bool(exhibit.weights)}.")
    agents = set(range(instance.n)) if instance.n <= _MOST_ENVY_AGENTS and count == len(envies) else set()
    links, spoken = [], []
    for is_witness, gain, i, j in envies:
        if len(agents | {i, j}) <= _MOST_ENVY_AGENTS:
            agents |= {i, j}
            links.append(Link(i, j, f"by {exhibit.amount(gain)}", stressed=is_witness))
            spoken.append(f"{instance.agent_name(i)} envies {instance.agent_name(j)} by {exhibit.amount(gain)}")
    return figure(
        ring({i: instance.agent_name(i) for i in agents}, links, "; ".join(spoken)),
        f"Who{who} envies whom, and by how much.",
        "The other bundle is scaled by her weight over its holder's." if exhibit.weights else None,
        "The thick arrow breaks the claim." if links[0].stressed else None,
        f"Showing {len(links)} of {count} such pairs, from the largest." if len(links) < count else None,
    )


def _graph(instance: Instance, allocation: Allocation | None, witness: Witness | None) -> Element:
    ends = [[i for i, cost in enumerate(column) if cost != INF] for column in zip(*instance.costs)]
    centre = witness.agent if witness and witness.agent is not None else 0
    vertices = _nearest(centre, ends)
    owner = owners(allocation or ())
    links = []
    for e in [e for e, pair in enumerate(ends) if vertices.issuperset(pair)][:_MOST_EDGES]:
        start, end = ends[e][::-1] if owner.get(e) == ends[e][0] else ends[e]
        label = f"{instance.item_name(e)}: {amount(instance.costs[end][e])}"
        links.append(Link(start, end, label, directed=e in owner, stressed=bool(witness and witness.item == e)))
    description = f"A graph of {counted(instance.n, 'agent')} and {counted(instance.m, 'item')}."
    part = f"Showing {counted(len(links), 'item')} near {instance.agent_name(centre)}."
    return figure(
        ring({i: instance.agent_name(i) for i in vertices}, links, description),
        description,
        "Each item is an edge, with its cost to either end.",
        "It points at its holder." if allocation else None,
        "The thick one is the item named above." if any(link.stressed for link in links) else None,
        part if len(links) < instance.m else None,
    )


def _nearest(centre: int, edges: list[list[int]]) -> set[int]:
    reached = [centre]
    for vertex in reached:
        neighbours = [other for edge in edges if vertex in edge for other in edge if other not in reached]
        reached += neighbours[: _MOST_VERTICES - len(reached)]
    return set(reached)
