"""The printed working timetable. Its columns have the numbers of SM069 art. 39."""

from collections.abc import Iterator

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Spacer

from rinf_domain.languages.current import ENGLISH, using_language
from rinf_domain.languages.messages import tr, tr_in
from rinf_route.pdf.pages import facts, render, table
from rinf_route.pdf.text import CELL, NOTE, SUBTITLE, TITLE, VERDICT_COLOURS, text
from rinf_route.pdf.wording import figure_of, in_print, keeping, with_fixed_signs
from rinf_route.timetable.privacy import HIDDEN_TRAIN
from rinf_route.working_timetable.day_wording import days_in_print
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
_SHARES = (12, 46, 23, 11, 12, 19, 12, 15, 20, 18)


def print_timetable(timetable: WorkingTimetable, language: str = ENGLISH) -> bytes:
    with using_language(language), keeping(row.name for row in timetable.rows):
        return _pages(timetable)


def _pages(timetable: WorkingTimetable) -> bytes:
    story: list[Flowable] = [
        text(timetable.title, TITLE),
        text(f"{tr('Working timetable')}: {timetable.origin} – {timetable.destination}", SUBTITLE),
        *(
            text(_objection(reason), colour=VERDICT_COLOURS["incompatible"])
            for reason in timetable.not_for_driving
        ),
        facts(heading_facts(timetable)),
        Spacer(0, 8),
        *table(_columns(timetable), _rows(timetable), _SHARES, right=(0, 4, 5, 6, 7, 8), middle=True),
        Spacer(0, 6),
        *(
            text(line, NOTE)
            for line in (with_fixed_signs(tr(LEGEND), "; "), _key(timetable), *map(in_print, timetable.notes))
        ),
    ]
    return render(
        story,
        title=tr("Working timetable of {train}", train=timetable.title),
        footer=tr(
            "{train} · path {id} · register revision {revision}",
            train=timetable.title,
            id=timetable.id,
            revision=timetable.revision,
        ),
        warning=tr("Not for driving") if timetable.not_for_driving else None,
    )


def _columns(timetable: WorkingTimetable) -> list[str]:
    names = {
        "\u00a0": "km",
        "1": tr("Operational point"),
        "2": tr("Remarks"),
        "2a": tr("Track"),
        "3": tr_in("column of minutes", "Runs"),
        "5": tr_in("column of times", "Arrives"),
        "6": tr_in("column of minutes", "Stays"),
        "7": tr_in("column of times", "Leaves"),
        "8": "km/h / %" if timetable.train else "km/h",
        "10": tr_in("column of trains", "Meets"),
    }
    return [f"{number}\n{name}" for number, name in names.items()]


def _key(timetable: WorkingTimetable) -> str:
    times = tr(
        "Columns 3 and 6 are in minutes. A time is written as hour.minute, or as the minute alone within "
        "the same hour. Column 10 names the trains met on a single track."
    )
    brakes = tr("Column 8 gives the speed, and then the brake percentage.")
    return f"{times} {brakes}" if timetable.train else times


def _objection(reason: str) -> str:
    days, gap, fault = reason.removeprefix("On ").partition(": ")
    if reason.startswith("On ") and gap:
        return tr("On {days}: {fault}", days=days_in_print(days), fault=in_print(fault))
    return in_print(reason)


def _rows(timetable: WorkingTimetable) -> Iterator[list[object]]:
    rows, percent = timetable.rows, timetable.train and timetable.train.brake_percent
    cells = zip(rows, times_in_print(rows), speeds_in_print(rows), strict=True)
    for place, (row, (arrival, departure), speed) in enumerate(cells):
        yield [
            "" if row.post_km is None else figure_of(row.post_km, ".1f"),
            text(row.name, _POINT, bold=row.junction or place in (0, len(rows) - 1)),
            "; ".join(map(in_print, row.remarks)),
            row.track,
            text(minutes_in_print(row.running_min), _FIGURE),
            text(arrival, _FIGURE, bold=True),
            text(dwell_in_print(row), _FIGURE),
            text(departure, _FIGURE, bold=bool(row.stop) or not place),
            text(f"{speed}\u00a0/\u00a0{percent:.0f}" if speed and percent else speed, _FIGURE, bold=True),
            "\n".join(in_print(other) if other == HIDDEN_TRAIN else other for other in row.meets),
        ]
