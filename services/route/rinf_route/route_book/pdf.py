"""The route book as a PDF."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from reportlab.lib.units import mm
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, Spacer

from rinf_domain.languages.current import ENGLISH, using_language
from rinf_domain.languages.formats import day
from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.ownership.organisations import Organisation
from rinf_route.pdf.pages import facts, heading, render, table
from rinf_route.pdf.sketch import SketchPoint, sketch
from rinf_route.pdf.text import CELL, HEADING, NOTE, SUBTITLE, TITLE, VERDICT_COLOURS, text
from rinf_route.pdf.wording import (
    capitalised,
    figure_of,
    in_print,
    instant_in_print,
    keeping,
    manager_in_print,
    verdict_in_print,
    weekday_in_print,
)
from rinf_route.route_book.diagram import RED, diagram
from rinf_route.route_book.entry_wording import clauses_in_print, entry_details, entry_words, platform_name
from rinf_route.route_book.models import Edition, RouteBook, RouteBookEntry
from rinf_route.route_book.running_order import by_point, running_order
from rinf_route.route_book.speed_summary import speed_summary

_KEY = marked(
    "km/h is the permitted speed up to the next figure: bold where it changes, and red within a temporary "
    "restriction. ‰ is the steepest rise (↑) and fall (↓) up to the next point; ± is a gradient whose sense "
    "the register does not give. ? is a value that the register lacks: ask the manager. Distance is in km "
    "along the track from the start."
)
_NO_VEHICLE = marked("None is named, so the speeds are the line's. A train may have to run slower.")


def print_book(book: RouteBook, language: str = ENGLISH) -> bytes:
    names = [entry.text for entry in book.entries if entry.kind == "point"]
    with using_language(language), keeping(names):
        return _pages(book)


def _pages(book: RouteBook) -> bytes:
    route = f"{book.origin} → {book.destination}"
    points = [entry for entry in book.entries if entry.kind == "point" and entry.change != "removed"]
    lines = [(), *book.shapes] if len(book.shapes) == len(points) - 1 else [()] * len(points)
    platforms = Counter(entry.element for entry in book.entries if entry.kind == "platform")
    marks = [
        SketchPoint(p.text, p.longitude, p.latitude, line=line, importance=platforms[p.element])
        for p, line in zip(points, lines, strict=True)
    ]
    story = [
        text(tr("Route book"), TITLE),
        text(route, SUBTITLE),
        *speed_summary(book),
        facts(_facts(book)),
        *_restrictions(book),
        *_warnings(book),
        KeepTogether([text(tr("Line diagram"), HEADING), diagram(book)]),
        Spacer(0, 8),
        sketch(marks, height=150, credits=book.shape_credits),
        CondPageBreak(120 * mm),
        *heading(tr("Running order")),
        text(tr(_KEY), NOTE),
        *running_order(book.entries, {one.code: manager_in_print(one) for one in _managers(book)}),
        *_platforms(book),
        *_stations(book),
        *_equipment(book),
        *_gradients(book),
        *heading(tr("What the register lacks")),
        text(
            tr("Items of Regulation (EU) 2019/773, Appendix D2. Get them from the infrastructure manager."),
            NOTE,
        ),
        *table(
            (tr("No."), tr("Subject"), tr("On this route")),
            ((a.item, in_print(a.title), clauses_in_print(a.extent)) for a in book.lacking),
            (8, 44, 58),
        ),
    ]
    title = f"{tr('Route book')} {route}"
    footer = tr(
        "{title}, for {day}, revision {revision}",
        title=title,
        day=day(book.edition.on),
        revision=book.edition.revision,
    )
    return render(story, title=title, footer=footer, warning=in_print(book.demo_warning or ""))


def _managers(book: RouteBook) -> list[Organisation]:
    return book.organisations or [Organisation(code) for code in book.managers if code]


def _facts(book: RouteBook) -> Iterator[tuple[str, object]]:
    valid_on = f"{weekday_in_print(book.edition.on)} {day(book.edition.on)}"
    yield tr("Valid on"), valid_on + (f", {book.hours}" if book.hours else "")
    yield tr("Edition"), _edition(book.edition)
    if book.since:
        changes = tr(
            "{count} marked ▶ since the edition for {day}, revision {revision}"
            if book.changes
            else "None since the edition for {day}, revision {revision}",
            count=book.changes,
            day=day(book.since.on),
            revision=book.since.revision,
        )
        yield tr("Changes"), changes
    yield tr("Length"), f"{figure_of(book.length_km, '.1f')} km"
    managers = (", ".join(filter(None, (manager_in_print(one), one.contact))) for one in _managers(book))
    yield tr("Managers"), "\n".join(managers)
    if book.verdict:
        name, verdict = book.vehicle or tr("unnamed"), verdict_in_print(book.verdict)
        words = tr("{vehicle}; route compatibility: {verdict}", vehicle=name, verdict=verdict)
        yield tr("Vehicle"), text(words, CELL, bold=True, colour=VERDICT_COLOURS[book.verdict])
    else:
        yield tr("Vehicle"), tr(_NO_VEHICLE)
    yield (
        tr("Completeness"),
        tr_n(
            "The register lacks all or part of {n} item; the last table names it.",
            "The register lacks all or part of {n} items; the last table names them.",
            len(book.lacking),
        ),
    )


def _edition(edition: Edition) -> str:
    if not edition.recorded_at:
        return tr("Revision {revision} of the register", revision=edition.revision)
    time = instant_in_print(edition.recorded_at, "%H:%M")
    return tr("Revision {revision} of the register, recorded {time}", revision=edition.revision, time=time)


def _restrictions(book: RouteBook) -> list[Flowable]:
    rows = [
        (_extent(entry),
         tr("From {point}", point=point.text) if entry.element != point.element else point.text,
         text(entry_words(entry), CELL, bold=True, colour=RED), "\n".join(entry_details(entry)))
        for point, following in by_point(book.entries)
        for entry in following
        if entry.kind == "restriction" and entry.change != "removed"
    ]  # fmt: skip
    listed = table((tr("Distance"), tr("Where"), tr("Restriction"), tr("When")), rows, (14, 24, 30, 42))
    return [
        *heading(tr("Temporary restrictions")),
        *(listed or [text(tr("None is recorded for this route and day."))]),
    ]


def _extent(entry: RouteBookEntry) -> str:
    low, high = (figure_of(km or 0, ".1f") for km in (entry.distance_km, entry.end_distance_km))
    return tr_in("range", "{low} to {high}", low=low, high=high) if entry.end_distance_km else low


def _warnings(book: RouteBook) -> list[Flowable]:
    return (
        [*heading(tr("Warnings")), *(text(in_print(one)) for one in book.warnings)] if book.warnings else []
    )


def _platforms(book: RouteBook) -> list[Flowable]:
    rows = []
    for point, following in by_point(book.entries):
        by_height: dict[str, dict[str, None]] = {}
        for entry in (e for e in following if e.kind == "platform" and e.change != "removed"):
            track, length, height = entry.details
            if (length, height) == ("?", "?"):
                continue
            named = f"{track} ({in_print(length)}): {platform_name(entry)}"
            by_height.setdefault(height, {})[named.replace(" ", "\u00a0") if len(named) < 40 else named] = (
                None
            )
        for number, (height, tracks) in enumerate(by_height.items()):
            rows.append(
                ("" if number else point.text, in_print(height), ";  ".join(sorted(tracks, key=_in_order)))
            )
    columns = (tr("Operational point"), tr("Height"), tr("Track (usable length): name of its platform"))
    key = text(tr("Those for which the register has a length or a height."), NOTE)
    return [*heading(tr("Platforms")), key, *table(columns, rows, (24, 14, 72))] if rows else []


def _stations(book: RouteBook) -> list[Flowable]:
    rows = []
    for point, following in by_point(book.entries):
        if told := [entry_words(e) for e in following if e.kind == "station" and e.change != "removed"]:
            rows.append((point.text, ". ".join(told)))
    listed = table((tr("Operational point"), tr("What it has")), rows, (24, 86))
    return [*heading(tr("Tracks, sidings and services")), *listed] if rows else []


def _equipment(book: RouteBook) -> list[Flowable]:
    rows = [
        (point.text, capitalised(entry_words(entry)))
        for point, following in by_point(book.entries)
        for entry in following
        if entry.kind in ("equipment", "radio_functions") and entry.change != "removed"
    ]
    listed = table((tr("From"), tr("Up to the next change")), rows, (24, 86))
    return [*heading(tr("Details of train control and radio")), *listed] if rows else []


def _in_order(track: str) -> list[tuple[int, str]]:
    return [(len(part) if part.isdecimal() else 0, part) for part in re.split(r"(\d+)", track)]


def _gradients(book: RouteBook) -> list[Flowable]:
    rows = []
    for point, following in by_point(book.entries):
        located = [
            e for e in following if e.kind == "gradient" and e.post_km is not None and e.change != "removed"
        ]
        if steps := [next(alike) for _, alike in groupby(located, key=lambda entry: entry.text)]:
            rows.append((point.text, ";  ".join([*map(_step, steps), *entry_details(steps[0])])))
    if not rows:
        return []
    key = text(tr("Each km post, with the gradient in ‰ that begins there in the direction of travel."), NOTE)
    return [
        *heading(tr("Gradients")),
        key,
        *table((tr("From"), tr("Gradients up to the next point")), rows, (1, 3)),
    ]


def _step(entry: RouteBookEntry) -> str:
    slope = entry.gradient_mm_per_m or 0
    mark = "→" if not slope else "±" if entry.unsigned else "↑" if slope > 0 else "↓"
    return f"{figure_of(entry.post_km or 0, '.3f')}\u00a0{mark}{figure_of(abs(slope))}"
