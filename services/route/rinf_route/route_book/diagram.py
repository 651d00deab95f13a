"""The line diagram: speeds, gradients, supply, protection and restrictions over the distance."""

import re
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Literal

from reportlab.graphics.shapes import Drawing, Line, Rect, String
from reportlab.lib.colors import Color, HexColor
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth

from rinf_domain.languages.messages import tr
from rinf_route.pdf.pages import WIDTH
from rinf_route.pdf.text import BLUE, BOLD, FONT, GREY, INK, RULE, SHADE, VERDICT_COLOURS, fitted
from rinf_route.pdf.wording import figure_of, in_print
from rinf_route.route_book.models import RouteBook, RouteBookEntry

RED = VERDICT_COLOURS["incompatible"]
Anchor = Literal["start", "middle", "end"]
_LEFT = 25 * mm
_SIZE = 6.5
_STRIP = 4.5 * mm
_TINTS = tuple(
    map(HexColor, ("#d6e2f2", "#f3e3c3", "#d5ebdb", "#e6dcf0", "#f6d9d6", "#cfeaec", "#eef0c2", "#dcdfe4"))
)


def diagram(book: RouteBook) -> Drawing:
    sheet = _Sheet(book)
    sheet.names(73 * mm)
    sheet.speeds(43 * mm, 28 * mm)
    sheet.gradients(31.5 * mm, 7 * mm)
    sheet.strip(tr("Supply"), "supply", 18 * mm)
    sheet.strip(tr("Train protection"), "protection", 12.5 * mm)
    sheet.marks(tr("Tunnels"), "tunnel", 8 * mm, INK)
    sheet.axis(6.5 * mm)
    sheet.make_room_for_legend()
    return sheet.drawing


def _brief(state: str) -> str:
    brief = (
        "; ".join(state.split("; ")[:2])
        .replace("level ", "")
        .replace("; class B:", " +")
        .replace("No ETCS + ", "")
    )
    return "".join(map(in_print, re.split(r"(; | \+ )", brief)))


class _Sheet:
    def __init__(self, book: RouteBook) -> None:
        self.drawing = Drawing(WIDTH, 80 * mm)
        self._tints, self._legend_x, self._legend_y = cycle(_TINTS), _LEFT, -4.0
        self._length_km = max(book.length_km, 0.001)
        self._entries = [entry for entry in book.entries if entry.change != "removed"]

    def names(self, y: float) -> None:
        points, taken = self._of("point"), list[tuple[float, float]]()
        stations = (point for point in points if point.details[0].startswith(("station", "border")))
        for point in (
            points[0],
            points[-1],
            *sorted(stations, key=self._platform_count, reverse=True),
            *points,
        ):
            name, x = fitted(point.text, 30 * mm, _SIZE), self._x(point.distance_km)
            width = stringWidth(name, FONT, _SIZE)
            left = min(max(x - width / 2, _LEFT), WIDTH - width)
            if all(left > end + 6 or left + width < start - 6 for start, end in taken):
                taken.append((left, left + width))
                self._label(left, y + 4, name)
                self._line(x, y + 2, x, 6.5 * mm, RULE, 0.4)

    def speeds(self, y: float, height: float) -> None:
        top = max([40.0, *(entry.speed_kmh or 0 for entry in self._of("speed"))])
        for kmh in range(0, int(top) + 1, 40 if top <= 200 else 80):
            self._line(_LEFT, y + height * kmh / top, WIDTH, y + height * kmh / top, RULE, 0.3)
            self._label(_LEFT - 3, y + height * kmh / top - 2, str(kmh), GREY, "end")
        self._label(0, y + height / 2, "km/h", GREY)
        before = None
        for entry, left, right in self._stretches("speed"):
            level = y + height * entry.speed_kmh / top if entry.speed_kmh else None
            if level:
                self._line(left, level, right, level, BLUE, 1.2)
                self._line(left, before or level, left, level, BLUE, 0.6)
            if level and right - left > 24:
                self._figure(entry, (left + right) / 2, level, above=level < y + 14 or bool(entry.slowed_by))
            before = level
        for entry in self._of("restriction"):
            left, right = self._ends(entry)
            self._box(left, y, right, height * entry.speed_kmh / top if entry.speed_kmh else 2.5, RED)

    def gradients(self, y: float, half: float) -> None:
        shown = [found for found in self._stretches("gradient", within_section=True) if found[0].placed]
        top = max([5.0, *(abs(entry.gradient_mm_per_m or 0) for entry, _, _ in shown)])
        for entry, left, right in shown:
            height = half * (entry.gradient_mm_per_m or 0) / top
            low = y - height if entry.unsigned else min(y, y + height)
            self._box(left, low, right, abs(height) * (1 + entry.unsigned), RULE if entry.unsigned else BLUE)
        self._line(_LEFT, y, WIDTH, y, GREY, 0.3)
        self._label(0, y - 2, tr("Gradient, ‰"), GREY)
        for sign in (1, -1):
            self._label(_LEFT - 3, y + sign * half - 2, figure_of(sign * top, "+g"), GREY, "end")

    def strip(self, title: str, kind: str, y: float) -> None:
        self._label(0, y + 4, title, GREY)
        chosen, named = dict[str, Color](), set[str]()
        for entry, left, right in self._stretches(kind):
            words = _brief(entry.text)
            if words not in chosen:
                chosen[words] = next(self._tints)
            self._box(left, y, right, _STRIP, chosen[words])
            if stringWidth(words, FONT, _SIZE) <= right - left - 3:
                self._label(left + 2, y + 4, words)
                named.add(words)
        for words in (words for words in chosen if words not in named):
            self._explain(words, chosen[words])

    def marks(self, title: str, kind: str, y: float, colour: Color) -> None:
        self._label(0, y + 2, title, GREY)
        self._box(_LEFT, y, WIDTH, 3 * mm, SHADE)
        for left, right in map(self._ends, self._of(kind)):
            self._box(left, y, right, 3 * mm, colour)

    def axis(self, y: float) -> None:
        steps = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
        step = next((step for step in steps if self._length_km / step <= 12), 1000)
        self._line(_LEFT, y, WIDTH, y, GREY, 0.5)
        self._label(0, y - 10, tr("Distance, km"), GREY)
        for km in (step * number for number in range(int(self._length_km / step) + 1)):
            self._line(self._x(km), y, self._x(km), y - 3, GREY, 0.5)
            self._label(self._x(km), y - 10, figure_of(km), GREY, "middle")

    def make_room_for_legend(self) -> None:
        self.drawing.height -= self._legend_y
        self.drawing.translate(0, -self._legend_y)

    def _explain(self, words: str, tint: Color) -> None:
        """Under the axis, for a stretch that is too short for its name."""
        words = fitted(words, WIDTH - _LEFT - 22, _SIZE)
        width = 22 + stringWidth(words, FONT, _SIZE)
        if self._legend_x + width > WIDTH:
            self._legend_x, self._legend_y = _LEFT, self._legend_y - 10
        self._box(self._legend_x, self._legend_y, self._legend_x + 10, 7, tint)
        self._label(self._legend_x + 13, self._legend_y + 1, words)
        self._legend_x += width

    def _figure(self, speed: RouteBookEntry, x: float, y: float, *, above: bool) -> None:
        words, colour = figure_of(speed.speed_kmh or 0), RED if speed.slowed_by else BLUE
        y += 3 if above else -11
        self.drawing.add(
            String(x, y, words, fontName=BOLD, fontSize=11, fillColor=colour, textAnchor="middle")
        )

    def _of(self, kind: str) -> Sequence[RouteBookEntry]:
        return [entry for entry in self._entries if entry.kind == kind]

    def _platform_count(self, point: RouteBookEntry) -> int:
        return sum(entry.element == point.element for entry in self._of("platform"))

    def _stretches(
        self, kind: str, *, within_section: bool = False
    ) -> Iterator[tuple[RouteBookEntry, float, float]]:
        """Each entry, from where it stands to the next of its kind."""
        end_km, found = self._length_km, []
        for entry in reversed(self._entries):
            if entry.kind == kind:
                found.append((entry, self._x(entry.distance_km), self._x(end_km)))
            if entry.kind == kind or (within_section and entry.kind == "point"):
                end_km = entry.distance_km
        return reversed(found)

    def _ends(self, entry: RouteBookEntry) -> tuple[float, float]:
        left = self._x(entry.distance_km)
        return left, max(self._x(entry.end_distance_km or 0), left + 1)

    def _x(self, km: float) -> float:
        return _LEFT + (WIDTH - _LEFT) * km / self._length_km

    def _label(self, x: float, y: float, words: str, colour: Color = INK, anchor: Anchor = "start") -> None:
        self.drawing.add(
            String(x, y, words, fontName=FONT, fontSize=_SIZE, fillColor=colour, textAnchor=anchor)
        )

    def _line(self, x0: float, y0: float, x1: float, y1: float, colour: Color, width: float) -> None:
        self.drawing.add(Line(x0, y0, x1, y1, strokeColor=colour, strokeWidth=width))

    def _box(self, left: float, low: float, right: float, height: float, colour: Color) -> None:
        if right > left and height:
            box = Rect(left, low, right - left, height)
            box.fillColor, box.strokeColor = colour, None
            self.drawing.add(box)
