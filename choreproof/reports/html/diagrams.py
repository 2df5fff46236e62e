"""Agents on a ring, joined by labelled lines, as SVG. Points are complex numbers."""

import cmath
import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple
from xml.etree.ElementTree import Element

from rich.cells import cell_len

from choreproof.reports.html.markup import tag
from choreproof.reports.names import printable, shortened

_DOT = 7
_LETTER, _LINE = 7.2, 16  # estimates, since the reader's font is unknown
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
        return cell_len(self.text) * _LETTER / 2 + 2

    def covers(self, point: complex, margin: complex = 0) -> bool:
        gap = self.centre - point
        return abs(gap.real) < self.half_width + margin.real and abs(gap.imag) < _LINE / 2 + margin.imag

    def overlaps(self, other: "_Label") -> bool:
        return self.covers(other.centre, complex(other.half_width, _LINE / 2))

    def drawn(self, whole_text: str, kind: str = "") -> Element:
        """The text has an opaque background, since a line behind two digits could be read as a decimal point."""
        x, y = self.centre.real, self.centre.imag
        patch = tag("rect", x=x - self.half_width, y=y - _LINE / 2, width=2 * self.half_width, height=_LINE, rx=6)
        return tag("g", tag("title", whole_text), patch, tag(f"text.{kind}", self.text, x=x, y=y, text_anchor="middle"))


class _Curve(NamedTuple):
    start: complex
    bend: complex
    end: complex

    def at(self, t: float) -> complex:
        return (1 - t) ** 2 * self.start + 2 * t * (1 - t) * self.bend + t**2 * self.end


def ring(names: Mapping[int, str], links: Sequence[Link], description: str) -> Element:
    order = _untangled(sorted(names), links)
    radius = 65 + 15 * len(order)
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
    curves = []
    for link in links:
        start, end = places[link.start], places[link.end]
        aside = 0.2j * (end - start) if (link.end, link.start) in pairs else 0
        curves.append(_Curve(start, (start + end) / 2 + aside, end))
    for link, curve in zip(links, curves):
        shapes.append(_line(curve, link))
        labels.append(_clearest_label(shortened(printable(link.label)), curve, curves, labels))
        texts.append(labels[-1].drawn(link.label, "witness" * link.stressed))

    left = min(label.centre.real - label.half_width for label in labels) - _DOT
    right = max(label.centre.real + label.half_width for label in labels) + _DOT
    heights = [label.centre.imag for label in labels]
    top, width, height = min(heights) - _LINE, right - left, max(heights) - min(heights) + 2 * _LINE
    box = f"{left:.1f} {top:.1f} {width:.1f} {height:.1f}"
    return tag("svg", *shapes, *texts, viewBox=box, width=width, height=height, role="img", aria_label=description)


def _clearest_label(text: str, curve: _Curve, curves: Sequence[_Curve], labels: Sequence[_Label]) -> _Label:
    """The place along its curve that overlaps the fewest labels and, among those, the fewest other curves."""
    others = [other.at(k / 40) for other in curves if other is not curve for k in range(41)]
    options = (_Label(curve.at(t), text) for t in (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74))
    return min(options, key=lambda label: (sum(map(label.overlaps, labels)), sum(map(label.covers, others))))


def _line(curve: _Curve, link: Link) -> Element:
    start, bend, end = curve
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
