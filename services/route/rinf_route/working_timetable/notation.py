"""How a working timetable writes times and running days (SM069 art. 39, Annexes A and B)."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby

from rinf_domain.languages.formats import day as written_day
from rinf_domain.languages.messages import marked, tr, tr_in
from rinf_route.pdf.wording import figure_of, in_print
from rinf_route.working_timetable.day_wording import WEEKDAYS, days_in_print
from rinf_route.working_timetable.models import RowStop, WorkingRow, WorkingTimetable

STOP_MARKS: dict[RowStop, str] = {
    "request": "x", "traffic": "+", "boarding": "▷", "alighting": "◀", "operational": "◇",
}  # fmt: skip
SHORT_STOP = "▲"
LEGEND = marked(
    "x request stop; + traffic stop; ▷ boarding only; ◀ alighting only; ◇ unpublished stop; "
    "▲ under half a minute; ⁵ half a minute; ( ) time estimated; ? the register has no speed"
)
_HALF_MINUTES_A_DAY = 2880


def heading_facts(timetable: WorkingTimetable) -> list[tuple[str, str]]:
    """In the directive's order."""
    listed = {
        tr_in("train path", "Path"): ", ".join(filter(None, (in_print(timetable.label), timetable.id))),
        tr("Undertaking"): timetable.undertaking,
        tr_in("days", "Valid"): tr_in(
            "range",
            "{low} to {high}",
            low=written_day(timetable.first_day),
            high=written_day(timetable.last_day),
        ),
        tr_in("days", "Runs"): days_in_print(timetable.running_days),
        tr("On the wrong track"): "; ".join(timetable.wrong_track),
    }
    if train := timetable.train:
        traction = " + ".join(train.traction)
        if train.trailing_mass_t:
            load = f"{train.resistance_type} {figure_of(train.trailing_mass_t)} t"
            traction = tr("{traction}, with {load}", traction=traction, load=load)
        listed |= {
            tr("Further traction"): ", ".join(map(in_print, train.further_traction)),
            tr_in("locomotives", "Traction"): traction,
            tr("Train"): tr(
                "{length} m, at most {speed} km/h",
                length=figure_of(train.length_m),
                speed=figure_of(train.top_speed_kmh),
            ),
            tr("Braking"): tr(
                "method {mode}, {percent} %", mode=train.braking_mode, percent=f"{train.brake_percent:.0f}"
            ),
        }
    return [(name, value) for name, value in listed.items() if value]


def speeds_in_print(rows: Sequence[WorkingRow]) -> list[str]:
    """A speed stands where it changes, and at each start from a stop."""
    written = ["?" if row.speed_kmh is None else figure_of(row.speed_kmh) for row in rows[:-1]]
    changes = zip(rows, written, ["", *written], strict=False)
    return [*(speed if speed != before or row.stop else "" for row, speed, before in changes), ""]


def minutes_in_print(minutes: float | None) -> str:
    if minutes is None:
        return ""
    whole, half = divmod(round(2 * abs(minutes)), 2)
    return f"{'-' * (minutes < 0)}{whole}{'⁵' * half}"


def dwell_in_print(row: WorkingRow) -> str:
    return (
        SHORT_STOP if row.dwell_min is not None and row.dwell_min < 0.5 else minutes_in_print(row.dwell_min)
    )


def times_in_print(rows: Sequence[WorkingRow]) -> Iterator[tuple[str, str]]:
    """Each row's arrival and departure. A column shows the hour where it changes, and after a gap."""
    shown: list[int | None] = [None, None]
    for place, row in enumerate(rows):
        cells = []
        for column, clock in enumerate((row.arrival, row.departure)):
            if clock is None:
                shown[column] = None
                cells.append("")
                continue
            hour, minute = _hour_and_minute(clock, arriving=column == 0)
            with_hour = hour != shown[column] or place == len(rows) - 1
            shown[column], written = hour, f"{hour}.{minute}" if with_hour else minute
            cells.append(f"({written})" if row.estimated else written)
        yield f"{STOP_MARKS.get(row.stop, '')} {cells[0]}".strip(), cells[1]


def _hour_and_minute(clock: str, *, arriving: bool) -> tuple[int, str]:
    hours, minutes, seconds = map(int, clock.lstrip("-").split(":"))
    total_s = (3600 * hours + 60 * minutes + seconds) * (-1 if clock.startswith("-") else 1)
    halves = total_s // 30 % _HALF_MINUTES_A_DAY
    hour = 24 if arriving and not halves else halves // 120
    return hour, f"{halves // 2 % 60:02}{'⁵' * (halves % 2)}"


def days_in_words(days: Sequence[date]) -> str:
    """The usual days of the week with their exceptions, or the days themselves if that is shorter."""
    running = set(days)
    span = [days[0] + timedelta(number) for number in range((days[-1] - days[0]).days + 1)]
    by_weekday = [[day in running for day in span if day.weekday() == weekday] for weekday in range(7)]
    usual = [weekday for weekday, runs in enumerate(by_weekday) if 2 * sum(runs) > len(runs)]
    expected = [day for day in span if day.weekday() in usual]
    parts = ["daily" if len(usual) == 7 else ", ".join(WEEKDAYS[weekday] for weekday in usual)]
    if missing := set(expected) - running:
        parts.append(f"not {_ranges(expected, missing)}")
    if further := running - set(expected):
        others = [day for day in span if day.weekday() not in usual]
        in_spans = f"also on the other days of {_ranges(others, further)}"
        parts.append(min(f"also {_ranges(span, further)}", in_spans, key=len))
    listed = _ranges(span, running)
    return min("; ".join(parts), listed, key=len) if usual and len(span) >= 7 else listed


def _ranges(among: Sequence[date], chosen: set[date]) -> str:
    """The year is left out where the validity tells it."""
    form = "%b %Y" if (among[-1] - among[0]).days >= 365 else "%b"
    runs = (list(run) for is_chosen, run in groupby(among, chosen.__contains__) if is_chosen)
    return ", ".join(
        " to ".join(f"{day.day} {day:{form}}" for day in dict.fromkeys((run[0], run[-1]))) for run in runs
    )
