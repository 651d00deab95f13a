"""The printed working timetable. Its columns have the numbers of SM069 art. 39."""

from collections.abc import Iterator

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Spacer

from rinf_domain.languages.current import ENGLISH, using_language
from rinf_route.pdf.pages import facts, render, table
from rinf_route.pdf.text import CELL, GREY, NOTE, SUBTITLE, TITLE, VERDICT_COLOURS, text
from rinf_route.working_timetable.models import WorkingTimetable
from rinf_route.working_timetable.notation import (
    LEGEND,
    dwell_in_print,
    heading_facts,
    minutes_in_print,
    speeds_in_print,
    times_in_print,
)

_POINT = ParagraphStyle("working point", CELL, fontSize=9.5, leading=12)
_FIGURE = ParagraphStyle("working figure", _POINT, fontSize=10, alignment=TA_RIGHT)
_COLUMNS = {
    "\nkm": 13, "1\nPoint": 44, "2\nRemarks": 21, "2a\nTrack": 12, "3\nRuns": 11,
    "5\nArrives": 22, "6\nStays": 12, "7\nLeaves": 15, "8\nkm/h / %": 19, "10\nMeets": 18,
}  # fmt: skip


def print_timetable(timetable: WorkingTimetable, language: str = ENGLISH) -> bytes:
    with using_language(language):
        return _pages(timetable)


def _pages(timetable: WorkingTimetable) -> bytes:
    story: list[Flowable] = [
        text(timetable.title, TITLE),
        text(f"{timetable.origin} – {timetable.destination}", SUBTITLE),
        *(text(reason, colour=VERDICT_COLOURS["incompatible"]) for reason in timetable.not_for_driving),
        facts(heading_facts(timetable)),
        Spacer(0, 8),
        *table(list(_COLUMNS), _rows(timetable), list(_COLUMNS.values())),
        Spacer(0, 6),
        *(text(line, NOTE) for line in (LEGEND, *timetable.notes)),
    ]
    return render(
        story,
        title=f"Working timetable of {timetable.title}",
        footer=f"{timetable.title} · path {timetable.id} · register revision {timetable.revision}",
        warning="Not for driving" if timetable.not_for_driving else None,
    )


def _rows(timetable: WorkingTimetable) -> Iterator[list[object]]:
    rows, percent = timetable.rows, timetable.train and timetable.train.brake_percent
    cells = zip(rows, times_in_print(rows), speeds_in_print(rows), strict=True)
    for place, (row, (arrival, departure), speed) in enumerate(cells):
        yield [
            text("" if row.post_km is None else f"{row.post_km:.1f}", CELL, colour=GREY),
            text(row.name, _POINT, bold=row.junction or place in (0, len(rows) - 1)),
            "; ".join(row.remarks),
            row.track,
            text(minutes_in_print(row.running_min), _FIGURE),
            text(arrival, _FIGURE, bold=True),
            text(dwell_in_print(row), _FIGURE),
            text(departure, _FIGURE, bold=bool(row.stop) or not place),
            text(f"{speed} / {percent:.0f}" if speed and percent else speed, _FIGURE, bold=True),
            "\n".join(row.meets),
        ]
