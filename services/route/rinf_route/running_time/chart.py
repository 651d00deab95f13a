"""The chart of speed over distance, with stations and gradients, as SVG or PDF."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Literal

from reportlab.graphics import renderSVG
from reportlab.graphics.shapes import Drawing, Group, Line, PolyLine, Rect, String
from reportlab.lib.colors import Color, HexColor
from reportlab.pdfbase.pdfmetrics import stringWidth

from rinf_domain.languages.messages import tr, tr_in
from rinf_route.pdf.pages import LANDSCAPE_WIDTH, render
from rinf_route.pdf.text import BLUE, BOLD, FONT, GREY, INK, RULE, SHADE, fitted
from rinf_route.pdf.wording import figure_of
from rinf_route.running_time.speed_profile import ProfilePoint, SpeedProfile

ChartFormat = Literal["svg", "pdf"]

_HEIGHT, _LEFT, _RIGHT = 470, 42, LANDSCAPE_WIDTH - 12
# The lower and upper edge of each panel.
_GRADIENTS, _SPEEDS = (48, 128), (142, 345)
_NAME_ROOM, _NAME_LENGTH = 8.5, 92
_LIMIT, _CLIMB, _DESCENT, _DOUBTFUL = map(HexColor, ("#b3261e", "#c98a3c", "#6f9f7f", "#9a8fc7"))
_WHITE = HexColor("#ffffff")


def draw_chart(profile: SpeedProfile, title: str, form: ChartFormat, warning: str | None = None) -> bytes:
    """In the current language. `warning` heads the PDF."""
    drawing = _Chart(profile).drawn(title)
    if form == "pdf":
        return render(
            [drawing],
            title=title,
            footer=tr("Speed over distance, without supplements"),
            wide=True,
            warning=warning,
        )
    svg: str = renderSVG.drawToString(drawing)
    # A viewer need not have the font of the PDFs.
    svg = re.sub(f"font-family: {BOLD};", f"font-family: {FONT}; font-weight: bold;", svg)
    return svg.replace(
        f"font-family: {FONT};", "font-family: 'DejaVu Sans Condensed', Arial, sans-serif;"
    ).encode()


class _Chart:
    def __init__(self, profile: SpeedProfile) -> None:
        self._profile, self._drawing = profile, Drawing(LANDSCAPE_WIDTH, _HEIGHT)
        self._first_km = profile.speeds[0].distance_km
        self._length_km = (profile.speeds[-1].distance_km - self._first_km) or 1

    def drawn(self, title: str) -> Drawing:
        self._box(0, LANDSCAPE_WIDTH, 0, _HEIGHT, _WHITE)
        self._words(
            _LEFT, _HEIGHT - 16, fitted(title, _RIGHT - _LEFT, 12, BOLD), size=12, font=BOLD, colour=BLUE
        )
        self._gradients()
        self._points()
        self._speeds()
        for km in _ticks(self._first_km, self._first_km + self._length_km, 12):
            self._line(self._x(km), _GRADIENTS[0], self._x(km), _GRADIENTS[0] - 3, GREY)
            self._words(self._x(km), _GRADIENTS[0] - 12, figure_of(km), "middle")
        self._words(_LEFT - 10, _GRADIENTS[0] - 12, "km", "end")
        self._legend()
        return self._drawing

    def _x(self, km: float) -> float:
        return float(_LEFT + (_RIGHT - _LEFT) * (km - self._first_km) / self._length_km)

    def _speeds(self) -> None:
        low, high = _SPEEDS
        top_kmh = 1.08 * max((limit.speed_kmh for limit in self._profile.limits), default=100)
        scale = (high - low) / top_kmh
        for kmh in _ticks(0, top_kmh, 8):
            self._level(low + kmh * scale, f"{kmh:g}")
        self._words(_LEFT - 5, high + 4, "km/h", "end")
        steps = [(km, one.speed_kmh) for one in self._profile.limits for km in (one.start_km, one.end_km)]
        run = [(one.distance_km, one.speed_kmh) for one in self._profile.speeds]
        for values, colour, width in ((steps, _LIMIT, 0.7), (run, BLUE, 1.3)):
            if len(values) > 1:
                line = [xy for km, kmh in values for xy in (self._x(km), low + kmh * scale)]
                self._drawing.add(PolyLine(line, strokeColor=colour, strokeWidth=width, strokeLineJoin=1))

    def _gradients(self) -> None:
        low, high = _GRADIENTS
        steepest = (
            5 * math.ceil(max((abs(one.mm_per_m) for one in self._profile.gradients), default=0) / 5) or 5
        )
        middle, scale = (low + high) / 2, (high - low) / 2 / steepest
        self._box(_LEFT, _RIGHT, low, high, SHADE)
        for one in self._profile.gradients:
            left, right = self._x(one.start_km), self._x(one.end_km)
            colour = _DOUBTFUL if one.either_way else _CLIMB if one.mm_per_m > 0 else _DESCENT
            self._box(left, right, low, high, _WHITE)
            end = middle + one.mm_per_m * scale
            self._box(left, right, min(middle, end), max(middle, end), colour)
        for slope in (-steepest, 0, steepest):
            self._level(middle + slope * scale, f"{slope:+g} ‰" if slope else "0")

    def _points(self) -> None:
        for point in _with_room(self._profile.points, _NAME_ROOM * self._length_km / (_RIGHT - _LEFT)):
            x, font = self._x(point.distance_km), BOLD if point.stop else FONT
            self._line(x, _GRADIENTS[0], x, _SPEEDS[1] + 2, GREY if point.stop else RULE)
            name = String(
                0, 0, fitted(point.name, _NAME_LENGTH, 7, font), fontName=font, fontSize=7, fillColor=INK
            )
            self._drawing.add(Group(name, transform=(0, 1, -1, 0, x + 2.5, _SPEEDS[1] + 5)))

    def _legend(self) -> None:
        entries = {
            tr("Speed"): BLUE,
            tr("Limit for this train"): _LIMIT,
            tr_in("gradient", "Climb"): _CLIMB,
            tr_in("gradient", "Descent"): _DESCENT,
            tr("Sense or place not known"): _DOUBTFUL,
            tr("No gradient given"): SHADE,
        }
        left = float(_LEFT)
        for words, colour in entries.items():
            self._box(left, left + 12, 10, 16, colour)
            self._words(left + 16, 10, words)
            left += 34 + stringWidth(words, FONT, 8)

    def _level(self, y: float, label: str) -> None:
        self._line(_LEFT, y, _RIGHT, y, RULE)
        self._words(_LEFT - 5, y - 2.5, label, "end")

    def _line(self, x1: float, y1: float, x2: float, y2: float, colour: Color) -> None:
        self._drawing.add(Line(x1, y1, x2, y2, strokeColor=colour, strokeWidth=0.35))

    def _box(self, left: float, right: float, low: float, high: float, colour: Color) -> None:
        if right > left and high > low:
            box = Rect(left, low, right - left, high - low)
            box.fillColor, box.strokeColor = colour, None
            self._drawing.add(box)

    def _words(
        self,
        x: float,
        y: float,
        words: str,
        anchor: Literal["start", "middle", "end"] = "start",
        *,
        size: float = 8,
        font: str = FONT,
        colour: Color = GREY,
    ) -> None:
        self._drawing.add(
            String(x, y, words, fontName=font, fontSize=size, fillColor=colour, textAnchor=anchor)
        )


def _with_room(points: Sequence[ProfilePoint], room_km: float) -> list[ProfilePoint]:
    """Those whose names fit side by side: the ends first, and then the stops."""
    shown: list[ProfilePoint] = []
    for point in (*points[:1], *points[-1:], *sorted(points, key=lambda point: not point.stop)):
        if all(abs(point.distance_km - other.distance_km) >= room_km for other in shown):
            shown.append(point)
    return shown


def _ticks(low: float, high: float, most: int) -> Iterator[float]:
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= most)
    return (round(step * count, 6) for count in range(math.ceil(low / step), math.floor(high / step) + 1))
