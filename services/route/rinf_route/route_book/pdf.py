"""The route book as a PDF."""

import re
from collections.abc import Iterator
from itertools import groupby

from reportlab.platypus import Flowable, PageBreak, Spacer

from rinf_domain.languages.current import ENGLISH, using_language
from rinf_route.pdf.pages import facts, heading, render, table
from rinf_route.pdf.sketch import SketchPoint, sketch
from rinf_route.pdf.text import CELL, NOTE, SUBTITLE, TITLE, text
from rinf_route.route_book.diagram import RED, diagram
from rinf_route.route_book.models import Edition, RouteBook, RouteBookEntry
from rinf_route.route_book.running_order import by_point, running_order

_KEY = (
    "km/h is the permitted speed up to the next figure: bold where it changes, and red within a temporary "
    "restriction. ‰ is the steepest rise (↑) and fall (↓) up to the next point; ± is a gradient whose sense "
    "the register does not give. ? is a value that the register lacks: ask the manager. Distance is in km "
    "along the track from the start."
)
_NO_VEHICLE = "None is named, so the speeds are the line's. A train may have to run slower."


def print_book(book: RouteBook, language: str = ENGLISH) -> bytes:
    with using_language(language):
        return _pages(book)


def _pages(book: RouteBook) -> bytes:
    route = f"{book.origin} → {book.destination}"
    points = [entry for entry in book.entries if entry.kind == "point" and entry.change != "removed"]
    lines = [(), *book.shapes] if len(book.shapes) == len(points) - 1 else [()] * len(points)
    marks = [
        SketchPoint(p.text, p.longitude, p.latitude, line=line) for p, line in zip(points, lines, strict=True)
    ]
    story = [
        text("Route book", TITLE),
        text(route, SUBTITLE),
        facts(_facts(book)),
        Spacer(0, 8),
        sketch(marks, height=165, credits=book.shape_credits),
        *heading("Line diagram"),
        diagram(book),
        *_restrictions(book),
        *_warnings(book),
        PageBreak(),
        *heading("Running order"),
        text(_KEY, NOTE),
        *running_order(book.entries),
        *_platforms(book),
        *_stations(book),
        *_equipment(book),
        *_gradients(book),
        *heading("What the register lacks"),
        text(
            "Items of Regulation (EU) 2019/773, Appendix D2. Get them from the infrastructure manager.", NOTE
        ),
        *table(
            ("Item", "Subject", "On this route"),
            ((a.item, a.title, a.extent) for a in book.lacking),
            (8, 44, 58),
        ),
    ]
    footer = f"Route book {route}, for {book.edition.on}, revision {book.edition.revision}"
    return render(story, title=f"Route book {route}", footer=footer, warning=book.demo_warning)


def _facts(book: RouteBook) -> Iterator[tuple[str, object]]:
    yield "Valid on", f"{book.edition.on:%A} {book.edition.on}" + (f", {book.hours}" if book.hours else "")
    yield "Edition", _edition(book.edition)
    if book.since:
        count = f"{book.changes} marked ▶" if book.changes else "None"
        yield "Changes", f"{count} since the edition for {book.since.on}, revision {book.since.revision}"
    yield "Length", f"{book.length_km:.1f} km"
    yield "Managers", ", ".join(book.managers)
    if book.verdict:
        yield "Vehicle", f"{book.vehicle or 'unnamed'}; route compatibility: {book.verdict.replace('_', ' ')}"
    else:
        yield "Vehicle", _NO_VEHICLE
    yield (
        "Completeness",
        f"The register lacks all or part of {len(book.lacking)} items; the last table names them.",
    )


def _edition(edition: Edition) -> str:
    recorded = f", recorded {edition.recorded_at:%Y-%m-%d %H:%M} UTC" if edition.recorded_at else ""
    return f"Revision {edition.revision} of the register{recorded}"


def _restrictions(book: RouteBook) -> list[Flowable]:
    rows = [
        (_extent(entry), f"From {point.text}" if entry.element != point.element else point.text,
         text(entry.text, CELL, bold=True, colour=RED), "\n".join(entry.details))
        for point, following in by_point(book.entries)
        for entry in following
        if entry.kind == "restriction" and entry.change != "removed"
    ]  # fmt: skip
    listed = table(("Distance", "Where", "Restriction", "When"), rows, (14, 24, 30, 42))
    return [
        *heading("Temporary restrictions"),
        *(listed or [text("None is recorded for this route and day.")]),
    ]


def _extent(entry: RouteBookEntry) -> str:
    return f"{entry.distance_km:.1f}" + (f" to {entry.end_distance_km:.1f}" if entry.end_distance_km else "")


def _warnings(book: RouteBook) -> list[Flowable]:
    return [*heading("Warnings"), *map(text, book.warnings)] if book.warnings else []


def _platforms(book: RouteBook) -> list[Flowable]:
    rows = []
    for point, following in by_point(book.entries):
        by_height: dict[str, dict[str, None]] = {}
        for entry in (e for e in following if e.kind == "platform" and e.change != "removed"):
            track, length, height = entry.details
            if (length, height) == ("?", "?"):
                continue
            named = f"{track} ({length}): {entry.platform}"
            by_height.setdefault(height, {})[named.replace(" ", "\u00a0") if len(named) < 40 else named] = (
                None
            )
        for number, (height, tracks) in enumerate(by_height.items()):
            rows.append(("" if number else point.text, height, ";  ".join(sorted(tracks, key=_in_order))))
    columns = ("Point", "Height", "Track (usable length): name of its platform")
    key = text("Those for which the register has a length or a height.", NOTE)
    return [*heading("Platforms"), key, *table(columns, rows, (24, 14, 72))] if rows else []


def _stations(book: RouteBook) -> list[Flowable]:
    rows = []
    for point, following in by_point(book.entries):
        if told := [e.text for e in following if e.kind == "station" and e.change != "removed"]:
            rows.append((point.text, ". ".join(told)))
    listed = table(("Point", "What it has"), rows, (24, 86))
    return [*heading("Tracks, sidings and services"), *listed] if rows else []


def _equipment(book: RouteBook) -> list[Flowable]:
    rows = [
        (point.text, entry.text)
        for point, following in by_point(book.entries)
        for entry in following
        if entry.kind in ("equipment", "radio_functions") and entry.change != "removed"
    ]
    listed = table(("From", "Up to the next change"), rows, (24, 86))
    return [*heading("Details of train control and radio"), *listed] if rows else []


def _in_order(track: str) -> list[tuple[int, str]]:
    return [(len(part) if part.isdecimal() else 0, part) for part in re.split(r"(\d+)", track)]


def _gradients(book: RouteBook) -> list[Flowable]:
    rows = []
    for point, following in by_point(book.entries):
        located = [
            e for e in following if e.kind == "gradient" and e.post_km is not None and e.change != "removed"
        ]
        if steps := [next(alike) for _, alike in groupby(located, key=lambda entry: entry.text)]:
            rows.append((point.text, ";  ".join([*map(_step, steps), *steps[0].details])))
    if not rows:
        return []
    key = text("Each km post, with the gradient in ‰ that begins there in the direction of travel.", NOTE)
    return [*heading("Gradients"), key, *table(("From", "Gradients up to the next point"), rows, (1, 4))]


def _step(entry: RouteBookEntry) -> str:
    slope = entry.gradient_mm_per_m or 0
    mark = "→" if not slope else "±" if entry.unsigned else "↑" if slope > 0 else "↓"
    return f"{entry.post_km:.3f}\u00a0{mark}{abs(slope):g}"
