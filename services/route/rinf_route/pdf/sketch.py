"""A route drawn to scale from its sections' shapes and its points' positions, north up."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from reportlab.graphics.shapes import Circle, Drawing, Line, PolyLine, String
from reportlab.lib.colors import white
from reportlab.lib.units import mm
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase.pdfmetrics import stringWidth

from rinf_domain.languages.messages import tr
from rinf_route.pdf.pages import WIDTH
from rinf_route.pdf.text import BOLD, FONT, GREY, INK, RULE, VERDICT_COLOURS, fitted, printable
from rinf_route.pdf.wording import figure_of, verdict_in_print

_KM_A_DEGREE = 111.2
_INSET = 9 * mm
_LABEL_SIZE = 7
_MOST_LABELS = 14
_LEAST_GAP, _DOT_ROOM = 6 * mm, 5
# So that a print in black and white still tells the verdicts apart.
_DASHES: dict[str | None, list[float]] = {
    "conditional": [6, 2],
    "unknown": [2, 1.5],
    "incompatible": [5, 1.5, 1, 1.5],
}

_Spot = tuple[float, float]
_Box = tuple[float, float, float, float]


class SketchPoint(NamedTuple):
    """A point. `verdict` and `line` are those of the section that leads to it.

    Where not all names fit, those of the highest `importance` are shown, such as the most platforms.
    """

    name: str
    longitude: float | None
    latitude: float | None
    verdict: str | None = None
    line: Sequence[_Spot] = ()
    importance: int = 0


def sketch(
    marks: Sequence[SketchPoint], width: float = WIDTH, height: float = 70 * mm, credits: Sequence[str] = ()
) -> Drawing:
    drawing = Drawing(width, height)
    drawing.add(PolyLine([0, 0, width, 0, width, height, 0, height, 0, 0], strokeColor=RULE, strokeWidth=0.5))
    located = [(mark, (mark.longitude, mark.latitude)) for mark in marks]
    placed = [(mark, (lon, lat)) for mark, (lon, lat) in located if lon is not None and lat is not None]
    if not placed:
        drawing.add(_label(_INSET, height / 2, tr("The register gives no coordinates for these points.")))
        return drawing
    degrees = [place for mark, own in placed for place in (*mark.line[1:-1], own)]
    course, points_a_km = _project(degrees, width, height)
    shown = [mark for mark, _ in placed]
    stops = [count - 1 for count in accumulate(len(mark.line[1:-1]) + 1 for mark in shown)]
    run = 0.0
    for mark, (first, last) in zip(shown[1:], pairwise(stops), strict=True):
        piece = course[first : last + 1]
        drawing.add(_stroke(piece, mark.verdict, phase=run))
        run += sum(map(math.dist, piece, piece[1:]))
    _add_names(drawing, shown, [course[stop] for stop in stops], course)
    credit = tr("Shapes: {sources}", sources="; ".join(credits)) if credits else ""
    for row, words in enumerate(simpleSplit(credit, FONT, 6, width - 6 * mm)):
        top = height - 3.2 * mm - 7 * row
        drawing.add(String(3 * mm, top, printable(words), fontName=FONT, fontSize=6, fillColor=GREY))
    _add_legend(
        drawing, [verdict for verdict in VERDICT_COLOURS if any(m.verdict == verdict for m in shown[1:])]
    )
    _add_scale(drawing, points_a_km)
    return drawing


def _project(degrees: list[_Spot], width: float, height: float) -> tuple[list[_Spot], float]:
    squeeze = math.cos(math.radians(sum(latitude for _, latitude in degrees) / len(degrees)))
    east = [longitude * squeeze * _KM_A_DEGREE for longitude, _ in degrees]
    north = [latitude * _KM_A_DEGREE for _, latitude in degrees]
    scale = min(
        (width - 6 * _INSET) / max(max(east) - min(east), 1),
        (height - 2.4 * _INSET) / max(max(north) - min(north), 1),
    )
    left = width / 2 - (max(east) + min(east)) / 2 * scale
    bottom = height / 2 + 0.3 * _INSET - (max(north) + min(north)) / 2 * scale
    return [(left + x * scale, bottom + y * scale) for x, y in zip(east, north, strict=True)], scale


def _stroke(spots: list[_Spot], verdict: str | None, phase: float = 0) -> PolyLine:
    numbers = [number for spot in spots for number in spot]
    line = PolyLine(numbers, strokeColor=VERDICT_COLOURS.get(verdict, GREY), strokeWidth=2, strokeLineJoin=1)
    if dashes := _DASHES.get(verdict):
        line.strokeDashArray = (phase % sum(dashes), dashes)
    return line


def _label(x: float, y: float, words: str, font: str = FONT) -> String:
    return String(x, y, words, fontName=font, fontSize=_LABEL_SIZE, fillColor=INK)


def _add_names(drawing: Drawing, marks: list[SketchPoint], spots: list[_Spot], course: list[_Spot]) -> None:
    """Both ends, then the most important points, each where it covers neither the line nor a name."""
    last, taken = len(marks) - 1, list[_Box]()
    line = [
        (ax + (bx - ax) * k / steps, ay + (by - ay) * k / steps)
        for (ax, ay), (bx, by) in pairwise(course)
        for steps in [1 + int(math.dist((ax, ay), (bx, by)) / 2)]
        for k in range(steps)
    ]
    spread = (round(last * step / _MOST_LABELS) for step in range(1, _MOST_LABELS))
    ranked = sorted(
        (at for at, mark in enumerate(marks) if mark.importance), key=lambda at: -marks[at].importance
    )
    named: list[_Spot] = []
    for place in dict.fromkeys([0, last, *(ranked[: 3 * _MOST_LABELS] or spread)]):
        is_end, (x, y) = place in (0, last), spots[place]
        crowded = len(named) >= _MOST_LABELS or any(math.dist((x, y), spot) < _LEAST_GAP for spot in named)
        around = (x - _DOT_ROOM, y - _DOT_ROOM, x + _DOT_ROOM, y + _DOT_ROOM)
        if not is_end and (crowded or not _is_free(around, taken, [])):
            continue
        font = BOLD if is_end else FONT
        name = fitted(marks[place].name, 65 * mm, _LABEL_SIZE, font)
        length = stringWidth(name, font, _LABEL_SIZE)
        corners = [(x + 6, y + 3), (x - 6 - length, y - 9), (x - 6 - length, y + 3), (x + 6, y - 9)]
        corners += [(x - length / 2, y + 7), (x - length / 2, y - 13)]
        boxes = [(left - 2, low - 2, left + length + 2, low + _LABEL_SIZE + 1) for left, low in corners]
        inside = [box for box in boxes if box[0] > 0 and box[2] < drawing.width] or boxes
        free = [box for box in inside if _is_free(box, taken, line)]
        if is_end:
            # Away from the route, so that it is not read as the name of the next point.
            free.sort(
                key=lambda box: -math.dist(((box[0] + box[2]) / 2, (box[1] + box[3]) / 2), spots[last // 2])
            )
        if free or is_end:
            named.append((x, y))
            box = (free or inside)[0]
            taken += [box, around]
            drawing.add(_label(box[0] + 2, box[1] + 2, name, font))
            drawing.add(
                Circle(x, y, 3 if is_end else 1.8, fillColor=INK if is_end else white, strokeColor=INK)
            )


def _is_free(box: _Box, taken: list[_Box], line: list[_Spot]) -> bool:
    left, low, right, high = box
    if any(left < other[2] and other[0] < right and low < other[3] and other[1] < high for other in taken):
        return False
    return not any(left < x < right and low < y < high for x, y in line)


def _add_legend(drawing: Drawing, verdicts: list[str | None]) -> None:
    x = 3 * mm
    for verdict in filter(None, verdicts):
        words = verdict_in_print(verdict)
        drawing.add(_stroke([(x, 4 * mm), (x + 20, 4 * mm)], verdict))
        drawing.add(_label(x + 24, 3.2 * mm, words))
        x += 36 + stringWidth(words, FONT, _LABEL_SIZE)


def _add_scale(drawing: Drawing, points_a_km: float) -> None:
    steps = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
    km = max((step for step in steps if step * points_a_km <= 25 * mm), default=steps[0])
    right, words = drawing.width - 3 * mm, f"{tr('North is up')}   {figure_of(km)} km"
    left = right - km * points_a_km
    drawing.add(Line(left, 4 * mm, right, 4 * mm, strokeColor=INK, strokeWidth=1))
    drawing.add(_label(left - 4 - stringWidth(words, FONT, _LABEL_SIZE), 3.2 * mm, words))
