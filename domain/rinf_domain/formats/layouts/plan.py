"""A station plan as SVG, with a train's way on it."""

import cmath
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from html import escape
from itertools import pairwise
from statistics import median

from rinf_domain.formats.layouts.schematic import schematic_lines
from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr
from rinf_domain.operations.layouts.graph import graph_of
from rinf_domain.operations.layouts.models import ElementEnd, TrackLayout
from rinf_domain.operations.layouts.movements import reversing_ends
from rinf_domain.operations.layouts.places import line_length, spot_at
from rinf_domain.operations.layouts.ties import elements_inside

_WIDTH, _MOST_HEIGHT, _MARGIN, _HEADER = 1400, 620, 40, 64
_MOST_STRETCH = 10
_LINE_SHOWN_M = 200
_BESIDE_M = 80
_INK, _MINOR, _ROUTE, _BACK, _CLOSED, _TIE = "#343a40", "#adb5bd", "#1971c2", "#e8590c", "#c92a2a", "#2b8a3e"
# With more elements than this on the plan, their ids would hide the tracks. Each is still a tooltip.
_MOST_LABELLED = 60


def station_plan(
    layout: TrackLayout,
    title: str,
    towards: Mapping[str, str],
    way: Sequence[ElementEnd] = (),
    closed: Collection[str] = (),
) -> str:
    """`towards` has, for each section, the name of its other end. `closed` are tracks of the point."""
    return "\n".join(_StationPlan(layout, tuple(way)).svg(title, towards, closed))


class _StationPlan:
    def __init__(self, layout: TrackLayout, way: tuple[ElementEnd, ...]) -> None:
        self._layout, self._graph, self._way = layout, graph_of(layout), way
        graph = self._graph
        self._is_schematic = len(graph.lines) < len(graph.elements)
        lines = schematic_lines(graph) if self._is_schematic else graph.lines
        inside = elements_inside(graph) | {step.element for step in way}
        places = self._framed(lines, inside)
        # Along the page runs the direction in which most track runs.
        own = inside - {tie.end.element for tie in layout.section_ties} or inside
        pieces = (b - a for name in own for a, b in pairwise(lines[name]) if a != b)
        spread = sum(piece * piece / abs(piece) for piece in pieces)
        self._turn = (
            cmath.exp(-0.5j * cmath.phase(spread)) if layout.geographic and not self._is_schematic else 1
        )
        xs, ys = zip(
            *(((place * self._turn).real, (place * self._turn).imag) for place in places), strict=True
        )
        across, along = max(ys) - min(ys) or 1.0, max(xs) - min(xs) or 1.0
        self._scale = min((_WIDTH - 2 * _MARGIN) / along, _MOST_HEIGHT / across)
        self._stretch = max(1, min(_MOST_STRETCH, int(_MOST_HEIGHT / (across * self._scale))))
        self._height = round(across * self._scale * self._stretch) + 2 * _MARGIN + _HEADER
        left, top = (_WIDTH - along * self._scale) / 2, _MARGIN + _HEADER

        def on_page(place: complex) -> complex:
            turned = place * self._turn
            down = (max(ys) - turned.imag) * self._stretch
            return complex(left + (turned.real - min(xs)) * self._scale, top + down * self._scale)

        self._lines = {name: list(map(on_page, line)) for name, line in lines.items()}
        self._labels: list[tuple[float, float, float]] = []

    def _framed(self, lines: Mapping[str, list[complex]], inside: set[str]) -> list[complex]:
        """The places that must be on the page: all that belongs to the point.

        In a large station with a train on it, only the train's way among the switches.
        """
        leaving = {tie.end.element: tie.end.side for tie in self._layout.section_ties}
        everything = [place for name in inside - leaving.keys() for place in lines[name]]
        for name, side in leaving.items():
            # Of a line that leads away, only the beginning.
            line = lines[name][:: 1 if side == "end" else -1]
            share = _LINE_SHOWN_M / (line_length(line) or 1) if len(inside) > len(leaving) else 1
            everything += (line[0], spot_at(line, share)[0])
        if not self._way or len(inside) <= _MOST_LABELLED:
            return everything
        origins = [lines[name][0] for name in inside]
        middle = complex(median(place.real for place in origins), median(place.imag for place in origins))
        reach = 1.6 * median(abs(place - middle) for place in origins)
        run = (place for step in self._way for place in lines[step.element])
        turns = [place for end in reversing_ends(self._way) for place in lines[end.element]]
        near = [place for place in run if abs(place - middle) <= reach]
        if len(near) < 2:
            return everything
        beside = (place for place in origins if min(abs(place - one) for one in near) <= _BESIDE_M)
        return [*near, *turns, *beside]

    def svg(self, title: str, towards: Mapping[str, str], closed: Collection[str]) -> Iterator[str]:
        height = self._height + 44
        yield (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" role="img" '
            f'font-family="sans-serif" font-size="13" fill="{_INK}"><title>{escape(title)}</title>'
            f'<rect width="{_WIDTH}" height="{height}" fill="#fff"/>'
        )
        frame = f"0 {_HEADER} {_WIDTH} {self._height - _HEADER}"
        yield f'<svg y="{_HEADER}" width="{_WIDTH}" height="{self._height - _HEADER}" viewBox="{frame}">'
        yield from self._tracks(closed)
        yield from self._route()
        yield from self._markers()
        yield from self._names(towards)
        yield "</svg>"
        yield f'<text x="16" y="26" font-size="19" font-weight="bold">{escape(title)}</text>'
        yield from self._legend(bool(closed))
        yield f'<text x="16" y="{height - 14}" font-size="12">{escape(self._footer())}</text></svg>'

    def _tracks(self, closed: Collection[str]) -> Iterator[str]:
        shut = {name for tie in self._layout.track_ties if tie.track in closed for name in tie.elements}
        for element in self._layout.elements:
            is_minor = element.use in ("siding", "spur")
            colour, width = (_CLOSED, 3) if element.id in shut else (_MINOR, 1) if is_minor else (_INK, 1.4)
            words = (element.id, element.name, element.length_m is not None and f"{element.length_m:,.0f} m")
            dashes = ' stroke-dasharray="6 4"' if element.id in shut else ""
            yield _line(self._lines[element.id], colour, width, ", ".join(w for w in words if w), dashes)

    def _route(self) -> Iterator[str]:
        """The legs before and after a reversal differ in colour, and the later one is drawn thinner."""
        legs: list[list[complex]] = [[]]
        for number, step in enumerate(self._way):
            if number and step == self._way[number - 1].opposite:
                legs.append([])
            legs[-1] += self._lines[step.element][:: 1 if step.side == "end" else -1]
        for number, leg in enumerate(filter(None, legs)):
            colour = _BACK if number % 2 else _ROUTE
            yield _line(leg, colour, 2.5 if number % 2 else 5, tr("The train's way"))
            arrows = max(1, round(line_length(leg) / 170))
            for arrow in range(arrows):
                place, direction = spot_at(leg, (arrow + 0.5) / arrows)
                yield _triangle(place, direction, 9, colour, tr("The train's direction"))
        for end in reversing_ends(self._way):
            place = self._end(end)
            yield f'<circle {_centre(place)} r="8" fill="#fff" stroke="{_BACK}" stroke-width="3"/>'
            yield self._label(place, tr("The train reverses"), _BACK, needed=True)

    def _markers(self) -> Iterator[str]:
        for switch in self._layout.switches:
            for end in switch.ends[:1]:
                name = escape(tr("Switch {name}", name=switch.name or switch.id))
                yield f'<circle {_centre(self._end(end))} r="2"><title>{name}</title></circle>'
        for marker in (*self._layout.signals, *self._layout.buffer_stops):
            if marker.element is None:
                continue
            share = (marker.offset_m or 0) / (self._graph.length_m(marker.element) or 1)
            place, direction = spot_at(self._lines[marker.element], share)
            if marker in self._layout.buffer_stops:
                yield _line([place - 4j * direction, place + 4j * direction], _INK, 2, tr("Buffer stop"))
                continue
            direction *= -1 if marker.direction == "reverse" else 1
            words = " ".join(filter(None, (tr("Signal"), marker.name or marker.id, marker.type)))
            yield _triangle(place + 7j * direction, direction, 5, _CLOSED, words)

    def _names(self, towards: Mapping[str, str]) -> Iterator[str]:
        ties, named = self._layout.section_ties, set[str]()
        on_way = {end for step in self._way for end in (step, step.opposite)}
        for tie in sorted(ties, key=lambda tie: tie.end not in on_way):
            place = self._end(tie.end)
            end = escape(str(tie.end))
            yield f'<circle {_centre(place)} r="4" fill="{_TIE}"><title>{end}</title></circle>'
            if not self._shows(place):
                place = self._where_it_leaves(tie.end)
            if tie.section not in named and self._shows(place):
                named.add(tie.section)
                yield self._label(
                    place, tr("to {name}", name=towards.get(tie.section, tie.section)), _TIE, needed=True
                )
        for track in self._layout.track_ties:
            longest = max(track.elements, key=self._graph.length_m)
            yield self._label(
                spot_at(self._lines[longest], 0.5)[0], tr("track {name}", name=track.track), _INK
            )
        if self._way or len(self._lines) > _MOST_LABELLED:
            return
        for name, line in self._lines.items():
            if line_length(line) > 7 * len(name):
                yield self._label(spot_at(line, 0.35)[0], name, "#6c757d")

    def _label(self, place: complex, text: str, colour: str, *, needed: bool = False) -> str:
        """Above the place. One that would cover another is left out or, if needed, moved up."""
        half = (4.3 if needed else 3.8) * len(text)
        x, y = min(max(place.real, half + 4), _WIDTH - half - 4), place.imag - (14 if needed else 5)
        while any(abs(x - a) < half + other and abs(y - b) < 13 for a, b, other in self._labels):
            if not needed:
                return ""
            y -= 14
        self._labels.append((x, y, half))
        return (
            f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="middle" fill="{colour}" stroke="#fff" '
            f'stroke-width="3" paint-order="stroke" font-weight="{"bold" if needed else "normal"}">'
            f"{escape(text)}</text>"
        )

    def _legend(self, has_closed: bool) -> Iterator[str]:
        keys = [
            (tr("━ track"), _INK),
            (tr("━ siding"), _MINOR),
            (tr("• switch"), _INK),
            (tr("▶ signal"), _CLOSED),
            (tr("● section"), _TIE),
        ]
        keys += [(tr("━ the train's way"), _ROUTE)] if self._way else []
        keys += [(tr("━ after reversing"), _BACK)] if reversing_ends(self._way) else []
        keys += [(tr("╍ closed"), _CLOSED)] if has_closed else []
        spans = (
            f'<tspan dx="{18 * bool(n)}" fill="{colour}">{text}</tspan>'
            for n, (text, colour) in enumerate(keys)
        )
        yield f'<text x="16" y="50">{"".join(spans)}</text>'

    def _footer(self) -> str:
        parts = [tr("Source: {source}", source=self._layout.source), self._layout.licence]
        if self._is_schematic:
            parts.append(tr("Not to scale: the file has no coordinates"))
        elif self._layout.geographic:
            north = 90 - math.degrees(cmath.phase(1j * self._turn))
            parts.append(tr("The page is {km} km wide", km=formats.number(_WIDTH / self._scale / 1000, 1)))
            parts.append(
                tr(
                    "North is {angle}° right of up" if north > 0 else "North is {angle}° left of up",
                    angle=f"{abs(north):.0f}",
                )
            )
        if self._stretch > 1 and not self._is_schematic:
            parts.append(tr("Heights are stretched {times} times", times=self._stretch))
        return ". ".join(filter(None, parts)) + "."

    def _end(self, end: ElementEnd) -> complex:
        return self._lines[end.element][-1 if end.side == "end" else 0]

    def _where_it_leaves(self, end: ElementEnd) -> complex:
        """The last place on the page of the track that leads to this end."""
        steps: Sequence[ElementEnd] = [end]
        if self._way and end in (self._way[-1], self._way[0].opposite):
            steps = self._way if end == self._way[-1] else [step.opposite for step in self._way[::-1]]
        run = [at for step in steps for at in self._lines[step.element][:: 1 if step.side == "end" else -1]]
        spots = (spot_at(run, 1 - number / 200)[0] for number in range(201))
        return next((at for at in spots if self._shows(at) and self._shows(at - 30j)), run[-1])

    def _shows(self, place: complex) -> bool:
        return 0 <= place.real <= _WIDTH and _HEADER <= place.imag <= self._height


def _centre(place: complex) -> str:
    return f'cx="{place.real:.1f}" cy="{place.imag:.1f}"'


def _points(places: Sequence[complex]) -> str:
    return " ".join(f"{place.real:.1f},{place.imag:.1f}" for place in places)


def _line(places: Sequence[complex], colour: str, width: float, words: str, more: str = "") -> str:
    return (
        f'<polyline points="{_points(places)}" fill="none" stroke="{colour}" stroke-width="{width}" '
        f'stroke-linejoin="round"{more}><title>{escape(words)}</title></polyline>'
    )


def _triangle(place: complex, direction: complex, size: float, colour: str, words: str) -> str:
    corners = [place + size * direction * corner for corner in (1, -0.8 + 0.7j, -0.8 - 0.7j)]
    return f'<polygon points="{_points(corners)}" fill="{colour}"><title>{escape(words)}</title></polygon>'
