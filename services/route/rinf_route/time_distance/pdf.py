"""The graph on A4 sheets: each has a stretch of the line and a few hours."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from reportlab.lib.colors import Color, HexColor, white
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, PageBreak

from rinf_domain.languages.current import ENGLISH, using_language
from rinf_domain.languages.formats import day
from rinf_domain.languages.messages import marked, tr, tr_in
from rinf_route.pdf.pages import LANDSCAPE_WIDTH, heading, render, table
from rinf_route.pdf.text import BOLD, FONT, GREY, INK, RULE, fitted, printable
from rinf_route.pdf.wording import figure_of, in_print, keeping
from rinf_route.time_distance.models import GraphCall, GraphMark, GraphTrain, TimeDistanceGraph, TrainGroup

_SHEET_S, _SHEET_POINTS = 2 * 3600, 30
_HEIGHT, _TOP, _BOTTOM = 173 * mm, 156 * mm, 15 * mm
_LEFT, _RIGHT = 30 * mm, LANDSCAPE_WIDTH - 38 * mm
_LEAST_GAP, _NUMBER_ROOM, _DIGIT_SIZE = 3.6 * mm, 7 * mm, 4.2
_CONFLICT, _CLOSURE, _PROPOSED = HexColor("#d81b1b"), HexColor("#e69f00"), HexColor("#c2188f")
# The name, colour and line width of each group.
_STYLES: dict[TrainGroup, tuple[str, Color, float]] = {
    "express": (marked("Express (Ex, R, Sp)"), INK, 1.2),
    "stopping": (marked("Stopping (Os)"), INK, 0.5),
    "empty_stock": (marked("Empty stock (Sv)"), HexColor("#7a8494"), 0.5),
    "express_freight": (marked("Express freight (Nex)"), HexColor("#0b5cad"), 1.2),
    "freight": (marked("Other freight"), HexColor("#0b5cad"), 0.5),
    "light_engine": (marked("Light engine (Lv)"), HexColor("#1b7340"), 0.5),
}


def print_graph(graph: TimeDistanceGraph, language: str = ENGLISH) -> bytes:
    with using_language(language), keeping(point.name for point in graph.points):
        return _pages(graph)


def _pages(graph: TimeDistanceGraph) -> bytes:
    route = f"{graph.points[0].name} – {graph.points[-1].name}, {day(graph.on)}"
    title = f"{tr('Time-distance graph')} {route}"
    trains, story = _merged(graph.trains), list[Flowable]()
    for places in _stretches(len(graph.points)):
        for start_s in range(graph.start_s, graph.end_s, _SHEET_S):
            span = start_s, min(start_s + _SHEET_S, graph.end_s)
            story += [_GraphSheet(graph, trains, title, places, span), PageBreak()]
    for name, marks in ((tr("Conflicts"), graph.conflicts), (tr("Closures"), graph.closures)):
        if rows := [(_clock(mark.start_s), _clock(mark.end_s), in_print(mark.text)) for mark in marks]:
            story += [
                *heading(name),
                *table(
                    (tr_in("time", "From"), tr_in("time", "To"), tr("What")),
                    rows,
                    (1, 1, 16),
                    LANDSCAPE_WIDTH,
                ),
            ]
    footer = tr(
        "{title} · register revision {revision} · for planning, not for driving",
        title=title,
        revision=graph.revision,
    )
    story = story[:-1] if isinstance(story[-1], PageBreak) else story
    return render(story, title=title, footer=footer, wide=True, warning=in_print(graph.demo_warning or ""))


def _clock(seconds: int) -> str:
    return f"{seconds // 3600 % 24}.{seconds // 60 % 60:02}"


def _stretches(count: int) -> Iterator[range]:
    """Of about equal size. Neighbours share a point."""
    sheets = math.ceil((count - 1) / (_SHEET_POINTS - 1))
    edges = (round(number * (count - 1) / sheets) for number in range(sheets + 1))
    return (range(first, last + 1) for first, last in pairwise(edges))


def _merged(trains: Sequence[GraphTrain]) -> list[tuple[GraphTrain, str]]:
    """Paths that coincide are drawn once, with all their numbers."""
    alike: defaultdict[tuple[object, ...], list[GraphTrain]] = defaultdict(list)
    for train in trains:
        alike[train.proposed, *train.calls].append(train)
    return [(same[0], ", ".join(dict.fromkeys(train.label for train in same))) for same in alike.values()]


class _GraphSheet(Flowable):
    def __init__(
        self,
        graph: TimeDistanceGraph,
        trains: Sequence[tuple[GraphTrain, str]],
        title: str,
        places: range,
        span_s: tuple[int, int],
    ) -> None:
        super().__init__()
        self.width, self.height = LANDSCAPE_WIDTH, _HEIGHT
        self._graph, self._trains, self._title, self._places = graph, trains, title, places
        self._start_s, self._end_s = span_s
        self._per_s = (_RIGHT - _LEFT) / min(_SHEET_S, graph.end_s - graph.start_s)
        self._right = self._x(self._end_s)
        self._numbers: list[tuple[float, float]] = []
        # To scale, but with room for every name.
        lengths = [graph.points[b].distance_km - graph.points[a].distance_km for a, b in pairwise(places)]
        spare = _TOP - _BOTTOM - _LEAST_GAP * len(lengths)
        shares = [km / sum(lengths) if sum(lengths) else 1 / len(lengths) for km in lengths]
        drops = accumulate((_LEAST_GAP + spare * share for share in shares), initial=0.0)
        self._y = {place: _TOP - drop for place, drop in zip(places, drops, strict=True)}

    def draw(self) -> None:
        canvas = self.canv
        canvas.setFont(BOLD, 12)
        canvas.setFillColor(INK)
        hours = ", " + tr_in("range", "{low} to {high}", low=_clock(self._start_s), high=_clock(self._end_s))
        canvas.drawString(0, _HEIGHT - 5 * mm, fitted(self._title, self.width - 50 * mm, 12, BOLD) + hours)
        canvas.setFont(FONT, 8)
        counts = tr(
            "In the whole graph: trains {trains}, conflicts {conflicts}, closures {closures}",
            trains=len(self._graph.trains),
            conflicts=len(self._graph.conflicts),
            closures=len(self._graph.closures),
        )
        canvas.drawString(0, _HEIGHT - 9 * mm, counts)
        self._grid()
        self._legend()
        canvas.saveState()
        frame = canvas.beginPath()
        frame.rect(_LEFT, _BOTTOM - 3 * mm, self._right - _LEFT, _TOP - _BOTTOM + 6 * mm)
        canvas.clipPath(frame, stroke=0)
        for mark in self._graph.closures:
            self._mark(mark, _CLOSURE)
        for mark in self._graph.conflicts:
            self._mark(mark, _CONFLICT)
        drawn = []
        for train, label in self._trains:
            calls = [call for call in train.calls if call.place in self._places]
            if (
                len(calls) > 1
                and calls[0].arrival_s <= self._end_s
                and calls[-1].departure_s >= self._start_s
            ):
                self._train(train, calls)
                drawn.append((calls, label, _PROPOSED if train.proposed else _STYLES[train.group][1]))
        canvas.restoreState()
        # Last, so that neither a path nor the edge of the sheet cuts a number.
        for calls, label, colour in drawn:
            self._number(calls, label, colour)

    def _x(self, seconds: float) -> float:
        return _LEFT + (seconds - self._start_s) * self._per_s

    def _grid(self) -> None:
        canvas = self.canv
        canvas.setFont(FONT, 6.5)
        for seconds in range(math.ceil(self._start_s / 600) * 600, self._end_s + 1, 600):
            x, hour = self._x(seconds), seconds % 3600 == 0
            canvas.setStrokeColor(GREY if hour else RULE)
            canvas.setLineWidth(0.5 if hour else 0.25)
            canvas.line(x, _BOTTOM, x, _TOP)
            canvas.setFillColor(INK if hour else GREY)
            for y in (_TOP + 4 * mm, _BOTTOM - 5.5 * mm):
                canvas.drawCentredString(x, y, _clock(seconds) if hour else f"{seconds // 60 % 60}")
        for place, y in self._y.items():
            point = self._graph.points[place]
            font = BOLD if point.major else FONT
            canvas.setStrokeColor(GREY if point.major else RULE)
            canvas.setLineWidth(0.4 if point.major else 0.25)
            canvas.line(_LEFT, y, self._right, y)
            canvas.setFillColor(INK if point.major else GREY)
            canvas.setFont(font, 6)
            name = fitted(point.name, _LEFT - 4 * mm, 6, font)
            canvas.drawRightString(_LEFT - 3.5 * mm, y - 2, name)
            canvas.drawString(self._right + 1.5 * mm, y - 2, name)
            canvas.setFont(FONT, 6)
            canvas.drawRightString(self._right + 38 * mm, y - 2, figure_of(point.distance_km, ".1f"))
            canvas.setStrokeColor(INK)
            canvas.setLineWidth(0.4)
            for track in range(min(point.tracks or 0, 4) if place + 1 in self._y else 0):
                x = _LEFT - (1 + 0.6 * track) * mm
                canvas.line(x, y, x, self._y[place + 1])
        canvas.drawRightString(self._right + 38 * mm, _TOP + 4 * mm, "km")

    def _legend(self) -> None:
        canvas, x = self.canv, 0.0
        keys = [
            *((tr(name), colour, width) for name, colour, width in _STYLES.values()),
            (tr_in("train path", "Proposed"), _PROPOSED, 1.4),
            (tr("Conflict"), _CONFLICT, 5),
            (tr("Closure"), _CLOSURE, 5),
        ]
        canvas.setFont(FONT, 6.5)
        canvas.setFillColor(GREY)
        for name, colour, width in keys:
            canvas.setStrokeColor(colour, 0.4 if width == 5 else 1)
            canvas.setLineWidth(width)
            canvas.setDash([4, 2] if colour is _PROPOSED else [])
            canvas.line(x, 5 * mm, x + 5 * mm, 5 * mm)
            canvas.drawString(x + 6 * mm, 5 * mm - 2, name)
            x += 9 * mm + canvas.stringWidth(name, FONT, 6.5)
        canvas.setStrokeAlpha(1)
        note = tr(
            "A small digit is the last digit of the minute, and is underlined for half a minute more. "
            "+ is a traffic stop. The lines at the left edge show the number of tracks."
        )
        canvas.drawString(0, 0.5 * mm, note)

    def _mark(self, mark: GraphMark, colour: Color) -> None:
        first, last = max(mark.first_place, self._places[0]), min(mark.last_place, self._places[-1])
        if first > last or (first == last and mark.first_place < mark.last_place):
            return
        left, right = self._x(max(mark.start_s, self._start_s - 600)), self._x(mark.end_s)
        self.canv.setFillColor(colour, 0.3)
        self.canv.rect(
            left - 2, self._y[last] - 2, right - left + 4, self._y[first] - self._y[last] + 4, 0, 1
        )
        self.canv.setFillAlpha(1)

    def _train(self, train: GraphTrain, calls: Sequence[GraphCall]) -> None:
        canvas = self.canv
        _, colour, width = ("", _PROPOSED, 1.4) if train.proposed else _STYLES[train.group]
        canvas.setStrokeColor(colour)
        canvas.setFillColor(colour)
        canvas.setLineWidth(width)
        canvas.setDash([4, 2] if train.proposed else [])
        line = canvas.beginPath()
        line.moveTo(self._x(calls[0].arrival_s), self._y[calls[0].place])
        for call in calls:
            line.lineTo(self._x(call.arrival_s), self._y[call.place])
            line.lineTo(self._x(call.departure_s), self._y[call.place])
        canvas.drawPath(line)
        canvas.setDash([])
        canvas.setLineWidth(0.3)
        # On the sheet, +1 is upwards.
        rise = 1 if calls[1].place < calls[0].place else -1
        for call in calls:
            if call.stop or self._graph.points[call.place].major:
                ends_here = call is train.calls[-1] and not train.leaves
                begins_here = call is train.calls[0] and not train.enters
                if ends_here or (call.arrival_s < call.departure_s and not begins_here):
                    self._digit(call.arrival_s, call.place, -1, -rise, "+" if call.traffic_stop else "")
                if not ends_here:
                    self._digit(call.departure_s, call.place, 1, rise, "")
        if train.leaves or calls[-1] is not train.calls[-1]:
            self._arrow(calls[-1], rise)

    def _digit(self, seconds: int, place: int, across: int, up: int, prefix: str) -> None:
        """In the acute angle between the path and the point's line."""
        canvas, digit = self.canv, f"{prefix}{seconds // 60 % 10}"
        width = canvas.stringWidth(digit, FONT, _DIGIT_SIZE)
        x = self._x(seconds) + (2.6 if across > 0 else -2.6 - width)
        y = self._y[place] + (1.4 if up > 0 else -4.1)
        canvas.setFont(FONT, _DIGIT_SIZE)
        canvas.drawString(x, y, digit)
        if seconds % 60 >= 30:
            canvas.line(x, y - 0.6, x + width, y - 0.6)

    def _arrow(self, call: GraphCall, rise: int) -> None:
        x, y = self._x(call.departure_s), self._y[call.place]
        tip = y + 7 * rise
        self.canv.lines(
            [(x, y, x, tip), (x, tip, x - 1.2, tip - 2.2 * rise), (x, tip, x + 1.2, tip - 2.2 * rise)]
        )

    def _number(self, calls: Sequence[GraphCall], label: str, colour: Color) -> None:
        """Along the longest piece on the sheet that has no other number near it."""
        pieces = [
            (self._x(one.departure_s), self._y[one.place], self._x(other.arrival_s), self._y[other.place])
            for one, other in pairwise(calls)
            if self._start_s <= (one.departure_s + other.arrival_s) / 2 <= self._end_s
        ]
        if not pieces:
            return

        def middle(piece: tuple[float, float, float, float]) -> tuple[float, float]:
            return (piece[0] + piece[2]) / 2, (piece[1] + piece[3]) / 2

        def merit(piece: tuple[float, float, float, float]) -> tuple[bool, float, float]:
            inside = _LEFT + 3 * mm < middle(piece)[0] < self._right - 3 * mm
            room = min((math.dist(middle(piece), other) for other in self._numbers), default=_NUMBER_ROOM)
            return inside, min(room, _NUMBER_ROOM), abs(piece[3] - piece[1])

        x1, y1, x2, y2 = best = max(pieces, key=merit)
        self._numbers.append(middle(best))
        canvas = self.canv
        canvas.saveState()
        canvas.translate(*middle(best))
        canvas.rotate(math.degrees(math.atan2(y2 - y1, x2 - x1)))
        width = canvas.stringWidth(printable(label), FONT, 5)
        canvas.setFillColor(white, 0.8)
        canvas.rect(-width / 2, 1, width, 4.8, stroke=0, fill=1)
        canvas.setFillColor(colour, 1)
        canvas.setFont(FONT, 5)
        canvas.drawCentredString(0, 1.6, printable(label))
        canvas.restoreState()
