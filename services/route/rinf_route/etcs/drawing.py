"""The line diagram of the PDF: strips of track with their equipment, and the findings by number."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from reportlab.graphics.shapes import Circle, Drawing, Line, Polygon, String
from reportlab.lib.colors import Color, white
from reportlab.pdfbase.pdfmetrics import stringWidth

from rinf_domain.languages.messages import marked
from rinf_route.etcs.models import DesignDiagram, DesignFinding, DiagramMark
from rinf_route.pdf.pages import LANDSCAPE_WIDTH
from rinf_route.pdf.text import BLUE, BOLD, FONT, GREY, INK, RULE, SHADE, VERDICT_COLOURS, fitted
from rinf_route.pdf.wording import figure_of, in_print

RESULT_COLOURS = {
    "error": VERDICT_COLOURS["incompatible"],
    "warning": VERDICT_COLOURS["conditional"],
    "unknown": VERDICT_COLOURS["unknown"],
    "pass": VERDICT_COLOURS["compatible"],
}
KEY = marked(
    "▲ balise group · ● signal, on the side to which its trains run · ■ board · × level crossing · "
    "◆ switch · ▮ buffer stop · ▭ platform or area. A dashed line is a border. "
    "A numbered square is an error, and a numbered circle a warning."
)
_STRIP_KM, _INSET, _ROW, _SIZE = 4.0, 22, 34, 5.5
# So that a finding at the edge of a strip shows with what lies around it.
_OVERLAP_KM = 0.3
# A longer line shows only the strips that have a finding.
_ALL_STRIPS_UP_TO, _MOST_STRIPS, _MOST_TRACKS = 12, 60, 9
_BORDERS = ("level_border", "rbc_border", "state_border")

Numbered = Sequence[tuple[int, DesignFinding]]


def strips(diagram: DesignDiagram, findings: Numbered) -> Iterator[Drawing]:
    count = max(math.ceil((diagram.to_km - diagram.from_km) / _STRIP_KM), 1)
    places = [min(max(int((f.distance_km - diagram.from_km) / _STRIP_KM), 0), count - 1) for _, f in findings]
    for index in range(count) if count <= _ALL_STRIPS_UP_TO else sorted(set(places))[:_MOST_STRIPS]:
        own = [one for one, place in zip(findings, places, strict=True) if place == index]
        yield _Strip(diagram, diagram.from_km + index * _STRIP_KM, own).drawing


def _box(x: float, y: float, width: float, height: float, **look: Any) -> Polygon:
    return Polygon([x, y, x + width, y, x + width, y + height, x, y + height], **look)


class _Strip:
    def __init__(self, diagram: DesignDiagram, from_km: float, findings: Numbered) -> None:
        self._from_km, to_km = from_km - _OVERLAP_KM, min(from_km + _STRIP_KM + _OVERLAP_KM, diagram.to_km)
        from_km = max(self._from_km, diagram.from_km)
        marks = [m for m in diagram.marks if m.end_distance_km >= from_km and m.distance_km <= to_km]
        tracks = sorted({m.track for m in marks if m.track}, key=lambda name: (len(name), name)) or [""]
        self._rows = {name: min(row, _MOST_TRACKS - 1) for row, name in enumerate(tracks)}
        self._top = 10 + _ROW * min(len(tracks), _MOST_TRACKS)
        self._taken: list[tuple[float, float, float]] = []
        self.drawing = Drawing(LANDSCAPE_WIDTH, self._top + 46)
        for name in tracks:
            own = [km for m in marks if m.track == name for km in (m.distance_km, m.end_distance_km)]
            own += (finding.distance_km for _, finding in findings if finding.track == name)
            ends = (min(own), max(own)) if self._rows[name] else (from_km, to_km)
            (left, right), y = map(self._x, ends), self._y(name)
            self.drawing.add(Line(left, y, right, y, strokeColor=INK, strokeWidth=1))
            self._write(left - 12, y - 2, fitted(name, 16, _SIZE), GREY)
        for mark in sorted(
            marks, key=lambda mark: (mark.kind != "point", mark.distance_km - mark.end_distance_km)
        ):
            self._draw(mark)
        self._free_x = 0.0
        for number, finding in sorted(findings, key=lambda one: one[1].distance_km):
            self._flag(number, finding)
        self.drawing.add(Line(0, 2, LANDSCAPE_WIDTH, 2, strokeColor=RULE, strokeWidth=0.4))

    def _x(self, distance_km: float) -> float:
        share = min(max((distance_km - self._from_km) / (_STRIP_KM + 2 * _OVERLAP_KM), 0), 1)
        return _INSET + share * (LANDSCAPE_WIDTH - 2 * _INSET)

    def _y(self, track: str | None) -> float:
        return self._top - _ROW * self._rows.get(track or "", 0) - 4

    def _write(
        self, x: float, y: float, words: str, colour: Color = INK, font: str = FONT, size: float = _SIZE
    ) -> None:
        """Left out where it would cover other words."""
        words = fitted(words, 120, size, font)
        half = stringWidth(words, font, size) / 2 + 1
        if words and not any(
            abs(y - row) < size and x - half < right and left < x + half for left, right, row in self._taken
        ):
            self._taken.append((x - half, x + half, y))
            self.drawing.add(
                String(x, y, words, fontName=font, fontSize=size, fillColor=colour, textAnchor="middle")
            )

    def _draw(self, mark: DiagramMark) -> None:
        x, end, y, add = (
            self._x(mark.distance_km),
            self._x(mark.end_distance_km),
            self._y(mark.track),
            self.drawing.add,
        )
        side = {"left": -1, "right": 1, None: 0}[mark.faces]
        if mark.km is not None and mark.kind != "detection_boundary" and mark.distance_km >= self._from_km:
            self._write(x, 6, figure_of(mark.km, ".3f"), GREY)
        if mark.kind == "point":
            self._write(x, self._top + 34, mark.label, BLUE, BOLD, 8)
        elif mark.kind == "balise_group":
            add(Polygon([x, y, x - 2.5, y - 5, x + 2.5, y - 5], fillColor=BLUE, strokeColor=None))
            self._write(x, y - 11, mark.label, BLUE)
        elif mark.kind in ("signal", "board"):
            height = 5 if mark.kind == "signal" else 10
            add(Line(x, y, x, y + height, strokeColor=INK, strokeWidth=0.5))
            if mark.kind == "signal":
                add(Circle(x + 3 * side, y + height, 2, fillColor=INK, strokeColor=None))
            else:
                add(_box(x - 2 + 2 * side, y + height - 2, 4, 4, fillColor=GREY, strokeColor=None))
            label = in_print(mark.label) if mark.kind == "board" else mark.label
            self._write(x + side * (6 + 1.5 * len(label)), y + height - 1, label)
        elif mark.kind == "level_crossing":
            for up in (-4, 4):
                add(Line(x - 3, y - up, x + 3, y + up, strokeColor=INK, strokeWidth=0.8))
            self._write(x, y + 6, mark.label)
        elif mark.kind == "switch":
            x = (x + end) / 2
            add(Polygon([x - 3, y, x, y + 3, x + 3, y, x, y - 3], fillColor=INK, strokeColor=None))
            self._write(x, y - 17, mark.label)
        elif mark.kind == "buffer_stop":
            add(Line(x, y - 4, x, y + 4, strokeColor=INK, strokeWidth=2))
        elif mark.kind in _BORDERS:
            add(Line(x, 14, x, self._top + 12, strokeColor=BLUE, strokeWidth=0.6, strokeDashArray=[2, 2]))
            words = fitted(", ".join(map(in_print, mark.description.split(", "))), 120, _SIZE)
            # Beside the line, on the side that has room.
            aside = (stringWidth(words, FONT, _SIZE) / 2 + 3) * (1 if x < LANDSCAPE_WIDTH / 2 else -1)
            self._write(x + aside, 14 if side > 0 else 21, words, BLUE)
        elif end > x:
            add(_box(x, y + 1.5, end - x, 3, fillColor=SHADE, strokeColor=GREY, strokeWidth=0.4))
            self._write((x + end) / 2, y - 17, in_print(mark.description.partition(",")[0]), GREY)
        else:
            add(Line(x, y - 2, x, y + 2, strokeColor=GREY, strokeWidth=0.5))

    def _flag(self, number: int, finding: DesignFinding) -> None:
        at, y, colour = self._x(finding.distance_km), self._top + 22, RESULT_COLOURS[finding.result]
        if (x := max(at, self._free_x)) > LANDSCAPE_WIDTH:
            return
        self._free_x = x + 14
        self.drawing.add(Line(at, self._y(finding.track), x, y, strokeColor=colour, strokeWidth=0.7))
        if finding.result == "error":
            self.drawing.add(_box(x - 6.5, y - 6, 13, 12, fillColor=colour, strokeColor=None))
        else:
            self.drawing.add(Circle(x, y, 6.5, fillColor=colour, strokeColor=None))
        self.drawing.add(
            String(x, y - 2.2, str(number), fontName=BOLD, fontSize=6, fillColor=white, textAnchor="middle")
        )
