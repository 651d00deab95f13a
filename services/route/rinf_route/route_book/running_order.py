"""The main table of the printed book: one row for each thing that the driver meets."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence

from reportlab.lib.colors import Color
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable

from rinf_domain.languages.messages import marked, tr
from rinf_route.pdf.pages import COVERED, table
from rinf_route.pdf.text import BLUE, CELL, GREY, VERDICT_COLOURS, text
from rinf_route.pdf.wording import capitalised, figure_of
from rinf_route.route_book.diagram import RED
from rinf_route.route_book.entry_wording import earlier_words, entry_details, entry_words
from rinf_route.route_book.models import RouteBookEntry

AMBER = VERDICT_COLOURS["conditional"]
_LABELS = {
    "supply": marked("Supply: {words}"),
    "radio": marked("Radio: {words}"),
    "local_rule": marked("Local rules: {words}"),
}
# These stand beside their point, or in a table of their own, unless they are marked as changed.
_BESIDE = ("line", "track", "current", "radio", "brakes", "operation")
_APART = ("gradient", "platform", "station", "radio_functions", "equipment")
_STRONG = (
    "supply",
    "protection",
    "neutral_section",
    "lowered_pantograph_area",
    "non_stopping_area",
    "level_border",
    "reversal",
    "slowing_end",
)
_MARKS = {"added": marked("NEW"), "changed": marked("CHANGED"), "removed": marked("GONE")}
# A driver reads these at a glance, so the speed is the largest thing on the page.
_NEW_SPEED = ParagraphStyle("new speed", CELL, fontSize=24, leading=28, alignment=TA_RIGHT)
_SAME_SPEED = ParagraphStyle("same speed", _NEW_SPEED, fontSize=15, leading=18)
_POINT = ParagraphStyle("point", CELL, fontSize=11, leading=13)
_ITEM = ParagraphStyle("item", CELL, fontSize=9, leading=11.5)


def running_order(
    entries: Sequence[RouteBookEntry], managers: Mapping[str, str] | None = None
) -> list[Flowable]:
    """`managers` has their names, by code."""
    columns = (tr("km post"), "km/h", tr("In running order"), "‰", tr("Notes"), tr("Distance"))
    return table(columns, _rows(entries, managers or {}), (21, 20, 58, 11, 49, 15), right=(1, 5), middle=True)


def by_point(entries: Sequence[RouteBookEntry]) -> Iterator[tuple[RouteBookEntry, list[RouteBookEntry]]]:
    """Each point, with all that follows it up to the next."""
    starts = [index for index, entry in enumerate(entries) if entry.kind == "point"]
    for start, end in zip(starts, [*starts[1:], len(entries)], strict=True):
        yield entries[start], list(entries[start + 1 : end])


class _Speeds:
    """The speed in force, for one row after the other."""

    def __init__(self, entries: Sequence[RouteBookEntry]) -> None:
        self._entries = [entry for entry in entries if entry.kind == "speed" and entry.change != "removed"]
        self._starts_km = [entry.distance_km for entry in self._entries]
        self._shown: tuple[float | None, bool] | None = None

    def cell(self, row: RouteBookEntry, *, always: bool) -> Flowable | str:
        """Bold where it changes. Where it does not, it is repeated only if `always`."""
        at = bisect_right(self._starts_km, row.distance_km)
        if row.change == "removed" or not at:
            return ""
        speed = row if row.kind == "speed" else self._entries[at - 1]
        state = speed.speed_kmh, bool(speed.slowed_by)
        new, self._shown = state != self._shown, state
        if not (new or always):
            return ""
        colour = RED if speed.slowed_by or speed.speed_kmh is None else None if new else GREY
        figure = "?" if speed.speed_kmh is None else figure_of(speed.speed_kmh)
        return text(figure, _NEW_SPEED if new else _SAME_SPEED, bold=new, colour=colour)


class _Lines:
    """Names a line's manager only where it is another than before."""

    def __init__(self, managers: Mapping[str, str]) -> None:
        self._managers, self._last = managers, ""

    def words(self, entry: RouteBookEntry) -> str:
        line, _, code = entry.text.removeprefix("Line ").rpartition(", manager ")
        if code not in self._managers:
            self._last = ""
            return _words(entry)
        new, self._last = code != self._last, code
        return ", ".join([tr("Line {line}", line=line), *[self._managers[code]] * new])


def _rows(entries: Sequence[RouteBookEntry], managers: Mapping[str, str]) -> Iterator[list[object]]:
    speeds, lines = _Speeds(entries), _Lines(managers)
    for point, following in by_point(entries):
        standing = [entry for entry in following if entry.change != "removed"]
        # A speed needs no row of its own where another row gives its reason.
        explained_km = {point.distance_km, *(e.distance_km for e in standing if _sets_speed(e))}
        own_rows = [entry for entry in following if _has_row(entry, point, explained_km)]
        told = [(e, lines.words(e) if e.kind == "line" else _words(e)) for e in standing if e.kind in _BESIDE]
        beside = ". ".join(words for entry, words in told if entry not in own_rows)
        reasons = [e for e in standing if e.kind == "speed" and e not in own_rows]
        onward = point.change != "removed" and point.distance_km < entries[-1].distance_km
        yield [
            _posts(point, "=\u00a0{}".format),
            speeds.cell(point, always=True) if onward else "",
            _what(point, point.text, bold=True, colour=BLUE, style=_POINT),
            _steepest([entry for entry in standing if entry.kind == "gradient"]) or "?" * onward,
            _notes(*_reasons(reasons, point), *entry_details(point)[:1], earlier_words(point)),
            figure_of(point.distance_km, ".1f") if point.change != "removed" else "",
        ]
        if beside:
            yield ["", "", _notes(beside), COVERED, COVERED, ""]
        for entry in own_rows:
            always = entry.kind == "speed" or _sets_speed(entry)
            why = _reasons(reasons, entry) if entry.kind == "slowing_end" else ()
            yield _row(entry, point, speeds.cell(entry, always=always), why)


def _sets_speed(entry: RouteBookEntry) -> bool:
    return entry.kind == "slowing_end" or (entry.kind == "restriction" and entry.speed_kmh is not None)


def _reasons(speeds: Sequence[RouteBookEntry], row: RouteBookEntry) -> list[str]:
    here = [speed for speed in speeds if speed.distance_km == row.distance_km]
    return [
        words
        for speed in here
        for words in (entry_words(speed) * (speed.speed_kmh is None), *entry_details(speed))
    ]


def _has_row(entry: RouteBookEntry, point: RouteBookEntry, explained_km: set[float]) -> bool:
    if entry.change == "changed" or (entry.change and point.change is None):
        return True
    if entry.kind == "speed":
        return entry.distance_km not in explained_km
    return entry.kind not in (*_BESIDE, *_APART)


def _words(entry: RouteBookEntry) -> str:
    if entry.kind in _LABELS and not entry.text.startswith("Local"):
        return tr(_LABELS[entry.kind], words=entry_words(entry))
    return capitalised(entry_words(entry))


def _notes(*lines: str) -> Flowable:
    return text("\n".join(filter(None, lines)), CELL, colour=GREY)


def _row(
    entry: RouteBookEntry, point: RouteBookEntry, speed: Flowable | str, why: Sequence[str]
) -> list[object]:
    restricted, words = entry.kind == "restriction", _words(entry)
    distances = [
        figure_of(entry.distance_km, ".1f"),
        *([_up_to(figure_of(entry.end_distance_km, ".1f"))] if entry.end_distance_km else []),
    ]
    at_point = entry.distance_km == point.distance_km and not entry.end_distance_km
    where = "" if entry.placed else tr("Before the next point; its place is not known")
    notes = [where, *(() if entry.kind == "platform" else entry_details(entry)), *why, earlier_words(entry)]
    return [
        _posts(entry, _up_to),
        speed,
        _what(entry, words, bold=restricted or entry.kind in _STRONG, colour=RED if restricted else None),
        *(("", _notes(*notes)) if any(notes) else (COVERED, COVERED)),
        "" if at_point or entry.change == "removed" else "\n".join(distances),
    ]


def _what(
    entry: RouteBookEntry, words: str, *, bold: bool, colour: Color | None, style: ParagraphStyle = _ITEM
) -> Flowable:
    if entry.change is None:
        return text(words, style, bold=bold, colour=colour)
    flagged = f"▶ {tr(_MARKS[entry.change])}  {words}"
    return text(flagged, style, bold=True, colour=GREY if entry.change == "removed" else colour or AMBER)


def _up_to(km: str) -> str:
    return tr("to {km}", km=km).replace(" ", "\u00a0")


def _posts(entry: RouteBookEntry, second: Callable[[str], str]) -> Flowable:
    posts = [figure_of(km, ".3f") for km in (entry.post_km, entry.end_post_km) if km is not None]
    return text("\n".join([*posts[:1], *map(second, posts[1:])]), _ITEM)


def _steepest(gradients: Sequence[RouteBookEntry]) -> str:
    """Up to the next point."""
    signed = [entry.gradient_mm_per_m or 0 for entry in gradients if not entry.unsigned]
    unsigned = [entry.gradient_mm_per_m or 0 for entry in gradients if entry.unsigned]
    steepest = {"↑": max(signed, default=0), "↓": -min(signed, default=0), "±": max(unsigned, default=0)}
    return "\n".join(f"{mark}{figure_of(slope)}" for mark, slope in steepest.items() if slope > 0) or (
        "0" if gradients else ""
    )
