"""Agents on a ring, joined by labelled lines, as SVG. Points are complex numbers."""

import cmath
import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple
from xml.etree.ElementTree import Element

from rich.cells import cell_len

from choreproof.reports.markup import tag
from choreproof.reports.names import printable, shortened

_DOT = 7
_LETTER, _LINE = 7.5, 18  # generous estimates, since the reader's font is unknown
_ARROWHEAD = 13


class Link(NamedTuple):
    start: int
    end: int
    label: str
    directed: bool = True
    stressed: bool = False


class _Label(NamedTuple):
    centre: complex
    text: str

    @property
    def half_width(self) -> float:
        return cell_len(self.text) * _LETTER / 2 + 4

    def covers(self, other: "_Label") -> bool:
        gap = self.centre - other.centre
        return abs(gap.real) < self.half_width + other.half_width and abs(gap.imag) < _LINE

    def drawn(self, whole_text: str, kind: str = "") -> Element:
        x, y = self.centre.real, self.centre.imag
        return tag(f"text.{kind}", self.text, tag("title", whole_text), x=x, y=y, text_anchor="middle")


def ring(names: Mapping[int, str], links: Sequence[Link], description: str) -> Element:
    order = _untangled(sorted(names), links)
    radius = 55 + 15 * len(order)
    places = {agent: -radius * cmath.exp(2j * math.pi * k / len(order)) for k, agent in enumerate(order)}
    shapes, texts, labels = [], [], []
    for agent, place in places.items():
        shapes.append(tag("circle", cx=place.real, cy=place.imag, r=_DOT))
        label = _Label(place, shortened(printable(names[agent])))
        outward = place / radius
        sideways = math.copysign(label.half_width, outward.real) if abs(outward.real) > 0.3 else 0
        labels.append(label._replace(centre=place + outward * (_DOT + 11) + sideways))
        texts.append(labels[-1].drawn(names[agent]))

    pairs = {(link.start, link.end) for link in links}
    for link in links:
        start, end = places[link.start], places[link.end]
        bend = (start + end) / 2 + (0.16j * (end - start) if (link.end, link.start) in pairs else 0)
        shapes.append(_line(start, bend, end, link))
        spots = ((1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end for t in (0.5, 0.38, 0.62, 0.27, 0.73))
        options = [_Label(spot, shortened(printable(link.label))) for spot in spots]
        labels.append(min(options, key=lambda option: sum(map(option.covers, labels))))
        texts.append(labels[-1].drawn(link.label, "witness" * link.stressed))

    left = min(label.centre.real - label.half_width for label in labels) - _DOT
    right = max(label.centre.real + label.half_width for label in labels) + _DOT
    heights = [label.centre.imag for label in labels]
    top, width, height = min(heights) - _LINE, right - left, max(heights) - min(heights) + 2 * _LINE
    box = f"{left:.1f} {top:.1f} {width:.1f} {height:.1f}"
    return tag("svg", *shapes, *texts, viewBox=box, width=width, height=height, role="img", aria_label=description)


def _line(start: complex, bend: complex, end: complex, link: Link) -> Element:
    leaving, arriving = (bend - start) / abs(bend - start), (end - bend) / abs(end - bend)
    tip = end - arriving * (_DOT + 1)
    base = tip - arriving * _ARROWHEAD * link.directed
    path = tag("path", d=f"M {_point(start + leaving * _DOT)} Q {_point(bend)} {_point(base)}")
    head = tag("polygon", points=" ".join(map(_point, (tip, base + 5.5j * arriving, base - 5.5j * arriving))))
    return tag("g.witness" if link.stressed else "g", path, head if link.directed else None)


def _point(place: complex) -> str:
    return f"{place.real:.1f},{place.imag:.1f}"


def _untangled(order: list[int], links: Sequence[Link]) -> list[int]:
    """Move one agent at a time for as long as that removes crossings or shortens the lines."""

    def tangle(candidate: list[int]) -> tuple[int, int]:
        position = {agent: k for k, agent in enumerate(candidate)}
        chords = sorted(sorted((position[link.start], position[link.end])) for link in links)
        crossings = sum(a < c < b < d for (a, b), (c, d) in combinations(chords, 2))
        return crossings, sum(min(b - a, len(order) - b + a) for a, b in chords)

    while True:
        rests = ((agent, [other for other in order if other != agent]) for agent in order)
        moves = ([*rest[:k], agent, *rest[k:]] for agent, rest in rests for k in range(len(order)))
        best = min(moves, key=tangle)
        if tangle(best) >= tangle(order):
            return order
        order = best
